"""Shaking tied distances apart, since among very many equally good arcs the simplex wanders for a long time."""

from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import Floats, Ints
from allocation.planning.solver.matrix import Arcs, Transport
from allocation.planning.solver.network import tally

MOSTLY_TIED = 0.6  # the share of a row's costs that equal another of them


def tie_gap(problem: Transport) -> float:
    """The step between distinct costs, where they come in a few bands; otherwise 0."""
    tied = pairs = 0
    gap = np.inf
    for block in problem.blocks:
        rows = np.sort(block.cost[:: len(block.cost) // 8 + 1], axis=1)
        rows = rows[(np.nan_to_num(rows, posinf=0) != 0).any(axis=1)]  # rows that cost nothing are few
        with np.errstate(invalid="ignore"):
            steps = np.diff(rows, axis=1)
        steps = steps[np.isfinite(steps)]
        tied, pairs = tied + int((steps == 0).sum()), pairs + len(steps)
        gap = min(gap, steps[steps > 0].min(initial=np.inf))
    return float(np.nan_to_num(gap, posinf=100)) if tied > MOSTLY_TIED * pairs else 0.0


def shaken(problem: Transport, most: float) -> Transport:
    """With up to `most` added to each cost. The draw goes by position, which follows the names."""
    rng, stays = np.random.default_rng(0), problem.bundled
    blocks = [
        block._replace(cost=block.cost + most * rng.random(block.cost.shape)) for block in problem.blocks
    ]
    return replace(
        problem, blocks=blocks, bundled=stays._replace(cost=stays.cost + most * rng.random(len(stays.cost)))
    )


def unshaken(problem: Transport, arcs: Arcs) -> Arcs:
    """The same arcs at their true costs."""
    cost, stays = arcs.cost.copy(), problem.bundled
    for block in problem.blocks:
        inside = np.isin(arcs.row, block.rows)
        rows = np.searchsorted(block.rows, arcs.row[inside])
        cost[inside] = block.cost[rows, np.searchsorted(block.columns, arcs.column[inside])]
    known, wanted = (each.bundle * len(problem.columns.most) + each.column for each in (stays, arcs))
    order, in_bundle = np.argsort(known), arcs.bundle >= 0
    cost[in_bundle] = stays.cost[order[np.searchsorted(known, wanted[in_bundle], sorter=order)]]
    return arcs._replace(cost=cost)


def proving_prices(problem: Transport, used: Arcs, amount: Ints, near: Floats) -> Floats | None:
    """Column prices that prove an answer optimal, if there are any, by Bellman and Ford.

    Rows and bundles pay for the arcs that they use, and each column's price falls until no arc is cheaper.
    """
    columns, bundles, stays = problem.columns, problem.bundles, problem.bundled
    rows, in_bundle = len(problem.supply), used.bundle >= 0
    payer = np.where(in_bundle, rows + used.bundle, used.row)
    row_of = np.zeros(len(bundles.most), dtype=np.int64)
    row_of[stays.bundle] = stays.row
    has_spare = tally(used.bundle[in_bundle], len(row_of), amount[in_bundle]) < bundles.most
    is_unfilled = tally(used.column, len(near), amount) < columns.most
    price = np.where(columns.exact, near + 10 * np.abs(near).max() + 1, 0.0)
    for _ in range(len(near) + 1):
        paid = np.full(rows + len(row_of), -np.inf)
        np.maximum.at(paid, payer, used.cost - price[used.column])
        by_row, by_bundle = paid[:rows], paid[rows:]
        np.maximum.at(by_row, row_of[~bundles.exact], by_bundle[~bundles.exact])
        by_bundle[has_spare] = by_row[row_of[has_spare]]
        lower = price.copy()
        np.minimum.at(lower, stays.column, stays.cost - by_bundle[stays.bundle])
        for block in problem.blocks:
            cheapest = (block.cost - by_row[block.rows, None]).min(axis=0)
            lower[block.columns] = np.minimum(lower[block.columns], cheapest)
        if (lower[is_unfilled] < -1e-7).any():
            return None
        if (lower > price - 1e-7).all():
            return price
        price = lower
    return None
