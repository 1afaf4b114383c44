import csv
import io

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from allocation.planning.inputs.campus import (
    FORBIDDEN,
    Building,
    Campus,
    Lot,
    PermitType,
    Person,
    Point,
    Section,
)
from allocation.planning.names import name_key, tidy
from allocation.tables.formats.files import read_sheets
from allocation.tables.writing.export import campus_tables, campus_workbook
from allocation.tables.writing.workbook import new_workbook, write_table
from tests.tables.helpers import contents, merged, sheets_of, small

AWKWARD = [
    *[
        "=1+1",
        "007",
        "7",
        "1.250",
        "<b>A&B</b>",
        "<r>A</r>",
        "_x0041_",
        "x",
        "-",
        "n/a",
        "A, B",
        "A",
        "B",
        "A/B",
    ],
    *["Total", "Grand total", "Note: old", "* A", "all", "latitude", "longitude", "building", "lot", "name"],
    *[
        "distance",
        "unit",
        "spaces",
        "permit_type",
        "headcount",
        "Lot (ft)",
        "Lot",
        "Staff",
        "Staffs",
        "图书馆",
    ],
]
names = st.sampled_from(AWKWARD) | st.text(st.characters(categories="LNPS"), max_size=8).map(tidy).filter(
    bool
)
# A name spelt like #N/A or ="A" is read as the error or formula that it spells.
names = names.filter(lambda name: not name.startswith(("#", '="')))
locations = st.none() | st.builds(Point, st.floats(-90, 90), st.floats(-180, 180))
counts = st.integers(0, 2000)


def distinct(elements, most):
    return st.lists(elements, max_size=most, unique_by=name_key)


@st.composite
def campuses(draw):
    types = []
    for name in draw(distinct(names.filter(lambda name: ";" not in name), 4)):
        reserved = draw(st.booleans())
        show_up = None if reserved else draw(st.none() | st.floats(0.001, 1))
        max_walk = draw(st.none() | st.floats(0, 5000))
        types.append(PermitType(name, reserved, show_up, draw(st.integers(1, 9)), max_walk))
    lots = [Lot(name, draw(locations)) for name in draw(distinct(names, 4))]
    sections = []
    for lot in lots:
        for reserved in (True, False):
            kind = [each.name for each in types if each.reserved == reserved]
            if kind and (accepted := draw(st.lists(st.sampled_from(kind), unique=True))):
                spaces = draw(st.none() | counts)
                limit = draw(st.none() | st.integers(0, spaces or 0))
                sections.append(Section(lot.name, tuple(accepted), spaces, limit))
        if draw(st.booleans()):
            sections.append(Section(lot.name, (), draw(counts)))
    headcounts = st.fixed_dictionaries({}, optional={each.name: counts for each in types})
    buildings = [Building(name, draw(headcounts), draw(locations)) for name in draw(distinct(names, 4))]
    distance = st.sampled_from([np.nan, FORBIDDEN, 1.234]) | st.floats(0, 1e6)
    distances = np.array([draw(distance) for _ in buildings for _ in lots]).reshape(len(buildings), len(lots))
    a_lot, text = st.sampled_from([None, *(lot.name for lot in lots)]), st.just("") | names
    people = [
        Person(
            identifier,
            draw(st.sampled_from(buildings)).name,
            draw(st.sampled_from(types)).name,
            *draw(st.tuples(text, text, st.none() | counts, a_lot, a_lot, text)),
        )
        for identifier in draw(distinct(names, 3 if buildings and types else 0))
    ]
    records = map(tuple, (types, lots, sections, buildings))
    unit = draw(st.sampled_from(["m", "ft"]))
    return Campus(draw(names), unit, *records, distances, tuple(people), draw(st.floats(1, 3)))


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


@settings(
    derandomize=True, database=None, max_examples=60, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(campuses())
@pytest.mark.slow
def test_export_then_import_loses_nothing(campus):
    workbook = read_sheets("export.xlsx", campus_workbook(campus))
    files = sheets_of(**{name: as_csv(rows) for name, rows in campus_tables(campus).items()})
    for imported in (merged(workbook), merged(files), merged(workbook, campus, remove_missing=True)):
        assert (imported.campus.name, contents(imported.campus)) == (campus.name, contents(campus))


def test_sections_of_different_lots_keep_their_order():
    campus = small(lots="lot,permit_types,spaces\nNorth,Dean,1\nSouth,Staff,2\nNorth,Staff,3").campus
    assert [row[2] for row in campus_tables(campus)["lots"][1:]] == [1, 2, 3]


def test_tables_have_the_contracts_columns():
    tables = campus_tables(small(distances="building,North,South\nArts,1.5,x\nLaw,3,4").campus)
    assert list(tables) == ["permit_types", "lots", "buildings", "distances", "campus"]
    assert tables["lots"][::3] == [
        ["lot", "permit_types", "spaces", "permit_limit", "latitude", "longitude"],
        ["South", "Staff;Student", 90, None, None, None],
    ]
    assert tables["distances"] == [["building", "North", "South"], ["Arts", 1.5, "x"], ["Law", 3, 4]]


def test_written_text_stays_text_under_a_frozen_bold_header():
    buffer = io.BytesIO()
    with new_workbook(buffer) as workbook:
        rows = [["a", "b", "c"], ["=1+1", "007", 0.25]]
        write_table(workbook, "Risks", rows, number_formats={2: "0.0%"}, freeze_columns=1)
    sheet = openpyxl.load_workbook(buffer)["Risks"]
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [("=1+1", "s"), ("007", "s"), (0.25, "n")]
    assert (sheet.freeze_panes, sheet["A1"].font.bold, sheet["C2"].number_format) == ("B2", True, "0.0%")
