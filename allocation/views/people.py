from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from allocation import models
from allocation.forms.people import EraseForm, PeopleFilterForm, PersonForm
from allocation.planning.inputs.campus import NO_BUILDING, NO_ZONE
from allocation.planning.inputs.kept_columns import KEPT
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.planning.phrases import people as count_of_people
from allocation.services.campus import people
from allocation.services.campus.choices import has_choices
from allocation.services.campus.erasing import erase_person
from allocation.services.campus.zones import zones_by_lot
from allocation.services.storage.choice_codes import ChoiceCodes
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors, for_owners
from allocation.views.saving import Editing, confirm_deletion

STILL_IN_RUNS = (
    "Earlier runs and the history still name them. An owner can remove that too, with Erase a person."
)


@for_editors
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = PeopleFilterForm(request.GET, campus)
    found = people.find_people(campus, **form.cleaned_data) if form.is_valid() else campus.people.none()
    # Only the ids are paged, so that skipping to the last page joins no rows on the way.
    page = Paginator(found.values_list("pk", flat=True), 50).get_page(request.GET.get("page"))
    rows = campus.people.filter(pk__in=list(page)).order_by("order")
    zones = zones_by_lot(form.zones)
    codes = ChoiceCodes(campus.lots.all(), form.zones) if has_choices(campus) else None

    def zone_of(permit_type: models.PermitType, lot: models.Lot | None, held: str = "") -> str:
        names = zones.get((lot.name, permit_type.name), []) if lot else []
        return "" if held == NO_ZONE else held if held in names else ", ".join(names)

    context = {
        "campus": campus,
        "section": "people",
        "form": form,
        "page": page,
        "people": [
            (
                person,
                zone_of(person.current_type or person.permit_type, person.current_lot, person.current_zone),
                zone_of(person.permit_type, person.pinned_lot),
                codes.choices(person.choices) if codes else (),
            )
            for person in rows.select_related(
                "building", "permit_type", "current_lot", "current_type", "pinned_lot"
            )
        ],
        "has_choices": bool(codes),
        "no_building": NO_BUILDING,
        "total": campus.people.count(),
    }
    return render(request, "people/index.html", context)


@for_editors
def edit(request: HttpRequest, campus: models.Campus, pk: int | None = None) -> HttpResponse:
    person = models.Person(campus=campus) if pk is None else get_object_or_404(campus.people, pk=pk)
    editing, form = Editing(request, person), PersonForm(posted(request), person)
    back = reverse("people", args=[campus.pk])
    context = {"campus": campus, "section": "people", "form": form, "editing": editing, "back": back}
    if pk:
        remove = reverse("people_delete", args=[campus.pk, pk])
        context |= {"title": str(person), "delete": remove, "delete_label": "Remove from the list"}
        context["as_new"] = reverse("people_new", args=[campus.pk]), "person"
        context["lead"] = PERSON_FIELDS[KEPT].text(person.kept_columns)
    else:
        lead = "" if campus.people.exists() else "Once there is a list of people, it replaces the headcounts."
        context |= {"title": "Add a person", "another": True, "lead": lead}
    if editing.saved(
        form, lambda author: people.save_person(person=person, author=author, **form.cleaned_data)
    ):
        messages.success(request, "Saved.")
        return redirect(request.path if "another" in request.POST else back)
    return render(request, "form.html", context)


@for_editors
def remove(request: HttpRequest, campus: models.Campus, pk: int) -> HttpResponse:
    person = get_object_or_404(campus.people, pk=pk)
    return confirm_deletion(
        request,
        campus,
        name=str(person),
        losses=[f"their permit for {person.current_lot}"] if person.current_lot else [],
        delete=lambda: people.remove_person(person=person, actor=user_of(request)),
        back=reverse("people", args=[campus.pk]),
        section="people",
        note=STILL_IN_RUNS,
    )


@for_editors
def remove_everyone(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    return confirm_deletion(
        request,
        campus,
        name="the list of people",
        losses=[
            f"{count_of_people(campus.people.count())}, with their ranks, choices, and current and assigned lots"
        ],
        delete=lambda: people.remove_everyone(campus=campus, actor=user_of(request)),
        back=reverse("people", args=[campus.pk]),
        section="people",
        note=f"Plans will use the headcounts again. {STILL_IN_RUNS}",
    )


@for_owners
def erase(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form, back = EraseForm(posted(request)), reverse("people", args=[campus.pk])
    if form.is_valid():
        if erase_person(campus=campus, actor=user_of(request), **form.cleaned_data):
            messages.success(request, "Erased the person from the list, the runs and the history.")
            return redirect(back)
        form.add_error("code", "Nobody has or had this ID, in the list, a run or the history.")
    context = {
        "campus": campus,
        "section": "people",
        "form": form,
        "title": "Erase a person",
        "lead": "This removes their name, email and ID from the list, from every run and from the history, for good. "
        "Where notes or other people’s rows mention them, that becomes “[erased]”. "
        "In runs, a nameless stand-in keeps their place and choices, so that totals stay right. "
        "Everyone’s unfinished imports and waiting downloads are discarded, even if the ID is "
        "not found. Backups and files already downloaded are not changed.",
        "action": "Erase for good",
        "danger": True,
        "back": back,
    }
    return render(request, "form.html", context)
