"""The dock: a tab of questions and their answer, and tabs for the data, limits and settings."""

from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt, QTimer
from qgis.PyQt.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from .identity import TITLE
from .layers.memory_layers import ROLE
from .messages import Message
from .panels.answer import AnswerPanel
from .panels.banner import Banner
from .panels.data import DataPanel
from .panels.limits import LimitsPanel
from .panels.preset_offer import PresetOffer
from .panels.questions import QuestionPanel
from .panels.service import ServicePanel
from .panels.start import FeedBox, SamplesMenu, dropped_feeds
from .results.panel import ResultsPanel
from .screen_text import tr
from .state.dock_state import DockState
from .state.questions import sources_for
from .tools.canvas import zoom_to_layer
from .tools.limit_marks import LimitMarks
from .widgets.basics import column

ASK, DATA, LIMITS, SETTINGS = range(4)
_WIDTH_CHARACTERS = 54


class Dock(QgsDockWidget):
    def __init__(self, iface: Any, project: QgsProject) -> None:
        super().__init__(TITLE)
        self.setObjectName("transitDesignerDock")
        self.setAcceptDrops(True)
        self._canvas = canvas = iface.mapCanvas()
        self.state = state = DockState(project)
        self.banner, self.offer = Banner(state, canvas), PresetOffer(state)
        self.feed_box, self.samples = FeedBox(state), SamplesMenu(state)
        self.questions = QuestionPanel(state, canvas)
        self.results = ResultsPanel(state, iface)
        self.answer = AnswerPanel(state, iface, self.results.open)
        self.data = DataPanel(state, canvas)
        self.limits = LimitsPanel(state, canvas)
        self.service = ServicePanel(state)
        self.marks = LimitMarks(canvas)

        asking = QWidget()
        column(asking, _Scroller(self.feed_box, self.questions, self.answer), self.answer.buttons)
        self.answer.buttons.setContentsMargins(4, 0, 4, 2)
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.addTab(asking, tr("Ask"))
        self.tabs.addTab(_Scroller(self.data), tr("Data"))
        self.tabs.addTab(_Scroller(self.limits), tr("Limits"))
        self.tabs.addTab(_Scroller(self.service), tr("Settings"))
        self.tabs.setCornerWidget(self.samples)
        whole = QWidget()
        # Messages come and go below the tabs, so that nothing moves under the mouse.
        column(whole, self.offer, self.tabs, self.banner)
        self.setWidget(whole)

        attempt = state.messages.attempt
        self.results.steps.details_wanted.connect(
            partial(attempt, self.answer.dialog.open_at_changes)
        )
        self.limits.counted.connect(self._count_limits)
        state.runner.started.connect(self._show_run)
        state.messages.posted.connect(self._open_limits)
        state.map.zoom_requested.connect(self._zoom_later)
        # The canvas goes on showing a layer that a plugin has removed, until it is refreshed.
        state.layers_changed.connect(canvas.refresh)
        for signal in (
            state.choices.sources_changed,
            self.questions.changed,
            canvas.destinationCrsChanged,
        ):
            signal.connect(self._mark)
        state.closed.connect(self.questions.stop_map_tools)
        self.closed.connect(self._stop_map_tools)
        self.closed.connect(self.results.hide)
        self.opened.connect(self.results.open)
        state.start()

    def shut_down(self) -> None:
        self._stop_map_tools()
        self.state.shut_down()
        self.results.shut_down()
        self._canvas.destinationCrsChanged.disconnect(self._mark)
        self.marks.clear()
        self.answer.dialog.close()
        for tool in (
            self.data.draw_stops.tool,
            self.limits.tools.stop_tool,
            self.limits.tools.road_tool,
            self.questions.place.draw_tool,
            self.questions.place.pick_tool,
            self.questions.scope.tool,
        ):
            tool.deleteLater()

    def dragEnterEvent(self, event: Any) -> None:
        if dropped_feeds(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        self.state.messages.attempt(self.state.open_feeds, dropped_feeds(event.mimeData()))

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._mark()

    def hideEvent(self, event: Any) -> None:
        self.marks.clear()

    def _mark(self) -> None:
        """Draw the limits over the map, with the scope and the place of the chosen question."""
        sources = sources_for(self.questions.chosen, self.state.choices.sources)
        areas = (("area", corners) for corners in sources.only_area)
        stops = (("serve", stop) for stop in sources.place.stops)
        self.marks.show([*sources.limits, *areas, *stops] if self.isVisible() else [])

    def _stop_map_tools(self) -> None:
        self.data.draw_stops.stop()
        self.limits.tools.stop()
        self.questions.stop_map_tools()
        self.results.stop_map_tools()

    def _show_run(self) -> None:
        self.data.draw_stops.stop()
        self.tabs.setCurrentIndex(ASK)

    def _count_limits(self, count: int) -> None:
        self.tabs.setTabText(LIMITS, tr("Limits") + f" ({count})" * bool(count))

    def _open_limits(self, message: Message | None) -> None:
        if message is not None and message.is_about_limits and self.limits.listed.entries:
            self.tabs.setCurrentIndex(LIMITS)

    def _zoom_later(self, layer: QgsVectorLayer) -> None:
        # QGIS zooms to everything once a project's first layers are in, so this must come later.
        QTimer.singleShot(0, partial(self._zoom_now, layer.id()))

    def _zoom_now(self, layer_id: str) -> None:
        project = self.state.project
        if (layer := project.mapLayer(layer_id)) is None:
            return
        # A project of results alone took its CRS from them, and degrees would stretch the map.
        is_new = all(x.customProperty(ROLE) for x in project.mapLayers().values())
        if is_new and not self.state.choices.sources.stops and project.crs().isGeographic():
            project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        zoom_to_layer(self._canvas, layer)


class _Scroller(QScrollArea):
    """A page of these widgets, which scrolls up and down only."""

    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        page = QWidget()
        layout = column(page, *widgets)
        layout.setContentsMargins(4, 4, 4, 2)
        layout.addStretch()
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().averageCharWidth() * _WIDTH_CHARACTERS, 120)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()
