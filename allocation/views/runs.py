"""The list of runs, and a run's tabs."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from allocation import models
from allocation.reports import charts, figures, words
from allocation.reports.buildings import building_totals
from allocation.reports.files import WRITERS
from allocation.reports.lots import permits_per_lot
from allocation.reports.report import Report
from allocation.services import runs
from allocation.views.common import View, campus_view, confirm_deletion, download

TABS = {"run": "Summary", "run_allocation": "Who parks where", "run_policy": "Reserved policy"}


def find_run(campus: models.Campus, number: int) -> models.Run:
    return get_object_or_404(campus.runs.select_related("author"), number=number)


def run_tab(template: str) -> Callable[[Callable[..., dict[str, Any]]], View]:
    """Makes a view of a function that returns a tab's own part of the context."""

    def decorate(tab: Callable[..., dict[str, Any]]) -> View:
        @wraps(tab)
        def view(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
            run = find_run(campus, number)
            report = runs.load_report(run)
            context = {
                "campus": campus,
                "section": "runs",
                "run": run,
                "report": report,
                "plan": report.plan,
                "unit": report.campus.unit,
                "tabs": TABS,
            }
            return render(request, template, context | tab(request, report))

        return campus_view(view)

    return decorate


@campus_view
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    page = Paginator(campus.runs.select_related("author"), 25).get_page(request.GET.get("page"))
    return render(request, "runs/index.html", {"campus": campus, "section": "runs", "page": page})


@run_tab("runs/summary.html")
def summary(request: HttpRequest, report: Report) -> dict[str, Any]:
    return {
        "headline": words.headline(report),
        "sentences": words.explanation(report),
        "permits": permits_per_lot(report),
    }


@run_tab("runs/allocation.html")
def allocation(request: HttpRequest, report: Report) -> dict[str, Any]:
    types, search = _chosen_types(request, report), request.GET.get("q", "").strip().casefold()
    buildings = [
        total.name for total in building_totals(report) if total.placed and search in total.name.casefold()
    ]
    page = Paginator(buildings, max(6, 40 // len(types))).get_page(request.GET.get("page"))
    planned, compared = (
        figures.matrix([row for row in rows if row.permit_type in types], list(page))
        for rows in (report.plan.assignments, report.plan.without_reserved)
    )
    return {"page": page, "planned": planned, "compared": compared, "rule": words.COMPARISON_RULE}


@run_tab("runs/policy.html")
def policy(request: HttpRequest, report: Report) -> dict[str, Any]:
    types, rows = _chosen_types(request, report), figures.policy_rows(report)
    shown = [
        row for row in rows if row.permit_type in types and (row.excess or "breaches" not in request.GET)
    ]
    page = Paginator(shown, 20, orphans=4).get_page(request.GET.get("page"))
    return {
        "page": page,
        "cost": words.policy_cost(report),
        "breaches": sum(row.excess > 0 for row in rows),
        "table": figures.policy_table(list(page)),
        "chart": charts.policy_chart(list(page)),
        "rule": words.COMPARISON_RULE,
    }


@campus_view
def report_file(request: HttpRequest, campus: models.Campus, number: int, extension: str) -> HttpResponse:
    content = WRITERS[extension](runs.load_report(find_run(campus, number)))
    return download(content, f"{campus.name} run {number}", extension)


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


def _chosen_types(request: HttpRequest, report: Report) -> set[str]:
    known = set(report.campus.type_by_name)
    return known & {request.GET.get("type", "")} or known
