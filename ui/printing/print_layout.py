"""An A3 page of a network that an operator could publish: its map, and a key of its routes."""

from collections.abc import Collection, Mapping
from itertools import count

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFillSymbol,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsPointXY,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...core.display.route_key import route_key
from ...core.display.styles.drawn_routes import WIDTH_KEY
from ...core.display.styles.page_styles import page_road_style
from ...core.display.town_centre import crowded_centre
from ...core.errors import OutputError
from ...core.model.line import Network
from ...core.model.problem import Problem
from ...core.results.fields import ResultTable
from ..compat import set_legend_font
from ..layers.memory_layers import output_crs
from ..screen_text import tr
from .inset import plan_inset, points_along
from .items import FAINT_INK, INK, add_bar, add_label, placed, text_format
from .key_table import KeyTable
from .page_layers import backdrop, network_copies
from .page_plan import FOOT, GAP, HEADING, MARGIN, PagePlan, blocks_across, body, plan_page

_LABEL_ROOM_MM = 10
_LEAST_TOWN_M = 200


def add_print_layout(
    project: QgsProject,
    problem: Problem,
    lines: Network,
    tables: Mapping[str, ResultTable],
    title: str,
    roads: QgsVectorLayer | None = None,
    inputs: Collection[str] = (),
    view: Collection[QgsVectorLayer] = (),
) -> QgsPrintLayout:
    """Add a layout to the project, under a name that no other has.

    `inputs` are the ids of layers to leave off the map. The layers of `view`, if there are any,
    are drawn with their legend in place of the routes.
    """
    if not tables["lines"].geometries:
        raise OutputError(
            tr("There is no network on the map to print."),
            tr("Run a design on stops that have positions."),
        )
    crs, town = _town(project, tables["lines"])
    key = route_key(problem, lines, tables["lines"])
    key_table = KeyTable(key)
    plan = plan_page(town.width(), town.height(), key_table)

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    names = (title if n == 1 else f"{title} ({n})" for n in count(1))
    layout.setName(next(name for name in names if not project.layoutManager().layoutByName(name)))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*plan.size))

    network = list(view) or network_copies(project, tables, output_crs(problem.crs))
    behind = backdrop(project, [*inputs, *([roads.id()] if roads else [])])
    layers = [*network, *([roads] if roads else []), *behind]
    extent, centre = _with_room_for_labels(town, plan.frame), crowded_centre(problem, lines)
    in_metres = QgsCoordinateTransform(output_crs(""), crs, project)
    inset = centre and plan_inset(
        plan.frame, extent, points_along(tables["lines"], in_metres), centre.width_m, bool(view)
    )
    frame = _add_map(layout, tr("Map"), plan.frame, crs, layers, roads)
    frame.zoomToExtent(inset.town if inset else extent)
    layout.setReferenceMap(frame)
    if centre and inset:
        close_up = _add_map(layout, tr("Centre"), inset.box, crs, layers, roads)
        middle = in_metres.transform(QgsPointXY(*centre.middle))
        close_up.zoomToExtent(QgsRectangle.fromCenterAndSize(middle, centre.width_m, 1))
        _mark_inset(layout, frame, close_up, inset.box)
    _add_scale(layout, frame, plan.frame, tr("Scale bar"))
    _add_north(layout, frame, plan.frame)
    if view:
        _add_legend(layout, frame, plan.frame, view)
    else:
        _add_widths(layout, body(plan.size), "background" in tables["lines"].column("role"))
    _add_key(layout, plan, key_table)
    credit = _credit(frame.layers())
    for page in range(layout.pageCollection().pageCount()):
        has_key = plan.key is not None or page > 0
        note = key.note if has_key else tr("The key of routes is on the next page.")
        _add_heading_and_foot(layout, _body_of(layout, plan, page), title, note, credit)
    project.layoutManager().addLayout(layout)
    return layout


def _town(
    project: QgsProject, table: ResultTable
) -> tuple[QgsCoordinateReferenceSystem, QgsRectangle]:
    """A projection that is true to scale and north at the town, and its routes' extent in that."""
    pairs = list(zip(table.column("role"), table.geometries or (), strict=True))
    shapes = [shape for role, shape in pairs if role == "regular"] or [s for _, s in pairs]
    bounds = np.array([shape.bounds for shape in shapes])
    degrees = QgsRectangle(*bounds[:, :2].min(0).tolist(), *bounds[:, 2:].max(0).tolist())
    middle = degrees.center()
    crs = QgsCoordinateReferenceSystem.fromProj(
        f"+proj=tmerc +lat_0={middle.y():.3f} +lon_0={middle.x():.3f} +datum=WGS84 +units=m"
    )
    extent = QgsCoordinateTransform(output_crs(""), crs, project).transformBoundingBox(degrees)
    return crs, extent.buffered(_LEAST_TOWN_M / 2)


def _with_room_for_labels(town: QgsRectangle, box: QRectF) -> QgsRectangle:
    inner = box.adjusted(_LABEL_ROOM_MM, _LABEL_ROOM_MM, -_LABEL_ROOM_MM, -_LABEL_ROOM_MM)
    metres_a_mm = max(town.width() / inner.width(), town.height() / inner.height())
    return town.buffered(_LABEL_ROOM_MM * metres_a_mm)


def _add_map(
    layout: QgsPrintLayout,
    name: str,
    box: QRectF,
    crs: QgsCoordinateReferenceSystem,
    layers: list[QgsMapLayer],
    roads: QgsVectorLayer | None,
) -> QgsLayoutItemMap:
    frame = placed(QgsLayoutItemMap(layout), box, name)
    frame.setCrs(crs)
    frame.setFrameEnabled(True)
    frame.setFrameStrokeColor(QColor(FAINT_INK))
    frame.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    frame.setLayers(layers)
    frame.setKeepLayerSet(True)
    if roads:
        frame.setKeepLayerStyles(True)
        style = page_road_style("highway" in roads.fields().names())
        frame.setLayerStyleOverrides({roads.id(): style})
    return frame


def _mark_inset(
    layout: QgsPrintLayout, frame: QgsLayoutItemMap, inset: QgsLayoutItemMap, box: QRectF
) -> None:
    """Gives the inset its heading and its scale, and outlines it on the main map."""
    inset.setFrameStrokeColor(QColor(INK))
    inset.setFrameStrokeWidth(QgsLayoutMeasurement(0.4))
    outline = {"style": "no", "outline_color": INK, "outline_width": "0.4"}
    frame.overview().setLinkedMap(inset)
    frame.overview().setFrameSymbol(QgsFillSymbol.createSimple(outline))
    frame.overview().setEnabled(True)
    frame.addLabelBlockingItem(inset)
    corner = QRectF(box.left(), box.top(), 24, 6)
    look = text_format(9, "#ffffff", bold=True)
    heading = add_label(layout, tr("Heading of the centre"), tr("The centre"), corner, look)
    heading.setHAlign(Qt.AlignmentFlag.AlignHCenter)
    heading.setBackgroundColor(QColor(INK))
    heading.setBackgroundEnabled(True)
    inset.addLabelBlockingItem(heading)
    _add_scale(layout, inset, box, tr("Scale bar of the centre"), segments=1)


def _add_scale(
    layout: QgsPrintLayout, frame: QgsLayoutItemMap, box: QRectF, name: str, segments: int = 2
) -> None:
    corner = QRectF(box.left() + 2, box.bottom() - 11, 50, 9)
    bar = placed(QgsLayoutItemScaleBar(layout), corner, name)
    bar.setLinkedMap(frame)
    bar.setStyle("Line Ticks Up")
    bar.applyDefaultSize(bar.guessUnits())
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(segments)
    bar.setTextFormat(text_format(7))
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.resizeToMinimumWidth()
    frame.addLabelBlockingItem(bar)


def _add_north(layout: QgsPrintLayout, frame: QgsLayoutItemMap, box: QRectF) -> None:
    corner = QRectF(box.right() - 10, box.top() + 7, 7, 9)
    north = placed(QgsLayoutItemPicture(layout), corner, tr("North arrow"))
    north.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    north.setLinkedMap(frame)
    north.setPictureAnchor(QgsLayoutItemPicture.ReferencePoint.Middle)
    above = QRectF(corner.left(), box.top() + 2, corner.width(), 5)
    letter = add_label(layout, tr("North"), tr("N"), above, text_format(9, bold=True))
    letter.setHAlign(Qt.AlignmentFlag.AlignHCenter)
    for item in (north, letter):
        frame.addLabelBlockingItem(item)


def _add_widths(layout: QgsPrintLayout, room: QRectF, has_background: bool) -> None:
    """What a line's width means, in a row under the map."""
    x, y, look = room.left(), room.bottom() + 1.5, text_format(7)
    add_label(layout, tr("Widths"), tr("Departures a day, each way:"), QRectF(x, y, 39, 5), look)
    for number, (width, meaning) in enumerate(WIDTH_KEY):
        left = x + 39 + 27 * number
        add_bar(layout, tr("Width"), QRectF(left, y + 2.5 - 0.45 * width, 8, 0.9 * width))
        add_label(layout, tr("Width"), meaning, QRectF(left + 9, y, 18, 5), look)
    rest = tr("A ring marks a terminal.")
    if has_background:
        rest += " " + tr("Grey routes are run by others, or go on beyond the ends listed.")
    add_label(layout, tr("Signs"), rest, QRectF(x + 149, y, room.width() - 149, 5), look)


def _add_legend(
    layout: QgsPrintLayout, frame: QgsLayoutItemMap, box: QRectF, layers: Collection[QgsVectorLayer]
) -> None:
    corner = QRectF(box.left() + 2, box.top() + 2, 1, 1)
    legend = placed(QgsLayoutItemLegend(layout), corner, tr("Legend"))
    legend.setLinkedMap(frame)
    legend.setAutoUpdateModel(False)
    tree = legend.model().rootGroup()
    tree.removeAllChildren()
    for layer in layers:
        tree.addLayer(layer)
    legend.setSymbolHeight(2.5)
    for part in (QgsLegendStyle.Style.Subgroup, QgsLegendStyle.Style.SymbolLabel):
        set_legend_font(legend, part, 7)
    frame.addLabelBlockingItem(legend)


def _add_key(layout: QgsPrintLayout, plan: PagePlan, key: KeyTable) -> None:
    """In its room on the first page, or else on as many more pages as it takes."""
    room = plan.key or body(plan.size)
    across = blocks_across(room, key)
    width = (room.width() + GAP) / across - GAP
    pages = -(-len(key.blocks(room.height())) // across)
    for number, rows in enumerate(key.blocks(min(key.least_height(pages * across), room.height()))):
        if plan.key is None and number % across == 0:
            page = QgsLayoutItemPage(layout)
            page.setPageSize(QgsLayoutSize(*plan.size))
            layout.pageCollection().addPage(page)
            room = _body_of(layout, plan, 1 + number // across)
        key.add(layout, rows, room.left() + number % across * (width + GAP), room.top(), width)


def _body_of(layout: QgsPrintLayout, plan: PagePlan, page: int) -> QRectF:
    return body(plan.size).translated(layout.pageCollection().page(page).pos())


def _add_heading_and_foot(
    layout: QgsPrintLayout, room: QRectF, title: str, note: str, credit: str
) -> None:
    left, width = room.left(), room.width()
    points = 24 if len(title) <= 55 else 13
    top = QRectF(left, room.top() - HEADING - MARGIN / 4, width, HEADING)
    add_label(layout, tr("Title"), title, top, text_format(points, bold=True))
    look = text_format(7, FAINT_INK)
    for name, text, down in ((tr("Note"), note, FOOT - 7.5), (tr("Credit"), credit, FOOT - 3.5)):
        add_label(layout, name, text, QRectF(left, room.bottom() + down, width, 4), look)


def _credit(layers: Collection[QgsMapLayer]) -> str:
    """The rights that the layers state, and OpenStreetMap's where a layer has its ids."""
    said = [rights for layer in layers for rights in layer.metadata().rights()]
    if any(isinstance(x, QgsVectorLayer) and "osm_id" in x.fields().names() for x in layers):
        said.append(tr("Streets © OpenStreetMap contributors."))
    return " ".join(dict.fromkeys([*said, tr("Made with Transit Designer.")]))
