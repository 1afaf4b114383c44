"""After a closure in mid-year: every holder keeps a permit, nobody new gets one, and the fewest move."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from allocation.planning.admitting.queue import people_queue
from allocation.planning.inputs.campus import Campus, Person
from allocation.planning.inputs.opening import at_its_busiest
from allocation.planning.inputs.zones import Zones
from allocation.planning.least_walk import plan_least_walk
from allocation.planning.plan import EveryHolder, Options, Placements, Plan, PlanningError, WaitCause, Waiting
from allocation.planning.results import plan_of


def plan_rehousing(campus: Campus, options: Options) -> Plan:
    holders = {index: as_held(person) for index, person in enumerate(campus.people) if person.current_lot}
    if not holders:
        raise PlanningError(
            "Rehousing needs a list of people with their current lots. Publish a plan, or import them."
        )
    rules = EveryHolder("equal-risk", options.max_risk, True, options.seed, options.by_priority)
    planned = replace(campus, people=tuple(holders.values()))
    plan = plan_least_walk(at_its_busiest(planned, options), rules)[0]
    places = plan.placements.queue_place
    if plan.lost:
        planned = _displaced_last(planned, plan)
        plan = plan_least_walk(at_its_busiest(planned, options), rules)[0]
    if (fairer := _last_in_the_queue_move(planned, plan)) is not None:
        other = plan_least_walk(at_its_busiest(fairer, options), rules)[0]
        # Those last in the queue may have nowhere else within reach.
        if other.placed == plan.placed and _stayers(planned, other) >= _stayers(planned, plan):
            plan = other
    plan = replace(plan, placements=replace(plan.placements, queue_place=places))
    return for_everybody(campus, options, holders, plan)


def as_held(person: Person) -> Person:
    """As if they had asked for the type that they hold."""
    return person._replace(permit_type=person.held_type) if person.current_lot else person


def for_everybody(campus: Campus, options: Options, planned: Mapping[int, Person], plan: Plan) -> Plan:
    """From a plan for some of the campus's people, by their indexes and with the types that they hold."""
    section, places = [-1] * len(campus.people), [0] * len(campus.people)
    for index, *outcome in zip(planned, plan.placements.section, plan.placements.queue_place, strict=True):
        section[index], places[index] = outcome
    others = (
        i for i in people_queue(campus, options, np.zeros(len(places), bool)).tolist() if i not in planned
    )
    for place, index in enumerate(others, len(planned) + 1):
        places[index] = place
    causes = {group[:2]: group.cause for group in plan.waitlist}
    types = tuple(planned[index].permit_type if each >= 0 else None for index, each in enumerate(section))
    placed, waiting = Counter[tuple[str, str, str, int]](), Counter[tuple[str, str, WaitCause]]()
    for index, (person, name) in enumerate(zip(campus.people, types, strict=True)):
        if name:
            placed[person.building, person.permit_type, name, section[index]] += 1
        else:
            cause = causes[planned[index][1:3]] if index in planned else "rehousing"
            waiting[person.building, person.permit_type, cause] += 1
    whole = plan_of(
        Zones(campus),
        options,
        placed,
        [Waiting(building, name, users, cause) for (building, name, cause), users in waiting.items()],
        [result.limit for result in plan.sections],
        {index for index, result in enumerate(plan.sections) if result.is_overheld},
        Placements(tuple(section), tuple(places), types if any(key[1] != key[2] for key in placed) else ()),
    )
    return replace(whole, psi=plan.psi, walk_gap=plan.walk_gap, placed_gap=plan.placed_gap)


def _displaced_last(campus: Campus, plan: Plan) -> Campus:
    """Where reserved spaces are too few, whoever still has theirs goes ahead of those whom the closure displaced."""
    zones, people, taken = Zones(campus), list(campus.people), Counter[frozenset[int]]()
    behind = max(map(campus.priority_of, people))
    for index in sorted(range(len(people)), key=plan.placements.queue_place.__getitem__):
        home = zones.home_of(person := people[index])
        taken[home] += 1
        if campus.type_by_name[person.permit_type].reserved and taken[home] > sum(
            campus.sections[each].base_limit for each in home
        ):
            people[index] = person._replace(priority=behind + campus.priority_of(person))
    return replace(campus, people=tuple(people))


def _last_in_the_queue_move(campus: Campus, plan: Plan) -> Campus | None:
    """As many leave each lot or zone as in this plan, but from the back of the queue. None if they do already."""
    zones, alike, people = Zones(campus), defaultdict(list), list(campus.people)
    for index in sorted(range(len(people)), key=plan.placements.queue_place.__getitem__):
        home = zones.home_of(person := people[index])
        alike[home, campus.rates[person.permit_type]].append((index, plan.placements.section[index] in home))
    is_fair = True
    for holders in alike.values():
        for index, stays in holders[sum(stays for _, stays in holders) :]:
            is_fair &= not stays
            people[index] = people[index]._replace(current_lot=None, current_zone="")
    return None if is_fair else replace(campus, people=tuple(people))


def _stayers(campus: Campus, plan: Plan) -> int:
    zones = Zones(campus)
    return sum(
        each in zones.home_of(p) for p, each in zip(campus.people, plan.placements.section, strict=True)
    )
