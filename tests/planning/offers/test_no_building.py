"""People with no building, and campuses with no walks at all."""

from dataclasses import replace

import numpy as np
import pytest

from allocation.planning.inputs.campus import NO_BUILDING, PermitType, Person
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, shared_campus, with_type

CEILING = Options("ceiling")


def test_their_walk_is_the_average_of_everybody_elses():
    plan = make_plan(shared_campus("anywhere"), CEILING)
    assert (plan.total_walk, plan.waiting) == (1150, 0)
    assert {row.building for row in plan.assignments if row.permit_type == "Student"} == {NO_BUILDING}


@pytest.mark.parametrize(("staff", "walks"), [(0, [200, 50, X]), (1, [100, X, X])])
def test_forbidden_pairs_are_left_out_and_empty_buildings_count_only_if_all_are(staff, walks):
    lots = [("A", "S", 1), ("B", "S", 1), ("C", "S", 1)]
    campus = campus_of([PermitType("S", True)], lots, {"H": {}, "K": {}}, [100, X, X, 300, 50, X])
    campus = replace(campus, people=(Person("0", NO_BUILDING, "S"), *[Person("1", "H", "S")] * staff))
    assert [campus.walk(NO_BUILDING, lot) for lot in "ABC"] == walks


def test_lots_and_the_number_wanted_are_enough():
    plan = make_plan(campus := shared_campus("lots-only"), CEILING)
    assert ([result.limit for result in plan.sections], plan.waiting, plan.total_walk) == ([243, 120], 137, 0)
    opening = make_plan(replace(campus, rush=0.1), replace(CEILING, opening_weeks=True))
    assert ([result.limit for result in opening.sections], opening.later_permits) == ([222, 110], 31)


@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
def test_with_room_to_spare_risks_are_even(method):
    north, south = make_plan(
        with_type(shared_campus("lots-only"), "Staff", wanted=350), Options(method)
    ).sections
    assert north.risk == pytest.approx(south.risk, rel=0.25)
    assert north.permits + south.permits == 350


def test_with_spaces_to_spare_lots_fill_in_proportion():
    plan = make_plan(with_type(shared_campus("lots-only"), "Staff", wanted=150), CEILING)
    assert [result.permits for result in plan.sections] == [100, 50]


def test_where_rates_mix_risks_are_even_too():
    types = [PermitType("A", show_up=0.8, wanted=200), PermitType("B", show_up=0.4, wanted=250)]
    campus = campus_of(types, [("N", "A;B", 200), ("S", "A;B", 90)], {}, np.zeros(0))
    north, south = (plan := make_plan(campus, CEILING)).sections
    assert (plan.waiting, north.risk) == (0, pytest.approx(south.risk, rel=0.6))
