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

    The lines are divided into `parts`, one for each worker. A worker cannot see the others'
    changes, so it counts each of its own that many times. To escape local optima, the energy of a
    rerouted line is lowered by random noise, whose mean is the `temperature`.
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


class Insertion(NamedTuple):
    """Lines to insert, with the whole network's figures. The energy is infinite if forbidden."""

    energy: float
    lines: Lines
    cost: float = 0.0
    hours: float = 0.0


class Removal:
    """`old` puts the same lines back. One insertion must be committed before the next removal."""

    def __init__(self, draft: Draft, old: Lines) -> None:
        self._draft, self._context, self._estimates = draft, draft.context, draft.estimates
        self._others = tuple(line for line in draft.lines if line not in old)
        self._components = find_components(self._others)
        self._charges = self._context.evaluator.charges(self._others)
        self._old_alignments = set(map(self._alignment, old))
        self._mark = self._estimates.mark()
        self._estimates.take_out(old)
        self._old_cost, self._old_hours = draft.crowding.cost(old, old), self._hours(old)
        energy = draft.objective.energy(draft.cost, draft.hours, 0)
        self.old = Insertion(energy, old, draft.cost, draft.hours)
        self._uncovered_before = self._uncovered(old)
        self._tried = {old: self.old}
        self._noises: dict[tuple[object, ...], float] = {(): 0.0}

    def insert(self, lines: Lines) -> Insertion:
        if lines not in self._tried:
            self._tried[lines] = self._estimate(lines)
        return self._tried[lines]

    def is_as_before(self, insertion: Insertion) -> bool:
        """Whether its lines are the old ones, though perhaps pieced together in another way."""
        return _outlines(insertion.lines) == _outlines(self.old.lines)

    def commit(self, insertion: Insertion) -> None:
        draft = self._draft
        if insertion is self.old:
            self._estimates.restore(self._mark)
            return
        self._estimates.keep(insertion.lines)
        draft.lines = self._others + insertion.lines
        draft.cost, draft.hours = insertion.cost, insertion.hours

    def _estimate(self, lines: Lines) -> Insertion:
        draft, pool = self._draft, self._context.pool
        if (
            self._uncovered(lines) & ~self._uncovered_before
            or not pool.least_lines <= len(self._others) + len(lines) <= pool.most_lines
            or len(set(lines) - set(self._others)) < len(lines)
            or any(self._is_reshaped(line) and pool.clashes(line, self._others) for line in lines)
        ):
            return Insertion(math.inf, lines)
        dearer = draft.crowding.cost(lines, self.old.lines) - self._old_cost
        cost = max(draft.cost + draft.parts * dearer, 0.0)
        hours = draft.hours + draft.parts * (self._hours(lines) - self._old_hours)
        hours = max(hours, draft.hours / 2)
        energy = draft.objective.energy(cost, hours, 0) - self._noise(lines)
        return Insertion(energy, lines, cost, hours)

    def _noise(self, lines: Lines) -> float:
        """One draw for each rerouting. Headways and withdrawals get none, since service that is
        lost by chance is seldom won back."""
        alignments = tuple(map(self._alignment, filter(self._is_reshaped, lines)))
        if alignments not in self._noises:
            mean = self._draft.parts * self._draft.temperature
            self._noises[alignments] = mean * self._context.rng.expovariate(1)
        return self._noises[alignments]

    def _alignment(self, line: Candidate) -> object:
        return self._draft.keys.key(line)[:2]

    def _is_reshaped(self, line: Candidate) -> bool:
        return self._alignment(line) not in self._old_alignments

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
