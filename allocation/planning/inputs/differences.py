"""What differs between two campuses. Records are matched by name, in any order."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from allocation.planning.inputs.campus import (
    FORBIDDEN,
    METRES_PER_UNIT,
    Building,
    Campus,
    Lot,
    Period,
    PermitType,
    Person,
    Point,
    Section,
    cells_at,
)
from allocation.planning.inputs.fields import CAMPUS_FIELDS, LOT_FIELDS, SECTION_FIELDS, TYPE_FIELDS
from allocation.planning.inputs.periods import rate_texts, when_texts
from allocation.planning.names import name_key
from allocation.planning.phrases import counted, exact, listed

Item = TypeVar("Item")
Fields = dict[str, str]

NOUNS = {
    "Settings": ("setting", "settings"),
    "Permit types": ("permit type", "permit types"),
    "Periods": ("period", "periods"),
    "Lots": ("lot", "lots"),
    "Sections": ("section", "sections"),
    "Buildings": ("building", "buildings"),
    "Distances": ("distance", "distances"),
    "Routes": ("routed distance", "routed distances"),
    "What-ifs": ("what-if", "what-ifs"),
    "Access": ("colleague", "colleagues"),
    "People": ("person", "people"),
    "Permits out": ("row of permits out", "rows of permits out"),
}


class Difference(NamedTuple):
    table: str
    action: str  # added, changed or removed
    subject: str
    field: str  # empty where a whole record came or went
    before: str
    after: str


@dataclass
class Differences:
    """Every difference is counted, and the first `most` of each table are listed."""

    most: int
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # of records, by table and action
    listed: list[Difference] = field(default_factory=list)
    unlisted: int = 0
    _shown: Counter[str] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return any(self.counts.values())

    def summary(self) -> list[str]:
        return [
            f"{counted(count, *NOUNS[table])} {action}"
            for table in NOUNS
            for action in ("added", "changed", "removed")
            if (count := self.counts[table, action])
        ]

    def __str__(self) -> str:
        return listed(self.summary(), 20) or "nothing"

    def note(self, table: str, subject: str, before: Fields | None, after: Fields | None) -> None:
        if before is None or after is None:
            action = "added" if before is None else "removed"
            rows = [Difference(table, action, subject, "", _joined(before), _joined(after))]
        else:
            action = "changed"
            pairs = {name: (before.get(name, ""), after.get(name, "")) for name in before | after}
            rows = [
                Difference(table, action, subject, name, *pair)
                for name, pair in pairs.items()
                if pair[0] != pair[1]
            ]
        self.counts[table, action] += bool(rows)
        room = self.room(table)
        self.listed += rows[:room]
        self._shown[table] += len(rows[:room])
        self.unlisted += len(rows[room:])

    def room(self, table: str) -> int:
        return self.most - self._shown[table]


def differences(before: Campus, after: Campus, most: int = 200) -> Differences:
    """The campus's name and notes are no inputs of a plan, and are left out."""
    found = Differences(most)
    for setting in CAMPUS_FIELDS:
        texts = (setting.text(getattr(campus, setting.name)) for campus in (before, after))
        found.note("Settings", setting.label, *({"value": text} for text in texts))
    _compare(found, "Permit types", before.permit_types, after.permit_types, lambda t: t.name, type_fields)
    _compare(found, "Periods", before.periods, after.periods, lambda p: p.name, period_fields)
    _compare(found, "Lots", before.lots, after.lots, lambda lot: lot.name, _lot_fields)
    _compare(found, "Sections", before.sections, after.sections, section_name, SECTION_FIELDS.texts)
    _compare(found, "Buildings", before.buildings, after.buildings, lambda b: b.name, _building_fields)
    _compare_distances(found, before, after)
    if before.people != after.people:
        same = set(before.people) & set(after.people)
        old, new = ([person for person in campus.people if person not in same] for campus in (before, after))
        _compare(found, "People", old, new, lambda person: person.id, person_fields)
    return found


def cleared(before: Campus, after: Campus) -> list[str]:
    """What records that stay would lose, which an empty column in a file does all too quietly."""
    people = {person.id: person for person in after.people}
    pairs = [(old, people[old.id]) for old in before.people if old.id in people]
    places = [
        (old.location, new[index[old.name]].location)
        for olds, new, index in (
            (before.lots, after.lots, after.lot_index),
            (before.buildings, after.buildings, after.building_index),
        )
        for old in olds
        if old.name in index
    ]
    periods = {period.name: period for period in after.periods}
    shared = {each.name for each in after.permit_types if not each.reserved}
    sections = {section.key: section for section in after.sections}
    types = [(old, new) for old in before.permit_types if (new := after.type_by_name.get(old.name))]
    losses = {
        "current lot": sum(bool(old.current_lot and not new.current_lot) for old, new in pairs),
        "pin": sum(bool(old.pinned_lot and not new.pinned_lot) for old, new in pairs),
        "rank": sum(old.rank is not None and new.rank is None for old, new in pairs),
        "map position": sum(bool(old and not new) for old, new in places),
        "permit zone": sum(
            bool(old.permit_zone and not sections.get(old.key, old).permit_zone) for old in before.sections
        ),
        "shuttle": sum(
            old.shuttle_minutes is not None and after.lots[after.lot_index[old.name]].shuttle_minutes is None
            for old in before.lots
            if old.name in after.lot_index
        ),
        "price": sum(old.price is not None and new.price is None for old, new in types),
        "“also uses” link": sum(
            len(after.type_by_name.keys() & set(old.also_uses) - set(new.also_uses)) for old, new in types
        ),
        "period rate": sum(
            len(shared & old.rates.keys() - periods[old.name].rates.keys())
            for old in before.periods
            if old.name in periods
        ),
    }
    return [counted(count, noun) for noun, count in losses.items() if count]


def type_fields(permit_type: PermitType) -> Fields:
    return TYPE_FIELDS.texts(permit_type) | {"also uses": ", ".join(permit_type.also_uses)}


def period_fields(period: Period) -> Fields:
    return when_texts(period) | {f"{name} rate": text for name, text in sorted(rate_texts(period).items())}


def person_fields(person: Person) -> Fields:
    labels = "name", "email", "building", "permit type", "rank", "current lot", "pinned lot", "pin reason"
    values = (getattr(person, label.replace(" ", "_")) for label in labels)
    fields = {label: "" if value is None else str(value) for label, value in zip(labels, values, strict=True)}
    return fields | ({"current zone": person.current_zone} if person.current_zone else {})


def point_text(point: Point | None) -> str:
    return ", ".join(map(exact, point or ()))


def distance_text(length: float) -> str:
    return "" if np.isnan(length) else "x" if length == FORBIDDEN else exact(length)


def _place_fields(place: Lot | Building) -> Fields:
    return {"coordinates": point_text(place.location)}


def _lot_fields(lot: Lot) -> Fields:
    return _place_fields(lot) | LOT_FIELDS.texts(lot)


def _building_fields(building: Building) -> Fields:
    headcounts = {f"{name} headcount": str(count) for name, count in building.headcounts.items()}
    return headcounts | _place_fields(building)


def section_name(section: Section) -> str:
    return Section(section.lot, tuple(sorted(section.permit_types, key=name_key)), 0).label


def _compare(
    found: Differences,
    table: str,
    before: Iterable[Item],
    after: Iterable[Item],
    name: Callable[[Item], str],
    fields: Callable[[Item], Fields],
) -> None:
    old = {name_key(name(item)): item for item in before}
    for item in after:
        earlier = old.pop(name_key(name(item)), None)
        if earlier is None:
            found.note(table, name(item), None, fields(item) if found.room(table) else {})
        elif earlier != item:
            spelt = ({"spelling": name(each)} | fields(each) for each in (earlier, item))
            found.note(table, name(item), *spelt)
    for item in old.values():
        found.note(table, name(item), fields(item) if found.room(table) else {}, None)


def _compare_distances(found: Differences, before: Campus, after: Campus) -> None:
    """A place that was removed takes its distances with it, which needs no listing."""
    rows = _matches(before.building_index, after.building_index)
    columns = _matches(before.lot_index, after.lot_index)
    old, new = cells_at(before.distances, rows, columns), after.distances
    old_routes = cells_at(before.routed * METRES_PER_UNIT[before.unit], rows, columns)
    same_route = np.isclose(old_routes, after.routed * METRES_PER_UNIT[after.unit], equal_nan=True)
    for action, cells in ("added", np.isnan(old_routes)), ("changed", ~np.isnan(old_routes)):
        found.counts["Routes", action] = int((cells & ~same_route & np.isnan(new)).sum())
    had, has = ~np.isnan(old), ~np.isnan(new)
    for action, cells in (
        ("changed", had & has & (old != new)),
        ("removed", had & ~has),
        ("added", has & ~had),
    ):
        where = np.argwhere(cells)
        shown = where[: found.room("Distances")].tolist()
        for row, column in shown:
            texts = (distance_text(matrix[row, column]) for matrix in (old, new))
            pair = f"{after.buildings[row].name} to {after.lots[column].name}"
            found.note("Distances", pair, *({"walk": text} if text else None for text in texts))
        found.counts["Distances", action] += len(where) - len(shown)
        found.unlisted += len(where) - len(shown)


def _matches(before: Mapping[str, int], after: Iterable[str]) -> np.ndarray:
    by_key = {name_key(name): index for name, index in before.items()}
    return np.array([by_key.get(name_key(name), -1) for name in after], dtype=int)


def _joined(fields: Fields | None) -> str:
    return ", ".join(f"{name} {value}" for name, value in (fields or {}).items() if value)
