"""The best drives between approaches, and the runs that they make."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.hop_shapes import Shapes
from ...model.line import Run
from ...model.memo import memoised
from ..network.road_graph import RoadGraph, UTurnCosts
from ..network.segments import sparse_graph
from ..stops.approaches import Approach
from .connections import Connections, doubles_back, find_connections, reversals

_U_TURNS = UTurnCosts(dead_end=600, junction=4000, stop=4000)
# Just enough that a run does not turn round merely to start from the nearer of two facing stops.
_AT_ANY_STOP = _U_TURNS._replace(stop=110)
_DOUBLING_BACK_COST = 900.0
_NEXT_STOPS = 4
# Enough for every row of the largest town allowed; a smaller cache has to search again and again.
_CACHE_BYTES = 900_000_000


class Drives:
    """A graph of approaches, joined by connections. A path is a list of approaches along it."""

    def __init__(
        self,
        graph: RoadGraph,
        approaches: Sequence[Approach],
        turn_at_stops: bool,
        feedback: Feedback,
    ) -> None:
        self.graph, self.approaches = graph, approaches
        self.station = [approach.station for approach in approaches]
        self.of_station: list[list[int]] = [[] for _ in range(max(self.station) + 1)]
        on_edge: dict[int, list[int]] = {}
        for number, approach in enumerate(approaches):
            self.of_station[approach.station].append(number)
            on_edge.setdefault(approach.edge, []).append(number)
        turns = graph.turns(_AT_ANY_STOP if turn_at_stops else _U_TURNS)
        connections = find_connections(graph, turns, np.array(list(on_edge)), feedback)
        self._connections = connections = _with_standstill(connections)
        self._km = (connections.total(graph.metres[connections.edges]) / 1000).tolist()

        reversed_at = reversals(graph, connections)
        on_the_spot = connections.total(reversed_at).astype(np.int64)
        self.starts_reversed = [*reversed_at[connections.first[:-2] + 1].tolist(), False]
        doubling = (
            doubles_back(graph, connections, feedback) & (on_the_spot == 0) & (not turn_at_stops)
        )
        self.reversals, self.doublings = on_the_spot.tolist(), doubling.tolist()
        feedback.check()
        self.connection = _connections_between(on_edge, connections, feedback)
        start = np.repeat(np.arange(len(approaches)), [len(onward) for onward in self.connection])
        end = np.array([approach for onward in self.connection for approach in onward])
        connection_of = np.array(
            [connection for onward in self.connection for connection in onward.values()]
        )
        feedback.check()
        cost = connections.cost + _DOUBLING_BACK_COST * doubling
        self.costs = sparse_graph(start, end, cost[connection_of], len(approaches))
        self._rows = memoised(self._row, _CACHE_BYTES // (6 * len(approaches)))
        self.junctions = memoised(self._junctions, 100_000)

    def costs_from(self, approach: int) -> Any:
        return self._rows(approach)[0]

    def path(self, origin: int, destination: int) -> list[int]:
        return path_to(self._rows(origin)[1], destination)

    def path_through(self, approaches: Sequence[int]) -> tuple[list[int], list[int]]:
        """The path through these approaches, and their positions in it."""
        path, marks = [approaches[0]], [0]
        for origin, destination in pairwise(approaches):
            path += self.path(origin, destination)[1:]
            marks.append(len(path) - 1)
        return path, marks

    def connections(self, path: Sequence[int]) -> list[int]:
        connection = self.connection
        return [connection[a][b] for a, b in pairwise(path)]

    def next_stops(self) -> Iterator[tuple[int, int]]:
        """Each approach with its cheapest few next ones that need no turning back."""
        ends, costs, firsts = (
            x.tolist() for x in (self.costs.indices, self.costs.data, self.costs.indptr)
        )
        for approach, (first, last) in enumerate(pairwise(firsts)):
            onward = (
                (approach, end)
                for _, end in sorted(zip(costs[first:last], ends[first:last], strict=True))
                if self.station[end] != self.station[approach]
                and not self.reversals[connection := self.connection[approach][end]]
                and not self.doublings[connection]
            )
            yield from islice(onward, _NEXT_STOPS)

    def km(self, path: Sequence[int]) -> float:
        return sum(map(self._km.__getitem__, self.connections(path)))

    def shape(self, path: Sequence[int]) -> Floats:
        edges, first = self._connections.edges, self._connections.first
        driven = [
            edges[first[connection] + 1 : first[connection + 1]]
            for connection in self.connections(path)
        ]
        origin = self.graph.end[self.approaches[path[0]].edge]
        return self.graph.shape(
            origin, (edge for connection in driven for edge in connection.tolist())
        )

    def run(self, path: Sequence[int], calls: Sequence[int], u_turns: int) -> Run:
        """The run along a path, with calls at these positions in it, the ends among them."""
        km = list(map(self._km.__getitem__, self.connections(path)))
        called = [self.approaches[path[call]] for call in calls]
        return Run(
            tuple([approach.station for approach in called]),
            tuple(km if len(calls) == len(path) else [sum(km[a:b]) for a, b in pairwise(calls)]),
            tuple([approach.stop_id for approach in called]),
            Shapes(len(calls) - 1, lambda hop: self.shape(path[calls[hop] : calls[hop + 1] + 1])),
            u_turns,
        )

    def _row(self, approach: int) -> tuple[Any, Any]:
        """The cost of the best drive to every approach, and the approach before each."""
        cost, before = dijkstra(self.costs, indices=approach, return_predecessors=True)
        return cost.astype(np.float32).data, before.astype(
            np.min_scalar_type(-max(len(cost), 10_000))
        ).data

    def _junctions(self, connection: int) -> tuple[int, ...]:
        """The vertices that a connection passes after its start, each once."""
        edges = self._connections.edges[
            self._connections.first[connection] + 1 : self._connections.first[connection + 1]
        ]
        return tuple(dict.fromkeys(self.graph.end[edges].tolist()))


def path_to(before: Any, end: int) -> list[int]:
    """The path to `end`, from the predecessors that a shortest-path search gives."""
    path = []
    while end >= 0:
        path.append(end)
        end = before[end]
    return path[::-1]


def _connections_between(
    on_edge: dict[int, list[int]], connections: Connections, feedback: Feedback
) -> list[dict[int, int]]:
    """For each approach, the connection to each next one. `on_edge` lists them by their edge."""
    onward: dict[int, dict[int, int]] = {edge: {} for edge in on_edge}
    origins, destinations = (
        connections.edges[connections.first[:-2]],
        connections.edges[connections.first[1:-1] - 1],
    )
    for connection, (origin, destination) in enumerate(
        zip(origins.tolist(), destinations.tolist(), strict=True)
    ):
        feedback.check()
        for approach in on_edge[destination]:
            onward[origin][approach] = connection
    standstill = len(connections.cost) - 1
    by_approach = {
        approach: onward[edge] | {other: standstill for other in approaches if other != approach}
        for edge, approaches in on_edge.items()
        for approach in approaches
    }
    return [by_approach[approach] for approach in range(len(by_approach))]


def _with_standstill(connections: Connections) -> Connections:
    """Adds a last connection of no length, which joins stations that lie at the same place."""
    first = np.r_[connections.first, connections.first[-1] + 1]
    return Connections(np.r_[connections.cost, 0.01], np.r_[connections.edges, 0], first)
