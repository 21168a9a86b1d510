"""One search, from a first network to the scored front."""

import time
from contextlib import suppress
from dataclasses import replace

from ..errors import CancelledError
from ..model.feedback import Feedback
from ..model.line import Network
from ..model.problem import Problem
from ..model.result import Result, StartKind, choose_picks
from ..model.router import Router
from ..model.score import Score
from ..model.settings import Settings
from ..scoring.assignment import Assigner
from ..scoring.scorer import Scorer
from .annealing import anneal, made_feasible
from .construction import connected, first_network
from .diagnosis import nothing_feasible, refuse_impossible
from .effort import Effort
from .lines import Lines
from .naming import named
from .paper import ReversibleAnnealing
from .solution import Solution
from .workshop import Workshop

_SHAPE_LIMITS = ("line_km", "max_detour", "max_u_turns_per_10km")
_SECONDS_AFTER_CANCEL = 0.3


def solve(
    problem: Problem,
    router: Router,
    assigner: Assigner,
    feedback: Feedback,
    start: Score | None = None,
    start_kind: StartKind = "greedy",
) -> Result:
    """Search from the starting network, or from a greedy one."""
    settings, given = problem.settings, start.lines if start else ()
    max_cost = settings.max_cost or (start.cost if start and start_kind == "today" else None)
    effort = Effort(settings, feedback)
    with assigner.threaded():
        shop, lines = _begin(Workshop(problem, router, assigner, effort, feedback), given)
        first = shop.judge.solve(lines)
        shop.keep(first)
        start = start or named(Scorer(problem, assigner).score([x.line for x in lines]))
        feedback.start(start.cost, start.passenger_hours, max_cost)
        shop.report()
        paper = ReversibleAnnealing(shop, max_cost)
        with suppress(CancelledError):
            first = made_feasible(shop, first)
            if settings.method == "paper":
                paper.run(first)
            else:
                anneal(shop, first, max_cost)
    seconds, cancelled = effort.seconds, feedback.cancelled()
    if not shop.front.members:
        feedback.check()
        raise nothing_feasible(shop, (shop.least_faulty or first).lines)

    # What has been found is scored to the end, Cancel or not.
    check, assigner.check = assigner.check, lambda: None
    networks = tuple(named(score, given) for score in _scores(shop, max_cost))
    consistent = named(shop.judge.score(paper.consistent), given) if paper.consistent else None
    assigner.check = check
    return Result(
        problem=shop.problem,
        networks=networks,
        start=start,
        start_kind=start_kind,
        max_cost=max_cost,
        engine=assigner.engine.name,
        evaluations=effort.evaluations,
        seconds=seconds,
        cancelled=cancelled,
        trace=tuple(shop.trace),
        consistent=consistent,
    )


def _begin(shop: Workshop, given: Network) -> tuple[Workshop, Lines]:
    """The first network, and the workshop whose limits it keeps."""
    refuse_impossible(shop, given)
    lines = first_network(shop, given)
    if shop.judge.stranded(lines):
        shop, lines = _loosened(shop, given) or (shop, lines)
    if len(lines) < shop.pool.least_lines:
        raise nothing_feasible(shop, lines)
    return shop, lines if shop.judge.stranded(lines) else connected(shop, lines)


def _loosened(shop: Workshop, given: Network) -> tuple[Workshop, Lines] | None:
    """Lift limits on shape that are at their defaults, if that lets every stop be served."""
    defaults, lifted = Settings(), []
    for _ in _SHAPE_LIMITS:
        for name, _count in shop.pool.refusals.most_common():
            if name in _SHAPE_LIMITS and getattr(shop.settings, name) == getattr(defaults, name):
                break
        else:
            return None
        lifted.append(f"'{name}'")
        settings = Settings.from_dict(shop.settings.to_dict() | {name: None})
        problem = replace(shop.problem, settings=settings)
        shop = Workshop(problem, shop.pool.router, shop.judge.assigner, shop.effort, shop.feedback)
        lines = first_network(shop, given)
        if not shop.judge.stranded(lines):
            shop.feedback.warn(
                f"No network was found that serves every stop within the default "
                f"{' and '.join(lifted)}, so the search ran without. To enforce a limit, set it "
                "to another value."
            )
            return shop, lines
        if shop.effort.used() >= 1:
            break
    return None


def _scores(shop: Workshop, max_cost: float | None) -> list[Score]:
    """The front as results. After Cancel, those that still lack loads get only a moment."""
    front: list[Solution] = shop.front.members
    picks = choose_picks(shop.front.points(), max_cost, shop.settings.max_passenger_hours)
    first = [index for index in picks if index is not None] or [0]
    # In order of their bits reversed, any first few are spread evenly along the front.
    spread = sorted(range(len(front)), key=lambda index: f"{index:032b}"[::-1])
    scores: dict[int, Score] = {}
    deadline = None
    for index in dict.fromkeys([*first, len(front) - 1, *spread]):
        if deadline is None and shop.feedback.cancelled():
            deadline = time.perf_counter() + _SECONDS_AFTER_CANCEL
        if front[index].peaks or not scores or not deadline or time.perf_counter() < deadline:
            scores[index] = shop.judge.score(front[index])
    if len(scores) < len(front):
        shop.feedback.warn(f"After Cancel, {len(scores)} of {len(front)} networks were kept.")
    return [scores[index] for index in sorted(scores)]
