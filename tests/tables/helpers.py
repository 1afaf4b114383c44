import io
from pathlib import Path

import openpyxl
import pytest

from allocation.planning.inputs.campus import Campus
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.load import with_flags
from allocation.tables.merge import Options, merge
from allocation.tables.problems import TableError

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
WESTVILLE = ROOT / "allocation" / "example" / "westville"

SMALL = {
    "permit_types": "permit_type,kind,show_up\nDean,reserved,\nStaff,shared,0.8\nStudent,shared,0.5",
    "lots": "lot,permit_types,spaces,permit_limit\nNorth,Dean,5,\nNorth,Staff,40,45\nSouth,Staff;Student,90,",
    "buildings": "building,Dean,Staff,Student\nArts,1,20,30\nLaw,2,10,60",
    "distances": "building,North,South\nArts,100,200\nLaw,300,400",
}


def sheets_of(**texts):
    return [sheet for name, text in texts.items() for sheet in read_sheets(f"{name}.csv", text.encode())]


def merged(sheets, base=None, asking=None, **options):
    base = base or Campus()
    return merge(
        base, sheets, guess_layouts(sheets, base), Options(**options, wording=with_flags), asking=asking
    )


def small(**changes):
    """The small campus with some tables replaced, or left out if None, read as for a plan."""
    texts = {name: text for name, text in {**SMALL, **changes}.items() if text is not None}
    return merged(sheets_of(**texts), allow_incomplete=False)


def problems_of(function, *arguments, **options):
    with pytest.raises(TableError) as raised:
        function(*arguments, **options)
    assert all(problem.code for problem in raised.value.problems)
    return raised.value.problems


def places(problems):
    return [(problem.table, problem.row, problem.column, problem.value) for problem in problems]


def xlsx(adjust=None, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if adjust:
        adjust(workbook)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def contents(campus):
    """Everything in a campus, in a form that == compares."""
    distances = [[None if value != value else value for value in row] for row in campus.distances.tolist()]
    records = (
        campus.permit_types,
        campus.lots,
        campus.sections,
        campus.buildings,
        campus.people,
        campus.periods,
    )
    return campus.unit, campus.detour_factor, campus.swing, distances, *records
