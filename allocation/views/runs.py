"""The list of runs, and what can be done with one."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.people import OutcomeFilterForm
from allocation.models import Role
from allocation.planning.plan import PlanningError
from allocation.reports.sections.choices import list_lengths
from allocation.services.plans import runs
from allocation.services.plans.download_files import Wanted
from allocation.services.plans.publishing import plan_in_force
from allocation.views import downloads, jobs
from allocation.views.common import user_of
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
    role = Role.EDITOR if ending == "xlsx" and may_see_people(request) else Role.VIEWER
    return downloads.send(
        request, campus, Wanted("report", f"{campus.name} run {number}", ending, role, [number])
    )


@for_editors
def people_file(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    search: dict[str, str] | None = {}
    if request.GET:
        report = runs.load_report(find_run(campus, number))
        form = OutcomeFilterForm(request.GET, report.campus, list_lengths(report))
        search = form.cleaned_data if form.is_valid() else None
    waiting_for = search and search.get("waiting_for")
    name = f"{campus.name} run {number} {f'waiting for {waiting_for}' if waiting_for else 'people'}"
    return downloads.send(
        request, campus, Wanted("people", name, "csv", Role.EDITOR, [number], {"search": search})
    )


@for_editors
def lists(request: HttpRequest, campus: models.Campus, number: int, per: str) -> HttpResponse:
    name = f"{campus.name} run {number} per {per}"
    return downloads.send(request, campus, Wanted("lists", name, "zip", Role.EDITOR, [number], {"per": per}))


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
