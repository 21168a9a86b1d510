"""The drives of buses out of service: between two trips, and from and to a depot."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..model.arrays import Bools, Floats, Ints
from ..model.line import Line
from ..model.operation import RoadLinks
from ..model.plane import Plane
from ..model.problem import Problem
from ..model.stops import Station

# Stations this close are bays of one terminal, and the layover covers a move between them.
BAYS_M = 200.0
# A depot joins the roads at its nearest few stations, by drives this much longer than straight.
_STATIONS_A_DEPOT, _DETOUR = 4, 1.3


def station_metres(stations: Sequence[Station]) -> Floats:
    """Positions on a plane. Stations that have none are each far from all the others."""
    points = [station.point for station in stations]
    if None in points:
        return np.arange(len(points))[:, None] * np.array([1e6, 0])
    return Plane.around(points).metres(points)


def are_bays(metres: Floats, ones: Ints, others: Ints) -> Bools:
    """Whether each two stations are one, or bays of one terminal."""
    return np.linalg.norm(metres[ones] - metres[others], axis=-1) <= BAYS_M


class EmptyRuns:
    """The shortest ways over the roads. With no roads, buses keep to the hops of `lines`."""

    def __init__(self, problem: Problem, lines: Sequence[Line]) -> None:
        self.metres, count = station_metres(problem.stations), len(problem.stations)
        origins, destinations, km = problem.operation.roads or _hops_both_ways(lines)
        # SciPy takes a link of no length for no link.
        self._graph = csr_matrix((km + 1e-9, (origins, destinations)), (count, count))
        self._seconds_a_km = 3600 / problem.settings.empty_kmh
        self._rows: dict[int, Floats] = {}
        self._problem, self.has_depots = problem, bool(problem.depots)

    def km(self, origins: Ints, destinations: Ints) -> Floats:
        """As `[origin, destination]`; infinite where no road leads."""
        if new := sorted(set(origins.tolist()) - self._rows.keys()):
            self._rows.update(zip(new, dijkstra(self._graph, indices=new), strict=True))
        km = np.array([self._rows[origin][destinations] for origin in origins.tolist()])
        return np.where(are_bays(self.metres, origins[:, None], destinations), 0.0, km)

    def depot_km(self) -> tuple[Floats, Floats]:
        """From each depot to each station, and back, both as `[depot, station]`."""
        on_roads = np.flatnonzero(np.diff(self._graph.indptr))
        points = [self._problem.stations[station].point for station in on_roads]
        both = np.zeros((2, len(self._problem.depots), len(self.metres)))
        for number, depot in enumerate(self._problem.depots):
            km = np.hypot(*Plane(*depot.point).metres(points).T) / 1000 * _DETOUR
            near = np.argsort(km, kind="stable")[:_STATIONS_A_DEPOT]
            for way, graph in enumerate((self._graph, self._graph.T)):
                onward = dijkstra(graph, indices=on_roads[near])
                both[way, number] = (km[near, None] + onward).min(axis=0)
        outward, inward = np.nan_to_num(both, posinf=0)
        return outward, inward

    def seconds(self, km: Floats) -> Floats:
        return np.ceil((km * self._seconds_a_km).round(3))


def _hops_both_ways(lines: Sequence[Line]) -> RoadLinks:
    hops = {
        ends: km
        for line in lines
        for run in line.runs
        for ends, km in zip(pairwise(run.stations), run.km, strict=True)
    }
    hops = {ends[::-1]: km for ends, km in hops.items()} | hops
    origins, destinations = np.array(list(hops), dtype=np.int64).reshape(-1, 2).T
    return RoadLinks(origins, destinations, np.array(list(hops.values()), dtype=float))
