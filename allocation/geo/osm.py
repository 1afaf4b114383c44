"""OpenStreetMap extracts: car parks, buildings and the ways open to pedestrians."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import osmium
import shapely

from allocation.geo.features import Feature, MapError, MapFile, feature_of, kind_by_tags, layers_by_tags
from allocation.geo.paths import Paths, connected_paths

MAX_OBJECTS = 1_000_000  # nodes, ways and relations together
MAX_WAY_NODES = 3_000_000
CREDIT = "© OpenStreetMap contributors"
KEPT_TAGS = ("name", "ref", "capacity", "amenity", "building")
NOT_FOR_WALKING = {
    *("motorway", "motorway_link", "raceway", "busway", "bus_guideway", "escape"),
    *("construction", "proposed", "planned", "abandoned", "razed", "no", "services", "rest_area"),
}

Tags = Mapping[str, str]


@dataclass
class Extract:
    nodes: dict[int, tuple[float, float]] = field(default_factory=dict)  # longitude, latitude
    ways: dict[int, list[int]] = field(default_factory=dict)
    walkable: list[int] = field(default_factory=list)
    barriers: set[int] = field(default_factory=set)
    places: list[tuple[str, int, list[int], Tags]] = field(default_factory=list)  # kind, id, ways, tags


def read_osm(content: bytes, encoding: str) -> MapFile:
    """`encoding` is "osm" for XML, or "pbf"."""
    try:
        extract = _read_objects(content, encoding)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise MapError("it is damaged or incomplete. Download the extract again.") from error
    features, paths = list(_features(extract)), _paths(extract)
    if not features and not paths:
        raise MapError("it has no car parks, buildings or paths. Download an extract that covers the campus.")
    warnings = [] if paths else ["it has no ways that are open to pedestrians, so no walks can be routed."]
    if incomplete := len(extract.places) - len(features):
        warnings.append(
            f"car parks and buildings left out because the extract cuts them off: {incomplete:,}."
        )
    return MapFile(layers_by_tags(features), paths, CREDIT, warnings)


def is_walkable(tags: Tags) -> bool:
    """One-way streets go both ways on foot, so `oneway` is not read."""
    highway = tags.get("highway")
    if highway is None or highway in NOT_FOR_WALKING or tags.get("motorroad") == "yes":
        return False
    return _lets_walkers_in(tags)


def _lets_walkers_in(tags: Tags) -> bool:
    return tags.get("foot", tags.get("access")) not in ("no", "private", "use_sidepath")


def _read_objects(content: bytes, encoding: str) -> Extract:
    extract, way_nodes = Extract(), 0
    for count, item in enumerate(osmium.FileProcessor(osmium.io.FileBuffer(content, encoding))):
        if count > MAX_OBJECTS or way_nodes > MAX_WAY_NODES:
            raise MapError(
                f"it has more than {MAX_OBJECTS:,} objects. Download the campus alone, not its region."
            )
        tags, ways = dict(item.tags) if item.tags else {}, []
        if isinstance(item, osmium.osm.Changeset) or item.deleted:
            continue
        if isinstance(item, osmium.osm.Node):
            extract.nodes[item.id] = item.lon, item.lat
            if "barrier" in tags and not _lets_walkers_in(tags):
                extract.barriers.add(item.id)
        elif isinstance(item, osmium.osm.Way):
            extract.ways[item.id], ways = [node.ref for node in item.nodes], [item.id]
            way_nodes += len(item.nodes)
            if is_walkable(tags):
                extract.walkable.append(item.id)
        elif isinstance(item, osmium.osm.Relation):
            ways = [member.ref for member in item.members if member.type == "w" and member.role != "inner"]
        if tags and kind_by_tags(tags):
            kept = {key: tags[key] for key in KEPT_TAGS if key in tags}
            extract.places.append((item.type_str(), item.id, ways, kept))
    return extract


def _features(extract: Extract) -> Iterator[Feature]:
    for kind, number, ways, tags in extract.places:
        if kind == "n":
            geometry = shapely.Point(extract.nodes[number])
        else:
            points = (
                [extract.nodes[n] for n in extract.ways.get(way, ()) if n in extract.nodes] for way in ways
            )
            lines = [shapely.LineString(line) for line in points if len(line) > 1]
            geometry = shapely.polygonize(lines)
            if geometry.is_empty:  # the edge of the extract runs through it
                geometry = shapely.MultiLineString(lines).convex_hull
        if feature := feature_of(tags.get("ref", str(number)), geometry, tags):
            yield feature


def _paths(extract: Extract) -> Paths | None:
    index = {node: number for number, node in enumerate(extract.nodes) if node not in extract.barriers}
    steps = (pair for way in extract.walkable for pair in pairwise(extract.ways[way]))
    edges = [(index[first], index[second]) for first, second in steps if first in index and second in index]
    nodes = np.array(list(extract.nodes.values())).reshape(-1, 2)[:, ::-1]
    return connected_paths(nodes, np.array(edges, dtype=np.int64).reshape(-1, 2))
