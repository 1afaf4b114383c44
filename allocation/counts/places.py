"""Which sections each series of counts covers, and which series must be added up first.

A zone's permits are valid in all its lots, so only the total of those lots can be compared with the permits out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from allocation.counts.readings import Issued, Series
from allocation.planning.inputs.campus import MINUTES_A_DAY, Campus, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key

Member = TypeVar("Member")
Mark = TypeVar("Mark")
Key = tuple[str, str]  # a lot, and a permit type or "" for all its cars
# A zone with at most this share of each of its lots, such as the motorcycle bays, is a "corner". Its lots are not added
# up, since that would join the whole campus into one total for the sake of a few cars.
A_CORNER = 0.15


@dataclass(frozen=True, eq=False)
class Place:
    """A series as it was counted, or a sum of several."""

    lot: str  # or the zone, or the zones that share a lot
    permit_type: str
    lots: tuple[str, ...]
    spaces: float  # at the last reading
    keys: frozenset[Key] = frozenset()  # of the permits behind its cars; none if it is only shown
    sections: tuple[Section, ...] = ()  # whose cars it holds
    zones: tuple[str, ...] = ()  # that it adds up
    # For a sum: by the index of a series, what its cars and its spaces are multiplied by.
    parts: Mapping[int, tuple[int, float]] = field(default_factory=dict)
    without: tuple[str, ...] = ()  # the set-aside types whose cars were taken off
    is_part: bool = False  # of a sum, which is shown instead

    def holds(self, lot: str, permit_type: str) -> bool:
        return (lot, "") in self.keys or (lot, permit_type) in self.keys

    def set_aside_spaces(self, campus: Campus) -> int:
        """The set-aside spaces in this count, whose cars cannot be told from permit holders'."""
        return spaces_of(filter(campus.is_set_aside, self.sections))


def joined(groups: Iterable[tuple[list[Member], set[Mark]]]) -> list[tuple[list[Member], set[Mark]]]:
    """Lists whose sets overlap, directly or through others, become one."""
    found: dict[int, tuple[list[Member], set[Mark]]] = {}
    owner: dict[Mark, int] = {}
    for number, (members, marks) in enumerate(groups):
        for earlier in sorted({owner[mark] for mark in marks if mark in owner}, reverse=True):
            others, theirs = found.pop(earlier)
            members, marks = others + members, marks | theirs
        found[number] = members, marks
        owner |= dict.fromkeys(marks, number)
    return list(found.values())


class Layout:
    """Which sections are in each lot, and which zones span several lots."""

    def __init__(self, campus: Campus) -> None:
        self.campus, self.zones = campus, Zones(campus)
        self.in_lot: dict[str, list[Section]] = defaultdict(list)
        for section in campus.sections:
            self.in_lot[section.lot].append(section)
        self.zone_of = dict(zip(campus.sections, self.zones.of_section, strict=True))
        # The zones with several lots: their sections by lot. A closed lot's holders keep the zone, so it stays.
        self.spread: dict[str, dict[str, list[Section]]] = {}
        for zone in self.zones.names:
            by_lot = defaultdict(list)
            for section in (campus.sections[index] for index in self.zones.sections[zone]):
                if section.spaces or not self.spaces(section.lot):
                    by_lot[section.lot].append(section)
            if len(by_lot) > 1:
                self.spread[zone] = dict(by_lot)
        self.corners = {
            zone
            for zone, by_lot in self.spread.items()
            if all(spaces_of(own) <= A_CORNER * self.spaces(lot) for lot, own in by_lot.items())
        }
        # By lot: the zones for whose sake all its cars are added to other lots'.
        self.links: dict[str, list[str]] = defaultdict(list)
        for zone, lots in self.spread.items():
            for lot in () if zone in self.corners else lots:
                self.links[lot].append(zone)

    def spaces(self, lot: str) -> int:
        return spaces_of(self.in_lot[lot])

    def sections(self, lot: str, permit_type: str) -> list[Section]:
        """Where those cars may stand."""
        users_of = self.campus.users_of
        return [s for s in self.in_lot[lot] if permit_type in ("", *s.permit_types, *users_of(s))]

    def count_joint_sections(self, sections: Iterable[Section]) -> int:
        """How many joint sections these make up. Each can fill while the others have room."""
        users_of = self.campus.users_of
        return len({(self.zone_of[s], frozenset(users_of(s))) if self.zone_of[s] else s for s in sections})

    def around(self, lot: str) -> tuple[str, list[str]]:
        """The name and lots of the total that this lot is added to, or the lot alone if it is in none."""
        for lots, zones in joined(([each], set(own)) for each, own in self.links.items() if own):
            if lot in lots:
                return _name(zones), lots
        return lot, [lot]


class Places:
    """`all` has a place for each series, in the order given, and then one for each sum of series."""

    def __init__(self, campus: Campus, series: Sequence[Series], issued: Sequence[Issued]) -> None:
        self.layout, self._series = Layout(campus), series
        self._index = {(each.lot, each.permit_type): index for index, each in enumerate(series)}
        self._held = {key for record in issued for key, count in record.permits.items() if count}
        self.uncounted: dict[str, list[str]] = {}  # by zone that is counted in part, the lots that it lacks
        self._in_zones: set[Key] = {(lot, "") for lot, zones in self.layout.links.items() if zones}
        sums = [*self._zone_totals(), *self._zones_by_type()]
        alone = [key for key in self._index if key not in self._in_zones and self._has_holders(key)]
        sums += [self._place([key]) for key in alone if self._visitors(key)]
        self.all = self._as_counted(set(alone), sums) + sums
        covered = {section for place in self.all for section in self.speaks_for(place)}
        self.uncounted = {
            zone: lots for zone, lots in self.uncounted.items() if not self._is_covered(zone, covered)
        }

    def speaks_for(self, place: Place) -> list[Section]:
        """The sections that are learnt from this place. A corner zone is learnt only from counts by type."""
        corners = () if place.permit_type else self.layout.corners
        return [section for section in place.sections if self.layout.zone_of[section] not in corners]

    def _as_counted(self, alone: set[Key], sums: Sequence[Place]) -> list[Place]:
        """A place for each series. Only those that stand alone, and are in no sum, are learnt from."""
        added = {index for place in sums for index, (sign, _) in place.parts.items() if sign > 0}
        added |= {
            self._index.get((lot, ""), -1) for each in sums if not each.permit_type for lot in each.lots
        }
        return [
            replace(self._place([key]), parts={})
            if key in alone and index not in added
            else Place(*key, (key[0],), float(self._series[index].spaces[-1]), is_part=index in added)
            for key, index in self._index.items()
        ]

    def _is_covered(self, zone: str, covered: set[Section]) -> bool:
        """Whether other counts cover all the zone's shared sections, so that it needs no total."""
        return all(
            section in covered or self.layout.campus.is_reserved(section)
            for sections in self.layout.spread[zone].values()
            for section in sections
        )

    def _zone_totals(self) -> Iterable[Place]:
        layout, set_aside = self.layout, self.layout.campus.set_aside_types
        counted = {lot for lot, name in self._index if name not in set_aside}
        groups = [
            ([zone], {key for lot in lots for key in self._pieces(zone, lot)})
            for zone, lots in layout.spread.items()
            if zone not in layout.corners
        ]
        for zones, keys in joined(groups):
            if missing := self._missing(keys):
                if any(lot in counted for lot, _ in keys):
                    self.uncounted |= dict.fromkeys(zones, missing)
            elif any(not name and (lot, name) in self._index for lot, name in keys):
                yield self._place(keys, zones)

    def _zones_by_type(self) -> Iterable[Place]:
        users_of = self.layout.campus.users_of
        for name in dict.fromkeys(name for _, name in self._index if name):
            groups = [
                ([zone], {(lot, name) for lot, own in lots.items() if any(name in users_of(s) for s in own)})
                for zone, lots in self.layout.spread.items()
            ]
            for zones, keys in joined(group for group in groups if len(group[1]) > 1):
                self._in_zones |= keys
                if not self._missing(keys) and keys & self._index.keys():
                    yield self._place(keys, zones, name)

    def _pieces(self, zone: str, lot: str) -> list[Key]:
        """What a lot adds to a zone's total. Counts by type can keep apart the zones that share it."""
        links = self.layout.links[lot]
        parts_them = len(links) > 1 and all(self._by_type(each, lot) for each in links)
        use_types = parts_them or (lot, "") not in self._index
        return (self._by_type(zone, lot) if use_types else []) or [(lot, "")]

    def _by_type(self, zone: str, lot: str) -> list[Key]:
        """Empty unless every type that holds permits for the zone, and may park in this lot, was counted there."""
        lots = self.layout.spread[zone]
        names = {name for section in lots[lot] for name in self.layout.campus.users_of(section)}
        keys = [(lot, name) for name in names if any((other, name) in self._held for other in lots)]
        return keys if all(key in self._index for key in keys) else []

    def _missing(self, keys: Iterable[Key]) -> list[str]:
        lots = {key[0] for key in keys if key not in self._index and self.layout.spaces(key[0])}
        return sorted(lots, key=natural_key)

    def _has_holders(self, key: Key) -> bool:
        campus, sections = self.layout.campus, [s for s in self.layout.in_lot[key[0]] if s.spaces]
        only_set_aside = bool(sections) and all(map(campus.is_set_aside, sections))
        return key[1] not in campus.set_aside_types and not only_set_aside

    def _visitors(self, key: Key) -> list[Key]:
        """The set-aside types that were counted beside a lot's total on most of its days."""
        if key[1] or key not in self._index:
            return []
        others = [(key[0], name) for name in sorted(self.layout.campus.set_aside_types)]
        return [
            other
            for other in others
            if other in self._index and np.isin(self._days(key), self._days(other)).mean() >= 0.5
        ]

    def _days(self, key: Key) -> np.ndarray:
        return np.unique(self._series[self._index[key]].minutes // MINUTES_A_DAY)

    def _place(self, given: Iterable[Key], zones: Sequence[str] = (), permit_type: str = "") -> Place:
        layout, keys = self.layout, sorted(given, key=lambda key: (natural_key(key[0]), key[1]))
        visitors = [other for key in keys for other in self._visitors(key)]
        taken_off = {section for key in visitors for section in layout.sections(*key)}
        sections = dict.fromkeys(s for key in keys for s in layout.sections(*key) if s not in taken_off)
        # Types that share spaces were each counted out of all of them.
        apart, together = Counter[str](), Counter[str]()
        for key in keys:
            apart[key[0]] += spaces_of(layout.sections(*key))
        for section in (*sections, *taken_off):
            together[section.lot] += section.spaces or 0
        parts = {
            self._index[key]: (1, together[key[0]] / apart[key[0]] if apart[key[0]] else 1.0)
            for key in keys
            if key in self._index
        } | {self._index[key]: (-1, -1.0) for key in visitors}
        is_open = {index: not zones or layout.spaces(self._series[index].lot) for index in parts}
        return Place(
            _name(zones) or keys[0][0],
            permit_type if zones else keys[0][1],
            tuple(apart),
            float(sum(self._series[i].spaces[-1] * times for i, (_, times) in parts.items() if is_open[i])),
            frozenset(keys),
            tuple(sections),
            tuple(sorted(zones, key=natural_key)),
            parts,
            tuple(sorted({name for _, name in visitors})),
        )


def _name(zones: Iterable[str]) -> str:
    return " + ".join(sorted(zones, key=natural_key))


def spaces_of(sections: Iterable[Section]) -> int:
    return sum(section.spaces or 0 for section in sections)
