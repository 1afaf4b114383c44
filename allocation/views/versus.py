"""Two runs side by side."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation import models
from allocation.forms.runs import CompareForm
from allocation.models import Role
from allocation.reports.renderers.charts import versus_chart
from allocation.reports.sections.movers import for_page, movers, tally
from allocation.services.plans.download_files import Wanted
from allocation.services.plans.runs import load_report, load_versus
from allocation.views import downloads
from allocation.views.roles import for_editors, for_viewers, may_see_people


@for_viewers
def compare(request: HttpRequest, campus: models.Campus, as_workbook: bool = False) -> HttpResponse:
    form = CompareForm(request.GET, campus)
    context = {"campus": campus, "section": "runs", "form": form}
    if form.is_valid():
        first, second = form.cleaned_data["first"], form.cleaned_data["second"]
        if as_workbook:
            name, numbers = (
                f"{campus.name} runs {first.number} and {second.number}",
                [first.number, second.number],
            )
            return downloads.send(request, campus, Wanted("comparison", name, "xlsx", Role.VIEWER, numbers))
        versus = load_versus(first, second)
        context |= {
            "versus": versus,
            "headline": versus.headline(for_reading=True),
            "chart": versus_chart(versus.lot_pairs, versus.names),
            "lots": versus.lots(for_reading=True),
            "zones": versus.zones(for_reading=True),
        }
        if may_see_people(request) and _name_people(first, second):
            context["moves_query"] = f"first={first.number}&second={second.number}"
    return render(request, "runs/compare.html", context)


@for_editors
def moves(request: HttpRequest, campus: models.Campus, as_workbook: bool = False) -> HttpResponse:
    form = CompareForm(request.GET, campus)
    if not form.is_valid() or not _name_people(*form.cleaned_data.values()):
        return redirect(f"{reverse('compare', args=[campus.pk])}?{request.GET.urlencode()}")
    first, second = form.cleaned_data["first"], form.cleaned_data["second"]
    if as_workbook:
        name, numbers = (
            f"{campus.name} moves from run {first.number} to {second.number}",
            [first.number, second.number],
        )
        return downloads.send(request, campus, Wanted("moves", name, "xlsx", Role.EDITOR, numbers))
    old, new = load_report(first, people=True), load_report(second, people=True)
    table = movers(old, new, (f"Run {first.number}", f"Run {second.number}"))
    page = Paginator(table.rows, 50).get_page(request.GET.get("page"))
    context = {
        "campus": campus,
        "section": "runs",
        "first": first,
        "second": second,
        "has_zones": bool(old.zones or new.zones),
        "tally": tally(table),
        "page": page,
        "table": for_page(table, list(page)),
    }
    return render(request, "runs/compare_moves.html", context)


def _name_people(*runs: models.Run) -> bool:
    return all(run.headline["named"] for run in runs)
