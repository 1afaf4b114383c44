"""The checker must notice each way a plan can be wrong."""

from dataclasses import replace

import pytest

from allocation.planning.checks.verify import violations
from allocation.planning.plan import Options, Waiting
from allocation.planning.planner import make_plan
from tests.campuses import X, westville, with_demand, with_people, with_section, with_type


@pytest.fixture(scope="module")
def plan():
    return make_plan(westville(), Options("published"))


def with_first_row(plan, field="assignments", **changes):
    rows = getattr(plan, field)
    return replace(plan, **{field: (rows[0]._replace(**changes), *rows[1:])})


def found(campus, plan):
    return "\n".join(violations(campus, plan))


def test_a_sound_plan_passes(plan):
    assert violations(westville(), plan) == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"users": 500}, "is over its limit"),
        ({"users": 1}, "do not add up"),
        ({"users": 1.5}, "sends 1.5 people"),
        ({"walk": 1.0}, "not 1."),
        ({"section": 9}, "have no section"),
        ({"permit_type": "Unreserved"}, "does not accept"),
    ],
)
def test_notices_a_wrong_assignment(plan, changes, message):
    assert message in found(westville(), with_first_row(plan, **changes))


def test_notices_broken_rules(plan):
    forbidden = westville()
    forbidden.distances[:, 0] = X
    assert "Lot 1 is forbidden" in found(forbidden, plan)
    assert "too far" in found(with_type(westville(), "Reserved", max_walk=100), plan)
    assert "Lot 2 (Reserved) may not be oversold" in found(with_section(westville(), 2, spaces=100), plan)
    assert "ignores its typed limit" in found(with_section(westville(), 1, permit_limit=200), plan)
    assert "is not filled" in found(with_section(westville(), 1, spaces=300), plan)
    assert "over the risk ceiling" in found(westville(), replace(plan, options=Options("ceiling")))


def test_notices_a_wrong_comparison(plan):
    assert "other people" in found(westville(), with_first_row(plan, "without_reserved", users=999))
    assert "other permits per lot" in found(
        westville(), with_first_row(plan, "without_reserved", lot="Lot 6")
    )


def test_notices_people_waiting_beside_an_empty_space():
    campus = with_demand(westville(), Unreserved=0.5)
    plan = replace(make_plan(campus, Options()), waitlist=(Waiting("Building 1", "Unreserved", 1, "full"),))
    assert "has room" in found(campus, plan)


def test_notices_named_people_who_differ_from_the_counts():
    campus = with_people(westville())
    plan = make_plan(campus, Options())
    wrong = replace(plan.placements, section=(-1, *plan.placements.section[1:]))
    assert "named people" in found(campus, replace(plan, placements=wrong))
