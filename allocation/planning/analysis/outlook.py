"""What can be said of each permit type before any plan, without the solver.

A type is set against everybody who may be served before it or with it, wherever they may park. Permits are counted
by maximum flow. Cars are spread evenly over the sections, which errs towards warning: a spread that fits proves
that there is room, and one that does not proves nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtri

from allocation.planning.inputs.campus import MAX_PEOPLE, MAX_PRIORITY, Campus, Flags, Floats, Ints
from allocation.planning.inputs.zones import Zones
from allocation.planning.solver.flow import Bottleneck, bottleneck
from allocation.planning.solver.network import int_array, joined

Pins = Mapping[tuple[str, str, str], int]  # people by building, permit type and pinned lot

PINNED = 0  # the priority of a pin
# These keep a page quick.
MOST_EDGES = 400_000  # between kinds and sections
MOST_WORK = 15_000_000  # edges visited while spreading cars


class Crowd(NamedTuple):
    """Those who compete for some spaces, and their cars in the busiest period."""

    permit_types: list[str]
    spaces: int
    cars: float
    period: int
    lots: tuple[str, ...] = ()


class _Spread(NamedTuple):
    at_risk: Flags  # by kind
    edge_people: Floats


class Outlook:
    """People who have the same type, priority and sections open to them are one kind."""

    def __init__(self, campus: Campus, max_risk: float, pins: Pins) -> None:
        self.campus, self.zones = campus, Zones(campus)
        indexes = [
            index for index, s in enumerate(campus.sections) if s.spaces and not campus.is_set_aside(s)
        ]
        self.sections = [campus.sections[index] for index in indexes]
        self.joint_sections = [self.zones.joint_of[index].section for index in indexes]
        self.shares = np.array(list(map(self.zones.share, indexes)))[:, None]
        self.names = list(campus.type_by_name)
        self.spaces = np.array([s.spaces for s in self.sections], dtype=np.int64)
        self.limits = int_array(section.base_limit for section in self.sections)
        self.is_fixed = np.array([campus.has_fixed_limit(section) for section in self.sections], dtype=bool)
        self.margin = float(np.clip(-ndtri(max_risk), 0, 8))  # in standard deviations
        kinds = _kinds(self.zones, indexes, pins, by_walks=True)
        self.ignores_walks = bool(campus.demand) and not kinds
        kinds = kinds or _kinds(self.zones, indexes, pins, by_walks=False)
        self.people = int_array(kinds.values())
        self.type = int_array(self.names.index(name) for name, _, _ in kinds)
        self.priority = int_array(priority for _, priority, _ in kinds)
        reach = [np.flatnonzero(np.frombuffer(flags, dtype=bool)) for _, _, flags in kinds]
        self.edge_kind = np.repeat(np.arange(len(kinds)), int_array(map(len, reach)))
        self.edge_section = joined(reach)
        self._jams: dict[float, Flags] = {}
        self._spreads: dict[int, _Spread] = {}

    def has_spaces(self, name: str) -> bool:
        """Whether there is a space for each of its people, even if everyone of every type gets a permit."""
        return not (self._jammed(np.inf) & self._of(name)).any()

    def has_permits(self, name: str) -> bool:
        """Whether all its people get a permit before any section has to be oversold."""
        return not (self._jammed(self._priority(name)) & self._of(name)).any()

    def sure_to_wait(self, name: str) -> int:
        """How many will, however far the sections that may be oversold are oversold."""
        if self.ignores_walks and self.rivals(name):  # those may be unable to reach the spaces
            return 0
        own, ahead = self._of(name) & (self.priority != PINNED), self.priority < self._priority(name)
        room = np.where(self.is_fixed, self.limits, MAX_PEOPLE)
        served = self._flow(own | ahead, room).served - self._flow(ahead, room).served
        return int(self.people[own].sum()) - served

    def falling_back(self, name: str) -> list[str]:
        """The types that fall back to it, and may run short."""
        dearer = [other for other, chain in self.campus.fallbacks.items() if name in chain]
        return [
            other
            for other in dearer
            if not self.has_permits(other) and (self.campus.type_by_name[other].reserved or self.crowd(other))
        ]

    def rivals(self, name: str) -> list[str]:
        """The other types whose people may use spaces that its people may."""
        kinds = self._kinds_in(self._sections_of(self._of(name)))
        return [self.names[index] for index in np.unique(self.type[kinds]) if self.names[index] != name]

    def crowd(self, name: str) -> Crowd | None:
        """The crowd in which some of its people may not fit under the ceiling, if there is one."""
        priority = MAX_PRIORITY if self._is_spread_once else self._priority(name)
        if priority not in self._spreads:
            self._spreads[priority] = self._spread(self.priority <= priority)
        at_risk, edge_people = self._spreads[priority]
        if not (kinds := at_risk & self._of(name)).any():
            return None
        while ((grown := kinds | at_risk & self._kinds_in(self._sections_of(kinds))) != kinds).any():
            kinds = grown
        cars = self._by_pair(edge_people * kinds[self.edge_kind]) @ self._pairs[2]
        names = [self.names[index] for index in np.unique(self.type[kinds])]
        sections = np.flatnonzero(self._sections_of(kinds))
        lots = tuple(dict.fromkeys(self.sections[index].lot for index in sections))
        return Crowd(names, int(self.spaces[sections].sum()), cars.max(), int(cars.argmax()), lots)

    def _of(self, name: str) -> Flags:
        return self.type == self.names.index(name)

    def _priority(self, name: str) -> int:
        return self.campus.type_by_name[name].priority

    def _sections_of(self, kinds: Flags) -> Flags:
        return np.bincount(self.edge_section[kinds[self.edge_kind]], minlength=len(self.sections)) > 0

    def _kinds_in(self, sections: Flags) -> Flags:
        return np.bincount(self.edge_kind[sections[self.edge_section]], minlength=len(self.people)) > 0

    def _flow(self, kinds: Flags, room: Ints) -> Bottleneck:
        edges = kinds[self.edge_kind]
        return bottleneck(self.people * kinds, room, self.edge_kind[edges], self.edge_section[edges])

    def _jammed(self, priority: float) -> Flags:
        if priority not in self._jams:
            room = np.minimum(self.spaces, self.limits)
            self._jams[priority] = self._flow(self.priority <= priority, room).senders
        return self._jams[priority]

    @cached_property
    def _pairs(self) -> tuple[Ints, Ints, Floats]:
        """Of a section and a type: each edge's pair, each pair's section, and its rates by period."""
        types = len(self.names)
        pairs, of_edge = np.unique(self.edge_section * types + self.type[self.edge_kind], return_inverse=True)
        rates = [
            self.campus.rates_in(self.joint_sections[p // types], self.names[p % types])
            for p in pairs.tolist()
        ]
        return of_edge, pairs // types, np.array(rates).reshape(len(pairs), self.campus.period_count)

    @cached_property
    def _is_spread_once(self) -> bool:
        """Whether there are too many sections and periods to spread the cars anew for each priority."""
        return len(np.unique(self.priority)) * self._pairs[2].size > MOST_WORK // 2

    @cached_property
    def _swings(self) -> Floats:
        return np.array([self.campus.swing_in(each) for each in self.joint_sections])[:, None]

    def _by_pair(self, edge_people: Floats) -> Floats:
        return np.bincount(self._pairs[0], edge_people, minlength=len(self._pairs[1])).astype(float)

    def _spread(self, kinds: Flags) -> _Spread:
        """Everyone leans away from the fuller sections, round after round, until all fit or time is up."""
        _, section, rates = self._pairs
        adding = csr_array(
            (np.ones(len(section)), (section, np.arange(len(section)))), (len(self.sections), len(section))
        )
        spreads = 1 if self._is_spread_once else len(np.unique(self.priority))
        swing, work = self._swings, (len(self.edge_kind) + rates.size + 1) * spreads
        pull = np.where(self.is_fixed, self.limits, self.spaces) + 1e-9
        for _ in range(min(max(MOST_WORK // work, 5), 150)):
            weights = pull[self.edge_section]
            totals = np.bincount(self.edge_kind, weights, minlength=len(self.people))
            edge_people = (self.people * kinds)[self.edge_kind] * weights / totals[self.edge_kind]
            held = self._by_pair(edge_people)[:, None]
            permits, cars = adding @ held[:, 0], adding @ (held * rates)
            # A lot of a zone bears only its share of the whole zone's scatter.
            deviation = np.sqrt(self.shares * (adding @ (held * rates * (1 - rates))) + (swing * cars) ** 2)
            # Half a space is kept in hand, since people come whole.
            needed = np.minimum(
                (cars + self.margin * deviation).max(axis=1, initial=0) + self.shares[:, 0] / 2, permits
            )
            fullness = np.where(self.is_fixed, permits / (self.limits + 1e-9), needed / self.spaces)
            if not (overfull := fullness > 1 + 1e-6).any():
                break
            pull /= np.clip(fullness, 0.5, 2)
        # Those who do not fit may take any space that is open to them, and so put others at risk in turn.
        at_risk = kinds & (totals == 0)
        while True:
            inside = np.bincount(self.edge_kind, edge_people * overfull[self.edge_section], len(self.people))
            if not (more := (inside > 0.25) & ~at_risk).any():
                return _Spread(at_risk, edge_people)
            at_risk |= more
            overfull |= self._sections_of(at_risk)


def _kinds(zones: Zones, indexes: list[int], pins: Pins, by_walks: bool) -> Counter[tuple[str, int, bytes]]:
    """People by type, priority and which sections are open to them. A walk that is not known yet bars none.

    Empty if going `by_walks` makes too many edges.
    """
    campus, sections = zones.campus, [zones.campus.sections[index] for index in indexes]
    lots = int_array(campus.lot_index[section.lot] for section in sections)
    groups: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for (building, name), count in campus.demand.items():
        groups[name][building, ""] = count
    for (building, name, lot), count in pins.items():
        groups[name].subtract({(building, ""): count, (building, lot): -count})
    kinds: Counter[tuple[str, int, bytes]] = Counter()
    longest = (
        np.fmax.reduce(campus.origin_walks, axis=1, initial=0)
        if by_walks
        else np.zeros(len(campus.origin_walks))
    )
    edges = 0
    for name, of_type in groups.items():
        permit_type = campus.type_by_name[name]
        accepts = np.array([name in campus.users_of(section) for section in sections], dtype=bool)
        farthest = np.finfo(float).max if permit_type.max_walk is None else permit_type.max_walk
        for (building, lot), count in (+of_type).items():
            row = campus.origin_index[building]
            flags = (
                accepts & ~(campus.origin_walks[row, lots] > farthest) if longest[row] > farthest else accepts
            )
            # Somebody whose pin cannot be kept still goes first, for any lot.
            if lot and (there := flags & np.isin(indexes, list(zones.home(name, lot)))).any():
                flags = there
            kind = name, PINNED if lot else permit_type.priority, flags.tobytes()
            edges += 0 if kind in kinds else int(flags.sum())
            kinds[kind] += count
            if by_walks and edges > MOST_EDGES:
                return Counter()
    return kinds
