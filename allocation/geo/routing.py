"""The shortest walks between places, along paths."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from allocation.geo.paths import Paths
from allocation.planning.inputs.campus import Building, Campus, Floats, Ints, Lot, Point, Routes, great_circle

LONGEST_LINK = 500  # metres; a place farther than this from every path lies outside the extract
SOURCES_AT_ONCE = 32  # each needs a distance for every node


class Joins(NamedTuple):
    """Where places meet the network: at the nearest point of the nearest edge."""

    edge: Ints
    along: Floats  # metres from the edge's first node
    link: Floats  # metres from the place; NaN if it is too far


def with_routes(campus: Campus, paths: Paths) -> Campus:
    """The campus with a route between every located building and lot. Routes that it has are kept."""
    starts, ends = _locations(campus.buildings), _locations(campus.lots)
    known = campus.routes or Routes((), (), np.empty((0, 0)))
    metres = known.between(starts, ends)
    new_starts = [row for row, point in enumerate(starts) if point not in known.start_index]
    new_ends = [column for column, point in enumerate(ends) if point not in known.end_index]
    if starts and ends and (new_starts or new_ends):
        router = Router(paths)
        metres[new_starts] = router.walks([starts[row] for row in new_starts], ends)
        if len(new_starts) < len(starts):
            metres[:, new_ends] = router.walks(starts, [ends[column] for column in new_ends])
    return replace(campus, routes=Routes(starts, ends, metres))


class Router:
    def __init__(self, paths: Paths) -> None:
        self.paths, self.lengths = paths, paths.lengths
        # Degrees of longitude shrink towards the poles; over one campus a constant factor is close enough.
        self.scale = np.array([1, np.cos(np.radians(paths.nodes[:, 0].mean()))])
        self.segments = shapely.linestrings(paths.nodes[paths.edges] * self.scale)
        self.tree = shapely.STRtree(self.segments)

    def walks(self, starts: Sequence[Point], ends: Sequence[Point]) -> Floats:
        """Metres, links to the network included; NaN where there is no route."""
        if not starts or not ends:
            return np.empty((len(starts), len(ends)))
        if len(starts) > len(ends):
            return self.walks(ends, starts).T
        source, target = self._join(starts), self._join(ends)
        graph, first, second = self._graph_with(source), *self.paths.edges[target.edge].T
        rows = []
        for offset in range(0, len(starts), SOURCES_AT_ONCE):
            sources = len(self.paths.nodes) + np.arange(offset, min(offset + SOURCES_AT_ONCE, len(starts)))
            reached = dijkstra(graph, indices=sources)
            rest = self.lengths[target.edge] - target.along
            rows.append(np.minimum(reached[:, first] + target.along, reached[:, second] + rest))
        on_one_edge = source.edge[:, None] == target.edge
        between = np.where(on_one_edge, np.abs(source.along[:, None] - target.along), np.vstack(rows))
        # To the centimetre, so that the direction in which a walk was worked out cannot show.
        return (source.link[:, None] + between + target.link).round(2)

    def _join(self, places: Sequence[Point]) -> Joins:
        located = np.array(places)
        points = shapely.points(located * self.scale)
        edge = self.tree.query_nearest(points, all_matches=False)[1]
        share = np.nan_to_num(shapely.line_locate_point(self.segments[edge], points, normalized=True))
        first, second = self.paths.nodes[self.paths.edges[edge].T]
        link = great_circle(located, first + share[:, None] * (second - first))
        return Joins(edge, share * self.lengths[edge], np.where(link <= LONGEST_LINK, link, np.nan))

    def _graph_with(self, joins: Joins) -> csr_array:
        """The paths both ways, and a new node for each join that leads to both ends of its edge."""
        nodes, (first, second) = len(self.paths.nodes), self.paths.edges.T
        new = nodes + np.arange(len(joins.edge))
        tails = np.concatenate([first, second, new, new])
        heads = np.concatenate([second, first, first[joins.edge], second[joins.edge]])
        metres = np.concatenate(
            [self.lengths, self.lengths, joins.along, self.lengths[joins.edge] - joins.along]
        )
        return csr_array((np.maximum(metres, 1e-9), (tails, heads)), (nodes + len(new), nodes + len(new)))


def _locations(places: Iterable[Lot | Building]) -> tuple[Point, ...]:
    return tuple(sorted({place.location for place in places if place.location}))
