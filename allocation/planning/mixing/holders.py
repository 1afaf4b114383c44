"""Which pools current holders fill. They are known by lot, so within one they go where the strain is least."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice, permutations

import numpy as np

from allocation.planning.campus import Flags, Floats, Ints
from allocation.planning.mixing.part import Part
from allocation.planning.network import whole

MOST_ORDERS = 6

Choice = tuple[int, ...]  # the pools of one lot that some holders may use


def held_permits(part: Part, people: Flags) -> Ints:
    held, typed = np.zeros_like(part.wanted), part.gauge.typed[part.pool_section]
    left, open_choices = _holders(part, people), Counter[Choice]()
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


def held_within(part: Part, levels: Floats) -> Ints:
    """Only those of sections that their holders do not put over its level.

    A full lot's holders may fit its sections in one way alone, with classes apart, so narrow misses are packed again.
    """
    held, holders = held_permits(part, part.can_park), _holders(part, part.can_park)
    strain = part.gauge.strain(part.sections, part.mixes(held), roughly=True)
    is_near = ~part.gauge.fits(part.sections, part.mixes(held), levels) & (strain < 2 * levels)
    for lot in np.unique(part.pool_lot[is_near[part.pool_section]]):
        choices = sorted(
            (pools for pools in holders if part.pool_lot[pools[0]] == lot), key=lambda p: (len(p), p)
        )
        fixed = [pools for pools in choices if len(pools) == 1]
        orders = islice(permutations(choices[len(fixed) :]), MOST_ORDERS if len(fixed) < len(choices) else 0)
        tries = (
            _packed(part, [(pools, holders[pools]) for pools in (*fixed, *order)], levels) for order in orders
        )
        if (packed := next((each for each in tries if each is not None), None)) is not None:
            held = np.where(part.pool_lot == lot, packed, held)
    return part.where_it_fits(held, levels)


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
    """In each lot, a quarter of its largest group of holders."""
    largest = {part.network.pools[pools[0]].lot: pools for pools in sorted(left, key=left.__getitem__)}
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
