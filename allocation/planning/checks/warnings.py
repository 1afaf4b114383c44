"""What to warn of in a sound plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from allocation.planning.admission import Admission, decide_admission
from allocation.planning.checks.excess import excess
from allocation.planning.checks.simulation import free_choice_warnings
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.locations import suspects
from allocation.planning.inputs.opening import holds_in_opening_weeks
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.relaxation import ideal_draft
from allocation.planning.phrases import counted, listed
from allocation.planning.plan import OVERFLOWS_MOST_DAYS, Options, Plan

LOW_CEILING = 0.01
MOST_NAMED = 6


def plan_warnings(campus: Campus, plan: Plan) -> Iterator[str]:
    if not campus.demand:
        yield "Nobody wants a permit: every headcount is 0."
    zones = Zones(campus)
    yield from _overheld(zones, plan)
    yield from _overflowing(zones, plan)
    yield from free_choice_warnings(campus, plan)
    yield from _inputs_not_followed(zones, plan)
    yield from _doubtful_distances(campus)
    yield from _holders_not_kept(campus, plan)


def _overflowing(zones: Zones, plan: Plan) -> Iterator[str]:
    if overflowing := [
        zones.as_sold(joint).label
        for joint in sorted(zones.joint_sections, key=lambda joint: joint.members[0])
        if (result := plan.sections[joint.members[0]]).risk > OVERFLOWS_MOST_DAYS and not result.is_overheld
    ]:
        advice = "The ceiling method keeps overflow rare and puts the rest on a waiting list."
        if plan.options.rehouse:
            advice = "There are too few spaces for the permits that are out."
        elif plan.options.method == "ceiling":
            advice = "Lower the ceiling, or the limits that were typed in."
        yield f"{listed(overflowing)} would overflow on most days. {advice}"


def _inputs_not_followed(zones: Zones, plan: Plan) -> Iterator[str]:
    campus = zones.campus
    if unkept := sum(
        person.pinned_lot is not None
        and not zones.keeps_pin(person._replace(permit_type=name or person.permit_type), section)
        for person, section, name in zip_longest(
            campus.people, plan.placements.section, plan.placements.permit_type
        )
    ):
        yield f"{counted(unkept, 'pin')} could not be kept; those people still go first in the queue."
    if plan.options.opening_weeks and not holds_in_opening_weeks(campus, plan.options):
        lacking = "the ceiling method" if campus.rush else "an opening rush in the campus's settings"
        yield f"The ceiling was not held in the opening weeks, since that needs {lacking}."
    if plan.options.method != "ceiling":
        ignored = {
            "fallback permits": any(campus.fallbacks.values()),
            "people's choices": plan.options.by_choice,
        }
        if names := [name for name, is_there in ignored.items() if is_there]:
            yield f"This run did not use {listed(names)}, since that needs the ceiling method."
    counted_for = {
        name for building in campus.buildings for name, count in building.headcounts.items() if count
    }
    if not campus.people and (unused := sorted(counted_for & campus.set_aside_types)):
        yield f"The headcounts for {listed(unused)} were left out, since those spaces are set aside."


def _doubtful_distances(campus: Campus) -> Iterator[str]:
    if campus.routes and (unrouted := campus.source_counts()["estimated"]):
        yield (
            f"There is no route for {counted(unrouted, 'distance')}, so estimates were used. "
            "The extract may not cover every lot and building."
        )
    if odd := [suspect.message for suspect in suspects(campus)] if np.isnan(campus.distances).any() else []:
        yield f"Check the coordinates of {counted(len(odd), 'place')}. {' '.join(odd[:3])}"


def _holders_not_kept(campus: Campus, plan: Plan) -> Iterator[str]:
    if plan.options.keep_current and not plan.options.protect_holders and plan.moved and plan.psi is not None:
        yield "The paper's formula shares out the permits afresh, so it may move holders whom equal risk would not."
    if plan.options.protect_holders and not any(person.current_lot for person in campus.people):
        yield (
            "Nobody was protected: that takes a list of people with their current lots, and permits out by lot are "
            "not enough. This plan may issue fewer permits somewhere than are out now."
        )
    elif plan.options.keep_current and not campus.people:
        yield "There is no list of people, so there were no current lots to keep."


class Overheld(NamedTuple):
    """Spaces that protected holders put over the ceiling or a typed limit."""

    label: str
    spaces: int
    holders: int
    too_many: int
    risk: float
    typed_limit: int | None

    def __str__(self) -> str:
        held = f"{self.label} has {counted(self.holders, 'holder')}"
        if self.typed_limit is not None:
            return f"{held} for a typed limit of {self.typed_limit:,}"
        chance = "over 99%" if self.risk > 0.99 else f"{self.risk:.1%}"
        fewer = f" ({self.too_many:,} too many for the ceiling)" * bool(self.too_many)
        return f"{held} for {counted(self.spaces, 'space')}, with an overflow risk of {chance}{fewer}"


def overheld(zones: Zones, plan: Plan) -> list[Overheld]:
    over = []
    for joint in zones.joint_sections:
        results, typed = [plan.sections[index] for index in joint.members], joint.section.permit_limit
        is_over = (
            typed is not None or plan.options.method != "ceiling" or results[0].risk > plan.options.max_risk
        )
        if is_over and any(each.is_overheld for each in results):
            counts = (
                joint.section.spaces or 0,
                sum(each.permits for each in results),
                excess(zones, plan, joint),
            )
            over.append(Overheld(zones.as_sold(joint).label, *counts, results[0].risk, typed))
    return over


def _overheld(zones: Zones, plan: Plan) -> Iterator[str]:
    if over := list(map(str, overheld(zones, plan))):
        bound = "the ceiling" if plan.options.method == "ceiling" else "their limits"
        more = f"; and {len(over) - MOST_NAMED:,} more" * (len(over) > MOST_NAMED)
        yield (
            f"Protected holders keep their permits, which puts some spaces over {bound}. These take nobody more: "
            f"{'; '.join(over[:MOST_NAMED])}{more}."
        )


def cost_of_protection(campus: Campus, plan: Plan) -> Iterator[str]:
    """Protected holders stay put even where a move to a lot with room would let somebody in."""
    is_short = plan.psi is None and any(group.cause == "full" for group in plan.waitlist)
    if not (plan.options.protect_holders and is_short and any(p.current_lot for p in campus.people)):
        return
    free = decide_admission(campus, replace(plan.options, protect_holders=False), roughly=True)
    refused = free.people[~free.admitted].tolist()
    losers = sum(
        bool(campus.people[each].current_lot) and plan.placements.section[each] >= 0 for each in refused
    )
    # A gain within the plan's own gap may come from rounding, and one under the losses is only a change of hands.
    if (gain := int(free.admitted.sum()) - plan.placed) > max(plan.placed_gap, losers):
        about = "about " * bool(free.mixed)
        cost = (
            f"{about}{counted(losers, 'holder')} would lose a permit"
            if losers
            else f"{'no more' if plan.lost else 'none'} would lose a permit"
        )
        yield (
            f"Protecting holders leaves room unused: to place {about}{counted(gain, 'more person', 'more people')}, "
            f"run again with Keep current lots alone; some holders would move, and {cost}."
        )


def has_room_to_spare(campus: Campus, plan: Plan) -> bool:
    """Whether equal risk has stayed under a low ceiling, which might then shorten the walks."""
    pairs = zip(campus.sections, plan.sections, strict=True)
    risks = [result.risk for section, result in pairs if not campus.has_fixed_limit(section)]
    return plan.options.method == "equal-risk" and campus.has_walks and max(risks, default=1) <= LOW_CEILING


def needless_walks(
    campus: Campus, plan: Plan, admission: Admission | None, replan: Callable[[Campus, Options], Plan]
) -> Iterator[str]:
    """Equal risk oversells only when it must, so with room to spare it walks people far for nothing."""
    if not has_room_to_spare(campus, plan):
        return
    options = replace(plan.options, method="ceiling", max_risk=LOW_CEILING, opening_weeks=False)
    mixed = (admission or decide_admission(campus, plan.options, roughly=True)).mixed
    # Large parts where rates mix are not planned again: their ideal is near enough, and several times quicker.
    large = [replace(outcome.part, options=options) for outcome in mixed if outcome.part.is_large]
    ideals = list(map(ideal_draft, large))
    rest = replan(_without(campus, {g.permit_type for part in large for g in part.network.groups}), options)
    placed = rest.placed + sum(int(ideal.decision.people.sum()) for ideal in ideals)
    walk = rest.total_walk + sum(ideal.walk for ideal in ideals)
    if placed >= plan.placed and walk < 0.95 * plan.total_walk:
        whom = "everybody" if placed == plan.placed + plan.waiting else "as many people"
        shorter = f"{'about ' * bool(large)}{walk / placed:,.0f} {campus.unit}"
        longer = f"{plan.average_walk:,.0f} {campus.unit}"
        yield (
            f"A risk ceiling of {LOW_CEILING:.0%} would also place {whom}, with an average walk of {shorter} "
            f"instead of {longer}. Equal risk oversells a lot only when it must, so it leaves room unused in the "
            "near ones."
        )


def _without(campus: Campus, types: set[str]) -> Campus:
    """Nobody wants these permit types."""
    if not types:
        return campus
    people = tuple(person for person in campus.people if person.permit_type not in types)
    emptied = dict.fromkeys(campus.type_by_name if campus.people else types, 0)
    buildings = tuple(replace(each, headcounts={**each.headcounts, **emptied}) for each in campus.buildings)
    permit_types = tuple(replace(t, wanted=0) if t.name in emptied else t for t in campus.permit_types)
    return replace(campus, people=people, buildings=buildings, permit_types=permit_types)
