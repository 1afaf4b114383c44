"""How each lot was used: its days, and its usual week."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from allocation.counts.days import Counted, Reason
from allocation.counts.hours import means_by, weekday
from allocation.counts.readings import date_of, day_number
from allocation.planning.inputs.campus import Floats


class Day(NamedTuple):
    day: date
    cars: float | None  # its peak; None where the busy hours have no possible count
    spaces: float | None
    full: bool
    reason: Reason
    lacks_permits: bool = False


@dataclass(frozen=True)
class Usage:
    """Of the days that are used."""

    spaces: float
    days: int
    left_out: int  # within the dates of term
    usual_peak: float | None  # the median of weekdays, or of weekends if only those were counted
    highest: float | None
    full_days: int
    without_permits: int = 0  # of `days`: their cars are shown, but teach nothing

    @property
    def with_permits(self) -> int:
        return self.days - self.without_permits


def usage(counted: Counted, series: int) -> Usage:
    daily = counted.daily.only(counted.daily.series == series)
    used = daily.only(counted.reasons_of(daily) == Reason.USED)
    weekdays = used.cars[weekday(used.day) < 5]
    return Usage(
        spaces=counted.series[series].spaces,
        days=len(used),
        left_out=int((counted.reasons[counted.days.series == series] > Reason.OUTSIDE_TERM).sum()),
        usual_peak=float(np.median(weekdays if len(weekdays) else used.cars)) if len(used) else None,
        highest=float(used.cars.max()) if len(used) else None,
        full_days=int(used.full.sum()),
        without_permits=int(np.isin(used.day, list(map(day_number, counted.without_permits))).sum()),
    )


def days_of(counted: Counted, series: int) -> list[Day]:
    """Every day with a reading, in order."""
    daily, rows = counted.daily.only(counted.daily.series == series), counted.days.series == series
    columns = daily.cars.tolist(), daily.spaces.tolist(), daily.full.tolist()
    peaks = dict(zip(daily.day.tolist(), zip(*columns, strict=True), strict=True))
    days, unknown = [], set(counted.without_permits)
    for day, reason in zip(counted.days.day[rows].tolist(), counted.reasons[rows].tolist(), strict=True):
        cars, spaces, full = peaks.get(day, (None, None, False))
        days.append(Day(date_of(day), cars, spaces, full, Reason(reason), date_of(day) in unknown))
    return days


def usual_week(counted: Counted, series: int) -> Floats:
    """Weekdays × hours: the average share of the spaces taken, or NaN where it was never counted."""
    hours = counted.hours.only(counted.hours.series == series)
    hour = hours.minute_of_week // 60
    shares = means_by(hour, hours.cars / hours.spaces, 7 * 24)
    return np.where(np.bincount(hour, minlength=7 * 24) > 0, shares, np.nan).reshape(7, 24)
