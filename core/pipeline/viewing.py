"""A network's timetable, connections and blocks, as the dock shows them beside today's."""

from typing import NamedTuple

from ..model.feedback import Feedback
from ..model.problem import Problem
from ..model.score import Appraisal
from ..results.colours import line_colours
from ..results.connections import (
    Connection,
    Meetings,
    Place,
    changing_places,
    connections,
    meetings,
)
from ..results.route_times import times_by_route
from ..scoring.assignment import Assigner
from ..scoring.numpy_engine import NumpyEngine
from ..scoring.periods.pricing import blocks_of
from ..scoring.periods.vehicles import vehicles_of
from ..timetable.bus_days import bus_days


class Interchange(NamedTuple):
    name: str
    is_timed: bool
    now: Meetings
    before: Meetings | None
    connections: list[Connection]


class NetworkTimes:
    """Make it in a task. `colours` are by route."""

    def __init__(self, problem: Problem, appraisal: Appraisal, before: Appraisal | None) -> None:
        self.problem, score = problem, appraisal.score
        self._blocks = blocks_of(problem, score)
        self._todays = blocks_of(problem, before.score) if before else None
        self._transfers = appraisal.transfers + (before.transfers if before else 0)
        todays = self._todays.timetable if self._todays else None
        self.routes = times_by_route(problem, self._blocks.timetable, todays)
        self.days = bus_days(problem, self._blocks, vehicles_of(problem, score))
        self.colours = {
            line.route_name: colour
            for lines in (before.score.lines if before else (), score.lines)
            for line, colour in zip(lines, line_colours(lines, problem.feed_routes), strict=True)
        }

    def name(self, station: int) -> str:
        return self.problem.stations[station].name

    def interchanges(self, feedback: Feedback) -> list[Interchange]:
        """It plans every journey again, and so takes as long as scoring both networks."""
        places = changing_places(self.problem, self._transfers)
        if not places:
            return []
        assigner = Assigner(self.problem, NumpyEngine(), feedback.check)
        own = meetings(assigner, self._blocks, places)
        todays = meetings(assigner, self._todays, places) if self._todays else [None] * len(places)
        return [
            Interchange(self._place_name(place), place.is_timed, now, was, connections(now, was))
            for place, now, was in zip(places, own, todays, strict=True)
        ]

    def _place_name(self, place: Place) -> str:
        return self.name(max(place.stations, key=self._transfers.__getitem__))
