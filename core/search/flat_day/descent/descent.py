"""The search for cities: rounds of changes to many lines at once.

In each round, a new sample of destinations is assigned to the network. Workers then propose changes
to their own lines, valued to first order on that sample. Last, all the changes are checked together
on another sample, and kept if they pass.
"""

import logging
import math
import time
from dataclasses import replace
from random import Random

import numpy as np

from ..context import SearchContext
from ..evaluator import Solution
from ..objective import LEAST_TRADE_OFF, Objective, Steering
from ..phases import Phase, plan_phases
from .checking import CheckedNetwork
from .rounds import Change, Part, SearchState, state_in_a_worker, work_on_part
from .validation import Validation

# A smaller town is annealed, since an exact scoring takes time as the square of the stations, and a
# first-order estimate only as the length of a line. In runs of some seconds on the flat day, the
# annealer is 2% to 4% better on grids of 40 and 150 stations, the two are level in towns of 78 and
# 280, and at 522 the descent saves 11% in 14 s where the annealer saves 9% in 11 s. So the crossing
# is broad, and this is its low end. The benchmark `heuristics` compares them in the towns.
_LEAST_STATIONS = 150
# Where the whole front is wanted, the share of the run for the budget.
_LIMITS_SHARE = 0.85
# The first trade-off for a budget, over the elasticity of passenger time to frequency.
_OPENING_TRADE_OFF = 0.9
# A round is a long step, so the weight on cost is steered further in one than in annealing.
_STEERING = Steering(rate=100, step=0.2, sensitivity=5, stiffness=0.2)
# The fewest rounds in a run. A round may still take this many times as long as checking it does.
_LEAST_ROUNDS, _ROUND_LENGTH = 40, 4
# Destinations in each round's sample, as a phase opens and as it ends.
_FIRST_SAMPLE, _LAST_SAMPLE = 128, 192
# The share of turns that only retime or withdraw a line. In the first rounds, all do.
_RETIME_SHARE, _RETIMING_ROUNDS = 0.2, 2
# As a phase opens, a rerouting may raise the objective by about this share, divided by the number
# of lines. That falls to nothing over this share of the phase.
_TEMPERATURE, _COOLING_SHARE = 0.025, 0.8
# The parts into which the lines are divided in a run that must repeat on any machine.
_PARTS, _LEAST_LINES_IN_A_PART = 2, 3
# If a round's changes fail their check, each half is checked alone, and so on to this depth.
_HALVINGS = 2
# On a flat day, the share of the run for scoring networks exactly, and the share of a phase from
# which each one is.
_EXACT_SHARE, _EXACT_FROM_SHARE = 0.07, 0.9
logger = logging.getLogger(__name__)


def suits_descent(context: SearchContext) -> bool:
    """Whether it is a city's streets, lines pay for their headways, and no limit is on times."""
    problem, settings = context.problem, context.settings
    return bool(
        len(problem.stations) >= _LEAST_STATIONS
        and context.limits.router.follows_roads
        and settings.preset != "paper"
        and settings.cost == "fleet"
        and problem.trips
        and not (settings.max_trip_min or settings.max_loss_min or settings.max_passenger_hours)
    )


def descend(
    context: SearchContext, start: Solution, max_cost: float | None, from_nothing: bool
) -> None:
    """Fill the context's front, one phase after another, by time at combined frequencies."""
    descent = _Descent(context, start, from_nothing)
    for phase in plan_phases(context, max_cost, _LIMITS_SHARE):
        descent.run(phase)


class _Descent:
    """Each round divides the lines among the workers, then checks their changes together."""

    def __init__(self, context: SearchContext, start: Solution, from_nothing: bool) -> None:
        self._context = context
        # Not used for security. The context's own generator is seeded anew for each part.
        self._rng = Random(context.rng.getrandbits(64))  # nosec B311
        first = tuple(line.line for line in start.lines)
        self._state = SearchState(context, first, from_nothing)
        self._workers = context.evaluator.assigner.workers
        shared = context.problem, context.limits, first, from_nothing
        self._shared = self._workers.share(state_in_a_worker, shared, local=self._state)
        validation = Validation(self._state, self._workers, self._shared, self._rng.getrandbits(64))
        self._rounds, began = 0, time.perf_counter()
        self._now = CheckedNetwork(self._state, validation)
        self._checking_seconds = time.perf_counter() - began - self._now.exact_seconds

    def run(self, phase: Phase) -> None:
        context, now = self._context, self._now
        began = used = context.stopping.progress()
        if used >= phase.until:
            return
        objective = replace(phase.objective, steering=_STEERING)
        best = min(context.front.members, key=lambda x: objective.energy(x.cost, x.hours, 0))
        now.return_to(phase.start or best)
        if objective.max_cost:
            objective.cost_weight = self._opening_weight(objective.max_cost)
        while used < phase.until:
            share = (used - began) / (phase.until - began)
            self._check(self._propose(objective, share, phase.until - used), objective)
            reached = (context.stopping.share_used - began) / (phase.until - began)
            if self._is_worth_keeping(reached):
                now.keep()
            before, used = used, context.stopping.progress()
            step = (used - before) / (phase.until - began)
            # The penalty on the budget is the one due at the end of the next round. Otherwise a
            # search of few rounds would end before the penalty had taken hold.
            cost, hours = now.solution.cost, now.solution.hours
            objective.steer(cost, hours, min(share + 2 * step, 1), step)
            figures = self._rounds, len(now.keys), cost, hours, objective.cost_weight
            logger.debug("Round %d: %d lines, cost %.0f, %.0f hours, weight %.3f", *figures)
            context.add_to_trace(now.solution)
            context.report()

    def _opening_weight(self, budget: float) -> float:
        """The weight on cost at which the present lines would spend about the budget."""
        now = self._now
        trade_off = _OPENING_TRADE_OFF * now.waiting_elasticity() * now.solution.cost / budget
        trade_off = max(trade_off, LEAST_TRADE_OFF)
        return trade_off / (1 + trade_off)

    def _propose(self, objective: Objective, share: float, left: float) -> list[Change]:
        """`share` of the phase has passed, and `left` of the run remains in it."""
        now, parts = self._now, self._divide_lines()
        seconds, evaluations = self._round_effort(min(left, 1 / _LEAST_ROUNDS))
        # Samples grow through a phase, as the changes that are left to find become smaller.
        size = round(_FIRST_SAMPLE * (_LAST_SAMPLE / _FIRST_SAMPLE) ** share)
        tasks = [
            Part(
                lines=now.keys,
                peak_loads=now.solution.peaks,
                cost=now.solution.cost,
                hours=now.solution.hours,
                own=own,
                parts=len(parts),
                objective=objective,
                temperature=_TEMPERATURE * max(0, 1 - share / _COOLING_SHARE),
                retime_share=1 if self._rounds < _RETIMING_ROUNDS else _RETIME_SHARE,
                sample=self._state.sampler.sample(size, self._rng.getrandbits(64)),
                seed=self._rng.getrandbits(64),
                refused=frozenset(now.refused),
                seconds=seconds,
                evaluations=evaluations / len(parts),
            )
            for own in parts
        ]
        found = self._workers.map(work_on_part, self._shared, tasks)
        self._context.stopping.evaluations += sum(tried for _, tried in found)
        self._rounds += 1
        return sorted((x for changes, _ in found for x in changes), key=lambda x: -x.fall)

    def _round_effort(self, share: float) -> tuple[float, float]:
        """The seconds and evaluations of this share of the run, or more if checks are slow."""
        settings, checking = self._context.settings, self._checking_seconds
        if settings.evaluations:
            return math.inf, share * settings.evaluations
        left = settings.seconds - self._context.stopping.seconds - checking
        worth_a_check = min(_ROUND_LENGTH * checking, left)
        return max(share * settings.seconds, worth_a_check), math.inf

    def _divide_lines(self) -> list[list[int]]:
        """By their distance from some station, so that rival lines tend to stay together."""
        context, lines = self._context, self._now.solution.lines
        km = context.moves.paths.km_from(self._rng.randrange(len(context.problem.stations)))
        free = [index for index, line in enumerate(lines) if not line.line.locked]
        free.sort(key=lambda index: km.take(lines[index].stations).mean())
        repeats = context.settings.evaluations
        parts = _PARTS if repeats else self._workers.ready(self._shared)
        parts = max(min(parts, len(free) // _LEAST_LINES_IN_A_PART), 1)
        return [part.tolist() for part in np.array_split(np.array(free, dtype=int), parts)]

    def _check(self, changes: list[Change], objective: Objective) -> None:
        if changes:
            began = time.perf_counter()
            checks = self._now.adopt(changes, objective, _HALVINGS)
            self._checking_seconds = (time.perf_counter() - began) / checks

    def _is_worth_keeping(self, share: float) -> bool:
        """Whether to offer the network to the front, at this share of the phase.

        On a flat day that takes a slow exact scoring, so it is rationed until the phase ends.
        """
        context = self._context
        return bool(
            context.settings.evaluations
            or share >= _EXACT_FROM_SHARE
            or self._now.exact_seconds <= _EXACT_SHARE * context.stopping.seconds
        )
