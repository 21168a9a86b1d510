"""One direction of a route for a table view: a row for each main stop, a column for each trip."""

from typing import Any

from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...core.display.theme import theme
from ...core.model.periods import clock_text
from ...core.results.route_times import DirectionTimes, ShownTrip
from ...core.timetable.trips import NONE
from ..screen_text import tr

_Role = Qt.ItemDataRole
# A stop has a row for arrivals too if a bus stands there for this long.
_STANDS_S = 120


class TimesModel(QAbstractTableModel):
    """`earlier` heads the trips that only the network which is compared with has."""

    def __init__(self) -> None:
        super().__init__()
        self.trips: list[ShownTrip] = []
        self.earlier, self.is_dark = "", False
        self._names: list[str] = []
        self._times: list[list[int]] = []

    def show(self, direction: DirectionTimes | None, names: list[str]) -> None:
        self.beginResetModel()
        self.trips, self._names, self._times = direction.trips if direction else [], [], []
        if direction:
            arrivals, departures = direction.times.arrivals.T, direction.times.departures.T
            for name, arriving, leaving in zip(names, arrivals, departures, strict=True):
                stands = (leaving - arriving).max() >= _STANDS_S
                self._times += [arriving.tolist()] * bool(stands) + [leaving.tolist()]
                self._names += [f"{name} {tr('arr')}", f"{name} {tr('dep')}"] if stands else [name]
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self._names)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.trips)

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        time, trip = self._times[index.row()][index.column()], self.trips[index.column()]
        if role == _Role.DisplayRole:
            return "·" if time == NONE else clock_text(time)
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignCenter
        if role == _Role.ToolTipRole:
            return f"{tr('Line')} {trip.key.line}"
        if role == _Role.FontRole and trip.state != "same":
            font = QFont()
            font.setBold(trip.state == "new")
            font.setItalic(trip.state == "gone")
            return font
        if role == _Role.ForegroundRole and trip.state == "gone":
            return QColor(theme(self.is_dark).faint_ink)
        return None

    def headerData(self, section: int, orientation: Any, role: int = _Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return self._names[section] if role in (_Role.DisplayRole, _Role.ToolTipRole) else None
        if role != _Role.DisplayRole:
            return None
        trip = self.trips[section]
        if trip.state == "gone":
            return self.earlier
        return tr("About") if not trip.is_exact else tr("New") if trip.state == "new" else ""
