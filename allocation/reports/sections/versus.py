"""Two runs side by side."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

from allocation.planning.analysis.revenue import InDoubt, revenue_in_doubt
from allocation.planning.inputs.campus import METRES_PER_UNIT, Campus, Person
from allocation.planning.inputs.differences import Differences, differences
from allocation.planning.inputs.options import SWITCHES
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed, people
from allocation.planning.plan import about_the_same
from allocation.reports import formats
from allocation.reports.renderers.as_workbook import tables_workbook
from allocation.reports.report import Report
from allocation.reports.sections import permit_types, words
from allocation.reports.sections.buildings import BuildingTotal, building_totals
from allocation.reports.sections.lots import LotTotal, lot_totals, zone_totals
from allocation.reports.table import RISK, SIGNED, TENTHS, WHOLE, Cell, Column, Kind, Table

WORST_RISK = "Worst overflow risk (%)"


@dataclass(frozen=True)
class Versus:
    """Walks are shown in the second run's unit. Changes are the second run less the first."""

    first: Report
    second: Report
    names: tuple[str, str]  # short, for column headings

    @property
    def unit(self) -> str:
        return self.second.campus.unit

    @property
    def factor(self) -> float:
        """Turns the first run's walks into the second run's unit."""
        return METRES_PER_UNIT[self.first.campus.unit] / METRES_PER_UNIT[self.unit]

    @property
    def has_walks(self) -> bool:
        return self.first.campus.has_walks and self.second.campus.has_walks

    def sentence(self) -> str:
        old, new = self.first.plan, self.second.plan
        placed = new.placed - old.placed
        walk = round(new.average_walk, 1) - round(old.average_walk * self.factor, 1)  # as the table has them
        count = counted(
            abs(placed), *(f"{'more' if placed > 0 else 'fewer'} {n}" for n in ("person", "people"))
        )
        risks = formats.percent(old.worst_risk), formats.percent(new.worst_risk)
        walks = f"makes the average walk {abs(walk):,.1f} {self.unit} {'longer' if walk > 0 else 'shorter'}"
        if abs(walk) < 0.05:
            walks = "leaves the average walk as it was"
        elif about_the_same(old.average_walk * self.factor, new.average_walk, old.walk_gap, new.walk_gap):
            walks = "leaves the average walk about the same"
        parts = [
            f"places {count}" if placed else "places as many people",
            *[walks] * bool(old.placed and new.placed and self.has_walks),
            "leaves the worst risk at {}".format(*risks)
            if risks[0] == risks[1]
            else "takes the worst risk from {} to {}".format(*risks),
        ]
        sentence = f"Against {self.names[0].lower()}, {self.names[1].lower()} {listed(parts)}."
        caveats = permit_types.same_demand(self.first) or permit_types.same_demand(self.second)
        return " ".join([sentence, *caveats])

    @cached_property
    def input_differences(self) -> Differences:
        """Without the lots that people hold, which every publication changes."""
        return differences(
            _without_holdings(self.first.campus), _without_holdings(self.second.campus), most=500
        )

    def _holdings(self) -> str:
        """How the lots that people held at the start differ; empty if they do not."""
        old, new = (_held(report.campus.people) for report in (self.first, self.second))
        both = old.keys() & new.keys()
        if not (count := sum(old[key] != new[key] for key in both)):
            return ""
        report, held, (earlier, later) = self.first, new, self.names
        if report.created_at and self.second.created_at and self.second.created_at < report.created_at:
            report, held, earlier, later = self.second, old, later, earlier
        sections, types = report.plan.placements.section, report.plan.placements.permit_type
        given = _held(map(report.zones.holding, report.campus.people, sections, types or repeat(None)))
        if all(given[key] == held[key] for key in both):
            return f"{later} starts from the plan of {earlier.lower()}"
        return f"differ for {people(count)}, through edits or a publication"

    def inputs(self) -> Table:
        first, second = _options(self.first), _options(self.second)
        rows = [[label, "", first[label], second[label]] for label in first if first[label] != second[label]]
        if holdings := self._holdings():
            rows.append(["Current lots", holdings, "", ""])
        found = self.input_differences
        # Named people stay out of it, since everyone who may see plans may see this.
        rows += [
            [d.subject, d.field or d.action, d.before, d.after] for d in found.listed if d.table != "People"
        ]
        if found.unlisted or any(
            n for (table, _), n in found.counts.items() if table in ("People", "Routes")
        ):
            rows.append(["In all", str(found), "", ""])
        return Table("Inputs that differ", [Column("What"), Column("Detail"), *map(Column, self.names)], rows)

    def headline(self, *, for_reading: bool = False) -> Table:
        """For reading, risks are worded as everywhere else, minutes are given, and nobody placed is no walk."""
        old, new, unit = self.first.plan, self.second.plan, self.unit

        def walks(before: float, after: float) -> tuple[float | None, float | None]:
            return (
                before if old.placed or not for_reading else None,
                after if new.placed or not for_reading else None,
            )

        figures: list[tuple[str, float | None, float | None, Kind]] = [
            ("People placed", old.placed, new.placed, WHOLE),
            ("People waiting", old.waiting, new.waiting, WHOLE),
            (f"Total walk ({unit})", *walks(old.total_walk * self.factor, new.total_walk), WHOLE),
            (f"Average walk ({unit})", *walks(old.average_walk * self.factor, new.average_walk), TENTHS),
            (f"Longest walk ({unit})", *walks(old.longest_walk * self.factor, new.longest_walk), WHOLE),
            (WORST_RISK, old.worst_risk * 100, new.worst_risk * 100, TENTHS),
            ("Cars turned away a day", old.turned_away, new.turned_away, TENTHS),
        ]
        if for_reading:
            minutes = (formats.minutes(r.plan.average_walk, r.campus.unit) for r in (self.first, self.second))
            figures.insert(4, ("Average walk (minutes)", *walks(*minutes), TENTHS))
        figures = [figure for figure in figures if self.has_walks or " walk " not in figure[0]]
        if old.choices_met or new.choices_met:
            firsts = [next(iter(plan.choices_met), None) for plan in (old, new)]
            figures.append(("Given their first choice", firsts[0], firsts[1], WHOLE))
        if old.fell_back or new.fell_back:
            first, second = (sum(row.users for row in plan.fell_back) for plan in (old, new))
            figures.append(("Given a fallback", first, second, WHOLE))
        plain = Kind(lambda number: f"{number:,}", "General")
        rows: list[list[Cell]] = []
        for label, before, after, kind in figures:
            digits = 1 if kind is TENTHS else None
            before, after = _rounded(before, digits), _rounded(after, digits)
            rows.append([label, before, after, _rounded(_change(before, after), digits)])
            if for_reading and label == WORST_RISK:
                rows[-1][1:3] = (formats.percent(plan.worst_risk).removesuffix("%") for plan in (old, new))
        both = self.first, self.second
        kinds = [permit_types.money(*both, signed=signed) for signed in (False, False, True)]

        def add_money(label: str, before: float | None, after: float | None) -> None:
            amounts = [_rounded(n, 2) for n in (before, after, _change(before, after))]
            rows.append([label, *amounts])
            if for_reading:
                rows[-1][1:] = (
                    None if n is None else k.display(n) for n, k in zip(amounts, kinds, strict=True)
                )

        if (revenues := [permit_types.revenue(report) for report in both]) != [None, None]:
            if not for_reading and any(currencies := [report.campus.currency for report in both]):
                rows.append(["Currency", *currencies, None])  # a sheet's column has one number format
            add_money("Revenue", *revenues)
        was, now = (revenue_in_doubt(report.campus, report.plan) or InDoubt(0, 0) for report in both)
        if was.holders or now.holders:
            add_money("Revenue in doubt", was.revenue, now.revenue)
            label = "Holders in a cheaper type's spaces"
            rows.append([label, was.holders, now.holders, now.holders - was.holders])
        columns = [Column("Figure"), *(Column(name, plain) for name in self.names), Column("Change", SIGNED)]
        return Table("Headline figures", columns, rows)

    def unpriced(self) -> list[str]:
        old, new = (permit_types.unpriced(report) for report in (self.first, self.second))
        pairs = zip(self.names, (old, new), strict=True)
        return new if old == new else [f"{name}: {text}" for name, texts in pairs for text in texts]

    def types(self) -> Table:
        old, new = (
            {each.permit_type: each for each in permit_types.type_totals(report)}
            for report in (self.first, self.second)
        )
        none = permit_types.TypeTotal("", 0, 0, None)
        pairs = {name: (old.get(name, none), new.get(name, none)) for name in new | old}
        return Table(
            "By permit type",
            [
                Column("Permit type"),
                *self._pair("Permits", WHOLE),
                Column("Change in permits", SIGNED),
                *self._pair("Waiting", WHOLE),
            ],
            [
                [n, a.placed, b.placed, b.placed - a.placed, a.waiting, b.waiting]
                for n, (a, b) in pairs.items()
            ],
        )

    @cached_property
    def lot_pairs(self) -> list[tuple[LotTotal, LotTotal]]:
        return self._pairs(lot_totals)

    def _pairs(self, totals: Callable[[Report], list[LotTotal]]) -> list[tuple[LotTotal, LotTotal]]:
        old, new = ({lot.name: lot for lot in totals(report)} for report in (self.first, self.second))
        return [
            (old.get(n, LotTotal(n)), new.get(n, LotTotal(n))) for n in sorted(old | new, key=natural_key)
        ]

    def lots(self, *, for_reading: bool = False) -> Table:
        return self._places("Lot", self.lot_pairs, for_reading)

    def zones(self, *, for_reading: bool = False) -> Table:
        return self._places("Zone", self._pairs(zone_totals), for_reading)

    def _places(self, heading: str, pairs: list[tuple[LotTotal, LotTotal]], for_reading: bool) -> Table:
        """For reading, a small section that is far worse than its lot has a row under it."""

        def row(a: LotTotal, b: LotTotal) -> list[Cell]:
            return [a.name, a.spaces, b.spaces, a.permits, b.permits, b.permits - a.permits, a.risk, b.risk]

        def rows(a: LotTotal, b: LotTotal) -> list[list[Cell]]:
            (old, old_small), (new, new_small) = a.bulk(), b.bulk()
            labels = sorted({part.label for part in old_small + new_small})
            return [row(old, new), *(row(a.part(label), b.part(label)) for label in labels)]

        return Table(
            f"By {heading.lower()}",
            [
                Column(heading),
                *self._pair("Spaces", WHOLE),
                *self._pair("Permits", WHOLE),
                Column("Change in permits", SIGNED),
                *self._pair("Risk", RISK),
            ],
            [each for pair in pairs for each in (rows(*pair) if for_reading else [row(*pair)])],
        )

    def buildings(self) -> Table:
        old, new = ({b.name: b for b in building_totals(report)} for report in (self.first, self.second))
        rows: list[list[Cell]] = []
        for name in sorted(old | new, key=natural_key):
            a, b = old.get(name, BuildingTotal(name)), new.get(name, BuildingTotal(name))
            before, after = a.average_walk and a.average_walk * self.factor, b.average_walk
            change = _change(_rounded(before), _rounded(after))
            rows.append([name, a.placed, b.placed, a.waiting, b.waiting, before, after, change])
        return Table(
            "By building",
            [
                Column("Building"),
                *self._pair("Placed", WHOLE),
                *self._pair("Waiting", WHOLE),
                *self._pair(f"Average walk ({self.unit})", WHOLE),
                Column(f"Change in walk ({self.unit})", SIGNED),
            ],
            rows,
        )

    def workbook(self) -> bytes:
        zones = [self.zones()] if self.first.zones or self.second.zones else []
        buildings = [self.buildings()] if self.has_walks else []
        return tables_workbook(
            [self.headline(), self.inputs(), *zones, self.lots(), *buildings, self.types()], self.unit
        )

    def _pair(self, label: str, kind: Kind) -> list[Column]:
        return [Column(f"{name}: {label.lower()}", kind) for name in self.names]


def _held(persons: Iterable[Person]) -> dict[str, tuple[str | None, str, str | None]]:
    return {p.id.casefold(): (p.current_lot, p.current_zone, p.current_lot and p.held_type) for p in persons}


def _without_holdings(campus: Campus) -> Campus:
    return replace(
        campus,
        people=tuple(p._replace(current_lot=None, current_zone="", current_type=None) for p in campus.people),
    )


def _rounded(number: float | None, digits: int | None = None) -> float | None:
    return None if number is None else round(number, digits)


def _change(before: float | None, after: float | None) -> float | None:
    return None if before is None or after is None else after - before


def _options(report: Report) -> dict[str, str]:
    options = report.plan.options
    holders_first = sorted(SWITCHES, key=lambda switch: switch.needs not in ("people", "holders"))
    return {
        "Method": words.method_label(options),
        **{switch.label: "yes" if switch.of(options) else "no" for switch in holders_first},
        "Number of the draw": "" if report.plan.moved is None else str(options.seed),
    }
