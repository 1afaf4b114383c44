"""The plan lot by lot: the paper's Table 4, and the sections behind it."""

from dataclasses import dataclass

from allocation.planning.names import natural_key
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import HUNDREDTHS, PERCENT, TENTHS, WHOLE, Column, Table, ratio


@dataclass
class LotTotal:
    name: str
    spaces: int = 0
    permits: int = 0
    reserved_permits: int = 0
    risk: float = 0.0  # its worst section's, which is what a ceiling holds down and a holder meets
    period: str | None = None  # in which it runs that risk, if it runs any


def lot_totals(report: Report) -> list[LotTotal]:
    totals = {name: LotTotal(name) for name in sorted(report.campus.lot_index, key=natural_key)}
    for section, result in report.sections():
        lot = totals[section.lot]
        lot.spaces += section.spaces or 0
        lot.permits += result.permits
        lot.reserved_permits += result.permits if report.campus.is_reserved(section) else 0
        if result.risk > lot.risk:
            lot.risk, lot.period = result.risk, result.period
    return list(totals.values())


def permits_per_lot(report: Report) -> Table:
    lots = lot_totals(report)
    spaces, reserved = sum(lot.spaces for lot in lots), sum(lot.reserved_permits for lot in lots)
    placed = report.plan.placed
    return Table(
        "Permits per lot",
        [
            Column("Lot"),
            Column("Spaces", WHOLE),
            Column("Permits to issue", WHOLE),
            Column("Of them reserved", WHOLE),
            Column("Oversell ratio", HUNDREDTHS),
            Column("Overflow risk", PERCENT),
            Column("In other words"),
        ],
        [
            [
                lot.name,
                lot.spaces,
                lot.permits,
                lot.reserved_permits,
                ratio(lot.permits, lot.spaces),
                lot.risk,
                formats.how_often(lot.risk) if lot.spaces else "closed",
            ]
            for lot in lots
        ],
        ["Total", spaces, placed, reserved, ratio(placed, spaces), "", ""],
    )


def section_table(report: Report) -> Table:
    has_periods = bool(report.campus.periods)
    return Table(
        "Sections",
        [
            Column("Lot"),
            Column("Permit types"),
            Column("Spaces", WHOLE),
            Column("Limit", WHOLE),
            Column("Permits", WHOLE),
            Column("Oversell ratio", HUNDREDTHS),
            Column("Expected occupancy", PERCENT),
            Column("Overflow risk", PERCENT),
            Column("Cars turned away a day", TENTHS),
            Column("In other words"),
            *[Column("Worst period")] * has_periods,
        ],
        [
            [
                section.lot,
                section.types_label,
                section.spaces,
                result.limit,
                result.permits,
                ratio(result.permits, section.spaces or 0),
                ratio(result.parked, section.spaces or 0),
                result.risk,
                result.turned_away,
                formats.how_often(result.risk) if section.spaces else "closed",
                *[result.period] * has_periods,
            ]
            for section, result in sorted(report.sections(), key=lambda pair: natural_key(pair[0].lot))
        ],
    )
