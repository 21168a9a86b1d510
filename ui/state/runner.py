"""Runs the pipeline: first the preparation, whose problems go on the map, then the search."""

import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import InputError
from ...core.model.feedback import Feedback
from ...core.model.result import Result
from ...core.model.settings import Settings
from ...core.model.steps import Redesign
from ...core.pipeline import (
    CARRIED_OVER,
    USUAL_CHANGES,
    Reuse,
    Study,
    check_same_settings,
    design,
    evaluate,
    fingerprint,
    improve,
    optimise_rest,
    prepare,
    retime,
    search_longer,
)
from ...core.results.steps import redesign_of
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .choices import Choices
from .data_watch import DataWatch
from .network_session import NetworkSession
from .questions import QUESTIONS, sources_for
from .run_networks import FinishedRun, RunNetwork
from .sources import Sources, capture

Solve: TypeAlias = Callable[[Study, Feedback], Result]
_USUAL_SAVING_PERCENT = 5.0


class Runner(QObject):
    """`prepared` carries a Study, and `finished` the RunNetwork to show first."""

    started = pyqtSignal()
    prepared = pyqtSignal(object)
    finished = pyqtSignal(object)

    def __init__(
        self,
        project: QgsProject,
        choices: Choices,
        session: NetworkSession,
        watch: DataWatch,
        messages: Messages,
    ) -> None:
        super().__init__()
        self.task_slot = TaskSlot(messages)
        self._project, self._choices, self._messages = project, choices, messages
        self._study: Study | None = None
        self._reuse = Reuse()
        self._session, self._watch = session, watch
        #: The most steps of a programme, after the first.
        self.changes = USUAL_CHANGES
        #: The share of today's cost that "Save money" is to cut.
        self.saving_percent = _USUAL_SAVING_PERCENT
        #: The key of the question that was last asked.
        self.question = "today"
        self.task_slot.changed.connect(self._forget)

    @property
    def study(self) -> Study | None:
        """What is being searched now."""
        return self._study

    def ask(self, question: str) -> None:
        """Answer one of QUESTIONS, with the present choices."""
        sources, settings = self._choices.sources, self._choices.settings
        if question == "save":
            settings = settings.with_values({"budget_percent": 100 - self.saving_percent})
        if question == "serve" and not sources.place.stops:
            raise InputError(
                tr("No stops are marked for the place."), tr("Draw or pick them on the map first.")
            )
        rejected, changes = [step.id for step in sources.limits.rejected], self.changes
        redesign = None if question == "serve" else self._known_redesign(settings)

        def in_steps(study: Study, feedback: Feedback) -> Result:
            return improve(study, feedback, changes, rejected, redesign)

        jobs: dict[str, Solve] = {"today": evaluate, "retime": retime, "redesign": design}
        self._start(question, jobs.get(question, in_steps), settings)

    def recall(self, run: FinishedRun) -> None:
        """Take the question of a run, with its numbers, so that it can be asked again."""
        programme, budget = run.result.programme, run.result.problem.settings.budget_percent
        usual = "improve" if programme else "redesign" if run.is_search else "today"
        self.question = run.question if run.question in QUESTIONS else usual
        if programme and self.question in ("improve", "save"):
            self.changes = programme.changes
        if budget and self.question == "save":
            self.saving_percent = round(100 - budget, 6)

    def _known_redesign(self, wanted: Settings) -> Redesign | None:
        """A design that has been made for the same data, settings and limits."""

        def unrejected(sources: Sources) -> Sources:
            return replace(sources.in_use(), limits=replace(sources.limits, rejected=()))

        now = unrejected(sources_for("redesign", self._choices.sources))
        for run in (network.finished_run for network in self._session.known_networks()):
            result = run.result
            settings = replace(result.problem.settings, seed=wanted.seed)
            if unrejected(run.sources) == now and settings == wanted and run.is_search:
                redesign = result.programme.redesign if result.programme else redesign_of(result)
                if redesign:
                    return redesign
        return None

    def optimise(self) -> None:
        """Search from the current network, keeping its locked lines, with the present choices."""
        if (network := self._session.network) is None:
            return
        problem, roads = network.problem, network.finished_run.fingerprint

        def solve(study: Study, feedback: Feedback) -> Result:
            same_roads = study.fingerprint == roads
            return optimise_rest(study, problem, network.score.lines, feedback, same_roads)

        self._start("redesign", solve, self._choices.settings)

    def search_longer(self) -> None:
        """Go on from the front of the current network's run."""
        if (network := self._session.network) is None:
            return
        earlier = network.finished_run.result
        check_same_settings(earlier, self._choices.settings)
        self._start(
            "redesign",
            lambda study, feedback: search_longer(study, earlier, feedback),
            self._choices.settings,
        )

    def release(self) -> None:
        """Free what was kept of the last run's data for the next."""
        self._reuse = Reuse()

    def _start(self, question: str, solve: Solve, settings: Settings) -> None:
        sources, title = sources_for(question, self._choices.sources), tr(QUESTIONS[question].title)
        read, reuse = capture(sources, self._project), self._reuse
        earlier = tuple(
            (known.problem, known.score.lines) for known in self._session.known_networks()
        )
        edits = self._watch.edits(sources.in_use())

        @_frozen_garbage_collector()
        def preparing(feedback: Feedback) -> tuple[Study, str, Feedback]:
            inputs = read(feedback)
            return prepare(inputs, settings, feedback, reuse), fingerprint(inputs), feedback

        def search(answer: tuple[Study, str, Feedback]) -> None:
            study, digest, preparation = answer
            preparation.check()
            sources.limits.check_places(study.problem.stations)

            @_frozen_garbage_collector()
            def solving(feedback: Feedback) -> RunNetwork:
                feedback.warnings.extend(preparation.warnings)
                result = solve(replace(study, earlier=earlier, fingerprint=digest), feedback)
                run = FinishedRun(result, sources.in_use(), digest, study.router, edits=edits)
                run.question, run.finished_at = question, time.time()
                return first_network(run)

            self.prepared.emit(study)
            self._study = study
            self.task_slot.start(title, solving, self._finish)

        self._messages.clear()
        self._study, self.question = None, question
        self.task_slot.start(title, preparing, search)
        self.started.emit()

    def _finish(self, network: RunNetwork) -> None:
        self.finished.emit(network)
        warnings = network.finished_run.result.warnings
        if carried := [text for text in warnings if text.startswith(CARRIED_OVER)]:
            self._messages.tell(carried[0])

    def _forget(self) -> None:
        if not self.task_slot.busy:
            self._study = None


@contextmanager
def _frozen_garbage_collector() -> Iterator[None]:
    """Keep the garbage collector off the objects that exist already, while a task runs.

    A full collection walks all of QGIS's Python objects, and the window waits until it is over.
    """
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def first_network(finished_run: FinishedRun) -> RunNetwork:
    """The network to show first: the cheapest way to serve a place, else the usual pick."""
    programme = finished_run.result.programme
    is_way = programme is not None and programme.to_serve and programme.steps
    index = 1 if is_way else finished_run.result.pick()
    return RunNetwork(finished_run, finished_run.network_at(index))
