"""Whether turnout rose or fell through the counts, so that their average misleads."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from allocation.counts.fit import Fit
from allocation.counts.hours import means_by, week
from allocation.counts.places import Place
from allocation.counts.readings import FIRST_REAL_DATE, day_number
from allocation.planning.inputs.campus import Floats, Ints

FEWEST_WEEKS = 3
CAMPUS_CHANGE, LOT_CHANGE = 0.08, 0.2  # from the first day to the last; less is not worth a warning
BY_CHANCE = 0.01  # the chance of a false alarm, for the campus and for all its lots together


class Trend(NamedTuple):
    lot: str  # or a zone; empty for the whole campus
    change: float  # from the first day to the last, as a share of the average


def trends(fitted: Fit, series: Sequence[Place]) -> list[Trend]:
    """The campus's, then those of lots that went their own way."""
    rows = fitted.evidence.is_main & (fitted.evidence.day >= day_number(FIRST_REAL_DATE))
    day, excess = fitted.evidence.day[rows], fitted.excess[rows]
    names, lot = np.unique([each.lot for each in series], return_inverse=True)
    lot = lot[fitted.evidence.series[rows]]
    overall = _change(day, excess, CAMPUS_CHANGE, BY_CHANCE)
    found = [Trend("", overall)] if overall else []
    for index in (tested := np.unique(lot)):
        change = _change(day[lot == index], excess[lot == index], LOT_CHANGE, BY_CHANCE / len(tested))
        if change and abs(change - overall) >= LOT_CHANGE:
            found.append(Trend(str(names[index]), change))
    return found


def _change(day: Ints, excess: Floats, least: float, by_chance: float) -> float:
    """By a straight line through each day's mean; 0 unless it is both large and clear."""
    days, group = np.unique(day, return_inverse=True)
    if len(np.unique(week(days))) < FEWEST_WEEKS or len(days) < 6:
        return 0.0
    time, values = days - days.mean(), means_by(group, excess)
    slope, freedom = time @ values / (time @ time), len(days) - 2
    error = np.sqrt(((values - values.mean() - slope * time) ** 2).sum() / freedom / (time @ time))
    change = float(slope * np.ptp(days))
    is_clear = 2 * stdtr(freedom, -abs(slope) / max(error, 1e-12)) < by_chance
    return change if is_clear and abs(change) >= least else 0.0
