"""The button that adds a depot with a click on the map, and scores the network with it."""

from functools import partial

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QToolButton

from ...core.model.stops import LonLat
from ..layers.drawn_depots import add_depot, new_depot_layer
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.sources import Source
from ..tools.pick_place import PickPlaceTool


class DrawDepotButton(QToolButton):
    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state = state
        self.setText(tr("Draw depot"))
        self.setToolTip(tr("Click the map where buses begin and end their day."))
        self.setCheckable(True)
        self.tool = PickPlaceTool(canvas)
        self.clicked.connect(state.messages.guarded(self._toggle))
        self.tool.picked.connect(partial(state.messages.attempt, self._add))
        self.tool.deactivated.connect(partial(self.setChecked, False))
        state.closed.connect(self.tool.stop)

    def _toggle(self) -> None:
        if self.isChecked():
            self.tool.start()
            self._state.messages.tell(tr("Click the depot on the map."))
        else:
            self.tool.stop()

    def _add(self, point: LonLat) -> None:
        project, choices = self._state.project, self._state.choices
        self.tool.stop()
        if choices.sources.depots is None:
            choices.choose(depots=Source(new_depot_layer(project).id()))
        depots = choices.sources.depots
        add_depot(project.mapLayer(depots.layer_id if depots else ""), point)
        project.setDirty(True)
        self._state.carrier.update()
