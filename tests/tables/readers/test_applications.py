"""Ranked choices, statuses, priorities, fallbacks, codes and people with no building, as the command reads them."""

import pytest

from allocation.planning.inputs.campus import NO_BUILDING
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from tests.tables.helpers import merged, problems_of, sheets_of, small, xlsx

LOTS = ("North", "Lot 20 - Business", "Hall, East")
NORTH, BUSINESS, EAST = LOTS
TYPES = "permit_type,kind,show_up\nStaff,shared,0.8\nStudent,shared,0.5"
QUALTRICS = [
    ["StartDate", "Status", "RecordedDate", "ResponseId", "Q1", "Q2", "Q3_1", "Q3_2", "Q3_3"],
    [
        "Start Date",
        "Response Type",
        "Recorded Date",
        "Response ID",
        "What is your student ID?",
        "Which permit do you want?",
        *(f"Drag the lots - best first - {lot}" for lot in LOTS),
    ],
    ["2026-06-01 08:00:00", "IP Address", "2026-06-01 08:03:00", "R_1x", "007", "Staff", 3, 1, 2],
    ["2026-06-01 09:00:00", "IP Address", "2026-06-01 09:03:00", "R_2y", "008", "Student", 1, "", 2],
]
IMPORT_IDS = ",".join(['"{""ImportId"":""QID1""}"'] * 9)


def as_csv(rows):
    return "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)


def read(people, lots=LOTS, **tables):
    spaces = as_csv([("lot", "permit_types", "spaces"), *((lot, "Staff;Student", 9) for lot in lots)])
    plain = {"permit_types": TYPES, "lots": spaces, "buildings": None, "distances": None}
    return small(**plain | {"people": people} | tables)


def choices(imported):
    return {person.id: person.choices for person in imported.campus.people}


def listing(*cells, heading="choices", **options):
    return read(
        as_csv([("id", "permit_type", heading), *((n, "Staff", c) for n, c in enumerate(cells))]), **options
    )


FORMATS = {
    "one cell": f'id,permit_type,choices\n007,Staff,"{BUSINESS}; hall, east;NORTH"\n008,Student,"North;{EAST}"',
    "commas": f'ID,Permit,Lot preferences\n007,Staff,"{BUSINESS}, {EAST}, North"\n008,Student,"North, {EAST}"',
    "columns": "ID,Permit,3rd Choice Lot,1st Choice Lot,2nd Choice Lot\n"
    f'007,Staff,North,{BUSINESS},"{EAST}"\n008,Student,None,North,"{EAST}"',
    "numbered": f'ID,Permit,Choice1,Choice2,Choice3\n007,Staff,{BUSINESS},"{EAST}",North\n008,Student,North,,"{EAST}"',
    "Microsoft Forms": "ID,Start time,Completion time,Email,Name,Employee ID,Permit type,Please rank the lots\n"
    f'1,6/1/26 8:00,6/1/26 8:01,a@u.edu,A,007,Staff,"{BUSINESS};{EAST};North;"\n'
    f'2,6/1/26 9:00,6/1/26 9:01,b@u.edu,B,008,Student,"North;{EAST};"',
    "Google Forms, lots": "Timestamp,Student ID,Permit type,Pick 3 lots [First choice],Pick 3 lots [Second choice],"
    f'Pick 3 lots [Third choice]\n6/1/2026 8:00:00,007,Staff,{BUSINESS},"{EAST}",North\n'
    f'6/1/2026 9:00:00,008,Student,North,"{EAST}",',
    "Google Forms, ranks": as_csv(
        [
            ["Timestamp", "Student ID", "Permit type", *(f"Where to park? [{lot}]" for lot in LOTS)],
            ["6/1/2026 8:00:00", "007", "Staff", "3rd choice", "1st choice", "2nd choice"],
            ["6/1/2026 9:00:00", "008", "Student", "First choice", "Not interested", "Second choice"],
        ]
    ),
    "Qualtrics": "\n".join([as_csv(QUALTRICS[:2]), IMPORT_IDS, as_csv(QUALTRICS[2:])]),
}
RANKED = {"007": (BUSINESS, EAST, NORTH), "008": (NORTH, EAST)}


@pytest.mark.parametrize("name", FORMATS)
def test_choices_are_read_as_each_tool_exports_them_under_any_name(name):
    imported = read(FORMATS[name])
    assert choices(imported) == RANKED
    assert [person.permit_type for person in imported.campus.people] == ["Staff", "Student"]
    assert not [warning for warning in imported.warnings if " row (" in warning or " rows (" in warning]
    base = read(
        None, permit_types="permit_type,kind,show_up,wanted\nStaff,shared,1,1\nStudent,shared,1,"
    ).campus
    assert choices(merged(sheets_of(Responses=FORMATS[name]), base)) == RANKED


def test_a_forms_own_columns_and_rows_are_known_wherever_they_stand():
    assert choices(read(FORMATS["Qualtrics"].replace("\n", "\n\n"))) == RANKED
    form = "Start time,ID,Completion time,Staff ID,Permit\n6/1/26,1,6/1/26,007,Staff"
    assert choices(read(form)) == {"007": ()}


def test_a_qualtrics_workbook_has_two_heading_rows():
    base = read("id,permit_type\n007,Student").campus
    assert choices(merged(read_sheets("Survey.xlsx", xlsx(Sheet0=QUALTRICS)), base)) == RANKED


def test_a_form_of_choices_alone_updates_people_and_the_last_response_counts():
    base = read("id,permit_type\n1,Staff\n2,Staff").campus
    form = f"Timestamp,Staff ID,First choice\n6/1/2026,1,North\n6/2/2026,2,North\n6/3/2026,1,{BUSINESS}"
    imported = merged(sheets_of(Responses=form), base)
    assert choices(imported) == {"1": (BUSINESS,), "2": (NORTH,)}
    assert any('"1" responded more than once' in warning for warning in imported.warnings)


def test_the_numbers_of_a_forms_responses_are_ids_only_with_a_warning():
    imported = read("ID,Start time,Completion time,Permit\n1,6/1/26,6/1/26,Staff")
    assert any("only numbers the form's responses" in warning for warning in imported.warnings)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("1st choice,2nd choice", "Fish,Pasta"),
        ("Choice,Valid lots", f"Yes,North;{BUSINESS}"),
        ("Preferred lot,Lots used before", f"North,North;{BUSINESS};"),
        (f"How safe is it? [North],How safe is it? [{BUSINESS}]", "2,1"),
        (f"North,{BUSINESS}", "7,4"),
    ],
)
def test_other_columns_are_not_taken_for_choices(headings, cells):
    assert choices(read(f"id,permit_type,{headings}\n1,Staff,{cells}")) == {"1": ()}


def test_a_choice_may_be_a_zone_or_any_and_a_lot_wins_over_a_zone():
    lots = "lot,permit_types,spaces,permit_zone\nA;B,Staff,5,Blue\nRed,Staff,5,Blue\n7,Student,5,Red"
    people = "id,permit_type,choices\n1,Staff,blue zone;red;Red zone;A;B;7;No preference"
    imported = small(permit_types=TYPES, lots=lots, people=people, buildings=None, distances=None)
    assert choices(imported) == {"1": ("Blue", "Red", "Red zone", "A;B", "7", "any")}


def test_each_harmless_fault_is_mended_with_one_warning():
    lots = "ABCDEFGHIJKL"
    imported = listing(
        *["A;B;a"] * 4, "any;B", ";".join(lots), ";".join([*lots, "any"]), "A;any;any", lots=lots
    )
    assert list(choices(imported).values())[3:] == [
        ("A", "B"),
        ("B", "any"),
        tuple("ABCDEFGHIJ"),
        (*"ABCDEFGHI", "any"),
        ("A", "any"),
    ]
    assert [warning.partition(". ")[0] for warning in imported.warnings] == [
        'people: the same lot is chosen twice in 4 rows (row 2: "A", row 3: "A", row 4: "A", …)',
        'people: "any" is not the last choice in 1 row (row 6)',
        "people: there are more than 10 choices in 2 rows (row 7, row 8)",
    ]


def test_tied_and_unreadable_ranks_are_warned_of():
    imported = read("id,permit_type,Rank [A],Rank [B]\n1,Staff,1,1\n2,Staff,maybe,1\n3,Staff,2,1", lots="AB")
    assert choices(imported) == {"1": ("A", "B"), "2": ("B",), "3": ("B", "A")}
    tie, unreadable = imported.warnings
    assert "same rank in 1 row (row 2)" in tie
    assert '(row 3: "maybe")' in unreadable


def test_unknown_lots_are_one_problem_under_choices_and_one_warning_elsewhere():
    cells = "Nroth;North", "North", "Moon", "Nroth"
    said = (
        'a choice names no lot or zone in 3 rows (row 2: "Nroth", row 4: "Moon", row 5: "Nroth"). '
        'Does "Nroth" mean "North"?'
    )
    [problem] = problems_of(listing, *cells)
    assert problem.message == f'{said} Correct "Nroth", "Moon", or add them to the lots table.'
    imported = listing(*cells, heading="1st Choice Lot")
    assert list(choices(imported).values()) == [(NORTH,), (NORTH,), (), ()]
    assert [said in warning for warning in imported.warnings] == [True]


def test_removing_a_lot_or_a_type_takes_it_out_of_choices_and_fallbacks():
    types = "permit_type,kind,show_up,fallback\nStaff,shared,0.8,student\nStudent,shared,0.5,none"
    base = listing(f"North;{BUSINESS};any", permit_types=types).campus
    assert [each.fallback for each in base.permit_types] == ["Student", None]
    sheets = sheets_of(lots="lot,permit_types\nNorth,Staff", permit_types="permit_type\nStaff")
    after = merged(sheets, base, remove_missing=True)
    assert (choices(after), after.campus.permit_types[0].fallback) == ({"0": (NORTH, "any")}, None)


def test_a_loop_of_fallbacks_is_one_problem():
    types = "permit_type,kind,show_up,fallback\nStaff,shared,0.8,Student\nStudent,shared,0.5,Staff"
    [problem] = problems_of(listing, "North", permit_types=types)
    assert "Staff → Student → Staff" in problem.message


def test_statuses_leave_rows_out_or_take_their_lots():
    rows = ["1,Staff,North,Active", "2,Gone,Gone,CANCELED - refund", "3,Staff,North,Wait-listed"]
    rows += ["4,Staff,North,Expired", f"4,Staff,{BUSINESS},", "5,Staff,North,Cancellation pending"]
    imported = read("\n".join(["id,permit_type,current_lot,status", *rows]))
    lots = {person.id: person.current_lot for person in imported.campus.people}
    assert lots == {"1": NORTH, "3": None, "4": BUSINESS, "5": NORTH}
    assert str(imported.accounts[-1]) == "people.csv: 4 rows read; skipped 2 by their status."
    unknown, left_out = imported.warnings
    assert '"Cancellation pending" (1 row), which is not understood' in unknown
    assert left_out == 'people: 2 rows left out by status: 1 "CANCELED - refund" and 1 "Expired".'


@pytest.mark.parametrize(
    ("heading", "cells", "priorities"),
    [
        ("priority", "2,", [2, None]),
        ("Priority", "TBD,1,2", [None, 1, 2]),
        ("Priority", "High,Low", [None, None]),
        ("Priority", "1,4000", [None, None]),
    ],
)
def test_a_priority_is_a_small_number_and_other_columns_of_that_name_are_ignored(heading, cells, priorities):
    imported = listing(*cells.split(","), heading=heading)
    assert [person.priority for person in imported.campus.people] == priorities
    assert len(imported.warnings) == (priorities[0] is None)


def test_a_type_held_needs_a_lot_and_another_column_for_the_type_asked_for():
    people = "ID,Permit requested,Current lot,Current permit\n1,Staff,North,Student\n2,Staff,,Student"
    assert [person.current_type for person in read(people).campus.people] == ["Student", None]
    [person] = read("ID,Permit type (current)\n1,Staff").campus.people
    assert (person.permit_type, person.current_type) == ("Staff", None)


def test_buildings_are_needed_only_by_demand_that_is_in_one():
    assert read("id,building,permit_type\n1,,Staff").campus.demand == {(NO_BUILDING, "Staff"): 1}
    for people in None, "id,building,permit_type\n1,Arts,Staff":
        assert [(p.table, p.code) for p in problems_of(read, people)] == [("buildings", "missing_table")]


CODED = "Bldg Code,Building Name\nART,Arts\nLW,Law"


def test_a_code_names_its_building_in_every_table():
    people = "id,building,permit_type\n1,art,Staff\n2,Law,Staff"
    campus = small(buildings=CODED, distances="building,North,South\nArts,1,2\nLW,3,4", people=people).campus
    assert [(each.name, each.code) for each in campus.buildings] == [("Arts", "ART"), ("Law", "LW")]
    assert ([each.building for each in campus.people], campus.walk("Law", "North")) == (["Arts", "Law"], 3)
    buildings = merged(sheets_of(buildings="building,Staff\nLW,7"), campus).campus.buildings
    assert [(each.name, each.headcounts) for each in buildings] == [("Arts", {}), ("Law", {"Staff": 7})]


def test_a_code_alone_is_the_name_and_a_shared_one_is_left_out():
    [alone] = merged(sheets_of(buildings="Building Code,Staff\nART,4")).campus.buildings
    assert (alone.name, alone.code) == ("ART", "")
    imported = merged(sheets_of(buildings="building,code\nArts,X\nLaw,x\nGym,Law\nPool,pool"))
    assert [each.code for each in imported.campus.buildings] == ["", "", "", "pool"]
    assert len(imported.warnings) == 1


CLASSES = (
    "Student ID,CRN,Days,Begin Time,Bldg,Room\n"
    "7,1,MW,1100,LW,1\n7,2,TR,0930,ART,2\n7,3,F,0800,LW,3\n8,1,MW,1100,LW,1\n8,2,TR,0930,ART,2\n"
    "9,1,MW,1100,LW,1\n10,4,,,ONLINE,\n10,5,F,0900,Annex,1\n99,6,F,0900,Moon,1"
)


@pytest.mark.parametrize("name", ["timetable", "Registrar class schedule", "export"])
@pytest.mark.parametrize("comes_later", [False, True])
def test_a_timetable_gives_a_building_to_those_who_have_none(name, comes_later):
    people = "id,building,permit_type\n007,,Student\n8,,Student\n9,Arts,Student\n10,,Student"
    imported = small(buildings=CODED, people=people, **({} if comes_later else {name: CLASSES}))
    if comes_later:
        imported = merged(sheets_of(**{name: CLASSES}), imported.campus)
    assert [person.building for person in imported.campus.people] == ["Law", "Arts", "Arts", NO_BUILDING]
    unknown, given = imported.warnings
    assert '"Annex", so 1 class did not count' in unknown
    assert "2 people with no building got" in given


def test_a_shuttles_timetable_and_a_list_of_citations_are_skipped():
    sheets = sheets_of(timetable="Stop,Time\nArts,8:00", citations="id,permit_type,fine\n1,Staff,40")
    assert [layout.table for layout in guess_layouts(sheets, small().campus)] == [None, None]
