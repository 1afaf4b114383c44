"""The peaks of every period, beside the permits that were out and the sections that they speak for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from allocation.counts.days import Counted
from allocation.counts.hours import FULL, highest_by, means_by, runs, weekday
from allocation.counts.peaks import Peaks
from allocation.counts.readings import Series
from allocation.planning.campus import Campus, Flags, Floats, Ints, Period, Section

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


def areas_of(campus: Campus, series: Sequence[Series]) -> Areas:
    in_lot: dict[str, list[Section]] = defaultdict(list)
    for section in campus.sections:
        in_lot[section.lot].append(section)
    # By lot: its groups of series, each with the sections that they cover.
    groups: dict[str, list[tuple[list[int], set[Section]]]] = defaultdict(list)
    for index, each in enumerate(series):
        members = [index]
        covered = {s for s in in_lot[each.lot] if each.permit_type in ("", *s.permit_types)}
        for group in [group for group in groups[each.lot] if group[1] & covered]:
            groups[each.lot].remove(group)
            members, covered = members + group[0], covered | group[1]
        groups[each.lot].append((members, covered))
    of_series, sections = np.zeros(len(series), dtype=np.int64), list[list[Section]]()
    for lot, found in groups.items():
        for members, covered in found:
            of_series[members] = len(sections)
            sections.append([section for section in in_lot[lot] if section in covered])
    return Areas(of_series, sections)


def _also_counted_by_type(counted: Counted, evidence: Evidence, periods: int) -> Flags:
    """A lot's total adds nothing where all its permits were also counted type by type."""
    totals = {each.lot: index for index, each in enumerate(counted.series) if not each.permit_type}
    total_of = np.array([totals.get(each.lot, -1) for each in counted.series])[evidence.series]
    is_total, out = total_of == evidence.series, counted.permits.total(evidence)
    _, day = np.unique(evidence.day, return_inverse=True)
    _, occasion = np.unique(
        ((total_of + 1) * len(day) + day) * periods + evidence.period, return_inverse=True
    )
    by_type = np.bincount(occasion, out * ~is_total)[occasion]
    return is_total & (by_type >= out) & (by_type > 0)
