"""What was learnt, and how sure it is."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from allocation.counts.asides import Aside, Grave
from allocation.counts.check import Check
from allocation.counts.days import LeftOut
from allocation.counts.obstacles import Obstacle
from allocation.counts.seen import Seen
from allocation.counts.trend import Rush, Trend
from allocation.planning.inputs.campus import Period, Section

SURE, FAIRLY_SURE, ROUGH = "Sure", "Fairly sure", "Rough"
# At the usual swing, an average of so many days is within 5% and 8% of the truth, 19 times in 20.
SURE_DAYS, FAIRLY_SURE_DAYS = 15, 6
# How far a rate may be from the counts' own average, and still be called sure or fairly sure.
SURE_GAP, FAIRLY_SURE_GAP = 0.01, 0.05


class Rate(NamedTuple):
    value: float
    days: int
    sureness: str
    tied_to: tuple[str, ...] = ()  # the types from which the counts could not tell it apart


@dataclass(frozen=True)
class LearntPeriod:
    period: Period  # with the rates in force, which a type without evidence keeps
    rates: Mapping[str, Rate]  # of the shared types with evidence


@dataclass(frozen=True)
class LearntSection:
    section: Section
    days: int = 0
    full_days: int = 0
    turnout: float | None = None
    swing: float | None = None
    sureness: str = ""
    floor: float | None = None  # the least that its turnout can be, where there is no estimate
    why_not: str = ""  # in a few words, where there is no estimate
    zone: str = ""
    seen: Seen | None = None
    has_room: bool = False  # its peaks were counted, and the cars never filled its shared spaces
    # With room, but no estimate for the cars in set-aside spaces: the least and the most that its turnout can be.
    between: tuple[float, float] | None = None

    @property
    def place(self) -> str:
        return self.zone or self.section.lot

    @property
    def is_counted_in_vain(self) -> bool:
        """Shared spaces that have counts, but no estimate."""
        return self.why_not not in ("", Obstacle.NO_COUNTS, Obstacle.RESERVED, Obstacle.SET_ASIDE)


@dataclass(frozen=True)
class Learnt:
    swing: float | None  # widened, as it is stored; None where no lot gave an estimate
    measured_swing: float | None
    days: int
    periods: tuple[LearntPeriod, ...]
    not_counted: Period | None  # stands for the weekdays without counts, in a campus that had no periods
    sections: tuple[LearntSection, ...]  # in the order of the campus's
    left_out: list[LeftOut]
    check: Check
    trends: list[Trend]
    warnings: tuple[str, ...] = ()
    asides: tuple[Aside, ...] = ()  # some of those warnings; none where nothing was learnt
    alike: tuple[tuple[Period, ...], ...] = ()  # weekdays that share their rates
    rush: Rush | None = None  # only given the first day of term
    last_day: date | None = None  # that was used; None for a survey without dates

    @property
    def pressing_warnings(self) -> list[str]:
        return [text for text in self.warnings if all(text != aside.text for aside in self.asides)]

    @property
    def ranked_warnings(self) -> list[str]:
        """The pressing ones before the asides, and among each, those that may hide a risk first."""
        pressing = self.pressing_warnings
        return sorted(self.warnings, key=lambda text: (text not in pressing, not self.may_hide_risk(text)))

    def may_hide_risk(self, warning: str) -> bool:
        return isinstance(warning, Grave) or any(a.may_hide_risk for a in self.asides if a.text == warning)


def sureness(days: int, full_days: int = 0, is_indirect: bool = False, gap: float = 0) -> str:
    """A full day says about half as much. A value that rests on an assumption is never sure.

    `gap` is how far a rate is from the average that was counted.
    """
    worth = days - full_days / 2
    if worth < FAIRLY_SURE_DAYS or full_days == days or gap > FAIRLY_SURE_GAP:
        return ROUGH
    return SURE if worth >= SURE_DAYS and not is_indirect and gap <= SURE_GAP else FAIRLY_SURE


def all_rough(learnt: Learnt) -> Learnt:
    periods = (
        replace(each, rates={name: rate._replace(sureness=ROUGH) for name, rate in each.rates.items()})
        for each in learnt.periods
    )
    sections = (replace(each, sureness=each.sureness and ROUGH) for each in learnt.sections)
    return replace(learnt, periods=tuple(periods), sections=tuple(sections))
