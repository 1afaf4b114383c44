"""What was changed, by whom and when; and going back to an earlier run's inputs."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from allocation import models
from allocation.planning.inputs.differences import Difference, differences
from allocation.reports.sections.changes import difference_table, with_dates
from allocation.services.plans import restoring
from allocation.services.plans.publishing import plan_in_force
from allocation.services.storage import history
from allocation.services.storage.loading import load_campus
from allocation.views.common import user_of
from allocation.views.roles import for_editors


@for_editors
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    subject = request.GET.get("about", "").strip()
    rows = history.details_about(campus, subject) if subject else campus.changes.select_related("actor")
    page: Page[Any] = Paginator(rows, 30).get_page(request.GET.get("page"))
    entries = [(row.change, _difference(row)) if subject else (row, None) for row in page]
    context = {"page": page, "entries": entries, "subject": subject}
    return render(request, "history/index.html", {"campus": campus, "section": "history", **context})


def _difference(detail: models.ChangeDetail) -> Difference:
    return with_dates(Difference(*(getattr(detail, name) for name in Difference._fields)))


@for_editors
def detail(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    change = get_object_or_404(campus.changes, pk=pk)
    page = Paginator(change.details.values_list(*Difference._fields), 50).get_page(request.GET.get("page"))
    context = {"change": change, "page": page, "table": difference_table(list(page), "Before", "After")}
    return render(request, "history/detail.html", {"campus": campus, "section": "history", **context})


@for_editors
def put_back(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    run = get_object_or_404(campus.runs, number=number)
    if request.method == "POST":
        restoring.put_back(run=run, actor=user_of(request), keep_lots="keep_lots" in request.POST)
        messages.success(request, f"The campus is as it was for run {number}.")
        return redirect("campus", campus.pk)
    wanted = restoring.inputs_to_restore(run)
    found = differences(load_campus(campus), wanted, most=30)
    in_force = plan_in_force(campus) if found.counts["People", "changed"] else None
    context = {
        "run": run,
        "in_force": in_force,
        "found": found,
        "lost": restoring.counts_lost_by(run, wanted),
        "table": difference_table(found.listed, "Now", f"In run {number}"),
    }
    return render(request, "history/put_back.html", {"campus": campus, "section": "runs", **context})
