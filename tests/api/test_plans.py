"""Runs, publishing and permits."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from allocation import models
from allocation.api.plans import UNFINISHED
from allocation.management.allocating import main as allocate
from allocation.planning.plan import PlanningError
from allocation.services import jobs
from allocation.services.campus.erasing import erase_person
from allocation.services.plans import runs
from tests.api.script import Script, ok, refusal
from tests.api.test_imports import do_the_queued_job, people
from tests.campuses import ROOT
from tests.web.helpers import url
from tests.web.imports.test_kept_columns import people_file


def lots_of(permits):
    return {each["id"].removeprefix("private-"): each["lot"] or None for each in permits}


def test_the_campus_has_its_totals_and_its_plan_in_force(script, campus):
    totals = {"id": campus.pk, "name": "Hidden campus", "spaces": 8, "lots": 2, "buildings": 1, "people": 10}
    assert ok(script.get()) == totals | {"plan_in_force": None}
    assert refusal(script.get("/permits")) == (404, "no_plan_in_force")
    ok(script.post("/runs"))
    published = ok(script.post("/runs/1/publish", {"name": "Autumn"}))
    assert [published[key] for key in ("number", "name", "placed", "waiting")] == [1, "Autumn", 8, 2]
    assert published["average_walk"] == (3 * 100 + 5 * 400) / 8
    assert ok(script.get())["plan_in_force"] == published


def test_a_run_gives_the_json_of_the_command(example, admin_client, tmp_path, capsys):
    script, file = Script.of("editor", example), tmp_path / "campus.xlsx"
    file.write_bytes(admin_client.get(url("export", example)).content)
    allocate([str(file), "--method", "ceiling", "--max-risk", "0.1", "--close", "Lot 3", "--json"])
    made = script.post("/runs", {"method": "ceiling", "max_risk": 0.1, "close": ["lot 3"], "seed": 0})
    assert (
        ok(made)
        == {"number": 1} | json.loads(capsys.readouterr().out)
        == ok(script.client.get(made["Location"]))
    )


def test_a_later_run_names_the_plan_in_force_as_the_manual_says(script):
    script.run_and_publish(name="Autumn", seed=7)
    later = ok(script.post("/runs"))
    assert (later["in_force"]["name"], later["in_force"]["permits"], later["seed"]) == ("Autumn", 8, 7)
    manual = (ROOT / "docs" / "command.md").read_text(encoding="utf-8")
    [line] = [line for line in manual.splitlines() if line.startswith("| `in_force`")]
    assert all(f"`{key}`" in line for key in later["in_force"])


def test_the_what_if_of_the_plan_in_force_is_repeated_unless_refused(script, campus, admin_client):
    scenario = campus.scenarios.create(name="Works", key="works")
    admin_client.post(
        url("scenario_add", campus, scenario.pk, "close"), {"lot": campus.lots.get(name="Far").pk}
    )
    script.run_and_publish(what_if="works")
    assert [ok(script.post("/runs", body))["placed"] for body in ({}, {"what_if": ""})] == [3, 8]


@pytest.mark.parametrize(
    ("body", "expected", "place"),
    [
        ({"method": "best"}, (422, "invalid"), "body.method"),
        ({"max_risk": 5}, (422, "invalid"), "body.max_risk"),
        ({"max-risk": 0.1}, (422, "invalid"), "body.max-risk"),
        ("{method", (422, "invalid"), "body"),
        ({"close": ["Moon"]}, (422, "cannot_plan"), "campus"),
        ({"what_if": "Moon"}, (404, "not_found"), "body.what_if"),
    ],
)
def test_a_run_that_cannot_be_made_says_where(script, campus, body, expected, place):
    response = script.post("/runs", body, key="first")
    assert (refusal(response), response.json()["place"], campus.runs.count()) == (expected, place, 0)


def test_a_large_run_answers_202_until_it_is_done(script, settings):
    settings.QUICK_JOB_SIZE = 0
    started = script.post("/runs")
    assert (started.status_code, started.json()["number"], script.get("/runs/1").status_code) == (202, 1, 202)
    assert refusal(script.post("/runs/1/publish")) == (409, "not_finished")
    do_the_queued_job()
    assert ok(script.client.get(started["Location"]))["placed"] == 8
    models.Job.objects.all().delete()  # as after a day
    assert ok(script.get("/runs/1"))["placed"] == 8


def test_a_script_waits_for_the_second_plans_or_is_told_that_they_failed(script, settings, monkeypatch):
    settings.QUICK_JOB_SIZE = 0
    monkeypatch.setattr(runs, "SHOWN_EARLY_OVER", 0)
    for number in 1, 2:
        script.post("/runs", {"protect_holders": True, "seed": number})
        do_the_queued_job()
        assert script.get(f"/runs/{number}").status_code == 202
        do_the_queued_job() if number == 1 else jobs.cancel(job=models.Job.objects.get(state="queued"))
    assert ok(script.get("/runs/2"))["warnings"] == [*ok(script.get("/runs/1"))["warnings"], UNFINISHED]


def test_a_key_makes_one_run_and_one_publication(script, campus):
    numbers = [ok(script.post("/runs", key=key))["number"] for key in ("monday", "monday", "tuesday")]
    assert numbers == [1, 1, 2]
    assert refusal(script.post("/runs", {"seed": 3}, key="monday")) == (409, "key_reused")
    assert ok(script.post("/runs/1/publish", key="monday")) == ok(
        script.post("/runs/1/publish", key="monday")
    )
    assert ok(script.post("/runs", key="monday"))["number"] == 1
    assert campus.changes.filter(action__startswith="Published", token_name="Nightly").count() == 1
    assert refusal(script.post("/runs/1/publish")) == (409, "already_published")


def test_one_key_sent_four_times_at_once_makes_one_run(transactional_db, script, campus):
    def send(_):
        try:
            return Script(campus, script.token).post("/runs", key="once").json()["number"]
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert (list(pool.map(send, range(4))), campus.runs.count()) == ([1] * 4, 1)


def test_a_run_that_came_to_nothing_says_why_and_frees_its_key(script, settings, monkeypatch):
    def fail(*arguments, **named):
        raise PlanningError("It does not fit.")

    with monkeypatch.context() as patch:
        patch.setattr(runs, "make_plan", fail)
        failed = script.post("/runs", key="once")
    assert (refusal(failed), failed.json()["problems"][0]["message"]) == ((422, "failed"), "It does not fit.")
    settings.QUICK_JOB_SIZE = 0
    assert script.post("/runs", key="once").json()["number"] == 2
    jobs.cancel(job=models.Job.objects.get(state="queued"))
    assert refusal(script.get("/runs/2")) == (409, "cancelled")


def test_a_run_of_a_changed_campus_is_not_published(script, campus):
    ok(script.post("/runs"))
    ok(script.send(people("new,Gold,Arts")))
    response = script.post("/runs/1/publish", key="once")
    assert (refusal(response), "1 person added" in response.text) == ((409, "campus_changed"), True)
    assert not campus.people.exclude(current_lot=None).exists()


def test_permits_come_in_pages_and_as_the_runs_own_file(script, campus, admin_client):
    script.run_and_publish()
    pages = [ok(script.get("/permits", page_size=5))]
    pages.append(ok(script.client.get(pages[0]["next"])))
    assert [(page["number"], page["count"], len(page["permits"])) for page in pages] == [(1, 10, 5)] * 2
    assert (pages[1]["next"], ok(script.get("/permits", page=2))["permits"]) == (None, [])
    assert pages[1]["permits"][-1] == {
        "id": "private-10",
        "name": "Private Name",
        "email": "",
        "building": "Arts",
        "building_code": "ART",
        "status": "waits",
        "permit_type": None,
        "lot": None,
        "permit_zone": None,
        "type_asked_for": "Gold",
        "choice": None,
        "waiting_list_place": 2,
        "kept_columns": {"Decal": "private-decal-10"},
    }
    held = dict(campus.people.values_list("code", "current_lot__name"))
    assert {each["id"]: each["lot"] for page in pages for each in page["permits"]} == held
    file = people_file(admin_client, campus)
    assert script.csv() == [{name: cell for name, cell in row.items() if name != "why"} for row in file]


def test_since_gives_the_permits_to_end_and_those_to_issue(script):
    script.run_and_publish()
    freed = lots_of(script.csv())["1"]
    ok(script.send(people("private-1,Cancelled", "private-10,Cancelled", header="id,status")))
    script.run_and_publish(protect_holders=True)
    changed = ok(script.get("/permits", since=1))["permits"]
    assert [(each["status"], each["kept_columns"]["Decal"][-1]) for each in changed] == [
        ("left", "1"),
        ("new", "9"),
    ]
    assert lots_of(changed) == lots_of(script.csv(since=1)) == {"1": None, "9": freed}
    leaver = script.csv(since=1)[0]
    assert [leaver[key] for key in ("status", "previous_lot", "decal")] == [
        "Left the list",
        freed,
        "private-decal-1",
    ]
    assert ok(script.get("/permits", since=2))["count"] == 0
    ok(script.post("/runs"))
    assert refusal(script.get("/permits", since=3)) == (404, "not_found")


def test_another_type_in_the_same_lot_is_a_change(script):
    types = "permit_types.csv", "permit_type,kind,also_uses\nBlue,reserved,Gold"
    ok(script.send(types))
    script.run_and_publish()
    lot = lots_of(script.csv())["1"]
    ok(script.send(people("private-1,Blue,Arts")))
    script.run_and_publish(keep_current=True)
    [changed] = ok(script.get("/permits", since=1))["permits"]
    assert [changed[key] for key in ("id", "permit_type", "lot")] == ["private-1", "Blue", lot]


def test_an_erased_person_is_in_no_answer(script, campus, admin_user):
    script.run_and_publish()
    erase_person(campus=campus, code="private-2", actor=admin_user)
    assert lots_of(ok(script.get("/permits"))["permits"]).keys() == set("13456789") | {"10"}
    assert "private-2" not in script.get("/runs/1").text
