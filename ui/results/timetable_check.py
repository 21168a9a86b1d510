"""Today's network as the model has it, beside the timetable, in total and by route."""

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...core.display.theme import theme
from ...core.results.timetable_check import TimetableCheck
from ..screen_text import format_number, tr
from ..widgets.basics import column, is_dark_theme, note

_ROUTE = Qt.ItemDataRole.UserRole
_DIGITS = {"trips": 0, "km": 0, "hours": 1, "peak": 0}


class CheckPage(QWidget):
    """`route_chosen` carries the name of the route that was clicked."""

    route_chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._check: TimetableCheck | None = None
        self.verdict, self.remarks = note(), note()
        self.verdict.setStyleSheet("font-weight: bold;")
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        measures = tr("Trips"), tr("Km"), tr("Hours"), tr("Buses")
        pairs = [f"{name}\n{side}" for name in measures for side in (tr("model"), tr("timetable"))]
        self.table.setHeaderLabels([tr("Route"), tr("Off by"), *pairs, tr("Why")])
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self.table.itemClicked.connect(self._choose)
        self.table.itemActivated.connect(self._choose)
        column(self, self.verdict, self.table, self.remarks).setStretch(1, 1)

    def show_check(self, check: TimetableCheck) -> None:
        if check is self._check:
            return
        self._check = check
        self.verdict.setText(check.verdict)
        meaning = tr(
            "Hours and buses count those in motion, the buses at the peak. Click a route to see it."
        )
        self.remarks.setText(" ".join([check.blocks_text, meaning, *check.notes]))
        self.table.clear()
        misfits, red = check.misfits, QColor(theme(is_dark_theme(self)).red)
        for fit in (check.total, *check.routes):
            numbers = [
                "\N{EN DASH}" if value is None else format_number(value, digits)
                for measure, digits in _DIGITS.items()
                for value in (getattr(fit.modelled, measure), getattr(fit.timetabled, measure))
            ]
            texts = [fit.route, f"{format_number(100 * fit.misfit, 1)}%", *numbers, fit.reason]
            item = QTreeWidgetItem(self.table, texts)
            font = self.table.font()
            font.setBold(fit is check.total)
            for place in range(len(texts) - 1):
                item.setFont(place, font)
                if place:
                    item.setTextAlignment(
                        place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
            item.setToolTip(len(texts) - 1, fit.reason)
            if fit is not check.total:
                item.setData(0, _ROUTE, fit.route)
            if fit in misfits:
                item.setForeground(1, red)

    def _choose(self, item: QTreeWidgetItem) -> None:
        if route := item.data(0, _ROUTE):
            self.route_chosen.emit(route)
