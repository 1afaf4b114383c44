"""Which pools current holders fill. They are known by lot, so within one they go where the strain is least."""

from collections import Counter, defaultdict

import numpy as np

from allocation.planning.campus import Flags, Ints
from allocation.planning.mixing.part import Part
from allocation.planning.network import whole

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
