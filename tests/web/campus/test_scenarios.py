import io

import openpyxl
import pytest

from allocation import models
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.campuses import mixed
from tests.web.helpers import run, stored, url, words_of


@pytest.fixture
def scenario(admin_client, example):
    admin_client.post(url("scenarios_new", example), {"name": "Works"})
    return example.scenarios.get()


@pytest.fixture
def add(admin_client, example, scenario):
    return lambda kind, **fields: admin_client.post(url("scenario_add", example, scenario.pk, kind), fields)


@pytest.mark.slow
def test_every_kind_of_change_reaches_the_run_and_not_the_campus(admin_client, example, scenario, add):
    lots = dict(example.lots.values_list("name", "pk"))
    reserved, shared = example.permit_types.order_by("name").values_list("pk", flat=True)
    add("close", lot=lots["Lot 5"])
    add("spaces", section=f"{lots['Lot 1']},{reserved}", spaces=108)
    add("convert", section=f"{lots['Lot 2']},{reserved}", spaces=8, to_type=shared)
    walks = "Building 1\t77\nBuilding 2 x"
    add(
        "add", name="New", permit_types=[shared], spaces=50, beside=lots["Lot 6"], farther=10, distances=walks
    )
    add("demand", percent=10, permit_type=shared)
    add("show-up", permit_type=shared, show_up=60)
    example.lots.filter(name="Lot 5").update(name="Fifth", key="fifth")

    text = words_of(run(admin_client, example, scenario=scenario.pk))
    assert "Run 1: Works" in text
    assert "Close Fifth. Give Lot 1 (Reserved) 108 spaces. Convert 8 spaces" in text
    inputs = load_report(example.runs.get()).campus
    assert sum(section.spaces for section in inputs.sections) == 1047 - 68 + 68 + 50
    assert (sum(inputs.demand.values()), inputs.type_by_name["Unreserved"].show_up) == (377 + 1004, 0.6)
    assert inputs.walks[:3, -1].tolist() == [77, float("inf"), 500]
    assert sum(section.spaces for section in load_campus(example).sections) == 1047


def test_a_wrong_change_is_explained_and_not_kept(example, scenario, add):
    lot, (reserved, shared) = example.lots.get(name="Lot 1"), example.permit_types.order_by("name")
    assert "has only 40 spaces" in words_of(
        add("convert", section=f"{lot.pk},{reserved.pk}", spaces=41, to_type=shared.pk)
    )
    new = {"name": "New", "permit_types": [shared.pk], "spaces": 5}
    assert "Say where it is" in words_of(add("add", **new))
    assert "Line 1: There is no building called Bilding 7. Is it Building 7?" in words_of(
        add("add", **new, distances="Bilding 7\t5")
    )
    assert example.scenarios.get().changes == []


def test_pasted_walks_are_read_cell_by_cell(example, scenario, add):
    hall = example.buildings.create(name="Building", key="building")
    new = {"name": "New", "permit_types": [example.permit_types.first().pk], "spaces": 5}
    assert "Line 1: Paste two columns" in words_of(add("add", **new, distances="Building 1\t200\t300"))
    assert "Line 2: Building 1 is here twice" in words_of(
        add("add", **new, distances="Building 1\t200\nbuilding 1\t300")
    )
    add("add", **new, distances="Building 1\t\r\nBuilding\t90\t\r\nBuilding 2\t\r\n")
    assert example.scenarios.get().changes[0]["distances"] == [[hall.pk, 90]]


def test_a_change_to_a_deleted_lot_is_named_and_can_be_removed(admin_client, example, scenario, add):
    lot = example.lots.get(name="Lot 5")
    add("close", lot=lot.pk)
    lot.delete()
    assert "remove that change" in words_of(run(admin_client, example, scenario=scenario.pk))
    admin_client.post(
        url("scenario_remove", example, scenario.pk), {"change": example.scenarios.get().changes[0]["id"]}
    )
    assert example.scenarios.get().changes == []


@pytest.mark.slow
def test_overflow_on_most_days_is_said_first_with_the_way_out(admin_client):
    campus = stored(mixed())
    text = words_of(run(admin_client, campus))
    first = ["528 of 547 people get a permit", "overflows", "would overflow on most days", "Permits to sell"]
    assert sorted(first, key=text.index) == first
    assert "Run again with a 5% ceiling" in text
    assert "423 of 547" in words_of(admin_client.post(url("run_with_ceiling", campus, 1), follow=True))


@pytest.mark.slow
def test_more_spaces_are_worked_out_on_request(admin_client, example):
    run(admin_client, example, "ceiling", max_risk=5)
    models.Run.objects.update(gains=None)
    assert "Work it out" in words_of(admin_client.get(url("run_spaces", example, 1)))
    text = words_of(admin_client.post(url("run_try_spaces", example, 1), follow=True))
    assert "Lot 4 (Unreserved): 13 people would come off it" in text


@pytest.mark.slow
def test_two_runs_compare_across_a_change_of_unit(admin_client, example):
    run(admin_client, example, "published")
    admin_client.post(
        url("campus_settings", example), {"name": "W", "unit": "ft", "convert": "on", "detour_factor": 1.35}
    )
    run(admin_client, example)
    text = words_of(admin_client.get(url("compare", example)))
    assert (
        "average walk 4.7 ft shorter and takes the worst risk from 22.2% to 11.2%" in text
    )  # 1,860 m / 1,290
    assert "Method The paper's formula Equal risk" in text
    workbook = openpyxl.load_workbook(io.BytesIO(admin_client.get(url("compare_xlsx", example)).content))
    assert [row[5] for row in workbook["By lot"].values][1:] == [1, 0, 3, 2, 0, -6]


@pytest.mark.sqlite_only("it is about how a packed run is shown")
def test_the_workbook_explains_the_plan(admin_client, example):
    run(admin_client, example)
    workbook = openpyxl.load_workbook(io.BytesIO(admin_client.get(url("run_xlsx", example, 1)).content))
    lot_6 = dict(zip(*list(workbook["If show-up is off"].values)[:2], strict=True))
    assert (lot_6["Section"], round(lot_6["+5 points"], 2)) == ("Lot 6 (Unreserved)", 0.85)
    assert ("5%", 1274, 16) in workbook["Ceiling and waiting"].values
    assert sum(row[2] for row in list(workbook["Walks"].values)[1:]) == 1290
    assert list(workbook["Sections"].values)[-1][-1] == "overflows on about 1 day in 9"
    assert workbook["Ten more spaces"].max_row == 11


def test_a_change_of_unit_converts_a_what_ifs_walks(admin_client, example, scenario, add):
    lot, permit_type = example.lots.get(name="Lot 1").pk, example.permit_types.first().pk
    add(
        "add",
        name="New",
        permit_types=[permit_type],
        spaces=5,
        beside=lot,
        farther=50,
        distances="Building 1\t100",
    )
    admin_client.post(
        url("campus_settings", example), {"name": "W", "unit": "ft", "convert": "on", "detour_factor": 1}
    )
    run(admin_client, example, scenario=scenario.pk)
    assert load_report(example.runs.get()).campus.walks[:2, -1] * 0.3048 == pytest.approx([100, 200])
