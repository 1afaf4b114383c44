"""Supply against demand, before any run."""

from collections import Counter

from allocation.planning.campus import Campus
from allocation.planning.phrases import counted, people
from allocation.reports.table import HUNDREDTHS, WHOLE, Cell, Column, Table, ratio


def supply_and_demand(campus: Campus) -> Table:
    demand: Counter[str] = Counter()
    for (_, name), count in campus.demand.items():
        demand[name] += count
    rows: list[list[Cell]] = []
    for permit_type in campus.permit_types:
        sections = [s for s in campus.sections if s.spaces and permit_type.name in s.permit_types]
        wanted, spaces = demand[permit_type.name], sum(s.spaces or 0 for s in sections)
        cars = wanted * (permit_type.show_up or 1.0)
        in_common = sum(s.spaces or 0 for s in sections if len(s.permit_types) > 1)
        known = permit_type.reserved or permit_type.show_up is not None
        outlook = _outlook(wanted, cars, spaces, in_common, permit_type.reserved) if known else ""
        rows.append([permit_type.name, wanted, spaces, ratio(wanted, spaces), outlook])
    spaces = sum(section.spaces or 0 for section in campus.sections)
    return Table(
        "Supply and demand",
        [
            Column("Permit type"),
            Column("People", WHOLE),
            Column("Spaces", WHOLE),
            Column("People per space", HUNDREDTHS),
            Column("Outlook"),
        ],
        rows,
        ["Total", demand.total(), spaces, ratio(demand.total(), spaces), ""],
    )


def _outlook(wanted: int, cars: float, spaces: int, in_common: int, reserved: bool) -> str:
    if not wanted:
        return "Nobody wants one yet."
    if not spaces:
        return "▲ No spaces accept this type."
    if reserved and wanted > spaces:
        return f"▲ At least {people(wanted - spaces)} will wait."
    if cars > spaces:
        return f"▲ About {cars:,.0f} cars a day: more than the spaces."
    outlook = (
        "A space for everyone."
        if wanted <= spaces
        else f"About {cars:,.0f} cars a day, so it can be oversold."
    )
    return f"{outlook} Other types use {counted(in_common, 'space')} of these too." if in_common else outlook
