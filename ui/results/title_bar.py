"""Above the results: which network they are of, undo and redo, the day and the view of the map."""

from collections.abc import Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QSizePolicy, QWidget

from ...core.results.comparison import figures
from ..screen_text import format_change, tr
from ..state.dock_state import DockState
from ..widgets.basics import column, icon_button, row
from .week import DaySwitch
from .working import WorkingBar

_VIEWS = {
    "lines": "Map: lines",
    "loads": "Map: loads",
    "gains": "Map: gains",
    "access": "Map: access",
    "changes": "Map: changes",
    "comparison": "Map: comparison",
}


class TitleBar(QWidget):
    def __init__(self, state: DockState, close: Callable[[], None]) -> None:
        super().__init__()
        self._state, session, guarded = state, state.session, state.messages.guarded
        self.title = QLabel()
        self.title.setTextFormat(Qt.TextFormat.PlainText)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.working, self.days = WorkingBar(state), DaySwitch(session)
        self.undo = icon_button("mActionUndo.svg", tr("Undo"), guarded(session.undo))
        self.redo = icon_button("mActionRedo.svg", tr("Redo"), guarded(session.redo))
        self.view = QComboBox()
        self.view.setToolTip(
            tr("What the map shows: lines, loads, who gains, what changed, or access to jobs.")
        )
        self.view.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        hide = icon_button("mIconClose.svg", tr("Give the map this room."), guarded(close))
        parts = (self.title, self.working, self.undo, self.redo, self.days, self.view, hide)
        column(self, row(*parts, wide=self.title)).setContentsMargins(6, 1, 2, 0)

        self.view.activated.connect(guarded(lambda: state.map.show_view(self.view.currentData())))
        self.days.changed.connect(guarded(lambda: state.timetables.choose_day(self.days.other_day)))
        for signal in (session.appraised_changed, session.scenarios_changed):
            signal.connect(guarded(self._show))
        for signal in (session.appraised_changed, state.map.view_changed):
            signal.connect(guarded(self._offer_views))

    def _show(self) -> None:
        session = self._state.session
        self.undo.setEnabled(bool(session.undo_stack))
        self.redo.setEnabled(bool(session.redo_stack))
        now, last, text = session.appraised, session.before_edit, session.title
        if now is not None and last is not None:
            problem = now.network.problem
            was, new = (
                {x.key: x.value for x in figures(problem, y.appraisal)} for y in (last, now)
            )
            text = tr("This edit: mean trip {0} min, buses {1}, cost {2}").format(
                format_change(new["combined_trip_min"] - was["combined_trip_min"], 2),
                format_change(new["vehicles"] - was["vehicles"]),
                problem.cost_text(new["cost"] - was["cost"], signed=True),
            )
        self.title.setText(text)

    def _offer_views(self) -> None:
        appraised, layers = self._state.session.appraised, self._state.map.layers
        views = [*(appraised.drawing.views if appraised else ())]
        self.view.clear()
        for view in views + ["comparison"] * layers.shows_comparison:
            self.view.addItem(tr(_VIEWS[view]), view)
        self.view.setCurrentIndex(max(0, self.view.findData(layers.chosen_view)))
