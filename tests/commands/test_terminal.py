import subprocess
import sys

import pytest

from tests.campuses import ROOT

SCRIPT = """
import ctypes
from allocation.management.terminal import solver_silenced
print("before")
with solver_silenced():
    ctypes.CDLL(None).printf(b"from the solver\\n")
print("after")
"""


@pytest.mark.parametrize("flags", [[], ["-u"]], ids=["buffered", "unbuffered"])
def test_what_the_solver_prints_never_reaches_standard_output(flags):
    done = subprocess.run([sys.executable, *flags, "-c", SCRIPT], capture_output=True, text=True, cwd=ROOT)
    assert (done.stdout, done.stderr) == ("before\nafter\n", "")
