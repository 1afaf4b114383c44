"""The plain averages of the counts, which the fitted values must agree with."""

from typing import NamedTuple

import numpy as np

from allocation.counts.evidence import Evidence
from allocation.counts.fit import Fit, Setting
from allocation.counts.hours import means_by
from allocation.planning.inputs.campus import MIN_TURNOUT, Floats

# A plan may expect this much more than a lot's busiest average. Rates near 100% need it, since no day can pass 100%.
MOST_OVER = 1.1


class Seen(NamedTuple):
    """What an area's counts averaged in its busiest period."""

    area: int
    show_up: float  # cars for each shared permit
    was_full: bool  # on some of those days, so more may have come
    permits: tuple[tuple[str, float], ...]  # by shared type


class Averages:
    """One area's average peaks and permits, in each period in which it was counted with shared permits out."""

    def __init__(self, evidence: Evidence, setting: Setting, rates: Floats) -> None:
        holders = setting.permits.holders[evidence.record, evidence.series]
        by_type = _cars_by_type(evidence.cars, holders * rates[evidence.period])
        cars = by_type[:, ~setting.reserved].sum(axis=1)
        holders = holders * ~setting.reserved
        rows = holders.any(axis=1)
        periods, period = np.unique(evidence.period[rows], return_inverse=True)
        # Types that were counted apart are averaged apart, and then added up.
        cell = evidence.series[rows] * len(periods) + period
        weights = (period == np.arange(len(periods))[:, None]) / np.bincount(cell)[cell]
        self.permits, self.rates = weights @ holders[rows], rates[periods]
        self.show_up = weights @ cars[rows] / self.permits.sum(axis=1)
        self.was_full = weights @ evidence.full[rows] > 0

    def busiest(self, area: int, types: list[str]) -> Seen | None:
        if not len(self.show_up):
            return None
        period = int(self.show_up.argmax())
        permits = tuple(each for each in zip(types, self.permits[period].tolist(), strict=True) if each[1])
        return Seen(area, float(self.show_up[period]), bool(self.was_full[period]), permits)

    def held_to_the_counts(self, turnout: float) -> float:
        """Lowers a turnout that would expect far more cars than the area had at its busiest.

        A lot that fills in the evening, when others are quiet, is fitted a turnout that would flood it by day.
        """
        if not len(self.show_up) or self._expected(turnout) <= MOST_OVER * self.show_up.max():
            return turnout
        return max(float(self.show_up.max()) / self._expected(1), MIN_TURNOUT)

    def gap(self, turnout: float) -> float:
        """How far the most that a plan would expect is from the busiest average. More may come to a full lot."""
        if not len(self.show_up):
            return 0.0
        over = self._expected(turnout) - float(self.show_up.max())
        return max(-over, 0) if self.was_full.any() else abs(over)

    def turnouts_allowed(self, set_aside: float) -> tuple[float, float] | None:
        """The least and the most that fit the counts: with the set-aside spaces full, and with them empty."""
        if not len(self.show_up):
            return None
        least = self.show_up - set_aside / self.permits.sum(axis=1)
        usual = self._expected(1)
        return round(float(least.max()) / usual, 3), round(float(self.show_up.max()) / usual, 3)

    def _expected(self, turnout: float) -> float:
        cars = (self.permits * (self.rates * turnout).clip(max=1)).sum(axis=1)
        return max(float((cars / self.permits.sum(axis=1)).max()), 1e-9)


def counted_rates(fitted: Fit, setting: Setting, period: int) -> Floats:
    """By type, its cars over its permits in all lots."""
    evidence = fitted.evidence.only(fitted.evidence.period == fitted.merged[period])
    holders = setting.permits.holders[evidence.record, evidence.series]
    turnout = fitted.turnout[setting.areas.of_series[evidence.series], None]
    expected = holders * (np.nan_to_num(fitted.rates[period]) * turnout).clip(max=1)
    # The average of a lot that fills is too low, so the fit stands in for it.
    ever_full = (means_by(evidence.series, evidence.full) > 0)[evidence.series]
    cars = np.where(ever_full[:, None], expected, _cars_by_type(evidence.cars, expected))
    return cars.sum(axis=0) / holders.sum(axis=0).clip(1)


def _cars_by_type(cars: Floats, expected: Floats) -> Floats:
    """Types that were counted together share the cars in proportion to those expected of them."""
    return expected * (cars / expected.sum(axis=1).clip(1e-9))[:, None]
