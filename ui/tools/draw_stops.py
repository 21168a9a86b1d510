"""A map tool that turns each click into a place on the nearest usable road."""

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...core.model.stops import LonLat
from ...core.pipeline import RoadSnapper
from ..compat import POINT
from .canvas import WGS84, Tool, rubber_band, to_degrees


class DrawStopsTool(Tool):
    """`placed` carries a point in degrees and its road's name. A right click or Escape ends."""

    placed = pyqtSignal(object, str)
    missed = pyqtSignal()
    taken_back = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._snap_to_road: Callable[[float, float], tuple[LonLat, str] | None] = _as_clicked
        self._marker: QgsRubberBand | None = None

    def begin(self, snapper: RoadSnapper | None) -> None:
        """With no roads to snap to, a stop lies where the click is."""
        self._snap_to_road = snapper.snap if snapper else _as_clicked
        self.start()

    def activate(self) -> None:
        super().activate()
        if self._marker is None:
            self._marker = rubber_band(self.canvas(), POINT, QColor(212, 20, 90, 140), 14)

    def deactivate(self) -> None:
        if self._marker is not None:
            self.canvas().scene().removeItem(self._marker)
            self._marker = None
        super().deactivate()

    def canvasMoveEvent(self, event: Any) -> None:
        place = self._snap(event)
        if self._marker is not None:
            points = [] if place is None else [QgsPointXY(*place[0])]
            self._marker.setToGeometry(QgsGeometry.fromMultiPointXY(points), WGS84)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self.stop()
        elif (place := self._snap(event)) is None:
            self.missed.emit()
        else:
            self.placed.emit(*place)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.stop()
        elif event.key() in (Qt.Key.Key_Backspace, Qt.Key.Key_Delete):
            self.taken_back.emit()
            # An ignored key is one that QGIS does not go on to use for deleting features.
            event.ignore()

    def _snap(self, event: Any) -> tuple[LonLat, str] | None:
        point = to_degrees(self.canvas(), event.mapPoint())
        return None if point is None else self._snap_to_road(*point)


def _as_clicked(lon: float, lat: float) -> tuple[LonLat, str]:
    return (lon, lat), ""
