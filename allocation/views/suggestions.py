"""A run's Suggestions tab, and what can be done with a suggestion."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.suggestions import ScopeForm
from allocation.models import Role
from allocation.planning.plan import PlanningError
from allocation.planning.suggesting.conversions import usual_scope
from allocation.planning.suggesting.suggestion import Scope
from allocation.reports.report import Report
from allocation.reports.sections import explanations
from allocation.reports.sections import suggestions as wording
from allocation.services.plans import runs, suggestions
from allocation.services.plans.download_files import Wanted
from allocation.views import downloads, jobs
from allocation.views.common import user_of
from allocation.views.roles import for_editors, for_viewers
from allocation.views.run_tabs import Context, run_tab
from allocation.views.runs import find_run

REPLACED = "The suggestions were worked out again after you opened them. Here are the new ones."


@run_tab("runs/spaces.html")
def spaces(request: HttpRequest, run: models.Run, report: Report) -> Context:
    scope, located = _scope(run, report), {lot.name for lot in report.campus.lots if lot.location}
    context = {
        "suggestions": [
            {
                "sentence": (sentence := wording.sentence(report, each)),
                "action": (action := f"{wording.action(each)}:"),
                "outcome": sentence.removeprefix(action),
                "signs": each.conversions and wording.signs_table(report, each),
                "is_on_map": any(change.lot in located for change in each.conversions),
            }
            for each in report.suggestions or ()
        ],
        "nothing": wording.NOTHING,
        "left_out": wording.left_out(scope),
        "form": ScopeForm(None, report.campus, scope),
        "search": suggestions.search_under_way(run),
    }
    if report.gains is None:
        return context
    return context | {
        "sentences": explanations.best_gains(report, report.gains),
        "table": explanations.gains_table(report, report.gains),
        "method": explanations.gains_method(report, report.gains),
    }


@require_POST
@for_editors
def search(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    report = runs.load_report(run := find_run(campus, number))
    if not (form := ScopeForm(request.POST, report.campus, _scope(run, report))).is_valid():
        for field in (field for field in form if field.errors):
            messages.error(request, f"{field.label}: {field.errors[0]}")
        return redirect("run_spaces", campus.pk, number)
    return jobs.start(
        request, suggestions.request_suggestions(run=run, scope=form.scope(), author=user_of(request))
    )


@require_POST
@for_editors
def try_it(request: HttpRequest, campus: models.Campus, number: int) -> HttpResponse:
    """It is named by its sentence, so that a colleague's new search cannot put another in its place."""
    report = runs.load_report(run := find_run(campus, number))
    by_sentence = dict(zip(wording.sentences(report), report.suggestions or (), strict=True))
    try:
        if not (chosen := by_sentence.get(request.POST.get("suggestion", ""))):
            raise ValidationError(REPLACED)
        return jobs.start(
            request, suggestions.request_trial(run=run, suggestion=chosen, author=user_of(request))
        )
    except (ValidationError, PlanningError) as error:
        messages.error(
            request, " ".join(error.messages if isinstance(error, ValidationError) else error.causes)
        )
        return redirect("run_spaces", campus.pk, number)


@for_viewers
def signs_file(request: HttpRequest, campus: models.Campus, number: int, place: int) -> HttpResponse:
    if not wording.resigning(runs.load_report(find_run(campus, number)), str(place)):
        raise Http404
    name = f"{campus.name} run {number} signs to change"
    return downloads.send(
        request, campus, Wanted("signs", name, "xlsx", Role.VIEWER, [number], {"place": place})
    )


def _scope(run: models.Run, report: Report) -> Scope:
    return Scope(**run.suggestions["scope"]) if run.suggestions else usual_scope(report.campus)
