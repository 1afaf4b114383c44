"""Each section's limit, and who gets a permit. `parking` then decides where they park."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from allocation.planning.admitting.claims import claims_of
from allocation.planning.admitting.limits import Supply, ceiling_limits, equal_risk_limits, supply_of
from allocation.planning.admitting.protection import (
    closed_to_others,
    only_held,
    with_room_for,
    with_typed_limits_raised,
)
from allocation.planning.admitting.published import PublishedLimits, published_limits
from allocation.planning.admitting.queue import admit, headcount_queue, people_queue
from allocation.planning.inputs.campus import Campus, Flags, Ints
from allocation.planning.inputs.opening import at_its_busiest
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.part import mixed_parts
from allocation.planning.mixing.planner import Outcome, plan_part
from allocation.planning.plan import EveryHolder, Options
from allocation.planning.solver.network import (
    Group,
    Network,
    build_network,
    int_array,
    joined,
    section_order,
    section_pool,
    tally,
)


@dataclass(frozen=True)
class Admission:
    network: Network
    capacity: Ints  # of each pool
    published: PublishedLimits | None
    queue: Ints  # the network row of each person in turn
    admitted: Flags  # in the same order
    people: Ints  # likewise, as indexes of the campus's people; empty with headcounts alone
    # Likewise: what each would keep, by its number in `Zones.holdings`, or -1.
    kept_lots: Ints = field(default_factory=lambda: int_array(()))
    mixed: Sequence[Outcome] = ()
    overheld: frozenset[int] = frozenset()  # the sections that protected holders alone overfill

    @property
    def admitted_by_row(self) -> Ints:
        return tally(self.queue[self.admitted], len(self.network.groups))


def decide_admission(campus: Campus, options: Options, *, roughly: bool = False) -> Admission:
    """Where rates mix, `roughly` gives a quick estimate of who is admitted, and no limits."""
    zones = Zones(campus := at_its_busiest(campus, options))
    if not campus.people:
        demand = {Group(*pair): count for pair, count in campus.demand.items()}
        return _admit(campus, options, zones, demand, roughly=roughly)

    claims = claims_of(campus, options, zones)
    while True:
        groups = [each[0].group for each in claims]
        pinned = np.array([each[0].is_pin for each in claims])
        people = people_queue(campus, options, pinned, np.array([group.is_held for group in groups]))
        admission = _admit(campus, options, zones, Counter(groups), (people, groups), roughly)
        if not (failed := [each for each in people[~admission.admitted].tolist() if len(claims[each]) > 1]):
            return admission
        for person in failed:
            claims[person] = claims[person][1:]


def _admit(
    campus: Campus,
    options: Options,
    zones: Zones,
    demand: Mapping[Group, int],
    named: tuple[Ints, Sequence[Group]] | None = None,
    roughly: bool = False,
) -> Admission:
    """`named` are the campus's people in the order of the queue, and the group of each in the campus's order."""
    campus, network, published, is_over = _network(campus, options, zones, demand)
    zones = zones if network.zones is None else network.zones
    if named:
        row_of = {group: row for row, group in enumerate(network.groups)}
        people, queue = named[0], int_array(map(row_of.__getitem__, named[1]))[named[0]]
    else:
        people, queue = int_array(()), headcount_queue(campus, network)
    kept_lots = (
        _kept_lots(campus, zones)[people] if named and options.keep_current else np.full(len(queue), -1)
    )

    own_lots = _own_lots(campus, zones)[people] if zones and (kept_lots >= 0).any() else None
    # Who gets the nearer lots must not change who fits under a ceiling. Under equal risk it cannot.
    unranked = replace(options, by_priority=False) if options.method == "ceiling" else options
    parts = () if published else mixed_parts(campus, unranked, network, queue, kept_lots, own_lots)
    mixed = [plan_part(part, roughly=roughly) for part in parts]
    supply = supply_of(campus, [pool.section for pool in network.pools], zones)
    supply.oversellable[joined([outcome.part.columns for outcome in mixed])] = False
    # The last pools are those of the published method that span sections.
    supply.oversellable[len(section_order(campus)) :] = False
    capacity = int_array(published.capacity) if published else _limits(campus, options, network, supply)
    if options.method != "equal-risk" and any(group.is_held for group in demand):
        capacity, is_passed = with_room_for(only_held(network), supply, capacity)
        network, is_over = closed_to_others(network, np.flatnonzero(is_passed)), is_over | is_passed

    is_plain = outside(mixed, len(queue))
    admitted = is_plain.copy()
    admitted[is_plain] = admit(network, capacity, queue[is_plain])
    for outcome in mixed:
        admitted[outcome.part.places], capacity[outcome.part.columns] = outcome.admitted, outcome.limits
        is_over[outcome.part.columns] |= outcome.part.is_overheld
    overheld = frozenset(network.pools[column].section for column in np.flatnonzero(is_over).tolist())
    return Admission(network, capacity, published, queue, admitted, people, kept_lots, mixed, overheld)


def _network(
    campus: Campus, options: Options, zones: Zones, demand: Mapping[Group, int]
) -> tuple[Campus, Network, PublishedLimits | None, Flags]:
    """Typed limits that protected holders pass are raised in the campus, flagged, and closed to other people."""
    pools = [section_pool(campus, index) for index in section_order(campus)]
    raised: list[int] = []
    is_rehousing = isinstance(options, EveryHolder)
    if held := {group: count for group, count in demand.items() if group.is_held or is_rehousing}:
        campus, raised = with_typed_limits_raised(campus, build_network(campus, held, pools, zones))
        zones = Zones(campus) if raised else zones
    published = published_limits(campus) if options.method == "published" else None
    network = build_network(campus, demand, published.pools if published else pools, zones)
    is_over = np.array([pool.section in raised and not is_rehousing for pool in network.pools], dtype=bool)
    return campus, closed_to_others(network, np.flatnonzero(is_over)), published, is_over


def outside(mixed: Sequence[Outcome], people: int) -> Flags:
    """The places in the queue that belong to none of these parts."""
    return ~np.isin(np.arange(people), joined([outcome.part.places for outcome in mixed]))


def _kept_lots(campus: Campus, zones: Zones) -> Ints:
    @cache
    def kept(permit_type: str, lot: str | None, zone: str) -> int:
        return zones.holdings.get(zones.stand_in(permit_type, lot or "", zone), -1)

    return int_array(
        kept(person.permit_type, person.current_lot, person.current_zone) for person in campus.people
    )


def _own_lots(campus: Campus, zones: Zones) -> Ints:
    return int_array(zones.holdings.get((p.current_lot or "", p.current_zone), -1) for p in campus.people)


def _limits(campus: Campus, options: Options, network: Network, supply: Supply) -> Ints:
    if options.method == "ceiling":
        return ceiling_limits(supply, options.max_risk)
    if isinstance(options, EveryHolder):
        return equal_risk_limits(supply, network, ceiling_limits(supply, options.max_risk))
    start = supply.start
    if options.keep_current and campus.people and supply.oversellable.any():
        # Holders are known by lot, not by section, so within a lot or zone they are spread at equal risk.
        holders = only_held(network) if options.protect_holders else _holders(campus, network)
        start = equal_risk_limits(supply, holders, start)
    return equal_risk_limits(supply, network, start)


def _holders(campus: Campus, network: Network) -> Network:
    """Current holders who can stay, tied to their lot or zone. Outside zones, one building stands for a lot's."""
    zones, holders = network.zones, Counter[Group]()
    assert zones is not None
    stand_in: dict[tuple[str, str], Group] = {}
    current = Counter(
        (person.building, person.permit_type, zones.stand_in(person.permit_type, lot, person.current_zone))
        for person in campus.people
        if (lot := person.current_lot)
        and (not person.pinned_lot or any(zones.keeps_pin(person, index) for index in zones.home_of(person)))
    )
    for (building, name, (lot, zone)), count in current.items():
        group = Group(building, name, lot, or_zone=True, only_zone=zone)
        if zone or any(zones.of_section[index] for index in zones.home(name, lot)):
            holders[group] += count
        elif lot and campus.within_walk(building, name, lot):
            holders[stand_in.setdefault((name, lot), group)] += count
    return build_network(campus, holders, network.pools, zones)
