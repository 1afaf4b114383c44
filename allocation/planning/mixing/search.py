"""Bisection that starts at a guess."""

from collections.abc import Callable

import numpy as np

from allocation.planning.inputs.campus import Flags, Ints


def largest_each(
    holds: Callable[[Ints, Ints], Flags], guess: Ints, most: Ints, within: int = 1, stride: int = 1
) -> Ints:
    """For each search, the largest number from 0 to `most` that holds, or -1. Every smaller one must hold too.

    `holds` is given some searches' indexes, and a number for each. The answer may be up to `within` - 1 short.
    The first step from the guess is a `stride`, and each is three times the last.
    """
    low, high, trial = np.full(len(most), -1), most + 1, np.clip(guess, 0, most)
    step, rows = stride, np.arange(len(most))
    while len(rows):
        held = holds(rows, trial)
        low[rows[held]], high[rows[~held]] = trial[held], trial[~held]
        trial, middle = trial + np.where(held, step, -step), (low[rows] + high[rows]) // 2
        trial = np.where(held, np.minimum(trial, middle), np.maximum(trial, middle))
        is_open = high[rows] - low[rows] > np.where(high[rows] > most[rows], 1, within)
        rows, trial, step = rows[is_open], trial[is_open], step * 3
    return low


def largest(holds: Callable[[int], bool], guess: int, most: int, within: int = 1, stride: int = 1) -> int:
    def each(_: Ints, trial: Ints) -> Flags:
        return np.array([holds(int(trial[0]))])

    return int(largest_each(each, np.array([guess]), np.array([most]), within, stride)[0])
