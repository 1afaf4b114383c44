"""Readings as hourly medians, so that one bad reading is no peak."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from allocation.counts.places import Layout, spaces_of
from allocation.counts.readings import EPOCH, Series
from allocation.planning.inputs.campus import MINUTES_A_DAY, Flags, Floats, Ints

FULL = 0.98  # of the spaces: drivers give up before the last few are found
FEWEST, MOST = -0.02, 1.2  # of the spaces: a counter drifts a little, and cars park in the aisles
DAYS_A_SERIES = 2**23  # more than the calendar has, so that a series and a day make one number


@dataclass(frozen=True, eq=False)
class Rows:
    """Columns of equal length."""

    series: Ints  # an index into the series that were given
    day: Ints  # since 1970

    def __len__(self) -> int:
        return len(self.day)

    def only(self, rows: Flags | Ints) -> Self:
        return replace(self, **{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))

    @cached_property
    def key(self) -> Ints:
        return self.series * DAYS_A_SERIES + self.day


@dataclass(frozen=True, eq=False)
class Hours(Rows):
    """In order of series, then time. An hour in which a period starts or ends is cut in two."""

    minute: Ints  # of the day, at which it starts
    cars: Floats
    spaces: Floats
    full: Flags
    time: Floats  # the middle of its readings, as `Series.minutes`

    @cached_property
    def minute_of_week(self) -> Ints:
        return weekday(self.day) * MINUTES_A_DAY + self.minute


@dataclass(frozen=True, eq=False)
class Tally(Rows):
    """A row for every day on which a series has any reading."""

    readings: Ints
    impossible: Ints


class Runs(NamedTuple):
    """Stretches of equal neighbours."""

    first: Ints
    length: Ints

    def spread(self, values: np.ndarray) -> np.ndarray:
        return np.repeat(values, self.length)


def runs(*columns: np.ndarray) -> Runs:
    is_first = np.arange(len(columns[0])) == 0
    for column in columns:
        is_first[1:] |= column[1:] != column[:-1]
    first = np.flatnonzero(is_first)
    return Runs(first, np.diff(first, append=len(is_first)))


def means_by(group: Ints, values: np.ndarray, size: int = 0) -> Floats:
    """0 for a group without rows."""
    return np.bincount(group, values, size) / np.maximum(np.bincount(group, minlength=size), 1)


def highest_by(group: Ints, values: np.ndarray, size: int) -> Floats:
    highest = np.zeros(size)
    np.maximum.at(highest, group, values)
    return highest


def medians(groups: Runs, values: Floats) -> Floats:
    """Of values that are not negative. One sort of whole numbers is many times quicker than a sort by two keys."""
    ticks = np.minimum(np.rint(values * 1000), 2**32 - 1).astype(np.int64)
    ordered = np.sort(groups.spread(np.arange(len(groups.first)) << 32) | ticks) & (2**32 - 1)
    middle = groups.first + (groups.length - 1) // 2, groups.first + groups.length // 2
    return (ordered[middle[0]] + ordered[middle[1]]) / 2000


def weekday(day: Ints) -> Ints:
    return (day + EPOCH.weekday()) % 7


def week(day: Ints) -> Ints:
    return (day + EPOCH.weekday()) // 7


def hourly(layout: Layout, series: Sequence[Series]) -> tuple[Hours, Tally]:
    """Of one series or more. Impossible readings are tallied and go no further."""
    cuts = [
        time for period in layout.campus.periods for time in (period.start, period.end) if time is not None
    ]
    edges = np.union1d(np.arange(0, MINUTES_A_DAY, 60), np.array(cuts, dtype=np.int64))
    starts = edges[np.searchsorted(edges, np.arange(MINUTES_A_DAY), side="right") - 1]
    hours, tallies = zip(*(_hourly(index, each, starts) for index, each in enumerate(series)), strict=True)
    _mark_full_together(layout, series, hours)
    return Hours.joined(hours), Tally.joined(tallies)


def _hourly(index: int, series: Series, starts: Ints) -> tuple[Hours, Tally]:
    day, minute = np.divmod(series.minutes, MINUTES_A_DAY)
    spaces = series.spaces
    cars = np.where(series.said_full, np.fmax(series.cars, spaces), series.cars)
    possible = (spaces > 0) & (cars >= FEWEST * spaces) & (cars <= MOST * spaces)
    days = runs(day)
    impossible = np.add.reduceat((~possible).astype(np.int64), days.first)
    tally = Tally(np.full(len(days.first), index), day[days.first], days.length, impossible)

    day, minute = day[possible], starts[minute[possible]]
    slots = runs(day, minute)
    cars, spaces = medians(slots, cars[possible].clip(0)), medians(slots, spaces[possible])
    indexes, times = np.full(len(cars), index), series.minutes[possible]
    time = (times[slots.first] + times[slots.first + slots.length - 1]) / 2
    full = cars >= FULL * spaces
    return Hours(indexes, day[slots.first], minute[slots.first], cars, spaces, full, time), tally


def _mark_full_together(layout: Layout, series: Sequence[Series], hours: Sequence[Hours]) -> None:
    """Types that were counted apart but share spaces are all held back once their cars fill them."""
    campus = layout.campus
    by_type = {(each.lot, each.permit_type): part for each, part in zip(series, hours, strict=True)}
    for section in campus.sections:
        types = {name for name in campus.users_of(section) if (section.lot, name) in by_type}
        # A section that has since closed would otherwise be full at every earlier count.
        if len(types) > 1 and section.spaces:
            parts = [by_type[section.lot, name] for name in types]
            spaces = spaces_of({each for name in types for each in layout.sections(section.lot, name)})
            together = Hours.joined(parts)
            _, time = np.unique(together.day * MINUTES_A_DAY + together.minute, return_inverse=True)
            full = np.bincount(time, together.cars)[time] >= FULL * spaces
            for part, flags in zip(parts, np.split(full, np.cumsum(list(map(len, parts)))[:-1]), strict=True):
                part.full[flags] = True
