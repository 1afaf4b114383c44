"""Where the admitted people park: the fewest holders moved, if asked, and then the least walk."""

from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Campus, Ints
from allocation.planning.matrix import Arcs, Bounds, Prices, Transport, at_most, join_arcs
from allocation.planning.network import Block, Network, joined, tally, whole
from allocation.planning.solve import solve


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


def count_pairs(first: Ints, second: Ints, amounts: Ints | None = None) -> tuple[Ints, Ints, Ints]:
    """The distinct pairs, in order, and the total of each."""
    width = int(second.max(initial=0)) + 1
    pairs, pair = np.unique(first * width + second, return_inverse=True)
    return pairs // width, pairs % width, tally(pair, len(pairs), amounts)


def least_walk(network: Network, admitted: Ints, capacity: Ints) -> Flows:
    arcs, amount, _ = solve(Transport(admitted, at_most(capacity), network.blocks))
    return Flows(*count_pairs(arcs.row, arcs.column, amount))


def fewest_moves(campus: Campus, network: Network, admitted: Ints, capacity: Ints, holders: Holders) -> Flows:
    """The least walk among the plans that leave the most holders where they are.

    A large reward for staying would blur the distances, so this takes two steps. The first counts stays
    alone. By complementary slackness its prices describe every plan with that many stays, and the second
    minimises the walk over exactly those.
    """
    pool_lot = whole(campus.lot_index[pool.lot] for pool in network.pools)
    prices = _prices_of_most_stays(network, admitted, capacity, holders, pool_lot)
    blocks = [
        block._replace(
            cost=np.where(
                prices.row[block.rows, None] + prices.column[block.columns] == 0, block.cost, np.inf
            )
        )
        for block in network.blocks
    ]
    stays = _staying_arcs(list(network.blocks), holders, pool_lot)
    stays = stays.only(
        prices.row[stays.row] + prices.column[stays.column] + prices.bundle[stays.bundle] == -1
    )

    # Holders who must stay and have one pool to stay in leave nothing to decide.
    must_stay = prices.bundle < 0
    settled = must_stay & (tally(stays.bundle, len(must_stay)) == 1)
    fixed, stays = stays.only(settled[stays.bundle]), stays.only(~settled[stays.bundle])
    fixed_users = holders.users[fixed.bundle]
    open_bundles, bundle = np.unique(stays.bundle, return_inverse=True)
    arcs, amount, _ = solve(
        Transport(
            supply=admitted - tally(fixed.row, len(admitted), fixed_users),
            columns=Bounds(capacity - tally(fixed.column, len(capacity), fixed_users), prices.column < 0),
            blocks=blocks,
            bundled=stays._replace(bundle=bundle),
            bundles=Bounds(holders.users[open_bundles], must_stay[open_bundles]),
        )
    )
    arcs = join_arcs([fixed, arcs])
    return Flows(*count_pairs(arcs.row, arcs.column, joined([fixed_users, amount])))


def _prices_of_most_stays(
    network: Network, admitted: Ints, capacity: Ints, holders: Holders, pool_lot: Ints
) -> Prices:
    """Distance plays no part here, so rows that may use the same pools are solved as one."""
    kind = network.reach.kind_of_row
    blocks = []
    for block in network.blocks:
        kinds, firsts = np.unique(kind[block.rows], return_index=True)
        blocks.append(Block(kinds, block.columns, np.where(np.isfinite(block.cost[firsts]), 0.0, np.inf)))
    merged = Holders(*count_pairs(kind[holders.row], holders.lot, holders.users))
    stays = _staying_arcs(blocks, merged, pool_lot)
    problem = Transport(
        supply=network.reach.total_by_kind(admitted),
        columns=at_most(capacity),
        blocks=blocks,
        bundled=stays._replace(cost=stays.cost - 1),
        bundles=at_most(merged.users),
    )
    # Whole costs on a totally unimodular matrix give whole prices at a vertex.
    row, column, bundle = (np.rint(price) for price in solve(problem).prices)
    width = int(holders.lot.max(initial=0)) + 1
    merged_into = np.searchsorted(merged.row * width + merged.lot, kind[holders.row] * width + holders.lot)
    return Prices(row[kind], column, bundle[merged_into])


def _staying_arcs(blocks: list[Block], holders: Holders, pool_lot: Ints) -> Arcs:
    """An arc from each bundle of holders to each pool that they may use in their own lot."""
    parts = []
    for block in blocks:
        bundles = np.flatnonzero(np.isin(holders.row, block.rows))
        match, column = np.nonzero(holders.lot[bundles, None] == pool_lot[block.columns])
        rows = holders.row[bundles[match]]
        cost = block.cost[np.searchsorted(block.rows, rows), column]
        parts.append(Arcs(rows, block.columns[column], cost, bundles[match]).only(np.isfinite(cost)))
    return join_arcs(parts)
