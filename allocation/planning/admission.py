"""The first two questions of a plan: each section's limit, and who gets a permit."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from allocation.planning.campus import Campus, Flags, Ints
from allocation.planning.limits import ceiling_limits, equal_risk_limits, supply_of
from allocation.planning.network import (
    Group,
    Network,
    build_network,
    section_order,
    section_pool,
    tally,
    whole,
)
from allocation.planning.plan import Options
from allocation.planning.published import PublishedLimits, published_limits
from allocation.planning.queue import admit, headcount_queue, people_queue


@dataclass(frozen=True)
class Admission:
    network: Network
    capacity: Ints  # of each pool
    published: PublishedLimits | None
    queue: Ints  # the network row of each person in turn
    admitted: Flags  # in the same order
    people: Ints  # likewise, as indexes of the campus's people; empty with headcounts alone

    @property
    def admitted_by_row(self) -> Ints:
        return tally(self.queue[self.admitted], len(self.network.groups))


def decide_admission(campus: Campus, options: Options) -> Admission:
    if not campus.people:
        demand = {Group(*pair): count for pair, count in campus.demand.items()}
        network, capacity, published = _limits(campus, options, demand)
        queue = headcount_queue(campus, network)
        return Admission(network, capacity, published, queue, admit(network, capacity, queue), whole(()))

    pinned = np.array([person.pinned_lot is not None for person in campus.people])
    while True:
        admission = _admit_people(campus, options, pinned)
        refused = admission.people[~admission.admitted]
        if not pinned[refused].any():
            return admission
        # A pin that cannot be kept must not cost the person a permit elsewhere.
        pinned[refused] = False


def _admit_people(campus: Campus, options: Options, pinned: Flags) -> Admission:
    groups = [
        (person.building, person.permit_type, (is_pinned and person.pinned_lot) or "")
        for person, is_pinned in zip(campus.people, pinned.tolist(), strict=True)
    ]
    demand = {Group(*group): count for group, count in Counter(groups).items()}
    network, capacity, published = _limits(campus, options, demand)
    row_of: dict[tuple[str, str, str], int] = {group: row for row, group in enumerate(network.groups)}
    people = people_queue(campus, options, pinned)
    queue = whole(map(row_of.__getitem__, groups))[people]
    return Admission(network, capacity, published, queue, admit(network, capacity, queue), people)


def _limits(
    campus: Campus, options: Options, demand: Mapping[Group, int]
) -> tuple[Network, Ints, PublishedLimits | None]:
    if options.method == "published":
        published = published_limits(campus)
        return build_network(campus, demand, published.pools), whole(published.capacity), published
    order = section_order(campus)
    network = build_network(campus, demand, [section_pool(campus, index) for index in order])
    supply = supply_of(campus, order)
    if options.method == "ceiling":
        return network, ceiling_limits(supply, options.max_risk), None
    start = supply.start
    if options.keep_current and campus.people and supply.oversellable.any():
        # Holders are known by lot, not by section, so within a lot they are spread at equal risk.
        start = equal_risk_limits(supply, build_network(campus, _holders(campus), network.pools), start)
    return network, equal_risk_limits(supply, network, start), None


def _holders(campus: Campus) -> dict[Group, int]:
    """Current holders who can stay, tied to their lot. One building stands for all of a lot's holders."""
    holders: Counter[Group] = Counter()
    stand_in: dict[tuple[str, str], Group] = {}
    current = Counter(
        (person.building, person.permit_type, person.current_lot)
        for person in campus.people
        if person.current_lot and person.pinned_lot in (None, person.current_lot)
    )
    for (building, permit_type, lot), count in current.items():
        if campus.within_walk(building, permit_type, lot):
            holders[stand_in.setdefault((permit_type, lot), Group(building, permit_type, lot))] += count
    return holders
