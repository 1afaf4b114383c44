"""Rows are neither lost nor doubled, and the parts of a whole are added up."""

import io
from zipfile import ZipFile

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.tables.formats.files import read_sheets
from allocation.tables.load import read_campus
from allocation.tables.questions import Asking
from tests.tables.helpers import DATA, merged, problems_of, sheets_of, small, xlsx
from tests.tables.misread import MISREAD, allocate

TYPES = "permit_type,kind,show_up\nStaff,shared,0.8\nStudent,shared,0.5"


def spaces(campus):
    return {(s.lot, ";".join(s.permit_types)): s.spaces for s in campus.sections}


def by_lot(campus):
    return {lot.name: sum(s.spaces or 0 for s in campus.sections if s.lot == lot.name) for lot in campus.lots}


def read(answer=None, **texts):
    """As the browser reads them, with every question that offers `answer` given it."""
    sheets, asking = sheets_of(permit_types=TYPES, **texts), Asking()
    if answer:
        merged(sheets, asking=asking)
        asking = Asking(dict.fromkeys(asking.questions, answer))
    return merged(sheets, asking=asking).campus, asking


def workbook(rows, *areas, table="lots"):
    def merge_cells(book):
        for area in areas:
            book[table].merge_cells(area)

    return merged(sheets_of(permit_types=TYPES) + read_sheets("a.xlsx", xlsx(merge_cells, **{table: rows})))


def test_ditto_marks_swallow_nobody():
    assert len(read_campus(MISREAD / "stray-quote-eats-rows").campus.people) == 6


def test_a_count_merged_down_is_one_section():
    campus = read_campus(MISREAD / "merged-count-doubled/campus.xlsx").campus
    assert spaces(campus) == {("Alder", "Staff;Student"): 60, ("Birch", "Staff;Student"): 10}


def test_a_filtered_row_is_said():
    imported = read_campus(MISREAD / "filtered-rows-read/campus.xlsx")
    assert len(imported.campus.people) == 3
    assert any("row 3 is hidden or filtered out" in warning for warning in imported.warnings)


@pytest.mark.parametrize(
    ("folder", "warning"),
    [
        ("empty-people", "no rows below its header"),
        ("ada-columns-refused", "the plan is made without them"),
        ("garage-levels-refused", 'differ in "Level", and were added up'),
    ],
)
def test_the_command_says_what_it_did(folder, warning):
    assert any(warning in each for each in read_campus(MISREAD / folder).warnings)


@pytest.mark.parametrize("folder", ["ada-columns-refused", "garage-levels-refused"])
def test_the_command_plans_for_everybody(folder):
    assert by_lot(read_campus(MISREAD / folder).campus) == {"Alder": 60, "Birch": 60}
    assert allocate(folder)["total_walk"] == 11_000


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ('a,b,c\nE1,x,"\nE2,y,\nE3,z,"\n', [["E1", "x", '"'], ["E2", "y", ""], ["E3", "z", '"']]),
        (
            'a,b,c\nE1,x,"tall\nE2,y,\nE3,z,6 ft 2"\n',
            [["E1", "x", "tall"], ["E2", "y", ""], ["E3", "z", '6 ft 2"']],
        ),
        ('a,b,c\nE1,"x,p\nE2,"y, z",q\n', [["E1", "x", "p"], ["E2", "y, z", "q"]]),
        ('a,b,c\nE1,x,y\nE2,","\nE3,","\n', [["E1", "x", "y"], ["E2", '"', '"'], ["E3", '"', '"']]),
        (
            'a,b,c\nE1,x,"one\ntwo, three, four"\nE2,y,\n',
            [["E1", "x", "one\ntwo, three, four"], ["E2", "y", ""]],
        ),
        ('a,b,c\nE1,"1 Elm St\nAmes, IA",z\nE2,y,z\n', [["E1", "1 Elm St\nAmes, IA", "z"], ["E2", "y", "z"]]),
        ('a,b,c\nE1,x,"\nlate\n"\n\nE2,",",z\n', [["E1", "x", "\nlate\n"], [], ["E2", ",", "z"]]),
    ],
)
def test_quotation_marks(text, rows):
    assert sheets_of(notes=text)[0].rows[1:] == rows


def test_a_ditto_mark_is_the_cell_above():
    imported = small(people='id,building,permit_type\n1,Law,Staff\n2,",Student\n3,","\n4,Arts,ditto')
    assert [(p.building, p.permit_type) for p in imported.campus.people] == [
        ("Law", "Staff"),
        ("Law", "Student"),
        ("Law", "Student"),
        ("Arts", "Student"),
    ]
    assert "rows 3, 4 and 5" in imported.warnings[0]


def test_merged_cells():
    across = workbook(
        [["Lot", "Staff", "Student", "Total"], ["Ash", 60, None, 60], ["Box", 5, 7, 12]], "B2:C2"
    )
    assert spaces(across.campus) == {("Ash", "Staff;Student"): 60, ("Box", "Staff"): 5, ("Box", "Student"): 7}
    down = workbook([["Lot", "Permit", "Spaces"], ["Ash", "Staff", 9], ["Box", None, None]], "B2:B3", "C2:C3")
    assert spaces(down.campus) == {("Ash", "Staff"): 9, ("Box", "Staff"): 0}
    assert "counted once" in down.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Lot,Spaces\nAsh,30\nBox,12\nNorth side,42\nElm,25\nSouth side,25\nEverything,67",
        "Lot,Spaces\nNorth side,42\nAsh,30\nBox,12\nSouth side,25\nElm,25\nGrand Total,67",
        "Lot,Spaces\nTotal inventory,67\nAsh,30\nBox,12\nElm,25",
        "Lot,Spaces\nNorth,\nAsh,30\nBox,12\nSouth,\nElm,25",
        "Lot,Spaces\nAsh,30\nBox,12\nSub-total (north),42\n\nLOT,SPACES\nElm,25\n,67",
        "Area,Lot,Spaces\nNorth,Ash,30\n,Box,12\nNorth Total,,42\nSouth,Elm,25\nSouth Total,,25",
        "Lot,Permit,Spaces\nAsh,Staff,30\nBox,Student,12\nElm,Staff,25\nTotal,Staff,55\nTotal,Student,12",
        "Lot,Permit,Spaces\nAsh,Staff,20\n,Student,10\nAsh Total,,30\nBox,Staff,12\nElm,Staff,25",
        "Lot,Permit,Spaces\nAsh,,30\n,Staff,20\n,Student,10\nBox,,12\n,Staff,12\nElm,,25\n,Staff,25",
        "Permit,Lot,Spaces\nStaff,Ash,20\n,Box,12\nStudent,Ash,10\n,Elm,25",
        "Lot,Level,Spaces\nAsh,1,15\nAsh,2,15\nAsh,Total,30\nBox,1,12\nElm,1,25",
        "Lot,Level,Spaces\nAsh,1,15\n,2,15\nBox,1,12\nElm,1,25",
        "Lot,Spaces\nStaff,\nAsh,30\nBox,12\nStudent,\nElm,25",
        "Row Labels,Sum of Spaces\nAsh,30\nStaff,20\nStudent,10\nBox,12\nStaff,12\nElm,25\nStaff,25\nGrand Total,67",
        "Row Labels,Sum of Spaces\nStaff,57\nAsh,20\nBox,12\nElm,25\nStudent,10\nAsh,10\nGrand Total,67",
        "Row Labels,Sum of Spaces\nNorth,42\nAsh,30\nBox,12\nSouth,25\nElm,25\n(blank),\n(blank),\nGrand Total,67",
        "Sum of Spaces,Column Labels,,\nRow Labels,Staff,Student,Grand Total\nAsh,20,10,30\nBox,12,,12\nElm,25,,25\n"
        "(blank),,,\nGrand Total,57,10,67",
    ],
)
def test_a_report_has_three_lots(text):
    assert by_lot(read(lots=text)[0]) == {"Ash": 30, "Box": 12, "Elm": 25}


def test_a_compact_pivot_of_people():
    text = "Row Labels,Count of ID\nArts,7\nStaff,3\nStudent,4\nLaw,2\nStaff,2\nGrand Total,9"
    found = {building.name: building.headcounts for building in read(buildings=text)[0].buildings}
    assert found == {"Arts": {"Staff": 3, "Student": 4}, "Law": {"Staff": 2}}


def test_a_lot_that_equals_two_others_is_kept_unless_the_user_says():
    text = "Lot,Spaces\nAsh,30\nBox,12\nElm,42\nTotal Fitness,9"
    assert by_lot(read(lots=text)[0]) == {"Ash": 30, "Box": 12, "Elm": 42, "Total Fitness": 9}
    assert by_lot(read("total", lots=text)[0]) == {"Ash": 30, "Box": 12}
    assert not read(lots="Lot,Permit,Spaces\nAsh,Staff,30\nBox,Staff,12\nElm,Staff,42")[1].questions


def test_subtotals_and_blank_repeats_among_people():
    text = "Building,Permit type,ID\nArts,Staff,E1\n,,E2\n,Student,E3\nArts Total,,3\nLaw,Staff,E4\nGrand Total,,4"
    assert [(p.id, p.building, p.permit_type) for p in small(people=text).campus.people] == [
        ("E1", "Arts", "Staff"),
        ("E2", "Arts", "Staff"),
        ("E3", "Arts", "Student"),
        ("E4", "Law", "Staff"),
    ]


@pytest.mark.parametrize("name", ["Sum", "Total", "Sum Yi", "Count"])
def test_a_person_with_no_id_is_not_a_total_whatever_their_name(name):
    text = f"ID,Name,Building,Permit type\nE1,Al,Arts,Staff\n,{name},"
    [problem] = problems_of(small, people=f"{text}Arts,Staff")
    assert (problem.row, problem.message) == (3, "the person has no ID; enter one, or delete the row.")
    assert f'people, row 3: "{name}" was skipped as a total.' in small(people=f"{text}Arts,").warnings
    assert [person.id for person in small(people=f"{text}Arts,1").campus.people] == ["E1"]


def test_hidden_rows_of_an_opendocument_sheet():
    changed = io.BytesIO()
    with (
        ZipFile(DATA.parent / "tables" / "formats" / "formats.ods") as original,
        ZipFile(changed, "w") as copy,
    ):
        for name in original.namelist():
            hidden = b'<table:table-row table:visibility="filter"'
            copy.writestr(name, original.read(name).replace(b"<table:table-row", hidden, 2))
    assert read_sheets("a.ods", changed.getvalue())[0].hidden_rows == (range(1), range(1, 2))


def test_an_empty_table_says_what_it_removes():
    base = small(people="id,building,permit_type\n1,Law,Staff").campus
    imported = merged(sheets_of(people="id,building,permit_type\n"), base, remove_missing=True)
    assert "everything in it is removed: the campus has 1" in imported.warnings[0]


def test_polygons_stand_at_their_weighted_middle():
    campus, _ = read(lots="Lot,Spaces,Lat,Lon\nAsh,30,40.000,-90.000\nAsh,10,40.002,-90.002")
    assert by_lot(campus) == {"Ash": 40}
    assert campus.lots[0].location == pytest.approx((40.0005, -90.0005))


def test_departments_and_vehicles():
    campus, _ = read(
        buildings="Building,Department,Staff,Student\nArts,Music,3,10\nArts,Drama,4,",
        people="ID,Building,Permit type,Plate\nE1,Arts,Staff,AB1\nE1,Arts,Staff,CD2\nE2,Arts,Staff,EF3",
    )
    assert campus.buildings[0].headcounts == {"Staff": 7, "Student": 10}
    assert [person.id for person in campus.people] == ["E1", "E2"]


@pytest.mark.parametrize(
    "text",
    [
        "Lot,Level,Spaces\nAsh,1,30\nAsh,1,30",
        "OBJECTID,Lot,Spaces\n1,Ash,30\n2,Ash,30",
        "Lot,Spaces\nAsh,30\nAsh,31",
        "Lot,Year,Spaces\nAsh,2025,30\nAsh,2026,31",
        "Lot,Level,Spaces,permit_zone\nAsh,1,30,Red\nAsh,2,30,Blue",
        "Lot,Spaces,Lat,Lon\nAsh,30,40.0,-90.0\nAsh,10,40.1,-90.0",
    ],
)
def test_copies_versions_and_contradictions_are_refused(text):
    assert [problem.fix for problem in problems_of(merged, sheets_of(lots=text), Campus())] == [
        "number_duplicates"
    ]


def test_a_department_that_begins_with_all_is_no_total():
    campus, _ = read(buildings="Building,Department,Staff\nArts,Allied Health,30\nArts,Nursing,30")
    assert campus.buildings[0].headcounts == {"Staff": 60}


def test_sums_are_checked_with_the_thousands_separator_of_the_file():
    campus, _ = read(lots="Lot;Spaces\nAsh;910\nBox;90\nAll areas;1.000")
    assert by_lot(campus) == {"Ash": 910, "Box": 90}
    campus, _ = read(lots="Lot;Total;Staff;ADA\nAsh;1.000;980;20\nBox;90;88;2")
    assert by_lot(campus) == {"Ash": 1000, "Box": 90}
