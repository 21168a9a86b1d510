"""Offers the operator's model to a project whose work was made for one flat day."""

from dataclasses import replace

from qgis.PyQt.QtWidgets import QWidget

from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import button, column, icon_button, note, row


class PresetOffer(QWidget):
    def __init__(self, state: DockState) -> None:
        super().__init__()
        self._state = state
        text = note(
            tr(
                "This project uses one speed and one flat day. Following the timetable gives truer "
                "hours and buses. Saved scenarios keep their own figures."
            )
        )
        self.accept = button(
            tr("Follow the timetable"),
            tr("Change the preset, unset any budget, and score today's network again."),
            state.messages.guarded(self._accept),
        )
        line = row(self.accept, icon_button("mIconClose.svg", tr("Not now."), self.hide))
        line.layout().insertStretch(1)
        column(self, text, line).setContentsMargins(6, 3, 2, 3)
        state.store.opened.connect(lambda: self.setVisible(self._applies()))
        state.choices.settings_changed.connect(self._withdraw)
        self.hide()

    def _applies(self) -> bool:
        settings = self._state.choices.settings
        return settings.preset == "city" and not settings.by_periods

    def _withdraw(self) -> None:
        if not self._applies():
            self.hide()

    def _accept(self) -> None:
        state, old = self._state, self._state.choices.settings
        new = replace(old.with_preset("operator"), max_cost=None, max_passenger_hours=None)
        state.choices.set_settings(new)
        said = [tr("Runs now follow the periods of the day.")]
        if (old.max_cost, old.max_passenger_hours) != (None, None):
            said.append(
                tr("Any budget or time ceiling was in the old model's figures, so is unset.")
            )
        if state.choices.sources.today_from != "none":
            state.runner.ask("today")
        state.messages.tell(" ".join(said))
