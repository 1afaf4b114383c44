"""Which of OpenStreetMap's ways can be walked, and what blocks them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely

from allocation.geo.osm_objects import Item, Position, Tags
from allocation.geo.paths import Paths, connected_paths

NOT_FOR_WALKING = {
    *("motorway", "motorway_link", "raceway", "busway", "bus_guideway", "escape"),
    *("construction", "proposed", "planned", "abandoned", "razed", "no", "services", "rest_area"),
}
SOLID = {"fence", "wall", "hedge", "city_wall", "wire_fence", "wood_fence", "chain_link_fence"}
WALKED_ROUND = {"lift_gate", "swing_gate", "bollard", "chain", "block", "height_restrictor"}  # locked or not
# Where a road or steps cross a fence, there is surely an opening that nobody has drawn.
FOOTPATHS = {"footway", "path", "pedestrian", "cycleway", "bridleway", "track"}
BESIDE_AN_OPENING = 2e-5  # degrees; about 2 m

Step = tuple[int, int]


def is_walkable(tags: Tags) -> bool:
    """One-way streets go both ways on foot, so `oneway` is not read."""
    highway = tags.get("highway")
    if highway is None or highway in NOT_FOR_WALKING or tags.get("motorroad") == "yes":
        return False
    return _lets_walkers_in(tags)


def _lets_walkers_in(tags: Tags) -> bool:
    return tags.get("foot", tags.get("access")) not in ("no", "private", "use_sidepath")


def _blocks(tags: Tags) -> bool:
    if tags.get("foot") in ("yes", "designated", "permissive"):
        return False
    is_solid = tags["barrier"] in SOLID and tags.get("entrance", "no") == "no"
    is_locked = tags.get("locked") == "yes" and tags["barrier"] not in WALKED_ROUND
    return is_solid or is_locked or not _lets_walkers_in(tags)


def _is_on_the_ground(tags: Tags) -> bool:
    return tags.get("layer", "0") == "0" and tags.get("bridge", "no") == tags.get("tunnel", "no") == "no"


@dataclass
class Walkways:
    """Ways and nodes, by their ids."""

    walkable: list[int] = field(default_factory=list)
    footpaths: list[int] = field(default_factory=list)
    fences: list[int] = field(default_factory=list)
    closed: set[int] = field(default_factory=set)
    openings: set[int] = field(default_factory=set)

    def note(self, item: Item) -> None:
        tags = item.tags
        if item.kind == "n" and ("barrier" in tags or "entrance" in tags):
            (self.closed if "barrier" in tags and _blocks(tags) else self.openings).add(item.id)
        elif item.kind == "w" and is_walkable(tags):
            self.walkable.append(item.id)
            if tags["highway"] in FOOTPATHS and _is_on_the_ground(tags):
                self.footpaths.append(item.id)
        elif item.kind == "w" and tags.get("barrier") in SOLID and _blocks(tags) and _is_on_the_ground(tags):
            self.fences.append(item.id)

    def paths(self, nodes: Mapping[int, Position], ways: Mapping[int, Sequence[int]]) -> Paths | None:
        def steps(chosen: list[int]) -> list[Step]:
            pairs = (pair for way in chosen for pair in pairwise(ways[way]))
            return [(first, second) for first, second in pairs if first in nodes and second in nodes]

        fences, cut, closed = steps(self.fences), set[Step](), self.closed
        if fences and (footpaths := steps(self.footpaths)):
            cut, closed = self._crossing(footpaths, fences, nodes), closed | self._fenced(footpaths, fences)
        index, positions = {node: number for number, node in enumerate(nodes)}, list(nodes.values())

        def end(node: int) -> int:
            """A way leads up to a barrier from each side, and the sides do not meet."""
            if node not in closed:
                return index[node]
            positions.append(nodes[node])
            return len(positions) - 1

        edges = [(end(step[0]), end(step[1])) for step in steps(self.walkable) if step not in cut]
        return connected_paths(
            np.array(positions).reshape(-1, 2)[:, ::-1], np.array(edges, dtype=np.int64).reshape(-1, 2)
        )

    def _fenced(self, footpaths: list[Step], fences: list[Step]) -> set[int]:
        """Nodes at which a footpath meets a fence, and neither passes its end nor runs along it."""
        sides = Counter(node for step in fences for node in step)
        along = {node for step in footpaths if step[0] in sides and step[1] in sides for node in step}
        return {node for step in footpaths for node in step if sides[node] > 1} - along - self.openings

    def _crossing(
        self, footpaths: list[Step], fences: list[Step], nodes: Mapping[int, Position]
    ) -> set[Step]:
        """Steps that cross a fence between nodes, away from any gate."""
        walks, walls = (
            shapely.linestrings([(nodes[a], nodes[b]) for a, b in each]) for each in (footpaths, fences)
        )
        walk, wall = shapely.STRtree(walls).query(walks, predicate="crosses")
        gates = shapely.STRtree([shapely.Point(nodes[node]) for node in self.openings if node in nodes])
        crossings = shapely.intersection(walks[walk], walls[wall])
        at_gates = gates.query(crossings, predicate="dwithin", distance=BESIDE_AN_OPENING)[0]
        return {footpaths[each] for each in np.delete(walk, at_gates)}
