"""The best whole-number plan (a MILP) for a small campus, where rounding can lose more than 1%.

Each mixed section chooses among the mixes that truly fit: all of them where they are few, or else those near the
rounded plan's.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import coo_array, csr_array

from allocation.planning.inputs.campus import MAX_PEOPLE, Flags, Ints
from allocation.planning.mixing.capacity import ListedMixes, count_mixes, limits_alone, listed_mixes
from allocation.planning.mixing.decision import Decision, ceiling_levels
from allocation.planning.mixing.levels import even_levels
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.program import Wanted, optimise, serve_all
from allocation.planning.mixing.queue import admit_exactly
from allocation.planning.mixing.rounding import Quotas
from allocation.planning.plan import EveryHolder
from allocation.planning.solver.lexicographic import Objective, objectives_of, with_objective
from allocation.planning.solver.matrix import Arcs, Transport, block_arcs, join_arcs

ALL = MAX_PEOPLE  # as a radius
MOST_MIXES = 600
# To list every mix. Equal risk lists them at many levels.
MOST_IN_ALL = {"ceiling": 3_000, "equal-risk": 1_000}
MOST_TO_REPACK = 3_000
MOST_ARCS = 3_000
MOST_KINDS = 40


def search_radius(part: MixedPart, quotas: Quotas) -> int:
    """How far from these permits the search can afford to look; 0 for a campus too large for it."""
    if part.arcs > MOST_ARCS or part.network.reach.kinds > MOST_KINDS:
        return 0
    most = limits_alone(part, np.full(len(part.sections), quotas.levels[part.constraints.typed < 0].max()))
    budgets = {ALL: MOST_IN_ALL[part.options.method]} | dict.fromkeys((8, 4, 2, 1), MOST_MIXES)
    if part.is_zoned.any():
        # Each lot's permits must be whole too, which is slow, and rounding costs a zone little.
        budgets = {ALL: MOST_MIXES}
    return next(
        (r for r, budget in budgets.items() if count_mixes(part, most, quotas.permits, r) <= budget), 0
    )


def solve_milp(part: MixedPart, decision: Decision, near: Quotas, radius: int) -> tuple[Quotas | None, bool]:
    """And whether it is proven the best of all. None if the search finds nothing."""
    people, levels = near.people, near.levels
    listed = partial(listed_mixes, part, near=near.permits, radius=radius)
    if part.options.method == "equal-risk" and radius == ALL:
        worst = levels[part.constraints.typed < 0].max()
        floors = part.constraints.risk(part.sections, part.mixes(decision.held))
        floors = ceiling_levels(part) if isinstance(part.options, EveryHolder) else floors
        least = even_levels(
            part, people, decision.held, floors, lambda at: listed(at.clip(max=worst)), levels
        )
        levels = least.clip(max=worst)
    listing = listed(levels)
    if part.options.method == "ceiling":
        people = admit_exactly(part, listing, people)
    problem = replace(part.transport(people, listing.most), shared=decision.capacity.shared)
    permits = _least_walk(part, listing, problem, gap=0.0 if radius == ALL else 0.001)
    if permits is None:
        return None, False
    return Quotas(people, permits, levels), radius == ALL and not listing.given_up


def repacked(part: MixedPart, near: Quotas, known: Quotas) -> Quotas:
    """Where rounding has left a few out: mixes that place everybody, near these or halfway to those `known` to."""
    most, halfway = limits_alone(part, known.levels), (near.permits + known.permits) // 2
    for permits, radii in (near.permits, [1]), (near.permits, [8, 4, 2]), (halfway, [8, 4, 2, 1]):
        if radius := next((r for r in radii if count_mixes(part, most, permits, r) <= MOST_TO_REPACK), 0):
            listing = listed_mixes(part, known.levels, permits, radius)
            if found := serve_all(part, listing, known.people):
                return known._replace(permits=found.permits.round().astype(np.int64))
    return known


def _least_walk(part: MixedPart, listing: ListedMixes, problem: Transport, gap: float) -> Ints | None:
    """One objective after another, each held at its best while the next is solved."""
    allowed = [np.isfinite(block.cost) for block in problem.blocks]
    stays = np.flatnonzero((arcs := _arcs(problem, allowed)).bundle >= 0)
    shape = len(problem.bundles.most), len(arcs.row)
    in_bundle = coo_array((np.ones(len(stays)), (arcs.bundle[stays], stays)), shape)
    also = [(in_bundle, problem.bundles.most.astype(float))]
    wanted, best = Wanted(problem.supply, problem.supply, np.zeros(len(problem.supply))), None
    for objective in [*objectives_of(problem, part.walk_ranks), Objective(problem.supply > 0)]:
        arcs = _arcs(with_objective(problem, objective), allowed)
        if not (
            answer := optimise(part, listing, arcs, wanted, also=also, gap=0.0 if objective.stay else gap)
        ):
            break
        best = answer.permits.round().astype(np.int64)
        also.append((csr_array(arcs.cost[None]), np.array([arcs.cost @ answer.flows + 1e-4])))
    return best


def _arcs(problem: Transport, allowed: list[Flags]) -> Arcs:
    return join_arcs([*map(block_arcs, problem.blocks, allowed), problem.bundled])
