"""What a map file holds, whatever its format."""

import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from allocation.geo.errors import MapError as MapError
from allocation.geo.paths import Paths
from allocation.geo.systems import system_for
from allocation.planning.inputs.campus import Point

Outline = list[list[list[float]]]  # rings of [latitude, longitude]

Record = tuple[shapely.Geometry, dict[str, Any]]  # a shape in the file's coordinates, and its properties

MAX_FEATURES = 100_000
MAX_VERTICES = 3_000_000
MAX_RINGS = 2_000  # of one feature
MAX_XML_ELEMENTS = 2_000_000
MAX_UNPACKED_BYTES = 50 * 2**20
METRES_PER_DEGREE = 111_195
OUTLINE_TOLERANCE = 3e-6  # degrees; about 30 cm


@dataclass
class Allowance:
    """What one upload has used of its limits, over all the files and layers in it."""

    crs: str = ""  # the user's code, for layers that state no coordinate system
    unpacked: int = 0
    stored: int = 0
    elements: int = 0
    features: int = 0
    vertices: int = 0

    @property
    def bytes_left(self) -> int:
        return MAX_UNPACKED_BYTES - self.unpacked

    def unpack(self, size: int) -> None:
        self.unpacked += size
        if self.bytes_left < 0:
            raise MapError(
                f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB. Export the campus alone."
            )

    def read(self, size: int) -> None:
        self.stored = _within(self.stored + size, MAX_UNPACKED_BYTES, "bytes in its tables")

    def count_element(self) -> None:
        self.elements = _within(self.elements + 1, MAX_XML_ELEMENTS, "XML elements")

    def count_feature(self, geometry: shapely.Geometry) -> None:
        self.features = _within(self.features + 1, MAX_FEATURES, "features")
        self.vertices = _within(
            self.vertices + shapely.get_num_coordinates(geometry), MAX_VERTICES, "vertices"
        )


def _within(count: int, most: int, what: str) -> int:
    if count > most:
        raise MapError(f"it has more than {most:,} {what}. Export the campus alone.")
    return count


@dataclass(frozen=True)
class Feature:
    reference: str  # stands in for a name, so it differs from file to file
    location: Point
    outline: Outline
    properties: Mapping[str, Any]
    area: float = 0  # square metres, without its holes; 0 where it says nothing of the spaces


@dataclass(frozen=True)
class Layer:
    name: str
    holds: str | None  # "lots" or "buildings", where the file says so
    features: list[Feature]
    name_property: str = ""  # where the file says which it is


@dataclass(frozen=True)
class MapFile:
    layers: list[Layer]
    paths: Paths | None = None
    credit: str = ""
    warnings: list[str] = field(default_factory=list)


def read_layer(name: str, records: Iterable[Record], system: str, allowance: Allowance) -> MapFile:
    """`system` is the code or definition that the file states, if any."""
    shapes, properties = [], []
    for geometry, values in records:
        allowance.count_feature(geometry)
        shapes.append(geometry)
        properties.append(values)
    if not any(map(_has_a_place, shapes)):
        return MapFile([], warnings=[f"the layer {name} has no points or polygons."])
    to_degrees = system_for(shapely.get_coordinates(shapes), system, allowance.crs)
    features = []
    for number, (geometry, values) in enumerate(
        zip(shapely.transform(shapes, to_degrees), properties, strict=True), 1
    ):
        if (np.abs(shapely.get_coordinates(geometry)) > 180).any():
            raise MapError(
                f"the coordinates of feature {number} of {name} are not degrees. Repair or delete it."
            )
        with faulty_geometry(f"feature {number} of {name}"):
            if feature := feature_of(f"{number} ({name})", geometry, values):
                features.append(feature)
    # A property called "building" is a tag only in a file that came from OpenStreetMap.
    from_osm = any("@id" in feature.properties or "osm_id" in feature.properties for feature in features)
    is_tagged = from_osm and any(kind_by_tags(feature.properties) for feature in features)
    layers = layers_by_tags(features) if is_tagged else [Layer(name, None, features)] * bool(features)
    return MapFile(layers, warnings=left_out(len(shapes) - len(features)))


def _has_a_place(geometry: shapely.Geometry) -> bool:
    return any(isinstance(part, shapely.Point | shapely.Polygon) for part in _parts(geometry))


def joined(parts: Sequence[MapFile], warnings: Sequence[str] = ()) -> MapFile:
    return MapFile(
        [layer for part in parts for layer in part.layers],
        warnings=[*warnings, *(warning for part in parts for warning in part.warnings)],
    )


@contextmanager
def faulty_geometry(subject: str) -> Iterator[None]:
    try:
        yield
    except (
        *(AttributeError, LookupError, TypeError, ValueError, OverflowError, RecursionError, StopIteration),
        *(struct.error, shapely.errors.ShapelyError),
    ) as error:
        raise MapError(f"{subject} has a faulty geometry. Repair or delete it.") from error


def area_of_rings(rings: Sequence[Sequence[Any]]) -> shapely.Geometry:
    """Esri lists outlines and holes together. Not every program winds them rightly, so nesting decides."""
    _within(len(rings), MAX_RINGS, "rings in one feature")
    areas = sorted((shapely.Polygon(ring) for ring in rings if len(ring) > 2), key=lambda area: -area.area)
    if len(areas) == 1:
        return areas[0]
    sound = shapely.make_valid(np.array(areas, dtype=object))
    holes: dict[int, list[shapely.LinearRing]] = {}  # by their outline
    shapely.prepare(sound)
    for index, area in enumerate(areas):
        around = np.flatnonzero(shapely.covers(sound[:index], sound[index]))
        if len(around) and around[-1] in holes:
            holes[around[-1]].append(area.exterior)
        else:
            holes[index] = []
    return shapely.MultiPolygon([shapely.Polygon(areas[index].exterior, holes[index]) for index in holes])


def feature_of(
    reference: str,
    geometry: shapely.Geometry,
    properties: Mapping[str, Any],
    holes: Sequence[shapely.Polygon] = (),
) -> Feature | None:
    """None unless the geometry, in degrees, has a point or an area. An area stands at its middle."""
    middle, areas = middle_of(geometry)
    if middle is None:
        return None
    rings = (shapely.get_coordinates(area.simplify(OUTLINE_TOLERANCE).exterior) for area in areas)
    outline = [ring[:, ::-1].round(6).tolist() for ring in rings]
    square_degrees = max(0, sum(area.area for area in areas) - sum(hole.area for hole in holes))
    square_metres = float(square_degrees * METRES_PER_DEGREE**2 * np.cos(np.radians(middle.y)))
    return Feature(
        reference, Point(round(middle.y, 7), round(middle.x, 7)), outline, properties, square_metres
    )


def middle_of(geometry: shapely.Geometry) -> tuple[shapely.Point | None, list[shapely.Polygon]]:
    """With its areas, repaired."""
    if not np.isfinite(shapely.get_coordinates(geometry)).all():
        return None, []
    # Repair may shrink a sliver to a point, which must not be taken for a marker.
    points = [part for part in _parts(geometry) if isinstance(part, shapely.Point)]
    areas = [part for part in _parts(shapely.make_valid(geometry)) if isinstance(part, shapely.Polygon)]
    if points or not areas:
        return next(iter(points), None), areas
    middle = shapely.MultiPolygon(areas).centroid
    if not any(area.contains(middle) for area in areas):  # as for a U-shaped building
        middle = max(areas, key=lambda area: area.area).representative_point()
    return middle, areas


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
