"""The routes of the chosen day, with the menu that edits them and the load of the selected one."""

from concurrent.futures import Executor

from matplotlib.figure import Figure
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QCheckBox, QStackedWidget, QWidget

from ...core.display.charts import draw_load_profile
from ...core.display.rewording import reword_chart
from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import column, row, side_by_side
from ..widgets.chart import Chart
from .edit_menu import EditMenu
from .line_table import LineTable
from .week import DaySwitch, DayTable


class RoutesPage(QWidget):
    """The panel places `buttons`, beside its tabs."""

    def __init__(
        self, state: DockState, canvas: QgsMapCanvas, painter: Executor, days: DaySwitch
    ) -> None:
        super().__init__()
        self._state, self._canvas, self._days = state, canvas, days
        self.table, self.day_table = LineTable(state.session), DayTable(state.session, days)
        self.edits = EditMenu(state, canvas, self.table)
        self.load = Chart(painter, tr("Select a line in the table to see its load."))
        self.shows_load = QCheckBox(tr("Load"))
        self.shows_load.setToolTip(tr("Chart the passengers on board along the selected line."))
        self.buttons = row(self.shows_load, self.edits)
        self._designed, self._pages = side_by_side(self.table, self.load), QStackedWidget()
        for page in (self._designed, self.day_table):
            self._pages.addWidget(page)
        column(self, self._pages)
        self.load.hide()

        self.shows_load.toggled.connect(self.load.setVisible)
        self.load.failed.connect(state.messages.fail)
        self.table.selection_changed.connect(self._show_load)
        self.table.clicked.connect(state.messages.guarded(self._flash))
        days.changed.connect(self._show_day)

    def go_to(self, route: str) -> None:
        """Select a route, and take the map there."""
        self.table.select_route(route)
        self._state.map.layers.select_lines(self._canvas, self.table.selected_rows())
        self._flash()

    def _flash(self) -> None:
        self._state.map.layers.flash_lines(self._canvas, self.table.selected_rows())

    def _show_day(self) -> None:
        self._pages.setCurrentWidget(self.day_table if self._days.other_day else self._designed)
        self.buttons.setEnabled(not self._days.other_day)

    def _show_load(self) -> None:
        appraised, rows = self._state.session.appraised, self.table.selected_rows()
        if appraised is None or not rows:
            self.load.draw(None)
            return
        problem, appraisal = appraised.network.problem, appraised.appraisal

        def draw(paper: Figure, dark: bool) -> None:
            draw_load_profile(paper.subplots(), problem, appraisal, rows[0], dark)
            reword_chart(paper, problem.vocabulary)

        self.load.draw(draw)
