"""A plan for the map: lots by risk, buildings by average walk, and who parks where."""

from collections import Counter
from typing import Any

from allocation.reports import formats
from allocation.reports.buildings import building_totals
from allocation.reports.lots import lot_totals
from allocation.reports.report import Report

RISK_BANDS = (0.01, 0.1, 0.5)
MINUTE_BANDS = (3, 6, 10)


def plan_map(report: Report) -> dict[str, Any]:
    campus, unit = report.campus, report.campus.unit
    users: Counter[tuple[str, str]] = Counter()
    for row in report.plan.assignments:
        users[row.building, row.lot] += row.users
    lots = [
        {
            "name": lot.name,
            "at": campus.lots[campus.lot_index[lot.name]].location,
            "band": sum(lot.risk >= edge for edge in RISK_BANDS) if lot.spaces else None,
            "text": f"{lot.permits:,} permits for {lot.spaces:,} spaces; {formats.how_often(lot.risk)}."
            + (f" Its worst period is {lot.period}." if lot.period else "")
            if lot.spaces
            else "No spaces.",
        }
        for lot in lot_totals(report)
    ]
    buildings = []
    for total in building_totals(report):
        average = total.average_walk
        walk = "" if average is None else f" Average walk {formats.walk(average, unit)}."
        buildings.append(
            {
                "name": total.name,
                "at": campus.buildings[campus.building_index[total.name]].location,
                "band": None
                if average is None
                else sum(formats.minutes(average, unit) >= e for e in MINUTE_BANDS),
                "text": f"{total.placed:,} with a permit, {total.waiting:,} waiting.{walk}",
            }
        )
    flows = [[*pair, count, formats.walk(campus.walk(*pair), unit)] for pair, count in users.most_common()]
    return {"lots": lots, "buildings": buildings, "flows": flows}
