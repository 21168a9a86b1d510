"""Lays a line through waypoints: the outward run, then a return along the same corridor."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, groupby, pairwise
from typing import Any

import networkx as nx

from ..model.line import Run
from ..model.router import Walks
from .choosing import Waypoint, choose
from .drives import Drives

CORRIDOR_M = 400.0
_STAND_INS = 4
_STAND_IN_COST = 60.0
_SKIP_COST = 300.0
_SAME_BERTH_COST = 250.0
_TWO_WAY_COST = 350.0
_MOST_CORRECTIONS = 3
_JUNCTIONS_AT_A_SPUR = 4


class Routing:
    """Lines whose two runs may differ. `corridor` holds the walks of up to CORRIDOR_M."""

    def __init__(self, drives: Drives, corridor: Walks) -> None:
        self._drives = drives
        self._near: list[list[tuple[float, int]]] = [[] for _ in drives.of_station]
        for origin, destination, metres in zip(*(c.tolist() for c in corridor), strict=True):
            self._near[origin].append((metres, destination))
        self._reach = [{s, *(other for _, other in near)} for s, near in enumerate(self._near)]
        self._own = [Waypoint([(berth, 0.0) for berth in own]) for own in drives.of_station]
        graph = drives.graph
        streets = nx.Graph()
        streets.add_edges_from(zip(graph.start.tolist(), graph.end.tolist(), strict=True))
        self._only_ways_in = set(nx.articulation_points(streets))
        self._ways_back = lru_cache(None)(self._find_ways_back)

    def route(self, via: Sequence[int]) -> tuple[Run, Run] | None:
        berths = choose([self._own[station] for station in via], self._costs_from)
        path, marks = self._drives.path_through(berths)
        outward = self._run(path, marks)
        if outward is None:
            return None
        inward = self._return(path, marks, keen=True) or self._return(path, marks, keen=False)
        inward = inward or self._return(path, [0, len(path) - 1], keen=False)
        return (outward, inward) if inward else None

    def _costs_from(self, berth: int) -> Any:
        return self._drives.row(berth)[0]

    def _return(self, outward: list[int], marks: list[int], keen: bool) -> Run | None:
        """The return past the marked berths of the outward path, or stops near them.

        Where it strays from the corridor, the middle of the stretch that it missed is marked too.
        Unless `keen`, it makes no detour for a stop.
        """
        station, run = self._drives.station, None
        for _ in range(_MOST_CORRECTIONS + 1):
            waypoints = [self._own[station[outward[-1]]]]
            for k in range(len(marks) - 2, 0, -1):
                before, here, after = (outward[mark] for mark in marks[k - 1 : k + 2])
                waypoints.append(self._waypoint_back(before, here, after, keen))
            waypoints.append(self._own[station[outward[0]]])
            corrected = self._run(*self._drives.path_through(choose(waypoints, self._costs_from)))
            if corrected is None:
                break
            run = corrected
            missed = self._missed(outward, set(run.stations)).difference(marks)
            if not missed:
                break
            marks = sorted([*marks, *missed])
        return run

    def _missed(self, outward: list[int], served: set[int]) -> set[int]:
        """The middle of each stretch of the outward path that is out of reach of the return."""
        station, reach = self._drives.station, self._reach
        far = [k for k, berth in enumerate(outward) if served.isdisjoint(reach[station[berth]])]
        stretches = [list(ks) for _, ks in groupby(enumerate(far), lambda pair: pair[1] - pair[0])]
        return {stretch[len(stretch) // 2][1] for stretch in stretches}

    def _waypoint_back(self, before: int, here: int, after: int, keen: bool) -> Waypoint:
        """Ways to serve a berth of the outward run in return.

        Missing it also costs the detour that the outward run made for it, or the return would
        cut every corner.
        """
        own, stand_ins, two_way = self._ways_back(here)
        from_before = self._costs_from(before)
        detour = max(from_before[here] + self._costs_from(here)[after] - from_before[after], 0)
        if not keen:
            return Waypoint(
                [*own, *((berth, metres / 2) for berth, metres in stand_ins)], _SKIP_COST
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

    def _run(self, path: list[int], marks: list[int]) -> Run | None:
        """The run that calls at each station on the path, or None if no planner would draw it."""
        stations = list(map(self._drives.station.__getitem__, path))
        calls = [0, *(k for k in range(1, len(path)) if stations[k] != stations[k - 1])]
        calls[-1] = len(path) - 1
        u_turns, repeats = self._blemishes(path)
        if len(marks) > 2 and (u_turns or repeats):
            between = {stations[call] for call in calls[1:-1]}
            spurs, crossings = self._spurs(path, marks) if repeats else (0, 0)
            forced_turns, forced_repeats = self._blemishes(self._drives.path(path[0], path[-1]))
            if (
                stations[0] in between
                or stations[-1] in between
                or u_turns > spurs + forced_turns
                or crossings > spurs * _JUNCTIONS_AT_A_SPUR + forced_repeats
            ):
                return None
            u_turns = max(u_turns, spurs)
        return self._drives.run(path, calls, u_turns)

    def _blemishes(self, path: list[int]) -> tuple[int, int]:
        """The U-turns on a path, and how often it comes back to a junction.

        Turning round at a terminal is not one, unless it is done on the spot away from the stop.
        """
        drives = self._drives
        legs = drives.legs(path)
        u_turns = sum(map(drives.reversals.__getitem__, legs)) - drives.starts_reversed[legs[0]]
        u_turns += sum(map(drives.doublings.__getitem__, legs[1:-1]))
        passed = list(chain.from_iterable(map(drives.junctions, legs)))
        return u_turns, len(passed) - len(set(passed))

    def _spurs(self, path: list[int], marks: list[int]) -> tuple[int, int]:
        """The dead ends that a path enters for a waypoint, and its returns to junctions elsewhere."""
        drives = self._drives
        passed = [
            (vertex, k)
            for k, leg in enumerate(drives.legs(path))
            for vertex in drives.junctions(leg)
        ]
        last = {vertex: (n, k) for n, (vertex, k) in enumerate(passed)}
        spurs, outside, n = 0, Counter[int](), 0
        while n < len(passed):
            vertex, entered = passed[n]
            outside[vertex] += 1
            again, left = last[vertex]
            if vertex in self._only_ways_in and any(entered < mark <= left for mark in marks):
                spurs, n = spurs + 1, again
            n += 1
        return spurs, sum(outside.values()) - len(outside)
