"""Merges paths that overlap, as a feed's shapes do, into one map of streets."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from math import dist

import networkx as nx
import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ...model.arrays import Floats
from ...model.polylines import distances_along, points_at
from ...reading.roads.oneway import Flow

# Shapes that pass this close are on one street. Each gets a vertex at least every step.
_SAME_STREET_M, _STEP_M = 10.0, 8.0
# Two points of a shape that fall on one street are joined along it, if this few steps apart.
_MOST_STEPS_SKIPPED = 4
_SIMPLIFIED_M = 0.5


class StreetMap:
    """A directed graph that grows a shape at a time (incremental map construction).

    A shape's points fall on the vertices of earlier shapes wherever those are near. So streets
    that several routes share become one, and shapes that cross have a junction.
    """

    def __init__(self) -> None:
        self.xy: list[tuple[float, float]] = []
        self._cells: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        self._neighbours: list[list[int]] = []
        self._driven: set[tuple[int, int]] = set()
        self._straight: set[frozenset[int]] = set()

    def add_shape(self, path: Floats) -> tuple[int, int]:
        """The vertices at which it begins and ends."""
        along = distances_along(path)
        steps = np.linspace(0, along[-1], 2 + int(along[-1] / _STEP_M))
        points = points_at(path, steps).tolist()
        # All are looked up first, or each would fall on the one before it.
        known = [self._nearest(point) for point in points]
        vertices = [self._new(x) if k is None else k for x, k in zip(points, known, strict=True)]
        for one, other in pairwise(vertices):
            self.join(one, other)
        return vertices[0], vertices[-1]

    def add_straight(self, start: Floats, end: Floats) -> tuple[int, int]:
        """A line that meets others only at its ends, since it follows no real street."""
        one, other = self._at(start.tolist()), self._at(end.tolist())
        if one != other:
            self._add_arc(one, other, straight=other not in self._neighbours[one])
        return one, other

    def add_link(self, vertex: int, point: Floats) -> int:
        """A straight two-way line from a vertex to a point, and the vertex there."""
        end = self._at(point.tolist())
        if end != vertex:
            self._add_arc(vertex, end, straight=True)
            self._add_arc(end, vertex)
        return end

    def join(self, one: int, other: int) -> None:
        """Let a bus drive from one vertex to another close by."""
        for start, end in pairwise(self._short_way(one, other) or (one, other)):
            self._add_arc(start, end)

    def connect_parts(self) -> None:
        """Link the parts that do not meet, each to the nearest vertex of the rest."""
        graph = nx.Graph(self._driven)
        graph.add_nodes_from(range(len(self.xy)))
        parts, xy = sorted(map(sorted, nx.connected_components(graph)), key=len), np.array(self.xy)
        joined = parts.pop()
        while parts:
            tree = cKDTree(xy[joined])
            gaps = [tree.query(xy[part]) for part in parts]
            index = min(range(len(parts)), key=lambda k: gaps[k][0].min())
            part, (metres, nearest) = parts.pop(index), gaps[index]
            self.add_link(joined[nearest[metres.argmin()]], xy[part[metres.argmin()]])
            joined += part

    def lines(self) -> Iterator[tuple[Floats, Flow, bool]]:
        """Each stretch between junctions, with its flow and whether it is a straight stand-in.

        Shapes leave out how a bus turns round. Where that would leave it no way back, the street
        is taken to be two-way.
        """
        parts = nx.strongly_connected_components(nx.DiGraph(self._driven))
        part = {vertex: number for number, own in enumerate(parts) for vertex in own}
        driven = self._driven | {(b, a) for a, b in self._driven if part[a] != part[b]}

        def kind(step: tuple[int, int]) -> tuple[Flow, bool]:
            return Flow((step in driven, step[::-1] in driven)), frozenset(step) in self._straight

        for chain in self._chains():
            for (flow, straight), group in groupby(pairwise(chain), kind):
                steps = list(group)
                line = LineString([self.xy[k] for k in (steps[0][0], *(b for _, b in steps))])
                yield np.array(line.simplify(_SIMPLIFIED_M).coords), flow, straight

    def _chains(self) -> Iterator[list[int]]:
        """The vertices from each junction or dead end to the next, and then round any ring."""
        done: set[frozenset[int]] = set()
        for start in sorted(range(len(self.xy)), key=lambda k: len(self._neighbours[k]) == 2):
            for second in self._neighbours[start]:
                if frozenset((start, second)) not in done:
                    chain = [start, second]
                    while chain[-1] != start and len(onward := self._neighbours[chain[-1]]) == 2:
                        chain.append(onward[onward[0] == chain[-2]])
                    done.update(map(frozenset, pairwise(chain)))
                    yield chain

    def _add_arc(self, start: int, end: int, straight: bool = False) -> None:
        if end not in self._neighbours[start]:
            self._neighbours[start].append(end)
            self._neighbours[end].append(start)
        self._driven.add((start, end))
        if straight:
            self._straight.add(frozenset((start, end)))

    def _short_way(self, start: int, end: int) -> list[int] | None:
        """A breadth-first search of a few steps, none of them straight lines between stops."""
        ways, seen = [[start]], {start}
        for way in ways:
            if way[-1] == end:
                return way
            for onward in self._neighbours[way[-1]] if len(way) <= _MOST_STEPS_SKIPPED else ():
                if onward not in seen and frozenset((way[-1], onward)) not in self._straight:
                    seen.add(onward)
                    ways.append([*way, onward])
        return None

    def _at(self, point: list[float]) -> int:
        vertex = self._nearest(point)
        return self._new(point) if vertex is None else vertex

    def _nearest(self, point: list[float]) -> int | None:
        east, north = _cell(point)
        cells = ((east + a, north + b) for a in (-1, 0, 1) for b in (-1, 0, 1))
        near = ((dist(self.xy[k], point), k) for cell in cells for k in self._cells.get(cell, ()))
        metres, vertex = min(near, default=(np.inf, 0))
        return vertex if metres <= _SAME_STREET_M else None

    def _new(self, point: list[float]) -> int:
        self._cells[_cell(point)].append(len(self.xy))
        self.xy.append((point[0], point[1]))
        self._neighbours.append([])
        return len(self.xy) - 1


def _cell(point: list[float]) -> tuple[int, int]:
    return int(point[0] // _SAME_STREET_M), int(point[1] // _SAME_STREET_M)
