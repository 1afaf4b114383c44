"""Zones: sections that are sold under one permit."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from allocation.planning.campus import Campus, Section
from allocation.planning.names import name_key, natural_key


class Pooled(NamedTuple):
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
        order = sorted(range(len(campus.sections)), key=lambda index: _by_name(campus.sections[index]))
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
            is_pooled = zone and section.spaces
            members[(zone, frozenset(campus.users_of(section))) if is_pooled else index].append(index)
        self.pools = [Pooled(self._as_one(each), tuple(each)) for each in members.values()]
        self.pool_of = {index: pool for pool in self.pools for index in pool.members}
        self._homes: dict[tuple[str, str], frozenset[int]] = {}
        self._stand_ins: dict[tuple[str, frozenset[int]], str] = {}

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
        """Of its pool's spaces."""
        spaces = self.pool_of[section].section.spaces
        return (self.campus.sections[section].spaces or 0) / spaces if spaces else 1.0

    def home(self, permit_type: str, lot: str) -> frozenset[int]:
        """The open sections where a holder of this lot may be without having moved: its own, and its zones'.

        People are known by lot, so one whose lot has sections for them in two zones is at home in both.
        """
        if (permit_type, lot) not in self._homes:
            sections, users_of = self.campus.sections, self.campus.users_of
            own = [index for index in self._in_lot.get(lot, ()) if permit_type in users_of(sections[index])]
            zoned = [other for index in own for other in self.sections.get(self.of_section[index], ())]
            self._homes[permit_type, lot] = frozenset(
                i for i in (*own, *zoned) if sections[i].spaces and permit_type in users_of(sections[i])
            )
        return self._homes[permit_type, lot]

    def keeps(self, permit_type: str, lot: str | None, section: int) -> bool:
        """Whether a permit for this section leaves a holder of that lot, or a pin to it, where it was."""
        return lot is not None and section in self.home(permit_type, lot)

    def stand_in(self, permit_type: str, lot: str) -> str:
        """The same lot for all whose holders have one home, so that they can be planned as one group."""
        home = self.home(permit_type, lot)
        if (key := (permit_type, home)) not in self._stand_ins:
            lots = (self.campus.sections[index].lot for index in home)
            self._stand_ins[key] = min(
                (each for each in lots if self.home(permit_type, each) == home), default=""
            )
        return self._stand_ins[key] or lot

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


def _by_name(section: Section) -> tuple[object, list[str]]:
    return natural_key(section.lot), sorted(section.permit_types)
