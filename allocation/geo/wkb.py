"""Well-known binary, including the curves that ArcGIS writes and shapely does not read."""

import io
import struct

import numpy as np
import shapely

from allocation.geo.arcs import arc_through
from allocation.planning.inputs.campus import Floats

POINT, LINE, POLYGON, ARCS, JOINED_CURVES, CURVED_POLYGON = 1, 2, 3, 8, 9, 10
MAX_DEPTH = 6
MOST_CURVED = 200  # points in a line of arcs; more give its shape well enough by themselves


def from_wkb(content: bytes) -> shapely.Geometry:
    """An arc becomes short straight lines. Raises ValueError or struct.error."""
    return _read(io.BytesIO(content), 0)


def _read(stream: io.BytesIO, depth: int) -> shapely.Geometry:
    order = "<" if stream.read(1) == b"\1" else ">"

    def whole() -> int:
        return struct.unpack(f"{order}I", stream.read(4))[0]

    code = whole()
    extras, kind = divmod(code & 0xFFFF, 1000)  # heights and measures are flagged in either of two ways
    width = 2 + (extras + 1) // 2 + (code >> 30).bit_count()

    def points(count: int) -> Floats:
        return np.frombuffer(stream.read(8 * width * count), f"{order}f8").reshape(count, width)[:, :2]

    if depth > MAX_DEPTH:
        raise ValueError("nested too deeply")
    if kind == POINT:
        return shapely.Point(points(1)[0])
    if kind == LINE:
        return shapely.LineString(points(whole()))
    if kind == ARCS:
        return _along_arcs(points(whole()))
    if kind == POLYGON:
        rings = [points(whole()) for _ in range(whole())]
    else:
        parts = [_read(stream, depth + 1) for _ in range(whole())]
        if kind == JOINED_CURVES:
            return shapely.LineString(shapely.get_coordinates(parts))
        if kind != CURVED_POLYGON:
            return shapely.GeometryCollection(parts)
        rings = list(map(shapely.get_coordinates, parts))
    return shapely.Polygon(rings[0], rings[1:]) if rings else shapely.Polygon()


def _along_arcs(points: Floats) -> shapely.LineString:
    """Each arc has three points, and starts at the end of the one before."""
    if len(points) > MOST_CURVED or len(points) % 2 == 0:
        return shapely.LineString(points)
    given = points.tolist()
    arcs = map(arc_through, given[::2], given[1::2], given[2::2])
    return shapely.LineString([given[0], *(point for arc in arcs for point in arc)])
