"""A route's times on one kind of day, as the public reads them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...model.figures_in_words import time_of_day
from ...model.line import Line, Run
from ...model.place_names import tidy_name
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...results.line_service import public_span
from ...timetable.headway_wording import headway_phrase, minutes_text
from ...timetable.headways import route_headways
from ...timetable.main_stops import MainStops, RouteTimes
from ...timetable.route_fates import lines_by_route
from ...timetable.trips import NONE, Timetable

SET_DOWN_ONLY = "s"


class Direction(NamedTuple):
    """A row of times for each trip. A cell is blank where the trip does not call."""

    heading: str
    stops: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def sets_down_only(self) -> bool:
        return any(cell.endswith(SET_DOWN_ONLY) for row in self.rows for cell in row)


class Promise(NamedTuple):
    """Lines that have no fixed times: how often they run in which hours, and how long they take.

    Each of the `runs` has stops with the minutes to them from its first.
    """

    headways: Sequence[tuple[str, str]]
    runs: Sequence[Sequence[tuple[str, int]]]


class RouteDay(NamedTuple):
    directions: Sequence[Direction]
    promise: Promise | None


class DayTimes:
    def __init__(self, problem: Problem, lines: Sequence[Line]) -> None:
        self._problem, self._routes = problem, lines_by_route(lines)
        scheduled = [line for line in lines if line.scheduled]
        self._timetable = Timetable(scheduled, problem.settings, problem.operation)
        self._main_stops = MainStops(problem, self._timetable)
        self._is_exact = self._timetable.of_lines([line.exact_times for line in scheduled])
        self._run_numbers = {id(times.run): n for n, times in enumerate(self._timetable.runs)}

    def of_route(self, route: str) -> RouteDay | None:
        """None if it does not run on this day."""
        if route not in self._routes:
            return None
        tables = self._main_stops.tables(route)
        directions = [self._direction(x) for x in tables if self._is_exact[x.trips].any()]
        promised = [x for x in self._routes[route] if not (x.scheduled and x.exact_times)]
        if not promised:
            return RouteDay(directions, None)
        runs = [self._minutes_along(line, run) for line in promised for run in line.runs]
        return RouteDay(directions, Promise(list(self._headways(promised)), runs))

    def _name(self, station: int) -> str:
        return tidy_name(self._problem.stations[station].name)

    def _direction(self, table: RouteTimes) -> Direction:
        timetable, rows = self._timetable, np.flatnonzero(self._is_exact[table.trips])
        used = np.flatnonzero((table.departures[rows] != NONE).any(axis=0)).tolist()
        stations = [table.stations[column] for column in used]
        cells = []
        for row in rows:
            times = table.departures[row, used]
            last = np.flatnonzero(times != NONE)[-1]
            times[last] = table.arrivals[row, used[last]]
            run = timetable.runs[
                timetable.first_trips.searchsorted(table.trips[row], "right") - 1
            ].run
            closed = _set_down_only(run) - {stations[last]}
            cells.append(
                [
                    "" if time == NONE else time_of_day(time) + SET_DOWN_ONLY * (station in closed)
                    for station, time in zip(stations, times.tolist(), strict=True)
                ]
            )
        first, end = (
            int(np.bincount(x[table.trips[rows]]).argmax())
            for x in (timetable.origin, timetable.terminus)
        )
        heading = f"{'Loop from' if first == end else 'To'} {self._name(end)}"
        return Direction(heading, list(map(self._name, stations)), cells)

    def _headways(self, lines: Sequence[Line]) -> Iterator[tuple[str, str]]:
        periods, settings = self._problem.periods, self._problem.settings
        if (span := public_span(self._problem, lines)) is None:
            hours = f"For {self._problem.service_hours:g} hours a day"
            minutes = 1 / sum(1 / line.headway_min for line in lines)
            yield hours, f"at least every {minutes_text(minutes)} minutes"
            return
        found = zip(periods, route_headways(lines, periods, settings), strict=True)
        bands = [(period, headway_phrase(own) if own.running else "") for period, own in found]
        for phrase, alike in groupby(bands, key=lambda band: band[1]):
            own = [period for period, _ in alike]
            start, end = max(own[0].start, span[0]), min(own[-1].end, span[1])
            start, end = (start, end) if start < end else (own[0].start, own[-1].end)
            if phrase:
                yield f"About {time_of_day(start)} to {time_of_day(end)}", phrase

    def _minutes_along(self, line: Line, run: Run) -> list[tuple[str, int]]:
        """To each main stop, or to every stop of a line that has no trips to choose those by."""
        seconds = np.cumsum([0, *hop_seconds(line, run, self._problem.settings)])
        calls: Sequence[int] = range(len(run.stations))
        if run.departures:
            calls = np.flatnonzero(self._main_stops.are_main(self._run_numbers[id(run)])).tolist()
        return [(self._name(run.stations[call]), round(seconds[call] / 60)) for call in calls]


def _set_down_only(run: Run) -> set[int]:
    """The stations at which nobody may board at any of the run's calls."""
    boarded = {x for call, x in enumerate(run.stations) if call not in run.no_boarding}
    return set(run.stations) - boarded
