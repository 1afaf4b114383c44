"""CSV files that Excel opens rightly and never runs."""

import csv
import io
from collections.abc import Iterable, Sequence

from allocation.planning.waiting import wait_reason
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import Cell

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def allocation_csv(report: Report) -> bytes:
    """A row for each building, type and section, and one with no lot for each group that waits."""
    campus = report.campus
    rows: list[Sequence[Cell]] = [
        ["building", "permit_type", "lot", "section", "users", f"walk_{campus.unit}", "waiting_reason"]
    ]
    for row in report.plan.assignments:
        assert row.section is not None
        rows.append([*row[:3], campus.sections[row.section].types_label, row.users, row.walk, None])
    for group in report.plan.waitlist:
        rows.append([*group[:2], None, None, group.users, None, wait_reason(campus, group)])
    return csv_bytes(rows)


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_safe(cell) for cell in row] for row in rows)
    # Without the byte-order mark, Excel reads UTF-8 in the local code page.
    return buffer.getvalue().encode("utf-8-sig")


def _safe(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return formats.exact(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell
