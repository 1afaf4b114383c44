"""The tables that only some campuses have."""

from allocation.reports.report import Report
from allocation.reports.sections import accessible, shuttles
from allocation.reports.table import Table


def riders_and_accessible(report: Report) -> list[Table]:
    tables = (
        shuttles.rider_table(report),
        accessible.holder_table(report),
        accessible.check_table(report.campus),
    )
    return [table for table in tables if table.rows]
