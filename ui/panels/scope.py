"""Which of today's routes may change: those named, those in an area, and how many at most."""

from functools import partial

from qgis.gui import QgsMapCanvas

from ...core.model.specs import Spec
from ...core.model.stops import LonLat
from ...core.model.wording import counted, listed
from ..screen_text import tr
from ..state.dock_state import DockState
from ..tools.limit_marks import LimitMarks
from ..tools.pick_place import PickPlaceTool
from ..widgets.basics import Form, Section, button, row
from ..widgets.name_chooser import NameChooser
from ..widgets.spec_editors import NumberBox

_MOST_NAMED = 4


class ScopeSection(Section):
    """Its heading says what is chosen, so that it can stay folded."""

    def __init__(self, state: DockState, canvas: QgsMapCanvas, label_characters: int) -> None:
        form = Form(label_characters)
        super().__init__("", form)
        self._state, choices, guarded = state, state.choices, state.messages.guarded
        self._corners: list[LonLat] = []
        self._outline, self.tool = LimitMarks(canvas), PickPlaceTool(canvas)
        tip = tr("Tick the routes that may change. They are listed once today is scored.")
        self.routes = NameChooser(tip, tr("any"))
        tip = tr("Routes may change only within the areas that you draw.")
        self.draw = button(tr("Draw on the map"), tip, guarded(self._draw_area))
        self.draw.setCheckable(True)
        clear = guarded(lambda: choices.choose(only_area=()))
        self.clear = button(tr("Clear"), tr("Remove the areas."), clear)
        tip = tr("The most of today's routes that change, in their way or their times.")
        self.most = NumberBox(Spec("", tip, "integer", most=10_000))
        self.most.setSpecialValueText(tr("any number"))
        form.add(tr("Only routes"), self.routes)
        form.add(tr("Only an area"), row(self.draw, self.clear))
        form.add(tr("Most routes"), self.most)

        self.routes.changed.connect(lambda names: choices.choose(only=names))
        self.most.valueChanged.connect(partial(state.messages.attempt, self._set_most))
        self.tool.picked.connect(self._add_corner)
        self.tool.deactivated.connect(guarded(self._end_area))
        for signal in (
            choices.sources_changed,
            choices.settings_changed,
            state.session.network_changed,
        ):
            signal.connect(self._show)
        self._show()

    def _show(self) -> None:
        choices, network = self._state.choices, self._state.session.network
        sources, most = choices.sources, choices.settings.max_routes
        today = network and network.finished_run.baseline
        names = [line.route_name for line in today.lines if line.role == "regular"] if today else []
        self.routes.show_names(names, sources.only)
        self.routes.setEnabled(bool(names or sources.only))
        self.clear.setVisible(bool(sources.only_area))
        self.most.setValue(most or 0)
        parts = [listed(sources.only, _MOST_NAMED)] if sources.only else []
        parts += [tr("in the area")] if sources.only_area else []
        parts += [tr("at most {0}").format(counted(most, "route"))] if most else []
        text = tr("May change: {0}").format("; ".join(parts) or tr("any route"))
        self.heading.setText(text.replace("&", "&&"))

    def _set_most(self, count: float) -> None:
        if count != (self._state.choices.settings.max_routes or 0):
            self._state.choices.set("max_routes", int(count) or None)

    def _draw_area(self) -> None:
        if self.draw.isChecked():
            self.tool.start()
            self._state.messages.tell(tr("Click the corners of the area, then right-click."))
        else:
            self.tool.stop()

    def _add_corner(self, point: LonLat) -> None:
        self._corners.append(point)
        self._outline.show([("area", self._corners)])

    def _end_area(self) -> None:
        corners, self._corners = tuple(dict.fromkeys(self._corners)), []
        self._outline.clear()
        self.tool.unmark()
        self.draw.setChecked(False)
        self._state.messages.clear()
        if len(corners) >= 3:
            choices = self._state.choices
            choices.choose(only_area=(*choices.sources.only_area, corners))
        elif corners:
            self._state.messages.tell(tr("An area needs three corners or more. Draw it again."))
