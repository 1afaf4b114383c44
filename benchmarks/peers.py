"""Other ways to solve the same transportation problem. Each returns the optimum."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from allocation.planning.solver.matrix import Arcs, Transport, block_arcs, join_arcs
from benchmarks.measuring import timed


def plain_lp(problem: Transport) -> float:
    """One `linprog` call with every arc and HiGHS's defaults."""
    arcs = _all_arcs(problem)
    rows, columns = (csr_array((np.ones(len(line)), (line, np.arange(len(line))))) for line in arcs[:2])
    return linprog(arcs.cost, columns, problem.columns.most[: columns.shape[0]], rows, problem.supply).fun


def or_tools(problem: Transport) -> float:
    """Min-cost flow, one permit type at a time, which is quicker than all at once."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    total = 0
    for block in problem.blocks:
        supply, room = problem.supply[block.rows], problem.columns.most[block.columns]
        rows, columns = block.cost.shape
        row, column = np.divmod(np.arange(block.cost.size), columns)
        sink, flow = rows + columns, SimpleMinCostFlow()
        flow.add_arcs_with_capacity_and_unit_cost(
            row, rows + column, supply[row], block.cost.ravel().astype(int)
        )
        flow.add_arcs_with_capacity_and_unit_cost(
            rows + np.arange(columns), np.full(columns, sink), room, 0 * room
        )
        flow.set_nodes_supplies(np.append(np.arange(rows), sink), np.append(supply, -supply.sum()))
        flow.solve()
        total += flow.optimal_cost()
    return total


def pot(problem: Transport) -> float:
    """Network simplex for each permit type, with a row that takes the unused permits."""
    import ot

    total = 0.0
    for block in problem.blocks:
        supply, room = problem.supply[block.rows], problem.columns.most[block.columns]
        supply = np.append(supply, room.sum() - supply.sum())
        total += ot.emd2(supply * 1.0, room * 1.0, np.pad(block.cost, ((0, 1), (0, 0))), numItermax=10**9)
    return total


def measure(peer: Callable[[Transport], float], problem: Transport, repeats: int) -> tuple[float, float]:
    """In a process of its own, since OR-Tools brings a second HiGHS."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, peer, problem, repeats).result()


def _measure_here(
    peer: Callable[[Transport], float], problem: Transport, repeats: int
) -> tuple[float, float]:
    return timed(lambda: peer(problem), repeats)  # the median passes over the first run's imports


def _all_arcs(problem: Transport) -> Arcs:
    return join_arcs([block_arcs(block, np.isfinite(block.cost)) for block in problem.blocks])
