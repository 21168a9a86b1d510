"""The one panel of results, under the map, with a tab for each view that has something to show."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QCoreApplication, QSize, Qt
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ..screen_text import tr
from ..state.dock_state import DockState
from ..timetable.blocks import BlocksPage
from ..timetable.interchanges import InterchangePage
from ..timetable.routes import RoutePage
from ..widgets.basics import side_by_side
from .charts import SearchCharts
from .count_check import CountsPage
from .figures import Figures
from .impact import ImpactPanel
from .routes import RoutesPage
from .steps import StepsPage
from .timetable_check import CheckPage
from .title_bar import TitleBar

# Enough for the tabs, the table's headings and a dozen routes.
_LINES_OF_TEXT = 19


class ResultsPanel(QgsDockWidget):
    """It joins the window with the first result. Only the timetable on show is worked out."""

    def __init__(self, state: DockState, iface: Any) -> None:
        super().__init__(tr("Transit Designer: results"))
        self.setObjectName("transitDesignerResults")
        self._state, self._iface, self._is_placed = state, iface, False
        self._run: object = None
        canvas, guarded = iface.mapCanvas(), state.messages.guarded
        self._painter = painter = ThreadPoolExecutor(1, "transit-designer-charts")
        self.bar = TitleBar(state, self.hide)
        self.steps = StepsPage(state, canvas, painter)
        self.charts = SearchCharts(state, painter)
        self.routes = RoutesPage(state, canvas, painter, self.bar.days)
        self.figures, self.impact = Figures(state, self.bar.days), ImpactPanel(state, canvas)
        self.figures.layout().insertWidget(1, self.impact.range_row)
        self._overview = side_by_side(self.figures, self.impact)
        self._overview.setSizes([450, 550])
        self.times = RoutePage(state, painter)
        self.interchanges = InterchangePage(state, painter)
        self.blocks = BlocksPage(state, canvas)
        self.check, self.counts = CheckPage(), CountsPage(state, painter)
        self.tabs = _Tabs()
        self.tabs.setDocumentMode(True)
        for page, title, tip in (
            (self.steps, tr("Steps"), tr("The changes. Click one to see it on the map.")),
            (self.charts.front, tr("Trade-off"), tr("Each point is a network. Click one.")),
            (self.routes, tr("Routes"), tr("Each route's headways, buses and cost.")),
            (self._overview, tr("Figures"), tr("The main figures, and whom the network serves.")),
            (self.times, tr("Times"), tr("A route's trips at its main stops.")),
            (self.interchanges, tr("Connections"), tr("When buses meet at the interchanges.")),
            (self.blocks, tr("Blocks"), tr("Each bus's day.")),
            (self.check, tr("Check"), tr("Today in the model, beside the timetable.")),
            (self.counts, tr("Counts"), tr("Today's modelled passengers, beside those counted.")),
            (self.charts.trace, tr("Search"), tr("Cost and time as the search went on.")),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), tip)
        self.tabs.setCornerWidget(self.routes.buttons)
        self.setTitleBarWidget(self.bar)
        self.setWidget(self.tabs)

        self.tabs.currentChanged.connect(guarded(self._show_page))
        self.routes.table.clicked.connect(guarded(self._show_times))
        self.check.route_chosen.connect(lambda x: state.messages.attempt(self.routes.go_to, x))
        for signal in (
            state.session.appraised_changed,
            state.runner.task_slot.changed,
            self.charts.changed,
        ):
            signal.connect(guarded(self._offer_pages))
        QCoreApplication.instance().aboutToQuit.connect(self._stop_drawing)

    def open(self) -> None:
        if self._run is None:
            return
        if not self._is_placed:
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self)
            height = self.sizeHint().height()
            self._iface.mainWindow().resizeDocks([self], [height], Qt.Orientation.Vertical)
            self._is_placed = True
        self.show()
        self.raise_()

    def stop_map_tools(self) -> None:
        self.routes.edits.stop()
        self.steps.unmark()
        self.impact.reach.stop()
        self.blocks.draw_depot.tool.stop()

    def shut_down(self) -> None:
        QCoreApplication.instance().aboutToQuit.disconnect(self._stop_drawing)
        self._stop_drawing()
        for owner in (self.routes.edits, self.impact.reach, self.blocks.draw_depot):
            owner.tool.deleteLater()
        self.hide()
        if self._is_placed:
            self._iface.mainWindow().removeDockWidget(self)
        self.deleteLater()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._state.messages.attempt(self._show_page)

    def hideEvent(self, event: Any) -> None:
        self._state.timetables.want(times=False, interchanges=False)

    def _stop_drawing(self) -> None:
        """Returns once the chart that is being drawn is finished."""
        self.charts.stop()
        self._painter.shutdown(cancel_futures=True)

    def _offer_pages(self) -> None:
        """A new run opens the panel at its first page. Nothing is edited during a run."""
        appraised, is_running = self._state.session.appraised, self._state.runner.task_slot.busy
        offered: set[QWidget] = {x for x in (self.charts.front, self.charts.trace) if x.has_drawing}
        run: object = self._state.runner.study if offered and is_running else None
        if appraised is not None and run is None:
            run = appraised.network.finished_run
            offered |= {self.routes, self._overview}
            if programme := run.result.programme:
                offered.add(self.steps)
                title = tr("Options") if programme.to_serve else tr("Steps")
                self.tabs.setTabText(self.tabs.indexOf(self.steps), title)
            if appraised.appraisal.days:
                offered |= {self.times, self.interchanges, self.blocks}
            # These two are about today, and would mislead under a proposal.
            if appraised.network.score is run.baseline and run.check is not None:
                offered.add(self.check)
                self.check.show_check(run.check)
            if appraised.network.score is run.baseline and appraised.network.problem.counts:
                offered.add(self.counts)
        pages = [self.tabs.widget(place) for place in range(self.tabs.count())]
        is_new_run = run is not self._run and not self._state.session.was_changed
        current, self._run = self.tabs.currentWidget(), run
        for place, page in enumerate(pages):
            if self.tabs.isTabVisible(place) != (page in offered):
                self.tabs.setTabVisible(place, page in offered)
        self.tabs.setEnabled(not is_running or self.routes not in offered)
        self.bar.setEnabled(not is_running)
        if not offered:
            self.hide()
        elif is_new_run or current not in offered:
            self.tabs.setCurrentWidget(next(page for page in pages if page in offered))
            self.open()
        else:
            self.tabs.setCurrentWidget(current)
        self._show_page()

    def _show_page(self) -> None:
        page = self.tabs.currentWidget()
        self.routes.buttons.setVisible(page is self.routes)
        is_timetable = self.isVisible() and page in (self.times, self.interchanges, self.blocks)
        self._state.timetables.want(is_timetable, page is self.interchanges)

    def _show_times(self) -> None:
        for line in self.routes.table.selected_lines()[:1]:
            self.times.choose_route(line.route_name)


class _Tabs(QTabWidget):
    def sizeHint(self) -> QSize:
        return QSize(self.minimumSizeHint().width(), self.fontMetrics().height() * _LINES_OF_TEXT)
