"""Who may park where, as arrays: groups of alike people on one side, pools of permits on the other.

Both sides are put in the order of their names, so that the order of the rows in a file cannot change
which of two equally good plans is found.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import Campus, Flags, Ints
from allocation.planning.inputs.zones import Zones, section_sort_key
from allocation.planning.names import natural_key
from allocation.planning.solver.blocks import Block as Block
from allocation.planning.solver.blocks import new_blocks


class Group(NamedTuple):
    building: str
    permit_type: str
    only_lot: str = ""  # set for people who may park nowhere else
    or_zone: bool = False  # but in the other lots of its zone
    is_held: bool = False  # they hold a protected permit there
    only_zone: str = ""  # as a person's `current_zone`


class Pool(NamedTuple):
    """Permits that are handed out together. Usually one section's."""

    lot: str
    section_of_type: Mapping[str, int]

    @property
    def section(self) -> int:
        """The first, if it spans several."""
        return min(self.section_of_type.values())


class Reach(NamedTuple):
    """Rows that may use the same columns are one kind, which keeps flow problems small."""

    kind_of_row: Ints
    kinds: int
    edge_kind: Ints
    edge_column: Ints

    def total_by_kind(self, amounts: Ints) -> Ints:
        return tally(self.kind_of_row, self.kinds, amounts)


@dataclass(frozen=True)
class Network:
    groups: Sequence[Group]
    demand: Ints
    pools: Sequence[Pool]
    blocks: Sequence[Block]  # one for each permit type
    zones: Zones | None = None

    @cached_property
    def reach(self) -> Reach:
        kind_of_row = np.zeros(len(self.groups), dtype=np.int64)
        kinds, edge_kind, edge_column = 0, [], []
        for block in self.blocks:
            allowed = np.isfinite(block.cost)
            first_with: dict[bytes, int] = {}
            alike = [first_with.setdefault(bits.tobytes(), row) for row, bits in enumerate(allowed)]
            firsts, local_kind = np.unique(alike, return_inverse=True)
            kind_of_row[block.rows] = kinds + local_kind
            kind, column = np.nonzero(allowed[firsts])
            edge_kind.append(kinds + kind)
            edge_column.append(block.columns[column])
            kinds += len(firsts)
        return Reach(kind_of_row, kinds, joined(edge_kind), joined(edge_column))

    @property
    def demand_by_kind(self) -> Ints:
        return self.reach.total_by_kind(self.demand)

    @cached_property
    def within_reach(self) -> Ints:
        """The people who may use each pool."""
        return tally(self.reach.edge_column, len(self.pools), self.demand_by_kind[self.reach.edge_kind])


def build_network(
    campus: Campus, demand: Mapping[Group, int], pools: Sequence[Pool], zones: Zones | None = None
) -> Network:
    zones = Zones(campus) if zones is None else zones
    order = name_order(name for group in demand for name in group[:3])
    groups = sorted(demand, key=lambda group: (order[group[0]], order[group[1]], order[group[2]], group[3:]))
    rows_of_type = defaultdict(list)
    for row, group in enumerate(groups):
        rows_of_type[group.permit_type].append(row)
    columns_of_type = defaultdict(list)
    for column, pool in enumerate(pools):
        for name in pool.section_of_type:
            columns_of_type[name].append(column)
    sides = [(name, rows, columns_of_type[name]) for name, rows in rows_of_type.items()]
    blocks = new_blocks(
        len(sides),
        lambda number: _block(campus, zones, groups, pools, *sides[number]),
        costs=sum(len(rows) * len(columns) for _, rows, columns in sides),
    )
    return Network(groups, int_array(demand[group] for group in groups), pools, blocks, zones)


def at_home(campus: Campus, zones: Zones | None, permit_type: str, pools: Sequence[Pool]) -> Flags:
    """`Zones.holdings` × pools: where such a holder has not moved. All the pools must accept the type."""
    count = len(zones.holdings if zones else campus.lots)
    flags = np.arange(count)[:, None] == int_array(campus.lot_index[pool.lot] for pool in pools)
    if zones:
        sections, of_home = int_array(pool.section_of_type[permit_type] for pool in pools), {}
        for holding, number in zones.holdings.items():
            if (home := zones.home(permit_type, *holding)) not in of_home:
                of_home[home] = np.isin(sections, int_array(home))
            flags[number] = of_home[home]
    return flags


def section_order(campus: Campus) -> list[int]:
    """The indexes of the sections with spaces to fill, by lot name and then by permit types."""
    usable = [index for index, s in enumerate(campus.sections) if s.spaces and not campus.is_set_aside(s)]
    return sorted(usable, key=lambda index: section_sort_key(campus.sections[index]))


def section_pool(campus: Campus, index: int) -> Pool:
    section = campus.sections[index]
    return Pool(section.lot, dict.fromkeys(campus.users_of(section), index))


def name_order(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(sorted(set(names), key=natural_key))}


def int_array(numbers: Iterable[int]) -> Ints:
    return np.fromiter(numbers, dtype=np.int64)


def joined(parts: Sequence[Ints]) -> Ints:
    return np.concatenate([int_array(()), *parts])


def tally(index: Ints, size: int, amounts: Ints | None = None) -> Ints:
    return np.bincount(index, amounts, minlength=size).astype(np.int64)


def _block(
    campus: Campus,
    zones: Zones,
    groups: Sequence[Group],
    pools: Sequence[Pool],
    permit_type: str,
    rows: list[int],
    columns: list[int],
) -> Block:
    lots = int_array(campus.lot_index[pools[column].lot] for column in columns)
    own = [groups[row] for row in rows]
    buildings = int_array(campus.origin_index[group.building] for group in own)
    cost = campus.origin_walks[np.ix_(buildings, lots)]
    if (max_walk := campus.type_by_name[permit_type].max_walk) is not None:
        cost[cost > max_walk] = np.inf
    only = int_array(campus.lot_index.get(group.only_lot, -1) for group in own)
    if (only >= 0).any():
        is_open = (only[:, None] < 0) | (only[:, None] == lots)
        if zones and (wider := [place for place, group in enumerate(own) if group.or_zone]):
            held = [zones.holdings[group.only_lot, group.only_zone] for group in own if group.or_zone]
            is_open[wider] = at_home(campus, zones, permit_type, [pools[c] for c in columns])[held]
        cost[~is_open] = np.inf
    return Block(int_array(rows), int_array(columns), cost)
