"""The menu that writes the current network to files, or to a print layout."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QAction, QWidget

from ...core.display.titles import default_title
from ..printing.print_layout import add_print_layout
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.run_networks import AppraisedNetwork
from ..widgets.basics import column, menu_button, menu_item
from ..widgets.files import ask_to_save, may_replace
from .agency import AgencyDialog, project_agency


class ExportMenu(QWidget):
    def __init__(self, state: DockState, iface: Any) -> None:
        super().__init__()
        self._state, self._iface = state, iface
        exporter = state.exporter
        self.button = menu_button(tr("Export"), tr("Save the network on the map, or print it."))
        self.agency = AgencyDialog(state.project, self)
        self.report = self._item(
            tr("Report…"),
            tr("Save a few pages for a committee, with a spreadsheet."),
            partial(self._export_page, exporter.report, "report"),
        )
        self.timetables = self._item(
            tr("Public timetables…"),
            tr("Save each route's timetable as a web page."),
            partial(self._export_page, exporter.timetables, "timetables"),
        )
        self.consultation = self._item(
            tr("Consultation sheets…"),
            tr("Save a sheet for each route that changes."),
            partial(self._export_page, exporter.consultation, "consultation"),
        )
        self.print_layout = self._item(
            tr("Printed map…"),
            tr("Open a page with the map and a key of its routes."),
            self._lay_out,
        )
        self.button.menu().addSeparator()
        formats = {".shp": tr("Shapefiles"), ".gpkg": tr("GeoPackage")}
        self.layers = self._item(
            tr("Layers…"),
            tr("Save lines, sections and stops as shapefiles or a GeoPackage, with their styles."),
            partial(self._export, exporter.layers, "network", formats),
        )
        self.table = self._item(
            tr("Table of routes…"),
            tr("Save the line table for a spreadsheet."),
            partial(self._export, exporter.table, "lines", {".xlsx": "Excel", ".csv": "CSV"}),
        )
        self.feed = self._item(
            tr("GTFS feed…"),
            tr("Save the network as a GTFS feed, for journey planners and other models."),
            partial(self._export, self._write_feed, "network-gtfs", {".zip": tr("GTFS feed")}),
        )
        self.set_agency = self._item(
            tr("Agency of the feed…"), tr("Set its name and time zone."), self.agency.ask
        )
        column(self, self.button)
        exporter.files_exist.connect(partial(state.messages.attempt, self._ask))
        exporter.task_slot.changed.connect(lambda: self.setEnabled(not exporter.task_slot.busy))

    def _item(self, text: str, tip: str, action: Callable[[], None]) -> QAction:
        return menu_item(self.button, text, tip, self._state.messages.guarded(action))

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
