"""Which slots current holders fill. Only their lot is known, so within it or its zone they go where risk is least."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import islice, permutations

import numpy as np

from allocation.planning.admitting.queue import places_within
from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.shares import evened
from allocation.planning.solver.flow import matching, take_in_order
from allocation.planning.solver.network import int_array, joined, tally

MOST_ORDERS = 6

Choice = tuple[int, ...]  # the slots of one area that some holders may use


def held_permits(part: MixedPart, people: Flags) -> Ints:
    holders = _holders(part, people)
    return _among_lots(part, holders, _least_risk(part, _by_leaders(part, holders)))


def held_within(part: MixedPart, levels: Floats) -> Ints:
    """Only those of sections that their holders do not put over its level."""
    return part.where_it_fits(held_against(part, levels), levels)


def held_against(part: MixedPart, levels: Floats) -> Ints:
    """A full lot's holders may fit its sections in one way alone, with classes apart, so narrow misses are repacked."""
    by_lot = _holders(part, part.can_park)
    held = _least_risk(part, holders := _by_leaders(part, by_lot))
    for area in np.unique(part.slot_area[is_narrow_miss(part, held, levels)[part.slot_section]]):
        listing = sorted(
            (slots for slots in holders if part.slot_area[slots[0]] == area), key=lambda p: (len(p), p)
        )
        fixed = [slots for slots in listing if len(slots) == 1]
        orders = islice(permutations(listing[len(fixed) :]), MOST_ORDERS if len(fixed) < len(listing) else 0)
        tries = (
            _packed(part, [(slots, holders[slots]) for slots in (*fixed, *order)], levels) for order in orders
        )
        if (packed := next((each for each in tries if each is not None), None)) is not None:
            held = np.where(part.slot_area == area, packed, held)
    return _among_lots(part, by_lot, held)


def uncertain_sections(part: MixedPart) -> Ints:
    """Those whose holders cannot be known, since some might as well be in another section of their lot or zone."""
    several = [slots for slots in _by_leaders(part, _holders(part, part.can_park)) if len(slots) > 1]
    return part.slot_section[joined(list(map(int_array, several)))]


def is_narrow_miss(part: MixedPart, held: Ints, levels: Floats) -> Flags:
    is_miss = ~part.constraints.fits(part.sections, mixes := part.mixes(held), levels)
    over = np.flatnonzero(is_miss)
    is_miss[over] = part.constraints.risk(over, mixes[over], roughly=True) < 2 * levels[over]
    return is_miss


def held_near(part: MixedPart, held: Ints, wished: Floats) -> Ints:
    """The same holders in each zone, in lots as near to those `wished` as they can be."""
    if not held[part.is_zoned].any():
        return held
    return _among_lots(part, _holders(part, part.can_park), held, wished)


def _among_lots(part: MixedPart, holders: Counter[Choice], held: Ints, wished: Floats | None = None) -> Ints:
    """Deals out each zone's holders to lots that they may use: as `wished`, or else evenly."""
    if not held[part.is_zoned].any():
        return held
    # A party is the holders in one section who may use the same slots.
    parties = [
        (number, leader, int_array(slot for slot in slots if part.slot_leader[slot] == leader))
        for number, slots in enumerate(holders)
        for leader in np.unique(part.slot_leader[list(slots)])
    ]
    choice, leader, slots = zip(*parties, strict=True)
    totals = tally(part.slot_leader, len(held), held)
    people = matching(int_array(holders.values()), totals, int_array(choice), int_array(leader))
    party, slot = np.repeat(np.arange(len(parties)), list(map(len, slots))), joined(slots)
    wished = evened(part, people, party, slot) if wished is None else wished
    offers = np.repeat(np.arange(len(held)), tally(slot, len(held), people[party]) * part.is_zoned)
    offers = offers[np.argsort(places_within(offers) - wished[offers], kind="stable")]
    dealt = take_in_order(offers, start=0 * held, room=people, sender=slot, receiver=party)
    return np.where(part.is_zoned, dealt, held)


def _by_leaders(part: MixedPart, holders: Counter[Choice]) -> Counter[Choice]:
    merged = Counter[Choice]()
    for slots, count in holders.items():
        merged[tuple(np.unique(part.slot_leader[list(slots)]).tolist())] += count
    return merged


def _least_risk(part: MixedPart, holders: Counter[Choice]) -> Ints:
    held, typed = np.zeros_like(part.wanted), part.constraints.typed[part.slot_section]
    left, open_choices = holders.copy(), Counter[Choice]()
    for slots in sorted(left, key=lambda slots: (len(slots), slots)):
        for slot in (slot for slot in slots if typed[slot] >= 0):
            taken = min(left[slots], typed[slot] - held[slot])
            held[slot] += taken
            left[slots] -= taken
        if len(others := tuple(slot for slot in slots if typed[slot] < 0)) == 1:
            held[others[0]] += left[slots]
        elif others:
            open_choices[others] += left[slots]
    while open_choices := +open_choices:
        _place_some(part, open_choices, held)
    return held


def _packed(part: MixedPart, holders: Sequence[tuple[Choice, int]], levels: Floats) -> Ints | None:
    """Each group in turn fills its smallest section first. None if somebody is left over."""
    packed = np.zeros_like(part.wanted)
    for slots, count in holders:
        in_turn = int_array(sorted(slots, key=lambda slot: part.constraints.spaces[part.slot_section[slot]]))
        spare = (part.most(in_turn, packed, levels) - packed[in_turn]).clip(0)
        if spare.sum() < count:
            return None
        packed[in_turn] += np.diff(spare.cumsum().clip(max=count), prepend=0)
    return packed


def _holders(part: MixedPart, people: Flags) -> Counter[Choice]:
    problem, slots_of = part.transport(people, part.wanted), defaultdict(list)
    for bundle, slot in zip(problem.bundled.bundle.tolist(), problem.bundled.column.tolist(), strict=True):
        slots_of[bundle].append(slot)
    holders = Counter[Choice]()
    for bundle, slots in slots_of.items():
        holders[tuple(slots)] += int(problem.bundles.most[bundle])
    return holders


def _place_some(part: MixedPart, left: Counter[Choice], held: Ints) -> None:
    """In each area, a quarter of its largest group of holders."""
    largest = {part.slot_area[slots[0]]: slots for slots in sorted(left, key=left.__getitem__)}
    listing = list(largest.values())
    choice, slot = map(
        int_array, zip(*((n, slot) for n, slots in enumerate(listing) for slot in slots), strict=True)
    )
    steps, sections = int_array(-(-left[slots] // 4) for slots in listing)[choice], part.slot_section[slot]
    mixes = part.mixes(held)[sections]
    mixes[np.arange(len(slot)), part.slot_class[slot]] += steps
    order = np.lexsort(
        (
            mixes.sum(axis=1) / part.constraints.spaces[sections],
            part.constraints.risk(sections, mixes),
            choice,
        )
    )
    for best in order[np.unique(choice[order], return_index=True)[1]]:
        held[slot[best]] += steps[best]
        left[listing[choice[best]]] -= steps[best]
