"""The whole algorithm of a design, from today's network or from nothing to the front."""

from contextlib import suppress

from ..errors import CancelledError
from ..model.feedback import Feedback
from ..model.problem import Problem
from ..model.result import Result
from ..model.router import Router
from ..model.score import Score
from ..scoring.assignment import Assigner
from .found import FoundNetworks
from .layouts.layout_search import LayoutSearch
from .limits.requirements import Requirements
from .stages import TimetableStage, most_promising, other_budgets, share_for_layouts
from .start import Start
from .stopping import StoppingRule


def solve(
    problem: Problem,
    router: Router,
    assigner: Assigner,
    feedback: Feedback,
    today: Score | None = None,
    given: Score | None = None,
    scoring_seconds: float = 0.0,
) -> Result:
    """Search from the given lines, else from today's, else from nothing.

    `scoring_seconds` is what it took to score one of those, by which the run is planned.
    """
    stopping = StoppingRule(problem.settings, feedback, scoring_seconds)
    requirements = Requirements(problem, router, today)
    start, found = Start.of(requirements, given), FoundNetworks(assigner, requirements, feedback)
    layouts = LayoutSearch(requirements, start, assigner, found, stopping, feedback)
    timetables = TimetableStage(requirements, assigner, found, stopping, feedback)
    if shown := today or given:
        feedback.start(shown.cost, shown.passenger_hours, requirements.caps.budget)

    with suppress(CancelledError), assigner.threaded():
        # 1. What runs already is a candidate, so that no run ends worse than it began.
        for score in start.candidates:
            found.offer(score)
        # 2. Where headways matter more than minutes: new layouts and frequencies, by headways.
        if share := share_for_layouts(requirements, start, stopping):
            layouts.run(share)
        # 3. Each route's way, headways and minutes in turn, by the clock.
        if share < 1 and (chosen := most_promising(requirements, start, found, layouts)):
            timetables.improve(chosen, 1 - share)
        # 4. If editing the routes could not meet the limits, new layouts may.
        if not (layouts.has_run or found.affordable()) and requirements.scope.is_whole_network:
            layouts.run(1.0)
        # 5. The best routes again, for the other budgets of the front.
        if found.front.members and not start.is_settled and problem.settings.cost != "length":
            layouts.meet_time_ceiling()
            best = (found.affordable() or found.front.members[:1])[-1].score
            (layouts if layouts.has_run else timetables).fit(
                best, other_budgets(requirements, best)
            )

    routes = layouts.routes
    result = Result(
        problem=problem,
        networks=tuple(found.final_front(layouts.failure)),
        start=today or given or layouts.scored[0],
        start_kind="today" if today else "given" if given else "greedy",
        max_cost=requirements.caps.budget,
        engine=assigner.engine.name,
        evaluations=(routes.evaluations if routes else 0) + timetables.evaluations
        or layouts.timetabled + start.is_settled,
        seconds=stopping.seconds,
        cancelled=feedback.cancelled(),
        trace=routes.trace if routes and problem.settings.method == "paper" else (),
        consistent=layouts.consistent,
        late_gain=routes.late_gain if routes else None,
    )
    for remark in found.remarks_on(result.networks[result.pick()]):
        feedback.warn(remark)
    if layouts.failure:
        feedback.warn(f"No new layout of the routes was found. {layouts.failure}")
    return result
