from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.runs import RunForm
from allocation.forms.scenarios import CHANGE_FORMS, ScenarioForm
from allocation.planning.inputs.differences import differences
from allocation.reports.sections.changes import difference_table
from allocation.services.campus import scenarios
from allocation.services.plans import applying
from allocation.services.storage.loading import by_name, load_campus
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors
from allocation.views.saving import Editing, saved


@for_editors
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    names = scenarios.Names(campus)
    rows = [(each, list(map(names.describe, each.changes))) for each in by_name(campus.scenarios.all())]
    return render(request, "scenarios/index.html", {"campus": campus, "section": "scenarios", "rows": rows})


@for_editors
def name(request: HttpRequest, campus: models.Campus, pk: int | None = None) -> HttpResponse:
    scenario = models.Scenario(campus=campus) if pk is None else get_object_or_404(campus.scenarios, pk=pk)
    editing = Editing(request, scenario)
    form = ScenarioForm(posted(request), initial={"name": scenario.name})
    if editing.saved(
        form, lambda author: scenarios.save_scenario(scenario=scenario, author=author, **form.cleaned_data)
    ):
        return redirect("scenario", campus.pk, scenario.pk)
    context = {
        "campus": campus,
        "section": "scenarios",
        "form": form,
        "editing": editing,
        "back": reverse("scenarios", args=[campus.pk]),
    }
    context |= {"title": f"Rename {scenario.name}"} if pk else {"title": "New what-if", "action": "Continue"}
    return render(request, "form.html", context)


@for_editors
def detail(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    scenario, names = get_object_or_404(campus.scenarios, pk=pk), scenarios.Names(campus)
    context = {
        "campus": campus,
        "section": "scenarios",
        "scenario": scenario,
        "changes": [(change["id"], names.describe(change)) for change in scenario.changes],
        "kinds": {kind: form.title for kind, form in CHANGE_FORMS.items() if form.is_offered(campus)},
        "form": RunForm(None, campus, scenario=scenario),
    }
    return render(request, "scenarios/detail.html", context)


@for_editors
def add_change(request: HttpRequest, campus: models.Campus, pk: int, kind: str) -> HttpResponse:
    if kind not in CHANGE_FORMS:
        raise Http404
    scenario, back = get_object_or_404(campus.scenarios, pk=pk), reverse("scenario", args=[campus.pk, pk])
    form = CHANGE_FORMS[kind](posted(request), campus)
    if saved(
        form,
        lambda: scenarios.add_change(
            scenario=scenario, actor=user_of(request), change={"kind": kind, **form.arguments()}
        ),
    ):
        return redirect(back)
    context = {
        "campus": campus,
        "section": "scenarios",
        "form": form,
        "title": form.title,
        "lead": f"Only in the what-if {scenario.name}. The campus itself does not change.",
        "action": "Add this change",
        "back": back,
    }
    return render(request, "form.html", context)


@for_editors
def apply(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    scenario = get_object_or_404(campus.scenarios, pk=pk)
    context: dict[str, object] = {"campus": campus, "section": "scenarios", "scenario": scenario}
    try:
        if request.method == "POST":
            applying.apply_what_if(
                scenario=scenario, shown=request.POST.get("shown", ""), actor=user_of(request)
            )
            messages.success(
                request,
                f"The campus now has the changes of “{scenario.name}”. Run the allocation to plan with them.",
            )
            return redirect("campus", campus.pk)
        found = differences(now := load_campus(campus), applying.with_what_if(scenario, now))
        table = difference_table(found.listed, "Now", "Afterwards")
        context |= {"found": found, "table": table, "shown": applying.in_words(scenario)}
    except ValidationError as error:
        context["refusals"] = error.messages
    return render(request, "scenarios/apply.html", context)


@require_POST
@for_editors
def remove_change(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    scenario = get_object_or_404(campus.scenarios, pk=pk)
    scenarios.remove_change(
        scenario=scenario, actor=user_of(request), change_id=request.POST.get("change", "")
    )
    return redirect("scenario", campus.pk, pk)
