"""Chooses among the run's networks, the saved scenarios and the earlier runs, and saves one."""

from qgis.PyQt.QtWidgets import QComboBox, QInputDialog, QWidget

from ..identity import TITLE
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.run_networks import RunNetwork
from ..widgets.basics import column, field, icon_button, row
from ..widgets.files import confirm


class ScenarioBar(QWidget):
    def __init__(self, state: DockState) -> None:
        super().__init__()
        self._state, self._session = state, state.session
        self._offered: list[tuple[str, RunNetwork]] = []
        guarded = state.messages.guarded
        self.networks = field(
            QComboBox(),
            tr("The network on the map: one of this run, a saved scenario or an earlier run."),
        )
        self.networks.activated.connect(guarded(self._open))
        self.save = icon_button(
            "mActionFileSave.svg",
            tr("Keep this network in the project as a named scenario."),
            guarded(self._save),
        )
        self.delete = icon_button(
            "symbologyRemove.svg", tr("Delete this scenario."), guarded(self._delete)
        )
        column(self, row(self.networks, self.save, self.delete, wide=self.networks))
        self._session.network_changed.connect(self._show)
        self._session.scenarios_changed.connect(self._show)
        self._session.history_changed.connect(self._show)

    def _show(self) -> None:
        self._offered = self._session.selectable_networks()
        names = [name for name, _ in self._offered]
        self.networks.clear()
        self.networks.addItems(names)
        self.networks.setCurrentIndex(self._session.place_among(self._offered))
        self.delete.setVisible(self._session.scenario_name is not None)

    def _open(self) -> None:
        self._session.open(self._offered[self.networks.currentIndex()][1])

    def _save(self) -> None:
        suggested = tr("Scenario {number}").format(number=len(self._session.scenarios) + 1)
        name, accepted = QInputDialog.getText(self, TITLE, tr("Scenario name"), text=suggested)
        name = name.strip()
        question = tr("Replace the scenario '{name}'?").format(name=name)
        if accepted and name and (name not in self._session.scenarios or confirm(self, question)):
            self._session.save_scenario(name)

    def _delete(self) -> None:
        name = self._session.scenario_name
        if name and confirm(self, tr("Delete the scenario '{name}'?").format(name=name)):
            self._session.delete_scenario(name)
