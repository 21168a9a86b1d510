"""The descent's present network, which takes a round's changes only if they pass a check."""

import time
from collections import deque
from dataclasses import replace

from ..evaluator import Solution
from ..objective import Objective
from .crowding import line_cost
from .line_keys import LineKey
from .rounds import Change, SearchState
from .validation import Measure, Validation

_Keys = tuple[LineKey, ...]
_MOST_REFUSED = 200
# The rise in frequency by which the elasticity of passenger time is measured.
_MORE_BUSES = 1.1


class CheckedNetwork:
    """`refused` has the changes that lately failed on their own, as their old and new lines.

    A flat day reports this search's networks, so only those that were also scored exactly join
    its front. `exact_seconds` is the time that has taken.
    """

    def __init__(self, state: SearchState, validation: Validation) -> None:
        self._state, self._context, self._validation = state, state.context, validation
        self.refused: deque[tuple[_Keys, _Keys]] = deque(maxlen=_MOST_REFUSED)
        self._on_front: dict[Solution, tuple[_Keys, Measure]] = {}
        self._cost_error = self.exact_seconds = 0.0
        self.keys = state.keys.first_network
        self._measure = validation.measure(self.keys)
        self.solution = self._estimate(self.keys, self._measure)
        self._last_kept = self.solution
        state.context.front.clear()
        self.keep()

    def return_to(self, member: Solution) -> None:
        """Go on from a network that was kept."""
        (self.keys, self._measure), self.solution = self._on_front[member], member
        self._cost_error += member.cost - self._estimate(self.keys, self._measure).cost
        self._last_kept = member

    def keep(self) -> None:
        """Offer the present network to the front. If it proves infeasible, go back."""
        context, known = self._context, self._on_front
        if self.solution in known or not context.front.admits(
            self.solution.cost, self.solution.hours
        ):
            return
        if not context.limits.combines_loads:
            began, estimate = time.perf_counter(), self.solution
            exact = context.evaluator.evaluate(estimate.lines)
            self.exact_seconds += time.perf_counter() - began
            if exact.violation:
                self.return_to(self._last_kept)
                return
            self._cost_error += exact.cost - estimate.cost
            self.solution = replace(exact, hours=estimate.hours, one_line_hours=exact.hours)
        context.front.add(self.solution)
        known[self.solution], self._last_kept = (self.keys, self._measure), self.solution
        self._on_front = {x: known[x] for x in (*context.front.members, self.solution)}

    def waiting_elasticity(self) -> float:
        """The per cent of passenger time that 1% more buses on every line would save."""
        lines = zip(self.keys, self.solution.lines, strict=True)
        keys = tuple(
            key if x.line.locked else key._replace(headway_min=key.headway_min / _MORE_BUSES)
            for key, x in lines
        )
        saved = (self._measure.hours - self._validation.measure(keys).hours).sum()
        return float(saved / (self.solution.hours or 1) / (1 - 1 / _MORE_BUSES))

    def adopt(self, changes: list[Change], objective: Objective, halvings: int) -> int:
        """Make the changes if they are good, or else some of them. Gives the checks made."""
        keys, kept = self._with_changes(changes)
        if not kept or self._take(keys, kept, objective):
            return 1
        if len(kept) == 1:
            self.refused.append(kept[0][:2])
        if len(kept) == 1 or not halvings or self._context.stopping.progress() >= 1:
            return 1
        halves = kept[: len(kept) // 2], kept[len(kept) // 2 :]
        return 1 + sum(self.adopt(half, objective, halvings - 1) for half in halves)

    def _take(self, keys: _Keys, changes: list[Change], objective: Objective) -> bool:
        """Accept a network unless it is worse than expected by over one standard error."""
        measure = self._validation.measure(keys)
        old, new = self.solution, self._estimate(keys, measure)
        error = measure.standard_error(self._measure) / (old.hours or 1)
        allowed = sum(max(-x.fall, 0) for x in changes) + error
        rise = objective.energy(new.cost, new.hours, 0) - objective.energy(old.cost, old.hours, 0)
        if measure.cut_off > self._measure.cut_off or rise >= allowed:
            return False
        self.keys, self.solution, self._measure = keys, new, measure
        return True

    def _with_changes(self, changes: list[Change]) -> tuple[_Keys, list[Change]]:
        """The network after those changes that keep the limits together, and which they are."""
        context, line, keys, kept = self._context, self._state.keys.line, self.keys, []
        for change in changes:
            others = tuple(key for key in keys if key not in change.old)
            rest, new = tuple(map(line, others)), tuple(map(line, change.new))
            ways = {key[:2] for key in change.old}
            reshaped = [line(key) for key in change.new if key[:2] not in ways]
            if (
                len(others) + len(change.old) == len(keys)
                and context.pool.least_lines <= len(rest + new) <= context.pool.most_lines
                and len({*rest, *new}) == len(rest + new)
                and not context.evaluator.uncovered(rest + new)
                and not any(context.pool.clashes(one, rest) for one in reshaped)
            ):
                keys = others + change.new
                kept.append(change)
        return keys, kept

    def _estimate(self, keys: _Keys, measure: Measure) -> Solution:
        """Its cost is corrected by the error that this estimate had at the last exact scoring."""
        context, peaks = self._context, measure.peak_loads
        lines = tuple(map(self._state.keys.line, keys))
        hours = float(measure.hours.sum()) + context.evaluator.charges(lines)(None)
        cost = sum(line_cost(context, *pair) for pair in zip(lines, peaks, strict=True))
        return Solution(lines, max(cost + self._cost_error, cost / 2), hours, 0.0, peaks)
