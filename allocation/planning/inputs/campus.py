"""A campus as the planner sees it. It may be incomplete: `readiness` says what is missing."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Unit = Literal["m", "ft"]

METRES_PER_UNIT: dict[str, float] = {"m": 1.0, "ft": 0.3048}
EARTH_RADIUS_METRES = 6_371_008.8
DEFAULT_DETOUR_FACTOR = 1.35
USUAL_SWING = 0.10  # the median of sixty lot-seasons of public counts
FORBIDDEN = float("inf")
DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MINUTES_A_DAY = 24 * 60
METRES_PER_MINUTE = 80  # of walking: 4.8 km/h
SOURCES = ("typed", "routed", "estimated", "missing", "shuttle")
NO_ZONE = "(no zone)"
NO_BUILDING = "No fixed building"  # stands for the building of those who have none. It has no record
ANY_LOT = "any"  # as a last choice
ERASED_PREFIX = "erased-"  # begins the id of the stand-in for an erased person

# The largest values that forms and files may bring.
MAX_PERMIT_TYPES = 50
MAX_PERIODS = 48
MAX_LOTS = 1_500
MAX_BUILDINGS = 3_000
MAX_PEOPLE = 500_000
MAX_SPACES = 100_000  # in one section
MAX_PERMIT_LIMIT = 10 * MAX_SPACES
MAX_DISTANCE = 1_000_000
MAX_PRIORITY = 1_000
MAX_CHOICES = 10
MAX_RANK = 1_000_000_000
MAX_NOTES_LENGTH = 2_000
MAX_DETOUR_FACTOR = 5
MAX_EMAIL_LENGTH = 254
MAX_REASON_LENGTH = 500
MAX_FILE_BYTES = 50 * 2**20
MAX_COUNTS_BYTES = 150 * 2**20  # a text file of lot counts, which is read in pieces
MAX_READINGS = 4_000_000  # in one import
MAX_SWING = 0.5
MIN_TURNOUT, MAX_TURNOUT = 0.05, 5
MIN_SHOW_UP = 0.001
MAX_PRICE = 100_000_000
MAX_CURRENCY_LENGTH = 8
MAX_SHUTTLE_MINUTES = 240


class Point(NamedTuple):
    latitude: float
    longitude: float


@dataclass(frozen=True)
class PermitType:
    name: str
    reserved: bool = False
    show_up: float | None = None  # None if reserved, or not filled in yet
    priority: int = 1
    max_walk: float | None = None
    set_aside: bool = False  # no plan fills its spaces. Such a type is `reserved` too, and so has no rates
    also_uses: tuple[str, ...] = ()  # the types whose sections it may use too, sorted
    price: float | None = None
    accessible: bool = False
    fallback: str | None = None  # the type that is offered to those who miss this one
    wanted: int | None = None  # a headcount with no building
    is_guess: bool = False  # its show-up rate is one


@dataclass(frozen=True)
class Lot:
    name: str
    location: Point | None = None
    shuttle_minutes: float | None = None  # wait, ride and walk, door to door


@dataclass(frozen=True)
class Section:
    """Some of a lot's spaces. No two sections of a lot accept the same set of types."""

    lot: str
    permit_types: tuple[str, ...]  # empty until filled in
    spaces: int | None  # None until filled in
    permit_limit: int | None = None
    turnout: float | None = None  # multiplies its holders' rates; None is 1
    swing: float | None = None  # None is the campus's
    permit_zone: str = ""  # see `zones`

    @property
    def key(self) -> tuple[str, frozenset[str]]:
        return self.lot, frozenset(self.permit_types)

    @property
    def base_limit(self) -> int:
        """Its limit before any method oversells it: the typed one, or else its spaces."""
        return (self.spaces or 0) if self.permit_limit is None else self.permit_limit

    @property
    def types_label(self) -> str:
        return " + ".join(self.permit_types)

    @property
    def label(self) -> str:
        return f"{self.lot} ({self.types_label})" if self.permit_types else self.lot


@dataclass(frozen=True)
class Building:
    name: str
    # By permit type. An absent type counts as 0; no entry at all means "not filled in yet".
    headcounts: Mapping[str, int] = field(default_factory=dict)
    location: Point | None = None
    code: str = ""  # another name for it, in any imported table


@dataclass(frozen=True)
class Period:
    """A part of the week with its own show-up rates."""

    name: str
    # By shared type; one left out has its show-up rate.
    rates: Mapping[str, float] = field(default_factory=dict)
    days: tuple[str, ...] = ()  # some of DAYS, in that order: those on which it starts
    # Minutes after midnight; both or neither. An end that is not after the start is on the next day.
    start: int | None = None
    end: int | None = None
    guesses: tuple[str, ...] = ()  # the types whose rate came from a preset, sorted


class Person(NamedTuple):
    """A tuple, since a quarter of a million are built for one run."""

    id: str
    building: str
    permit_type: str
    name: str = ""
    email: str = ""
    rank: int | None = None
    current_lot: str | None = None
    pinned_lot: str | None = None
    pin_reason: str = ""
    # Which they hold, where their lot has spaces for them in several zones, or in one and in NO_ZONE.
    current_zone: str = ""
    choices: tuple[str, ...] = ()  # names of lots or zones, the best first, and perhaps ANY_LOT last
    priority: int | None = None  # in place of their type's, in the queue
    current_type: str | None = None  # that they hold in their current lot; None is the type that they ask for
    kept_columns: str = ""  # see `planning.inputs.kept_columns`

    @property
    def held_type(self) -> str:
        return self.current_type or self.permit_type


@dataclass(frozen=True, eq=False)
class Routes:
    """Walks along paths, in metres; NaN where there is none. They go by coordinates, so a move voids them."""

    starts: tuple[Point, ...]
    ends: tuple[Point, ...]
    metres: Floats

    @cached_property
    def start_index(self) -> dict[Point | None, int]:
        return {point: index for index, point in enumerate(self.starts)}

    @cached_property
    def end_index(self) -> dict[Point | None, int]:
        return {point: index for index, point in enumerate(self.ends)}

    def between(self, starts: Iterable[Point | None], ends: Iterable[Point | None]) -> Floats:
        rows = np.array([self.start_index.get(point, -1) for point in starts], dtype=int)
        columns = np.array([self.end_index.get(point, -1) for point in ends], dtype=int)
        return cells_at(self.metres, rows, columns)


@dataclass(frozen=True, eq=False)
class Campus:
    name: str = ""
    unit: Unit = "m"
    permit_types: tuple[PermitType, ...] = ()
    lots: tuple[Lot, ...] = ()
    sections: tuple[Section, ...] = ()
    buildings: tuple[Building, ...] = ()
    # Typed distances, buildings × lots: NaN where none was typed, FORBIDDEN for a forbidden pair.
    distances: Floats = field(default_factory=lambda: np.empty((0, 0)))
    people: tuple[Person, ...] = ()
    detour_factor: float = DEFAULT_DETOUR_FACTOR
    notes: str = ""
    routes: Routes | None = None
    swing: float = 0.0  # how much whole days differ, as a share of the usual turnout
    periods: tuple[Period, ...] = ()
    time_zone: str = ""  # of its clocks, such as America/Chicago; empty for the installation's
    ada_check: bool = False  # whether a run checks each lot's accessible spaces by the American table
    rush: float = 0.0  # how much busier the first four weeks of term are than the rates say
    currency: str = ""  # a symbol or ISO code; it is only shown

    @cached_property
    def type_by_name(self) -> dict[str, PermitType]:
        return {permit_type.name: permit_type for permit_type in self.permit_types}

    @cached_property
    def lot_index(self) -> dict[str, int]:
        return {lot.name: index for index, lot in enumerate(self.lots)}

    @cached_property
    def building_index(self) -> dict[str, int]:
        return {building.name: index for index, building in enumerate(self.buildings)}

    @cached_property
    def open_lots(self) -> frozenset[str]:
        """Those with spaces for a plan to fill."""
        return frozenset(s.lot for s in self.sections if s.spaces and not self.is_set_aside(s))

    @cached_property
    def demand(self) -> dict[tuple[str, str], int]:
        """People wanting a permit, by building and type. A list of people replaces the headcounts."""
        if self.people:
            return dict(Counter((person.building, person.permit_type) for person in self.people))
        headcounts = [(building.name, building.headcounts) for building in self.buildings]
        headcounts.append((NO_BUILDING, {each.name: each.wanted or 0 for each in self.permit_types}))
        demand = Counter[tuple[str, str]]()
        for building, counts in headcounts:
            demand.update(
                {(building, t): n for t, n in counts.items() if n and t not in self.set_aside_types}
            )
        return dict(demand)

    @cached_property
    def set_aside_types(self) -> frozenset[str]:
        return frozenset(each.name for each in self.permit_types if each.set_aside)

    @cached_property
    def may_use(self) -> dict[str, frozenset[str]]:
        """For each type, the types whose sections are open to it: itself, and `also_uses` followed to its end."""
        reached = {each.name: frozenset([each.name, *each.also_uses]) for each in self.permit_types}
        for step in self.type_by_name:
            reached |= {name: found | reached[step] for name, found in reached.items() if step in found}
        return reached

    @cached_property
    def fallbacks(self) -> dict[str, tuple[str, ...]]:
        """For each type, its fallback, then that one's, and so on. A loop is followed once; `readiness` refuses it."""
        chains = {}
        for each in self.permit_types:
            chain = [each.name]
            while (following := self.type_by_name[chain[-1]].fallback) and following not in chain:
                chain.append(following)
            chains[each.name] = tuple(chain[1:])
        return chains

    def users_of(self, section: Section) -> tuple[str, ...]:
        """The types that a plan may put there: those that it names, then those that may also use them.

        A type is not put in its fallbacks' spaces: there it gets the cheaper permit.
        """
        named = section.permit_types
        if named not in self._users:
            others = sorted(n for n, used in self.may_use.items() if n not in named and used & set(named))
            others = [name for name in others if set(named).isdisjoint(self.fallbacks[name])]
            self._users[named] = () if self.is_set_aside(section) else (*named, *others)
        return self._users[named]

    @cached_property
    def _users(self) -> dict[tuple[str, ...], tuple[str, ...]]:
        return {}

    @cached_property
    def estimates(self) -> Floats:
        """Great-circle distance times the detour factor; NaN where a place has no coordinates."""
        metres = great_circle(_coordinates(self.buildings)[:, None], _coordinates(self.lots)[None, :])
        return metres * self.detour_factor / METRES_PER_UNIT[self.unit]

    @cached_property
    def routed(self) -> Floats:
        """NaN where there is no route."""
        if self.routes is None:
            return np.broadcast_to(np.nan, self.distances.shape)
        starts, ends = (b.location for b in self.buildings), (lot.location for lot in self.lots)
        return self.routes.between(starts, ends) / METRES_PER_UNIT[self.unit]

    @cached_property
    def on_foot(self) -> Floats:
        """Typed, else routed, else estimated. NaN where there is none."""
        if not (is_blank := np.isnan(self.distances)).any():
            return self.distances
        return np.where(
            is_blank, np.where(np.isnan(self.routed), self.estimates, self.routed), self.distances
        )

    @cached_property
    def shuttle_trips(self) -> Floats:
        """Each lot's shuttle, as the walk that would take as long; NaN without one."""
        minutes = np.array([lot.shuttle_minutes for lot in self.lots], dtype=float)
        return minutes * METRES_PER_MINUTE / METRES_PER_UNIT[self.unit]

    @cached_property
    def rides(self) -> Flags:
        """Buildings × lots: where the shuttle is quicker than walking, or the walk is not known."""
        if np.isnan(self.shuttle_trips).all():
            return np.broadcast_to(False, self.distances.shape)
        return ~np.isnan(self.shuttle_trips) & ~(self.on_foot <= self.shuttle_trips) & ~np.isinf(self.on_foot)

    @cached_property
    def walks(self) -> Floats:
        """The distances that a plan uses: on foot, or by shuttle. NaN where there is none."""
        return np.where(self.rides, self.shuttle_trips, self.on_foot) if self.rides.any() else self.on_foot

    @cached_property
    def sources(self) -> Ints:
        """Where each walk comes from, as an index into SOURCES."""
        known = (~np.isnan(each) for each in (self.distances, self.routed, self.on_foot))
        return np.select([self.rides, *known], [4, 0, 1, 2], 3)

    def source_counts(self) -> dict[str, int]:
        """The shuttle is left out where nobody could ride."""
        counts = np.bincount(self.sources.ravel(), minlength=len(SOURCES) - 1).tolist()
        return dict(zip(SOURCES, counts, strict=False))

    @cached_property
    def has_walks(self) -> bool:
        """A campus with no buildings, or with no distances and nobody in its buildings, is planned without walks."""
        is_occupied = any(building != NO_BUILDING for building, _ in self.demand)
        return is_occupied or not np.isnan(self.walks).all()

    @cached_property
    def origin_index(self) -> dict[str, int]:
        """The rows of `origin_walks`: the buildings, then NO_BUILDING."""
        return self.building_index | {NO_BUILDING: self.building_index.get(NO_BUILDING, len(self.buildings))}

    @cached_property
    def origin_walks(self) -> Floats:
        """`walks`, and a last row for people with no building: the average of those walks that are allowed.

        Buildings count by their people, or evenly if none has any.
        """
        people = np.zeros(len(self.buildings) + 1)
        for (building, _), count in self.demand.items():
            people[self.origin_index[building]] += count
        walks, weights = self.walks.reshape(len(self.buildings), len(self.lots)), people[:-1]
        weights = weights if weights.any() else weights + 1
        counted = weights @ (is_allowed := np.isfinite(walks))
        average = weights @ np.where(is_allowed, walks, 0) / np.maximum(counted, 1)
        lacking = np.where(weights @ np.isinf(walks), FORBIDDEN, np.nan if self.has_walks else 0)
        return np.vstack([walks, np.where(counted > 0, average, lacking)])

    def walk(self, building: str, lot: str) -> float:
        return float(self.origin_walks[self.origin_index[building], self.lot_index[lot]])

    def is_ride(self, building: str, lot: str) -> bool:
        row = self.building_index.get(building)
        return row is not None and bool(self.rides[row, self.lot_index[lot]])

    def priority_of(self, person: Person) -> int:
        return person.priority or self.type_by_name[person.permit_type].priority

    def within_walk(self, building: str, permit_type: str, lot: str) -> bool:
        """Whether the pair is allowed, and no farther than this type's longest walk."""
        walk, max_walk = self.walk(building, lot), self.type_by_name[permit_type].max_walk
        return walk < FORBIDDEN and (max_walk is None or walk <= max_walk)

    @property
    def period_count(self) -> int:
        """Without periods there is one."""
        return len(self.periods) or 1

    @cached_property
    def rates(self) -> dict[str, tuple[float, ...]]:
        """Each type's show-up rate in each period."""
        periods = self.periods or [Period("")]
        return {
            t.name: tuple(1.0 if t.reserved else p.rates.get(t.name, t.show_up or 1.0) for p in periods)
            for t in self.permit_types
        }

    @cached_property
    def rate_count(self) -> int:
        """A rate for each section, type and period: what working out the risks costs."""
        return sum(len(self.users_of(section)) for section in self.sections) * self.period_count

    def rates_in(self, section: Section, permit_type: str) -> tuple[float, ...]:
        if section.turnout is None or self.type_by_name[permit_type].reserved:
            return self.rates[permit_type]
        return tuple(min(rate * section.turnout, 1.0) for rate in self.rates[permit_type])

    def swing_in(self, section: Section) -> float:
        if self.is_reserved(section):
            return 0.0
        return self.swing if section.swing is None else section.swing

    @cached_property
    def priorities_compete(self) -> bool:
        """Whether types of different priority share a section, so that it matters who gets the nearer lots."""
        return any(
            len({self.type_by_name[name].priority for name in self.users_of(section)}) > 1
            for section in self.sections
        )

    def has_fixed_limit(self, section: Section) -> bool:
        """Whether it keeps its `base_limit` under every method."""
        return section.permit_limit is not None or self.is_reserved(section)

    def is_reserved(self, section: Section) -> bool:
        """Also if it is set aside."""
        return any(self.type_by_name[name].reserved for name in section.permit_types)

    def is_set_aside(self, section: Section) -> bool:
        return not self.set_aside_types.isdisjoint(section.permit_types)


def cells_at(matrix: Floats, rows: Ints, columns: Ints) -> Floats:
    """Those rows and columns of a matrix, with NaN for a row or column numbered -1."""
    return np.pad(matrix, (0, 1), constant_values=np.nan)[np.ix_(rows, columns)]


def great_circle(start: Floats, end: Floats) -> Floats:
    """Metres between arrays whose last axis is latitude, longitude (haversine)."""
    start, end = np.radians(start), np.radians(end)
    north = np.sin((end[..., 0] - start[..., 0]) / 2)
    east = np.sin((end[..., 1] - start[..., 1]) / 2)
    haversine = north**2 + np.cos(start[..., 0]) * np.cos(end[..., 0]) * east**2
    return 2 * EARTH_RADIUS_METRES * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def _coordinates(places: tuple[Lot, ...] | tuple[Building, ...]) -> Floats:
    return np.array([place.location or (np.nan, np.nan) for place in places], dtype=float).reshape(-1, 2)
