"""Peaks that the model cannot tell apart, taken together, and what it expects of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from allocation.counts.evidence import Areas, Evidence
from allocation.counts.permits import Permits
from allocation.planning.inputs.campus import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Cells:
    """A cell is one series in one period under one record of the permits out."""

    of_row: Ints
    series: Ints
    area: Ints
    period: Ints
    is_main: Flags
    holders: Floats  # cells × types
    days: Ints

    def __len__(self) -> int:
        return len(self.days)

    def total(self, rows: np.ndarray) -> Floats:
        return np.bincount(self.of_row, rows, len(self)).astype(float)


class Expected(NamedTuple):
    """Of the cars that come to each cell."""

    mean: Floats
    by_chance: Floats  # the variance from holders coming independently
    per_swing: Floats  # the standard deviation from whole days differing, for each unit of swing
    free: Floats  # cells × types: the share of days on which the rate is not held at 1

    def deviation(self, swing: Floats) -> Floats:
        return np.sqrt(self.by_chance + (swing * self.per_swing) ** 2)


class Misses(NamedTuple):
    """How far each peak was from the mean, in standard deviations. For a full lot, what that is expected to be."""

    score: Floats
    square: Floats
    information: Floats  # about the mean; 1 for an exact count


def cells_of(evidence: Evidence, permits: Permits, areas: Areas) -> Cells:
    columns = evidence.series, evidence.period, evidence.record, evidence.is_main.astype(np.int64)
    key = np.ravel_multi_index(columns, [int(column.max(initial=0)) + 1 for column in columns])
    _, first, of_row, days = np.unique(key, return_index=True, return_inverse=True, return_counts=True)
    series = evidence.series[first]
    holders = permits.holders[evidence.record[first], series]
    area = areas.of_series[series]
    return Cells(of_row, series, area, evidence.period[first], evidence.is_main[first], holders, days)


def expected_cars(holders: Floats, rates: Floats, swing: Floats) -> Expected:
    """In the planner's model, where a day's rate is held at 1."""
    rates = rates.clip(0, 1)
    spread = np.maximum(rates * swing[:, None], 1e-9)
    room = np.minimum((1 - rates) / spread, 30)
    free = ndtr(room)
    mean = rates - spread * (np.exp(-(room**2) / 2) / np.sqrt(2 * np.pi) - room * (1 - free))
    each = (mean * (1 - mean) - (spread * free) ** 2).clip(0)
    # Counts are whole, so even a certain one is known only to a twelfth of a car squared.
    by_chance = (holders * each).sum(axis=1) + 1 / 12
    return Expected((holders * mean).sum(axis=1), by_chance, (holders * rates * free).sum(axis=1), free)


def misses(cars: Floats, full: Flags, mean: Floats, deviation: Floats) -> Misses:
    score = (cars - mean) / deviation
    square, information = score**2, np.ones(len(score))
    mark = score[full].clip(-30, 30)
    beyond = np.exp(-(mark**2) / 2 - log_ndtr(-mark)) / np.sqrt(2 * np.pi)  # the mean of a normal tail
    score[full] = np.maximum(beyond, score[full])
    square[full], information[full] = 1 + mark * beyond, beyond * (beyond - mark)
    return Misses(score, square, information)
