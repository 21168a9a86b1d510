"""Where the inset of the centre goes on a printed map, so that it hides no route."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import QRectF

from ...core.model.arrays import Floats
from ...core.model.polylines import distances_along, parts_of, points_at
from ...core.results.fields import ResultTable

# The inset's sizes, and its gaps from the frame and from any route.
_SIZES_MM, _EDGE_MM, _CLEAR_MM = ((140, 84), (120, 90), (105, 78), (90, 68)), 2, 5
# The scale bar is at the bottom left, and the north arrow at the top right.
_SCALE_BAR_MM, _NORTH_ARROW_MM = 11, 11
# The town may be drawn so many times smaller to make room.
_SHRINKING = (1, 1.08, 1.16, 1.25, 1.35, 1.5, 1.7)
_LEAST_MAGNIFICATION = 2
_POINTS_A_RUN = 100


class InsetPlan(NamedTuple):
    """`box` is on the page, and `town` is the extent that the main map must then show."""

    box: QRectF
    town: QgsRectangle


def plan_inset(
    frame: QRectF, town: QgsRectangle, routes: Floats, centre_m: float, has_legend: bool
) -> InsetPlan | None:
    """A large inset that shrinks the town little. `routes` are points in its metres.

    There is none if the inset would hardly enlarge the centre. A legend has the top left corner.
    """
    least = max(town.width() / frame.width(), town.height() / frame.height())
    choices = sorted(product(_SHRINKING, _SIZES_MM), key=lambda x: x[0] ** 2 / x[1][0])
    for shrinking, size in choices:
        metres_a_mm = least * shrinking
        if size[0] * least < _LEAST_MAGNIFICATION * centre_m:
            continue
        width, height = frame.width() * metres_a_mm, frame.height() * metres_a_mm
        # The town stays in the middle if it can, and is otherwise pushed to a side or a corner.
        for east, north in product((0.5, 0, 1), repeat=2):
            left = town.xMinimum() - east * (width - town.width())
            bottom = town.yMinimum() - north * (height - town.height())
            x = frame.left() + (routes[:, 0] - left) / metres_a_mm
            y = frame.bottom() - (routes[:, 1] - bottom) / metres_a_mm
            for box in list(_corners(frame, *size))[has_legend:]:
                across = np.abs(x - box.center().x()) < box.width() / 2 + _CLEAR_MM
                down = np.abs(y - box.center().y()) < box.height() / 2 + _CLEAR_MM
                if frame.contains(box) and not (across & down).any():
                    return InsetPlan(box, QgsRectangle(left, bottom, left + width, bottom + height))
    return None


def points_along(lines: ResultTable, in_metres: QgsCoordinateTransform) -> Floats:
    """Points close enough together that no inset fits between two of them."""
    pairs = zip(lines.column("role"), lines.geometries or (), strict=True)
    paths = [path for role, shape in pairs if role == "regular" for path in parts_of(shape)]
    shares = np.linspace(0, 1, _POINTS_A_RUN)
    degrees = np.concatenate([points_at(x, shares * distances_along(x)[-1]) for x in paths])
    # About 100 m apart, since many runs share their streets.
    distinct = np.unique(degrees.round(3), axis=0).tolist()
    points = (in_metres.transform(QgsPointXY(*point)) for point in distinct)
    return np.array([(point.x(), point.y()) for point in points])


def _corners(frame: QRectF, width: float, height: float) -> Iterator[QRectF]:
    left, right = frame.left() + _EDGE_MM, frame.right() - _EDGE_MM - width
    top, bottom = frame.top() + _EDGE_MM, frame.bottom() - _EDGE_MM - height
    yield QRectF(left, top, width, height)
    yield QRectF(right, bottom, width, height)
    yield QRectF(right - _NORTH_ARROW_MM, top, width, height)
    yield QRectF(left, bottom - _SCALE_BAR_MM, width, height)
