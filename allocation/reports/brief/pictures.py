"""The small charts: how full each place gets, the reserved rule, and choices met."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from allocation.planning.admitting.risk import busy_day_cars
from allocation.planning.names import natural_key
from allocation.reports import formats
from allocation.reports.bars import Bar, Bars, Part
from allocation.reports.report import Report
from allocation.reports.sections import choices, forecasts
from allocation.reports.sections.lots import outside_zones
from allocation.reports.table import RISK, WHOLE, Cell, Column, Table
from allocation.reports.totals import LotTotal

BUSY_DAY = 0.05  # the share of days that are busier
ALL_UP_TO, OF_MANY = 16, 12  # places in the chart of fullness
SMALL_PLACE = 0.02  # of all the spaces
RESERVED_LOTS = 6


class _Cars(NamedTuple):
    """Of one section at its busiest time."""

    label: str
    spaces: int
    average: float  # that park
    busy: float  # that come


def fullness(report: Report) -> Bars | None:
    """Each bar is a share of the place's own spaces. Of many places, the riskiest and largest have a row each."""
    places = [place for place in report.place_totals if place.permit_spaces]
    if not (report.plan.placed and places):
        return None
    places.sort(key=lambda place: (-round(place.risk, 2), -place.permit_spaces))
    shown, least = places, SMALL_PLACE * sum(place.permit_spaces for place in places)
    if len(places) > ALL_UP_TO:
        shown = [place for place in places if place.risk or place.permit_spaces >= least][:OF_MANY]
    cars = _cars_by_place(report)
    partly_zoned, rows, bars = outside_zones(report), list[list[Cell]](), []
    for place in shown:
        bulk, small = place.bulk()
        rows.append(_row(f"{place.name}{' (part)' * (place.name in partly_zoned)}", [bulk]))
        bars.append(_bar(cars[place.name]))
        for part in small:
            rows.append(_row(place.part(part.label).name, [place.part(part.label)]))
            bars.append(_bar([each for each in cars[place.name] if each.label == part.label]))
    if others := [place for place in places if place not in shown]:
        rows.append(_row(f"{len(others):,} others", others))
        bars.append(_bar([each for place in others for each in cars[place.name]]))
    columns = [
        Column(report.place_heading),
        Column("Permit spaces" if any(place.set_aside for place in places) else "Spaces", WHOLE),
        Column("Permits", WHOLE),
        Column("Overflow risk", RISK),
    ]
    return Bars(
        Table(f"How full each {report.place_heading.lower()} gets", columns, rows),
        [Part("Average day", "main"), Part("Busy day (1 in 20)", "light"), Part("Turned away", "bad")],
        bars,
        mark_label="Full",
        note=" ".join(forecasts.whole_campus(report)),
    )


def _cars_by_place(report: Report) -> dict[str, list[_Cars]]:
    campus, cars = report.campus, defaultdict(list)
    sold = [pair for pair in report.joint_sections if pair[0].spaces and not campus.is_set_aside(pair[0])]
    busy_days = busy_day_cars(campus, [(section, result.holders) for section, result in sold], BUSY_DAY)
    for (section, result), busy in zip(sold, busy_days.tolist(), strict=True):
        spaces = section.spaces or 0
        # The exact risk decides on which side of full the bar ends.
        busy = max(busy, spaces + 1) if result.risk > BUSY_DAY + 1e-9 else min(busy, spaces)
        cars[section.lot].append(_Cars(section.types_label, spaces, result.parked, max(busy, result.parked)))
    return cars


def _row(name: str, places: Sequence[LotTotal]) -> list[Cell]:
    spaces, permits = sum(each.permit_spaces for each in places), sum(each.permits for each in places)
    return [name, spaces, permits, max(each.risk for each in places)]


def _bar(sections: Sequence[_Cars]) -> Bar:
    """Cars are turned away from one section even while another has room."""
    spaces, average = sum(each.spaces for each in sections), sum(each.average for each in sections)
    parked, busy = sum(min(each.busy, each.spaces) for each in sections), sum(each.busy for each in sections)
    return Bar([average / spaces, (parked - average) / spaces, (busy - parked) / spaces], mark=1)


def reserved_rule(report: Report) -> Bars | None:
    """Reserved permits with and without the rule, in the lots where they differ most."""
    campus, plan = report.campus, report.plan
    reserved = {each.name for each in campus.permit_types if each.reserved and not each.set_aside}
    spaces, with_rule, without = Counter[str](), Counter[str](), Counter[str]()
    for section in campus.sections:
        if reserved.intersection(section.permit_types):
            spaces[section.lot] += section.spaces or 0
    for permits, assignments in (with_rule, plan.assignments), (without, plan.without_reserved):
        for row in assignments:
            permits[row.lot] += row.users * (row.permit_type in reserved)
    if not (campus.has_walks and +spaces and +without):
        return None
    lots = sorted(spaces + without, key=lambda lot: (-abs(with_rule[lot] - without[lot]), natural_key(lot)))
    shown = sorted(lots[:RESERVED_LOTS], key=natural_key)
    columns = [
        Column("Lot" if len(lots) == len(shown) else f"{len(shown)} of {len(lots):,} lots"),
        *(Column(label, WHOLE) for label in ("Spaces", "With", "Without")),
    ]
    walk = formats.length(plan.walk_without_reserved / plan.placed, campus.unit)
    return Bars(
        Table(
            "With and without the reserved rule",
            columns,
            [[lot, spaces[lot], with_rule[lot], without[lot]] for lot in shown],
        ),
        [Part("Reserved permits with it", "main"), Part("Without", "other")],
        [Bar([with_rule[lot], without[lot]], spaces[lot]) for lot in shown],
        mark_label="Spaces",
        is_grouped=True,
        note=f"If any permit could use any space, walks could average {walk}.",
    )


def choices_met(report: Report) -> Bars | None:
    if not (table := choices.met_table(report)):
        return None
    counts = [float(row[1] or 0) for row in table.rows]
    ranked, waits = len(report.plan.choices_met), bool(report.plan.waiting)
    tones = [0 if at < ranked else 2 if waits and at == len(counts) - 1 else 1 for at in range(len(counts))]
    parts = [Part("", "main"), Part("", "light"), Part("", "other")]
    bars = [Bar([count * (tone == at) for at in range(3)]) for count, tone in zip(counts, tones, strict=True)]
    return Bars(table, parts, bars)
