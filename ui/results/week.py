"""The switch between the kinds of day and the year, and the routes of a day not designed for."""

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHeaderView, QTreeWidget, QTreeWidgetItem

from ...core.model.score import ServiceDay
from ...core.results.week import routes_on_day, same_day
from ..screen_text import format_number, tr
from ..state.network_session import NetworkSession
from ..widgets.basics import refill


class DaySwitch(QComboBox):
    """Its first entry is the day designed for. It keeps its choice from network to network."""

    changed = pyqtSignal()

    def __init__(self, session: NetworkSession) -> None:
        super().__init__()
        self._session = session
        self.setToolTip(tr("The kind of day that the routes, figures and times are shown for."))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.activated.connect(self.changed)
        session.appraised_changed.connect(self._show)
        self.hide()

    @property
    def other_day(self) -> ServiceDay | None:
        """The chosen day, unless that is the one designed for, or the year is chosen."""
        days = self._days()
        return days[self.currentIndex()] if 0 < self.currentIndex() < len(days) else None

    @property
    def is_year(self) -> bool:
        return 0 < self.currentIndex() == len(self._days())

    def _days(self) -> tuple[ServiceDay, ...]:
        return self._session.appraised.appraisal.days if self._session.appraised else ()

    def _show(self) -> None:
        if self._session.appraised is None:
            return
        days = self._days()
        names = [*(day.name for day in days), "Year"] if days else []
        refill(self, [(tr(name), name) for name in names])
        tip = tr("{count} days a year run this timetable.")
        for place, day in enumerate(days):
            text = tip.format(count=format_number(day.days_a_year))
            self.setItemData(place, text, Qt.ItemDataRole.ToolTipRole)
        self.setVisible(bool(days))
        self.changed.emit()


class DayTable(QTreeWidget):
    def __init__(self, session: NetworkSession, switch: DaySwitch) -> None:
        super().__init__()
        self._session, self._switch = session, switch
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setMinimumHeight(self.fontMetrics().height() * 6)
        self.setToolTip(
            tr("A route that keeps its way keeps this day's trips. The others follow the weekday.")
        )
        columns = (
            (tr("Route"), ""),
            (tr("First"), tr("The first departure.")),
            (tr("Last"), tr("The last departure.")),
            (tr("At noon"), tr("Minutes between buses.")),
            (tr("Hours"), tr("Hours in motion.")),
            (tr("Before"), tr("Hours in motion in the network that this is compared with.")),
        )
        self.setHeaderLabels([title for title, _ in columns])
        for place, (_, tip) in enumerate(columns):
            self.headerItem().setToolTip(place, tip)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        switch.changed.connect(self._show)

    def _show(self) -> None:
        self.clear()
        appraised, day = self._session.appraised, self._switch.other_day
        if appraised is None or day is None:
            return
        before = same_day(appraised.before, day)
        self.setColumnHidden(self.columnCount() - 1, before is None)
        for *texts, hours, hours_before in routes_on_day(day, before):
            item = QTreeWidgetItem(
                [*texts, *(format_number(x or 0, 1) for x in (hours, hours_before))]
            )
            for place in range(1, self.columnCount()):
                item.setTextAlignment(
                    place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                )
            self.addTopLevelItem(item)
