"""Periods, swing and the bounds of a plan, in every report."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest
from pypdf import PdfReader

from allocation.management.allocating import main
from allocation.planning.inputs.campus import Period, PermitType, Point
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.renderers.map_data import plan_map
from allocation.reports.report import Report
from allocation.reports.sections import explanations, words
from allocation.reports.sections.periods import heat_map
from allocation.tables.load import read_campus
from tests.campuses import ROOT, campus_of, westville, with_section

CAMPUSES = ROOT / "tests" / "data" / "campuses"


def reported(campus, options=None, **changes):
    return Report(campus, replace(make_plan(campus, options or Options()), **changes))


def pdf_text(report):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(report_pdf(report).content)).pages)


def workbook_of(report):
    return openpyxl.load_workbook(io.BytesIO(report_workbook(report)))


def texts(report):
    """The terminal, the PDF and the workbook."""
    cells = (str(cell) for sheet in workbook_of(report) for row in sheet.values for cell in row)
    return [" ".join(text.split()) for text in (plan_text(report), pdf_text(report), " ".join(cells))]


@pytest.fixture
def evening():
    return read_campus(CAMPUSES / "evening").campus


@pytest.mark.slow
def test_every_report_names_the_worst_period(evening):
    report = reported(evening)
    # 120 × 0.7 + 120 × 0.05 by day, and 120 × 0.1 + 120 × 0.6 in the evening, for 100 spaces.
    for text in texts(report):
        assert "The worst is Main in the period Daytime: cars come for 90% of its shared spaces" in text
        assert "2 periods: Daytime and Evening" in text
    assert "Main 90% 84%" in texts(report)[0] and "Main 90% 84%" in texts(report)[1]
    workbook = workbook_of(report)
    assert list(workbook["Fullness by period"].values)[:2] == [
        ("Lot", "Daytime", "Evening"),
        ("Main", pytest.approx(0.9), pytest.approx(0.84)),
    ]
    assert [row[-1] for row in workbook["Sections"].values] == ["Worst period", "Daytime"]
    [section] = plan_json(report)["sections"]
    assert (section["period"], section["period_cars"]) == ("Daytime", [90, 84])
    located = replace(evening, lots=(replace(evening.lots[0], location=Point(1, 2)),))
    assert plan_map(reported(located))["lots"][0]["text"].endswith("Its worst period is Daytime.")


def test_without_periods_nothing_is_added_to_the_tables():
    report = reported(westville())
    assert {section["period"] for section in plan_json(report)["sections"]} == {None}
    assert not [text for text in texts(report) if "period" in text.lower()]


@pytest.mark.slow
def test_the_workbook_can_be_planned_again(evening, tmp_path):
    (tmp_path / "report.xlsx").write_bytes(report_workbook(reported(evening)))
    assert read_campus(tmp_path / "report.xlsx").campus.periods == evening.periods


def test_a_lot_adds_up_its_shared_sections_and_the_riskiest_comes_first():
    types = [PermitType("Dean", True), *(PermitType(name, show_up=0.8) for name in "ABC")]
    sections = [("Big", "C", 1000), ("Two", "A", 10), ("Two", "B", 30), ("Two", "Dean", 60)]
    campus = campus_of(types, sections, {"Hall": {"A": 12, "B": 10, "C": 1000, "Dean": 60}}, [1, 2])
    heat = heat_map(
        reported(replace(campus, periods=(Period("Day", {"A": 0.5}), Period("Night", {"B": 0, "C": 0}))))
    )
    assert heat.table().rows == [
        ["Two", pytest.approx(14 / 40), pytest.approx(9.6 / 40)],
        ["Big", pytest.approx(0.8), pytest.approx(0)],
    ]
    assert heat.sentence().startswith("The worst is Two in the period Night")
    assert "Big is fuller in the period Day, at 80%" in heat.sentence()


@pytest.mark.slow
def test_names_of_periods_stay_text(evening):
    names = ['#panic("x") *b*', "<r>=1+1</r>"]
    periods = tuple(replace(period, name=name) for period, name in zip(evening.periods, names, strict=True))
    report = reported(replace(evening, periods=periods))
    assert all(name in text for name in names for text in texts(report))
    assert next(workbook_of(report)["Fullness by period"].values) == ("Lot", *names)


def test_21_periods_fit_a_terminal(evening):
    periods = tuple(Period(f"Wednesday evening {n}", {"Day": 0.7, "Evening": 0.05}) for n in range(21))
    text = plan_text(reported(replace(evening, periods=periods)))
    assert max(map(len, text.splitlines())) <= 100
    assert sum(line.split().count("90%") for line in text.splitlines() if line.startswith("Main")) == 21


@pytest.mark.slow
def test_swing_and_turnouts_are_among_the_assumptions(evening):
    assert "more often than shown" in " ".join(explanations.assumptions(reported(evening)))
    report = reported(with_section(replace(evening, swing=0.1), 0, turnout=0.9, swing=0.05))
    for text in texts(report):
        assert "the daily swing is 10%, but 5% in Main (Day + Evening)" in text
        assert "is 90% in Main (Day + Evening)" in text
        assert "more often than shown" not in text
    data = plan_json(report)
    assert (data["swing"], data["sections"][0]["swing"], data["sections"][0]["turnout"]) == (0.1, 0.05, 0.9)


@pytest.mark.slow
def test_every_report_gives_the_risk_with_swing_and_the_bounds(evening):
    report = reported(evening, risk_with_swing=0.234, walk_gap=0.00301, placed_gap=2)
    for text in texts(report):
        assert (
            "typical daily swing of 10%, with some days busier than others, its worst risk would be 23.4%"
            in text
        )
        assert "within 0.4% of the best possible, and about 2 of those waiting might get a permit" in text
        assert "as short as it can be" not in text
    assert (
        plan_json(report).items() >= {"risk_with_swing": 0.234, "walk_gap": 0.00301, "placed_gap": 2}.items()
    )


@pytest.mark.parametrize(
    ("walk_gap", "placed_gap", "ending"),
    [
        (None, 0, None),
        (0.0, 0, None),
        (1e-13, 0, "within 0.1% of the best possible."),
        (0.007, 0, "within 0.7% of the best possible."),
        (
            0.0,
            1,
            "within 0.1% of the best possible, and about 1 of those waiting might get a permit in the best plan.",
        ),
    ],
)
def test_a_bound_is_rounded_up_and_an_exact_plan_has_none(evening, walk_gap, placed_gap, ending):
    sentences = words.explanation(reported(evening, walk_gap=walk_gap, placed_gap=placed_gap))
    assert [text.partition("its walk is ")[2] for text in sentences if "not proven" in text] == [
        ending
    ] * bool(ending)


def test_by_priority_claims_no_shortest_total(capsys):
    main([str(CAMPUSES / "priority"), "--by-priority", "--json"])
    assert json.loads(capsys.readouterr().out)["by_priority"] is True
    report = reported(read_campus(CAMPUSES / "priority").campus, Options(by_priority=True))
    assumed = " ".join(explanations.assumptions(report))
    assert "the walk of priority 1 is made shortest" in assumed and "total walk" not in assumed
    assert "with nearer lots going by priority" in words.policy_cost(report)
