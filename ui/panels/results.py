"""The current network: its figures, charts and lines."""

from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QSizePolicy, QVBoxLayout, QWidget

from ..screen_text import tr
from ..state.dock_state import DockState
from ..timetable.dock import TimetableDock
from ..widgets.basics import column, note, row, text_button
from .charts import Charts
from .count_check import CountCheckPanel
from .edit_bar import EditBar
from .export import ExportBar
from .impact import ImpactPanel
from .line_table import LineTable
from .losses import Losses
from .scenarios import ScenarioBar
from .search_longer import SearchLonger
from .stale_notice import StaleNotice
from .summary import Summary
from .week import DayTable
from .working import WorkingBar


class ResultsPanel(QWidget):
    """During a run only the charts show, so that nothing is edited while it is replaced.

    The dock places `exports`, below its scrolling page.
    """

    def __init__(self, state: DockState, iface: Any) -> None:
        super().__init__()
        self._state, self._canvas = state, iface.mapCanvas()
        self.scenarios = ScenarioBar(state, self._canvas)
        self.summary = Summary(state, self._canvas)
        self.losses = Losses(state, self.scenarios.dialog.open_at_changes)
        self.summary.layout().insertWidget(3, self.losses)
        self.stale = StaleNotice(state)
        self.summary.layout().insertWidget(0, self.stale)
        self.longer = SearchLonger(state)
        self.summary.layout().addWidget(self.longer)
        self.impact = ImpactPanel(state, self._canvas)
        self.table = LineTable(state.session)
        self.day_table = DayTable(state.session, self.summary.days)
        self.charts = Charts(state, self.table, self._canvas)
        self.count_check = CountCheckPanel(state, self.charts.painter)
        self.edits = EditBar(state, self._canvas, self.table)
        self.exports = ExportBar(state, iface)
        self.exports.setParent(self)
        self.view = QComboBox()
        self.view.setToolTip(
            tr("What the map shows: lines, loads, who gains, what changed, or access to jobs.")
        )
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._empty = note(tr("The networks that a run finds appear here."))
        self.working = WorkingBar(state)
        self.timetable = TimetableDock(state, iface, self.charts.painter)
        tip = tr("See and edit each route's trips, the interchanges and the blocks, under the map.")
        self.open_timetable = text_button(tr("Timetable…"), tip, self.timetable.open)
        self._corner = row(self.open_timetable, self.view)
        self.charts.setCornerWidget(self._corner)
        self._footer = row(self.table.pages, self.working)
        self._footer.layout().setStretch(1, 1)
        self._footer.setFixedHeight(self.table.pages.sizeHint().height())
        self._of_network = (
            self.scenarios,
            self.summary,
            self.impact,
            self.count_check,
            self.edits,
            self.table,
            self.day_table,
        )
        layout = column(
            self,
            self._empty,
            *self._of_network[:4],
            self.charts,
            *self._of_network[4:],
            self._footer,
        )
        for widget, share in ((self.charts, 5), (self.table, 6), (self.day_table, 6)):
            # Beside wrapped text, Qt leaves an ignored widget's least height out of the page's,
            # and squeezes the rest. A layout of its own reports that height.
            place, own = layout.indexOf(widget), QVBoxLayout()
            layout.removeWidget(widget)
            own.addWidget(widget)
            layout.insertLayout(place, own, share)
            widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._empty.setAlignment(Qt.AlignmentFlag.AlignTop)

        guarded = state.messages.guarded
        self.view.activated.connect(guarded(self._set_view))
        self.charts.steps.details_wanted.connect(
            lambda before: state.messages.attempt(self.scenarios.dialog.open_at_changes, before)
        )
        self.table.clicked.connect(guarded(self._flash))
        self.table.clicked.connect(guarded(self._show_times))
        self.summary.check_dialog.route_chosen.connect(
            lambda route: state.messages.attempt(self._show_route, route)
        )
        state.session.network_changed.connect(self._show)
        state.runner.started.connect(self.edits.stop)
        self.charts.currentChanged.connect(self._show)
        self.summary.days.changed.connect(self._show)
        self.summary.days.changed.connect(
            guarded(lambda: state.timetables.choose_day(self.summary.days.other_day))
        )
        state.runner.task_slot.changed.connect(self._show)
        state.session.appraised_changed.connect(self._show)
        state.map.view_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        appraised, is_running = self._state.session.appraised, self._state.runner.task_slot.busy
        has_any = is_running or self._state.session.network is not None
        self._empty.setVisible(not has_any)
        self.charts.setVisible(has_any)
        for widget in (*self._of_network, self._corner, self.exports):
            widget.setVisible(appraised is not None and not is_running)
        self._footer.setVisible(has_any and not is_running)
        self.table.pages.setVisible(bool(appraised and appraised.network.problem.periods))
        self.open_timetable.setVisible(bool(appraised and appraised.network.problem.periods))
        page, tabs = self.charts.currentWidget(), self.charts.tabBar().sizeHint().height()
        self.charts.setMinimumHeight(
            tabs + max(page.minimumHeight(), page.minimumSizeHint().height())
        )
        # The search's three plots, and the list of steps, need the table's height too.
        is_tall, is_other_day = (
            page in (self.charts.trace, self.charts.steps),
            self.summary.days.other_day,
        )
        if is_tall or not is_other_day:
            self.day_table.hide()
        if is_tall or is_other_day:
            self.edits.hide()
            self.table.hide()
            self.table.pages.hide()
        if page is self.charts.steps:
            self.impact.hide()
        titles = {"lines": tr("Map: lines"), "loads": tr("Map: loads"), "gains": tr("Map: gains")}
        titles["access"] = tr("Map: access")
        titles["changes"] = tr("Map: changes")
        self.view.clear()
        for view in appraised.drawing.views if appraised else ():
            self.view.addItem(titles[view], view)
        if self._state.map.layers.shows_comparison:
            self.view.addItem(tr("Map: comparison"), "comparison")
        self.view.setCurrentIndex(max(0, self.view.findData(self._state.map.layers.chosen_view)))

    def _set_view(self) -> None:
        self._state.map.show_view(self.view.currentData())

    def _flash(self) -> None:
        self._state.map.layers.flash_lines(self._canvas, self.table.selected_rows())

    def _show_times(self) -> None:
        for line in self.table.selected_lines()[:1]:
            self.timetable.routes.choose_route(line.route_name)

    def _show_route(self, route: str) -> None:
        self.table.select_route(route)
        rows = self.table.selected_rows()
        self._state.map.layers.select_lines(self._canvas, rows)
        self._flash()
        if not rows:
            text = tr("The network on the map has no route {route}. Choose Today to see it.")
            self._state.messages.tell(text.format(route=route))
