"""The parts of a campus in which rates mix: types that share spaces, and every section open to any of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from allocation.planning.admitting.queue import places_within
from allocation.planning.admitting.risk import busiest_periods
from allocation.planning.inputs.campus import Campus, Flags, Floats, Ints, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.bounds import require_few_rates, require_few_walks
from allocation.planning.mixing.chance_constraints import ChanceConstraints, Mixes
from allocation.planning.placing.placement import holders_among, transport, walk_ranks_of
from allocation.planning.plan import Options
from allocation.planning.solver.matrix import Transport
from allocation.planning.solver.network import Block, Network, Pool, int_array, tally


@dataclass(frozen=True)
class MixedPart:
    """A column is one of the campus's sections, and a slot is one class's permits in one column.

    The part's own network has the slots for its pools. A column with a typed limit has one slot for all classes.
    The columns of a joint section are one section of the chance constraints.
    """

    campus: Campus
    options: Options
    network: Network
    constraints: ChanceConstraints
    slot_column: Ints
    slot_class: Ints
    column_section: Ints
    shares: Floats  # of each column, in its section's spaces
    floors: Floats  # of each section: the risk of protected holders who overfill it, or 0
    row_class: Ints
    queue: Ints  # the row of each person in the queue
    kept_lots: Ints  # in the same order; -1 for none
    # Its rows, columns and people as the whole campus numbers its rows, pools and places in the queue.
    rows: Ints
    columns: Ints
    places: Ints
    own_lots: Ints | None = None  # as `kept_lots`, where one lot does not stand for all those of its zone

    @property
    def sections(self) -> Ints:
        return np.arange(len(self.constraints.spaces))

    @cached_property
    def slot_section(self) -> Ints:
        return self.column_section[self.slot_column]

    @cached_property
    def is_zoned(self) -> Flags:
        """Of each slot: whether its section has other lots."""
        return self.shares[self.slot_column] < 1

    @cached_property
    def slot_leader(self) -> Ints:
        """The first slot with the same section and class, which stands for them all where lots do not matter."""
        keys = self.slot_section * self.constraints.line_rates.shape[1] + self.slot_class
        _, firsts, alike = np.unique(keys, return_index=True, return_inverse=True)
        return firsts[alike]

    @property
    def is_overheld(self) -> Flags:
        """Of each column."""
        return self.floors[self.column_section] > 0

    @property
    def arcs(self) -> int:
        return sum(block.cost.size for block in self.network.blocks)

    @property
    def is_large(self) -> bool:
        return self.arcs > 30_000

    @cached_property
    def kinds(self) -> Ints:
        """The kind of each person in the queue."""
        return self.network.reach.kind_of_row[self.queue]

    @cached_property
    def can_park(self) -> Flags:
        reach = self.network.reach
        return tally(reach.edge_kind, reach.kinds)[self.kinds] > 0

    @property
    def wanted(self) -> Ints:
        return self.network.within_reach

    @cached_property
    def is_mixed(self) -> Flags:
        """Of each section: whether several classes want it, or several lots share it."""
        return tally(self.slot_section, len(self.sections), (self.wanted > 0) * (1 + self.is_zoned)) > 1

    @cached_property
    def slot_area(self) -> Ints:
        """Its lot, or one lot for all those that zones link. Holders who stay never leave their area."""
        area, zones = np.arange(len(self.campus.lots)), self.network.zones
        for lots in map(zones.lots, zones.sections) if zones else ():
            linked = area[[self.campus.lot_index[lot] for lot in lots]]
            area[np.isin(area, linked)] = linked.min()
        return area[int_array(self.campus.lot_index[slot.lot] for slot in self.network.pools)]

    @cached_property
    def row_priority(self) -> Ints:
        return int_array(
            self.campus.type_by_name[group.permit_type].priority for group in self.network.groups
        )

    @cached_property
    def walk_ranks(self) -> Ints | None:
        return walk_ranks_of(self.campus, self.options, self.network.groups)

    def by_walk_rank(self, walks: Floats) -> Floats:
        """The rows' walks added up: for each walk rank, or all together if there are no ranks."""
        walk_ranks = np.zeros_like(self.rows) if self.walk_ranks is None else self.walk_ranks
        return np.bincount(walk_ranks, walks).astype(float)

    def count(self, people: Flags) -> Ints:
        return tally(self.kinds[people], self.network.reach.kinds)

    def only(self, people: Flags) -> "MixedPart":
        """As if nobody else had applied."""
        network = replace(self.network, demand=tally(self.queue[people], len(self.rows)))
        queue, kept_lots, places = self.queue[people], self.kept_lots[people], self.places[people]
        own_lots = None if self.own_lots is None else self.own_lots[people]
        return replace(
            self, network=network, queue=queue, kept_lots=kept_lots, places=places, own_lots=own_lots
        )

    def first(self, counts: Ints) -> Flags:
        """So many people of each kind, from the front of the queue."""
        return self._places_in_kind < counts[self.kinds]

    def mixes(self, permits: NDArray[Any]) -> Mixes:
        mixes = np.zeros((len(self.sections), self.constraints.line_rates.shape[1]), dtype=permits.dtype)
        np.add.at(mixes, (self.slot_section, self.slot_class), permits)
        return mixes

    def permits(self, mixes: Mixes) -> Mixes:
        return mixes[self.slot_section, self.slot_class]

    def most(self, slots: Ints, permits: Ints, levels: Floats) -> Ints:
        """The most that each of these slots could issue and find people for, beside the others' permits.

        A zone's lots may take less: see `shares`.
        """
        leaders, leader = np.unique(self.slot_leader[slots], return_inverse=True)
        cells, mixes = (self.slot_section[leaders], self.slot_class[leaders]), self.mixes(permits)
        most = self.constraints.most(
            cells[0], mixes[cells[0]], cells[1], levels, self.mixes(self.wanted)[cells]
        )
        return (most - mixes[cells])[leader] + permits[slots]

    def line_slots(self, lines: Ints) -> tuple[Ints, Ints]:
        """Each slot of each of these lines' sections, and the place in `lines` that it belongs to."""
        order, sections = np.argsort(self.slot_section, kind="stable"), self.constraints.line_section[lines]
        first, last = np.searchsorted(self.slot_section[order], [sections, sections + 1])
        line = np.repeat(np.arange(len(lines)), last - first)
        return line, order[first[line] + places_within(line)]

    def where_it_fits(self, permits: Ints, levels: Floats) -> Ints:
        return permits * self.constraints.fits(self.sections, self.mixes(permits), levels)[self.slot_section]

    def transport(self, people: Flags, permits: Ints) -> Transport:
        rows = self.queue[people]
        holders = holders_among(self.campus, rows, self.kept_lots[people])
        return transport(self.campus, self.network, tally(rows, len(self.rows)), permits, holders)

    @cached_property
    def _places_in_kind(self) -> Ints:
        return places_within(self.kinds)


def has_mixed_rates(campus: Campus, section: Section) -> bool:
    """A typed limit counts permits, whatever their rates."""
    rates = {campus.rates[name] for name in campus.users_of(section)}
    return bool(section.spaces) and section.permit_limit is None and len(rates) > 1


def rates_mix(campus: Campus) -> bool:
    return any(has_mixed_rates(campus, section) for section in campus.sections)


def mixed_parts(
    campus: Campus,
    options: Options,
    network: Network,
    queue: Ints,
    kept_lots: Ints,
    own_lots: Ints | None = None,
) -> Iterator[MixedPart]:
    """The network's pools must be sections."""
    zones = Zones(campus) if network.zones is None else network.zones
    indexes = [slot.section for slot in network.pools]
    sections = [campus.sections[index] for index in indexes]
    tied = {name: frozenset([name]) for name in campus.type_by_name}
    for names in {frozenset(slot.section_of_type) for slot in network.pools}:
        together = frozenset().union(*map(tied.__getitem__, names))
        tied |= dict.fromkeys(together, together)
    periods = sorted(range(len(campus.periods)), key=lambda index: campus.periods[index].name)

    def heaviness(rates: tuple[float, ...]) -> list[float]:
        return [max(rates), *(rates[index] for index in periods)]

    mixed = dict.fromkeys(tied[s.permit_types[0]] for s in sections if has_mixed_rates(campus, s))
    require_few_walks(network, frozenset().union(*mixed))
    for names in mixed:
        rows = int_array(row for row, group in enumerate(network.groups) if group.permit_type in names)
        columns = int_array(
            column for column, section in enumerate(sections) if section.permit_types[0] in names
        )
        if not len(rows):
            continue
        rates = sorted({campus.rates[name] for name in names}, key=heaviness, reverse=True)
        class_of = {name: rates.index(campus.rates[name]) for name in names}
        split, slot_column, slot_class = _split(network, rows, columns, sections, class_of)
        constrained, column_section = _constrained(zones, [indexes[column] for column in columns])
        constraints = constraints_of(campus, constrained, class_of)
        require_few_rates(int(np.count_nonzero(constraints.line_rates)))
        places = np.flatnonzero(np.isin(queue, rows))
        yield MixedPart(
            campus,
            options,
            split,
            constraints,
            slot_column,
            slot_class,
            column_section,
            shares=int_array(sections[c].spaces or 0 for c in columns)
            / int_array(s.spaces or 0 for s in constrained)[column_section],
            floors=np.zeros(len(constrained)),
            row_class=int_array(class_of[group.permit_type] for group in split.groups),
            queue=np.searchsorted(rows, queue[places]),
            kept_lots=kept_lots[places],
            rows=rows,
            columns=columns,
            places=places,
            own_lots=None if own_lots is None else own_lots[places],
        )


def _constrained(zones: Zones, indexes: Sequence[int]) -> tuple[list[Section], Ints]:
    """The spaces that have one limit, and which of them each of these sections is in. A typed limit is its own."""
    numbers, constrained, of_index = dict[int, int](), list[Section](), []
    for index in indexes:
        joint, own = zones.joint_of[index], zones.campus.sections[index]
        first, section = (joint.members[0], joint.section) if own.permit_limit is None else (index, own)
        if numbers.setdefault(first, len(constrained)) == len(constrained):
            constrained.append(section)
        of_index.append(numbers[first])
    return constrained, int_array(of_index)


def _split(
    network: Network, rows: Ints, columns: Ints, sections: Sequence[Section], class_of: dict[str, int]
) -> tuple[Network, Ints, Ints]:
    """Those rows and columns with a slot for each class, and each slot's column and class."""
    slots, keys, slot_of = [], [], dict[tuple[int, str], int]()
    for number, column in enumerate(columns.tolist()):
        lot, accepted = network.pools[column]
        classes = {name: class_of[name] * (sections[column].permit_limit is None) for name in accepted}
        for each in sorted(set(classes.values())):
            slots.append(Pool(lot, {name: accepted[name] for name in accepted if classes[name] == each}))
            keys.append((number, each))
            slot_of |= {(column, name): len(slots) - 1 for name in slots[-1].section_of_type}
    blocks = [
        Block(
            np.searchsorted(rows, block.rows),
            int_array(slot_of[c, name] for c in block.columns.tolist()),
            block.cost,
        )
        for block in network.blocks
        if (name := network.groups[block.rows[0]].permit_type) in class_of
    ]
    slot_column, slot_class = np.array(keys).T
    groups = [network.groups[row] for row in rows]
    return Network(groups, network.demand[rows], slots, blocks, network.zones), slot_column, slot_class


def constraints_of(
    campus: Campus, sections: Sequence[Section], class_of: dict[str, int]
) -> ChanceConstraints:
    line_section, line_rates = [], []
    for number, section in enumerate(sections):
        rates = np.zeros((campus.period_count, max(class_of.values()) + 1))
        for name in campus.users_of(section) if section.permit_limit is None else ():
            rates[:, class_of[name]] = campus.rates_in(section, name)
        rates = rates[rates.any(axis=1)]
        rates = rates[busiest_periods(rates)]
        line_section += [number] * len(rates)
        line_rates.append(rates)
    return ChanceConstraints(
        spaces=np.array([section.spaces for section in sections], dtype=float),
        swing=np.array([campus.swing_in(section) for section in sections]),
        typed=int_array(-1 if section.permit_limit is None else section.permit_limit for section in sections),
        line_section=int_array(line_section),
        line_rates=np.concatenate(line_rates),
    )
