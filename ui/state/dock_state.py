"""Wires the parts of the dock's state together, and to the project's opening and saving."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QObject, QTimer, pyqtSignal

from ...core.model.stops import Station
from ..layers.input_styles import quieten
from ..layers.memory_layers import is_dark
from ..messages import Messages
from ..tasks import TaskSlot
from .assessor import Assessor
from .carrier import Carrier
from .choices import Choices
from .data_watch import DataWatch
from .exporter import Exporter
from .input_guesses import guessed_layers, may_guess
from .input_preview import InputPreview
from .map_updater import MapUpdater
from .network_session import NetworkSession
from .project_store import ProjectStore
from .runner import Runner
from .sample_loader import SampleLoader
from .sources import NewPlace, Source
from .timetables import Timetables


class DockState(QObject):
    """All that the panels show and change.

    `layers_changed` is emitted once after a batch of layers was added or removed, and `closed`
    when the project is closed.
    """

    layers_changed = pyqtSignal()
    closed = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self.project = project
        self.messages = messages = Messages()
        self.choices = choices = Choices()
        self.session = NetworkSession(project, messages)
        self.data_watch = DataWatch(project)
        self.carrier = Carrier(project, choices, self.session, self.data_watch, messages)
        self.runner = Runner(project, choices, self.session, self.data_watch, messages)
        self.map = MapUpdater(project, self.session, messages)
        self.assessor = Assessor(project, self.session, self.map.layers, messages)
        self.runner.started.connect(self.assessor.stop)
        self.timetables = Timetables(self.session, messages)
        self.input_preview = InputPreview(project, choices, self.map, messages)
        self.samples = SampleLoader(project, choices, self.map, messages)
        self.exporter = Exporter(project, choices, messages)
        self.store = ProjectStore(project, choices, self.session, messages)
        self.store.restored.connect(self.data_watch.forget)
        self.store.restored.connect(messages.guarded(self.map.layers.resume))
        self.runner.prepared.connect(lambda study: messages.attempt(self.input_preview.mark, study))
        self.runner.prepared.connect(messages.guarded(self._quieten_inputs))
        self.runner.finished.connect(self.map.leave_comparison)
        self.runner.finished.connect(lambda network: messages.attempt(self.session.open, network))

        self._has_new_layers = True
        self._guesses: dict[str, Source] = {}
        choices.sources_changed.connect(self._withdraw_guesses)
        self._settling = QTimer(self)
        self._settling.setSingleShot(True)
        self._settling.timeout.connect(messages.guarded(self._layers_settled))
        self._links = [
            (project.layersAdded, self._note_layers),
            (project.layersRemoved, self._forget_layers),
            (project.cleared, self._close),
            (project.readProject, messages.guarded(self.store.read)),
            (project.writeProject, messages.guarded(self.store.write)),
            (QCoreApplication.instance().aboutToQuit, self.stop_all),
        ]
        for signal, slot in self._links:
            signal.connect(slot)

    @property
    def task_slots(self) -> list[TaskSlot]:
        parts = (
            self.runner,
            self.session,
            self.input_preview,
            self.samples,
            self.exporter,
            self.store,
            self.assessor,
            self.timetables,
        )
        return [
            self.session.sketch_slot,
            self.session.compare_slot,
            self.session.step_slot,
            self.assessor.reach_slot,
            self.timetables.interchange_slot,
            self.store.prepare_slot,
            *(part.task_slot for part in parts),
        ]

    def start(self) -> None:
        """Load the work that the open project holds, and guess the inputs among its layers."""
        self.messages.attempt(self.store.read)
        self.messages.attempt(self._layers_settled)

    def open_feeds(self, paths: Sequence[str]) -> None:
        """Make these feeds today's network in place of any others, and score it."""
        self.samples.leave()
        feeds = tuple(Source(path=path) for path in paths)
        self.choices.choose(
            today_from="feed",
            feeds=feeds,
            day=None,
            only=(),
            place=NewPlace(),
            estimate_from_service=True,
        )
        self.map.zooms_next = True
        self.runner.ask("today")

    def with_stations(self, then: Callable[[Sequence[Station]], None]) -> None:
        """Those of the network on the map, unless the stops may have changed since its run."""
        network, now = self.session.network, self.choices.sources.in_use()
        if network is not None and not self.carrier.may_be_stale:
            was = network.finished_run.sources
            is_same = (was.stops, was.roads, was.feeds) == (now.stops, now.roads, now.feeds)
            if is_same and not was.place.drawn:
                then(network.problem.stations)
                return
        self.input_preview.with_stations(then)

    def stop_all(self) -> None:
        for task_slot in self.task_slots:
            task_slot.shut_down()

    def shut_down(self) -> None:
        """Stop every task, and store the work in the project for the next load of the plugin."""
        for signal, slot in self._links:
            signal.disconnect(slot)
        self._settling.stop()
        self.map.redraw.stop()
        self.stop_all()
        self.runner.release()
        self.messages.attempt(self.store.write)

    def _quieten_inputs(self) -> None:
        for _, source in self.choices.sources.in_use().chosen():
            if (layer := self.project.mapLayer(source.layer_id)) is not None:
                quieten(layer, is_dark(self.project))

    def _note_layers(self) -> None:
        self._has_new_layers = True
        self._settling.start()

    def _forget_layers(self, layer_ids: list[str]) -> None:
        self.choices.forget_layers(layer_ids)
        self._settling.start()

    def _layers_settled(self) -> None:
        """Guess among new layers, but never swap another in for one that was removed."""
        if self._has_new_layers:
            self._has_new_layers = False
            # An earlier guess gives way to a better one; the planner's own choice never does.
            sources = self.choices.sources
            open_roles: dict[str, Any] = {
                role: None for role, source in sources.chosen() if source is self._guesses.get(role)
            }
            guesses = guessed_layers(self.project, replace(sources, **open_roles))
            self.choices.choose(**guesses)
            self._guesses.update({role: getattr(self.choices.sources, role) for role in guesses})
        self.layers_changed.emit()

    def _withdraw_guesses(self) -> None:
        """A guess gives way once its layer is chosen for something else, or a feed does its job."""
        for role, guess in self._guesses.items():
            sources, layer = self.choices.sources, self.project.mapLayer(guess.layer_id)
            if getattr(sources, role) is guess and layer and not may_guess(role, layer, sources):
                self.choices.choose(**{role: None})

    def _close(self) -> None:
        self.store.forget()
        self.runner.release()
        for task_slot in self.task_slots:
            task_slot.drop()
        self.messages.clear()
        self.closed.emit()
