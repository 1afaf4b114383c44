"""A run answers a director's questions in order, and leads with the bad news."""

import io
import re

import openpyxl
import pytest
from pypdf import PdfReader
from scipy.stats import binom

from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.overflow import SectionRisk, small_apart
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.renderers.map_data import plan_map
from allocation.reports.report import Report
from allocation.reports.sections import words
from allocation.reports.sections.buildings import waiting_totals
from allocation.reports.sections.directory import Directory
from allocation.reports.sections.lots import permits_per_lot
from allocation.reports.sections.versus import Versus
from tests.campuses import campus_of, westville
from tests.web.helpers import run, stored, url, words_of

pytestmark = pytest.mark.sqlite_only("it is about how a packed run is shown")
EV_RISK = binom.sf(6, 10, 0.7)  # 65.0%


def reported(campus, *options):
    return Report(campus, make_plan(campus, Options(*options)))


def with_ev_bays(staff=193):
    types = [PermitType("Staff", show_up=0.7), PermitType("EV", show_up=0.7)]
    sections = [("Main", "Staff", 193), ("Main", "EV", 6)]
    return campus_of(types, sections, {"Hall": {"Staff": staff, "EV": 10}}, [100])


@pytest.mark.parametrize(
    ("campus", "method", "news"),
    [
        (westville(), "published", " But Lot 6 (Unreserved) overflows on about 1 day in 4."),
        (with_ev_bays(), "equal-risk", " But Main (EV, 6 spaces) overflows on about 6 days in 10."),
        (
            with_ev_bays(400),
            "equal-risk",
            " But Main (Staff) overflows nearly every day, and 1 other place often does.",
        ),
        (with_ev_bays(), "ceiling", ""),
    ],
)
def test_the_headline_carries_the_bad_news(campus, method, news):
    assert words.headline(reported(campus, method)).partition(".")[2] == news


def test_a_few_bays_are_shown_under_their_lot_and_do_not_label_it():
    report = reported(with_ev_bays())
    lot, bays = permits_per_lot(report, for_reading=True).rows
    assert (lot[:3], lot[5]) == (["Main", 199, 203], 0)
    assert (bays[:3], bays[5]) == (["of which EV", 6, 10], pytest.approx(EV_RISK))
    compared = Versus(report, report, ("A", "B")).lots(for_reading=True).rows
    assert [(row[0], row[-1]) for row in compared] == [("Main", 0), ("of which EV", pytest.approx(EV_RISK))]
    (marker,) = plan_map(report)["lots"]
    assert marker["band"] == 0
    assert "never overflows. The risk is higher in EV (6 spaces, 65.0%)." in marker["text"]


def test_the_workbook_keeps_a_row_for_each_lot_and_says_where_its_risk_is():
    sheet = openpyxl.load_workbook(io.BytesIO(report_workbook(reported(with_ev_bays()))))["Permits per lot"]
    _, lot, _ = sheet.values
    assert (lot[5], lot[-1]) == (pytest.approx(EV_RISK), "Only in EV (6 spaces, 65.0%). The rest: 0%.")


@pytest.mark.parametrize(
    ("sections", "risk", "apart"),
    [
        ([], 0, 0),
        ([(6, 0.6)], 0.6, 0),
        ([(20, 0.6), (80, 0.01)], 0.01, 1),
        ([(21, 0.6), (79, 0.01)], 0.6, 0),
        ([(6, 0.05), (94, 0.01)], 0.05, 0),
        ([(10, 0.6)] * 10, 0.6, 0),
        ([(5, 0.9), (5, 0.04), (90, 0)], 0.04, 1),
    ],
)
def test_only_a_small_and_far_worse_section_stands_apart(sections, risk, apart):
    bulk, small = small_apart([SectionRisk("", spaces, 0, chance) for spaces, chance in sections])
    assert (bulk, len(small)) == (risk, apart)


def test_a_high_risk_is_marked_and_none_is_not(admin_client):
    markup = run(admin_client, stored(with_ev_bays())).text
    assert re.findall(r'<td class="([^"]*)">(?:0|65.0)%<', markup) == ["num", "num high"] * 2  # chart, table


def test_who_parks_where_by_building_and_by_lot():
    types = [PermitType("Staff", show_up=1), PermitType("Student", show_up=1)]
    sections = [("North", "Staff;Student", 5), ("South", "Student", 1)]
    people = {"Arts": {"Staff": 2, "Student": 4}, "Law": {"Student": 1}}
    far = float("inf")
    report = reported(campus_of(types, sections, people, [80, 200, far, far]), "ceiling")
    buildings = Directory(report, {"Staff", "Student"}, by_lot=False)
    arts, law = map(buildings.entry, buildings.names())
    assert arts[:4] == ("Arts", 6, 0, 100)
    assert [(link.name, link.by_type) for link in arts.links] == [
        ("North", [("Student", 3), ("Staff", 2)]),
        ("South", [("Student", 1)]),
    ]
    assert law == ("Law", 0, 1, None, [])
    lots = Directory(report, {"Staff"}, by_lot=True)
    assert (lots.names("nOR"), lots.entry("North").links[0][:2]) == (["North"], ("Arts", 2))


def test_waiting_is_totalled_by_type_and_reason():
    far = float("inf")
    people = {name: {"Staff": count} for name, count in zip("ABCD", (10, 10, 1, 2), strict=True)}
    campus = campus_of([PermitType("Staff", show_up=1)], [("Lot", "Staff", 4)], people, [9, 9, far, far])
    assert waiting_totals(reported(campus, "ceiling")).plain_rows()[1:] == [
        ["Staff", 16, 2, "No more permits fit where they may park."],
        ["Staff", 3, 2, "Every lot that accepts Staff permits is forbidden for their building."],
        ["Total", 19, 4, ""],
    ]


def test_overflow_lists_no_section_without_spaces(admin_client):
    sections = [("Open", "Staff", 4), ("Gone", "Staff", 0)]
    campus = stored(campus_of([PermitType("Staff", show_up=1)], sections, {"A": {"Staff": 2}}, [9, 9]))
    run(admin_client, campus)
    assert [row[0] for row in admin_client.get(url("run_risk", campus, 1)).context["table"].rows] == ["Open"]


@pytest.mark.slow
def test_with_ten_types_figures_1_and_2_add_them_up_until_one_is_chosen(admin_client):
    names = list("ABCDEFGHIJ")
    sections = [(lot, name, 1) for lot in ("North", "South") for name in names]
    types = [PermitType(name, reserved=True) for name in names]
    campus = stored(campus_of(types, sections, {"Hall": dict.fromkeys(names, 2)}, [9, 20]))
    run(admin_client, campus)
    for query, totals in ({}, [10, 10]), ({"type": "C"}, [1, 1]):
        page = admin_client.get(url("run_policy", campus, 1), query)
        assert page.context["planned"].totals == totals
        assert re.findall(r"Figure (\d) in Joel", page.text) == ["4", "3", "1", "2"]


def test_a_run_that_places_nobody_has_no_walk_to_show(admin_client):
    types, sections = [PermitType("Staff", show_up=1)], [("Main", "Staff", 9)]
    campus = stored(campus_of(types, sections, {"Hall": {"Staff": 5}}, [float("inf")]))
    assert "Average walk" not in words_of(run(admin_client, campus))
    assert "0 5 – 0%" in words_of(admin_client.get(url("runs", campus)))
    pdf = PdfReader(io.BytesIO(admin_client.get(url("run_pdf", campus, 1)).content))
    assert "Average walk" not in pdf.pages[0].extract_text()
