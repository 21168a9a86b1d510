"""Searching longer: a new search goes on from an earlier one, and their fronts are merged."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..model.feedback import Feedback, ForwardedFeedback
from ..model.line import Network
from ..model.result import Result, within
from ..model.score import Score
from ..model.settings import Settings
from ..model.specs import specs
from ..model.trace import TraceRow
from ..model.wording import listed
from ..results.comparison import baseline
from ..results.storage import dump_result, load_result
from ..results.warnings import warn_of_limits, warn_of_start
from ..scoring.assignment import Assigner
from ..scoring.engine_loading import load_engine
from ..search.front import Front
from ..workers.sizing import workers_for
from ..writing.safe_write import replacing
from .preparing import Study
from .solving import optimise_rest, search_once, with_combined_picks

# Settings that say how hard to search, or what to report, and change no network's figures.
_FREE_SETTINGS = (
    "seconds",
    "evaluations",
    "seed",
    "engine",
    "threads",
    "price_defaults",
    "currency",
)
_FREE_GROUPS = ("access", "sensitivity")
# A search that adds less than this share of the effort so far says little about levelling off.
_TELLING_EFFORT = 0.25
_START_AGAIN = "Start a new search, which may start from the earlier network's lines."


class _Member(NamedTuple):
    cost: float
    hours: float
    score: Score | None = None


def search_longer(
    study: Study, earlier: Result, feedback: Feedback, executor: Executor | None = None
) -> Result:
    """The earlier front with what a search from its best network, with a new seed, adds to it."""
    check_same_settings(earlier, study.problem.settings)
    if earlier.problem.earlier_model:
        feedback.warn(
            "The earlier front has the figures of release 0.2, which cannot stand beside today's. "
            "The search began from its best network, and has made a new front."
        )
        return optimise_rest(
            study, earlier.problem, earlier.networks[_best(earlier)].lines, feedback
        )
    if study.digest() != earlier.study_digest:
        raise InputError(
            "The search cannot go on: the data or the limits have changed since it was made.",
            _START_AGAIN,
        )
    settings = study.problem.settings
    seed = (max(settings.seed, earlier.problem.settings.seed) + 1) % 2**63
    problem = replace(study.problem, settings=replace(settings, seed=seed))
    index = _best(earlier)
    best = earlier.networks[index]
    known = tuple((problem, score.lines) for score in (best, *earlier.networks))
    own = _FeedbackBeside(feedback, earlier)
    proposal = _lines_to_search_from(earlier, index)
    study = replace(study, problem=problem, proposal=proposal, earlier=(*known, *study.earlier))
    with workers_for(problem, own, executor) as workers:
        found = search_once(study, own, workers)
    scores = (*earlier.networks, *found.networks)
    members = _unbeaten(_Member(x.cost, x.passenger_hours, x) for x in scores)
    result = replace(
        earlier,
        problem=problem,
        networks=tuple(member.score for member in members if member.score),
        engine=found.engine,
        evaluations=earlier.evaluations + found.evaluations,
        seconds=earlier.seconds + found.seconds,
        cancelled=found.cancelled,
        trace=found.trace,
        consistent=found.consistent,
    )
    if not problem.periods:
        assigner = Assigner(problem, load_engine(found.engine, feedback), feedback.check)
        result = with_combined_picks(result, assigner, feedback)

    # What was said of either front alone, or of the network searched from, no longer holds.
    outdated = Feedback()
    warn_of_limits(earlier, outdated)
    warn_of_limits(found, outdated)
    if best is not earlier.start:
        warn_of_start(problem, best, "given", outdated)
    if earlier.start_kind == "given":
        warn_of_start(problem, earlier.start, "given", feedback)
    for warning in (*earlier.warnings, *own.warnings):
        if warning not in outdated.warnings:
            feedback.warn(warning)
    warn_of_limits(result, feedback)
    late_gain = _late_gain(earlier, best, found, result)
    return replace(result, late_gain=late_gain, warnings=tuple(feedback.warnings))


def check_same_settings(earlier: Result, settings: Settings) -> None:
    """Refuse to go on from a front whose figures were worked out under other settings."""
    if not earlier.study_digest:
        raise InputError("There is no search to go on from in this result.", _START_AGAIN)
    changed = [
        f"'{name}' ({spec.label})"
        for name, spec in specs(Settings).items()
        if name not in _FREE_SETTINGS and spec.group not in _FREE_GROUPS
        if settings.differs_from(earlier.problem.settings, name)
    ]
    if changed:
        raise InputError(
            f"The search cannot go on, since its settings have changed: {listed(changed)}.",
            "Put them back, or start a new search.",
        )


def write_front(path: Path, result: Result) -> None:
    with replacing(path) as temporary:
        temporary.write_text(dump_result(result), encoding="ascii")


def read_front(path: Path) -> Result:
    remedy = "Give a file in which a design saved its front."
    try:
        return load_result(path.read_text(encoding="ascii"))
    except (OSError, ValueError):
        raise InputError(f"The front '{path}' cannot be read.", remedy) from None
    except InputError as error:
        raise InputError(f"The front '{path}' cannot be read. {error.cause}", remedy) from None


def _best(earlier: Result) -> int:
    """The quickest network within the budget, or with none the usual pick."""
    settings, picks = earlier.problem.settings, earlier.picks
    if settings.objective == "cost":
        return earlier.pick("cheapest_within_time")
    if earlier.max_cost is None and settings.objective == "both":
        return earlier.pick()
    return picks.fastest_within_budget or 0


def _lines_to_search_from(earlier: Result, index: int) -> Network:
    """Nothing if that is the study's own start, unless the planner had pinned lines on it."""
    lines = earlier.networks[index].lines
    if earlier.start_kind == "greedy" or baseline(earlier, index) is not None:
        return lines
    pinned = {x.name: x for score in earlier.networks for x in score.lines if x.pinned}
    own = tuple(pinned.get(line.name, line) for line in lines)
    return () if own == lines else own


def _unbeaten(members: Iterable[_Member]) -> list[_Member]:
    """Of two that are equal, the first stays."""
    front: Front[_Member] = Front()
    for member in members:
        front.add(member)
    return front.members


def _late_gain(earlier: Result, best: Score, found: Result, merged: Result) -> float | None:
    """What the added search has saved, at the budget or else at the cost of its first network."""
    cost = max(best.cost, earlier.max_cost or 0)
    hours = min(x.passenger_hours for x in merged.networks if within(x.cost, cost * (1 + 1e-9)))
    gain = max(0.0, 1 - hours / best.passenger_hours)
    if found.evaluations >= _TELLING_EFFORT * earlier.evaluations:
        return gain
    return None if earlier.late_gain is None else earlier.late_gain + gain


class _FeedbackBeside(ForwardedFeedback):
    """Shows the new search's front merged with the earlier one, and holds back its warnings."""

    def __init__(self, outer: Feedback, earlier: Result) -> None:
        super().__init__(outer)
        self._earlier = earlier

    def start(self, cost: float, passenger_hours: float, max_cost: float | None) -> None:
        start = self._earlier.start
        self.outer.start(start.cost, start.passenger_hours, max_cost)

    def front(self, points: Sequence[tuple[float, float]], trace: Sequence[TraceRow]) -> None:
        old = [(score.cost, score.passenger_hours) for score in self._earlier.networks]
        members = _unbeaten(_Member(*point) for point in (*old, *points))
        self.outer.front([(member.cost, member.hours) for member in members], trace)
