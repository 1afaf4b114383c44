from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from allocation import models
from allocation.forms.runs import PublishForm
from allocation.reports.sections.changes import difference_table
from allocation.reports.sections.lots import permits_per_lot
from allocation.reports.sections.people import moves, outcomes, status_counts, status_labels
from allocation.reports.sections.versus import Versus
from allocation.services.plans import publishing
from allocation.services.plans.applying import only_assumed
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors
from allocation.views.runs import find_run
from allocation.views.saving import saved

MOVES_SHOWN = 10


@for_editors
def publish(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    run = find_run(campus, number)
    form = PublishForm(posted(request), initial={"name": run.name})
    if saved(form, lambda: publishing.publish(run=run, actor=user_of(request), **form.cleaned_data)):
        messages.success(request, f"{run.name} is now the plan in force.")
        return redirect("run", campus.pk, number)
    now = load_campus(campus) if form.non_field_errors() else None
    publication, in_force = publishing.consider_publishing(run, now), publishing.plan_in_force(campus)
    report, rows = publication.report, outcomes(publication.report)
    versus = in_force and Versus(load_report(in_force), report, ("In force", "New"))
    context = {
        "campus": campus,
        "section": "runs",
        "run": run,
        "form": form,
        "in_force": in_force,
        "dropped": [each for each in only_assumed(in_force) if each not in run.what_if] if in_force else [],
        "warnings": report.plan.warnings,
        "lacks_second_plans": report.lacks_second_plans,
        "refusal": publication.refusal,
        "changed": difference_table(publication.changed_since.listed, "In the run", "Now"),
        "counts": [
            (status_labels(report.zones)[status], count) for status, count in status_counts(rows).items()
        ]
        if rows
        else [],
        "moves": [
            (row, report.zones.label(row.zone) if row.zone else row.lot) for row in moves(rows)[:MOVES_SHOWN]
        ],
        "zones": versus and versus.zones(for_reading=True),
        "lots": versus.lots(for_reading=True) if versus else permits_per_lot(report, for_reading=True),
    }
    return render(request, "runs/publish.html", context)
