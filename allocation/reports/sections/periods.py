"""How full each lot gets in each period: the heat map, and the periods behind it."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from allocation.planning.inputs.campus import Section
from allocation.planning.inputs.periods import rate_text, shared_types, when, with_its_equals
from allocation.planning.plan import SectionResult
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections.lots import row_names, sorted_joint_sections
from allocation.reports.table import RISK, WHOLE, Column, Kind, Table

FULLNESS = Kind("{:,.0%}".format, "0%")
SHADE_EDGES = (0.5, 0.7, 0.85, 0.95)
SHADE_NAMES = ("under 50%", "50% to 69%", "70% to 84%", "85% to 94%", "95% or more")
HOW_TO_READ = (
    "Each figure is the cars that come on an average day, as a share of the lot's shared spaces. Over 100%, some "
    "are turned away. The lots most likely to overflow come first."
)


class Patch(NamedTuple):
    text: str
    shade: int  # an index into SHADE_NAMES
    is_worst: bool


@dataclass(frozen=True)
class HeatMap:
    """A row for each zone or lot that has shared spaces. The first is the worst."""

    periods: list[str]
    fullness: dict[str, list[float]]
    worst_period: int
    worst_risk: float
    heading: str = "Lot"
    worst_name: str = ""  # of the worst period, with any that have the same rates

    def table(self) -> Table:
        columns = [Column(self.heading), *(Column(name, FULLNESS) for name in self.periods)]
        return Table("Fullness by period", columns, [[lot, *row] for lot, row in self.fullness.items()])

    def patches(self) -> list[tuple[str, list[Patch]]]:
        def patch(share: float, is_worst: bool) -> Patch:
            shade = sum(round(share, 2) >= edge for edge in SHADE_EDGES)
            return Patch(FULLNESS.display(share), shade, is_worst)

        return [
            (lot, [patch(share, (row, p) == (0, self.worst_period)) for p, share in enumerate(shares)])
            for row, (lot, shares) in enumerate(self.fullness.items())
        ]

    def sentence(self) -> str:
        lot, shares = next(iter(self.fullness.items()))
        worst = FULLNESS.display(shares[self.worst_period])
        sentence = (
            f"The worst is {lot} in the period {self.worst_name}: cars come for {worst} of its "
            f"shared spaces on an average day, and it "
            f"{formats.how_often(self.worst_risk)}."
        )
        other, others = max(self.fullness.items(), key=lambda pair: max(pair[1]))
        if (most := FULLNESS.display(max(others))) != worst:
            sentence += (
                f" On average {other} is fuller in the period {self.periods[others.index(max(others))]}, "
                f"at {most}, but it overflows no more often."
            )
        return sentence


def heat_map(report: Report) -> HeatMap | None:
    """None without periods, or without shared spaces."""
    by_lot: dict[str, list[tuple[Section, SectionResult]]] = defaultdict(list)
    names = row_names(report)
    for section, result in sorted_joint_sections(report):
        if result.period_cars and section.spaces:
            by_lot[names.get(section.lot, section.lot)].append((section, result))
    if not by_lot:
        return None
    fullness, worst = {}, {}
    for lot, sections in by_lot.items():
        spaces = sum(section.spaces or 0 for section, _ in sections)
        cars = zip(*(result.period_cars for _, result in sections), strict=True)
        fullness[lot] = [sum(each) / spaces for each in cars]
        worst[lot] = max(sections, key=lambda pair: (pair[1].risk, pair[1].parked / (pair[0].spaces or 1)))[1]
    lots = sorted(by_lot, key=lambda lot: (-round(worst[lot].risk, 8), -max(fullness[lot])))
    periods, first = [period.name for period in report.campus.periods], worst[lots[0]]
    rows = {lot: fullness[lot] for lot in lots}
    at = periods.index(first.period or "")
    name = with_its_equals(report.campus, periods[at])
    return HeatMap(periods, rows, at, first.risk, report.place_heading, name)


def worst_periods(report: Report) -> Table:
    """For reports that have no room for the whole table of sections."""
    sections = sorted_joint_sections(report)
    return Table(
        "Worst period of each section",
        [
            Column("Section"),
            Column("Spaces", WHOLE),
            Column("Overflow risk", RISK),
            Column("Worst period"),
        ],
        [[s.label, s.spaces, result.risk, result.period] for s, result in sections if result.period],
    )


def rate_table(report: Report) -> Table:
    campus, types = report.campus, [each.name for each in shared_types(report.campus)]
    has_times = any(map(when, campus.periods))
    rate = Kind(str, "@")  # text, since a guess says so, but aligned as a number
    return Table(
        "Show-up rates by period",
        [Column("Period"), *(Column(name, rate) for name in types), *[Column("When")] * has_times],
        [
            [
                period.name,
                *(rate_text(campus.rates[name][index], name in period.guesses) for name in types),
                *[when(period)] * has_times,
            ]
            for index, period in enumerate(campus.periods)
        ],
    )
