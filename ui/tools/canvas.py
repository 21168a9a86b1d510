"""What the map tools share."""

import math
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.model.stops import LonLat
from ..compat import POINT

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
_LEAST_MARGIN_DEGREES = 0.003


class Tool(QgsMapTool):
    """A map tool that gives way to the one before it when its task is done."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._previous: QgsMapTool | None = None

    def start(self) -> None:
        self.stop()
        previous = self.canvas().mapTool()
        self._previous = previous._previous if isinstance(previous, Tool) else previous
        self.canvas().setMapTool(self)
        self.canvas().setFocus()

    def stop(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._previous is not None and not sip.isdeleted(self._previous):
                self.canvas().setMapTool(self._previous)


def from_degrees(canvas: QgsMapCanvas, point: LonLat) -> tuple[float, float]:
    """Map coordinates, infinite where the map's CRS cannot show the point."""
    crs = canvas.mapSettings().destinationCrs()
    try:
        moved = QgsCoordinateTransform(WGS84, crs, QgsProject.instance()).transform(*point)
    except QgsCsException:
        return math.inf, math.inf
    return moved.x(), moved.y()


def to_degrees(canvas: QgsMapCanvas, point: QgsPointXY) -> LonLat | None:
    """None for a place that is not on the Earth."""
    crs = canvas.mapSettings().destinationCrs()
    try:
        moved = QgsCoordinateTransform(crs, WGS84, QgsProject.instance()).transform(point)
    except QgsCsException:
        return None
    return moved.x(), moved.y()


def zoom_to_layer(canvas: QgsMapCanvas, layer: QgsVectorLayer) -> None:
    """Zoom the map to a layer."""
    extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
    if not extent.isEmpty():
        canvas.setExtent(extent.buffered(0.08 * min(extent.width(), extent.height())))
        canvas.refresh()


def zoom_to_shapes(canvas: QgsMapCanvas, shapes: Sequence[Any]) -> None:
    """Zoom the map to shapely geometries in degrees, with their surroundings."""
    if not shapes:
        return
    wests, souths, easts, norths = zip(*(shape.bounds for shape in shapes), strict=True)
    box = QgsRectangle(min(wests), min(souths), max(easts), max(norths))
    box.grow(max(0.08 * max(box.width(), box.height()), _LEAST_MARGIN_DEGREES))
    crs = canvas.mapSettings().destinationCrs()
    to_map = QgsCoordinateTransform(WGS84, crs, QgsProject.instance())
    canvas.setExtent(to_map.transformBoundingBox(box))
    canvas.refresh()


def rubber_band(
    canvas: QgsMapCanvas, geometry_type: Any, colour: QColor, size: int
) -> QgsRubberBand:
    """A temporary line of this width, or dots of this diameter, in pixels."""
    made = QgsRubberBand(canvas, geometry_type)
    made.setColor(colour)
    if geometry_type == POINT:
        made.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        made.setIconSize(size)
        made.setStrokeColor(QColor("#22272e"))
    else:
        made.setWidth(size)
    return made
