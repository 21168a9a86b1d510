"""Anneals one line against the rest of its network, by incremental evaluation."""

import math
from dataclasses import dataclass

from ..candidates import Lines, with_line
from ..context import SearchContext
from ..evaluator import Solution
from ..objective import Objective
from .incremental import IncrementalEvaluator, TripSampler
from .line_slot import Insertion, LineSlot
from .tabu import TabuMemory
from .temperature import Temperature

# Scoring the rest of the network is dearer in a larger town, so a search is longer there.
_STATIONS_PER_STEP, _MOST_STEPS = 5, 150
# A search from scratch first draws one new line for each so many steps.
_STEPS_PER_NEW_LINE = 6
# A step is so quick that reading the clock at each one would show.
_STEPS_PER_CHECK = 4


@dataclass(frozen=True)
class EstimatedNetwork:
    """A network after line searches, with estimates of its line costs and its rise in energy."""

    lines: Lines
    costs: tuple[float, ...]
    rise: float = 0.0

    @classmethod
    def of(cls, solution: Solution) -> "EstimatedNetwork":
        return cls(solution.lines, solution.costs or tuple([x.least_cost for x in solution.lines]))


class LineSearch:
    """Improves single lines. `promising` gathers networks met that may join the front."""

    def __init__(self, context: SearchContext, temperature: Temperature) -> None:
        self._context, self._temperature = context, temperature
        seed = context.rng.getrandbits(64)
        self._sampler = TripSampler(context.evaluator.assigner, seed)
        steps = len(context.problem.stations) // _STATIONS_PER_STEP
        self._steps = min(max(steps, context.tuning.least_line_steps), _MOST_STEPS)
        self.tabu = TabuMemory(context.rng)
        self.promising: list[Lines] = []

    def improve(
        self,
        network: EstimatedNetwork,
        index: int,
        objective: Objective,
        from_scratch: bool,
        scores_time: bool,
    ) -> EstimatedNetwork:
        """Anneal the line at an index; one past the end adds a line. It may end up deleted.

        With `from_scratch`, a new line is drawn and annealed, and then compared with the old one.
        Unless `scores_time`, passenger time is left out.
        """
        context, temperature = self._context, self._temperature
        others, costs = with_line(network.lines, index, None), with_line(network.costs, index, None)
        incremental = (
            IncrementalEvaluator(
                context.evaluator.assigner, self._sampler, others, context.limits.longest_seconds
            )
            if scores_time
            else None
        )
        slot = LineSlot(context, others, sum(costs), objective, incremental)
        old = slot.insert(network.lines[index] if index < len(network.lines) else None)
        steps = context.stopping.steps_left(self._steps)
        pinned = old.line is not None and old.line.line.pinned
        may_delete = len(others) >= context.pool.least_lines and not pinned
        if old.line is None or (from_scratch and not pinned):
            draws = math.ceil(steps / _STEPS_PER_NEW_LINE)
            context.stopping.evaluations += draws
            new = self._anneal(slot, index, slot.best_new_line(draws, old.line), steps - draws)
            new = new if new.energy <= old.energy + temperature.allowance() else old
        else:
            new = self._anneal(slot, index, old, steps)
        if may_delete:
            without = slot.insert(None)
            new = without if without.energy <= new.energy + temperature.allowance() else new

        for insertion in slot.promising.members:
            if insertion.line is not new.line and (insertion.line or may_delete):
                self.promising.append(with_line(network.lines, index, insertion.line))
        if new.line is old.line:
            return network
        return EstimatedNetwork(
            with_line(network.lines, index, new.line),
            with_line(network.costs, index, new.cost if new.line else None),
            network.rise + new.energy - old.energy,
        )

    def _anneal(self, slot: LineSlot, index: int, now: Insertion, steps: int) -> Insertion:
        moves, stopping, tabu = self._context.moves, self._context.stopping, self.tabu
        line_hash = tabu.hash_line(index, now.line.via) if now.line else 0
        for step in range(steps):
            if now.line is None or (
                (step + 1) % _STEPS_PER_CHECK == 0 and stopping.progress() >= 1
            ):
                break
            stopping.evaluations += 1
            via, headway_min = moves.propose(now.line, now.uncovered)
            change = tabu.hash_line(index, via) - line_hash if via else 0
            allowance = self._temperature.allowance()
            if tabu.forbids(change, allowance):
                continue
            if line := moves.build(now.line, via, headway_min):
                tried = slot.insert(line, now.energy + allowance)
                rise = tried.energy - now.energy
                if tried.uncovered == now.uncovered and rise < math.inf:
                    tabu.record(change, rise)
                if rise <= allowance:
                    self._temperature.record_move(rise)
                    now, line_hash = tried, tabu.hash_line(index, line.via)
        return now
