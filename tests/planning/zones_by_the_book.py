"""Zones, hierarchies and protected holders taken literally, for tiny campuses."""

import itertools
import random
from collections import Counter, defaultdict
from dataclasses import replace

from allocation.planning.inputs.campus import Period, PermitType, Section
from tests.campuses import X, campus_of, with_people
from tests.planning import by_the_book

LOTS = ("L1", "L2", "L3", "L4")


def random_campus(seed, *, one_rate=False, spaces=(1, 1, 2, 3), people=(5, 8), in_reach=False):
    """S may perhaps also use T's spaces, and T perhaps U's. R is reserved, and V set aside."""
    rng = random.Random(seed)
    rates = [rng.choice([0.35, 0.6])] * 3 if one_rate else rng.sample([0.2, 0.35, 0.5, 0.7, 0.9], 3)
    types = [
        PermitType(
            name,
            show_up=rate,
            priority=rng.randint(1, 2),
            max_walk=None if in_reach else rng.choice([None, None, 70]),
            also_uses=rng.choice([(), (below,)]),
            accessible=rng.random() < 0.15,
        )
        for name, below, rate in zip("STU", "TUT", rates, strict=True)
    ]
    types += [PermitType("R", reserved=True), PermitType("V", reserved=True, set_aside=True)]
    sections = {}
    for zone in ("Gold", rng.choice(["Gold", "Blue", "", ""])):
        names = rng.choice(["T", "U", "U", "S;T", "S;U", "R"][: 6 if sections else 5])
        for lot in rng.sample(LOTS, 2):
            own = rng.choice([None, None, 1.2]), rng.choice([None] * 3 + [0.2])
            size = rng.choice([*spaces, *spaces, 0])
            limit = rng.choice([None] * 4 + [size]) if not zone else None
            sections.setdefault((lot, names), (size, limit, *(own if names != "R" else (None, None)), zone))
    sections["L1", "V"] = (2, None, None, None, "Gold")
    buildings = {name: Counter({"S": 0}) for name in ("B1", "B2", "B3")}
    for _ in range(rng.randint(*people)):
        buildings[rng.choice(list(buildings))][rng.choice("SSSTTTUUR")] += 1
    choices = [*[X] * (not in_reach), *range(10, 100, 7)]
    walks = [rng.choice(choices) for _ in range(3 * len({lot for lot, _ in sections}))]
    campus = campus_of(types, [(*key, *values) for key, values in sections.items()], buildings, walks)
    periods = () if one_rate else (Period("Day", {"T": 0.1}), Period("Evening", {"S": 0.1}))
    campus = with_people(
        replace(campus, periods=rng.choice([(), periods]), swing=rng.choice([0, 0, 0.1])), seed
    )
    lots = list(campus.lot_index)
    holders = (person._replace(current_lot=rng.choice([None, *lots])) for person in campus.people)
    return replace(campus, people=tuple(holders))


def users(campus, section):
    names = set(section.permit_types) - {each.name for each in campus.permit_types if each.set_aside}
    for _ in campus.permit_types:
        names |= {each.name for each in campus.permit_types if names & set(each.also_uses)}
    return names


def pools(campus):
    """Each as one section, with the indexes of its members."""
    members = defaultdict(list)
    for index, s in enumerate(campus.sections):
        if s.spaces and users(campus, s):
            members[(s.permit_zone, *sorted(users(campus, s))) if s.permit_zone else index].append(index)
    found = []
    for indexes in members.values():
        parts = [campus.sections[index] for index in indexes]
        spaces = sum(s.spaces for s in parts)
        turnout = sum((s.turnout or 1) * s.spaces for s in parts) / spaces
        swing = sum(by_the_book.swing_of(campus, s) * s.spaces for s in parts) / spaces
        names = tuple(sorted(users(campus, parts[0])))
        found.append((Section("", names, spaces, parts[0].permit_limit, turnout, swing), indexes))
    return found


def open_to(campus, person):
    longest = campus.type_by_name[person.permit_type].max_walk or 1e9
    return [
        index
        for index, s in enumerate(campus.sections)
        if s.spaces
        and person.permit_type in users(campus, s)
        and campus.walk(person.building, s.lot) <= longest
    ]


def stays(campus, person, index):
    own = [
        s for s in campus.sections if s.lot == person.current_lot and person.permit_type in users(campus, s)
    ]
    section = campus.sections[index]
    return section in own or section.permit_zone in {s.permit_zone for s in own} - {""}


def home(campus, person):
    return [index for index in open_to(campus, person) if stays(campus, person, index)]


def pooled_mixes(campus, people, seating):
    mixes = by_the_book.mixes_of(campus, people, seating)
    return [(pool, sum((mixes[index] for index in indexes), Counter())) for pool, indexes in pools(campus)]


def seatings(campus, people, choices, ceiling, limits=None):
    """Every way to seat them with each pool within the ceiling and, if given, each section within its limit."""
    pooled = pools(campus)
    for seating in itertools.product(*map(choices, people)):
        mixes = by_the_book.mixes_of(campus, people, seating)
        if limits and any(mix.total() > limit for mix, limit in zip(mixes, limits, strict=True)):
            continue
        sums = ((pool, sum((mixes[index] for index in indexes), Counter())) for pool, indexes in pooled)
        if all(by_the_book.fits(campus, pool, mix, ceiling) for pool, mix in sums):
            yield seating


def shared_limits(campus, ceiling):
    """With one rate: each pool's limit, shared by the largest remainder. Ties go to the first lot by name."""
    limits = [0] * len(campus.sections)
    for pool, indexes in pools(campus):
        limit = 0
        while by_the_book.fits(campus, pool, {pool.permit_types[0]: limit + 1}, ceiling):
            limit += 1
        sections = {index: campus.sections[index] for index in indexes}
        for index, section in sections.items():
            limits[index] = limit * section.spaces // pool.spaces
        order = sorted(
            sections,
            key=lambda i: (
                -(limit * sections[i].spaces % pool.spaces),
                *sections[i].key[:1],
                sections[i].permit_types,
            ),
        )
        for index in order[: limit - sum(limits[index] for index in indexes)]:
            limits[index] += 1
    return limits


def admitted(campus, options, choices, limits=None, first=lambda person: False):
    def place(person):
        newcomer = options.keep_current and not person.current_lot
        return not first(person), campus.type_by_name[person.permit_type].priority, newcomer, person.rank

    taken = []
    for person in sorted(campus.people, key=place):
        if next(seatings(campus, [*taken, person], choices, options.max_risk, limits), None) is not None:
            taken.append(person)
    return taken


def aims(campus, options, people, seating):
    """Moves, then the walk of accessible types, then that of each priority or of all."""
    walks = Counter()
    for person, index in zip(people, seating, strict=True):
        kind = campus.type_by_name[person.permit_type]
        turn = 0 if kind.accessible else kind.priority if options.by_priority else 1
        walks[turn] += campus.walk(person.building, campus.sections[index].lot)
    return moves(campus, people, seating) * options.keep_current, walks[0], walks[1], walks[2]


def moves(campus, people, seating):
    return sum(bool(p.current_lot) and not stays(campus, p, i) for p, i in zip(people, seating, strict=True))
