"""What-ifs: pure functions from a campus to a campus, each able to say what it does.

Sections are only changed in place or added at the end, since reports line them up by index.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from allocation.planning.inputs.campus import (
    MAX_PEOPLE,
    MAX_RANK,
    NO_BUILDING,
    Campus,
    Lot,
    Person,
    Point,
    Section,
)
from allocation.planning.inputs.kinds import kind_of
from allocation.planning.inputs.periods import in_step
from allocation.planning.inputs.readiness import missing_distances
from allocation.planning.inputs.zone_names import zones_by_key
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, natural_key, suggestion
from allocation.planning.phrases import amount, counted, listed
from allocation.planning.plan import PlanningError
from allocation.planning.rounding import largest_remainder


class Change(Protocol):
    """Its `str` says what it does."""

    def apply(self, campus: Campus) -> Campus: ...


def apply_changes(campus: Campus, changes: Iterable[Change]) -> Campus:
    for change in changes:
        try:
            campus = change.apply(campus)
        except PlanningError as error:
            raise PlanningError(*(f"“{change}” cannot be done: {cause}" for cause in error.causes)) from error
    return campus


@dataclass(frozen=True)
class CloseLot:
    """The lot stays on the list with no spaces, so that its holders are still holders.

    A name that no lot has may be a zone's, which closes that zone's sections.
    """

    lot: str
    is_zone: bool = False  # the name is a zone's, even if a lot has it too

    def __str__(self) -> str:
        return f"Close {'the zone ' * self.is_zone}{self.lot}"

    def apply(self, campus: Campus) -> Campus:
        named = _sections_of_zone(campus, self.lot) if self.is_zone else _sections_named(campus, self.lot)
        closed = (
            replace(s, spaces=0, permit_limit=None) if index in named else s
            for index, s in enumerate(campus.sections)
        )
        return replace(campus, sections=tuple(closed))


@dataclass(frozen=True)
class SetSpaces:
    lot: str
    permit_types: tuple[str, ...]
    spaces: int

    def __str__(self) -> str:
        return f"Give {Section(self.lot, self.permit_types, 0).label} {counted(self.spaces, 'space')}"

    def apply(self, campus: Campus) -> Campus:
        return _with_spaces(campus, _section(campus, self.lot, self.permit_types), self.spaces)


@dataclass(frozen=True)
class ConvertSpaces:
    lot: str
    permit_types: tuple[str, ...]
    to_type: str
    spaces: int
    shared_with: tuple[str, ...] = ()  # the other types on the new sign
    permit_zone: str | None = None  # of a section that this opens. By default it goes with the place

    @property
    def to_types(self) -> tuple[str, ...]:
        return self.to_type, *self.shared_with

    def __str__(self) -> str:
        source = Section(self.lot, self.permit_types, 0).label
        zone = f", in the zone {self.permit_zone}" if self.permit_zone else ""
        return f"Convert {counted(self.spaces, 'space')} of {source} to {' + '.join(self.to_types)}{zone}"

    def apply(self, campus: Campus) -> Campus:
        source = _section(campus, self.lot, self.permit_types)
        if (has := source.spaces or 0) < self.spaces:
            raise PlanningError(f"{source.label} has only {counted(has, 'space')}.")
        campus = _with_spaces(campus, source, has - self.spaces)
        target = _section(campus, self.lot, self.to_types, source)
        if self.permit_zone is not None and not target.spaces:
            target = replace(target, permit_zone=self.permit_zone)
        return _with_spaces(campus, target, (target.spaces or 0) + self.spaces)


@dataclass(frozen=True)
class AddLot:
    """Its walks are those typed; else those of the lot `beside` it plus `farther`; else from `location`.

    Without a shuttle of its own, it shares that of the lot beside it.
    Nothing is known of how it will be used, so it has the usual turnout and the campus's swing.
    """

    name: str
    permit_types: tuple[str, ...]
    spaces: int
    beside: str | None = None
    farther: float = 0.0
    location: Point | None = None
    distances: Mapping[str, float] = field(default_factory=dict)  # by building
    permit_zone: str = ""
    shuttle_minutes: float | None = None

    def __str__(self) -> str:
        place = f", beside {self.beside}" if self.beside else ""
        place += f", in the zone {self.permit_zone}" if self.permit_zone else ""
        place += f", with a shuttle of {_minutes(self.shuttle_minutes)}" if self.shuttle_minutes else ""
        return f"Add {self.name} with {counted(self.spaces, 'space')} for {listed(self.permit_types)}{place}"

    def apply(self, campus: Campus) -> Campus:
        if name_key(self.name) in map(name_key, campus.lot_index):
            raise PlanningError(f"there is already a lot called {self.name}.")
        zone = self.permit_zone and _zone_named(Zones(campus), self.permit_zone)
        if zone is None:
            raise PlanningError(f"there is no zone called {self.permit_zone}.")
        walks, shuttle = np.full(len(campus.buildings), np.nan), self.shuttle_minutes
        if self.beside:
            walks = np.maximum(campus.on_foot[:, campus.lot_index[self.beside]] + self.farther, 0)
            shuttle = shuttle or campus.lots[campus.lot_index[self.beside]].shuttle_minutes
        for building, distance in self.distances.items():
            walks[campus.building_index[building]] = distance
        campus = replace(
            campus,
            lots=(*campus.lots, Lot(self.name, self.location, shuttle)),
            distances=np.column_stack([campus.distances, walks]),
        )
        if self.name in (zones := Zones(campus)).sections:  # a choice of that name would now mean the lot
            label = {self.name: zones.label(self.name)}
            people = (p._replace(choices=tuple(label.get(c, c) for c in p.choices)) for p in campus.people)
            campus = replace(campus, people=tuple(people))
        return _with_spaces(campus, Section(self.name, self.permit_types, 0, permit_zone=zone), self.spaces)


@dataclass(frozen=True)
class ScaleDemand:
    """Each type's total is rounded once and shared out, so that many small buildings still grow."""

    percent: float
    permit_type: str | None = None
    building: str | None = None

    def __str__(self) -> str:
        which = f" for {self.permit_type} permits" if self.permit_type else ""
        where = f" in {self.building}" if self.building else ""
        return f"{'Raise' if self.percent >= 0 else 'Lower'} demand{which}{where} by {abs(self.percent):g}%"

    def apply(self, campus: Campus) -> Campus:
        demand, factor = dict(campus.demand), 1 + self.percent / 100
        for name in [self.permit_type] if self.permit_type else campus.type_by_name:
            buildings = [b for b, t in demand if t == name and self.building in (None, b)]
            shares = {(b, name): demand[b, name] * factor for b in sorted(buildings, key=natural_key)}
            demand |= largest_remainder(shares, round(sum(shares.values())))
        if sum(demand.values()) > MAX_PEOPLE:
            raise PlanningError(f"a campus can hold {MAX_PEOPLE:,} people at most.")
        types = [each.name for each in campus.permit_types if not each.set_aside]
        counted_anew = (
            replace(b, headcounts={**b.headcounts, **{name: demand.get((b.name, name), 0) for name in types}})
            if b.headcounts or campus.people
            else b
            for b in campus.buildings
        )
        wanted = (
            replace(t, wanted=demand.get((NO_BUILDING, t.name), t.wanted)) if t.wanted else t
            for t in campus.permit_types
        )
        people = _resized(campus, demand) if campus.people else ()
        return replace(campus, permit_types=tuple(wanted), buildings=tuple(counted_anew), people=people)


@dataclass(frozen=True)
class SetShowUp:
    """With periods, its rates there are scaled in proportion."""

    permit_type: str
    show_up: float

    def __str__(self) -> str:
        return f"Set the show-up rate of {self.permit_type} to {self.show_up * 100:g}%"

    def apply(self, campus: Campus) -> Campus:
        if (kind := kind_of(campus.type_by_name[self.permit_type])) != "shared":
            raise PlanningError(f"{self.permit_type} is {kind}, and has no show-up rate.")
        return in_step(campus, {self.permit_type: self.show_up})


@dataclass(frozen=True)
class SetSwing:
    """A section with a swing of its own keeps it."""

    swing: float

    def __str__(self) -> str:
        return f"Set the campus's daily swing to {self.swing * 100:g}%"

    def apply(self, campus: Campus) -> Campus:
        return replace(campus, swing=self.swing)


@dataclass(frozen=True)
class SetShuttle:
    lot: str
    minutes: float | None = None  # None stops it

    def __str__(self) -> str:
        if self.minutes is None:
            return f"Stop the shuttle of {self.lot}"
        return f"Give {self.lot} a shuttle of {_minutes(self.minutes)}"

    def apply(self, campus: Campus) -> Campus:
        index, lots = campus.lot_index[self.lot], list(campus.lots)
        lots[index] = replace(lots[index], shuttle_minutes=self.minutes)
        campus = replace(campus, lots=tuple(lots))
        if missing_distances(campus)[:, index].any():
            raise PlanningError(
                f"some walks to {self.lot} are not known. Fill in its distances, or place it on the map."
            )
        return campus


SETS_A_PRICE = "Set the price of"  # a stored run has its changes only as words


@dataclass(frozen=True)
class SetPrice:
    """Demand stays as it is."""

    permit_type: str
    price: float
    currency: str = ""

    def __str__(self) -> str:
        return f"{SETS_A_PRICE} {self.permit_type} to {amount(self.price, self.currency)}"

    def apply(self, campus: Campus) -> Campus:
        return _with_type(campus, self.permit_type, price=self.price)


@dataclass(frozen=True)
class SetPriority:
    """People with a priority of their own keep it."""

    permit_type: str
    priority: int

    def __str__(self) -> str:
        return f"Set the priority of {self.permit_type} to {self.priority}"

    def apply(self, campus: Campus) -> Campus:
        return _with_type(campus, self.permit_type, priority=self.priority)


def _with_type(campus: Campus, name: str, **values: Any) -> Campus:
    types = (replace(t, **values) if t.name == name else t for t in campus.permit_types)
    return replace(campus, permit_types=tuple(types))


def _minutes(minutes: float) -> str:
    return f"{minutes:g} minute{'s' * (minutes != 1)}"


def _sections_named(campus: Campus, name: str) -> set[int]:
    if lot := next((lot for lot in campus.lot_index if name_key(lot) == name_key(name)), None):
        return {index for index, section in enumerate(campus.sections) if section.lot == lot}
    zones = Zones(campus)
    if zone := _zone_named(zones, name):
        return set(zones.sections[zone])
    hint = f"The lots are {listed(list(campus.lot_index), 8)}."
    hint += f" The zones are {listed(zones.names, 8)}." if zones else ""
    if close := suggestion(name, [*zones.names, *campus.lot_index]):
        hint = f"Did you mean {close}?"
    raise PlanningError(f"there is no {'lot or zone' if zones else 'lot'} called {name}. {hint}")


def _sections_of_zone(campus: Campus, name: str) -> set[int]:
    zones = Zones(campus)
    if not (zone := _zone_named(zones, name)):
        raise PlanningError(f"there is no zone called {name}.")
    return set(zones.sections[zone])


def _zone_named(zones: Zones, name: str) -> str | None:
    return zones_by_key(zones).get(name_key(name))


def _section(campus: Campus, lot: str, permit_types: tuple[str, ...], like: Section | None = None) -> Section:
    """The section, or an empty one if the lot has none for these types.

    Turnout, swing and zone go with the place, so new spaces take those of `like` if it is of their kind, or else of
    the lot's largest section that is. Failing that, shared spaces take the zone of `like`.
    """
    empty = Section(lot, permit_types, 0)
    alike = [s for s in campus.sections if s.lot == lot and _kind(campus, s) == _kind(campus, empty)]
    if alike:
        model = max(
            alike, key=lambda s: (s.key == (like or empty).key, s.spaces or 0, sorted(s.permit_types))
        )
        empty = replace(empty, turnout=model.turnout, swing=model.swing, permit_zone=model.permit_zone)
    elif like and not campus.is_reserved(empty):
        empty = replace(empty, permit_zone=like.permit_zone)
    return next((section for section in campus.sections if section.key == empty.key), empty)


def _kind(campus: Campus, section: Section) -> tuple[bool, bool]:
    return campus.is_reserved(section), campus.is_set_aside(section)


def _limit_in_zone(campus: Campus, section: Section, spaces: int) -> int | None:
    """A zone's limits are all typed or none is, so spaces that join typed ones get as many permits a space."""
    for joint in Zones(campus).joint_sections if section.permit_zone else ():
        whole = joint.section
        is_joined = name_key(whole.permit_zone) == name_key(section.permit_zone)
        if is_joined and whole.spaces and set(campus.users_of(whole)) == set(campus.users_of(section)):
            return None if whole.permit_limit is None else whole.permit_limit * spaces // whole.spaces
    return None


def _with_spaces(campus: Campus, section: Section, spaces: int) -> Campus:
    limit = section.permit_limit
    if limit is None and not section.spaces:
        limit = _limit_in_zone(campus, section, spaces)
    if limit is not None and campus.is_reserved(section):
        limit = min(limit, spaces)
    sections = {each.key: each for each in campus.sections}
    sections[section.key] = replace(section, spaces=spaces, permit_limit=limit)
    return replace(campus, sections=tuple(sections.values()))


def _resized(campus: Campus, demand: Mapping[tuple[str, str], int]) -> tuple[Person, ...]:
    """Drop the last in the queue who hold no permit first, or add unranked stand-ins."""
    people = campus.people

    def claim(person: Person) -> tuple[bool, bool, int, int, str]:
        return (
            not person.pinned_lot,
            not person.current_lot,
            campus.priority_of(person),
            MAX_RANK + 1 if person.rank is None else person.rank,
            person.id,
        )

    room, kept = Counter(demand), set()
    for person in sorted(people, key=claim):
        if room[person.building, person.permit_type] > 0:
            room[person.building, person.permit_type] -= 1
            kept.add(person.id)
    ids = (f"extra-{number}" for number in itertools.count(1) if f"extra-{number}" not in kept)
    extras = (
        Person(next(ids), p.building, p.permit_type, "Extra demand", choices=p.choices, priority=p.priority)
        for p in _samples(people, +room)
    )
    return (*(person for person in people if person.id in kept), *extras)


def _samples(people: Iterable[Person], counts: Mapping[tuple[str, str], int]) -> Iterator[Person]:
    """So many of each building and type, at even steps through their priorities and choices, to keep the mix."""
    groups: dict[tuple[str, str], list[Person]] = defaultdict(list)
    for person in people:
        groups[person.building, person.permit_type].append(person)
    for key, count in sorted(counts.items()):
        group = sorted(groups[key], key=lambda person: (person.priority or 0, person.choices))
        yield from (group[(2 * step + 1) * len(group) // (2 * count)] for step in range(count))
