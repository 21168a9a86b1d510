"""Tells a run that a planner would draw from one that turns back or loops for no reason."""

from collections import Counter
from itertools import chain, groupby

import networkx as nx

from .drives import Drives

_JUNCTIONS_AT_A_SPUR = 4


class Sense:
    """Judges paths through waypoints, whose positions in the path are its `marks`."""

    def __init__(self, drives: Drives) -> None:
        self._drives = drives
        streets = nx.Graph()
        streets.add_edges_from(
            zip(drives.graph.start.tolist(), drives.graph.end.tolist(), strict=True)
        )
        self._only_ways_in = set(nx.articulation_points(streets))

    def u_turns(self, path: list[int], marks: list[int]) -> int | None:
        """The path's U-turns, or None if it has a U-turn or a loop that nothing excuses.

        A waypoint in a dead end is an excuse. So are roads that force one on the direct drive too.
        """
        drives = self._drives
        u_turns, repeats = self._blemishes(path)
        if len(marks) == 2 or not (u_turns or repeats):
            return u_turns
        stations = [station for station, _ in groupby(drives.station[berth] for berth in path)]
        if stations.count(stations[0]) > 1 or stations.count(stations[-1]) > 1:
            return None
        spurs, crossings = self._spurs(path, marks) if repeats else (0, 0)
        forced_turns, forced_repeats = self._blemishes(drives.path(path[0], path[-1]))
        if (
            u_turns > spurs + forced_turns
            or crossings > spurs * _JUNCTIONS_AT_A_SPUR + forced_repeats
        ):
            return None
        return max(u_turns, spurs)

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
        """The dead ends that a path enters for a waypoint, and its other returns to a junction."""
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
