"""Filling in periods from a preset, and deleting them all. The grid itself is in `grids`."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from allocation import models
from allocation.forms.periods import PresetForm
from allocation.planning.inputs.periods import when
from allocation.planning.inputs.presets import PRESETS
from allocation.services.campus import periods
from allocation.services.campus.changing import Author
from allocation.views.common import posted, user_of
from allocation.views.roles import for_editors
from allocation.views.saving import Editing, confirm_deletion


@for_editors
def preset(request: HttpRequest, campus: models.Campus, name: str) -> HttpResponse:
    if name not in PRESETS:
        raise Http404
    chosen, back = PRESETS[name], reverse("periods", args=[campus.pk])
    editing, form = Editing(request, campus, periods.all_periods), PresetForm(posted(request), campus, chosen)

    def save(author: Author) -> None:
        note = periods.apply_preset(campus=campus, preset=chosen, habits=form.habits(), author=author)
        messages.success(request, f"Filled in the periods with guesses. Correct those that you know. {note}")

    if editing.saved(form, save):
        return redirect(back)
    replaced = list(campus.periods.values_list("name", flat=True))
    context = {
        "campus": campus,
        "section": "periods",
        "form": form,
        "editing": editing,
        "title": chosen.title,
        "lead": chosen.use,
        "made": [(period.name, when(period)) for period in chosen.periods],
        "replaced": replaced,
        "action": "Replace the periods" if replaced else "Fill in the periods",
        "back": back,
    }
    return render(request, "campus/preset.html", context)


@for_editors
def delete_all(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    return confirm_deletion(
        request,
        campus,
        name="every period",
        losses=[f"{period.name} and its rates" for period in campus.periods.all()],
        delete=lambda: periods.delete_periods(campus=campus, actor=user_of(request)),
        back=reverse("periods", args=[campus.pk]),
        after=reverse("permit_types", args=[campus.pk]),
        section="periods",
        note="Each permit type keeps its highest rate as its show-up rate. Earlier runs do not change.",
    )
