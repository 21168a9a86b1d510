"""Draws the planner's limits, scope and place to serve over the map."""

from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import QgsGeometry
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from shapely.geometry import LineString, MultiLineString, MultiPoint

from ..compat import LINE, POINT
from .canvas import WGS84, rubber_band

COLOURS = {
    "kept": "#00b377",
    "direct": "#e0409a",
    "closed": "#22272e",
    "terminals": "#f0e442",
    "pulses": "#0072b2",
    "released_pulses": "#a3acb7",
    "area": "#0072b2",
    "serve": "#d4145a",
}
_DOT_PX = 17


class LimitMarks:
    """Marks on the canvas, not a layer, so that they show above every view of a network."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.bands: list[QgsRubberBand] = []

    def show(self, limits: Iterable[tuple[str, Any]]) -> None:
        """Each is one of the kinds in COLOURS, with its item."""
        self.clear()
        for kind, item in limits:
            for shape in shapes_of(kind, item):
                geometry, colour = QgsGeometry.fromWkt(shape.wkt), COLOURS[kind]
                if shape.geom_type == "MultiPoint":
                    self._add(geometry, POINT, colour, _DOT_PX)
                elif kind == "closed":  # Dotted, as any one colour could pass for a route.
                    self._add(geometry, LINE, colour, 11)
                    self._add(geometry, LINE, "white", 4).setLineStyle(Qt.PenStyle.DotLine)
                else:
                    self._add(geometry, LINE, "white", 7)
                    self._add(geometry, LINE, colour, 3).setLineStyle(Qt.PenStyle.DashLine)

    def _add(self, geometry: QgsGeometry, kind: Any, colour: str, size: int) -> QgsRubberBand:
        self.bands.append(band := rubber_band(self._canvas, kind, QColor(colour), size))
        band.setToGeometry(geometry, WGS84)
        return band

    def clear(self) -> None:
        for band in self.bands:
            self._canvas.scene().removeItem(band)
        self.bands = []


def shapes_of(kind: str, item: Any) -> Sequence[Any]:
    """A limit's shapely geometries, in degrees. A rejected step has none."""
    if kind == "closed":
        return [MultiLineString(item.paths)]
    if kind == "direct":
        ends = [MultiPoint([place.point for place in end]) for end in item]
        return [LineString([end.centroid.coords[0] for end in ends]), *ends]
    if kind == "area":
        return [LineString([*item, item[0]])]
    if kind in COLOURS:
        return [MultiPoint([(item.place if kind == "kept" else item).point])]
    return []
