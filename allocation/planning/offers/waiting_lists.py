"""What people wanted against what a plan gives them: each place's demand and waiting list, and who moves up."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache

from allocation.planning.inputs.campus import ANY_LOT, Person
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.planning.offers.wishes import Wishes, better_than
from allocation.planning.plan import Demand, Move, Plan


class WaitingLists:
    """A place is what a permit is sold for: a zone, by its label, or a lot."""

    def __init__(self, zones: Zones, plan: Plan) -> None:
        self.zones, self.options, self.wishes = zones, plan.options, Wishes(zones)
        self.is_by_choice = bool(plan.placements.choice)
        pairs = zip(zones.campus.sections, zones.of_section, strict=True)
        self.place_of = [zones.label(zone) if zone else section.lot for section, zone in pairs]
        self._places, self.listed = cache(self._places_of), cache(self._listed)

    def waits_for(self, person: Person, given: str | None, section: int) -> list[str]:
        """The places that they listed above what they get, the best first."""
        if not (self.is_by_choice and person.choices):
            return []
        if given == person.permit_type and self.listed(given, person.choices[0]) == [self.place_of[section]]:
            return []
        places: list[str] = []
        for wish in self.wishes.refused(person, given, section, self.options):
            if wish.choice and person.choices[wish.choice - 1] != ANY_LOT:
                places += self._places(wish.sections)
        return list(dict.fromkeys(places))

    def _listed(self, asked: str, choice: str) -> list[str]:
        """The places that a choice stands for. A lot may be partly in a zone, so the type decides."""
        if choice == ANY_LOT:
            return []
        zone = choice not in self.zones.campus.lot_index and self.wishes.zone_by_key.get(name_key(choice))
        return self._places(tuple(self.wishes.open_to(asked, choice))) or [
            self.zones.label(zone) if zone else choice
        ]

    def moves_up(self, person: Person, given: str | None, section: int) -> bool:
        """Whether a holder leaves their permit for one that they prefer."""
        if not given or not (self.is_by_choice or given != person.held_type):
            return False
        if not (held := self.wishes.held(person)) or (given == held.permit_type and section in held.sections):
            return False
        better = better_than(self.wishes.of(person, self.is_by_choice), held)[0]
        return any(wish.permit_type == given and section in wish.sections for wish in better)

    def held_place(self, person: Person) -> str:
        return min((self.place_of[i] for i in self.zones.home_of(person)), default=person.current_lot or "")

    def _places_of(self, sections: tuple[int, ...]) -> list[str]:
        return list(dict.fromkeys(self.place_of[index] for index in sections))


def with_demand_and_moves(zones: Zones, plan: Plan) -> Plan:
    """They are kept with the plan, since most readers get it without its people."""
    people = zones.campus.people
    plan = replace(plan, has_own_priorities=any(person.priority for person in people))
    if not (plan.placements.choice or plan.options.rehouse or any(p.current_type for p in people)):
        return plan
    lists, types = WaitingLists(zones, plan), plan.placements.types_given(p.permit_type for p in people)
    firsts, mentions, waits = list[str](), list[str](), list[str]()
    moves: dict[tuple[str, str, bool], list[float]] = defaultdict(list)  # the walk of each
    for person, given, section in zip(people, types, plan.placements.section, strict=True):
        if lists.is_by_choice and person.choices:
            choices = [lists.listed(person.permit_type, choice) for choice in person.choices]
            firsts += choices[0]
            mentions += set().union(*choices)
            waits += lists.waits_for(person, given, section)
        if person.current_lot and given:
            is_up = lists.moves_up(person, given, section)
            if is_up or section not in zones.home_of(person):
                walk = zones.campus.walk(person.building, zones.campus.sections[section].lot)
                moves[lists.held_place(person), lists.place_of[section], is_up].append(walk)
    first, listed, waiting = map(Counter, (firsts, mentions, waits))
    places = sorted(listed.keys() & set(lists.place_of))
    return replace(
        plan,
        demand=tuple(Demand(place, first[place], listed[place], waiting[place]) for place in places),
        moves=tuple(Move(*key, len(walks), math.fsum(walks)) for key, walks in sorted(moves.items())),
    )
