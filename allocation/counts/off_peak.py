"""Lots that were counted by day, but not when they are fullest. Their counts would make them look safe to oversell."""

import numpy as np

from allocation.counts.hours import Hours, means_by, weekday
from allocation.counts.peaks import NEAR_THE_PEAK
from allocation.planning.inputs.campus import Flags, Floats

DAYTIME, MIDDAY = slice(7, 17), slice(10, 15)  # hours


def missed_peaks(hours: Hours, size: int) -> Flags:
    """By series: whether other lots are well short of their peak at the hours when it was counted."""
    usual, missed = _usual_weekday(hours, size), np.zeros(size, dtype=bool)
    is_counted, at_midday = usual >= 0, (usual[:, MIDDAY] >= 0).any(axis=1)
    busiest = usual.max(axis=1)
    for own in np.unique(is_counted[is_counted.any(axis=1)], axis=0):
        others = is_counted[:, own].any(axis=1) & is_counted[:, ~own].any(axis=1) & (busiest > 0)
        if others.any():
            is_missed = np.median(usual[others][:, own].max(axis=1) / busiest[others]) < NEAR_THE_PEAK
        else:
            is_missed = at_midday.any() and not own[MIDDAY].any()
        missed[(is_counted == own).all(axis=1)] = is_missed
    return missed


def misses_midday(hours: Hours, size: int) -> bool:
    """Whether there are daytime counts, but none in any lot at the hours when most are fullest."""
    is_counted = _usual_weekday(hours, size) >= 0
    return bool(is_counted.any() and not is_counted[:, MIDDAY].any())


def _usual_weekday(hours: Hours, size: int) -> Floats:
    """Cars by series and hour; -1 outside the daytime, and for an hour that was seldom counted."""
    hours = hours.only(weekday(hours.day) < 5)
    slot, shape = hours.series * 24 + hours.minute // 60, (size, 24)
    seen = np.zeros(shape)
    seen[:, DAYTIME] = np.bincount(slot, minlength=size * 24).reshape(shape)[:, DAYTIME]
    is_regular = (seen > 0) & (4 * seen >= seen.max(axis=1, keepdims=True))
    return np.where(is_regular, means_by(slot, hours.cars, size * 24).reshape(shape), -1)
