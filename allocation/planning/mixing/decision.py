"""Who gets a permit and at what risk in the LP relaxation, where a person can be split among lots.

In a shortage a little capacity is kept back as slack. Filling it would force each class into whichever lots suit it
marginally better: on a campus of 43,000 holders, 0.14% more permits made the average walk half as long again.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from allocation.planning.admitting.queue import admit
from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.capacity import (
    LinearCapacity,
    holding,
    linear_capacity,
    rough_limits,
    section_capacity,
    with_shares,
)
from allocation.planning.mixing.holders import held_permits, held_within
from allocation.planning.mixing.levels import even_levels
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.program import (
    TOLERANCE,
    ProgramResult,
    Wanted,
    jammed_slots,
    serve,
    serve_all,
)
from allocation.planning.mixing.queue import admit_within
from allocation.planning.mixing.shares import share_rows
from allocation.planning.plan import EveryHolder, PlanningError
from allocation.planning.solver.solve import SOLVER_FAILED

SMALLEST_CEILING = 1e-7  # risks under it cannot be told from 0, so nothing is oversold
SLACK = 0.002  # in a shortage. What placement leaves of it goes to the queue afterwards
NEAR = 0.003  # the share of people that the slack, and then the mixing, may each cost
MOST_PARTINGS = 5
MOST_WIDENINGS = 40


class Decision(NamedTuple):
    people: Flags
    levels: Floats
    capacity: LinearCapacity
    permits: Floats  # that place them, whatever the walk
    held: Ints  # the permits of holders who can stay
    ideal_people: Flags  # before any capacity is given up
    slack: float = 0.0  # the share of the capacity that is kept back

    @property
    def most_people(self) -> int:
        return int(self.ideal_people.sum())


def ceiling_levels(part: MixedPart) -> Floats:
    return np.maximum(
        part.floors, part.options.max_risk if part.options.max_risk >= SMALLEST_CEILING else 0.0
    )


def first_decision(part: MixedPart) -> Decision:
    full = fullest_decision(part)
    return _with_slack(part, full) if part.options.method == "ceiling" and _is_short(part, full) else full


def fullest_decision(part: MixedPart) -> Decision:
    """Within limits that let in a little too much of a mix, and with no slack."""
    if part.options.method == "ceiling":
        levels = ceiling_levels(part)
        held = held_within(part, levels)
        people, permits = admit_within(
            part, capacity := holding(linear_capacity(part, levels), held), part.can_park
        )
        return Decision(people, levels, capacity, permits, held, people)
    typed = part.constraints.typed[part.slot_section]
    people = admit(part.network, np.where(typed < 0, part.wanted, typed), part.queue)
    if isinstance(part.options, EveryHolder):
        levels = ceiling_levels(part)
        return _at_equal_risk(part, people, held_within(part, levels), levels, None)
    held = held_permits(part, people)
    return _at_equal_risk(part, people, held, part.constraints.risk(part.sections, part.mixes(held)), None)


def settled_decision(part: MixedPart, people: Flags, permits: Ints, levels: Floats) -> Decision:
    capacity = holding(linear_capacity(part, levels), permits)
    return Decision(people, levels, capacity, permits.astype(float), held_within(part, levels), people)


def reshaped(part: MixedPart, first: Decision, shape: Floats) -> Decision:
    """Within limits that are true for permits in about this shape.

    A mix takes more capacity than its classes would apart. While that costs too much, they are parted more.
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


def _with_slack(part: MixedPart, full: Decision) -> Decision:
    """The slack could hold many permits with low rates, so it is cut until it costs few people."""
    decision = _under_ceiling(part, full._replace(slack=SLACK), full.capacity)
    allowed = NEAR * full.most_people
    if (lost := full.most_people - decision.people.sum()) > allowed and not (part.kept_lots >= 0).any():
        return _under_ceiling(part, full._replace(slack=SLACK * allowed / lost), full.capacity)
    return decision


def _shaped(part: MixedPart, first: Decision, shape: Floats) -> Decision:
    if part.options.method == "equal-risk":
        return _at_equal_risk(part, first.people, first.held, first.levels, shape)
    # Whole permits that really fit must not be cut by an approximation, or holders would move for nothing.
    capacity = holding(linear_capacity(part, first.levels, shape, first.capacity.most), first.held)
    return _under_ceiling(
        part, first, holding(capacity, part.where_it_fits((shape + 1e-6).astype(np.int64), first.levels))
    )


def _under_ceiling(part: MixedPart, first: Decision, capacity: LinearCapacity) -> Decision:
    among, is_holder = part.can_park, part.can_park & (part.kept_lots >= 0)
    if _is_short(part, first):
        # Holders are not shuffled to gather the fractions of a permit that each section has to spare.
        less = capacity.shared._replace(
            most=(capacity.shared.most * (1 - first.slack) - is_holder.any()).clip(0)
        )
        people, permits = admit_within(part, capacity._replace(shared=less), among)
        if not (is_holder & ~people).any():
            return first._replace(people=people, capacity=capacity, permits=permits)
        # But the slack is never taken from a holder.
        last = np.zeros(part.network.reach.kinds, dtype=np.int64)
        np.maximum.at(last, part.kinds[people | is_holder], np.flatnonzero(people | is_holder) + 1)
        among = np.arange(len(people)) < last[part.kinds]
    people, permits = admit_within(part, capacity, among)
    return first._replace(people=people, capacity=capacity, permits=permits)


def _at_equal_risk(
    part: MixedPart, people: Flags, held: Ints, floors: Floats, shape: Floats | None
) -> Decision:
    def capacity_at(levels: Floats) -> LinearCapacity:
        return holding(section_capacity(part, levels, shape, rough_limits(part, levels)), held)

    levels = floors
    if not (answer := serve_all(part, capacity := capacity_at(levels), people, held)):
        near = np.full(len(floors), _usual_level(part, people)) if shape is None else floors
        capacity = capacity_at(
            levels := even_levels(part, people, held, floors, capacity_at, near, ease=True)
        )
        answer = serve_all(part, capacity, people, held)
    if answer is None:
        raise PlanningError(SOLVER_FAILED)
    if part.is_zoned.any():
        capacity, answer = _shared_out(part, capacity, levels, people, held)
    return Decision(people, levels, capacity, answer.permits, held, people)


def _shared_out(
    part: MixedPart, capacity: LinearCapacity, levels: Floats, people: Flags, held: Ints
) -> tuple[LinearCapacity, ProgramResult]:
    """With each lot's share of its zone. Nobody may wait, so a share widens where people can reach no other lot."""
    counts, shares = part.count(people), share_rows(part, levels).holding(held)
    wanted = Wanted(0 * counts, counts, np.ones(len(counts)))
    for step in range(MOST_WIDENINGS):
        if not (answer := serve(part, trial := with_shares(capacity, shares), wanted, held)):
            break
        if answer.served.sum() > counts.sum() - TOLERANCE:
            return trial, answer
        is_jammed = np.zeros(len(held))
        is_jammed[jammed_slots(part, answer, counts)] = 1
        shares = shares._replace(
            most=shares.most * np.where(shares.weights @ is_jammed, 1 + 0.02 * 1.3**step, 1)
        )
    raise PlanningError(SOLVER_FAILED)


def _usual_level(part: MixedPart, people: Flags) -> float:
    """A first guess at the equal level, by the normal curve, were all sections alike and open to all."""
    rates = np.array([part.campus.rates[group.permit_type] for group in part.network.groups])
    counts, constraints = np.bincount(part.queue[people], minlength=len(rates)), part.constraints
    turnout = np.average([part.campus.sections[slot.section].turnout or 1 for slot in part.network.pools])
    cars, variance = (
        turnout * counts @ each / len(constraints.spaces) for each in (rates, rates * (1 - rates))
    )
    scores = (cars - constraints.spaces.mean() - 0.5) / np.sqrt(
        variance + (constraints.swing.mean() * cars) ** 2 + 0.1
    )
    return float(ndtr(scores.max()))


def _is_short(part: MixedPart, decision: Decision) -> bool:
    return decision.most_people < part.can_park.sum()


def _is_near(part: MixedPart, decision: Decision, first: Decision) -> bool:
    """Nearly as many people, or all of them if all can be placed, and little over the worst risk."""
    spare = NEAR * first.people.sum() * _is_short(part, first)
    risk, least = (each.levels[part.constraints.typed < 0].max() for each in (decision, first))
    return bool(
        decision.people.sum() >= first.people.sum() - spare
        and risk <= min(1.15 * least + 0.0002, least + 0.01)
    )
