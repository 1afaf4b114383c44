"""Nothing is lost: conflicts, the change history, and putting inputs back."""

import json

import pytest

from allocation import models
from allocation.planning.inputs.differences import differences
from allocation.services.storage.loading import load_campus
from tests.campuses import people_csv, westville, with_people
from tests.web.campus.test_editing import lot_form
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of


def latest(campus):
    change = campus.changes.first()
    return change.action, list(change.details.values_list("subject", "field", "before", "after"))


def form_as_shown(page):
    fields = {field.name: field.value() for field in page.context["form"]}
    return {name: value for name, value in fields.items() if value is not None} | {
        "seen": page.context["editing"].seen
    }


@pytest.mark.parametrize(
    ("page", "records", "field", "label"),
    [
        ("campus_settings", None, "name", "name"),
        ("permit_types_edit", "permit_types", "priority", "priority"),
        ("buildings_edit", "buildings", "name", "name"),
        ("people_edit", "people", "rank", "rank"),
        ("distances_edit", "buildings", "lot_{}", "walk to Lot 1"),
    ],
)
def test_the_second_editor_sees_the_conflict_and_keeps_what_they_typed(
    admin_client, page, records, field, label
):
    campus = stored(with_people(westville()))
    address = url(page, campus, *([getattr(campus, records).first().pk] if records else []))
    field, form = field.format(campus.lots.get(name="Lot 1").pk), form_as_shown(admin_client.get(address))
    assert admin_client.post(address, form | {field: "77"}).status_code == 302

    second = admin_client.post(address, form | {field: "88"})
    assert f"{label}: {form[field]} → 77" in words_of(second)
    assert second.context["form"][field].value() == "88"
    assert admin_client.post(address, form_as_shown(second)).status_code == 302
    assert latest(campus)[1][0][1:] == (label, "77", "88")


def test_a_lots_form_notices_a_change_made_in_the_grid(admin_client, example):
    lot, reserved = example.lots.get(name="Lot 2"), example.permit_types.get(name="Reserved")
    seen = admin_client.get(url("lots_edit", example, lot.pk)).context["editing"].seen
    edit_grid(admin_client, example, "lots", [str(lot.pk), f"types:{reserved.pk}", "140", "138"])
    assert latest(example) == ("Edited the grid of lots", [("Lot 2", "Reserved spaces", "138", "140")])
    form = lot_form("Second", ([reserved], 138, "")) | {"seen": seen}
    assert "Reserved spaces: 138 → 140" in words_of(
        admin_client.post(url("lots_edit", example, lot.pk), form)
    )


def test_two_people_dragging_one_marker_conflict(admin_client, example):
    form = {"place": f"lots:{example.lots.first().pk}", "was": ""}
    admin_client.post(url("map_move", example), form | {"location": "1, 2"})
    answer = admin_client.post(url("map_move", example), form | {"location": "3, 4"}).json()
    assert ("Somebody else" in answer["problem"], answer["at"]) == (True, [1, 2])


@pytest.mark.parametrize("seen", [[1], [], 0, False, ""])
def test_a_garbled_form_is_a_400(admin_client, example, seen):
    form = {"name": "W", "unit": "m", "detour_factor": 1, "seen": json.dumps(seen)}
    assert admin_client.post(url("campus_settings", example), form).status_code == 400


@pytest.mark.slow
def test_a_rank_that_came_from_a_date_is_shown_as_that_date(admin_client, example):
    def bring(applied):
        rows = f"id,building,permit_type,rank\nA1,Building 1,Reserved,{applied}"
        upload = Import(admin_client, example, ("people.csv", rows.encode()))
        previewed = upload.words
        upload.apply()
        return previewed, words_of(
            admin_client.get(url("history_detail", example, example.changes.first().pk))
        )

    assert all("permit type Reserved, rank 3 Mar 2021" in page for page in bring("2021-03-03"))
    run(admin_client, example)
    assert all("rank 3 Mar 2021 9 Apr 2022" in page for page in bring("2022-04-09"))
    assert "A1: rank 3 Mar 2021 9 Apr 2022" in words_of(
        admin_client.get(url("history", example), {"about": "A1"})
    )
    assert "rank 9 Apr 2022 3 Mar 2021" in words_of(admin_client.get(url("run_put_back", example, 1)))
    form = admin_client.get(url("people_edit", example, example.people.get().pk))
    assert "This number stands for 9 Apr 2022." in words_of(form)

    before = example.people.get().rank
    same_day = f"rank 9 Apr 2022 ({before}) 9 Apr 2022 ({before + 3600})"
    assert all(same_day in page for page in bring("2022-04-09 01:00"))
    assert all("rank 9 Apr 2022 1200" in page for page in bring("1200"))
    late = admin_client.post(url("people_edit", example, example.people.get().pk), form_as_shown(form))
    assert "rank: 9 Apr 2022 → 1200" in words_of(late)


def test_imports_publishing_and_deleting_are_recorded(admin_client, example):
    person = with_people(westville()).people[0]._replace(building="Building 7", permit_type="Reserved")
    Import(admin_client, example, ("people.csv", people_csv([person]))).apply()
    assert "building Building 7" in latest(example)[1][0][3]
    run(admin_client, example)
    admin_client.post(url("run_publish", example, 1), {"name": "Autumn"})
    assert latest(example) == (
        "Published run 1 as Autumn",
        [("0001", "current lot", "", "Lot 1"), ("Plan in force", "plan", "", "Run 1: Autumn")],
    )
    admin_client.post(url("lots_delete", example, example.lots.get(name="Lot 1").pk))
    assert ("Lot 1 (Reserved)", "", "spaces 40", "") in latest(example)[1]
    text = words_of(admin_client.get(url("history", example), {"about": "0001"}))
    newest = text.index("Deleted Lot 1 0001: current lot Lot 1 – admin")
    assert newest < text.index("Published run 1 as Autumn 0001: current lot – Lot 1 admin")


def test_a_refused_save_leaves_no_history(admin_client, example):
    admin_client.post(url("buildings_new", example), {"name": "Building 1"})
    assert [change.action for change in example.changes.all()] == ["Created the campus"]


@pytest.mark.slow
def test_a_campus_is_put_back_to_a_runs_inputs_but_the_erased_stay_erased(admin_client):
    campus = stored(with_people(westville()))
    scenario = campus.scenarios.create(
        name="S", key="s", changes=[{"kind": "demand", "id": "1", "percent": 9}]
    )
    run(admin_client, campus, scenario=scenario.pk)
    campus.buildings.filter(name="Building 3").delete()
    models.Distance.objects.update(length=1)
    admin_client.post(url("people_erase", campus), {"code": "0001"})

    assert "1 building added" in words_of(admin_client.get(url("run_put_back", campus, 1)))
    admin_client.post(url("run_put_back", campus, 1))
    assert [row[:3] for row in differences(with_people(westville()), load_campus(campus)).listed] == [
        ("People", "removed", "0001")
    ]
    assert latest(campus)[0] == "Put back the inputs of run 1"
