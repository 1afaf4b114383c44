"""The Suggestions tab, and applying a what-if to the campus."""

import io
from dataclasses import replace

import openpyxl
import pytest
from django.contrib.auth.models import User
from django.test import Client

from allocation import models
from allocation.planning.inputs.campus import PermitType, Point
from allocation.planning.progress import no_progress
from allocation.services import jobs
from allocation.services.plans import runs
from allocation.services.storage.loading import load_campus
from allocation.services.work import work
from tests.campuses import campus_of, shared_campus, with_people, with_section
from tests.web.helpers import run, stored, url, words_of

WEST = "Re-sign 50 spaces in West from Staff to Student: 50 fewer wait, and nobody loses a permit."


@pytest.fixture
def campus(admin_client):
    inputs = with_section(with_people(shared_campus("spare-staff-spaces")), 2, permit_zone="Blue")
    lots = tuple(replace(lot, location=Point(40, -86 + n / 500)) for n, lot in enumerate(inputs.lots))
    campus = stored(replace(inputs, lots=lots))
    run(admin_client, campus, "ceiling", max_risk=5)
    return campus


def tab(client, campus, number=1):
    return words_of(client.get(url("run_spaces", campus, number)))


def tried(client, campus, sentence=WEST, number=1):
    return client.post(url("run_try_suggestion", campus, number), {"suggestion": sentence}, follow=True)


def applied(client, campus, scenario):
    address = url("scenario_apply", campus, scenario.pk)
    return client.post(address, {"shown": client.get(address).context.get("shown", "")}, follow=True)


def what_if(client, campus, kind, **fields):
    scenario = campus.scenarios.create(name=kind, key=kind)
    client.post(url("scenario_add", campus, scenario.pk, kind), fields)
    scenario.refresh_from_db()
    assert scenario.changes
    return scenario


def figures(campus, number):
    plan = runs.load_report(campus.runs.get(number=number)).plan
    return plan.waiting, plan.total_walk


def spaces(campus):
    return {section.label: section.spaces for section in load_campus(campus).sections}


def test_one_click_saves_a_suggestion_runs_it_and_opens_the_comparison(admin_client, campus):
    assert WEST in tab(admin_client, campus)
    page = tried(admin_client, campus)
    assert page.redirect_chain[-1][0] == url("compare", campus) + "?first=1&second=2"
    assert figures(campus, 2) == (0, 36_000)
    scenario = campus.scenarios.get()
    assert campus.runs.get(number=2).scenario == scenario
    run(admin_client, campus, "ceiling", max_risk=5, scenario=scenario.pk, name="By hand")
    assert figures(campus, 3) == (0, 36_000)
    assert campus.runs.get(number=3).what_if == [
        "Convert 50 spaces of West (Staff) to Student, in the zone Blue"
    ]
    tried(admin_client, campus)
    assert campus.scenarios.count() == 1
    assert "No re-signing of spaces or change of priority was found" in tab(admin_client, campus, 2)


def test_it_is_tried_on_the_runs_own_inputs_whatever_has_become_of_the_campus(admin_client, campus):
    campus.people.filter(permit_type__name="Student").delete()
    campus.lots.filter(name="West").update(name="Occident", key="occident")
    tried(admin_client, campus)
    assert figures(campus, 2) == (0, 36_000)
    assert "of Occident (Staff)" in words_of(admin_client.get(url("scenarios", campus)))
    campus.lots.filter(name="Occident").delete()
    assert "has since been deleted" in words_of(tried(admin_client, campus))
    assert "worked out again after you opened them" in words_of(tried(admin_client, campus, "Another"))
    assert campus.runs.count() == 2


def test_a_suggestion_for_a_what_if_keeps_its_changes(admin_client, campus):
    scenario = what_if(
        admin_client,
        campus,
        "add",
        name="New",
        permit_types=campus.permit_types.get(name="Staff").pk,
        spaces=80,
        beside=campus.lots.get(name="South").pk,
    )
    run(admin_client, campus, "ceiling", max_risk=5, scenario=scenario.pk)
    tried(admin_client, campus, number=2)
    assert [words.split()[0] for words in campus.runs.get(number=3).what_if] == ["Add", "Convert"]
    assert [change["kind"] for change in campus.runs.get(number=3).scenario.changes] == ["add", "convert"]
    scenario.delete()
    assert "has since been changed or deleted" in words_of(tried(admin_client, campus, number=2))


def test_where_rates_mix_it_waits_to_be_asked_and_a_priority_can_be_tried(admin_client):
    types = [PermitType("Day", show_up=0.8, priority=2), PermitType("Evening", show_up=0.1, priority=3)]
    campus = stored(
        campus_of(types, [("Lot", "Day;Evening", 400)], {"Hall": {"Day": 500, "Evening": 80}}, [100])
    )
    run(admin_client, campus, "ceiling", max_risk=5)
    assert runs.load_report(campus.runs.get()).suggestions is None
    assert "Find suggestions" in tab(admin_client, campus)
    page = admin_client.post(url("run_suggest", campus, 1), follow=True)
    tried(admin_client, campus, page.context["suggestions"][0]["sentence"])
    assert campus.runs.get(number=2).what_if == ["Set the priority of Evening to 1"]
    (said,) = runs.load_report(campus.runs.get(number=1)).suggestions
    assert figures(campus, 2) == (said.waiting, said.total_walk) != figures(campus, 1)


def test_a_what_if_converts_spaces_to_several_types_of_one_kind(admin_client):
    types = [PermitType("Staff", True), PermitType("Day", show_up=0.8), PermitType("Evening", show_up=0.1)]
    campus = stored(campus_of(types, [("Lot", "Staff", 40)], {"Hall": {"Staff": 5}}, [100]))
    staff, day, evening = (campus.permit_types.get(name=each.name).pk for each in types)
    fields = {"section": f"{campus.lots.get().pk},{staff}", "spaces": 30}
    scenario = what_if(admin_client, campus, "convert", **fields, to_type=[day, evening])
    address = url("scenario_add", campus, scenario.pk, "convert")
    assert "Tick one kind" in words_of(admin_client.post(address, fields | {"to_type": [staff, day]}))
    applied(admin_client, campus, scenario)
    assert spaces(campus) == {"Lot (Staff)": 10, "Lot (Day + Evening)": 30}


def test_lots_can_be_left_out_and_spaces_limited(admin_client, campus):
    address = url("run_suggest", campus, 1)
    text = words_of(admin_client.post(address, {"lots": ["West"], "most_spaces": 30}, follow=True))
    assert "Re-sign 30 spaces in North" in text
    assert "Left alone: West. At most 30 spaces may be re-signed." in text
    assert "Most spaces to re-sign: Ensure" in words_of(
        admin_client.post(address, {"most_spaces": 0}, follow=True)
    )


def test_a_viewer_gets_the_map_and_the_list_of_signs(campus):
    client, user = Client(), User.objects.create_user("viewer")
    campus.memberships.create(user=user, role=models.Role.VIEWER)
    client.force_login(user)
    text = tab(client, campus)
    assert ("Show on the map" in text, "Save as a what-if" in text, "Leave out" in text) == (
        True,
        False,
        False,
    )
    drawn = client.get(url("run_map", campus, 1) + "?suggestion=1").context["map"]
    assert [(each["lot"], each["spaces"]) for each in drawn["changes"]] == [("West", 50)]
    assert "changes" not in client.get(url("run_map", campus, 1) + "?suggestion=x").context["map"]
    sheet = openpyxl.load_workbook(io.BytesIO(client.get(url("run_signs", campus, 1, 1)).content)).active
    assert list(sheet.values)[1:] == [("West", 50, "Staff", "Student", "Blue", 50, 50)]
    assert client.get(url("run_signs", campus, 1, 9)).status_code == 404


def test_a_search_that_is_cancelled_or_breaks_leaves_the_run_as_it_was(
    admin_client, campus, settings, monkeypatch
):
    settings.QUICK_JOB_SIZE, before = -1, campus.runs.values().get()

    def ask(**scope):
        assert "Looking for suggestions" in words_of(
            admin_client.post(url("run_suggest", campus, 1), scope, follow=True)
        )
        return campus.jobs.latest("pk")

    job = ask(most_spaces=5)
    assert ask(most_spaces=5) == job
    assert "A search is under way" in tab(admin_client, campus)
    work(jobs.claim(job.pk), lambda *_: admin_client.post(url("job_cancel", campus, job.pk)))
    monkeypatch.setattr(runs, "suggest", lambda *_: 1 / 0)
    work(jobs.claim(ask().pk), no_progress)
    assert [each.state for each in campus.jobs.filter(kind="suggest").order_by("pk")] == [
        "cancelled",
        "failed",
    ]
    assert campus.runs.values().get() == before

    settings.QUICK_JOB_SIZE = 10**9
    assert "220 of 270 people" in words_of(run(admin_client, campus, name="With no suggestions"))
    assert campus.runs.get(number=2).suggestions is None


def test_a_report_that_was_prepared_before_the_suggestions_is_made_again(admin_client, campus, settings):
    def prepared():
        settings.QUICK_JOB_SIZE = -1
        admin_client.get(url("run_xlsx", campus, 1), headers={"Sec-Fetch-Dest": "document"})
        settings.QUICK_JOB_SIZE = 10**9
        return campus.jobs.get(kind="download").arguments["state"]

    first = prepared()
    assert prepared() == first
    admin_client.post(url("run_suggest", campus, 1), {"most_spaces": 5})
    assert prepared() != first


def test_a_what_if_is_applied_in_one_step_of_the_history(admin_client, campus):
    tried(admin_client, campus)
    admin_client.post(url("run_publish", campus, 2), {"name": "Autumn"})
    scenario, steps, people = campus.scenarios.get(), campus.changes.count(), load_campus(campus).people
    address = url("scenario_apply", campus, scenario.pk)
    assert "West (Student)" in words_of(admin_client.get(address))
    assert "Somebody changed this what-if" in words_of(admin_client.post(address, {"shown": "Close North."}))
    assert spaces(campus)["West (Staff)"] == 100

    assert "The campus now has the changes" in words_of(applied(admin_client, campus, scenario))
    assert spaces(campus) == {
        "North (Staff)": 100,
        "West (Staff)": 50,
        "West (Student)": 50,
        "South (Student)": 100,
    }
    assert (campus.changes.count(), campus.scenarios.count()) == (steps + 1, 0)
    assert load_campus(campus).people == people
    assert admin_client.post(address).status_code == 404
    run(admin_client, campus, "ceiling", max_risk=5)
    assert figures(campus, 3) == (0, 36_000)
    assert "The plan in force assumes" not in words_of(admin_client.get(url("run_publish", campus, 3)))


def test_a_priority_and_a_new_lot_can_be_applied_but_invented_people_cannot(admin_client, campus):
    staff, north = campus.permit_types.get(name="Staff").pk, campus.lots.get(name="North").pk
    applied(admin_client, campus, what_if(admin_client, campus, "priority", permit_type=staff, priority=4))
    lot = what_if(
        admin_client, campus, "add", name="New", permit_types=staff, spaces=9, beside=north, farther=5
    )
    applied(admin_client, campus, lot)
    now = load_campus(campus)
    assert (now.type_by_name["Staff"].priority, now.walk("Admin", "New"), spaces(campus)["New (Staff)"]) == (
        4,
        105,
        9,
    )
    more = what_if(admin_client, campus, "demand", percent=10)
    assert "would invent or drop people" in words_of(applied(admin_client, campus, more))
    assert campus.people.count() == 270
