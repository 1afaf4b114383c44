"""Each person's options, the best first: each choice in turn, with the type asked for and then with each fallback."""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from allocation.planning.inputs.campus import ANY_LOT, FORBIDDEN, Person
from allocation.planning.inputs.zone_names import zones_by_key
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.planning.plan import Options
from allocation.planning.solver.network import section_order

# A type and its fallbacks, each with the lots that are out of reach.
Chain = tuple[tuple[str, frozenset[str]], ...]


class Wish(NamedTuple):
    """One option: a permit of one type for a lot, for a zone, or for anywhere."""

    permit_type: str
    sections: tuple[int, ...]  # that would meet it and are within reach, those of `lot` first
    lot: str = ""  # that was named. In a zone it is only the suggestion
    choice: int | None = None  # its place among their choices, from 1
    is_held: bool = False  # it is the permit that they have


class Wishes:
    """Options that the rules forbid, or that have no spaces for the type, are left out."""

    def __init__(self, zones: Zones) -> None:
        self.zones, self.campus = zones, zones.campus
        self.order = section_order(self.campus)
        self.zone_by_key = zones_by_key(zones)
        # A long queue asks the same few things again and again.
        self._sections, self._wish = cache(self._sections_of), cache(self._wish_of)
        self._chain, self._reach = cache(self._chain_of), cache(self._reach_of)

    def of(self, person: Person, by_choice: bool = True) -> list[Wish]:
        """A pin comes before every choice. Somebody with no choices takes any lot."""
        reach, choices = self._reach(person.building, person.permit_type), person.choices if by_choice else ()
        wishes = list(self._chain(reach, person.pinned_lot, None)) if person.pinned_lot else []
        for number, place in enumerate(choices, 1):
            wishes += self._chain(reach, place, number)
        return wishes if choices else [*wishes, *self._chain(reach, None, None)]

    def refused(self, person: Person, given: str | None, section: int, options: Options) -> list[Wish]:
        """The options that they would rather have than what a plan gives them. They are on these waiting lists."""
        wishes, held = self.of(person, options.by_choice), self.held(person) if options.keep_current else None
        has = (
            held
            if held and held.permit_type == given and section in held.sections
            else Wish(given or "", (section,))
        )
        return better_than(wishes, has)[0]

    def open_to(self, asked: str, place: str) -> list[int]:
        """The sections of a choice that accept a type or its fallbacks, however far away."""
        return [i for name in (asked, *self.campus.fallbacks[asked]) for i in self._sections(name, place, "")]

    def held(self, person: Person) -> Wish | None:
        """Staying where they are. None if they hold nothing that is open and allowed."""
        if not person.current_lot:
            return None
        name, too_far = self._reach(person.building, person.held_type)[0]
        wish = self._wish(name, person.current_lot, None, too_far, person.current_zone)
        return wish and wish._replace(is_held=True)

    def _reach_of(self, building: str, asked: str) -> Chain:
        return tuple(
            (name, self._out_of_reach(building, name)) for name in (asked, *self.campus.fallbacks[asked])
        )

    def _chain_of(self, reach: Chain, place: str | None, number: int | None) -> tuple[Wish, ...]:
        return tuple(filter(None, (self._wish(name, place, number, too_far) for name, too_far in reach)))

    def _wish_of(
        self, name: str, place: str | None, number: int | None, too_far: frozenset[str], zone: str = ""
    ) -> Wish | None:
        lot = place if place and place in self.campus.lot_index else ""
        sections = tuple(
            i for i in self._sections(name, place, zone) if self.campus.sections[i].lot not in too_far
        )
        return Wish(name, sections, lot, number) if sections and not (number and lot in too_far) else None

    def _sections_of(self, name: str, place: str | None, zone: str) -> list[int]:
        """Within a lot, the spaces that fewest other types may use come first."""
        campus = self.campus
        among: Collection[int] = self.order
        if place in campus.lot_index:
            among = self.zones.home(name, place, zone)
        elif place and name_key(place) in self.zone_by_key:
            among = self.zones.sections[self.zone_by_key[name_key(place)]]
        elif place and place != ANY_LOT:
            return []
        own = set(among)
        found = [i for i in self.order if i in own and name in campus.users_of(campus.sections[i])]
        return sorted(
            found, key=lambda i: (campus.sections[i].lot != place, len(campus.users_of(campus.sections[i])))
        )

    def _out_of_reach(self, building: str, name: str) -> frozenset[str]:
        campus, longest = self.campus, self.campus.type_by_name[name].max_walk
        walks = campus.origin_walks[campus.origin_index[building]]
        is_out = (walks == FORBIDDEN) | (walks > (FORBIDDEN if longest is None else longest))
        return frozenset(campus.lots[index].name for index in is_out.nonzero()[0].tolist())


def better_than(wishes: list[Wish], has: Wish) -> tuple[list[Wish], Wish | None]:
    """Those before the first that this permit meets, and that one. A place that is not listed counts as the worst."""
    for number, wish in enumerate(wishes):
        if wish.permit_type == has.permit_type and not set(has.sections).isdisjoint(wish.sections):
            return wishes[:number], wish
    return wishes, None
