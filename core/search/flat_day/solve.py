"""The search on a flat day, from a first network to the scored front."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from ...errors import CancelledError
from ...model.feedback import Feedback
from ...model.problem import Problem
from ...model.result import Result, StartKind
from ...model.router import Router
from ...model.score import Score
from ...scoring.assignment import Assigner
from ...scoring.scorer import Scorer
from ..limits.route_limits import RouteLimits
from ..naming import assign_names
from ..stopping import StoppingRule
from .annealing.annealer import anneal, reach_feasibility
from .context import SearchContext
from .descent.descent import descend, suits_descent
from .diagnosis import explain_infeasibility
from .evaluator import Solution
from .final_scores import ignore_cancel, score_front
from .paper.reversible_annealing import ReversibleAnnealing
from .start import construct_start
from .tuning import Tuning


def solve_flat_day(
    problem: Problem,
    router: Router,
    assigner: Assigner,
    feedback: Feedback,
    start: Score | None = None,
    start_kind: StartKind = "greedy",
    tuning: Tuning | None = None,
    on_front: Callable[[Sequence[Solution]], None] | None = None,
    limits: RouteLimits | None = None,
) -> Result:
    """Search for the front, from the starting network or else from a greedy one.

    Without `tuning`, it uses the set that was tuned for the setting `cost`. `on_front` is shown
    the front's networks whenever the feedback is told of their figures. Without `limits`, it
    keeps the problem's own.
    """
    settings, given = problem.settings, start.lines if start else ()
    max_cost = settings.max_cost or (start.cost if start and start_kind == "today" else None)
    stopping = StoppingRule(settings, feedback)
    with assigner.threaded():
        # 1. Construct a first network within the limits on lines.
        context = SearchContext(problem, router, assigner, stopping, feedback, tuning, limits)
        context, lines = construct_start(context, given)
        context.on_front, context.max_cost = on_front, max_cost
        first = context.evaluator.evaluate(lines)
        context.keep(first)
        start = start or assign_names(Scorer(problem, assigner).score([x.line for x in lines]))
        feedback.start(start.cost, start.passenger_hours, max_cost)
        context.report()

        # 2. Make it feasible, then improve it until the stopping rule or Cancel ends the run.
        paper = ReversibleAnnealing(context, max_cost)
        with suppress(CancelledError):
            first = reach_feasibility(context, first)
            if settings.method == "paper":
                paper.run(first)
            elif suits_descent(context) and not first.violation:
                descend(context, first, max_cost, from_nothing=not given)
            else:
                anneal(context, first, max_cost)
    seconds, cancelled = stopping.seconds, feedback.cancelled()
    if not context.front.members:
        feedback.check()
        raise explain_infeasibility(context, (context.least_infeasible or first).lines)

    # 3. Score and name the networks of the front.
    with ignore_cancel(assigner):
        networks = tuple(assign_names(score, given) for score in score_front(context, max_cost))
        consistent = None
        if paper.consistent:
            consistent = assign_names(context.evaluator.score(paper.consistent), given)
    return Result(
        problem=context.problem,
        networks=networks,
        start=start,
        start_kind=start_kind,
        max_cost=max_cost,
        engine=assigner.engine.name,
        evaluations=stopping.evaluations,
        seconds=seconds,
        cancelled=cancelled,
        trace=tuple(context.trace),
        consistent=consistent,
        late_gain=None if cancelled else context.late_gain(),
    )
