"""Two networks side by side."""

from functools import partial

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...core.display.theme import theme
from ...core.model.problem import Problem
from ...core.model.score import Score
from ...core.model.settings import Settings
from ...core.model.specs import specs
from ...core.pipeline import Comparison
from ...core.results.comparison import comparison
from ..screen_text import format_change, format_number, tr
from ..state.dock_state import DockState
from ..state.run_networks import RunNetwork
from ..widgets.basics import field, is_dark_theme, note, row
from .changes import ChangeTabs


class CompareDialog(QDialog):
    def __init__(self, state: DockState, canvas: QgsMapCanvas, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = state.session
        self._offered: list[tuple[str, RunNetwork]] = []
        self.setWindowTitle(tr("Compare networks"))
        self.before = field(QComboBox(), tr("The network to compare with."))
        self.after = field(QComboBox(), tr("The network to judge."))
        for combo in (self.before, self.after):
            combo.activated.connect(state.messages.guarded(self._compare))
        self.table = QTableWidget(0, 5)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(0)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.caution = note()
        self.changes = ChangeTabs(state, canvas, self.table)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        choosers = row(QLabel(tr("From")), self.before, QLabel(tr("to")), self.after)
        choosers.layout().setStretch(1, 1)
        choosers.layout().setStretch(3, 1)
        layout = QVBoxLayout(self)
        for widget in (choosers, self.changes, self.caution, row(self.changes.buttons, buttons)):
            layout.addWidget(widget)
        metrics = self.fontMetrics()
        self.resize(metrics.averageCharWidth() * 105, (metrics.height() + 4) * 30)
        state.closed.connect(self.close)

    def open_at_changes(self, before: Score | None = None) -> None:
        """Compare the current network with `before`, else today's, else the last on offer."""
        self._offered, network = self._session.selectable_networks(), self._session.network
        if network is None:
            return
        scores = [other.score for _, other in self._offered]
        others = [i for i, score in enumerate(scores) if score is not network.score]
        today = [i for i in others if scores[i] is (before or network.finished_run.baseline)]
        names = [name for name, _ in self._offered]
        in_hand = self._session.place_among(self._offered)
        for combo, index in ((self.before, (today or others or [0])[-1]), (self.after, in_hand)):
            combo.clear()
            combo.addItems(names)
            combo.setCurrentIndex(index)
        self._compare()
        self.changes.show_routes()
        self.show()
        self.raise_()

    def _compare(self) -> None:
        networks = [self._offered[combo.currentIndex()][1] for combo in (self.before, self.after)]
        self.table.setRowCount(0)
        self.changes.fill(None)
        titles = [tr("Figure"), tr("Unit"), self.before.currentText(), self.after.currentText()]
        self.table.setHorizontalHeaderLabels([*titles, tr("Change")])
        self.caution.setText(tr("Scoring both networks…"))
        self._session.compare(networks, partial(self._fill, networks))

    def _fill(self, networks: list[RunNetwork], compared: Comparison) -> None:
        title = tr("From {0} to {1}").format(self.before.currentText(), self.after.currentText())
        self.changes.fill(compared, title)
        rows = comparison(networks[1].problem, compared.before, compared.after)
        colours = theme(is_dark_theme(self))
        self.table.setRowCount(len(rows))
        for index, item in enumerate(rows):
            difference = format_change(item.change, item.digits)
            if item.percent is not None and round(item.change, item.digits):
                difference += f" ({format_change(item.percent, 1)}%)"
            indent = "    " if item.label.startswith("of which") else ""
            numbers = [format_number(value, item.digits) for value in (item.before, item.after)]
            for place, text in enumerate(
                [indent + tr(item.label), tr(item.unit), *numbers, difference]
            ):
                cell = QTableWidgetItem(text)
                if place >= 2:
                    cell.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                if place == 4 and item.verdict:
                    cell.setForeground(QColor(colours.blue if item.verdict > 0 else colours.red))
                self.table.setItem(index, place, cell)
        self._widen_to_fit()
        text = tr("In the figures, blue is better, and orange worse.")
        if differences := assumptions_apart(networks[0].problem, networks[1].problem):
            apart = tr("These were scored on different assumptions: {names}.")
            text += " " + apart.format(names=", ".join(differences))
        self.caution.setText(text)

    def _widen_to_fit(self) -> None:
        """Long names of scenarios must not push the changes out of sight."""
        table, header = self.table, self.table.horizontalHeader()
        needed = sum(
            max(table.sizeHintForColumn(column), header.sectionSizeHint(column))
            for column in range(table.columnCount())
        )
        needed += table.verticalScrollBar().sizeHint().width()
        self.resize(self.width() + max(0, needed - table.viewport().width()), self.height())


def assumptions_apart(a: Problem, b: Problem) -> list[str]:
    """What differs between two runs that bears on a network's figures."""
    apart = [
        tr(spec.label)
        for name, spec in specs(Settings).items()
        if (spec.group in ("service", "fleet", "passengers", "streets") or name == "cost")
        and a.settings.differs_from(b.settings, name)
    ]
    trips, others = a.demand.trips, b.demand.trips
    if trips.shape != others.shape or not np.allclose(trips, others, rtol=1e-4, atol=1e-4):
        apart.append(tr("Demand"))
    if a.earlier_model != b.earlier_model:
        apart.append(tr("The model (one has the figures of release 0.2)"))
    elif a.periods and b.periods and a.by_clock != b.by_clock:
        apart.append(tr("The timing of passengers (one has only headways)"))
    return apart
