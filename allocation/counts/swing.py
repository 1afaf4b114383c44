"""Each area's swing: its scatter, drawn toward the usual and widened for the few days behind it."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from allocation.counts.cells import Cells, Expected, Misses
from allocation.counts.evidence import Evidence
from allocation.counts.hours import means_by
from allocation.planning.inputs.campus import MAX_SWING, USUAL_SWING, Floats, Ints

PRIOR_DAYS = 4  # what the usual swing is worth: it may be out by half, as an estimate from four days may
# The planner's days are normal, so they can match Student's t at one level only: the usual ceiling.
MATCHED_AT = 0.95


class Swings(NamedTuple):
    measured: Floats
    widened: Floats  # also allows for the error in the rates and in itself


def swings(evidence: Evidence, cells: Cells, model: Expected, missed: Misses, swing: Floats) -> Swings:
    """One step from `swing`, by area, toward the value that the misses bear out."""
    size, rows = len(swing), np.flatnonzero(evidence.is_main)
    cell = cells.of_row[rows]
    area, scale = cells.area[cell], np.maximum(model.per_swing, 1)[cell]
    relative = model.deviation(swing[cells.area])[cell] / scale
    by_chance = means_by(area, model.by_chance[cell] / scale**2, size)
    scatter = means_by(area, missed.square[rows] * relative**2, size)

    # Types that are counted apart have their busy days together, so a day counts once.
    day = evidence.day[rows] - evidence.day.min()
    _, occasion = np.unique(area * (int(day.max(initial=0)) + 1) + day, return_inverse=True)
    once = 1 / np.bincount(occasion)[occasion]
    days = np.bincount(area, once, size)
    _, period_day = np.unique(cells.period[cell] * (int(day.max()) + 1) + day, return_inverse=True)
    shared = _shared_luck(cell, period_day, missed.score[rows])
    if shared is None:
        # In a single week the rates swallow the shared luck, which is taken to be the usual. What is left is lots' own.
        shared = USUAL_SWING**2 / (USUAL_SWING**2 + max(float(np.median((scatter - by_chance)[area])), 0))
    leverage = means_by(area, _leverage(cells, cell, period_day, shared), size)
    freedom = days * (1 - leverage)

    # In a small lot chance hides the swing, and its days say less.
    clarity = (USUAL_SWING**2 / (USUAL_SWING**2 + by_chance)) ** 2
    excess = (days * scatter - freedom * by_chance).clip(0)
    variance = (clarity * excess + PRIOR_DAYS * USUAL_SWING**2) / (clarity * freedom + PRIOR_DAYS)

    known = np.where(days > 0, means_by(area, missed.information[rows], size), 1).clip(0.1)
    widening = (1 + leverage / known) * (
        stdtrit(freedom * known + PRIOR_DAYS, MATCHED_AT) / ndtri(MATCHED_AT)
    ) ** 2
    widened = widening * (variance + by_chance) - by_chance
    return Swings(np.sqrt(variance).clip(max=MAX_SWING), np.sqrt(widened).clip(max=MAX_SWING))


def _leverage(cells: Cells, cell: Ints, occasion: Ints, shared: float) -> Floats:
    """The share of each day's own luck that the fit took for pattern, and so the variance that it adds.

    Luck that all lots share goes into the period's rate, however many lots there are. A lot's own luck goes into its
    turnout, and into the rate only as one among many.
    """
    period, series = cells.period[cell], cells.series[cell]
    lots = np.bincount(occasion)[occasion]
    in_period, in_series = np.bincount(period, 1 / lots)[period], np.bincount(series)[series]
    own = 1 / (in_period * lots) + (1 - 1 / lots) / in_series
    return (shared / in_period + (1 - shared) * own).clip(max=1)


def _shared_luck(cell: Ints, occasion: Ints, score: Floats) -> float | None:
    """The correlation between lots on the same day; None without two lots and two days of a period to show it."""
    within = score - means_by(cell, score)[cell]
    lots, total, squares = (np.bincount(occasion, each) for each in (np.ones(len(cell)), within, within**2))
    most = float(((lots - 1) * squares).sum())
    if most < 1e-9:
        return None
    seen = float(np.clip((total**2 - squares).sum() / most, 0, 1))
    days = int((squares > 1e-12).sum())
    return (days * seen + PRIOR_DAYS) / (days + PRIOR_DAYS)
