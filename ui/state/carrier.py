"""Keeps the current network in step with stops and streets that change under it."""

import time
from collections.abc import Callable
from dataclasses import replace

from qgis.core import QgsProject

from ...core import pipeline
from ...core.model.feedback import Feedback
from ...core.model.router import Router
from ..messages import Message, Messages
from ..screen_text import tr
from .choices import Choices
from .data_watch import DataWatch
from .network_session import NetworkSession
from .run_networks import FinishedRun, RunNetwork
from .sources import Sources, capture


class Carrier:
    """A network that is carried over belongs to a new run, and Undo brings the old one back."""

    def __init__(
        self,
        project: QgsProject,
        choices: Choices,
        session: NetworkSession,
        watch: DataWatch,
        messages: Messages,
    ) -> None:
        self._project, self._choices, self._session = project, choices, session
        self._watch, self._messages = watch, messages

    @property
    def may_be_stale(self) -> bool:
        """Whether the stops or streets were edited after the current network was scored."""
        run = self._session.network.finished_run if self._session.network else None
        return run is not None and self._watch.edits(run.sources) != run.edits

    def update(self) -> None:
        def tell(message: Message) -> None:
            unchanged = tr("The stops and streets are as they were for this network.")
            self._messages.tell(message.text or unchanged, message.details)

        self.with_router(tell)

    def score_anew(self) -> None:
        """Score a network of release 0.2 by the present model, on the data that it was made for."""
        if network := self._session.network:
            done = tr("Scored anew, by the clock and by blocks. Undo brings back the old figures.")
            self._carry_over(
                network,
                network.finished_run.sources,
                tr("Scoring the network anew…"),
                lambda message: self._messages.tell(done, message.details),
            )

    def with_router(self, then: Callable[[Message], None]) -> None:
        """Call `then` once the network fits the data and has a router, with what had to move."""
        network = self._session.network
        if network is None:
            return
        run = network.finished_run
        sources, edits = self._sources(run), self._watch.edits(run.sources)
        if run.router is not None and (sources, edits) == (run.sources, run.edits):
            then(Message(""))
            return
        # Over periods, new lines take their running times from today's feed or lines.
        streets = replace(sources, demand_from="stops", proposal=None)
        read = capture(
            streets if network.problem.periods else streets.streets_only(), self._project
        )

        def work(feedback: Feedback) -> Router | None:
            inputs = read(feedback)
            return pipeline.unchanged_router(
                network.problem, run.fingerprint, run.router, inputs, feedback
            )

        def deliver(router: Router | None) -> None:
            if router is None:
                why = tr("The data has changed. Carrying the network over…")
                self._carry_over(network, sources, why, then)
                return
            run.router, run.edits = router, edits
            self._watch.changed.emit()
            then(Message(""))

        self._session.sketch_slot.start(tr("Reading the streets"), work, deliver)

    def _sources(self, run: FinishedRun) -> Sources:
        """The present choices, unless they are of other stops or roads than the run's."""
        now, was = self._choices.sources.in_use(), run.sources
        is_same_town = (now.stops, now.roads, now.links) == (was.stops, was.roads, was.links)
        asked = replace(now, only=was.only, only_area=was.only_area, place=was.place)
        return asked if is_same_town else was

    def _carry_over(
        self, network: RunNetwork, sources: Sources, why: str, then: Callable[[Message], None]
    ) -> None:
        old, read = network.finished_run, capture(sources, self._project)
        edits, said = self._watch.edits(sources), []

        def work(feedback: Feedback) -> RunNetwork:
            inputs = read(feedback)
            digest = pipeline.fingerprint(inputs)
            study = pipeline.prepare(inputs, network.problem.settings, feedback)
            result, score, text, details = pipeline.carry_network(
                study, old.result, network.score, digest == old.fingerprint, feedback
            )
            said.append(Message(text, details))
            run = FinishedRun(result, sources, digest, study.router, edits=edits)
            run.question, run.finished_at = old.question, time.time()
            return RunNetwork(run, score)

        self._messages.tell(why)
        self._session.change(tr("Carrying a network over"), work, lambda: then(said[0]))
