"""The one solver core: a transportation problem in, whole numbers out. With shared room, fractions.

HiGHS is given only the few arcs that look best at guessed prices. Its duals then price every arc; any that would
lower the cost is added and the program solved again. When none would, the solution is optimal for the whole.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, linprog

from allocation.planning.campus import Flags, Floats
from allocation.planning.matrix import Arcs, Prices, Program, Transport, block_arcs, join_arcs, linear_program
from allocation.planning.network import joined
from allocation.planning.parts import parts
from allocation.planning.plan import PlanningError
from allocation.planning.pricing import guess_column_prices
from allocation.planning.ties import proving_prices, shaken, tie_gap, unshaken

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
    amount: NDArray[Any]  # whole, unless the problem has shared room
    prices: Prices


def solve(problem: Transport) -> Solution:
    """The problem must be feasible: the queue has already decided who can be placed."""
    split = list(parts(problem))
    # HiGHS runs without Python's lock, so parts gain from threads. Guessing, in many tiny steps, only loses.
    starts = [_start(part.problem) for part in split]
    with ThreadPoolExecutor(THREADS) as pool:
        apply = pool.map if len(split) > 1 and _size(problem) > SMALL else map
        solutions = list(apply(_solve_part, (part.problem for part in split), starts))
    prices, arcs = _no_prices(problem), []
    for part, (used, _, of_part) in zip(split, solutions, strict=True):
        prices.row[part.rows], prices.column[part.columns], prices.bundle[part.bundles], prices.shared[:] = (
            of_part
        )
        bundle = np.append(part.bundles, -1)[used.bundle]
        arcs.append(Arcs(part.rows[used.row], part.columns[used.column], used.cost, bundle))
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


def _solve_part(problem: Transport, start: _Start) -> Solution:
    """The answer to a slightly shaken problem is nearly always one of the best. If not, a gentler shake follows."""
    guess = start.guess
    for shake in (start.shake, start.shake / 30) if start.shake else ():
        arcs, amount, prices = _optimum(shaken(problem, shake), guess)
        arcs, guess = unshaken(problem, arcs), prices.column
        if problem.shared:  # its fractions only guide the rounding, so nearly the best will do
            return Solution(arcs, amount, prices)
        if (proof := proving_prices(problem, arcs, amount, guess)) is not None:
            return Solution(arcs, amount, _completed(problem, proof, prices.shared))
    return _optimum(problem, guess)


def _optimum(problem: Transport, guess: Floats) -> Solution:
    prices = _completed(problem, *np.split(guess, [len(problem.columns.most)]))
    is_small = _size(problem) <= SMALL
    chosen = [np.isfinite(b.cost) if is_small else _cheapest(prices.of_block(b)) for b in problem.blocks]
    shortfall_cost = 0.0
    for _ in range(MOST_ROUNDS):
        arcs = join_arcs([*map(block_arcs, problem.blocks, chosen), problem.bundled])
        shortfall_cost = shortfall_cost or 4 * (1 + prices.of_arcs(arcs).max(initial=0))
        program = linear_program(problem, arcs, prices, shortfall_cost)
        if not (result := _highs(program, may_stall=bool(problem.shared))).success:
            break
        prices = prices.plus(result.eqlin.marginals, program.priced)
        found = result.x.round(6) if problem.shared else np.rint(result.x).astype(np.int64)
        amount, slack = np.split(found, [len(arcs.row)])
        if not _add_better_arcs(problem, prices, chosen):
            if slack[program.exact].sum() < 0.001:
                prices = prices.with_best_bundles(problem.bundled, problem.bundles.exact)
                return Solution(arcs.only(amount > 0), amount[amount > 0], prices)
            shortfall_cost *= 4
    raise PlanningError(SOLVER_FAILED)


def _highs(program: Program, may_stall: bool) -> OptimizeResult:
    """From good prices the simplex needs about a pivot a line. With shared room each one beyond that gets slower."""
    bounds = np.column_stack([np.zeros(len(program.most)), program.most])
    run = partial(linprog, program.cost, A_eq=program.matrix, b_eq=program.total, bounds=bounds)
    most_pivots = {"maxiter": int(1.3 * len(program.total)) + 1000} if may_stall else {}
    result = run(method="highs-ds", options=HIGHS_OPTIONS | most_pivots)
    return run(method="highs-ipm") if may_stall and not result.success else result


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
