"""The one solver core: a transportation problem in, whole numbers out. With shared room, fractions.

HiGHS is given only the few arcs that look best at guessed prices. Its duals then price every arc; any that would
lower the cost is added and the program solved again. When none would, the solution is optimal for the whole.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.plan import PlanningError
from allocation.planning.solver.components import components
from allocation.planning.solver.matrix import (
    Arcs,
    Prices,
    Program,
    Transport,
    block_arcs,
    join_arcs,
    linear_program,
)
from allocation.planning.solver.network import joined
from allocation.planning.solver.pricing import guess_column_prices
from allocation.planning.solver.simplex import optimum, optimum_from
from allocation.planning.solver.ties import proving_prices, shaken, tie_gap, unshaken

SMALL = 3_000  # arcs; up to here, HiGHS is simply given them all
ARCS_PER_LINE = 6
FIRST_ARCS_PER_LINE = 3.5
TOLERANCE = 1e-7  # HiGHS's own, for a reduced cost
MOST_ROUNDS = 200
THREADS = min(os.cpu_count() or 1, 4)
SOLVER_FAILED = (
    "The calculation broke down, which should not happen with any campus. Nothing was changed. "
    "Look for a distance or headcount far out of line with the rest, and tell whoever runs Parking Admin."
)


class Solution(NamedTuple):
    arcs: Arcs
    amount: NDArray[Any]  # whole, unless the problem has shared room
    prices: Prices


def solve(problem: Transport) -> Solution:
    """The problem must be feasible: the queue has already decided who can be placed."""
    split = list(components(problem))
    # HiGHS runs without Python's lock, so it solves each component while the prices of the next are guessed.
    starts = (_start(component.problem) for component in split)
    with ThreadPoolExecutor(THREADS) as pool:
        apply = pool.map if len(split) > 1 and _size(problem) > SMALL else map
        solutions = list(apply(_solve_component, (component.problem for component in split), starts))
    prices, arcs = _no_prices(problem), []
    for component, (used, _, own) in zip(split, solutions, strict=True):
        (
            prices.row[component.rows],
            prices.column[component.columns],
            prices.bundle[component.bundles],
            prices.shared[:],
        ) = own
        bundle = np.append(component.bundles, -1)[used.bundle]
        arcs.append(Arcs(component.rows[used.row], component.columns[used.column], used.cost, bundle))
    return Solution(join_arcs(arcs), joined([solution.amount for solution in solutions]), prices)


def _no_prices(problem: Transport) -> Prices:
    lines = (
        problem.supply,
        problem.columns.most,
        problem.bundles.most,
        problem.shared.most if problem.shared else (),
    )
    return Prices(*(np.zeros(len(line)) for line in lines))


class _Start(NamedTuple):
    guess: Floats  # the prices of the columns, then of the shared rooms
    shake: float  # the most that is added to a cost to break ties


def _start(problem: Transport) -> _Start:
    if _size(problem) <= SMALL:
        none = _no_prices(problem)
        return _Start(np.append(none.column, none.shared), 0.0)
    # A harder shake is quicker to solve, and with shared room the answer need not be exact.
    shake = tie_gap(problem) / (7 if problem.shared else 100)
    return _Start(guess_column_prices(shaken(problem, shake) if shake else problem), shake)


def _solve_component(problem: Transport, start: _Start) -> Solution:
    """The answer to a slightly shaken problem is nearly always one of the best. If not, a gentler shake follows."""
    guess = start.guess
    for shake in (start.shake, start.shake / 30) if start.shake else ():
        arcs, amount, prices = _optimum(shaken(problem, shake), guess, is_shaken=True)
        arcs, guess = unshaken(problem, arcs), prices.column
        if problem.shared:  # its fractions only guide the rounding, so nearly the best will do
            return Solution(arcs, amount, prices)
        if (proof := proving_prices(problem, arcs, amount, guess)) is not None:
            return Solution(arcs, amount, _completed(problem, proof, prices.shared))
    return _optimum(problem, guess)


def _optimum(problem: Transport, guess: Floats, is_shaken: bool = False) -> Solution:
    prices = _completed(problem, *np.split(guess, [len(problem.columns.most)]))
    is_small = _size(problem) <= SMALL
    pick = _cheapest if problem.shared or is_shaken else _promising
    chosen = [np.isfinite(b.cost) if is_small else pick(prices.of_block(b)) for b in problem.blocks]
    shortfall_cost = 0.0
    for _ in range(MOST_ROUNDS):
        arcs = join_arcs([*map(block_arcs, problem.blocks, chosen), problem.bundled])
        shortfall_cost = shortfall_cost or 4 * (1 + prices.of_arcs(arcs).max(initial=0))
        program = linear_program(problem, arcs, prices, shortfall_cost)
        if is_small or problem.shared:
            answer = optimum(program, may_stall=bool(problem.shared))
        else:
            answer = optimum_from(program, _best_of_each_row(program, arcs, len(problem.supply)))
        if answer is None:
            break
        prices = prices.plus(answer.duals, program.priced)
        found = answer.amounts.round(6) if problem.shared else np.rint(answer.amounts).astype(np.int64)
        amount, slack = np.split(found, [len(arcs.row)])
        if not _add_better_arcs(problem, prices, chosen):
            if slack[program.exact].sum() < 0.001:
                prices = prices.with_best_bundles(problem.bundled, problem.bundles.exact)
                return Solution(arcs.only(amount > 0), amount[amount > 0], prices)
            shortfall_cost *= 4
    raise PlanningError(SOLVER_FAILED)


def _best_of_each_row(program: Program, arcs: Arcs, rows: int) -> Ints:
    """The cheapest variable with no upper bound; for a row without one, its shortfall."""
    row = np.append(arcs.row, np.arange(rows))
    cost = np.where(np.isinf(program.most), program.cost, np.inf)[: len(row)]
    order = np.lexsort((cost, row))
    return order[np.searchsorted(row[order], np.arange(rows))]


def _completed(problem: Transport, column: Floats, shared: Floats) -> Prices:
    """The row and bundle prices at which, given the columns', no arc has a negative reduced cost."""
    prices = _no_prices(problem)._replace(column=column, shared=shared)
    for block in problem.blocks:
        prices.row[block.rows] = np.nan_to_num((block.cost - column[block.columns]).min(axis=1), posinf=0)
    return prices.with_best_bundles(problem.bundled, problem.bundles.exact)


def _add_better_arcs(problem: Transport, prices: Prices, chosen: list[Flags]) -> bool:
    added = False
    for block, in_program in zip(problem.blocks, chosen, strict=True):
        reduced = prices.of_block(block)
        if (better := (reduced < -TOLERANCE) & ~in_program).any():
            reduced[in_program] = np.inf
            near = _cheapest(reduced)
            # Arcs that are nearly as good come along while many are wanted, which saves rounds.
            in_program |= near if better.sum() > len(reduced) // 10 else near & better
            added = True
    return added


def _promising(reduced: Floats) -> Flags:
    """The cheapest arcs of all: fewer and quicker to find than `_cheapest`, if the guess is good and ties few."""
    sample, wanted = reduced[:: len(reduced) // 64 + 1], FIRST_ARCS_PER_LINE * sum(reduced.shape)
    last = min(int(wanted * sample.size / reduced.size), sample.size - 1)
    chosen = reduced <= np.partition(sample, last, axis=None)[last]
    if np.count_nonzero(chosen) > 1.5 * wanted:
        return _cheapest(reduced)
    return chosen & np.isfinite(reduced)


def _cheapest(reduced: Floats) -> Flags:
    """The cheapest few arcs of each row and of each column."""
    # Equal costs are told apart by a fixed scatter, or every row would pick the same columns.
    rows, columns = (np.random.default_rng(side).random(side, dtype=np.float32) for side in reduced.shape)
    rank = np.abs(np.subtract.outer(rows, columns))
    rank *= 1e-3
    rank += reduced
    chosen = np.zeros(reduced.shape, dtype=bool)
    for ranks, marks in (rank, chosen), (np.ascontiguousarray(rank.T), chosen.T):
        last = min(ARCS_PER_LINE, ranks.shape[1]) - 1
        marks |= ranks <= np.partition(ranks, last, axis=1)[:, last, None]
    return chosen & np.isfinite(reduced)


def _size(problem: Transport) -> int:
    return sum(block.cost.size for block in problem.blocks)
