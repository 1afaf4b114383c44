"""From how many of a group go to each pool, to which of its people go where."""

import numpy as np

from allocation.planning.campus import Campus, Ints
from allocation.planning.network import Network, whole
from allocation.planning.placement import Flows
from allocation.planning.queue import places_within


def seat(campus: Campus, network: Network, flows: Flows, row: Ints, kept_lot: Ints) -> Ints:
    """The pool of each admitted person, given their rows in queue order.

    A person keeps `kept_lot` (-1 for none) while their group has permits there. For the rest, a better place
    in the queue gets a nearer lot.
    """
    building = whole(campus.building_index[group.building] for group in network.groups)
    pool_lot = whole(campus.lot_index[pool.lot] for pool in network.pools)
    seat_row, seat_pool = np.repeat(flows.row, flows.users), np.repeat(flows.pool, flows.users)
    seat_lot = pool_lot[seat_pool]

    width = len(campus.lots) + 1
    _, stayers, kept_seats = np.intersect1d(
        _numbered(row * width + kept_lot + 1), _numbered(seat_row * width + seat_lot + 1), True, True
    )
    pool = np.full(len(row), -1)
    pool[stayers] = seat_pool[kept_seats]

    others = np.flatnonzero(pool < 0)
    free = np.delete(np.arange(len(row)), kept_seats)
    nearest_first = np.lexsort((campus.walks[building[seat_row[free]], seat_lot[free]], seat_row[free]))
    pool[others[np.argsort(row[others], kind="stable")]] = seat_pool[free[nearest_first]]
    return pool


def _numbered(labels: Ints) -> Ints:
    """A code that is the same for the n-th of a label in two arrays of one length."""
    return labels * len(labels) + places_within(labels)
