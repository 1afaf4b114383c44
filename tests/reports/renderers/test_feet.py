"""A campus in feet gets miles, feet a minute and US Letter."""

import io
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from allocation.planning.inputs.campus import Building, Campus, Point
from allocation.planning.inputs.common_sense import long_length
from allocation.planning.inputs.locations import suspects
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.report import Report
from allocation.reports.sections.versus import Versus
from allocation.tables.writing.export import campus_workbook
from tests.campuses import westville


@pytest.mark.parametrize(
    ("unit", "points", "paper_size", "speed"),
    [("m", (595, 842), 9, "80 metres a minute"), ("ft", (612, 792), 1, "262 feet a minute")],
)
def test_paper_and_walking_speed_follow_the_unit(unit, points, paper_size, speed):
    campus = replace(westville(), unit=unit)
    report = Report(campus, make_plan(campus, Options()))
    pages = PdfReader(io.BytesIO(report_pdf(report).content)).pages
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pages} == {points}
    assert speed in " ".join(" ".join(page.extract_text() for page in pages).split())
    for content in (
        report_workbook(report),
        Versus(report, report, ("A", "B")).workbook(),
        campus_workbook(campus),
    ):
        sheets = openpyxl.load_workbook(io.BytesIO(content))
        assert {sheet.page_setup.paperSize for sheet in sheets} == {paper_size}


def test_long_distances_are_in_miles():
    points = [Point(45, 7), Point(45.001, 7), Point(45, 7.001), Point(46, 7)]
    buildings = tuple(Building(str(number), location=point) for number, point in enumerate(points))
    [far] = suspects(Campus(unit="ft", buildings=buildings))
    assert far.message == "3 is 69 miles from the rest."  # a degree of latitude
    assert (long_length(4023, "ft", 1), long_length(4023, "m", 1)) == ("2.5 miles", "4.0 km")
