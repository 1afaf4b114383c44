"""A large run is shown before its other ceilings and second plans, and ends up as if it had waited for them."""

import io
from dataclasses import replace

import openpyxl
import pytest

from allocation import models, tasks
from allocation.planning.progress import no_progress
from allocation.services import jobs
from allocation.services.plans import runs
from allocation.services.work import work
from tests.campuses import shared_campus
from tests.planning.admitting.test_protection import hemmed_in
from tests.web.helpers import run, stored, url, words_of

NOTE = "Other ceilings and options have not been tried yet"
WARNING = "Protecting holders leaves room unused"


@pytest.fixture
def early(admin_client, settings, monkeypatch):
    """Run 1 was made whole. Run 2 is the same, and has just been shown."""
    campus = stored(hemmed_in(0.7))
    run(admin_client, campus, "ceiling", max_risk=5, protect_holders="on")
    monkeypatch.setattr(runs, "SHOWN_EARLY_OVER", 10)
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "_follow_up", lambda _: None)
        run(admin_client, campus, "ceiling", max_risk=5, protect_holders="on", name="Early")
    return campus


def plan(campus, number):
    return runs.load_report(campus.runs.get(number=number)).plan


def shown(client, campus, route):
    return words_of(client.get(url(route, campus, 2)))


def test_its_pages_say_what_is_to_come_and_then_have_it(admin_client, early):
    for route in "run", "run_waiting", "run_publish":
        assert NOTE in (page := shown(admin_client, early, route))
        assert WARNING not in page
    work(jobs.claim(early.jobs.get(state="queued").pk), no_progress)
    first, second = (runs.load_report(each) for each in early.runs.order_by("number"))
    assert (second.plan, second.today, second.renewal) == (first.plan, first.today, first.renewal)
    assert WARNING in shown(admin_client, early, "run")
    assert NOTE not in shown(admin_client, early, "run") + shown(admin_client, early, "run_waiting")


def test_if_their_job_is_lost_a_report_has_them_and_a_search_stores_them(
    admin_client, early, django_user_model
):
    jobs.cancel(job=early.jobs.get(state="queued"))
    viewer = django_user_model.objects.create_user("viewer")
    early.memberships.create(user=viewer, role=models.Role.VIEWER)
    editor = early.runs.first().author
    admin_client.force_login(viewer)
    first, second = (
        openpyxl.load_workbook(io.BytesIO(admin_client.get(url("run_xlsx", early, number)).getvalue()))
        for number in (1, 2)
    )
    assert list(second["Ceiling and waiting"].values) == list(first["Ceiling and waiting"].values)
    assert WARNING in str([list(sheet.values) for sheet in second])

    admin_client.force_login(editor)
    admin_client.post(url("run_suggest", early, 2), {"most_spaces": 5})
    assert plan(early, 2) == plan(early, 1)


@pytest.mark.parametrize(
    ("inputs", "options", "has"),
    [
        (shared_campus("spare"), {}, lambda plan: "1% would also place everybody" in plan.warnings[-1]),
        (
            replace(hemmed_in(0.7), rush=0.1),
            {"method": "ceiling", "max_risk": 5, "opening_weeks": "on"},
            lambda plan: plan.later_permits,
        ),
    ],
)
def test_the_job_follows_the_run_unasked(admin_client, monkeypatch, inputs, options, has):
    campus = stored(inputs)
    run(admin_client, campus, **options)
    monkeypatch.setattr(runs, "SHOWN_EARLY_OVER", 10)
    run(admin_client, campus, **options, name="Early")
    assert campus.jobs.get(kind="suggest").state == "done"
    assert has(plan(campus, 1))
    assert plan(campus, 2) == plan(campus, 1)
