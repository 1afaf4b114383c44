"""From how many of a group go to each pool, to which of its people go where."""

import numpy as np

from allocation.planning.admitting.queue import places_within
from allocation.planning.inputs.campus import Campus, Ints
from allocation.planning.placing.placement import Flows, holders_among, staying_arcs
from allocation.planning.solver.flow import matching
from allocation.planning.solver.network import Network, int_array, tally


def assign_people(
    campus: Campus, network: Network, flows: Flows, row: Ints, kept_lot: Ints, own_lot: Ints | None = None
) -> Ints:
    """The pool of each admitted person, given their rows in queue order.

    A person keeps `kept_lot` (-1 for none), or its zone, while their group has permits there. Within a zone they are
    sent to `own_lot` if their group is. For the rest, a better place in the queue gets a nearer lot.
    """
    building = int_array(campus.origin_index[group.building] for group in network.groups)
    pool_lot = int_array(campus.lot_index[pool.lot] for pool in network.pools)
    permit_row, permit_pool = np.repeat(flows.row, flows.users), np.repeat(flows.pool, flows.users)
    permit_lot = pool_lot[permit_pool]
    walk = campus.origin_walks[building[permit_row], permit_lot]

    # People and permits fall into the same parties: a row's holders who stay in one home, or the rest of a row.
    width = len(network.zones.holdings if network.zones else campus.lots) + 1
    permit_home = _homes(campus, network, flows, row, kept_lot) if network.zones else permit_lot
    stayers, kept = _paired(
        np.where(kept_lot < 0, -1, row * width + kept_lot + 1), permit_row * width + permit_home + 1
    )
    party, permit_party = row * width, permit_row * width
    party[stayers] += kept_lot[stayers] + 1
    permit_party[kept] += permit_home[kept] + 1

    wished = kept_lot if own_lot is None else own_lot
    same, same_permits = _paired(
        party[stayers] * width + wished[stayers], permit_party[kept] * width + permit_lot[kept]
    )
    pool = np.full(len(row), -1)
    pool[stayers[same]] = permit_pool[kept[same_permits]]

    others, free = np.flatnonzero(pool < 0), np.delete(np.arange(len(row)), kept[same_permits])
    nearest_first = free[np.lexsort((walk[free], permit_party[free]))]
    pool[others[np.argsort(party[others], kind="stable")]] = permit_pool[nearest_first]
    return pool


def _homes(campus: Campus, network: Network, flows: Flows, row: Ints, kept_lot: Ints) -> Ints:
    """For each permit, the kept lot of the holders who get it, so that the most stay; -1 for none."""
    holders = holders_among(campus, row, kept_lot)
    arcs, width = staying_arcs(campus, network, holders), len(network.pools)
    keys, wanted = flows.row * width + flows.pool, arcs.row * width + arcs.column
    is_used = np.isin(wanted, keys)
    bundle, flow = arcs.bundle[is_used], np.searchsorted(keys, wanted[is_used])
    staying = matching(holders.users, flows.users, bundle, flow)
    left = flows.users - tally(flow, len(keys), staying)
    by_flow = np.argsort(np.append(flow, np.arange(len(keys))), kind="stable")
    homes = np.append(holders.lot[bundle], np.full(len(keys), -1))
    return np.repeat(homes[by_flow], np.append(staying, left)[by_flow])


def _paired(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """The places in two arrays of one length where the n-th of a label meets its n-th in the other."""
    first, second = (labels * len(labels) + places_within(labels) for labels in (first, second))
    return np.intersect1d(first, second, assume_unique=True, return_indices=True)[1:]
