"""Every problem has the code of its cause, and only the command and the preview say how to settle it."""

import ast
from typing import get_args

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.services.imports.remedies import with_controls
from allocation.tables.codes import Code
from allocation.tables.counts.load import read_counted_campus
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.load import with_flags
from allocation.tables.merge import Options, merge
from allocation.tables.questions import Asking
from tests.tables.helpers import ROOT, SMALL, problems_of, sheets_of, small

SOURCES = [
    file
    for folder in ("tables", "services/imports")
    for file in (ROOT / "allocation" / folder).rglob("*.py")
    if file.name != "codes.py"
]


def test_whatever_makes_a_problem_gives_a_code():
    def lacks_code(call):
        method, function = getattr(call.func, "attr", ""), getattr(call.func, "id", "")
        makes_one = method in ("report", "problem") or function in (
            "Problem",
            "CellError",
            "FileRefusedError",
        )
        return makes_one and "code" not in [each.arg for each in call.keywords]

    calls = [(file, node) for file in SOURCES for node in ast.walk(ast.parse(file.read_text()))]
    assert [f"{file}:{n.lineno}" for file, n in calls if isinstance(n, ast.Call) and lacks_code(n)] == []


def test_every_code_is_in_use():
    source = "".join(file.read_text() for file in SOURCES)
    assert [code for code in get_args(Code) if f'"{code}"' not in source] == []


def test_problems_of_one_cause_share_a_code_whatever_their_words():
    lots = "lot,permit_types,spaces\nNorth,Staff,-4\nSouth,Staff,9999999\nEast,Staff,many\nWest,Stuff,5"
    problems = problems_of(small, lots=lots)
    assert [(each.row, each.code) for each in problems if each.table == "lots"] == [
        (2, "out_of_range"),
        (3, "out_of_range"),
        (4, "not_a_number"),
        (5, "unknown_name"),
    ]
    assert [each.code for each in problems_of(read_sheets, "lots.csv", b"")] == ["empty_file"]


def test_a_question_that_the_command_cannot_ask_keeps_its_code(tmp_path):
    for name, text in {**SMALL, "counts": "lot,time,cars\nNorth,1/2/2027 10:00,5"}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    assert [each.code for each in problems_of(read_counted_campus, tmp_path)] == ["ambiguous_date"]


def test_an_ambiguous_column_has_data_from_which_the_command_words_its_flag():
    sheets = sheets_of(lots="Lot,Permits,Spaces (2025),Spaces (2026)\nNorth,Staff,4,5\nSouth,Staff,9,9")
    [problem] = problems_of(merge, Campus(), sheets, guess_layouts(sheets, Campus()), Options())
    why = 'either "Spaces (2025)" or "Spaces (2026)" could be "Number of spaces".'
    assert (problem.code, problem.message) == ("ambiguous_column", why)
    assert problem.data == {"meaning": "spaces", "other": "Spaces (2025)"}
    remedy = 'Say which, as in --column lots.spaces="Spaces (2025)", or rename that column.'
    assert with_flags(problem) == f"{why} {remedy}"


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"options": Options()}, "."),
        ({"options": Options(wording=with_flags)}, " with --crs, as in --crs 2248."),
        ({"options": Options(wording=with_controls)}, " in the question about it."),
        # The calls of release 1.1
        ({"keep_unit": True}, " with --crs, as in --crs 2248."),
        ({"asking": Asking()}, " in the question about it."),
    ],
)
def test_the_caller_says_where_to_give_a_coordinate_system(given, remedy):
    sheets = sheets_of(**SMALL | {"lots": "lot,X,Y\nNorth,482105,5456789\nSouth,482305,5456989"})
    [warning] = merge(Campus(), sheets, guess_layouts(sheets, Campus()), **given).warnings
    assert warning.endswith(f"They were not used; give the EPSG code of their coordinate system{remedy}")
