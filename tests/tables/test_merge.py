import numpy as np
import pytest

from allocation.planning.inputs.campus import Lot, PermitType, Person, Point, Section
from tests.tables.helpers import contents, merged, problems_of, sheets_of, small

PEOPLE = (
    "id,building,permit_type,rank,current_lot,pinned_lot,pin_reason\n"
    "a,Arts,Staff,1,North,North,Knee\nb,Law,Student,2,South,,"
)


@pytest.fixture
def base():
    return small(people=PEOPLE).campus


def update(base, remove_missing=False, **texts):
    return merged(sheets_of(**texts), base, remove_missing=remove_missing).campus


def test_the_base_is_left_alone(base):
    update(base, True, buildings="building,Staff\nArts,9", distances="building,North\nArts,1")
    assert contents(base) == contents(small(people=PEOPLE).campus)


def test_names_keep_their_spelling_and_absent_columns_their_values(base):
    campus = update(
        base,
        permit_types="permit_type,priority\nSTAFF,3",
        lots="lot,permit_types,spaces\nnorth,staff,41",
        buildings="building,Staff\narts,21",
        distances="building,south\nlaw,401",
        people="id,rank\nA,7",
    )
    assert campus.permit_types[1] == PermitType("Staff", False, 0.8, 3)
    assert campus.sections == (base.sections[0], Section("North", ("Staff",), 41, 45), base.sections[2])
    assert campus.buildings[0].headcounts == {"Dean": 1, "Staff": 21, "Student": 30}
    assert campus.distances.tolist() == [[100, 200], [300, 401]]
    assert campus.people == (
        Person("a", "Arts", "Staff", "", "", 7, "North", "North", "Knee"),
        base.people[1],
    )


def test_a_list_of_coordinates_leaves_sections_alone(base):
    campus = update(base, True, lots="lot,lat,lon\nNorth,1,2\nSouth,,\nEast,3,4")
    assert campus.lots == (Lot("North", Point(1, 2)), Lot("South"), Lot("East", Point(3, 4)))
    assert campus.sections == base.sections
    assert np.isnan(campus.distances[:, 2]).all()


def test_a_capacity_without_types_needs_a_lot_with_one_section(base):
    assert update(base, lots="lot,spaces\nSouth,91").sections[2] == Section("South", ("Staff", "Student"), 91)
    assert "2 sections" in problems_of(update, base, lots="lot,spaces\nNorth,50")[0].message


def test_types_and_capacities_can_arrive_in_either_order():
    files = ["lot,spaces\nNorth,40", "lot,permit_types\nNorth,Staff"]
    for first, second in (files, files[::-1]):
        assert update(update(None, lots=first), lots=second).sections == (Section("North", ("Staff",), 40),)


def test_a_new_section_beside_an_unlisted_one_is_pointed_out(base):
    [warning] = merged(sheets_of(lots="lot,permit_types,spaces\nSouth,Staff,90"), base).warnings
    assert "South (Staff + Student)" in warning


def test_a_dash_removes_that_types_section(base):
    assert update(base, lots="lot,Dean,Student\nNorth,-,7").sections == (
        *base.sections[1:],
        Section("North", ("Student",), 7),
    )


def test_a_removed_lot_takes_its_sections_distances_and_pins(base):
    campus = update(base, True, lots="lot\nSouth")
    assert campus.sections == base.sections[2:]
    assert campus.distances.tolist() == [[200], [400]]
    assert campus.people == (Person("a", "Arts", "Staff", rank=1), base.people[1])


def test_a_removed_building_takes_its_people(base):
    campus = update(base, True, buildings="building\nLaw")
    assert (campus.people, campus.distances.tolist()) == (base.people[1:], [[300, 400]])


def test_a_removed_type_leaves_no_trace(base):
    campus = update(base, True, permit_types="permit_type\nStudent")
    assert campus.sections == (Section("South", ("Student",), 90),)
    assert campus.buildings[0].headcounts == {"Student": 30}
    assert campus.people == base.people[1:]


def test_a_change_of_kind_may_not_mix_an_existing_section(base):
    [problem] = problems_of(update, base, permit_types="permit_type,kind\nStaff,reserved\nDean,shared")[1:]
    assert problem.value == "South (Staff + Student)"


def test_named_types_are_created_unless_they_look_misspelt(base):
    imported = merged(sheets_of(lots="lot,permit_types\nA,Zone A\nB,Zone B"), base)
    assert imported.campus.permit_types[3:] == (PermitType("Zone A"), PermitType("Zone B"))
    assert '"Zone A", "Zone B"' in imported.warnings[0]
    assert 'did you mean "Staff"' in problems_of(update, base, lots="lot,permit_types\nA,Staf")[0].message


def test_duplicates_can_be_numbered_and_importing_again_adds_none():
    sheets = sheets_of(buildings="building,lat,lon\nHall,1,1\nHall,2,2\nHall (2),3,3\n,4,4\n,5,5")
    assert [problem.fix for problem in problems_of(merged, sheets)] == ["number_duplicates"] * 3
    campus = merged(sheets, number_duplicates=True).campus
    assert list(campus.building_index) == [
        "Hall",
        "Hall (3)",
        "Hall (2)",
        "Unnamed building",
        "Unnamed building (2)",
    ]
    assert merged(sheets, campus, number_duplicates=True).campus.buildings == campus.buildings


def test_a_file_in_another_unit_is_converted_to_the_campuss(base):
    campus = update(base, campus="unit\nft", distances="building,North\nArts,1000")
    assert (campus.unit, campus.distances[0].tolist()) == ("m", [pytest.approx(304.8), 200])
