"""Mends a line whose stops or streets have changed, leaving as much of its way as it can."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

import networkx as nx
import numpy as np

from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.line import Line, Run
from ..model.plane import Plane
from ..model.polylines import distances_along, reversals
from ..model.problem import Problem
from ..model.router import Router
from .line_rules import LineRules

# A stop has moved away from where a bus halts if the bus could now halt this much nearer to it.
_MOVED_M = 10.0
_SAME_PLACE_M = 1.0
# Two hops join without a turn if their headings are within about 25 degrees.
_SAME_HEADING = 0.9

Item = TypeVar("Item")


class Call(NamedTuple):
    """A call that a run is to make. `position` is its place in the old run, if it was there."""

    station: int
    platform: str
    position: int | None


class LineMender:
    """`moved` are the stations that may no longer be where a line's shapes have them."""

    def __init__(
        self,
        problem: Problem,
        router: Router,
        moved: Collection[int],
        same_roads: bool,
        feedback: Feedback,
    ) -> None:
        self._router, self._moved, self._feedback = router, moved, feedback
        self._same_roads = same_roads
        self._closed = LineRules(router, problem.settings, problem.limits).closed
        self._points = {stop.id: stop.point for x in router.stations for stop in x.stops}

    def mended(self, line: Line, calls: Sequence[Sequence[Call]]) -> list[Run | None]:
        """Each run through its calls, bar those it cannot reach; None if under two are left."""
        calls = [_without_repeats(own) for own in calls]
        while True:
            runs = [self._run(*pair) for pair in zip(line.runs, calls, strict=True)]
            blocked = [
                (n, x) for n, run in enumerate(runs) if (x := self._blocked(run)) is not None
            ]
            if not blocked:
                return runs
            direction, station = blocked[0]
            for own in range(len(calls)) if self._router.mirrored else [direction]:
                calls[own] = _without_repeats([x for x in calls[own] if x.station != station])

    def _run(self, old: Run, calls: Sequence[Call]) -> Run | None:
        if len({call.station for call in calls}) < 2:
            return None
        self._feedback.check()
        calls = self._linked(calls)
        hops = [self._old_hop(old, *pair) for pair in pairwise(calls)]
        is_whole = hops == list(range(len(old.km)))
        stations, platforms = tuple(x.station for x in calls), tuple(x.platform for x in calls)
        same = replace(old, stations=stations, platforms=platforms if all(platforms) else ())
        router = self._router
        if is_whole and not router.has_set_speeds and not any(x in self._moved for x in stations):
            return same
        if router.follows_roads:
            stops = same.platforms or router.run_through(stations).platforms
            new = router.match(stops, closed=self._closed)
        else:
            new = router.run_through(stations)
        if router.follows_roads and len(old.shapes):
            hops = _joining(old, new, self._reaching(old, new, hops))
        is_same = hops == list(range(len(old.km)))
        return _spliced(old, new, calls, hops, router.has_set_speeds, is_same)

    def _linked(self, calls: Sequence[Call]) -> Sequence[Call]:
        """On a table of links, a bus calls at every station on its way round a missing link."""
        router, linked = self._router, list(calls[:1])
        if router.follows_roads:
            return calls
        for start, end in pairwise(calls):
            if not router.graph.has_edge(start.station, end.station):
                way = nx.shortest_path(router.graph, start.station, end.station, "length_km")
                linked += [
                    Call(station, router.stations[station].id, None) for station in way[1:-1]
                ]
            linked.append(end)
        return linked

    def _old_hop(self, old: Run, start: Call, end: Call) -> int | None:
        """The old run's hop between two calls, if it had one that a bus may still take."""
        router, hop = self._router, start.position
        if hop is None or end.position != hop + 1:
            return None
        if not router.follows_roads:
            km = router.graph.edges[start.station, end.station]["length_km"]
            return hop if abs(km - old.km[hop]) < 1e-9 else None
        if not len(old.shapes):
            return None
        shape = old.shapes[hop]
        is_closed = self._closed is not None and self._closed.measure(shape)[0] > 0
        return hop if not is_closed and (self._same_roads or router.can_drive(shape)) else None

    def _reaching(self, old: Run, new: Run, hops: Sequence[int | None]) -> list[int | None]:
        """The hops, without those that end where a stop no longer is."""

        def has_moved(call: int, was: Floats, now: Floats) -> bool:
            station = new.stations[call]
            point = self._points[new.platforms[call]] if new.platforms else None
            point = point or self._router.stations[station].point
            gaps = np.hypot(*Plane.around(point).metres([was, now]).T)
            return station in self._moved and gaps[0] > gaps[1] + _MOVED_M

        return [
            None
            if hop is None
            or has_moved(n, old.shapes[hop][0], new.shapes[n][0])
            or has_moved(n + 1, old.shapes[hop][-1], new.shapes[n][-1])
            else hop
            for n, hop in enumerate(hops)
        ]

    def _blocked(self, run: Run | None) -> int | None:
        """A station that a run reaches only by a closed street: the one nearest to that street."""
        if run is None or self._closed is None:
            return None
        for hop, shape in enumerate(run.shapes):
            if self._closed.measure(shape)[0] > 0:
                steps = np.flatnonzero(self._closed.touches(shape[:-1], shape[1:]))
                first, last = (steps[0], steps[-1]) if len(steps) else (0, 0)
                along = distances_along(Plane.around(shape).metres(shape))
                return run.stations[hop + int(along[-1] - along[last + 1] < along[first])]
        return None


def _without_repeats(calls: Sequence[Call]) -> list[Call]:
    return [x for n, x in enumerate(calls) if not n or x.station != calls[n - 1].station]


def _joining(old: Run, new: Run, hops: list[int | None]) -> list[int | None]:
    """The hops, without the old ones that would meet a new one at a gap or a turn on the spot."""
    for end, order in ((0, range(len(hops))), (-1, reversed(range(len(hops))))):
        for n in order:
            hop, neighbour = hops[n], n + (1 if end else -1)
            is_beside_new = 0 <= neighbour < len(hops) and hops[neighbour] is None
            if hop is not None and is_beside_new:
                was, now = (
                    shape[:: -1 if end else 1] for shape in (old.shapes[hop], new.shapes[n])
                )
                hops[n] = hop if _start_alike(was, now) else None
    return hops


def _start_alike(one: Floats, other: Floats) -> bool:
    plane = Plane.around(one[0])
    (a, b), headings = (plane.metres(one), plane.metres(other)), []
    for path in (a, b):
        offsets = path - path[0]
        lengths = np.hypot(*offsets.T)
        first = int(np.argmax(lengths > _SAME_PLACE_M))
        headings.append(offsets[first] / max(lengths[first], _SAME_PLACE_M))
    return bool(np.hypot(*b[0]) <= _SAME_PLACE_M and headings[0] @ headings[1] > _SAME_HEADING)


def _spliced(
    old: Run,
    new: Run,
    calls: Sequence[Call],
    hops: Sequence[int | None],
    takes_new_times: bool,
    is_same: bool,
) -> Run:
    """The old run's departures, over its own `hops` where there are any and else the new run's."""

    def chosen(was: Sequence[Item], now: Sequence[Item]) -> tuple[Item, ...]:
        if not (len(was) and len(now)):
            return tuple(was) if is_same else tuple(now)
        return tuple(now[n] if hop is None else was[hop] for n, hop in enumerate(hops))

    km, shapes, seconds = (
        chosen(old.km, new.km),
        chosen(old.shapes, new.shapes),
        chosen(old.seconds, new.seconds),
    )
    if takes_new_times and new.seconds:
        times = zip(km, seconds, new.km, new.seconds, strict=True)
        seconds = tuple(now if abs(a - b) < 0.01 else was for a, was, b, now in times)
    u_turns = old.u_turns
    if shapes and not is_same:
        path = np.vstack(shapes)
        u_turns = min(max(u_turns, new.u_turns), reversals(Plane.around(path).metres(path)))
    return replace(
        old,
        stations=new.stations,
        platforms=new.platforms,
        km=km,
        shapes=shapes,
        seconds=seconds,
        u_turns=u_turns,
        no_boarding=tuple(n for n, x in enumerate(calls) if x.position in old.no_boarding),
        no_alighting=tuple(n for n, x in enumerate(calls) if x.position in old.no_alighting),
    )
