"""A campus in, a checked plan out."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from allocation.planning.admission import Admission, decide_admission
from allocation.planning.admitting.published import USE_EQUAL_RISK
from allocation.planning.admitting.risk import week_loads, worst_risks
from allocation.planning.checks.simulation import with_simulated_days
from allocation.planning.checks.verify import violations
from allocation.planning.checks.warnings import cost_of_protection, needless_walks, plan_warnings
from allocation.planning.inputs.campus import USUAL_SWING, Campus
from allocation.planning.inputs.opening import holds_in_opening_weeks, in_opening_weeks
from allocation.planning.inputs.readiness import gaps
from allocation.planning.inputs.zones import Zones
from allocation.planning.parking import park, placements_of, sections_of
from allocation.planning.phrases import people
from allocation.planning.placing.comparison import without_reserved
from allocation.planning.placing.placement import (
    Flows,
    Parked,
)
from allocation.planning.plan import (
    Assignment,
    Options,
    Placements,
    Plan,
    PlanningError,
    SectionResult,
    Waiting,
)
from allocation.planning.progress import Progress as Progress
from allocation.planning.progress import no_progress as no_progress
from allocation.planning.solver.network import int_array, name_order, tally
from allocation.planning.waiting import wait_reason, waitlist

CHECK_FAILED = (
    "The plan failed its final check and was thrown away. This is a fault in Parking Admin, not in your "
    "data; please pass this message on to whoever runs it."
)


def make_plan(
    campus: Campus, options: Options, progress: Progress = no_progress, *, compare: bool = True
) -> Plan:
    """Raises PlanningError, with the causes in an administrator's words, if there is no plan."""
    if missing := gaps(campus):
        raise PlanningError(*(gap.message for gap in missing))

    progress("Setting limits and going down the queue", 0.1)
    admission = decide_admission(campus, options)
    waiting = waitlist(campus, admission)
    if admission.published and admission.published.exact and not options.protect_holders:
        _require_every_shared_permit_used(campus, waiting)

    progress("Finding the shortest walks", 0.3)
    parked = park(campus, options, admission)
    placements = placements_of(campus, admission, parked.flows)
    assignments = _in_order(_assignments(campus, admission, parked.flows))
    zones = Zones(campus)
    plan = Plan(
        options=options,
        sections=tuple(_section_results(zones, admission, parked, assignments)),
        assignments=assignments,
        waitlist=tuple(waiting),
        psi=admission.published.psi if admission.published else None,
        placements=placements,
        moved=_moved(zones, placements),
        lost=sum(
            s < 0 and bool(p.current_lot) for p, s in zip(campus.people, placements.section, strict=True)
        ),
    )
    if admission.mixed:
        extra = parked.extra_walk
        lost = sum(outcome.lost_people for outcome in admission.mixed)
        plan = replace(plan, walk_gap=extra / max(plan.total_walk - extra, 1), placed_gap=lost)
    if compare:
        progress("Comparing with a plan without the reserved rule", 0.7)
        plan = replace(plan, without_reserved=_in_order(without_reserved(campus, assignments)))
        plan = replace(plan, risk_with_swing=_risk_with_swing(zones, plan))
        plan = with_simulated_days(zones, _with_opening_weeks(zones, plan))

    progress("Checking the plan", 0.9)
    if faults := violations(campus, plan):
        raise PlanningError(CHECK_FAILED, *faults[:10])
    walks = needless_walks(campus, plan, admission, partial(make_plan, compare=False)) if compare else ()
    room = cost_of_protection(campus, plan) if compare else ()
    return replace(plan, warnings=(*plan_warnings(campus, plan), *walks, *room))


def _require_every_shared_permit_used(campus: Campus, waiting: list[Waiting]) -> None:
    stuck = [group for group in waiting if not campus.type_by_name[group.permit_type].reserved]
    if not stuck:
        return
    worst = min(stuck, key=lambda group: (group.cause == "full", -group.users))
    raise PlanningError(
        "The published method must fill every lot to its formula and every permit type's spaces, which this "
        f"campus's headcounts and rules do not allow: {people(sum(group.users for group in stuck))} would be "
        f"left over, among them {worst.users:,} with {worst.permit_type} permits in {worst.building}. "
        f"{wait_reason(campus, worst)} {USE_EQUAL_RISK}"
    )


def _assignments(campus: Campus, admission: Admission, flows: Flows) -> Iterator[Assignment]:
    users: Counter[tuple[str, str, int]] = Counter()
    sections = sections_of(admission, flows.row, flows.pool)
    for row, section, count in zip(flows.row.tolist(), sections, flows.users.tolist(), strict=True):
        group = admission.network.groups[row]
        users[group.building, group.permit_type, section] += count
    for (building, permit_type, section), count in users.items():
        lot = campus.sections[section].lot
        yield Assignment(building, permit_type, lot, section, count, campus.walk(building, lot))


def _in_order(assignments: Iterable[Assignment]) -> tuple[Assignment, ...]:
    rows = list(assignments)
    order = name_order(name for row in rows for name in row[:3])
    return tuple(sorted(rows, key=lambda a: (order[a.building], order[a.permit_type], order[a.lot])))


def _section_results(
    zones: Zones, admission: Admission, parked: Parked, assignments: Iterable[Assignment]
) -> Iterator[SectionResult]:
    campus, flows = zones.campus, parked.flows
    holders: list[Counter[str]] = [Counter() for _ in campus.sections]
    for assignment in assignments:
        assert assignment.section is not None
        holders[assignment.section][assignment.permit_type] += assignment.users

    # A pool that spans sections (the published method) adds to each one's limit what that one took of it.
    spanned = [set(pool.section_of_type.values()) for pool in admission.network.pools]
    spans = np.array([len(sections) > 1 for sections in spanned], dtype=bool)[flows.pool]
    limits = tally(
        int_array(sections_of(admission, flows.row[spans], flows.pool[spans])),
        len(holders),
        flows.users[spans],
    )
    for sections, capacity in zip(spanned, parked.limits, strict=True):
        if len(sections) == 1:
            limits[min(sections)] += capacity

    weeks = week_loads(campus, [(joint.section, joint.holders(holders)) for joint in zones.joint_sections])
    week_of = {
        index: week
        for joint, week in zip(zones.joint_sections, weeks, strict=True)
        for index in joint.members
    }
    for index, (section, limit, held) in enumerate(
        zip(campus.sections, limits.tolist(), holders, strict=True)
    ):
        week, share = week_of[index], zones.share(index)
        risk, turned_away, cars_parked = week.load
        result = SectionResult(
            limit,
            dict(held),
            risk,
            turned_away * share,
            cars_parked * share,
            is_overheld=index in admission.overheld,
        )
        if campus.periods and section.spaces and not campus.is_reserved(section):
            cars = tuple(each * share for each in week.cars)
            period = campus.periods[week.worst].name
            result = replace(result, period=period, period_risks=week.risks, period_cars=cars)
        yield result


def _moved(zones: Zones, placements: Placements) -> int | None:
    if not zones.campus.people:
        return None
    return sum(
        section >= 0 and section not in zones.home_of(person)
        for person, section in zip(zones.campus.people, placements.section, strict=True)
        if person.current_lot
    )


def _risk_with_swing(zones: Zones, plan: Plan) -> float | None:
    campus, issued = zones.campus, [result.holders for result in plan.sections]
    held = [
        (joint.section, holders)
        for joint in zones.joint_sections
        if (holders := joint.holders(issued)) and not campus.is_reserved(joint.section)
    ]
    if not held or any(campus.swing_in(section) for section, _ in held):
        return None
    return float(worst_risks(campus, [(replace(s, swing=USUAL_SWING), holders) for s, holders in held]).max())


def _with_opening_weeks(zones: Zones, plan: Plan) -> Plan:
    campus, issued = zones.campus, [result.holders for result in plan.sections]
    if not campus.rush:
        return plan
    held = [(joint.section, joint.holders(issued)) for joint in zones.joint_sections]
    plan = replace(plan, opening_risk=float(worst_risks(in_opening_weeks(campus), held).max(initial=0)))
    if not (plan.waiting and holds_in_opening_weeks(campus, plan.options)):
        return plan
    later = decide_admission(campus, replace(plan.options, opening_weeks=False), roughly=True)
    return replace(plan, later_permits=max(int(later.admitted.sum()) - plan.placed, 0))
