"""From who is in which section, as any planner decides it, to a plan with its risks."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from allocation.planning.admitting.risk import week_loads
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Assignment, FellBack, Options, Placements, Plan, SectionResult, Waiting
from allocation.planning.solver.network import name_order

Placed = Mapping[tuple[str, str, str, int], int]  # by building, type asked for, type given and section


def plan_of(
    zones: Zones,
    options: Options,
    placed: Placed,
    waitlist: Sequence[Waiting],
    limits: Sequence[int],
    overheld: Collection[int],
    placements: Placements,
) -> Plan:
    campus, given, fell_back = zones.campus, Counter[tuple[str, str, int]](), Counter[tuple[str, str, str]]()
    for (building, asked, name, section), users in placed.items():
        given[building, name, section] += users
        if name != asked:
            fell_back[building, asked, name] += users
    lots = [section.lot for section in campus.sections]
    assignments = in_order(
        Assignment(building, name, lots[index], index, users, campus.walk(building, lots[index]))
        for (building, name, index), users in given.items()
    )
    order = name_order(name for group in waitlist for name in group[:2])
    moved, lost = _moved_and_lost(zones, placements)
    return Plan(
        options=options,
        sections=tuple(_section_results(zones, assignments, limits, overheld)),
        assignments=assignments,
        waitlist=tuple(sorted(waitlist, key=lambda group: (order[group[0]], order[group[1]], group.cause))),
        placements=placements,
        moved=moved if campus.people else None,
        lost=lost,
        fell_back=tuple(FellBack(*key, users) for key, users in sorted(fell_back.items())),
    )


def in_order(assignments: Iterable[Assignment]) -> tuple[Assignment, ...]:
    rows = list(assignments)
    order = name_order(name for row in rows for name in row[:3])
    return tuple(sorted(rows, key=lambda a: (order[a.building], order[a.permit_type], order[a.lot])))


def _moved_and_lost(zones: Zones, placements: Placements) -> tuple[int, int]:
    permits = map(
        attrgetter("permit_type", "current_type", "current_lot", "current_zone"), zones.campus.people
    )
    moved = lost = 0
    for ((asked, held, lot, zone), section), count in Counter(
        zip(permits, placements.section, strict=True)
    ).items():
        if lot and section < 0:
            lost += count
        elif lot and section not in zones.home(held or asked, lot, zone):
            moved += count
    return moved, lost


def _section_results(
    zones: Zones, assignments: Iterable[Assignment], limits: Sequence[int], overheld: Collection[int]
) -> Iterator[SectionResult]:
    campus = zones.campus
    holders: list[Counter[str]] = [Counter() for _ in campus.sections]
    for assignment in assignments:
        assert assignment.section is not None
        holders[assignment.section][assignment.permit_type] += assignment.users

    weeks = week_loads(campus, [(joint.section, joint.holders(holders)) for joint in zones.joint_sections])
    week_of = {
        index: week
        for joint, week in zip(zones.joint_sections, weeks, strict=True)
        for index in joint.members
    }
    for index, (section, limit, held) in enumerate(zip(campus.sections, limits, holders, strict=True)):
        week, share = week_of[index], zones.share(index)
        risk, turned_away, cars_parked = week.load
        result = SectionResult(
            limit,
            dict(held),
            risk,
            turned_away * share,
            cars_parked * share,
            is_overheld=index in overheld,
        )
        if campus.periods and section.spaces and not campus.is_reserved(section):
            cars = tuple(each * share for each in week.cars)
            period = campus.periods[week.worst].name
            result = replace(result, period=period, period_risks=week.risks, period_cars=cars)
        yield result
