"""A network with one line taken out, and the lines that might be inserted instead."""

import math
from typing import NamedTuple

from ...front import Front
from ..candidates import Candidate, Lines, Via, stations_in
from ..context import SearchContext
from ..coverage import find_components
from ..objective import Objective
from .incremental import IncrementalEvaluator

# The chance that a new line copies another, and that it starts at an uncovered station.
_COPY_CHANCE, _UNCOVERED_CHANCE = 0.3, 0.6
# The longest random walk from that station to the line's other end, in links.
_NEARBY_STEPS = 6
# Otherwise it joins the ends of the worst served of this many trips.
_TRIPS_COMPARED = 3
# The chance that a new line keeps the headway of the one that it replaces.
_KEEP_HEADWAY_CHANCE = 0.5
# Incremental evaluation adds up in single precision, so its hours may be out by this factor.
_ROUNDING = 1 + 1e-6


class Insertion(NamedTuple):
    """A line, or none, in the slot. `cost` is the line's own; `hours` are the network's."""

    energy: float
    line: Candidate | None
    cost: float = 0.0
    hours: float = 0.0
    uncovered: int = 0


class LineSlot:
    """Evaluates lines beside the `others`, which cost `cost`.

    Without `incremental`, passenger time is left out. Where its estimates are all but exact,
    `promising` keeps the insertions that may join the front.
    """

    def __init__(
        self,
        context: SearchContext,
        others: Lines,
        cost: float,
        objective: Objective,
        incremental: IncrementalEvaluator | None,
    ) -> None:
        self._context, self._others, self._cost, self._objective = context, others, cost, objective
        self._components, self._incremental = find_components(others), incremental
        self._charges = context.evaluator.charges(others)
        exact = (
            incremental
            and incremental.remainder.destinations is None
            and not context.evaluator.cost_uses_loads
        )
        self._collects_front = exact and context.settings.objective == "both"
        self._tried: dict[Candidate | None, Insertion] = {}
        self.promising: Front[Insertion] = Front()

    def insert(self, line: Candidate | None, ceiling: float = math.inf) -> Insertion:
        """Evaluate a line. Once its energy is sure to pass the ceiling, a lower bound will do."""
        known = self._tried.get(line)
        if known is None or (known.energy <= ceiling and self._context.evaluator.cost_uses_loads):
            known = self._tried[line] = self._evaluate(line, ceiling)
        return known

    def best_new_line(self, draws: int, old: Candidate | None) -> Insertion:
        """The best of some new lines. If all are forbidden, it has no line and infinite energy."""
        best = Insertion(math.inf, None)
        uncovered = stations_in(self._context.evaluator.coverage.uncovered(self._components))
        for _ in range(draws):
            self._context.feedback.check()
            line = self._new_line(uncovered, old)
            if line and not self._context.pool.clashes(line, self._others):
                best = min(
                    best, self.insert(line, best.energy), key=lambda insertion: insertion.energy
                )
        return best

    def _evaluate(self, line: Candidate | None, ceiling: float) -> Insertion:
        context, energy, incremental = self._context, self._objective.energy, self._incremental
        if line and ceiling < math.inf and context.pool.clashes(line, self._others):
            return Insertion(math.inf, line)
        uncovered = context.evaluator.coverage.uncovered(
            find_components([line] if line else [], self._components)
        )
        cost = line.least_cost if line else 0.0
        hours, late = incremental.hours(line) if incremental else (0.0, 0.0)
        hours += self._charges(line) if incremental else 0.0
        violation = uncovered.bit_count() + context.evaluator.lateness_violation(late)
        value = energy(self._cost + cost, hours, violation)
        if line and incremental and context.evaluator.cost_uses_loads and value < ceiling:
            cost = line.fleet.one_type_cost(incremental.peak_load(line))
            value = energy(self._cost + cost, hours, violation)
        insertion = Insertion(value, line, cost, hours, uncovered)
        feasible = self._collects_front and not violation
        if feasible and context.front.admits(self._cost + cost, hours * _ROUNDING):
            self.promising.add(insertion)
        return insertion

    def _new_line(self, uncovered: list[int], old: Candidate | None) -> Candidate | None:
        """A copy of another line, or one for an uncovered station or a badly served trip."""
        moves = self._context.moves
        draw, via = moves.random(), self._badly_served_trip()
        if draw < _COPY_CHANCE and self._others:
            other = moves.pick(self._others)
            copy = other if self._context.settings.nested_lines else moves.mutate(other)
            via = copy.via if copy else via
        elif draw > 1 - _UNCOVERED_CHANCE and uncovered:
            start = moves.pick(uncovered)
            ends = via[1], moves.pick(uncovered), moves.nearby(start, _NEARBY_STEPS)
            via = start, moves.pick(ends)
        headway_min = old.line.headway_min if old else None
        keep = headway_min in moves.headways and moves.random() < _KEEP_HEADWAY_CHANCE
        return moves.new_line(via, headway_min if keep else None)

    def _badly_served_trip(self) -> Via:
        """Of a few trips, the one that the other lines delay most over a direct drive."""
        moves, incremental = self._context.moves, self._incremental
        if incremental is None:
            return moves.trip()
        pace, ready = 3600 / self._context.settings.speed_kmh, incremental.remainder.ready
        return max(
            (moves.trip() for _ in range(_TRIPS_COMPARED)),
            key=lambda trip: ready[trip[::-1]] - pace * moves.paths.km_from(trip[0])[trip[1]],
        )
