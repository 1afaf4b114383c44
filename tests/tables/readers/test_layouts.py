import pytest

from allocation.planning.inputs.campus import FORBIDDEN, Campus, PermitType, Person, Point, Section
from allocation.tables.detect.layout import Layout, column_previews, guess_layout, guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.merge import Options, merge
from tests.tables.helpers import SMALL, contents, merged, problems_of, sheets_of, small, xlsx


@pytest.mark.parametrize(
    "lots",
    [
        'Name,Capacity,Permits\nNorth,40,Staff\nSouth,90,"Staff, Student"',
        "Car park,Stalls,Accepted permits\nNorth,40,staff\nSouth,90,Staff / Student",
        "Lot,Capacity,Staff,Student\nNorth,40,1,0\nSouth,90,1,1",
        "Lot,Capacity,Staff permit,Students\nNorth,40,Y,\nSouth,90,yes,X",
        "Lots\n\nLot Name,Type,No. of spaces\nNorth,Staff,40\nSouth,Staff;Student,90\nTotal,,130\nNote: a",
        ",spaces,,lot,permit_types\n,40,,North,Staff\n,spaces,,lot,permit_types\n,90,,South,Staff;Student",
    ],
)
def test_layouts_of_lots(lots):
    expected = (Section("North", ("Staff",), 40), Section("South", ("Staff", "Student"), 90))
    assert small(lots=lots).campus.sections == expected


def test_a_count_column_per_type_gives_a_section_for_each_count():
    lots = "Lot,Dean spaces,Staff spaces,Total\nNorth,5,40,45\nSouth,–,90,90\n,5,130,135"
    assert small(lots=lots).campus.sections == (
        Section("North", ("Dean",), 5),
        Section("North", ("Staff",), 40),
        Section("South", ("Staff",), 90),
    )


@pytest.mark.parametrize(
    "change",
    [
        {"buildings": "Bldg,Dean,Staff,Students,Total\nArts,1,20,30,51\nLaw,2,10,60,72\nTOTAL,3,30,90,123"},
        {"buildings": ",Dean,Staff,Student\nArts,1,20,30\nLaw,2,10,60"},
        {
            "buildings": "Building,Permit type,People\nArts,Dean,1\nArts,Staff,20\nLaw,Dean,2\n"
            "Law,Staff,10\nArts,Student,30\nLaw,Student,60"
        },
        {"distances": ",Arts,Law\nNorth,100,300\nSouth,200,400"},
        {"distances": "building,Arts,Law\nNorth,100,300\nSouth,200,400"},
        {"distances": "South,Building,North,Average\n400,law,300,350\n200,ARTS,100,150"},
        {"distances": "From,To,Distance\nNorth,Arts,100\nNorth,Law,300\nSouth,Arts,0.2 km\nSouth,Law,400m"},
        {"distances": "building,North (km),South\nArts,0.100,200\nLaw,0.3,400"},
        {"permit_types": "Permit,Reserved?,Attendance (%)\nDean,yes,\nStaff,no,80\nStudent,no,50"},
        {"permit_types": "Name,Type,Show-up rate\nDean,Reserved,-\nStaff,Shared,80%\nStudent,shared,.5"},
    ],
)
def test_other_layouts_give_the_same_campus(change):
    assert contents(small(**change).campus) == contents(small().campus)


@pytest.mark.parametrize(
    "distances",
    [
        "Walking distances in feet\nbuilding,North,South\nArts,1000,X\nLaw,1,1",
        "Distance (ft),North,South\nArts,1000,x\nLaw,1,1",
        "building,lot,distance_ft\nArts,North,1000\nArts,South,x\nLaw,North,1\nLaw,South,1",
        "building,lot,distance,unit\nArts,North,1000,ft\nArts,South,x,\nLaw,North,1,m\nLaw,South,1,-",
    ],
)
def test_a_stated_unit_is_converted(distances):
    assert small(distances=distances).campus.distances[0].tolist() == [pytest.approx(304.8), FORBIDDEN]


@pytest.mark.parametrize(
    ("delimiter", "first", "second", "expected"),
    [
        (",", '"1,250"', "7", 1250),
        (",", "1.250", "7", 1.25),
        (",", '"1,250"', '"7,5"', 1.25),
        (";", "1.250", "7,5", 1250),
        (";", "1.250", "7.5", 1.25),
        (";", "1\u202f250,5", "7", 1250.5),
        (";", "1.250,5", "7", 1250.5),
        (";", "1'250", "7", 1250),
        ("\t", "1.25E+03", "7", 1250),
    ],
)
def test_other_cells_settle_what_a_separator_means(delimiter, first, second, expected):
    rows = [("building", "North", "South"), ("Arts", first, "1"), ("Law", second, "1")]
    assert small(distances="\n".join(map(delimiter.join, rows))).campus.distances[0, 0] == expected


@pytest.mark.parametrize(
    "cells",
    [
        *("lat;lng\nA;49,25;-123,5", "Lat;Long\nA;49.25° N;123°30′W", "Coordinates\nA;49.25, -123.5"),
        *("Lat;Long\nA;N49.25;W123.5", "Lat;Long\nA;N 49°15,000';W 123°30,000'"),
        *("Lat;Long\nA;49º15'00,0″N;123º30'00,0″W", "Lat;Long\nA;49 15 00 N;123 30 00 W"),
        *("Coordinates\nA;N49,25 W123,5", "Coordinates\nA;W 123° 30.000, N 49° 15.000"),
        *("Coordinates\nA;49°15'00,0″N 123°30'W", "Lat;Long\nA;123.5W;49.25N"),
    ],
)
def test_spellings_of_coordinates(cells):
    assert merged(sheets_of(lots=f"lot;{cells}")).campus.lots[0].location == Point(49.25, -123.5)


def test_seconds_have_decimals_and_minutes_end_at_60():
    lots = "lot;Lat;Long\nA;S 49°15'04,5″;7°30'E"
    assert merged(sheets_of(lots=lots)).campus.lots[0].location == pytest.approx((-49.25125, 7.5))
    assert "up to 60" in problems_of(merged, sheets_of(lots=lots.replace("15'", "75'")))[0].message


def test_people_replace_headcounts():
    people = (
        "Employee ID,First name,Surname,Building,Permit,E-mail,Lot\n007,Al,Lee,arts,staff,a@example.org,-"
    )
    imported = small(buildings="building\nArts\nLaw", people=people)
    assert imported.campus.people == (Person("007", "Arts", "Staff", "Al Lee", "a@example.org"),)
    assert imported.warnings == []


def test_a_curled_apostrophe_still_names_the_place():
    campus = small(buildings="building,Staff\nKing's,1", distances="building,North,South\nKing’s,1,2").campus
    assert campus.walk("King's", "South") == 2


def test_tables_are_recognised_by_their_headers_alone():
    texts = [*SMALL.values(), "id,building,permit_type\n1,Arts,Staff", "Read me first,\nCall Jo,123"]
    sheets = sheets_of(**{f"Sheet{number}": text for number, text in enumerate(reversed(texts))})
    assert [layout.table for layout in guess_layouts(sheets, Campus())] == [None, "people", *reversed(SMALL)]


def test_a_sheet_named_after_a_table_rules_out_lookalikes():
    content = xlsx(
        **{
            "Permits per lot": [["Lot", "Spaces", "Permits"], ["North", 45, 50]],
            "By building": [["Building", "Staff"], ["Arts", 20]],
            "Allocation": [
                ["Building", "Permit type", "Lot", "People", "Walk"],
                ["Arts", "Staff", "North", 2, 9],
            ],
            **{name: [line.split(",") for line in text.splitlines()] for name, text in SMALL.items()},
        }
    )
    layouts = guess_layouts(read_sheets("report.xlsx", content), Campus())
    assert [layout.table for layout in layouts] == [None, None, None, *SMALL]


def test_a_corrected_table_or_header_row_is_guessed_again():
    [sheet] = sheets_of(list="Our places\nName,Lat,Lng,\nArts,1,2,old")
    layout = guess_layout(sheet, [sheet], Campus(), table="buildings")
    assert layout == Layout("buildings", 2, ("building", "latitude", "longitude", ""))
    assert column_previews(sheet, layout)[::3] == [("Name", ["Arts"]), ("Column D", ["old"])]
    assert guess_layout(sheet, [sheet], Campus(), table="lots", header_row=1).header_row == 1


def test_a_sheet_without_a_header_can_be_marked_by_hand():
    layout = Layout("lots", 0, ("lot", "spaces_for"), ("", "Staff"))
    campus = merge(Campus(), sheets_of(list="North,40"), [layout], Options()).campus
    assert (campus.permit_types, campus.sections) == (
        (PermitType("Staff"),),
        (Section("North", ("Staff",), 40),),
    )


def test_unknown_columns_are_named_with_a_hint():
    [warning] = small(
        lots="lot,permit_types,spaces,permit_limt,Surface\nNorth,Staff,4,3,\nSouth,Staff,4,,"
    ).warnings
    assert warning.startswith('lots: columns ignored: "permit_limt", "Surface". If "permit_limt" means')


def test_a_total_that_does_not_add_up_is_skipped_aloud():
    imported = small(buildings=SMALL["buildings"] + "\nTotal,3,30,91")
    assert [building.name for building in imported.campus.buildings] == ["Arts", "Law"]
    assert "not the sum" in imported.warnings[0]


def test_a_place_may_be_called_total():
    campus = small(
        lots="lot,permit_types,spaces\nNorth,Staff,4\nTotal,Staff,4",
        buildings="building,Staff\nArts,1\nLaw,2\nTotal Fitness,9",
        distances="building,North,Total\nArts,1,2\nLaw,3,4\nTotal Fitness,5,6",
    ).campus
    assert campus.walk("Total Fitness", "Total") == 6


def test_distances_that_look_like_numbered_lots_are_not_taken_for_the_header():
    sheets = sheets_of(
        lots="lot\n1\n2", buildings="building\n1\n2\n3", distances="Walks\n,1,2\n1,2,1\n2,3,1\n3,1,2"
    )
    assert merged(sheets).campus.distances.tolist() == [[2, 1], [3, 1], [1, 2]]


def test_excels_subtotals_are_skipped():
    lots = (
        "Lot,Permit,Spaces\nNorth,Staff,4\nNorth,Dean,1\nNorth Total,,5\n"
        "South,Staff,3\nSouth Total,,3\nGrand Total,,8"
    )
    imported = small(lots=lots)
    assert (imported.accounts[1].skipped["total"], imported.warnings) == ((4, 6, 7), [])


def test_a_list_of_names_may_have_a_title_and_a_stray_semicolon():
    assert list(merged(sheets_of(lots="Lots\n\nName\nA; north\nB")).campus.lot_index) == ["A; north", "B"]


def test_a_count_of_permits_is_not_a_permit_type():
    assert merged(sheets_of(lots="Lot,Spaces,Permits\nA,90,120")).campus.sections == (Section("A", (), 90),)


def test_unknown_counts_beside_a_capacity_are_types_only_if_they_add_up_to_it():
    parts = merged(sheets_of(lots="Lot,Capacity,Regular,EV\nA,90,88,2")).campus
    others = merged(sheets_of(lots="Lot,Capacity,Occupied,EV\nA,90,40,2")).campus
    assert (list(parts.type_by_name), list(others.type_by_name)) == (["Regular", "EV"], [])


@pytest.mark.parametrize(
    ("cells", "is_said"), [("N/A,", True), (" - ,", True), ("None,", True), (",-", False)]
)
def test_a_dash_for_a_distance_is_pointed_out_however_it_is_spelt(cells, is_said):
    imported = merged(sheets_of(distances=f"building,North,South,Notes\nArts,5,{cells}"), small().campus)
    assert any("write x to forbid" in warning for warning in imported.warnings) == is_said
