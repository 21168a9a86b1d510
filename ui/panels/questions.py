"""The six questions, the few choices that the chosen one needs, and the progress of its run."""

from functools import partial

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QButtonGroup, QGridLayout, QProgressBar, QSpinBox, QWidget

from ...core.model.settings import Settings
from ...core.model.specs import Spec, specs
from ...core.pipeline import MOST_CHANGES
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.questions import QUESTIONS
from ..widgets.basics import Form, button, column, field, note, row
from ..widgets.spec_editors import NumberBox
from .place import PlaceForm
from .scope import ScopeSection

_REFRESH_MS = 250
_BOLD = "QPushButton { font-weight: bold; }"
_LABEL_CHARACTERS = 14


class QuestionPanel(QWidget):
    """`changed` follows the choice of another question."""

    changed = pyqtSignal()

    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._wanted = state, "today"
        runner, guarded = state.runner, state.messages.guarded
        self._choices = QWidget()
        grid, group = QGridLayout(self._choices), QButtonGroup(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        self.buttons = {}
        for place, (key, question) in enumerate(QUESTIONS.items()):
            choose = guarded(partial(self.choose, key))
            self.buttons[key] = made = button(tr(question.title), tr(question.meaning), choose)
            made.setCheckable(True)
            group.addButton(made)
            grid.addWidget(made, *divmod(place, 2))
        self.meaning, self._form = note(), self._numbers()
        self.place = PlaceForm(state, canvas, _LABEL_CHARACTERS)
        self.scope = ScopeSection(state, canvas, _LABEL_CHARACTERS)
        self.ask = button("", tr("Answer the chosen question."), guarded(self._ask))
        self.ask.setStyleSheet(_BOLD)
        self.optimise = button(
            tr("Keep locked routes"),
            tr("Design again from the network on the map, keeping its locked lines as they are."),
            guarded(runner.optimise),
        )
        self.longer = button(
            tr("Search longer"),
            tr("Go on from these networks for the search time again. Only a better one ousts one."),
            guarded(runner.search_longer),
        )
        self.progress = QProgressBar()
        self.progress.setRange(0, 1000)
        tip = tr("Stop now, and keep the best so far.")
        self.cancel = button(tr("Cancel"), tip, guarded(runner.task_slot.cancel))
        self._again, self._busy = row(self.optimise, self.longer), row(self.progress, self.cancel)
        parts = (self.meaning, self.place, self._form, self.scope, self.ask, self._again)
        column(self, self._choices, *parts, self._busy)

        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_progress)
        for signal in (
            runner.task_slot.changed,
            state.choices.sources_changed,
            state.choices.settings_changed,
            state.session.network_changed,
        ):
            signal.connect(self._show)
        runner.started.connect(lambda: self.choose(runner.question))
        runner.started.connect(lambda: self.scope.set_open(False))
        state.store.restored.connect(self._restore)
        self.hide()

    @property
    def chosen(self) -> str:
        """A key of QUESTIONS: the one last pressed, or else the first that the data allows."""
        return next(filter(self._can_ask, (self._wanted, *QUESTIONS)))

    def _can_ask(self, question: str) -> bool:
        choices = self._state.choices
        if choices.sources.today_from == "none":
            return question == "redesign"
        return question in ("today", "redesign") or choices.settings.by_periods

    def choose(self, question: str) -> None:
        self._wanted = question
        self.stop_map_tools()
        self._show()
        self.changed.emit()

    def stop_map_tools(self) -> None:
        self.place.stop()
        self.scope.tool.stop()

    def _numbers(self) -> Form:
        state, runner = self._state, self._state.runner
        tip = tr("The share to cut on the day that is designed for. Other days may save less.")
        self.saving = NumberBox(Spec("", tip, unit="% of the day's cost", least=0.1, most=99))
        self.saving.valueChanged.connect(partial(setattr, runner, "saving_percent"))
        self.changes = field(QSpinBox(), tr("The most steps, after a first one of new times."))
        self.changes.setRange(0, MOST_CHANGES)
        self.changes.setPrefix(tr("at most") + " ")
        self.changes.setSpecialValueText(tr("none: new times only"))
        self.changes.valueChanged.connect(partial(setattr, runner, "changes"))
        self.seconds = NumberBox(specs(Settings)["seconds"])
        self.seconds.valueChanged.connect(lambda x: state.messages.attempt(self._set_seconds, x))
        form = Form(_LABEL_CHARACTERS)
        form.add(tr("Save"), self.saving)
        form.add(tr("Changes"), self.changes)
        form.add(tr("Search for"), self.seconds)
        return form

    def _set_seconds(self, seconds: float) -> None:
        if seconds != self._state.choices.settings.seconds:
            self._state.choices.set("seconds", seconds)

    def _ask(self) -> None:
        for box in (self.saving, self.changes, self.seconds, self.place.homes, self.place.jobs):
            box.interpretText()
        self._state.runner.ask(self.chosen)

    def _restore(self) -> None:
        if network := self._state.session.network:
            self._state.runner.recall(network.finished_run)
            self.choose(self._state.runner.question)

    def _show(self) -> None:
        state, chosen = self._state, self.chosen
        settings, sources = state.choices.settings, state.choices.sources.in_use()
        network, is_busy = state.session.network, state.runner.task_slot.busy
        for key, made in self.buttons.items():
            made.setEnabled(self._can_ask(key))
            made.setStyleSheet(_BOLD if key == chosen else "")
        self.buttons[chosen].setChecked(True)
        question = QUESTIONS[chosen]
        self.meaning.setText(tr(question.meaning))
        self.ask.setText(
            tr("Score both" if chosen == "today" and sources.proposal else question.action)
        )
        self.saving.setValue(state.runner.saving_percent)
        self.changes.setValue(state.runner.changes)
        self.seconds.setValue(settings.seconds)
        self._form.show_row(self.saving, chosen == "save")
        self._form.show_row(self.changes, chosen in ("improve", "save"))
        self._form.show_row(self.seconds, chosen == "redesign" and settings.evaluations is None)
        self.place.setVisible(chosen == "serve")
        self.scope.setVisible(chosen != "today" and self._can_ask("improve"))
        can_go_on = network is not None and bool(network.finished_run.result.study_digest)
        is_own = network is not None and not network.is_plain_scoring
        self.optimise.setVisible(is_own)
        self.longer.setVisible(can_go_on)
        self._again.setVisible(chosen == "redesign" and is_own and not is_busy)
        for widget in (self._choices, self._form, self.place, self.scope):
            widget.setEnabled(not is_busy)
        self.ask.setVisible(not is_busy)
        self._busy.setVisible(is_busy)
        self._timer.start(_REFRESH_MS) if is_busy else self._timer.stop()
        self._show_progress()
        self.setVisible(is_busy or any(sources.chosen()) or sources.today_from != "none")

    def _show_progress(self) -> None:
        task = self._state.runner.task_slot.task
        if task is None:
            return
        feedback = task.feedback
        stage = tr("Stopping") if feedback.cancelled() else tr(feedback.stage_name or "Starting")
        self.progress.setFormat(stage + ("…" if feedback.share is None else ": %p%"))
        self.progress.setValue(round(1000 * (feedback.share or 0)))
        task.setProgress(100 * (feedback.share or 0))
        self.cancel.setEnabled(not feedback.cancelled())
