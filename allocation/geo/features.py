"""What a map file holds, whatever its format."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from allocation.geo.paths import Paths
from allocation.planning.campus import Point

Outline = list[list[list[float]]]  # rings of [latitude, longitude]

MAX_FEATURES = 100_000
OUTLINE_TOLERANCE = 3e-6  # degrees; about 30 cm


class MapError(Exception):
    """Why a map file cannot be read, worded to follow "because"."""


@dataclass(frozen=True)
class Feature:
    reference: str  # stands in for a name, so it differs from file to file
    location: Point
    outline: Outline
    properties: Mapping[str, Any]


@dataclass(frozen=True)
class Layer:
    name: str
    holds: str | None  # "lots" or "buildings", where the file says so
    features: list[Feature]


@dataclass(frozen=True)
class MapFile:
    layers: list[Layer]
    paths: Paths | None = None
    credit: str = ""
    warnings: list[str] = field(default_factory=list)


def feature_of(reference: str, geometry: shapely.Geometry, properties: Mapping[str, Any]) -> Feature | None:
    """None unless the geometry, in degrees, has a point or an area. An area stands at its middle."""
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        return None
    # Repair may shrink a sliver to a point, which must not be taken for a marker.
    points = [part for part in _parts(geometry) if isinstance(part, shapely.Point)]
    areas = [part for part in _parts(shapely.make_valid(geometry)) if isinstance(part, shapely.Polygon)]
    if points:
        middle = points[0]
    elif areas:
        middle = shapely.MultiPolygon(areas).centroid
        if not any(area.contains(middle) for area in areas):  # as for a U-shaped building
            middle = max(areas, key=lambda area: area.area).representative_point()
    else:
        return None
    rings = (shapely.get_coordinates(area.simplify(OUTLINE_TOLERANCE).exterior) for area in areas)
    outline = [ring[:, ::-1].round(6).tolist() for ring in rings]
    return Feature(reference, Point(round(middle.y, 7), round(middle.x, 7)), outline, properties)


def _parts(geometry: shapely.Geometry) -> list[shapely.Geometry]:
    if not hasattr(geometry, "geoms"):
        return [] if geometry.is_empty else [geometry]
    return [part for member in geometry.geoms for part in _parts(member)]


def kind_by_tags(tags: Mapping[str, Any]) -> str | None:
    """By OpenStreetMap's tags, which files exported from it keep. A multi-storey car park is a lot."""
    if tags.get("amenity") == "parking" or tags.get("building") == "parking":
        return "lots"
    return "buildings" if tags.get("building") not in (None, "no") else None


def layers_by_tags(features: Iterable[Feature]) -> list[Layer]:
    layers = {"lots": Layer("Car parks", "lots", []), "buildings": Layer("Buildings", "buildings", [])}
    others = Layer("Other features", None, [])
    for feature in features:
        layers.get(kind_by_tags(feature.properties) or "", others).features.append(feature)
    return [layer for layer in (*layers.values(), others) if layer.features]


def left_out(count: int) -> list[str]:
    return [f"features left out because they are neither a point nor an area: {count:,}."] if count else []
