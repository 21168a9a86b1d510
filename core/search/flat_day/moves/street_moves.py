"""Moves for lines on real streets, which are a few waypoints joined by the best legal drive."""

from collections.abc import Sequence

from ..candidates import Candidate, Via
from .line_moves import Change, LineMoves


class StreetMoves(LineMoves):
    """Each move changes the waypoints, and returns none if it finds no change."""

    def changes(self) -> Sequence[tuple[Change, int]]:
        params = self.params.street
        return (
            (self._extend, params.extend_weight),
            (self._trim, params.trim_weight),
            (self._turn_end, params.turn_end_weight),
            (self._bend, params.bend_weight),
            (self._shift, params.shift_weight),
            (self._straighten, params.straighten_weight),
            (self._reverse, params.reverse_weight),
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
        for _ in range(1 + int(self.random() ** self.params.street.onward_bias * most_steps)):
            onward = [other for other in self.neighbours[station] if km[other] > km[station]]
            station = self.pick(onward or self.neighbours[station])
        return station

    def _extend(self, line: Candidate) -> Via:
        start, end = self._random_ends(line)
        via, stations = line.piece(start, end), self._in_running_order(line.stations, start)
        behind = stations[max(0, len(stations) - self.params.street.heading_calls)]
        terminal = self._walk_onward(via[-1], behind, self.params.street.extend_steps)
        return self._in_running_order((*via[: self.pick((-1, None))], terminal), start)

    def _cut_back(self, line: Candidate, start: int, end: int) -> Via:
        params = self.params.street
        calls = 1 + int(self.random() ** params.trim_bias * len(line.stations) * params.trim_share)
        return line.piece(start, min(start, calls) if start else max(0, end - calls))

    def _trim(self, line: Candidate) -> Via:
        start, end = self._random_ends(line)
        return self._in_running_order(self._cut_back(line, start, end), start)

    def _turn_end(self, line: Candidate) -> Via:
        """Cut an end back, and send it somewhere else."""
        start, end = self._random_ends(line)
        via = self._cut_back(line, start, end)
        if self.random() < 0.5:
            terminal = self._walk_onward(via[-1], via[0], self.params.street.turn_onward_steps)
        else:
            terminal = self.nearby(line.stations[end], self.params.street.turn_nearby_steps)
        return self._in_running_order((*via[: self.pick((-1, None))], terminal), start)

    def _bend(self, line: Candidate) -> Via:
        """Add a waypoint near the line."""
        call = int(self.random() * len(line.stations))
        station = self.nearby(line.stations[call], self.params.street.bend_steps)
        return self._bend_through(line, call, station)

    def _bend_through(self, line: Candidate, call: int, station: int) -> Via:
        """The line with the stretch around a call replaced by a drive through a station."""
        last, span = len(line.stations) - 1, 1 + int(self.random() * self.params.street.bend_calls)
        head, tail = line.piece(0, max(0, call - span)), line.piece(min(last, call + span), last)
        if self.random() < self.params.street.free_bend_chance:
            head, tail = head[:-1] or head, tail[1:] or tail
        return (*head, station, *tail)

    def _shift(self, line: Candidate) -> Via:
        """Move a waypoint to a station nearby."""
        via, index = line.via, int(self.random() * len(line.via))
        station = self.nearby(via[index], self.params.street.shift_steps)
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
