"""The list of runs, and what can be done with one."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.planning.plan import PlanningError
from allocation.reports.files import WRITERS
from allocation.services import runs
from allocation.views.common import campus_view, confirm_deletion, download, user_of


def find_run(campus: models.Campus, number: int) -> models.Run:
    return get_object_or_404(campus.runs.select_related("author"), number=number)


@campus_view
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    page = Paginator(campus.runs.select_related("author"), 25).get_page(request.GET.get("page"))
    return render(request, "runs/index.html", {"campus": campus, "section": "runs", "page": page})


@campus_view
def report_file(request: HttpRequest, campus: models.Campus, number: int, extension: str) -> HttpResponse:
    content = WRITERS[extension](runs.load_report(find_run(campus, number)))
    return download(content, f"{campus.name} run {number}", extension)


@require_POST
@campus_view
def with_ceiling(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    try:
        number = runs.repeat_with_ceiling(run=find_run(campus, number), author=user_of(request)).number
    except PlanningError as error:
        messages.error(request, str(error))
    return redirect("run", campus.pk, number)


@require_POST
@campus_view
def try_more_spaces(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    runs.try_more_spaces(run=find_run(campus, number))
    return redirect("run_spaces", campus.pk, number)


@campus_view
def delete(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    run = find_run(campus, number)
    return confirm_deletion(
        request,
        campus,
        name=str(run),
        losses=["its plan and reports", "its copy of the inputs"],
        delete=lambda: runs.delete_run(run=run),
        back=reverse("run", args=[campus.pk, number]),
        after=reverse("runs", args=[campus.pk]),
        section="runs",
        note="The campus itself does not change.",
    )
