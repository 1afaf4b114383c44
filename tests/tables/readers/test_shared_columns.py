"""A column of spaces whose heading names several permit types."""

import pytest

from tests.tables.helpers import small

TYPES = "permit_type,kind,show_up\nStaff,shared,0.7\nDay Student,shared,0.6\nEvening Student,shared,0.5"


def sections(lots, types=TYPES):
    tables = {"buildings": "building,Staff\nArts,5", "distances": "building,Gym\nArts,100"}
    campus = small(permit_types=types, lots=lots, **tables).campus
    return {frozenset(section.permit_types): section.spaces for section in campus.sections}


@pytest.mark.parametrize("joint", [" / ", " + ", " and ", "; ", " & "])
def test_it_is_one_section_for_them_all(joint):
    found = sections(f"Lot,Staff,Day Student{joint}Evening Student,Total\nGym,30,110,140")
    assert found == {frozenset({"Staff"}): 30, frozenset({"Day Student", "Evening Student"}): 110}


def test_a_type_with_a_slash_in_its_own_name_stays_one():
    types = f"{TYPES}\nFaculty,shared,0.7\nFaculty/Staff,shared,0.7"
    assert sections("Lot,Staff,Faculty/Staff\nGym,30,110", types) == {
        frozenset({"Staff"}): 30,
        frozenset({"Faculty/Staff"}): 110,
    }


def test_a_tick_under_it_admits_them_all():
    found = sections("Lot,Spaces,Staff,Day Student / Evening Student\nGym,140,no,yes")
    assert found == {frozenset({"Day Student", "Evening Student"}): 140}
