"""CSV files that Excel opens rightly and never runs."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from allocation.planning.waiting import wait_reason
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections.outcomes import Outcome, outcomes
from allocation.reports.sections.people import field_name, grouped, people_table, with_own_columns
from allocation.reports.table import Cell, Table

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def allocation_csv(report: Report) -> bytes:
    """A row for each building, type and section, and one with no lot for each group that waits."""
    campus, has_zones = report.campus, bool(report.zones)
    heading = ["building", "permit_type", "lot", "section", "users", f"walk_{campus.unit}", "waiting_reason"]
    rows: list[Sequence[Cell]] = [heading + ["permit_zone"] * has_zones]
    for row in report.plan.assignments:
        assert row.section is not None
        types, zone = campus.sections[row.section].types_label, report.zones.of_section[row.section]
        rows.append(
            [*row[:3], types, row.users, row.walk if campus.has_walks else None, None, *[zone] * has_zones]
        )
    for group in report.plan.waitlist:
        rows.append(
            [*group[:2], None, None, group.users, None, wait_reason(campus, group), *[None] * has_zones]
        )
    return csv_bytes(rows)


def people_csv(report: Report, rows: Sequence[Outcome] | None = None, *, why: bool = True) -> bytes:
    """A row for each person, with headings that a mail merge can use as field names."""
    rows = outcomes(report) if rows is None else rows
    table = with_own_columns(people_table(report, "People", rows, why=why), report.campus, rows)
    return csv_bytes([_field_names(table), *table.rows])


def lists_zip(report: Report, *, by_lot: bool) -> bytes:
    """A file for each building, lot or zone. They are handed out, so they leave out why, which may be private."""
    groups = grouped(outcomes(report), by_lot, report.zones.label)
    table = people_table(report, "People", [row for rows in groups.values() for row in rows], why=False)
    buffer, lines = io.BytesIO(), iter(table.rows)
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (name, rows) in enumerate(groups.items(), 1):
            # The number keeps apart names that differ only in what a file name cannot hold.
            filename = f"{number:03} " + re.sub(r"[^\w -]+", "_", name)[:80] + ".csv"
            archive.writestr(filename, csv_bytes([_field_names(table), *islice(lines, len(rows))]))
    return buffer.getvalue()


def _field_names(table: Table) -> list[Cell]:
    return [field_name(column.label) for column in table.columns]


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    return b"".join(csv_pieces(rows))


def csv_pieces(rows: Iterable[Sequence[Cell]]) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # without it, Excel reads UTF-8 in the local code page
    remaining = iter(rows)
    while batch := list(islice(remaining, 5000)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows([_safe(cell) for cell in row] for row in batch)
        yield buffer.getvalue().encode()


def _safe(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return formats.exact(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
