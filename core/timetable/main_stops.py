"""A route's main stops, and its table of times at them in each direction."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.problem import Problem
from ..model.schedule import service_times
from .trips import NONE, Timetable

# Main stops lie at most this far apart, unless that would cut a direction into more parts.
_USUAL_GAP_S, _MOST_PARTS = 9 * 60, 6
# A pattern joins a direction with which it has this share of the shorter one's calls in order.
_LEAST_SHARED = 0.3
# A bus that stands for this long is waiting for its time.
_STAND_S = 90


class RouteTimes(NamedTuple):
    """One direction of a route: a row for each trip in order of time, and a column for each stop.

    `trips` are the timetable's numbers. `km` is each column's distance along the way. Times are
    seconds on the service day's clock as `[row, column]`, and NONE where the trip does not call.
    """

    stations: tuple[int, ...]
    km: Floats
    trips: Ints
    arrivals: Ints
    departures: Ints


class _Direction(NamedTuple):
    """The calls of several patterns in one order. `columns` has each run's places in it."""

    stations: list[int]
    columns: dict[int, Ints]


class MainStops:
    """A pattern's ends, timed interchanges and places where buses stand are main stops.

    Long gaps between those are filled with busy stops, the same in both directions if possible.
    """

    def __init__(self, problem: Problem, timetable: Timetable) -> None:
        self._timetable, self._periods = timetable, problem.periods
        places = (*problem.operation.interchanges, *((x,) for x in problem.limits.pulses))
        self._interchange = {bay: bays[0] for bays in reversed(places) for bay in bays}
        # Today's routes and the demand are the same for every design, and so are its main stops.
        calls = {(run.route, x) for run in problem.operation.runs for x in run.stations}
        self._routes_at = Counter(station for _, station in calls)
        trips = problem.demand.trips.sum(axis=1)
        self._busy = trips / (trips.max(initial=0) or 1)
        self._runs: dict[str, list[int]] = defaultdict(list)
        for number, times in enumerate(timetable.runs):
            if len(times.published):
                self._runs[timetable.lines[times.line].route_name].append(number)
        self._chosen: dict[str, list[tuple[_Direction, Bools]]] = {}

    @property
    def routes(self) -> list[str]:
        """Those that have trips, in the network's order."""
        return list(self._runs)

    def tables(self, route: str) -> list[RouteTimes]:
        """A table for each direction. That of the main pattern's outward run is the first."""
        return [self._table(*chosen) for chosen in self._directions(route)]

    def are_main(self, run: int) -> Bools:
        """By call of `timetable.runs[run]`, whether it is at a main stop: GTFS's timepoints."""
        route = self._timetable.lines[self._timetable.runs[run].line].route_name
        return next(
            is_main[direction.columns[run]]
            for direction, is_main in self._directions(route)
            if run in direction.columns
        )

    def _directions(self, route: str) -> list[tuple[_Direction, Bools]]:
        if route not in self._chosen:
            self._chosen[route], taken = [], set[int]()
            for direction in _merged(self._timetable, self._runs.get(route, [])):
                is_main = self._choose(direction, taken)
                taken.update(np.array(direction.stations)[is_main].tolist())
                self._chosen[route].append((direction, is_main))
        return self._chosen[route]

    def _choose(self, direction: _Direction, taken: set[int]) -> Bools:
        stations, runs = direction.stations, self._timetable.runs
        is_main, trips, stands = np.zeros(len(stations), bool), *np.zeros((2, len(stations)))
        for number, columns in direction.columns.items():
            times = runs[number]
            is_main[columns[[0, -1]]] = True
            trips[np.delete(columns, times.run.no_boarding)] += len(times.published)
            stands[columns] += (times.departures - times.arrivals >= _STAND_S).sum(axis=0)
        is_main |= 2 * stands > np.maximum(trips, 1)
        places = [self._interchange.get(station, NONE) for station in stations]
        for column in np.flatnonzero(trips).tolist():
            # A bus may pass several bays of one interchange.
            near = range(max(column - 2, 0), min(column + 3, len(places)))
            if places[column] != NONE:
                is_main[column] |= not any(is_main[x] and places[x] == places[column] for x in near)

        hops = {x: np.diff(runs[x].departures).mean(axis=0) for x in direction.columns}
        seconds = _along(direction, hops)
        worth = np.array(
            [np.log1p(self._routes_at[x]) + self._busy[x] + 2 * (x in taken) for x in stations]
        )
        longest = max(_USUAL_GAP_S, seconds.max() / _MOST_PARTS)
        for columns in direction.columns.values():
            gaps = list(pairwise(columns[is_main[columns]].tolist()))
            while gaps:
                first, last = gaps.pop()
                between = columns[(columns > first) & (columns < last) & (trips[columns] > 0)]
                if seconds[last] - seconds[first] > longest and len(between):
                    share = (seconds[between] - seconds[first]) / (seconds[last] - seconds[first])
                    evenness = np.minimum(np.minimum(share, 1 - share), 0.35) ** 2
                    best = int(between[((1 + worth[between]) * evenness).argmax()])
                    is_main[best] = True
                    gaps += [(first, best), (best, last)]
        return is_main

    def _table(self, direction: _Direction, is_main: Bools) -> RouteTimes:
        timetable, parts = self._timetable, []
        for number, columns in direction.columns.items():
            times = timetable.runs[number]
            later = service_times(times.run, self._periods) - times.departures[:, 0]
            both = np.full((2, len(later), len(is_main)), NONE)
            both[:, :, columns] = np.array([times.arrivals, times.departures]) + later[:, None]
            parts.append((timetable.first_trips[number] + np.arange(len(later)), *both))
        trips, arrivals, departures = map(np.concatenate, zip(*parts, strict=True))
        km = _along(direction, {x: timetable.runs[x].run.km for x in direction.columns})
        rows = _in_order_of_time(departures[:, is_main])
        return RouteTimes(
            tuple(np.array(direction.stations)[is_main].tolist()),
            km[is_main],
            trips[rows],
            arrivals[rows][:, is_main],
            departures[rows][:, is_main],
        )


def _merged(timetable: Timetable, runs: Sequence[int]) -> list[_Direction]:
    """Aligns each pattern with the direction that it shares most calls with, the busiest first."""
    calls = Counter[int]()
    for run in runs:
        calls[timetable.runs[run].line] += timetable.runs[run].departures.size
    directions: list[_Direction] = []
    for run in sorted(runs, key=lambda run: -calls[timetable.runs[run].line]):
        times = timetable.runs[run]
        stations, best, most = list(times.run.stations), None, 1
        for direction in directions:
            shared = _shared(direction.stations, stations)
            if (
                shared > most
                and shared >= _LEAST_SHARED * min(len(stations), len(direction.stations))
                and all(timetable.runs[other].line != times.line for other in direction.columns)
                # An out-and-back pattern is much the same either way round.
                and 2 * shared > _shared(direction.stations, stations[::-1])
            ):
                best, most = direction, shared
        if best is None:
            directions.append(_Direction(stations, {run: np.arange(len(stations))}))
        else:
            _insert(best, run, stations)
    return directions


def _shared(ours: list[int], theirs: list[int]) -> int:
    matcher = SequenceMatcher(None, ours, theirs, autojunk=False)
    return sum(block.size for block in matcher.get_matching_blocks())


def _insert(direction: _Direction, run: int, stations: list[int]) -> None:
    """Adds a run to a direction, with a new column for each call that it lacks."""
    merged: list[int] = []
    old, new = list[int](), list[int]()
    matcher = SequenceMatcher(None, direction.stations, stations, autojunk=False)
    for tag, first, end, own_first, own_end in matcher.get_opcodes():
        start = len(merged)
        old += range(start, start + end - first)
        merged += direction.stations[first:end]
        if tag != "equal":
            start = len(merged)
            merged += stations[own_first:own_end]
        new += range(start, start + own_end - own_first)
    direction.stations[:] = merged
    direction.columns.update({x: np.array(old)[own] for x, own in direction.columns.items()})
    direction.columns[run] = np.array(new)


def _along(direction: _Direction, hops: dict[int, Sequence[float]]) -> Floats:
    """How far each column lies from the first, by the longest way over these hops of each run."""
    steps = sorted(
        (last, first, float(length))
        for run, columns in direction.columns.items()
        for (first, last), length in zip(pairwise(columns.tolist()), hops[run], strict=True)
    )
    along = np.zeros(len(direction.stations))
    for last, first, length in steps:
        # Branches lie one after the other, so that no two columns change places.
        along[first] = along[: first + 1].max()
        along[last] = max(along[last], along[first] + length, along[last - 1])
    return np.maximum.accumulate(along)


def _in_order_of_time(departures: Ints) -> list[int]:
    """Each row goes before the first that is later at the first stop which the two share."""
    calls, order = departures != NONE, list[int]()
    starts = departures[np.arange(len(calls)), calls.argmax(axis=1)]
    for row in np.argsort(starts, kind="stable").tolist():
        shared = calls[order] & calls[row]
        column = shared.argmax(axis=1)
        is_later = shared.any(axis=1) & (departures[order, column] > departures[row, column])
        order.insert(int(is_later.argmax()) if is_later.any() else len(order), row)
    return order
