"""Which days are normal enough to learn from, and why the others are left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allocation.counts.hours import Hours, Rows, Tally, highest_by, hourly, means_by, medians, runs, weekday
from allocation.counts.peaks import WEEKDAYS, WHOLE_DAY, Peaks, peaks
from allocation.counts.permits import Permits, permits_behind
from allocation.counts.readings import FIRST_REAL_DATE, UNDATED_MONDAY, Issued, Series, date_of, day_number
from allocation.counts.stuck import stuck_hours, usual_cars
from allocation.planning.campus import Campus, Flags, Floats, Ints, Period

QUIET = 0.75  # of the campus's usual cars on that weekday
CLOSED = 0.25  # of one lot's
WORTH_JUDGING = 0.25  # of the busiest weekday's cars; with fewer, a handful makes a day look odd
SPOILT = 0.25  # the share of impossible readings beyond which the day's others are not believed
FOR_ALL, FOR_THE_LOT = 1, 2


class Reason(IntEnum):
    USED = 0
    OUTSIDE_TERM = 1
    BY_USER = 2
    QUIET = 3
    STUCK = 4
    IMPOSSIBLE = 5
    CLOSED = 6
    SOME_IMPOSSIBLE = 7  # only those readings are left out


REASONS = {
    Reason.OUTSIDE_TERM: "Outside the dates of term",
    Reason.BY_USER: "Left out by your office",
    Reason.QUIET: "The whole campus was quiet",
    Reason.STUCK: "The sensor was stuck",
    Reason.IMPOSSIBLE: "Impossible counts: below zero, or far over the spaces",
    Reason.CLOSED: "Almost empty, as if closed",
    Reason.SOME_IMPOSSIBLE: "A few impossible counts were skipped; the rest of the day is used",
}
CAMPUS_WIDE = (Reason.OUTSIDE_TERM, Reason.QUIET)


@dataclass(frozen=True)
class Choices:
    """What the user has said. The dates of term prevail, but do not apply to a survey without dates."""

    first: date | None = None
    last: date | None = None
    # By lot, or "" for every lot, and day: put back (True) or left out (False). A lot's own choice prevails.
    used: Mapping[tuple[str, date], bool] = field(default_factory=dict)


class LeftOut(NamedTuple):
    day: date
    lot: str  # empty for every lot
    reason: Reason


@dataclass(frozen=True, eq=False)
class Counted:
    """A campus's counts, screened."""

    series: Sequence[Series]
    permits: Permits
    choices: Choices
    days: Tally
    reasons: Ints  # for each of `days`
    daily: Peaks  # of whole days, whether they are used or not
    hours: Hours  # only those that are used

    def reasons_of(self, rows: Rows) -> Ints:
        at = np.searchsorted(self.days.key, rows.key).clip(max=len(self.days) - 1)
        return np.where(self.days.key[at] == rows.key, self.reasons[at], Reason.USED)

    def peaks(self, period: Period) -> Peaks:
        found = peaks(self.hours, period)
        return found.only(
            self.reasons_of(found) == Reason.USED
        )  # a night may start on a day that is left out

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """In order of day, with a day that concerns every lot listed once."""
        skipped = (self.reasons == Reason.USED) & (self.days.impossible > 0)
        reasons = np.where(skipped, Reason.SOME_IMPOSSIBLE, self.reasons)
        rows = np.flatnonzero(reasons)
        dates = {day: date_of(day) for day in np.unique(self.days.day[rows]).tolist()}
        found = set()
        for series, day, reason in np.column_stack([self.days.series, self.days.day, reasons])[rows].tolist():
            lot = self.series[series].lot
            for_all = reason == Reason.BY_USER and (lot, dates[day]) not in self.choices.used
            found.add((dates[day], "" if for_all or reason in CAMPUS_WIDE else lot, reason))
        return [LeftOut(day, lot, Reason(reason)) for day, lot, reason in sorted(found)]


def day_text(day: date) -> str:
    if day >= FIRST_REAL_DATE:
        return f"{WEEKDAYS[day.weekday()][:3]} {day.day} {day:%b %Y}"
    number = (day - UNDATED_MONDAY).days // 7 + 1
    return f"{WEEKDAYS[day.weekday()]} of the survey" + f"'s week {number}" * (number > 1)


def screen(campus: Campus, series: Sequence[Series], issued: Sequence[Issued], choices: Choices) -> Counted:
    """`series` must not be empty."""
    permits = permits_behind(campus, series, issued)
    hours, days = hourly(campus, series)
    day_of_hour = np.searchsorted(days.key, hours.key)
    chosen = _chosen(series, days, choices)
    usual = usual_cars(hours)
    is_trusted = chosen == FOR_THE_LOT  # putting back a holiday for every lot does not mend a sensor
    stuck = stuck_hours(hours, usual) & ~is_trusted[day_of_hour]
    at_usual_peak = usual >= highest_by(day_of_hour, usual, len(days))[day_of_hour]
    # The first that applies is the reason given.
    faults = {
        Reason.OUTSIDE_TERM: _outside_term(days.day, choices),
        Reason.BY_USER: chosen < 0,
        Reason.IMPOSSIBLE: (days.impossible > SPOILT * days.readings) & ~is_trusted,
        Reason.STUCK: np.bincount(day_of_hour, stuck & at_usual_peak, len(days)) > 0,
    }
    reasons = np.select(list(faults.values()), list(faults), Reason.USED)

    daily = peaks(hours, WHOLE_DAY)
    rows = np.searchsorted(days.key, daily.key)
    is_sound = reasons[rows] == Reason.USED
    quiet_days, is_closed = _unusually_empty(daily.only(is_sound), permits)
    closed = rows[is_sound][is_closed]
    reasons[closed[chosen[closed] == 0]] = Reason.CLOSED
    reasons[np.isin(days.day, quiet_days) & (chosen == 0) & (reasons != Reason.OUTSIDE_TERM)] = Reason.QUIET
    is_used = (reasons == Reason.USED)[day_of_hour] & ~stuck
    return Counted(series, permits, choices, days, reasons, daily, hours.only(is_used))


def _chosen(series: Sequence[Series], days: Rows, choices: Choices) -> Ints:
    """For whom each day was put back; negative where it was left out, and 0 where nothing was said."""
    chosen, lots = np.zeros(len(days), dtype=np.int64), np.array([each.lot for each in series])
    for (lot, day), is_used in sorted(choices.used.items()):  # those for every lot come first
        rows = np.flatnonzero(days.day == day_number(day))
        chosen[rows[lots[days.series[rows]] == lot] if lot else rows] = (
            (FOR_THE_LOT if lot else FOR_ALL) if is_used else -1
        )
    return chosen


def _outside_term(day: Ints, choices: Choices) -> Flags:
    first, last = day_number(choices.first or date.min), day_number(choices.last or date.max)
    return (day >= day_number(FIRST_REAL_DATE)) & ((day < first) | (day > last))


def _unusually_empty(daily: Peaks, permits: Permits) -> tuple[Ints, Flags]:
    """The days on which the campus was quiet, and the rows in which one lot was as good as closed."""
    # Cars go by the permits out, so that selling fewer does not make every later day look quiet.
    out = permits.total(daily)
    out = np.where((means_by(daily.series, out == 0) > 0)[daily.series], daily.spaces, out)
    usual = _usual_on_weekday(daily, daily.cars / out) * out
    busiest = highest_by(daily.series, usual, permits.holders.shape[1])[daily.series]
    is_closed = (daily.cars < CLOSED * usual) & (usual >= np.maximum(WORTH_JUDGING * busiest, 10))

    days, day = np.unique(daily.day, return_inverse=True)
    # One large lot that is closed does not make a holiday, but most lots do.
    counts = ~is_closed | (means_by(day, is_closed) >= 0.5)[day]
    cars, expected, most = (np.bincount(day, each * counts) for each in (daily.cars, usual, busiest))
    return days[(cars < QUIET * expected) & (expected >= WORTH_JUDGING * most)], is_closed


def _usual_on_weekday(daily: Peaks, values: Floats) -> Floats:
    group = daily.series * 7 + weekday(daily.day)
    order = np.argsort(group, kind="stable")
    groups, usual = runs(group[order]), np.empty(len(daily))
    usual[order] = groups.spread(medians(groups, values[order]))
    return usual
