"""Keeps the result layers in step with the current network."""

from collections.abc import Iterator
from itertools import islice

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.display.drawing import Drawing
from ..layers.result_layers import ResultLayers
from ..messages import Messages
from .network_session import NetworkSession

# Restyling the layers is slow, so the dock shows its figures first.
_AFTER_THE_DOCK_MS = 30
_BETWEEN_STEPS_MS = 10


class MapUpdater(QObject):
    """`zoom_requested` carries a layer that the map should bring into view.

    `drawn` follows once the current network is wholly on the map. With `zooms_next`, the map
    then goes to it.
    """

    zoom_requested = pyqtSignal(object)
    view_changed = pyqtSignal()
    drawn = pyqtSignal()

    def __init__(self, project: QgsProject, session: NetworkSession, messages: Messages) -> None:
        super().__init__()
        self.layers = ResultLayers(project)
        self._project, self._session = project, session
        self.zooms_next = False
        self._steps: Iterator[None] = iter(())
        self.redraw = QTimer(self)
        self.redraw.setSingleShot(True)
        self.redraw.timeout.connect(messages.guarded(self._step))
        session.appraised_changed.connect(self._begin)

    def show_changes(self, drawing: Drawing) -> None:
        """Map a comparison of any two networks, until another view or network is chosen."""
        self.layers.show_comparison(drawing)
        self.view_changed.emit()

    def show_view(self, view: str) -> None:
        self.layers.set_view(view)
        self.view_changed.emit()

    def leave_comparison(self) -> None:
        """A new run is to be seen whole, and not from where the last one's step took the map."""
        self.zooms_next = self.zooms_next or self.layers.shows_comparison

    def _begin(self) -> None:
        if self.layers.shows_comparison:
            self.layers.set_view("changes")
        appraised = self._session.appraised
        self._steps = iter(()) if appraised is None else self.layers.steps(appraised.drawing)
        self.redraw.start(_AFTER_THE_DOCK_MS)

    def _step(self) -> None:
        # Refilling the layers of a reopened project must not mark it as unsaved.
        was_dirty = self._project.isDirty()
        for _ in islice(self._steps, 1):
            self.redraw.start(_BETWEEN_STEPS_MS)
        self._project.setDirty(was_dirty)
        if not self.redraw.isActive():
            if self.zooms_next and (lines := self.layers.layers().get("lines")) is not None:
                self.zooms_next = False
                self.zoom_requested.emit(lines)
            self.drawn.emit()
