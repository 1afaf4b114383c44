"""The LP relaxation, where a person can be split among lots. It guides the real plan, and bounds its walk."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.capacity import holding, linear_capacity
from allocation.planning.mixing.decision import Decision, first_decision, reshaped, settled_decision
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.program import serve_all
from allocation.planning.solver.lexicographic import solve_lexicographic
from allocation.planning.solver.matrix import Prices


class Draft(NamedTuple):
    decision: Decision
    permits: Floats
    stays: Floats  # among each slot's permits
    walks: Floats  # of each row
    prices: Prices

    @property
    def walk(self) -> float:
        return float(self.walks.sum())


def ideal_draft(part: MixedPart) -> Draft:
    return _least_walk(part, first_decision(part))


def drafts(part: MixedPart, known: tuple[Flags, Ints, Floats] | None = None) -> tuple[Draft, Draft]:
    """An ideal that no plan beats, and a draft that keeps to the true levels.

    With people, permits and levels that are `known` to fit, who is admitted is not decided again.
    """
    ideal = draft = _least_walk(part, settled_decision(part, *known) if known else first_decision(part))
    rounds = 1 if part.is_large or part.walk_ranks is not None else 2
    for _ in range(rounds if part.is_mixed.any() else 0):
        decision = reshaped(part, ideal.decision, draft.permits)
        before, draft = draft, _least_walk(part, decision)
        if abs(draft.walk - before.walk) <= 0.002 * draft.walk:
            break
    return ideal, draft


def looser_drafts(part: MixedPart, ideal: Draft, draft: Draft) -> Iterator[Draft]:
    """For when rounding leaves somebody out although all may fit: drafts that give up more and more of the walk."""
    decision, shared = draft.decision, draft.decision.capacity.shared
    for margin in 0.3, 0.7, 1.5:  # of each line's heaviest permit
        capacity = decision.capacity._replace(shared=shared._replace(most=(shared.most - margin).clip(0)))
        if not serve_all(part, capacity := holding(capacity, decision.held), ideal.decision.people):
            break
        yield _least_walk(part, ideal.decision._replace(capacity=capacity))._replace(
            decision=ideal.decision._replace(capacity=decision.capacity)
        )
    # Placing people whatever their walks mixes few sections, and so has little to round.
    capacity = linear_capacity(part, decision.levels, ideal.decision.permits, decision.capacity.most)
    if answer := serve_all(part, capacity, ideal.decision.people):
        yield draft._replace(
            decision=ideal.decision._replace(capacity=capacity), permits=answer.permits, stays=0 * draft.stays
        )


def ideal_for(part: MixedPart, ideal: Draft, people: Flags, permits: Ints, levels: Floats) -> Draft:
    """The ideal for a plan's own people and levels, where they are not those first decided."""
    # Past a risk of a half a mix takes less capacity than its classes apart, so there it is the tangent that bounds.
    shape = permits * (levels > 0.5)[part.slot_section].astype(float)
    if (
        (people == ideal.decision.people).all()
        and (levels <= ideal.decision.levels).all()
        and not shape.any()
    ):
        return ideal
    capacity = holding(linear_capacity(part, levels, shape if shape.any() else None), permits)
    return _least_walk(part, ideal.decision._replace(people=people, levels=levels, capacity=capacity))


def _least_walk(part: MixedPart, decision: Decision) -> Draft:
    problem = replace(
        part.transport(decision.people, decision.capacity.most), shared=decision.capacity.shared
    )
    arcs, amount, prices = solve_lexicographic(problem, part.walk_ranks)
    permits = np.bincount(arcs.column, amount, len(part.wanted)).astype(float)
    stays = np.bincount(arcs.column, amount * (arcs.bundle >= 0), len(permits)).astype(float)
    walks = np.bincount(arcs.row, arcs.cost * amount, len(part.rows)).astype(float)
    return Draft(decision, permits, stays, walks, prices)
