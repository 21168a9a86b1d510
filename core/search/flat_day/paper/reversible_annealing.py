"""The reversible simulated annealing of Feng et al. (2018), Steps 1 to 10."""

import math

from ....model.result import within
from ....model.trace import TraceRow
from ..candidates import Lines
from ..construction import complete_network
from ..context import SearchContext
from ..evaluator import Solution
from .common_sections import rebuild_lines
from .genetic import minimise_time

# The paper gives no temperatures, so ours are shares of the first network's cost. Both start at the
# first, and the run ends when the iteration temperature has fallen to the second (Step 6).
_FIRST_TEMPERATURE, _STOPPING_TEMPERATURE = 0.2, 0.0002
# The cost allowance, as a share of the last network's excess over the least cost.
_ALLOWANCE_SHARE = 1 / 3
# Random changes, for each line, to repair a layout that leaves stations uncovered.
_REPAIR_STEPS_PER_LINE = 20


class ReversibleAnnealing:
    """Net^FC and Net^FT are picks of the context's front, which Step 5 fills."""

    def __init__(self, context: SearchContext, max_cost: float | None) -> None:
        self._context, self._max_cost = context, max_cost
        self._opening: list[Solution] = []
        self._still_opening = True

    @property
    def consistent(self) -> Solution | None:
        """Net^C: the end of the opening stretch in which cost and time fell together."""
        if len(self._opening) < 2:
            return None
        last = self._opening[-1]
        limits = (
            (last.cost, self._max_cost),
            (last.hours, self._context.settings.max_passenger_hours),
        )
        met = [within(figure, limit) for figure, limit in limits if limit]
        return last if any(met) or not met else None

    def run(self, start: Solution) -> None:
        """In the paper's words, the `obtained` network is the newest, the `studied` one is that
        from which the next is made, and `least` is the cheapest so far.
        """
        context, settings = self._context, self._context.settings
        # Step 1
        context.trace.clear()
        obtained = studied = least = start
        least_cost = allowance = math.inf
        scale = start.cost or 1.0
        iteration_temperature = search_temperature = _FIRST_TEMPERATURE * scale
        least_temperature = search_temperature
        while True:
            # Step 4. Steps 2 and 3 have scored `obtained`.
            excess = obtained.cost - least_cost
            if obtained.violation:
                studied = least
            elif excess < 0:
                least_cost, studied, least = obtained.cost, obtained, obtained
                iteration_temperature *= settings.alpha
                least_temperature = search_temperature = search_temperature * settings.beta
            elif excess < allowance:
                search_temperature *= settings.beta
                if context.rng.random() < math.exp(-excess / max(search_temperature, 1e-300)):
                    studied = obtained
            else:
                studied, search_temperature = least, least_temperature

            cold = iteration_temperature <= _STOPPING_TEMPERATURE * scale
            if not cold:
                context.keep(obtained)  # Step 5
            if not obtained.violation:
                allowance = math.inf if excess < 0 else excess * _ALLOWANCE_SHARE
                figures = (least_cost, obtained.cost, obtained.hours)
                temperatures = (iteration_temperature, search_temperature)
                context.trace.append(TraceRow(len(context.trace) + 1, *figures, *temperatures))
                self._follow_opening(obtained)
            context.report()
            if cold or context.stopping.progress() >= 1:  # Step 6
                return
            obtained = context.evaluator.evaluate(self._next_layout(studied.lines))

    def _next_layout(self, studied: Lines) -> Lines:
        """Steps 7 to 10, each repaired where the limits on lines forbid its outcome."""
        context = self._context
        lines = self._repair(tuple(rebuild_lines(studied, context.moves)), studied)
        quickest = minimise_time(context, lines)
        return self._repair(context.pool.drop_nested(quickest), studied)

    def _repair(self, lines: Lines, fallback: Lines) -> Lines:
        context = self._context
        lines = complete_network(context, lines, _REPAIR_STEPS_PER_LINE * len(lines))
        worse = (
            context.evaluator.uncovered(lines).bit_count()
            > context.evaluator.uncovered(fallback).bit_count()
        )
        return fallback if worse or len(lines) < context.pool.least_lines else lines

    def _follow_opening(self, obtained: Solution) -> None:
        if self._opening and self._still_opening:
            last = self._opening[-1]
            self._still_opening = obtained.cost < last.cost and obtained.hours < last.hours
        if self._still_opening:
            self._opening.append(obtained)
