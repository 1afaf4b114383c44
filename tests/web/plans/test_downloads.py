"""Large downloads as jobs. The tests do the worker's part themselves, except where they start one."""

import io
import zipfile
from datetime import timedelta

import openpyxl
import pytest
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from allocation import models
from allocation.models import Role
from allocation.planning.progress import no_progress
from allocation.services import jobs
from allocation.services.campus.erasing import erase_person
from allocation.services.installation.backups import write_backup
from allocation.services.plans import downloads
from allocation.services.work import work
from tests.campuses import westville, with_people
from tests.processes import wait_for
from tests.web.helpers import Import, run, stored, url, words_of
from tests.web.installation.test_access import everything_in, logged_in

BROWSER = {"Sec-Fetch-Dest": "document"}
PRIVATE = "Ada Private"


@pytest.fixture
def campus(admin_client, settings):
    """It has named people and a run, and no download from it counts as small."""
    campus = stored(with_people(westville()))
    campus.people.filter(pk=campus.people.first().pk).update(name=PRIVATE)
    run(admin_client, campus)
    settings.QUICK_JOB_SIZE = -1
    return campus


def ask(client, address):
    response = client.get(address, headers=BROWSER)
    assert response.status_code == 302
    return models.Job.objects.get(pk=response.url.split("/")[-2])


def finished(client, address, progress=no_progress):
    job = ask(client, address)
    work(jobs.claim(job.pk), progress)
    return job


def fetch(client, job):
    return client.get(url("job_file", job.campus, job.pk))


def contents(response):
    content = response.getvalue()
    if not content.startswith(b"PK"):
        return content
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {
        name: archive.read(name) for name in archive.namelist() if name != "docProps/core.xml"
    }  # its date


@pytest.mark.slow
def test_every_download_is_a_job_for_a_browser_and_the_same_file_at_once_for_a_program(
    admin_client, campus, settings, monkeypatch
):
    settings.QUICK_JOB_SIZE = 10**9
    counts = (
        b"lot,time,occupied\nLot 1,2025-03-03 10:00,20\nLot 1,2025-03-04 10:00,21\nLot 2,2025-03-04 10:00,9\n"
    )
    Import(admin_client, campus, ("counts.csv", counts)).apply()
    run(admin_client, campus, "ceiling", max_risk=1)
    settings.QUICK_JOB_SIZE = -1
    monkeypatch.setattr(downloads, "PART_BYTES", 5000)
    of_a_run = ["run_xlsx", "run_csv", "run_people_csv", "run_building_lists", "run_lot_lists"]
    some_counts = f"{url('counts_export', campus)}?first=2025-03-04&lot={campus.lots.get(name='Lot 1').pk}"
    some_people = url("run_people_csv", campus, 1) + "?text=private"
    for address in (
        *(url(name, campus, 1) for name in of_a_run),
        *(url(name, campus) for name in ("export", "counts_export", "compare_xlsx", "compare_moves_xlsx")),
        some_counts,
        some_people,
    ):
        reported = []
        job = finished(admin_client, address, lambda stage, done, to=reported: to.append(done))
        direct = admin_client.get(address, headers={"Accept": "text/html, */*"})
        kept = fetch(admin_client, job)
        for header in "Content-Disposition", "Content-Type":
            assert kept[header] == direct[header], address
        assert (content := contents(kept)) == contents(direct), address
        assert len(reported) > 1, address
        assert reported == sorted(reported), address
        assert reported[-1] <= 1, address
        if address in (some_counts, some_people):
            assert len(content.splitlines()) == 2, address
    pdf = fetch(admin_client, finished(admin_client, url("run_pdf", campus, 1)))
    assert "Permits to sell" in everything_in(pdf)


@pytest.mark.parametrize(
    ("headers", "most", "is_job"),
    [
        (BROWSER, 30_000, False),
        (BROWSER, 500, True),
        ({"Upgrade-Insecure-Requests": "1"}, 500, True),
        ({"Sec-Fetch-Dest": "empty", "Upgrade-Insecure-Requests": "1"}, 500, False),  # "Save link as"
    ],
)
@pytest.mark.slow
def test_only_a_large_file_that_a_page_leads_to_is_a_job(
    admin_client, campus, settings, headers, most, is_job
):
    settings.QUICK_JOB_SIZE = most
    response = admin_client.get(url("run_people_csv", campus, 1), headers=headers)
    assert (response.status_code, campus.jobs.filter(kind="download").exists()) == (
        302 if is_job else 200,
        is_job,
    )


@pytest.mark.slow
def test_a_viewer_follows_and_cancels_their_own_download_which_names_nobody(campus):
    viewer, address = logged_in("viewer", campus), url("run_xlsx", campus, 1)
    job = ask(viewer, address)
    assert "test-run-1.xlsx Waiting to start" in (words := words_of(viewer.get(url("job", campus, job.pk))))
    assert "Cancel" in words
    assert "No file was made" in words_of(viewer.post(url("job_cancel", campus, job.pk), follow=True))
    assert viewer.post(url("job_cancel", campus, campus.jobs.get(kind="run").pk)).status_code == 403
    response = fetch(viewer, finished(viewer, address))
    assert "Summary" in (text := everything_in(response))
    assert PRIVATE not in text


@pytest.mark.slow
def test_a_file_is_only_for_its_author_while_they_keep_their_role(admin_client, campus):
    editor, address = logged_in("editor", campus), url("run_xlsx", campus, 1)
    job = finished(editor, address)
    pages = [url(name, campus, job.pk) for name in ("job", "job_status", "job_file")]
    assert [admin_client.get(page).status_code for page in pages] == [404] * 3
    assert admin_client.post(url("job_cancel", campus, job.pk)).status_code == 404
    campus.memberships.filter(user__username="editor").update(role=Role.VIEWER)
    assert [editor.get(page).status_code for page in pages] == [403] * 3
    assert ask(editor, address) != job
    campus.memberships.filter(user__username="editor").update(role=Role.EDITOR)
    assert PRIVATE in everything_in(fetch(editor, job))


@pytest.mark.slow
def test_asking_again_finds_the_same_job_until_it_is_fetched_or_the_campus_changes(admin_client, campus):
    address = url("export", campus)
    job = ask(admin_client, address)
    assert finished(admin_client, address) == job == ask(admin_client, address)
    assert 'http-equiv="refresh"' in admin_client.get(url("job", campus, job.pk)).text
    response = fetch(admin_client, job)
    assert int(response["Content-Length"]) == len(response.getvalue())
    assert 'http-equiv="refresh"' not in admin_client.get(url("job", campus, job.pk)).text
    assert (second := finished(admin_client, address)) != job
    admin_client.post(url("people_delete", campus, campus.people.get(name=PRIVATE).pk))
    assert (third := finished(admin_client, address)) != second
    assert PRIVATE not in everything_in(fetch(admin_client, third))
    assert set(models.DownloadPart.objects.values_list("job", flat=True)) == {third.pk}


@pytest.mark.slow
def test_an_erasure_deletes_finished_files_and_stops_those_being_made(admin_client, admin_user, campus):
    done = finished(admin_client, url("run_people_csv", campus, 1) + "?text=Ada")
    code = campus.people.get(name=PRIVATE).code

    def erase_meanwhile(stage, _):
        if stage == "Writing the lists":
            erase_person(campus=campus, code=code, actor=admin_user)

    caught = finished(admin_client, url("run_lot_lists", campus, 1), erase_meanwhile)
    assert not models.DownloadPart.objects.exists()
    assert "Ada" not in str(campus.jobs.values())
    for job in done, caught:
        page = admin_client.get(url("job_file", campus, job.pk), follow=True)
        assert "This file was deleted on a request to erase a person" in words_of(page)


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_file_stays_out_of_backups_and_goes_after_a_day(admin_client, campus, tmp_path):
    job = finished(admin_client, url("run_people_csv", campus, 1))
    tables = write_backup(tmp_path / "backup.zip")
    assert (tables["allocation.job"], "allocation.downloadpart" in tables) == (1, False)
    for hours, is_kept in (23, True), (25, False):
        campus.jobs.update(heartbeat_at=timezone.now() - timedelta(hours=hours))
        jobs.forget_old_jobs()
        assert models.DownloadPart.objects.exists() == is_kept
    assert fetch(admin_client, job).status_code == 404


@pytest.mark.slow
def test_a_download_gives_way_to_a_waiting_run_but_not_for_ever(admin_client, campus):
    download = ask(admin_client, url("export", campus))
    run(admin_client, campus, "published")
    waiting = campus.jobs.filter(kind="run", state="queued")
    assert [task.args_kwargs["args"] for task in DBTaskResult.objects.ready()] == [
        [waiting.get().pk],
        [download.pk],
    ]
    attempt = jobs.claim(download.pk)
    assert jobs.beat(attempt, "Writing", 0.5)  # another worker may be about to take the run
    waiting.update(heartbeat_at=timezone.now() - timedelta(seconds=10))
    assert not jobs.beat(attempt, "Writing", 0.5)
    assert [jobs.beat(jobs.claim(download.pk), "Writing", 0.5) for _ in range(2)] == [False, True]


def test_a_worker_takes_a_download_up_again_after_giving_way(admin_client, example, settings, start_worker):
    download = ask(admin_client, url("export", example))
    run(admin_client, example, "published")
    example.jobs.filter(kind="run").update(heartbeat_at=timezone.now() - timedelta(seconds=10))
    DBTaskResult.objects.filter(priority=-1).update(
        priority=1
    )  # as though it had been taken before the run came
    start_worker(PARKING_WORKER_TIMEOUT="600")
    wait_for(lambda: example.jobs.filter(state="done").count() == 2, "both jobs")
    assert list(example.jobs.order_by("heartbeat_at").values_list("kind", "attempt", "losses")) == [
        ("run", 1, 0),
        ("download", 2, 0),
    ]
    assert "lots" in openpyxl.load_workbook(io.BytesIO(fetch(admin_client, download).getvalue())).sheetnames
