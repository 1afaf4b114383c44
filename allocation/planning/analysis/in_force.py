"""The plan in force, to set beside a new plan, and what becomes of its holders."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from allocation.planning.analysis.revenue import prices_of
from allocation.planning.analysis.today import SectionToday, Today
from allocation.planning.inputs.campus import METRES_PER_UNIT, NO_BUILDING, Campus
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Plan


@dataclass(frozen=True)
class InForce(Today):
    """Its figures as they were published, whatever has become of the campus and the permits since."""

    name: str
    number: int  # of its run
    walk_gap: float | None
    share_without_building: float = 0.0


class Renewal(NamedTuple):
    """People with a permit before, now or both. `renew + leave + lose` held one, and `renew + new` get one."""

    renew: int
    leave: int | None  # no longer on the list; None with no earlier list to tell by
    lose: int  # still on the list
    new: int


def in_force_of(campus: Campus, plan: Plan, name: str, number: int, unit: str) -> InForce:
    """Its walk is given in `unit`."""
    zones, turned_away = Zones(campus), [result.turned_away for result in plan.sections]
    wanted: Counter[str] = Counter()
    for result in plan.sections:
        wanted.update(result.holders)
    for group in plan.waitlist:
        wanted[group.permit_type] += group.users
    sections = (
        SectionToday(
            section.lot,
            section.permit_types,
            zones.of_section[index],
            result.holders,
            result.risk,
            zones.joint_of[index].section.spaces or 0,
            sum(turned_away[member] for member in zones.joint_of[index].members),
        )
        for index, (section, result) in enumerate(zip(campus.sections, plan.sections, strict=True))
    )
    walk = plan.total_walk * (METRES_PER_UNIT[campus.unit] / METRES_PER_UNIT[unit])
    return InForce(
        tuple(sections),
        strays=(),
        wanted=dict(wanted),
        prices=prices_of(campus),
        turned_away=plan.turned_away,
        total_walk=walk if plan.placed and campus.has_walks else None,
        walkers=plan.placed,
        is_split_assumed=False,
        name=name,
        number=number,
        walk_gap=plan.walk_gap,
        share_without_building=share_without_building(plan),
    )


def share_without_building(plan: Plan) -> float:
    """Of those placed. Their walks are averages over all the buildings, which no plan can make short."""
    return sum(row.users for row in plan.assignments if row.building == NO_BUILDING) / max(plan.placed, 1)


def renewal_of(
    campus: Campus, plan: Plan, earlier_campus: Campus | None = None, earlier_plan: Plan | None = None
) -> Renewal | None:
    """Against the earlier plan's holders, or else people's current lots. None if no holder is known by name."""
    if earlier_campus and earlier_plan:
        earlier = _placed(earlier_campus, earlier_plan)
        held = [person.id.casefold() in earlier for person in campus.people]
        leave = len(earlier) - sum(held)
    else:
        held, leave = [bool(person.current_lot) for person in campus.people], None
    if not (campus.people and (leave or any(held))):
        return None
    people = Counter(zip(held, (section >= 0 for section in plan.placements.section), strict=True))
    return Renewal(people[True, True], leave, people[True, False], people[False, True])


def _placed(campus: Campus, plan: Plan) -> set[str]:
    pairs = zip(campus.people, plan.placements.section, strict=True)
    return {person.id.casefold() for person, section in pairs if section >= 0}
