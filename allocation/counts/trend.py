"""Whether turnout rose or fell through the counts, so that their average misleads, and the opening rush."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from allocation.counts.days import span_text
from allocation.counts.fit import Fit
from allocation.counts.hours import means_by, week
from allocation.counts.places import Place
from allocation.counts.readings import FIRST_REAL_DATE, date_of, day_number
from allocation.counts.swing import PRIOR_DAYS
from allocation.planning.inputs.campus import USUAL_SWING, Floats, Ints

FEWEST_WEEKS = 3
CAMPUS_CHANGE, LOT_CHANGE = 0.08, 0.2  # from the first day to the last; less is not worth a warning
BY_CHANCE = 0.01  # the chance of a false alarm, for the campus and for all its lots together

OPENING_WEEKS, ENOUGH_OF_THEM = 4, 3  # the rush is measured if so many of those weeks have counts
LONGEST_TERM = 26  # weeks
# At universities turnout falls by 1% to 2.5% a week. The spread is half that range.
USUAL_FALL, FALL_SPREAD = 0.0125, 0.0075


class Trend(NamedTuple):
    lot: str  # or a zone; empty for the whole campus
    change: float  # from the first day to the last, as a share of the average


class Rush(NamedTuple):
    """How much busier the first four weeks of term are than the learnt rates say."""

    term_starts: date
    value: float | None = None
    measured_on: int = 0  # days of those weeks; 0 if it is extrapolated
    why_not: str = ""  # where the counts cannot be placed in a term that starts then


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


def opening_rush(fitted: Fit, term_starts: date) -> Rush:
    evidence, start = fitted.evidence, day_number(term_starts)
    dated = evidence.is_main & (evidence.day >= day_number(FIRST_REAL_DATE))
    rows = dated & (evidence.day >= start) & (evidence.day < start + 7 * LONGEST_TERM)
    if not rows.any():
        return Rush(term_starts, why_not=_not_in_term(evidence.day[dated], term_starts))
    since = (evidence.day[rows] - start) / 7
    weeks, day = np.unique(since, return_inverse=True)
    # Lots share their luck, so a day counts once.
    excess, opening = means_by(day, fitted.excess[rows]), weeks < OPENING_WEEKS
    if len(np.unique(weeks[opening].astype(int))) >= ENOUGH_OF_THEM:
        rush, measured_on = excess[opening].mean(), int(opening.sum())
    else:
        # A lot's turnout has taken up its own average, so only time within its own counts can show a trend.
        series = evidence.series[rows]
        fall = _weekly_fall(means_by(day, since - means_by(series, since)[series]), excess)
        # The mean excess is about 0, unless the rates also rest on days outside this term.
        rush, measured_on = excess.mean() + fall * max(weeks.mean() - OPENING_WEEKS / 2, 0), 0
    return Rush(term_starts, round(min(max(0.0, float(rush)), 1.0), 3), measured_on)


def _weekly_fall(weeks: Floats, excess: Floats) -> float:
    """The counts' own and the usual, each weighted by its precision."""
    time, values = weeks - weeks.mean(), excess - excess.mean()
    own = -(time @ values) / max(time @ time, 1e-9)
    # A few days may lie on a line by luck, so their scatter is drawn toward the usual swing.
    squares = ((values + own * time) ** 2).sum() + PRIOR_DAYS * USUAL_SWING**2
    precision = time @ time / (squares / (len(time) - 2 + PRIOR_DAYS))
    return float(np.average([own, USUAL_FALL], weights=[precision, FALL_SPREAD**-2]))


def _not_in_term(days: Ints, term_starts: date) -> str:
    if not len(days):
        return "The counts have no dates, so they cannot show the opening rush."
    return (
        f"The counts were taken {span_text(date_of(days.min()), date_of(days.max()))}, and none within "
        f"{LONGEST_TERM} weeks after {term_starts.day} {term_starts:%b} {term_starts.year}. To learn the opening "
        "rush, give the first day of the term that was counted."
    )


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
