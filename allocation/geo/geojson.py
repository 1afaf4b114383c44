"""GeoJSON points and polygons, in degrees or in a declared coordinate system."""

import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError
from shapely.geometry import shape

from allocation.geo.features import (
    MAX_FEATURES,
    Layer,
    MapError,
    MapFile,
    feature_of,
    layers_by_tags,
    left_out,
)
from allocation.planning.campus import Floats

EXPORT_AGAIN = "Export it again as GeoJSON in WGS 84 (EPSG:4326)."


def read_geojson(name: str, content: bytes) -> MapFile:
    document = _parse(content)
    items = document.get("features") if document.get("type") == "FeatureCollection" else [document]
    if not isinstance(items, list) or document.get("type") not in ("FeatureCollection", "Feature"):
        raise MapError(f"it holds no GeoJSON features. {EXPORT_AGAIN}")
    if len(items) > MAX_FEATURES:
        raise MapError(f"it has more than {MAX_FEATURES:,} features. Export the campus alone.")
    to_degrees, features = _transformation(document.get("crs")), []
    for number, item in enumerate(items, 1):
        try:
            geometry = (
                shapely.transform(shape(_flat(item["geometry"])), to_degrees)
                if item["geometry"]
                else shapely.Point()
            )
            properties = dict(item.get("properties") or {})
        except (
            AttributeError,
            LookupError,
            TypeError,
            ValueError,
            OverflowError,
            RecursionError,
            shapely.errors.ShapelyError,
        ) as error:
            raise MapError(f"feature {number} has a faulty geometry. Repair or delete it.") from error
        if (np.abs(shapely.get_coordinates(geometry)) > 180).any():
            raise MapError(
                f"the coordinates of feature {number} are not degrees, and the file does not rightly say which "
                f"coordinate system they are in. {EXPORT_AGAIN}"
            )
        if feature := feature_of(f"{number} ({name})", geometry, properties):
            features.append(feature)
    if not features:
        raise MapError("it has no points or polygons.")
    # A property called "building" is a tag only in a file that came from OpenStreetMap.
    from_osm = any("@id" in feature.properties or "osm_id" in feature.properties for feature in features)
    layers = layers_by_tags(features) if from_osm else [Layer(name, None, features)]
    return MapFile(layers, warnings=left_out(len(items) - len(features)))


def _flat(value: Any) -> Any:
    """The geometry without the heights and measures that may follow a position's two numbers."""
    if isinstance(value, dict):
        return {key: _flat(part) for key, part in value.items()}
    if isinstance(value, list):
        return value[:2] if value and isinstance(value[0], int | float) else [_flat(part) for part in value]
    return value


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


def _transformation(crs: Any) -> Callable[[Floats], Floats]:
    declared = json.dumps(crs)
    if not crs or "CRS84" in declared.upper():
        return lambda points: points
    # Only a code is passed on: PROJ would also take definitions that name files.
    code = re.search(r'(EPSG|ESRI)(?:[:/]+(?:[\d.]+[:/])?|".*"code": "?)(\d+)', declared, re.IGNORECASE)
    try:
        source = f"{code[1].upper()}:{code[2]}" if code else "unknown"
        transformer = Transformer.from_crs(source, "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise MapError(f"its coordinate system, {declared[:100]}, is not known. {EXPORT_AGAIN}") from error
    return lambda points: np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
