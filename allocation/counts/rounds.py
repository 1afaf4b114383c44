"""Adding up lots that were counted in one round, though not at one minute."""

from collections.abc import Collection, Sequence

import numpy as np

from allocation.counts.hours import FULL, Hours, Tally
from allocation.counts.places import Place
from allocation.planning.inputs.campus import MINUTES_A_DAY, Flags, Floats, Ints

LONGEST_ROUND = 3 * 60  # minutes, from its first lot to its last


def rounds(times: Sequence[Floats], closed: Collection[int] = ()) -> tuple[Ints, Ints]:
    """For each complete round, in order: the part that leads it, and each part's reading (parts × rounds).

    `times` are each part's, in order. Every day is led by the part that has fewest readings on it, and the others
    give their nearest. A `closed` part is not waited for after its last reading, and gives -1.
    """
    part, every = np.repeat(np.arange(len(times)), list(map(len, times))), np.concatenate(times)
    _, day = np.unique(every // MINUTES_A_DAY, return_inverse=True)
    busy = np.bincount(day * len(times) + part)[day * len(times) + part] * len(times) + part
    least = np.full(len(every), busy.max(initial=0))
    np.minimum.at(least, day, busy)
    leads = np.flatnonzero(busy == least[day])
    leads = leads[np.argsort(every[leads], kind="stable")]
    when = every[leads]
    rows, seen = np.full((len(times), len(when)), -1), np.tile(when, (len(times), 1))
    for index, own in enumerate(times):
        if len(own):
            rows[index] = np.searchsorted((own[1:] + own[:-1]) / 2, when)
        if index in closed and len(own):
            rows[index, when > own[-1] + LONGEST_ROUND] = -1
        has = rows[index] >= 0
        seen[index, has] = own[rows[index, has]]
    is_open = ~np.isin(np.arange(len(times)), list(closed))
    is_whole = (rows[is_open] >= 0).all(axis=0) & (np.ptp(seen, axis=0) <= LONGEST_ROUND)
    return part[leads][is_whole], rows[:, is_whole]


def added_hours(
    number: int, place: Place, hours: Hours, stuck: Flags, closed: Collection[int]
) -> tuple[Hours, Flags]:
    """The sum as series `number`, and where any of its parts was stuck. `closed` are indexes of series."""
    indexes = np.array(list(place.parts))
    starts, ends = np.searchsorted(hours.series, [indexes, indexes + 1])
    leaders, rows = rounds(
        [hours.time[start:end] for start, end in zip(starts, ends, strict=True)],
        [position for position, index in enumerate(place.parts) if index in closed],
    )
    has, rows = rows >= 0, np.where(rows >= 0, rows + starts[:, None], 0)
    signs, shares = np.array(list(place.parts.values())).T[:, :, None]
    cars = (hours.cars[rows] * signs * has).sum(axis=0).clip(0)
    spaces = (hours.spaces[rows] * shares * has).sum(axis=0).clip(1)
    full = (cars >= FULL * spaces) | (hours.full[rows] | ~has | (signs < 0)).all(axis=0)
    lead = hours.only(rows[leaders, np.arange(len(leaders))])
    total = Hours(np.full(len(cars), number), lead.day, lead.minute, cars, spaces, full, lead.time)
    return total, np.asarray((stuck[rows] & has).any(axis=0))


def added_days(number: int, place: Place, days: Tally) -> tuple[Tally, Ints, Ints]:
    """The days on which any part was counted; then the parts' rows, and the day of each among those."""
    rows = np.flatnonzero(np.isin(days.series, list(place.parts)))
    day, of_row = np.unique(days.day[rows], return_inverse=True)
    readings, impossible = (
        np.bincount(of_row, column[rows]).astype(np.int64) for column in (days.readings, days.impossible)
    )
    return Tally(np.full(len(day), number), day, readings, impossible), rows, of_row
