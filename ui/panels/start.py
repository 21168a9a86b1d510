"""The two quick ways in: a GTFS feed, dropped or chosen, and the samples."""

from pathlib import Path

from qgis.PyQt.QtCore import QMimeData, Qt
from qgis.PyQt.QtWidgets import QFrame, QWidget

from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import button, column, menu_button, menu_item, note
from ..widgets.files import ask_to_open


class FeedBox(QFrame):
    """It shows until today's network is chosen, or another has been designed."""

    def __init__(self, state: DockState) -> None:
        super().__init__()
        self._state = state
        self.setObjectName("feedBox")
        self.setStyleSheet("#feedBox { border: 2px dashed gray; border-radius: 6px; }")
        invitation = note(tr("Drop your GTFS feed here"))
        invitation.setStyleSheet("font-weight: bold")
        hint = note(tr("With no feed, choose roads and stops under Data, or open a sample."))
        tip = tr("Choose the zip file of today's timetable, to have it scored and mapped.")
        self.choose = button(tr("Choose a feed…"), tip, state.messages.guarded(self._choose))
        layout = column(self, invitation, self.choose, hint)
        layout.setContentsMargins(16, 14, 16, 14)
        layout.setSpacing(8)
        for label in (invitation, hint):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for signal in (state.choices.sources_changed, state.session.network_changed):
            signal.connect(self._show)

    def _show(self) -> None:
        state = self._state
        self.setVisible(state.choices.sources.today_from == "none" and not state.session.network)

    def _choose(self) -> None:
        if path := ask_to_open(self, tr("Choose a feed"), tr("GTFS feeds") + " (*.zip)"):
            self._state.open_feeds([str(path)])


class SamplesMenu(QWidget):
    def __init__(self, state: DockState) -> None:
        super().__init__()
        samples, guarded = state.samples, state.messages.guarded
        self.button = menu = menu_button(tr("Samples"), tr("Add made-up data to the project."))
        menu.setFlat(True)
        tip = tr("A made-up town with roads, zones and a timetable.")
        self.town = menu_item(menu, tr("Sample town"), tip, guarded(samples.open_town))
        tip = tr("The eight stops of Feng et al. (2018), with its demand and settings.")
        self.paper = menu_item(menu, tr("The paper's example"), tip, guarded(samples.open_paper))
        tip = tr("Made-up plants and depots, with tonnes a day and today's lorry lines.")
        self.freight = menu_item(menu, tr("Freight"), tip, guarded(samples.open_freight))
        column(self, menu)


def dropped_feeds(data: QMimeData) -> list[str]:
    """The zip files and folders among what is dragged. QGIS itself takes any other file."""
    paths = [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]
    return [str(path) for path in paths if path.suffix.lower() == ".zip" or path.is_dir()]
