"""The place of one line in a network, and the lines that might fill it."""

import math
from typing import NamedTuple

from .coverage import islands
from .front import Front
from .goal import Goal
from .lines import Candidate, Lines, Via, members
from .partial import Trial
from .workshop import Workshop

# A trial adds up in single precision.
_TRIAL_ERROR = 1 + 1e-6


class Option(NamedTuple):
    """A line, or none, in the place. `cost` is the line's own; `hours` are the network's."""

    energy: float
    line: Candidate | None
    cost: float = 0.0
    hours: float = 0.0
    stranded: int = 0


class Place:
    """Weighs lines against the `others`, which cost `cost`. With no trial, time is left out.

    Where a trial's figures are as good as exact, `hopeful` keeps those that may join the front.
    """

    def __init__(
        self, shop: Workshop, others: Lines, cost: float, goal: Goal, trial: Trial | None
    ) -> None:
        self._shop, self._others, self._cost, self._goal = shop, others, cost, goal
        self._islands, self._trial = islands(others), trial
        exact = trial and trial.remainder.destinations is None and not shop.judge.needs_loads
        self._harvesting = exact and shop.settings.objective == "both"
        self._tried: dict[Candidate | None, Option] = {}
        self.hopeful: Front[Option] = Front()

    def option(self, line: Candidate | None, ceiling: float = math.inf) -> Option:
        """The line's energy, or any figure above the ceiling as soon as it must pass that."""
        known = self._tried.get(line)
        if known is None or (known.energy <= ceiling and self._shop.judge.needs_loads):
            known = self._tried[line] = self._weigh(line, ceiling)
        return known

    def best_new_line(self, draws: int, old: Candidate | None) -> Option:
        """The best of some lines drawn afresh; with no line and no finite energy if all failed."""
        best = Option(math.inf, None)
        stranded = members(self._shop.judge.coverage.stranded(self._islands))
        for _ in range(draws):
            self._shop.feedback.check()
            line = self._new_line(stranded, old)
            if line and not self._shop.pool.clashes(line, self._others):
                best = min(best, self.option(line, best.energy), key=lambda option: option.energy)
        return best

    def _weigh(self, line: Candidate | None, ceiling: float) -> Option:
        shop, energy, trial = self._shop, self._goal.energy, self._trial
        if line and ceiling < math.inf and shop.pool.clashes(line, self._others):
            return Option(math.inf, line)
        stranded = shop.judge.coverage.stranded(islands([line] if line else [], self._islands))
        cost = line.least_cost if line else 0.0
        hours, late = trial.hours(line) if trial else (0.0, 0.0)
        faults = stranded.bit_count() + shop.judge.lateness(late)
        level = energy(self._cost + cost, hours, faults)
        if line and trial and shop.judge.needs_loads and level < ceiling:
            cost = line.fleet.one_type_cost(trial.peak_load(line))
            level = energy(self._cost + cost, hours, faults)
        option = Option(level, line, cost, hours, stranded)
        feasible = self._harvesting and not faults
        if feasible and shop.front.admits(self._cost + cost, hours * _TRIAL_ERROR):
            self.hopeful.add(option)
        return option

    def _new_line(self, stranded: list[int], old: Candidate | None) -> Candidate | None:
        """A copy of another line, or a line for a stranded station or a badly served trip."""
        moves = self._shop.moves
        luck, via = moves.random(), self._badly_served_trip()
        if luck < 0.3 and self._others:
            other = moves.pick(self._others)
            copy = other if self._shop.settings.nested_lines else moves.changed(other)
            via = copy.via if copy else via
        elif luck > 0.4 and stranded:
            start = moves.pick(stranded)
            via = (start, moves.pick((via[1], moves.pick(stranded), moves.nearby(start, 6))))
        keeps_headway = old and old.line.headway_min in moves.headways and moves.random() < 0.5
        return moves.new_line(via, old.line.headway_min if old and keeps_headway else None)

    def _badly_served_trip(self) -> Via:
        moves, trial = self._shop.moves, self._trial
        if trial is None:
            return moves.trip()
        pace, ready = 3600 / self._shop.settings.speed_kmh, trial.remainder.ready
        return max(
            (moves.trip() for _ in range(3)),
            key=lambda trip: ready[trip[::-1]] - pace * moves.paths.km_from(trip[0])[trip[1]],
        )
