"""Lexicographic objectives: the fewest holders moved, then the walk of each walk rank, then the total walk.

Large rewards would blur the distances, so each objective is solved alone. By complementary slackness its prices
describe every plan that meets it as well, and the next objective is solved over exactly those.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Flags, Ints
from allocation.planning.solver.blocks import derived
from allocation.planning.solver.components import component_of_rows
from allocation.planning.solver.matrix import Arcs, Bounds, Prices, Transport, block_arcs, join_arcs
from allocation.planning.solver.network import Block, joined, tally
from allocation.planning.solver.solve import Solution, solve

TIED = 1e-6  # a reduced cost this small is taken for none


class Objective(NamedTuple):
    walkers: Flags  # the rows whose walk counts
    stay: float = 0.0  # what each holder who stays is worth

    def costed(self, block: Block) -> Block:
        counts = self.walkers[block.rows, None] | np.isinf(block.cost)
        return block._replace(cost=np.where(counts, block.cost, 0.0))


def objectives_of(problem: Transport, walk_ranks: Ints | None) -> Iterator[Objective]:
    """All but the last, which is everyone's walk. Components go through their walk ranks side by side."""
    if len(problem.bundles.most):
        yield Objective(np.zeros(len(problem.supply), dtype=bool), stay=1.0)
    if walk_ranks is None:
        return
    component, waits = component_of_rows(problem), problem.supply > 0
    while True:
        first, last = np.full((2, component.max(initial=0) + 1), [[np.inf], [0]])
        np.minimum.at(first, component[waits], walk_ranks[waits])
        np.maximum.at(last, component[waits], walk_ranks[waits])
        if not (walkers := waits & (walk_ranks == first[component]) & (walk_ranks < last[component])).any():
            return
        yield Objective(walkers)
        waits = waits & ~walkers


def solve_lexicographic(problem: Transport, walk_ranks: Ints | None = None) -> Solution:
    """Bundled arcs are holders who stay. Rows with a lower walk rank have their walk shortened first."""
    settled: list[tuple[Arcs, Ints]] = []
    for objective in list(objectives_of(problem, walk_ranks)):
        staged = with_objective(problem, objective)
        problem = _as_good(problem, staged, objective, _prices(staged, objective))
        problem, arcs, users = _settle(problem)
        settled.append((arcs, users))
    last = solve(problem)
    parts, amounts = zip(*settled, last[:2], strict=True)
    return Solution(join_arcs(parts), np.concatenate(amounts), last.prices)


def with_objective(problem: Transport, objective: Objective) -> Transport:
    """The same arcs, at the costs of this objective."""
    blocks, stays = derived(problem.blocks, objective.costed), problem.bundled
    return replace(
        problem,
        blocks=blocks,
        bundled=stays._replace(cost=stays.cost * objective.walkers[stays.row] - objective.stay),
    )


def _prices(problem: Transport, objective: Objective) -> Prices:
    """Rows whose walk does not count, and that may use the same columns, are solved as one."""
    into, blocks = np.arange(len(problem.supply)), []
    for block in problem.blocks:
        first_with: dict[bytes, int] = {}
        allowed = np.packbits(np.isfinite(block.cost), axis=1)
        for place in np.flatnonzero(~objective.walkers[block.rows]).tolist():
            into[block.rows[place]] = first_with.setdefault(allowed[place].tobytes(), block.rows[place])
        kept = into[block.rows] == block.rows
        blocks.append(Block(block.rows[kept], block.columns, block.cost[kept]))

    stays, count = problem.bundled, len(problem.bundles.most)
    marks = np.random.default_rng(0).integers(2**40, size=len(problem.columns.most))
    # Bundles are alike in their row, their set of columns (a sum of random marks) and whether they are exact.
    keys = np.zeros((3, count), dtype=np.int64)
    keys[0, stays.bundle], keys[2] = into[stays.row], problem.bundles.exact
    np.add.at(keys[1], stays.bundle, marks[stays.column])
    _, firsts, bundle = np.unique((keys[0] << 44) + keys[1] % 2**42 * 2 + keys[2], True, True)
    stays = stays.only(firsts[bundle[stays.bundle]] == stays.bundle)
    prices = solve(
        replace(
            problem,
            supply=tally(into, len(into), problem.supply),
            blocks=blocks,
            bundled=stays._replace(row=into[stays.row], bundle=bundle[stays.bundle]),
            bundles=Bounds(tally(bundle, len(firsts), problem.bundles.most), problem.bundles.exact[firsts]),
        )
    ).prices
    return prices._replace(row=prices.row[into], bundle=prices.bundle[bundle])


def _as_good(problem: Transport, staged: Transport, objective: Objective, prices: Prices) -> Transport:
    """Only arcs of no reduced cost may be used, and whatever has a price must be used up."""

    def tied(block: Block) -> Block:
        return block._replace(
            cost=np.where(prices.of_block(objective.costed(block)) <= TIED, block.cost, np.inf)
        )

    shared, columns, bundles = problem.shared, problem.columns, problem.bundles
    own = prices.column - (shared.weights.T @ prices.shared if shared else 0)
    return replace(
        problem,
        blocks=derived(problem.blocks, tied),
        columns=columns._replace(exact=columns.exact | (own < -TIED)),
        bundled=problem.bundled.only(prices.of_arcs(staged.bundled) <= TIED),
        bundles=bundles._replace(exact=bundles.exact | (prices.bundle < -TIED)),
        shared=shared and shared._replace(exact=shared.exact | (prices.shared < -TIED)),
    )


def _settle(problem: Transport) -> tuple[Transport, Arcs, Ints]:
    """Takes out whoever has one arc left: holders who must stay, and rows with no choice."""
    stays, bundles = problem.bundled, problem.bundles
    is_settled = bundles.exact & (tally(stays.bundle, len(bundles.most)) == 1)
    fixed, stays = stays.only(is_settled[stays.bundle]), stays.only(~is_settled[stays.bundle])
    supply = problem.supply - tally(fixed.row, len(problem.supply), bundles.most[fixed.bundle])

    is_free, singles = (tally(stays.row, len(supply)) == 0) & (supply > 0), []
    for block in problem.blocks:
        allowed = np.isfinite(block.cost)
        singles.append(
            block_arcs(block, allowed & (is_free[block.rows] & (allowed.sum(axis=1) == 1))[:, None])
        )
    alone = join_arcs(singles)
    arcs, users = join_arcs([fixed, alone]), joined([bundles.most[fixed.bundle], supply[alone.row]])
    supply[alone.row] = 0

    taken, shared = tally(arcs.column, len(problem.columns.most), users), problem.shared
    open_bundles, bundle = np.unique(stays.bundle, return_inverse=True)
    rest = replace(
        problem,
        supply=supply,
        columns=problem.columns._replace(most=problem.columns.most - taken),
        bundled=stays._replace(bundle=bundle),
        bundles=Bounds(bundles.most[open_bundles], bundles.exact[open_bundles]),
        shared=shared and shared._replace(most=np.maximum(shared.most - shared.weights @ taken, 0)),
    )
    return rest, arcs, users
