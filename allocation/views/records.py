"""Adding, editing and deleting one permit type, lot or building."""

from collections.abc import Callable

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.campus import BuildingDistancesForm, BuildingForm, LotForm, PermitTypeForm
from allocation.models.campus import Named
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.tiers import tier_fallbacks
from allocation.planning.names import natural_key
from allocation.planning.phrases import listed
from allocation.services.campus import records
from allocation.services.campus.changing import Author, distance_fields
from allocation.services.campus.deleting import delete_record, what_goes_with
from allocation.services.storage.database import reading
from allocation.services.storage.loading import Record, by_name, load_rates
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors
from allocation.views.saving import Editing, confirm_deletion

# The name of each model's list page, and the stem of its other pages' names.
PAGES: dict[type[Named], str] = {
    models.PermitType: "permit_types",
    models.Period: "periods",
    models.Lot: "lots",
    models.Building: "buildings",
    models.Scenario: "scenarios",
}


@for_editors
def permit_types(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    with reading():
        types = sorted(
            by_name(campus.permit_types.select_related("fallback")),
            key=lambda each: (each.set_aside, each.priority),
        )
        inputs = load_rates(campus)
    context = {
        "types": [(each, *_used_by(inputs, each.name)) for each in types],
        "has_shared": any(not each.reserved for each in types),
        "has_links": any(each.also_uses for each in inputs.permit_types),
        "has_fallbacks": any(each.fallback for each in types),
        "has_wanted": any(each.wanted is not None for each in types) and not campus.people.exists(),
        "tiers": _falls(tier_fallbacks(inputs)),
        "has_prices": any(each.price is not None for each in types),
    }
    return render(
        request, "campus/permit_types.html", {"campus": campus, "section": "permit_types", **context}
    )


@require_POST
@for_editors
def make_tiers_fallbacks(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    if made := records.make_tiers_fallbacks(campus=campus, actor=user_of(request)):
        messages.success(request, f"Saved the fallbacks: {_falls(made)}.")
    return redirect("permit_types", campus.pk)


@require_POST
@for_editors
def use_typical_values(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    if filled := records.use_typical_values(campus=campus, actor=user_of(request)):
        messages.success(request, f"Filled in {'; '.join(filled)}.")
    return redirect("campus", campus.pk)


@for_editors
def permit_type(request: HttpRequest, campus: models.Campus, pk: int | None = None) -> HttpResponse:
    record = _find(models.PermitType, campus, pk)
    editing, form = Editing(request, record), PermitTypeForm(posted(request), record)

    def save(author: Author) -> None:
        records.save_permit_type(permit_type=record, author=author, **form.cleaned_data)

    return _edit(request, record, editing, form, save)


@for_editors
def lot(request: HttpRequest, campus: models.Campus, pk: int | None = None) -> HttpResponse:
    record = _find(models.Lot, campus, pk)
    editing, form = Editing(request, record), LotForm(posted(request), record)

    def save(author: Author) -> None:
        records.save_lot(lot=record, sections=form.cleaned_sections(), author=author, **form.cleaned_data)

    return _edit(request, record, editing, form, save, "campus/lot_form.html")


@for_editors
def building(request: HttpRequest, campus: models.Campus, pk: int | None = None) -> HttpResponse:
    record = _find(models.Building, campus, pk)
    editing, form = Editing(request, record), BuildingForm(posted(request), record)

    def save(author: Author) -> None:
        name, location, headcounts = (
            form.cleaned_data["name"],
            form.cleaned_data["location"],
            form.cleaned_headcounts(),
        )
        records.save_building(
            building=record,
            name=name,
            location=location,
            headcounts=headcounts,
            author=author,
            code=form.cleaned_data.get("code"),
        )

    return _edit(request, record, editing, form, save)


@for_editors
def building_distances(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    record, back = _find(models.Building, campus, pk), reverse("distances", args=[campus.pk])
    editing, form = Editing(request, record, distance_fields), BuildingDistancesForm(posted(request), record)

    def save(author: Author) -> None:
        records.save_building_distances(building=record, distances=form.cleaned_distances(), author=author)

    if editing.saved(form, save):
        messages.success(request, f"Saved the distances from {record.name}.")
        return redirect(back)
    context = {
        "campus": campus,
        "section": "distances",
        "form": form,
        "editing": editing,
        "title": f"Distances from {record.name}",
        "lead": f"The walk to each lot, in {campus.get_unit_display().lower()}. Type x to forbid a lot. "
        "Where both are on the map, an empty box is worked out for you.",
        "back": back,
    }
    return render(request, "form.html", context)


@for_editors
def delete(request: HttpRequest, campus: models.Campus, model: type[Named], pk: int) -> HttpResponse:
    record = _find(model, campus, pk)
    return confirm_deletion(
        request,
        campus,
        name=record.name,
        losses=what_goes_with(record),
        delete=lambda: delete_record(record=record, actor=user_of(request)),
        back=reverse(PAGES[model], args=[campus.pk]),
        section=PAGES[model],
        note="Earlier runs keep their own copy and do not change.",
    )


def _falls(fallbacks: dict[str, str]) -> str:
    return listed([f"{name} to {fallback}" for name, fallback in fallbacks.items()], len(fallbacks))


def _used_by(inputs: Campus, name: str) -> tuple[list[str], list[str]]:
    """The types that it also uses: those ticked, and those reached through them."""
    ticked = set(inputs.type_by_name[name].also_uses)
    return sorted(ticked, key=natural_key), sorted(inputs.may_use[name] - ticked - {name}, key=natural_key)


def _find(model: type[Record], campus: models.Campus, pk: int | None) -> Record:
    return model(campus=campus) if pk is None else get_object_or_404(model, campus=campus, pk=pk)


def _edit(
    request: HttpRequest,
    record: Named,
    editing: Editing,
    form: forms.BaseForm,
    save: Callable[[Author], None],
    template: str = "form.html",
) -> HttpResponse:
    campus, page, noun = record.campus, PAGES[type(record)], record._meta.verbose_name
    context = {
        "campus": campus,
        "section": page,
        "form": form,
        "editing": editing,
        "back": reverse(page, args=[campus.pk]),
    }
    if record.pk:
        address = reverse(f"{page}_delete", args=[campus.pk, record.pk])
        context |= {"title": record.name, "delete": address, "delete_label": f"Delete this {noun}"}
        context["as_new"] = reverse(f"{page}_new", args=[campus.pk]), noun
    else:
        context |= {"title": f"Add a {noun}", "another": True}
    if editing.saved(form, save):
        messages.success(request, f"Saved {record.name}.")
        return redirect(request.path if "another" in request.POST else str(context["back"]))
    return render(request, template, context)
