"""The checker's own risk: binomials multiplied out, over a plain grid of days. It shares no code with the planner's."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np

from allocation.planning.inputs.campus import Campus, Floats, Section

COARSE_DAYS = np.linspace(-6, 6, 241)
GRIDS = (32, 128, 1024)  # steps among the days in doubt: quickly, and more finely before finding fault


def true_risks(campus: Campus, section: Section, holders: Mapping[str, int], steps: int) -> list[float]:
    """In each period."""
    spaces, counts = section.spaces or 0, tuple(holders.values())
    if sum(counts) <= spaces:
        return [0.0] * (len(campus.periods) or 1)
    types = [campus.type_by_name[name] for name in holders]
    usual = [[period.rates.get(t.name, t.show_up) for t in types] for period in campus.periods]
    rates = np.minimum(
        np.array(usual or [[t.show_up for t in types]], dtype=float) * (section.turnout or 1), 1
    )
    if campus.is_reserved(section):
        return [1.0] * len(rates)
    return [_risk(spaces, counts, tuple(each), campus.swing_in(section), steps) for each in rates.tolist()]


def leeway(campus: Campus, section: Section, risk: float) -> float:
    """How far two sound calculations of a risk may differ."""
    return max(0.0005, 0.01 * min(risk, 1 - risk)) if campus.swing_in(section) else 1e-7


@lru_cache(maxsize=4096)  # on a large campus many sections are alike
def _risk(spaces: int, holders: tuple[int, ...], rates: tuple[float, ...], swing: float, steps: int) -> float:
    counts = np.array(holders)

    def on(days: Floats) -> Floats:
        return np.clip(np.outer(1 + swing * days, rates), 0, 1)

    coarse = on(COARSE_DAYS if swing else np.zeros(1))
    mean, margin = coarse @ counts, 6 * np.sqrt(coarse * (1 - coarse) @ counts) + 5
    if mean[-1] + margin[-1] < spaces:
        return 0.0
    if not swing:
        return float(_overflow(spaces, counts, coarse)[0])
    # Days outside these are as good as certain, one way or the other.
    first = COARSE_DAYS[mean + margin < spaces].max(initial=-6)
    last = COARSE_DAYS[(mean - margin > spaces) | (coarse == coarse[-1]).all(axis=1)].min()
    if first > 4.5:
        return 0.0
    days = np.linspace(first, max(first, last), steps + 1)
    overflow, density = _overflow(spaces, counts, on(days)), np.exp(-(days**2) / 2) / math.sqrt(2 * math.pi)
    simpson = np.array([1, *[4, 2] * (len(days) // 2 - 1), 4, 1]) * (days[1] - days[0]) / 3
    return float(simpson @ (overflow * density) + overflow[-1] * math.erfc(days[-1] / math.sqrt(2)) / 2)


def _overflow(spaces: int, counts: np.ndarray, rates: Floats) -> Floats:
    """For each day, which is a row of rates."""
    rates = rates.clip(1e-15, 1 - 1e-15)
    variance = (rates * (1 - rates) * counts).max(axis=0)
    reach = np.minimum(counts + 1, 2 * (7 * np.sqrt(variance) + 8)).astype(int)
    fewest = np.clip((rates * counts).round().astype(int) - reach // 2, 0, counts + 1 - reach)
    # The transform wraps around, so it need only be as long as the total's own reach.
    length = 32 * math.ceil(2 * (7 * math.sqrt(variance.sum()) + 9) / 32)
    product = np.ones(1, dtype=complex)
    for count, rate, first, width in zip(counts.tolist(), rates.T[..., None], fewest.T, reach, strict=True):
        cars, factorials = first[:, None] + np.arange(width), _log_factorials(1 << count.bit_length())
        ways = factorials[count] - factorials[: count + 1] - factorials[count::-1]
        chances = np.exp(ways[cars] + cars * np.log(rate / (1 - rate)) + count * np.log1p(-rate))
        product = product * np.fft.rfft(chances, length)
    lowest = (rates @ counts).round().astype(int)[:, None] - length // 2
    is_over = lowest + (fewest.sum(axis=1)[:, None] + np.arange(length) - lowest) % length > spaces
    return (np.fft.irfft(product, length) * is_over).sum(axis=1)


@cache
def _log_factorials(count: int) -> Floats:
    return np.array([math.lgamma(number + 1) for number in range(count)])
