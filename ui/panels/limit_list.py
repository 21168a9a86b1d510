"""Every limit that is set, in words, with a button to remove it."""

from dataclasses import replace
from typing import Any

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QListWidget, QListWidgetItem, QWidget

from ...core.model.place_names import tidy_name
from ..screen_text import tr
from ..state.choices import Choices
from ..state.dock_state import DockState
from ..state.planner_limits import Place
from ..tools.canvas import zoom_to_shapes
from ..tools.limit_marks import COLOURS, shapes_of
from ..widgets.basics import column, icon_button, row

NUMBERS = (
    "max_fleet",
    "max_bus_hours",
    "budget_percent",
    "max_cost",
    "max_loss_min",
    "keep_headway_min",
)
FIELDS = ("keep", "keep_headway", "direct_to", "closed")
_MOST_ROWS_IN_VIEW = 5


class LimitList(QWidget):
    """`entries` are the rows: a kind of limit and its item, or "setting" or "field" and a name."""

    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._choices, self._canvas = state.choices, canvas
        self.entries: list[tuple[str, Any]] = []
        self.list = QListWidget()
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setIconSize(QSize(10, 10))
        guarded = state.messages.guarded
        self.remove = icon_button(
            "symbologyRemove.svg", tr("Remove the selected limits."), guarded(self._remove)
        )
        column(self, row(self.list, self.remove))
        self.list.doubleClicked.connect(guarded(self._zoom))
        self.list.itemSelectionChanged.connect(self._enable)

    def fill(self) -> None:
        choices = self._choices
        self.entries = [
            *(("setting", name) for name in NUMBERS if getattr(choices.settings, name) is not None),
            *(("field", name) for name in FIELDS if getattr(choices.sources.names, name)),
            *choices.sources.limits,
        ]
        self.list.clear()
        for kind, item in self.entries:
            made = QListWidgetItem(text := _text(kind, item, choices))
            made.setToolTip(text)
            if kind in COLOURS:
                made.setData(Qt.ItemDataRole.DecorationRole, QColor(COLOURS[kind]))
            self.list.addItem(made)
        rows = range(min(len(self.entries), _MOST_ROWS_IN_VIEW))
        self.list.setFixedHeight(
            sum(map(self.list.sizeHintForRow, rows)) + 2 * self.list.frameWidth() + 2
        )
        self.setVisible(bool(self.entries))
        self._enable()

    def _enable(self) -> None:
        self.remove.setEnabled(bool(self.list.selectedIndexes()))

    def _remove(self) -> None:
        choices = self._choices
        for kind, item in [self.entries[index.row()] for index in self.list.selectedIndexes()]:
            if kind == "setting":
                choices.set(item, None)
            elif kind == "field":
                choices.choose(names=replace(choices.sources.names, **{item: None}))
            else:
                choices.choose(limits=choices.sources.limits.without(kind, item))

    def _zoom(self) -> None:
        zoom_to_shapes(self._canvas, shapes_of(*self.entries[self.list.currentRow()]))


def field_words() -> dict[str, tuple[str, str]]:
    """The label and the meaning of each of FIELDS."""
    return {
        "keep": (tr("Stops to keep"), tr("A stop field that marks those that must keep a bus.")),
        "keep_headway": (
            tr("Headways to keep"),
            tr("A stop field with the most minutes between buses by day."),
        ),
        "direct_to": (
            tr("Direct bus to"),
            tr("A stop field with the id of a stop to which each must keep a direct bus."),
        ),
        "closed": (tr("Closed roads"), tr("A road field that marks those closed to new lines.")),
    }


def _text(kind: str, item: Any, choices: Choices) -> str:
    def names(places: tuple[Place, ...]) -> str:
        return tr(" or ").join(dict.fromkeys(tidy_name(place.name) for place in places))

    if kind == "setting":
        return {
            "max_fleet": tr("At most {:g} buses at the peak"),
            "max_bus_hours": tr("At most {:g} bus-hours a day"),
            "budget_percent": tr("At most {:g}% of today's cost"),
            "max_cost": tr("A budget of {:,.0f} a day"),
            "max_loss_min": tr("No trip loses over {:g} min"),
            "keep_headway_min": tr("Kept stops have a bus every {:g} min"),
        }[item].format(getattr(choices.settings, item))
    if kind == "field":
        field = getattr(choices.sources.names, item)
        return tr("{0}: the field '{1}'").format(field_words()[item][0], field)
    if kind == "kept" and item.headway_min:
        return tr("{0} keeps a bus every {1:g} min").format(
            tidy_name(item.place.name), item.headway_min
        )
    if kind == "kept":
        return tr("{0} keeps a bus").format(tidy_name(item.place.name))
    if kind == "direct":
        return tr("Direct bus: {0} to {1}").format(*map(names, item))
    if kind == "closed":
        return tr("Closed to new lines: {0}").format(item.name or tr("a road with no name"))
    if kind == "terminals":
        return tr("Lines may end at {0}").format(tidy_name(item.name))
    if kind == "pulses":
        return tr("Buses meet at {0}").format(tidy_name(item.name))
    if kind == "released_pulses":
        return tr("Buses need not meet at {0}").format(tidy_name(item.name))
    return tr("Rejected: {0}").format(item.sentence)
