"""A route's trips as a table or a chart, with the controls that move, add and remove them."""

from concurrent.futures import Executor

from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QItemSelectionModel, Qt, QTime
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QSpinBox,
    QStackedWidget,
    QTableView,
    QTimeEdit,
    QWidget,
)

from ...core.display.timetable_charts import draw_time_distance
from ...core.model.periods import Period, period_indices
from ...core.results.route_times import DirectionTimes, ShownTrip
from ...core.timetable.trip_edits import TripKey
from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import column, field, is_dark_theme, refill, row, text_button
from ..widgets.chart import Chart
from .times_model import TimesModel

_MOST_SHIFT_MIN = 180
# The entries of the scope that are not a period's index.
_ALL_DAY, _SELECTED = -1, -2


class RoutePage(QWidget):
    """The choice of route, direction and period stays from one network to the next."""

    def __init__(self, state: DockState, painter: Executor) -> None:
        super().__init__()
        self._state, guarded = state, state.messages.guarded
        self._shown: tuple[str, int] | None = None
        self._moved: list[TripKey] = []
        self.route = field(QComboBox(), tr("The route to show."))
        self.direction = field(QComboBox(), tr("Its direction."))
        self.scope = field(QComboBox(), tr("The trips that Shift moves. The view goes to them."))
        self.minutes = QSpinBox()
        self.minutes.setToolTip(tr("Minutes later, or earlier if below zero."))
        self.minutes.setRange(-_MOST_SHIFT_MIN, _MOST_SHIFT_MIN)
        self.minutes.setValue(5)
        self.minutes.setSuffix(" " + tr("min"))
        self.time = QTimeEdit()
        self.time.setToolTip(tr("When the added trip leaves its first stop."))
        self.time.setDisplayFormat("HH:mm")
        tip = tr("Move these trips. A day or a period moves in both directions.")
        self.shift = text_button(tr("Shift"), tip, guarded(self._shift))
        tip = tr("Add a copy of the selected trip, leaving at this time.")
        self.add = text_button(tr("Add"), tip, guarded(self._add))
        self.remove = text_button(
            tr("Remove"), tr("Remove the selected trips."), guarded(self._remove)
        )
        self._edits = row(self.minutes, self.shift, self.time, self.add, self.remove)
        self._edits.layout().insertSpacing(2, self.fontMetrics().height())
        self.as_chart = QCheckBox(tr("Chart"))
        self.as_chart.setToolTip(tr("Show the same trips by time and distance."))
        choosers = row(self.route, self.direction, self.as_chart)
        bar = row(self.scope, self._edits, wide=self.scope)
        for place, share in ((0, 1), (1, 4)):
            choosers.layout().setStretch(place, share)

        self.model, self.table = TimesModel(), QTableView()
        self.table.setModel(self.model)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectColumns)
        self.table.setShowGrid(False)
        self.table.setWordWrap(False)
        metrics = self.fontMetrics()
        for header, size in (
            (self.table.horizontalHeader(), metrics.horizontalAdvance("00:00") + 16),
            (self.table.verticalHeader(), metrics.height() + 3),
        ):
            header.setMinimumSectionSize(size)
            header.setDefaultSectionSize(size)
            header.setHighlightSections(False)
            header.setStyleSheet("QHeaderView::section { padding: 0 3px; }")
        self.table.verticalHeader().setMaximumWidth(metrics.averageCharWidth() * 28)
        self.table.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.chart = Chart(painter, tr("No bus runs on this day."))
        self.chart.failed.connect(state.messages.fail)
        self._views = QStackedWidget()
        self._views.addWidget(self.table)
        self._views.addWidget(self.chart)
        column(self, choosers, self._views, bar)

        state.timetables.times_changed.connect(guarded(self._fill))
        self.as_chart.toggled.connect(self._views.setCurrentIndex)
        self.route.activated.connect(guarded(self._show_route))
        self.direction.activated.connect(guarded(self._show_direction))
        self.scope.activated.connect(guarded(self._show_scope))
        self.table.selectionModel().selectionChanged.connect(guarded(self._take_selection))
        for slot in (state.session.task_slot, state.timetables.task_slot):
            slot.changed.connect(guarded(self._enable))

    def choose_route(self, route: str) -> None:
        """It is kept until the timetable is ready."""
        if self.route.findData(route) < 0 and self._state.timetables.times is None:
            self.route.addItem(route, route)
        if self.route.findData(route) >= 0 and route != self.route.currentData():
            self.route.setCurrentIndex(self.route.findData(route))
            self._show_route()

    @property
    def _directions(self) -> list[DirectionTimes]:
        times = self._state.timetables.times
        return times.routes.get(self.route.currentData(), []) if times else []

    @property
    def _direction(self) -> DirectionTimes | None:
        return self._directions[self.direction.currentIndex()] if self._directions else None

    @property
    def _periods(self) -> tuple[Period, ...]:
        times = self._state.timetables.times
        return times.day.problem.periods if times else ()

    def _fill(self) -> None:
        times = self._state.timetables.times
        refill(self.route, [(route, route) for route in (times.routes if times else ())])
        periods = [(period.name, index) for index, period in enumerate(self._periods)]
        refill(self.scope, [(tr("All day"), _ALL_DAY), *periods, (tr("Selected trips"), _SELECTED)])
        self._show_route()

    def _show_route(self) -> None:
        times = self._state.timetables.times
        texts = [
            tr("To {0}, from {1}").format(times.name(x.terminus), times.name(x.origin))
            for x in self._directions
            if times
        ]
        refill(self.direction, [(text, index) for index, text in enumerate(texts)])
        self._show_direction()

    def _show_direction(self) -> None:
        """After an edit the table stays where it was, and trips that were moved stay selected."""
        shown, bar = (
            (self.route.currentData(), self.direction.currentIndex()),
            self.table.horizontalScrollBar(),
        )
        place, network = bar.value(), self._state.session.network
        self.model.is_dark = is_dark_theme(self)
        self.model.earlier = network.finished_run.baseline_name if network else ""
        self.model.show(self._direction, self._stop_names())
        headed = any(trip.state != "same" or not trip.is_exact for trip in self.model.trips)
        self.table.horizontalHeader().setVisible(headed)
        self._show_scope()
        flags = QItemSelectionModel.SelectionFlag.Select | QItemSelectionModel.SelectionFlag.Columns
        for number, trip in enumerate(self.model.trips):
            if trip.can_be_edited and trip.key in self._moved:
                self.table.selectionModel().select(self.model.index(0, number), flags)
        self._moved = []
        if shown == self._shown:
            bar.setValue(place)
        self._shown = shown

    def _stop_names(self) -> list[str]:
        times, direction = self._state.timetables.times, self._direction
        return [times.name(x) for x in direction.times.stations] if times and direction else []

    def _show_scope(self) -> None:
        direction, scope, names = self._direction, self.scope.currentData(), self._stop_names()
        self._enable()
        if direction is None:
            self.chart.draw(None)
            return
        period, earlier = self._periods[scope] if scope >= 0 else None, self.model.earlier

        def draw(figure: Figure, dark: bool) -> None:
            span = period and (period.start, period.end)
            draw_time_distance(figure.add_subplot(), direction, names, span, earlier, dark)

        self.chart.draw(draw)
        if scope != _SELECTED:
            departures = [trip.key.departure for trip in direction.trips]
            own = period_indices(self._periods, departures).tolist()
            self.table.updateGeometries()
            self.table.horizontalScrollBar().setValue(sum(index < scope for index in own))

    def _columns(self) -> list[int]:
        return sorted({index.column() for index in self.table.selectionModel().selectedIndexes()})

    def _selected(self) -> list[ShownTrip]:
        return [trip for x in self._columns() if (trip := self.model.trips[x]).can_be_edited]

    def _take_selection(self) -> None:
        if self._selected():
            self.scope.setCurrentIndex(self.scope.findData(_SELECTED))
            self.time.setTime(QTime(0, 0).addSecs(self._selected()[0].key.departure))
        self._enable()

    def _enable(self) -> None:
        state, count = self._state, len(self._selected())
        times = state.timetables.times
        is_designed = times is not None and times.is_designed_day
        is_own = any(trip.can_be_edited for own in self._directions for trip in own.trips)
        is_busy = state.session.task_slot.busy or state.timetables.task_slot.busy
        self._edits.setEnabled(is_designed and is_own and not is_busy)
        why = tr("This route has no trips of yours with exact times.") * (not is_own)
        self._edits.setToolTip(why if is_designed else tr("Only the designed day can be edited."))
        self.shift.setEnabled(count > 0 or self.scope.currentData() != _SELECTED)
        self.add.setEnabled(count == 1)
        self.remove.setEnabled(count > 0)

    def _shift(self) -> None:
        self.minutes.interpretText()
        route, scope, minutes = (
            self.route.currentData(),
            self.scope.currentData(),
            self.minutes.value(),
        )
        trips, period = [trip.key for trip in self._selected()], scope if scope >= 0 else None
        if scope == _SELECTED:
            self._moved = [x._replace(departure=x.departure + 60 * minutes) for x in trips]
            self._state.session.edit(lambda editor: editor.shift_trips(trips, minutes))
        else:
            self._state.session.edit(lambda editor: editor.shift(route, minutes, period))

    def _add(self) -> None:
        self.time.interpretText()
        like, departure = self._selected()[0].key, self.time.time().toString("HH:mm")
        self._state.session.edit(lambda editor: editor.add_trip(like, departure))

    def _remove(self) -> None:
        trips = [trip.key for trip in self._selected()]
        self._state.session.edit(lambda editor: editor.remove_trips(trips))
