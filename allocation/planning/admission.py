"""The first two questions of a plan: each section's limit, and who gets a permit."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from allocation.planning.campus import Campus, Flags, Ints
from allocation.planning.limits import ceiling_limits, equal_risk_limits, supply_of
from allocation.planning.mixing.part import mixed_parts
from allocation.planning.mixing.planner import Outcome, plan_part
from allocation.planning.network import (
    Group,
    Network,
    build_network,
    joined,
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
    kept_lots: Ints = field(
        default_factory=lambda: whole(())
    )  # likewise: the lot that each would keep, or -1
    mixed: Sequence[
        Outcome
    ] = ()  # where rates mix, limits follow from who parks where, so that is settled too

    @property
    def admitted_by_row(self) -> Ints:
        return tally(self.queue[self.admitted], len(self.network.groups))


def decide_admission(campus: Campus, options: Options) -> Admission:
    if not campus.people:
        network, published = _network(campus, options, {Group(*pair): n for pair, n in campus.demand.items()})
        return _admit(campus, options, network, published, headcount_queue(campus, network), whole(()))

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
    network, published = _network(campus, options, {Group(*group): n for group, n in Counter(groups).items()})
    row_of: dict[tuple[str, str, str], int] = {group: row for row, group in enumerate(network.groups)}
    people = people_queue(campus, options, pinned)
    return _admit(campus, options, network, published, whole(map(row_of.__getitem__, groups))[people], people)


def _network(
    campus: Campus, options: Options, demand: Mapping[Group, int]
) -> tuple[Network, PublishedLimits | None]:
    published = published_limits(campus) if options.method == "published" else None
    pools = published.pools if published else [section_pool(campus, index) for index in section_order(campus)]
    return build_network(campus, demand, pools), published


def _admit(
    campus: Campus,
    options: Options,
    network: Network,
    published: PublishedLimits | None,
    queue: Ints,
    people: Ints,
) -> Admission:
    kept_lots = np.full(len(queue), -1)
    if options.keep_current and campus.people:
        kept_lots = whole(campus.lot_index.get(p.current_lot or "", -1) for p in campus.people)[people]
    mixed = [] if published else list(map(plan_part, mixed_parts(campus, options, network, queue, kept_lots)))
    capacity = whole(published.capacity) if published else _limits(campus, options, network, mixed)
    is_plain = ~np.isin(np.arange(len(queue)), joined([outcome.part.places for outcome in mixed]))
    admitted = is_plain.copy()
    admitted[is_plain] = admit(network, capacity, queue[is_plain])
    for outcome in mixed:
        admitted[outcome.part.places], capacity[outcome.part.columns] = outcome.admitted, outcome.limits
    return Admission(network, capacity, published, queue, admitted, people, kept_lots, mixed)


def _limits(campus: Campus, options: Options, network: Network, mixed: Sequence[Outcome]) -> Ints:
    supply = supply_of(campus, section_order(campus))
    for outcome in mixed:
        supply.oversellable[outcome.part.columns] = False
    if options.method == "ceiling":
        return ceiling_limits(supply, options.max_risk)
    start = supply.start
    if options.keep_current and campus.people and supply.oversellable.any():
        # Holders are known by lot, not by section, so within a lot they are spread at equal risk.
        start = equal_risk_limits(supply, build_network(campus, _holders(campus), network.pools), start)
    return equal_risk_limits(supply, network, start)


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
