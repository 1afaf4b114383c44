"""Which days are left out, and the drift from a plan."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from allocation.counts.days import DayChoices, Reason, screen
from allocation.counts.drift import drift
from allocation.counts.usage import days_of, usage, usual_week
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.counts.simulator import MONDAY, WEEKDAY, awkward_world, series, world

ONE_LOT = world({"A": (100, {"Staff": 120})})
SHAPE = [20, 40, 60, 80, 70, 60, 50, 30]  # from 08:00


def on(number):
    return MONDAY + timedelta(number)


def screened(days, per_hour=1, **choices):
    """`days` gives each one's readings from 08:00 on, by its number."""
    first = (MONDAY - date(1970, 1, 1)).days
    minutes = [
        (first + n) * 1440 + 480 + at * 60 // per_hour for n, cars in days.items() for at in range(len(cars))
    ]
    counts = series("A", minutes, np.concatenate(list(days.values())), 100)
    return screen(ONE_LOT.as_typed(), [counts], ONE_LOT.issued, DayChoices(**choices))


def left_out(counted):
    return [((each.day - MONDAY).days, each.lot, each.reason) for each in counted.left_out]


def test_holidays_and_a_stuck_sensor_are_listed_and_can_be_put_back():
    simulated = awkward_world(swing=0.05)
    given = simulated.as_typed(), simulated.counts(8, 0), simulated.issued
    stuck = [(day, "East", Reason.STUCK) for day in range(15, 19)]
    assert left_out(screen(*given, DayChoices())) == [(7, "", Reason.QUIET), *stuck, (31, "", Reason.QUIET)]
    used = {
        ("", on(7)): True,
        ("East", on(15)): True,
        ("", on(16)): True,
        ("", on(2)): False,
        ("West", on(3)): False,
    }
    assert left_out(screen(*given, DayChoices(on(1), on(52), used))) == [
        (0, "", Reason.OUTSIDE_TERM),
        (2, "", Reason.BY_USER),
        (3, "West", Reason.BY_USER),
        *stuck[1:],
        (31, "", Reason.QUIET),
        (53, "", Reason.OUTSIDE_TERM),
    ]


def test_one_closed_lot_is_no_holiday():
    simulated = awkward_world(swing=0.05, holidays=frozenset(), stuck={})
    north, *others = simulated.counts(4, 0)
    closed = np.where(north.minutes // 1440 == north.minutes[0] // 1440, 0, north.cars)
    counted = screen(
        simulated.as_typed(), [replace(north, cars=closed), *others], simulated.issued, DayChoices()
    )
    assert left_out(counted) == [(0, "North", Reason.CLOSED)]


def test_types_counted_apart_in_a_lot_that_has_since_closed_were_not_full():
    simulated = world({"A": (900, {"Staff": 300, "Student": 300})}, by_type=frozenset("A"))
    closed = replace(simulated.truth, sections=(replace(simulated.truth.sections[0], spaces=0),))
    used = usage(screen(closed, simulated.counts(1, 0), simulated.issued, DayChoices()), 0)
    assert (used.days, used.full_days) == (5, 0)


def test_one_bad_reading_is_no_peak():
    assert [day.cars for day in days_of(screened({0: [50, 99, 52, 60, 61, 62]}, per_hour=3), 0)] == [61]


def test_impossible_readings_are_skipped_and_many_spoil_the_day():
    counted = screened({0: SHAPE, 7: [-30, *SHAPE[1:]], 14: [500, 500, 500, *SHAPE[3:]]})
    assert left_out(counted) == [(7, "A", Reason.SOME_IMPOSSIBLE), (14, "A", Reason.IMPOSSIBLE)]
    assert counted.peaks(WEEKDAY).cars.tolist() == [80, 80]


def test_a_day_counted_only_at_quiet_hours_has_no_peak():
    counted = screened({0: SHAPE, 7: SHAPE, 14: SHAPE[:2]})
    assert ([day.cars for day in days_of(counted, 0)], counted.left_out) == ([80, 80, None], [])


def test_a_lot_that_stays_full_or_empty_is_not_stuck():
    counted = screened({0: SHAPE, 5: [3] * 8, 7: [100] * 8, 12: [3] * 8, 14: SHAPE})
    assert counted.left_out == []
    used = usage(counted, 0)
    assert (used.days, used.full_days, used.usual_peak, used.highest) == (5, 1, 80, 100)
    week = usual_week(counted, 0)
    assert (week[0, 11], week[5, 8], np.isfinite(week).sum()) == pytest.approx((2.6 / 3, 0.03, 16))


@pytest.mark.seeds(60, passing=0.83)
@pytest.mark.slow
def test_lots_that_depart_from_the_plan_are_flagged(seed):
    lots = {name: (300, {"Staff": 330}) for name in ("Same", "Up", "Down")}
    planned = world(lots).truth
    planned = replace(planned, sections=tuple(replace(s, permit_limit=330) for s in planned.sections))
    plan, since = make_plan(planned, Options()), world(lots, turnouts={"Up": 1.15, "Down": 0.8})
    counted = screen(planned, since.counts(8, seed), since.issued, DayChoices())
    found = {each.lot: each for each in drift(planned, plan, counted, on(14))}
    verdicts = [("Up", "Busier than planned"), ("Down", "Quieter than planned"), ("Same", "As planned")]
    assert [(lot, each.verdict) for lot, each in found.items()] == verdicts
    assert (found["Same"].days, found["Same"].predicted) == (30, pytest.approx(330 * 0.72, abs=0.5))
    assert {each.verdict for each in drift(planned, plan, counted, on(51))} == {"Too few days"}


@pytest.mark.seeds(60, passing=0.87)
@pytest.mark.slow
def test_a_plan_without_periods_is_not_compared_with_weekends(seed):
    weekend = replace(WEEKDAY, name="Weekend", days=("Sat", "Sun"), rates={"Staff": 0.1})
    simulated = world({"A": (400, {"Staff": 330})}, periods=[WEEKDAY, weekend])
    planned = replace(simulated.truth, periods=())
    counted = screen(planned, simulated.counts(4, seed), simulated.issued, DayChoices())
    [found] = drift(planned, make_plan(planned, Options()), counted, MONDAY)
    assert (found.days, found.verdict) == (20, "As planned")
