"""The dock, read from top to bottom: Data, Service, Limits, Run, Results."""

from functools import partial
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QWidget

from .identity import TITLE
from .messages import Message
from .panels.banner import Banner
from .panels.data import DataPanel
from .panels.limits import LimitsSection
from .panels.preset_offer import PresetOffer
from .panels.results import ResultsPanel
from .panels.run import RunPanel
from .panels.service import ServicePanel
from .screen_text import tr
from .state.dock_state import DockState
from .tools.canvas import zoom_to_layer
from .widgets.basics import Section, column


class Dock(QgsDockWidget):
    def __init__(self, iface: Any, project: QgsProject) -> None:
        super().__init__(TITLE)
        self.setObjectName("transitDesignerDock")
        self._canvas = iface.mapCanvas()
        self.state = state = DockState(project)
        self.banner = Banner(state, self._canvas)
        self.offer = PresetOffer(state)
        self.data = DataPanel(state, self._canvas)
        self.service = ServicePanel(state)
        self.run = RunPanel(state)
        self.results = ResultsPanel(state, iface)
        self.limits = LimitsSection(
            state, self._canvas, self.results.scenarios.dialog.open_at_streets
        )
        self.sections = {
            "data": Section(tr("Data"), self.data, is_open=True, main=True),
            "service": Section(tr("Service"), self.service, main=True),
            "limits": self.limits,
        }

        page = QWidget()
        self._page = column(page, *self.sections.values(), self.run, self.results)
        self._page.setContentsMargins(4, 0, 4, 2)
        self._page.addStretch()
        scroller = _Scroller()
        scroller.setWidget(page)
        whole = QWidget()
        column(whole, self.banner, self.offer, scroller, self.results.exports)
        self.results.exports.setContentsMargins(4, 0, 4, 2)
        self.setWidget(whole)

        state.runner.prepared.connect(self._fold)
        state.store.restored.connect(self._fold)
        state.runner.task_slot.changed.connect(self._share_height)
        state.session.network_changed.connect(self._share_height)
        state.map.zoom_requested.connect(self._zoom_later)
        # The canvas goes on showing a layer that a plugin has removed, until it is refreshed.
        state.layers_changed.connect(self._canvas.refresh)
        state.messages.posted.connect(self._open_limits)
        self.closed.connect(self._stop_map_tools)
        self.closed.connect(self.results.timetable.hide)
        state.start()

    def shut_down(self) -> None:
        self._stop_map_tools()
        self.state.shut_down()
        self.results.timetable.shut_down()
        self.results.charts.shut_down()
        self.limits.shut_down()
        self.results.scenarios.dialog.close()
        self.results.summary.check_dialog.close()
        for tool in (
            self.data.draw_stops.tool,
            self.results.edits.tool,
            self.limits.tools.stop_tool,
            self.limits.tools.road_tool,
            self.results.impact.reach.tool,
        ):
            tool.deleteLater()

    def _stop_map_tools(self) -> None:
        self.data.draw_stops.stop()
        self.results.edits.stop()
        self.limits.tools.stop()
        self.results.charts.steps.unmark()
        self.results.impact.reach.stop()

    def _fold(self) -> None:
        """Make room for the results."""
        self.data.draw_stops.stop()
        for section in self.sections.values():
            section.set_open(False)

    def _open_limits(self, message: Message | None) -> None:
        if message is not None and message.is_about_limits:
            self.limits.set_open(True)

    def _share_height(self) -> None:
        has_results = self.state.runner.task_slot.busy or self.state.session.network is not None
        self._page.setStretchFactor(self.results, int(has_results))
        if not has_results:
            self.sections["data"].set_open(True)

    def _zoom_later(self, layer: QgsVectorLayer) -> None:
        # QGIS zooms to everything once a project's first layers are in, so this must come later.
        QTimer.singleShot(0, partial(self._zoom_now, layer.id()))

    def _zoom_now(self, layer_id: str) -> None:
        layer = self.state.project.mapLayer(layer_id)
        if layer is not None:
            zoom_to_layer(self._canvas, layer)


class _Scroller(QScrollArea):
    """Scrolls up and down only, and asks for the width that the line table needs."""

    def __init__(self) -> None:
        super().__init__()
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().averageCharWidth() * 70, 120)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()
