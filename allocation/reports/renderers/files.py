"""The files that a run can be written as."""

from typing import NamedTuple

from allocation.planning.progress import Progress, no_progress
from allocation.reports.renderers.as_csv import allocation_csv, people_csv
from allocation.reports.report import Report

ENDINGS = ("xlsx", "csv", "pdf")


class ReportFile(NamedTuple):
    content: bytes
    warning: str = ""


def report_file(report: Report, ending: str, progress: Progress = no_progress) -> ReportFile:
    """With named people, the CSV file has a row for each."""
    # Imported on use: these libraries take longer to load than a campus takes to plan.
    if ending == "pdf":
        from allocation.reports.renderers.as_pdf import report_pdf

        progress("Setting the pages", 0.3)
        return ReportFile(*report_pdf(report))
    if ending == "xlsx":
        from allocation.reports.renderers.as_workbook import report_workbook

        return ReportFile(report_workbook(report, progress))
    progress("Writing the rows", 0.3)
    return ReportFile(people_csv(report) if report.campus.people else allocation_csv(report))
