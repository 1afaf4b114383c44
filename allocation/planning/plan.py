"""What is asked of a run, and what it answers."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Literal, NamedTuple

Method = Literal["equal-risk", "ceiling", "published"]
METHODS: tuple[Method, ...] = ("equal-risk", "ceiling", "published")
DEFAULT_MAX_RISK = 0.05
OVERFLOWS_MOST_DAYS = 0.5
MAX_SEED = 999_999_999

WaitCause = Literal["no-section", "forbidden", "too-far", "full", "choices", "rehousing"]
OUT_OF_REACH = ("no-section", "forbidden", "too-far")  # no ceiling and no place in the queue would help


class PlanningError(Exception):
    """No plan can be made. Each cause is a sentence for an administrator."""

    def __init__(self, *causes: str) -> None:
        super().__init__("\n".join(causes))
        self.causes = causes


@dataclass(frozen=True)
class Options:
    method: Method = "equal-risk"
    max_risk: float = DEFAULT_MAX_RISK
    keep_current: bool = False
    seed: int = 0
    by_priority: bool = False  # nearer lots go to priority 1 first
    protect_holders: bool = False  # a holder whose lot or zone is open and allowed keeps that permit
    opening_weeks: bool = False  # the ceiling holds in the campus's opening rush
    by_choice: bool = False  # under a ceiling, each person in turn gets their best choice that has room
    rehouse: bool = False  # every holder keeps a permit, nobody new gets one, and the fewest move

    def __post_init__(self) -> None:
        if self.rehouse:  # it has its own rules, which these would contradict
            for name, value in ("method", "ceiling"), ("protect_holders", False), ("by_choice", False):
                object.__setattr__(self, name, value)
        if self.protect_holders or self.rehouse:
            object.__setattr__(self, "keep_current", True)


class EveryHolder(Options):
    """Equal risk as rehousing uses it. Every section may go up to the ceiling, and holders move if it goes beyond."""


@dataclass(frozen=True)
class SectionResult:
    """The risk and the cars are those of its worst period.

    In a zone, the risk is the zone's, the limit and the cars are this lot's share of the zone's, and the holders are
    those to whom this lot is suggested.
    """

    limit: int
    holders: Mapping[str, int]  # by permit type
    risk: float
    turned_away: float  # cars on an average day
    parked: float  # cars on an average day
    period: str | None = None  # the worst; None without periods, or without shared permits
    # For each of the campus's periods; empty where `period` is None.
    period_risks: tuple[float, ...] = ()
    period_cars: tuple[float, ...] = ()  # that come on an average day, whether or not they fit
    # Protected holders alone pass its ceiling or typed limit, so it takes nobody more.
    is_overheld: bool = False

    @property
    def permits(self) -> int:
        return sum(self.holders.values())


class Assignment(NamedTuple):
    building: str
    permit_type: str
    lot: str
    section: int | None  # an index into the campus's sections; None without the reserved rule
    users: int
    walk: float  # for each of them


class Waiting(NamedTuple):
    building: str
    permit_type: str
    users: int
    cause: WaitCause


class FellBack(NamedTuple):
    """People with a permit of another type than they asked for. `Assignment`s have the type given."""

    building: str
    asked: str
    given: str
    users: int


class Demand(NamedTuple):
    """For a lot or zone, in a run by choice."""

    place: str
    first: int  # the people who listed it first
    listed: int  # at all
    waiting: int  # above what they get


class Move(NamedTuple):
    """Holders, from one lot or zone to another."""

    origin: str
    destination: str
    is_up: bool  # to a choice or type that they prefer
    users: int
    total_walk: float = 0.0  # from where they go


class FreeChoice(NamedTuple):
    """How a type fares in its worst period, if each driver takes the nearest space that is open to their type."""

    permit_type: str
    risk: float  # the share of days on which any are turned away
    turned_away: float  # cars on an average day
    risk_as_planned: float  # that share, with everybody parked where their permit says


@dataclass(frozen=True)
class Placements:
    """What each named person got, in the order of the campus's people."""

    section: tuple[int, ...] = ()  # -1 while waiting
    queue_place: tuple[int, ...] = ()  # 1 is first
    permit_type: tuple[str | None, ...] = ()  # the type given; empty if all have the one asked for
    choice: tuple[int | None, ...] = ()  # which of their choices, from 1; empty unless planned by choice

    def types_given(self, asked: Iterable[str]) -> list[str | None]:
        """From the types that they asked for. None while they wait."""
        rows = zip(asked, self.permit_type or repeat(None), self.section, strict=False)
        return [(given or name) if section >= 0 else None for name, given, section in rows]


@dataclass(frozen=True)
class Plan:
    options: Options
    sections: tuple[SectionResult, ...]  # in the order of the campus's sections
    assignments: tuple[Assignment, ...]
    waitlist: tuple[Waiting, ...]
    without_reserved: tuple[Assignment, ...] = ()
    psi: float | None = None  # the published method's safety factor
    placements: Placements = Placements()
    moved: int | None = None  # holders placed outside their current lot; None without named people
    lost: int = 0  # holders left without a permit
    warnings: tuple[str, ...] = ()
    # Where permits with different rates share spaces: by what share the walk may exceed the best plan's, and about
    # how many more that plan may place. None where no rates mix, since the plan is then always exact.
    walk_gap: float | None = None
    placed_gap: int = 0
    risk_with_swing: float | None = None  # the worst risk at the usual swing, if the campus has none
    trade_off: tuple[tuple[float, int, int], ...] = ()  # kept where it is too slow to work out for a page
    opening_risk: float | None = None  # the worst in the opening weeks, if the campus has a rush
    later_permits: int = 0  # about how many more fit after those weeks, if the ceiling was held in them
    campus_risk: float | None = None  # the share of days on which any section overflows
    bad_day: int = 0  # the cars turned away from the whole campus on one day in a hundred
    free_choice: tuple[FreeChoice, ...] = ()  # where it was simulated
    fell_back: tuple[FellBack, ...] = ()
    # By choice: how many got each choice, the first first, and the least total walk with the same permits in each lot.
    choices_met: tuple[int, ...] = ()
    walk_without_choices: float | None = None
    demand: tuple[Demand, ...] = ()
    moves: tuple[Move, ...] = ()  # in rehousing, and wherever a holder could move up
    has_own_priorities: bool = False  # whether any person's replaced their type's

    @cached_property
    def total_walk(self) -> float:
        return total_walk(self.assignments)

    @cached_property
    def walk_without_reserved(self) -> float:
        return total_walk(self.without_reserved)

    @cached_property
    def placed(self) -> int:
        return sum(assignment.users for assignment in self.assignments)

    @cached_property
    def waiting(self) -> int:
        return sum(group.users for group in self.waitlist)

    @property
    def average_walk(self) -> float:
        return self.total_walk / self.placed if self.placed else 0.0

    @property
    def longest_walk(self) -> float:
        return max((assignment.walk for assignment in self.assignments), default=0.0)

    @property
    def worst_risk(self) -> float:
        return max((section.risk for section in self.sections), default=0.0)

    @property
    def turned_away(self) -> float:
        return math.fsum(section.turned_away for section in self.sections)


def total_walk(assignments: Iterable[Assignment]) -> float:
    """Eq. 2. An exact sum, so that the order of the rows cannot change the last digit."""
    return math.fsum(assignment.users * assignment.walk for assignment in assignments)


def about_the_same(first: float, second: float, *gaps: float | None) -> bool:
    """Whether two walks differ by no more than either plan's `walk_gap`, so that rounding could explain it."""
    return abs(first - second) <= min(first, second) * max((gap or 0 for gap in gaps), default=0)
