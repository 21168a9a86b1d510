"""A network's timetable, connections and blocks, as the dock shows them beside today's."""

from itertools import zip_longest
from typing import NamedTuple

from ..model.feedback import Feedback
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
    """One of an appraisal's `days`. Make it in a task. `colours` are by route."""

    def __init__(self, appraisal: Appraisal, before: Appraisal | None, day: int = 0) -> None:
        self.day, self.is_designed_day = appraisal.days[day], day == 0
        problem, score = self.day.problem, self.day.score
        earlier = before.days[day].score if before else None
        self._blocks = blocks_of(problem, score)
        self._todays = blocks_of(problem, earlier) if earlier else None
        self._transfers = appraisal.transfers + (before.transfers if before else 0)
        todays = self._todays.timetable if self._todays else None
        self.routes = times_by_route(problem, self._blocks.timetable, todays)
        self.bus_days = bus_days(problem, self._blocks, vehicles_of(problem, score))
        colours = zip(score.lines, line_colours(score.lines, problem.feed_routes), strict=True)
        self.colours = {line.route_name: colour for line, colour in colours}

    def name(self, station: int) -> str:
        return self.day.problem.stations[station].name

    def interchanges(self, feedback: Feedback) -> list[Interchange]:
        """On the designed day it plans every journey again, which takes as long as scoring."""
        places = changing_places(self.day.problem, self._transfers)
        if not places or not self.day.problem.by_clock:
            return []
        assigner = Assigner(self.day.problem, NumpyEngine(), feedback.check)
        own, todays = (
            meetings(assigner, blocks, places, self.is_designed_day) if blocks else []
            for blocks in (self._blocks, self._todays)
        )
        return [
            Interchange(self._place_name(place), place.is_timed, now, was, connections(now, was))
            for place, now, was in zip_longest(places, own, todays)
        ]

    def _place_name(self, place: Place) -> str:
        return self.name(max(place.stations, key=self._transfers.__getitem__))
