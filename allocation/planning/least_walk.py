"""A plan for people who each have one permit type and take any lot: limits, then the queue, then the least walk."""

from collections import Counter
from dataclasses import replace

import numpy as np

from allocation.planning.admission import Admission, decide_admission
from allocation.planning.admitting.published import USE_EQUAL_RISK
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.zones import Zones
from allocation.planning.parking import park, placements_of, sections_of
from allocation.planning.phrases import people
from allocation.planning.placing.placement import Parked
from allocation.planning.plan import Options, Plan, PlanningError, Waiting
from allocation.planning.progress import Progress, no_progress
from allocation.planning.results import plan_of
from allocation.planning.solver.network import int_array, tally
from allocation.planning.waiting import wait_reason, waitlist


def plan_least_walk(
    campus: Campus, options: Options, progress: Progress = no_progress
) -> tuple[Plan, Admission]:
    admission = decide_admission(campus, options)
    waiting = waitlist(campus, admission)
    if admission.published and admission.published.exact and not options.protect_holders:
        _require_every_shared_permit_used(campus, waiting)

    progress("Finding the shortest walks", 0.3)
    parked, placed = park(campus, options, admission), Counter[tuple[str, str, str, int]]()
    rows, pools, users = parked.flows
    for row, section, count in zip(
        rows.tolist(), sections_of(admission, rows, pools), users.tolist(), strict=True
    ):
        building, name = admission.network.groups[row][:2]
        placed[building, name, name, section] += count
    limits, placements = _limits(campus, admission, parked), placements_of(campus, admission, parked.flows)
    plan = plan_of(Zones(campus), options, placed, waiting, limits, admission.overheld, placements)
    if admission.mixed:
        gap = parked.extra_walk / max(plan.total_walk - parked.extra_walk, 1)
        plan = replace(plan, walk_gap=gap, placed_gap=sum(outcome.lost_people for outcome in admission.mixed))
    return replace(plan, psi=admission.published.psi if admission.published else None), admission


def _limits(campus: Campus, admission: Admission, parked: Parked) -> list[int]:
    """A pool that spans sections (the published method) adds to each one's limit what that one took of it."""
    flows, spanned = parked.flows, [set(pool.section_of_type.values()) for pool in admission.network.pools]
    spans = np.array([len(sections) > 1 for sections in spanned], dtype=bool)[flows.pool]
    sections = int_array(sections_of(admission, flows.row[spans], flows.pool[spans]))
    limits = tally(sections, len(campus.sections), flows.users[spans])
    for own, capacity in zip(spanned, parked.limits, strict=True):
        if len(own) == 1:
            limits[min(own)] += capacity
    return limits.tolist()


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
