"""A network's timetable, connections and blocks, as the dock shows them beside today's."""

from itertools import zip_longest
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..model.feedback import Feedback
from ..model.place_names import tidy_name
from ..model.score import Appraisal, ServiceDay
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
from ..results.week import same_day
from ..scoring.assignment import Assigner
from ..scoring.numpy_engine import NumpyEngine
from ..scoring.periods.pricing import blocks_of
from ..scoring.periods.vehicles import vehicles_of
from ..timetable.blocks import Blocks
from ..timetable.bus_days import bus_days

# Today's riders are counted once, however many edits are set beside them.
_WITH_RIDERS = WeakKeyDictionary[ServiceDay, dict[Place, Meetings]]()


class Interchange(NamedTuple):
    name: str
    is_timed: bool
    now: Meetings
    before: Meetings | None
    connections: list[Connection]


class NetworkTimes:
    """One kind of day, else the one designed for. Make it in a task. `colours` are by route."""

    def __init__(
        self, appraisal: Appraisal, before: Appraisal | None, kind: int | None = None
    ) -> None:
        self.day = next((day for day in appraisal.days if day.kind == kind), appraisal.days[0])
        self.is_designed_day = self.day is appraisal.days[0]
        problem, score = self.day.problem, self.day.score
        self._today = same_day(before, self.day)
        self._blocks = blocks_of(problem, score)
        self._todays = blocks_of(problem, self._today.score) if self._today else None
        self._transfers = appraisal.transfers + (before.transfers if before else 0)
        todays = self._todays.timetable if self._todays else None
        self.routes = times_by_route(problem, self._blocks.timetable, todays)
        self.bus_days = bus_days(problem, self._blocks, vehicles_of(problem, score))
        colours = zip(score.lines, line_colours(score.lines, problem.feed_routes), strict=True)
        self.colours = {line.route_name: colour for line, colour in colours}

    def name(self, station: int) -> str:
        return tidy_name(self.day.problem.stations[station].name)

    def interchanges(self, feedback: Feedback, with_riders: bool = False) -> list[Interchange]:
        """Only the designed day has riders. Counting them takes as long as scoring."""
        places = changing_places(self.day.problem, self._transfers)
        if not places or not self.day.problem.by_clock:
            return []
        assigner = Assigner(self.day.problem, NumpyEngine(), feedback.check)

        def found(day: ServiceDay, blocks: Blocks) -> list[Meetings]:
            known = _WITH_RIDERS.setdefault(day, {}) if with_riders else {}
            if not known.keys() >= set(places):
                made = meetings(assigner, blocks, places, with_riders)
                known.update(zip(places, made, strict=True))
            return [known[place] for place in places]

        own = found(self.day, self._blocks)
        todays = found(self._today, self._todays) if self._today and self._todays else []
        return [
            Interchange(self._place_name(place), place.is_timed, now, was, connections(now, was))
            for place, now, was in zip_longest(places, own, todays)
        ]

    def _place_name(self, place: Place) -> str:
        return self.name(max(place.stations, key=self._transfers.__getitem__))
