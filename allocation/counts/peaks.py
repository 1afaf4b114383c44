"""A period's figure for a day is its peak."""

from dataclasses import dataclass

import numpy as np

from allocation.counts.hours import Hours, Rows, highest_by, means_by, runs
from allocation.planning.inputs.campus import DAYS, MINUTES_A_DAY, Campus, Flags, Floats, Period

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
PARTS = {"day": (7 * 60, 17 * 60), "evening": (17 * 60, 22 * 60), "night": (22 * 60, 7 * 60)}
WHOLE_DAY = Period("Any day", days=DAYS, start=0, end=0)
NEAR_THE_PEAK = 0.8  # an hour that usually has this share of the busiest hour's cars can stand for it


@dataclass(frozen=True, eq=False)
class Peaks(Rows):
    """A period that runs past midnight belongs to the day on which it starts."""

    cars: Floats
    spaces: Floats
    full: Flags  # so at least that many came


def is_timed(period: Period) -> bool:
    return bool(period.days) and period.start is not None


def periods_to_fit(campus: Campus) -> tuple[Period, ...]:
    """The campus's own that have days and times; without any, each weekday's day, evening and night."""
    return tuple(filter(is_timed, campus.periods)) or proposed_periods()


def proposed_periods() -> tuple[Period, ...]:
    return tuple(
        Period(f"{name} {part}", days=(day,), start=start, end=end)
        for day, name in zip(DAYS, WEEKDAYS, strict=True)
        for part, (start, end) in PARTS.items()
    )


def minutes_in(period: Period) -> Flags:
    """For each minute of the week."""
    start = period.start or 0
    minutes = np.arange(((period.end or 0) - start - 1) % MINUTES_A_DAY + 1) + start
    inside = np.zeros(7 * MINUTES_A_DAY, dtype=bool)
    for day in period.days:
        inside[(DAYS.index(day) * MINUTES_A_DAY + minutes) % len(inside)] = True
    return inside


def peaks(hours: Hours, period: Period) -> Peaks:
    """Without the days that were counted only at quiet hours, whose highest count is no peak."""
    hours = hours.only(np.flatnonzero(minutes_in(period)[hours.minute_of_week]))
    day = hours.day - (hours.minute < (period.start or 0))
    days = runs(hours.series, day)
    cars, spaces, full, is_near = (
        np.maximum.reduceat(column, days.first)
        for column in (hours.cars, hours.spaces, hours.full, _near_the_peak(hours))
    )
    return Peaks(hours.series[days.first], day[days.first], cars, spaces, full).only(is_near)


def _near_the_peak(hours: Hours) -> Flags:
    size = int(hours.series.max(initial=0)) + 1
    slot = hours.series * 24 + hours.minute // 60
    usual, seen = means_by(slot, hours.cars)[slot], np.bincount(slot)[slot].astype(float)
    # An hour that was seldom counted says too little to be called the busiest.
    is_regular = 2 * seen >= highest_by(hours.series, seen, size)[hours.series]
    busiest = highest_by(hours.series, usual * is_regular, size)[hours.series]
    return hours.full | (usual >= NEAR_THE_PEAK * busiest)
