"""Short searches in a large graph, at a cost that does not grow with the size of the town."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...model.arrays import Floats, Ints
from ...model.memo import memoised

_CELLS_AT_ONCE = 150_000
_LEAST_TILE_M = 1000.0
# What is searched beyond the least tile. Larger tiles have margins in step.
_MARGIN_M = 2200.0
_PARTS_KEPT = 600


class Search(NamedTuple):
    """A row of costs and predecessors for each of `sources`, over only the nodes in `nodes`.

    Columns and predecessors are positions in `nodes`, which is sorted.
    """

    sources: Ints
    nodes: Ints
    costs: Floats
    before: Ints


def bounded_searches(
    graph: csr_matrix, xy: Floats, sources: Ints, reach_m: float, limit: float
) -> Iterator[Search]:
    """Shortest paths of at most `limit` that stay within reach of each source, a few at a time."""
    tiles = np.floor(xy[sources] / max(reach_m, _LEAST_TILE_M)) @ [1, 1e6]
    east, north = np.ascontiguousarray(xy.T)
    for tile in np.unique(tiles):
        together = sources[tiles == tile]
        low, high = xy[together].min(0) - reach_m, xy[together].max(0) + reach_m
        nodes = np.flatnonzero(
            (east >= low[0]) & (east <= high[0]) & (north >= low[1]) & (north <= high[1])
        )
        part, step = graph[nodes][:, nodes], max(_CELLS_AT_ONCE // len(nodes), 1)
        for first in range(0, len(together), step):
            batch = together[first : first + step]
            found = dijkstra(
                part, indices=nodes.searchsorted(batch), limit=limit, return_predecessors=True
            )
            yield Search(batch, nodes, *found)


class NearbySearches:
    """For searches that come one at a time: each runs on a part of the graph, which is kept.

    No arc may cost less than `least_cost_a_metre` of the straight line between its nodes.
    """

    def __init__(self, graph: csr_matrix, xy: Floats, least_cost_a_metre: float) -> None:
        self._graph, self._xy, self._least = graph, xy, least_cost_a_metre
        self._east, self._north = np.ascontiguousarray(xy.T)
        self._across_m = float(np.ptp(xy, axis=0).max())
        self._part = memoised(self._make_part, _PARTS_KEPT)

    def search(self, sources: Ints, limit: float) -> Search:
        """Every shortest path of at most `limit` from sources that lie close together."""
        places = self._xy[sources]
        reach_m = limit / self._least + float(np.abs(places - places[0]).max()) + 1
        if reach_m < self._across_m / 4:
            tile_m = _LEAST_TILE_M * 2 ** max(math.ceil(math.log2(reach_m / _MARGIN_M)), 0)
            nodes, part = self._part(tile_m, *np.floor(places[0] / tile_m).tolist())
        else:
            nodes, part = np.arange(len(self._xy)), self._graph
        starts = nodes.searchsorted(sources)
        found = dijkstra(part, indices=starts, limit=limit, return_predecessors=True)
        return Search(sources, nodes, *found)

    def _make_part(self, tile_m: float, column: float, row: float) -> tuple[Ints, csr_matrix]:
        """A tile with its margin."""
        half = 0.5 + _MARGIN_M / _LEAST_TILE_M
        east, north = self._east / tile_m - (column + 0.5), self._north / tile_m - (row + 0.5)
        nodes = np.flatnonzero((np.abs(east) <= half) & (np.abs(north) <= half))
        return nodes, self._graph[nodes][:, nodes]
