"""Drivers who each take the nearest free space, on many days at once.

Following each car would be slow. So a priority's cars are dealt at random into a few waves, and within a wave all
groups flow in at a steady rate. Nothing then changes until the next section is full, and the day jumps to that time.
"""

import numpy as np

from allocation.planning.inputs.campus import Floats, Ints

WAVES = 4
LOOK_AHEAD = 8  # sections tried at once by drivers who find theirs full


def turned_away(
    cars: Ints, priorities: Ints, walks: Floats, spaces: Ints, rng: np.random.Generator
) -> Floats:
    """Days × groups, as `cars` is. `walks` are groups × sections, and infinite where a group may not park."""
    # A last section with no limit, open to all and farthest of all, takes those who are turned away.
    free = np.tile(np.append(spaces, np.inf), (len(cars), 1))
    order = np.argsort(walks, axis=1, kind="stable")
    order[np.isinf(np.take_along_axis(walks, order, axis=1))] = len(spaces)
    order = np.pad(order, [(0, 0), (0, LOOK_AHEAD)], constant_values=len(spaces))
    away = np.zeros(cars.shape)
    for priority in np.unique(priorities):
        groups = np.flatnonzero(priorities == priority)
        arrivals, left = _Arrivals(free, order[groups]), cars[:, groups]
        for waves in range(WAVES, 0, -1):
            left = left - (wave := rng.binomial(left, 1 / waves))
            away[:, groups] += arrivals.flow(wave)
    return away


class _Arrivals:
    """`free` is days × sections, and is used up. `order` has each group's sections, the nearest first."""

    def __init__(self, free: Floats, order: Ints) -> None:
        self.free, self.order, self.outside = free, order, free.shape[1] - 1
        self.target = np.tile(order[:, 0], (len(free), 1))
        self.tried = np.zeros_like(self.target)
        self._drive_on(*np.nonzero(free[:, order[:, 0]] <= 0))

    def flow(self, cars: Ints) -> Floats:
        """One wave, from time 0 to 1. Returns those who are turned away."""
        free, target, time = self.free, self.target, np.zeros(len(cars))
        inflow = self._by_section(np.arange(len(cars))[:, None], target, cars)
        away = cars * (target == self.outside) * 1.0
        while len(days := np.flatnonzero(time < 1)):
            until_full = np.divide(
                free[days], inflow[days], np.full_like(free[days], np.inf), where=inflow[days] > 0
            )
            next_full, step = until_full.argmin(axis=1), np.minimum(until_full.min(axis=1), 1 - time[days])
            free[days] -= inflow[days] * step[:, None]
            fills = until_full.min(axis=1) <= step
            time[days] = np.where(fills, time[days] + step, 1)
            days, next_full = days[fills], next_full[fills]
            free[days, next_full] = inflow[days, next_full] = 0
            day, group = np.nonzero(target[days] == next_full[:, None])
            self._drive_on(day := days[day], group)
            inflow += self._by_section(day, target[day, group], cars[day, group])
            away[day, group] += cars[day, group] * (1 - time[day]) * (target[day, group] == self.outside)
        return away

    def _by_section(self, day: Ints, section: Ints, cars: Ints) -> Floats:
        cells = (day * self.free.shape[1] + section).ravel()
        return np.bincount(cells, cars.ravel(), self.free.size).reshape(self.free.shape).astype(float)

    def _drive_on(self, day: Ints, group: Ints) -> None:
        """To the nearest section that is not full."""
        while len(day):
            ahead = self.order[group[:, None], self.tried[day, group][:, None] + np.arange(LOOK_AHEAD)]
            has_room = self.free[day[:, None], ahead] > 0
            is_found = has_room.any(axis=1)
            self.tried[day, group] += np.where(is_found, has_room.argmax(axis=1), LOOK_AHEAD)
            self.target[day, group] = self.order[group, self.tried[day, group]]
            day, group = day[~is_found], group[~is_found]
