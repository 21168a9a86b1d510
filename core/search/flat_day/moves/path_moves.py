"""Moves for mirrored lines, whose waypoints are every station along a path of links."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from ..candidates import Candidate, Via
from .line_moves import Change, LineMoves

# The longest extension and the longest slide, in stations.
_EXTEND_STEPS, _SLIDE_STEPS = 3, 4
# A regrown end is longer than the old one by one of these.
_REGROW_CHANGES = (-1, 0, 0, 0, 1)
# A detour passes one of these numbers of new stations, and rejoins the line within so many more.
_DETOUR_LENGTHS, _REJOIN_WINDOW = (0, 1, 1, 1, 2, 2, 3), 5
# The chance of cutting an end back to a terminal, rather than leading it on to one.
_CUT_TO_TERMINAL_CHANCE = 0.3


class PathMoves(LineMoves):
    """Each move changes the path of stations itself, and returns none if it finds no change."""

    def changes(self) -> Sequence[tuple[Change, int]]:
        return (
            (self._extend, 2),
            (self._trim, 2),
            (self._slide, 2),
            (self._regrow, 5),
            (self._reroute, 8),
            (self._rotate, 1),
        )

    def fit_to_limits(self, via: Via) -> Via:
        rules, links = self.pool.rules, self._links
        if not all(map(links.__contains__, pairwise(via))):
            via = (via[0], *(s for a, b in pairwise(via) for s in self.paths.path(a, b)[1:]))
        if len(set(via)) < len(via):
            via = _remove_loops(via)
        if len(via) < rules.least_stops:
            via = self._grow(via, rules.least_stops - len(via))[::-1]
            via = self._grow(via, rules.least_stops - len(via))
        elif len(via) > rules.most_stops:
            first = int(self.random() * (len(via) - rules.most_stops + 1))
            via = via[first : first + rules.most_stops]
        if rules.terminals[via[0]] and rules.terminals[via[-1]]:
            return via
        return self._end_at_terminals(via)

    def divert_to(self, line: Candidate, station: int) -> Via:
        path, km = self._random_direction(line), self.paths.km_from(station)
        if station in path:
            return ()
        touching = [index for index, stop in enumerate(path) if (stop, station) in self._links]
        cut = self.pick(touching) if touching else int(km.take(path).argmin())
        later = [index for index in touching if cut < index <= cut + 2]
        if later:
            return (*path[: cut + 1], station, *path[later[0] :])
        return (*path[: cut + 1], station)[-self.pool.rules.most_stops :]

    @cached_property
    def _links(self) -> dict[tuple[int, int], float]:
        return {(a, b): km for a, b, km in self.pool.router.graph.edges(data="length_km")}

    @cached_property
    def _nearest_first(self) -> list[list[int]]:
        return [
            sorted(around, key=lambda other: self._links[station, other])
            for station, around in enumerate(self.neighbours)
        ]

    def _random_direction(self, line: Candidate) -> Via:
        return line.stations if self.random() < 0.5 else line.stations[::-1]

    def _grow(self, path: Via, steps: int) -> Via:
        """A path with up to this many more stations at its end, mostly by short links."""
        for _ in range(steps):
            onward = [station for station in self._nearest_first[path[-1]] if station not in path]
            if not onward:
                break
            path += (onward[self.small(len(onward), bias=1.5)],)
        return path

    def _draw_size(self, most: int) -> int:
        """From 1 to `most`, and mostly small."""
        return 1 + self.small(most, bias=3)

    def _extend(self, line: Candidate) -> Via:
        path = self._grow(self._random_direction(line), self._draw_size(_EXTEND_STEPS))
        return path[-self.pool.rules.most_stops :]

    def _trim(self, line: Candidate) -> Via:
        path = self._random_direction(line)
        return path[self._draw_size(len(path) // 2) :]

    def _slide(self, line: Candidate) -> Via:
        """Trim one end, and extend the other by as many stations."""
        steps = self._draw_size(min(_SLIDE_STEPS, len(line.stations) - 1))
        return self._grow(self._random_direction(line)[steps:], steps)

    def _regrow(self, line: Candidate) -> Via:
        """Cut an end off, and grow another of about the same length."""
        steps = self._draw_size(len(line.stations) // 2)
        kept = self._random_direction(line)[:-steps]
        path = self._grow(kept, steps + self.pick(_REGROW_CHANGES))
        return path[-self.pool.rules.most_stops :]

    def _reroute(self, line: Candidate) -> Via:
        """Leave the line at one station, and rejoin it further on after a few others or none."""
        path = self._random_direction(line)
        leave = int(self.random() * (len(path) - 1))
        head, detour = path[: leave + 1], self.pick(_DETOUR_LENGTHS)
        if detour:
            aside = [s for s in self.neighbours[head[-1]] if s not in head and s != path[leave + 1]]
            if not aside:
                return ()
            head = self._grow((*head, self.pick(aside)), detour - 1)
        end = min(len(path), leave + detour + _REJOIN_WINDOW)
        window = range(leave + 1 + (not detour), end)
        joins = [i for i in window if (head[-1], path[i]) in self._links and path[i] not in head]
        if joins:
            return head + tuple(s for s in path[self.pick(joins) :] if s not in head)
        return head + path[self.pick(window) :] if window and self.random() < 0.5 else ()

    def _rotate(self, line: Candidate) -> Via:
        """Link the end to an earlier station, and run the stretch after that one backward."""
        path = self._random_direction(line)
        pivots = [i for i in range(len(path) - 2) if (path[i], path[-1]) in self._links]
        if not pivots:
            return ()
        pivot = self.pick(pivots)
        return path[: pivot + 1] + path[:pivot:-1]

    def _end_at_terminals(self, path: Via) -> Via:
        """Each end cut back to a terminal, or led on to one by stations not yet on the path."""
        terminals = self.pool.rules.terminals
        for _ in range(2):
            marked = [index for index, station in enumerate(path) if terminals[station]]
            if len(marked) > 1 and self.random() < _CUT_TO_TERMINAL_CHANCE:
                path = path[: marked[-1] + 1]
            elif not terminals[path[-1]]:
                path += self._way_to_terminal(path)
            path = path[::-1]
        return path

    def _way_to_terminal(self, path: Via) -> Via:
        """Breadth-first search from the end of the path, avoiding its stations."""
        ways: list[Via] = [(path[-1],)]
        seen = set(path)
        for way in ways:
            if self.pool.rules.terminals[way[-1]]:
                return way[1:]
            onward = [station for station in self.neighbours[way[-1]] if station not in seen]
            self.rng.shuffle(onward)
            seen.update(onward)
            ways.extend((*way, station) for station in onward)
        return ()


def _remove_loops(path: Via) -> Via:
    simple: list[int] = []
    for station in path:
        if station in simple:
            del simple[simple.index(station) :]
        simple.append(station)
    return tuple(simple)
