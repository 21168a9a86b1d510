"""A network's routes, each above its patterns, as the cells of the line table."""

import html
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qgis.PyQt.QtCore import QAbstractItemModel, QLocale, QModelIndex, Qt
from qgis.PyQt.QtGui import QColor, QFont

from ...core.model.periods import clock_text
from ...core.pipeline import Edit, RouteRow
from ...core.results.comparison import overloaded_lines
from ...core.timetable.headway_wording import HEADWAY_KEY
from ..screen_text import format_number, tr
from ..state.network_session import NetworkSession
from ..state.run_networks import AppraisedNetwork

# A column for each period follows these.
NAME, LOCK, HEADWAY, VEHICLE, BUSES, LENGTH, COST, FIRST, LAST, PERIODS = range(10)
_Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()


@dataclass(eq=False)
class Node:
    """A row of the table. `place` is its position below `parent`, or among the routes."""

    row: RouteRow
    place: int
    parent: "Node | None"
    cells: dict[tuple[int, Any], Any]
    children: list["Node"] = field(default_factory=list)


class LineModel(QAbstractItemModel):
    """Shows a network, and passes changes to the session, which answers with a new network."""

    def __init__(self, session: NetworkSession) -> None:
        super().__init__()
        self.appraised: AppraisedNetwork | None = None
        self.routes: list[Node] = []
        self._session = session
        self._headings: list[tuple[str, str]] = []

    def show(self, appraised: AppraisedNetwork | None) -> None:
        self.beginResetModel()
        # Qt's indices point at the old nodes until the reset ends, so they must outlive it.
        old, self.routes = self.routes, _nodes(appraised) if appraised else []
        self.appraised, self._headings = appraised, _worded_headings(appraised) if appraised else []
        self.endResetModel()
        old.clear()

    def index_of(self, node: Node) -> QModelIndex:
        return self.createIndex(node.place, NAME, node)

    def index(self, row: int, column: int, parent: QModelIndex = _NO_PARENT) -> QModelIndex:
        if not self.hasIndex(row, column, parent):
            return QModelIndex()
        return self.createIndex(row, column, self._below(parent)[row])

    def parent(self, index: QModelIndex) -> QModelIndex:
        above = index.internalPointer().parent if index.isValid() else None
        return QModelIndex() if above is None else self.index_of(above)

    def rowCount(self, parent: QModelIndex = _NO_PARENT) -> int:
        return 0 if parent.column() > NAME else len(self._below(parent))

    def columnCount(self, parent: QModelIndex = _NO_PARENT) -> int:
        return max(len(self._headings), PERIODS)

    def headerData(self, section: int, orientation: Any, role: Any = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole:
            return int(Qt.AlignmentFlag.AlignCenter)
        if role not in (_Role.DisplayRole, _Role.ToolTipRole) or section >= len(self._headings):
            return None
        return self._headings[section][role == _Role.ToolTipRole]

    def data(self, index: QModelIndex, role: Any = _Role.DisplayRole) -> Any:
        column = index.column()
        if role == _Role.TextAlignmentRole and column > LOCK:
            side = (
                Qt.AlignmentFlag.AlignHCenter if column == VEHICLE else Qt.AlignmentFlag.AlignRight
            )
            return int(side | Qt.AlignmentFlag.AlignVCenter)
        cells, is_of_row = (
            index.internalPointer().cells,
            role in (_Role.ToolTipRole, _Role.FontRole),
        )
        return cells.get((column, role), cells.get((NAME, role)) if is_of_row else None)

    def flags(self, index: QModelIndex) -> Any:
        if not index.isValid():
            return Qt.ItemFlag.NoItemFlags
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        if index.data(_Role.CheckStateRole) is not None:
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        is_editable = index.data(_Role.EditRole) is not None
        return flags | Qt.ItemFlag.ItemIsEditable if is_editable else flags

    def setData(self, index: QModelIndex, value: Any, role: Any = _Role.EditRole) -> bool:
        is_text = index.column() in (NAME, VEHICLE, FIRST, LAST)
        if is_text and value == self.data(index, _Role.EditRole):
            return False
        self._session.edit(_edit(index.internalPointer(), index.column(), value))
        return True

    def _below(self, parent: QModelIndex) -> list[Node]:
        return parent.internalPointer().children if parent.isValid() else self.routes


def _edit(node: Node, column: int, value: Any) -> Edit:
    row = node.row
    names, (first, last) = [line.name for line in row.lines], row.span
    locked = not all(line.locked for line in row.lines)
    edits: dict[int, Callable[..., Any]] = {
        NAME: lambda editor: editor.rename(row.name, value, patterns=node.parent is not None),
        LOCK: lambda editor: editor.lock(names, locked, patterns=True),
        HEADWAY: lambda editor: editor.set_headway(names[0], value),
        VEHICLE: lambda editor: editor.set_vehicle(names[0], value or None),
        FIRST: lambda editor: editor.set_span(names[0], value, last),
        LAST: lambda editor: editor.set_span(names[0], first, value),
    }
    return edits.get(
        column, lambda editor: editor.set_period_headway(names[0], column - PERIODS, value or None)
    )


def _worded_headings(appraised: AppraisedNetwork) -> list[tuple[str, str]]:
    say = appraised.network.problem.vocabulary
    return [(say(text), say(tip)) for text, tip in _headings(appraised)]


def _headings(appraised: AppraisedNetwork) -> list[tuple[str, str]]:
    """Each column's title and tooltip."""
    problem, change = appraised.network.problem, " " + tr("Double-click to change it.")
    mean = (
        tr("The headway for most of the day. One that you type holds whenever the line runs.")
        if problem.periods
        else tr("The headway, and in brackets a shorter one that the load calls for.")
    )
    fleet = tr("Its share of the peak fleet.") if problem.periods else tr("Buses in service.")
    headings = [
        (tr("Route"), tr("Double-click to rename it. The arrow shows a route's patterns.")),
        (tr("Lock"), tr("A redesign from this network keeps a locked route or pattern as it is.")),
        (tr("Every\nmin"), mean + change),
        (tr("Vehicle"), tr("Double-click to fix a line's type of vehicle.")),
        (tr("Fleet\nbuses"), f"{fleet} {tr('Spares are left out.')}"),
        (tr("Length\nkm"), tr("One way. A route's is that of its main pattern.")),
        (
            tr("Cost") + "\n" + tr(problem.cost_unit),
            tr("Vehicles, drivers, energy and spares."),
        ),
        (tr("First\nbus"), tr("The first departure.") + change),
        (tr("Last\nbus"), tr("The last departure. 25:00 is one in the morning.") + change),
    ]
    for period in problem.periods:
        # The day's two ends follow the first and last buses. Whole hours keep the columns narrow.
        first = period.start - period.start % 3600 * (period is problem.periods[0])
        last = period.end + -period.end % 3600 * (period is problem.periods[-1])
        start, end = (clock_text(x).removesuffix(":00") for x in (first, last))
        tip = f"{period.label}. {tr(HEADWAY_KEY)}"
        headings.append((f"{start}\N{EN DASH}\n{end}", tip + change))
    return headings


def _nodes(appraised: AppraisedNetwork) -> list[Node]:
    overloaded, routes = set(overloaded_lines(appraised.network.score)), []
    for place, row in enumerate(appraised.routes):
        route = Node(row, place, None, _cells(appraised, row, overloaded))
        route.cells[NAME, _Role.DecorationRole] = QColor(row.colour)
        for number, pattern in enumerate(row.patterns):
            cells = _cells(appraised, pattern, overloaded)
            cells[NAME, _Role.DisplayRole] = pattern.name.removeprefix(f"{row.name} ")
            route.children.append(Node(pattern, number, route, cells))
        routes.append(route)
    return routes


def _cells(
    appraised: AppraisedNetwork, row: RouteRow, overloaded: set[str]
) -> dict[tuple[int, Any], Any]:
    """What a row shows, by column and role. Only a cell with an edit role can be changed."""
    line, services = row.lines[0], [appraised.network.score.services[i] for i in row.indices]
    is_own = line.role != "background"
    texts = {NAME: row.name, LENGTH: format_number(line.round_trip_km / len(line.runs), 1)}
    texts |= {FIRST: row.span[0] or "", LAST: row.span[1] or ""}
    values: dict[int, Any] = {FIRST: row.span[0], LAST: row.span[1]}
    tips, say = {NAME: _tip(appraised, row)}, appraised.network.problem.vocabulary
    for column, headway in enumerate(row.headways, PERIODS):
        texts[column] = headway.text.replace(".", QLocale().decimalPoint())
        tips[column] = f"{row.name}: {say(headway.words)}."
        values[column] = round(float(headway.minutes or 0), 1)
    if not row.patterns:
        texts[HEADWAY], operated = _short(row.usual_headway), services[0].operated_headway_min
        if operated < 0.95 * line.headway_min and not line.scheduled:
            texts[HEADWAY] += f" ({_short(operated)})"
        values |= {HEADWAY: round(float(row.usual_headway), 2), VEHICLE: line.vehicle or ""}
    if is_own:
        types = {name for service in services for name, n in service.vehicles.items() if n}
        is_full = any(pattern.name in overloaded for pattern in row.lines)
        count = sum(sum(service.vehicles.values()) for service in services)
        buses = format_number(count, 0 if count % 1 == 0 else 1 if count % 0.5 == 0 else 2)
        texts[VEHICLE] = tr("mixed") if len(types) > 1 else _cut(next(iter(types), ""))
        texts[BUSES] = ("\N{WARNING SIGN} " if is_full else "") + buses
        texts[COST] = format_number(sum(service.cost for service in services))
    cells: dict[tuple[int, Any], Any] = {(c, _Role.DisplayRole): x for c, x in texts.items()}
    cells |= {(c, _Role.ToolTipRole): f"<p>{html.escape(tip)}</p>" for c, tip in tips.items()}
    if line.role != "regular":
        cells[NAME, _Role.FontRole] = font = QFont()
        font.setItalic(True)
        role = tr("set aside") if is_own else tr("background")
        cells[NAME, _Role.DisplayRole] = f"{row.name} ({role})"
    if is_own:
        editable = {NAME: row.name, **({} if row.patterns else values)}
        cells |= {(column, _Role.EditRole): value for column, value in editable.items()}
        locks, states = {pattern.locked for pattern in row.lines}, Qt.CheckState
        whole = states.Checked if line.locked else states.Unchecked
        cells[LOCK, _Role.CheckStateRole] = states.PartiallyChecked if len(locks) > 1 else whole
    return cells


def _tip(appraised: AppraisedNetwork, row: RouteRow) -> str:
    line, network = row.lines[0], appraised.network
    start, end = (network.problem.stations[line.outward.stations[i]].name for i in (0, -1))
    passengers = sum(appraised.appraisal.line_passengers[index] for index in row.indices)
    fullest = max(network.score.services[index].load_factor for index in row.indices)
    use = {
        "regular": tr("{passengers} passengers a day, {full}% full at the peak."),
        "set_aside": tr("Set aside: paid for, but not offered to general demand."),
        "background": tr("Background: {passengers} passengers a day; not paid for or changed."),
    }[line.role].format(passengers=format_number(passengers), full=format_number(100 * fullest))
    parts = [f"{row.name}:", tr("{start} to {end}.").format(start=start, end=end), use]
    if row.patterns:
        joint = tr("Its {count} patterns run this often together. Open it to change one.")
        parts.append(joint.format(count=len(row.patterns)))
    return network.problem.tidy(" ".join(parts))


def _cut(name: str) -> str:
    return name if len(name) <= 11 else name[:10] + "…"


def _short(minutes: float) -> str:
    return format_number(minutes, 0 if minutes >= 20 or round(minutes, 1) % 1 == 0 else 1)
