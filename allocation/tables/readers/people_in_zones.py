"""Zones named in place of a person's current or pinned lot. People are stored by lot, so each is given one."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from allocation.planning.inputs.campus import NO_ZONE, Person
from allocation.planning.inputs.person_fields import PERSON_FIELDS, emptied
from allocation.planning.inputs.zone_lots import nearest, spaces_in, spread
from allocation.planning.inputs.zone_names import zones_by_key
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, suggestion
from allocation.planning.phrases import counted, people
from allocation.tables.cells.numbers import is_none
from allocation.tables.cleaning.unknown import LEAVE
from allocation.tables.problems import listed, quoted
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.references import Lookup
from allocation.tables.readers.table import Row, Table

Group = tuple[str, str, str]  # the Person field, the zone and the permit type


class ZoneName(str):
    """Stands in a person's field until `settle_zones`."""


class LotOrZoneLookup(Lookup):
    def __init__(self, table: Table) -> None:
        super().__init__(table, "lots")
        self.is_optional = True

    @cached_property
    def zones(self) -> dict[str, str]:
        return zones_by_key(Zones(self.draft.campus()))

    @cached_property
    def zone_names(self) -> list[str]:
        return list(dict.fromkeys(self.zones.values()))

    def find(self, text: str, row: Row, column: int) -> str | None:
        if (key := name_key(text)) not in self.records and key in self.zones:
            return ZoneName(self.zones[key])
        if key not in self.records and "zones" in self.draft.unreliable:
            return None
        found = super().find(text, row, column)
        return ZoneName(found) if found and name_key(found) not in self.records else found

    def known_names(self) -> list[str]:
        return [
            *super().known_names(),
            *(name for name in self.zone_names if name_key(name) not in self.records),
        ]

    def with_zones(self, column: int, lots: Sequence[str | None]) -> tuple[list[str | None], list[str]]:
        """Each row's current lot and zone. The zone stands in for a lot that is not given."""
        found = []
        for row in self.table.rows:
            text = "" if is_none(row.cells[column]) else self.table.text(row, column) or ""
            found.append(text if text in ("", NO_ZONE) else self.zones.get(name_key(text), ""))
            if text and not found[-1] and self.asks_about(text) and name_key(text) not in self.records:
                found[-1] = self.zones.get(name_key(self.as_answered(text, row, LEAVE) or ""), "")
            elif text and not found[-1] and name_key(text) not in self.unknown:
                self.unknown.add(name_key(text))
                self.table.warn(f"there is no zone called {quoted(text)}, so only the lot was read.", row)
        pairs = zip(lots, found, strict=True)
        return [lot or (ZoneName(zone) if zone not in ("", NO_ZONE) else None) for lot, zone in pairs], found

    def _unknown_message(self, text: str) -> str:
        if self.draft.problems.is_full(self.table.name) or not self.zones:
            return super()._unknown_message(text)
        zones = self.zone_names
        close = suggestion(text, [*zones, *(lot.name for lot in self.records.values())])
        advice = f"did you mean {quoted(close)}?" if close else f"the zones are {listed(zones)}."
        return (
            f"there is no lot or zone called {quoted(text)}; {advice} If it is new, add it to the lots table."
        )


def settle_zones(draft: Draft) -> None:
    """Call it once the tables are known to be sound."""
    groups: dict[Group, list[Person]] = defaultdict(list)
    for person in draft.people if any(section.permit_zone for section in draft.sections.values()) else ():
        for field, place in ("current_lot", person.current_lot), ("pinned_lot", person.pinned_lot):
            if isinstance(place, ZoneName):
                groups[
                    field, str(place), person.held_type if field == "current_lot" else person.permit_type
                ].append(person)
    if not groups:
        return
    zones, before = Zones(draft.campus()), {person.id: person for person in draft.base.people}
    held = Counter((p.held_type, p.current_lot) for p in draft.people if type(p.current_lot) is str)
    changes: dict[str, dict[str, Any]] = defaultdict(dict)
    for group in sorted(groups):
        for code, lot in _lots_of(zones, group, groups[group], before, held).items():
            changes[code][group[0]] = lot
            if group[0] == "current_lot":
                changes[code]["current_zone"] = zones.to_remember(group[2], lot or "", group[1])
            if lot is None:
                changes[code] |= emptied(PERSON_FIELDS[group[0]])
    draft.people = tuple(p._replace(**changes[p.id]) if p.id in changes else p for p in draft.people)
    _warn(draft, zones, groups)


def _lots_of(
    zones: Zones,
    group: Group,
    members: list[Person],
    before: Mapping[str, Person],
    held: Counter[tuple[str, str]],
) -> Mapping[str, str | None]:
    field, zone, permit_type = group
    if not (spaces := spaces_in(zones, zone, permit_type)):
        return dict.fromkeys(person.id for person in members)
    earlier = {p.id: getattr(before[p.id], field) for p in members if p.id in before}
    staying = {code: lot for code, lot in earlier.items() if lot in spaces}
    others = [person for person in members if person.id not in staying]
    if field == "pinned_lot" or not others:
        return staying | {person.id: nearest(zones.campus, person, spaces) for person in others}
    there = Counter(staying.values()) + Counter({lot: held[permit_type, lot] for lot in spaces})
    return staying | spread(zones.campus, others, spaces, there)


def _warn(draft: Draft, zones: Zones, groups: Mapping[Group, list[Person]]) -> None:
    settled: Counter[str] = Counter()
    for (field, zone, permit_type), members in sorted(groups.items()):
        if spaces_in(zones, zone, permit_type):
            settled[field] += len(members)
        else:
            draft.warnings.append(
                f"people: the zone {quoted(zone)} has no spaces for {quoted(permit_type)} permits, so {field} "
                f"was left empty for {people(len(members))}: {listed(sorted(p.id for p in members))}."
            )
    ways = {
        "current_lot": f"{counted(settled['current_lot'], 'holder')} spread over its lots by their spaces",
        "pinned_lot": f"{counted(settled['pinned_lot'], 'pin')} put in its nearest lot",
    }
    if told := [way for field, way in ways.items() if settled[field]]:
        draft.warnings.append(
            f"people: where a zone was named, each person was given one of its lots ({'; '.join(told)}). "
            "Anybody already in a lot of that zone stayed there. Their permit is valid in the whole zone."
        )
