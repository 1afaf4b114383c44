"""Today against the plan, zones, set-aside spaces, shuttles, prices and accessible permits, in every report."""

import csv
import io
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader
from scipy.stats import binom

from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import Period, PermitType
from allocation.planning.inputs.whatif import CloseLot
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_csv import lists_zip, people_csv
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.renderers.map_data import plan_map
from allocation.reports.report import Report
from allocation.reports.sections import explanations, figures, periods, words
from allocation.reports.sections.lots import permits_per_lot, section_table, suggested_lots
from allocation.reports.sections.permit_types import by_type
from allocation.reports.sections.supply import supply_and_demand, supply_bars
from allocation.reports.sections.today import against_today
from allocation.reports.sections.versus import Versus
from allocation.tables.load import read_campus
from tests.campuses import campus_of, westville, with_section, with_type
from tests.reports.modern import modern

KEEPING = Options("ceiling", keep_current=True)


def report_of(campus, options=KEEPING, before=None, permits=None):
    plan, before = make_plan(campus, options), before or campus
    return Report(campus, plan, today=today_of(before, permits or held_by_people(before)))


def shown(table):
    return [table.display(row) for row in table.plain_rows()[1:]]


def letters(report):
    return {row["id"]: row for row in csv.DictReader(io.StringIO(people_csv(report).decode("utf-8-sig")))}


@pytest.fixture(scope="module")
def report():
    return report_of(modern())


def test_today_against_the_plan(report):
    against = against_today(report)
    # Today (3 × 100 + 800) / 4; planned (2 × 100 + 2 × 200 + 2 × 800 + 250) / 7.
    assert against.sentence() == (
        "Against the permits out today, this plan takes the average walk from 275 m to 350 m and the number "
        "waiting from 5 to 2, and leaves the worst overflow risk at 0%."
    )
    assert against.figures()[-1] == ("Revenue", "400", "600", "", "")
    assert [row[:4] for row in shown(against.places())] == [
        ["North zone", "Sell 1 more Staff", "3", "4"],
        ["Far", "Sell 1 more Staff", "1", "2"],
        ["Gate", "Sell 1 more ADA", "0", "1"],
        ["Total", "3 more", "4", "7"],
    ]


def test_a_net_of_zero_does_not_hide_a_change_of_types():
    types = [PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.8)]
    sections = [("A", "Staff;Student", 100), ("B", "Staff", 0)]
    campus = campus_of(types, sections, {"Hall": {"Staff": 70, "Student": 30}}, [10, 20])
    permits = {("A", "Staff"): 40, ("A", "Student"): 60, ("B", "Staff"): 20}
    against = against_today(report_of(campus, permits=permits))
    assert [row[:2] for row in shown(against.places())] == [
        ["A", "Withdraw 30 Student; sell 30 more Staff"],
        ["B", "Withdraw 20 Staff"],
        ["Total", "20 fewer"],
    ]
    remarks = " ".join(against.remarks())
    assert "no spaces for that type (20 Staff in B)" in remarks
    assert "Student has 30 more permits out than people want" in remarks
    assert "walk" not in against.sentence()


def test_todays_revenue_is_at_todays_prices():
    dearer = report_of(with_type(modern(), "Staff", price=150.5), before=modern())
    assert shown(by_type(dearer))[0] == ["Staff", "7", "6", "1", "150.50", "903.00", "4", "+2", "400.00"]


def test_permits_are_stated_by_zone_and_set_aside_spaces_are_only_inventory(report):
    assert shown(permits_per_lot(report)) == [
        ["North zone", "4", "4", "0", "1.00", "0%", "never overflows", "0", "4"],
        ["Far", "2", "2", "0", "1.00", "0%", "never overflows", "0", "2"],
        ["Gate", "86", "1", "1", "1.00", "0%", "never overflows", "85", "1"],
        ["Meters", "10", "0", "0", "–", "0%", "all set aside", "10", "0"],
        ["Total", "102", "7", "1", "1.00", "", "", "95", "7"],
    ]
    assert [row[1] for row in suggested_lots(report).rows] == ["N1", "N2"]
    assert "Issue 4 permits for North zone, 2 for Far and 1 for Gate." in words.explanation(report)
    assert shown(section_table(report))[-1][5:] == ["–", "–", "0%", "0.0", "set aside"]
    assert {row.permit_type for row in figures.policy_rows(report)} == {"Staff", "ADA"}
    assert [row[:3] for row in shown(supply_and_demand(report.campus))] == [
        ["Staff", "7", "6"],
        ["ADA", "2", "1"],
        ["Total", "9", "7"],
    ]


def test_a_zones_risk_is_that_of_its_spaces_together_in_every_table():
    sections = [("A", "Staff", 40), ("B", "Staff", 60)]
    campus = campus_of([PermitType("Staff", show_up=0.8)], sections, {"Hall": {"Staff": 120}}, [10, 20])
    campus = with_section(with_section(campus, 0, permit_zone="A"), 1, permit_zone="a")
    report = report_of(replace(campus, periods=(Period("Day"), Period("Night", {"Staff": 0.4}))), Options())
    risk, label = pytest.approx(binom.sf(100, 120, 0.8)), "A zone (Staff)"
    assert periods.worst_periods(report).rows == [[label, 100, risk, "Day"]]
    assert periods.heat_map(report).fullness == {"A zone": pytest.approx([0.96, 0.48])}
    (row,) = explanations.sensitivity_table(report).rows
    assert (row[0], row[5], row[-1]) == (label, risk, pytest.approx(binom.sf(100, 120, 0.9)))
    assert f"The worst risk is in {label}" in plan_text(report)


def test_a_zone_is_never_taken_for_a_lot_of_the_same_name():
    sections = [("Zone A", "Staff", 4), ("B", "Staff", 6)]
    campus = campus_of([PermitType("Staff", show_up=1)], sections, {"Hall": {"Staff": 10}}, [10, 20])
    table = permits_per_lot(report_of(with_section(campus, 1, permit_zone="Zone A")))
    assert [row[:3] for row in table.rows] == [["Zone A (zone)", 6, 6], ["Zone A", 4, 4]]


def test_a_hierarchy_counts_as_accepting():
    types = [PermitType("Staff", show_up=1, also_uses=("Student",)), PermitType("Student", show_up=1)]
    campus = campus_of(types, [("A", "Staff", 2), ("B", "Student", 9)], {"Hall": {"Staff": 5}}, [10, 20])
    supply = supply_bars(supply_and_demand(campus))
    assert supply.table.rows[0] == [
        "Staff",
        5,
        5,
        2,
        9,
    ]  # people, cars, its own spaces, those it may also use
    assert supply.bars[0].mark == 2
    assert ("B", "Staff", 9, 3, 3, 0) in figures.policy_rows(report_of(campus))


def test_a_letter_gives_the_zone_the_suggested_lot_and_the_shuttle(report):
    rows = letters(report)
    assert list(rows["s1"])[-4:] == ["why", "permit_zone", "shuttle", "waiting_place_in_type"]
    kept = [rows[id] for id in ("s1", "s2", "s3")]
    assert {(row["status"], row["permit_zone"]) for row in kept} == {("Keeps their zone", "North")}
    assert all(f"permit for North zone; the suggested lot is {row['lot']}." in row["why"] for row in kept)
    assert (rows["s4"]["shuttle"], rows["s4"]["why"].endswith("Rides the shuttle.")) == ("yes", True)
    assert any("Gets Far, 10 min by shuttle" in row["why"] for row in rows.values())
    names = zipfile.ZipFile(io.BytesIO(lists_zip(report, by_lot=True))).namelist()
    assert names == ["001 Far.csv", "002 Gate.csv", "003 North zone.csv"]


def test_a_protected_holder_keeps_the_zone_when_their_lot_closes():
    report = report_of(CloseLot("N1").apply(modern()), Options("ceiling", protect_holders=True), modern())
    why = letters(report)["s3"]["why"]
    assert why.endswith(
        "(protected holder, priority 2, rank 3). N1 is closed. "
        "Keeps their permit for North zone; the suggested lot is N2."
    )
    assert "protected holders before everybody, then people whose lot" in words.queue_rule(report)
    assert [row[1:] for row in suggested_lots(report).rows] == [["N1", 0, "closed", 0], ["N2", 2, 2, 3]]
    assert plan_json(report)["sections"][1]["overheld"]


def test_json(report):
    data = plan_json(report)
    assert data["permit_types"] == [
        {"permit_type": "Staff", "placed": 6, "waiting": 1, "fell_back": 0, "revenue": 600},
        {"permit_type": "ADA", "placed": 1, "waiting": 1, "fell_back": 0, "revenue": None},
    ]
    assert [section["permit_zone"] for section in data["sections"]] == ["North", "North", *[None] * 4]
    assert [section["permits"] for section in data["today"]["sections"]] == [3, 0, 1, 0, 0, 0]
    assert (data["today"]["total_walk"], data["today"]["revenue"]) == (1100, 400)
    assert data["zones"] == [
        {"permit_zone": "North", "lots": ["N1", "N2"], "sections": [0, 1]}
        | {"spaces": 4, "limit": 4, "permits": 4, "risk": 0}
    ]
    rides = [{"lot": "Far", "building": "Hall", "users": 2}]
    assert data["shuttle"] == {"riders": 2, "average_walk_without_riders": 170, "rides": rides}
    assert data["people"][3] == {
        "id": "s4",
        "lot": "Far",
        "permit_type": "Staff",
        "choice": None,
        "permit_zone": None,
        "shuttle": True,
    }
    assert (data["accessible"]["people"], data["accessible"]["long_walks"][0]["walk"]) == (["a1", "a2"], 250)
    assert {"lot": "Gate", "spaces": 86, "accessible": 1, "required": 4, "short": 3} in data["ada_check"][
        "lots"
    ]


def test_the_terminal_the_pdf_and_the_workbook_open_with_today(report, tmp_path):
    pages = PdfReader(io.BytesIO(report_pdf(report).content)).pages
    (path := tmp_path / "report.xlsx").write_bytes(report_workbook(report))
    book = openpyxl.load_workbook(path)
    summary = " ".join(str(cell) for row in book["Summary"].values for cell in row)
    texts = [plan_text(report), " ".join(page.extract_text() for page in pages), summary]
    for text in (" ".join(each.split()) for each in texts):
        assert (
            text.index("7 of 9 people get a permit")
            < text.index("Against the permits out")
            < text.index("1 holder of")
        )
        for sentence in (
            "2 people ride a shuttle from Far",
            "Without them, the average walk is 170 m",
            "1 holder of an accessible permit walks over 200 m",
            "1 person waits for one.",
            "The campus has 1 in all, and its lots call for 8.",
            "may lawfully be grouped in another lot",
            "Revenue leaves out ADA, which has no price.",
        ):
            assert sentence in text
        assert "Alex" not in text
    assert [row[1] for row in book["Accessible permits by name"].values] == ["Name", "Alex 1", "Alex 2"]
    assert list(book["By permit type"].values)[-1] == ("Total", 9, 7, 2, None, 600, 4, 3, 400)
    again = read_campus(path)
    assert (again.campus.sections, again.issued) == (report.campus.sections, [])


def test_compare_shows_cents_in_full():
    campus = with_type(modern(), "Staff", price=200.25)
    versus = Versus(report_of(campus), report_of(CloseLot("N1").apply(campus)), ("Run 1", "Run 2"))
    table = versus.headline(for_reading=True)
    assert table.display(table.rows[-1]) == ["Revenue", "1,201.50", "801.00", "-400.50"]


def test_compare_and_the_map_know_zones_and_revenue(report):
    versus = Versus(report, report_of(CloseLot("N1").apply(modern())), ("Run 1", "Run 2"))
    assert versus.zones().rows == [["North zone", 4, 2, 4, 2, -2, 0, 0]]
    assert versus.headline().rows[-1] == ["Revenue", 600, 400, -200]
    data = plan_map(report)
    assert [(zone["name"], zone["lots"]) for zone in data["zones"]] == [("North zone", ["N1", "N2"])]
    texts = {lot["name"]: lot["text"] for lot in data["lots"]}
    assert texts["Meters"] == "10 spaces, all set aside."
    assert texts["Gate"] == "1 permit for 1 space; never overflows. Another 85 are set aside, of 86 in all."


def test_a_first_campus_gains_only_the_table_by_type():
    report = report_of(westville(), Options())
    assert not plan_json(report).keys() & {"today", "zones", "shuttle", "accessible", "ada_check"}
    assert [column.label for column in by_type(report).columns] == [
        "Permit type",
        "Wanted",
        "To issue",
        "Waiting",
    ]
    assert permits_per_lot(report).columns[-1].label == "In other words"
