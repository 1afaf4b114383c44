"""The model's definitions taken literally, one person and one permit at a time. For tiny campuses only."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

from allocation.planning.inputs.campus import PermitType
from tests.campuses import X, campus_of


def tiny_campus(seed):
    """Where S and T share spaces with no typed limit, they come at one rate. test_mixing has the other case."""
    rng = random.Random(seed)

    def rule():
        return {"priority": rng.randint(1, 2), "max_walk": rng.choice([None, None, 60])}

    types = [
        PermitType("R", reserved=True, **rule()),
        PermitType("S", show_up=rng.choice([0.3, 0.55, 0.8]), **rule()),
        PermitType("T", show_up=rng.choice([0.45, 0.7, 1.0]), **rule()),
    ]
    kinds = [(lot, names) for lot in ("L1", "L2", "L3") for names in ("R", "S", "T", "S;T")]
    sections = []
    for lot, names in rng.sample(kinds, rng.randint(2, 4)):
        spaces = rng.choice([0, 1, 1, 2, 3])
        limit = rng.choice([None, None, None, rng.randint(0, spaces + (names != "R"))])
        sections.append((lot, names, spaces, limit))
    if any(names == "S;T" and limit is None for _, names, _, limit in sections):
        types[2] = replace(types[2], show_up=types[1].show_up)
    buildings = {name: Counter({"R": 0}) for name in ("B1", "B2", "B3")}
    for _ in range(rng.randint(3, 8)):
        buildings[rng.choice(list(buildings))][rng.choice("RSSTT")] += 1
    cells = 3 * len({section[0] for section in sections})
    return campus_of(types, sections, buildings, [rng.choice([X, *range(10, 100, 9)]) for _ in range(cells)])


def exact_risk(permits, spaces, show_up):
    p = Fraction(str(show_up))
    return sum(
        math.comb(permits, k) * p**k * (1 - p) ** (permits - k) for k in range(spaces + 1, permits + 1)
    )


def planning_rate(campus, section):
    return max(campus.type_by_name[name].show_up or 1 for name in section.permit_types)


def choices(campus, building, permit_type):
    longest = campus.type_by_name[permit_type].max_walk or 1e9
    return [
        index
        for index, section in enumerate(campus.sections)
        if permit_type in section.permit_types and campus.walk(building, section.lot) <= longest
    ]


def most_placed(campus, people, limits):
    """By augmenting paths, over one seat per permit."""
    seated = {}

    def find(person, seen):
        for seat in ((s, n) for s in choices(campus, *people[person]) for n in range(limits[s])):
            if seat not in seen:
                seen.add(seat)
                if seat not in seated or find(seated[seat], seen):
                    seated[seat] = person
                    return True
        return False

    return sum(find(person, set()) for person in range(len(people)))


def is_free(campus, section):
    return section.spaces and section.permit_limit is None and not campus.is_reserved(section)


def starting_limits(campus):
    return [s.spaces if s.permit_limit is None or not s.spaces else s.permit_limit for s in campus.sections]


def equal_risk_limits(campus):
    people, limits = headcount_queue(campus), starting_limits(campus)
    while True:
        placed, offers = most_placed(campus, people, limits), []
        for index, section in enumerate(campus.sections):
            more = [limit + (other == index) for other, limit in enumerate(limits)]
            if is_free(campus, section) and most_placed(campus, people, more) > placed:
                risk = exact_risk(more[index], section.spaces, planning_rate(campus, section))
                offers.append(
                    (risk, more[index] / section.spaces, section.lot, sorted(section.permit_types), more)
                )
        if not offers:
            return limits
        limits = min(offers)[-1]


def ceiling_limits(campus, max_risk):
    limits = starting_limits(campus)
    for index, section in enumerate(campus.sections):
        rate = planning_rate(campus, section)
        while is_free(campus, section) and exact_risk(limits[index] + 1, section.spaces, rate) <= Fraction(
            str(max_risk)
        ):
            limits[index] += 1
    return limits


def headcount_queue(campus):
    standing = [
        (campus.type_by_name[name].priority, Fraction(2 * r - 1, 2 * count), len(building), building, name)
        for (building, name), count in campus.demand.items()
        for r in range(1, count + 1)
    ]
    return [entry[3:] for entry in sorted(standing)]


def admitted(campus, queue, limits):
    """The places in the queue of those who get a permit."""
    taken = []
    for place in range(len(queue)):
        if most_placed(campus, [queue[each] for each in [*taken, place]], limits) > len(taken):
            taken.append(place)
    return taken


def seatings(campus, people, limits):
    """Every way to give these people a lot within the limits."""
    for sections in itertools.product(*(choices(campus, *person) for person in people)):
        if all(count <= limits[index] for index, count in Counter(sections).items()):
            yield [campus.sections[index].lot for index in sections]


def walk_of(campus, people, lots):
    return sum(campus.walk(person[0], lot) for person, lot in zip(people, lots, strict=True))
