"""The network in hand: its figures, charts and lines."""

from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ..widgets.basics import column, note
from ..words import tr
from ..workbench.workbench import Workbench
from .charts import Charts
from .edit_bar import EditBar
from .export import ExportBar
from .line_table import LineTable
from .scenarios import ScenarioBar
from .summary import Summary


class ResultsPanel(QWidget):
    """During a run only the charts show, so that nothing is edited while it is replaced."""

    def __init__(self, bench: Workbench, iface: Any) -> None:
        super().__init__()
        self._bench, self._canvas = bench, iface.mapCanvas()
        self.scenarios = ScenarioBar(bench)
        self.summary = Summary(bench.desk)
        self.table = LineTable(bench.desk)
        self.charts = Charts(bench, self.table)
        self.edits = EditBar(bench, self._canvas, self.table)
        self.exports = ExportBar(bench, iface)
        self.view = QComboBox()
        self.view.setToolTip(tr("What the map shows: lines, passengers, or who gains on today."))
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.charts.setCornerWidget(self.view)
        self._empty = note(tr("Choose stops and roads, or open the sample town, and press Run."))
        self._of_network = (self.scenarios, self.summary, self.edits, self.table, self.exports)
        layout = column(
            self, self._empty, *self._of_network[:2], self.charts, *self._of_network[2:]
        )
        layout.setStretchFactor(self.charts, 1)
        layout.setStretchFactor(self.table, 1)

        guarded = bench.messages.guarded
        self.view.activated.connect(guarded(self._set_view))
        self.table.clicked.connect(guarded(self._flash))
        bench.runner.started.connect(self.edits.stop)
        bench.runner.lane.changed.connect(self._show)
        bench.desk.shown_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        shown, is_running = self._bench.desk.shown, self._bench.runner.lane.busy
        has_any = is_running or self._bench.desk.plan is not None
        self._empty.setVisible(not has_any)
        self.charts.setVisible(has_any)
        for widget in (*self._of_network, self.view):
            widget.setVisible(shown is not None and not is_running)
        titles = {"lines": tr("Map: lines"), "loads": tr("Map: loads"), "gains": tr("Map: gains")}
        self.view.clear()
        for view in shown.drawing.views if shown else ():
            self.view.addItem(titles[view], view)
        self.view.setCurrentIndex(self.view.findData(self._bench.map.layers.view))

    def _set_view(self) -> None:
        self._bench.map.layers.set_view(self.view.currentData())

    def _flash(self) -> None:
        self._bench.map.layers.flash_line(self._canvas, self.table.currentIndex().row())
