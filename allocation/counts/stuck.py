"""Hours in which a sensor was stuck: its count stood still when it should have moved."""

import numpy as np

from allocation.counts.hours import Hours, highest_by, means_by, runs
from allocation.planning.inputs.campus import Flags, Floats

NEARLY_EMPTY = 0.05  # of the spaces; a few cars may well stand still for days
USUAL_MOVE = 0.25  # of the lot's usual peak
STILL_HOURS, ALL_DAY_HOURS, STILL_DAYS = 6, 20, 3


def usual_cars(hours: Hours) -> Floats:
    """For each row, its series' mean at that hour of the week."""
    slot = hours.series * 7 * 24 + hours.minute_of_week // 60
    return means_by(slot, hours.cars)[slot]


def stuck_hours(hours: Hours, usual: Floats) -> Flags:
    still = runs(hours.series, hours.cars)
    first, last = still.first, still.first + still.length - 1
    time, series = hours.day * 24 + hours.minute / 60, hours.series[first]
    span = time[last] - time[first] + 1
    usual_peak = highest_by(hours.series, usual, int(hours.series.max(initial=0)) + 1)[series]
    move = np.maximum.reduceat(usual, first) - np.minimum.reduceat(usual, first)
    should_move = move > USUAL_MOVE * usual_peak
    round_the_clock = (still.length >= ALL_DAY_HOURS) & (still.length >= 0.8 * span)
    moves_otherwise = np.bincount(series)[series] > 1

    for_hours = should_move & (span >= STILL_HOURS) & (still.length >= 4)
    for_days = (span > 24 * STILL_DAYS) & (still.length >= 5) & (round_the_clock | moves_otherwise)
    # Among a handful of cars the same count comes up by chance, and a full lot stands still by day with good reason.
    has_cars = hours.cars[first] >= np.maximum(NEARLY_EMPTY * hours.spaces[first], 10)
    is_stuck = np.where(hours.full[first], should_move & round_the_clock, has_cars & (for_hours | for_days))
    return still.spread(is_stuck)
