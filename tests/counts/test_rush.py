"""The opening rush, against terms whose true rush and trend are known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from allocation.counts.applying import with_learnt
from allocation.counts.days import DayChoices
from allocation.counts.learn import learn
from allocation.counts.readings import UNDATED_MONDAY
from tests.counts import public
from tests.counts.calibration import falling_term, opening_weeks
from tests.counts.simulator import MONDAY, WEEKDAY, world

LOTS = {"North": (400, {"Staff": 400}), "South": (600, {"Student": 600})}
STEADY = world(LOTS, periods=[WEEKDAY], swing=0.02)


def learnt_in(simulated, first_week, last_week, seed=0, term_starts=MONDAY):
    weeks = DayChoices(MONDAY + timedelta(weeks=first_week - 1), MONDAY + timedelta(weeks=last_week, days=-1))
    return learn(simulated.as_typed(), simulated.counts(13, seed), simulated.issued, weeks, term_starts)


def test_counted_opening_weeks_are_measured_against_the_learnt_rates():
    simulated = replace(STEADY, rush=0.2)
    learnt = learnt_in(simulated, 1, 12)
    assert (learnt.rush.value, learnt.rush.measured_on) == (
        pytest.approx(1.2 / (1 + 0.2 / 3) - 1, abs=0.01),
        20,
    )
    assert replace(learnt, rush=None) == learnt_in(simulated, 1, 12, term_starts=None)
    assert learnt_in(simulated, 1, 4).rush.value == pytest.approx(
        0, abs=0.002
    )  # the rates are those weeks' own


@pytest.mark.parametrize("first_week", [4, 5])
def test_a_clear_trend_is_followed_back_to_the_end_of_week_two(first_week):
    learnt = learnt_in(replace(STEADY, growth=-0.3), first_week, 13)
    middle = (7 * (first_week - 1) + 88) / 2
    true = (1 - 0.3 * (14 / 90 - 0.5)) / (1 - 0.3 * (middle / 90 - 0.5)) - 1
    assert (learnt.rush.value, learnt.rush.measured_on) == (pytest.approx(true, abs=0.02), 0)


def test_one_week_of_counts_takes_the_usual_trend():
    assert learnt_in(STEADY, 8, 8).rush.value == pytest.approx(0.0125 * (51 - 14) / 7, abs=0.002)


@pytest.mark.parametrize(("growth", "weeks"), [(0.3, (1, 13)), (0.3, (5, 13)), (0.3, (1, 1)), (-0.3, (1, 1))])
def test_the_rush_is_never_negative(growth, weeks):
    assert 0 <= learnt_in(replace(STEADY, growth=growth), *weeks).rush.value < 0.002


def test_a_campus_keeps_its_rush_where_none_can_be_learnt():
    campus = replace(STEADY.as_typed(), rush=0.07)
    for start, term_starts in (MONDAY, None), (UNDATED_MONDAY, MONDAY), (MONDAY, MONDAY + timedelta(365)):
        learnt = learn(campus, STEADY.counts(1, 0, start), STEADY.issued, None, term_starts)
        assert with_learnt(campus, learnt).rush == 0.07
        assert not term_starts or learnt.rush.why_not


@pytest.mark.slow
def test_the_rush_brings_a_falling_terms_opening_weeks_back_to_the_stated_risk():
    _, *pairs = zip(*(opening_weeks(*falling_term(0.0125, seed)) for seed in range(30)), strict=True)
    without, with_rush = (passed / days for days, passed in np.sum(pairs, axis=1))
    assert without > 0.12
    assert 0.03 < with_rush < 0.09


def test_the_rush_makes_clevelands_opening_weeks_safer():
    _, *pairs = opening_weeks(*public.cleveland())
    without, with_rush = (passed / days for days, passed in pairs)
    assert with_rush <= 0.11 < without
