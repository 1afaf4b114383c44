"""A map's layers as sheets, so that they go through the same preview and checks as spreadsheets."""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import dist
from typing import Any, NamedTuple

from allocation.geo.features import Feature, Layer
from allocation.planning.inputs.campus import MAX_BUILDINGS, Campus, Point
from allocation.planning.names import name_key
from allocation.tables.detect.ambiguities import Chosen, ColumnChoice
from allocation.tables.detect.guess_columns import likeliest
from allocation.tables.detect.guess_tables import table_of_places
from allocation.tables.detect.layout import Layout, guess_layout
from allocation.tables.detect.meanings import NAME_MEANINGS
from allocation.tables.formats.sheet import Cell, Sheet, cell_text

MAX_PROPERTIES = 100
COORDINATES = ("latitude", "longitude")


@dataclass(frozen=True)
class MapSheet:
    """A row for each feature: its properties, then its coordinates."""

    sheet: Sheet
    features: list[Feature]
    holds: str | None
    name_property: str = ""
    labels: Sequence[str] = ()  # its names with the gaps filled, once its layout is settled

    def first_guess(self, base: Campus) -> Layout:
        table, ambiguities = (self.holds, ()) if self.holds else table_of_places(self.sheet, base)
        layout = self.guess(base, table)
        return replace(layout, ambiguities=ambiguities + layout.ambiguities)

    def guess(self, base: Campus, table: str | None) -> Layout:
        """Of a GIS file's many properties, only the name and the spaces are guessed."""
        said = [ColumnChoice(each, NAME_MEANINGS[each], self.name_property) for each in ("lots", "buildings")]
        guessed = guess_layout(
            self.sheet, [self.sheet], base, table, 1, Chosen(said * bool(self.name_property))
        )
        if table not in ("lots", "buildings"):
            return guessed
        name = NAME_MEANINGS[table]
        meanings = [meaning if meaning in (name, "spaces") else "" for meaning in guessed.meanings[:-2]]
        if name not in meanings:
            meanings[meanings.index("") if "" in meanings else 0] = name
        ambiguities = tuple(
            ambiguity for ambiguity in guessed.ambiguities if ambiguity.meaning in (name, "spaces")
        )
        layout = replace(guessed, meanings=(*meanings, *COORDINATES), ambiguities=ambiguities)
        # A map's patchy capacities must not wipe out those that the office has typed.
        if set(map(name_key, self.names(layout))) & set(map(name_key, base.lot_index)):
            return replace(layout, meanings=tuple("" if m == "spaces" else m for m in layout.meanings))
        return layout

    def names(self, layout: Layout) -> list[str]:
        """Empty for a feature that has none."""
        column = _name_column(layout)
        return [cell_text(row[column]) if column is not None else "" for row in self.sheet.rows[1:]]

    def states_spaces(self, index: int) -> bool:
        """Even in a column that is being ignored."""
        values = self.features[index].properties.items()
        return any(_cell(value) and likeliest("lots", key) == "spaces" for key, value in values)

    def kept_at_first(self, layout: Layout, existing: Collection[str]) -> list[int]:
        """`existing` holds the keys of the campus's places. A map that knows them is wanted for those alone."""
        matches = [index for index, label in enumerate(self.labels) if name_key(label) in existing]
        named = [index for index, name in enumerate(self.names(layout)) if name]
        # Unnamed buildings are mostly sheds and houses; unnamed car parks matter only to a new campus.
        if named and (existing or layout.table == "buildings"):
            return matches or named
        return matches or list(range(len(self.features)))

    def kept_sheet(self, layout: Layout, keep: Collection[int]) -> Sheet:
        """The other rows are left empty, so that row numbers in messages stay true."""
        column, rows, kept = _name_column(layout), [self.sheet.rows[0]], set(keep)
        for index, (row, label) in enumerate(zip(self.sheet.rows[1:], self.labels, strict=True)):
            rows.append(
                [label if place == column else cell for place, cell in enumerate(row)]
                if index in kept
                else []
            )
        return replace(self.sheet, rows=rows)


class KeptLayer(NamedTuple):
    layer: MapSheet
    layout: Layout
    keep: Collection[int]


def map_sheet(filename: str, layer: Layer) -> tuple[MapSheet, list[str]]:
    features, warnings = layer.features, []
    if len(features) > MAX_BUILDINGS:
        warnings.append(
            f"{filename}: of {len(features):,} in {layer.name}, only {MAX_BUILDINGS:,} are offered, named first."
        )
        features = sorted(features, key=lambda feature: not feature.properties.get("name"))[:MAX_BUILDINGS]
    keys = list(dict.fromkeys(key for feature in features for key in feature.properties))
    keys = [key for key in keys if likeliest("lots", key) not in (*COORDINATES, "coordinates")]
    keys = sorted(keys, key=lambda key: key.lower() != "name")[:MAX_PROPERTIES]
    if layer.holds:  # the tags that sorted it into this layer have done their job
        keys = ["name", *(key for key in keys if key not in ("name", "amenity", "building"))]
    if all(likeliest("lots", key) == "spaces" for key in keys):
        keys = ["name", *keys]  # a column in which names can be made up
    rows: list[list[Cell]] = [[*map(_cell, keys), "Latitude", "Longitude"]]
    rows += [
        [*(_cell(feature.properties.get(key)) for key in keys), *feature.location] for feature in features
    ]
    return MapSheet(Sheet(layer.name, filename, rows), features, layer.holds, layer.name_property), warnings


def place_of_each(campus: Campus, kept: KeptLayer) -> dict[int, str]:
    """The place that each feature is, or is a part of, by the feature's number."""
    layer, table = kept.layer, kept.layout.table
    places = campus.lots if table == "lots" else campus.buildings if table else ()
    at, called = {place.location: place.name for place in places}, {name_key(p.name): p.name for p in places}
    keep, found = set(kept.keep), {}
    for index, feature in enumerate(layer.features):
        # By position first, since places that share a name may have been numbered.
        name = at.get(feature.location) or at.get(Point(*feature.location[::-1]))
        if name := name or (called.get(name_key(layer.labels[index])) if index in keep else None):
            found[index] = name
    return found


def outlines(campus: Campus, layers: Sequence[KeptLayer]) -> dict[str, Any]:
    """By table and name. A feature that became no place is scenery."""
    drawing: dict[str, Any] = {"lots": {}, "buildings": {}, "scenery": []}
    locations = {("lots", lot.name): lot.location for lot in campus.lots}
    locations |= {("buildings", building.name): building.location for building in campus.buildings}
    for kept in layers:
        names, table = place_of_each(campus, kept), kept.layout.table or ""
        for index, feature in enumerate(kept.layer.features):
            if feature.outline and index in names:
                here = locations[table, names[index]] or feature.location
                is_swapped = dist(here, feature.location[::-1]) < dist(here, feature.location)
                rings = (
                    [[point[::-1] for point in ring] for ring in feature.outline]
                    if is_swapped
                    else feature.outline
                )
                drawing[table].setdefault(names[index], []).extend(rings)
            elif feature.outline:
                drawing["scenery"].append(feature.outline)
    return drawing


def _name_column(layout: Layout) -> int | None:
    name = NAME_MEANINGS.get(layout.table or "")
    return layout.meanings.index(name) if name in layout.meanings else None


def _cell(value: Any) -> str:
    text = "" if value is None else value if isinstance(value, str) else json.dumps(value).removesuffix(".0")
    return text.encode(errors="replace").decode().replace("\0", "")
