"""Two runs side by side."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from allocation import models
from allocation.forms.runs import CompareForm
from allocation.reports.charts import versus_chart
from allocation.reports.versus import Versus
from allocation.services.runs import load_report, same_people
from allocation.views.common import download
from allocation.views.roles import for_viewers


@for_viewers
def compare(request: HttpRequest, campus: models.Campus, as_workbook: bool = False) -> HttpResponse:
    form = CompareForm(request.GET, campus)
    context = {"campus": campus, "section": "runs", "form": form}
    if form.is_valid():
        first, second = form.cleaned_data["first"], form.cleaned_data["second"]
        # People are loaded only to count how they differ, which is not worth doing for two equal lists.
        people = not same_people(first, second)
        versus = Versus(
            load_report(first, people=people),
            load_report(second, people=people),
            (f"Run {first.number}", f"Run {second.number}"),
        )
        if as_workbook:
            return download(
                versus.workbook(), f"{campus.name} runs {first.number} and {second.number}", "xlsx"
            )
        context |= {"versus": versus, "chart": versus_chart(versus.lot_pairs, versus.names)}
    return render(request, "runs/compare.html", context)
