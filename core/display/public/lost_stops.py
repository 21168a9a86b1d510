"""The stops that a route's change leaves with no bus, on any kind of day."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.line import Line
from ...model.place_names import tidy_name, without_capitals
from ...model.problem import Problem
from ...model.score import ServiceDay
from ...results.changes.network import NetworkChanges
from ...results.changes.routes import Route
from ...results.changes.stops import StopChange, routes_by_place
from ..route_key import in_number_order


class LostStop(NamedTuple):
    """`routes` call at the `nearest` stop that keeps a bus. `boardings` are counted, if known.

    `days` are those on which it loses its bus, if it keeps one on the day that was scored.
    """

    change: StopChange
    name: str
    nearest: str
    routes: Sequence[str]
    boardings: float | None
    days: Sequence[str]


class LostStops:
    def __init__(
        self, changes: NetworkChanges, days: Sequence[tuple[ServiceDay, ServiceDay]]
    ) -> None:
        """`days` has each kind of day before and after, that of `changes` first."""
        problem = changes.after.problem
        self._counts = problem.counted_boardings("stop")
        self._days = [old for old, _ in days]
        self._stops = {stop.change.place: stop for stop in self._of_day(problem, changes, ())}
        for old, new in days[1:]:
            on_day = NetworkChanges.of_scores(new.problem, old.score, new.score)
            for stop in self._of_day(problem, on_day, (new.name[:3],)):
                known = self._stops.setdefault(stop.change.place, stop)
                if known is not stop and known.days:
                    self._stops[stop.change.place] = known._replace(days=(*known.days, *stop.days))

    def of_route(self, route: Route) -> list[LostStop]:
        """In running order, with those that lose their bus only on other days last."""
        others = [
            x for day in self._days[1:] for x in day.score.lines if x.route_name == route.name
        ]
        scored_day = [x for x in self._along([route.main.line, *route.lines]) if not x.days]
        return scored_day + [stop for stop in self._along(others) if stop.days]

    def _along(self, lines: Sequence[Line]) -> list[LostStop]:
        places = dict.fromkeys(x for line in lines for run in line.runs for x in run.stations)
        return [self._stops[place] for place in places if place in self._stops]

    def _of_day(
        self, problem: Problem, changes: NetworkChanges, days: Sequence[str]
    ) -> list[LostStop]:
        calling = {problem.stations[x].id: own for x, own in routes_by_place(changes.after).items()}
        found = []
        for stop in changes.stops_that("lost"):
            name, nearest, routes = tidy_name(stop.station.name), "", []
            if stop.nearest:
                nearest, routes = tidy_name(stop.nearest.name), calling[stop.nearest.id]
                if nearest == name:
                    name, nearest = (without_capitals(x.name) for x in (stop.station, stop.nearest))
            # The counts are of the day that was scored.
            count = None if days else self._counts.get(stop.station.id)
            found.append(
                LostStop(stop, name, nearest, sorted(routes, key=in_number_order), count, days)
            )
        return found
