"""Distances on foot, which tell stops that face each other from stops that a river parts."""

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from ..model.arrays import Floats, Ints
from ..model.router import Walks
from .segments import Segments, sparse_graph

_MOTORWAY_FACTOR = 4.0
_ACROSS_THE_ROAD_M = 60.0
_PLAINLY_PARTED = 2.5
_UNMAPPED_PATHS_M = 300.0
_CELLS_AT_ONCE = 2_000_000


class Ground:
    """Every road and path, in either direction. Motorways count as much longer than they are."""

    def __init__(self, segments: Segments) -> None:
        metres = segments.metres * _MOTORWAY_FACTOR ** segments.facts["motorway"]
        start, end = np.r_[segments.tail, segments.head], np.r_[segments.head, segments.tail]
        self._graph = sparse_graph(start, end, np.r_[metres, metres], len(segments.xy))
        self._xy = segments.xy

    def metres(self, origins: Ints, destinations: Ints, limit_m: float) -> Floats:
        """The way on foot between pairs of vertices; infinite beyond the limit."""
        metres = np.empty(len(origins))
        tiles = np.floor(self._xy[origins] / max(limit_m, 1000))
        tile = np.unique(tiles @ [1, 1e6], return_inverse=True)[1]
        for number in range(tile.max(initial=-1) + 1):
            pairs = np.flatnonzero(tile == number)
            metres[pairs] = self._metres_in_tile(origins[pairs], destinations[pairs], limit_m)
        return metres

    def walks(self, points: Floats, vertices: Ints, limit_m: float) -> Walks:
        """Straight walks between points, bar those that are far longer by the ways there are."""
        one, other = cKDTree(points).query_pairs(limit_m, output_type="ndarray").T
        straight = np.hypot(*(points[one] - points[other]).T)
        longest = straight * _PLAINLY_PARTED + _UNMAPPED_PATHS_M
        by_road = self.metres(vertices[one], vertices[other], longest.max(initial=0))
        kept = ((by_road <= longest) | (straight <= _ACROSS_THE_ROAD_M)) & (limit_m > 0)
        one, other, straight = one[kept], other[kept], straight[kept]
        origins, destinations = np.r_[one, other], np.r_[other, one]
        order = np.lexsort((destinations, origins))
        return Walks(origins[order], destinations[order], np.r_[straight, straight][order])

    def _metres_in_tile(self, origins: Ints, destinations: Ints, limit_m: float) -> Floats:
        """Searching only the ways round about keeps the time in step with the number of stops."""
        low, high = self._xy[origins].min(0) - limit_m, self._xy[origins].max(0) + limit_m
        inside = ((self._xy >= low) & (self._xy <= high)).all(1)
        inside[destinations] = True
        graph, number = self._graph[inside][:, inside], np.cumsum(inside) - 1
        sources, row = np.unique(number[origins], return_inverse=True)
        metres, step = np.empty(len(origins)), max(_CELLS_AT_ONCE // graph.shape[0], 1)
        for first in range(0, len(sources), step):
            found = dijkstra(graph, indices=sources[first : first + step], limit=limit_m)
            these = (row >= first) & (row < first + step)
            metres[these] = found[row[these] - first, number[destinations[these]]]
        return metres
