"""The network of ways that people may walk on."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from allocation.planning.inputs.campus import Floats, Ints, great_circle


@dataclass(frozen=True, eq=False)
class Paths:
    """Connected, and walkable both ways."""

    nodes: Floats  # latitude, longitude
    edges: Ints  # pairs of nodes

    @property
    def lengths(self) -> Floats:
        return great_circle(self.nodes[self.edges[:, 0]], self.nodes[self.edges[:, 1]])

    def lines(self, most_edges: int = 40_000) -> list[list[list[float]]]:
        """For drawing: runs of [latitude, longitude]. Of a very large network, the part nearest its middle."""
        from_middle = great_circle(self.nodes[self.edges[:, 0]], np.median(self.nodes, axis=0))
        edges = self.edges[np.argsort(from_middle)[:most_edges]]
        merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(self.nodes[edges].round(6))))
        return [shapely.get_coordinates(line).tolist() for line in shapely.get_parts(merged)]


def connected_paths(nodes: Floats, edges: Ints) -> Paths | None:
    """The longest connected part. A place joined to a stranded fragment could reach nothing."""
    edges = np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)
    if not len(edges):
        return None
    graph = coo_array((np.ones(len(edges)), tuple(edges.T)), (len(nodes), len(nodes)))
    part = connected_components(graph, directed=False)[1][edges[:, 0]]
    edges = edges[part == np.bincount(part, Paths(nodes, edges).lengths).argmax()]
    used, renumbered = np.unique(edges, return_inverse=True)
    return Paths(nodes[used], renumbered.reshape(-1, 2))
