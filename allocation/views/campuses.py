from dataclasses import replace

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.campus import CampusForm, NewCampusForm
from allocation.forms.runs import RunForm
from allocation.planning.inputs.campus import USUAL_SWING
from allocation.planning.inputs.locations import suspects
from allocation.planning.inputs.readiness import gaps
from allocation.planning.inputs.typical import typical_values
from allocation.planning.names import natural_key
from allocation.planning.plan import PlanningError
from allocation.reports.sections.supply import supply_and_demand, supply_bars
from allocation.services.campus import campuses, examples
from allocation.services.campus.deleting import what_goes_with
from allocation.services.installation import access
from allocation.services.plans.publishing import plan_in_force
from allocation.services.plans.runs import listed_runs, request_run
from allocation.services.storage.database import reading
from allocation.services.storage.loading import load_counts, load_pins
from allocation.views import jobs
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors, for_owners, for_viewers
from allocation.views.saving import Editing, confirm_deletion


def home(request: HttpRequest) -> HttpResponse:
    visible = models.Campus.objects.filter(pk__in=access.campuses_of(user_of(request)))
    counts = {
        part: dict(visible.annotate(count=Count(part)).values_list("pk", "count"))
        for part in ("lots", "buildings", "runs")
    }
    cards = [
        {"campus": campus} | {part: by_campus.get(campus.pk, 0) for part, by_campus in counts.items()}
        for campus in sorted(visible, key=lambda campus: natural_key(campus.name))
    ]
    return render(
        request, "home.html", {"cards": cards, "may_create": access.may_create_campuses(user_of(request))}
    )


def new(request: HttpRequest) -> HttpResponse:
    owner, form = _would_be_owner(request), NewCampusForm(posted(request))
    if form.is_valid():
        return redirect("campus", campuses.create_campus(owner=owner, **form.cleaned_data).pk)
    context = {
        "form": form,
        "title": "New campus",
        "action": "Create campus",
        "back": reverse("home"),
        "note": f"Plans will allow for a daily swing of {USUAL_SWING:.0%}, which is typical: rain, exams and the "
        "start of term make some whole days busier than others. You can change it under Settings.",
    }
    return render(request, "form.html", context)


@require_POST
def example(request: HttpRequest) -> HttpResponse:
    create = examples.create_prairie if request.POST.get("example") == "prairie" else examples.create_example
    return redirect("campus", create(owner=_would_be_owner(request)).pk)


@for_viewers
def overview(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    """Posting to it runs the allocation."""
    form = RunForm(posted(request), campus)
    causes: tuple[str, ...] = ()
    if form.is_valid():
        try:
            job = request_run(
                campus=campus,
                options=form.options(),
                author=user_of(request),
                name=form.cleaned_data["name"],
                scenario=form.chosen_scenario(),
            )
        except PlanningError as error:
            causes = error.causes
        else:
            return jobs.start(request, job)
    with reading():
        inputs, pins = load_counts(campus), load_pins(campus)
    missing, supply = gaps(inputs), supply_and_demand(inputs, campus.max_risk, pins)
    context = {
        "campus": campus,
        "section": "overview",
        "form": form,
        "gaps": missing,
        "typical": typical_values(inputs) if missing else [],
        "refused": bool(causes),
        "causes": () if missing else causes,
        "inputs": inputs,
        "supply": supply_bars(supply),
        "outlook": replace(supply.only("Permit type", "Outlook"), totals=()),
        "suspects": suspects(inputs),
        "in_force": plan_in_force(campus),
        "has_people": form.has_people,
        "has_choices": "by_choice" in form.offered,
        "has_own_priorities": campus.people.exclude(priority=None).exists(),
        "runs": listed_runs(campus)[:3],
    }
    return render(request, "campus/overview.html", context)


@for_editors
def settings(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    editing, form = Editing(request, campus), CampusForm(posted(request), campus)
    back = reverse("campus", args=[campus.pk])
    if editing.saved(
        form, lambda author: campuses.update_campus(campus=campus, author=author, **form.cleaned_data)
    ):
        messages.success(request, "Saved the settings.")
        return redirect(back)
    context = {
        "campus": campus,
        "section": "settings",
        "form": form,
        "editing": editing,
        "title": "Settings",
        "back": back,
        "delete": access.role_in(campus, user_of(request)) == models.Role.OWNER
        and reverse("campus_delete", args=[campus.pk]),
        "delete_label": "Delete this campus",
    }
    return render(request, "form.html", context)


@for_owners
def delete(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    return confirm_deletion(
        request,
        campus,
        name=campus.name,
        losses=what_goes_with(campus),
        delete=lambda: campuses.delete_campus(campus=campus),
        back=reverse("campus_settings", args=[campus.pk]),
        after=reverse("home"),
        section="settings",
    )


def _would_be_owner(request: HttpRequest) -> User:
    if not access.may_create_campuses(user_of(request)):
        raise PermissionDenied
    return user_of(request)
