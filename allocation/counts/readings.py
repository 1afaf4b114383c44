"""Counts of parked cars, and the permits that were out when they were taken."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from allocation.planning.inputs.campus import Flags, Floats, Ints

EPOCH = date(1970, 1, 1)
# A survey with weekdays but no dates is kept in the week that begins on this Monday, and any later ones of its own.
UNDATED_MONDAY = date(1970, 1, 5)
FIRST_REAL_DATE = date(1980, 1, 1)


@dataclass(frozen=True, eq=False)
class Series:
    """One lot's readings in order of time, with no time twice. Dirt is kept: the statistics sort it out."""

    lot: str
    permit_type: str  # empty where all the lot's cars were counted
    minutes: Ints  # since 1970 on the campus's own clocks
    cars: Floats  # may be negative, or over the spaces
    spaces: Floats  # that the reading was out of, at the time
    said_full: Flags  # the reading was the word "full", so at least that many cars came


@dataclass(frozen=True)
class Issued:
    """The permits out from a day on, until the next record's. The earliest also serves for the days before it."""

    since: date | None  # None for "from the start"
    permits: Mapping[tuple[str, str], int]  # by lot and permit type


def in_force(records: Sequence[Issued], day: date | None) -> Mapping[tuple[str, str], int]:
    """The permits out on a day, or from the start. `records` are oldest first."""
    begun = [record for record in records if (record.since or date.min) <= (day or date.min)]
    return (begun or records[:1])[-1].permits if records else {}


def day_number(day: date) -> int:
    return (day - EPOCH).days


def date_of(day: int) -> date:
    return EPOCH + timedelta(int(day))
