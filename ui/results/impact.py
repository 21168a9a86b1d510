"""How sure the gain is, and whom the network serves."""

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QWidget

from ...core.results.access import Access, count_label
from ...core.results.gain_range import change_text
from ...core.results.impact import Impact
from ..panels.notes_dialog import NotesDialog
from ..screen_text import format_change, tr
from ..state.dock_state import DockState
from ..widgets.basics import column, icon_button, note, row
from ..widgets.figure_table import FigureTable
from .reach import ReachBar

_REFRESH_MS = 250


class ImpactPanel(QWidget):
    """The panel of results places `range_row`, below the main figures."""

    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._canvas, assessor = state, canvas, state.assessor
        guarded = state.messages.guarded
        self.range = note()
        self.details = icon_button(
            "mActionPropertiesWidget.svg", tr("The cases and the definitions."), guarded(self._tell)
        )
        self.stop = icon_button(
            "mTaskCancel.svg", tr("Stop working this out."), guarded(assessor.stop), tr("Stop")
        )
        self.resume = icon_button(
            "mActionRefresh.svg", tr("Work this out."), guarded(assessor.assess), tr("Work out")
        )
        self.range_row = row(self.range, self.details, self.stop, self.resume)
        self.table = FigureTable()
        self.hint = note(tr("To see whom it serves, choose Estimate from zones in the Data tab."))
        self.reach = ReachBar(state, canvas)
        layout = column(self, self.table, self.hint, self.reach)
        for place in (0, 1):
            layout.setStretch(place, 1)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_progress)
        for signal in (
            assessor.changed,
            assessor.task_slot.changed,
            state.choices.settings_changed,
        ):
            signal.connect(self._show)

    def _impact(self) -> Impact:
        elasticity = self._state.choices.settings.ridership_elasticity
        return (self._state.assessor.impact or Impact()).with_elasticity(elasticity)

    def _show_progress(self) -> None:
        assessor = self._state.assessor
        if (task := assessor.task_slot.task) is None or assessor.impact is not None:
            self._timer.stop()
        elif task.feedback.share is not None:
            self.range.setText(tr("Assessing this network: {0:.0%}").format(task.feedback.share))

    def _show(self) -> None:
        self._timer.start(_REFRESH_MS)
        appraised, assessor = self._state.session.appraised, self._state.assessor
        if appraised is None:
            return
        is_ready, is_busy, impact = (
            assessor.impact is not None,
            assessor.task_slot.busy,
            self._impact(),
        )
        text = tr("Assessing this network…") if is_busy else tr("This network is not assessed.")
        if gain := impact.gain_range:
            text = tr(
                "Mean trip under other assumptions: {span}. {verdict} Riders: {riders:+}%, as a "
                "rough guide."
            ).format(
                span=gain.span,
                verdict=tr(gain.verdict),
                riders=round(gain.riders_percent(gain.cases.modelled)),
            )
        elif impact.access:
            text = impact.texts()[1]
        self.range.setText(appraised.network.problem.vocabulary(text))
        self.range.setStyleSheet("font-weight: bold" if gain and gain.includes_no_gain else "")
        self.range_row.setVisible(not is_ready or any(impact))
        self.details.setVisible(is_ready)
        self.stop.setVisible(not is_ready and is_busy)
        self.resume.setVisible(not is_ready and not is_busy)
        self.setVisible(appraised.network.problem.has_geometry)
        self.hint.setVisible(appraised.network.problem.zones is None)
        self.table.setVisible(impact.access is not None)
        if impact.access:
            self._fill(impact.access, appraised.network.finished_run.baseline_name)

    def _fill(self, access: Access, before_name: str) -> None:
        rows = []
        for count in access.zones.counts:
            rows.append([f"{count_label(count)} ({count.values.sum():,.0f})"])
            for figure in access.figures(count):
                before, after, change = figure.row.texts()
                percent = figure.row.percent
                change = change if percent is None else f"{format_change(percent, 1)}%"
                cells = [before, after, change] if access.before else [after]
                rows.append([figure.label.partition(",")[0], *cells])
        self.table.fill(rows, before_name if access.before else "")

    def _tell(self) -> None:
        state, (access, gain) = self._state, self._impact()
        paragraphs = []
        if gain:
            cases = (f"{change_text(case)}\t{case.label}" for case in gain.cases.others)
            paragraphs += [gain.text, "\n".join(cases), gain.riders_text]
            paragraphs += [tr("The cases are estimated from a sample.")] * (not gain.cases.is_exact)
        if access:
            paragraphs.append(" ".join(access.definitions()))
        dialog = NotesDialog(self, state.project, self._canvas, state.choices.sources)
        dialog.show_paragraphs(paragraphs)
