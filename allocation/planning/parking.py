"""Where the admitted people park. Sections with one rate and those where rates mix each have a planner."""

import numpy as np

from allocation.planning.admission import Admission, outside
from allocation.planning.inputs.campus import Campus, Ints
from allocation.planning.mixing.planner import place_part
from allocation.planning.placing.assignment import assign_people
from allocation.planning.placing.placement import (
    Flows,
    Parked,
    count_pairs,
    fewest_moves,
    holders_among,
    into_accessible_spaces,
    walk_ranks_of,
)
from allocation.planning.plan import Options, Placements
from allocation.planning.solver.network import int_array, joined, tally


def park(campus: Campus, options: Options, admission: Admission) -> Parked:
    """Its limits are those of every pool, in order."""
    each = [_with_one_rate(campus, options, admission), *(place_part(o, options) for o in admission.mixed)]
    limits = np.zeros_like(admission.capacity)
    for parked in each:
        limits[parked.pools] = parked.limits
    flows = Flows(*count_pairs(*map(joined, zip(*(parked.flows for parked in each), strict=True))))
    extra_walk = sum(parked.extra_walk for parked in each)
    return Parked(flows, np.arange(len(limits)), limits, extra_walk)


def _with_one_rate(campus: Campus, options: Options, admission: Admission) -> Parked:
    network, capacity = admission.network, admission.capacity
    people = admission.admitted & outside(admission.mixed, len(admission.queue))
    rows = admission.queue[people]
    holders = holders_among(campus, rows, admission.kept_lots[people])
    ranks = walk_ranks_of(campus, options, network.groups)
    flows = fewest_moves(campus, network, tally(rows, len(network.groups)), capacity, holders, ranks)
    flows = into_accessible_spaces(campus, network, flows, capacity, holders)
    return Parked(flows, np.arange(len(capacity)), capacity)


def placements_of(campus: Campus, admission: Admission, flows: Flows) -> Placements:
    if not campus.people:
        return Placements()
    row, kept_lots = admission.queue[admission.admitted], admission.kept_lots[admission.admitted]
    placed, section = admission.people[admission.admitted], np.full(len(campus.people), -1)
    own = int_array(campus.lot_index.get(person.current_lot or "", -1) for person in campus.people)[placed]
    pool = assign_people(campus, admission.network, flows, row, kept_lots, own)
    section[placed] = sections_of(admission, row, pool)
    return Placements(tuple(section.tolist()), tuple((np.argsort(admission.people) + 1).tolist()))


def sections_of(admission: Admission, rows: Ints, pools: Ints) -> list[int]:
    network = admission.network
    return [
        network.pools[pool].section_of_type[network.groups[row].permit_type]
        for row, pool in zip(rows.tolist(), pools.tolist(), strict=True)
    ]
