"""Periods, turnout, swing and nearer lots by priority: the design's values, and a simulation of days."""

import random
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from allocation.planning.analysis import explain
from allocation.planning.checks.verify import violations
from allocation.planning.inputs.campus import Building, Campus, Lot, PermitType, Section
from allocation.planning.mixing.part import MixedPart
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.reports.sections.people import Explainer, outcomes
from tests.campuses import campus_of, shared_campus, westville, with_people, with_section
from tests.planning import brute_force, by_the_book
from tests.planning.admitting.test_methods import SHARED


def near(risk):
    return pytest.approx(risk, abs=0.001, rel=0.02)


@pytest.mark.parametrize(
    ("spaces", "holders", "swing", "risk"),
    [
        (300, {0.7: 413}, 0, 0.1097),
        (300, {0.7: 413}, 0.05, 0.2556),
        (300, {0.7: 413}, 0.10, 0.3560),
        (500, {0.9: 200, 0.45: 600}, 0, 0.00004),
        (500, {0.9: 200, 0.45: 600}, 0.10, 0.1309),
    ],
)
def test_the_risk_of_a_section(spaces, holders, swing, risk):
    types = [PermitType(str(rate), show_up=rate) for rate in holders]
    counts = {str(rate): count for rate, count in holders.items()}
    campus = campus_of(types, [("L", ";".join(counts), spaces)], {"H": counts}, [1])
    assert make_plan(replace(campus, swing=swing), Options()).worst_risk == pytest.approx(risk, abs=5e-5)


def test_westville_at_the_usual_swing():
    campus = replace(westville(), swing=0.1)
    paper, ceiling, equal = (make_plan(campus, Options(m)) for m in ("published", "ceiling", "equal-risk"))
    assert [paper.sections[index].limit for index in SHARED] == [218, 130, 146, 419]
    assert [round(paper.sections[index].risk, 3) for index in SHARED] == [0.300, 0.211, 0.241, 0.410]
    assert ([ceiling.sections[index].limit for index in SHARED], ceiling.waiting) == (
        [195, 119, 133, 366],
        100,
    )
    assert [equal.sections[index].limit for index in SHARED] == [219, 135, 150, 409]
    assert equal.worst_risk == pytest.approx(0.32, abs=0.01)
    assert paper.risk_with_swing is None
    assert make_plan(westville(), Options("published")).risk_with_swing == near(0.410)


@pytest.mark.parametrize(
    ("name", "walk"),
    [("hierarchy", 410_000), ("evening", 24_000), ("prairie", 10_364_000), ("commuter", 1_986_000)],
)
def test_everybody_fits_under_a_ceiling(name, walk):
    plan = make_plan(shared_campus(name), Options("ceiling"))
    assert (plan.waiting, plan.total_walk) == (0, pytest.approx(walk, rel=0.002))
    assert (plan.worst_risk <= 0.05, plan.walk_gap < 0.01) == (True, True)


def test_evening_permits_share_spaces_with_the_days():
    [result] = make_plan(shared_campus("evening"), Options("ceiling")).sections
    assert (round(result.risk, 4), result.period) == (0.0284, "Daytime")
    assert result.period_cars == pytest.approx((120 * 0.75, 120 * 0.7))


def test_two_identical_lots_get_about_equal_risks():
    assert round(make_plan(shared_campus("unequal"), Options()).worst_risk, 4) == 0.0091


@pytest.mark.parametrize(("by_priority", "faculty", "total"), [(False, 1500, 228_000), (True, 50, 229_200)])
def test_nearer_lots_by_priority(by_priority, faculty, total):
    plan = make_plan(shared_campus("priority"), Options(by_priority=by_priority))
    assert ({row.walk for row in plan.assignments if row.permit_type == "Faculty"}, plan.total_walk) == (
        {faculty},
        total,
    )


@pytest.mark.seeds(80)
def test_by_priority_matches_brute_force_where_no_rates_mix(seed):
    campus = with_people(brute_force.tiny_campus(seed), seed)
    lots, rng = [None, *campus.lot_index], random.Random(seed)
    campus = replace(campus, people=tuple(p._replace(current_lot=rng.choice(lots)) for p in campus.people))
    plan = make_plan(campus, options := Options("ceiling", 0.4, keep_current=seed % 2 == 1, by_priority=True))
    placed = {p: s for p, s in zip(campus.people, plan.placements.section, strict=True) if s >= 0}
    everyone = by_the_book.seatings(campus, list(placed), [0.4] * len(campus.sections))
    best = min(by_the_book.aims(campus, options, placed, seating) for seating in everyone)
    assert by_the_book.aims(campus, options, placed, placed.values()) == best


def whys(campus, options):
    report = Report(campus, make_plan(campus, options))
    explainer = Explainer(report)
    return [(row, explainer.why(row)) for row in outcomes(report)]


def test_somebody_passed_over_for_a_near_lot_is_told_why():
    campus = with_people(shared_campus("priority"))
    for row, why in whys(campus, Options()):
        is_told = (
            "behind them in the queue park in Near: the queue decides who gets a permit; lots are" in why
        )
        assert is_told == (row.person.permit_type == "Faculty")
    assert not any("behind them" in why for _, why in whys(campus, Options(by_priority=True)))


def test_by_priority_a_later_priority_in_a_near_lot_is_explained():
    types = [PermitType("First", reserved=True), PermitType("Second", reserved=True, priority=2, max_walk=50)]
    campus = campus_of(
        types, [("Near", "First;Second", 1), ("Far", "First", 1)], {"H": {"First": 1, "Second": 1}}, [10, 99]
    )
    [why] = [why for row, why in whys(with_people(campus), Options(by_priority=True)) if row.lot == "Far"]
    assert "Later priorities get such a lot only where they could not all be placed otherwise." in why


@pytest.mark.parametrize(
    "options", [Options("ceiling"), Options("ceiling", by_priority=True)], ids=["", "by priority"]
)
def test_a_nearer_lot_that_is_called_full_is_full(options):
    campus = shared_campus("prairie")
    plan = make_plan(campus, options)
    passed = {
        (index, row.permit_type)
        for row in plan.assignments
        for index in brute_force.choices(campus, *row[:2])
        if campus.walk(row.building, campus.sections[index].lot) < row.walk
    }
    assert len(passed) > 20
    for index, name in passed:
        holders = plan.sections[index].holders
        assert not by_the_book.fits(
            campus, campus.sections[index], {**holders, name: holders.get(name, 0) + 1}, 0.05
        )


def test_equal_risk_warns_where_a_low_ceiling_would_spare_long_walks():
    campus = shared_campus("spare")
    equal, ceiling = make_plan(campus, Options()), make_plan(campus, Options("ceiling"))
    assert (equal.total_walk, ceiling.total_walk, round(ceiling.worst_risk, 4)) == (146_000, 34_000, 0.0005)
    [warning] = equal.warnings
    people = sum(campus.demand.values())
    averages = f"{34_000 / people:.0f} m instead of {146_000 / people:.0f} m"
    assert f"1% would also place everybody, with an average walk of {averages}" in warning
    assert ceiling.warnings == make_plan(westville(), Options()).warnings == ()
    assert not make_plan(replace(campus, distances=np.array([[100.0, 105.0]])), Options()).warnings


def test_that_warning_counts_people_with_no_building_once_on_a_large_campus(monkeypatch):
    monkeypatch.setattr(MixedPart, "is_large", True)
    campus = Campus(
        permit_types=(PermitType("Staff", show_up=0.5, wanted=100), PermitType("Student", show_up=0.3)),
        lots=(Lot("Near"), Lot("Far")),
        sections=tuple(Section(lot, ("Staff", "Student"), 200) for lot in ("Near", "Far")),
        buildings=(Building("Hall", {"Staff": 100, "Student": 100}),),
        distances=np.array([[100.0, 1000.0]]),
    )
    # All 300 fit in Near, where they bring 130 cars to 200 spaces.
    [warning] = make_plan(campus, Options()).warnings
    assert "also place everybody, with an average walk of about 100 m" in warning


@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
@pytest.mark.slow
def test_a_simulation_of_days_agrees_with_the_stated_risks(method):
    campus, days, rng = shared_campus("commuter"), 60_000, np.random.default_rng(3)
    campus = replace(
        campus, sections=tuple(replace(s, spaces=round(s.spaces * 0.85)) for s in campus.sections)
    )
    plan, weather = make_plan(campus, Options(method, 0.1)), rng.standard_normal(days)
    assert plan.worst_risk > 0.04
    for section, result in zip(campus.sections, plan.sections, strict=True):
        if campus.is_reserved(section):
            continue
        factor = 1 + by_the_book.swing_of(campus, section) * weather
        cars = np.array(
            [
                sum(
                    rng.binomial(n, np.clip(q * factor, 0, 1))
                    for n, q in zip(result.holders.values(), rates, strict=True)
                )
                for rates in by_the_book.rates_by_period(campus, section, result.holders)
            ]
        )
        assert result.period_risks == pytest.approx((cars > section.spaces).mean(axis=1), abs=0.005)
        assert result.period_cars == pytest.approx(cars.mean(axis=1), rel=0.005, abs=0.05)
        worst = cars[[period.name for period in campus.periods].index(result.period)]
        assert result.risk == pytest.approx(max(result.period_risks), abs=1e-8)
        assert result.turned_away == pytest.approx(np.maximum(worst - section.spaces, 0).mean(), abs=0.15)
        assert result.parked == pytest.approx(np.minimum(worst, section.spaces).mean(), rel=0.005)


def test_the_checker_recomputes_every_risk():
    campus = shared_campus("evening")
    plan = make_plan(campus, Options("ceiling"))
    [result] = plan.sections
    for changes in {"risk": 0.0283}, {"period": "Evening"}, {"period_risks": (result.risk, 0.01)}:
        assert (
            "not its true ones"
            in violations(campus, replace(plan, sections=(replace(result, **changes),)))[0]
        )
    for other in (
        replace(campus, swing=0.05),
        with_section(campus, 0, turnout=1.01),
        replace(campus, periods=()),
    ):
        assert "not its true ones" in violations(other, plan)[0]


def test_the_checker_notices_a_light_permit_that_would_still_fit():
    campus = replace(
        shared_campus("evening"),
        buildings=(replace(shared_campus("evening").buildings[0], headcounts={"Day": 120, "Evening": 500}),),
    )
    plan = make_plan(campus, Options("ceiling"))
    assert (plan.waiting > 0, violations(campus, plan)) == (True, [])
    assert "has room" in violations(campus, replace(plan, options=Options("ceiling", 0.1)))[0]


def test_sensitivity_follows_periods_and_swing():
    campus = shared_campus("commuter")
    plan = make_plan(campus, Options("ceiling"))
    for index in explain.most_sensitive(campus, plan):
        lower, same, higher = (explain.shifted_risk(campus, plan, index, points) for points in (-5, 0, 5))
        assert lower < same == pytest.approx(plan.sections[index].risk) and same < higher
    evening = shared_campus("evening")
    scaled = replace(
        evening, periods=(replace(evening.periods[0], rates={"Day": 0.75, "Evening": 0.05 * 65 / 60}),)
    )
    assert explain.shifted_risk(evening, make_plan(evening, Options()), 0, 5) == pytest.approx(
        by_the_book.risk(scaled, evening.sections[0], {"Day": 120, "Evening": 120})
    )


@pytest.mark.parametrize("people", [25_000, 120_000])
def test_equal_risks_memory_follows_the_people_and_not_the_show_up_rate(people):
    lots = [(f"L{n}", "S", 200) for n in range(500)]
    campus = campus_of([PermitType("S", show_up=0.001)], lots, {"H": {"S": people}}, range(500))
    tracemalloc.start()
    plan = make_plan(campus, Options(), compare=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ({result.limit for result in plan.sections}, peak < 50e6) == ({max(200, people // 500)}, True)


def test_a_ceiling_that_a_wide_swing_never_reaches_leaves_nobody_waiting():
    """On 2.3% of days nobody comes at all, so no number of permits has a risk of 99%."""
    campus = campus_of([PermitType("S", show_up=0.8)], [("L", "S", 100)], {"H": {"S": 1000}}, [1])
    assert make_plan(replace(campus, swing=0.5), Options("ceiling", 0.99)).waiting == 0
