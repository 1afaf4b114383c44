"""The parts of a campus in which rates mix: types that share spaces, and every section open to any of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from allocation.planning.campus import Campus, Flags, Floats, Ints, Section
from allocation.planning.matrix import Transport
from allocation.planning.mixing.gauge import Gauge, Mixes
from allocation.planning.network import Block, Network, Pool, tally, whole
from allocation.planning.placement import holders_among, transport
from allocation.planning.plan import Options
from allocation.planning.queue import places_within


@dataclass(frozen=True)
class Part:
    """Its network has a pool for each section and class, but only one for a section with a typed limit."""

    campus: Campus
    options: Options
    network: Network
    gauge: Gauge
    pool_section: Ints
    pool_class: Ints
    row_class: Ints
    queue: Ints  # the row of each person in turn
    kept_lots: Ints  # in the same order; -1 for none
    # Its rows, sections and people as the whole campus numbers its rows, pools and places in the queue.
    rows: Ints
    columns: Ints
    places: Ints

    @property
    def sections(self) -> Ints:
        return np.arange(len(self.columns))

    @property
    def arcs(self) -> int:
        return sum(block.cost.size for block in self.network.blocks)

    @property
    def is_large(self) -> bool:
        return self.arcs > 30_000

    @cached_property
    def kinds(self) -> Ints:
        """The kind of each person in turn."""
        return self.network.reach.kind_of_row[self.queue]

    @cached_property
    def can_park(self) -> Flags:
        reach = self.network.reach
        return tally(reach.edge_kind, reach.kinds)[self.kinds] > 0

    @cached_property
    def wanted(self) -> Ints:
        """The people within reach of each pool."""
        reach = self.network.reach
        return tally(reach.edge_column, len(self.pool_class), self.count(self.can_park)[reach.edge_kind])

    @cached_property
    def is_mixed(self) -> Flags:
        """Of each section: whether several classes want it."""
        return tally(self.pool_section[self.wanted > 0], len(self.columns)) > 1

    @cached_property
    def pool_lot(self) -> Ints:
        return whole(self.campus.lot_index[pool.lot] for pool in self.network.pools)

    @cached_property
    def row_priority(self) -> Ints:
        return whole(self.campus.type_by_name[group.permit_type].priority for group in self.network.groups)

    @property
    def turns(self) -> Ints | None:
        return self.row_priority if self.options.by_priority else None

    def by_turn(self, walks: Floats) -> Floats:
        """The rows' walks added up: for each priority if they take turns, or else all together."""
        return np.bincount(np.zeros_like(self.rows) if self.turns is None else self.turns, walks).astype(
            float
        )

    def count(self, people: Flags) -> Ints:
        return tally(self.kinds[people], self.network.reach.kinds)

    def first(self, counts: Ints) -> Flags:
        """So many people of each kind, from the front of the queue."""
        return self._places_in_kind < counts[self.kinds]

    def mixes(self, permits: NDArray[Any]) -> Mixes:
        mixes = np.zeros((len(self.columns), self.gauge.line_rates.shape[1]), dtype=permits.dtype)
        mixes[self.pool_section, self.pool_class] = permits
        return mixes

    def permits(self, mixes: Mixes) -> Mixes:
        return mixes[self.pool_section, self.pool_class]

    def most(self, pools: Ints, permits: Ints, levels: Floats) -> Ints:
        """The most that each of these pools could issue and find people for, beside the others' permits."""
        sections = self.pool_section[pools]
        return self.gauge.most(
            sections, self.mixes(permits)[sections], self.pool_class[pools], levels, self.wanted[pools]
        )

    def where_it_fits(self, permits: Ints, levels: Floats) -> Ints:
        return permits * self.gauge.fits(self.sections, self.mixes(permits), levels)[self.pool_section]

    def transport(self, people: Flags, permits: Ints) -> Transport:
        rows = self.queue[people]
        holders = holders_among(rows, self.kept_lots[people])
        return transport(self.campus, self.network, tally(rows, len(self.rows)), permits, holders)

    @cached_property
    def _places_in_kind(self) -> Ints:
        return places_within(self.kinds)


def has_mixed_rates(campus: Campus, section: Section) -> bool:
    """A typed limit counts permits, whatever their rates."""
    rates = {campus.rates[name] for name in section.permit_types}
    return bool(section.spaces) and section.permit_limit is None and len(rates) > 1


def rates_mix(campus: Campus) -> bool:
    return any(has_mixed_rates(campus, section) for section in campus.sections)


def mixed_parts(
    campus: Campus, options: Options, network: Network, queue: Ints, kept_lots: Ints
) -> Iterator[Part]:
    """The network's pools must be sections."""
    sections = [campus.sections[min(pool.section_of_type.values())] for pool in network.pools]
    tied = {name: frozenset([name]) for name in campus.type_by_name}
    for names in {frozenset(section.permit_types) for section in sections}:
        together = frozenset().union(*map(tied.__getitem__, names))
        tied |= dict.fromkeys(together, together)
    periods = sorted(range(len(campus.periods)), key=lambda index: campus.periods[index].name)

    def heaviness(rates: tuple[float, ...]) -> list[float]:
        return [max(rates), *(rates[index] for index in periods)]

    for names in dict.fromkeys(tied[s.permit_types[0]] for s in sections if has_mixed_rates(campus, s)):
        rows = whole(row for row, group in enumerate(network.groups) if group.permit_type in names)
        columns = whole(column for column, section in enumerate(sections) if section.permit_types[0] in names)
        if not len(rows):
            continue
        rates = sorted({campus.rates[name] for name in names}, key=heaviness, reverse=True)
        class_of = {name: rates.index(campus.rates[name]) for name in names}
        split, pool_section, pool_class = _split(network, rows, columns, sections, class_of)
        places = np.flatnonzero(np.isin(queue, rows))
        yield Part(
            campus,
            options,
            split,
            _gauge(campus, options, [sections[column] for column in columns], class_of),
            pool_section,
            pool_class,
            row_class=whole(class_of[group.permit_type] for group in split.groups),
            queue=np.searchsorted(rows, queue[places]),
            kept_lots=kept_lots[places],
            rows=rows,
            columns=columns,
            places=places,
        )


def _split(
    network: Network, rows: Ints, columns: Ints, sections: Sequence[Section], class_of: dict[str, int]
) -> tuple[Network, Ints, Ints]:
    """Those rows and columns with a pool for each class, and each pool's section and class."""
    pools, keys, pool_of = [], [], dict[tuple[int, str], int]()
    for number, column in enumerate(columns.tolist()):
        lot, accepted = network.pools[column]
        classes = {name: class_of[name] * (sections[column].permit_limit is None) for name in accepted}
        for each in sorted(set(classes.values())):
            pools.append(Pool(lot, {name: accepted[name] for name in accepted if classes[name] == each}))
            keys.append((number, each))
            pool_of |= {(column, name): len(pools) - 1 for name in pools[-1].section_of_type}
    blocks = [
        Block(
            np.searchsorted(rows, block.rows),
            whole(pool_of[c, name] for c in block.columns.tolist()),
            block.cost,
        )
        for block in network.blocks
        if (name := network.groups[block.rows[0]].permit_type) in class_of
    ]
    pool_section, pool_class = np.array(keys).T
    return (
        Network([network.groups[row] for row in rows], network.demand[rows], pools, blocks),
        pool_section,
        pool_class,
    )


def _gauge(campus: Campus, options: Options, sections: Sequence[Section], class_of: dict[str, int]) -> Gauge:
    line_section, line_rates = [], []
    for number, section in enumerate(sections):
        rates = np.zeros((len(campus.periods) or 1, max(class_of.values()) + 1))
        for name in section.permit_types if section.permit_limit is None else ():
            rates[:, class_of[name]] = campus.rates_in(section, name)
        rates = np.unique(rates[rates.any(axis=1)], axis=0)
        rates = rates[(rates[:, None] <= rates).all(axis=2).sum(axis=1) == 1]
        line_section += [number] * len(rates)
        line_rates.append(rates)
    return Gauge(
        spaces=np.array([section.spaces for section in sections], dtype=float),
        swing=np.array([campus.swing_in(section) for section in sections]),
        typed=whole(-1 if section.permit_limit is None else section.permit_limit for section in sections),
        line_section=whole(line_section),
        line_rates=np.concatenate(line_rates),
        evens_cars=options.method == "equal-risk",
    )
