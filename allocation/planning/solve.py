"""The one solver core: a transportation problem in, whole numbers out."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from allocation.planning.campus import Floats, Ints
from allocation.planning.matrix import Arcs, Transport, block_arcs, join_arcs, linear_program
from allocation.planning.plan import PlanningError

SOLVER_FAILED = (
    "The calculation broke down, which should not happen with any campus. Nothing was changed. "
    "Look for a distance or headcount far out of line with the rest, and tell whoever runs Parking Admin."
)


class Prices(NamedTuple):
    """The dual solution. An arc's reduced cost is its cost less the prices of its row, column and bundle."""

    row: Floats
    column: Floats
    bundle: Floats


class Solution(NamedTuple):
    arcs: Arcs
    amount: Ints
    prices: Prices


def solve(problem: Transport) -> Solution:
    """The problem must be feasible: the queue has already decided who can be placed."""
    arcs = join_arcs([*(block_arcs(b, np.isfinite(b.cost)) for b in problem.blocks), problem.bundled])
    program = linear_program(problem, arcs)
    duals, amount = np.zeros(len(program.exact)), np.zeros(0)
    if len(arcs.row):
        result = linprog(**program.arguments, method="highs")
        if not result.success:
            raise PlanningError(SOLVER_FAILED)
        duals[program.exact], duals[~program.exact] = result.eqlin.marginals, result.ineqlin.marginals
        amount = result.x
    rounded = np.rint(amount).astype(np.int64)
    prices = Prices(*np.split(duals, np.cumsum([len(problem.supply), len(problem.columns.most)])))
    return Solution(arcs.only(rounded > 0), rounded[rounded > 0], prices)
