import io
import re

import numpy as np
import openpyxl
import pytest

from allocation import models
from allocation.planning.inputs.campus import PermitType
from allocation.services.plans.runs import load_report
from allocation.views.run_tabs import TABS
from tests.campuses import campus_of, mixed, westville, with_demand
from tests.web.helpers import run, stored, url, words_of


def test_the_run_page_opens_with_the_answer(admin_client, example):
    text = words_of(run(admin_client, example, "published"))
    for words in [
        "All 1,290 people get a permit.",
        "Average walk 178 m",  # 229,160 / 1,290
        "Lot 6 372 491 22.2% Lot 1 201 258 9.3% Lot 4 142 178 6.5% Lot 3 126 157 4.9%",
        "Lot 1 40 40 75 Lot 2 138 138 38",  # reserved permits in the paper's Figure 3
        "walks could average 163 m",  # 210,395 / 1,290
        "Lot 6 372 491 72 1.32 22.2%",
    ]:
        assert words in text


@pytest.mark.slow
def test_a_run_keeps_its_inputs_author_and_number(admin_client, example):
    run(admin_client, example, "published", name="Autumn")
    example.lots.filter(name="Lot 6").delete()
    report = load_report(example.runs.get())
    assert (report.title, report.author, report.plan.total_walk) == ("Run 1: Autumn", "admin", 229_160)
    assert np.array_equal(report.campus.distances, westville().distances)

    admin_client.post(url("run_delete", example, 1))
    run(admin_client, example)
    assert re.findall(r"Run \d", words_of(admin_client.get(url("runs", example)))) == ["Run 2"]


def test_a_campus_with_no_plan_gets_the_cause_in_words(admin_client, example):
    example.permit_types.filter(name="Unreserved").update(show_up=0.4)
    assert "no answer when only 40% of holders come" in words_of(run(admin_client, example, "published"))
    models.Distance.objects.filter(lot__name="Lot 3").delete()
    assert "Fill in 12 distances" in words_of(run(admin_client, example))


@pytest.mark.sqlite_only("it is about how a packed run is shown")
def test_figures_1_and_2_add_up_to_the_campus(admin_client, example):
    run(admin_client, example, "published")
    context = admin_client.get(url("run_policy", example, 1)).context
    assert context["planned"].totals == [40, 218, 138, 27, 130, 32, 146, 68, 72, 419]
    for figure in "planned", "compared":
        assert [total for _, _, total in context[figure].rows][:3] == [142, 77, 118]


@pytest.mark.sqlite_only("it is about how a packed run is shown")
def test_figure_3_marks_breaches(admin_client, example):
    run(admin_client, example, "published")
    rows = list(admin_client.get(url("run_policy", example, 1)).context["page"])
    assert sum(row.without_rule for row in rows) == 1290
    for row in rows:
        assert bool(row.breach) == (row.without_rule > row.with_rule)
    assert any(row.breach == "▲ no spaces for this type" for row in rows if row.lot in ("Lot 2", "Lot 5"))


@pytest.mark.sqlite_only("it is about how a packed run is shown")
def test_at_150_lots_a_chart_shows_a_readable_page_of_them(admin_client):
    lots = [(str(number), "Staff", 2) for number in range(1, 151)]
    campus = stored(campus_of([PermitType("Staff", show_up=0.7)], lots, {"B": {"Staff": 300}}, range(150)))
    run(admin_client, campus)
    axis = admin_client.get(url("run_policy", campus, 1), {"page": 8}).context["chart"]["layout"]["yaxis"]
    assert (axis["type"], axis["ticktext"]) == (
        "category",
        [f"{number} · Staff" for number in range(141, 151)],
    )


@pytest.mark.parametrize("inputs", [mixed(), with_demand(westville(), Reserved=0, Unreserved=0)])
@pytest.mark.slow
def test_every_tab_and_file_opens(admin_client, inputs):
    campus = stored(inputs)
    run(admin_client, campus)
    for name in [*TABS, "run_xlsx", "run_csv", "run_pdf", "run_people_csv", "run_lot_lists", "run_publish"]:
        assert admin_client.get(url(name, campus, 1)).status_code == 200


@pytest.mark.sqlite_only("it is about how a packed run is shown")
def test_the_workbook_has_real_numbers_widths_and_frozen_headers(admin_client, example):
    example.name = 'Évry "nord"\\/'
    example.save()
    run(admin_client, example, "published")
    response = admin_client.get(url("run_xlsx", example, 1))
    assert response["Content-Disposition"] == "attachment; filename*=utf-8''%C3%A9vry-nord-run-1.xlsx"
    workbook = openpyxl.load_workbook(io.BytesIO(response.content))
    assert {"Summary", "Permits per lot", "Allocation", "By building", "Comparison", "lots"} <= set(
        workbook.sheetnames
    )
    assert dict(workbook["Summary"].values)["Total walk (m)"] == 229_160
    assert sum(row[-1] for row in list(workbook["Allocation"].values)[1:]) == 229_160
    assert sum(row[-1] for row in list(workbook["Without the rule"].values)[1:]) == 210_395
    lots = workbook["Permits per lot"]
    assert (lots["F2"].value, lots["F2"].number_format) == (pytest.approx(0.092849, abs=1e-6), "0.0%")
    assert (lots.freeze_panes, lots.column_dimensions["G"].width > 20) == ("B2", True)


@pytest.mark.sqlite_only("it is about how a packed run is shown")
def test_no_lot_shows_a_risk_above_the_ceiling(admin_client):
    types = [PermitType("A", show_up=0.5), PermitType("B", show_up=0.5)]
    campus = stored(campus_of(types, [("L", "A", 1), ("L", "B", 1)], {"H": {"A": 9, "B": 9}}, [1]))
    assert "L 2 4 0 2.00 25.0%" in words_of(
        run(admin_client, campus, "ceiling", max_risk=25)
    )  # ½ × ½ in each
