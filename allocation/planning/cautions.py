"""What to warn of in a sound plan."""

from collections.abc import Iterator

import numpy as np

from allocation.planning.campus import Campus
from allocation.planning.locations import suspects
from allocation.planning.phrases import counted, listed
from allocation.planning.plan import OVERFLOWS_MOST_DAYS, Plan


def plan_warnings(campus: Campus, plan: Plan) -> Iterator[str]:
    if not campus.demand:
        yield "Nobody wants a permit: every headcount is 0."
    if overflowing := [
        s.label
        for s, result in zip(campus.sections, plan.sections, strict=True)
        if result.risk > OVERFLOWS_MOST_DAYS
    ]:
        advice = "The ceiling method keeps overflow rare and puts the rest on a waiting list."
        if plan.options.method == "ceiling":
            advice = "Lower the ceiling, or the limits that were typed in."
        yield f"{listed(overflowing)} would overflow on most days. {advice}"
    if unkept := sum(
        person.pinned_lot is not None and (section < 0 or campus.sections[section].lot != person.pinned_lot)
        for person, section in zip(campus.people, plan.placements.section, strict=True)
    ):
        yield f"{counted(unkept, 'pin')} could not be kept; those people still go first in the queue."
    if campus.routes and (unrouted := campus.source_counts()["estimated"]):
        yield (
            f"There is no route for {counted(unrouted, 'distance')}, so estimates were used. "
            "The extract may not cover every lot and building."
        )
    if odd := [suspect.message for suspect in suspects(campus)] if np.isnan(campus.distances).any() else []:
        yield f"Check the coordinates of {counted(len(odd), 'place')}. {' '.join(odd[:3])}"
    if plan.options.keep_current and plan.moved and plan.psi is not None:
        yield "The published formula shares out the permits afresh, so it may move holders whom equal risk would not."
    if plan.options.keep_current and not campus.people:
        yield "There is no list of people, so there were no current lots to keep."
