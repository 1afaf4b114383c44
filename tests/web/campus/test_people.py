import csv
import io
import zipfile
import zlib
from dataclasses import replace

import openpyxl
import pytest
from django.apps import apps

from allocation import models
from allocation.planning.inputs.campus import PermitType, Person, Point
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers import as_csv
from allocation.reports.report import Report
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.campuses import campus_of, people_csv, westville, with_people
from tests.web.helpers import Import, edit_grid, run, stored, url, words_of


@pytest.fixture
def campus(db):
    return stored(with_people(westville()))


def person_form(campus, **changes):
    building, reserved = campus.buildings.get(name="Building 1"), campus.permit_types.get(name="Reserved")
    return {
        "code": "X1",
        "name": "Zoë Ünal",
        "building_id": building.pk,
        "permit_type_id": reserved.pk,
    } | changes


def publish(client, campus, number, name="Autumn 2027"):
    return client.post(url("run_publish", campus, number), {"name": name}, follow=True)


def everything_stored():
    def text(value):
        if not isinstance(value, bytes | memoryview):
            return str(value)
        try:
            return zlib.decompress(value).decode()
        except zlib.error:
            return bytes(value).decode(errors="replace")

    rows = (row for model in apps.get_models() for row in model._base_manager.values_list())
    return " ".join(text(value) for row in rows for value in row).casefold()


@pytest.mark.slow
def test_imported_people_replace_the_headcounts_and_the_pages_say_so(admin_client, example):
    people = [Person(code, "Building 2", "Reserved") for code in ("10", "007", "9")]
    assert (
        "counted from the list of people"
        in Import(admin_client, example, ("p.csv", people_csv(people))).apply().words
    )
    assert [person.id for person in load_campus(example).people] == ["9", "10", "007"]
    page = admin_client.get(url("buildings", example))
    assert page.context["grid"].cells[:2] == [["0", "0"], ["3", "0"]]
    cell = [page.context["grid"].rows[0].key, page.context["grid"].columns[0].key, "5", "0"]
    assert "list of people" in edit_grid(admin_client, example, "buildings", cell)[0]["message"]
    admin_client.post(url("people_clear", example))
    assert "All 1,290 people" in words_of(run(admin_client, example))


def test_people_are_added_searched_and_filtered(admin_client, campus):
    admin_client.post(url("people_new", campus), person_form(campus))
    assert "already has the ID x1" in words_of(
        admin_client.post(url("people_new", campus), person_form(campus, code="x1"))
    )

    def found(**filters):
        return admin_client.get(url("people", campus), filters).context["page"].paginator.count

    assert (found(), found(text="üNAL zoë"), found(text="%"), found(status="pinned")) == (1291, 1, 0, 0)
    assert found(building=campus.buildings.get(name="Building 9").pk) == 42


@pytest.mark.slow
def test_a_pin_needs_a_reason_and_must_be_possible(admin_client, campus):
    def pin(lot, **changes):
        form = person_form(campus, pinned_lot_id=campus.lots.get(name=lot).pk, pin_reason="Medical") | changes
        return admin_client.post(url("people_new", campus), form)

    shared = campus.permit_types.get(name="Unreserved").pk
    assert "Give a reason" in words_of(pin("Lot 2", pin_reason=""))
    assert "Lot 2 has no spaces for Unreserved permits" in words_of(pin("Lot 2", permit_type_id=shared))
    models.Section.objects.filter(lot__name="Lot 5").update(spaces=1)
    assert pin("Lot 5").status_code == 302
    assert "other pins take them all" in words_of(pin("Lot 5", code="X2"))
    run(admin_client, campus)
    assert "Pinned to Lot 5: Medical." in words_of(
        admin_client.get(url("run_people", campus, 1), {"text": "x1"})
    )


@pytest.mark.slow
def test_publishing_sets_current_lots_and_the_run_stays(admin_client, campus):
    run(admin_client, campus, "ceiling", max_risk=5)
    assert "New permit 1,274" in words_of(admin_client.get(url("run_publish", campus, 1)))
    assert "Autumn 2027 is now the plan in force" in words_of(publish(admin_client, campus, 1))
    planned = load_report(campus.runs.get(), people=True).lots_of_people()
    assert [p.current_lot for p in load_campus(campus).people] == [lot for _, lot in planned]
    assert "cannot be deleted" in words_of(admin_client.post(url("run_delete", campus, 1), follow=True))
    assert "published already" in words_of(publish(admin_client, campus, 1))

    assert "From today: sell 16 more permits. " in words_of(run(admin_client, campus, keep_current="on"))
    publish(admin_client, campus, 2, "Spring 2028")
    assert "Earlier plan" in words_of(admin_client.get(url("run", campus, 1)))
    assert not campus.people.filter(current_lot=None).exists()


def test_a_run_whose_campus_has_changed_is_refused_with_what_changed(admin_client, campus):
    run(admin_client, campus)
    models.Section.objects.filter(lot__name="Lot 5").update(spaces=60)
    campus.people.filter(code="0001").delete()
    text = words_of(publish(admin_client, campus, 1))
    assert "1 section changed and 1 person removed" in text
    assert "Lot 5 (Reserved) spaces 68 60" in text
    assert not campus.people.exclude(current_lot=None).exists()


@pytest.mark.parametrize(
    ("kind", "message"), [("close", "now the plan in force"), ("demand", "changes demand")]
)
@pytest.mark.slow
def test_a_what_if_is_published_only_for_real_people(admin_client, campus, kind, message):
    change = {"close": {"lot": campus.lots.first().pk}, "demand": {"percent": 5}}[kind]
    scenario = campus.scenarios.create(name="S", key="s", changes=[{"kind": kind, "id": "1", **change}])
    run(admin_client, campus, scenario=scenario.pk)
    assert message in words_of(publish(admin_client, campus, 1))


@pytest.mark.sqlite_only("it is about how a packed run is shown")
@pytest.mark.slow
def test_people_are_handed_out_in_every_form(admin_client, campus):
    run(admin_client, campus, "ceiling", max_risk=5)

    def get(name, **filters):
        return io.BytesIO(admin_client.get(url(name, campus, 1), filters).content)

    workbook = openpyxl.load_workbook(get("run_xlsx"))
    assert [workbook[name].max_row - 1 for name in ("Permit holders", "Waiting list", "Moves")] == [
        1274,
        16,
        0,
    ]
    assert workbook["Permit holders"]["A2"].value == "0001"
    rows = list(csv.DictReader(io.TextIOWrapper(get("run_people_csv", show="waiting"), "utf-8-sig")))
    assert [row["waiting_list_place"] for row in rows] == [str(place) for place in range(1, 17)]
    assert {"id", "name", "email", "lot", "walk_m", "why"} <= set(rows[0])
    for name, file, people in (
        ("run_lot_lists", "002 Lot 2.csv", 138),
        ("run_building_lists", "009 Building 9.csv", 42),
    ):
        assert zipfile.ZipFile(get(name)).read(file).count(b"\n") == people + 1


@pytest.mark.slow
def test_erasing_a_person_leaves_no_trace_and_the_totals_right(admin_client, example):
    inputs = with_people(westville())
    private = inputs.people[0]._replace(id="secret-id", name="Secret Name", email="secret@example.edu")
    file = "people.csv", people_csv(replace(inputs, people=(private, *inputs.people[1:])).people)
    Import(admin_client, example, file).apply()
    scenario = example.scenarios.create(
        name="S", key="s", changes=[{"kind": "demand", "id": "1", "percent": 5}]
    )
    run(admin_client, example, scenario=scenario.pk)
    run(admin_client, example)
    publish(admin_client, example, 2)
    Import(admin_client, example, file)
    assert "secret name" in everything_stored()

    admin_client.post(url("people_erase", example), {"code": "SECRET-ID"})
    assert "secret" not in everything_stored()
    report = load_report(example.runs.get(number=2), people=True)
    assert (report.plan.total_walk, len(report.campus.people), example.people.count()) == (
        227_300,
        1290,
        1289,
    )
    assert "Erased" in words_of(admin_client.get(url("run_people", example, 2), {"text": "erased"}))
    assert "Nobody has or had" in words_of(
        admin_client.post(url("people_erase", example), {"code": "secret-id"})
    )


@pytest.mark.sqlite_only("it is about how a packed run is shown")
@pytest.mark.slow
def test_holders_who_lose_their_permit_are_counted_in_the_answer(admin_client, campus):
    run(admin_client, campus)
    publish(admin_client, campus, 1)
    models.Section.objects.filter(lot__name="Lot 5").update(spaces=0)
    assert "68 holders lose their permit" in words_of(run(admin_client, campus, keep_current="on"))


@pytest.mark.slow
def test_a_comparison_notices_changed_people_without_naming_them(admin_client, campus):
    run(admin_client, campus)
    campus.people.filter(code="0001").update(rank=5000)
    run(admin_client, campus)
    text = words_of(admin_client.get(url("compare", campus)))
    assert ("1 person changed" in text, "0001" in text) == (True, False)


def test_headcounts_imported_over_a_list_of_people_get_a_warning(admin_client, campus):
    assert (
        "not these headcounts"
        in Import(admin_client, campus, ("buildings.csv", b"building,Reserved\nBuilding 1,5")).words
    )


@pytest.mark.slow
def test_a_what_if_that_swaps_a_person_for_a_stand_in_is_not_published(admin_client, campus):
    building = campus.buildings.get(name="Building 1").pk
    changes = [
        {"kind": "demand", "id": str(percent), "percent": percent, "building": building}
        for percent in (-1, 1)
    ]
    run(admin_client, campus, scenario=campus.scenarios.create(name="S", key="s", changes=changes).pk)
    assert "changes demand" in words_of(publish(admin_client, campus, 1))


@pytest.mark.slow
def test_an_import_that_would_clear_current_lots_says_so(admin_client, campus):
    run(admin_client, campus)
    publish(admin_client, campus, 1)
    importing = Import(admin_client, campus, ("people.csv", people_csv(with_people(westville()).people)))
    assert "This clears 1,290 current lots" in importing.words
    assert "Nothing: the campus already has" in importing.send(**{"meaning-0-6": ""}).words


@pytest.mark.slow
def test_putting_inputs_back_can_leave_the_published_lots(admin_client, campus):
    run(admin_client, campus)
    publish(admin_client, campus, 1)
    campus.people.filter(code="0001").update(rank=9999)
    assert "no longer match the plan in force" in words_of(admin_client.get(url("run_put_back", campus, 1)))
    admin_client.post(url("run_put_back", campus, 1), {"keep_lots": "on"})
    assert (campus.people.get(code="0001").rank, campus.people.filter(current_lot=None).count()) == (1, 0)


@pytest.mark.slow
def test_a_published_closure_carries_into_the_next_run(admin_client, campus):
    change = {"kind": "close", "id": "1", "lot": campus.lots.get(name="Lot 3").pk}
    scenario = campus.scenarios.create(name="S", key="s", changes=[change])
    run(admin_client, campus, scenario=scenario.pk)
    publish(admin_client, campus, 1)
    assert admin_client.get(url("campus", campus)).context["form"]["scenario"].value() == scenario.pk
    run(admin_client, campus)
    assert "assumes: Close Lot 3. This run does not." in words_of(
        admin_client.get(url("run_publish", campus, 2))
    )
    scenario.changes.append({"kind": "close", "id": "2", "lot": campus.lots.get(name="Lot 4").pk})
    scenario.save()
    run(admin_client, campus, scenario=scenario.pk)
    text = words_of(admin_client.get(url("run_publish", campus, 3)))
    assert "This is a what-if: Close Lot 3. Close Lot 4." in text
    assert "This run does not" not in text


def test_erasing_reaches_somebody_who_is_only_in_a_file_awaiting_import(admin_client, example):
    Import(admin_client, example, ("people.csv", people_csv([Person("secret", "Building 1", "Reserved")])))
    assert admin_client.post(url("people_erase", example), {"code": "secret"}).status_code == 302
    assert "secret" not in everything_stored()


def test_erasing_reaches_the_answers_given_in_a_preview(admin_client, example):
    file = "people.csv", b"id,building,permit_type\n1,Building 1,Reserved\n2,Secret Name,Reserved"
    importing = Import(admin_client, example, file)
    asked = {each["key"]: name for name, each in importing.page.context["form"].asked.items()}
    importing.send(**{asked["building:secret name"]: "leave"}).apply()
    admin_client.post(url("people_erase", example), {"code": "2"})
    assert "secret" not in everything_stored()


@pytest.mark.slow
def test_the_seed_of_the_plan_in_force_is_offered_again(admin_client, campus):
    run(admin_client, campus, seed=5)
    publish(admin_client, campus, 1)
    run(admin_client, campus, seed=6)
    assert admin_client.get(url("campus", campus)).context["form"]["seed"].value() == 5


@pytest.mark.parametrize("way", ["grid", "import"])
@pytest.mark.slow
def test_a_published_closure_is_chosen_until_the_lot_itself_is_changed(admin_client, example, way):
    lot, reserved = example.lots.get(name="Lot 5"), example.permit_types.get(name="Reserved")
    scenario = example.scenarios.create(
        name="S", key="s", changes=[{"kind": "close", "id": "1", "lot": lot.pk}]
    )
    run(admin_client, example, scenario=scenario.pk)
    publish(admin_client, example, 1)

    def chosen_after(name, spaces, was):
        if way == "grid":
            edit = [str(example.lots.get(name=name).pk), f"types:{reserved.pk}", str(spaces), str(was)]
            assert edit_grid(admin_client, example, "lots", edit) == []
        else:
            lots = f"lot,permit_types,spaces\n{name},Reserved,{spaces}"
            Import(admin_client, example, ("lots.csv", lots.encode())).apply()
        return admin_client.get(url("campus", example)).context["form"]["scenario"].value()

    assert chosen_after("Lot 2", 140, 138) == scenario.pk
    assert chosen_after("Lot 5", 0, 68) is None
    assert chosen_after("Lot 5", 68, 0) is None  # it has opened again


def test_a_letter_has_a_whole_walk_and_the_place_among_those_who_want_the_same_permit():
    types = [PermitType("Dean", reserved=True, priority=1), PermitType("Staff", reserved=True, priority=2)]
    inputs = campus_of(types, [("A", "Dean", 1), ("B", "Staff", 1)], {"Hall": {}}, [12.5, float("nan")])
    # A thousandth of a degree north is 111.2 m, times the detour factor of 1.35.
    inputs = replace(
        inputs,
        lots=(inputs.lots[0], replace(inputs.lots[1], location=Point(45.001, 7))),
        buildings=(replace(inputs.buildings[0], location=Point(45, 7)),),
        people=tuple(Person(f"{t.name}{n}", "Hall", t.name, rank=n) for t in types for n in (1, 2, 3)),
    )
    text = as_csv.people_csv(Report(inputs, make_plan(inputs, Options()))).decode("utf-8-sig")
    columns = "walk_m", "waiting_list_place", "waiting_place_in_type"
    assert [[row[name] for name in columns] for row in csv.DictReader(io.StringIO(text))] == [
        *(["12.5", "", ""], ["", "1", "1"], ["", "2", "2"]),
        *(["150", "", ""], ["", "3", "1"], ["", "4", "2"]),
    ]
