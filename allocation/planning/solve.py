"""The one solver core: a transportation problem in, whole numbers out.

HiGHS is given only the few arcs that look best at guessed prices. Its duals then price every arc; any that would
lower the cost is added and the program solved again. When none would, the solution is optimal for the whole.
"""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.matrix import Arcs, Prices, Transport, block_arcs, join_arcs, linear_program
from allocation.planning.network import joined
from allocation.planning.parts import parts
from allocation.planning.plan import PlanningError
from allocation.planning.pricing import guess_column_prices

SMALL = 3_000  # arcs; up to here, HiGHS is simply given them all
ARCS_PER_LINE = 6
TOLERANCE = 1e-7  # HiGHS's own, for a reduced cost
MOST_ROUNDS = 200
THREADS = min(os.cpu_count() or 1, 4)
HIGHS_OPTIONS = {"presolve": False, "simplex_dual_edge_weight_strategy": "devex"}
SOLVER_FAILED = (
    "The calculation broke down, which should not happen with any campus. Nothing was changed. "
    "Look for a distance or headcount far out of line with the rest, and tell whoever runs Parking Admin."
)


class Solution(NamedTuple):
    arcs: Arcs
    amount: Ints
    prices: Prices


def solve(problem: Transport) -> Solution:
    """The problem must be feasible: the queue has already decided who can be placed."""
    split = list(parts(problem))
    problems = [part.problem for part in split]
    # HiGHS runs without Python's lock, so parts gain from threads. Guessing, in many tiny steps, only loses.
    guesses = [
        guess_column_prices(each) if _size(each) > SMALL else np.zeros(len(each.columns.most))
        for each in problems
    ]
    with ThreadPoolExecutor(THREADS) as pool:
        apply = pool.map if len(split) > 1 and _size(problem) > SMALL else map
        solutions = list(apply(_solve_part, problems, guesses))
    prices = Prices(
        *(np.zeros(len(line)) for line in (problem.supply, problem.columns.most, problem.bundles.most))
    )
    arcs = []
    for part, (used, _, of_part) in zip(split, solutions, strict=True):
        prices.row[part.rows], prices.column[part.columns], prices.bundle[part.bundles] = of_part
        bundle = np.append(part.bundles, -1)[used.bundle]
        arcs.append(Arcs(part.rows[used.row], part.columns[used.column], used.cost, bundle))
    return Solution(join_arcs(arcs), joined([solution.amount for solution in solutions]), prices)


def _solve_part(problem: Transport, guess: Floats) -> Solution:
    is_small, prices = _size(problem) <= SMALL, _completed(problem, guess)
    chosen = [np.isfinite(b.cost) if is_small else _cheapest(prices.of_block(b)) for b in problem.blocks]
    shortfall_cost = 0.0
    for _ in range(MOST_ROUNDS):
        arcs = join_arcs([*map(block_arcs, problem.blocks, chosen), problem.bundled])
        # Whole, like every starting price when all costs are, so that the final prices are whole too.
        shortfall_cost = shortfall_cost or 4 * math.ceil(1 + prices.of_arcs(arcs).max(initial=0))
        program = linear_program(problem, arcs, prices, shortfall_cost)
        result = linprog(
            program.cost,
            A_eq=program.matrix,
            b_eq=program.total,
            bounds=np.column_stack([np.zeros(len(program.most)), program.most]),
            method="highs-ds",
            options=HIGHS_OPTIONS,
        )
        if not result.success:
            break
        prices = prices.plus(result.eqlin.marginals, program.priced)
        amount, slack = np.split(np.rint(result.x).astype(np.int64), [len(arcs.row)])
        if not _add_better_arcs(problem, prices, chosen):
            if not slack[program.exact].any():
                return Solution(
                    arcs.only(amount > 0), amount[amount > 0], prices.with_best_bundles(problem.bundled)
                )
            shortfall_cost *= 4
    raise PlanningError(SOLVER_FAILED)


def _completed(problem: Transport, column: Floats) -> Prices:
    """The row and bundle prices at which, given the columns', no arc has a negative reduced cost."""
    prices = Prices(np.zeros(len(problem.supply)), column, np.zeros(len(problem.bundles.most)))
    for block in problem.blocks:
        prices.row[block.rows] = np.nan_to_num((block.cost - column[block.columns]).min(axis=1), posinf=0)
    return prices.with_best_bundles(problem.bundled)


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
