import io
from dataclasses import replace

import pytest
from pypdf import PdfReader

from allocation.planning.inputs.campus import Period, PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.report import Report
from tests.campuses import campus_of, westville, with_people


def typeset(campus, method="equal-risk"):
    pdf = report_pdf(Report(campus, make_plan(campus, Options(method))))
    pages = PdfReader(io.BytesIO(pdf.content)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split()), pdf.warning


def one_lot(name):
    return campus_of([PermitType("Staff", show_up=0.7)], [(name, "Staff", 10)], {"Hall": {"Staff": 12}}, [80])


def test_the_report_has_the_answer_the_permits_and_the_assumptions_but_no_person():
    text, warning = typeset(with_people(westville()), "published")
    for words in (
        "All 1,290 people get a permit",
        "229,160 m",
        "Lot 6 372 491",
        "decide independently",
        "70.0%",
    ):
        assert words in text
    assert ("Person" in text, warning) == (False, "")


@pytest.mark.parametrize("count", range(38, 45))
def test_a_heading_is_on_the_page_of_its_first_row(count):
    """With so many lots, the heat map starts near the foot of a page."""
    lots = [(f"Lot {number}", "Staff", 10) for number in range(count)]
    campus = campus_of(
        [PermitType("Staff", show_up=0.7)], lots, {"Hall": {"Staff": 12 * count}}, [80] * count
    )
    campus = replace(campus, periods=(Period("Day", {"Staff": 0.7}), Period("Night", {"Staff": 0.2})))
    pdf = report_pdf(Report(campus, make_plan(campus, Options())))
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(pdf.content)).pages]
    for heading, row in (
        ("Permits to issue per lot", "Lot 0 10 12"),
        ("How full each lot gets", "Lot 0 84% 24%"),
        ("The worst period of each section", "Lot 0 (Staff) 10"),
    ):
        assert [row in page.partition(heading)[2] for page in pages if heading in page] == [True]


def test_markup_in_a_name_stays_text():
    name = '#panic("x") *b* <b>A&B</b> $1$ \\ Génie'
    text, warning = typeset(one_lot(name))
    assert (name in text, warning) == (True, "")


def test_a_character_that_no_font_has_is_reported_and_not_boxed():
    text, warning = typeset(one_lot("North \U0010fff0"))
    assert "U+10FFF0" in warning
    assert "North [10FFF0]" in text
    assert "No font on the server" in text
