"""OpenStreetMap's nodes, ways and relations, from each encoding. Faults are left for `osm` to word."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from allocation.geo.xml_files import elements

Tags = Mapping[str, str]
Position = tuple[float, float]  # longitude, latitude

# What osmium passes over or refuses: an editor's deletions, and what Overpass adds.
_DIALECT = re.compile(rb"action\s*=\s*.delete|<remark|<center|<nd [^>]{0,80}lat\s*=")


class Item(NamedTuple):
    kind: str  # "n", "w" or "r"; "remark" is Overpass's word on its own answer
    id: int
    tags: Tags
    position: Position | None = None  # of a way or relation: its centre, if that is given
    nodes: Sequence[int] = ()
    members: Sequence[tuple[str, int, str]] = ()  # kind, id and role


def items_in(content: bytes, encoding: str) -> Iterator[Item]:
    if encoding == "osm" and _DIALECT.search(content):
        return items_of_overpass(_xml_elements(content))
    return _by_osmium(content, encoding)


def items_of_overpass(objects: Iterator[dict[str, Any]]) -> Iterator[Item]:
    """From objects as Overpass writes them in JSON. Positions given in passing become nodes of their own."""
    unnumbered: dict[Position, int] = {}

    def line(holder: dict[str, Any]) -> tuple[list[int], list[Item]]:
        positions = [point and _position(point) for point in holder.get("geometry", ())]
        numbers = list(map(int, holder.get("nodes", ()))) or [
            unnumbered.setdefault(at, 2**62 + len(unnumbered)) for at in positions if at
        ]
        known = positions if holder.get("nodes") else filter(None, positions)
        return numbers, [Item("n", n, {}, at) for n, at in zip(numbers, known, strict=False) if at]

    for each in objects:
        members = []
        for member in each.get("members", ()):
            kind, number = member["type"][0], int(member["ref"])
            members.append((kind, number, member.get("role", "")))
            nodes, passed = line(member)
            yield from passed
            if nodes or _position(member):
                yield Item(kind, number, {}, _position(member), nodes)
        nodes, passed = line(each)
        yield from passed
        tags = {str(key): str(value) for key, value in each.get("tags", {}).items()}
        if each["type"] == "remark":
            yield Item("remark", 0, tags)
        elif each["type"] in ("node", "way", "relation"):
            yield Item(
                each["type"][0], int(each["id"]), tags, _position(each.get("center", each)), nodes, members
            )


def _position(holder: Mapping[str, Any]) -> Position | None:
    if "lat" not in holder:
        return None
    longitude, latitude = float(holder["lon"]), float(holder["lat"])
    if not (abs(longitude) <= 180 and abs(latitude) <= 90):
        raise ValueError("not on Earth")
    return longitude, latitude


def _xml_elements(content: bytes) -> Iterator[dict[str, Any]]:
    for element in elements(content, "end"):
        if element.tag == "remark":
            yield {"type": "remark", "tags": {"text": element.text or ""}}
        if element.tag not in ("node", "way", "relation"):
            continue
        if element.get("action") != "delete" and element.get("visible") != "false":
            steps = [step.attrib for step in element.findall("nd")]
            yield {
                **element.attrib,
                **next((centre.attrib for centre in element.findall("center")), {}),
                "type": element.tag,
                "tags": {tag.get("k"): tag.get("v", "") for tag in element.findall("tag")},
                "nodes": [step["ref"] for step in steps if "ref" in step],
                "geometry": steps,
                "members": [
                    {**member.attrib, "geometry": [step.attrib for step in member.findall("nd")]}
                    for member in element.findall("member")
                ],
            }
        element.clear()


def _by_osmium(content: bytes, encoding: str) -> Iterator[Item]:
    import osmium

    try:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(content, encoding)):
            if isinstance(item, osmium.osm.Changeset) or item.deleted:
                continue
            tags = dict(item.tags) if item.tags else {}
            if isinstance(item, osmium.osm.Node):
                yield Item("n", item.id, tags, (item.lon, item.lat))
            elif isinstance(item, osmium.osm.Way):
                yield Item("w", item.id, tags, nodes=[node.ref for node in item.nodes])
            elif isinstance(item, osmium.osm.Relation):
                yield Item("r", item.id, tags, members=[(m.type, m.ref, m.role) for m in item.members])
    except osmium.InvalidLocationError as error:
        raise ValueError("a node has no position") from error
