"""Keeps the result layers in step with the network in hand."""

from collections.abc import Iterator
from itertools import islice

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..messages import Messages
from ..result_layers import ResultLayers
from .desk import Desk

# Restyling the layers is slow, so the dock shows its figures first.
_AFTER_THE_DOCK_MS = 30
_BETWEEN_STEPS_MS = 10


class MapView(QObject):
    """`framing` carries a layer that the map should bring into view."""

    framing = pyqtSignal(object)

    def __init__(self, project: QgsProject, desk: Desk, messages: Messages) -> None:
        super().__init__()
        self.layers = ResultLayers(project)
        self._project, self._desk = project, desk
        self._steps: Iterator[None] = iter(())
        self.redraw = QTimer(self)
        self.redraw.setSingleShot(True)
        self.redraw.timeout.connect(messages.guarded(self._step))
        desk.shown_changed.connect(self._begin)

    def _begin(self) -> None:
        shown = self._desk.shown
        self._steps = iter(()) if shown is None else self.layers.steps(shown.drawing)
        self.redraw.start(_AFTER_THE_DOCK_MS)

    def _step(self) -> None:
        # Redrawing what a project holds is no change to it.
        was_dirty = self._project.isDirty()
        for _ in islice(self._steps, 1):
            self.redraw.start(_BETWEEN_STEPS_MS)
        self._project.setDirty(was_dirty)
