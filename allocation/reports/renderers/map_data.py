"""A plan for the map: lots by risk, buildings by average walk, and who parks where."""

from collections import Counter
from typing import Any

from allocation.planning.phrases import counted
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections import shuttles
from allocation.reports.sections.buildings import building_totals
from allocation.reports.sections.lots import LotTotal, lot_totals, small_sections, zone_totals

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
            "band": sum(lot.bulk()[0].risk >= edge for edge in RISK_BANDS) if lot.permit_spaces else None,
            "text": _lot_text(lot),
        }
        for lot in lot_totals(report)
    ]
    buildings = []
    locations = {building.name: building.location for building in campus.buildings}
    for total in building_totals(report):
        average = total.average_walk if campus.has_walks else None
        walk = "" if average is None else f" Average walk {formats.walk(average, unit)}."
        buildings.append(
            {
                "name": total.name,
                "at": locations.get(total.name),
                "band": None
                if average is None
                else sum(formats.minutes(average, unit) >= e for e in MINUTE_BANDS),
                "text": f"{total.placed:,} with a permit, {total.waiting:,} waiting.{walk}",
            }
        )
    flows = [
        [*pair, count, shuttles.trip(campus, *pair)]
        for pair, count in users.most_common()
        if campus.has_walks
    ]
    totals = {zone.name: zone for zone in zone_totals(report)}
    zones = [
        {"name": label, "lots": report.zones.lots(name), "text": _lot_text(totals[label])}
        for name, label in zip(report.zones.names, map(report.zones.label, report.zones.names), strict=True)
    ]
    return {"lots": lots, "buildings": buildings, "flows": flows, "zones": zones}


def _lot_text(lot: LotTotal) -> str:
    if not lot.permit_spaces:
        return f"{counted(lot.spaces, 'space')}, all set aside." if lot.spaces else "No spaces."
    bulk, small = lot.bulk()
    return (
        f"{counted(lot.permits, 'permit')} for {counted(lot.permit_spaces, 'space')}; "
        f"{formats.how_often(bulk.risk)}."
        + (f" The risk is higher in {small_sections(small)}." if small else "")
        + f" Its worst period is {lot.period}." * bool(lot.period)
        + f" Another {counted(lot.set_aside, 'is', 'are')} set aside, of {lot.spaces:,} in all."
        * bool(lot.set_aside)
    )
