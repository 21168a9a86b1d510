"""A map tool that reports the place of each click."""

from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ..compat import POINT
from .canvas import WGS84, Tool, rubber_band, to_degrees


class PickPlaceTool(Tool):
    """`picked` carries a point in degrees, which stays marked. A right click or Escape ends."""

    picked = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._marker: QgsRubberBand | None = None

    def unmark(self) -> None:
        if self._marker is not None:
            self.canvas().scene().removeItem(self._marker)
            self._marker = None

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            self.stop()
        elif (point := to_degrees(self.canvas(), event.mapPoint())) is not None:
            self.picked.emit(point)
            self.unmark()
            if self.canvas().mapTool() is not self:  # Whoever took the place has ended the tool.
                return
            self._marker = rubber_band(self.canvas(), POINT, QColor(212, 20, 90), 14)
            self._marker.setToGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point)), WGS84)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.stop()
