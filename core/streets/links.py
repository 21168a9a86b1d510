"""Lines over a table of links between stops, as in the paper."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ..errors import InputError
from ..model.arrays import Floats, Ints
from ..model.feedback import Feedback
from ..model.line import Run
from ..model.memo import memoised
from ..model.plane import Plane
from ..model.router import RoadTime, Walks
from ..model.stops import Station, Stop, UnusedStop
from ..model.street_names import StreetNames
from ..model.street_set import StreetSet

_ROWS_KEPT = 2000


class ShortestPaths:
    """Shortest paths over a neighbour graph, worked out for each origin on first use."""

    def __init__(self, graph: nx.DiGraph) -> None:
        origins, destinations, km = zip(*graph.edges(data="length_km"), strict=True)
        size = (len(graph), len(graph))
        self._matrix = csr_matrix((np.maximum(km, 1e-9), (origins, destinations)), shape=size)
        self._row = memoised(self._search, _ROWS_KEPT)

    def km_from(self, origin: int) -> Floats:
        return self._row(origin)[0]

    def path(self, origin: int, destination: int) -> list[int]:
        before = self._row(origin)[1]
        path = [destination]
        while path[-1] != origin:
            path.append(before.item(path[-1]))
        return path[::-1]

    def _search(self, origin: int) -> tuple[Floats, Ints]:
        return dijkstra(self._matrix, indices=origin, return_predecessors=True)


class LinkRouter:
    """A Router whose lines follow the links and return the same way. Each stop is a station."""

    mirrored = True
    follows_roads = has_set_speeds = False
    street_names: StreetNames | None = None
    cut_off_roads: tuple[LineString, ...] = ()

    def __init__(
        self, stops: Sequence[Stop], links: Mapping[tuple[str, str], float], feedback: Feedback
    ) -> None:
        linked = dict.fromkeys(stop_id for pair in links for stop_id in pair)
        _check_known(linked, stops)
        every = list(stops) or [Stop(stop_id) for stop_id in linked]
        parts = sorted(nx.connected_components(nx.Graph(list(links))), key=len)
        if not parts:
            raise InputError("The link table joins no stops.", "Add rows of from, to, length_km.")
        *cut_off, main = parts
        if cut_off:
            raise InputError(
                f"No chain of links joins {', '.join(sorted(cut_off[0])[:10])} to the other stops.",
                "Add a link between them, or take those stops out of the links and the demand.",
            )
        self.stations = tuple(Station((stop,)) for stop in every if stop.id in main)
        self.unused_stops = tuple(
            UnusedStop(stop, "no link joins it to another stop")
            for stop in every
            if stop.id not in main
        )
        if self.unused_stops:
            feedback.warn(
                "No link joins these stops to another, so they are left out: "
                f"{', '.join(unused.stop.id for unused in self.unused_stops)}."
            )
        self._station_of = index = {
            station.id: number for number, station in enumerate(self.stations)
        }
        self._km = {(index[a], index[b]): km for (a, b), km in links.items()}
        points = [station.point for station in self.stations]
        self._points = None if None in points else np.array(points, dtype=float)
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(range(len(self.stations)))
        self._shapes: dict[tuple[int, int], Floats] = {}
        for link, km in self._km.items():
            if self._points is not None:
                self._shapes[link] = self._points[list(link)]
            geometry = LineString(self._shapes[link]) if self._shapes else None
            self.graph.add_edge(*link, length_km=km, geometry=geometry)
        self._paths = ShortestPaths(self.graph)

    def route(self, via: Sequence[int]) -> tuple[Run, Run] | None:
        path = tuple(via)
        if not all(map(self._km.__contains__, pairwise(path))):
            path = (via[0], *(s for a, b in pairwise(via) for s in self._paths.path(a, b)[1:]))
        if len(path) < 2 or len(set(path)) < len(path):
            return None
        return self._run(path), self._run(path[::-1])

    def hops(self) -> list[Run]:
        return list(map(self._run, self._km))

    def timed(self, run: Run) -> Run:
        return run

    def avoiding(
        self, closed: StreetSet | None, usual: StreetSet | None, feedback: Feedback
    ) -> "LinkRouter":
        return self

    def run_through(self, stations: Sequence[int]) -> Run:
        for a, b in pairwise(stations):
            if (a, b) not in self._km:
                raise InputError(
                    f"No link joins stop {self.stations[a].id} to stop {self.stations[b].id}.",
                    "List the stops between them too, or add the link to the link table.",
                )
        return self._run(tuple(stations))

    def match(
        self, stop_ids: Sequence[str], runs_today: bool = False, closed: StreetSet | None = None
    ) -> Run:
        for stop_id in stop_ids:
            if stop_id not in self._station_of:
                raise InputError(
                    f"A line calls at '{stop_id}', which no link joins to another stop.",
                    "Add a link to the stop, or take it off the line.",
                )
        return self.run_through([self._station_of[stop_id] for stop_id in stop_ids])

    def road_time(self, shape: Floats) -> RoadTime | None:
        return None

    def can_drive(self, shape: Floats) -> bool:
        return False

    def direct_km(self, origin: int, destination: int) -> float:
        return float(self._paths.km_from(origin)[destination])

    def walks(self, limit_m: float) -> Walks:
        """Straight-line walks where the stops have positions, else walks along the links."""
        if self._points is None:
            metres = np.array([self._paths.km_from(s) for s in range(len(self.stations))]) * 1000
            metres = np.minimum(metres, metres.T)
            origins, destinations = np.nonzero(metres <= limit_m + 1e-6)
            distances = metres[origins, destinations]
        else:
            points = Plane.around(self._points).metres(self._points)
            pairs = cKDTree(points).query_pairs(limit_m, output_type="ndarray")
            origins, destinations = np.concatenate([pairs, pairs[:, ::-1]]).T
            distances = np.hypot(*(points[origins] - points[destinations]).T)
        kept = (origins != destinations) & (limit_m > 0)
        return Walks(origins[kept], destinations[kept], distances[kept])

    def _run(self, stations: tuple[int, ...]) -> Run:
        km = tuple(map(self._km.__getitem__, pairwise(stations)))
        if not self._shapes:
            return Run(stations, km)
        platforms = tuple(self.stations[station].id for station in stations)
        return Run(stations, km, platforms, [self._shapes[link] for link in pairwise(stations)])


def _check_known(linked: Mapping[str, None], stops: Sequence[Stop]) -> None:
    known = {stop.id for stop in stops}
    unknown = [stop_id for stop_id in linked if stop_id not in known]
    if stops and unknown:
        raise InputError(
            f"The link table names stops that the stop layer lacks: {', '.join(unknown[:10])}.",
            "Add them to the stop layer, or check which field holds the stop id.",
        )
