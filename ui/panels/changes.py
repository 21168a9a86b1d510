"""The routes, stops and streets that changed between two networks, as tabs of the comparison."""

from functools import partial

from qgis.core import QgsCoordinateTransform, QgsGeometry
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QWidget,
)

from ...core.model.problem import Problem
from ...core.pipeline import Comparison
from ...core.results.changes.wording import change_texts
from ...core.results.fields import ResultTable
from ..layers.memory_layers import output_crs
from ..screen_text import format_number, tr
from ..state.dock_state import DockState
from ..widgets.basics import button, column, note, row
from ..widgets.files import ask_to_save

# The fields that each tab shows, and the one that takes up the spare width.
_SHOWN = {
    "route_changes": (("route", "change", "detail", "hours_bef", "hours_aft"), "detail"),
    "stop_changes": (("name", "change", "routes", "boardings", "nearest"), "nearest"),
    "street_changes": (("street", "near", "change", "length_km", "routes"), "near"),
}
_CLOSEST_SCALE = 8000


class ChangeTabs(QWidget):
    """`figures` is the first tab. A click on a row of the others takes the map there."""

    def __init__(self, state: DockState, canvas: QgsMapCanvas, figures: QWidget) -> None:
        super().__init__()
        self._state, self._canvas, self._title = state, canvas, ""
        self._comparison: Comparison | None = None
        guarded = state.messages.guarded
        self.summary, self.tabs = note(), QTabWidget()
        self.tabs.addTab(figures, tr("Figures"))
        self.tables = {name: _table() for name in _SHOWN}
        for name, table in self.tables.items():
            self.tabs.addTab(table, "")
            table.clicked.connect(guarded(partial(self._go_to, name)))
        self.on_map = button(
            tr("Show on the map"), tr("Map what changed between these two."), guarded(self._map)
        )
        self.export = button(
            tr("Export…"),
            tr("Save the changes as layers, as a table of routes, or as a web page."),
            guarded(self._export),
        )
        self.buttons = row(self.on_map, self.export)
        column(self, self.summary, self.tabs)
        self.fill(None)

    def fill(self, comparison: Comparison | None, title: str = "") -> None:
        """None empties the tabs, while the next comparison is worked out."""
        self._comparison, self._title = comparison, title
        self.summary.clear()
        if comparison:
            changes = comparison.changes
            self.summary.setText(changes.after.problem.vocabulary(" ".join(change_texts(changes))))
        self.buttons.setEnabled(comparison is not None)
        titles = (tr("Routes"), tr("Stops"), tr("Streets"))
        for place, (name, widget) in enumerate(self.tables.items()):
            table = comparison and comparison.drawing.tables[name]
            count = f" ({format_number(len(table.rows))})" if table and place else ""
            self.tabs.setTabText(place + 1, titles[place] + count)
            widget.setRowCount(0)
            if comparison and table:
                _fill(widget, table, comparison.changes.after.problem)

    def show_routes(self) -> None:
        self.tabs.setCurrentWidget(self.tables["route_changes"])

    def _map(self) -> None:
        if self._comparison is not None:
            self._state.map.show_changes(self._comparison.drawing)

    def _go_to(self, name: str) -> None:
        shapes = self._comparison and self._comparison.drawing.tables[name].geometries
        if not shapes:
            return
        self._map()
        canvas, degrees = self._canvas, output_crs("")
        geometry = QgsGeometry.fromWkt(shapes[self.tables[name].currentRow()].wkt)
        to_map = QgsCoordinateTransform(
            degrees, canvas.mapSettings().destinationCrs(), self._state.project
        )
        extent = to_map.transformBoundingBox(geometry.boundingBox())
        if not extent.isEmpty():
            canvas.setExtent(extent.buffered(0.15 * max(extent.width(), extent.height())))
        canvas.setCenter(extent.center())
        canvas.zoomScale(
            _CLOSEST_SCALE if extent.isEmpty() else max(canvas.scale(), _CLOSEST_SCALE)
        )
        canvas.flashGeometries([geometry], degrees)

    def _export(self) -> None:
        formats = {
            ".gpkg": tr("GeoPackage"),
            ".shp": tr("Shapefiles"),
            ".xlsx": tr("Table of routes, Excel"),
            ".csv": tr("Table of routes, CSV"),
            ".html": tr("Web page"),
        }
        path = ask_to_save(self, tr("Export"), "changes", formats)
        appraised = self._state.session.appraised
        if path is not None and self._comparison is not None and appraised is not None:
            self._state.exporter.changes(appraised, self._comparison, self._title, path)


def _table() -> QTableWidget:
    table = QTableWidget()
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    table.setAlternatingRowColors(True)
    table.setShowGrid(False)
    table.verticalHeader().hide()
    table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    return table


def _fill(widget: QTableWidget, table: ResultTable, problem: Problem) -> None:
    names, widest = _SHOWN[table.name]
    fields = [next(field for field in table.fields if field.name == name) for name in names]
    words = {"gained": tr("gains a bus"), "lost": tr("loses its bus")}
    if table.name == "street_changes":
        words["gained"] = tr("gains a bus: check it")
    widget.setColumnCount(len(fields))
    widget.setHorizontalHeaderLabels(
        [tr(f.label) + f"\n({tr(f.unit)})" * bool(f.unit) for f in fields]
    )
    widget.setRowCount(len(table.rows))
    # Rows that fit their text would be measured again for each new cell.
    widget.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
    for place, field in enumerate(fields):
        for index, value in enumerate(table.column(field.name)):
            if field.kind == "text" or value is None:
                text = (
                    words.get(value, tr(value))
                    if field.name == "change"
                    else problem.tidy(value or "")
                )
                cell = QTableWidgetItem(text or tr("Unnamed road") * (field.name == "street"))
            else:
                cell = QTableWidgetItem(format_number(value, field.digits))
                cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            widget.setItem(index, place, cell)
        widget.resizeColumnToContents(place)
        widget.setColumnWidth(place, min(widget.columnWidth(place), widget.window().width() // 4))
    widget.horizontalHeader().setSectionResizeMode(
        names.index(widest), QHeaderView.ResizeMode.Stretch
    )
    widget.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
