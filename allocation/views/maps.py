"""Placing lots and buildings on the map."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from allocation import models
from allocation.forms.maps import MoveForm
from allocation.planning.inputs.differences import point_text
from allocation.planning.inputs.locations import suspects
from allocation.planning.phrases import counted
from allocation.reports.sections.words import distance_sources
from allocation.services.campus import maps
from allocation.services.campus.changing import Author, ConflictError
from allocation.services.storage.loading import by_name, load_counts, location_of
from allocation.tables.cells.typed import typed_point
from allocation.views.common import user_of
from allocation.views.roles import for_editors
from allocation.views.saving import confirm_deletion


def background(campus: models.Campus) -> dict[str, Any]:
    """What every map draws under its markers. Outlines go by name, as a run knows places by name."""
    drawing = maps.load_drawing(campus)
    for table, model in maps.PLACES.items():
        outlines, places = drawing.get(table, {}), model._default_manager.filter(campus=campus)
        drawing[table] = [
            [name, outlines[str(pk)]] for pk, name in places.values_list("pk", "name") if str(pk) in outlines
        ]
    return drawing | {
        "tiles": settings.MAP_TILE_URL,
        "tile_credit": settings.MAP_TILE_CREDIT,
        "unit": campus.unit,
    }


@for_editors
def index(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    inputs = load_counts(campus)
    places = [
        {"key": f"{table}:{place.pk}", "table": table, "name": place.name, "at": location_of(place)}
        for table, model in maps.PLACES.items()
        for place in by_name(model._default_manager.filter(campus=campus))
    ]
    context = {
        "campus": campus,
        "section": "map",
        "places": places,
        "map": {"background": background(campus), "places": places},
        "suspects": suspects(inputs),
        "sources": distance_sources(inputs),
        "has_paths": maps.has_paths(campus),
    }
    return render(request, "maps/index.html", context)


@require_POST
@for_editors
def move(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    form = MoveForm(request.POST)
    if not form.is_valid():
        return JsonResponse({"problem": " ".join(map(str, form.errors.get("location", ["Choose a place."])))})
    (table, pk), location = form.cleaned_data["place"].split(":"), form.cleaned_data["location"]
    seen = {"coordinates": point_text(form.cleaned_data["was"])} if "was" in request.POST else None
    try:
        maps.move_place(
            campus=campus, table=table, pk=int(pk), location=location, author=Author(user_of(request), seen)
        )
    except ConflictError as conflict:
        problem = f"Somebody else has just moved it ({conflict.changes[0]}). Save again to use your position."
        return JsonResponse({"problem": problem, "at": typed_point(conflict.current["coordinates"])})
    return JsonResponse({"at": location, "sources": distance_sources(load_counts(campus))})


@require_POST
@for_editors
def fix(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    fixed = maps.fix_suspects(campus=campus, chosen=set(request.POST.getlist("fix")), actor=user_of(request))
    messages.success(request, f"Corrected {counted(fixed, 'place')}.")
    return redirect("map", campus.pk)


@for_editors
def remove_paths(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    return confirm_deletion(
        request,
        campus,
        name="the paths",
        losses=["every routed distance; estimates take their place"],
        delete=lambda: maps.remove_paths(campus=campus, actor=user_of(request)),
        back=reverse("map", args=[campus.pk]),
        section="map",
        note="Typed distances, coordinates and earlier runs do not change.",
    )
