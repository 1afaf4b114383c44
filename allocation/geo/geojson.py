"""GeoJSON and Esri JSON: points and polygons, in degrees or in a declared coordinate system."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

import shapely
from shapely.geometry import shape

from allocation.geo.arcs import Position, arc_around, arc_through
from allocation.geo.features import (
    Allowance,
    MapError,
    MapFile,
    Record,
    area_of_rings,
    faulty_geometry,
    joined,
    read_layer,
)
from allocation.geo.systems import DEGREES

EXPORT_AGAIN = "Export it again as GeoJSON in WGS 84 (EPSG:4326)."


def read_geojson(name: str, content: bytes, allowance: Allowance | None = None) -> MapFile:
    document, allowance = _parse(content), allowance or Allowance()
    if isinstance(document.get("elements"), list):
        from allocation.geo.osm import read_overpass

        return read_overpass(document)
    if document.get("type") in ("FeatureCollection", "Feature"):
        items = [document] if document["type"] == "Feature" else document.get("features")
        records = _records(items, "properties", lambda geometry: shape(_flat(geometry)))
        found = read_layer(name, records, _declared(document.get("crs")), allowance)
        return joined([found], _cut_short(document))
    # A service's answer, a whole service, or a feature collection from ArcGIS Online.
    parts = document["layers"] if isinstance(document.get("layers"), list) else [document]
    found_in_parts = []
    for number, part in enumerate(parts, 1):
        features = _member(part, "featureSet") or part
        title = _member(part, "layerDefinition", "name") or (name if len(parts) == 1 else f"{name} {number}")
        records = _records(_member(features, "features"), "attributes", _esri_shape)
        found = read_layer(str(title), records, _spatial_reference(features), allowance)
        found_in_parts.append(joined([found], _cut_short(features)))
    return joined(found_in_parts)


def _records(items: Any, key: str, shape_of: Callable[[Any], shapely.Geometry]) -> Iterator[Record]:
    if not isinstance(items, list):
        raise MapError(f"it holds no GeoJSON features. {EXPORT_AGAIN}")
    for number, item in enumerate(items, 1):
        with faulty_geometry(f"feature {number}"):
            geometry = item.get("geometry")
            record = shape_of(geometry) if geometry else shapely.Point(), dict(item.get(key) or {})
        yield record


def _flat(value: Any) -> Any:
    """The geometry without the heights and measures that may follow a position's two numbers."""
    if isinstance(value, dict):
        return {key: _flat(part) for key, part in value.items()}
    if isinstance(value, list):
        return value[:2] if value and isinstance(value[0], int | float) else [_flat(part) for part in value]
    return value


def _esri_shape(geometry: dict[str, Any]) -> shapely.Geometry:
    if rings := geometry.get("rings") or geometry.get("curveRings"):
        return area_of_rings(list(map(_along, rings)))
    if geometry.get("x") not in (None, "NaN"):
        return shapely.Point(geometry["x"], geometry["y"])
    return shapely.MultiPoint([point[:2] for point in geometry.get("points", [])])


def _along(ring: list[Any]) -> list[Position]:
    """A curve gives its end, and then a point on the way ("c"), or its centre, its direction and any ellipse ("a")."""
    points: list[Position] = []
    for step in ring:
        if not isinstance(step, dict):
            points.append(step[:2])
        elif points and "c" in step:
            points += arc_through(points[-1], step["c"][1][:2], step["c"][0][:2])
        elif points and len(step.get("a", ())) >= 4:
            end, centre, _, is_clockwise, *ellipse = step["a"]
            points += arc_around(points[-1], centre, end[:2], is_clockwise, *ellipse[:3:2])
        else:
            points.append(next(iter(step.values()))[0][:2])
    return points


def _member(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _spatial_reference(features: Any) -> str:
    items = _member(features, "features")
    own = (
        _member(item, "geometry", "spatialReference") for item in (items if isinstance(items, list) else ())
    )
    reference = _member(features, "spatialReference") or next(filter(None, own), None)
    return str(next(filter(None, (_member(reference, key) for key in ("latestWkid", "wkid", "wkt"))), ""))


def _cut_short(document: Any) -> list[str]:
    key = "exceededTransferLimit"
    if _member(document, key) or _member(document, "properties", key):
        return ["the server cut it short, so features are missing. Ask for an export of the whole layer."]
    return []


def _declared(crs: Any) -> str:
    """GeoJSON is in degrees unless its old `crs` member says otherwise. A link in that is never followed."""
    declared = json.dumps(crs)
    if not crs or re.search("CRS:?8[34]", declared.upper()):
        return DEGREES
    code = re.search(r'(EPSG|ESRI)(?:[:/]+(?:[\d.]+[:/])?|".*"code": "?|\.xml#)(\d+)', declared[:500], re.I)
    return f"{code[1].upper()}:{code[2]}" if code else str(_member(crs, "properties", "name") or declared)


def _parse(content: bytes) -> dict[str, Any]:
    try:
        try:
            document = json.loads(content)
        except UnicodeDecodeError:
            document = json.loads(content.decode("cp1252"))  # as older GIS programs write it
    except json.JSONDecodeError as error:
        raise MapError(f"it is not sound JSON at line {error.lineno}. {EXPORT_AGAIN}") from error
    except (ValueError, RecursionError) as error:
        raise MapError(f"it is not sound JSON. {EXPORT_AGAIN}") from error
    return document if isinstance(document, dict) else {}
