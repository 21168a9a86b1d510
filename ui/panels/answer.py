"""The headline of the network on the map, its cautions, and the ways to keep and compare it."""

import html
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QLabel, QWidget

from ...core.display.cautions import Caution
from ...core.display.headline import Headline
from ...core.results.levelling_off import has_levelled_off, levelling_text
from ..messages import with_labels
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.run_networks import AppraisedNetwork
from ..state.sources import Sources
from ..widgets.basics import button, column, icon_button, note, row
from .compare import CompareDialog
from .export import ExportMenu
from .notes_dialog import NotesDialog
from .scenarios import ScenarioBar

_CAUTIONS_IN_VIEW = 4
_ICON_PX = 14


class AnswerPanel(QWidget):
    """The dock places `buttons`, below its scrolling page."""

    def __init__(self, state: DockState, iface: Any, show_results: Callable[[], None]) -> None:
        super().__init__()
        self._state, self._canvas, guarded = state, iface.mapCanvas(), state.messages.guarded
        rule = QFrame()
        rule.setFrameShape(QFrame.Shape.HLine)
        rule.setFrameShadow(QFrame.Shadow.Sunken)
        self.question, self.scenarios, self.headline = note(), ScenarioBar(state), note()
        self.headline.setStyleSheet("font-weight: bold")
        self.headline.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.carry = button(
            tr("Carry over"),
            tr("Fit this network to the stops and streets as they are now. Undo takes it back."),
            guarded(state.carrier.update),
        )
        self.score_anew = button(
            tr("Score anew"),
            tr("Time passengers by the clock, and count buses by blocks. Undo takes it back."),
            guarded(state.carrier.score_anew),
        )
        edited = note(tr("Stops, streets or depots were edited after these figures were made."))
        earlier = note(tr("These are the figures of release 0.2, by mean headways."))
        self._edited, self._earlier = (
            _marked(edited, self.carry),
            _marked(earlier, self.score_anew),
        )
        self.cautions = [note() for _ in range(_CAUTIONS_IN_VIEW)]
        rows = [_marked(label) for label in self.cautions]
        self.more_data = note()
        top = (rule, self.question, self.scenarios, self.headline, self._edited, self._earlier)
        column(self, *top, *rows, self.more_data).setSpacing(5)

        self.dialog = CompareDialog(state, self._canvas, self)
        tip = tr("Set two networks side by side, with the routes, stops and streets that differ.")
        self.compare = button(tr("What changed…"), tip, guarded(self.dialog.open_at_changes))
        tip = tr("What to know before quoting these figures, and how the data was read.")
        self.notes = button(tr("Notes…"), tip, guarded(self._tell))
        self.exports = ExportMenu(state, iface)
        tip = tr("Bring back the panel of results, under the map.")
        self.results = icon_button("mActionOpenTable.svg", tip, guarded(show_results))
        self.buttons = row(self.compare, self.notes, self.exports, self.results)
        for signal in (
            state.session.appraised_changed,
            state.assessor.changed,
            state.runner.task_slot.changed,
            state.data_watch.changed,
        ):
            signal.connect(self._show)

    @property
    def _headline(self) -> Headline | None:
        """Once the range of the gain is known, it may add a caution."""
        appraised = self._state.session.appraised
        return (self._state.assessor.headline or appraised.headline) if appraised else None

    def _show(self) -> None:
        state, appraised, headline = self._state, self._state.session.appraised, self._headline
        for widget in (self, self.buttons):
            widget.setVisible(appraised is not None and not state.runner.task_slot.busy)
        if appraised is None or headline is None:
            return
        run = appraised.network.finished_run
        is_today = appraised.network.score is run.baseline
        self.question.setText(tr("Answer to: {0}").format(run.title))
        self.headline.setText(headline.sentence)
        self._edited.setVisible(state.carrier.may_be_stale)
        self._earlier.setVisible(appraised.network.problem.earlier_model)
        self.compare.setText(tr("What changed…") if appraised.changes else tr("Compare…"))
        cautions = _cautions(appraised, headline)
        if len(cautions) > _CAUTIONS_IN_VIEW:
            shown = _CAUTIONS_IN_VIEW - 1
            more = tr("{0} more cautions are under Notes.").format(len(cautions) - shown)
            cautions[shown:] = [Caution(more)]
        for place, label in enumerate(self.cautions):
            text, advice = cautions[place] if place < len(cautions) else ("", "")
            label.setText(with_labels(text))
            label.setToolTip(f"<p>{html.escape(with_labels(advice))}</p>" if advice else "")
            label.parent().setVisible(bool(text))
        self.more_data.setText(_what_more_data_adds(run.sources) if is_today else "")
        self.more_data.setVisible(bool(self.more_data.text()))

    def _tell(self) -> None:
        appraised, headline = self._state.session.appraised, self._headline
        if appraised is not None and headline is not None:
            sources = appraised.network.finished_run.sources
            dialog = NotesDialog(self, self._state.project, self._canvas, sources)
            cautions = [" ".join(caution).strip() for caution in _cautions(appraised, headline)]
            paragraphs = [with_labels(text) for text in (*cautions, *headline.notes)]
            dialog.show_paragraphs(paragraphs, headline.remarks)
            self._state.session.appraised_changed.connect(dialog.close)


def _cautions(appraised: AppraisedNetwork, headline: Headline) -> list[Caution]:
    """The headline's, with those that another search from the dock may remove."""
    run, cautions = appraised.network.finished_run, list(headline.cautions)
    result, say = run.result, run.result.problem.vocabulary
    if appraised.network.score is run.baseline and run.found_nothing_better:
        nothing = tr("The search found nothing better than today's network. A longer one may.")
        ending = result.programme.ending if result.programme and not result.cancelled else ""
        return [Caution(say(ending or nothing)), *cautions]
    if result.study_digest and has_levelled_off(result) is False:
        gaining = tr("The search was still finding gains, so Search longer may find more.")
        cautions.append(Caution(gaining, say(levelling_text(result))))
    return cautions


def _marked(text: QLabel, *remedy: QWidget) -> QWidget:
    icon = QLabel()
    icon.setPixmap(QgsApplication.getThemeIcon("mIconWarning.svg").pixmap(_ICON_PX))
    icon.setAlignment(Qt.AlignmentFlag.AlignTop)
    return row(icon, text, *remedy, wide=text)


def _what_more_data_adds(sources: Sources) -> str:
    if not sources.feeds:
        return ""
    gains = (
        (
            sources.roads or sources.links,
            tr("Roads would let routes take streets with no bus today."),
        ),
        (sources.has_counts, tr("Counts would show where people really board.")),
        (sources.zones, tr("Zones would show who lives near a bus, and what they can reach.")),
    )
    texts = [text for is_given, text in gains if not is_given]
    return " ".join([*texts, tr("Add them in the Data tab.")]) if texts else ""
