"""Moves for lines on real streets, which are a few waypoints joined by the best legal drive."""

from collections.abc import Sequence

from ..candidates import Candidate, Via
from .line_moves import Change, LineMoves

# The longest random walk, from station to neighbouring station, by which each move finds a
# waypoint. A turned end goes onward from the cut, or else to a station near the old end.
_EXTEND_STEPS, _BEND_STEPS, _SHIFT_STEPS = 10, 4, 3
_TURN_ONWARD_STEPS, _TURN_NEARBY_STEPS = 14, 6
# An extension heads away from the station this many calls from the end.
_HEADING_CALLS = 6
# The most of a line that a trim cuts off.
_TRIM_SHARE = 0.6
# A bend replaces up to this many calls on each side.
_BEND_CALLS = 8
# The chance that a bend sets no waypoints where it leaves and rejoins the old line.
_FREE_BEND_CHANCE = 0.6


class StreetMoves(LineMoves):
    """Each move changes the waypoints, and returns none if it finds no change."""

    def changes(self) -> Sequence[tuple[Change, int]]:
        return (
            (self._extend, 5),
            (self._trim, 3),
            (self._turn_end, 4),
            (self._bend, 5),
            (self._shift, 2),
            (self._straighten, 3),
            (self._reverse, 1),
        )

    def fit_to_limits(self, via: Via) -> Via:
        return self.extend_to_terminals(tuple(dict.fromkeys(via)))

    def divert_to(self, line: Candidate, station: int) -> Via:
        nearest = int(self.paths.km_from(station).take(line.stations).argmin())
        if self.random() < 0.5:
            return self._bend_through(line, nearest, station)
        end = 0 if nearest > len(line.stations) // 2 else len(line.stations) - 1
        return (*line.piece(end, nearest)[: self.pick((-1, None))], station)

    def _random_ends(self, line: Candidate) -> tuple[int, int]:
        last = len(line.stations) - 1
        return (0, last) if self.random() < 0.5 else (last, 0)

    def _in_running_order(self, via: Via, start: int) -> Via:
        """Waypoints listed from the line's call `start`, turned back to its running order."""
        return via[::-1] if start else via

    def _walk_onward(self, station: int, behind: int, most_steps: int) -> int:
        """A station some steps on, heading away from another."""
        km = self.paths.km_from(behind)
        for _ in range(1 + self.small(most_steps, bias=2)):
            onward = [other for other in self.neighbours[station] if km[other] > km[station]]
            station = self.pick(onward or self.neighbours[station])
        return station

    def _extend(self, line: Candidate) -> Via:
        start, end = self._random_ends(line)
        via, stations = line.piece(start, end), self._in_running_order(line.stations, start)
        behind = stations[max(0, len(stations) - _HEADING_CALLS)]
        terminal = self._walk_onward(via[-1], behind, _EXTEND_STEPS)
        return self._in_running_order((*via[: self.pick((-1, None))], terminal), start)

    def _cut_back(self, line: Candidate, start: int, end: int) -> Via:
        calls = 1 + self.small(len(line.stations) * _TRIM_SHARE, bias=3)
        return line.piece(start, min(start, calls) if start else max(0, end - calls))

    def _trim(self, line: Candidate) -> Via:
        start, end = self._random_ends(line)
        return self._in_running_order(self._cut_back(line, start, end), start)

    def _turn_end(self, line: Candidate) -> Via:
        """Cut an end back, and send it somewhere else."""
        start, end = self._random_ends(line)
        via = self._cut_back(line, start, end)
        if self.random() < 0.5:
            terminal = self._walk_onward(via[-1], via[0], _TURN_ONWARD_STEPS)
        else:
            terminal = self.nearby(line.stations[end], _TURN_NEARBY_STEPS)
        return self._in_running_order((*via[: self.pick((-1, None))], terminal), start)

    def _bend(self, line: Candidate) -> Via:
        """Add a waypoint near the line."""
        call = int(self.random() * len(line.stations))
        station = self.nearby(line.stations[call], _BEND_STEPS)
        return self._bend_through(line, call, station)

    def _bend_through(self, line: Candidate, call: int, station: int) -> Via:
        """The line with the stretch around a call replaced by a drive through a station."""
        last, span = len(line.stations) - 1, 1 + int(self.random() * _BEND_CALLS)
        head, tail = line.piece(0, max(0, call - span)), line.piece(min(last, call + span), last)
        if self.random() < _FREE_BEND_CHANCE:
            head, tail = head[:-1] or head, tail[1:] or tail
        return (*head, station, *tail)

    def _shift(self, line: Candidate) -> Via:
        """Move a waypoint to a station nearby."""
        via, index = line.via, int(self.random() * len(line.via))
        station = self.nearby(via[index], _SHIFT_STEPS)
        return (*via[:index], station, *via[index + 1 :])

    def _straighten(self, line: Candidate) -> Via:
        """Drop a waypoint or two."""
        via = line.via
        if len(via) < 3:
            return ()
        index = 1 + int(self.random() * (len(via) - 2))
        return via[:index] + via[min(index + self.pick((1, 1, 2)), len(via) - 1) :]

    def _reverse(self, line: Candidate) -> Via:
        """Swap the directions. Only the outward run must call at the waypoints, so they differ."""
        return line.via[::-1]
