"""Today's modelled passengers against the counted ones, as a plot and a table."""

from concurrent.futures import ThreadPoolExecutor

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...core.display.count_chart import draw_counts
from ...core.model.counts import CountSet
from ...core.model.place_names import tidy_name
from ...core.results.count_check import check_counts
from ..screen_text import format_number, tr
from ..state.dock_state import DockState
from ..widgets.basics import column, field, note, side_by_side
from ..widgets.chart import Chart, Target


class CountsPage(QWidget):
    """Empty unless the run had counts."""

    def __init__(self, state: DockState, painter: ThreadPoolExecutor) -> None:
        super().__init__()
        self._state = state
        self._counts: tuple[CountSet, ...] = ()
        self.kind = field(QComboBox(), tr("Which counts to compare the model with."))
        self.verdict = note()
        self.chart = Chart(painter, "")
        self.table = table = QTableWidget(0, 4)
        table.setHorizontalHeaderLabels(["", tr("Counted"), tr("Modelled"), tr("Difference")])
        table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        table.setWordWrap(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 3)
        table.horizontalHeader().setDefaultSectionSize(11 * self.fontMetrics().averageCharWidth())
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        left = QWidget()
        column(left, self.kind, self.verdict, table).setStretch(2, 1)
        both = side_by_side(left, self.chart)
        both.setSizes([650, 350])
        column(self, both)
        self.kind.activated.connect(state.messages.guarded(self._show_kind))
        self.chart.clicked.connect(table.selectRow)
        self.chart.failed.connect(state.messages.fail)
        state.session.network_changed.connect(self._show)

    def _show(self) -> None:
        network = self._state.session.network
        counts = network.problem.counts if network else ()
        if counts != self._counts:
            self._counts = counts
            self.kind.clear()
            self.kind.addItems([check.title for check in check_counts(counts)])
            self._show_kind() if counts else self.chart.draw(None)

    def _show_kind(self) -> None:
        check = check_counts(self._counts)[self.kind.currentIndex()]
        records = check.records()
        self.verdict.setText(check.verdict)
        self.chart.draw(
            lambda paper, dark: draw_counts(paper.subplots(), check, dark),
            [
                Target(r["counted"], r["modelled"], i, tidy_name(r["name"]))
                for i, r in enumerate(records)
            ],
        )
        self.table.setRowCount(len(records))
        for line, row in enumerate(records):
            self.table.setItem(line, 0, QTableWidgetItem(tidy_name(row["name"])))
            numbers = row["counted"], row["modelled"], round(row["modelled"] - row["counted"])
            for place, number in enumerate(numbers, 1):
                item = QTableWidgetItem(format_number(number))
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(line, place, item)
