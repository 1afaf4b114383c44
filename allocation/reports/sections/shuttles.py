"""Who rides a shuttle, and how far the others walk."""

import math
from collections import Counter

from allocation.planning.inputs.campus import Campus
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import TENTHS, WHOLE, Column, Table, ratio


def has_shuttles(campus: Campus) -> bool:
    return any(lot.shuttle_minutes is not None for lot in campus.lots)


def riders(report: Report) -> dict[tuple[str, str], int]:
    """By lot and building, in the order of their names."""
    found: Counter[tuple[str, str]] = Counter()
    for row in report.plan.assignments if has_shuttles(report.campus) else ():
        if report.campus.is_ride(row.building, row.lot):
            found[row.lot, row.building] += row.users
    return {pair: found[pair] for pair in sorted(found, key=lambda pair: tuple(map(natural_key, pair)))}


def walk_without_riders(report: Report) -> float | None:
    """The average. None if everybody rides."""
    rows = [row for row in report.plan.assignments if not report.campus.is_ride(row.building, row.lot)]
    return ratio(math.fsum(row.users * row.walk for row in rows), sum(row.users for row in rows))


def trip(campus: Campus, building: str, lot: str) -> str:
    """As "240 m (3 min)" or "12 min by shuttle"."""
    walk = campus.walk(building, lot)
    if campus.is_ride(building, lot):
        return f"{formats.walking_time(walk, campus.unit)} by shuttle"
    return formats.walk(walk, campus.unit)


def sentences(report: Report) -> list[str]:
    if not has_shuttles(report.campus):
        return []
    by_lot: Counter[str] = Counter()
    for (lot, _), count in riders(report).items():
        by_lot[lot] += count
    if not by_lot:
        return ["Nobody needs to ride a shuttle."]
    lots = [f"{lot} ({count:,})" if len(by_lot) > 1 else lot for lot, count in by_lot.most_common()]
    walk = walk_without_riders(report)
    return [
        f"{counted(by_lot.total(), 'person rides', 'people ride')} a shuttle from {listed(lots)}, and a ride counts "
        "as the walk that would take as long."
        + (
            ""
            if walk is None
            else f" Without them, the average walk is {formats.walk(walk, report.campus.unit)}."
        )
    ]


def rider_table(report: Report) -> Table:
    campus, found = report.campus, riders(report)
    return Table(
        "Shuttle riders",
        [Column("Lot"), Column("Building"), Column("Riders", WHOLE), Column("Minutes", TENTHS)],
        [
            [*pair, count, campus.lots[campus.lot_index[pair[0]]].shuttle_minutes]
            for pair, count in found.items()
        ],
        ["Total", "", sum(found.values()), ""],
    )
