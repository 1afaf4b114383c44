"""How often more holders come than a section has spaces."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from allocation.planning.admitting.batched_risk import (
    RiskBatch,
    cars_turned_away,
    expected_cars,
    overflow_risks,
    rough_risks,
)
from allocation.planning.inputs.campus import MAX_PEOPLE, Campus, Floats, Ints, Section

NEARLY_ALWAYS = 0.99  # past this risk, equal risk evens out the cars for each space


class Load(NamedTuple):
    risk: float
    turned_away: float
    parked: float


class WeekLoad(NamedTuple):
    worst: int  # the riskiest period, and among risks too small to tell apart, the fullest
    load: Load  # in that period
    risks: tuple[float, ...]  # in each period
    cars: tuple[float, ...]


Held = Sequence[tuple[Section, Mapping[str, int]]]  # sections, and their holders by type


def worst_risks(campus: Campus, held: Held) -> Floats:
    """Of each section, in its worst period."""
    return _risks(_batch(campus, held))[0].reshape(len(held), campus.period_count).max(axis=1)


def shortlisted_worst_risks(campus: Campus, held: Held, periods: int) -> Floats:
    """The same, but worked out exactly only in so many periods of each section: those that are roughly its worst."""
    batch, shape = _batch(campus, held), (len(held), campus.period_count)
    worst = np.argsort(-(rough_risks(batch) * batch.are_oversold).reshape(shape), kind="stable")[:, :periods]
    rows = np.arange(len(held))[:, None] * campus.period_count + worst
    return _risks(batch.only(rows.ravel()))[0].reshape(rows.shape).max(axis=1)


def rough_worst_risks(campus: Campus, held: Held) -> Floats:
    """Much quicker. It guides searches and is never reported."""
    batch = _batch(campus, held)
    return (rough_risks(batch) * batch.are_oversold).reshape(len(held), campus.period_count).max(axis=1)


def busy_day_cars(campus: Campus, held: Held, share_of_days: float) -> Floats:
    """About how many cars come to each section, in its busiest period, on a day that only this share of days passes."""
    batch = _batch(campus, held)
    few, enough = np.full(len(batch.spaces), -1.0), batch.holders.sum(axis=1)
    while (is_open := enough - few > 1).any():
        middle = np.ceil((few + enough) / 2)
        fits = rough_risks(batch._replace(spaces=middle)) <= share_of_days
        few, enough = np.where(is_open & ~fits, middle, few), np.where(fits, middle, enough)
    return enough.reshape(len(held), campus.period_count).max(axis=1)


def busiest_periods(rates: Floats) -> Ints:
    """Of periods × types: those that can be the worst, since no other has every rate at least as high."""
    distinct, firsts = np.unique(rates, axis=0, return_index=True)
    return firsts[(distinct[:, None] <= distinct).all(axis=2).sum(axis=1) == 1]


def week_loads(campus: Campus, held: Held) -> list[WeekLoad]:
    batch, periods = _batch(campus, held), campus.period_count
    (risks, excess), cars, swings = _risks(batch), expected_cars(batch), batch.swing > 0
    by_period = [each.reshape(len(held), periods) for each in (risks, cars)]
    worst = np.lexsort((-by_period[1], -by_period[0].round(8)))[:, 0]
    rows = np.arange(len(held)) * periods + worst
    excess[rows[swings[rows]]] = cars_turned_away(batch.only(rows[swings[rows]]))
    loads = map(Load._make, np.column_stack([risks, excess, cars - excess])[rows].tolist())
    return list(map(WeekLoad, worst.tolist(), loads, *(map(tuple, each.tolist()) for each in by_period)))


def _risks(batch: RiskBatch) -> tuple[Floats, Floats]:
    """And, where there is no swing, the cars turned away, which the same convolution gives."""
    (risks, excess), swings = np.zeros((2, len(batch.spaces))), batch.swing > 0
    risks[swings] = overflow_risks(batch.only(swings))
    for row in np.flatnonzero(~swings & batch.are_oversold).tolist():
        pairs = zip(batch.holders[row].tolist(), batch.rates[row].tolist(), strict=True)
        risks[row], excess[row], _ = daily_load(
            int(batch.spaces[row]), [(int(n), q) for n, q in pairs if n * q]
        )
    return risks, excess


def _batch(campus: Campus, held: Held) -> RiskBatch:
    """A row for each section and period."""
    periods = campus.period_count
    width = max((len(holders) for _, holders in held), default=0)
    counts, rates = np.zeros((2, len(held), periods, width))
    for row, (section, holders) in enumerate(held):
        for column, (name, count) in enumerate(holders.items()):
            counts[row, :, column], rates[row, :, column] = count, campus.rates_in(section, name)
    # In the order of their rates, so that names and row order cannot change the last digit.
    order = np.lexsort((counts, rates))
    counts, rates = (np.take_along_axis(each, order, axis=2) for each in (counts, rates))
    return RiskBatch(
        np.repeat([float(section.spaces or 0) for section, _ in held], periods),
        counts.reshape(len(held) * periods, width),
        rates.reshape(len(held) * periods, width),
        np.repeat([campus.swing_in(section) for section, _ in held], periods),
    )


def daily_load(spaces: int, holders: Iterable[tuple[int, float]]) -> Load:
    """The load of (count, show-up rate) groups on some spaces, with no swing: a convolution of exact binomials."""
    fewest, chances, expected = 0, np.ones(1), 0.0
    for count, show_up in sorted(holders):
        cars = _plausible_turnouts(count, show_up)
        chances = np.convolve(chances, np.exp(_log_binomial(cars, count, show_up)))
        fewest += int(cars[0])
        expected += count * show_up
    excess = np.maximum(np.arange(fewest, fewest + len(chances)) - spaces, 0)
    chances /= chances.sum()
    turned_away = float(chances @ excess)
    return Load(min(float(chances[excess > 0].sum()), 1.0), turned_away, expected - turned_away)


def largest_safe_limits(spaces: Ints, show_up: Floats, max_risk: float, swing: Floats | float = 0.0) -> Ints:
    """For each section, the most permits whose risk is at most `max_risk` (below 1)."""
    if max_risk <= 0:
        return spaces.copy()
    alike, index = np.unique(
        np.column_stack(np.broadcast_arrays(spaces, show_up, swing)), axis=0, return_inverse=True
    )
    room, rate, swings = alike.T
    safe, unsafe = room.copy(), np.ceil(4 * (room + 50) / rate)
    if max_risk > 0.9:  # with a wide swing some days are all but empty, so it may never be reached
        unsafe = np.maximum(unsafe, (swings > 0) * (MAX_PEOPLE + 1))
    while len(rows := np.flatnonzero(unsafe - safe > 1)):
        middle = (safe[rows] + unsafe[rows]) // 2
        risks = overflow_risks(RiskBatch(room[rows], middle[:, None], rate[rows, None], swings[rows]))
        # The margin keeps a risk that equals the ceiling on the safe side of rounding.
        within = risks <= max_risk * (1 + 1e-12)
        safe[rows[within]], unsafe[rows[~within]] = middle[within], middle[~within]
    return safe.astype(np.int64)[index]


def overflow_log_odds(spaces: int, show_up: float, extra: int) -> Floats:
    """log(risk / (1 − risk)) with 1, 2, ... `extra` permits more than spaces.

    It orders permits as their risk does, but goes on telling them apart where the risk itself rounds
    to 0 or 1.
    """
    if show_up >= 1:
        return np.full(extra, np.inf)
    # One more permit adds the chance that the others just fill the section and its holder comes too.
    steps = _log_binomial(spaces, np.arange(spaces, spaces + extra), show_up) + np.log(show_up)
    last_fit = np.logaddexp.reduce(_log_binomial(np.arange(spaces + 1), spaces + extra, show_up))
    fits = np.logaddexp.accumulate(np.append(last_fit, steps[:0:-1]))[::-1]
    return np.logaddexp.accumulate(steps) - fits


def _plausible_turnouts(count: int, show_up: float) -> Ints:
    """Turnouts outside this range have a chance of under 1e-20 in all."""
    mean = count * show_up
    margin = 10 * (mean * (1 - show_up)) ** 0.5 + 35
    return np.arange(max(0, int(mean - margin)), min(count, int(mean + margin)) + 1)


def _log_binomial(cars: Ints | int, holders: Ints | int, show_up: float) -> Floats:
    absent = holders - cars
    ways = gammaln(holders + 1) - gammaln(cars + 1) - gammaln(absent + 1)
    return ways + xlogy(cars, show_up) + xlog1py(absent, -show_up)
