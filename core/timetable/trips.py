"""The one table of trips and stop times, from which scores, blocks and feeds are all read."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..model.arrays import Bools, Ints
from ..model.line import Line, Run
from ..model.operation import Operation
from ..model.running_time import hop_seconds
from ..model.settings import Settings

NONE = -1
# In seconds squared, more than any move within a day.
_UNLIKE = 1e12


class RunTimes(NamedTuple):
    """One run's trips, in whole seconds as `[trip, call]`.

    `published` has each trip's number among today's, or NONE. `original` has the same, and for a
    moved trip the number of the one that it was.
    """

    line: int
    direction: int
    run: Run
    arrivals: Ints
    departures: Ints
    published: Ints
    original: Ints


class Timetable:
    """Every trip of scheduled lines, numbered by line, direction and departure.

    A trip that goes the way of one of today's, and as quickly, has the feed's times between its
    calls, whenever it leaves. The arrays are by trip.
    """

    def __init__(self, lines: Sequence[Line], settings: Settings, operation: Operation) -> None:
        runs = list(_run_times(lines, settings, operation))
        _match_moved_trips(runs, lines, operation)
        self.operation = operation
        self._take(lines, runs)

    def beside(self, other: "Timetable") -> "Timetable":
        """These trips and then another network's, each at its own times, to be shown together."""
        both, theirs = copy(self), [x._replace(line=x.line + len(self.lines)) for x in other.runs]
        vars(both).pop("routes", None)
        both._take((*self.lines, *other.lines), self.runs + theirs)
        return both

    def _take(self, lines: Sequence[Line], runs: list[RunTimes]) -> None:
        self.lines, self.runs = lines, runs
        self._sizes = [len(times.published) for times in self.runs]
        self.first_trips = np.cumsum([0, *self._sizes])
        self.line = self.by_trip([times.line for times in self.runs])
        self.origin = self.by_trip([times.run.stations[0] for times in self.runs])
        self.terminus = self.by_trip([times.run.stations[-1] for times in self.runs])
        self.start = _joined([times.departures[:, 0] for times in self.runs])
        self.end = _joined([times.arrivals[:, -1] for times in self.runs])
        self.published = _joined([times.published for times in self.runs])
        self._original = _joined([times.original for times in self.runs])

    def __len__(self) -> int:
        return len(self.start)

    def by_trip(self, by_run: Sequence[float]) -> Ints:
        return np.repeat(by_run, self._sizes) if self.runs else np.zeros(0, dtype=np.int64)

    def of_lines(self, by_line: Sequence[bool]) -> Bools:
        """Marks the trips of the marked lines."""
        return np.array(by_line, dtype=bool)[self.line]

    @cached_property
    def routes(self) -> list[str]:
        """Each trip's route. One that runs today goes by today's name, as the feed's rules do.

        A line with no name yet is a route of its own.
        """
        todays = self.operation.trip_routes
        names = [line.route_name or f" {index}" for index, line in enumerate(self.lines)]
        pairs = zip(self.line.tolist(), self.published.tolist(), strict=True)
        return [names[line] if number == NONE else todays[number] for line, number in pairs]

    def trip_pairs(self, published: Sequence[tuple[int, int]], looser: bool = False) -> Ints:
        """Those pairs of published trips that are both here, as rows of trips.

        Moved trips count if they are as far apart as today, or with `looser` at least as far.
        """
        here = np.full(len(self.operation.trip_routes) + 1, NONE)
        here[self._original] = np.arange(len(self))
        pairs = here[np.array(published, dtype=np.int64).reshape(-1, 2)]
        pairs = pairs[(pairs != NONE).all(axis=1)]
        moved = self.start[pairs] - self.operation.trip_starts[self._original[pairs]]
        return pairs[moved[:, 1] >= moved[:, 0] if looser else moved[:, 1] == moved[:, 0]]


def rising(times: Ints) -> Ints:
    """Rows of times in which each is at least a second after the one before."""
    steps = np.arange(times.shape[1])
    return np.maximum.accumulate(times - steps, axis=1) + steps


def _joined(parts: Sequence[Ints]) -> Ints:
    return np.concatenate([np.zeros(0, dtype=np.int64), *parts])


def _run_times(
    lines: Sequence[Line], settings: Settings, operation: Operation
) -> Iterator[RunTimes]:
    # Two buses may leave together on one way. Each is a published trip of its own, of its own route
    # if it can be.
    taken, routes = set[int](), operation.trip_routes
    for index, line in enumerate(lines):
        for direction, run in enumerate(line.runs):
            elapsed = np.cumsum([0, *hop_seconds(line, run, settings)])
            offsets = np.outer(run.time_factors, elapsed).round(6).round().astype(np.int64)
            departures = rising(offsets) + np.array(run.departures, dtype=np.int64)[:, None]
            arrivals, published = departures.copy(), np.full(len(departures), NONE)
            todays = operation.trips_of.get(run.stations) if line.exact_times else None
            for trip, start in enumerate(run.departures if todays else ()):
                found = [x for x in (todays or {}).get(start, ()) if x[0] not in taken]
                if found := [x for x in found if routes[x[0]] == line.route_name] or found:
                    taken.add(found[0][0])
                    published[trip], number, row = found[0]
                    own = operation.runs[number]
                    if abs(own.arrivals[row, -1] - arrivals[trip, -1]) <= 1:
                        arrivals[trip], departures[trip] = own.arrivals[row], own.departures[row]
            yield RunTimes(index, direction, run, arrivals, departures, published, published.copy())


def _match_moved_trips(
    runs: Sequence[RunTimes], lines: Sequence[Line], operation: Operation
) -> None:
    """Gives each trip that lacks the feed's times those of a like trip of today's, shifted.

    Moved trips are paired with those that no longer run by least squares, which keeps their order.
    Any other takes the times of the nearest.
    """
    is_gone = np.ones(len(operation.trip_routes) + 1, dtype=bool)
    is_gone[_joined([times.published for times in runs])] = False
    for times in runs:
        way = operation.ways.get(times.run.stations) if lines[times.line].exact_times else None
        if way is None:
            continue
        starts, todays_starts = times.departures[:, :1].copy(), way.departures[:, 0]
        is_like = abs(times.arrivals[:, -1:] - starts - (way.arrivals[:, -1] - todays_starts)) <= 1
        has_own = (is_like & (times.published[:, None] == way.numbers)).any(axis=1)
        trips = np.flatnonzero(is_like.any(axis=1) & ~has_own)
        if not len(trips):
            continue
        costs = np.where(is_like, (starts - todays_starts) ** 2.0, _UNLIKE)
        rows = costs.argmin(axis=1)
        moved, gone = trips[times.published[trips] == NONE], np.flatnonzero(is_gone[way.numbers])
        ours, theirs = linear_sum_assignment(costs[np.ix_(moved, gone)])
        is_pair = is_like[moved[ours], gone[theirs]]
        moved, gone = moved[ours[is_pair]], gone[theirs[is_pair]]
        rows[moved], times.original[moved] = gone, way.numbers[gone]
        is_gone[way.numbers[gone]] = False
        later = starts[trips] - todays_starts[rows[trips], None]
        times.arrivals[trips] = way.arrivals[rows[trips]] + later
        times.departures[trips] = way.departures[rows[trips]] + later
