"""The grid pages. A POST carries the changed cells as JSON."""

import json
from types import ModuleType

from django.contrib import messages
from django.core.exceptions import BadRequest, RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from allocation import models
from allocation.planning.phrases import counted
from allocation.services.grids import distances, headcounts, lots
from allocation.services.grids.grid import Edit, GridError
from allocation.views.common import campus_view

GRIDS: dict[str, ModuleType] = {"lots": lots, "buildings": headcounts, "distances": distances}


@campus_view
def grid(request: HttpRequest, campus: models.Campus, name: str) -> HttpResponse:
    if request.method != "POST":
        shown = GRIDS[name].load(campus)
        context = {"campus": campus, "section": name, "grid": shown, "grid_data": vars(shown)}
        return render(request, f"campus/{name}.html", context)
    try:
        edits = _edits(request.body)
        GRIDS[name].save(campus=campus, edits=edits)
    except RequestDataTooBig:
        return HttpResponse(status=413)
    except GridError as error:
        return JsonResponse({"problems": [problem._asdict() for problem in error.problems]})
    messages.success(request, f"Saved {counted(len(edits), 'change')}.")
    return JsonResponse({"problems": []})


def _edits(body: bytes) -> list[Edit]:
    try:
        edits = [Edit(*cell) for cell in json.loads(body)["edits"]]
        "".join(part for edit in edits for part in edit).encode()  # every part must be sound text
    except (ValueError, TypeError, KeyError) as error:
        raise BadRequest("The changed cells could not be read.") from error
    return edits
