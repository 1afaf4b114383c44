"""The opening weeks, the whole campus on one day, and drivers who choose."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

from allocation.planning.checks.verify import violations
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.report import Report
from allocation.reports.sections import words
from tests.campuses import campus_of, shared_campus, shuffled, with_section, with_type
from tests.planning import by_the_book
from tests.planning.mixing.test_steadiness import invented

CEILING, OPENING = Options("ceiling"), Options("ceiling", opening_weeks=True)


def two_lots(rush=0.0):
    lots = [("North", "Staff", 200), ("South", "Staff", 100)]
    campus = campus_of([PermitType("Staff", show_up=0.7)], lots, {"Hall": {"Staff": 500}}, [100, 200])
    return replace(campus, swing=0.1, rush=rush)


def said(campus, plan):
    return " ".join(words.to_watch(Report(campus, plan)))


def test_the_usual_limits_are_risky_in_the_opening_weeks():
    plan = make_plan(campus := two_lots(0.1), CEILING)
    assert [result.limit for result in plan.sections] == [243, 120]
    assert plan_json(Report(campus, plan))["opening"]["worst_risk"] == pytest.approx(0.253, abs=0.0005)
    south = make_plan(with_section(campus, 0, spaces=0), CEILING)
    assert south.opening_risk == pytest.approx(0.220, abs=0.0005)
    assert "which are 10% busier, the worst risk is 25.3%" in said(campus, plan)
    assert "Hold the ceiling in the opening weeks" in said(campus, plan)


def test_limits_can_hold_in_the_opening_weeks_with_the_rest_released_afterwards():
    plan = make_plan(campus := two_lots(0.1), OPENING)
    assert [result.limit for result in plan.sections] == [222, 110]
    assert plan.worst_risk < 0.01 < 0.04 < plan.opening_risk <= 0.05
    assert f"About {243 + 120 - 222 - 110} more permits can be released then." in said(campus, plan)


@pytest.mark.seeds(5)
def test_where_rates_mix_every_section_holds_in_the_opening_weeks(seed):
    campus = replace(by_the_book.random_campus(seed, spaces=(40, 60, 90), people=(300, 400)), rush=0.15)
    campus = replace(
        campus, periods=(), sections=tuple(replace(s, permit_limit=None) for s in campus.sections)
    )
    plan, busier = make_plan(campus, OPENING), campus
    for each in campus.permit_types:
        busier = with_type(busier, each.name, show_up=each.show_up and min(each.show_up * 1.15, 1))
    risks = [
        by_the_book.risk(busier, s, r.holders) for s, r in zip(campus.sections, plan.sections, strict=True)
    ]
    assert plan.opening_risk == pytest.approx(max(risks), abs=1e-4)
    assert max(risks) < 0.0501


def test_the_checker_notices_limits_that_do_not_hold_in_the_opening_weeks():
    usual = make_plan(campus := two_lots(0.1), CEILING)
    faults = violations(campus, replace(usual, options=OPENING))
    assert "North (Staff) is over the risk ceiling in the opening weeks." in faults


@pytest.mark.parametrize(
    ("rush", "method", "lacking"), [(0, "ceiling", "rush"), (0.1, "equal-risk", "method")]
)
def test_the_option_says_when_it_has_no_effect(rush, method, lacking):
    plan = make_plan(two_lots(rush), Options(method, opening_weeks=True))
    assert plan.sections == make_plan(two_lots(rush), Options(method)).sections
    assert any("not held in the opening weeks" in each and lacking in each for each in plan.warnings)
    assert ("opening" in plan_json(Report(two_lots(rush), plan))) == bool(rush)


def test_the_whole_campus_overflows_more_often_than_any_section():
    lots = [(f"Lot {number}", "Staff", 50) for number in range(8)]
    campus = campus_of([PermitType("Staff", show_up=0.7)], lots, {"Hall": {"Staff": 900}}, range(1, 9))
    plan = make_plan(campus := replace(campus, swing=0.1), CEILING)
    permits, away = plan.sections[0].permits, np.zeros(200)
    for z in norm.ppf((np.arange(2000) + 0.5) / 2000):
        cars = binom.pmf(np.arange(permits + 1), permits, min(0.7 * (1 + 0.1 * z), 1))
        total, excess = np.ones(1), np.append(cars[:51].sum(), cars[51:])
        for _ in lots:
            total = np.convolve(total, excess)
        away[: len(total)] += total / 2000
    found = plan_json(Report(campus, plan))["whole_campus"]
    assert found["risk"] == pytest.approx(1 - away[0], abs=0.01)
    assert found["turned_away_on_a_bad_day"] == pytest.approx(np.searchsorted(away.cumsum(), 0.99), abs=2)
    assert "At least one lot overflows on" in said(campus, plan)
    assert not plan.free_choice


def test_staff_who_choose_turn_commuters_away_almost_daily():
    plan = make_plan(campus := shared_campus("free-choice"), CEILING)
    commuter, staff = plan_json(Report(campus, plan))["free_choice"]
    assert plan.worst_risk == pytest.approx(0.045, abs=0.001)
    assert (commuter["permit_type"], commuter["risk"] > 0.99, staff["risk"]) == ("Commuter", True, 0)
    assert commuter["turned_away"] == pytest.approx(110 * 0.75 + 180 * 0.45 - 100, abs=1)
    [warning] = plan.warnings
    assert "Enforce the lot or zone on each permit, or stop Staff from using Commuter spaces." in warning


def test_there_is_no_warning_where_staff_prefer_their_own_lot():
    campus = shared_campus("free-choice")
    plan = make_plan(replace(campus, distances=campus.distances[:, ::-1]), CEILING)
    assert (bool(plan.free_choice), plan.warnings) == (True, ())


def car_by_car(campus, plan, days):
    """For each type, the cars turned away on each day."""
    rng, away = random.Random(1), {row.permit_type: [] for row in plan.assignments}
    nearest = {
        row[:2]: [
            index
            for _, _, index in sorted(
                (campus.walk(row.building, s.lot), len(campus.users_of(s)), index)
                for index, s in enumerate(campus.sections)
                if row.permit_type in campus.users_of(s) and campus.walk(row.building, s.lot) < np.inf
            )
        ]
        for row in plan.assignments
    }
    for z in norm.ppf((np.arange(days) + 0.5) / days):
        free, refused = [section.spaces for section in campus.sections], Counter()
        cars = [
            (campus.type_by_name[row.permit_type].priority, rng.random(), row[:2])
            for row in plan.assignments
            for _ in range(row.users)
            if rng.random() < campus.rates[row.permit_type][0] * (1 + campus.swing * z)
        ]
        for _, _, group in sorted(cars):
            if (index := next((each for each in nearest[group] if free[each]), None)) is None:
                refused[group[1]] += 1
            else:
                free[index] -= 1
        for name in away:
            away[name].append(refused[name])
    return {name: np.array(each) for name, each in away.items()}


@pytest.mark.seeds(10)
@pytest.mark.slow
def test_free_choice_matches_following_each_car(seed):
    campus = replace(invented(seed), periods=(), people=())
    campus = with_type(campus, "Commuter", priority=2) if seed % 2 else campus  # they arrive among the staff
    plan = make_plan(campus, CEILING)
    away = car_by_car(campus, plan, 500)
    assert {each.permit_type for each in plan.free_choice} == set(away)
    for name, risk, cars, _ in plan.free_choice:
        assert risk == pytest.approx((away[name] > 0).mean(), abs=0.06)
        assert cars == pytest.approx(away[name].mean(), rel=0.1, abs=0.7)


def test_the_order_of_rows_changes_no_simulated_figure():
    campus = shared_campus("hierarchy")
    plans = [
        make_plan(each, Options("ceiling", 0.3)) for each in (campus, shuffled(campus, random.Random(3)))
    ]
    assert len({(plan.campus_risk, plan.bad_day, plan.free_choice) for plan in plans}) == 1


@pytest.mark.parametrize("options", [Options(rehouse=True), replace(OPENING, protect_holders=True)])
def test_nobody_is_told_to_hold_a_ceiling_that_the_holders_alone_pass(options):
    campus = replace(shared_campus("closure"), rush=0.2)
    sentences = said(campus, make_plan(campus, options))
    assert "To avoid that" not in sentences
    assert (
        "Protected holders or typed limits keep it over the ceiling." in sentences
    ) == options.opening_weeks
