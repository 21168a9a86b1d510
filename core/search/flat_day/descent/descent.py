"""Rounds of changes to many lines at once, each round checked by an assignment."""

import logging
import math
import time
from dataclasses import replace
from random import Random

import numpy as np

from ..annealing.phases import Phase, plan_phases
from ..context import SearchContext
from ..evaluator import Solution
from ..objective import Objective
from .checking import CheckedNetwork
from .rounds import Change, Part, SearchState, state_in_a_worker, work_on_part
from .validation import Validation

logger = logging.getLogger(__name__)

_LEAST_LINES_IN_A_PART = 3


def suits_descent(context: SearchContext) -> bool:
    """Whether it is a city's streets, lines pay for their headways, and no limit is on times."""
    problem, settings = context.problem, context.settings
    return bool(
        len(problem.stations) >= context.params.descent.least_stations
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
    if from_nothing:
        own = context.params.descent
        own = replace(own, reshaping=own.reshaping_from_nothing)
        context.params = replace(context.params, descent=own)
    descent = _Descent(context, start)
    for phase in plan_phases(context, max_cost, context.params.descent.limits_share):
        descent.run(phase)


class _Descent:
    """Each round divides the lines among the workers, then checks their changes on a new sample."""

    def __init__(self, context: SearchContext, start: Solution) -> None:
        self._context, self._params = context, context.params.descent
        # Not used for security. The context's own generator is seeded anew for each part.
        self._rng = Random(context.rng.getrandbits(64))  # nosec B311
        first = tuple(line.line for line in start.lines)
        self._state, self._workers = SearchState(context, first), context.evaluator.assigner.workers
        shared = context.problem, context.limits, context.params, first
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
        objective = replace(phase.objective, params=self._params.objective)
        best = min(context.front.members, key=lambda x: objective.energy(x.cost, x.hours, 0))
        now.return_to(phase.start or best)
        if objective.max_cost:
            objective.cost_weight = self._opening_weight(objective.max_cost)
        while used < phase.until:
            share = (used - began) / (phase.until - began)
            self._check(self._propose(objective, share, phase.until - used), objective)
            if self._is_worth_keeping(
                (context.stopping.share_used - began) / (phase.until - began)
            ):
                now.keep()
            before, used = used, context.stopping.progress()
            step = (used - before) / (phase.until - began)
            # As of the next round's end, or a search of few rounds would end before a limit binds.
            objective.steer(now.solution.cost, now.solution.hours, min(share + 2 * step, 1), step)
            figures = (
                self._rounds,
                len(now.keys),
                now.solution.cost,
                now.solution.hours,
                objective.cost_weight,
            )
            logger.debug("Round %d: %d lines, cost %.0f, %.0f hours, weight %.3f", *figures)
            context.add_to_trace(now.solution)
            context.report()

    def _opening_weight(self, budget: float) -> float:
        """The weight on cost at which the present lines would spend about the budget."""
        now, params = self._now, self._params
        trade_off = params.opening_trade_off * now.waiting_elasticity() * now.solution.cost / budget
        trade_off = max(trade_off, params.objective.least_trade_off)
        return trade_off / (1 + trade_off)

    def _propose(self, objective: Objective, share: float, left: float) -> list[Change]:
        """`share` of the phase has passed, and `left` of the run remains in it."""
        params, now, parts = self._params, self._now, self._divide_lines()
        seconds, evaluations = self._round_effort(min(left, 1 / params.least_rounds))
        # Samples grow through a phase, as the changes that are left to find become smaller.
        size = round(params.first_sample * (params.last_sample / params.first_sample) ** share)
        tasks = [
            Part(
                lines=now.keys,
                peak_loads=now.solution.peaks,
                cost=now.solution.cost,
                hours=now.solution.hours,
                own=own,
                parts=len(parts),
                objective=objective,
                temperature=params.temperature * max(0, 1 - share / params.cooling_share),
                retime_share=1 if self._rounds < params.retiming_rounds else params.retime_share,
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
        worth_a_check = min(self._params.round_length * checking, left)
        return max(share * settings.seconds, worth_a_check), math.inf

    def _divide_lines(self) -> list[list[int]]:
        """By their distance from some station, so that rival lines tend to stay together."""
        context, lines = self._context, self._now.solution.lines
        km = context.moves.paths.km_from(self._rng.randrange(len(context.problem.stations)))
        free = [index for index, line in enumerate(lines) if not line.line.locked]
        free.sort(key=lambda index: km.take(lines[index].stations).mean())
        repeats = context.settings.evaluations
        parts = self._params.parts if repeats else self._workers.ready(self._shared)
        parts = max(min(parts, len(free) // _LEAST_LINES_IN_A_PART), 1)
        return [part.tolist() for part in np.array_split(np.array(free, dtype=int), parts)]

    def _check(self, changes: list[Change], objective: Objective) -> None:
        if changes:
            began = time.perf_counter()
            checks = self._now.adopt(changes, objective, self._params.halvings)
            self._checking_seconds = (time.perf_counter() - began) / checks

    def _is_worth_keeping(self, share: float) -> bool:
        """On a flat day that takes an exact scoring, so most wait for the end of a phase."""
        context, params = self._context, self._params
        return bool(
            context.settings.evaluations
            or share >= params.exact_from_share
            or self._now.exact_seconds <= params.exact_share * context.stopping.seconds
        )
