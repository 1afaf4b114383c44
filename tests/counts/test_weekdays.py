"""Weekdays share their rates unless they clearly differ."""

from dataclasses import replace
from datetime import timedelta

import pytest

from allocation.counts.applying import with_learnt
from allocation.counts.days import DayChoices
from allocation.counts.learn import learn
from allocation.planning.inputs.campus import DAYS, Period
from allocation.planning.inputs.periods import with_its_equals
from allocation.reports.counts.proposal import Proposal
from tests.counts.calibration import true_risk
from tests.counts.simulator import MONDAY, WEEKDAY, with_odd_day, world

LOTS = {"North": (400, {"Staff": 400}), "South": (400, {"Student": 600})}


def with_friday(swing=0.1, **rates):
    friday = replace(WEEKDAY, name="Friday", days=("Fri",), rates={**WEEKDAY.rates, **rates})
    return world(LOTS, periods=[replace(WEEKDAY, days=DAYS[:4]), friday], swing=swing)


def learnt_from(simulated, weeks=8, campus=None, seed=0):
    campus = campus or simulated.as_typed(keep_periods=False)
    return learn(campus, simulated.counts(weeks, seed), simulated.issued)


def rates(learnt, name="Staff"):
    return [each.rates[name].value for each in learnt.periods]


@pytest.mark.slow
def test_equal_weekdays_do_not_hold_back_permits():
    assert 0.03 < true_risk(with_odd_day("Tue", 1), weeks=8, seeds=30) < 0.06


@pytest.mark.slow
@pytest.mark.parametrize("weeks", [2, 8])
def test_a_busy_tuesday_is_not_averaged_away(weeks):
    assert true_risk(with_odd_day("Tue", 1.2), weeks, seeds=30) < 0.08


@pytest.mark.seeds(60, passing=0.63)
@pytest.mark.slow
def test_a_weekday_that_was_seldom_counted_does_not_borrow_the_others_sureness(seed):
    simulated = with_friday()
    mondays = {("", MONDAY + timedelta(weeks=number)): False for number in range(2, 8)}
    campus = simulated.as_typed(keep_periods=False)
    learnt = learn(campus, simulated.counts(8, seed), simulated.issued, DayChoices(used=mondays))
    assert [each.rates["Staff"].days for each in learnt.periods] == [2] + [32] * 4
    assert learnt.periods[0].rates["Staff"].sureness == "Rough"


@pytest.mark.seeds(60, passing=0.62)
@pytest.mark.slow
def test_a_quiet_friday_keeps_its_own_rates_and_the_proposal_says_which_are_shared(seed):
    simulated = with_friday(Staff=0.5, Student=0.35)
    learnt = learnt_from(simulated, seed=seed)
    assert rates(learnt) == pytest.approx([0.72] * 4 + [0.5], abs=0.03)
    assert [each.rates["Staff"].days for each in learnt.periods] == [32] * 4 + [8]
    proposal = Proposal(simulated.as_typed(keep_periods=False), learnt)
    assert proposal.busiest()[0][0] == "Mon-Thu daytime"
    assert "together: Mon-Thu daytime. " in proposal.alike_sentence()


def test_types_that_differ_in_opposite_ways_do_not_cancel_out():
    learnt = learnt_from(with_friday(swing=0.05, Staff=0.57, Student=0.6))
    assert rates(learnt, "Student") == pytest.approx([0.5] * 4 + [0.6], abs=0.03)


@pytest.mark.seeds(60, passing=0.63)
@pytest.mark.slow
def test_learning_again_after_accepting_proposes_the_same_unless_a_day_is_renamed(seed):
    simulated = with_friday(Staff=0.5, Student=0.35)
    first = learnt_from(simulated, seed=seed)
    accepted = with_learnt(simulated.as_typed(keep_periods=False), first)
    assert rates(learnt_from(simulated, campus=accepted, seed=seed)) == rates(first)
    assert with_its_equals(accepted, "Monday day") == "Mon-Thu daytime"
    assert with_its_equals(accepted, "Friday day") == "Friday day"
    renamed = tuple(replace(p, name="Lab day") if p.days == ("Tue",) else p for p in accepted.periods)
    in_full = "Monday day, Lab day, Wednesday day and Thursday day alike"
    assert with_its_equals(replace(accepted, periods=renamed), "Lab day") == in_full
    again = learnt_from(simulated, campus=replace(accepted, periods=renamed), seed=seed)
    assert [each.rates["Staff"].days for each in again.periods] == [24, 8, 24, 24, 8]


@pytest.mark.seeds(60, passing=0.75)
@pytest.mark.slow
def test_three_weeks_and_the_offices_own_periods_are_never_pooled(seed):
    simulated = with_friday()
    assert len(set(rates(learnt_from(simulated, weeks=3, seed=seed)))) == 5
    own = tuple(Period(day, days=(day,), start=WEEKDAY.start, end=WEEKDAY.end) for day in DAYS[:5])
    learnt = learnt_from(simulated, campus=replace(simulated.as_typed(), periods=own), seed=seed)
    assert [each.rates["Staff"].days for each in learnt.periods] == [8] * 5
