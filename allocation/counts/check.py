"""How well the values predict: fit on alternate weeks, and count the other weeks' days above each level."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from allocation.counts.cells import cells_of
from allocation.counts.evidence import Evidence
from allocation.counts.fit import Fit, Setting, fit
from allocation.counts.hours import FULL, week
from allocation.planning.admitting.batched_risk import RiskBatch, overflow_risks, rough_risks
from allocation.planning.inputs.campus import Floats

RISKS = (0.05, 0.2)
FEWEST_WEEKS = 3


class Level(NamedTuple):
    """A day here is one lot on one day."""

    risk: float
    days: int
    passed: int
    unknown: int  # days whose level lay beyond a full lot, where no count could show it passed

    @property
    def share(self) -> float | None:
        return self.passed / self.days if self.days else None


@dataclass(frozen=True)
class Check:
    weeks: int
    levels: tuple[Level, ...] = ()  # empty with too few weeks


def check(evidence: Evidence, setting: Setting) -> Check:
    """Each half of the weeks takes its turn at being fitted. Weekdays that `evidence` has merged stay merged."""
    weeks = np.unique(week(evidence.day[evidence.is_main]))
    if len(weeks) < FEWEST_WEEKS:
        return Check(len(weeks))
    is_odd = np.searchsorted(weeks, week(evidence.day)) % 2 == 1
    totals = sum(
        _tested(fit(evidence.only(half), setting), evidence.only(~half & evidence.is_main), setting)
        for half in (is_odd, ~is_odd)
    )
    rows = np.asarray(totals).tolist()
    return Check(len(weeks), tuple(Level(risk, *row) for risk, row in zip(RISKS, rows, strict=True)))


def levels(holders: Floats, rates: Floats, swing: Floats, risk: float) -> Floats:
    """For each row, the fewest spaces that the planner would call safe at this risk."""
    low, high = np.full(len(swing), -1.0), holders.sum(axis=1)
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        is_safe = rough_risks(RiskBatch(middle, holders, rates, swing)) <= risk
        low, high = np.where(is_safe, low, middle), np.where(is_safe, middle, high)
    # The rough risk is out by a car at most, as a rule; the exact one has the last word.
    for step, offset in (1, 0), (-1, -1):
        rows = np.arange(len(swing))
        while len(rows := rows[high[rows] + offset >= 0]):
            exact = overflow_risks(RiskBatch(high + offset, holders, rates, swing).only(rows))
            rows = rows[(exact > risk) == (step > 0)]
            high[rows] += step
    return high


def _tested(fitted: Fit, evidence: Evidence, setting: Setting) -> np.ndarray:
    """For each risk: the days judged, those above the level, and those that could not be judged."""
    cells = cells_of(evidence, setting.permits, setting.areas)
    rates = np.where(cells.holders > 0, fitted.rates[cells.period], 0)
    was_fitted = np.isin(cells.area, setting.areas.of_series[fitted.evidence.series])
    is_known = (was_fitted & ~np.isnan(rates).any(axis=1))[cells.of_row]
    rates = (np.nan_to_num(rates) * fitted.turnout[cells.area, None]).clip(max=1)
    counts = []
    for risk in RISKS:
        level = levels(cells.holders, rates, fitted.swing[cells.area], risk)[cells.of_row]
        # A median of readings need not be whole.
        is_above = evidence.cars > level + 0.5
        # Going by the level and not by the day's outcome, so that full days are neither favoured nor dropped.
        can_tell = (level + 0.5 < FULL * evidence.spaces) & (is_above | ~evidence.full)
        judged = is_known & can_tell
        counts.append([judged.sum(), (judged & is_above).sum(), (is_known & ~can_tell).sum()])
    return np.array(counts)
