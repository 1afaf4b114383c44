"""A rerun changes nothing, and who gets the nearer lots does not change who gets a permit."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from allocation.planning.inputs.campus import Period, PermitType, Person
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, shared_campus, with_people


def invented(seed):
    """A hierarchy with evening permits. Some lots have two sections, some are in zones, and most campuses are short."""
    rng = random.Random(seed)
    names, size = ["Faculty", "Staff", "Commuter", "Evening"], rng.choice([1, 1, 3])
    uses = [("Staff",), ("Commuter",), (), ("Staff",)]
    types = [
        PermitType(name, show_up=round(rng.uniform(0.4, 0.8), 2), priority=number, also_uses=also)
        for number, (name, also) in enumerate(zip(names, uses, strict=True), 1)
    ]
    lots = [
        (f"Lot {number}", name, rng.randint(20, 100) * size)
        for number in range(rng.randint(3, 8))
        for name in rng.sample(names[:3], rng.choice([1, 1, 2]))
    ]
    each = sum(lot[2] for lot in lots) * rng.choice([1.2, 1.8, 2.2]) / 16
    buildings = {f"B{number}": {n: round(each * rng.uniform(0.4, 1.6)) for n in names} for number in range(4)}
    walks = [rng.choice([X, *range(50, 1200, 37)]) for _ in range(4 * len({lot[0] for lot in lots}))]
    campus = with_people(campus_of(types, lots, buildings, walks), seed)
    zones = rng.choice([[""], [""], ["", "Green", "Red"]])
    evening = Period("Evening", {"Faculty": 0.12, "Staff": 0.1, "Commuter": 0.15})
    return replace(
        campus,
        sections=tuple(replace(section, permit_zone=rng.choice(zones)) for section in campus.sections),
        periods=rng.choice([(), (Period("Day", {"Evening": 0.04}), evening)]),
        swing=rng.choice([0, 0.1]),
    )


def published(campus, plan):
    zones = Zones(campus)
    return replace(campus, people=tuple(map(zones.holding, campus.people, plan.placements.section)))


def admitted(plan):
    return [section >= 0 for section in plan.placements.section]


def walks_by_priority(campus, plan):
    walks = Counter()
    for row in plan.assignments:
        walks[campus.type_by_name[row.permit_type].priority] += row.users * row.walk
    return [round(walks[priority], 3) for priority in sorted(walks)]


def rerun(campus, plan, **options):
    return make_plan(
        published(campus, plan), replace(plan.options, keep_current=True, **options), compare=False
    )


def test_a_just_published_campus_keeps_every_permit_and_lot():
    campus = shared_campus("rerun")
    plan = make_plan(campus, Options("ceiling", keep_current=True))
    assert (plan.moved, plan.lost) == (0, 0)
    assert published(campus, plan).people == campus.people


@pytest.mark.seeds(40, always=[99, 123])
@pytest.mark.slow
def test_a_rerun_moves_nobody_and_takes_no_permit(seed):
    campus = invented(seed)
    options = Options("equal-risk" if seed % 5 == 4 else "ceiling", by_priority=seed % 7 == 1)
    again = rerun(campus, make_plan(campus, options, compare=False))
    assert (again.moved, again.lost) == (0, 0)


def test_a_rerun_keeps_the_lots_suggested_within_zones():
    campus = invented(13)
    first = make_plan(campus, Options("ceiling"), compare=False)
    assert Zones(campus)
    assert published(campus, rerun(campus, first)).people == published(campus, first).people


@pytest.mark.parametrize("count", [1, 30])
def test_a_new_applicant_of_the_first_priority_still_goes_ahead_of_holders(count):
    campus = shared_campus("same-people")
    campus = published(campus, make_plan(campus, Options("ceiling"), compare=False))
    new = tuple(Person(f"new-{number}", "B04", "Faculty") for number in range(count))
    plan = make_plan(replace(campus, people=campus.people + new), Options("ceiling", keep_current=True))
    assert all(admitted(plan)[-count:])
    assert plan.lost


def test_nearer_lots_by_priority_go_to_the_same_people():
    campus = shared_campus("same-people")
    plain, ranked = (make_plan(campus, Options("ceiling", by_priority=each)) for each in (False, True))
    assert admitted(ranked) == admitted(plain)
    assert walks_by_priority(campus, ranked)[0] < walks_by_priority(campus, plain)[0]


@pytest.mark.seeds(10)
@pytest.mark.slow
def test_who_gets_the_nearer_lots_never_changes_who_gets_a_permit(seed):
    campus = invented(seed)
    plain, ranked = (
        make_plan(campus, Options("ceiling", by_priority=b), compare=False) for b in (False, True)
    )
    assert admitted(ranked) == admitted(plain)
    assert walks_by_priority(campus, ranked) <= walks_by_priority(campus, plain)
