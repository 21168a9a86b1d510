"""Runs the pipeline: first the preparation, whose problems go on the map, then the search."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.model.feedback import Feedback
from ...core.model.result import Result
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
    redesign_of,
    retime,
    search_longer,
)
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .choices import Choices
from .data_watch import DataWatch
from .network_session import NetworkSession
from .run_networks import FinishedRun, RunNetwork
from .sources import Sources, capture

Solve: TypeAlias = Callable[[Study, Feedback], Result]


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
        self.task_slot.changed.connect(self._forget)

    @property
    def study(self) -> Study | None:
        """What is being searched now."""
        return self._study

    def design(self) -> None:
        self._start(tr("Designing a bus network"), design)

    def evaluate(self) -> None:
        self._start(tr("Scoring today's network"), evaluate)

    def retime(self) -> None:
        self._start(tr("Retiming today's network"), retime)

    def improve(self) -> None:
        rejected = [step.id for step in self._choices.sources.limits.rejected]
        changes, redesign = self.changes, self._known_redesign()
        self._start(
            tr("Improving today's network"),
            lambda study, feedback: improve(study, feedback, changes, rejected, redesign),
        )

    def _known_redesign(self) -> Redesign | None:
        """A design that has been made for the same data, settings and limits."""

        def question(sources: Sources) -> Sources:
            return replace(sources.in_use(), limits=replace(sources.limits, rejected=()))

        choices = self._choices
        for run in (network.finished_run for network in self._session.known_networks()):
            result = run.result
            is_same = question(run.sources) == question(choices.sources)
            settings = replace(result.problem.settings, seed=choices.settings.seed)
            if is_same and settings == choices.settings and run.is_search:
                redesign = result.programme.redesign if result.programme else redesign_of(result)
                if redesign:
                    return redesign
        return None

    def optimise(self, network: RunNetwork) -> None:
        """Search from a network, keeping its locked lines, with the present data and settings."""
        problem, roads = network.problem, network.finished_run.fingerprint

        def solve(study: Study, feedback: Feedback) -> Result:
            same_roads = study.fingerprint == roads
            return optimise_rest(study, problem, network.score.lines, feedback, same_roads)

        self._start(tr("Designing a bus network"), solve)

    def search_longer(self) -> None:
        """Go on from the front of the current network's run."""
        if (network := self._session.network) is None:
            return
        earlier = network.finished_run.result
        check_same_settings(earlier, self._choices.settings)
        self._start(
            tr("Searching longer"), lambda study, feedback: search_longer(study, earlier, feedback)
        )

    def release(self) -> None:
        """Free what was kept of the last run's data for the next."""
        self._reuse = Reuse()

    def _start(self, title: str, solve: Solve) -> None:
        sources, settings = self._choices.sources, self._choices.settings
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
                return first_network(run)

            self.prepared.emit(study)
            self._study = study
            self.task_slot.start(title, solving, self._finish)

        self._messages.clear()
        self._study = None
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
    """The network to show first: the result's usual pick."""
    return RunNetwork(finished_run, finished_run.network_at(finished_run.result.pick()))
