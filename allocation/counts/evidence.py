"""The peaks of every period, beside the permits that were out and the sections that they speak for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from allocation.counts.days import Counted
from allocation.counts.hours import FULL, highest_by, means_by, runs, weekday
from allocation.counts.peaks import Peaks
from allocation.counts.places import Places, joined
from allocation.planning.inputs.campus import Flags, Floats, Ints, Period, Section

BUSY = 0.5  # of the cars in the lot's busiest period


@dataclass(frozen=True, eq=False)
class Evidence(Peaks):
    period: Ints
    record: Ints  # of the permits out
    # The day's peak in the period that is usually its busiest, unless that is a quiet one. Overflow happens at these,
    # and there is one a day, so they alone measure the swing and test it.
    is_main: Flags

    @property
    def at_least(self) -> Floats:
        """A full day shows only that the mark for being full was reached."""
        return np.where(self.full, np.minimum(self.cars, FULL * self.spaces), self.cars)


@dataclass(frozen=True, eq=False)
class Areas:
    """Sections that were counted as one, and so get one turnout and one swing."""

    of_series: Ints
    sections: list[list[Section]]

    def __len__(self) -> int:
        return len(self.sections)


def gather(counted: Counted, periods: Sequence[Period]) -> Evidence:
    parts = [counted.peaks(period) for period in periods]
    found, period = Peaks.joined(parts), np.repeat(np.arange(len(parts)), list(map(len, parts)))
    cell = found.series * len(periods) + period
    usual = means_by(cell, np.minimum(found.cars, FULL * found.spaces))[cell].round(6)
    order = np.lexsort([period, -usual, found.key])
    is_main = np.zeros(len(found), dtype=bool)
    is_main[order[runs(found.key[order]).first]] = True
    is_main &= usual >= BUSY * highest_by(found.series, usual, len(counted.series))[found.series]
    # Weekends bring other drivers to other lots, and matter only where they are a lot's busiest time.
    at_weekend = weekday(found.day) >= 5
    is_main &= ~at_weekend | (
        usual > highest_by(found.series, usual * ~at_weekend, len(counted.series))[found.series]
    )
    record = counted.permits.record_on(found.day)
    evidence = Evidence(
        found.series, found.day, found.cars, found.spaces, found.full, period, record, is_main
    )
    return evidence.only(~_also_counted_by_type(counted, evidence, len(periods)))


def areas_of(places: Places) -> Areas:
    covered, zone_of = list(map(places.speaks_for, places.all)), places.layout.zone_of
    groups = joined(([index], {zone_of[s] or s for s in own}) for index, own in enumerate(covered))
    of_series, sections = np.zeros(len(covered), dtype=np.int64), list[list[Section]]()
    for members, _ in groups:
        of_series[members] = len(sections)
        sections.append(list(dict.fromkeys(section for index in members for section in covered[index])))
    return Areas(of_series, sections)


def _also_counted_by_type(counted: Counted, evidence: Evidence, periods: int) -> Flags:
    """A total adds nothing where all its permits were also counted type by type."""
    totals = {
        key: index for index, each in enumerate(counted.series) if not each.permit_type for key in each.keys
    }
    within = [{totals.get(key, totals.get((key[0], ""), -1)) for key in each.keys} for each in counted.series]
    total_of = np.array([min(found) if len(found) == 1 else -1 for found in within])[evidence.series]
    is_total, out = total_of == evidence.series, counted.permits.total(evidence)
    _, day = np.unique(evidence.day, return_inverse=True)
    _, occasion = np.unique(
        ((total_of + 1) * len(day) + day) * periods + evidence.period, return_inverse=True
    )
    by_type = np.bincount(occasion, out * ~is_total)[occasion]
    return is_total & (by_type >= out) & (by_type > 0)
