"""A network with a line or two taken out, and the estimated worth of others in their place."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..candidates import Candidate, Lines
from ..context import SearchContext
from ..coverage import find_components
from ..objective import Objective
from .first_order import FirstOrder
from .line_keys import LineKeys


def line_cost(context: SearchContext, line: Candidate, peak_load: float) -> float:
    return float(line.fleet.one_type_cost(peak_load / context.limits.allowed_load(line.line)))


@dataclass
class Draft:
    """A network as a round's changes so far leave it. `peak_loads` has its lines.

    Each of `parts` workers changes some of them, and expects the others to change as much. Each
    new filling's energy is lowered by a random amount, whose mean is the `temperature`.
    """

    context: SearchContext
    keys: LineKeys
    estimates: FirstOrder
    objective: Objective
    peak_loads: dict[Candidate, float]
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
        self._others = tuple(line for line in draft.peak_loads if line not in old)
        self._components = find_components(self._others)
        self._charges = self._context.evaluator.charges(self._others)
        self._loads = {line: draft.peak_loads[line] for line in old}
        self._mark = self._estimates.mark()
        self._estimates.take_out(old)
        self._old_cost, self._old_hours = self._cost(old), self._hours(old)
        energy = draft.objective.energy(draft.cost, draft.hours, 0)
        self.old = Filling(energy, old, draft.cost, draft.hours, self._uncovered(old))
        self._tried = {old: self.old}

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
        for line in self.old.lines:
            del draft.peak_loads[line]
        draft.peak_loads.update((line, self._peak_load(line)) for line in filling.lines)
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
        cost = max(draft.cost + draft.parts * (self._cost(lines) - self._old_cost), 0.0)
        hours = draft.hours + draft.parts * (self._hours(lines) - self._old_hours)
        hours = max(hours, draft.hours / 2)
        heat = draft.parts * draft.temperature * self._context.rng.expovariate(1)
        return Filling(draft.objective.energy(cost, hours, 0) - heat, lines, cost, hours, uncovered)

    def _is_reshaped(self, line: Candidate) -> bool:
        key = self._draft.keys.key
        return all(key(line)[:2] != key(old)[:2] for old in self._loads)

    def _uncovered(self, lines: Lines) -> int:
        return self._context.evaluator.coverage.uncovered(find_components(lines, self._components))

    def _cost(self, lines: Lines) -> float:
        return sum(line_cost(self._context, line, self._peak_load(line)) for line in lines)

    def _peak_load(self, line: Candidate) -> float:
        """That of the fullest old line with which it shares half of the shorter one's stations."""
        if line in self._loads:
            return self._loads[line]
        return max(
            (
                load
                for old, load in self._loads.items()
                if 2 * (old.served & line.reach).bit_count()
                >= min(old.served.bit_count(), line.served.bit_count())
            ),
            default=0.0,
        )

    def _hours(self, lines: Lines) -> float:
        """What the limits charge the network with these lines, less what they save passengers."""
        charges = self._charges
        if len(lines) > 1:
            charges = self._context.evaluator.charges(self._others + lines[1:])
        return charges(lines[0] if lines else None) - self._estimates.saving(lines)


def _outlines(lines: Lines) -> set[tuple[object, ...]]:
    return {(x.line.headway_min, frozenset(run.stations for run in x.line.runs)) for x in lines}
