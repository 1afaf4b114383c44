"""The independent checker. It recounts a plan and its risks from the campus and its zones alone."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from allocation.planning.checks.verify_choices import passed_over, rehousing_faults
from allocation.planning.checks.verify_risk import GRIDS, leeway, true_risks
from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.opening import at_its_busiest
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Assignment, Plan, SectionResult


def violations(campus: Campus, plan: Plan) -> list[str]:
    """Every rule that the plan breaks; empty for a sound plan."""
    zones, busiest = Zones(campus), Zones(at_its_busiest(campus, plan.options))
    return [
        *_walks(campus, [*plan.assignments, *plan.without_reserved]),
        *_sections(campus, plan),
        *_risks(zones, plan),
        *_headcounts(campus, plan),
        *(() if busiest.campus is campus or plan.options.rehouse else _opening_ceiling(busiest, plan)),
        *_queue(busiest, plan),
        *_comparison(plan),
        *_people(campus, plan),
        *_protection(zones, plan),
    ]


def _walks(campus: Campus, assignments: Iterable[Assignment]) -> Iterator[str]:
    for row in assignments:
        walk, longest = campus.walk(row.building, row.lot), campus.type_by_name[row.permit_type].max_walk
        if not isinstance(row.users, int) or row.users <= 0:
            yield f"{row.building} sends {row.users} people to {row.lot}."
        if not math.isfinite(walk):
            yield f"{row.lot} is forbidden for {row.building}."
        elif walk != row.walk:
            yield f"The walk from {row.building} to {row.lot} is {walk:g}, not {row.walk:g}."
        elif longest is not None and walk > longest:
            yield f"{row.lot} is too far from {row.building} for {row.permit_type} permits."


def _sections(campus: Campus, plan: Plan) -> Iterator[str]:
    issued: list[Counter[str]] = [Counter() for _ in campus.sections]
    for row in plan.assignments:
        if row.section is None or campus.sections[row.section].lot != row.lot:
            yield f"People from {row.building} have no section in {row.lot}."
        else:
            issued[row.section][row.permit_type] += row.users
    for section, result, holders in zip(campus.sections, plan.sections, issued, strict=True):
        spaces, shared = section.spaces or 0, not campus.is_reserved(section)
        if holders != Counter(result.holders):
            yield f"The permits reported for {section.label} are not those assigned."
        if not set(holders) <= set(campus.users_of(section)):
            yield f"{section.label} holds a permit type that it does not accept."
        if holders.total() > result.limit:
            yield f"{section.label} is over its limit."
        if result.limit > spaces and not (shared and spaces):
            yield f"{section.label} may not be oversold."
        if not (result.is_overheld or campus.is_set_aside(section) or plan.options.rehouse):
            yield from _limit(plan, section, result, shared)


def _limit(plan: Plan, section: Section, result: SectionResult, is_shared: bool) -> Iterator[str]:
    is_by_formula = is_shared and plan.psi is not None and not plan.options.protect_holders
    if section.permit_limit is not None:
        if section.spaces and result.limit != section.permit_limit:
            yield f"{section.label} ignores its typed limit."
    elif plan.options.method == "ceiling" and result.risk > plan.options.max_risk + 1e-9:
        yield f"{section.label} is over the risk ceiling."
    elif is_by_formula and not (section.spaces or 0) <= result.permits == result.limit:
        yield f"{section.label} is not filled as the published method requires."


def _risks(zones: Zones, plan: Plan) -> Iterator[str]:
    issued = [result.holders for result in plan.sections]
    for joint in zones.joint_sections:
        first, *others = (plan.sections[index] for index in joint.members)
        result = replace(first, holders=joint.holders(issued))
        is_true = any(_states_true_risks(zones.campus, joint.section, result, steps) for steps in GRIDS)
        if not is_true or any(
            (each.risk, each.period_risks) != (first.risk, first.period_risks) for each in others
        ):
            yield f"The risks reported for {joint.section.label} are not its true ones."


def _states_true_risks(campus: Campus, section: Section, result: SectionResult, steps: int) -> bool:
    risks = true_risks(campus, section, result.holders, steps)
    stated = [(result.risk, max(risks)), *zip(result.period_risks, risks, strict=False)]
    stated += [
        (result.risk, risk)
        for period, risk in zip(campus.periods, risks, strict=False)
        if period.name == result.period
    ]
    return all(abs(said - true) <= leeway(campus, section, true) for said, true in stated)


def _opening_ceiling(zones: Zones, plan: Plan) -> Iterator[str]:
    campus, issued = zones.campus, [result.holders for result in plan.sections]
    for joint in zones.joint_sections:
        section = joint.section
        if section.permit_limit is None and not any(plan.sections[i].is_overheld for i in joint.members):
            risks = (max(true_risks(campus, section, joint.holders(issued), steps)) for steps in GRIDS)
            if all(risk > plan.options.max_risk + leeway(campus, section, risk) for risk in risks):
                yield f"{section.label} is over the risk ceiling in the opening weeks."


def _headcounts(campus: Campus, plan: Plan) -> Iterator[str]:
    counted = _users(plan.assignments)
    for row in plan.fell_back:
        counted[row.building, row.given] -= row.users
        counted[row.building, row.asked] += row.users
    for group in plan.waitlist:
        counted[group.building, group.permit_type] += group.users
    for building, permit_type in {*counted, *campus.demand}:
        if counted[building, permit_type] != campus.demand.get((building, permit_type), 0):
            yield f"The {permit_type} people of {building} do not add up."


def _queue(zones: Zones, plan: Plan) -> Iterator[str]:
    campus, options = zones.campus, plan.options
    if options.rehouse:
        yield from rehousing_faults(zones, plan)
        return
    yield from _needless_waiting(zones, plan)
    if (
        options.method == "ceiling"
        and campus.people
        and (plan.placements.choice or any(campus.fallbacks.values()))
    ):
        yield from passed_over(zones, plan)


def _needless_waiting(zones: Zones, plan: Plan) -> Iterator[str]:
    campus, buildings = zones.campus, defaultdict(list)
    issued = [result.holders for result in plan.sections]
    for group in plan.waitlist:
        if group.cause != "choices":
            buildings[group.permit_type].append(group.building)
    for index, section in enumerate(campus.sections):
        for name in () if plan.sections[index].is_overheld else campus.users_of(section):
            waiting = (each for each in buildings[name] if campus.within_walk(each, name, section.lot))
            if (building := next(waiting, None)) and _has_room(zones, plan, issued, index, name):
                yield f"People in {building} wait although {section.label} has room."


def _has_room(zones: Zones, plan: Plan, issued: Sequence[Mapping[str, int]], index: int, name: str) -> bool:
    campus, options, joint = zones.campus, plan.options, zones.joint_of[index]
    section, result = joint.section, plan.sections[index]
    if options.by_priority and options.method == "ceiling" and plan.walk_gap is not None:
        return False  # who is admitted was settled first, and nearer lots may then leave a little room
    if result.permits < result.limit:
        return True
    if options.method == "published" or section.permit_limit is not None or not section.spaces:
        return False
    if campus.is_reserved(section) or options.method == "equal-risk":
        return not campus.is_reserved(section)
    # The permits issued come first: their risks are already worked out, and mostly settle it.
    mixes = [joint.holders(issued), joint.holders(issued) + Counter([name])]
    if len(joint.members) > 1:
        if options.keep_current or options.max_risk > 0.5:
            return False  # holders can take a lot past its share, at the cost of the others
        # The lot must be plainly under its share too: the zone could take its mix in every lot, and more.
        own = Counter(result.holders) + Counter([name])
        mixes.append(Counter({each: math.ceil(1.05 * n / zones.share(index)) for each, n in own.items()}))
    risks = (max(true_risks(campus, section, mix, steps)) for steps in GRIDS for mix in mixes)
    return all(risk < options.max_risk - leeway(campus, section, risk) for risk in risks)


def _comparison(plan: Plan) -> Iterator[str]:
    if not plan.without_reserved:
        return
    if _users(plan.without_reserved) != _users(plan.assignments):
        yield "The comparison places other people than the plan."
    surplus: Counter[str] = Counter()
    for sign, rows in (1, plan.assignments), (-1, plan.without_reserved):
        for row in rows:
            surplus[row.lot] += sign * row.users
    if any(surplus.values()):
        yield "The comparison issues other permits per lot than the plan."
    if plan.walk_without_reserved > plan.total_walk * (1 + 1e-9) + 1e-6:
        yield "The comparison walks farther than the plan, with fewer rules."


def _people(campus: Campus, plan: Plan) -> Iterator[str]:
    if not campus.people:
        return
    types = plan.placements.types_given(person.permit_type for person in campus.people)
    seated = Counter(
        (person.building, name, section)
        for person, name, section in zip(campus.people, types, plan.placements.section, strict=True)
        if section >= 0
    )
    if dict(seated) != {(row.building, row.permit_type, row.section): row.users for row in plan.assignments}:
        yield "The named people's lots do not add up to the plan."


def _protection(zones: Zones, plan: Plan) -> Iterator[str]:
    campus, is_overheld = zones.campus, [result.is_overheld for result in plan.sections]
    if not plan.options.protect_holders:
        if any(is_overheld):
            yield "Holders overfill a section although they are not protected."
        return
    newcomers, displaced = set(), set()
    for person, section in zip(campus.people, plan.placements.section, strict=False):
        if section in zones.home_of(person):
            continue
        newcomers.add(section)
        has_moved_up = section >= 0 and bool(plan.placements.choice or person.held_type != person.permit_type)
        if person.current_lot and not (has_moved_up or zones.keeps_pin(person, section)):
            displaced.add((person.building, person.held_type, zones.home_of(person)))
    for index in newcomers - {-1}:
        if is_overheld[index]:
            yield f"{campus.sections[index].label} takes more people although its holders overfill it."
    for building, name, home in displaced:
        for index in home:
            own = campus.sections[index]
            is_full = campus.is_reserved(own) and plan.sections[index].permits == own.spaces
            if campus.within_walk(building, name, own.lot) and not is_full:
                yield f"A protected holder in {building} loses {own.label}."


def _users(assignments: Iterable[Assignment]) -> Counter[tuple[str, str]]:
    users: Counter[tuple[str, str]] = Counter()
    for row in assignments:
        users[row.building, row.permit_type] += row.users
    return users
