"""Asks for better minutes, or for a programme of steps: how many changes, and how much to save."""

from qgis.PyQt.QtCore import QSignalBlocker
from qgis.PyQt.QtWidgets import QSpinBox, QWidget

from ...core.model.specs import Spec
from ...core.pipeline import MOST_CHANGES
from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import button, column, field, row
from ..widgets.spec_editors import NumberBox


class ImproveBar(QWidget):
    """The saving is the setting `budget_percent`, seen from the other side."""

    def __init__(self, state: DockState) -> None:
        super().__init__()
        self._state = state
        self.retime = button(
            tr("Retime"),
            tr("Move today's trips to better minutes, with the same routes and no more buses."),
            state.messages.guarded(lambda: state.runner.retime()),
        )
        self.improve = button(
            tr("Improve in steps"),
            tr("Find the few changes to today's network that are most worth making, in order."),
            state.messages.guarded(self._improve),
        )
        self.changes = field(QSpinBox(), tr("The most steps after the first."))
        self.changes.setRange(0, MOST_CHANGES)
        self.changes.setSuffix(" " + tr("changes"))
        self.changes.setSpecialValueText(tr("times only"))
        self.changes.setValue(state.runner.changes)
        tip = tr("Cut today's cost by this much, with the least harm. It binds Run too.")
        self.saving = NumberBox(Spec("", tip, most=99))
        self.saving.setPrefix(tr("save") + " ")
        self.saving.setSuffix("%")
        self.saving.setSingleStep(5)
        line = row(self.retime, self.improve, self.changes, self.saving)
        for place in range(1, 4):
            line.layout().setStretch(place, 1)
        column(self, line)
        self.changes.valueChanged.connect(lambda count: setattr(state.runner, "changes", count))
        self.saving.valueChanged.connect(lambda cut: state.messages.attempt(self._save, cut))
        state.choices.settings_changed.connect(self._show_saving)
        state.store.restored.connect(self._restore_changes)

    def _improve(self) -> None:
        self.saving.interpretText()
        self._state.runner.improve()

    def _save(self, percent: float) -> None:
        self._state.choices.set("budget_percent", 100 - percent if percent else None)

    def _show_saving(self) -> None:
        with QSignalBlocker(self.saving):
            self.saving.setValue(max(0, 100 - (self._state.choices.settings.budget_percent or 100)))

    def _restore_changes(self) -> None:
        network = self._state.session.network
        programme = network and network.finished_run.result.programme
        if programme and programme.redesign:
            self.changes.setValue(programme.changes)
