"""Lays a line through waypoints: the outward run, then a return along the same corridor."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..model.line import Run
from ..model.router import Walks
from .choosing import Waypoint, choose
from .drives import Drives
from .sense import Sense

CORRIDOR_M = 400.0
_STAND_INS = 4
_MOST_CORRECTIONS = 2
# Costs, in metres of main road, of a return that does not mirror the outward run.
_STAND_IN_COST = 60.0
_SKIP_COST = 300.0
_SAME_BERTH_COST = 250.0
_TWO_WAY_COST = 350.0
_STRANDED_COST = 600.0


class _Way(NamedTuple):
    """A sensible path, the positions of its waypoints, its U-turns and its cost."""

    path: list[int]
    marks: list[int]
    u_turns: int
    cost: float


class Routing:
    """Lines whose two runs may differ. `corridor` holds the walks of up to CORRIDOR_M.

    A stop of one run is stranded if the other run has none within such a walk.
    """

    def __init__(self, drives: Drives, corridor: Walks) -> None:
        self._drives, self._sense = drives, Sense(drives)
        self._near: list[list[tuple[float, int]]] = [[] for _ in drives.of_station]
        for origin, destination, metres in zip(*(c.tolist() for c in corridor), strict=True):
            self._near[origin].append((metres, destination))
        self._reach = [{s, *(other for _, other in self._near[s])} for s in drives.station]
        self._own = [Waypoint([(berth, 0.0) for berth in own]) for own in drives.of_station]
        self._xy = drives.graph.xy[drives.graph.end[[berth.edge for berth in drives.berths]]]
        self._ways_back = lru_cache(None)(self._find_ways_back)

    def route(self, via: Sequence[int]) -> tuple[Run, Run] | None:
        outward = self._way([self._own[station] for station in via])
        if outward is None:
            return None
        inward = self._return(outward)
        if inward is None:
            return None
        return self._run(self._outward_beside(outward, inward)), self._run(inward)

    def _way(self, waypoints: Sequence[Waypoint]) -> _Way | None:
        drives = self._drives
        berths = choose(waypoints, drives.costs_from)
        path, marks = drives.path_through(berths)
        u_turns = self._sense.u_turns(path, marks)
        if u_turns is None:
            return None
        return _Way(path, marks, u_turns, sum(drives.costs_from(a)[b] for a, b in pairwise(berths)))

    def _return(self, outward: _Way) -> _Way | None:
        """The way back past the waypoints or stops near them; failing that, any way back."""
        path, marks = outward.path, outward.marks
        ends = [self._own[self._drives.station[path[mark]]] for mark in (-1, 0)]
        for keen in (True, False):
            stops: dict[float, Waypoint] = {
                len(path) - 1 - here: self._stop_back(path[before], path[here], path[after], keen)
                for before, here, after in zip(marks, marks[1:], marks[2:], strict=False)
            }
            stops.update({0: ends[0], len(path) - 1: ends[1]})
            if inward := self._way([stops[k] for k in sorted(stops)]):
                return self._beside(path[::-1], inward, stops)
        return self._way(ends)

    def _outward_beside(self, outward: _Way, inward: _Way) -> _Way:
        """Where the return could not follow the outward run, let the outward run follow it."""
        guide = inward.path[::-1]
        if not self._stranded(guide, outward.path):
            return outward
        waypoints = [outward.path[mark] for mark in outward.marks]
        gaps = self._xy[waypoints][:, None] - self._xy[guide]
        places = np.maximum.accumulate((gaps**2).sum(2).argmin(1)).tolist()
        places[0], places[-1] = 0, len(guide) - 1
        stops = {
            place + number / (len(places) + 1): self._own[self._drives.station[berth]]
            for number, (place, berth) in enumerate(zip(places, waypoints, strict=True))
        }
        return self._beside(guide, outward, stops)

    def _beside(self, guide: list[int], way: _Way, stops: Mapping[float, Waypoint]) -> _Way:
        """The way, drawn towards the stops of the other run that it strands, where that pays.

        `guide` is the other run's path reversed, and `stops` are the way's waypoints by position
        along it.
        """
        stranded = self._stranded(guide, way.path)
        for _ in range(_MOST_CORRECTIONS if stranded else 0):
            more: dict[float, Waypoint] = {}
            for _, group in groupby(enumerate(stranded), lambda pair: pair[1] - pair[0]):
                stretch = [position for _, position in group]
                middle = stretch[len(stretch) // 2]
                own, stand_ins, _ = self._ways_back(guide[middle])
                worth = _STRANDED_COST * len(stretch) + _SKIP_COST
                more[middle] = Waypoint(own + stand_ins, 2 * worth)
            stops = {**more, **stops}
            closer = self._way([stops[k] for k in sorted(stops)])
            if closer is None or self._harm(closer, guide) >= self._harm(way, guide):
                break
            way, stranded = closer, self._stranded(guide, closer.path)
            if not stranded:
                break
        return way

    def _harm(self, way: _Way, other: list[int]) -> float:
        stranded = len(self._stranded(other, way.path)) + len(self._stranded(way.path, other))
        return way.cost + _STRANDED_COST * stranded

    def _stranded(self, path: list[int], other: list[int]) -> list[int]:
        served, reach = set(map(self._drives.station.__getitem__, other)), self._reach
        return [k for k, berth in enumerate(path) if served.isdisjoint(reach[berth])]

    def _stop_back(self, before: int, here: int, after: int, keen: bool) -> Waypoint:
        """Ways for the return to serve a waypoint of the outward run.

        Missing it also costs the detour that the outward run made for it, or the return would
        cut every corner. Unless `keen`, the return makes little effort.
        """
        own, stand_ins, two_way = self._ways_back(here)
        if not keen:
            return Waypoint(own + [(berth, metres / 2) for berth, metres in stand_ins], _SKIP_COST)
        costs_from = self._drives.costs_from
        detour = max(
            costs_from(before)[here] + costs_from(here)[after] - costs_from(before)[after], 0
        )
        extra = _STAND_IN_COST + _TWO_WAY_COST * two_way
        others = [(b, extra + metres / 2 + min(detour, 2 * metres)) for b, metres in stand_ins]
        return Waypoint(own + others, extra + _SKIP_COST + detour)

    def _find_ways_back(
        self, berth: int
    ) -> tuple[list[tuple[int, float]], list[tuple[int, float]], bool]:
        """The station's own berths; nearby ones that do not face the same way, with their distance;
        and whether the station is served in both directions.
        """
        drives = self._drives
        heading = drives.graph.arriving[drives.berths[berth].edge]

        def alignment(other: int) -> float:
            return float(drives.graph.arriving[drives.berths[other].edge] @ heading)

        station = drives.station[berth]
        own = [(b, _SAME_BERTH_COST * (b == berth)) for b in drives.of_station[station]]
        stand_ins = [
            (other, metres)
            for metres, near in sorted(self._near[station])
            for other in drives.of_station[near]
            if alignment(other) < 0.3
        ]
        return own, stand_ins[:_STAND_INS], any(alignment(other) < -0.5 for other, _ in own)

    def _run(self, way: _Way) -> Run:
        """The run that calls once at each station on the path."""
        stations = list(map(self._drives.station.__getitem__, way.path))
        calls = [0, *(k for k in range(1, len(stations)) if stations[k] != stations[k - 1])]
        calls[-1] = len(stations) - 1
        return self._drives.run(way.path, calls, way.u_turns)
