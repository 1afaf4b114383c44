"""Areas whose counts can give no estimate, and the floor that some of them give instead."""

from enum import StrEnum

import numpy as np
from scipy.special import betaincinv, ndtri

from allocation.counts.evidence import Areas, Evidence
from allocation.counts.hours import means_by, weekday
from allocation.counts.permits import Permits
from allocation.planning.inputs.campus import MAX_TURNOUT, MIN_TURNOUT, USUAL_SWING, Flags, Floats

NEARLY_ALWAYS = 0.9  # of its weekdays
OFTEN = 0.2  # a visitor or two on the odd day is no reason to doubt the permits
MOST_SET_ASIDE = 0.2  # of the spaces counted; with more, too many of the cars may be visitors'


class Obstacle(StrEnum):
    NO_COUNTS = "Not counted"
    NO_DAYS = "No usable days"
    NO_PERMITS = "No permits out"
    MORE_CARS = "More cars than permits"
    ALWAYS_FULL = "Nearly always full"
    OFF_PEAK = "Counted at quiet hours"
    RESERVED = "Reserved"
    SET_ASIDE = "Set aside"
    IN_PART = "Not all its lots counted"
    CORNER = "Not counted by type"
    VISITORS = "Counted with set-aside spaces"


def obstacles(
    evidence: Evidence, permits: Permits, areas: Areas, off_peak: Flags, set_aside: Floats
) -> list[Obstacle | None]:
    """By area. `off_peak` is by series, and so are the `set_aside` spaces whose cars are among those counted."""
    found: list[Obstacle | None] = []
    main = evidence.only(evidence.is_main)
    area, out = areas.of_series[main.series], permits.total(main)
    visitors = set_aside[main.series]
    for index in range(len(areas)):
        rows = (area == index) & (out > 0)
        on_weekdays = rows & (weekday(main.day) < 5)
        if not rows.any():
            found.append(Obstacle.NO_PERMITS if (area == index).any() else Obstacle.NO_DAYS)
        elif (visitors[rows] > MOST_SET_ASIDE * main.spaces[rows]).any():
            found.append(Obstacle.VISITORS)
        elif (main.cars[rows] > out[rows] + visitors[rows] + 0.5).mean() > OFTEN:
            found.append(Obstacle.MORE_CARS)
        elif main.full[on_weekdays if on_weekdays.any() else rows].mean() >= NEARLY_ALWAYS:
            found.append(Obstacle.ALWAYS_FULL)
        elif off_peak[main.series[rows]].any():
            found.append(Obstacle.OFF_PEAK)
        else:
            found.append(None)
    return found


def floor(evidence: Evidence, permits: Permits, rates: Floats) -> float:
    """The least turnout at which these rates bring the cars that were seen in the area's busiest periods."""
    holders = permits.holders[evidence.record, evidence.series]
    expected = (holders * rates[evidence.period]).sum(axis=1)
    # A lot that is full even when the campus is quiet says little by that about its busiest hours.
    usual = means_by(evidence.period, expected)[evidence.period]
    is_busy = usual >= 0.9 * usual.max()
    # To be full so often, the average must be some way over the spaces: by the least share of full days, 19 times
    # in 20, that could have given these.
    days, full_days = len(evidence), int(evidence.full.sum())
    margin = max(ndtri(betaincinv(full_days, days - full_days + 1, 0.05)), 0) if full_days else 0
    seen = np.minimum(evidence.cars / (1 - USUAL_SWING * margin), holders.sum(axis=1))
    least = seen[is_busy].sum() / max(expected[is_busy].sum(), 1e-9)
    return float(np.clip(np.ceil(least * 100 - 1e-6) / 100, MIN_TURNOUT, MAX_TURNOUT))
