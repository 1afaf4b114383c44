"""The learnt values beside those in force."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from allocation.counts.applying import with_learnt
from allocation.counts.days import day_text
from allocation.counts.learnt import Learnt, Rate, sureness
from allocation.planning.inputs.campus import Campus, Period
from allocation.planning.inputs.periods import named_together, shared_types, when
from allocation.planning.phrases import counted
from allocation.reports.bars import Bars
from allocation.reports.counts import show_ups
from allocation.reports.table import WHOLE, Column, Table

SHARE = show_ups.SHARE


class RateChange(NamedTuple):
    permit_type: str
    now: float | None
    proposed: float | None
    days: int
    sureness: str


class PeriodChange(NamedTuple):
    name: str
    when: str
    is_new: bool
    rates: list[RateChange]


@dataclass(frozen=True)
class Proposal:
    before: Campus
    learnt: Learnt

    @cached_property
    def after(self) -> Campus:
        return with_learnt(self.before, self.learnt)

    @property
    def types(self) -> list[str]:
        return [each.name for each in shared_types(self.before)]

    def headline(self) -> str:
        estimated = [each for each in self.learnt.sections if each.turnout is not None]
        if not estimated:
            return "These counts give no rates yet"
        zones = {each.zone for each in estimated if each.zone}
        lots = {each.section.lot for each in estimated if not each.zone}
        where = [counted(len(names), noun) for names, noun in ((zones, "zone"), (lots, "lot")) if names]
        return f"Learnt from {counted(self.learnt.days, 'day')} of counts in {' and '.join(where)}"

    @property
    def has_zones(self) -> bool:
        return any(each.zone for each in self.learnt.sections)

    def swing_sureness(self) -> str:
        return sureness(self.learnt.days // 2)  # a scatter takes more days to know than an average

    def rush_basis(self) -> str:
        if not (rush := self.learnt.rush):
            return ""
        how = "Measured" if rush.measured_on else "Extrapolated"
        return f"{how}, for a term from {day_text(rush.term_starts)}"

    def periods(self) -> list[PeriodChange]:
        own = {period.name: period for period in self.before.periods}
        found = {each.period.name: each.rates for each in self.learnt.periods}
        return [
            PeriodChange(
                period.name,
                when(period),
                period.name not in own,
                [
                    self._rate(
                        name, own.get(period.name, Period("")), period, found.get(period.name, {}).get(name)
                    )
                    for name in self.types
                ],
            )
            for period in self.after.periods
        ]

    def busiest(self) -> list[tuple[str, RateChange]]:
        """For each type, the period of its highest rate, and what a plan uses for it then, averaged over its lots."""
        found, periods = [], self.periods()
        for column, each in enumerate(shared_types(self.before) if periods else ()):
            highest = [period.rates[column].proposed or 0 for period in periods]
            period = periods[highest.index(max(highest))]
            rate = period.rates[column]._replace(now=each.show_up)
            if averages := show_ups.of_type(self._places, each.name):
                rate = rate._replace(now=averages[0], proposed=averages[1])
            found.append((self._with_alike(period.name), rate))
        return found

    def alike_sentence(self) -> str:
        """Empty where no weekdays share their rates."""
        if not (day_groups := [self._with_alike(periods[0].name) for periods in self.learnt.alike]):
            return ""
        return (
            "Weekdays that do not clearly differ share their rates, which rest on all their days together: "
            f"{'; '.join(day_groups)}. If you know that one of them is busier, rename its period once these values are "
            "your inputs, and learn again."
        )

    def rate_table(self) -> Table:
        columns = [Column("Period"), Column("When"), Column("Permit type"), Column("Now", SHARE)]
        columns += [Column("Proposed", SHARE), Column("Days", WHOLE), Column("How sure")]
        rows = [[period.name, period.when, *rate] for period in self.periods() for rate in period.rates]
        return Table("Rates in each period, before a lot's turnout", columns, rows)

    def section_table(self) -> Table:
        return show_ups.table(self._places, self._heading)

    def show_up_bars(self) -> Bars:
        return show_ups.bars(self._places, self._heading)

    @property
    def _heading(self) -> str:
        return "Zone or lot" if self.has_zones else "Lot"

    @cached_property
    def _places(self) -> list[show_ups.CountedPlace]:
        return show_ups.places(self.before, self.after, self.learnt)

    def _with_alike(self, name: str) -> str:
        """ "Mon-Thu daytime" for "Tuesday day", if those four share their rates."""
        for periods in self.learnt.alike:
            if name in [period.name for period in periods]:
                return named_together(periods)
        return name

    def _rate(self, name: str, old: Period, new: Period, learnt: Rate | None) -> RateChange:
        now, proposed = old.rates.get(name, self.before.type_by_name[name].show_up), new.rates.get(name)
        if not learnt:
            return RateChange(name, now, proposed, 0, "Not counted, so kept")
        is_tied = any(other in self.types for other in learnt.tied_to)
        return RateChange(name, now, proposed, learnt.days, learnt.sureness + ", in your ratio" * is_tied)
