"""What a director must not have to dig for, on a campus with a zone, a few EV bays and a building out of reach."""

import io
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader
from scipy.stats import binom

from allocation.planning.analysis.today import today_of
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.report import Report
from allocation.reports.sections import words
from allocation.reports.sections.lots import permits_per_lot, section_table
from allocation.reports.sections.permit_types import by_type
from allocation.reports.sections.today import against_today
from tests.campuses import campus_of, westville, with_section

STAFF_LIMIT = max(n for n in range(100, 200) if binom.sf(100, n, 0.8) <= 0.05)
OUT = {("Main", "Staff"): 125, ("Main", "EV"): 10, ("Ward", "Nurse"): 15}


def reported(campus, permits=None, method="ceiling"):
    plan = make_plan(campus, Options(method))
    return Report(campus, plan, today=today_of(campus, permits or {}))


def hospital(more_lots=0):
    types = [
        PermitType("Staff", show_up=0.8, price=100),
        PermitType("EV", show_up=0.8, price=200),
        PermitType("Nurse", show_up=1, max_walk=300, price=50),
        PermitType("Visitor", reserved=True, set_aside=True),
        PermitType("Student", show_up=1, price=0),
    ]
    sections = [
        ("Main", "Staff", 100),
        ("Main", "EV", 6),
        ("Main", "Visitor", 20),
        ("Annex", "EV", 0),
        ("Ward", "Nurse", 30),
        *((f"Hall {n}", "Student", 50) for n in range(more_lots)),
    ]
    wanted = {"Heart": {"Staff": 200, "EV": 10, "Nurse": 25, "Student": 50 * more_lots}}
    campus = campus_of(types, sections, wanted, [100, 100, 400, *[100] * more_lots])
    return with_section(campus, 0, permit_zone="Gold")


def pages_of(report):
    pages = PdfReader(io.BytesIO(report_pdf(report).content)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


@pytest.fixture(scope="module")
def report():
    return reported(hospital(), OUT)


def test_those_with_no_lot_in_reach_are_named_first(report):
    assert words.to_watch(report)[0].startswith(
        "25 people in Heart can get no Nurse permit: no lot that they may use is within the type's longest walk of "
        "300 m."
    )
    assert words.queue_rule(report).startswith("25 people have no lot within reach")
    assert words.queue_rule(reported(westville())).startswith("A queue decides")


@pytest.mark.parametrize(
    ("spaces", "walk", "why"), [(0, 10, "no lot has spaces"), (5, float("inf"), "is forbidden")]
)
def test_every_want_of_a_lot_is_named_even_if_nobody_is_placed(spaces, walk, why):
    campus = campus_of(
        [PermitType("Staff", show_up=1), PermitType("Guest", show_up=1)],
        [("A", "Staff", spaces), ("B", "Guest", 5)],
        {"Hall": {"Staff": 3}},
        [walk, 10],
    )
    (sentence,) = words.to_watch(reported(campus))
    assert sentence.startswith("3 people in Hall can get no Staff permit")
    assert why in sentence


def test_every_report_opens_with_the_permits_to_withdraw_and_the_revenue(report):
    staff = 125 - STAFF_LIMIT
    opening = (
        f"wait. The plan has {staff + 4 + 15} fewer permits than the 150 out today, so some must be withdrawn. "
        f"Revenue falls by {staff * 100 + 4 * 200 + 15 * 50:,}. Of those waiting, 25 have no lot within reach."
    )
    sheet = openpyxl.load_workbook(io.BytesIO(report_workbook(report)))["Summary"]
    workbook = " ".join(str(cell.value) for cell in sheet["A"] if cell.value)
    assert f"withdraw {staff + 4 + 15} permits" in pages_of(report)[0]
    for text in " ".join(plan_text(report).split()), workbook:
        assert opening in text
    changes = by_type(report).only("Permit type", "Change").plain_rows()[1:]
    assert dict(changes) == {"Staff": -staff, "EV": -4, "Nurse": -15, "Student": 0, "Total": -staff - 19}


def test_a_net_rise_does_not_hide_the_permits_to_withdraw():
    assert words.stakes(reported(hospital(), {("Main", "EV"): 10}))[0] == (
        f"The plan has {STAFF_LIMIT - 4} more permits than the 10 out today: withdraw 4 of some types, and sell "
        f"{STAFF_LIMIT} more of others."
    )


def test_the_rest_of_a_zoned_lot_is_named_by_its_permit_types(report):
    for table in permits_per_lot(report), against_today(report).places():
        assert "Main: EV" in [row[0] for row in table.rows]
    assert words.to_issue(report) == [f"Issue {STAFF_LIMIT} permits for Gold zone and 6 for Main (EV)."]


def test_the_worst_risk_says_where_it_is_and_that_place_is_among_the_largest_changes():
    against = against_today(reported(hospital(more_lots=16), OUT))
    assert against.figures()[0].note == "Today: Main (EV), 6 spaces.\nPlan: Gold zone (Staff), 100 spaces."
    large = f"Small sections apart, the worst is {binom.sf(100, 125, 0.8):.1%}, in Gold zone (Staff)."
    assert large in " ".join(against.remarks())
    largest = against.largest()
    assert not largest.totals
    assert {"Main: EV", "Gold zone"} < {row[0] for row in largest.rows}


def test_what_to_watch_has_the_show_up_rate_and_no_bound(report):
    report = replace(report, plan=replace(report.plan, walk_gap=0.01, placed_gap=15))
    planned, higher = (binom.sf(100, STAFF_LIMIT, rate) for rate in (0.8, 0.825))
    watch = " ".join(words.to_watch(report))
    assert (
        f"2.5 points higher takes the risk in Gold zone (Staff) from {planned:.1%} to {higher:.1%}." in watch
    )
    assert "proven" not in watch
    assert "not proven" in " ".join(pages_of(report)).partition("Other assumptions")[2]


def test_the_pdf_lists_each_change_once_and_names_the_set_aside_types():
    text = " ".join(pages_of(reported(hospital(more_lots=16), OUT)))
    assert text.count("Sell 50 more Student") == 16
    assert "Set aside: Visitor." in text


def test_the_riskiest_section_is_first_however_slightly_and_a_closed_one_is_last(report):
    assert [row[2] for row in section_table(report).rows][-1] == 0
    risks = [0.0488, 0.0491, 0, 0, 0.0489]
    sections = tuple(replace(each, risk=risk) for each, risk in zip(report.plan.sections, risks, strict=True))
    close = Report(report.campus, replace(report.plan, sections=sections))
    assert [row[1] for row in section_table(close, for_reading=True).rows[:3]] == ["EV", "Nurse", "Staff"]


def test_good_news_is_not_among_the_things_to_act_on():
    types = [PermitType("Blue badge", reserved=True, accessible=True)]
    campus = campus_of(types, [("Main", "Blue badge", 5)], {"Heart": {"Blue badge": 3}}, [20])
    brief, _, appendix = " ".join(pages_of(reported(campus))).partition("Appendix")
    assert "What to act on" not in brief
    assert "No holder of an accessible permit walks over" in appendix
