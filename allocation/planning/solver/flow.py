"""Going down a queue in bulk: take each item that fits together with all those taken before it."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from allocation.planning.inputs.campus import Flags, Ints
from allocation.planning.solver.network import Reach, tally

UNLIMITED = 2**30  # maximum_flow counts in 32 bits


class Bottleneck(NamedTuple):
    """The senders that cannot all be served, and the receivers that they fill."""

    senders: Flags
    receivers: Flags
    served: int


def take_in_order(queue: Ints, *, start: Ints, room: Ints, sender: Ints, receiver: Ints) -> Ints:
    """How many of each sender's items are taken.

    `queue` names the sender of each item in turn, and `start` counts the items that each sender has ahead
    of the queue. An item needs a unit of `room` at a receiver that an edge (sender, receiver) leads to.

    Once one of a sender's items is refused, so are all its later ones. Each sender therefore has a cut-off
    in the queue, and all cut-offs are found by one bisection: a minimum cut at the midpoint splits the
    graph into a part that is over-full by then and a part that is not. The two never compete again, so
    one maximum flow per halving serves every part at once.
    """
    count, length = len(start), len(queue)
    offsets = np.arange(count) * (length + 1)
    places = np.sort(queue * (length + 1) + np.arange(length))
    firsts = np.searchsorted(places, offsets)

    def items_before(cutoff: Ints) -> Ints:
        return np.searchsorted(places, offsets + np.maximum(cutoff, 0)) - firsts

    fits, overfull, trial = np.full(count, -1), np.full(count, length + 1), np.full(count, length)
    undecided = np.ones(count, dtype=bool)
    while undecided.any():
        jam = bottleneck(np.where(undecided, start + items_before(trial), 0), room, sender, receiver)
        overfull = np.where(undecided & jam.senders, trial, overfull)
        fits = np.where(undecided & ~jam.senders, trial, fits)
        undecided = items_before(fits) < items_before(overfull - 1)
        undecided = np.isin(fits, fits[undecided])  # a part is settled as a whole
        keep = undecided[sender] & (jam.senders[sender] == jam.receivers[receiver])
        sender, receiver, trial = sender[keep], receiver[keep], (fits + overfull) // 2
    return items_before(fits)


def bottleneck(supply: Ints, room: Ints, sender: Ints, receiver: Ints) -> Bottleneck:
    """The source's side of the smallest minimum cut."""
    graph, senders, source = _graph(supply, room, sender, receiver), len(supply), len(supply) + len(room)
    result = maximum_flow(graph, source, source + 1)
    reached = breadth_first_order(graph - result.flow > 0, source, return_predecessors=False)
    jammed = tally(reached, source + 2) > 0
    return Bottleneck(jammed[:senders], jammed[senders:source], int(result.flow_value))


def fitted(reach: Reach, people: Ints, permits: Ints) -> Bottleneck:
    """So many people of each kind, given each pool's permits."""
    return bottleneck(people, permits, reach.edge_kind, reach.edge_column)


def permits_taken(reach: Reach, people: Ints, offers: Ints, start: Ints) -> Ints:
    """How many of each pool's `offers`, taken in turn after its permits at the `start`, find one of these people."""
    return take_in_order(offers, start=start, room=people, sender=reach.edge_column, receiver=reach.edge_kind)


def matching(supply: Ints, room: Ints, sender: Ints, receiver: Ints) -> Ints:
    """What each edge carries when the most is served. No edge may be given twice."""
    if not len(sender):
        return sender
    source = len(supply) + len(room)
    flow = maximum_flow(_graph(supply, room, sender, receiver), source, source + 1).flow
    return np.asarray(flow[sender, len(supply) + receiver], dtype=np.int64).ravel()


def _graph(supply: Ints, room: Ints, sender: Ints, receiver: Ints) -> csr_array:
    """Its nodes are the senders, the receivers, the source and the sink."""
    senders, receivers = len(supply), len(room)
    source, sink = senders + receivers, senders + receivers + 1
    tails = np.concatenate([sender, senders + np.arange(receivers), np.full(senders, source)])
    heads = np.concatenate([senders + receiver, np.full(receivers, sink), np.arange(senders)])
    capacity = np.minimum(np.concatenate([np.full(len(sender), UNLIMITED), room, supply]), UNLIMITED)
    return csr_array(
        (capacity.astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32))), (sink + 1, sink + 1)
    )
