"""OpenStreetMap extracts: car parks, buildings and the ways open to pedestrians."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import shapely

from allocation.geo.capacity import is_open_air
from allocation.geo.features import Feature, MapError, MapFile, feature_of, kind_by_tags, layers_by_tags
from allocation.geo.osm_objects import Item, Position, items_in, items_of_overpass
from allocation.geo.walkways import Walkways, is_walkable

__all__ = ["CUT_SHORT", "is_walkable", "read_osm", "read_overpass"]

MAX_OBJECTS = 1_000_000  # nodes, ways and relations together
MAX_WAY_NODES = 3_000_000
CREDIT = "© OpenStreetMap contributors"
CUT_SHORT = "the server cut the extract short, so places and paths may be missing. Download it again."
KEPT_TAGS = ("name", "ref", "capacity", "amenity", "building")
AT_ITS_DOOR = 2e-4  # degrees; about 20 m


@dataclass
class Extract:
    nodes: dict[int, Position] = field(default_factory=dict)
    ways: dict[int, Sequence[int]] = field(default_factory=dict)
    places: dict[tuple[str, int], Item] = field(default_factory=dict)
    entrances: dict[int, Item] = field(default_factory=dict)
    walkways: Walkways = field(default_factory=Walkways)
    is_cut_short: bool = False


def read_osm(content: bytes, encoding: str) -> MapFile:
    """`encoding` is "osm" for XML, or "pbf"."""
    return _read(items_in(content, encoding))


def read_overpass(document: dict[str, Any]) -> MapFile:
    remark = {"type": "remark", "tags": {"text": document.get("remark", "")}}
    return _read(items_of_overpass(chain(document["elements"], [remark])))


def _read(items: Iterable[Item]) -> MapFile:
    try:
        extract = _gather(items)
    except (RuntimeError, ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise MapError("it is damaged or incomplete. Download the extract again.") from error
    features = [feature for item in extract.places.values() if (feature := _feature(item, extract))]
    incomplete = len(extract.places) - len(features)
    features += _known_by_entrances(extract, features)
    paths = extract.walkways.paths(extract.nodes, extract.ways)
    if not features and not paths:
        nothing = "it has no car parks, buildings or paths. Download an extract that covers the campus."
        raise MapError(CUT_SHORT if extract.is_cut_short else nothing)
    warnings = [CUT_SHORT] * extract.is_cut_short
    if not paths:
        warnings.append("it has no ways that are open to pedestrians, so no walks can be routed.")
    if incomplete:
        warnings.append(
            f"car parks and buildings left out because the extract cuts them off: {incomplete:,}."
        )
    return MapFile(layers_by_tags(features), paths, CREDIT, warnings)


def _gather(items: Iterable[Item]) -> Extract:
    """Overpass may give an object twice, once without its tags."""
    extract, way_nodes = Extract(), 0
    for count, item in enumerate(items):
        if count > MAX_OBJECTS or way_nodes > MAX_WAY_NODES:
            raise MapError(
                f"it has more than {MAX_OBJECTS:,} objects. Download the campus alone, not its region."
            )
        if item.kind == "n" and item.position:
            extract.nodes[item.id] = item.position
        elif item.kind == "w" and (item.tags or item.id not in extract.ways):
            extract.ways[item.id] = item.nodes
            way_nodes += len(item.nodes)
        if not (tags := item.tags):
            continue
        extract.walkways.note(item)
        if item.kind == "remark":
            extract.is_cut_short |= "error" in tags["text"].lower()
        elif tags.get("amenity") == "parking_entrance" and item.position:
            extract.entrances[item.id] = item
        elif kind_by_tags(tags):
            extract.places[item.kind, item.id] = item
        elif tags.get("site") == "parking" and all(kind == "n" for kind, _, _ in item.members):
            extract.places[item.kind, item.id] = item._replace(tags={**tags, "amenity": "parking"})
    return extract


def _feature(item: Item, extract: Extract) -> Feature | None:
    def lines(are_inner: bool) -> list[shapely.LineString]:
        members = [("w", item.id, "")] if item.kind == "w" else item.members
        ways = dict.fromkeys(
            way for kind, way, role in members if kind == "w" and (role == "inner") == are_inner
        )
        points = ([extract.nodes[n] for n in extract.ways.get(way, ()) if n in extract.nodes] for way in ways)
        return [shapely.LineString(line) for line in points if len(line) > 1]

    outer = lines(are_inner=False)
    geometry = shapely.polygonize(outer) if outer else shapely.Point()
    is_whole = not geometry.is_empty
    if outer and not is_whole:  # the edge of the extract runs through it
        geometry = shapely.MultiLineString(outer).convex_hull
    if not geometry.area:
        doors = [extract.nodes[n] for kind, n, _ in item.members if kind == "n" and n in extract.nodes]
        geometry = shapely.MultiPoint([item.position] if item.position else doors).centroid
    holes = shapely.polygonize(inner).geoms if item.members and (inner := lines(are_inner=True)) else ()
    feature = feature_of(item.tags.get("ref", str(item.id)), geometry, item.tags, list(holes))
    kept = {key: item.tags[key] for key in KEPT_TAGS if key in item.tags}
    is_measured = is_whole and is_open_air(item.tags)
    return replace(feature, properties=kept, area=feature.area * is_measured) if feature else None


def _known_by_entrances(extract: Extract, features: list[Feature]) -> Iterator[Feature]:
    """Garages of which nothing is drawn but the way in. Entrances of one name are one garage."""
    lots = [feature for feature in features if kind_by_tags(feature.properties) == "lots"]
    names = {lot.properties.get("name") for lot in lots} - {None}
    used = {number for item in extract.places.values() for kind, number, _ in item.members if kind == "n"}
    drawn = shapely.STRtree(
        [shapely.MultiPoint([lot.location, *chain(*lot.outline)]).convex_hull for lot in lots]
    )
    garages: dict[str | int, list[Item]] = {}
    for door in extract.entrances.values():
        name, point = door.tags.get("name"), shapely.Point(extract.nodes.get(door.id, (0, 0))[::-1])
        is_new = door.id not in used and name not in names and door.kind == "n"
        is_apart = not len(drawn.query(point, predicate="dwithin", distance=AT_ITS_DOOR))
        if is_new and door.tags.get("parking") in ("underground", "multi-storey") and is_apart:
            garages.setdefault(name or door.id, []).append(door)
    for doors in garages.values():
        tags = {key: value for door in doors for key, value in door.tags.items()} | {"amenity": "parking"}
        garage = Item("r", doors[0].id, tags, members=[("n", door.id, "entrance") for door in doors])
        if feature := _feature(garage, extract):
            yield feature
