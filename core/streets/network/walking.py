"""Distances on foot, which show whether stops that look close are parted by a river or the like."""

import numpy as np
from scipy.spatial import cKDTree

from ...model.arrays import Floats, Ints
from ...model.feedback import Feedback
from ...model.router import Walks
from .bounded_search import bounded_searches
from .segments import Segments, sparse_graph

_MOTORWAY_FACTOR = 4.0
_ACROSS_THE_ROAD_M = 60.0
# A walk is dropped if the mapped way is over this many times the straight line, plus an allowance
# for short cuts that the map lacks.
_MOST_CIRCUITY = 2.5
_UNMAPPED_PATHS_M = 300.0


class WalkingNetwork:
    """Every road and path, in either direction. Motorways count as much longer than they are."""

    def __init__(self, segments: Segments) -> None:
        metres = segments.metres * _MOTORWAY_FACTOR ** segments.attributes["motorway"]
        start, end = np.r_[segments.tail, segments.head], np.r_[segments.head, segments.tail]
        self._graph = sparse_graph(start, end, np.r_[metres, metres], len(segments.xy))
        self._xy = segments.xy

    def metres(
        self, origins: Ints, destinations: Ints, limit_m: float, feedback: Feedback
    ) -> Floats:
        """The way on foot between pairs of vertices; infinite beyond the limit."""
        metres = np.full(len(origins), np.inf)
        sources = np.unique(origins)
        for batch, nodes, costs, _ in bounded_searches(
            self._graph, self._xy, sources, limit_m, limit_m
        ):
            feedback.check()
            pairs = np.flatnonzero(np.isin(origins, batch))
            pairs = pairs[np.isin(destinations[pairs], nodes)]
            row, column = (
                batch.searchsorted(origins[pairs]),
                nodes.searchsorted(destinations[pairs]),
            )
            metres[pairs] = costs[row, column]
        return metres

    def walks(self, points: Floats, vertices: Ints, limit_m: float, feedback: Feedback) -> Walks:
        """Straight walks between points, bar those that are far longer by the ways there are."""
        one, other = cKDTree(points).query_pairs(limit_m, output_type="ndarray").T
        straight = np.hypot(*(points[one] - points[other]).T)
        longest = straight * _MOST_CIRCUITY + _UNMAPPED_PATHS_M
        by_road = self.metres(vertices[one], vertices[other], longest.max(initial=0), feedback)
        kept = ((by_road <= longest) | (straight <= _ACROSS_THE_ROAD_M)) & (limit_m > 0)
        one, other, straight = one[kept], other[kept], straight[kept]
        origins, destinations = np.r_[one, other], np.r_[other, one]
        order = np.lexsort((destinations, origins))
        return Walks(origins[order], destinations[order], np.r_[straight, straight][order])


class StraightWalks(WalkingNetwork):
    """For a map that lacks most streets, and so says nothing about what parts two stops."""

    def metres(
        self, origins: Ints, destinations: Ints, limit_m: float, feedback: Feedback
    ) -> Floats:
        return np.hypot(*(self._xy[origins] - self._xy[destinations]).T)
