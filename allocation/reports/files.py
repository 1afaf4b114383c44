"""The files that a run can be downloaded as, by their ending."""

from collections.abc import Callable

from allocation.reports.as_csv import allocation_csv
from allocation.reports.as_workbook import report_workbook
from allocation.reports.report import Report

WRITERS: dict[str, Callable[[Report], bytes]] = {"xlsx": report_workbook, "csv": allocation_csv}
