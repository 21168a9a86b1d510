"""From a study to an ordered programme of changes to today's network."""

import json
import math
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import CancelledError, InfeasibleError, InputError
from ..model.feedback import Feedback, FeedbackWithoutWarnings
from ..model.result import Result, within
from ..model.steps import Programme, Redesign
from ..results.steps import redesign_from_json, with_losers
from ..results.warnings import warn_of_start
from ..scoring.assignment import Assigner
from ..scoring.engine_loading import load_engine
from ..scoring.scorer import Scorer
from ..search.solve import solve
from ..search.steps.programme import ProgrammeSearch
from ..workers.sizing import workers_for
from .preparing import Study

USUAL_CHANGES = 5
MOST_CHANGES = 50
# The share of the search that goes to a full redesign for scale, if none is passed in.
_REDESIGN_SHARE = 0.2


def improve(
    study: Study,
    feedback: Feedback,
    changes: int = USUAL_CHANGES,
    rejected: Sequence[str] = (),
    redesign: Redesign | None = None,
    executor: Executor | None = None,
) -> Result:
    """Better minutes, then at most `changes` steps. Cancel keeps the steps that have been found.

    `rejected` are the ids of steps to do without, and `redesign` is shown for scale. If the
    study has stations to serve, the steps are instead other ways to bring a bus to those.
    """
    if not 0 <= changes <= MOST_CHANGES:
        raise InputError(
            f"A programme cannot have {changes} changes.", f"Ask for 0 to {MOST_CHANGES}."
        )
    return _in_steps(study, feedback, changes, rejected, redesign, executor)


def retime(
    study: Study,
    feedback: Feedback,
    rejected: Sequence[str] = (),
    redesign: Redesign | None = None,
    executor: Executor | None = None,
) -> Result:
    """Today's routes and trips at better minutes, with no more buses: a programme of one step."""
    if study.start and study.problem.periods and not study.problem.by_clock:
        raise InputError(
            "Today's lines promise only headways, so they have no minutes to improve.",
            "Give a feed with exact times, or use 'improve', which may change the headways.",
        )
    return _in_steps(study, feedback, None, rejected, redesign, executor)


def _in_steps(
    study: Study,
    feedback: Feedback,
    changes: int | None,
    rejected: Sequence[str],
    redesign: Redesign | None,
    executor: Executor | None,
) -> Result:
    """With no number of `changes`, only minutes change, and no redesign is searched for."""
    _check(study)
    problem, began = study.problem, time.perf_counter()
    to_serve = problem.limits.to_serve if changes is not None else ()
    if problem.settings.price_defaults:
        feedback.warn("What the defaults cost ('price_defaults') is reported only by a design.")
    feedback.stage("Starting the engine")
    engine = load_engine(problem.settings.engine, feedback)
    workers = workers_for(problem, feedback, executor)
    assigner = Assigner(problem, engine, feedback.check, workers)
    with workers, assigner.threaded():
        feedback.stage("Scoring today's network")
        scoring_began = time.perf_counter()
        with assigner.reporting(feedback.stage_progress):
            today = Scorer(problem, assigner).score(
                study.start or (), timetabled=True, lenient=True
            )
        scoring_seconds = time.perf_counter() - scoring_began
        warn_of_start(problem, today, "today", feedback)
        if redesign and not math.isclose(redesign.today_hours, today.passenger_hours, rel_tol=1e-3):
            feedback.warn(
                "The redesign that was passed in was made for other inputs or settings, so it is "
                "not shown."
            )
            redesign = None
        wants_redesign = redesign is None and changes is not None and not to_serve
        share = 1 - _REDESIGN_SHARE * wants_redesign
        search = ProgrammeSearch(
            assigner, study.router, today, feedback, rejected, share, scoring_seconds
        )
        if changes is None:
            search.retime()
        elif to_serve:
            search.serve()
        else:
            search.improve(changes)
        result = Result(
            problem=problem,
            networks=tuple(search.networks),
            start=today,
            start_kind="today",
            max_cost=problem.settings.max_cost if to_serve else search.budget,
            engine=assigner.engine.name,
            evaluations=search.evaluations,
        )
        if wants_redesign:
            redesign = _short_redesign(study, assigner, result, feedback, scoring_seconds)
    programme = Programme((), changes or 0, tuple(rejected), redesign, search.ending, to_serve)
    steps = tuple(
        with_losers(problem, step, today, search.networks[programme.network_before(n)], after)
        for n, (step, after) in enumerate(zip(search.steps, search.networks[1:], strict=True))
    )
    return replace(
        result,
        programme=replace(programme, steps=steps),
        seconds=time.perf_counter() - began,
        cancelled=feedback.cancelled(),
        warnings=tuple(feedback.warnings),
    )


def read_redesign(given: Path | str | Mapping[str, Any]) -> Redesign:
    """A design's pick, from its `result.json`, the folder of that file, or its contents."""
    if isinstance(given, Mapping):
        return redesign_from_json(given)
    path = Path(given, "result.json") if Path(given).is_dir() else Path(given)
    try:
        return redesign_from_json(json.loads(path.read_bytes()))
    except (OSError, ValueError, RecursionError):
        raise InputError(
            f"The redesign '{path}' cannot be read.", "Give the result.json that 'design' wrote."
        ) from None


def _check(study: Study) -> None:
    settings = study.problem.settings
    if not study.start:
        raise InputError(
            "There is no network to improve.",
            "Give today's feed or lines, or design a network from nothing.",
        )
    if study.proposal:
        raise InputError(
            "Steps start from today's network, and both a feed and lines were given.",
            "Give only the one that runs today.",
        )
    if not study.problem.periods or settings.cost == "length":
        raise InputError(
            "Steps are paid for with headways by period, which these settings do not have.",
            "Use the preset \"operator\", with 'cost' in money and no 'service_hours'.",
        )


def _short_redesign(
    study: Study, assigner: Assigner, steps: Result, feedback: Feedback, scoring_seconds: float
) -> Redesign | None:
    """A search with no limit on the number of changes, from where the steps end."""
    settings, today, last = study.problem.settings, steps.start, steps.networks[-1]
    brief = replace(
        settings,
        seconds=max(settings.seconds * _REDESIGN_SHARE, 0.01),
        evaluations=settings.evaluations and math.ceil(settings.evaluations * _REDESIGN_SHARE),
    )
    problem, quiet = replace(study.problem, settings=brief), FeedbackWithoutWarnings(feedback)
    with suppress(CancelledError, InfeasibleError):
        feedback.check()
        feedback.stage("Redesigning in full, for scale")
        found = solve(problem, study.router, assigner, quiet, today, last, scoring_seconds)
        affordable = [x for x in (last, *found.networks) if within(x.cost, steps.max_cost)]
        best = min(affordable, key=lambda score: score.passenger_hours)
        feedback.check()
        return Redesign(
            best.cost, best.passenger_hours, today.passenger_hours, found.seconds, given=False
        )
    return None
