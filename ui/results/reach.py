"""The button that maps where one can get to from a click."""

from functools import partial

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ...core.results.access_tables import reach_text
from ..screen_text import tr
from ..state.dock_state import DockState
from ..tools.pick_place import PickPlaceTool
from ..widgets.basics import button, column, field, note, row


class ReachBar(QWidget):
    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, assessor, guarded = state, state.assessor, state.messages.guarded
        self.tool = PickPlaceTool(canvas)
        self.pick = button(
            tr("Reach from…"),
            tr("Click on the map to see where one can get to from there, and what changes."),
            guarded(self._toggle),
        )
        self.pick.setCheckable(True)
        self.minutes = field(QComboBox(), tr("The time allowed, door to door."))
        self.clear = button(tr("Clear"), tr("Take the area off the map."), guarded(self.stop))
        self.text = note()
        buttons = row(self.pick, self.minutes, self.clear)
        buttons.layout().setStretch(1, 1)
        column(self, buttons, self.text)
        self.minutes.activated.connect(guarded(self._choose_minutes))
        self.tool.picked.connect(partial(state.messages.attempt, assessor.reach_from))
        self.tool.deactivated.connect(lambda: self.pick.setChecked(False))
        state.session.appraised_changed.connect(self._offer_minutes)
        state.runner.started.connect(self.tool.stop)
        assessor.changed.connect(self._show)
        assessor.reach_slot.changed.connect(self._show)

    def stop(self) -> None:
        self.tool.stop()
        self._state.assessor.forget_reach()

    def _toggle(self) -> None:
        is_wanted = self.pick.isChecked()
        self.tool.start() if is_wanted else self.tool.stop()
        self.pick.setChecked(is_wanted)

    def _offer_minutes(self) -> None:
        appraised, chosen = self._state.session.appraised, self.minutes.currentText()
        if appraised is None:
            self.tool.stop()
            return
        self.minutes.clear()
        for minutes in appraised.network.problem.settings.access_minutes:
            self.minutes.addItem(tr("within {:g} min").format(minutes), minutes)
        self.minutes.setCurrentIndex(max(self.minutes.findText(chosen), 0))
        self._choose_minutes()

    def _choose_minutes(self) -> None:
        self._state.assessor.show_reach(self.minutes.currentData())

    def _show(self) -> None:
        assessor, text = self._state.assessor, ""
        if assessor.reach_slot.busy:
            text = tr("Finding the times…")
        elif assessor.reach is not None:
            text = reach_text(assessor.reach, self.minutes.currentData())
        else:
            self.tool.unmark()
        self.text.setText(text)
        self.text.setVisible(bool(text))
        self.clear.setEnabled(bool(text))
