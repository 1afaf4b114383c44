"""The campus-wide pattern of rates, times a turnout and a swing for each area, by penalised likelihood."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from allocation.counts.cells import Cells, Expected, Misses, cells_of, expected_cars, misses
from allocation.counts.evidence import Areas, Evidence
from allocation.counts.hours import FULL, highest_by
from allocation.counts.mixes import tied_types
from allocation.counts.permits import Permits
from allocation.counts.swing import swings
from allocation.planning.inputs.campus import MAX_TURNOUT, MIN_TURNOUT, USUAL_SWING, Flags, Floats, Ints

TURNOUT_SPREAD = 0.2  # how far from 1 a lot's turnout is expected to be
# Lots differ in their quiet periods in ways that one pattern cannot hold: by this share of their busiest. Allowing for
# it keeps nights and weekends from bending the turnout that decides overflow.
QUIET_MISFIT = 0.15
# A cell with only full days has no finite estimate; this much of a just-full day gives one.
ALWAYS_FULL_DAYS = 0.25
MOST_STEPS, CLOSE_ENOUGH, LONGEST_STEP = 60, 2e-4, 0.3


@dataclass(frozen=True, eq=False)
class Setting:
    """What a fit needs besides the peaks."""

    permits: Permits
    areas: Areas
    typed: Floats  # periods × types: the rates in force, of which only the ratios matter
    reserved: Flags  # by type
    shared_spaces: Floats  # by series, the share of its spaces that is not reserved
    parts: Sequence[Sequence[int]] = ()  # periods that share their rates unless they clearly differ


@dataclass(frozen=True, eq=False)
class Fit:
    rates: Floats  # periods × types; NaN without evidence
    groups: Ints  # likewise; types with the same number kept their typed ratio, and -1 has no evidence
    turnout: Floats  # by area
    measured_swing: Floats
    swing: Floats
    evidence: Evidence
    excess: Floats  # for each of its rows, the cars over the fitted mean, as a share of it
    merged: Ints  # by period, the one under which `evidence` has its peaks


def fit(evidence: Evidence, setting: Setting) -> Fit:
    """Every row must have permits behind it."""
    cells = cells_of(evidence, setting.permits, setting.areas)
    groups = _groups(cells, len(setting.typed))
    found = _fit(evidence, cells, groups, setting)
    # Empty reserved spaces hide that the rest of a lot is full. How many are empty is known only from a first fit.
    rates = (np.nan_to_num(found.rates)[cells.period] * found.turnout[cells.area, None]).clip(max=1)
    reserved_cars = (cells.holders * rates)[:, setting.reserved].sum(axis=1)[cells.of_row]
    share = setting.shared_spaces[evidence.series]
    room = share * evidence.spaces + reserved_cars
    hidden = (share > 0) & (share < 1) & ~evidence.full & (evidence.cars >= FULL * room)
    if not hidden.any():
        return found
    evidence = replace(evidence, full=evidence.full | hidden, spaces=np.where(hidden, room, evidence.spaces))
    return _fit(evidence, cells, groups, setting)


def _groups(cells: Cells, periods: int) -> Ints:
    groups, used = np.full((periods, cells.holders.shape[1]), -1), 0
    for period in np.unique(cells.period):
        inside = cells.period == period
        series, days = cells.series[inside], cells.days[inside]
        tied = tied_types(cells.holders[inside], days / np.bincount(series, days)[series])
        groups[period] = np.where(tied < 0, -1, tied + used)
        used += tied.max() + 1
    return groups


def _fit(evidence: Evidence, cells: Cells, groups: Ints, setting: Setting) -> Fit:
    """The unknowns are each group's highest rate, then the logarithm of each area's turnout."""
    count, areas, known = int(groups.max()) + 1, len(setting.areas), groups >= 0
    typed = np.maximum(setting.typed, 1e-6)
    ratios = known * typed / highest_by(groups[known], typed[known], count)[groups]
    low = np.concatenate([np.full(count, 1e-4), np.full(areas, np.log(MIN_TURNOUT))])
    high = np.concatenate([np.ones(count), np.full(areas, np.log(MAX_TURNOUT))])
    prior = np.concatenate([np.zeros(count), np.full(areas, TURNOUT_SPREAD**-2)])

    cars = evidence.at_least
    average = cells.total(cars) / cells.days
    misfit = (
        ~cells.is_main
        * QUIET_MISFIT
        * highest_by(cells.series, average, len(setting.shared_spaces))[cells.series]
    )
    cell, column = np.nonzero(cells.holders)
    group, weight = groups[cells.period[cell], column], (cells.holders * ratios[cells.period])[cell, column]
    per_holder = (average / np.bincount(cell, weight))[cell].clip(max=1)
    start = np.bincount(group, per_holder * weight) / np.bincount(group, weight)
    values, swing = np.concatenate([start, np.zeros(areas)]).clip(low, high), np.full(areas, USUAL_SWING)

    for step in range(MOST_STEPS):
        turnout, rates = np.exp(values[count:]), ratios * values[groups]
        in_cells = rates[cells.period] * turnout[cells.area, None]
        model = expected_cars(cells.holders, in_cells, swing[cells.area])
        deviation = model.deviation(swing[cells.area])
        missed = misses(cars, evidence.full, model.mean[cells.of_row], deviation[cells.of_row])
        slope = weight * turnout[cells.area[cell]] * np.where(in_cells < 1, model.free, 0.1)[cell, column]
        slopes = sparse.csr_array(
            (
                np.concatenate([slope, slope * values[group]]),
                (np.tile(cell, 2), np.concatenate([group, count + cells.area[cell]])),
            ),
            shape=(len(cells), len(values)),
        )
        gap, precision = _gaps(evidence, cells, model, missed, deviation, average)
        move = _newton_step(slopes, gap, 1 / (1 / precision + misfit**2), values, prior, (low, high))
        estimate = swings(evidence, cells, model, missed, swing)
        change = max(abs(move).max(), abs(estimate.measured - swing).max())
        if change < CLOSE_ENOUGH:
            break
        # Later steps are shorter, in case a rate is hopping to and fro across 1.
        values = values + move * min(LONGEST_STEP / max(abs(move).max(), 1e-12), 1 if step < 15 else 0.5)
        swing = estimate.measured
    excess = missed.score * (deviation / np.maximum(model.mean, 1))[cells.of_row]
    return Fit(
        np.where(known, rates, np.nan), groups, turnout, *estimate, evidence, excess, np.arange(len(rates))
    )


def _gaps(
    evidence: Evidence, cells: Cells, model: Expected, missed: Misses, deviation: Floats, average: Floats
) -> tuple[Floats, Floats]:
    """By cell, how many cars the mean should move by, and one over the variance of that."""
    extra = ALWAYS_FULL_DAYS * (cells.total(~evidence.full) == 0)
    information = cells.total(missed.information) + extra
    score = cells.total(missed.score) + extra * (average - model.mean) / deviation
    return score / information * deviation, information / deviation**2


def _newton_step(
    slopes: sparse.csr_array,
    gap: Floats,
    precision: Floats,
    values: Floats,
    prior: Floats,
    bounds: tuple[Floats, Floats],
) -> Floats:
    """Gauss and Newton's, for the unknowns that are not pressed against a bound."""
    low, high = bounds
    uphill = slopes.T @ (precision * gap) - prior * values
    free = np.flatnonzero(~((values <= low + 1e-6) & (uphill < 0) | (values >= high - 1e-6) & (uphill > 0)))
    some, move = slopes[:, free], np.zeros(len(values))
    curvature = some.T @ sparse.diags_array(precision) @ some + sparse.diags_array(prior[free] + 1e-3)
    if len(free):
        move[free] = spsolve(curvature.tocsc(), uphill[free])
    return (values + move).clip(low, high) - values
