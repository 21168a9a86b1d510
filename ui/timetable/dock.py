"""The panel under the map, with a tab for each view, and the change that the last edit made."""

from concurrent.futures import Executor
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QStackedWidget, QTabBar, QWidget

from ...core.pipeline import figures
from ..screen_text import format_change, tr
from ..state.dock_state import DockState
from ..widgets.basics import column, icon_button, note, row
from .blocks import BlocksPage
from .interchanges import InterchangePage
from .routes import RoutePage

TIMES, CHART, INTERCHANGES, BLOCKS = range(4)


class TimetableDock(QgsDockWidget):
    """It joins the window when it is first opened, and works only while it is visible."""

    def __init__(self, state: DockState, iface: Any, painter: Executor) -> None:
        super().__init__(tr("Timetable"))
        self.setObjectName("transitDesignerTimetable")
        self._state, self._iface, self._is_placed = state, iface, False
        self.routes = RoutePage(state, painter)
        self.interchanges = InterchangePage(state, painter)
        self.blocks = BlocksPage(state, iface.mapCanvas())
        self._empty = note()
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedWidget()
        for page in (self.routes, self.interchanges, self.blocks, self._empty):
            self._pages.addWidget(page)
        self.tabs = QTabBar()
        self.tabs.setDrawBase(False)
        self.tabs.setUsesScrollButtons(False)
        for title, tip in (
            (tr("Times"), tr("A route's trips at its main stops.")),
            (tr("Chart"), tr("The same trips by time and distance.")),
            (tr("Interchanges"), tr("When buses meet, and the connections between them.")),
            (tr("Blocks"), tr("Each bus's day.")),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(title), tip)
        self.change = note()
        session, guarded = state.session, state.messages.guarded
        self.undo = icon_button("mActionUndo.svg", tr("Undo"), guarded(session.undo))
        self.redo = icon_button("mActionRedo.svg", tr("Redo"), guarded(session.redo))
        top = row(self.tabs, self.routes.choosers)
        top.layout().setStretch(1, 1)
        policy = self.routes.choosers.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.routes.choosers.setSizePolicy(policy)
        self._footer = row(self.change, self.undo, self.redo)
        self._footer.layout().setStretch(0, 1)
        whole = _Page()
        layout = column(whole, top, self._pages, self._footer)
        layout.setContentsMargins(3, 0, 3, 0)
        layout.setStretch(1, 1)
        self.setWidget(whole)

        self.tabs.currentChanged.connect(guarded(self._show_page))
        state.timetables.times_changed.connect(guarded(self._show_page))
        for signal in (session.task_slot.changed, session.appraised_changed):
            signal.connect(guarded(self._show_change))
        # Nothing is edited while a run is about to replace it.
        running = state.runner.task_slot
        running.changed.connect(lambda: whole.setEnabled(not running.busy))
        self._show_change()

    def open(self) -> None:
        if not self._is_placed:
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self)
            self._is_placed = True
        self.show()
        self.raise_()

    def shut_down(self) -> None:
        self.blocks.draw_depot.tool.stop()
        self.blocks.draw_depot.tool.deleteLater()
        self.hide()
        if self._is_placed:
            self._iface.mainWindow().removeDockWidget(self)
        self.deleteLater()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self._state.messages.attempt(self._show_page)

    def hideEvent(self, event: Any) -> None:
        self._state.timetables.want(times=False, interchanges=False)
        self.blocks.draw_depot.tool.stop()

    def _show_page(self) -> None:
        timetables, tab = self._state.timetables, self.tabs.currentIndex()
        timetables.want(self.isVisible(), tab == INTERCHANGES)
        page = {INTERCHANGES: self.interchanges, BLOCKS: self.blocks}.get(tab, self.routes)
        self.routes.show_chart(tab == CHART)
        self._pages.setCurrentWidget(page if timetables.times else self._empty)
        self.routes.choosers.setVisible(self._pages.currentWidget() is self.routes)
        self._empty.setText(self._why_empty())
        title = tr("Timetable")
        self.setWindowTitle(
            f"{title}: {tr(timetables.times.day.name)}" if timetables.times else title
        )

    def _why_empty(self) -> str:
        appraised = self._state.session.appraised
        if appraised is None:
            return tr("Score or design a network to see its timetable.")
        if appraised.network.problem.earlier_model:
            return tr("Press Score anew to see the timetable of this earlier result.")
        if not appraised.appraisal.days:
            return tr("This network has no timetable. Choose the preset 'operator', and run again.")
        return tr("Working…")

    def _show_change(self) -> None:
        session = self._state.session
        self.undo.setEnabled(bool(session.undo_stack))
        self.redo.setEnabled(bool(session.redo_stack))
        now, last, text = session.appraised, session.before_edit, ""
        if session.task_slot.busy:
            text = tr("Scoring…")
        elif now is not None and last is not None:
            problem = now.network.problem
            was, new = (
                {x.key: x.value for x in figures(problem, y.appraisal)} for y in (last, now)
            )
            steps = [
                format_change(new[key] - was[key], digits) if key in new else ""
                for key, digits in (("combined_trip_min", 2), ("vehicles", 0), ("cost", 0))
            ]
            text = tr("This edit: mean trip {0} min, buses {1}, cost {2}").format(*steps)
        self.change.setText(text)
        self._footer.setVisible(bool(text or session.undo_stack or session.redo_stack))


class _Page(QWidget):
    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), self.fontMetrics().height() * 19)
