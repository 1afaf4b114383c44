"""Weekdays that do not clearly differ share their rates.

A plan goes by the highest of the five. Fitted apart, that would be whichever had the luckiest few days.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import fdtrc

from allocation.counts.evidence import Evidence
from allocation.counts.fit import Fit, Setting, fit
from allocation.counts.hours import week
from allocation.counts.peaks import proposed_periods
from allocation.planning.inputs.campus import DAYS, Floats, Ints, Period

# The chance of telling equal weekdays apart. It is generous, since that mistake is the safe one.
BY_CHANCE = 0.25
FEWEST_DAYS = 4  # of a weekday; on fewer, one that is a fifth busier too often passes for the rest
LEAST_FREEDOM = 3  # below it, the days cannot show what is pattern and what is luck


def parts_of_the_day(periods: Sequence[Period]) -> list[list[int]]:
    """The periods that may share rates: the weekdays' days, their evenings and their nights.

    Only those that learning proposes, accepted or not. Periods of the office's own making are meant to differ.
    """
    proposed = {(p.name, p.days, p.start, p.end) for p in proposed_periods() if p.days[0] in DAYS[:5]}
    parts: dict[int | None, list[int]] = {}
    for index, period in enumerate(periods):
        if (period.name, period.days, period.start, period.end) in proposed:
            parts.setdefault(period.start, []).append(index)
    return list(parts.values())


def fit_alike_together(evidence: Evidence, setting: Setting) -> Fit:
    """Fits each part of the day as one period, and then again if what is left over shows that weekdays differ."""
    holders = setting.permits.holders[evidence.record, evidence.series]
    candidates = []
    for part in setting.parts:
        # A weekday on which a type was not counted must not take that type's rate from the others.
        by_types: dict[bytes, list[int]] = {}
        for period in part:
            if len(np.unique(evidence.day[rows := evidence.period == period])) >= FEWEST_DAYS:
                by_types.setdefault(holders[rows].any(axis=0).tobytes(), []).append(period)
        candidates += [periods for periods in by_types.values() if len(periods) > 1]
    as_one = _fit_merged(evidence, setting, candidates)
    # A lot speaks for a type by how many of its holders it has, and how few of others. Reserved types get no rates.
    weights = (holders**2 / holders.sum(axis=1, keepdims=True))[:, ~setting.reserved]
    day_groups = [merged for each in candidates for merged in _alike(each, evidence, weights, as_one.excess)]
    return as_one if day_groups == candidates else _fit_merged(evidence, setting, day_groups)


def _fit_merged(evidence: Evidence, setting: Setting, day_groups: Sequence[Sequence[int]]) -> Fit:
    merged, typed = np.arange(len(setting.typed)), setting.typed.copy()
    for periods in map(list, day_groups):
        merged[periods], typed[periods] = periods[0], typed[periods].mean(axis=0)
    found = fit(replace(evidence, period=merged[evidence.period]), replace(setting, typed=typed))
    return replace(found, rates=found.rates[merged], groups=found.groups[merged], merged=merged)


def _alike(periods: list[int], evidence: Evidence, weights: Floats, excess: Floats) -> list[list[int]]:
    """By analysis of variance, for each type, with weeks as blocks. Lots share their luck, so a day counts once."""
    rows = np.flatnonzero(np.isin(evidence.period, periods))
    days, first, day = np.unique(evidence.day[rows], return_index=True, return_inverse=True)
    period, weeks = evidence.period[rows][first], np.unique(week(days), return_inverse=True)[1]
    types = []
    for weight in weights[rows].T[weights[rows].any(axis=0)]:
        total = np.bincount(day, weight)
        seen = total > 0
        values = np.bincount(day, weight * excess[rows])[seen] / total[seen]
        types.append(_Days(values, weeks[seen], period[seen]))
    if not types or any(each.freedom < LEAST_FREEDOM for each in types):
        return [[each] for each in periods]
    return _split(periods, types)


class _Days:
    """One type's excess on each day."""

    def __init__(self, values: Floats, weeks: Ints, period: Ints) -> None:
        self.values, self.weeks, self.period = values, weeks, period
        self.squares, self.freedom = self._left_over([])

    def misfit(self, day_groups: Sequence[Sequence[int]]) -> float:
        """The squares that merging adds, in units of a day's variance."""
        return max(self._left_over(day_groups)[0] - self.squares, 0) / max(self.squares / self.freedom, 1e-12)

    def chance(self, merged: Sequence[int]) -> float:
        """Of differences as large as those within the merged days, if there were really none: the F test."""
        extra = self._left_over([merged])[1] - self.freedom
        return float(fdtrc(extra, self.freedom, self.misfit([merged]) / extra)) if extra else 1.0

    def _left_over(self, day_groups: Sequence[Sequence[int]]) -> tuple[float, int]:
        """The squares that weeks and weekdays do not explain, and their degrees of freedom."""
        period = self.period.copy()
        for merged in day_groups:
            period[np.isin(self.period, merged)] = merged[0]
        design = np.hstack([each[:, None] == np.unique(each) for each in (self.weeks, period)]).astype(float)
        effects, _, rank, _ = np.linalg.lstsq(design, self.values, rcond=1e-9)
        return float(((self.values - design @ effects) ** 2).sum()), len(self.values) - int(rank)


def _chance(periods: list[int], types: Sequence[_Days]) -> float:
    """Over all types, by Simes's rule: types that rise and fall together must not make a busy day harder to find."""
    chances = sorted(each.chance(periods) for each in types)
    return min(chance * len(types) / rank for rank, chance in enumerate(chances, 1))


def _split(periods: list[int], types: Sequence[_Days]) -> list[list[int]]:
    """Into the two halves that are most alike within, for as long as some type clearly differs."""
    if len(periods) == 1 or _chance(periods, types) >= BY_CHANCE:
        return [periods]
    ways = (
        [[period for at, period in enumerate(periods) if (way >> at) % 2 == side] for side in (0, 1)]
        for way in range(1, 2 ** (len(periods) - 1))
    )
    halves = min(ways, key=lambda way: sum(each.misfit(way) for each in types))
    return [merged for half in halves for merged in _split(half, types)]
