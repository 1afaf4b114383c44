"""The people of a plan as the rows of the program: who must stay where, and who may go anywhere."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from allocation.planning.inputs.campus import ANY_LOT, Campus, Flags, Floats, Ints, Person, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.offers.wishes import Wishes
from allocation.planning.plan import Plan
from allocation.planning.solver.matrix import Arcs, block_arcs
from allocation.planning.solver.network import Block, int_array
from allocation.planning.suggesting.conversions import pool_of

MOST_ARCS = 12_000  # beyond about this many, neighbouring buildings are taken together


# By type, whether placed, whether free, neighbourhood and the columns allowed: people by section, and their walks.
Merged = dict[tuple[str, bool, bool, int, bytes], tuple[Counter[int], Floats]]


class Alike(NamedTuple):
    permit_type: str
    building: str
    section: int  # in the plan; -1 for those who wait
    # Where they may go: to the joint sections of these sections, and to these lots. With neither, anywhere.
    sections: frozenset[int] = frozenset()
    lots: frozenset[str] = frozenset()


class Rows(NamedTuple):
    permit_type: Ints  # as indexes of the campus's
    people: Floats
    is_placed: Flags
    is_free: Flags  # to go anywhere
    walk: Floats  # in all, where the plan put them
    arcs: Arcs


def rows_of(zones: Zones, plan: Plan, columns: Sequence[Section], *, with_waiting: bool) -> Rows:
    campus = zones.campus
    numbers: dict[object, int] = {}
    pool = int_array(numbers.setdefault(pool_of(campus, each), len(numbers)) for each in columns)
    lot = int_array(campus.lot_index[each.lot] for each in columns)
    accepts = {
        name: np.array([name in campus.users_of(each) for each in columns]) for name in campus.type_by_name
    }
    near = _neighbourhoods(campus, MOST_ARCS // max(sum(map(np.sum, accepts.values())), 1))

    def walks_of(alike: Alike) -> Floats:
        """To each column; infinite where they may not go."""
        walks = campus.origin_walks[campus.origin_index[alike.building], lot]
        longest = campus.type_by_name[alike.permit_type].max_walk
        may = accepts[alike.permit_type] & (walks <= (np.inf if longest is None else longest))
        if alike.sections or alike.lots:
            pools = [numbers[pool_of(campus, campus.sections[index])] for index in alike.sections]
            may &= np.isin(pool, pools) | np.isin(lot, [campus.lot_index[name] for name in alike.lots])
        return np.where(may, walks, np.inf)

    merged: Merged = {}
    for alike, count in sorted(_alike(zones, plan).items(), key=lambda pair: pair[0][:3]):
        if with_waiting or alike.section >= 0:
            walks, is_free = walks_of(alike), not (alike.sections or alike.lots)
            place = int(near[campus.origin_index[alike.building]]) if is_free else 0
            key = alike.permit_type, alike.section >= 0, is_free, place, np.isfinite(walks).tobytes()
            by_section, total = merged.setdefault(key, (Counter(), np.zeros(len(columns))))
            by_section[alike.section] += count
            total += count * walks

    return _as_arrays(campus, columns, merged)


def _as_arrays(campus: Campus, columns: Sequence[Section], merged: Merged) -> Rows:
    column = {section.key: number for number, section in enumerate(columns)}
    people = np.array([by_section.total() for by_section, _ in merged.values()], dtype=float)
    cost = np.array([total for _, total in merged.values()]).reshape(-1, len(columns)) / people[:, None]
    planned = [
        sum(count * cost[row, column[campus.sections[i].key]] for i, count in by_section.items() if i >= 0)
        for row, (by_section, _) in enumerate(merged.values())
    ]
    block = Block(np.arange(len(people)), np.arange(len(columns)), cost)
    return Rows(
        int_array(list(campus.type_by_name).index(key[0]) for key in merged),
        people,
        np.array([key[1] for key in merged], dtype=bool),
        np.array([key[2] for key in merged], dtype=bool),
        np.array(planned, dtype=float),
        block_arcs(block, np.isfinite(cost)),
    )


def _alike(zones: Zones, plan: Plan) -> Counter[Alike]:
    if zones.campus.people:
        return Counter(_named(zones, plan))
    found = Counter[Alike]()
    for row in plan.assignments:
        assert row.section is not None
        found[Alike(row.permit_type, row.building, row.section)] += row.users
    for group in plan.waitlist:
        found[Alike(group.permit_type, group.building, -1)] += group.users
    return found


def _named(zones: Zones, plan: Plan) -> Iterator[Alike]:
    """A pin, a choice, or a lot that is kept holds a person to their lot or zone."""
    campus, options, placements, wishes = zones.campus, plan.options, plan.placements, Wishes(zones)
    types = placements.types_given(person.permit_type for person in campus.people)
    for person, section, given in zip(campus.people, placements.section, types, strict=True):
        choices = person.choices if placements.choice else ()
        if given:
            stays = options.keep_current and section in zones.home_of(person)
            is_held = stays or person.pinned_lot or choices[:1] not in [(), (ANY_LOT,)]
            yield Alike(given, person.building, section, frozenset([section] if is_held else []))
        elif choices and ANY_LOT not in choices:
            yield from _only_where_listed(wishes, person)
        elif person.current_lot or not options.rehouse:
            yield Alike(person.permit_type, person.building, -1)


def _only_where_listed(wishes: Wishes, person: Person) -> Iterator[Alike]:
    """A listed lot counts even if it has no spaces for them yet."""
    sections = frozenset(index for wish in wishes.of(person) for index in wish.sections)
    if (lots := frozenset(wishes.campus.lot_index.keys() & person.choices)) or sections:
        yield Alike(person.permit_type, person.building, -1, sections, lots)


def _neighbourhoods(campus: Campus, most: int) -> Ints:
    """Numbers the buildings, so that those with much the same walks have the same number."""
    if len(campus.origin_walks) <= most:
        return np.arange(len(campus.origin_walks))
    walks = np.nan_to_num(campus.origin_walks, posinf=0)
    numbers, apart = np.zeros(len(walks), dtype=np.int64), np.full(len(walks), np.inf)
    for number in range(most):
        from_farthest = abs(walks - walks[apart.argmax()]).sum(axis=1)
        numbers[from_farthest < apart] = number
        apart = np.minimum(apart, from_farthest)
    return numbers
