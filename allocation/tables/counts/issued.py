"""The table of permits out: `lot` (or a zone), a column for each permit type, and perhaps a date."""

from collections.abc import Sequence
from datetime import date

from allocation.counts.readings import Issued, date_of
from allocation.counts.zone_permits import ZonePermits
from allocation.planning.inputs.campus import MAX_PERMIT_LIMIT, Campus, Lot
from allocation.planning.inputs.zone_names import zones_beside_lots, zones_by_key
from allocation.planning.inputs.zones import Zones
from allocation.tables.cells.numbers import is_none
from allocation.tables.cells.timestamps import NONE, day_text, read_day, split_timestamp
from allocation.tables.counts.issued_zones import ZoneCell, with_zones
from allocation.tables.formats.sheet import cell_text
from allocation.tables.readers.references import Lookup, TypeLookup
from allocation.tables.readers.table import Row, Table
from allocation.tables.writing.workbook import Value


class _PlaceLookup(Lookup):
    """Finds zones too. A lot wins over a zone of the same name."""

    def __init__(self, table: Table, zones: Zones) -> None:
        super().__init__(table, "lots")
        written, meant = zones_beside_lots(zones), zones_by_key(zones)
        self.zones = {name: meant[key] for key, name in written.items()}  # by the name that is found
        self.records = {**{key: Lot(name) for key, name in written.items()}, **self.records}

    def known_names(self) -> list[str]:
        return list(dict.fromkeys(super().known_names()))


def read_issued(tables: list[Table]) -> list[Issued]:
    """Just what the tables say, zeros included; `laid_over` completes it. An undated record comes first."""
    found: dict[date | None, dict[tuple[str, str], int]] = {}
    by_zone: dict[date | None, dict[tuple[str, str], ZoneCell]] = {}
    if not tables:
        return []
    sales = ZonePermits(tables[0].draft.campus())
    for table in tables:
        lots, types = _PlaceLookup(table, sales.zones), TypeLookup(table)
        types.may_create = False
        across = types.in_headers("issued_for")
        lot_column, type_column = table.column("lot"), table.column("permit_type")
        if lot_column is None or not (across or table.require("permit_type", "permits")):
            continue
        dates, first = _dates(table), dict[object, int]()
        for row in table.rows:
            lot, since = lots.in_cell(row, lot_column), dates.get(row.number)
            columns = across
            if not across and type_column is not None:
                columns = {table.columns("permits")[0]: types.in_cell(row, type_column)}
            key = lot, since, *columns.values()
            if row.number not in table.faulty_rows and first.setdefault(key, row.number) != row.number:
                noun = "zone" if lot in lots.zones else "lot"
                message = (
                    f"this {noun} is already in row {first[key]}; combine the rows, or give each a date."
                )
                table.report(row, lot_column, message, code="repeated_row")
            for column, permit_type in columns.items():
                permits = table.whole(row, column, MAX_PERMIT_LIMIT)
                if lot and permit_type and lot in lots.zones:
                    by_zone.setdefault(since, {})[lots.zones[lot], permit_type] = ZoneCell(
                        permits or 0, table, row, column
                    )
                elif lot and permit_type:
                    found.setdefault(since, {})[lot, permit_type] = permits or 0
    for since, cells in by_zone.items():
        found[since] = with_zones(found.get(since, {}), cells, sales)
    return [Issued(since, found[since]) for since in sorted(found, key=lambda day: day or date.min)]


def laid_over(records: Sequence[Issued], changes: Sequence[Issued]) -> list[Issued]:
    """The changes as whole records: lots and types that one does not mention keep what was out on its day."""
    permits = {record.since: record.permits for record in records}
    for change in changes:
        earlier = [day for day in permits if (day or date.min) <= (change.since or date.min)]
        before = permits[max(earlier, key=lambda day: day or date.min)] if earlier else {}
        permits[change.since] = {key: count for key, count in {**before, **change.permits}.items() if count}
    return [Issued(change.since, permits[change.since]) for change in changes]


def issued_rows(campus: Campus, records: Sequence[Issued]) -> list[list[Value]]:
    types, is_dated = list(campus.type_by_name), any(record.since for record in records)
    rows: list[list[Value]] = [["lot", *types, *["from"] * is_dated]]
    for record in records:
        since = [record.since.isoformat() if record.since else None] * is_dated
        rows += (
            [lot, *(record.permits.get((lot, name), 0) for name in types), *since] for lot in campus.lot_index
        )
    return rows


def _dates(table: Table) -> dict[int, date]:
    """By row number."""
    if (column := table.column("from")) is None:
        return {}
    rows: list[Row] = [row for row in table.rows if not is_none(row.cells[column])]
    days = [read_day(split_timestamp(cell_text(row.cells[column])).day) for row in rows]
    ways = [way for way in (0, 1) if all(day[way] != NONE for day in days if day.is_sound)]
    dates = {}
    for row, day in zip(rows, days, strict=True):
        meant = sorted({day[way] for way in ways or (0, 1)} - {NONE})
        if not meant or day.is_weekday or day.lacks_year:
            table.report(row, column, "this is not a date; write it like 2027-01-11.", code="not_a_date")
        elif len(meant) > 1:
            either = " or ".join(map(day_text, meant))
            table.report(
                row,
                column,
                f"this could be {either}; write it like {date_of(meant[0])}.",
                code="ambiguous_date",
            )
        else:
            dates[row.number] = date_of(meant[0])
    return dates
