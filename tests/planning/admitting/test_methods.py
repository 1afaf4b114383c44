"""Equal risk and the ceiling: the model's values, its definitions by brute force, and the edges."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import METHODS, Options, PlanningError
from allocation.planning.planner import make_plan
from allocation.planning.waiting import wait_reason
from tests.campuses import X, campus_of, mixed, shuffled, westville, with_demand, with_section, with_type
from tests.planning import brute_force

SHARED = [1, 4, 6, 9]  # Westville's shared sections


def test_westville_at_equal_risk():
    plan = make_plan(westville(), Options("equal-risk"))
    assert [plan.sections[index].limit for index in SHARED] == [219, 133, 148, 413]
    assert (plan.waiting, round(plan.worst_risk, 3)) == (0, 0.112)
    assert (plan.total_walk, plan.walk_without_reserved) == (227_300, 208_730)


def test_westville_under_a_ceiling():
    plan = make_plan(westville(), Options("ceiling", 0.05))
    assert [plan.sections[index].limit for index in SHARED] == [215, 130, 145, 407]
    assert (plan.waiting, round(plan.worst_risk, 3), plan.total_walk) == (16, 0.049, 224_545)
    assert [group.users for group in plan.waitlist] == [2, 1, 1, 1, 1, 3, 1, 1, 1, 1, 2, 1]


@pytest.mark.parametrize(("method", "placed"), [("equal-risk", [3, 184, 528]), ("ceiling", [3, 184, 423])])
@pytest.mark.slow
def test_the_mixed_campus(method, placed):
    """test_mixing holds the 423 against a MILP. The limits are those of the sections with one rate."""
    campus = mixed()
    plan = make_plan(campus, Options(method))
    limits = [
        r.limit for s, r in zip(campus.sections, plan.sections, strict=True) if len(s.permit_types) == 1
    ]
    assert method != "ceiling" or limits == [41, 6, 102, 11, 15, 50, 11, 3, 74, 58, 9]
    assert placed == [
        sum(
            row.users for row in plan.assignments if campus.type_by_name[row.permit_type].priority <= priority
        )
        for priority in (1, 2, 3)
    ]


@pytest.mark.parametrize("method", ["equal-risk", "ceiling"])
@pytest.mark.seeds(120)
@pytest.mark.slow
def test_limits_queue_and_walk_match_brute_force(seed, method):
    campus = brute_force.tiny_campus(seed)
    plan = make_plan(campus, Options(method, 0.25))
    limits = (
        brute_force.ceiling_limits(campus, 0.25)
        if method == "ceiling"
        else brute_force.equal_risk_limits(campus)
    )
    assert [section.limit for section in plan.sections] == limits

    queue = brute_force.headcount_queue(campus)
    people = [queue[place] for place in brute_force.admitted(campus, queue, limits)]
    assert {group[:2]: group.users for group in plan.waitlist} == Counter(queue) - Counter(people)
    walks = (
        brute_force.walk_of(campus, people, lots) for lots in brute_force.seatings(campus, people, limits)
    )
    assert plan.total_walk == min(walks)


@pytest.mark.slow
def test_a_simulation_agrees_with_the_reported_load():
    campus, days, rng = (
        with_section(mixed(), 4, spaces=90, permit_limit=170),
        100_000,
        np.random.default_rng(7),
    )
    plan = make_plan(campus, Options())
    assert any(len(result.holders) > 1 and 0.05 < result.risk < 0.95 for result in plan.sections)
    for section, result in zip(campus.sections, plan.sections, strict=True):
        cars = np.zeros(days)
        for name, count in result.holders.items():
            cars += rng.binomial(count, campus.type_by_name[name].show_up or 1, days)
        assert result.risk == pytest.approx((cars > section.spaces).mean(), abs=0.006)
        assert result.turned_away == pytest.approx(np.maximum(cars - section.spaces, 0).mean(), abs=0.06)
        assert result.parked == pytest.approx(np.minimum(cars, section.spaces).mean(), abs=0.06)


def by_names(campus, plan):
    def named(rows):
        return [
            (*row[:3], row.section is not None and campus.sections[row.section].key, row.users)
            for row in rows
        ]

    results = {section.key: result for section, result in zip(campus.sections, plan.sections, strict=True)}
    return results, named(plan.assignments), named(plan.without_reserved), plan.waitlist


@pytest.mark.parametrize(
    ("campus", "method"),
    [*((westville(), m) for m in METHODS), (mixed(), "equal-risk"), (mixed(), "ceiling")],
)
@pytest.mark.slow
def test_shuffled_rows_give_the_same_plan(campus, method):
    campus = replace(campus, distances=campus.distances.round(-2))  # many ties
    expected = by_names(campus, make_plan(campus, Options(method)))
    for seed in range(3):
        other = shuffled(campus, random.Random(seed))
        assert by_names(other, make_plan(other, Options(method))) == expected


def test_each_waiting_group_has_its_true_reason():
    campus = campus_of(
        [PermitType("A", show_up=0.5, max_walk=100), PermitType("Visitor", show_up=0.5)],
        [("Open", "A", 2, 2), ("Shut", "Visitor", 0)],
        {"Barred": {"A": 1}, "Near": {"A": 3, "Visitor": 1}, "Remote": {"A": 1}},
        [[X, 1], [100, 1], [101, 1]],
    )
    assert [wait_reason(campus, group) for group in make_plan(campus, Options()).waitlist] == [
        "Every lot that accepts A permits is forbidden for Barred.",
        "No more permits fit where they may park.",
        "No lot has spaces for Visitor permits.",
        "No lot that they may use is within the longest walk for A permits (100 m).",
    ]


@pytest.mark.parametrize("method", METHODS)
def test_no_demand_and_no_spaces_are_answers(method):
    nobody = make_plan(with_demand(westville(), Reserved=0, Unreserved=0), Options(method))
    assert (nobody.placed, nobody.waiting, nobody.warnings[0][:6]) == (0, 0, "Nobody")
    closed = replace(westville(), sections=tuple(replace(s, spaces=0) for s in westville().sections))
    plan = make_plan(closed, Options(method))
    assert (plan.placed, plan.waiting, {group.cause for group in plan.waitlist}) == (0, 1290, {"no-section"})


def test_when_everyone_always_comes():
    campus = with_type(westville(), "Unreserved", show_up=1.0)
    assert make_plan(campus, Options("ceiling", 0.5)).waiting == 913 - 670
    plan = make_plan(campus, Options())
    assert (plan.waiting, plan.worst_risk, plan.turned_away) == (0, 1, 913 - 670)
    for index in SHARED:
        assert plan.sections[index].limit == pytest.approx(campus.sections[index].spaces * 913 / 670, abs=1.5)


def test_an_unreachable_building_waits():
    campus = westville()
    campus.distances[8] = X
    waitlist = make_plan(campus, Options()).waitlist
    assert [group[1:] for group in waitlist] == [
        ("Reserved", 11, "forbidden"),
        ("Unreserved", 31, "forbidden"),
    ]
    with pytest.raises(PlanningError, match="forbidden for Building 9"):
        make_plan(campus, Options("published"))


@pytest.mark.parametrize("method", METHODS)
def test_demand_at_twenty_times_supply(method):
    plan = make_plan(with_demand(westville(), Reserved=20, Unreserved=20), Options(method))
    assert plan.placed == 377 + (897 if method == "ceiling" else 913 * 20)
    assert any("overflow on most days. The ceiling method" in w for w in plan.warnings) == (
        method != "ceiling"
    )


def test_risks_too_small_for_a_float_are_still_evened_out():
    types = [PermitType("S", show_up=0.1)]
    campus = campus_of(types, [("A", "S", 5000), ("B", "S", 5000)], {"H": {"S": 10_100}}, [1, 2])
    assert [section.limit for section in make_plan(campus, Options()).sections] == [5050, 5050]


def test_a_ceiling_of_zero_oversells_nothing():
    assert make_plan(westville(), Options("ceiling", 0)).placed == 1047


def test_a_typed_limit_may_not_oversell_reserved_spaces():
    with pytest.raises(PlanningError, match="may not exceed its 40 spaces"):
        make_plan(with_section(westville(), 0, permit_limit=41), Options())
