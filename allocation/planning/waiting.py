"""Why people wait."""

from collections import Counter

import numpy as np

from allocation.planning.admission import Admission
from allocation.planning.inputs.campus import Campus
from allocation.planning.plan import WaitCause, Waiting


def waitlist(campus: Campus, admission: Admission) -> list[Waiting]:
    network = admission.network
    left_out = network.demand - admission.admitted_by_row
    counts: Counter[tuple[str, str]] = Counter()
    for row in np.flatnonzero(left_out).tolist():
        counts[network.groups[row][:2]] += int(left_out[row])
    lots_of_type = {name: _lots_for(campus, name) for name in campus.type_by_name}
    return [
        Waiting(building, name, users, _cause(campus, building, name, lots_of_type[name]))
        for (building, name), users in counts.items()
    ]


def cause_of_waiting(campus: Campus, building: str, permit_type: str) -> WaitCause:
    return _cause(campus, building, permit_type, _lots_for(campus, permit_type))


def _lots_for(campus: Campus, name: str) -> list[int]:
    return [campus.lot_index[s.lot] for s in campus.sections if s.spaces and name in campus.users_of(s)]


def wait_reason(campus: Campus, group: Waiting) -> str:
    name = group.permit_type
    if name in campus.set_aside_types:
        return f"{name} spaces are set aside, and no plan fills them."
    if group.cause == "no-section":
        return f"No lot has spaces for {name} permits."
    if group.cause == "forbidden":
        return f"Every lot that accepts {name} permits is forbidden for {group.building}."
    if group.cause == "too-far":
        longest = f"{campus.type_by_name[name].max_walk:,.10g} {campus.unit}"
        return f"No lot that they may use is within the longest walk for {name} permits ({longest})."
    if group.cause == "choices":
        return "The lots that they listed are full, or not open to them."
    if group.cause == "rehousing":
        return "Rehousing issues no new permits."
    return "No more permits fit where they may park."


def _cause(campus: Campus, building: str, permit_type: str, lots: list[int]) -> WaitCause:
    if not lots:
        return "no-section"
    nearest = campus.origin_walks[campus.origin_index[building], lots].min()
    if np.isinf(nearest):
        return "forbidden"
    max_walk = campus.type_by_name[permit_type].max_walk
    return "too-far" if max_walk is not None and nearest > max_walk else "full"
