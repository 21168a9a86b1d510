"""Changes to one line or two, shared by both methods and by both kinds of router."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

import numpy as np

from ..model.problem import Problem
from ..streets.links import ShortestPaths
from .lines import Candidate, LinePool, Lines, Via, members

Item = TypeVar("Item")
Change = Callable[[Candidate], Via]

_TRIPS_DRAWN = 20_000


class Moves(ABC):
    """Random changes. Each returns None where it leads to a line that the limits forbid."""

    def __init__(self, problem: Problem, pool: LinePool, rng: Random) -> None:
        self.pool, self.rng, self.random = pool, rng, rng.random
        graph = pool.router.graph
        self.neighbours = [sorted(graph.successors(s)) for s in range(len(problem.stations))]
        self.paths = ShortestPaths(graph)
        self.headways = problem.settings.headways
        self._terminals = np.flatnonzero(pool.rules.terminals)
        self._trips = _draw_trips(problem, rng)
        self._changes = [change for change, weight in self.changes() for _ in range(weight)]

    @abstractmethod
    def changes(self) -> Sequence[tuple[Change, int]]:
        """The ways to change a line's waypoints, each with how often to choose it."""

    @abstractmethod
    def fitted(self, via: Via) -> Via:
        """The waypoints, brought within the limits on stops and terminals if that is easy."""

    @abstractmethod
    def reaching(self, line: Candidate, station: int) -> Via:
        """The waypoints of a line changed to call at a station."""

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self.random() * len(items))]

    def trip(self) -> tuple[int, int]:
        """The ends of a trip, drawn in proportion to the demand."""
        return self.pick(self._trips)

    def nearby(self, station: int, most_steps: int) -> int:
        for _ in range(1 + int(self.random() * most_steps)):
            station = self.pick(self.neighbours[station])
        return station

    def new_line(self, via: Via, headway_min: float | None = None) -> Candidate | None:
        return self.pool.make(self.fitted(via), headway_min or self.pick(self.headways))

    def redrawn(self, line: Candidate, via: Via) -> Candidate | None:
        """A line that keeps the other's headway, speed and vehicle."""
        return self.pool.make(self.fitted(via), line.line.headway_min, line.line) if via else None

    def changed(self, line: Candidate, wanted: int = 0) -> Candidate | None:
        """One small change, which now and then goes for one of the `wanted` stations."""
        luck = self.random()
        if luck < 0.1 and len(self.headways) > 1 and not line.line.fixed_headway:
            return self.pool.with_headway(line, self._next_headway(line.line.headway_min))
        if luck > 0.7 and wanted:
            return self.redrawn(line, self.reaching(line, self.pick(members(wanted))))
        return self.redrawn(line, self.pick(self._changes)(line))

    def exchanged(self, lines: Lines) -> Lines | None:
        """Split a line, or join two, or let two swap their ends or middles where they meet."""
        free = [index for index, line in enumerate(lines) if not line.line.locked]
        if not free:
            return None
        first, luck = self.pick(free), self.random()
        line, pool = lines[first], self.pool
        met = [index for index in free if index != first and lines[index].served & line.reach]
        if not met or (luck < 0.1 and len(lines) < pool.most_lines):
            cut, last = int(self.random() * len(line.stations)), len(line.stations) - 1
            made = [self.redrawn(line, line.piece(cut, end)) for end in (0, last)]
            return self._replaced(lines, {first}, made)
        second = self.pick(met)
        other = lines[second]
        if luck > 0.65 and len(lines) > pool.least_lines:
            made = [self.redrawn(line, self._joined(line, other))]
        else:
            one, two = self._swapped(line, other)
            made = [self.redrawn(line, one), self.redrawn(other, two)]
        return self._replaced(lines, {first, second}, made)

    def with_terminals(self, via: Via) -> Via:
        """The waypoints carried on, at each end that is not a terminal, to one nearby."""
        if len(self._terminals) < len(self.neighbours):
            for _ in range(2):
                if not self.pool.rules.terminals[via[-1]]:
                    km = self.paths.km_from(via[-1])[self._terminals]
                    nearest = self._terminals[np.argsort(km)].tolist()
                    unused = [station for station in nearest if station not in via][:3]
                    via = (*via, *unused[int(self.random() ** 2 * len(unused)) :][:1])
                via = via[::-1]
        return via

    def _next_headway(self, headway_min: float) -> float:
        shorter = [headway for headway in self.headways if headway < headway_min]
        longer = [headway for headway in self.headways if headway > headway_min]
        return self.pick(shorter[-1:] * 2 + longer[:1] * 2 + shorter[-2:-1] + longer[1:2])

    def _joined(self, line: Candidate, other: Candidate) -> Via:
        """One line through two, joined where they meet or at their nearest ends."""
        if self.random() < 0.4 and line.served & other.served:
            return self._swapped(line, other)[0]
        pairs = [(a, b) for a in (line.via, line.via[::-1]) for b in (other.via, other.via[::-1])]
        head, tail = min(pairs, key=lambda pair: self.paths.km_from(pair[0][-1])[pair[1][0]])
        if head[-1] == tail[0] or (not self.pool.router.mirrored and self.random() < 0.5):
            return head[:-1] + tail
        return head + tail

    def _swapped(self, line: Candidate, other: Candidate) -> tuple[Via, Via]:
        shared = [station for station in line.stations if station in other.stations]
        if not shared:
            return (), ()
        here, there = self.pick(shared), self.pick(shared)
        a, b = sorted((line.stations.index(here), line.stations.index(there)))
        c, d = (other.stations.index(line.stations[call]) for call in (a, b))
        end, other_end = len(line.stations) - 1, len(other.stations) - 1
        if a == b or self.random() < 0.7:
            a, c = line.stations.index(here), other.stations.index(here)
            start, finish = (0, other_end) if self.random() < 0.5 else (other_end, 0)
            return (
                line.piece(0, a) + other.piece(c, finish)[1:],
                other.piece(start, c) + line.piece(a, end)[1:],
            )
        start, finish = (0, other_end) if c < d else (other_end, 0)
        return (
            line.piece(0, a) + other.piece(c, d)[1:] + line.piece(b, end)[1:],
            other.piece(start, c) + line.piece(a, b)[1:] + other.piece(d, finish)[1:],
        )

    def _replaced(
        self, lines: Lines, gone: set[int], made: Sequence[Candidate | None]
    ) -> Lines | None:
        kept = [line for index, line in enumerate(lines) if index not in gone]
        for line in made:
            if line is None or self.pool.clashes(line, kept):
                return None
            kept.append(line)
        same = {line.stations for line in made if line} == {lines[i].stations for i in gone}
        return None if same or len(kept) > self.pool.most_lines else tuple(kept)


def _draw_trips(problem: Problem, rng: Random) -> list[tuple[int, int]]:
    generator, trips = np.random.default_rng(rng.getrandbits(64)), problem.demand.trips
    if not trips.any():
        trips = 1 - np.eye(len(trips))
    starting = trips.sum(axis=1)
    drawn = []
    for origin, count in enumerate(generator.multinomial(_TRIPS_DRAWN, starting / starting.sum())):
        if count:
            ends = generator.choice(len(trips), count, p=trips[origin] / starting[origin])
            drawn += [(origin, destination) for destination in ends.tolist()]
    return drawn
