"""Which days are normal enough to learn from, and why the others are left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allocation.counts.hours import (
    FULL,
    Hours,
    Rows,
    Tally,
    highest_by,
    hourly,
    means_by,
    medians,
    runs,
    weekday,
)
from allocation.counts.peaks import WEEKDAYS, WHOLE_DAY, Peaks, peaks
from allocation.counts.permits import Permits, permits_behind
from allocation.counts.places import Place, Places, spaces_of
from allocation.counts.readings import FIRST_REAL_DATE, UNDATED_MONDAY, Issued, Series, date_of, day_number
from allocation.counts.rounds import added_days, added_hours
from allocation.counts.stuck import stuck_hours, usual_cars
from allocation.planning.inputs.campus import Campus, Flags, Floats, Ints, Period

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
    IN_PART = 8


REASONS = {
    Reason.OUTSIDE_TERM: "Outside the dates of term",
    Reason.BY_USER: "Left out by your office",
    Reason.QUIET: "The whole campus was quiet",
    Reason.STUCK: "The sensor was stuck",
    Reason.IMPOSSIBLE: "Impossible counts: below zero, or far over the spaces",
    Reason.CLOSED: "Almost empty, as if closed",
    Reason.SOME_IMPOSSIBLE: "A few impossible counts were skipped; the rest of the day is used",
    Reason.IN_PART: "Not all of it was counted in one round",
}
CAMPUS_WIDE = (Reason.OUTSIDE_TERM, Reason.QUIET)


@dataclass(frozen=True)
class DayChoices:
    """What the user has said. The dates of term prevail, but do not apply to a survey without dates."""

    first: date | None = None
    last: date | None = None
    # By lot, or "" for every lot, and day: put back (True) or left out (False). A lot's own choice prevails.
    used: Mapping[tuple[str, date], bool] = field(default_factory=dict)


class LeftOut(NamedTuple):
    day: date
    lot: str  # or a zone; empty for every lot
    reason: Reason


@dataclass(frozen=True, eq=False)
class Counted:
    """A campus's counts, screened."""

    places: Places
    permits: Permits
    choices: DayChoices
    days: Tally
    reasons: Ints  # for each of `days`
    daily: Peaks  # of whole days, whether they are used or not
    hours: Hours  # only those that are used

    @property
    def series(self) -> list[Place]:
        return self.places.all

    @cached_property
    def telling_hours(self) -> Hours:
        """Those that can be set against permits."""
        return self.hours.only(_tells(self.series)[self.hours.series])

    def reasons_of(self, rows: Rows) -> Ints:
        at = np.searchsorted(self.days.key, rows.key).clip(max=len(self.days) - 1)
        return np.where(self.days.key[at] == rows.key, self.reasons[at], Reason.USED)

    def peaks(self, period: Period) -> Peaks:
        found = peaks(self.telling_hours, period)
        # A night may start on a day that is left out.
        return found.only(self.reasons_of(found) == Reason.USED)

    @cached_property
    def without_permits(self) -> list[date]:
        """The days, in order, that would be used if it were known what permits were out."""
        has_any = self.permits.holders.sum(axis=(0, 2)) > 0
        # A lot that never has permits is a matter of its own, unless all are like it.
        tells = has_any if has_any.any() else _tells(self.series)
        used = self.days.only((self.reasons == Reason.USED) & tells[self.days.series])
        return list(map(date_of, np.setdiff1d(used.day, used.day[self.permits.total(used) > 0])))

    @cached_property
    def left_out(self) -> list[LeftOut]:
        """In order of day, with a day that concerns every lot listed once."""
        skipped = (self.reasons == Reason.USED) & (self.days.impossible > 0)
        reasons = np.where(skipped, Reason.SOME_IMPOSSIBLE, self.reasons)
        is_part = np.array([each.is_part for each in self.series])
        rows = np.flatnonzero(reasons * ~is_part[self.days.series])
        dates = {day: date_of(day) for day in np.unique(self.days.day[rows]).tolist()}
        found = set()
        for series, day, reason in np.column_stack([self.days.series, self.days.day, reasons])[rows].tolist():
            place = self.series[series]
            is_own = any((lot, dates[day]) in self.choices.used for lot in place.lots)
            for_all = reason in CAMPUS_WIDE or (reason == Reason.BY_USER and not is_own)
            found.add((dates[day], "" if for_all else place.lot, reason))
        return [LeftOut(day, lot, Reason(reason)) for day, lot, reason in sorted(found)]


def day_text(day: date) -> str:
    if day >= FIRST_REAL_DATE:
        return f"{WEEKDAYS[day.weekday()][:3]} {day.day} {day:%b %Y}"
    number = (day - UNDATED_MONDAY).days // 7 + 1
    return f"{WEEKDAYS[day.weekday()]} of the survey" + f"'s week {number}" * (number > 1)


def span_text(first: date, last: date) -> str:
    return f"on {day_text(first)}" if first == last else f"from {day_text(first)} to {day_text(last)}"


class _Judged(NamedTuple):
    hours: Hours
    stuck: Flags  # for each of `hours`
    days: Tally
    reasons: Ints  # for each of `days`
    chosen: Ints  # likewise


def screen(
    campus: Campus, series: Sequence[Series], issued: Sequence[Issued], choices: DayChoices
) -> Counted:
    """`series` must not be empty."""
    places = Places(campus, series, issued)
    permits = permits_behind(campus, places.all, issued)
    # A sum would hide a faulty sensor, so those are looked for first. A zone's far lot may well be almost empty.
    hours, stuck, days, reasons, chosen = _with_sums(_faults(places, series, choices), places)
    daily = peaks(hours, WHOLE_DAY)
    rows = np.searchsorted(days.key, daily.key)
    is_sound = (reasons[rows] == Reason.USED) & _tells(places.all)[daily.series]
    quiet_days, is_closed = _unusually_empty(daily.only(is_sound), permits)
    closed = rows[is_sound][is_closed]
    reasons[closed[chosen[closed] == 0]] = Reason.CLOSED
    reasons[np.isin(days.day, quiet_days) & (chosen == 0) & (reasons != Reason.OUTSIDE_TERM)] = Reason.QUIET
    is_used = (reasons == Reason.USED)[np.searchsorted(days.key, hours.key)] & ~stuck
    return Counted(places, permits, choices, days, reasons, daily, hours.only(is_used))


def _tells(places: Sequence[Place]) -> Flags:
    return np.array([bool(place.keys) for place in places])


def _faults(places: Places, series: Sequence[Series], choices: DayChoices) -> _Judged:
    hours, days = hourly(places.layout, series)
    day_of_hour = np.searchsorted(days.key, hours.key)
    chosen = _chosen(series, days, choices)
    usual = usual_cars(hours)
    is_trusted = chosen == FOR_THE_LOT  # putting back a holiday for every lot does not mend a sensor
    stuck = stuck_hours(_full_for_holders(places, series, hours), usual) & ~is_trusted[day_of_hour]
    at_usual_peak = usual >= highest_by(day_of_hour, usual, len(days))[day_of_hour]
    # The first that applies is the reason given.
    faults = {
        Reason.OUTSIDE_TERM: _outside_term(days.day, choices),
        Reason.BY_USER: chosen < 0,
        Reason.IMPOSSIBLE: (days.impossible > SPOILT * days.readings) & ~is_trusted,
        Reason.STUCK: np.bincount(day_of_hour, stuck & at_usual_peak, len(days)) > 0,
    }
    return _Judged(hours, stuck, days, np.select(list(faults.values()), list(faults), Reason.USED), chosen)


def _full_for_holders(places: Places, series: Sequence[Series], hours: Hours) -> Hours:
    """A zone's near lot fills its shared spaces every day, and so stands still with good reason."""
    layout, shares = places.layout, np.ones(len(series))
    for index, each in enumerate(series):
        if not each.permit_type and layout.links[each.lot]:
            shared = spaces_of(s for s in layout.in_lot[each.lot] if not layout.campus.is_reserved(s))
            shares[index] = shared / layout.spaces(each.lot) if shared else 1
    return replace(hours, full=hours.full | (hours.cars >= FULL * shares[hours.series] * hours.spaces))


def _with_sums(found: _Judged, places: Places) -> _Judged:
    """A sum's day is left out if any part's is."""
    closed = {index for index, each in enumerate(places.all) if not places.layout.spaces(each.lots[0])}
    every = [found]
    for number, place in enumerate(places.all):
        if place.parts:
            hours, stuck = added_hours(number, place, found.hours, found.stuck, closed)
            days, rows, day = added_days(number, place, found.days)
            reasons = np.where(np.isin(days.day, hours.day), len(Reason), Reason.IN_PART)
            np.minimum.at(reasons, day, np.where(found.reasons[rows], found.reasons[rows], len(Reason)))
            chosen = highest_by(day, found.chosen[rows], len(days)).astype(np.int64)
            chosen[day[found.chosen[rows] < 0]] = -1
            every.append(_Judged(hours, stuck, days, reasons % len(Reason), chosen))
    all_hours, all_stuck, all_days, all_reasons, all_chosen = zip(*every, strict=True)
    return _Judged(
        Hours.joined(all_hours),
        np.concatenate(all_stuck),
        Tally.joined(all_days),
        np.concatenate(all_reasons),
        np.concatenate(all_chosen),
    )


def _chosen(series: Sequence[Series], days: Rows, choices: DayChoices) -> Ints:
    """For whom each day was put back; negative where it was left out, and 0 where nothing was said."""
    chosen, lots = np.zeros(len(days), dtype=np.int64), np.array([each.lot for each in series])
    for (lot, day), is_used in sorted(choices.used.items()):  # those for every lot come first
        rows = np.flatnonzero(days.day == day_number(day))
        chosen[rows[lots[days.series[rows]] == lot] if lot else rows] = (
            (FOR_THE_LOT if lot else FOR_ALL) if is_used else -1
        )
    return chosen


def _outside_term(day: Ints, choices: DayChoices) -> Flags:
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
