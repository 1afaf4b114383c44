"""Places on the map, the paths between them, and keeping routed walks up to date."""

import json
from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User

from allocation import models
from allocation.geo.paths import Paths
from allocation.geo.routing import with_routes
from allocation.models.campus import Place
from allocation.planning.inputs.campus import Building, Campus, Lot, Point
from allocation.planning.inputs.locations import suspects
from allocation.planning.names import name_key
from allocation.services.campus.changing import Author, changing, location_fields
from allocation.services.storage import history, packing
from allocation.services.storage.database import GoneError, editing
from allocation.services.storage.loading import load_counts, load_routes, location_of
from allocation.services.storage.storing import store_routes

PLACES: dict[str, type[Place]] = {"lots": models.Lot, "buildings": models.Building}


def load_paths(campus: models.Campus) -> Paths | None:
    packed = models.Basemap.objects.filter(campus=campus).values_list("paths", flat=True).first()
    return packing.unpack_paths(packed) if packed else None


def load_drawing(campus: models.Campus) -> dict[str, Any]:
    stored = models.Basemap.objects.filter(campus=campus).values_list("drawing", "credit").first()
    return {**stored[0], "credit": stored[1]} if stored else {}


def has_paths(campus: models.Campus) -> bool:
    return models.Basemap.objects.filter(campus=campus).exclude(paths=None, routes=None).exists()


def set_locations(campus: models.Campus, table: str, locations: Mapping[int, Point | None]) -> None:
    """Call it inside `editing`."""
    for pk, location in locations.items():
        latitude, longitude = location or (None, None)
        if (
            not PLACES[table]
            ._default_manager.filter(campus=campus, pk=pk)
            .update(latitude=latitude, longitude=longitude)
        ):
            raise GoneError
    refresh_routes(campus)


def refresh_routes(campus: models.Campus) -> None:
    """Routes the places that are new or have moved. Call it inside `editing`."""
    if paths := load_paths(campus):
        places = Campus(
            lots=tuple(Lot(lot.name, location_of(lot)) for lot in campus.lots.all()),
            buildings=tuple(Building(each.name, {}, location_of(each)) for each in campus.buildings.all()),
            routes=load_routes(campus),
        )
        store_routes(campus, with_routes(places, paths).routes)


def move_place(*, campus: models.Campus, table: str, pk: int, location: Point | None, author: Author) -> None:
    place = PLACES[table]._default_manager.get(campus=campus, pk=pk)
    with changing(campus, place, author, location_fields):
        set_locations(campus, table, {pk: location})
        place.refresh_from_db()


def fix_suspects(*, campus: models.Campus, chosen: set[str], actor: User) -> int:
    """`chosen` holds "table:name" of each suspect to put right. Returns how many were."""
    with history.recording(campus, actor, "Corrected coordinates"):
        fixes = [each for each in suspects(load_counts(campus)) if f"{each.table}:{each.name}" in chosen]
        for table, model in PLACES.items():
            ids = dict(model._default_manager.filter(campus=campus).values_list("key", "pk"))
            set_locations(
                campus, table, {ids[name_key(fix.name)]: fix.fix for fix in fixes if fix.table == table}
            )
    return len(fixes)


def store_basemap(
    campus: models.Campus, *, paths: packing.Packed | None, drawing: Mapping[str, Any], credit: str
) -> bool:
    """Adds to what is there, and says whether any was new. Outlines come by name. Call it inside `editing`."""

    def state() -> tuple[bytes, str]:
        return bytes(basemap.paths or b""), json.dumps([basemap.credit, basemap.drawing], sort_keys=True)

    basemap, _ = models.Basemap.objects.get_or_create(campus=campus)
    before = state()
    basemap.paths, basemap.credit = paths or basemap.paths, credit or basemap.credit
    for table, model in PLACES.items():
        ids = dict(model._default_manager.filter(campus=campus).values_list("name", "pk"))
        outlines = {str(ids[name]): outline for name, outline in drawing.get(table, {}).items()}
        basemap.drawing[table] = basemap.drawing.get(table, {}) | outlines
    kept = [] if paths else basemap.drawing.get("scenery", [])  # a new extract brings its own
    basemap.drawing["scenery"] = list(
        {str(each): each for each in [*kept, *drawing.get("scenery", [])]}.values()
    )
    if paths:
        basemap.drawing["paths"] = drawing["paths"]
    basemap.save()
    return state() != before


def remove_paths(*, campus: models.Campus, actor: User) -> None:
    with editing(campus):
        history.record(campus, actor, "Deleted the paths")
        for basemap in models.Basemap.objects.filter(campus=campus):
            basemap.paths = basemap.routes = None
            basemap.drawing.pop("paths", None)
            basemap.save()
