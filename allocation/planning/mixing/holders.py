"""Which pools current holders fill. They are known by lot, so within it or its zone they go where strain is least."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice, permutations

import numpy as np

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.flow import matching, take_in_order
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.shares import evened
from allocation.planning.network import joined, tally, whole
from allocation.planning.queue import places_within

MOST_ORDERS = 6

Choice = tuple[int, ...]  # the pools of one area that some holders may use


def held_permits(part: Part, people: Flags) -> Ints:
    holders = _holders(part, people)
    return _among_lots(part, holders, _least_strain(part, _by_leaders(part, holders)))


def held_within(part: Part, levels: Floats) -> Ints:
    """Only those of sections that their holders do not put over its level."""
    return part.where_it_fits(held_against(part, levels), levels)


def held_against(part: Part, levels: Floats) -> Ints:
    """A full lot's holders may fit its sections in one way alone, with classes apart, so narrow misses are repacked."""
    by_lot = _holders(part, part.can_park)
    held = _least_strain(part, holders := _by_leaders(part, by_lot))
    for area in np.unique(part.pool_area[is_narrow_miss(part, held, levels)[part.pool_section]]):
        choices = sorted(
            (pools for pools in holders if part.pool_area[pools[0]] == area), key=lambda p: (len(p), p)
        )
        fixed = [pools for pools in choices if len(pools) == 1]
        orders = islice(permutations(choices[len(fixed) :]), MOST_ORDERS if len(fixed) < len(choices) else 0)
        tries = (
            _packed(part, [(pools, holders[pools]) for pools in (*fixed, *order)], levels) for order in orders
        )
        if (packed := next((each for each in tries if each is not None), None)) is not None:
            held = np.where(part.pool_area == area, packed, held)
    return _among_lots(part, by_lot, held)


def is_narrow_miss(part: Part, held: Ints, levels: Floats) -> Flags:
    strain = part.gauge.strain(part.sections, part.mixes(held), roughly=True)
    return ~part.gauge.fits(part.sections, part.mixes(held), levels) & (strain < 2 * levels)


def held_near(part: Part, held: Ints, wished: Floats) -> Ints:
    """The same holders in each zone, in lots as near to those `wished` as they can be."""
    if not held[part.is_zoned].any():
        return held
    return _among_lots(part, _holders(part, part.can_park), held, wished)


def _among_lots(part: Part, holders: Counter[Choice], held: Ints, wished: Floats | None = None) -> Ints:
    """Deals out each zone's holders to lots that they may use: as `wished`, or else evenly."""
    if not held[part.is_zoned].any():
        return held
    # A party is those of one choice who are in one section.
    parties = [
        (number, leader, whole(pool for pool in pools if part.pool_leader[pool] == leader))
        for number, pools in enumerate(holders)
        for leader in np.unique(part.pool_leader[list(pools)])
    ]
    choice, leader, pools = zip(*parties, strict=True)
    totals = tally(part.pool_leader, len(held), held)
    people = matching(whole(holders.values()), totals, whole(choice), whole(leader))
    party, pool = np.repeat(np.arange(len(parties)), list(map(len, pools))), joined(pools)
    wished = evened(part, people, party, pool) if wished is None else wished
    offers = np.repeat(np.arange(len(held)), tally(pool, len(held), people[party]) * part.is_zoned)
    offers = offers[np.argsort(places_within(offers) - wished[offers], kind="stable")]
    dealt = take_in_order(offers, start=0 * held, room=people, sender=pool, receiver=party)
    return np.where(part.is_zoned, dealt, held)


def _by_leaders(part: Part, holders: Counter[Choice]) -> Counter[Choice]:
    merged = Counter[Choice]()
    for pools, count in holders.items():
        merged[tuple(np.unique(part.pool_leader[list(pools)]).tolist())] += count
    return merged


def _least_strain(part: Part, holders: Counter[Choice]) -> Ints:
    held, typed = np.zeros_like(part.wanted), part.gauge.typed[part.pool_section]
    left, open_choices = holders.copy(), Counter[Choice]()
    for pools in sorted(left, key=lambda pools: (len(pools), pools)):
        for pool in (pool for pool in pools if typed[pool] >= 0):
            taken = min(left[pools], typed[pool] - held[pool])
            held[pool] += taken
            left[pools] -= taken
        if len(others := tuple(pool for pool in pools if typed[pool] < 0)) == 1:
            held[others[0]] += left[pools]
        elif others:
            open_choices[others] += left[pools]
    while open_choices := +open_choices:
        _place_some(part, open_choices, held)
    return held


def _packed(part: Part, holders: Sequence[tuple[Choice, int]], levels: Floats) -> Ints | None:
    """Each group in turn fills its smallest section first. None if somebody is left over."""
    packed = np.zeros_like(part.wanted)
    for pools, count in holders:
        in_turn = whole(sorted(pools, key=lambda pool: part.gauge.spaces[part.pool_section[pool]]))
        spare = (part.most(in_turn, packed, levels) - packed[in_turn]).clip(0)
        if spare.sum() < count:
            return None
        packed[in_turn] += np.diff(spare.cumsum().clip(max=count), prepend=0)
    return packed


def _holders(part: Part, people: Flags) -> Counter[Choice]:
    problem, pools_of = part.transport(people, part.wanted), defaultdict(list)
    for bundle, pool in zip(problem.bundled.bundle.tolist(), problem.bundled.column.tolist(), strict=True):
        pools_of[bundle].append(pool)
    holders = Counter[Choice]()
    for bundle, pools in pools_of.items():
        holders[tuple(pools)] += int(problem.bundles.most[bundle])
    return holders


def _place_some(part: Part, left: Counter[Choice], held: Ints) -> None:
    """In each area, a quarter of its largest group of holders."""
    largest = {part.pool_area[pools[0]]: pools for pools in sorted(left, key=left.__getitem__)}
    choices = list(largest.values())
    choice, pool = map(
        whole, zip(*((n, pool) for n, pools in enumerate(choices) for pool in pools), strict=True)
    )
    steps, sections = whole(-(-left[pools] // 4) for pools in choices)[choice], part.pool_section[pool]
    mixes = part.mixes(held)[sections]
    mixes[np.arange(len(pool)), part.pool_class[pool]] += steps
    order = np.lexsort(
        (mixes.sum(axis=1) / part.gauge.spaces[sections], part.gauge.strain(sections, mixes), choice)
    )
    for best in order[np.unique(choice[order], return_index=True)[1]]:
        held[pool[best]] += steps[best]
        left[choices[choice[best]]] -= steps[best]
