"""Says that the current network's figures are out of date, and offers the remedy."""

from qgis.PyQt.QtWidgets import QWidget

from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import button, column, note, row


class StaleNotice(QWidget):
    def __init__(self, state: DockState) -> None:
        super().__init__()
        self._state = state
        self.carry = button(
            tr("Carry over"),
            tr("Fit this network to the stops and streets as they are now. Undo takes it back."),
            state.messages.guarded(state.carrier.update),
        )
        self.score_anew = button(
            tr("Score anew"),
            tr("Time passengers by the clock, and count buses by blocks. Undo takes it back."),
            state.messages.guarded(state.carrier.score_anew),
        )
        edited = note(tr("Stops, streets or depots were edited after these figures were made."))
        earlier = note(tr("These are the figures of release 0.2, by mean headways."))
        self._edited, self._earlier = row(edited, self.carry), row(earlier, self.score_anew)
        for own in (self._edited, self._earlier):
            own.layout().setStretch(0, 1)
        column(self, self._edited, self._earlier)
        state.data_watch.changed.connect(self._show)
        state.session.network_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        network = self._state.session.network
        self._edited.setVisible(self._state.carrier.may_be_stale)
        self._earlier.setVisible(network is not None and network.problem.earlier_model)
