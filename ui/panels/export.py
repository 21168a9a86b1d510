"""The buttons that write the current network to files, or to a print layout."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QLabel, QMenu, QSizePolicy, QToolButton, QWidget

from ...core.display.titles import default_title
from ..printing.print_layout import add_print_layout
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.run_networks import AppraisedNetwork
from ..widgets.basics import column, row
from ..widgets.files import ask_to_save, may_replace
from .agency import AgencyDialog, project_agency


class ExportBar(QWidget):
    def __init__(self, state: DockState, iface: Any) -> None:
        super().__init__()
        self._state, self._iface = state, iface
        exporter = state.exporter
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
        self.agency = AgencyDialog(state.project, self)
        menu = QMenu(self)
        menu.addAction(tr("Agency…")).triggered.connect(state.messages.guarded(self.agency.ask))
        self.feed.setMenu(menu)
        self.feed.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.report = self._button(
            tr("Report…"),
            tr(
                "Save a few pages for a committee, with a spreadsheet. The arrow offers the "
                "public timetables and the consultation sheets."
            ),
            partial(self._export_page, exporter.report, "report"),
        )
        pages = QMenu(self)
        self.timetables = pages.addAction(tr("Public timetables…"))
        self.consultation = pages.addAction(tr("Consultation sheets…"))
        for action, write, stem in (
            (self.timetables, exporter.timetables, "timetables"),
            (self.consultation, exporter.consultation, "consultation"),
        ):
            action.triggered.connect(
                state.messages.guarded(partial(self._export_page, write, stem))
            )
        self.report.setMenu(pages)
        self.report.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        self.print_layout = self._button(
            tr("Print…"), tr("Open a page with the map and a key of its routes."), self._lay_out
        )
        buttons = (self.layers, self.table, self.feed, self.report, self.print_layout)
        column(self, row(QLabel(tr("Export")), *buttons))
        exporter.files_exist.connect(partial(state.messages.attempt, self._ask))
        exporter.task_slot.changed.connect(lambda: self.setEnabled(not exporter.task_slot.busy))

    def _button(self, text: str, tip: str, action: Callable[[], None]) -> QToolButton:
        made = QToolButton()
        made.setText(text)
        made.setToolTip(tip)
        made.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        made.clicked.connect(self._state.messages.guarded(action))
        return made

    def _export(
        self, write: Callable[[AppraisedNetwork, Path], None], stem: str, formats: Mapping[str, str]
    ) -> None:
        path = ask_to_save(self, tr("Export"), stem, formats)
        if path is not None and self._state.session.appraised is not None:
            write(self._state.session.appraised, path)

    def _write_feed(self, appraised: AppraisedNetwork, path: Path) -> None:
        self._state.exporter.feed(appraised, path, project_agency(self._state.project))

    def _export_page(self, write: Callable[..., None], stem: str) -> None:
        titled = partial(write, title=self._state.session.scenario_name or "")
        self._export(titled, stem, {".html": tr("Web page")})

    def _ask(self, paths: Sequence[Path], replace: Callable[[], None]) -> None:
        if may_replace(self, paths):
            replace()

    def _lay_out(self) -> None:
        state = self._state
        if (appraised := state.session.appraised) is None:
            return
        network, shown = appraised.network, state.map.layers
        sources, ticked = (
            network.finished_run.sources,
            state.project.layerTreeRoot().checkedLayers(),
        )
        view = [layer for layer in ticked if layer in shown.layers().values()]
        layout = add_print_layout(
            state.project,
            network.problem,
            network.score.lines,
            appraised.drawing.tables,
            state.session.scenario_name
            or default_title(network.finished_run.result, network.score),
            roads=sources.roads and state.project.mapLayer(sources.roads.layer_id),
            inputs=[source.layer_id for _, source in sources.chosen()],
            view=() if shown.view == "lines" else view,
        )
        self._iface.openLayoutDesigner(layout)
