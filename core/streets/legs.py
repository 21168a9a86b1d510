"""Finds the legs: the best drives from one berth to the next, with no berth in between."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model.arrays import Bools, Floats, Ints
from ..model.feedback import Feedback
from .road_graph import RoadGraph

# Costs are whole numbers less this much for each berth passed, so a cost tells how many were.
_MARK = 2.0**-14
_STEPS_A_METRE = 10
_PASSING_BONUS = 30
_REACHES_M = (2500.0, 6000.0, 15_000.0, np.inf)
_CELLS_AT_ONCE = 400_000

_DOUBLING_GAP_M = 45.0
_DOUBLING_WITHIN_M = 700.0
_DOUBLING_EDGES = 14
_OPPOSITE = np.cos(np.radians(150))
_CORNER = np.cos(np.radians(45))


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
    """Every leg between the berths on these edges. Each best drive is a chain of them."""
    is_berth = np.zeros(turns.shape[0], dtype=bool)
    is_berth[berths] = True
    turns = _marked(graph, turns, is_berth)
    longest_turn = np.maximum.reduceat(turns.data, turns.indptr[:-1])
    found: list[tuple[Floats, Ints, Ints]] = []
    waiting = np.flatnonzero(is_berth)
    for reach_m in _REACHES_M:
        limit, unfinished = reach_m * _STEPS_A_METRE, [waiting[:0]]
        for sources in _batches(waiting, max(_CELLS_AT_ONCE // len(is_berth), 1)):
            feedback.check()
            costs, before = dijkstra(turns, indices=sources, limit=limit, return_predecessors=True)
            row, edge = np.nonzero(costs < np.inf)
            cost = costs[row, edge]
            direct = np.ceil(cost) - cost == _MARK
            at_berth = is_berth[edge]
            goes_on = (direct & ~at_berth) | (cost == 0)
            still_open = np.unique(row[goes_on & (cost + longest_turn[edge] > limit)])
            unfinished.append(sources[still_open])
            ends = direct & at_berth & ~np.isin(row, still_open)
            found.append((cost[ends], *_paths(before, row[ends], edge[ends])))
        waiting = np.concatenate(unfinished)
    cost, edges, counts = map(np.concatenate, zip(*found, strict=True))
    return Legs(cost / _STEPS_A_METRE, edges, np.r_[0, np.cumsum(counts)])


def reversals(graph: RoadGraph, legs: Legs) -> Bools:
    """Which entries of `legs.edges` begin by turning on the spot."""
    return np.r_[False, graph.reverse[legs.edges[:-1]] == legs.edges[1:]]


def doubles_back(graph: RoadGraph, legs: Legs, feedback: Feedback) -> Bools:
    """Which legs come back beside themselves: round a roundabout, a gap or a tight block.

    A hairpin bend does not count, since it takes no turning.
    """
    edges = legs.edges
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


def _batches(items: Ints, size: int) -> Iterator[Ints]:
    return (items[first : first + size] for first in range(0, len(items), size))


def _paths(before: Ints, row: Ints, edge: Ints) -> tuple[Ints, Ints]:
    """The edges of the paths to these ends, one path after another, and the count in each."""
    steps = [edge.astype(np.int32)]
    while (steps[-1] >= 0).any():
        steps.append(np.where(steps[-1] >= 0, before[row, np.maximum(steps[-1], 0)], -1))
    table = np.array(steps[::-1]).T
    return table[table >= 0], (table >= 0).sum(1)
