"""The changes that a planner makes by hand. Each gives a new network."""

import itertools
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.line import Line, Network, Role, Run
from ..model.periods import Period, clock_seconds
from ..model.plane import Plane
from ..model.problem import Problem
from ..model.router import Router
from ..model.schedule import with_departures_of
from ..model.score import Score
from ..model.settings import Settings
from ..model.specs import specs
from ..scoring.assignment import Assigner
from ..scoring.numpy_engine import NumpyEngine
from ..scoring.periods.scorer import all_day
from ..scoring.scorer import Scorer
from ..search.editing import find_waypoints, make_line
from ..search.naming import names_in_use
from ..timetable.new_lines import with_first_timetable
from ..timetable.rescheduling import with_one_headway, with_period_headways, with_span
from ..timetable.trip_edits import (
    TripKey,
    trips_of,
    with_trip_added,
    with_trips_moved,
    without_trips,
)


class LineEditor:
    """Lines go by name, and `stops` are the stations clicked, in order.

    To delete, lock or rename, a route's name stands for all its patterns, unless `patterns` says
    that only the lines of those very names are meant. Background lines cannot be edited.

    A stored run has no router until `unchanged_router`; only the changes of route need one.
    """

    def __init__(self, problem: Problem, lines: Network, router: Router | None) -> None:
        self.problem, self.lines, self._router = problem, lines, router

    @property
    def router(self) -> Router:
        if self._router is None:
            raise InputError("The streets are not read yet.", "Start the edit again.")
        return self._router

    def draw(self, stops: Sequence[int]) -> Network:
        """Add a line under the first free number, as often and as long as most lines run."""
        if len(set(stops)) < 2:
            raise InputError("A line needs two stops.", "Click at least both its ends.")
        periods, settings = self.problem.periods, self.problem.settings
        taken = names_in_use(self.problem, self.lines)
        name = next(str(n) for n in itertools.count(1) if str(n) not in taken)
        usual = _main_patterns(self.lines)
        middle = float(np.median([line.headway_min for line in usual]))
        headway = min(settings.headways, key=lambda choice: abs(choice - middle))
        line = make_line(self.router, tuple(stops), headway, name)
        if periods:
            made = with_first_timetable(line, [*map(self._scheduled, usual)], self.problem)
            line = replace(made, headway_min=headway)
        return (*self.lines, line)

    def extend(self, name: str, stops: Sequence[int]) -> Network:
        """Carry a line on from the end that is nearer to the first click."""
        via = find_waypoints(self.router, self._line(name))
        if self._nearest((via[-1], via[0]), stops[0]) == 0:
            return self._routed(name, (*via, *stops))
        return self._routed(name, (*reversed(stops), *via))

    def reroute(self, name: str, stops: Sequence[int]) -> Network:
        """Replace the stretch between the first and the last click, which are on the line.

        The line keeps both its ends.
        """
        first, last, stops = self._stretch(name, stops)
        places = self._waypoints(name)
        head = [station for place, station in places if place < first]
        tail = [station for place, station in places if place > last]
        # A click on a stop of the return may count as the terminus, being nearest to it, and a
        # terminus that the line also passes earlier may fall within the stretch. Both must stay.
        line = self._line(name)
        via = (line.outward.stations[0], *head, *stops, *tail, line.outward.stations[-1])
        for terminus in (*line.inward.stations[:1], *line.inward.stations[-1:]):
            if not first < self._nearest(line.outward.stations, terminus) < last:
                via = self._calling_at(line, via, terminus)
        return self._routed(name, via)

    def shorten(self, name: str, stops: Sequence[int]) -> Network:
        """Keep only the stretch between the first and the last click."""
        first, last, stops = self._stretch(name, stops)
        middle = [station for place, station in self._waypoints(name) if first < place < last]
        return self._routed(name, (stops[0], *middle, stops[-1]))

    def delete(self, names: Collection[str], patterns: bool = False) -> Network:
        gone = {_editable(line).name for line in self._named(names, patterns)}
        kept = tuple(line for line in self.lines if line.name not in gone)
        return _with_a_regular_line(kept)

    def set_headway(self, name: str, minutes: float) -> Network:
        """Fix one headway for the periods in which a line runs, in place of its timetable."""
        minutes, line = _checked_headway(minutes), self._line(name)
        if not line.scheduled:
            return self._put(
                replace(line, headway_min=minutes, fixed_headway=True, timetable_trips=None)
            )
        made = with_one_headway(line, minutes, self.problem.periods, self.problem.settings)
        return self._put(replace(made, fixed_headway=True))

    def set_period_headway(self, name: str, period: int | str, minutes: float | None) -> Network:
        """Fix the headway in one period, given by its index or name. None stops the line then."""
        periods, line = self._periods(), self._scheduled(self._line(name))
        headways = {self._period(period): None if minutes is None else _checked_headway(minutes)}
        made = with_period_headways(line, headways, periods, self.problem.settings)
        if made is None:
            raise InputError(
                f"Line {name} would not run at all.",
                "Give it a headway in another period first, or delete it.",
            )
        return self._put(replace(made, fixed_headway=True))

    def set_span(self, name: str, first: int | str, last: int | str) -> Network:
        """Set the first and the last bus, each as HH:MM or in seconds after midnight."""
        periods, line = self._periods(), self._scheduled(self._line(name))
        first, last = (clock_seconds(x) if isinstance(x, str) else x for x in (first, last))
        return self._put(
            replace(
                with_span(line, first, last, periods, self.problem.settings), fixed_headway=True
            )
        )

    def shift(self, route: str, minutes: int, period: int | str | None = None) -> Network:
        """Move all of a route's trips, or those that leave in one period, later or earlier."""
        periods, index = self._periods(), None if period is None else self._period(period)
        own = [line for line in self._route(route) if line.exact_times] or self._route(route)
        trips = [trip for line in own for trip in trips_of(line, periods, index)]
        if not trips:
            raise InputError(f"Route {route} has no trip in that period.", "Choose another period.")
        return self.shift_trips(trips, minutes)

    def shift_trips(self, trips: Collection[TripKey], minutes: int) -> Network:
        return self._with_trips_edited(
            trips, lambda line: with_trips_moved(line, trips, 60 * minutes, self._periods())
        )

    def add_trip(self, like: TripKey, departure: str) -> Network:
        """Copy a trip, to leave its first stop at HH:MM."""
        seconds = clock_seconds(departure)
        return self._with_trips_edited(
            [like], lambda line: with_trip_added(line, like, seconds, self._periods())
        )

    def remove_trips(self, trips: Collection[TripKey]) -> Network:
        """A pattern goes with its last trip."""
        return self._with_trips_edited(
            trips, lambda line: without_trips(line, trips, self._periods())
        )

    def set_vehicle(self, name: str, vehicle: str | None) -> Network:
        return self._put(replace(self._line(name), vehicle=vehicle))

    def set_role(self, route: str, role: Role) -> Network:
        """Set a route aside, or make it "regular" again. It runs and costs what it did."""
        self._periods()
        if role not in ("regular", "set_aside"):
            raise InputError(
                "Here a route can only be set aside or brought back.",
                "To make it background, list it in the setting 'background_routes', and run again.",
            )
        route = self._route(route)[0].route_name
        return _with_a_regular_line(
            tuple(replace(x, role=role) if x.route_name == route else x for x in self.lines)
        )

    def lock(self, names: Collection[str], locked: bool, patterns: bool = False) -> Network:
        """Background lines among others are passed over, as no search changes them anyway."""
        named = self._named(names, patterns)
        own = [line for line in named if line.role != "background"] or map(_editable, named)
        chosen = {line.name for line in own}
        return tuple(replace(x, locked=locked) if x.name in chosen else x for x in self.lines)

    def rename(self, name: str, new_name: str, patterns: bool = False) -> Network:
        """A route's patterns follow it: "4 to Quay" becomes "9 to Quay"."""
        new_name = new_name.strip()
        named = [self._line(name)] if patterns else self._route(name)
        is_route = not patterns and named[0].route_name == name
        renamed = {}
        for line in named:
            is_derived = line.name == name or line.name.startswith(f"{name} ")
            own = new_name + line.name.removeprefix(name) if is_derived else line.name
            route = new_name if is_route and (line.route or own != new_name) else line.route
            renamed[line.name] = replace(line, name=own, route=route)
        lines = tuple(renamed.get(line.name, line) for line in self.lines)
        other_routes = {x.route_name for x in self.lines if x.route_name != named[0].route_name}
        if not new_name or new_name in other_routes or len({x.name for x in lines}) < len(lines):
            raise InputError(
                f"A line cannot be named '{new_name}'.",
                "Give each line a name of its own.",
            )
        return lines

    def _line(self, name: str) -> Line:
        """The line to change. A route's name stands for its main pattern."""
        found = self._named([name], patterns=True) or _main_patterns(self._route(name))
        return _editable(found[0])

    def _route(self, name: str) -> list[Line]:
        """A route's patterns, or else the one line of that name."""
        if found := self._named([name], patterns=False):
            return [_editable(line) for line in found]
        raise InputError(
            f"The network has no line '{name}' any more.",
            "Select a line in the table, and try again.",
        )

    def _named(self, names: Collection[str], patterns: bool) -> list[Line]:
        return [x for x in self.lines if x.name in names or (x.route in names and not patterns)]

    def _periods(self) -> tuple[Period, ...]:
        if not self.problem.periods:
            raise InputError(
                "This network was made for one flat day, with no timetable.",
                "Choose the preset 'operator', and run again.",
            )
        return self.problem.periods

    def _period(self, period: int | str) -> int:
        names = [item.name for item in self._periods()]
        index = names.index(period) if isinstance(period, str) and period in names else period
        if isinstance(index, str) or not 0 <= index < len(names):
            raise InputError(f"There is no period '{period}'.", f"Choose among {', '.join(names)}.")
        return index

    def _with_trips_edited(
        self, trips: Collection[TripKey], edit: Callable[[Line], Line | None]
    ) -> Network:
        edited = {}
        for name in dict.fromkeys(trip.line for trip in trips):
            line = self._line(name)
            if not line.exact_times:
                raise InputError(
                    f"Line {name} promises only a headway, and has no trips to edit.",
                    "Change its headways in the line table.",
                )
            made = edit(line)
            edited[line.name] = made and replace(made, fixed_headway=True)
        lines = (edited.get(line.name, line) for line in self.lines)
        return _with_a_regular_line(tuple(filter(None, lines)))

    def _scheduled(self, line: Line) -> Line:
        return line if line.scheduled else all_day(self.problem, line)

    def _put(self, changed: Line) -> Network:
        changed = replace(changed, as_today=False)
        return tuple(changed if line.name == changed.name else line for line in self.lines)

    def _routed(self, name: str, via: Sequence[int]) -> Network:
        old = self._line(name)
        made = make_line(self.router, via, old.headway_min)
        new = replace(old, outward=made.outward, inward=made.inward, via=made.via)
        if not old.scheduled:
            return self._put(new)
        # A pattern that ran one way still does, unless it was a loop and has been cut open.
        if len(old.runs) == 1 and (_is_loop(new) or not _is_loop(old)):
            new = replace(new, inward=Run(), via=())
        new = with_departures_of(old, new, self.problem.periods)
        return self._put(replace(new, headway_min=old.headway_min))

    def _calling_at(self, line: Line, via: tuple[int, ...], terminus: int) -> tuple[int, ...]:
        """Waypoints that also serve a terminus of the return, by the shortest way.

        A timetabled line often starts back from another stop than the one where it arrived.
        """
        made = make_line(self.router, via, line.headway_min)
        if any(terminus in run.stations for run in made.runs):
            return via
        options = []
        for place in range(len(via) + 1):
            with suppress(InputError):
                longer = (*via[:place], terminus, *via[place:])
                options.append(make_line(self.router, longer, line.headway_min))
        if not options:
            raise InputError(
                f"Rerouted so, line {line.name} could not reach its terminus "
                f"{self.problem.stations[terminus].name}.",
                "Choose another way, or first use Shorten to end the line elsewhere.",
            )
        return min(options, key=lambda option: option.round_trip_km).via

    def _waypoints(self, name: str) -> list[tuple[int, int]]:
        """The stations that hold a line to its route, each after its place on the outward run."""
        line = self._line(name)
        places, place = [], 0
        for station in find_waypoints(self.router, line):
            if station in line.outward.stations[place:]:
                place = line.outward.stations.index(station, place)
            places.append((place, station))
        return places

    def _stretch(self, name: str, stops: Sequence[int]) -> tuple[int, int, Sequence[int]]:
        """Where the clicks begin and end on the outward run, and the clicks in that direction."""
        line = self._line(name)
        called = {*line.outward.stations, *line.inward.stations}
        first, last = (self._nearest(line.outward.stations, stops[end]) for end in (0, -1))
        if stops[0] not in called or stops[-1] not in called or first == last:
            raise InputError(
                f"The first and the last click must be two stops of line {name}.",
                "Begin and end on the line. To take it further, use Extend.",
            )
        return (first, last, stops) if first < last else (last, first, stops[::-1])

    def _nearest(self, among: Sequence[int], station: int) -> int:
        """The place in `among` of the station nearest to this one."""
        points = [self.problem.stations[index].point for index in (station, *among)]
        metres = Plane.around(points).metres(points)
        return int(np.argmin(np.hypot(*(metres[1:] - metres[0]).T)))


def _editable(line: Line) -> Line:
    if line.role == "background":
        raise InputError(
            f"Line {line.name} is background: it carries passengers, but is not yours to change.",
            "Rail, tram, metro and ferry always are. For a bus route, change the setting "
            "'background_routes' or 'least_share_on_map', and run again.",
        )
    return line


def _with_a_regular_line(lines: Network) -> Network:
    if not any(line.role == "regular" for line in lines):
        raise InputError("A network needs a line.", "Draw another line first.")
    return lines


def _main_patterns(lines: Sequence[Line]) -> list[Line]:
    """The pattern with most trips of each route: of the regular routes, if there are any."""
    regular = [line for line in lines if line.role == "regular"] or lines
    by_trips = sorted(regular, key=lambda line: line.timetable_trips or 0)
    return list({line.route_name: line for line in by_trips}.values())


def _checked_headway(minutes: float) -> float:
    return float(specs(Settings)["max_headway_min"].checked("headway", minutes))


def _is_loop(line: Line) -> bool:
    return line.outward.stations[0] == line.outward.stations[-1]


Edit: TypeAlias = Callable[[LineEditor], Network]


def score_edit(
    problem: Problem,
    score: Score,
    router: Router | None,
    edit: Edit,
    feedback: Feedback | None = None,
) -> Score:
    """The network after an edit. One that ran to a timetable still does."""
    lines = edit(LineEditor(problem, score.lines, router))
    assigner = Assigner(problem, NumpyEngine(), (feedback or Feedback()).check)
    with assigner.threaded():
        return Scorer(problem, assigner).score(lines, score.timetabled)


def sketch_edit(problem: Problem, score: Score, router: Router | None, edit: Edit) -> list[Floats]:
    """The shapes that an unfinished edit would add; none while it makes no line."""
    try:
        lines = edit(LineEditor(problem, score.lines, router))
    except InputError:
        return []
    changed = [line for line in lines if line not in score.lines]
    return [shape for line in changed for run in line.runs for shape in run.shapes]
