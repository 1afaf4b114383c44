"""Who gets a permit and at what strain, if people could be split among lots.

The very last sliver of room is left to the walks. Using it takes every class to whichever lots suit it by a hair: on a
campus of 43,000 holders, 0.14% more permits made the average walk half as long again.
"""

from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.mixing.holders import held_permits
from allocation.planning.mixing.levels import eased, even_levels, places_everyone, serve_all
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.room import Room, flat_room, holding, rough_limits
from allocation.planning.mixing.turns import admit_within
from allocation.planning.plan import PlanningError
from allocation.planning.queue import admit
from allocation.planning.solve import SOLVER_FAILED

SMALLEST_CEILING = 1e-7  # risks under it cannot be told from 0, so nothing is oversold
SLIVER_OF_ROOM = 0.002  # in a shortage. Whatever the walks leave of it goes to the queue afterwards
MOST_PARTINGS = 5


class Decision(NamedTuple):
    people: Flags
    levels: Floats
    room: Room
    permits: Floats  # that place them, whatever the walk
    held: Ints  # permits that equal risk leaves with their holders
    most_people: int  # whom any plan can place


def first_decision(part: Part) -> Decision:
    """Within limits that let in a little too much of a mix."""
    if part.options.method == "ceiling":
        ceiling = part.options.max_risk if part.options.max_risk >= SMALLEST_CEILING else 0.0
        room = flat_room(part, levels := np.full(len(part.columns), ceiling))
        people, permits = admit_within(part, room)
        decision = Decision(people, levels, room, permits, np.zeros_like(part.wanted), int(people.sum()))
        return _under_ceiling(part, decision, room) if _is_short(part, decision) else decision
    typed = part.gauge.typed[part.pool_section]
    people = admit(part.network, np.where(typed < 0, part.wanted, typed), part.queue)
    held = held_permits(part, people)
    return _at_equal_risk(part, people, held, part.gauge.strain(part.sections, part.mixes(held)), None)


def reshaped(part: Part, first: Decision, shape: Floats) -> Decision:
    """Within limits that are true for permits in about this shape.

    A mix takes more room than its classes would apart. While that costs too much, they are parted more.
    """
    best = _shaped(part, first, shape)
    for _ in range(MOST_PARTINGS):
        if _is_near(part, best, first):
            break
        shape = (shape + best.permits) / 2
        best = max(
            best, _shaped(part, first, shape), key=lambda each: (each.people.sum(), sorted(-each.levels))
        )
    return best


def _shaped(part: Part, first: Decision, shape: Floats) -> Decision:
    if part.options.method == "equal-risk":
        return _at_equal_risk(part, first.people, first.held, first.levels, shape)
    # Whole permits that really fit must not be cut by an approximation, or holders would move for nothing.
    permits = (shape + 1e-6).astype(np.int64)
    fits = part.gauge.fits(part.sections, part.mixes(permits), first.levels)[part.pool_section]
    return _under_ceiling(
        part, first, holding(flat_room(part, first.levels, shape, first.room.most), permits * fits)
    )


def _under_ceiling(part: Part, first: Decision, room: Room) -> Decision:
    most = room.shared.most * (1 - SLIVER_OF_ROOM * _is_short(part, first))
    people, permits = admit_within(part, room._replace(shared=room.shared._replace(most=most)))
    return first._replace(people=people, room=room, permits=permits)


def _at_equal_risk(part: Part, people: Flags, held: Ints, floors: Floats, shape: Floats | None) -> Decision:
    def room_at(levels: Floats) -> Room:
        return holding(flat_room(part, levels, shape, rough_limits(part, levels)), held)

    levels, counts = floors, part.count(people)
    if not places_everyone(answer := serve_all(part, room := room_at(levels), people, held), counts):
        near = np.full(len(floors), 0.05) if shape is None else floors
        least = even_levels(part, people, held, floors, room_at, near, within=3)
        room = room_at(levels := np.where(least > floors, eased(least), floors))
        answer = serve_all(part, room, people, held)
    if answer is None or not places_everyone(answer, counts):
        raise PlanningError(SOLVER_FAILED)
    return Decision(people, levels, room, answer.permits, held, int(people.sum()))


def _is_short(part: Part, decision: Decision) -> bool:
    return decision.most_people < part.can_park.sum()


def _is_near(part: Part, decision: Decision, first: Decision) -> bool:
    """Within 0.3% of the people, or all of them if all can be placed, and little over the worst risk."""
    spare = 0.003 * first.people.sum() * _is_short(part, first)
    risk, least = (each.levels[part.gauge.typed < 0].max() for each in (decision, first))
    return bool(
        decision.people.sum() >= first.people.sum() - spare
        and risk <= min(1.15 * least + 0.0002, least + 0.01)
    )
