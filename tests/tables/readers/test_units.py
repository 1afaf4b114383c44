"""Units, scales and the order of coordinates, wherever a sheet states them."""

import datetime

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.tables.detect.ambiguities import Chosen
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.cell_formats import from_display
from allocation.tables.formats.files import read_sheets
from allocation.tables.merge import Options, merge
from allocation.tables.problems import TableError
from allocation.tables.questions import Asking
from tests.tables.helpers import SMALL, merged, problems_of, sheets_of, small, xlsx
from tests.tables.misread import MISREAD, allocate

MILE, FOOT, YARD = 1609.344, 0.3048, 0.9144
MATRIX = "building,North,South\nArts,2,3\nLaw,4,5"
TYPES = "permit_type,kind,show_up,{}\n{}Dean,reserved,,2\nStaff,shared,0.8,\nStudent,shared,0.5,"


def answered(sheets, choice, base=None):
    """The campus after the one question that holds up the import has been answered."""
    base, asking = base or small().campus, Asking()
    with pytest.raises(TableError):
        merged(sheets, base, asking=asking)
    [question] = asking.unanswered
    return merged(sheets, base, asking=Asking({question.key: choice})).campus


@pytest.mark.parametrize(
    ("folder", "walk"), [("lon-lat-heading", 15_450.8), ("miles-title-as-metres", 17_702.8)]
)
def test_the_files_that_were_misread(folder, walk):
    plan = allocate(folder)
    assert (plan["total_walk"], plan["warnings"]) == (pytest.approx(walk, abs=0.1), [])


def test_libreoffices_comments_and_empty_formulas():
    def campus(name):
        return merged(read_sheets(name, (MISREAD / "libreoffice" / name).read_bytes())).campus

    assert campus("comment-on-feet.ods").distances[0, 0] == pytest.approx(304.8)
    assert campus("blank-formula.ods").sections


STATEMENTS = {
    "Miles from each building to each lot": MILE,
    "WALKING MILES BETWEEN BUILDINGS AND LOTS": MILE,
    "Mileage chart": MILE,
    "Distance in tenths of a mile": MILE / 10,
    "Walks in hundreds of feet": 100 * FOOT,
    "Distances (100 ft)": 100 * FOOT,
    "How many feet it is from door to lot": FOOT,
    "Distances in Feet Spring 2026": FOOT,
    "Feet from Miles Hall and the others": FOOT,
    "Distances on foot [yd]": YARD,
    "All figures are yards.": YARD,
    "Walking km to each lot": 1000,
    "Unit: km": 1000,
    "Distance to lot km": 1000,
    "Table 3 Miles between buildings and lots": MILE,
    "Number of miles from building to lot": MILE,
    "Fall 2026 miles": MILE,
    "Kilometres (converted from miles)": 1000,
    "Distances in feet; over 2 miles is marked x": FOOT,
    "Walking distance in feet at 80 metres per minute": FOOT,
}
NAMES = [
    "Walks from Miles Hall",
    "Survey for the Foot Clinic",
    "Distances to Yard Lot",
    "Distances to Lot M",
    "Miles College parking survey",
    "Prepared by Miles Davis",
    "Campus in Ft. Collins",
    "Distances at U of M",
    "Ann Arbor MI",
    "Second survey of lot(s)",
    "Distances on foot",
    "Lots without parking meters",
    "Full time staff within 5 minutes",
    "Distances in Scotland Yard",
    "Min and max walks",
    "Surveyed in office hours",
]


@pytest.mark.parametrize(("text", "metres"), [*STATEMENTS.items(), *((name, 1) for name in NAMES)])
def test_a_title_states_a_unit_and_a_name_does_not(text, metres):
    imported = small(distances=f'"{text}",,\n{MATRIX}')
    assert (imported.campus.distances[0, 0], imported.warnings) == (pytest.approx(2 * metres), [])


@pytest.mark.parametrize(
    "distances",
    [
        MATRIX.replace("building", "Feet"),
        MATRIX.replace("South\n", "South\n,ft,(ft)\n"),
        MATRIX.replace("South\n", "South\nUnit,feet,feet\n"),
        MATRIX.replace("South\n", "South\n(in feet),,\n"),
        f"{MATRIX}\n\nAll distances are in feet.",
        f"{MATRIX}\nNote: measured in feet\nSource: the survey",
        f"{MATRIX}\nUnits:,feet",
        f"Unit,feet\n{MATRIX}",
        "Feet\n" + MATRIX.replace("South\n", "South\n,-,-\n"),
        "From,To,Distance\n,,ft\nArts,North,2\nArts,South,3\nLaw,North,4\nLaw,South,5",
        "From,To,DistanceFt\nArts,North,2\nArts,South,3\nLaw,North,4\nLaw,South,5",
    ],
)
def test_every_place_that_may_state_it(distances):
    assert small(distances=distances).campus.distances[0].tolist() == pytest.approx([2 * FOOT, 3 * FOOT])


@pytest.mark.parametrize(("file", "sheet"), [("walks_in_feet", "distances"), ("campus", "Distances (ft)")])
def test_the_names_of_files_and_sheets(file, sheet):
    content = xlsx(**{sheet: [line.split(",") for line in MATRIX.splitlines()]})
    assert merged(read_sheets(f"{file}.xlsx", content), small().campus).campus.distances[0, 0] == 2 * FOOT


def test_the_nearer_statement_wins_and_a_contradiction_is_said():
    one_column = small(distances="In feet\n" + MATRIX.replace("North", "North (yd)"))
    assert (one_column.campus.distances[0].tolist(), one_column.warnings) == ([2 * YARD, 3 * FOOT], [])
    both = small(distances="In feet\n" + MATRIX.replace("building", "building (yd)"))
    assert both.campus.distances[0, 0] == 2 * YARD
    assert ['says yards, but "In feet" says feet' in each for each in both.warnings] == [True]
    tied = f"Miles or kilometres\n{MATRIX}"
    assert "state one unit" in problems_of(small, distances=tied)[0].message
    assert answered(sheets_of(distances=tied), "kilometres").distances[0, 0] == 2000


@pytest.mark.parametrize(
    ("distances", "choice", "metres"),
    [
        (f"Walking time\n{MATRIX}", "minutes", 160),
        (f"Walking time\n{MATRIX}", "metres", 2),
        (f"Seconds from door to lot\n{MATRIX}", "seconds", 160 / 60),
        (MATRIX.replace("th,South", "th (min),South (min)"), "minutes", 160),
        (MATRIX.replace("South\n", "South\n,min,min\n"), "minutes", 160),
        (MATRIX.replace("2,3", "2 min,90 s"), "walk", 160),
        (MATRIX.replace("2,3", "0:02,0:03"), "h:mm", 160),
        (MATRIX.replace("2,3", "2:30,3:00"), "m:ss", 200),
        ("Building,Lot,Minutes\nArts,North,2\nArts,South,3\nLaw,North,4\nLaw,South,5", "minutes", 160),
    ],
)
def test_times_are_refused_by_the_command_and_converted_on_request(distances, choice, metres):
    assert ["these are times" in each.message for each in problems_of(small, distances=distances)] == [True]
    assert answered(sheets_of(distances=distances), choice).distances[0, 0] == pytest.approx(metres)


@pytest.mark.parametrize(("unit", "hint"), [("m", "by 80 for metres"), ("ft", "by 262 for feet")])
def test_the_hint_about_times_is_in_the_unit_of_the_campus(unit, hint):
    [problem] = problems_of(small, distances=f"Walking time\n{MATRIX}", campus=f"name,unit\nOurs,{unit}")
    assert hint in problem.message


def test_time_cells():
    content = xlsx(distances=[["building", "North"], ["Arts", datetime.time(0, 4, 30)]])
    assert answered(read_sheets("a.xlsx", content), "h:mm").distances[0, 0] == 360


def test_a_longest_walk_follows_the_same_rule():
    for types in (
        TYPES.format("max_walk", ",,,miles\n"),
        "Walks are in miles\n" + TYPES.format("max_walk", ""),
    ):
        assert small(permit_types=types).campus.permit_types[0].max_walk == 2 * MILE
    minutes = sheets_of(permit_types=TYPES.format("Max walk (min)", ""))
    assert answered(minutes, "minutes").permit_types[0].max_walk == 160


@pytest.mark.parametrize(
    ("code", "corner"),
    [('0.0,"km"', "building"), ("#,##0.00,\\ \\k\\m", "building"), ("0.0,", "km"), ("0.0,", "")],
)
def test_formats_that_divide_by_a_thousand(code, corner):
    def adjust(book):
        book["distances"]["B2"].number_format = code

    content = xlsx(adjust, distances=[[corner, "North"], ["Arts", 1250]])
    assert merged(read_sheets("a.xlsx", content), small().campus).campus.distances[0, 0] == 1250


@pytest.mark.parametrize(
    ("shown", "number", "cell"),
    [
        ("1.3km", 1250.0, "1.25 km"),
        ("0,4 km", 400.0, "0.4 km"),
        ("1.3 km", 1.25, "1.25 km"),
        ("1,250 ft", 1250.0, "1250 ft"),
    ],
)
def test_opendocument_shows_the_division_only_in_its_text(shown, number, cell):
    assert from_display(shown, number).text(number) == cell


@pytest.mark.parametrize(
    ("buildings", "scale"),
    [
        ("People in hundreds\nbuilding,Staff\nArts,1.2", 100),
        ("building,Staff (thousands)\nArts,1.2", 1000),
        ("building,Staff\n,(000s)\nArts,1.2", 1000),
        ("building,Staff\nArts,1.2\nAll figures in hundreds", 100),
    ],
)
def test_counts_in_hundreds_or_thousands(buildings, scale):
    sheets = sheets_of(buildings=buildings)
    assert ["in full" in each.message for each in problems_of(merged, sheets, small().campus)] == [True]
    assert answered(sheets, str(scale)).buildings[0].headcounts["Staff"] == 1.2 * scale


def test_other_thousands_are_no_scale():
    for title in "Thousand Oaks campus", "Revenue in thousands", "Lots (100 or more spaces)":
        assert small(lots=f"{title}\n{SMALL['lots']}").campus.sections[0].spaces == 5


@pytest.mark.parametrize(
    "lots",
    [
        'lot,"Coordinates (lng/lat)"\nA,"-43.2,-22.9"',
        'lot,"Location (lon, lat)"\nA,"[-43.2, -22.9]"',
        "lot,LonLat\nA,-43.2 -22.9",
        'lot,"Coordinates (x, y)"\nA,"-43.2,-22.9"',
        'lot,"Coordinates (lat, long)"\nA,"-22.9,-43.2"',
        'Positions are longitude then latitude\nlot,Coordinates\nA,"-43.2,-22.9"',
        'lot,Coordinates\nA,"-43.2,-22.9"\nCoordinates have the longitude first',
        'lot,Coordinates\nA,"43.2 W, 22.9 S"',
        "lot,Latitude (S),Longitude (W)\nA,22.9,43.2",
        "lot,Lat °S,Longitude (degrees west)\nA,22.9,-43.2",
        "lot,Latitude,Longitude\n,°S,°W\nA,22.9,43.2",
    ],
)
def test_the_order_and_the_hemispheres_of_coordinates(lots):
    assert [lot.location for lot in merged(sheets_of(lots=lots)).campus.lots] == [(-22.9, -43.2)]


@pytest.mark.parametrize("heading", ["Longitude (E/W)", "Longitude (west is negative)"])
def test_headings_that_only_explain_the_signs(heading):
    sheets = sheets_of(lots=f"West Campus\nlot,Latitude,{heading}\nA,48,11")
    assert merged(sheets).campus.lots[0].location == (48, 11)


def test_tables_that_disagree_about_coordinates():
    lots = "lot,lat,lon\nA,48.15,11.58"
    imported = merged(sheets_of(lots=lots, buildings='building,Coordinates\nB,"11.57,48.14"'))
    assert imported.campus.buildings[0].location == (48.14, 11.57)
    assert "swap latitude and longitude in the buildings" in imported.warnings[0]

    swapped = "building,lat,lon\nB,11.57,48.14"
    assert "lots and buildings lie far apart" in merged(sheets_of(lots=lots, buildings=swapped)).warnings[0]
    campus = merged(sheets_of(lots=lots)).campus
    for buildings in swapped, "building,lat,lon\nB,48.14,-11.57":
        asking = Asking({"buildings.csv: coordinates": "buildings"})
        assert merged(sheets_of(buildings=buildings), campus, asking=asking).campus.buildings[0].location == (
            48.14,
            11.57,
        )
    assert merged(sheets_of(lots='lot,Coordinates\nA,"-83.9,35.9"')).campus.lots[0].location == (35.9, -83.9)


def test_parts_in_hundreds_are_multiplied_once():
    sheets = sheets_of(
        buildings="People in hundreds\nBuilding,Department,Staff\nArts,Music,1.2\nArts,Drama,2"
    )
    assert answered(sheets, "100").buildings[0].headcounts["Staff"] == 320


@pytest.mark.parametrize(
    ("row", "code", "point"),
    [
        ('A,"482,105","5,456,789"', "26910", (49.2636, -123.246)),
        ("A;482.105;5.456.789", "26910", (49.2636, -123.246)),
        ('A,"451,500","206,500"', "27700", (51.755, -1.255)),  # Oxford
        ("A;-123,246;49,264", "", (49.264, -123.246)),
    ],
)
def test_eastings_may_have_thousands_separators_and_degrees_three_decimals(row, code, point):
    sheets = sheets_of(lots=row[1].join(["lot", "X", "Y"]) + f"\n{row}")
    [lot] = merge(Campus(), sheets, guess_layouts(sheets, Campus(), Chosen(crs=code)), Options()).campus.lots
    assert lot.location == pytest.approx(point, abs=0.002)


@pytest.mark.parametrize("zone", ["EST", "GMT+1", "UTC -5"])
def test_a_fixed_offset_is_not_taken_for_a_time_zone(zone):
    imported = small(campus=f"name,time_zone\nOurs,{zone}")
    assert not imported.campus.time_zone
    assert "summer time" in imported.warnings[0]
