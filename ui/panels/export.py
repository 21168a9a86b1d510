"""The buttons that write the network in hand to files, or to a print layout."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QLabel, QMenu, QSizePolicy, QToolButton, QWidget

from ..print_layout import add_print_layout
from ..widgets.basics import column, row
from ..widgets.files import ask_to_save, may_replace
from ..words import tr
from ..workbench.plan import Shown
from ..workbench.workbench import Workbench
from .agency import AgencyDialog, project_agency


class ExportBar(QWidget):
    def __init__(self, bench: Workbench, iface: Any) -> None:
        super().__init__()
        self._bench, self._iface = bench, iface
        exporter = bench.exporter
        formats = {".shp": tr("Shapefiles"), ".gpkg": tr("GeoPackage")}
        self.layers = self._button(
            tr("Layers…"),
            tr("Save lines, sections and stops as shapefiles or a GeoPackage, with their styles."),
            partial(self._export, exporter.layers, "network", formats),
        )
        self.table = self._button(
            tr("Table…"),
            tr("Save the line table for a spreadsheet."),
            partial(self._export, exporter.table, "lines", {".xlsx": "Excel", ".csv": "CSV"}),
        )
        self.feed = self._button(
            tr("GTFS…"),
            tr("Save the network as a GTFS feed, for journey planners and other models."),
            partial(self._export, self._write_feed, "network-gtfs", {".zip": tr("GTFS feed")}),
        )
        self.agency = AgencyDialog(bench.project, self)
        menu = QMenu(self)
        menu.addAction(tr("Agency…")).triggered.connect(bench.messages.guarded(self.agency.ask))
        self.feed.setMenu(menu)
        self.feed.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.report = self._button(
            tr("Report…"),
            tr("Save one web page with the map, the figures and the assumptions."),
            partial(self._export, exporter.report, "report", {".html": tr("Web page")}),
        )
        self.print_layout = self._button(
            tr("Print…"), tr("Open a print layout of the map, with its legend."), self._lay_out
        )
        buttons = (self.layers, self.table, self.feed, self.report, self.print_layout)
        column(self, row(QLabel(tr("Export")), *buttons))
        exporter.in_the_way.connect(partial(bench.messages.attempt, self._ask))
        exporter.lane.changed.connect(lambda: self.setEnabled(not exporter.lane.busy))

    def _button(self, text: str, tip: str, action: Callable[[], None]) -> QToolButton:
        made = QToolButton()
        made.setText(text)
        made.setToolTip(tip)
        made.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        made.clicked.connect(self._bench.messages.guarded(action))
        return made

    def _export(
        self, write: Callable[[Shown, Path], None], stem: str, formats: Mapping[str, str]
    ) -> None:
        path = ask_to_save(self, tr("Export"), stem, formats)
        if path is not None and self._bench.desk.shown is not None:
            write(self._bench.desk.shown, path)

    def _write_feed(self, shown: Shown, path: Path) -> None:
        self._bench.exporter.feed(shown, path, project_agency(self._bench.project))

    def _ask(self, paths: Sequence[Path], replace: Callable[[], None]) -> None:
        if may_replace(self, paths):
            replace()

    def _lay_out(self) -> None:
        bench = self._bench
        layout = add_print_layout(bench.project, bench.map.layers, bench.desk.title)
        self._iface.openLayoutDesigner(layout)
