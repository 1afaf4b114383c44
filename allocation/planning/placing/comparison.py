"""The paper's comparison: the same people and permits per lot, with any type allowed in any space."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from allocation.planning.inputs.campus import Campus
from allocation.planning.names import natural_key
from allocation.planning.plan import Assignment
from allocation.planning.solver.matrix import Transport, at_most
from allocation.planning.solver.network import Block, Group, Pool, build_network, int_array, name_order
from allocation.planning.solver.solve import solve


def without_reserved(campus: Campus, assignments: Sequence[Assignment]) -> list[Assignment]:
    """Forbidden pairs and each type's longest walk still hold.

    Walking costs every type the same, so the least walk does not say which type goes where. The rule is that
    within a building, types take the nearest lots in order of priority, then of name.
    """
    permits: Counter[str] = Counter()
    parties: dict[tuple[str, float], Counter[str]] = defaultdict(Counter)
    for assignment in assignments:
        max_walk = campus.type_by_name[assignment.permit_type].max_walk
        party = assignment.building, np.inf if max_walk is None else max_walk
        parties[party][assignment.permit_type] += assignment.users
        permits[assignment.lot] += assignment.users
    order = name_order(building for building, _ in parties)
    rows = sorted(parties, key=lambda party: (order[party[0]], party[1]))
    lots = sorted(permits, key=natural_key)

    buildings = int_array(campus.origin_index[name] for name, _ in rows)
    cost = campus.origin_walks[np.ix_(buildings, int_array(campus.lot_index[lot] for lot in lots))]
    cost[cost > np.array([max_walk for _, max_walk in rows]).reshape(-1, 1)] = np.inf
    arcs, amount, _ = solve(
        Transport(
            supply=int_array(parties[party].total() for party in rows),
            columns=at_most(int_array(permits[lot] for lot in lots)),
            blocks=[Block(np.arange(len(rows)), np.arange(len(lots)), cost)],
        )
    )

    types = sorted(
        campus.type_by_name, key=lambda name: (campus.type_by_name[name].priority, natural_key(name))
    )
    result = []
    for arc in np.lexsort((arcs.column, arcs.cost, arcs.row)):
        party, room = rows[arcs.row[arc]], int(amount[arc])
        for name in types:
            if users := min(room, parties[party][name]):
                result.append(
                    Assignment(party[0], name, lots[arcs.column[arc]], None, users, float(arcs.cost[arc]))
                )
                parties[party][name] -= users
                room -= users
    return result


def least_total_walk(campus: Campus, assignments: Sequence[Assignment]) -> float:
    """Of the same people, with the same permits of each type in each lot, if nobody had a say in their lot."""
    people, permits = Counter[tuple[str, str]](), Counter[tuple[str, int]]()
    for row in assignments:
        assert row.section is not None
        people[row.building, row.permit_type] += row.users
        permits[row.permit_type, row.section] += row.users
    pools = [Pool(campus.sections[index].lot, {name: index}) for name, index in permits]
    network = build_network(campus, {Group(*key): users for key, users in people.items()}, pools)
    arcs, users, _ = solve(Transport(network.demand, at_most(int_array(permits.values())), network.blocks))
    return math.fsum(arcs.cost * users)
