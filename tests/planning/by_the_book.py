"""The definitions for mixed rates taken literally: by scipy's binomial, by trying every seating, and by a MILP."""

import itertools
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.stats import binom, norm

from allocation.planning.inputs.campus import Period, PermitType
from tests.campuses import X, campus_of, with_people
from tests.planning.brute_force import choices, is_free


def random_campus(seed, *, spaces=(1, 2, 3), people=(5, 9), names="STU"):
    rng = random.Random(seed)
    rates = rng.sample([0.2, 0.35, 0.5, 0.7, 0.9], len(names))
    types = [
        PermitType(name, show_up=rate, priority=rng.randint(1, 2), max_walk=rng.choice([None, None, 70]))
        for name, rate in zip(names, rates, strict=True)
    ]
    kinds = [";".join(kind) for size in (1, 2, 3) for kind in itertools.combinations(names, size)]
    sections = {("L1", kinds[-1]): (rng.choice(spaces), None)}
    for _ in range(rng.randint(1, 2)):
        size = rng.choice(spaces)
        own = (
            rng.choice([None] * 5 + [size + 1]),
            rng.choice([None, None, 1.2]),
            rng.choice([None] * 3 + [0.2]),
        )
        sections.setdefault((rng.choice(["L1", "L2", "L2", "L3"]), rng.choice(kinds)), (size, *own))
    buildings = {name: Counter({"S": 0}) for name in ("B1", "B2", "B3")}
    for _ in range(rng.randint(*people)):
        buildings[rng.choice(list(buildings))][rng.choice(names)] += 1
    walks = [rng.choice([X, *range(10, 100, 7)]) for _ in range(3 * len({lot for lot, _ in sections}))]
    campus = campus_of(types, [(*key, *values) for key, values in sections.items()], buildings, walks)
    periods = (Period("Day", {"T": 0.1}), Period("Evening", {"S": rng.choice([0, 0.1])}))
    return replace(campus, periods=rng.choice([(), periods]), swing=rng.choice([0, 0, 0.1]))


def with_holders(campus, seed):
    """Named people, some with a current lot, and perhaps one with a pin."""
    rng, campus = random.Random(seed), with_people(campus, seed)
    lots = list(campus.lot_index)
    people = [person._replace(current_lot=rng.choice([None, *lots])) for person in campus.people]
    people[-1] = people[-1]._replace(pinned_lot=rng.choice([None, rng.choice(lots)]))
    return replace(campus, people=tuple(people))


@cache
def _risk(spaces, groups, swing):
    days = np.linspace(-6, 6, 601) if swing else np.zeros(1)
    length = sum(count for count, _ in groups) + 1
    product = np.ones((len(days), length // 2 + 1), dtype=complex)
    for count, rate in groups:
        chances = binom.pmf(np.arange(count + 1), count, np.clip(rate * (1 + swing * days), 0, 1)[:, None])
        product *= np.fft.rfft(chances, length)
    return max(
        np.average(np.fft.irfft(product, length)[:, spaces + 1 :].sum(axis=1), weights=norm.pdf(days)), 0
    )


def rates_by_period(campus, section, names):
    return [
        [
            min(period.rates.get(n, campus.type_by_name[n].show_up or 1) * (section.turnout or 1), 1)
            for n in names
        ]
        for period in campus.periods or [Period("")]
    ]


def swing_of(campus, section):
    return campus.swing if section.swing is None else section.swing


def risk(campus, section, holders):
    return max(
        _risk(
            section.spaces,
            tuple(sorted(zip(holders.values(), rates, strict=True))),
            swing_of(campus, section),
        )
        for rates in rates_by_period(campus, section, holders)
    )


def fits(campus, section, holders, ceiling):
    if not is_free(campus, section):
        return sum(holders.values()) <= (
            section.spaces if section.permit_limit is None else section.permit_limit
        )
    return risk(campus, section, holders) <= ceiling + 1e-9


def open_to(campus, person, pinned):
    sections = choices(campus, person.building, person.permit_type)
    return [s for s in sections if person.id not in pinned or campus.sections[s].lot == person.pinned_lot]


def mixes_of(campus, people, seating):
    mixes = [Counter() for _ in campus.sections]
    for person, section in zip(people, seating, strict=True):
        mixes[section][person.permit_type] += 1
    return mixes


def seatings(campus, people, ceilings, pinned=()):
    """Every way to give each of these people a section within its ceiling."""
    for seating in itertools.product(*(open_to(campus, person, pinned) for person in people)):
        mixes = mixes_of(campus, people, seating)
        if all(fits(campus, *each) for each in zip(campus.sections, mixes, ceilings, strict=True)):
            yield seating


def admitted(campus, options, ceilings):
    """Down the queue. A pin that cannot be kept is dropped, and its holder still goes first."""
    pinned = {person.id for person in campus.people if person.pinned_lot}
    for _ in range(2):
        queue = sorted(
            campus.people,
            key=lambda p: (
                not p.pinned_lot,
                campus.type_by_name[p.permit_type].priority,
                options.keep_current and not p.current_lot,
                p.rank,
            ),
        )
        taken = []
        for person in queue:
            if next(seatings(campus, [*taken, person], ceilings, pinned), None) is not None:
                taken.append(person)
        if pinned <= {person.id for person in taken}:
            break
        pinned = set()
    return taken, pinned


def aims(campus, options, people, seating):
    """What a plan makes least, in order: moves, and the walk of each priority or of all."""
    lots = [campus.sections[section].lot for section in seating]
    walks = Counter()
    for person, lot in zip(people, lots, strict=True):
        turn = campus.type_by_name[person.permit_type].priority if options.by_priority else 1
        walks[turn] += campus.walk(person.building, lot)
    moves = sum(person.current_lot not in (None, lot) for person, lot in zip(people, lots, strict=True))
    return moves * options.keep_current, walks[1], walks[2]


class WholeProgram:
    """A MILP in which each section takes one of all its mixes that keep to a ceiling."""

    def __init__(self, campus, ceiling):
        self.groups = list(campus.demand)
        arcs = [(g, s) for g, group in enumerate(self.groups) for s in choices(campus, *group)]
        mixes = [
            (s, mix)
            for s, section in enumerate(campus.sections)
            for mix in _fullest(campus, section, ceiling)
        ]
        self.walks = [campus.walk(self.groups[g][0], campus.sections[s].lot) for g, s in arcs] + [0] * len(
            mixes
        )
        self.sent = np.array(
            [[g == row for g, _ in arcs] + [0] * len(mixes) for row in range(len(self.groups))]
        )
        within = [
            [s == index and self.groups[g][1] == name for g, s in arcs]
            + [-m[name] * (s == index) for s, m in mixes]
            for index, section in enumerate(campus.sections)
            for name in section.permit_types
        ]
        one = [[0] * len(arcs) + [s == index for s, _ in mixes] for index in range(len(campus.sections))]
        self.rules = [
            LinearConstraint(np.array(within, float), ub=0),
            LinearConstraint(np.array(one, float), ub=1),
        ]
        self.is_whole = [0] * len(arcs) + [1] * len(mixes)

    def least_walk(self, people):
        """None if these people, counted by building and type, do not fit."""
        counts = [people[group] for group in self.groups]
        rules = [*self.rules, LinearConstraint(self.sent, counts, counts)]
        options = {"mip_rel_gap": 1e-3}
        return milp(
            self.walks, integrality=self.is_whole, bounds=Bounds(0), constraints=rules, options=options
        ).fun

    def admitted(self, queue):
        taken = Counter()
        while queue:
            low, high = 0, len(queue) + 1
            while high - low > 1:
                middle = len(queue) if high > len(queue) else (low + high) // 2
                is_room = self.least_walk(taken + Counter(queue[:middle])) is not None
                low, high = (middle, high) if is_room else (low, middle)
            taken += Counter(queue[:low])
            queue = [group for group in queue[low:] if group != queue[low]]
        return taken


def _fullest(campus, section, ceiling):
    """For a section with one or two types."""
    first, *other = section.permit_types
    wanted = Counter()
    for (_, name), count in campus.demand.items():
        wanted[name] += count
    count = wanted[first]
    for others in range(wanted[other[0]] + 1 if other else 1):
        while count >= 0 and not fits(
            campus, section, mix := {first: count} | dict.fromkeys(other, others), ceiling
        ):
            count -= 1
        if count < 0:
            return
        yield Counter(mix)
