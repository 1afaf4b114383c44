"""A run's tabs: the answer first, and the detail behind it."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from allocation import models
from allocation.forms.people import OutcomeFilterForm
from allocation.planning.names import natural_key
from allocation.reports.renderers import charts
from allocation.reports.renderers.map_data import plan_map
from allocation.reports.report import Report
from allocation.reports.sections import (
    accessible,
    choices,
    estimates,
    explanations,
    figures,
    forecasts,
    periods,
    shuttles,
    suggestions,
    words,
)
from allocation.reports.sections.assumed import risk_assumptions
from allocation.reports.sections.buildings import by_building, waiting_table, waiting_totals
from allocation.reports.sections.directory import Directory
from allocation.reports.sections.lots import section_table
from allocation.reports.sections.people import Explainer, outcomes, status_counts, status_labels
from allocation.reports.table import Table
from allocation.services.plans import runs
from allocation.services.plans.publishing import plan_in_force
from allocation.views.common import View
from allocation.views.maps import background
from allocation.views.roles import for_editors, for_viewers, may_see_people

Context = dict[str, Any]
Tab = Callable[[HttpRequest, models.Run, Report], Context]

TABS = {
    "run": "Summary",
    "run_allocation": "Who parks where",
    "run_map": "Map",
    "run_people": "People",
    "run_risk": "Overflow",
    "run_waiting": "Waiting",
    "run_walks": "Walks",
    "run_policy": "Reserved policy",
    "run_spaces": "Suggestions",
}
WHERE = "run_allocation", "run_map", "run_walks"  # the views of one tab
OF_WALKS = "run_allocation", "run_walks", "run_policy"
TYPES_ACROSS, COLUMNS_ACROSS = 3, 14  # the most that the paper's figures show side by side


def run_tab(template: str, *, people: bool = False) -> Callable[[Tab], View]:
    """Makes a view of a function that returns a tab's own part of the context."""

    def decorate(tab: Tab) -> View:
        @wraps(tab)
        def view(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
            run = get_object_or_404(campus.runs.select_related("author"), number=number)
            if not run.headline:
                return redirect("job", campus.pk, run.jobs.get().pk)
            report = runs.load_report(run, people=people)
            tabs, name = (
                _tabs(request, run, report),
                request.resolver_match and request.resolver_match.url_name,
            )
            if name in OF_WALKS and name not in tabs:
                return redirect("run", campus.pk, number)
            context = {
                "campus": campus,
                "section": "runs",
                "run": run,
                "report": report,
                "plan": report.plan,
                "unit": report.campus.unit,
                "in_force": plan_in_force(campus) == run,
                "tabs": tabs,
                "tab_bar": _tab_bar(tabs, name or ""),
            }
            return render(request, template, context | tab(request, run, report))

        return (for_editors if people else for_viewers)(view)

    return decorate


def _tabs(request: HttpRequest, run: models.Run, report: Report) -> dict[str, str]:
    shown = {"run_people": run.headline["named"] and may_see_people(request), "run_map": is_located(report)}
    labels = TABS if figures.has_reserved_permits(report) else TABS | {"run_policy": "Own spaces"}
    if not report.campus.has_walks:
        shown |= dict.fromkeys(OF_WALKS, False) | {"run_walks": bool(accessible.sentences(report))}
        labels = TABS | {"run_walks": "Accessible"}
    return {name: label for name, label in labels.items() if shown.get(name, True)}


def is_located(report: Report) -> bool:
    campus = report.campus
    return any(lot.location for lot in campus.lots) or any(each.location for each in campus.buildings)


def _tab_bar(tabs: dict[str, str], current: str) -> list[tuple[str, str, bool]]:
    """The first view that the run has of who parks where stands for them all."""
    first, *others = [name for name in WHERE if name in tabs] or [""]
    current = first if current in WHERE else current
    return [(name, label, name == current) for name, label in tabs.items() if name not in others]


@run_tab("runs/allocation.html")
def allocation(request: HttpRequest, run: models.Run, report: Report) -> Context:
    by_lot = request.GET.get("by") == "lot"
    directory = Directory(report, _chosen_types(request, report), by_lot=by_lot)
    names = directory.names(request.GET.get("q", "").strip())
    page = Paginator(names, 25, orphans=5).get_page(request.GET.get("page"))
    return {"page": page, "entries": list(map(directory.entry, page)), "by_lot": by_lot}


@run_tab("runs/map.html")
def on_map(request: HttpRequest, run: models.Run, report: Report) -> Context:
    context = map_context(run, report)
    if chosen := suggestions.resigning(report, request.GET.get("suggestion", "")):
        context["map"]["changes"] = suggestions.by_lot(chosen)
        context["suggestion"] = suggestions.sentence(report, chosen)
    return context


def map_context(run: models.Run, report: Report) -> Context:
    return {"map": plan_map(report) | {"background": background(run.campus) | {"unit": report.campus.unit}}}


@run_tab("runs/people.html", people=True)
def people(request: HttpRequest, run: models.Run, report: Report) -> Context:
    form, everyone, explainer = (
        OutcomeFilterForm(request.GET, report.campus, choices.list_lengths(report)),
        outcomes(report),
        Explainer(report),
    )
    counts, waiting_for = status_counts(everyone), request.GET.get("waiting_for", "")
    page = Paginator(form.matching(everyone), 25).get_page(request.GET.get("page"))
    return {
        "form": form,
        "waiting_for": waiting_for,
        "page": page,
        "has_pins": any(row.as_given.pinned_lot for row in page),
        "counts": [
            (status, label, counts.get(status)) for status, label in status_labels(report.zones).items()
        ],
        "rows": [
            (
                row,
                report.campus.sections[row.section].types_label,
                row.zone and report.zones.label(row.zone),
                row.lot and report.campus.is_ride(row.person.building, row.lot),
                explainer.why(row),
                dict(row.lists).get(waiting_for),
            )
            for row in page
        ],
    }


@run_tab("runs/risk.html")
def risk(request: HttpRequest, run: models.Run, report: Report) -> Context:
    sensitivity = explanations.sensitivity_table(report)
    return {
        **_paged(request, section_table(report, for_reading=True)),
        "sensitivity": sensitivity,
        "chart": charts.sensitivity_chart(sensitivity),
        "heat": periods.heat_map(report),
        "how_to_read": periods.HOW_TO_READ,
        "shades": periods.SHADE_NAMES,
        "free_choice": forecasts.free_choice(report),
        "assumptions": risk_assumptions(report.campus),
        "rates": periods.rate_table(report),
    }


@run_tab("runs/waiting.html")
def waiting(request: HttpRequest, run: models.Run, report: Report) -> Context:
    trade_off = None if report.lacks_second_plans else explanations.trade_off_table(report)
    demand = choices.demand_table(report)
    return {
        **_paged(request, waiting_table(report)),
        "totals": waiting_totals(report),
        "choices": choices.met_table(report),
        "demand": demand,
        "places": demand
        and list(zip(choices.demands(report), map(demand.display, demand.rows), strict=True)),
        "demand_note": choices.DEMAND_NOTE,
        "type_lists": choices.type_lists(report),
        "fallbacks": choices.fallback_table(report),
        "queue_rule": words.queue_rule(report),
        "trade_off": trade_off,
        "chart": trade_off and charts.trade_off_chart(trade_off),
    }


@run_tab("runs/walks.html")
def walks(request: HttpRequest, run: models.Run, report: Report) -> Context:
    bands = explanations.walk_table(report)
    return {
        **_paged(request, by_building(report, worst_first=True)),
        "sources": " ".join([words.distance_sources(report.campus), *estimates.sentences(report)]),
        "walks": [*words.walk_lengths(report), *choices.cost(report), *words.nearness(report)],
        "shuttle": shuttles.sentences(report),
        "riders": shuttles.rider_table(report),
        "accessible": accessible.holder_sentences(report),
        "to_review": accessible.holder_table(report),
        "ada": accessible.check_sentences(report.campus),
        "ada_lots": accessible.check_table(report.campus),
        "bands": bands,
        "chart": charts.walk_chart(bands),
    }


@run_tab("runs/policy.html")
def policy(request: HttpRequest, run: models.Run, report: Report) -> Context:
    types, rows = _chosen_types(request, report), figures.policy_rows(report)
    is_few = len(types) <= TYPES_ACROSS or report.is_from_first_release
    shown = [
        row
        for row in rows
        if row.permit_type in types
        and (row.excess or "breaches" not in request.GET)
        and (is_few or row.with_rule or row.without_rule)
    ]
    names = sorted(
        {row.building for row in report.plan.assignments if row.permit_type in types}, key=natural_key
    )
    buildings = Paginator(names, 25, orphans=5).get_page(request.GET.get("buildings"))
    by_type = len(types) > 1 and len(types) * len(report.campus.lots) <= COLUMNS_ACROSS
    planned, compared = (
        figures.matrix([row for row in each if row.permit_type in types], list(buildings), by_type)
        for each in (report.plan.assignments, report.plan.without_reserved)
    )
    page = Paginator(shown, 20, orphans=4).get_page(request.GET.get("page"))
    return {
        "page": page,
        "buildings": buildings,
        "planned": planned,
        "compared": compared,
        "is_added_up": len(types) > 1 and not by_type,
        "has_shared_spaces": any(len(report.campus.users_of(each)) > 1 for each in report.campus.sections),
        "cost": words.comparison(report),
        "is_reserved": figures.has_reserved_permits(report),
        "breaches": sum(row.excess > 0 for row in rows),
        "table": figures.policy_table(list(page)),
        "chart": charts.policy_chart(list(page)),
        "rule": words.comparison_rule(report),
    }


def _paged(request: HttpRequest, table: Table) -> Context:
    page = Paginator(table.rows, 15, orphans=3).get_page(request.GET.get("page"))
    return {"page": page, "table": replace(table, rows=list(page))}


def _chosen_types(request: HttpRequest, report: Report) -> set[str]:
    known = set(report.campus.type_by_name) - report.campus.set_aside_types
    return known & {request.GET.get("type", "")} or known
