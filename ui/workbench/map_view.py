"""Keeps the result layers in step with the network in hand."""

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..messages import Messages
from ..result_layers import ResultLayers
from .desk import Desk

# Restyling the layers is slow, so the dock shows its figures first.
_AFTER_THE_DOCK_MS = 30


class MapView(QObject):
    """`framing` carries a layer that the map should bring into view."""

    framing = pyqtSignal(object)

    def __init__(self, project: QgsProject, desk: Desk, messages: Messages) -> None:
        super().__init__()
        self.layers = ResultLayers(project)
        self._project, self._desk = project, desk
        self.redraw = QTimer(self)
        self.redraw.setSingleShot(True)
        self.redraw.setInterval(_AFTER_THE_DOCK_MS)
        self.redraw.timeout.connect(messages.guarded(self._draw))
        desk.shown_changed.connect(self.redraw.start)

    def _draw(self) -> None:
        if self._desk.shown is not None:
            # Redrawing what a project holds is no change to it.
            was_dirty = self._project.isDirty()
            self.layers.draw(self._desk.shown.drawing)
            self._project.setDirty(was_dirty)
