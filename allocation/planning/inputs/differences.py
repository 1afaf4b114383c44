"""What differs between two campuses. Records are matched by name, in any order."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from allocation.planning.inputs.campus import (
    FORBIDDEN,
    METRES_PER_UNIT,
    NO_BUILDING,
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
from allocation.planning.inputs.fields import (
    BUILDING_FIELDS,
    CAMPUS_FIELDS,
    LOT_FIELDS,
    SECTION_FIELDS,
    TYPE_FIELDS,
)
from allocation.planning.inputs.kept_columns import KEPT, kept_values
from allocation.planning.inputs.periods import rate_texts, when_texts
from allocation.planning.inputs.person_fields import AS_SHOWN, PERSON_FIELDS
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

    def tally(self) -> dict[str, dict[str, int]]:
        """For programs, such as {"permit_types": {"added": 2}}."""
        tally: dict[str, dict[str, int]] = {}
        for (table, action), count in (+self.counts).items():
            tally.setdefault(table.lower().replace(" ", "_"), {})[action] = count
        return tally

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
    """The campus's name and notes are left out, since no plan depends on them."""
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
    """The values that remaining records would lose, such as "3 pins". An empty column in a file clears them quietly."""
    people = _in_both(before.people, after.people, "id")
    lots, types = _in_both(before.lots, after.lots), _in_both(before.permit_types, after.permit_types)
    places = [*lots, *_in_both(before.buildings, after.buildings)]
    shared = {each.name for each in after.permit_types if not each.reserved}
    losses = {
        **dict(sorted((each.loss, _emptied(people, each.name)) for each in PERSON_FIELDS if each.loss)),
        PERSON_FIELDS[KEPT].loss: sum(  # each value, where the others count people
            len(kept_values(old.kept_columns).keys() - kept_values(new.kept_columns).keys())
            for old, new in people
            if old.kept_columns != new.kept_columns
        ),
        "map position": _emptied(places, "location"),
        "permit zone": _emptied(_in_both(before.sections, after.sections, "key"), "permit_zone"),
        "building code": _emptied(_in_both(before.buildings, after.buildings), "code"),
        "shuttle": _emptied(lots, "shuttle_minutes"),
        "price": _emptied(types, "price"),
        "wanted headcount": _emptied(types, "wanted"),
        "fallback": _emptied(types, "fallback"),
        "“also uses” link": sum(
            len(after.type_by_name.keys() & set(old.also_uses) - set(new.also_uses)) for old, new in types
        ),
        "period rate": sum(
            len(shared & old.rates.keys() - new.rates.keys())
            for old, new in _in_both(before.periods, after.periods)
        ),
    }
    return [counted(count, noun) for noun, count in losses.items() if count]


def _in_both(before: Iterable[Item], after: Iterable[Item], key: str = "name") -> list[tuple[Item, Item]]:
    """Each remaining record, before and after."""
    new = {getattr(item, key): item for item in after}
    return [(old, new[getattr(old, key)]) for old in before if getattr(old, key) in new]


def _emptied(pairs: Iterable[tuple[Any, Any]], name: str) -> int:
    empty = None, "", (), NO_BUILDING  # but not 0, which is a rank or a price
    return sum(getattr(new, name) in empty and getattr(old, name) not in empty for old, new in pairs)


def type_fields(permit_type: PermitType) -> Fields:
    links = {"also uses": ", ".join(permit_type.also_uses), "fallback": permit_type.fallback or ""}
    return TYPE_FIELDS.texts(permit_type) | links


def period_fields(period: Period) -> Fields:
    return when_texts(period) | {f"{name} rate": text for name, text in sorted(rate_texts(period).items())}


def person_fields(person: Person) -> Fields:
    """Without the ID, which is the subject of a difference."""
    shown = (each for each in AS_SHOWN if not each.rare or each.of(person) != each.default)
    return {each.name.replace("_", " "): each.text(each.of(person)) for each in shown if each.name != "id"}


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
    return headcounts | _place_fields(building) | BUILDING_FIELDS.texts(building)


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
