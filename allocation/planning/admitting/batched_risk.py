"""The chance of overflow for many sections at once, when rates mix and whole days differ.

A day draws a standard normal Z, each rate q becomes q(1 + swing·Z) within 0 and 1, and holders then come
independently. The sum over days is a quadrature on just the stretch of Z where overflow is in doubt.
"""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, ndtr

from allocation.planning.inputs.campus import Flags, Floats, Ints

FARTHEST_DAY = 6.5  # in standard deviations; days beyond have a chance of under 1e-10
FREQUENCIES = 24  # enough for an error under 1e-8, whatever the number of holders
FAINTEST = 46  # a wave under exp(-46), or 1e-20, is lost in rounding
ROWS_AT_ONCE = 512
CELLS_AT_ONCE = 6 * ROWS_AT_ONCE  # rows × rates, each of which takes up to 0.1 MB
MOST_CORNERS = 4


class RiskBatch(NamedTuple):
    """A row for each section and period in question, and a column for each rate."""

    spaces: Floats
    holders: Floats
    rates: Floats
    swing: Floats

    def only(self, rows: Flags | Ints) -> "RiskBatch":
        return RiskBatch(*(values[rows] for values in self))

    def rates_on(self, days: Floats) -> Floats:
        """Rates × rows × days, for values of Z that are rows × days."""
        rates = self.rates.T[:, :, None] * np.maximum(1 + self.swing[:, None] * days, 0)
        return np.minimum(rates, 1, out=rates)

    def total(self, each: Floats) -> Floats:
        """Adds up, over the holders, something that is rates × rows × days."""
        return np.einsum("rk,kr...->r...", self.holders, each)

    def spread_on(self, days: Floats) -> tuple[Floats, Floats]:
        """The mean of the cars, and how far from it they can be but with a chance of about 1e-9."""
        rates = self.rates_on(days)
        return self.total(rates), 6 * np.sqrt(self.total(rates * (1 - rates))) + 5

    @property
    def are_oversold(self) -> Flags:
        return (self.holders * (self.rates > 0)).sum(axis=1) > self.spaces


OnDays = Callable[[RiskBatch, Floats], Floats]


def overflow_risks(batch: RiskBatch) -> Floats:
    """P(cars > spaces), for whole numbers of holders."""
    return _over_days(batch, _exact_tail, 16).clip(0, 1) * batch.are_oversold


def rough_risks(batch: RiskBatch) -> Floats:
    """Many times quicker, and smooth in fractions of a holder. It guides searches and is never reported."""
    return _over_days(batch, _skewed_normal_tail, 12).clip(0, 1)


def cars_turned_away(batch: RiskBatch) -> Floats:
    return _over_days(batch, _excess, 16, grows=True).clip(0) * batch.are_oversold


def expected_cars(batch: RiskBatch) -> Floats:
    """A swing changes the mean only where it would take a rate outside 0 and 1."""
    spread = np.maximum(batch.rates * batch.swing[:, None], 1e-300)

    def beyond(gap: Floats) -> Floats:
        score = np.clip(gap / spread, 0, 40)
        return spread * (_density(score) - score * ndtr(-score))

    return (batch.holders * (batch.rates + beyond(batch.rates) - beyond(1 - batch.rates))).sum(axis=1)


def _over_days(batch: RiskBatch, on_days: OnDays, points: int, grows: bool = False) -> Floats:
    """The mean over days of something that is 0 on quiet days and, unless it `grows`, level on busy ones."""
    result = np.zeros(len(batch.spaces))
    for rows, some in _batches(batch):
        if not some.swing.any():
            result[rows] = on_days(some, np.zeros((len(rows), 1)))[:, 0]
            continue
        first, last = _doubtful_days(some)
        edges = np.column_stack(
            [first, (first + last) / 2, last, *[np.full(len(rows), FARTHEST_DAY)] * grows]
        )
        corners = _corners(some, first, edges[:, -1])
        counts = np.isfinite(corners).sum(axis=1)
        for count in np.unique(counts):
            alike = counts == count
            cuts = np.sort(np.column_stack([edges[alike], corners[alike, :count]]))
            result[rows[alike]] = _integral(some.only(alike), on_days, cuts, points)
    return result


def _integral(batch: RiskBatch, on_days: OnDays, cuts: Floats, points: int) -> Floats:
    """Gauss's rule between each cut and the next. Days beyond the last are like it."""
    (nodes, weights), widths = _legendre(points), np.diff(cuts)[:, :, None]
    days = (cuts[:, :-1, None] + widths * nodes).reshape(len(cuts), -1)
    chances = (widths * weights).reshape(len(cuts), -1) * _density(days)
    values = on_days(batch, np.column_stack([days, cuts[:, -1]]))
    return (values[:, :-1] * chances).sum(axis=1) + values[:, -1] * ndtr(-cuts[:, -1])


def _batches(batch: RiskBatch) -> Iterator[tuple[Ints, RiskBatch]]:
    """Rows that are alike in having a swing, with only as many columns as they use."""
    used = (batch.holders > 0) & (batch.rates > 0)
    count = used.sum(axis=1)
    for swings in True, False:
        alike = np.flatnonzero(((batch.swing > 0) == swings) & (count > 0))
        alike = alike[np.argsort(count[alike], kind="stable")]
        size = min(ROWS_AT_ONCE, CELLS_AT_ONCE // count.max(initial=1)) * (1 if swings else 32)
        for start in range(0, len(alike), size):
            rows = alike[start : start + size]
            cells = rows[:, None], np.argsort(~used[rows], axis=1, kind="stable")[:, : count[rows[-1]]]
            holders = batch.holders[cells] * used[cells]
            yield rows, RiskBatch(batch.spaces[rows], holders, batch.rates[cells], batch.swing[rows])


def _doubtful_days(batch: RiskBatch) -> tuple[Floats, Floats]:
    """For each row, the Z under which it never overflows, and the Z over which nothing changes."""
    low = np.maximum(-FARTHEST_DAY, -1 / batch.swing[:, None]).repeat(2, axis=1)
    high = np.minimum(FARTHEST_DAY, _all_come(batch).max(axis=1, keepdims=True)).repeat(2, axis=1)
    is_open = np.ones((len(low), 1), dtype=bool)
    while is_open.any():
        middle = (low + high) / 2
        mean, margin = batch.spread_on(middle)
        is_past = mean + margin * [1, -1] > batch.spaces[:, None]
        low, high = np.where(is_open & ~is_past, middle, low), np.where(is_open & is_past, middle, high)
        # Each end need only be found to a small part of the stretch between them.
        is_open = high[:, :1] - low[:, :1] > np.maximum(0.04 * (high[:, 1:] - low[:, :1]), 0.002)
    return low[:, 0], high[:, 1]


def _all_come(batch: RiskBatch) -> Floats:
    """The Z at which each rate reaches 1."""
    return (1 / np.where(batch.holders > 0, batch.rates, 1) - 1) / batch.swing[:, None]


def _corners(batch: RiskBatch, first: Floats, last: Floats) -> Floats:
    """The curve bends where a rate reaches 1. These are the sharpest such bends, padded with infinity."""
    corners = _all_come(batch)
    is_inside = (first[:, None] < corners) & (corners < last[:, None]) & (corners < 4.5)
    sharpness = is_inside * batch.holders * batch.rates * _density(corners)
    sharpest = np.argsort(-sharpness, axis=1, kind="stable")[:, :MOST_CORNERS]
    return np.take_along_axis(np.where(sharpness > 0, corners, np.inf), sharpest, axis=1)


def _exact_tail(batch: RiskBatch, days: Floats) -> Floats:
    """By the characteristic function: the mean of sin(ωy) / sin(ω/2) over ω is the sign of a half-integer y."""
    if batch.holders.shape[1] == 1:
        spaces, holders = batch.spaces[:, None].astype(np.int64), batch.holders.astype(np.int64)
        return bdtrc(np.minimum(spaces, holders), holders, batch.rates_on(days)[0])
    waves = _waves(batch, days)
    sign = waves.by_day(waves.size * np.sin(waves.phase - waves.angle / 2) / np.sin(waves.angle / 2))
    tail = (waves.surplus > 0).astype(float)
    tail[waves.is_doubtful] = 0.5 + sign / waves.angles / 2
    return tail


def _excess(batch: RiskBatch, days: Floats) -> Floats:
    """Likewise, the mean of sin²(ωy/2) / sin²(ω/2) is the size of a whole y."""
    waves = _waves(batch, days)
    terms = waves.size * np.cos(waves.phase) / (2 * np.sin(waves.angle / 2) ** 2)
    distance = abs(waves.surplus)
    distance[waves.is_doubtful] = waves.angles - waves.by_day(terms) / waves.angles
    return (distance + waves.surplus) / 2


class _Waves(NamedTuple):
    """The characteristic function of cars less spaces, at the first few of its `angles` from 0 to π."""

    surplus: Floats  # its mean, as rows × days
    is_doubtful: Flags
    angles: Floats  # of each doubtful day
    counts: Flags  # doubtful days × frequencies. The rest have an entry for each that counts
    angle: Floats
    size: Floats
    phase: Floats

    def by_day(self, terms: Floats) -> Floats:
        spread = np.zeros(self.counts.shape)
        spread[self.counts] = terms
        return spread.sum(axis=1)


def _waves(batch: RiskBatch, days: Floats) -> _Waves:
    mean, margin = batch.spread_on(days)
    surplus = mean - batch.spaces[:, None]
    is_doubtful = abs(surplus) < margin
    count = np.maximum(FREQUENCIES, np.ceil((abs(surplus) + 1.1 * margin) / 2))[is_doubtful]
    distinct, alike = np.unique(count, return_inverse=True)
    angle = np.pi * (np.arange(FREQUENCIES) + 0.5) / distinct[:, None]
    angle, fall, sine = angle[alike], (1 - np.cos(angle))[alike], np.sin(angle)[alike]
    some, rates = batch.only(np.nonzero(is_doubtful)[0]), batch.rates_on(days)[:, is_doubtful]
    # The size is at most exp(-variance × fall), so the higher frequencies are mostly too faint to count.
    counts = some.total(rates * (1 - rates))[:, None] * fall < FAINTEST
    fall, sine, many = fall[counts], sine[counts], counts.sum(axis=1)
    log_size, turn = np.zeros((2, len(fall)))
    for holders, rate in zip(some.holders.T, rates, strict=True):
        holders, rate = holders.repeat(many), rate.repeat(many)
        real, imaginary = 1 - rate * fall, rate * sine
        log_size += holders * np.log(real**2 + imaginary**2)
        turn += holders * np.arctan2(imaginary, real)
    phase = turn - angle[counts] * some.spaces.repeat(many)
    return _Waves(surplus, is_doubtful, count, counts, angle[counts], np.exp(log_size / 2), phase)


def _skewed_normal_tail(batch: RiskBatch, days: Floats) -> Floats:
    """Wilson and Hilferty's cube root, which matches the mean, the variance and the skew."""
    rates = batch.rates_on(days)
    each = rates * (1 - rates)
    variance = batch.total(each)
    variance -= variance / (12 * variance + 3) - 1e-3  # Sheppard's twelfth, fading out as the variance does
    deviation = np.sqrt(variance)
    skew = np.clip(batch.total(each * (1 - 2 * rates)) / (variance * deviation), -1, 1)
    score = (batch.spaces[:, None] + 0.5 - batch.total(rates)) / deviation
    root = np.cbrt(1 + skew * score / 2)
    return ndtr(-3 * score / (1 + root + root**2) - skew / 6)


def _density(score: Floats) -> Floats:
    return np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)


@cache
def _legendre(points: int) -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2
