import pytest

from allocation.planning.inputs.campus import MAX_LOTS
from tests.tables.helpers import SMALL, merged, places, problems_of, sheets_of, small


@pytest.mark.parametrize(
    ("table", "old", "new", "place", "cause"),
    [
        ("permit_types", "0.8", "80", (3, "show_up", "80"), "write 80%"),
        ("permit_types", "0.8", "0", (3, "show_up", "0"), "between"),
        ("permit_types", "0.8", "", (3, "show_up", ""), "needs a show_up"),
        ("permit_types", "reserved,", "reserved,0.5", (2, "show_up", "0.5"), "own space"),
        ("permit_types", "reserved", "reserverd", (2, "kind", "reserverd"), 'did you mean "reserved"'),
        ("permit_types", "Student", "A;B", (4, "permit_type", "A;B"), "cannot contain"),
        ("permit_types", "0.5", "0.5\nstaff,shared,1", (5, "permit_type", "staff"), "already in row 3"),
        ("lots", "40,45", "40.5,45", (3, "spaces", "40.5"), "fraction"),
        ("lots", "40,45", "NaN,45", (3, "spaces", "NaN"), "not a number"),
        ("lots", "40,45", "1e9,45", (3, "spaces", "1e9"), "too large"),
        ("lots", "40,45", ",45", (3, "spaces", ""), "missing"),
        ("lots", "40,45", "1,040,45", (3, "E", "45"), "more cells than the header"),
        ("lots", "Dean,5,", "Dean,5,6", (2, "permit_limit", "6"), "at most 5"),
        ("lots", "Staff;Student", "Dean;Student", (4, "permit_types", "Dean;Student"), "reserved"),
        ("lots", "North,Dean", "north ,Staff", (3, "lot", "North"), "already in row 2"),
        ("lots", "South,", ",", (4, "lot", ""), "no name"),
        ("lots", "spaces", "spacs", (1, "", ""), 'is "spacs" meant'),
        ("lots", "permit_limit", "Spaces", (1, "Spaces", ""), "columns C and D"),
        ("buildings", "Student", "Studnet", (1, "Studnet", ""), 'did you mean "Student"'),
        ("buildings", "2,10,60", ",,", (3, "Dean", ""), "no headcount"),
        ("buildings", "2,10,60", "2,#REF!,60", (3, "Staff", "#REF!"), "spreadsheet error"),
        ("buildings", "60", "60\nLAW,1,1,1", (4, "building", "LAW"), "already in row 3"),
        ("distances", "South", "Soutth", (1, "Soutth", ""), 'did you mean "South"'),
        ("distances", "Law", "Laws", (3, "building", "Laws"), 'did you mean "Law"'),
        ("distances", "400", "-4", (3, "South", "-4"), "negative"),
        ("distances", "400", "inf", (3, "South", "inf"), "not a number"),
        ("distances", "400", "4000000", (3, "South", "4000000"), "too far"),
        ("distances", "400", "4 min", (3, "South", "4 min"), "these are times"),
        ("distances", "400", "400\nArts,1,2", (4, "building", "Arts"), "row 2"),
        ("distances", "\nLaw,300,400", "", (None, "", ""), '"Law" has no distances'),
    ],
)
def test_one_fault_is_one_problem_with_its_place_and_cause(table, old, new, place, cause):
    [problem] = problems_of(small, **{table: SMALL[table].replace(old, new)})
    assert places([problem]) == [(table, *place)]
    assert cause in problem.message


def test_an_ambiguous_number_names_both_readings():
    [problem] = problems_of(small, distances="building;North;South\nArts;1.250;2\nLaw;3;4")
    assert "1250 or 1.25" in problem.message


def test_totals_across_a_row_are_checked():
    problems = problems_of(
        small,
        lots="lot,Total,Dean,Staff\nNorth,46,5,40\nSouth,9,,9",
        buildings="building,Staff,Student,Total\nArts,1,2,3\nLaw,1,2,4",
    )
    assert places(problems) == [("lots", 2, "Total", "46"), ("buildings", 3, "Total", "4")]


def test_people_problems_name_an_unknown_building_once():
    people = "id,building,permit_type\n1,Art,Staff\n2,Art,Staff\n1,Law,Staff\n,Law,Staff\n5,Law,"
    assert places(problems_of(small, people=people)) == [
        ("people", 2, "building", "Art"),
        ("people", 4, "id", "1"),
        ("people", 5, "id", ""),
        ("people", 6, "permit_type", ""),
    ]


def test_coordinates_excuse_distances_and_faulty_ones_do_not_cascade():
    lots = "lot,permit_types,spaces,lat,lon\nNorth,Staff,4,49,-123\nNorth,Dean,4,49,-123"
    buildings = "building,Staff,lat,lon\nArts,1,49.001,-123"
    walk = small(lots=lots, buildings=buildings, distances=None).campus.walk("Arts", "North")
    assert walk == pytest.approx(111.2 * 1.35, abs=0.1)
    problems = problems_of(small, lots=lots.replace("49", "?", 1), buildings=buildings, distances=None)
    assert places(problems) == [("lots", 2, "lat", "?")]


def test_only_a_wholly_swapped_column_offers_the_swap():
    swapped = sheets_of(lots="lot,lat,lon\nA,-123,49\nB,-124,48", buildings="building,lat,lon\nC,49,-123")
    assert [problem.fix for problem in problems_of(merged, swapped)] == ["swap_coordinates"]
    campus = merged(swapped, swap_coordinates=True).campus
    assert campus.lots[0].location == campus.buildings[0].location == (49, -123)
    [problem] = problems_of(merged, sheets_of(lots="lot,lat,lon\nA,-123,49\nB,48,-124"))
    assert (problem.row, problem.fix) == (2, "")


def test_a_flood_of_problems_is_counted_and_hides_no_other_table():
    lots = "lot,spaces\n" + "\n".join(f"L{number},many" for number in range(350))
    problems = problems_of(merged, sheets_of(lots=lots, buildings="building\nA\nA"))
    assert [problem.table for problem in problems] == ["lots"] * 100 + ["buildings", ""]
    assert "250 more" in str(problems[-1])


def test_too_many_lots_are_refused():
    [problem] = problems_of(merged, sheets_of(lots="lot\n" + "\n".join(map(str, range(MAX_LOTS + 1)))))
    assert "1,500" in problem.message
