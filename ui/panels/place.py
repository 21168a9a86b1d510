"""The place to serve: its stops, drawn or picked on the map, and its homes and jobs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.gui import QgsMapCanvas

from ...core.errors import InputError
from ...core.model.specs import Spec
from ...core.model.stops import LonLat, Station
from ...core.model.wording import counted
from ...core.pipeline import RoadSnapper
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.planner_limits import Place
from ..tools.draw_stops import DrawStopsTool
from ..tools.pick_stops import PickStopsTool
from ..widgets.basics import Form, button, icon_button, row
from ..widgets.spec_editors import NumberBox


class PlaceForm(Form):
    def __init__(self, state: DockState, canvas: QgsMapCanvas, label_characters: int) -> None:
        super().__init__(label_characters)
        self._state, guarded, attempt = state, state.messages.guarded, state.messages.attempt
        self._offered: list[Place] = []
        self.draw = button(tr("Draw"), tr("Add a new stop with each click."), guarded(self._draw))
        self.pick = button(tr("Pick"), tr("Click stops that exist already."), guarded(self._pick))
        for made in (self.draw, self.pick):
            made.setCheckable(True)
        clear = guarded(partial(self._change, drawn=(), picked=()))
        self.clear = icon_button("mActionDeleteSelected.svg", tr("Remove these stops."), clear, "…")
        self.add(tr("Stops"), row(self.draw, self.pick, self.clear))
        self.homes, self.jobs = (
            NumberBox(Spec("", tr("They add trips to these stops."), "integer", unit, most=1e6))
            for unit in ("homes", "jobs")
        )
        for name, box in (("homes", self.homes), ("jobs", self.jobs)):
            box.setSingleStep(100)
            box.valueChanged.connect(lambda count, name=name: self._change(**{name: int(count)}))
        self._built = row(self.homes, self.jobs)
        self.add(tr("It will have"), self._built)

        self.draw_tool, self.pick_tool = DrawStopsTool(canvas), PickStopsTool(canvas)
        self.draw_tool.placed.connect(partial(attempt, self._add))
        self.draw_tool.taken_back.connect(guarded(self._take_back))
        self.draw_tool.missed.connect(
            lambda: state.messages.tell(tr("No usable road is near there."))
        )
        self.pick_tool.finished.connect(partial(attempt, self._take))
        for tool in (self.draw_tool, self.pick_tool):
            tool.deactivated.connect(self._ended)
        state.choices.sources_changed.connect(self._show)
        self._show()

    def stop(self) -> None:
        self.draw_tool.stop()
        self.pick_tool.stop()

    def _show(self) -> None:
        sources = self._state.choices.sources
        self.clear.setText(counted(len(sources.place.stops), "stop"))
        self.clear.setVisible(bool(sources.place.stops))
        self.homes.setValue(sources.place.homes)
        self.jobs.setValue(sources.place.jobs)
        # A layer of developments says how many there are.
        self.show_row(self._built, sources.developments is None)

    def _change(self, **changes: Any) -> None:
        choices = self._state.choices
        choices.choose(place=replace(choices.sources.place, **changes))

    def _is_wanted(self, pressed: Any) -> bool:
        is_wanted = pressed.isChecked()
        pressed.setChecked(False)
        self.stop()
        return bool(is_wanted)

    def _draw(self) -> None:
        def begin(snapper: RoadSnapper | None) -> None:
            self.draw_tool.begin(snapper)
            self.draw.setChecked(True)
            keys = tr("Backspace takes one back; right-click ends.")
            self._state.messages.tell(f"{tr('Click where the new stops are to be.')} {keys}")

        if self._is_wanted(self.draw):
            has_roads = self._state.choices.sources.roads is not None
            self._state.input_preview.with_snapper(begin) if has_roads else begin(None)

    def _pick(self) -> None:
        def begin(stations: Sequence[Station]) -> None:
            self._offered = [Place(x.id, x.name, x.point) for x in stations if x.point is not None]
            if not self._offered:
                raise InputError(tr("The stops have no positions."), tr("Choose a stop layer."))
            self.pick_tool.begin([stop.point for stop in self._offered])
            self.pick.setChecked(True)
            self._state.messages.tell(tr("Click the stops to serve, then right-click."))

        if self._is_wanted(self.pick):
            self._state.with_stations(begin)

    def _add(self, point: LonLat, road: str) -> None:
        drawn = self._state.choices.sources.place.drawn
        number = len(drawn) + 1
        name = tr("New stop {0}").format(number) + f" ({road})" * bool(road)
        self._change(drawn=(*drawn, Place(f"new-{number}", name, point)))

    def _take_back(self) -> None:
        self._change(drawn=self._state.choices.sources.place.drawn[:-1])

    def _take(self, picked: tuple[int, ...]) -> None:
        stops = (*self._state.choices.sources.place.picked, *(self._offered[i] for i in picked))
        self._change(picked=tuple(dict.fromkeys(stops)))

    def _ended(self) -> None:
        for made in (self.draw, self.pick):
            made.setChecked(False)
        self._state.messages.clear()
