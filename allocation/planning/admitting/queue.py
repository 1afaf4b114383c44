"""Who gets a permit. The order of the queue decides, never distance."""

from hashlib import blake2b

import numpy as np

from allocation.planning.inputs.campus import MAX_RANK, Campus, Flags, Ints
from allocation.planning.plan import Options
from allocation.planning.solver.flow import take_in_order
from allocation.planning.solver.network import Network, int_array


def headcount_queue(campus: Campus, network: Network) -> Ints:
    """The group of each person in turn.

    The r-th of a group's P people stands at (r − ½) / P within the type's priority, so that buildings
    share a shortage in proportion. Ties go by building name, then by type name.
    """
    group = np.repeat(np.arange(len(network.groups)), network.demand)
    standing = (places_within(group) + 0.5) / network.demand[group]
    priority = int_array(campus.type_by_name[group.permit_type].priority for group in network.groups)
    return group[np.lexsort((standing, priority[group]))]


def people_queue(campus: Campus, options: Options, pinned: Flags, held: Flags | None = None) -> Ints:
    """Indexes of the campus's people: protected holders, pins, priority, holders if kept, rank and the lottery."""
    people = campus.people
    priority = int_array(map(campus.priority_of, people))
    newcomer = int_array(options.keep_current and person.current_lot is None for person in people)
    rank = int_array(MAX_RANK + 1 if person.rank is None else person.rank for person in people)
    # Somebody whose pin cannot be kept still has the need that it was made for.
    never_pinned = int_array(person.pinned_lot is None for person in people)
    # A ticket depends on the seed and the id alone, so adding or removing somebody redraws nobody else.
    _, alike, sharing = np.unique(rank, return_inverse=True, return_counts=True)
    tickets, tied = np.zeros(len(people), dtype=np.uint64), np.flatnonzero(sharing[alike] > 1)
    drawn = (blake2b(f"{options.seed}:{people[each].id}".encode(), digest_size=8) for each in tied.tolist())
    tickets[tied] = np.frombuffer(b"".join(each.digest() for each in drawn), dtype=">u8")
    keys = tickets, rank, newcomer, priority, never_pinned, ~pinned
    return np.lexsort(keys if held is None else (*keys, ~held))


def admit(network: Network, capacity: Ints, queue: Ints) -> Flags:
    """For each place in a queue of groups, whether that person can be placed with everyone before them."""
    reach = network.reach
    kinds = reach.kind_of_row[queue]
    taken = take_in_order(
        kinds,
        start=np.zeros(reach.kinds, dtype=np.int64),
        room=capacity,
        sender=reach.edge_kind,
        receiver=reach.edge_column,
    )
    return places_within(kinds) < taken[kinds]


def places_within(labels: Ints) -> Ints:
    """For each entry, how many earlier ones have the same label."""
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    places = np.empty_like(labels)
    places[order] = np.arange(len(labels)) - np.searchsorted(ordered, ordered)
    return places
