"""Shows that an edit or a chosen network is being scored, which takes seconds in a city."""

from qgis.PyQt.QtWidgets import QLabel, QProgressBar, QWidget

from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import column, icon_button, row


class WorkingBar(QWidget):
    def __init__(self, state: DockState) -> None:
        super().__init__()
        self._session = state.session
        bar = QProgressBar()
        bar.setRange(0, 0)
        bar.setFixedHeight(self.fontMetrics().height() // 2)
        self.cancel = icon_button(
            "mTaskCancel.svg",
            tr("Give up this edit, and any that wait for it."),
            state.messages.guarded(state.session.cancel_edits),
        )
        self._parts = row(QLabel(tr("Scoring…")), bar, self.cancel)
        column(self, self._parts)
        for slot in (state.session.task_slot, state.session.step_slot):
            slot.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        self._parts.setVisible(self._session.task_slot.busy or self._session.step_slot.busy)
        self.cancel.setVisible(self._session.is_editing)
