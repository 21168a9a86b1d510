"""A network together with the run that it came from."""

import time
from dataclasses import dataclass, field

from ...core.display.drawing import Drawing
from ...core.display.headline import Headline
from ...core.model.feedback import Feedback
from ...core.model.problem import Problem
from ...core.model.result import Result
from ...core.model.router import Router
from ...core.model.score import Appraisal, Score
from ...core.pipeline import RouteRow
from ...core.results.changes.network import NetworkChanges
from ...core.results.comparison import baseline, start_label
from ...core.results.impact import Impact, assess_impact
from ...core.results.steps import step_rows
from ...core.results.timetable_check import TimetableCheck
from ..screen_text import tr
from .data_watch import Edits
from .questions import QUESTIONS
from .sources import Sources


@dataclass(eq=False)
class FinishedRun:
    """A run's result, what it was made from, and a fingerprint of its roads or links.

    `router`, `before` (the appraisal of today's network) and `check` are filled in when first
    needed. `edits` counts those that its layers had seen when they were last read.
    `question` is what the run was to answer, and `finished_at` is in seconds since 1970.
    """

    result: Result
    sources: Sources
    fingerprint: str
    router: Router | None = field(default=None, repr=False)
    before: Appraisal | None = field(default=None, repr=False)
    check: TimetableCheck | None = field(default=None, repr=False)
    edits: Edits = ()
    question: str = ""
    finished_at: float | None = None

    @property
    def is_search(self) -> bool:
        """Whether networks were designed, and not merely the given ones scored."""
        return self.result.evaluations != 1 or len(self.result.networks) > 1

    @property
    def title(self) -> str:
        """The question that it answered, and when. Runs of earlier releases recorded neither."""
        if self.question not in QUESTIONS or self.finished_at is None:
            return tr("Earlier run")
        ended = time.localtime(self.finished_at)
        is_today = ended[:3] == time.localtime()[:3]
        when = time.strftime("%H:%M" if is_today else "%Y-%m-%d %H:%M", ended)
        return f"{tr(QUESTIONS[self.question].title)} ({when})"

    def network_at(self, index: int) -> Score:
        """A network of the front. Where that is today's, it is the run's start itself."""
        is_start = self.baseline is not None and baseline(self.result, index) is None
        return self.result.start if is_start else self.result.networks[index]

    @property
    def found_nothing_better(self) -> bool:
        result = self.result
        is_today = result.start_kind == "today" and self.network_at(result.pick()) is result.start
        return self.is_search and is_today

    @property
    def baseline(self) -> Score | None:
        """Today's or the given network. A start that the search built is not compared with."""
        return None if self.result.start_kind == "greedy" else self.result.start

    @property
    def baseline_name(self) -> str:
        return tr(start_label(self.result))


@dataclass(frozen=True, eq=False)
class RunNetwork:
    """One network of a run: a point of its front, its start, or an edit of one."""

    finished_run: FinishedRun
    score: Score

    @property
    def problem(self) -> Problem:
        return self.finished_run.result.problem

    @property
    def index(self) -> int | None:
        """Its position on the run's cost-time front; None if it is not on it."""
        networks = self.finished_run.result.networks
        return next((i for i, score in enumerate(networks) if score is self.score), None)

    @property
    def is_edited(self) -> bool:
        result = self.finished_run.result
        is_special = self.score is result.start or self.score is result.consistent
        return self.index is None and not is_special

    @property
    def is_plain_scoring(self) -> bool:
        """Whether it is today's network as it was read, in a run that holds nothing else."""
        return self.score is self.finished_run.baseline and not self.finished_run.is_search

    @property
    def title(self) -> str:
        result = self.finished_run.result
        if self.score is result.start:
            return self.finished_run.baseline_name
        if self.is_edited:
            return tr("Edited network")
        names = [name for name, score in named_networks(self.finished_run) if score is self.score]
        if names:
            return names[0]
        number = (self.index or 0) + 1
        return tr("Network {number} of {count}").format(number=number, count=len(result.networks))


@dataclass(frozen=True, eq=False)
class AppraisedNetwork:
    """A network with the detail that the map and the tables need."""

    network: RunNetwork
    appraisal: Appraisal
    before: Appraisal | None
    drawing: Drawing
    routes: list[RouteRow]
    headline: Headline
    changes: NetworkChanges | None = None
    _impact: list[Impact] = field(default_factory=list, repr=False)

    def impact(self, feedback: Feedback | None = None) -> Impact:
        """Call it in a task: it takes seconds the first time."""
        if not self._impact:
            problem = self.network.problem
            self._impact.append(assess_impact(problem, self.appraisal, self.before, feedback))
        return self._impact[0]


def named_networks(finished_run: FinishedRun) -> list[tuple[str, Score]]:
    """The picks that exist, then the network that they are compared with."""
    result, picks = finished_run.result, finished_run.result.picks
    if result.programme is not None:
        return [*_named_steps(result), (finished_run.baseline_name, result.start)]
    settings = result.problem.settings
    has_budget, has_ceiling = result.max_cost is not None, settings.max_passenger_hours is not None
    named = [
        (name, result.networks[index])
        for name, index in (
            (tr("Balanced"), picks.balanced),
            (
                tr("Fastest within budget") if has_budget else tr("Fastest"),
                picks.fastest_within_budget,
            ),
            (
                tr("Cheapest within time") if has_ceiling else tr("Cheapest"),
                picks.cheapest_within_time,
            ),
        )
        if index is not None and finished_run.network_at(index) is not result.start
    ]
    if named and not finished_run.is_search:
        named = [(tr("Proposal"), result.networks[0])]
    # The usual pick goes by the name of the rule that chose it.
    if picks.fastest_within_budget == result.pick() and result.problem.periods and has_budget:
        named.sort(key=lambda item: item[0] != tr("Fastest within budget"))
    if result.consistent is not None:
        named.append((tr("Consistent"), result.consistent))
    if finished_run.baseline is not None:
        named.append((finished_run.baseline_name, finished_run.baseline))
    return named


def _named_steps(result: Result) -> list[tuple[str, Score]]:
    name = (
        tr("Option {0}") if result.programme and result.programme.to_serve else tr("After step {0}")
    )
    first = {"retime": tr("New times"), "headways": tr("New headways")}
    return [
        (name.format(row.number) if row.number else first[row.step.kind], row.after)
        for row in step_rows(result)
    ]
