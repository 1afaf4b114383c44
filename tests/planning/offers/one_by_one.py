"""Applicants with choices, and the rules for them read plainly. It shares no code with the planner."""

import random
from collections import Counter
from dataclasses import replace
from functools import cache

from allocation.planning.inputs.campus import NO_BUILDING, Period, PermitType, Person
from tests.campuses import X, campus_of
from tests.planning import by_the_book

TYPES = ["Gold", "Blue", "Night"]


def applicants(seed, *, choosing=1.0, zones=True):
    """Each lot has one section. Some are in a zone, some mix rates, and one may have a typed limit."""
    rng = random.Random(seed)
    types = [
        PermitType(
            "Gold", show_up=0.75, fallback=rng.choice(["Blue", None]), max_walk=rng.choice([None, 800])
        ),
        PermitType("Blue", show_up=rng.choice([0.5, 0.75]), priority=rng.randint(1, 2)),
        PermitType("Night", show_up=0.4, priority=2),
    ]
    shared = rng.choice(["Blue", "Blue;Night", "Gold;Blue;Night"])
    accepted = ["Gold", rng.choice(["Gold", "Gold;Night"]), "Blue;Night", shared, shared, rng.choice(TYPES)]
    lots = [(f"L{number}", names, rng.randint(4, 14)) for number, names in enumerate(accepted)]
    lots[-1] += (rng.choice([None, 12]),)
    walks = [rng.choice([X, *range(50, 1000, 70)]) for _ in range(3 * len(lots))]
    campus = campus_of(types, lots, {"B0": {}, "B1": {}, "B2": {}}, walks)
    zone = rng.choice(["", "Green"]) * zones
    sections = tuple(replace(s, permit_zone=zone * (s.lot in ("L3", "L4"))) for s in campus.sections)
    places = [lot.name for lot in campus.lots] + ["Green"] * bool(zone)
    people = [
        Person(
            f"{rank:03}",
            rng.choice(["B0", "B1", "B2", NO_BUILDING]),
            rng.choice(TYPES),
            rank=rank,
            pinned_lot=rng.choice(places[:6]) if rng.random() < 0.03 else None,
            choices=(*rng.sample(places, rng.randint(1, 3)), *["any"] * (choosing < 1 and rng.random() < 0.2))
            * (rng.random() < choosing),
            priority=rng.choice([None] * 8 + [1, 3]),
        )
        for rank in range(1, rng.randint(70, 160))
    ]
    periods = rng.choice(
        [(), (Period("Day", {"Night": 0.05}), Period("Evening", {"Gold": 0.1, "Blue": 0.2}))]
    )
    return replace(
        campus, sections=sections, people=tuple(people), periods=periods, swing=rng.choice([0, 0.1])
    )


class Reading:
    """A place is a zone, or a lot in none."""

    def __init__(self, campus, ceiling):
        self.campus, self.ceiling, self.fits = campus, ceiling, cache(self._fits)
        self.place = {s.lot: s.permit_zone or s.lot for s in campus.sections}
        self.mixes = {place: Counter() for place in self.place.values()}

    def options(self, person):
        """Each is its number, a type, and the places that would do."""
        pin = [(None, person.pinned_lot)] * bool(person.pinned_lot)
        for number, named in pin + (list(enumerate(person.choices, 1)) or [(None, "any")]):
            name = person.permit_type
            while name:
                lots = [
                    s.lot
                    for s in self.campus.sections
                    if name in s.permit_types and self.campus.within_walk(person.building, name, s.lot)
                ]
                places = {self.place[lot] for lot in lots if named in (lot, self.place[lot], "any")}
                if number is None and named != "any":  # a pin takes any lot of its zone
                    places = {self.place[lot] for lot in lots} & {self.place[named]}
                if places:
                    yield number, name, places
                name = self.campus.type_by_name[name].fallback

    def has_room(self, place, name):
        return self.fits(place, frozenset((self.mixes[place] + Counter([name])).items()))

    def _fits(self, place, mix):
        sections = [s for s in self.campus.sections if self.place[s.lot] == place]
        whole = replace(sections[0], spaces=sum(s.spaces for s in sections))
        return by_the_book.fits(self.campus, whole, dict(mix), self.ceiling)

    def again_and_again(self, queue, held):
        """The first person with a better option that has room takes it. Returns each person's type and place."""
        has = dict(held)
        for name, place in has.values():
            self.mixes[place][name] += 1
        options = {p: [(name, *places) for _, name, places in self.options(p)] for p in queue}
        while True:
            better = (
                (person, option)
                for person, own in options.items()
                for option in (own[: own.index(has[person])] if has.get(person) in own else own)
            )
            if not (move := next((each for each in better if self.has_room(*each[1][::-1])), None)):
                return has
            person, (name, place) = move
            if person in has:
                self.mixes[has[person][1]][has[person][0]] -= 1
            has[person] = name, place
            self.mixes[place][name] += 1
