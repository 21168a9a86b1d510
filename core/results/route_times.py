"""Each route's trips at its main stops, with those of today's that differ among them."""

from collections import Counter
from typing import Literal, NamedTuple

import numpy as np

from ..model.problem import Problem
from ..timetable.main_stops import MainStops, RouteTimes
from ..timetable.trip_edits import TripKey
from ..timetable.trips import Timetable


class ShownTrip(NamedTuple):
    """A "new" trip is not today's to the second, and a "gone" one is today's alone."""

    key: TripKey
    state: Literal["same", "new", "gone"]
    can_be_edited: bool
    is_exact: bool


class DirectionTimes(NamedTuple):
    """`trips` go with the rows of `times`. Most of them run from `origin` to `terminus`."""

    times: RouteTimes
    trips: list[ShownTrip]
    origin: int
    terminus: int


def times_by_route(
    problem: Problem, timetable: Timetable, todays: Timetable | None
) -> dict[str, list[DirectionTimes]]:
    """Both networks' trips share one table, so that they have the same main stops."""
    both = timetable if todays is None else timetable.beside(todays)
    trips, main = _shown_trips(both, len(timetable), todays is not None), MainStops(problem, both)
    routes: dict[str, list[DirectionTimes]] = {}
    for route in main.routes:
        for table in main.tables(route):
            rows = [row for row, trip in enumerate(table.trips.tolist()) if trip in trips]
            if not rows:
                continue
            own = table.trips[rows]
            times = table._replace(
                trips=own, arrivals=table.arrivals[rows], departures=table.departures[rows]
            )
            running = own[own < len(timetable)] if own.min() < len(timetable) else own
            origin, terminus = (
                np.bincount(x[running]).argmax() for x in (both.origin, both.terminus)
            )
            routes.setdefault(route, []).append(
                DirectionTimes(times, [trips[x] for x in own.tolist()], int(origin), int(terminus))
            )
    return routes


def _shown_trips(both: Timetable, count: int, is_compared: bool) -> dict[int, ShownTrip]:
    """By trip. The first `count` are the network's own, and today's are left out where the same."""
    trips, marks = [], []
    for times in both.runs:
        line = both.lines[times.line]
        for departure, row in zip(times.run.departures, times.departures.tolist(), strict=True):
            trips.append((line, TripKey(line.name, times.direction, departure)))
            marks.append((line.route_name, times.run.stations, tuple(row)))
    shared = Counter(marks[:count]) & Counter(marks[count:])
    left, shown = {True: shared, False: shared.copy()}, {}
    for trip, ((line, key), mark) in enumerate(zip(trips, marks, strict=True)):
        is_own = trip < count
        is_same = left[is_own][mark] > 0 or not is_compared
        left[is_own][mark] -= 1
        if is_own:
            can_be_edited = line.exact_times and line.role != "background"
            shown[trip] = ShownTrip(
                key, "same" if is_same else "new", can_be_edited, line.exact_times
            )
        elif not is_same:
            shown[trip] = ShownTrip(key, "gone", False, line.exact_times)
    return shown
