"""Zones, hierarchies, set-aside spaces, shuttles and accessible types."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.stats import binom

from allocation.planning.analysis.explain import most_sensitive, shifted_risk, trade_off
from allocation.planning.checks.verify import violations
from allocation.planning.inputs.campus import Lot, Period, PermitType
from allocation.planning.inputs.pins import pin_obstacle
from allocation.planning.inputs.whatif import CloseLot, ScaleDemand
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing import milp
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, shared_campus, shuffled, with_people, with_type
from tests.planning import by_the_book
from tests.planning import zones_by_the_book as book
from tests.planning.mixing.test_mixing import seating_of

CEILING = Options("ceiling")
SPACES, WALKS = [60, 110, 140, 160, 70, 330, 40, 30], range(100, 500, 50)


def without_zones(campus):
    return replace(campus, sections=tuple(replace(s, permit_zone="") for s in campus.sections))


def zoned_prairie():
    """Zones by the first letter of the lot. The garage has a section in each of two."""
    campus, zones = shared_campus("prairie"), {"A": "Staff", "C": "Commuter", "R": "Resident"}

    def zone(section):
        if "Commuter" not in section.permit_types and "Faculty/Staff" in section.permit_types:
            return "Staff"
        return zones.get(section.lot[0], "") if section.spaces > 200 else ""

    return replace(
        campus, sections=tuple(replace(s, permit_zone=zone(s)) for s in campus.sections), swing=0.1
    )


def holding(campus, plan):
    lots = [campus.sections[index].lot if index >= 0 else None for index in plan.placements.section]
    return replace(
        campus, people=tuple(p._replace(current_lot=lot) for p, lot in zip(campus.people, lots, strict=True))
    )


def assert_pooled_risks(campus, plan):
    for pool, indexes in book.pools(campus):
        holders = sum((Counter(plan.sections[index].holders) for index in indexes), Counter())
        risk = pytest.approx(by_the_book.risk(campus, pool, holders), abs=0.001)
        assert [plan.sections[index].risk for index in indexes] == [risk] * len(indexes)


def options_for(seed, method="ceiling"):
    rng = random.Random(seed)
    return Options(method, rng.choice([0.1, 0.3]), rng.random() < 0.5, by_priority=rng.random() < 0.5)


def test_a_zone_leaves_29_waiting_against_80_lot_by_lot():
    campus = shared_campus("zone")
    plan = make_plan(campus, CEILING)
    assert (plan.waiting, make_plan(without_zones(campus), CEILING).waiting) == (29, 80)
    assert [result.risk for result in plan.sections] == [pytest.approx(binom.sf(940, 1221, 0.75))] * 8
    assert [result.limit for result in plan.sections] == [78, 143, 182, 208, 91, 428, 52, 39]
    assert plan.total_walk == np.dot([78, 143, 182, 208, 91, 428, 52, 39], WALKS)
    cars = np.arange(1222)
    assert plan.turned_away == pytest.approx(binom.pmf(cars, 1221, 0.75) @ (cars - 940).clip(0))


def test_a_zones_sensitivity_and_trade_off_are_those_of_its_spaces_together():
    plan = make_plan(campus := shared_campus("zone"), CEILING)
    [section] = most_sensitive(campus, plan)
    assert shifted_risk(campus, plan, section, 2.5) == pytest.approx(binom.sf(940, 1221, 0.775))
    most = max(n for n in range(940, 1250) if binom.sf(940, n, 0.75) <= 0.01)
    assert (0.01, most, 1250 - most) in trade_off(campus, plan)


def test_closing_one_lot_leaves_the_rest_of_its_zone_pooled():
    plan = make_plan(CloseLot("L5").apply(shared_campus("zone")), CEILING)
    assert plan.placed == max(n for n in range(610, 900) if binom.sf(610, n, 0.75) <= 0.05)
    assert (plan.sections[5].permits, plan.sections[5].risk) == (0, 0)


def test_a_lot_takes_only_its_share_when_the_others_are_too_far():
    plan = make_plan(with_type(shared_campus("zone"), "Gold", max_walk=200), CEILING)
    assert plan.placed == 78 + 143 + 182


@pytest.mark.parametrize("swing", [0, 0.1])
def test_equal_risk_treats_a_zone_as_one_lot(swing):
    lots = [(f"L{n}", "S", spaces, None, None, None, "Gold") for n, spaces in enumerate(SPACES)]
    types, people = [PermitType("S", show_up=0.75)], {"Hall": {"S": 1500}}
    zoned = campus_of(types, [*lots, ("Other", "S", 200)], people, [*WALKS, 10])
    merged = campus_of(types, [("Gold", "S", 940), ("Other", "S", 200)], people, [100, 10])
    *gold, other = make_plan(replace(zoned, swing=swing), Options()).sections
    as_one, alone = make_plan(replace(merged, swing=swing), Options()).sections
    assert (gold[0].risk, other) == (as_one.risk, alone)
    assert [result.permits for result in gold] == pytest.approx(
        np.array(SPACES) * as_one.permits / 940, abs=1
    )


def test_a_pin_gets_its_own_lot_and_then_its_zone():
    lots = [
        ("Near", "R", 1, None, None, None, "Gold"),
        ("Far", "R", 2, None, None, None, "gold"),
        ("Out", "R", 5),
    ]
    campus = with_people(campus_of([PermitType("R", reserved=True)], lots, {"H": {"R": 5}}, [10, 90, 5]))
    pins = [None, "Near", "Near", "Far", "Far"]
    campus = replace(
        campus, people=tuple(p._replace(pinned_lot=lot) for p, lot in zip(campus.people, pins, strict=True))
    )
    assert make_plan(campus, Options()).placements.section == (2, 0, 1, 1, 2)
    plan = make_plan(replace(campus, people=campus.people[:4]), Options())
    assert (plan.placements.section, plan.warnings) == ((2, 0, 1, 1), ())


@pytest.mark.seeds(60)
@pytest.mark.slow
def test_with_one_rate_the_queue_moves_and_walks_match_brute_force(seed):
    campus, options = book.random_campus(seed, one_rate=True), options_for(seed)
    plan, limits = make_plan(campus, options), book.shared_limits(campus, options.max_risk)
    assert [result.limit for result in plan.sections] == limits
    people = book.admitted(campus, options, choices := partial(book.open_to, campus), limits)
    seating = seating_of(campus, plan, people)
    assert book.aims(campus, options, people, seating) == min(
        book.aims(campus, options, people, each)
        for each in book.seatings(campus, people, choices, options.max_risk, limits)
    )
    assert plan.moved == book.moves(campus, people, seating)
    assert_pooled_risks(campus, plan)


@pytest.mark.seeds(40)
@pytest.mark.slow
def test_with_mixed_rates_the_queue_is_served_as_if_each_zone_were_one_lot(seed):
    campus, options = book.random_campus(seed, in_reach=True), options_for(seed)
    plan = make_plan(campus, options)
    people = book.admitted(campus, options, partial(book.open_to, campus))
    seating = seating_of(campus, plan, people)
    assert all(
        by_the_book.fits(campus, *each, options.max_risk)
        for each in book.pooled_mixes(campus, people, seating)
    )
    assert plan.moved == book.moves(campus, people, seating)
    assert_pooled_risks(campus, plan)


@pytest.mark.seeds(20)
@pytest.mark.slow
def test_equal_risk_places_everybody_at_nearly_the_least_worst_risk_of_the_zones(seed):
    campus = book.random_campus(seed, in_reach=True, one_rate=seed % 2)
    options = replace(options_for(seed, "equal-risk"), keep_current=False, max_risk=1)
    people = book.admitted(campus, options, choices := partial(book.open_to, campus))

    def worst(seating):
        mixes = book.pooled_mixes(campus, people, seating)
        return max(
            (by_the_book.risk(campus, *each) for each in mixes if each[0].permit_limit is None), default=0
        )

    seating = seating_of(campus, plan := make_plan(campus, options), people)
    least = min(map(worst, book.seatings(campus, people, choices, 1)))
    assert worst(seating) == pytest.approx(least, abs=0.001, rel=0.02)
    assert_pooled_risks(campus, plan)


@pytest.mark.parametrize("is_searched", [True, False], ids=["searched", "only rounded"])
@pytest.mark.seeds(8)
@pytest.mark.slow
def test_no_lot_takes_more_than_its_share_and_nobody_waits_beside_room(seed, is_searched, monkeypatch):
    monkeypatch.setattr(milp, "MOST_ARCS", milp.MOST_ARCS * is_searched)
    campus = book.random_campus(seed, spaces=(40, 60, 90), people=(300, 600), in_reach=seed % 2)
    plan = make_plan(campus, CEILING)
    assert_pooled_risks(campus, plan)
    for pool, indexes in book.pools(campus):
        holders = sum((Counter(plan.sections[index].holders) for index in indexes), Counter())
        assert by_the_book.fits(campus, pool, holders, 0.05)
        for index in indexes:
            times = 0.95 * pool.spaces / campus.sections[index].spaces
            everywhere = {name: int(n * times) for name, n in plan.sections[index].holders.items()}
            assert by_the_book.fits(campus, pool, everywhere, 0.05)
        for group in plan.waitlist:
            if set(indexes) <= set(book.open_to(campus, group)):
                assert not by_the_book.fits(campus, pool, holders + Counter([group.permit_type]), 0.05 - 1e-4)


def test_evening_holders_are_sent_to_the_near_lot_that_day_holders_cannot_all_have():
    types = [PermitType("Day", show_up=0.8), PermitType("Evening", show_up=0.8)]
    lots = [(name, "Day;Evening", 100, None, None, None, "Gold") for name in ("Near", "Far")]
    campus = campus_of(types, lots, {"Hall": {"Day": 230, "Evening": 100}}, [50, 500])
    periods = Period("Day", {"Evening": 0}), Period("Evening", {"Day": 0})
    near, far = make_plan(replace(campus, periods=periods), CEILING).sections
    limit = max(n for n in range(200, 300) if binom.sf(200, n, 0.8) <= 0.05)
    assert near.holders == {"Day": pytest.approx(limit / 2, abs=1.5), "Evening": 100}
    assert far.holders == {"Day": 230 - near.holders["Day"]}


@pytest.mark.slow
def test_a_zoned_campus_walks_within_one_percent_of_a_linear_program():
    """The program has exact shares, and weighs a permit by the zone's true limit for its type alone."""
    rng, rates = np.random.default_rng(3), {"A": 0.8, "B": 0.45}
    spaces, walks = rng.integers(80, 300, 6), rng.integers(50, 900, (10, 6))
    lots = [(f"L{n}", "A;B", int(size), None, None, None, "XY"[n % 2]) for n, size in enumerate(spaces)]
    counts = rng.integers(40, 100, (10, 2))
    buildings = {f"H{n}": dict(zip(rates, map(int, row), strict=True)) for n, row in enumerate(counts)}
    plan = make_plan(
        campus_of([PermitType(n, show_up=q) for n, q in rates.items()], lots, buildings, walks), CEILING
    )
    pooled = [spaces[n % 2 :: 2].sum() for n in range(6)]
    alone = [
        [max(n for n in range(s, 4 * s) if binom.sf(s, n, q) <= 0.05) for s in pooled] for q in rates.values()
    ]
    best = linprog(
        np.repeat(walks, 2, axis=0).ravel(),
        A_ub=np.hstack([np.diag(1 / np.array(each)) for each in alone] * 10),
        b_ub=spaces / pooled,
        A_eq=np.kron(np.eye(20), np.ones(6)),
        b_eq=counts.ravel(),
    )
    assert (plan.waiting, plan.total_walk) == (0, pytest.approx(best.fun, rel=0.01))


@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
@pytest.mark.slow
def test_a_zoned_renewal_moves_nobody_and_row_order_changes_nothing(method):
    campus = ScaleDemand(25).apply(zoned_prairie())
    campus = holding(campus, first := make_plan(campus, Options(method), compare=False))
    plan = make_plan(campus, options := Options(method, keep_current=True), compare=False)
    assert (plan.moved, plan.lost) == (0, 0)
    assert plan.average_walk < 1.01 * first.average_walk
    other = shuffled(campus, random.Random(1))
    assert set(holding(other, make_plan(other, options, compare=False)).people) == set(
        holding(campus, plan).people
    )


def test_moving_within_a_zone_is_no_move():
    campus = with_people(ScaleDemand(-50).apply(shared_campus("zone")))
    campus = replace(campus, people=tuple(person._replace(current_lot="L7") for person in campus.people))
    plan = make_plan(campus, replace(CEILING, keep_current=True))
    assert ([result.permits for result in plan.sections], plan.moved) == ([78, 143, 182, 208, 14, 0, 0, 0], 0)


def test_the_checker_notices_a_zones_risk_taken_lot_by_lot():
    campus = shared_campus("zone")
    faults = violations(campus, make_plan(without_zones(campus), CEILING))
    assert "The risks reported for Gold zone (Gold) are not its true ones." in faults
    assert "People in Hall wait although L7 (Gold) has room." in faults


@pytest.mark.seeds(20)
@pytest.mark.slow
def test_a_hierarchy_plans_as_the_same_types_ticked_lot_by_lot(seed):
    campus, options = without_zones(book.random_campus(seed)), options_for(seed)
    ticked = replace(
        campus,
        permit_types=tuple(replace(each, also_uses=()) for each in campus.permit_types),
        sections=tuple(replace(s, permit_types=tuple(book.users(campus, s) or "V")) for s in campus.sections),
    )
    plan, other = make_plan(campus, options), make_plan(ticked, options)
    assert (plan.waitlist, plan.total_walk) == (other.waitlist, other.total_walk)


def test_a_hierarchy_follows_chains_one_way():
    types = [
        PermitType(name, show_up=1, also_uses=below)
        for name, below in [("Faculty", ("Staff",)), ("Staff", ("Commuter",)), ("Commuter", ())]
    ]
    lots = [("Top", "Faculty", 9), ("Bottom", "Commuter", 5)]
    campus = campus_of(types, lots, {"Hall": {"Faculty": 12, "Commuter": 9}}, [10, 20])
    plan = make_plan(with_type(campus, "Commuter", priority=2), CEILING)
    assert [result.holders for result in plan.sections] == [{"Faculty": 9}, {"Faculty": 3, "Commuter": 2}]
    with pytest.raises(PlanningError, match=r"several types share Bottom \(Commuter\)"):
        make_plan(campus, Options("published"))


@pytest.mark.parametrize("method", ["ceiling", "equal-risk", "published"])
def test_no_plan_fills_set_aside_spaces(method):
    types = [PermitType("Staff", show_up=0.7), PermitType("Visitor", reserved=True, set_aside=True)]
    lots, people = [("Main", "Staff", 100), ("Main", "Visitor", 80)], {"Hall": {"Staff": 140, "Visitor": 5}}
    plan = make_plan(campus_of(types, lots, people, [10]), Options(method))
    alone = make_plan(campus_of(types[:1], lots[:1], {"Hall": {"Staff": 140}}, [10]), Options(method))
    assert (plan.sections[0], plan.psi, plan.waitlist) == (alone.sections[0], alone.psi, alone.waitlist)
    assert (plan.sections[1].limit, plan.sections[1].permits) == (0, 0)
    assert "The headcounts for Visitor were left out, since those spaces are set aside." in plan.warnings


@pytest.mark.parametrize(("unit", "trip"), [("m", 800), ("ft", 800 / 0.3048)])
def test_a_shuttle_caps_every_trip_but_a_forbidden_one(unit, trip):
    people = {name: {"S": 1} for name in ("Near", "Far", "Unknown", "Barred")}
    campus = campus_of([PermitType("S", show_up=1)], [("Remote", "S", 9)], people, [300, 9000, math.nan, X])
    plan = make_plan(replace(campus, unit=unit, lots=(Lot("Remote", shuttle_minutes=10),)), CEILING)
    assert {row.building: row.walk for row in plan.assignments} == pytest.approx(
        {"Near": 300, "Far": trip, "Unknown": trip}
    )
    assert [(group.building, group.cause) for group in plan.waitlist] == [("Barred", "forbidden")]


@pytest.mark.parametrize("rate", [1, 0.9], ids=["one rate", "mixed"])
def test_accessible_holders_come_first_for_near_spaces(rate):
    types = [PermitType("ADA", show_up=rate, priority=2), PermitType("Staff", show_up=1)]
    lots = [("Near", "ADA;Staff", 5), ("Far", "ADA;Staff", 5)]
    campus = campus_of(types, lots, {"Arts": {"ADA": 5}, "Law": {"Staff": 5}}, [50, 250, 10, 900])
    assert make_plan(campus, CEILING).sections[0].holders == {"Staff": 5}
    for options in CEILING, replace(CEILING, by_priority=True):
        assert make_plan(with_type(campus, "ADA", accessible=True), options).sections[0].holders == {"ADA": 5}


@pytest.mark.parametrize("rate", [1, 0.9], ids=["one rate", "mixed"])
@pytest.mark.parametrize("second", ["Green", ""])
@pytest.mark.parametrize("option", ["keep_current", "protect_holders"])
def test_a_holder_of_a_lot_in_two_zones_keeps_the_one_that_they_hold(option, second, rate):
    types = [PermitType("Staff", show_up=1), PermitType("Student", show_up=rate)]
    lots = [
        ("Garage", "Staff", 2, None, None, None, "Gold"),
        ("Garage", "Staff;Student", 2, None, None, None, second),
        ("Near", "Staff", 2, None, None, None, "Gold"),
    ]
    campus = with_people(campus_of(types, lots, {"Hall": {"Staff": 2}}, [500, 10]))
    people = tuple(map(Zones(campus).holding, campus.people, [0, 1]))
    assert [person.current_zone for person in people] == ["Gold", second or "(no zone)"]
    options = replace(CEILING, **{option: True})
    plan = make_plan(replace(campus, people=people), options)
    assert (plan.placements.section, plan.moved) == ((2, 1), 0)
    by_lot = tuple(person._replace(current_zone="") for person in people)
    assert make_plan(replace(campus, people=by_lot), options).placements.section == (2, 2)


@pytest.mark.parametrize("walks", [(X, math.nan), (math.nan, X), (900, math.nan)])
def test_a_pin_is_not_refused_while_a_walk_to_its_zone_is_unknown(walks):
    lots = [(name, "S", 5, None, None, None, "Gold") for name in ("East", "West")]
    campus = campus_of([PermitType("S", show_up=0.7, max_walk=500)], lots, {"H": {"S": 1}}, walks)
    assert pin_obstacle(campus, "H", "S", "West") == ""
