"""The buttons that set limits by clicks on the map."""

from collections.abc import Sequence
from functools import partial

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...core.errors import InputError
from ...core.model.specs import Spec
from ...core.model.stops import LonLat, Station
from ..layers.nearest_road import nearest_road
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.planner_limits import Closed, Direct, Place
from ..tools.canvas import from_degrees, to_degrees
from ..tools.pick_place import PickPlaceTool
from ..tools.pick_stops import PickStopsTool
from ..widgets.basics import button, column, row
from ..widgets.spec_editors import NumberBox

# Routes that are drawn side by side hide the road, so a click may be well off it.
_REACH_PX = 30


class LimitTools(QWidget):
    """`buttons` are by the kind of limit that each sets."""

    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._canvas, self._kind = state, canvas, ""
        self._places: list[Place] = []
        self._first_end: tuple[Place, ...] = ()
        self._todays_pulses: set[str] = set()
        self._words = {
            "kept": (tr("Keep stops"), tr("Click the stops that must keep a bus.")),
            "direct": (
                tr("Keep a direct bus"),
                tr("Click the stops of one place, such as an estate. Any of them will do."),
            ),
            "closed": (tr("Close a street"), tr("Click each stretch that no new line may use.")),
            "terminals": (tr("Allow a terminal"), tr("Click more stops where lines may end.")),
            "pulses": (
                tr("Timed interchange"),
                tr("Click a stop to have buses meet there, or a yellow one, where they meet ")
                + tr("today, to release it. Those show once today is scored."),
            ),
        }
        self.buttons: dict[str, QPushButton] = {}
        for kind, (text, hint) in self._words.items():
            toggle = state.messages.guarded(partial(self._toggle, kind))
            self.buttons[kind] = button(text, hint, toggle)
            self.buttons[kind].setCheckable(True)
        tip = tr("The longest wait between buses by day, at the stops that you keep next.")
        self.headway = NumberBox(Spec("", tip, "integer", "min", most=1440))
        self.headway.setPrefix(tr("with a bus every") + " ")
        self.headway.setSpecialValueText(tr("with any bus"))
        self.headway.setSingleStep(5)
        kept, *others = self.buttons.values()
        first = row(kept, self.headway)
        first.layout().setStretch(0, 1)
        first.layout().setStretch(1, 2)
        column(self, first, row(*others[:2]), row(*others[2:]))

        self.stop_tool, self.road_tool = PickStopsTool(canvas), PickPlaceTool(canvas)
        self.stop_tool.finished.connect(partial(state.messages.attempt, self._take_stops))
        self.road_tool.picked.connect(partial(state.messages.attempt, self._close_road))
        for tool in (self.stop_tool, self.road_tool):
            tool.deactivated.connect(self._ended)
        state.runner.started.connect(self.stop)
        state.closed.connect(self.stop)

    def stop(self) -> None:
        self.stop_tool.stop()
        self.road_tool.stop()

    def _toggle(self, kind: str) -> None:
        is_wanted = self.buttons[kind].isChecked()
        self.buttons[kind].setChecked(False)
        self.stop()
        if not is_wanted:
            return
        self._kind, self._first_end = kind, ()
        if kind != "closed":
            self._state.with_stations(self._offer)
        elif self._state.choices.sources.roads is None:
            raise InputError(tr("No roads are chosen."), tr("Choose the road layer first."))
        else:
            self.road_tool.start()
            self._began(f"{self._words[kind][1]} {tr('Right-click ends.')}")

    def _offer(self, stations: Sequence[Station]) -> None:
        self._places = [Place(x.id, x.name, x.point) for x in stations if x.point is not None]
        if not self._places:
            raise InputError(tr("The stops have no positions."), tr("Choose a stop layer."))
        network, self._todays_pulses = self._state.session.network, set()
        if network is not None and self._kind == "pulses":
            bays = (bay for own in network.problem.operation.interchanges for bay in own)
            self._todays_pulses = {network.problem.stations[bay].id for bay in bays}
        if self._kind != "closed":
            self._pick_stops(self._words[self._kind][1])

    def _pick_stops(self, hint: str) -> None:
        ids = self._todays_pulses | {place.id for place in self._first_end}
        marked = [i for i, place in enumerate(self._places) if place.id in ids]
        self.stop_tool.begin([place.point for place in self._places], marked)
        keys = tr("Right-click finishes; Backspace takes a click back; Esc gives up.")
        self._began(f"{hint} {keys}")

    def _began(self, hint: str) -> None:
        self.buttons[self._kind].setChecked(True)
        self._state.messages.tell(hint)

    def _ended(self) -> None:
        self.road_tool.unmark()
        for made in self.buttons.values():
            made.setChecked(False)
        self._state.messages.clear()

    def _take_stops(self, picked: tuple[int, ...]) -> None:
        places = tuple(self._places[index] for index in dict.fromkeys(picked))
        choices = self._state.choices
        limits = choices.sources.limits
        if self._kind == "kept":
            self.headway.interpretText()
            choices.choose(limits=limits.keeping(places, self.headway.value() or None))
        elif self._kind == "terminals":
            choices.choose(limits=limits.adding("terminals", *places))
        elif self._kind == "pulses":
            for place in places:
                is_todays = place.id in self._todays_pulses
                limits = limits.adding("released_pulses" if is_todays else "pulses", place)
            choices.choose(limits=limits)
        elif not self._first_end:
            self._first_end = places
            self._pick_stops(tr("Now click the stops of the other place, such as a hospital."))
        elif {*places} & {*self._first_end}:
            self._pick_stops(tr("A stop cannot be at both ends. Click the other place again."))
        else:
            choices.choose(limits=limits.adding("direct", Direct(self._first_end, places)))

    def _close_road(self, point: LonLat) -> None:
        choices, project, canvas = self._state.choices, self._state.project, self._canvas
        layer = choices.sources.roads and project.mapLayer(choices.sources.roads.layer_id)
        x, y = from_degrees(canvas, point)
        beside = to_degrees(canvas, QgsPointXY(x + _REACH_PX * canvas.mapUnitsPerPixel(), y))
        road = (
            None if layer is None or beside is None else nearest_road(layer, project, point, beside)
        )
        if road is None:
            self._state.messages.tell(tr("No road is there. Click nearer to one."))
        else:
            choices.choose(limits=choices.sources.limits.closing(Closed(*road)))
            self._began(tr("Closed to new lines. Click more stretches; right-click ends."))
