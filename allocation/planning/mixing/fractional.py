"""The best plan if people could be split among lots. It guides the real one, and says how good that can be."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.matrix import Prices
from allocation.planning.mixing.holders import held_permits
from allocation.planning.mixing.levels import even_levels
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.room import Room, flat_room, holding
from allocation.planning.mixing.turns import admit_within
from allocation.planning.plan import PlanningError
from allocation.planning.queue import admit
from allocation.planning.solve import SOLVER_FAILED
from allocation.planning.stages import solve_in_turn

SMALLEST_CEILING = 1e-7  # risks under it cannot be told from 0, so nothing is oversold
MOST_PARTINGS = 5


class Decision(NamedTuple):
    """Who gets a permit, and at what strain."""

    people: Flags
    levels: Floats
    room: Room
    permits: Floats  # that place them, whatever the walk
    held: Ints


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
    ideal = draft = _least_walk(part, _decide(part, None, None), None)
    for _ in range(1 if part.options.by_priority else 2):
        if not part.is_mixed.any():
            break
        shape = draft.permits
        decision = _decide(part, shape, draft.decision)
        # A mix takes more room than its classes would apart. While that costs too much, part them more.
        for _ in range(MOST_PARTINGS):
            if _is_near(part, decision, ideal.decision):
                break
            shape = (shape + decision.permits) / 2
            parted = _decide(part, shape, decision)
            if _worth(parted) > _worth(decision):
                decision = parted
        before, draft = draft, _least_walk(part, decision, draft.prices)
        if abs(draft.walk - before.walk) <= 0.001 * draft.walk:
            break
    return ideal, draft


def _decide(part: Part, shape: Floats | None, earlier: Decision | None) -> Decision:
    if part.options.method == "ceiling":
        ceiling = part.options.max_risk if part.options.max_risk >= SMALLEST_CEILING else 0.0
        levels = np.full(len(part.columns), ceiling)
        room = flat_room(part, levels, shape, roughly=False)
        if shape is not None:
            # Whole permits that really fit must not be cut by an approximation, or holders would move for nothing.
            permits = (shape + 1e-6).astype(np.int64)
            room = holding(
                room, permits * part.gauge.fits(part.sections, part.mixes(permits), levels)[part.pool_section]
            )
        people, placing = admit_within(part, room)
        return Decision(people, levels, room, placing, np.zeros_like(part.wanted))

    typed = part.gauge.typed[part.pool_section]
    people = (
        earlier.people
        if earlier
        else admit(part.network, np.where(typed < 0, part.wanted, typed), part.queue)
    )
    held = earlier.held if earlier else held_permits(part, people)

    def room_at(levels: Floats) -> Room:
        return holding(flat_room(part, levels, shape, roughly=True), held)

    near = earlier.levels if earlier else np.full(len(part.columns), 0.05)
    levels, answer = even_levels(part, people, held, room_at, near, within=4)
    if answer is None:
        raise PlanningError(SOLVER_FAILED)
    return Decision(people, levels, room_at(levels), answer.permits, held)


def _least_walk(part: Part, decision: Decision, start: Prices | None) -> Draft:
    problem = replace(part.transport(decision.people, decision.room.most), shared=decision.room.shared)
    is_one_aim = not (part.options.by_priority or len(problem.bundles.most))
    arcs, amount, prices = solve_in_turn(problem, part.turns, start if is_one_aim else None)
    permits, stays = (
        np.bincount(arcs.column, each, len(part.wanted)) for each in (amount, amount * (arcs.bundle >= 0))
    )
    return Draft(
        decision,
        permits.astype(float),
        stays.astype(float),
        np.bincount(arcs.row, arcs.cost * amount, len(part.rows)).astype(float),
        prices,
    )


def _worst(part: Part, decision: Decision) -> float:
    return float(decision.levels[part.gauge.typed < 0].max())


def _worth(decision: Decision) -> tuple[int, list[float]]:
    return int(decision.people.sum()), sorted(-decision.levels)


def _is_near(part: Part, decision: Decision, ideal: Decision) -> bool:
    """Within 0.3% of the people, or all of them if all can be placed, and little over the worst risk."""
    spare = 0.003 * ideal.people.sum() if (part.can_park & ~ideal.people).any() else 0
    risk = _worst(part, ideal)
    allowed = min(1.25 * risk + 0.0005, risk + 0.02)
    return bool(decision.people.sum() >= ideal.people.sum() - spare) and _worst(part, decision) <= allowed
