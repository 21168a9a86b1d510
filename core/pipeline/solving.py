"""From a study to a result, by searching or by scoring the network that it holds."""

import logging
import time
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..errors import CancelledError, InputError
from ..model.feedback import Feedback
from ..model.line import Network, Run
from ..model.problem import Problem
from ..model.records import Inputs
from ..model.result import Result, StartKind
from ..model.schedule import unscheduled
from ..model.score import Score
from ..model.settings import Settings
from ..model.specs import specs
from ..results.warnings import warn_of_limits, warn_of_start
from ..scoring.assignment import Assigner
from ..scoring.engine_loading import load_engine
from ..scoring.scorer import Scorer
from ..scoring.strategies.flat_day import with_combined
from ..search.flat_day.solve import solve_flat_day
from ..search.limits.refusals import refuse_on_a_flat_day
from ..search.limits.route_limits import planners_limits
from ..search.naming import assign_names, with_steady_names
from ..search.solve import solve
from ..workers.pool import Workers
from ..workers.sizing import workers_for
from .carrying_over import carry_lines
from .default_costs import with_default_costs
from .preparing import Study, beside_fixed_lines

_STATIONS_WORTH_NUMBA = 1500

logger = logging.getLogger(__name__)


def design(study: Study, feedback: Feedback, executor: Executor | None = None) -> Result:
    """Search for the front. Cancel keeps what has been found."""
    with workers_for(study.problem, feedback, executor) as workers:
        search = partial(search_once, workers=workers)
        result = search(study, feedback)
        if study.problem.settings.price_defaults:
            result = with_default_costs(study, result, search, feedback)
    return replace(result, warnings=tuple(feedback.warnings), study_digest=study.digest())


def search_once(study: Study, feedback: Feedback, workers: Workers) -> Result:
    feedback.stage("Starting the engine")
    problem = study.problem
    engine = load_engine(problem.settings.engine, feedback)
    assigner = Assigner(problem, engine, feedback.check, workers)
    if study.start or study.proposal:
        feedback.stage("Scoring the starting network")
    start, proposal, scoring_seconds = _score_given(study, assigner, feedback, lenient=True)
    feedback.stage("Searching")
    if problem.periods:
        today = start if study.start_kind == "today" else None
        given = proposal or (None if today else start)
        result = solve(problem, study.router, assigner, feedback, today, given, scoring_seconds)
        if start and not today:
            result = replace(result, start=start)
    else:
        result = _design_flat_day(study, assigner, feedback, start, proposal)
    result = with_steady_names(result, (*(study.start or ()), *study.proposal), study.earlier)
    logger.info(
        "Tried %d networks in %.1f s with %s, and kept %d",
        result.evaluations,
        result.seconds,
        result.engine,
        len(result.networks),
    )
    warn_of_limits(result, feedback)
    return result


def evaluate(study: Study, feedback: Feedback, executor: Executor | None = None) -> Result:
    """Score the given network. Its faults are warnings, bar a given line that nothing can run."""
    problem = study.problem
    feedback.stage("Scoring the network")
    # In a town, one scoring is over before Numba has loaded, so "auto" does not wait for it.
    is_large = problem.periods and len(problem.stations) > _STATIONS_WORTH_NUMBA
    choice = problem.settings.engine
    engine = load_engine(choice if is_large or choice == "numba" else "numpy", feedback)
    began = time.perf_counter()
    with workers_for(problem, feedback, executor, searches=False) as workers:
        assigner = Assigner(problem, engine, feedback.check, workers)
        start, proposal, _ = _score_given(study, assigner, feedback, lenient=False)
    if start is None:
        raise InputError("There are no lines to evaluate.", "Give a feed, a line layer or a table.")
    start = with_combined(assigner, start)
    result = Result(
        problem=problem,
        networks=(with_combined(assigner, proposal) if proposal else start,),
        start=start,
        start_kind=study.start_kind,
        max_cost=problem.settings.max_cost,
        engine=engine.name,
        evaluations=1,
        seconds=time.perf_counter() - began,
    )
    warn_of_limits(result, feedback)
    return replace(result, warnings=tuple(feedback.warnings))


def optimise_rest(
    study: Study,
    designed_for: Problem,
    lines: Network,
    feedback: Feedback,
    same_roads: bool = False,
) -> Result:
    """Search from an earlier run's lines, and go on comparing with the study's own start."""
    today = study.start if study.start and study.start_kind == "today" else ()
    carried = carry_lines(
        lines, designed_for, study.problem, study.router, today, feedback, same_roads
    )
    carried.warn(feedback)
    lines = _under_the_studys_model(carried.lines, designed_for, study)
    return design(replace(study, proposal=lines), feedback)


def _under_the_studys_model(lines: Network, designed_for: Problem, study: Study) -> Network:
    """Under another model than its own, a line keeps only its route and its headway."""
    old, new = designed_for.settings, study.problem.settings
    if (old.by_periods, old.running_times) == (new.by_periods, new.running_times):
        return lines

    def retimed(run: Run) -> Run:
        if not run.stations or new.running_times == "speed":
            return replace(run, seconds=())
        return replace(run, seconds=study.router.run_through(run.stations).seconds)

    regular = (unscheduled(line) for line in lines if line.role == "regular")
    own = tuple(replace(x, outward=retimed(x.outward), inward=retimed(x.inward)) for x in regular)
    return beside_fixed_lines(own, study.start or ())


def _design_flat_day(
    study: Study,
    assigner: Assigner,
    feedback: Feedback,
    start: Score | None,
    proposal: Score | None,
) -> Result:
    """The search on a flat day, whose picks are then scored with combined frequencies."""
    problem, kind = study.problem, study.start_kind if start else "greedy"
    refuse_on_a_flat_day(problem)
    today = start.lines if start and kind == "today" else ()
    limits = planners_limits(problem, study.router, feedback, today)
    if proposal is None:
        result = solve_flat_day(
            problem, study.router, assigner, feedback, start, kind, limits=limits
        )
    else:
        if start and kind == "today" and problem.settings.max_cost is None:
            problem = replace(problem, settings=replace(problem.settings, max_cost=start.cost))
        result = solve_flat_day(
            problem, study.router, assigner, feedback, proposal, "given", limits=limits
        )
        if start:
            result = replace(result, problem=study.problem, start=start, start_kind=kind)
    return with_combined_picks(result, assigner, feedback)


def with_combined_picks(result: Result, assigner: Assigner, feedback: Feedback) -> Result:
    with suppress(CancelledError), assigner.threaded():
        feedback.stage("Scoring with combined frequencies")
        networks = list(result.networks)
        for index in {result.pick(), *result.picks}:
            if index is not None:
                networks[index] = with_combined(assigner, networks[index])
        start = with_combined(assigner, result.start)
        result = replace(result, networks=tuple(networks), start=start)
    return result


def _score_given(
    study: Study, assigner: Assigner, feedback: Feedback, lenient: bool
) -> tuple[Score | None, Score | None, float]:
    """The study's start and its proposal, where it has them, and the seconds that one took."""
    problem, kind = study.problem, study.start_kind

    def scored(lines: Network | None, kind: StartKind, own: Feedback) -> tuple[Score | None, float]:
        if not lines:
            return None, 0.0
        began = time.perf_counter()
        # Some vehicle runs each line of a feed, even if none of those in the settings could.
        is_run = kind == "today" and bool(problem.feed_routes)
        with assigner.reporting(own.stage_progress):
            score = Scorer(problem, assigner).score(lines, kind == "today", lenient or is_run)
        seconds = time.perf_counter() - began
        warn_of_start(problem, score, kind, own)
        return score if problem.periods else assign_names(score, lines), seconds

    half = 0.5 if study.start and study.proposal else float(bool(study.start))
    if not lenient:
        # A lenient score may have let through a line that must now be refused.
        study.reuse.forget("start score")
    with assigner.threaded():
        start, seconds = study.reuse.get(
            "start score", lambda _, __, own: scored(study.start, kind, own), Inputs(),
            problem.settings, feedback.part(0, half), [problem.demand],
            (study.start, kind, assigner.engine.name, _scoring_settings(problem.settings)),
        )  # fmt: skip
        proposal, more = scored(study.proposal, "given", feedback.part(half, 1))
    return start, proposal, (seconds + more) / (bool(start) + bool(proposal) or 1)


def _scoring_settings(settings: Settings) -> list[object]:
    """The value of every setting that may bear on a score, and whether it is set."""
    names = (name for name in specs(Settings) if name not in ("seconds", "evaluations", "seed"))
    return [(getattr(settings, name), name in settings.given) for name in names]
