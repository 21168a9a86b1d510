"""The router for real streets."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property
from itertools import groupby, pairwise

import networkx as nx
import numpy as np
from shapely.geometry import LineString

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback, PartOfStage
from ..model.line import Run
from ..model.memo import memoised
from ..model.router import RoadTime, Walks
from ..model.stops import Station, UnusedStop
from ..model.street_names import StreetNames
from ..model.street_set import StreetSet
from .network.road_times import RoadTimer
from .routing.drives import Drives
from .routing.matching import Matcher
from .routing.two_way_lines import CORRIDOR_M, TwoWayRouter
from .routing.viterbi import Waypoint, cheapest_approaches


class Streets:
    """Stations on a road network; see `Router` for what each method gives.

    With no `routing`, lines are mirrored.
    """

    follows_roads = True

    def __init__(
        self,
        stations: tuple[Station, ...],
        unused_stops: tuple[UnusedStop, ...],
        cut_off_roads: tuple[LineString, ...],
        graph: nx.DiGraph,
        drives: Drives,
        routing: TwoWayRouter | None,
        walks: Callable[[float], Walks],
        make_matcher: Callable[[bool], Matcher],
        has_bans: bool,
        make_timer: Callable[[], RoadTimer],
        has_set_speeds: bool,
        street_names: StreetNames | None,
    ) -> None:
        self.stations, self.graph, self.mirrored = stations, graph, routing is None
        self.unused_stops, self.cut_off_roads = unused_stops, cut_off_roads
        self._drives, self._has_bans = drives, has_bans
        self._matcher = memoised(make_matcher)
        self._walks, self._make_timer = walks, make_timer
        self.has_set_speeds, self.street_names = has_set_speeds, street_names
        self._direct_km = memoised(self._find_direct_km, 200_000)
        self._routing = routing
        self._avoiding: Streets | None = None
        self._station_of = {stop.id: k for k, s in enumerate(stations) for stop in s.stops}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_avoiding": None}

    def route(self, via: Sequence[int]) -> tuple[Run, Run] | None:
        via = [int(station) for station, _ in groupby(via)]
        if len(via) < 2 or len(set(via)) < len(via):
            return None
        if self._routing:
            return self._routing.route(via)
        stations = via[:1]
        for origin, destination in pairwise(via):
            stations += self._links_between(origin, destination)[1:]
        if len(set(stations)) < len(stations):
            return None
        return self._mirrored_run(stations), self._mirrored_run(stations[::-1])

    def hops(self) -> list[Run]:
        if self.mirrored:
            return list(map(self._mirrored_run, self.graph.edges))
        return [self._drives.run(path, (0, 1), 0) for path in self._drives.next_stops()]

    def timed(self, run: Run) -> Run:
        return run

    def avoiding(
        self, closed: StreetSet | None, usual: StreetSet | None, feedback: Feedback
    ) -> "Streets":
        graph = self._drives.graph.avoiding(closed, usual)
        # It is slow to make, and every search of a town asks for the same one.
        if self._avoiding is None or not np.array_equal(
            self._avoiding._drives.graph.cost, graph.cost
        ):
            self._avoiding = None
            other = copy(self)
            other._drives = Drives(
                graph, self._drives.approaches, self.mirrored, PartOfStage(feedback)
            )
            other._routing = self._routing and TwoWayRouter(other._drives, self.walks(CORRIDOR_M))
            self._avoiding = other
        return self._avoiding

    def run_through(self, stations: Sequence[int]) -> Run:
        _check_calls(stations)
        if self.mirrored:
            return self._mirrored_run(stations)
        stop_ids = [tuple(stop.id for stop in self.stations[k].stops) for k in stations]
        return self._matcher(self._has_bans).run(stations, stop_ids)

    def match(
        self, stop_ids: Sequence[str], runs_today: bool = False, closed: StreetSet | None = None
    ) -> Run:
        _check_calls(stop_ids)
        for stop_id in stop_ids:
            if stop_id not in self._station_of:
                raise InputError(
                    f"A line calls at '{stop_id}', which is not a usable stop.",
                    "Add the stop, move it nearer to a road, or take it off the line.",
                )
        stations = [self._station_of[stop_id] for stop_id in stop_ids]
        matcher = self._matcher(self._has_bans and not runs_today).avoiding(closed)
        return matcher.run(stations, [(stop_id,) for stop_id in stop_ids])

    def road_time(self, shape: Floats) -> RoadTime | None:
        return self._timer.time(shape)

    def can_drive(self, shape: Floats) -> bool:
        return self._timer.follows(shape)

    def direct_km(self, origin: int, destination: int) -> float:
        return self._direct_km(origin, destination)

    def walks(self, limit_m: float) -> Walks:
        return self._walks(limit_m)

    @cached_property
    def _timer(self) -> RoadTimer:
        return self._make_timer()

    def _find_direct_km(self, origin: int, destination: int) -> float:
        return self._drives.km(self._drives.path(*self._approaches([origin, destination])))

    def _approaches(self, stations: Sequence[int]) -> list[int]:
        drives = self._drives
        waypoints = [
            Waypoint([(approach, 0.0) for approach in drives.of_station[k]]) for k in stations
        ]
        return cheapest_approaches(waypoints, drives.costs_from)

    def _links_between(self, origin: int, destination: int) -> list[int]:
        if self.graph.has_edge(origin, destination):
            return [origin, destination]
        return nx.bidirectional_dijkstra(self.graph, origin, destination, "length_km")[1]

    def _mirrored_run(self, stations: Sequence[int]) -> Run:
        path, calls = self._drives.path_through(self._approaches(stations))
        return self._drives.run(path, calls, u_turns=0)


def _check_calls(calls: Sequence[object]) -> None:
    if len(calls) < 2:
        raise InputError("A line has fewer than two stops.", "Give it at least two.")
