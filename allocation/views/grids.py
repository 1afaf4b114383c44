"""The grid pages. A POST carries the changed cells as JSON."""

import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest, RequestDataTooBig
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse, RawPostDataException
from django.shortcuts import render
from django.urls import reverse

from allocation import models
from allocation.planning.inputs.presets import PRESETS
from allocation.planning.names import name_key
from allocation.planning.phrases import counted
from allocation.reports.formats import minutes
from allocation.services.grids import distances, headcounts, lots, periods, permit_types, sections
from allocation.services.grids.coordinates import Coordinates
from allocation.services.grids.grid import Edit, Grid, GridError
from allocation.services.storage.loading import by_name
from allocation.views.common import user_of
from allocation.views.roles import for_editors

MOST_DISTANCES = 100_000  # on one page, which is then about 2 MB at most


class Sheet(Protocol):
    def load(self, campus: models.Campus) -> Grid: ...
    def save(self, *, campus: models.Campus, edits: Sequence[Edit], actor: User) -> str | None:
        """May return something more to tell the user."""


class GridPage(NamedTuple):
    sheet: Sheet
    template: str
    section: str
    details: str  # the page under which each row's form is
    deletes: bool = False  # a row has no form, so its link deletes it
    context: Mapping[str, object] = {}
    query: str = ""  # what a save adds to the page's address


GRIDS = {
    "permit_types": GridPage(permit_types, "campus/permit_types_grid.html", "permit_types", "permit_types"),
    "lots": GridPage(lots, "campus/lots.html", "lots", "lots"),
    "buildings": GridPage(headcounts, "campus/buildings.html", "buildings", "buildings"),
    "distances": GridPage(distances, "campus/distances.html", "distances", "distances"),
    "periods": GridPage(periods, "campus/periods.html", "periods", "periods", True, {"presets": PRESETS}),
    "lot_coordinates": GridPage(Coordinates("lots"), "campus/coordinates.html", "map", "lots"),
    "building_coordinates": GridPage(Coordinates("buildings"), "campus/coordinates.html", "map", "buildings"),
}


@for_editors
def grid(request: HttpRequest, campus: models.Campus, name: str) -> HttpResponse:
    if name == "distances" and request.method != "POST":
        return _some_distances(request, campus)
    if name == "distances" and request.GET.get("unit", campus.unit) != campus.unit:
        return HttpResponse(status=409)
    return serve(request, campus, _lots_page(request, campus) if name == "lots" else GRIDS[name])


def _some_distances(request: HttpRequest, campus: models.Campus) -> HttpResponse:
    """A large campus is shown a page of buildings at a time."""
    buildings, sought = by_name(campus.buildings.all()), request.GET.get("name", "")
    per_page = MOST_DISTANCES // max(campus.lots.count(), 1)
    found = [each for each in buildings if name_key(sought) in each.key]
    part = Paginator(found, per_page).get_page(request.GET.get("page"))
    context = {"part": part, "is_partial": len(part) < len(buildings), "sought": sought}
    return _show(
        request, campus, GRIDS["distances"]._replace(context=context), distances.load(campus, list(part))
    )


def _lots_page(request: HttpRequest, campus: models.Campus) -> GridPage:
    """A save that names no view is from the grid with a column for each type."""
    suits, view = request.method != "POST" and sections.suits(campus), request.GET.get("view")
    if view == "sections" or (suits and view != "types" and sections.is_short(campus)):
        return GRIDS["lots"]._replace(sheet=sections, query="view=sections", context={"as_list": True})
    return GRIDS["lots"]._replace(context={"offers_list": suits})


def serve(request: HttpRequest, campus: models.Campus, page: GridPage) -> HttpResponse:
    if request.method != "POST":
        return _show(request, campus, page, page.sheet.load(campus))
    try:
        edits = _edits(request)
        note = page.sheet.save(campus=campus, edits=edits, actor=user_of(request))
    except RequestDataTooBig:
        return HttpResponse(status=413)
    except GridError as error:
        return JsonResponse({"problems": [problem._asdict() for problem in error.problems]})
    messages.success(request, f"Saved {counted(len(edits), 'change')}.")
    if note:
        messages.info(request, note)
    return JsonResponse({"problems": []})


def _show(request: HttpRequest, campus: models.Campus, page: GridPage, shown: Grid) -> HttpResponse:
    data = vars(shown) | {
        "details": reverse(page.details, args=[campus.pk]),
        "deletes": page.deletes,
        "unit": campus.unit,
        "query": page.query,
        "minutes_per_unit": minutes(1, campus.unit),
        "is_partial": page.context.get("is_partial", False),
    }
    context = {"campus": campus, "section": page.section, "grid": shown, "grid_data": data, **page.context}
    return render(request, page.template, context)


def _edits(request: HttpRequest) -> list[Edit]:
    try:
        edits = [Edit(*cell) for cell in json.loads(request.body)["edits"]]
        "".join(part for edit in edits for part in edit).encode()  # every part must be sound text
    except (ValueError, TypeError, KeyError, RawPostDataException) as error:
        raise BadRequest("The changed cells could not be read.") from error
    return edits
