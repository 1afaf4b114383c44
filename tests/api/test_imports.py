"""Files that a script sends."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from allocation import models
from allocation.planning.progress import no_progress
from allocation.services import jobs
from allocation.services.campus.erasing import erase_person
from allocation.services.imports import importing
from allocation.services.storage.loading import load_campus
from allocation.services.work import work
from tests.api.script import Script, ok, refusal
from tests.geo.riverside import extract
from tests.web.helpers import Import
from tests.web.imports.test_cleaning import answer


def people(*rows, header="id,permit_type,building"):
    return "people.csv", "\n".join([header, *rows])


def first(count):
    return people(*(f"private-{number},Gold,Arts" for number in range(1, count + 1)))


def do_the_queued_job():
    work(jobs.claim(models.Job.objects.get(state="queued").pk), no_progress)


def test_a_file_is_stored_once_and_leaves_no_upload(script, campus):
    file = people("new,Gold,ART")
    sent = ok(script.send(file))
    assert (sent["summary"], sent["changes"]) == (["1 person added"], {"people": {"added": 1}})
    assert (str(campus.changes.first()), campus.changes.first().token_name) == ("Imported files", "Nightly")
    changes = campus.changes.count()
    assert ok(script.send(file))["changes"] == {}
    assert (campus.people.count(), campus.changes.count(), campus.uploads.count()) == (11, changes, 0)


def test_a_map_sent_twice_is_in_the_history_once(script, campus):
    file = "map.osm", extract().decode()
    ok(script.send(file))
    changes = campus.changes.count()
    assert (ok(script.send(file))["changes"], campus.changes.count()) == ({}, changes)


def test_a_dry_run_says_the_same_and_stores_nothing(script, campus):
    sent = ok(script.send(first(9), dry_run=True, remove_unlisted=True))
    assert (sent["dry_run"], sent["changes"]) == (True, {"people": {"removed": 1}})
    assert (campus.people.count(), campus.uploads.count()) == (10, 0)


def test_a_dry_run_that_is_asked_for_wrongly_is_no_real_one(script, campus):
    file = SimpleUploadedFile("people.csv", b"id,permit_type\nnew,Gold")
    as_field = script.client.post(f"{script.address}/imports", {"files": file, "dry_run": "true"})
    misspelt = script.send(people("new,Gold,Arts"), dryrun=True)
    assert [(*refusal(each), each.json()["place"]) for each in (as_field, misspelt)] == [
        (422, "invalid", "body.dry_run"),
        (422, "invalid", "query.dryrun"),
    ]
    assert campus.people.count() == 10


def test_one_bad_cell_stores_nothing_of_any_file(script, campus):
    lots = "lots.csv", "lot,permit_types,spaces\nNear,Gold,many"
    response = script.send(people("new,Gold,Arts"), lots)
    assert refusal(response) == (422, "unsettled")
    [problem] = response.json()["problems"]
    where = [problem[key] for key in ("code", "table", "row", "column", "value")]
    assert where == ["not_a_number", "lots", 2, "spaces", "many"]
    assert (campus.people.count(), campus.uploads.count()) == (10, 0)
    assert script.client.get(response["Location"]).json() == response.json()


def test_an_open_question_is_refused_until_the_browser_has_answered_it(script, campus, admin_client):
    name, text = people("one,Gold,Humanities", "two,Gold,Moon")
    response = script.send((name, text))
    assert refusal(response) == (422, "unsettled")
    asked = [(each["code"], each["question"]) for each in response.json()["questions"]]
    assert asked == [("unknown_name", "Humanities"), ("unknown_name", "Moon")]
    answers = {"building:humanities": "=Arts", "building:moon": "leave"}
    answer(Import(admin_client, campus, (name, text.encode())), answers).apply()
    later = people("three,Gold,Humanities", "four,Gold,Moon")
    assert ok(script.send(later))["summary"] == ["1 person added", "1 row left out"]
    changes = campus.changes.count()
    assert ok(script.send(later))["summary"] == ["1 row left out"]
    assert campus.changes.count() == changes


@pytest.mark.parametrize(("listed", "status"), [(8, 200), (7, 422), (0, 422)])
def test_over_a_fifth_of_the_people_go_only_if_that_is_meant(script, campus, listed, status):
    response = script.send(first(listed), remove_unlisted=True)
    assert (response.status_code, campus.people.count()) == (status, 8 if status == 200 else 10)
    if status == 422:
        assert refusal(response)[1] == "large_removal"
        assert f"remove {10 - listed} of the 10 people" in response.json()["message"]
        ok(script.send(first(listed), remove_unlisted=True, allow_large_removal=True))
        assert campus.people.count() == listed


def test_statuses_and_newcomers_do_not_hide_a_large_removal(script):
    rows = [f"private-{n},Gold,Cancelled" for n in (1, 2, 3)] + [f"new-{n},Gold,Active" for n in range(9)]
    assert refusal(script.send(people(*rows, header="id,permit_type,status"))) == (422, "large_removal")


def test_headcounts_are_guarded_too(example):
    file = "buildings.csv", f"building\n{example.buildings.first().name}"
    assert refusal(Script.of("editor", example).send(file, remove_unlisted=True)) == (422, "large_removal")


def test_a_large_import_answers_202_until_it_is_done(script, campus, settings):
    settings.QUICK_JOB_SIZE = 0
    started = script.send(people("new,Gold,Arts"))
    waiting = script.client.get(started["Location"])
    assert (started.status_code, waiting.status_code, waiting.json()["state"]) == (202, 202, "queued")
    assert (waiting["Location"], campus.people.count()) == (started["Location"], 10)
    do_the_queued_job()
    assert ok(script.client.get(started["Location"]))["summary"] == ["1 person added"]


def test_a_change_made_while_the_files_are_read_is_not_lost(script, campus, monkeypatch):
    read = importing.previewed

    def meanwhile(*arguments):
        values = read(*arguments)
        campus.people.filter(code="private-1").update(rank=99)
        return values

    monkeypatch.setattr(importing, "previewed", meanwhile)
    ok(script.send(people("new,Gold,Arts")))
    ranks = {person.id: person.rank for person in load_campus(campus).people}
    assert (ranks["private-1"], ranks["new"]) == (99, None)


def test_an_erasure_takes_the_answer_that_quotes_a_file(script, campus, admin_user):
    response = script.send(people("private-1,Gold,Arts", "private-1,Gold,"))
    assert "private-1" in str(models.Job.objects.values_list("result").get())
    erase_person(campus=campus, code="private-1", actor=admin_user)
    assert "private-1" not in str(list(models.Job.objects.values()))
    assert refusal(script.client.get(response["Location"])) == (404, "not_found")


def test_the_size_limits_are_the_browsers(script, monkeypatch):
    monkeypatch.setattr("allocation.forms.imports.MAX_FILE_BYTES", 2**20)
    response = script.send(("big.xlsx", "x" * (2**20 + 1)))
    assert (refusal(response), "larger than 1 MB" in response.text) == ((413, "too_large"), True)
    assert [refusal(script.send(*[first(1)] * count)) for count in (21, 101)] == [(413, "too_large")] * 2


def test_no_file_and_an_unreadable_one_are_refused(script):
    nothing, junk = script.send(), script.send(("people.xlsx", "PK\x03\x04\x00"))
    assert (refusal(nothing), nothing.json()["place"]) == ((422, "invalid"), "files")
    assert (refusal(junk), junk.json()["problems"][0]["code"]) == ((422, "unsettled"), "damaged_file")
