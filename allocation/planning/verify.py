"""The independent checker. It recounts a plan and its risks from the campus, and shares no code with the planner."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from allocation.planning.campus import Campus, Section
from allocation.planning.plan import Assignment, Options, Plan, SectionResult
from allocation.planning.verify_risk import GRIDS, leeway, true_risks


def violations(campus: Campus, plan: Plan) -> list[str]:
    """Every rule that the plan breaks; empty for a sound plan."""
    return [
        *_walks(campus, [*plan.assignments, *plan.without_reserved]),
        *_sections(campus, plan),
        *_risks(campus, plan),
        *_headcounts(campus, plan),
        *_needless_waiting(campus, plan),
        *_comparison(plan),
        *_people(campus, plan),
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
        if not set(holders) <= set(section.permit_types):
            yield f"{section.label} holds a permit type that it does not accept."
        if holders.total() > result.limit:
            yield f"{section.label} is over its limit."
        if result.limit > spaces and not (shared and spaces):
            yield f"{section.label} may not be oversold."
        if section.permit_limit is not None:
            if spaces and result.limit != section.permit_limit:
                yield f"{section.label} ignores its typed limit."
        elif plan.options.method == "ceiling" and result.risk > plan.options.max_risk + 1e-9:
            yield f"{section.label} is over the risk ceiling."
        elif plan.psi is not None and shared and not spaces <= holders.total() == result.limit:
            yield f"{section.label} is not filled as the published method requires."


def _risks(campus: Campus, plan: Plan) -> Iterator[str]:
    for section, result in zip(campus.sections, plan.sections, strict=True):
        if not any(_states_true_risks(campus, section, result, steps) for steps in GRIDS):
            yield f"The risks reported for {section.label} are not its true ones."


def _states_true_risks(campus: Campus, section: Section, result: SectionResult, steps: int) -> bool:
    risks = true_risks(campus, section, result.holders, steps)
    stated = [(result.risk, max(risks)), *zip(result.period_risks, risks, strict=False)]
    stated += [
        (result.risk, risk)
        for period, risk in zip(campus.periods, risks, strict=False)
        if period.name == result.period
    ]
    return all(abs(said - true) <= leeway(campus, section, true) for said, true in stated)


def _headcounts(campus: Campus, plan: Plan) -> Iterator[str]:
    counted = _users(plan.assignments)
    for group in plan.waitlist:
        counted[group.building, group.permit_type] += group.users
    for building, permit_type in {*counted, *campus.demand}:
        if counted[building, permit_type] != campus.demand.get((building, permit_type), 0):
            yield f"The {permit_type} people of {building} do not add up."


def _needless_waiting(campus: Campus, plan: Plan) -> Iterator[str]:
    buildings = defaultdict(list)
    for group in plan.waitlist:
        buildings[group.permit_type].append(group.building)
    for section, result in zip(campus.sections, plan.sections, strict=True):
        for name in section.permit_types:
            waiting = (each for each in buildings[name] if campus.within_walk(each, name, section.lot))
            if (building := next(waiting, None)) and _has_room(campus, plan.options, section, result, name):
                yield f"People in {building} wait although {section.label} has room."


def _has_room(campus: Campus, options: Options, section: Section, result: SectionResult, name: str) -> bool:
    if result.permits < result.limit:
        return True
    if options.method == "published" or section.permit_limit is not None or not section.spaces:
        return False
    if campus.is_reserved(section) or options.method == "equal-risk":
        return not campus.is_reserved(section)
    risks = (
        max(true_risks(campus, section, Counter(result.holders) + Counter([name]), steps)) for steps in GRIDS
    )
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
    seated = Counter(
        (person.building, person.permit_type, section)
        for person, section in zip(campus.people, plan.placements.section, strict=True)
        if section >= 0
    )
    if dict(seated) != {(row.building, row.permit_type, row.section): row.users for row in plan.assignments}:
        yield "The named people's lots do not add up to the plan."


def _users(assignments: Iterable[Assignment]) -> Counter[tuple[str, str]]:
    users: Counter[tuple[str, str]] = Counter()
    for row in assignments:
        users[row.building, row.permit_type] += row.users
    return users
