"""The menu that changes lines, and the map tool behind the items that change a route."""

from collections.abc import Callable
from functools import partial

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAction, QWidget

from ...core.errors import InputError
from ...core.model.line import Line, Role
from ..messages import Message
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.network_session import Edit
from ..tools.pick_stops import PickStopsTool
from ..widgets.basics import column, menu_button, menu_item
from .line_table import LineTable


class EditMenu(QWidget):
    def __init__(self, state: DockState, canvas: QgsMapCanvas, table: LineTable) -> None:
        super().__init__()
        self._state, self._table = state, table
        self._edit_of: Callable[[tuple[int, ...]], Edit] | None = None
        session, guarded = state.session, state.messages.guarded
        self._hints = {
            "draw": (tr("Draw a new line"), tr("Click the stops of a new line, in running order.")),
            "extend": (tr("Extend"), tr("Click the stops to add beyond one end of the line.")),
            "reroute": (
                tr("Reroute"),
                tr("Click a stop of the line, the stops of the new way, then the line again."),
            ),
            "shorten": (tr("Shorten"), tr("Click the two stops where the line is to end.")),
        }
        self.button = menu = menu_button(tr("Edit"), tr("Draw a line, or change the selected one."))
        self.routes: dict[str, QAction] = {}
        for kind, (text, hint) in self._hints.items():
            tip = hint if kind == "draw" else tr("Select a line or one pattern. ") + hint
            self.routes[kind] = menu_item(menu, text, tip, guarded(partial(self._toggle, kind)))
            self.routes[kind].setCheckable(True)
        menu.menu().addSeparator()
        tip = tr("A redesign from this network can keep the locked lines as they are.")
        self.lock = menu_item(menu, tr("Lock or unlock"), tip, guarded(self._lock))
        tip = tr("A route that is set aside, such as a school bus, carries no general demand.")
        self.set_aside = menu_item(
            menu, tr("Set aside or bring back"), tip, guarded(self._set_aside)
        )
        tip = tr("Delete the selected lines.")
        self.delete = menu_item(menu, tr("Delete"), tip, guarded(self._delete))
        column(self, menu)
        table.addActions(menu.menu().actions())
        table.keys = [
            (QKeySequence.StandardKey.Undo, guarded(session.undo)),
            (QKeySequence.StandardKey.Redo, guarded(session.redo)),
            (QKeySequence.StandardKey.Delete, self.delete.trigger),
        ]

        self.tool = PickStopsTool(canvas)
        self.tool.changed.connect(partial(state.messages.attempt, self._sketch))
        self.tool.finished.connect(partial(state.messages.attempt, self._finish))
        self.tool.deactivated.connect(self._ended)
        session.network_changed.connect(self.stop)
        state.runner.started.connect(self.stop)
        session.network_changed.connect(self._enable)
        table.selection_changed.connect(self._enable)
        self._enable()

    def stop(self) -> None:
        self.tool.stop()

    def _enable(self) -> None:
        session, lines = self._state.session, self._own_lines()
        count = len(lines)
        self.set_aside.setVisible(bool(session.network and session.network.problem.periods))
        self.set_aside.setEnabled(len({line.route_name for line in lines}) == 1)
        for kind, made in self.routes.items():
            made.setEnabled(session.network is not None and (kind == "draw" or count == 1))
        self.delete.setEnabled(count > 0)
        self.lock.setEnabled(count > 0)

    def _own_lines(self) -> list[Line]:
        return [line for line in self._table.selected_lines() if line.role != "background"]

    def _set_aside(self) -> None:
        line = self._own_lines()[0]
        role: Role = "set_aside" if line.role == "regular" else "regular"
        self._state.session.edit(lambda editor: editor.set_role(line.route_name, role))

    def _delete(self) -> None:
        names = [line.name for line in self._own_lines()]
        if names:
            self._state.session.edit(lambda editor: editor.delete(names, patterns=True))

    def _lock(self) -> None:
        lines = self._own_lines()
        names, locked = [line.name for line in lines], not all(line.locked for line in lines)
        self._state.session.edit(lambda editor: editor.lock(names, locked, patterns=True))

    def _toggle(self, kind: str) -> None:
        is_wanted = self.routes[kind].isChecked()
        self.routes[kind].setChecked(False)
        self.stop()
        if is_wanted:
            self._state.messages.clear()
            self._state.carrier.with_router(partial(self._begin, kind))

    def _begin(self, kind: str, carried: Message) -> None:
        network, lines = self._state.session.network, self._own_lines()
        if network is None or (kind != "draw" and not lines):
            self._state.messages.tell(carried.text, carried.details)
            return
        points = [station.point for station in network.problem.stations]
        if None in points:
            raise InputError(tr("The stops have no positions."), tr("Choose a stop layer."))
        line = () if kind == "draw" else (lines[0].name,)
        self._edit_of = lambda stops: lambda editor: getattr(editor, kind)(*line, stops)
        on_line = [station for run in lines[0].runs for station in run.stations] if line else []
        self.tool.begin([point for point in points if point], on_line)
        self.routes[kind].setChecked(True)
        keys = tr("Right-click finishes; Backspace takes a click back; Esc gives up.")
        self._state.messages.tell(
            f"{carried.text} {self._hints[kind][1]} {keys}".strip(), carried.details
        )

    def _sketch(self, stops: tuple[int, ...]) -> None:
        if self._edit_of is not None and stops:
            self._state.session.sketch(self._edit_of(stops), self.tool.show_route)
        else:
            self.tool.show_route([])

    def _finish(self, stops: tuple[int, ...]) -> None:
        if self._edit_of is not None:
            self._state.session.edit(self._edit_of(stops))

    def _ended(self) -> None:
        for made in self.routes.values():
            made.setChecked(False)
        self._state.session.sketch_slot.drop()
        self._state.messages.clear()
