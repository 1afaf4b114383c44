"""Coordinate systems to degrees. PROJ is given only codes and plain definitions, as others can name files."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from allocation.geo.errors import UnstatedSystemError
from allocation.planning.inputs.campus import Floats

if TYPE_CHECKING:
    from pyproj import CRS

ToDegrees = Callable[[Floats], Floats]  # rows of x, y to rows of longitude, latitude

DEGREES = "4326"
MARGIN = 3  # degrees by which a system is used beyond the area that it was made for
_CODE = re.compile(r"(?:(EPSG|ESRI|SRID|WKID)[:= ]*)?(\d{1,6})", re.IGNORECASE | re.ASCII)
_DEFINITION = re.compile(r"(PROJC|GEOGC|GEODC|COMPD_C|COMPOUNDC)R?S\s*\[", re.IGNORECASE)
_MAY_NAME_FILES = re.compile(
    r"[={]|\bPROJ[\s4-]|(EXTENSION|PARAMETERFILE|MODEL|BOUNDCRS|DERIVINGCONVERSION)\s*[\[(]", re.IGNORECASE
)
_OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["(EPSG|ESRI)",\s*"?(\d+)"?\]\s*\]$', re.IGNORECASE)
_ALIASES = {"900913": "3857", "102100": "3857", "102113": "3857"}  # Web Mercator's earlier codes


def look_like_degrees(points: Floats) -> bool:
    """A site plan's own grid has small numbers too, but they lie far apart or around 0, 0."""
    if not len(points):
        return True
    middle = np.median(points, axis=0)
    are_close = (np.median(np.abs(points - middle), axis=0) <= 1).all()
    return bool(are_close and 4 < np.abs(middle).max() <= 180)


def stated_system(text: str) -> ToDegrees | None:
    """From a file's own code or well-known text. None if it is not known, or is no system for the Earth."""
    text = text.strip("\ufeff\0 \t\r\n")
    if text == DEGREES:
        return as_they_are
    crs = _by_code(text) or _by_definition(text)
    if not crs and (own := _OWN_CODE.search(text)):
        crs = _by_code(f"{own[1]}:{own[2]}")
    return _transformation(crs) if crs else None


def given_system(code: str, points: Floats) -> ToDegrees:
    """From the user's code, which must put the points where that system is used."""
    crs = _by_code(code.strip())
    if not crs or not (to_degrees := _transformation(crs)):
        raise UnstatedSystemError(f"{code[:40]} is not the EPSG code of a known coordinate system.")
    longitude, latitude = to_degrees(np.median(points, axis=0, keepdims=True))[0]
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    width = (east - west) % 360 or 360
    if not (
        abs(longitude) <= 180
        and south - MARGIN <= latitude <= north + MARGIN
        and (longitude - west + MARGIN) % 360 <= width + 2 * MARGIN
    ):
        raise UnstatedSystemError(
            f"{code} is {crs.name}, and these coordinates lie outside the area that it covers. "
            "Check the zone, and whether it is in feet or metres."
        )
    return to_degrees


def system_for(points: Floats, stated: str, given: str) -> ToDegrees:
    """What the file states if that makes sense of its points; else degrees; else what the user has given."""
    points = points[np.isfinite(points).all(axis=1)]
    to_degrees = stated_system(stated) if stated else None
    if not len(points):
        return as_they_are
    if to_degrees and (np.abs(to_degrees(np.median(points, axis=0, keepdims=True))) <= 180).all():
        return to_degrees
    if not stated and look_like_degrees(points):
        return as_they_are
    if given:
        return given_system(given, points)
    if stated and not to_degrees:
        raise UnstatedSystemError(f"its coordinate system, {stated[:60]}, is not known.")
    x, y = points[0]
    raise UnstatedSystemError(
        f"its coordinates, such as {x:.10g}, {y:.10g}, are not degrees, and the file does not rightly say "
        "which coordinate system they are in."
    )


def as_they_are(points: Floats) -> Floats:
    return points


def _by_code(text: str) -> "CRS | None":
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    if match := _CODE.fullmatch(text):
        for authority in "EPSG", "ESRI":  # their numbers hardly overlap, and files confuse the two
            with suppress(ProjError):
                return CRS.from_authority(authority, _ALIASES.get(match[2], match[2]))
    return None


def _by_definition(text: str) -> "CRS | None":
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    if len(text) < 20_000 and _DEFINITION.match(text) and not _MAY_NAME_FILES.search(text):
        with suppress(ProjError, ValueError):
            return CRS.from_wkt(text)
    return None


def _transformation(crs: "CRS") -> ToDegrees | None:
    from pyproj import Transformer, network
    from pyproj.exceptions import ProjError

    if not (crs.is_projected or crs.is_geographic):
        return None
    network.set_network_enabled(False)  # whatever PROJ_NETWORK says, no grid is downloaded
    try:
        transformer = Transformer.from_crs(crs.to_2d(), "EPSG:4326", always_xy=True)
    except ProjError:
        return None
    return lambda points: np.column_stack(transformer.transform(*points.T.tolist()))
