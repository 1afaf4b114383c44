"""Zones: sections that are sold under one permit."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from allocation.planning.inputs.campus import NO_ZONE, Campus, Person, Section
from allocation.planning.names import name_key, natural_key

Holding = tuple[str, str]  # a lot, and perhaps one of its zones


class JointSection(NamedTuple):
    """Spaces with one limit and one risk: a zone's sections for the same types, or a section in no zone."""

    section: Section  # their spaces as one; a zone's has the zone's name for a lot
    members: tuple[int, ...]  # indexes of the campus's sections, in the order of their names

    def holders(self, by_section: Sequence[Mapping[str, int]]) -> Counter[str]:
        total: Counter[str] = Counter()
        for index in self.members:
            total.update(by_section[index])
        return total


class Zones:
    """Zone names are compared as other names are. Set-aside spaces are in no zone."""

    def __init__(self, campus: Campus) -> None:
        self.campus = campus
        order = sorted(
            range(len(campus.sections)), key=lambda index: section_sort_key(campus.sections[index])
        )
        spelling: dict[str, str] = {}
        self.of_section = [""] * len(order)  # the name of its zone
        self.sections: dict[str, list[int]] = defaultdict(list)  # by zone, closed ones too
        self._in_lot: dict[str, list[int]] = defaultdict(list)
        members: dict[object, list[int]] = defaultdict(list)
        for index in order:
            section = campus.sections[index]
            self._in_lot[section.lot].append(index)
            zone = ""
            if section.permit_zone and not campus.is_set_aside(section):
                zone = spelling.setdefault(name_key(section.permit_zone), section.permit_zone)
                self.of_section[index] = zone
                self.sections[zone].append(index)
            is_joint = zone and section.spaces
            members[(zone, frozenset(campus.users_of(section))) if is_joint else index].append(index)
        self.joint_sections = [JointSection(self._as_one(each), tuple(each)) for each in members.values()]
        self.joint_of = {index: joint for joint in self.joint_sections for index in joint.members}
        self._homes: dict[tuple[str, str, str], frozenset[int]] = {}
        self._stand_ins: dict[str, dict[frozenset[int], Holding]] = {}

    def __bool__(self) -> bool:
        return bool(self.sections)

    @property
    def names(self) -> list[str]:
        return sorted(self.sections, key=natural_key)

    def lots(self, zone: str) -> list[str]:
        return list(dict.fromkeys(self.campus.sections[index].lot for index in self.sections[zone]))

    def place(self, section: int) -> str:
        """What its permits are sold for: its zone, or else its lot."""
        return self.of_section[section] or self.campus.sections[section].lot

    def share(self, section: int) -> float:
        """Of its joint section's spaces."""
        spaces = self.joint_of[section].section.spaces
        return (self.campus.sections[section].spaces or 0) / spaces if spaces else 1.0

    def label(self, zone: str) -> str:
        """Says that it is a zone, and is never the name of a lot or of another zone."""
        label = zone if "zone" in zone.casefold().split() else f"{zone} zone"
        is_taken = label in self.campus.lot_index or (label != zone and label in self.sections)
        return f"{zone} (zone)" if is_taken else label

    def as_sold(self, joint: JointSection) -> Section:
        zone = self.of_section[joint.members[0]]
        return replace(joint.section, lot=self.label(zone)) if zone else joint.section

    def home(self, permit_type: str, lot: str, zone: str = "") -> frozenset[int]:
        """The open sections where a holder of this lot may be without having moved: its own, and its zones'.

        Where the lot has sections for them in several zones, they are at home in all unless `zone` names one.
        """
        if (key := (permit_type, lot, zone)) not in self._homes:
            sections, users_of, own = self.campus.sections, self.campus.users_of, self._own(permit_type, lot)
            own = [i for i in own if name_key(self.of_section[i] or NO_ZONE) == name_key(zone)] or own
            zoned = [other for index in own for other in self.sections.get(self.of_section[index], ())]
            self._homes[key] = frozenset(
                i for i in (*own, *zoned) if sections[i].spaces and permit_type in users_of(sections[i])
            )
        return self._homes[key]

    def home_of(self, person: Person) -> frozenset[int]:
        return self.home(person.held_type, person.current_lot or "", person.current_zone)

    def keeps_pin(self, person: Person, section: int) -> bool:
        return section in self.home(person.permit_type, person.pinned_lot or "")

    def to_remember(self, permit_type: str, lot: str, zone: str) -> str:
        """A holder's `current_zone`: empty where their lot says it."""
        is_clear = len({self.of_section[index] for index in self._own(permit_type, lot)}) < 2
        return "" if is_clear else zone or NO_ZONE

    def holding(self, person: Person, section: int, permit_type: str | None = None) -> Person:
        """With a permit for this section, or for none if it is -1. By default it is of the type that they ask for."""
        if section < 0:
            return person._replace(current_lot=None, current_zone="", current_type=None)
        lot, given = self.campus.sections[section].lot, permit_type or person.permit_type
        zone = self.to_remember(given, lot, self.of_section[section])
        is_worth_keeping = given != person.permit_type or any(self.campus.fallbacks.values())
        return person._replace(
            current_lot=lot, current_zone=zone, current_type=given if is_worth_keeping else None
        )

    @cached_property
    def holdings(self) -> dict[Holding, int]:
        """Numbers whatever can be held: the campus's lots in their order, then the parts of those in several zones."""
        parts = (
            sorted({(lot, self.of_section[index] or NO_ZONE) for index in own})
            for lot, own in self._in_lot.items()
        )
        listed = [
            *((lot, "") for lot in self.campus.lot_index),
            *(h for each in parts if len(each) > 1 for h in each),
        ]
        return {holding: number for number, holding in enumerate(listed)}

    def stand_in(self, permit_type: str, lot: str, zone: str = "") -> Holding:
        """The same for all holders who have one home, so that they can be planned as one group."""
        if not self:
            return lot, ""
        if not (home := self.home(permit_type, lot, zone)):
            return "", ""
        if permit_type not in self._stand_ins:
            in_turn = sorted(self.holdings, key=lambda holding: holding[::-1], reverse=True)
            self._stand_ins[permit_type] = {self.home(permit_type, *holding): holding for holding in in_turn}
        return self._stand_ins[permit_type][home]

    def _own(self, permit_type: str, lot: str) -> list[int]:
        sections, users_of = self.campus.sections, self.campus.users_of
        return [index for index in self._in_lot.get(lot, ()) if permit_type in users_of(sections[index])]

    def _as_one(self, members: list[int]) -> Section:
        """Turnout and swing are averaged by spaces."""
        campus, sections = self.campus, [self.campus.sections[index] for index in members]
        if not (zone := self.of_section[members[0]]) or not sections[0].spaces:
            return sections[0]
        spaces, limits = sum(s.spaces or 0 for s in sections), [s.permit_limit for s in sections]

        def average(values: list[float | None], usual: float) -> float | None:
            if len(set(values)) == 1:
                return values[0]
            pairs = zip(values, sections, strict=True)
            return sum((usual if value is None else value) * (s.spaces or 0) for value, s in pairs) / spaces

        return replace(
            min(sections, key=lambda section: len(section.permit_types)),
            lot=zone,
            spaces=spaces,
            permit_limit=None if None in limits else sum(filter(None, limits)),
            turnout=average([s.turnout for s in sections], 1.0),
            swing=average([s.swing for s in sections], campus.swing),
        )


def section_sort_key(section: Section) -> tuple[object, list[str]]:
    return natural_key(section.lot), sorted(section.permit_types)
