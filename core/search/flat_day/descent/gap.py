"""A network with a line or two taken out, and the estimated worth of others in their place."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..candidates import Candidate, Lines
from ..context import SearchContext
from ..coverage import find_components
from ..objective import Objective
from .crowding import Crowding
from .first_order import FirstOrder
from .line_keys import LineKeys


@dataclass
class Draft:
    """A network as a round's changes so far leave it.

    Each of `parts` workers changes some of them, and expects the others to change as much. Each
    new course's energy is lowered by a random amount, whose mean is the `temperature`.
    """

    context: SearchContext
    keys: LineKeys
    estimates: FirstOrder
    objective: Objective
    crowding: Crowding
    lines: Lines
    cost: float
    hours: float
    parts: int
    temperature: float


class Filling(NamedTuple):
    """Lines for a gap, with the whole network's figures. Its energy is infinite if forbidden."""

    energy: float
    lines: Lines
    cost: float = 0.0
    hours: float = 0.0
    uncovered: int = 0


class Gap:
    """`old` is the filling that was there. It must be closed before another gap is opened."""

    def __init__(self, draft: Draft, old: Lines) -> None:
        self._draft, self._context, self._estimates = draft, draft.context, draft.estimates
        self._others = tuple(line for line in draft.lines if line not in old)
        self._components = find_components(self._others)
        self._charges = self._context.evaluator.charges(self._others)
        self._old_courses = set(map(self._course, old))
        self._mark = self._estimates.mark()
        self._estimates.take_out(old)
        self._old_cost, self._old_hours = draft.crowding.cost(old, old), self._hours(old)
        energy = draft.objective.energy(draft.cost, draft.hours, 0)
        self.old = Filling(energy, old, draft.cost, draft.hours, self._uncovered(old))
        self._tried = {old: self.old}
        self._heats: dict[tuple[object, ...], float] = {(): 0.0}

    def fill(self, lines: Lines) -> Filling:
        if lines not in self._tried:
            self._tried[lines] = self._estimate(lines)
        return self._tried[lines]

    def is_as_before(self, filling: Filling) -> bool:
        """Whether its lines are the old ones, though perhaps pieced together in another way."""
        return _outlines(filling.lines) == _outlines(self.old.lines)

    def close(self, filling: Filling) -> None:
        draft = self._draft
        if filling is self.old:
            self._estimates.restore(self._mark)
            return
        self._estimates.keep(filling.lines)
        draft.lines = self._others + filling.lines
        draft.cost, draft.hours = filling.cost, filling.hours

    def _estimate(self, lines: Lines) -> Filling:
        draft, pool, uncovered = self._draft, self._context.pool, self._uncovered(lines)
        if (
            uncovered & ~self.old.uncovered
            or not pool.least_lines <= len(self._others) + len(lines) <= pool.most_lines
            or len(set(lines) - set(self._others)) < len(lines)
            or any(self._is_reshaped(line) and pool.clashes(line, self._others) for line in lines)
        ):
            return Filling(math.inf, lines, uncovered=uncovered)
        dearer = draft.crowding.cost(lines, self.old.lines) - self._old_cost
        cost = max(draft.cost + draft.parts * dearer, 0.0)
        hours = draft.hours + draft.parts * (self._hours(lines) - self._old_hours)
        hours = max(hours, draft.hours / 2)
        energy = draft.objective.energy(cost, hours, 0) - self._heat(lines)
        return Filling(energy, lines, cost, hours, uncovered)

    def _heat(self, lines: Lines) -> float:
        """One draw for each new course. Chance in headways and withdrawals would only do harm."""
        draft, courses = self._draft, tuple(map(self._course, filter(self._is_reshaped, lines)))
        if courses not in self._heats:
            mean = draft.parts * draft.temperature
            self._heats[courses] = mean * self._context.rng.expovariate(1)
        return self._heats[courses]

    def _course(self, line: Candidate) -> object:
        return self._draft.keys.key(line)[:2]

    def _is_reshaped(self, line: Candidate) -> bool:
        return self._course(line) not in self._old_courses

    def _uncovered(self, lines: Lines) -> int:
        return self._context.evaluator.coverage.uncovered(find_components(lines, self._components))

    def _hours(self, lines: Lines) -> float:
        """What the limits charge the network with these lines, less what they save passengers."""
        charges = self._charges
        if len(lines) > 1:
            charges = self._context.evaluator.charges(self._others + lines[1:])
        return charges(lines[0] if lines else None) - self._estimates.saving(lines)


def _outlines(lines: Lines) -> set[tuple[object, ...]]:
    return {(x.line.headway_min, frozenset(run.stations for run in x.line.runs)) for x in lines}
