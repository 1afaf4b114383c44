"""What-ifs: pure functions from a campus to a campus, each able to say what it does."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from allocation.planning.campus import MAX_PEOPLE, MAX_RANK, Campus, Lot, Person, Point, Section
from allocation.planning.names import name_key, natural_key, suggestion
from allocation.planning.periods import in_step
from allocation.planning.phrases import counted, listed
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
    """The lot stays on the list with no spaces, so that its holders are still holders."""

    lot: str

    def __str__(self) -> str:
        return f"Close {self.lot}"

    def apply(self, campus: Campus) -> Campus:
        lot = _lot_named(campus, self.lot)
        closed = (replace(s, spaces=0, permit_limit=None) if s.lot == lot else s for s in campus.sections)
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

    def __str__(self) -> str:
        source = Section(self.lot, self.permit_types, 0).label
        return f"Convert {counted(self.spaces, 'space')} of {source} to {self.to_type}"

    def apply(self, campus: Campus) -> Campus:
        source = _section(campus, self.lot, self.permit_types)
        if (has := source.spaces or 0) < self.spaces:
            raise PlanningError(f"{source.label} has only {counted(has, 'space')}.")
        campus = _with_spaces(campus, source, has - self.spaces)
        target = _section(campus, self.lot, (self.to_type,), source)
        return _with_spaces(campus, target, (target.spaces or 0) + self.spaces)


@dataclass(frozen=True)
class AddLot:
    """Its walks are those typed; else those of the lot `beside` it plus `farther`; else from `location`.

    Nothing is known of how it will be used, so it has the usual turnout and the campus's swing.
    """

    name: str
    permit_types: tuple[str, ...]
    spaces: int
    beside: str | None = None
    farther: float = 0.0
    location: Point | None = None
    distances: Mapping[str, float] = field(default_factory=dict)  # by building

    def __str__(self) -> str:
        place = f", beside {self.beside}" if self.beside else ""
        return f"Add {self.name} with {counted(self.spaces, 'space')} for {listed(self.permit_types)}{place}"

    def apply(self, campus: Campus) -> Campus:
        if name_key(self.name) in map(name_key, campus.lot_index):
            raise PlanningError(f"there is already a lot called {self.name}.")
        walks = np.full(len(campus.buildings), np.nan)
        if self.beside:
            walks = np.maximum(campus.walks[:, campus.lot_index[self.beside]] + self.farther, 0)
        for building, distance in self.distances.items():
            walks[campus.building_index[building]] = distance
        return replace(
            campus,
            lots=(*campus.lots, Lot(self.name, self.location)),
            sections=(*campus.sections, Section(self.name, self.permit_types, self.spaces)),
            distances=np.column_stack([campus.distances, walks]),
        )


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
        counted_anew = (
            replace(b, headcounts={name: demand.get((b.name, name), 0) for name in campus.type_by_name})
            if b.headcounts or campus.people
            else b
            for b in campus.buildings
        )
        people = _resized(campus.people, demand) if campus.people else ()
        return replace(campus, buildings=tuple(counted_anew), people=people)


@dataclass(frozen=True)
class SetShowUp:
    """With periods, its rates there are scaled in proportion."""

    permit_type: str
    show_up: float

    def __str__(self) -> str:
        return f"Set the show-up rate of {self.permit_type} to {self.show_up * 100:g}%"

    def apply(self, campus: Campus) -> Campus:
        if campus.type_by_name[self.permit_type].reserved:
            raise PlanningError(f"{self.permit_type} is reserved, and has no show-up rate.")
        return in_step(campus, {self.permit_type: self.show_up})


@dataclass(frozen=True)
class SetSwing:
    """A section with a swing of its own keeps it."""

    swing: float

    def __str__(self) -> str:
        return f"Set the campus's daily swing to {self.swing * 100:g}%"

    def apply(self, campus: Campus) -> Campus:
        return replace(campus, swing=self.swing)


def _lot_named(campus: Campus, name: str) -> str:
    if found := next((lot for lot in campus.lot_index if name_key(lot) == name_key(name)), None):
        return found
    close = suggestion(name, campus.lot_index)
    hint = f"Did you mean {close}?" if close else f"The lots are {listed(list(campus.lot_index), 8)}."
    raise PlanningError(f"there is no lot called {name}. {hint}")


def _section(campus: Campus, lot: str, permit_types: tuple[str, ...], like: Section | None = None) -> Section:
    """The section, or an empty one if the lot has none for these types.

    Turnout and swing go with the place, so new shared spaces take those of `like`, or else of the lot's largest
    shared section.
    """
    empty = Section(lot, permit_types, 0)
    shared = [s for s in campus.sections if s.lot == lot and not campus.is_reserved(s)]
    if shared and not campus.is_reserved(empty):
        model = max(
            shared, key=lambda s: (s.key == (like or empty).key, s.spaces or 0, sorted(s.permit_types))
        )
        empty = replace(empty, turnout=model.turnout, swing=model.swing)
    return next((section for section in campus.sections if section.key == empty.key), empty)


def _with_spaces(campus: Campus, section: Section, spaces: int) -> Campus:
    limit = section.permit_limit
    if limit is not None and campus.is_reserved(section):
        limit = min(limit, spaces)
    sections = {each.key: each for each in campus.sections}
    sections[section.key] = replace(section, spaces=spaces, permit_limit=limit)
    return replace(campus, sections=tuple(sections.values()))


def _resized(people: tuple[Person, ...], demand: Mapping[tuple[str, str], int]) -> tuple[Person, ...]:
    """Drop the worst-ranked people who hold no permit first, or add unranked stand-ins."""

    def claim(person: Person) -> tuple[bool, bool, int, str]:
        return (
            not person.pinned_lot,
            not person.current_lot,
            MAX_RANK + 1 if person.rank is None else person.rank,
            person.id,
        )

    room, kept = Counter(demand), set()
    for person in sorted(people, key=claim):
        if room[person.building, person.permit_type] > 0:
            room[person.building, person.permit_type] -= 1
            kept.add(person.id)
    ids = (f"extra-{number}" for number in itertools.count(1) if f"extra-{number}" not in kept)
    extras = (Person(next(ids), *group, name="Extra demand") for group in sorted(room.elements()))
    return (*(person for person in people if person.id in kept), *extras)
