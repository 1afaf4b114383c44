import os
import subprocess
import sys
from contextlib import ExitStack

import pytest
from scipy.optimize import linprog

from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.solver.silence import solver_silenced
from tests.campuses import ROOT, WESTVILLE, campus_of
from tests.processes import COMMAND, clean_environment

SCRIPT = """
import ctypes
from allocation.planning.solver.silence import solver_silenced
print("before")
with solver_silenced():
    ctypes.CDLL(None).printf(b"from the solver\\n")
print("after")
"""


@pytest.mark.parametrize("flags", [[], ["-u"]], ids=["buffered", "unbuffered"])
def test_what_the_solver_prints_never_reaches_standard_output(flags):
    done = subprocess.run([sys.executable, *flags, "-c", SCRIPT], capture_output=True, text=True, cwd=ROOT)
    assert (done.stdout, done.stderr) == ("before\nafter\n", "")


def test_every_whole_number_search_is_silent_even_when_two_overlap(capfd, monkeypatch):
    searches = []

    def talkative(*arguments, integrality, **options):
        if integrality is not None:
            searches.append(os.write(1, b"HighsMipSolverData"))
        return linprog(*arguments, integrality=integrality, **options)

    monkeypatch.setattr("allocation.planning.mixing.program.linprog", talkative)
    types = [PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.4)]
    sections = [("North", "Staff;Student", 8), ("South", "Staff;Student", 9)]
    make_plan(
        campus_of(types, sections, {"Arts": {"Staff": 12, "Student": 12}}, [100, 200]), Options("ceiling")
    )
    first, second = ExitStack(), ExitStack()
    for each in first, second:
        each.enter_context(solver_silenced())
    for each, text in (first, b"too soon"), (second, b"after"):
        each.close()
        os.write(1, text)
    assert searches
    assert capfd.readouterr().out == "after"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "unbuffered"),
    [
        (["--help"], ""),
        (["learn", "--help"], ""),
        (["allocate", WESTVILLE], "1"),
        (["migrate", "--plan"], ""),
    ],
)
def test_a_command_ends_quietly_when_its_reader_has_gone(arguments, unbuffered, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    environment = clean_environment(PARKING_DATA_DIR=str(tmp_path / "data"), PYTHONUNBUFFERED=unbuffered)
    with os.fdopen(writer, "wb") as pipe:
        done = subprocess.run([*COMMAND, *arguments], stdout=pipe, stderr=subprocess.PIPE, env=environment)
    assert (done.returncode, done.stderr) == (141, b"")
