"""A zone's row in the table of permits out, spread over its lots."""

from collections.abc import Mapping
from typing import NamedTuple

from allocation.counts.zone_permits import Sold, ZonePermits
from allocation.planning.rounding import shared_out
from allocation.tables.codes import Code
from allocation.tables.problems import listed, quoted
from allocation.tables.readers.table import Row, Table

Permits = dict[tuple[str, str], int]


class ZoneCell(NamedTuple):
    permits: int
    table: Table
    row: Row
    column: int

    def report(self, message: str, *, code: Code = "") -> None:
        self.table.report(self.row, self.column, message, code=code)


def with_zones(by_lot: Permits, by_zone: Mapping[tuple[str, str], ZoneCell], sales: ZonePermits) -> Permits:
    """A zone's figure is its total. Its lots' own figures are part of that, and the rest goes to its other lots."""
    permits = dict(by_lot)
    for zone, name in by_zone:
        for lot in sales.in_zone[zone, name]:
            permits.setdefault((lot, name), 0)
    for (zone, name), cell in by_zone.items():
        if not cell.permits:
            continue
        if not sales.accepts(zone, name):
            cell.report(
                f"{quoted(zone)} has no spaces for {quoted(name)}; move these permits to the right row, or give "
                "one of the zone's lots such spaces.",
                code="zone_lacks_type",
            )
            continue
        known = _own_figures(zone, name, by_lot, by_zone, sales)
        rest = cell.permits - sum(known.values())
        free = {
            lot: spaces for lot, spaces in sales.in_zone[zone, name].items() if spaces and lot not in known
        }
        if rest < 0 or (rest and not free):
            cell.report(
                f"the rows of this zone's lots add up to {sum(known.values()):,} {name} permits; make the two agree, "
                "or keep only one of them.",
                code="wrong_total",
            )
        elif rest:
            for lot, share in shared_out(free, rest).items():
                permits[lot, name] += share
    return permits


def _own_figures(
    zone: str, name: str, by_lot: Permits, by_zone: Mapping[tuple[str, str], ZoneCell], sales: ZonePermits
) -> dict[str, int]:
    """The figures of lots that lie wholly in the zone. Any other lot's figure is for its spaces outside it."""
    cell, known = by_zone[zone, name], {}
    for lot, spaces in sales.in_zone[zone, name].items():
        others = [sold for sold in sales.places(lot, name) if sold != Sold(zone, True)]
        cells = [by_zone.get((sold.name, name)) if sold.is_zone else None for sold in others]
        if by_lot.get((lot, name)) and not others:
            known[lot] = by_lot[lot, name]
        elif by_lot.get((lot, name)) and spaces and all(each and each.permits for each in cells):
            cell.report(
                f"{quoted(lot)} is in several zones that have a figure for {quoted(name)}, and has one of its own "
                "too; clear the lot's, or the zones'.",
                code="lot_in_several_zones",
            )
        elif (lot, name) not in by_lot and (
            unsaid := [sold.name for sold in others if (sold.name, name) not in by_zone]
        ):
            cell.table.warn(
                f"{quoted(lot)} now has only this zone's {name} permits. If any are out for its other spaces, "
                f"add a row for {listed(unsaid)}.",
                cell.row,
            )
    return known
