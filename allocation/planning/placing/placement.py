"""Where the admitted people park: the fewest holders moved, if asked; nearer lots by walk rank; the least walk."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Campus, Flags, Ints
from allocation.planning.plan import Options
from allocation.planning.solver.lexicographic import solve_lexicographic
from allocation.planning.solver.matrix import Arcs, Transport, at_most, join_arcs
from allocation.planning.solver.network import Group, Network, at_home, int_array, name_order, tally


class Holders(NamedTuple):
    """How many of each row hold a permit for each lot now."""

    row: Ints
    lot: Ints
    users: Ints


class Flows(NamedTuple):
    """How many of each row go to each pool."""

    row: Ints
    pool: Ints
    users: Ints


class Parked(NamedTuple):
    """What either planner answers, numbered as in the whole campus."""

    flows: Flows
    pools: Ints  # those whose limits it sets
    limits: Ints
    extra_walk: float = 0.0  # at most, over the best plan's


def count_pairs(first: Ints, second: Ints, amounts: Ints | None = None) -> tuple[Ints, Ints, Ints]:
    """The distinct pairs, in order, and the total of each."""
    width = int(second.max(initial=0)) + 1
    pairs, pair = np.unique(first * width + second, return_inverse=True)
    return pairs // width, pairs % width, tally(pair, len(pairs), amounts)


def walk_ranks_of(campus: Campus, options: Options, groups: Sequence[Group]) -> Ints | None:
    """Whose walk is shortened first: accessible types, then each priority if asked. None if nobody's is."""
    walk_rank = {
        t.name: 0 if t.accessible else t.priority if options.by_priority else 1 for t in campus.permit_types
    }
    walk_ranks = int_array(walk_rank[group.permit_type] for group in groups)
    return walk_ranks if options.by_priority or len(np.unique(walk_ranks)) > 1 else None


def least_walk(network: Network, admitted: Ints, capacity: Ints) -> Flows:
    return _flows(Transport(admitted, at_most(capacity), network.blocks), None)


def fewest_moves(
    campus: Campus,
    network: Network,
    admitted: Ints,
    capacity: Ints,
    holders: Holders,
    walk_ranks: Ints | None = None,
) -> Flows:
    """The least walk among the plans that leave the most holders where they are."""
    return _flows(transport(campus, network, admitted, capacity, holders), walk_ranks)


def transport(
    campus: Campus, network: Network, admitted: Ints, capacity: Ints, holders: Holders
) -> Transport:
    stays = staying_arcs(campus, network, holders)
    return Transport(admitted, at_most(capacity), network.blocks, stays, at_most(holders.users))


def _flows(problem: Transport, walk_ranks: Ints | None) -> Flows:
    arcs, amount, _ = solve_lexicographic(problem, walk_ranks)
    return Flows(*count_pairs(arcs.row, arcs.column, amount))


def accessible_moves(
    campus: Campus, network: Network, holders: Holders
) -> Iterator[tuple[int, int, int, Flags]]:
    """A lot's sections tie on walking, so accessible permits are moved to its section for their type alone.

    Each move is a block, the places in it of the column to leave and of the one to enter, and the rows that may.
    """
    for number, block in enumerate(network.blocks):
        if not campus.type_by_name[network.groups[block.rows[0]].permit_type].accessible:
            continue
        alone, ordinary = [], defaultdict(list)
        for place, pool in enumerate(network.pools[column] for column in block.columns):
            if len({*pool.section_of_type, *campus.users_of(campus.sections[pool.section])}) == 1:
                alone.append((place, pool.lot))
            else:
                ordinary[pool.lot].append(place)
        homes = homes_in(campus, network, number)
        for source, target in ((source, target) for target, lot in alone for source in ordinary[lot]):
            leaves_zone = np.isin(
                block.rows, holders.row[(homes[:, source] & ~homes[:, target])[holders.lot]]
            )
            yield number, source, target, np.isfinite(block.cost[:, target]) & ~leaves_zone


def into_accessible_spaces(
    campus: Campus, network: Network, flows: Flows, capacity: Ints, holders: Holders
) -> Flows:
    """Makes the `accessible_moves` for which there is room."""
    room, users, moved = capacity - tally(flows.pool, len(capacity), flows.users), flows.users.copy(), []
    for number, source, target, may_move in accessible_moves(campus, network, holders):
        rows, pools, _ = network.blocks[number]
        own = np.flatnonzero(flows.pool == pools[source])
        for flow in own[np.isin(flows.row[own], rows[may_move])]:
            if (count := min(users[flow], room[pools[target]])) > 0:
                users[flow] -= count
                room[pools[target]] -= count
                moved.append((flows.row[flow], pools[target], count))
    every = np.vstack([np.column_stack([flows.row, flows.pool, users])[users > 0], *moved])
    return Flows(*count_pairs(*every.T))


def holders_among(campus: Campus, rows: Ints, kept_lots: Ints) -> Holders:
    """From each person's row and the lot that they would keep, or -1. By row, then by the lot's name."""
    by_name = int_array(map(campus.lot_index.__getitem__, name_order(campus.lot_index)))
    by_name = np.append(by_name, np.arange(len(by_name), kept_lots.max(initial=0) + 1))  # parts of lots
    row, place, users = count_pairs(rows[kept_lots >= 0], np.argsort(by_name)[kept_lots[kept_lots >= 0]])
    return Holders(row, by_name[place], users)


def homes_in(campus: Campus, network: Network, number: int) -> Flags:
    """`at_home` for the columns of one block."""
    block = network.blocks[number]
    pools = [network.pools[column] for column in block.columns]
    return at_home(campus, network.zones, network.groups[block.rows[0]].permit_type, pools)


def staying_arcs(campus: Campus, network: Network, holders: Holders) -> Arcs:
    """An arc from each bundle of holders to each pool that they may use in their own lot or zone."""
    parts = []
    for number, block in enumerate(network.blocks):
        if not len(bundles := np.flatnonzero(np.isin(holders.row, block.rows))):
            continue
        match, column = np.nonzero(homes_in(campus, network, number)[holders.lot[bundles]])
        rows = holders.row[bundles[match]]
        cost = block.cost[np.searchsorted(block.rows, rows), column]
        parts.append(Arcs(rows, block.columns[column], cost, bundles[match]).only(np.isfinite(cost)))
    return join_arcs(parts)
