"""Finds the legs: the best drives from one berth to the next, with no berth in between."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model.arrays import Bools, Floats, Ints
from ..model.feedback import Feedback
from .local_search import local_searches
from .road_graph import RoadGraph
from .segments import least_of_each, ranks

# Costs are whole numbers less this much for each berth passed, so a cost tells how many were.
_MARK = 2.0**-14
_STEPS_A_METRE = 10
_PASSING_BONUS = 30
_FIRST_REACH_M = 2000.0
_WIDENING = 1.7
_NEAREST_BERTHS = 50
_LANDMARKS = 24

_DOUBLING_GAP_M = 45.0
_DOUBLING_WITHIN_M = 700.0
_DOUBLING_EDGES = 14
_OPPOSITE = np.cos(np.radians(150))
_CORNER = np.cos(np.radians(45))

# Some legs: the cost of each, their edges one after another, and the count in each.
_Found: TypeAlias = tuple[Floats, Ints, Ints]


class Legs(NamedTuple):
    """Leg i drives `edges[first[i]:first[i + 1]]`: from the end of a berth's edge, which comes
    first, to the end of the next berth's.
    """

    cost: Floats
    edges: Ints
    first: Ints

    def total(self, values: Floats | Bools) -> Floats:
        """The sum over each leg of a value given for each entry of `edges`, bar its first."""
        return np.add.reduceat(values * 1.0, self.first[:-1]) - values[self.first[:-1]]


def find_legs(graph: RoadGraph, turns: csr_matrix, berths: Ints, feedback: Feedback) -> Legs:
    """The legs between the berths on these edges.

    Searching the whole town from every berth would take minutes, so each looks only as far as its
    nearest fifty. Whole searches from and to a few berths add the long legs, as along a motorway,
    and make sure that every berth can be reached from every other.
    """
    is_berth = np.zeros(turns.shape[0], dtype=bool)
    is_berth[berths] = True
    turns = _marked(graph, turns, is_berth)
    found = []
    for piece in chain(_near_legs(graph, turns, is_berth), _long_legs(graph, turns, is_berth)):
        feedback.check()
        found.append(piece)
    cost, edges, counts = map(np.concatenate, zip(*found, strict=True))
    first = np.cumsum(counts) - counts
    kept = least_of_each(edges[first] * np.int64(len(is_berth)) + edges[first + counts - 1], cost)
    counts = counts[kept]
    edges = edges[np.repeat(first[kept], counts) + ranks(counts)]
    return Legs(cost[kept] / _STEPS_A_METRE, edges, np.r_[0, np.cumsum(counts)])


def reversals(graph: RoadGraph, legs: Legs) -> Bools:
    """Which entries of `legs.edges` begin by turning on the spot."""
    return np.r_[False, graph.reverse[legs.edges[:-1]] == legs.edges[1:]]


def doubles_back(graph: RoadGraph, legs: Legs, feedback: Feedback) -> Bools:
    """Which legs come back beside themselves: round a roundabout, a gap or a tight block.

    A hairpin bend does not count, since it takes no turning.
    """
    edges = legs.edges
    feedback.check()
    leg = np.repeat(np.arange(len(legs.cost), dtype=np.int32), np.diff(legs.first))
    bend = (graph.arriving[edges[:-1]] * graph.leaving[edges[1:]]).sum(1) < _CORNER
    turning = (bend & (graph.arms[graph.end[edges[:-1]]] > 2)) | graph.roundabout[edges[1:]]
    turnings, along = np.r_[0, np.cumsum(turning)], np.cumsum(graph.metres[edges])
    found = np.zeros(len(legs.cost), dtype=bool)
    going = np.arange(len(edges))
    for step in range(1, _DOUBLING_EDGES + 1):
        feedback.check()
        going = going[going + step < len(edges)]
        near = along[going + step - 1] - along[going] <= _DOUBLING_WITHIN_M
        going = going[near & (leg[going + step] == leg[going])]
        turned = going[turnings[going + step] > turnings[going]]
        out, back = edges[turned], edges[turned + step]
        opposite = (graph.arriving[out] * graph.leaving[back]).sum(1) < _OPPOSITE
        gap = graph.xy[graph.end[out[opposite]]] - graph.xy[graph.start[back[opposite]]]
        found[leg[turned[opposite][np.hypot(*gap.T) <= _DOUBLING_GAP_M]]] = True
    return found


def _marked(graph: RoadGraph, turns: csr_matrix, is_berth: Bools) -> csr_matrix:
    """Whole costs. Of equal drives, the one past more berths wins, and the same one each way."""
    marked = turns.copy()
    origin, onward = np.repeat(np.arange(len(is_berth)), np.diff(turns.indptr)), turns.indices
    tie_break = (graph.start[onward] + 1) * (graph.end[onward] + 1) % 1009 % 5
    whole = np.round(turns.data * _STEPS_A_METRE) + tie_break - _PASSING_BONUS * is_berth[onward]
    marked.data = np.maximum(whole, 1) - _MARK * is_berth[origin]
    return marked


def _near_legs(graph: RoadGraph, turns: csr_matrix, is_berth: Bools) -> Iterator[_Found]:
    waiting, xy = np.flatnonzero(is_berth), graph.xy[graph.end]
    enough, reach = min(_NEAREST_BERTHS, is_berth[: graph.driven_edges].sum()), _FIRST_REACH_M
    while len(waiting):
        unfinished = []
        for search in local_searches(turns, xy, waiting, reach, reach * _STEPS_A_METRE):
            local_berth = is_berth[search.nodes]
            berths = np.flatnonzero(local_berth)
            costs = search.costs[:, berths]
            reached = np.isfinite(costs)
            done = reached[:, search.nodes[berths] < graph.driven_edges].sum(1) >= enough
            unfinished.append(search.sources[~done])
            row, end = np.nonzero((np.ceil(costs) == costs + _MARK) & reached & done[:, None])
            edges, counts = _paths(search.before, row, berths[end], local_berth)
            yield costs[row, end], search.nodes[edges].astype(np.int32), counts
        waiting, reach = np.concatenate(unfinished), reach * _WIDENING


def _long_legs(graph: RoadGraph, turns: csr_matrix, is_berth: Bools) -> Iterator[_Found]:
    berths = np.flatnonzero(is_berth)
    landmarks = berths[_spread_out(graph.xy[graph.end[berths]])]
    for onward, arcs in ((True, turns), (False, turns.T.tocsr())):
        for landmark in landmarks:
            costs, before = dijkstra(arcs, indices=[landmark], return_predecessors=True)
            row, end = np.nonzero(before[:, berths] >= 0)
            edges, counts = _paths(before, row, berths[end], is_berth)
            cost = costs[row, berths[end]] - costs[row, edges[np.cumsum(counts) - counts]]
            yield (cost, edges, counts) if onward else (cost[::-1], edges[::-1], counts[::-1])


def _spread_out(points: Floats) -> list[int]:
    """Some of the points, each as far as can be from those before it."""
    chosen, distance = [0], np.full(len(points), np.inf)
    for _ in range(min(_LANDMARKS, len(points)) - 1):
        distance = np.minimum(distance, np.hypot(*(points - points[chosen[-1]]).T))
        chosen.append(int(distance.argmax()))
    return chosen


def _paths(before: Ints, row: Ints, end: Ints, is_berth: Bools) -> tuple[Ints, Ints]:
    """The edges to each end from the berth before it, path after path, and the count in each."""
    going, edge = np.arange(len(end)), before[row, end]
    paths, edges = [going], [end.astype(np.int32)]
    while len(going):
        paths.append(going)
        edges.append(edge)
        going, edge = going[~is_berth[edge]], edge[~is_berth[edge]]
        edge = before[row[going], edge]
    path = np.concatenate(paths[::-1])
    return np.concatenate(edges[::-1])[path.argsort(kind="stable")], np.bincount(path)
