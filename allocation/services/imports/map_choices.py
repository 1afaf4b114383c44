"""An upload's map files: reading them, naming their features and offering those on a map."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

from django.conf import settings

from allocation.geo.errors import MapError, UnstatedSystemError
from allocation.geo.features import MapFile
from allocation.geo.files import is_read_with_another, read_map_file
from allocation.geo.naming import Places, with_names
from allocation.planning.inputs.campus import Campus
from allocation.planning.names import name_key
from allocation.services.imports.map_sheets import MapSheet, map_sheet
from allocation.services.imports.upload_state import File, Reading
from allocation.tables.detect.layout import Layout
from allocation.tables.readers.gis_columns import ask_for_system, system_key

MOST_DRAWN = 150_000  # vertices in a layer; beyond that, its most intricate outlines are shown as points


def read_map(reading: Reading, file: File, files: Sequence[File]) -> None:
    beside = dict(files)
    if is_read_with_another(file.name, beside):
        return
    if not (map_file := _in_degrees(reading, file, beside)):
        reading.is_whole = False
        return
    if map_file.paths and reading.paths:
        raise MapError("a campus has one network of paths. Upload a single extract that covers all of it.")
    reading.paths, reading.credit = map_file.paths or reading.paths, map_file.credit or reading.credit
    reading.preview.warnings += (f"{file.name}: {warning}" for warning in map_file.warnings)
    for layer in map_file.layers:
        as_sheet, warnings = map_sheet(file.name, layer)
        reading.sheets.append(as_sheet.sheet)
        reading.layers[as_sheet.sheet] = as_sheet
        reading.preview.warnings += warnings


def _in_degrees(reading: Reading, file: File, beside: dict[str, bytes]) -> MapFile | None:
    """None while its coordinate system is an open question."""
    code = reading.asking.answers.get(system_key(file.name), "")
    try:
        map_file = read_map_file(file.name, file.content, code, beside)
    except UnstatedSystemError as error:
        ask_for_system(reading.asking, file.name, str(error))
        return None
    if code:
        ask_for_system(reading.asking, file.name)
    return map_file


def offer_features(reading: Reading, base: Campus, layouts: Sequence[Layout]) -> None:
    """Gives each layer its labels, and its ticks unless the user has set them."""
    places: dict[str | None, Places] = {
        "lots": {lot.name: lot.location for lot in base.lots},
        "buildings": {building.name: building.location for building in base.buildings},
    }
    layers = [
        (at, reading.layers[s], layouts[at]) for at, s in enumerate(reading.sheets) if s in reading.layers
    ]
    landmarks = {name: location for name, location in places["buildings"].items() if location}
    for _, layer, layout in layers:
        if layout.table == "buildings":
            named = zip(layer.names(layout), layer.features, strict=True)
            landmarks |= {name: feature.location for name, feature in named if name}
    taken = {name for _, layer, layout in layers for name in layer.names(layout)}
    for number, layer, layout in layers:
        existing = places.get(layout.table, {})
        keys = set(map(name_key, existing))
        noun = "Car park" if layout.table == "lots" else "Building"
        labels = with_names(layer.names(layout), layer.features, noun, existing, landmarks, taken)
        taken.update(labels)
        layer = reading.layers[layer.sheet] = replace(layer, labels=labels)
        reading.choices["sheets"][number].setdefault("keep", layer.kept_at_first(layout, keys))
        shown = reading.preview.sheets[number]
        shown["features"] = [[name, name_key(name) in keys] for name in labels] if layout.table else []
        if layout.table:
            shown["map"] = _drawn(layer, base, reading.credit)


def _drawn(layer: MapSheet, base: Campus, credit: str) -> dict[str, Any]:
    sizes = [sum(map(len, feature.outline)) for feature in layer.features]
    totals = zip(sorted(sizes), accumulate(sorted(sizes)), strict=True)
    most = min((size for size, total in totals if total > MOST_DRAWN), default=MOST_DRAWN)
    return {
        "features": [
            {"at": feature.location, "outline": feature.outline if size < most else []}
            for feature, size in zip(layer.features, sizes, strict=True)
        ],
        "buildings": [[building.name, building.location] for building in base.buildings if building.location],
        "background": {
            "tiles": settings.MAP_TILE_URL,
            "tile_credit": settings.MAP_TILE_CREDIT,
            "credit": credit,
            "unit": base.unit,
        },
    }
