import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import PermitType, Person
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, shared_campus, shuffled, with_section

STAFF, STUDENT = PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.5)
DEAN, CHAIR = PermitType("Dean", reserved=True), PermitType("Chair", reserved=True)


def one_building(types, sections, **wanted):
    lots = {section[0] for section in sections}
    return campus_of(types, sections, {"Hall": wanted or {types[0].name: 1}}, [100] * len(lots))


def split(found):
    return [dict(section.holders) for section in found.sections]


def risk_of(spaces, staff, students=0):
    cars = np.convolve(binom.pmf(range(staff + 1), staff, 0.8), binom.pmf(range(students + 1), students, 0.5))
    return cars[spaces + 1 :].sum()


def test_with_no_permits_out_there_is_no_today():
    assert today_of(one_building([STAFF], [("A", "Staff", 9)]), {("A", "Staff"): 0}) is None


def test_risks_are_true_and_waiting_goes_by_type():
    campus = one_building([STAFF, DEAN], [("A", "Staff", 100), ("A", "Dean", 5)], Staff=130, Dean=4)
    found = today_of(campus, {("A", "Staff"): 120, ("A", "Dean"): 6})
    assert [section.risk for section in found.sections] == pytest.approx([binom.sf(100, 120, 0.8), 1])
    assert (found.waiting, found.total_walk, found.is_split_assumed) == (10, None, False)


def test_the_split_of_the_plan_that_issued_the_permits_outlasts_new_rates_but_not_new_spaces():
    campus = one_building([STAFF, STUDENT], [("A", "Staff", 20), ("A", "Staff;Student", 20)], Staff=44)
    plan = make_plan(campus, Options())
    held = replace(plan.sections[0], holders={"Staff": 24}), replace(plan.sections[1], holders={"Staff": 20})
    plan, permits = replace(plan, sections=held), {("A", "Staff"): 44}
    learnt = today_of(with_section(campus, 0, turnout=1.1), permits, campus, plan)
    assert learnt.worst_risk == pytest.approx(binom.sf(20, 24, 0.88))
    narrower = with_section(with_section(campus, 0, spaces=19), 1, spaces=19)
    assert split(today_of(narrower, permits, campus, plan)) == [{"Staff": 22}] * 2


@pytest.mark.parametrize(
    ("spaces", "staff", "students"), [((9, 14), 17, 11), ((12, 7), 13, 9), ((6, 16), 19, 7)]
)
def test_two_types_make_room_for_each_other(spaces, staff, students):
    types = [STAFF, STUDENT, PermitType("Guest", show_up=0.5)]
    campus = one_building(types, [("A", "Staff;Student", spaces[0]), ("A", "Staff;Student;Guest", spaces[1])])
    least = min(
        max(risk_of(spaces[0], m, n), risk_of(spaces[1], staff - m, students - n))
        for m in range(staff + 1)
        for n in range(students + 1)
    )
    found = today_of(campus, {("A", "Staff"): staff, ("A", "Student"): students})
    assert found.worst_risk == pytest.approx(least, abs=1e-5)


@pytest.mark.seeds(6)
def test_a_type_with_two_sections_is_spread_where_the_worst_risk_is_least(seed):
    rng = random.Random(seed)
    own, common = rng.randint(4, 60), rng.randint(20, 90)
    students = rng.randint(5, common)
    staff = round((own + common - students / 2) / 0.8 * rng.uniform(0.9, 1))
    campus = one_building([STAFF, STUDENT], [("A", "Staff", own), ("A", "Staff;Student", common)])
    found = today_of(campus, {("A", "Staff"): staff, ("A", "Student"): students})
    least = min(max(risk_of(own, n), risk_of(common, staff - n, students)) for n in range(staff + 1))
    assert found.worst_risk == pytest.approx(least, abs=1e-5)
    assert (found.out, found.is_split_assumed) == ({"Staff": staff, "Student": students}, True)


def test_a_hierarchy_opens_other_sections_to_todays_permits():
    types = [replace(STAFF, also_uses=("Student",)), STUDENT]
    found = today_of(one_building(types, [("A", "Staff", 30), ("A", "Student", 30)]), {("A", "Staff"): 70})
    assert split(found) == [{"Staff": 35}, {"Staff": 35}]


def test_reserved_and_typed_sections_fill_to_their_limits_first():
    sections = [
        ("A", "Staff", 10, 14),
        ("A", "Staff;Student", 90),
        ("B", "Dean", 10),
        ("B", "Dean;Chair", 10),
    ]
    campus = one_building([STAFF, STUDENT, DEAN, CHAIR], sections)
    found = today_of(campus, {("A", "Staff"): 20, ("B", "Dean"): 11, ("B", "Chair"): 9})
    assert split(found) == [{"Staff": 14}, {"Staff": 6}, {"Dean": 10}, {"Dean": 1, "Chair": 9}]
    assert found.worst_risk == pytest.approx(binom.sf(10, 14, 0.8))


def test_a_zone_has_one_risk_and_takes_the_holders_of_its_closed_lot():
    campus = one_building([STAFF], [("A", "Staff", 40), ("B", "Staff", 60), ("C", "Staff", 0)])
    for index in range(3):
        campus = with_section(campus, index, permit_zone="North")
    found = today_of(campus, {("A", "Staff"): 100, ("B", "Staff"): 10, ("C", "Staff"): 10})
    assert [section.risk for section in found.sections] == pytest.approx([binom.sf(100, 120, 0.8)] * 2 + [0])
    assert (found.strays, found.out, found.is_split_assumed) == ((), {"Staff": 120}, False)


def test_permits_with_no_spaces_are_counted_but_run_no_risk():
    campus = one_building([STAFF, DEAN], [("A", "Staff", 9), ("B", "Dean", 2)], Staff=8)
    found = today_of(campus, {("A", "Staff"): 3, ("B", "Staff"): 4})
    assert (found.strays, found.waiting, found.worst_risk) == ((("B", "Staff", 4),), 1, 0)


def test_the_walk_is_that_of_holders_whose_pair_is_allowed():
    campus = campus_of(
        [STAFF], [("A", "Staff", 9), ("B", "Staff", 9)], {"Arts": {}, "Law": {}}, [100, 400, X, 70]
    )
    held = [("Arts", "A"), ("Arts", "B"), ("Law", "B"), ("Law", "A"), ("Law", None)]
    people = (Person(str(n), building, "Staff", current_lot=lot) for n, (building, lot) in enumerate(held))
    campus = replace(campus, people=tuple(people))
    found = today_of(campus, held_by_people(campus))
    assert (found.total_walk, found.walkers, found.average_walk, found.waiting) == (570, 3, 190, 1)


@pytest.mark.slow
def test_a_rerun_shows_no_change_and_row_order_changes_nothing():
    campus = shared_campus("prairie")
    plan, permits = make_plan(campus, Options("ceiling")), Counter()
    for row in plan.assignments:
        permits[row.lot, row.permit_type] += row.users
    again = today_of(campus, permits, campus, plan)
    assert split(again) == [result.holders for result in plan.sections]
    assert [section.risk for section in again.sections] == [result.risk for result in plan.sections]

    more = {key: count + 3 for key, count in permits.items()}
    found = [today_of(each, more, campus, plan) for each in (campus, shuffled(campus, random.Random(1)))]
    first, second = ({(s.lot, frozenset(s.permit_types)): s.holders for s in each.sections} for each in found)
    assert first == second
