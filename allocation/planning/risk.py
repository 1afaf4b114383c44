"""How often more holders come than a section has spaces. Holders are taken to come independently."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, gammaln, xlog1py, xlogy

from allocation.planning.campus import Floats, Ints


class Load(NamedTuple):
    risk: float
    turned_away: float
    parked: float


def daily_load(spaces: int, holders: Iterable[tuple[int, float]]) -> Load:
    """The load of (count, show-up rate) groups on some spaces: a convolution of exact binomials."""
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


def largest_safe_limits(spaces: Ints, show_up: Floats, max_risk: float) -> Ints:
    """For each section, the most permits whose risk is at most `max_risk` (below 1)."""
    safe = spaces.copy()
    if max_risk <= 0:
        return safe
    unsafe = np.ceil(4 * (spaces + 50) / show_up).astype(np.int64)
    while (unsafe - safe > 1).any():
        middle = (safe + unsafe) // 2
        # The margin keeps a risk that equals the ceiling on the safe side of rounding.
        within = bdtrc(spaces, middle, show_up) <= max_risk * (1 + 1e-12)
        safe, unsafe = np.where(within, middle, safe), np.where(within, unsafe, middle)
    return safe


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
