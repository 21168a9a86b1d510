"""Multi-start annealing: each worker anneals with a seed of its own, and the fronts are merged."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ....model.line import Line, Network
from ....model.problem import Problem
from ....scoring.engine import Engine
from ...limits.route_limits import RouteLimits
from ..candidates import Candidate
from ..context import SearchContext
from ..evaluator import Solution
from ..tuning import Tuning

Anneal = Callable[[SearchContext, Solution, float | None], None]

# A worker stops this long before the run does, to send its front back.
_SECONDS_TO_ANSWER = 0.2


class _Start(NamedTuple):
    """All that a worker needs to set up a search like the caller's."""

    anneal: Anneal
    problem: Problem
    limits: RouteLimits
    tuning: Tuning
    engine: Engine
    lines: Network
    max_cost: float | None


class _Found(NamedTuple):
    """A front, as each network's lines and its figures, and the networks that were tried."""

    front: list[tuple[Network, Solution]]
    evaluations: int


class _Tasks(Sequence[tuple[int, float]]):
    """A number and the seconds that are left, which are read when a worker takes the task."""

    def __init__(self, context: SearchContext, count: int) -> None:
        self._context, self._count = context, count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, number: Any) -> Any:
        return number, self._context.settings.seconds - self._context.stopping.seconds


def anneal_side_by_side(
    anneal: Anneal, context: SearchContext, start: Solution, max_cost: float | None
) -> None:
    """Run `anneal` here and in each worker until the time is up. Cancel keeps the front here."""
    assigner, lines = context.evaluator.assigner, tuple(x.line for x in start.lines)
    value = _Start(
        anneal, context.problem, context.limits, context.tuning, assigner.engine, lines, max_cost
    )

    def here(task: tuple[int, float]) -> _Found:
        # The caller has the first task, and is left any other only once the time is up.
        if task[0] == 0:
            anneal(context, start, max_cost)
        return _Found([], 0)

    workers = assigner.workers
    shared = workers.share(_in_a_worker, value, local=here)
    for found in workers.map(_run, shared, _Tasks(context, workers.count)):
        _merge(context, found)


def _in_a_worker(start: _Start) -> Callable[[tuple[int, float]], _Found]:
    return lambda task: _anneal_afresh(start, *task)


def _run(state: Callable[[tuple[int, float]], _Found], task: tuple[int, float]) -> _Found:
    return state(task)


def _anneal_afresh(start: _Start, number: int, seconds: float) -> _Found:
    if seconds < 2 * _SECONDS_TO_ANSWER:
        return _Found([], 0)
    settings = start.problem.settings
    seed = zlib.crc32(f"{settings.seed} {number}".encode())
    settings = replace(settings, seed=seed, seconds=seconds - _SECONDS_TO_ANSWER)
    problem = replace(start.problem, settings=settings)
    context = SearchContext.in_a_worker(problem, start.limits, start.tuning, start.engine)
    first = context.evaluator.evaluate(tuple(Candidate(x, context.pool) for x in start.lines))
    context.keep(first)
    start.anneal(context, first, start.max_cost)
    front = [(tuple(x.line for x in s.lines), replace(s, lines=())) for s in context.front.members]
    return _Found(front, context.stopping.evaluations)


def _merge(context: SearchContext, found: _Found) -> None:
    made: dict[int, Candidate] = {}

    def candidate(line: Line) -> Candidate:
        """Networks of a front share most of their lines."""
        if id(line) not in made:
            made[id(line)] = Candidate(line, context.pool)
        return made[id(line)]

    context.stopping.evaluations += found.evaluations
    for lines, figures in found.front:
        if context.front.admits(figures.cost, figures.hours):
            context.keep(replace(figures, lines=tuple(map(candidate, lines))))
