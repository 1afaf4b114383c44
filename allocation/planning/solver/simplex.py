"""Handing a linear program to HiGHS, in the form that takes it the fewest pivots."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from allocation.planning.inputs.campus import Floats, Ints
from allocation.planning.solver.matrix import Program

HIGHS_OPTIONS = {"presolve": False, "simplex_dual_edge_weight_strategy": "devex"}


class SimplexResult(NamedTuple):
    amounts: Floats  # of each variable
    duals: Floats  # of each line


def optimum(program: Program, may_stall: bool = False) -> SimplexResult | None:
    """From good prices the simplex needs about a pivot a line. With shared room each one beyond that gets slower."""
    run = partial(linprog, program.cost, A_eq=program.matrix, b_eq=program.total, bounds=_up_to(program.most))
    most_pivots = {"maxiter": int(1.3 * len(program.total)) + 1000} if may_stall else {}
    result = run(method="highs-ds", options=HIGHS_OPTIONS | most_pivots)
    if may_stall and not result.success:
        result = run(method="highs-ipm")
    return SimplexResult(result.x, result.eqlin.marginals) if result.success else None


def optimum_from(program: Program, first: Ints) -> SimplexResult | None:
    """The same, starting with everybody on the variables `first`, one for each of the first lines.

    `linprog` takes no starting basis, but starts with the slack of each inequality. So each of these variables, which
    must have no upper bound, is written as its line's total less the line's other variables, and becomes that slack.
    """
    lines, others = len(first), np.delete(np.arange(len(program.cost)), first)
    kept, elsewhere = program.matrix[:, others].tocsr(), program.matrix[:, first][lines:]
    own, total = kept[:lines], program.total[:lines]
    result = linprog(
        program.cost[others] - program.cost[first] @ own,
        A_ub=own,
        b_ub=total,
        A_eq=kept[lines:] - elsewhere @ own,
        b_eq=program.total[lines:] - elsewhere @ total,
        bounds=_up_to(program.most[others]),
        method="highs-ds",
        options=HIGHS_OPTIONS,
    )
    if not result.success:
        return None
    amounts = np.empty(len(program.cost))
    amounts[others], amounts[first] = result.x, result.ineqlin.residual
    duals = result.ineqlin.marginals + program.cost[first] - result.eqlin.marginals @ elsewhere
    return SimplexResult(amounts, np.append(duals, result.eqlin.marginals))


def _up_to(most: Floats) -> Floats:
    return np.column_stack([np.zeros(len(most)), most])
