"""The list of runs, and what can be done with one."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.people import OutcomeFilterForm
from allocation.planning.plan import PlanningError
from allocation.reports.as_csv import lists_zip, people_csv
from allocation.reports.files import report_file
from allocation.reports.people import outcomes
from allocation.services import runs
from allocation.services.publishing import plan_in_force
from allocation.views import jobs
from allocation.views.common import download, user_of
from allocation.views.roles import for_editors, for_viewers, may_see_people
from allocation.views.saving import confirm_deletion


def find_run(campus: models.Campus, number: int) -> models.Run:
    return get_object_or_404(runs.finished_runs(campus), number=number)


@for_viewers
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    page = Paginator(runs.listed_runs(campus), 25).get_page(request.GET.get("page"))
    return render(
        request,
        "runs/index.html",
        {"campus": campus, "section": "runs", "page": page, "in_force": plan_in_force(campus)},
    )


@for_viewers
def file(request: HttpRequest, campus: models.Campus, number: int, ending: str) -> HttpResponse:
    report = runs.load_report(find_run(campus, number), people=ending == "xlsx" and may_see_people(request))
    content, warning = report_file(report, ending)
    if warning:
        messages.warning(request, warning)
    return download(content, f"{campus.name} run {number}", ending)


@for_editors
def people_file(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    report = runs.load_report(find_run(campus, number), people=True)
    rows = OutcomeFilterForm(request.GET, report.campus).matching(outcomes(report))
    return download(people_csv(report, rows), f"{campus.name} run {number} people", "csv")


@for_editors
def lists(request: HttpRequest, campus: models.Campus, number: int, per: str) -> HttpResponse:
    report = runs.load_report(find_run(campus, number), people=True)
    return download(lists_zip(report, by_lot=per == "lot"), f"{campus.name} run {number} per {per}", "zip")


@require_POST
@for_editors
def with_ceiling(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    try:
        return jobs.start(
            request, runs.request_with_ceiling(run=find_run(campus, number), author=user_of(request))
        )
    except PlanningError as error:
        messages.error(request, str(error))
        return redirect("run", campus.pk, number)


@require_POST
@for_editors
def try_more_spaces(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    return jobs.start(
        request, runs.request_more_spaces(run=find_run(campus, number), author=user_of(request))
    )


@for_editors
def delete(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    run = get_object_or_404(campus.runs, number=number)
    if run.published_at:
        messages.error(request, runs.PUBLISHED_RUNS_STAY)
        return redirect("run", campus.pk, number)
    return confirm_deletion(
        request,
        campus,
        name=str(run),
        losses=["its plan and reports", "its copy of the inputs"],
        delete=lambda: runs.delete_run(run=run, actor=user_of(request)),
        back=reverse("run", args=[campus.pk, number]),
        after=reverse("runs", args=[campus.pk]),
        section="runs",
        note="The campus itself does not change.",
    )
