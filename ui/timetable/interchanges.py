"""An interchange's clock face, and its connections beside today's."""

from collections import Counter
from concurrent.futures import Executor

from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHeaderView,
    QSpinBox,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ...core.display.theme import theme
from ...core.display.timetable_charts import draw_clock_face
from ...core.pipeline import Interchange
from ...core.results.connections import MADE_WITHIN_MIN, Change, Connection
from ..screen_text import format_number, tr
from ..state.dock_state import DockState
from ..widgets.basics import column, field, is_dark_theme, refill, row, side_by_side
from ..widgets.chart import Chart

_MOST_LISTED = 200
_RIDERS, _MADE = 2, 4


class InterchangePage(QWidget):
    def __init__(self, state: DockState, painter: Executor) -> None:
        super().__init__()
        self._timetables, guarded = state.timetables, state.messages.guarded
        self.place = field(QComboBox(), tr("Timed interchanges, then where most others change."))
        self.hour = QSpinBox()
        self.hour.setToolTip(tr("The hour that the clock face shows."))
        self.hour.setRange(0, 29)
        self.hour.setValue(12)
        self.hour.setSuffix(":00")
        self.verdict = field(QComboBox(), tr("Which connections to list."))
        bar = row(self.place, self.hour, self.verdict)
        bar.layout().setStretch(0, 2)
        bar.layout().setStretch(2, 1)
        self.clock = Chart(painter, tr("Finding the connections…"))
        self.clock.failed.connect(state.messages.fail)
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setUniformRowHeights(True)
        headings = (
            (tr("From"), tr("The route that arrives.")),
            (tr("To"), tr("The route that leaves.")),
            (tr("Riders"), tr("Those who make this change in a day, by the model.")),
            (tr("Wait"), tr("The median minutes from an arrival to the next departure.")),
            (
                tr("Made"),
                tr("The arrivals with a bus on within {0} minutes.").format(MADE_WITHIN_MIN),
            ),
        )
        self.list.setHeaderLabels([text for text, _ in headings])
        header = self.list.header()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(30)
        for place, (_, tip) in enumerate(headings):
            self.list.headerItem().setToolTip(place, tip)
            modes = QHeaderView.ResizeMode
            header.setSectionResizeMode(
                place, modes.ResizeToContents if place >= _RIDERS else modes.Stretch
            )
        column(self, bar, side_by_side(self.clock, self.list)).setStretch(1, 1)

        self._timetables.interchanges_changed.connect(guarded(self._fill))
        self.place.activated.connect(guarded(self._show_place))
        self.hour.valueChanged.connect(guarded(self._show_clock))
        self.verdict.activated.connect(guarded(self._show_list))

    @property
    def _place(self) -> Interchange | None:
        places = self._timetables.interchanges
        return places[self.place.currentIndex()] if places else None

    def _fill(self) -> None:
        places = self._timetables.interchanges
        self.setEnabled(bool(places))
        if places is not None:
            timed = tr("{0} (timed)")
            refill(
                self.place,
                [(timed.format(x.name) if x.is_timed else x.name, x.name) for x in places],
            )
        self.clock.empty_text = tr(
            "Finding the connections…" if places is None else "There are no timetabled connections."
        )
        self._show_place()

    def _show_place(self) -> None:
        if place := self._place:
            verdicts: list[str] = [connection.verdict for connection in place.connections]
            changed = [
                (text.format(verdicts.count(verdict)), verdict)
                for text, verdict in ((tr("Won: {0}"), "won"), (tr("Lost: {0}"), "lost"))
            ]
            every = tr("All: {0}").format(len(verdicts)), ""
            refill(self.verdict, [every, *(changed if place.before else ())])
        self._show_clock()
        self._show_list()

    def _show_clock(self) -> None:
        place, hour = self._place, self.hour.value()
        self.clock.draw(
            place
            and (lambda figure, dark: draw_clock_face(figure, place.now, place.before, hour, dark))
        )

    def _show_list(self) -> None:
        place, times, wanted = self._place, self._timetables.times, self.verdict.currentData()
        self.list.clear()
        if place is None or times is None:
            return
        self.list.setColumnHidden(_RIDERS, not times.is_designed_day)
        colours = theme(is_dark_theme(self))
        looks = {"won": (tr("won"), colours.green), "lost": (tr("lost"), colours.red)}
        # A route's direction is named only where it has more than one here.
        services = zip(*((x.arriving, x.leaving) for x in place.connections), strict=True)
        ways = [Counter(service.route for service in set(own)) for own in services]
        listed = [x for x in place.connections if wanted in ("", x.verdict)]
        for connection in listed[:_MOST_LISTED]:
            item = QTreeWidgetItem(self.list, ["", "", *_figures(connection)])
            if not self._timetables.has_riders:
                item.setText(_RIDERS, tr("counting…"))
            for end, text in enumerate((tr("{0} from {1}"), tr("{0} to {1}"))):
                route, station = (connection.arriving, connection.leaving)[end]
                item.setToolTip(end, text.format(route, times.name(station)))
                item.setText(end, item.toolTip(end) if ways[end][route] > 1 else route)
            if connection.verdict:
                word, colour = looks[connection.verdict]
                item.setText(_MADE, f"{item.text(_MADE)} {word}")
                for number in range(_MADE + 1):
                    item.setForeground(number, QColor(colour))


def _figures(connection: Connection) -> list[str]:
    """Each is today's and this network's, or one if they are the same."""
    texts = [
        (format_number(x.riders), _wait(x), format_number(100 * x.made / (x.arrivals or 1)))
        for x in (connection.before, connection.now)
        if x
    ]
    riders, wait, made = ("→".join(dict.fromkeys(both)) for both in zip(*texts, strict=True))
    return [riders, wait, f"{made}%"]


def _wait(change: Change) -> str:
    return tr("none") if change.wait_min is None else format_number(change.wait_min)
