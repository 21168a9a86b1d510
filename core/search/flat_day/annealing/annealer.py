"""Simulated annealing of a whole network, for small towns and for tables of links."""

import math

from ..candidates import Lines
from ..context import SearchContext
from ..evaluator import Solution
from ..moves.exchanges import exchange_segments
from ..moves.network_moves import change_one_line, choose_slot, prune_lines, retime_lines
from ..objective import Objective
from ..phases import Phase, feasibility_phase, plan_phases
from .line_search import EstimatedNetwork, LineSearch
from .temperature import Temperature

# Where the whole front is wanted, the share of the run for the budget and the time ceiling.
_LIMITS_SHARE = 0.7
# The shares of all steps that retime and that prune lines. Both need loads. The rest of the
# tuning's `network_move_share` exchanges segments between lines.
_RETIME_SHARE, _PRUNE_SHARE = 0.05, 0.07
# For each so many stations, one more line is searched between two exact scorings.
_STATIONS_PER_BATCH_LINE = 300
# Further line searches in a batch, to cover stations that it has left uncovered.
_REPAIR_SEARCHES = 3
# The chance that a line search adds a line, and that it replaces one by a new line.
_NEW_LINE_CHANCE, _FROM_SCRATCH_CHANCE = 0.12, 0.15
# The search returns to the phase's best network once it is this many temperatures above it, for
# each line and for a few lines more.
_REVERSAL_TEMPERATURES, _REVERSAL_EXTRA_LINES = 10, 3


def anneal(context: SearchContext, start: Solution, max_cost: float | None) -> None:
    """Fill the context's front, one phase after another."""
    annealer = Annealer(context, start)
    for phase in plan_phases(context, max_cost, _LIMITS_SHARE):
        annealer.run(phase)


def reach_feasibility(context: SearchContext, start: Solution) -> Solution:
    """The start if it is feasible, else the first such network met on the way to quicker ones."""
    if start.violation:
        annealer = Annealer(context, start)
        while not context.front.members and (used := context.stopping.progress()) < 1:
            annealer.run(feasibility_phase(context, used), until_feasible=True)
    return context.front.members[0] if context.front.members else start


class Annealer:
    """Takes one random step after another, and offers every network it scores to the front."""

    def __init__(self, context: SearchContext, start: Solution) -> None:
        self._context, self._current, self._best = context, start, start
        self._objective, self._scores_time = Objective(0.5), True
        self._temperature = Temperature(context.rng, context.tuning.cooling)
        self._line_search = LineSearch(context, self._temperature)
        # Exact scoring costs more in a larger town, so more work goes into each network scored.
        stations = len(context.problem.stations)
        self._single_move_share = 1 / (1 + (stations / context.tuning.single_move_stations) ** 2)
        self._batch_lines = 1 + stations // _STATIONS_PER_BATCH_LINE

    def run(self, phase: Phase, until_feasible: bool = False) -> None:
        """Anneal through one phase. The penalty on violations carries over from the last."""
        context, temperature, objective = self._context, self._temperature, phase.objective
        began = used = context.stopping.progress()
        if used >= phase.until:
            return
        objective.penalty, self._objective = self._objective.penalty, objective
        self._scores_time = objective.cost_weight < 1 or not context.cost_needs_no_assignment
        known = context.front.members or [self._best]
        self._best = self._current = phase.start or min(known, key=self._rank)
        temperature.begin(phase.acceptance_rate)
        self._line_search.tabu.clear()
        while used < phase.until and not (until_feasible and context.front.members):
            share = (used - began) / (phase.until - began)
            temperature.advance(share)
            self._step()
            before, used, now = used, context.stopping.progress(), self._current
            step = (used - before) / (phase.until - began)
            objective.update_penalty(bool(now.violation), step, temperature.value)
            objective.steer(now.cost, now.hours, share, step)
            self._reverse_if_far_above_best()
            shown = self._current if self._scores_time else self._best
            context.add_to_trace(shown, temperature.opening, temperature.value)
            context.report()

    def _reverse_if_far_above_best(self) -> None:
        """Return to the phase's best network, if cooling is unlikely to undo the rise since."""
        now = self._current
        lines = _REVERSAL_EXTRA_LINES + len(self._best.lines)
        allowance = self._temperature.value * _REVERSAL_TEMPERATURES * lines
        if self._objective.energy(now.cost, now.hours, 0) > self._energy(self._best) + allowance:
            self._current = self._best

    def _energy(self, solution: Solution) -> float:
        return self._objective.energy(solution.cost, solution.hours, solution.violation)

    def _rank(self, solution: Solution) -> tuple[float, float]:
        return solution.violation, self._energy(solution)

    def _step(self) -> None:
        """Take one kind of step at random. A kind that does not apply gives way to the next."""
        moves, now = self._context.moves, self._current
        draw = moves.random()
        if draw < _RETIME_SHARE and now.passengers and len(moves.headways) > 1:
            self._try_move(retime_lines(moves, now, self._objective))
        elif draw < _RETIME_SHARE + _PRUNE_SHARE and now.passengers:
            self._try_move(prune_lines(moves, now))
        elif draw < self._context.tuning.network_move_share:
            self._try_move(exchange_segments(moves, now.lines))
        elif moves.random() < self._single_move_share:
            self._try_move(change_one_line(moves, now.lines))
        else:
            self._search_lines()

    def _try_move(self, lines: Lines | None) -> None:
        self._context.stopping.evaluations += 1
        if lines:
            before, known = self._energy(self._current), self._context.evaluator.cached(lines)
            if known is None:
                self._consider(lines, self._temperature.allowance())
                self._temperature.record_move(self._energy(self._current) - before)
            else:
                self._move_to(known, before + self._temperature.allowance_to_revisit())

    def _search_lines(self) -> None:
        """Search a batch of lines, and more if stations are left uncovered, then score exactly."""
        context, line_search = self._context, self._line_search
        estimate, uncovered = EstimatedNetwork.of(self._current), 0
        for turn in range(1, self._batch_lines + _REPAIR_SEARCHES + 1):
            index = choose_slot(context.moves, estimate.lines, _NEW_LINE_CHANCE, uncovered)
            if index is None:
                break
            from_scratch = not uncovered and context.rng.random() < _FROM_SCRATCH_CHANCE
            estimate = line_search.improve(
                estimate, index, self._objective, from_scratch, self._scores_time
            )
            uncovered = context.evaluator.uncovered(estimate.lines) if self._scores_time else 0
            if (turn >= self._batch_lines and not uncovered) or context.stopping.progress() >= 1:
                break
        # These are offered to the front only: an allowance of minus infinity is never met.
        while line_search.promising:
            self._consider(line_search.promising.pop(), -math.inf)
        if estimate.lines is not self._current.lines:
            # The line searches have already passed the Metropolis test for their estimated rise.
            # To test it twice would cool the search, so only the error of the estimate is tested.
            self._consider(estimate.lines, max(estimate.rise, 0) + self._temperature.allowance())

    def _consider(self, lines: Lines, allowance: float) -> None:
        """Score a network exactly, as far as is needed, and move to it if it is good enough."""
        context, ceiling = self._context, self._energy(self._current) + allowance

        def promising(cost: float, hours: float, violation: float) -> bool:
            if self._objective.energy(cost, hours, violation) <= ceiling:
                return True
            return not violation and context.front.admits(cost, hours)

        # Where only cost counts, passengers are assigned just for a network that is the best yet.
        if not self._scores_time:
            bound = context.evaluator.lower_bound(lines)
            if (bound.violation, bound.cost) >= (self._best.violation, self._best.cost):
                self._move_to(bound, ceiling)
                return
        if solution := context.evaluator.evaluate_if(lines, promising):
            context.keep(solution)
            self._best = min(self._best, solution, key=self._rank)
            self._move_to(solution, ceiling)

    def _move_to(self, solution: Solution, ceiling: float) -> None:
        if self._energy(solution) <= ceiling:
            self._current = solution
