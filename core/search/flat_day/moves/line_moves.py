"""Changes to one line, shared by both methods and by both kinds of router."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

import numpy as np

from ....model.problem import Problem
from ....streets.links import ShortestPaths
from ..candidates import Candidate, LinePool, Via, stations_in

# The chance that a change to a line is to its headway, where that may vary.
_HEADWAY_CHANCE = 0.1
# The chance that it diverts the line to an uncovered station, where there is one.
_DIVERT_CHANCE = 0.3
# Trips drawn from the demand at the start, among which new lines find their ends.
_TRIPS_DRAWN = 20_000
# A line's end is led on to one of this many nearest terminals.
_TERMINAL_CHOICES = 3
Item = TypeVar("Item")
Change = Callable[[Candidate], Via]


class LineMoves(ABC):
    """Random changes. Each returns None where it leads to a line that the limits forbid."""

    def __init__(self, problem: Problem, pool: LinePool, rng: Random) -> None:
        self.pool, self.rng, self.random = pool, rng, rng.random
        graph = pool.router.graph
        self.neighbours = [sorted(graph.successors(s)) for s in range(len(problem.stations))]
        self.paths = ShortestPaths(graph)
        self.headways = problem.settings.headways
        self._terminals = np.flatnonzero(pool.rules.terminals)
        self._trips = _draw_trips(problem, rng, _TRIPS_DRAWN)
        self._changes = [change for change, weight in self.changes() for _ in range(weight)]

    @abstractmethod
    def changes(self) -> Sequence[tuple[Change, int]]:
        """The ways to change a line's waypoints, each with how often to choose it."""

    @abstractmethod
    def fit_to_limits(self, via: Via) -> Via:
        """The waypoints, brought within the limits on stops and terminals if that is easy."""

    @abstractmethod
    def divert_to(self, line: Candidate, station: int) -> Via:
        """The waypoints of a line changed to call at a station."""

    def pick(self, items: Sequence[Item]) -> Item:
        return items[int(self.random() * len(items))]

    def small(self, limit: float, bias: float) -> int:
        """A whole number from 0 to below `limit`. A `bias` above 1 favours the small ones."""
        return int(self.random() ** bias * limit)

    def trip(self) -> tuple[int, int]:
        """The ends of a trip, drawn in proportion to the demand."""
        return self.pick(self._trips)

    def nearby(self, station: int, most_steps: int) -> int:
        """The end of a random walk on the neighbour graph."""
        for _ in range(1 + int(self.random() * most_steps)):
            station = self.pick(self.neighbours[station])
        return station

    def nearest_line(self, lines: Sequence[Candidate], among: list[int], station: int) -> int:
        """The index of a line that passes near a station, usually the nearest."""
        km = self.paths.km_from(station)
        return min(among, key=lambda i: km.take(lines[i].stations).min() * (0.5 + self.random()))

    def new_line(self, via: Via, headway_min: float | None = None) -> Candidate | None:
        return self.pool.make(self.fit_to_limits(via), headway_min or self.pick(self.headways))

    def redraw(self, line: Candidate, via: Via) -> Candidate | None:
        """A line that keeps the other's headway, and whatever is pinned."""
        return (
            self.pool.make(self.fit_to_limits(via), line.line.headway_min, line.line)
            if via
            else None
        )

    def propose(self, line: Candidate, wanted: int = 0) -> tuple[Via, float]:
        """The waypoints and headway after one small change, which is not yet routed.

        It may be a diversion to a station of the bitset `wanted`. No waypoints mean the old ones.
        """
        draw, headway_min = self.random(), line.line.headway_min
        if draw < _HEADWAY_CHANCE and len(self.headways) > 1 and not line.line.fixed_headway:
            return (), self._next_headway(headway_min)
        if draw > 1 - _DIVERT_CHANCE and wanted:
            via = self.divert_to(line, self.pick(stations_in(wanted)))
        else:
            via = self.pick(self._changes)(line)
        return via and self.fit_to_limits(via), headway_min

    def build(self, line: Candidate, via: Via, headway_min: float) -> Candidate | None:
        """The line that a proposal stands for, unless it is forbidden or no change."""
        if via:
            made = self.pool.make(via, headway_min, line.line)
        else:
            made = self.pool.with_headway(line, headway_min)
        return None if made is line else made

    def mutate(self, line: Candidate, wanted: int = 0) -> Candidate | None:
        """Propose a change and build it."""
        return self.build(line, *self.propose(line, wanted))

    def extend_to_terminals(self, via: Via) -> Via:
        """The waypoints carried on, at each end that is not a terminal, to one nearby."""
        if len(self._terminals) < len(self.neighbours):
            for _ in range(2):
                via = tuple(dict.fromkeys((*via, self.terminal_near(via[-1], via))))[::-1]
        return via

    def terminal_near(self, station: int, used: Via) -> int:
        """The station itself if lines may end there, or if every terminal is used."""
        if self.pool.rules.terminals[station]:
            return station
        km = self.paths.km_from(station)[self._terminals]
        nearest = self._terminals[np.argsort(km)].tolist()
        choices = [other for other in nearest if other not in used][:_TERMINAL_CHOICES]
        index = self.small(len(choices), bias=2)
        return choices[index] if choices else station

    def _next_headway(self, headway_min: float) -> float:
        """An allowed headway one step away or, half as often, two."""
        shorter = [headway for headway in self.headways if headway < headway_min]
        longer = [headway for headway in self.headways if headway > headway_min]
        return self.pick(shorter[-1:] * 2 + longer[:1] * 2 + shorter[-2:-1] + longer[1:2])


def _draw_trips(problem: Problem, rng: Random, total: int) -> list[tuple[int, int]]:
    generator, trips = np.random.default_rng(rng.getrandbits(64)), problem.demand.trips
    if not trips.any():
        trips = 1 - np.eye(len(trips))
    starting = trips.sum(axis=1)
    drawn = []
    for origin, count in enumerate(generator.multinomial(total, starting / starting.sum())):
        if count:
            running = trips[origin].cumsum()
            ends = running.searchsorted(generator.random(count) * running[-1], side="right")
            drawn += [(origin, destination) for destination in ends.tolist()]
    return drawn
