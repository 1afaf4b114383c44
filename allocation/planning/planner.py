"""A campus in, a checked plan out."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from allocation.planning.admission import Admission, decide_admission
from allocation.planning.campus import USUAL_SWING, Campus, Ints
from allocation.planning.cautions import needless_walks, plan_warnings
from allocation.planning.comparison import without_reserved
from allocation.planning.network import joined, name_order, tally, whole
from allocation.planning.phrases import people
from allocation.planning.placement import Flows, count_pairs, fewest_moves, holders_among
from allocation.planning.plan import (
    Assignment,
    Options,
    Placements,
    Plan,
    PlanningError,
    SectionResult,
    Waiting,
)
from allocation.planning.published import USE_EQUAL_RISK
from allocation.planning.readiness import gaps
from allocation.planning.risk import week_loads, worst_risks
from allocation.planning.seating import seat
from allocation.planning.verify import violations
from allocation.planning.waiting import wait_reason, waitlist

# Told what is starting, and the share of the work that is behind it.
Progress = Callable[[str, float], None]

CHECK_FAILED = (
    "The plan failed its final check and was thrown away. This is a fault in Parking Admin, not in your "
    "data; please pass this message on to whoever runs it."
)


def no_progress(stage: str, done: float) -> None:
    """For callers that show none."""


def make_plan(
    campus: Campus, options: Options, progress: Progress = no_progress, *, compare: bool = True
) -> Plan:
    """Raises PlanningError, with the causes in an administrator's words, if there is no plan."""
    if missing := gaps(campus):
        raise PlanningError(*(gap.message for gap in missing))

    progress("Setting limits and going down the queue", 0.1)
    admission = decide_admission(campus, options)
    waiting = waitlist(campus, admission)
    if admission.published and admission.published.exact:
        _require_every_shared_permit_used(campus, waiting)

    progress("Finding the shortest walks", 0.3)
    flows, placements = _place(campus, options, admission)
    assignments = _in_order(_assignments(campus, admission, flows))
    plan = Plan(
        options=options,
        sections=tuple(_section_results(campus, admission, flows, assignments)),
        assignments=assignments,
        waitlist=tuple(waiting),
        psi=admission.published.psi if admission.published else None,
        placements=placements,
        moved=_moved(campus, placements),
        lost=sum(
            s < 0 and bool(p.current_lot) for p, s in zip(campus.people, placements.section, strict=True)
        ),
    )
    if admission.mixed:
        extra = sum(outcome.extra_walk for outcome in admission.mixed)
        lost = sum(outcome.lost_people for outcome in admission.mixed)
        plan = replace(plan, walk_gap=extra / max(plan.total_walk - extra, 1), placed_gap=lost)
    if compare:
        progress("Comparing with a plan without the reserved rule", 0.7)
        plan = replace(plan, without_reserved=_in_order(without_reserved(campus, assignments)))
        plan = replace(plan, risk_with_swing=_risk_with_swing(campus, plan))

    progress("Checking the plan", 0.9)
    if faults := violations(campus, plan):
        raise PlanningError(CHECK_FAILED, *faults[:10])
    walks = needless_walks(campus, plan, admission, partial(make_plan, compare=False)) if compare else ()
    return replace(plan, warnings=(*plan_warnings(campus, plan), *walks))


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


def _place(campus: Campus, options: Options, admission: Admission) -> tuple[Flows, Placements]:
    network, is_open = admission.network, admission.admitted.copy()
    for outcome in admission.mixed:
        is_open[outcome.part.places] = False
    rows, priority = admission.queue[is_open], None
    if options.by_priority:
        priority = whole(campus.type_by_name[group.permit_type].priority for group in network.groups)
    holders = holders_among(rows, admission.kept_lots[is_open])
    plain = fewest_moves(
        campus, network, tally(rows, len(network.groups)), admission.capacity, holders, priority
    )
    flows = Flows(
        *count_pairs(*map(joined, zip(plain, *(each.flows for each in admission.mixed), strict=True)))
    )
    if not campus.people:
        return flows, Placements()

    row = admission.queue[admission.admitted]
    pool = seat(campus, network, flows, row, admission.kept_lots[admission.admitted])
    section = np.full(len(campus.people), -1)
    section[admission.people[admission.admitted]] = _sections(admission, row, pool)
    return flows, Placements(tuple(section.tolist()), tuple((np.argsort(admission.people) + 1).tolist()))


def _sections(admission: Admission, rows: Ints, pools: Ints) -> list[int]:
    network = admission.network
    return [
        network.pools[pool].section_of_type[network.groups[row].permit_type]
        for row, pool in zip(rows.tolist(), pools.tolist(), strict=True)
    ]


def _assignments(campus: Campus, admission: Admission, flows: Flows) -> Iterator[Assignment]:
    users: Counter[tuple[str, str, int]] = Counter()
    sections = _sections(admission, flows.row, flows.pool)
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
    campus: Campus, admission: Admission, flows: Flows, assignments: Iterable[Assignment]
) -> Iterator[SectionResult]:
    holders: list[Counter[str]] = [Counter() for _ in campus.sections]
    for assignment in assignments:
        assert assignment.section is not None
        holders[assignment.section][assignment.permit_type] += assignment.users

    # A pool that spans sections (the published method) adds to each one's limit what that one took of it.
    spanned = [set(pool.section_of_type.values()) for pool in admission.network.pools]
    spans = np.array([len(sections) > 1 for sections in spanned], dtype=bool)[flows.pool]
    limits = tally(
        whole(_sections(admission, flows.row[spans], flows.pool[spans])), len(holders), flows.users[spans]
    )
    for sections, capacity in zip(spanned, admission.capacity, strict=True):
        if len(sections) == 1:
            limits[min(sections)] += capacity

    weeks = week_loads(campus, list(zip(campus.sections, holders, strict=True)))
    for section, limit, held, week in zip(campus.sections, limits.tolist(), holders, weeks, strict=True):
        has_periods = campus.periods and section.spaces and not campus.is_reserved(section)
        by_period = (
            (campus.periods[week.worst].name, week.risks, week.cars) if has_periods else (None, (), ())
        )
        yield SectionResult(limit, dict(held), *week.load, *by_period)


def _moved(campus: Campus, placements: Placements) -> int | None:
    if not campus.people:
        return None
    return sum(
        section >= 0 and person.current_lot not in (None, campus.sections[section].lot)
        for person, section in zip(campus.people, placements.section, strict=True)
    )


def _risk_with_swing(campus: Campus, plan: Plan) -> float | None:
    pairs = zip(campus.sections, plan.sections, strict=True)
    held = [
        (section, result.holders)
        for section, result in pairs
        if result.holders and not campus.is_reserved(section)
    ]
    if not held or any(campus.swing_in(section) for section, _ in held):
        return None
    return float(worst_risks(campus, [(replace(s, swing=USUAL_SWING), holders) for s, holders in held]).max())
