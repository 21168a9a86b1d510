"""Random changes to the courses of one line or two, made by splicing."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from shapely.geometry import LineString

from ....model.line import BUS_MODE
from ....model.plane import Plane
from ..candidates import Candidate, Lines, Via
from ..context import SearchContext
from .junctions import Junction
from .line_keys import Course, LineKey, LineKeys
from .splices import Splices, Ways


class Reshaper:
    """A donor is another line, of this network or the first, or a drive that the router draws.

    Each move gives None where it finds no change that the limits allow.
    """

    def __init__(self, context: SearchContext, keys: LineKeys) -> None:
        self._moves, self._keys, self._splices = context.moves, keys, Splices(context.moves)
        self._params = params = context.params.descent.reshaping
        self._terminals = context.pool.rules.terminals
        points = [station.point for station in context.problem.stations]
        self._xy = Plane.around(points).metres(points)
        self.first = [x for x in map(keys.line, keys.first_network) if is_donor(x)]
        weights: list[tuple[Callable[[Course, Sequence[Candidate]], Ways], int]] = [
            (self._borrow_end, params.borrow_end_weight),
            (self._borrow_stretch, params.borrow_stretch_weight),
            (self._new_end, params.new_end_weight),
            (self._new_stretch, params.new_stretch_weight),
            (self._trim, params.trim_weight),
        ]
        self._changes = [change for change, weight in weights for _ in range(weight)]

    def mutate(self, line: Candidate, donors: Sequence[Candidate]) -> Candidate | None:
        if self._moves.random() < self._params.redraw_chance:
            return self._redrawn(line)
        change = self._moves.pick(self._changes)
        return self._changed(line, lambda course: change(course, donors))

    def divert_to(self, line: Candidate, station: int) -> Candidate | None:
        change = self._moves.pick((self._end_by_way_of, self._stretch_by_way_of))
        return self._changed(line, lambda course: change(course, station))

    def take_over(self, line: Candidate, other: Candidate) -> Candidate | None:
        """The line with an end or a stretch of the other."""
        change = self._moves.pick((self._borrow_end, self._borrow_end, self._borrow_stretch))
        return self._changed(line, lambda course: change(course, (other,)))

    def swap_ends(self, line: Candidate, other: Candidate) -> Lines | None:
        """Two lines, each of which goes on as the other did from where they part."""
        one, two = self._either_way(line), self._either_way(other)
        for donor in two, two.turned():
            if not (forks := self._splices.forks(one, donor)):
                continue
            fork = self._moves.pick(forks)
            first = self._line(self._splices.with_end(one, donor, fork), line, one)
            back = Junction(fork.takes, fork.leaves)
            if back in self._splices.forks(donor, one):
                ways = self._splices.with_end(donor, one, back)
            else:
                ways = self._splices.ending_at(donor, fork.takes) if fork.takes else ()
            if first and (second := self._line(ways, other, donor)):
                return first, second
        return None

    def split(self, line: Candidate) -> Lines | None:
        """Two parts of a line, which meet at a stop or overlap."""
        course = self._keys.course(line)
        if not (cuts := self._turning_calls(course)):
            return None
        first, last = sorted(self._moves.pick(cuts) for _ in range(2))
        turned, station = course.turned(), course.runs[0].stations[first]
        head = self._line(self._splices.ending_at(course, last), line, course)
        ways = self._splices.ending_at(turned, turned.runs[0].stations.index(station, 1))
        return (head, tail) if head and (tail := self._line(ways, line, turned)) else None

    def new_line(self, via: Via, headway_min: float) -> Candidate | None:
        course = self._drawn(self._moves.fit_to_limits(via))
        return course and self._keys.allowed(LineKey(None, course.ways, headway_min))

    def _redrawn(self, line: Candidate) -> Candidate | None:
        """The router's line through the corners of this one's outline, after a waypoint move."""
        moves, stations = self._moves, line.stations
        xy = self._xy[list(stations)]
        tolerance_m = self._params.corner_m * (0.5 + moves.random())
        corners = set(LineString(xy).simplify(tolerance_m, preserve_topology=False).coords)
        via = tuple(x for x, at in zip(stations, xy.tolist(), strict=True) if tuple(at) in corners)
        if len(set(via)) < 2:
            return None
        course = self._drawn(moves.propose(Candidate(replace(line.line, via=via), moves.pool))[0])
        return course and self._keys.along(course.ways, line)

    def _changed(self, line: Candidate, change: Callable[[Course], Ways]) -> Candidate | None:
        course = self._either_way(line)
        return self._line(change(course), line, course)

    def _line(self, ways: Ways, like: Candidate, course: Course) -> Candidate | None:
        """The line for ways that came of a course of `like`, in that line's own direction."""
        is_turned = course.runs[0] is not like.line.outward
        return self._keys.along(ways[::-1] if is_turned else ways, like) if ways else None

    def _either_way(self, line: Candidate) -> Course:
        course = self._keys.course(line)
        return course.turned() if self._moves.random() < 0.5 else course

    def _borrow_end(self, line: Course, donors: Sequence[Candidate]) -> Ways:
        return self._borrow(line, donors, self._splices.with_end)

    def _borrow_stretch(self, line: Course, donors: Sequence[Candidate]) -> Ways:
        return self._borrow(line, donors, self._splices.with_stretch)

    def _borrow(
        self, line: Course, donors: Sequence[Candidate], splice: Callable[..., Ways]
    ) -> Ways:
        for _ in range(self._params.donors_tried if donors else 0):
            course = self._either_way(self._moves.pick(donors))
            for donor in course, course.turned():
                forks = self._splices.forks(line, donor)
                if forks and (ways := splice(line, donor, self._moves.pick(forks))):
                    return ways
        return ()

    def _new_end(self, line: Course, _: Sequence[Candidate]) -> Ways:
        """To a station near its end, or to where some trip goes."""
        moves, params = self._moves, self._params
        if moves.random() < params.far_end_chance:
            return self._end_by_way_of(line, moves.trip()[1])
        return self._end_by_way_of(line, moves.nearby(line.runs[0].stations[-1], params.end_steps))

    def _end_by_way_of(self, line: Course, station: int) -> Ways:
        moves, stations = self._moves, line.runs[0].stations
        nearest = int(moves.paths.km_from(station).take(stations).argmin())
        start = stations[max(nearest - 2 - int(moves.random() ** 2 * self._params.end_calls), 0)]
        end = moves.terminal_near(station, (start,))
        via = (start, station, end) if moves.random() < 0.5 else (start, end)
        if not ((donor := self._drawn(via)) and (forks := self._splices.forks(line, donor))):
            return ()
        return self._splices.with_end(line, donor, moves.pick(forks))

    def _new_stretch(self, line: Course, _: Sequence[Candidate]) -> Ways:
        """The direct drive between two calls, or one past a station nearby."""
        moves, stations = self._moves, line.runs[0].stations
        if moves.random() < self._params.direct_chance:
            first, last = sorted(moves.rng.sample(range(len(stations)), 2))
            return self._along(line, (stations[first], stations[last]))
        station = moves.nearby(moves.pick(stations), self._params.stretch_steps)
        return () if station in stations else self._stretch_by_way_of(line, station)

    def _stretch_by_way_of(self, line: Course, station: int) -> Ways:
        moves, stations = self._moves, line.runs[0].stations
        nearest = int(moves.paths.km_from(station).take(stations).argmin())
        back, on = (2 + int(moves.random() * self._params.stretch_calls) for _ in range(2))
        first, last = max(nearest - back, 0), min(nearest + on, len(stations) - 1)
        return self._along(line, (stations[first], station, stations[last]))

    def _along(self, line: Course, via: Via) -> Ways:
        if not ((donor := self._drawn(via)) and (forks := self._splices.forks(line, donor))):
            return ()
        return self._splices.with_stretch(line, donor, self._moves.pick(forks))

    def _trim(self, line: Course, _: Sequence[Candidate]) -> Ways:
        if not (cuts := self._turning_calls(line)):
            return ()
        from_end = int(self._moves.random() ** self._params.trim_bias * len(cuts))
        return self._splices.ending_at(line, cuts[-1 - from_end])

    def _turning_calls(self, line: Course) -> list[int]:
        """The outward run's calls, bar its ends, at which the line may turn back."""
        there, back = line.runs[0].stations, set(line.runs[-1].stations[1:-1])
        calls = range(1, len(there) - 1) if len(line.runs) == 2 else ()
        return [call for call in calls if there[call] in back and self._terminals[there[call]]]

    def _drawn(self, via: Via) -> Course | None:
        return self._keys.drawn(tuple(dict.fromkeys(via)))


def is_donor(line: Candidate) -> bool:
    """Whether a new line may take its streets: not those of a train, or of another operator."""
    return line.line.role == "regular" and line.line.mode == BUS_MODE
