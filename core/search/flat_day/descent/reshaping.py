"""Random changes to the alignments of one line or two, made by splicing."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from shapely.geometry import LineString

from ....model.line import BUS_MODE
from ....model.plane import Plane
from ..candidates import Candidate, Lines, Via
from ..context import SearchContext
from .junctions import Junction
from .line_keys import Alignment, LineKey, LineKeys
from .splices import Splices, Ways

# The chance that a move draws the whole line anew, through changed waypoints, and does not splice.
# It is high after a greedy first network, which has little worth keeping.
_REDRAW_CHANCE, _REDRAW_CHANCE_FROM_NOTHING = 0.2, 0.8
# Those waypoints are the stations that lie about this far off the straight line between others.
_CORNER_M = 250
# Other lines drawn in search of one that can be spliced in.
_DONORS_TRIED = 4
# The chance that a new end is where some trip goes, and else the longest random walk to it.
_FAR_END_CHANCE, _END_STEPS = 0.2, 14
# The way to a new end may leave the line up to this many calls before it comes nearest.
_END_CALLS = 16
# The chance that a new stretch is the direct drive, and else the longest random walk to a station
# that it passes. Such a detour replaces up to so many calls on each side.
_DIRECT_CHANCE, _STRETCH_STEPS, _STRETCH_CALLS = 0.5, 5, 8


class Reshaper:
    """A donor is another line, of this network or the first, or a drive that the router draws.

    Each move gives None where it finds no change that the limits allow.
    """

    def __init__(self, context: SearchContext, keys: LineKeys, from_nothing: bool) -> None:
        self._moves, self._keys, self._splices = context.moves, keys, Splices(context.moves)
        self._redraw_chance = _REDRAW_CHANCE_FROM_NOTHING if from_nothing else _REDRAW_CHANCE
        self._terminals = context.pool.rules.terminals
        points = [station.point for station in context.problem.stations]
        self._xy = Plane.around(points).metres(points)
        self.first = [x for x in map(keys.line, keys.first_network) if is_donor(x)]
        weights: list[tuple[Callable[[Alignment, Sequence[Candidate]], Ways], int]] = [
            (self._borrow_end, 4),
            (self._borrow_stretch, 3),
            (self._new_end, 4),
            (self._new_stretch, 3),
            (self._trim, 2),
        ]
        self._changes = [change for change, weight in weights for _ in range(weight)]

    def mutate(self, line: Candidate, donors: Sequence[Candidate]) -> Candidate | None:
        if self._moves.random() < self._redraw_chance:
            return self._redrawn(line)
        change = self._moves.pick(self._changes)
        alignment = self._either_way(line)
        return self._line(change(alignment, donors), line, alignment)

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
        alignment = self._keys.alignment(line)
        if not (cuts := self._turning_calls(alignment)):
            return None
        first, last = sorted(self._moves.pick(cuts) for _ in range(2))
        turned, station = alignment.turned(), alignment.runs[0].stations[first]
        head = self._line(self._splices.ending_at(alignment, last), line, alignment)
        ways = self._splices.ending_at(turned, turned.runs[0].stations.index(station, 1))
        return (head, tail) if head and (tail := self._line(ways, line, turned)) else None

    def new_line(self, via: Via, headway_min: float) -> Candidate | None:
        alignment = self._drawn(self._moves.fit_to_limits(via))
        return alignment and self._keys.allowed(LineKey(None, alignment.ways, headway_min))

    def _redrawn(self, line: Candidate) -> Candidate | None:
        """The router's line through the corners of this one's outline, after a waypoint move."""
        moves, stations = self._moves, line.stations
        xy = self._xy[list(stations)]
        tolerance_m = _CORNER_M * (0.5 + moves.random())
        corners = set(LineString(xy).simplify(tolerance_m, preserve_topology=False).coords)
        via = tuple(x for x, at in zip(stations, xy.tolist(), strict=True) if tuple(at) in corners)
        if len(set(via)) < 2:
            return None
        alignment = self._drawn(
            moves.propose(Candidate(replace(line.line, via=via), moves.pool))[0]
        )
        return alignment and self._keys.along(alignment.ways, line)

    def _line(self, ways: Ways, like: Candidate, alignment: Alignment) -> Candidate | None:
        """The line along new ways, turned back if they were made from `like` in reverse."""
        is_turned = alignment.runs[0] is not like.line.outward
        return self._keys.along(ways[::-1] if is_turned else ways, like) if ways else None

    def _either_way(self, line: Candidate) -> Alignment:
        alignment = self._keys.alignment(line)
        return alignment.turned() if self._moves.random() < 0.5 else alignment

    def _borrow_end(self, line: Alignment, donors: Sequence[Candidate]) -> Ways:
        return self._borrow(line, donors, self._splices.with_end)

    def _borrow_stretch(self, line: Alignment, donors: Sequence[Candidate]) -> Ways:
        return self._borrow(line, donors, self._splices.with_stretch)

    def _borrow(
        self, line: Alignment, donors: Sequence[Candidate], splice: Callable[..., Ways]
    ) -> Ways:
        for _ in range(_DONORS_TRIED if donors else 0):
            alignment = self._either_way(self._moves.pick(donors))
            for donor in alignment, alignment.turned():
                forks = self._splices.forks(line, donor)
                if forks and (ways := splice(line, donor, self._moves.pick(forks))):
                    return ways
        return ()

    def _new_end(self, line: Alignment, _: Sequence[Candidate]) -> Ways:
        """To a station near its end, or to where some trip goes."""
        moves = self._moves
        if moves.random() < _FAR_END_CHANCE:
            return self._end_by_way_of(line, moves.trip()[1])
        return self._end_by_way_of(line, moves.nearby(line.runs[0].stations[-1], _END_STEPS))

    def _end_by_way_of(self, line: Alignment, station: int) -> Ways:
        moves, stations = self._moves, line.runs[0].stations
        nearest = int(moves.paths.km_from(station).take(stations).argmin())
        start = stations[max(nearest - 2 - moves.small(_END_CALLS, bias=2), 0)]
        end = moves.terminal_near(station, (start,))
        via = (start, station, end) if moves.random() < 0.5 else (start, end)
        if not ((donor := self._drawn(via)) and (forks := self._splices.forks(line, donor))):
            return ()
        return self._splices.with_end(line, donor, moves.pick(forks))

    def _new_stretch(self, line: Alignment, _: Sequence[Candidate]) -> Ways:
        """The direct drive between two calls, or one past a station nearby."""
        moves, stations = self._moves, line.runs[0].stations
        if moves.random() < _DIRECT_CHANCE:
            first, last = sorted(moves.rng.sample(range(len(stations)), 2))
            return self._along(line, (stations[first], stations[last]))
        station = moves.nearby(moves.pick(stations), _STRETCH_STEPS)
        return () if station in stations else self._stretch_by_way_of(line, station)

    def _stretch_by_way_of(self, line: Alignment, station: int) -> Ways:
        moves, stations = self._moves, line.runs[0].stations
        nearest = int(moves.paths.km_from(station).take(stations).argmin())
        back, on = (2 + int(moves.random() * _STRETCH_CALLS) for _ in range(2))
        first, last = max(nearest - back, 0), min(nearest + on, len(stations) - 1)
        return self._along(line, (stations[first], station, stations[last]))

    def _along(self, line: Alignment, via: Via) -> Ways:
        if not ((donor := self._drawn(via)) and (forks := self._splices.forks(line, donor))):
            return ()
        return self._splices.with_stretch(line, donor, self._moves.pick(forks))

    def _trim(self, line: Alignment, _: Sequence[Candidate]) -> Ways:
        if not (cuts := self._turning_calls(line)):
            return ()
        from_end = self._moves.small(len(cuts), bias=2.5)
        return self._splices.ending_at(line, cuts[-1 - from_end])

    def _turning_calls(self, line: Alignment) -> list[int]:
        """The outward run's calls, bar its ends, at which the line may turn back."""
        there, back = line.runs[0].stations, set(line.runs[-1].stations[1:-1])
        calls = range(1, len(there) - 1) if len(line.runs) == 2 else ()
        return [call for call in calls if there[call] in back and self._terminals[there[call]]]

    def _drawn(self, via: Via) -> Alignment | None:
        return self._keys.drawn(tuple(dict.fromkeys(via)))


def is_donor(line: Candidate) -> bool:
    """Whether a new line may take its streets: not those of a train, or of another operator."""
    return line.line.role == "regular" and line.line.mode == BUS_MODE
