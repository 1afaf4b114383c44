"""The best plan if people could be split among lots. It guides the real one, and says how good that can be."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.matrix import Prices
from allocation.planning.mixing.decision import Decision, first_decision, reshaped
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.room import flat_room, holding
from allocation.planning.stages import solve_in_turn


class Draft(NamedTuple):
    decision: Decision
    permits: Floats
    stays: Floats  # among each pool's permits
    walks: Floats  # of each row
    prices: Prices

    @property
    def walk(self) -> float:
        return float(self.walks.sum())


def drafts(part: Part) -> tuple[Draft, Draft]:
    """An ideal that no plan beats, and a draft that keeps to the true levels."""
    ideal = draft = _least_walk(part, first_decision(part), None)
    for _ in range((1 if part.options.by_priority else 2) if part.is_mixed.any() else 0):
        decision = reshaped(part, ideal.decision, draft.permits)
        before, draft = draft, _least_walk(part, decision, draft.prices)
        if abs(draft.walk - before.walk) <= 0.002 * draft.walk:
            break
    return ideal, draft


def ideal_for(part: Part, ideal: Draft, people: Flags, permits: Ints, levels: Floats) -> Draft:
    """The ideal for a plan's own people and levels, where they are not those first decided."""
    # Past a risk of a half a mix takes less room than its classes apart, so there it is the tangent that bounds.
    shape = permits * (levels > 0.5)[part.pool_section].astype(float)
    if (
        (people == ideal.decision.people).all()
        and (levels <= ideal.decision.levels).all()
        and not shape.any()
    ):
        return ideal
    room = holding(flat_room(part, levels, shape if shape.any() else None), permits)
    return _least_walk(part, ideal.decision._replace(people=people, levels=levels, room=room), ideal.prices)


def _least_walk(part: Part, decision: Decision, start: Prices | None) -> Draft:
    problem = replace(part.transport(decision.people, decision.room.most), shared=decision.room.shared)
    is_one_aim = not (part.options.by_priority or len(problem.bundles.most))
    arcs, amount, prices = solve_in_turn(problem, part.turns, start if is_one_aim else None)
    permits = np.bincount(arcs.column, amount, len(part.wanted)).astype(float)
    stays = np.bincount(arcs.column, amount * (arcs.bundle >= 0), len(permits)).astype(float)
    walks = np.bincount(arcs.row, arcs.cost * amount, len(part.rows)).astype(float)
    return Draft(decision, permits, stays, walks, prices)
