"""The current network: choosing it, editing it, undoing, and keeping it as a scenario."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core import pipeline
from ...core.model.feedback import Feedback
from ...core.model.score import Appraisal, Score
from ...core.pipeline import Edit
from ...core.results.timetable_check import check_result
from ..layers.memory_layers import is_dark
from ..messages import Messages
from ..screen_text import tr
from ..tasks import TaskSlot
from .run_networks import AppraisedNetwork, RunNetwork, named_networks

_UNDO_STEPS = 100
_RUNS_KEPT = 10
# In a city an appraisal takes a quarter of a minute to make, and tens of megabytes to keep.
_APPRAISALS_KEPT = 4


class NetworkSession(QObject):
    """`network` is the network asked for, and `appraised` the last one whose detail is ready.

    `before_edit` is what an edit, undo or redo has just replaced, so that the change can be shown.
    `history` has a network of each run that is kept, oldest first.
    """

    network_changed = pyqtSignal()
    appraised_changed = pyqtSignal()
    scenarios_changed = pyqtSignal()
    history_changed = pyqtSignal()

    def __init__(self, project: QgsProject, messages: Messages) -> None:
        super().__init__()
        self.network: RunNetwork | None = None
        self.appraised: AppraisedNetwork | None = None
        self.before_edit: AppraisedNetwork | None = None
        #: Whether `appraised` came of an edit, an undo or a redo, and not of a run or a choice.
        self.was_changed = False
        self.scenarios: dict[str, RunNetwork] = {}
        self.history: list[RunNetwork] = []
        self.undo_stack: deque[RunNetwork] = deque(maxlen=_UNDO_STEPS)
        self.redo_stack: list[RunNetwork] = []
        self.task_slot, self.sketch_slot, self.compare_slot = (TaskSlot(messages) for _ in range(3))
        self.step_slot = TaskSlot(messages, is_silent=True)
        self._project, self._messages = project, messages
        self._edits: deque[Edit] = deque()
        self._recent: deque[tuple[Score, Appraisal]] = deque(maxlen=_APPRAISALS_KEPT)
        self.network_changed.connect(self._remember)
        self.task_slot.changed.connect(messages.guarded(self._next_edit))

    @property
    def scenario_name(self) -> str | None:
        """The name under which the current network was last saved."""
        score = self.network and self.network.score
        return next(
            (n for n, network in reversed(self.scenarios.items()) if network.score is score), None
        )

    @property
    def title(self) -> str:
        return self.scenario_name or (self.network.title if self.network else "")

    def selectable_networks(self) -> list[tuple[str, RunNetwork]]:
        """The run's picks, the scenarios and the history, after the current network if need be."""
        offered = list(self.scenarios.items())
        if self.network is None:
            return offered
        finished_run = self.network.finished_run
        offered[:0] = [
            (name, RunNetwork(finished_run, score)) for name, score in named_networks(finished_run)
        ]
        if not any(network.score is self.network.score for _, network in offered):
            offered.insert(0, (self.network.title, self.network))
        for earlier in reversed(self.history):
            if not any(network.score is earlier.score for _, network in offered):
                offered.append((f"{earlier.finished_run.title}: {earlier.title}", earlier))
        return offered

    def place_among(self, offered: Sequence[tuple[str, RunNetwork]]) -> int:
        """Where the current network is among the selectable ones, by its own name if it can be."""
        score = self.network and self.network.score
        same = [place for place, (_, network) in enumerate(offered) if network.score is score]
        return min(same, key=lambda place: offered[place][0] != self.title, default=-1)

    def known_networks(self) -> list[RunNetwork]:
        """The current network, the scenarios, then the other networks of the current run."""
        known = [*filter(None, [self.network]), *reversed(self.scenarios.values())]
        if run := self.network and self.network.finished_run:
            known += [RunNetwork(run, score) for score in run.result.networks]
        return known

    def open(self, network: RunNetwork) -> None:
        """Make a network the current one. Undo brings back an edited one, or an earlier run."""
        old = self.network
        if old is not None and (old.is_edited or old.finished_run is not network.finished_run):
            self.undo_stack.append(old)
        self.redo_stack.clear()
        self._show(network, is_change=False)

    def choose(self, score: Score) -> None:
        """Make another network of the same run the current one."""
        if self.network is not None and score is not self.network.score:
            self.open(RunNetwork(self.network.finished_run, score))

    def edit(self, edit: Edit) -> None:
        """Edits queue up, so that none is lost while another is being scored."""
        self._edits.append(edit)
        self._next_edit()

    @property
    def is_editing(self) -> bool:
        """Whether the task in hand scores an edit, and not a network that was chosen."""
        appraised = self.appraised
        return self.task_slot.busy and appraised is not None and appraised.network is self.network

    def cancel_edits(self) -> None:
        if self.is_editing:
            self._edits.clear()
            self.task_slot.drop()

    def sketch(self, edit: Edit, deliver: Callable[[Sequence[Any]], None]) -> None:
        """Deliver the shapes that an unfinished edit would add; none until it forms a line."""
        network = self.network
        if network is None:
            return

        def work(feedback: Feedback) -> list[Any]:
            router = network.finished_run.router
            return pipeline.sketch_edit(network.problem, network.score, router, edit)

        self.sketch_slot.start(tr("Routing a line"), work, deliver)

    def change(
        self, title: str, make: Callable[[Feedback], RunNetwork], then: Callable[[], None]
    ) -> None:
        """Put the network that a task makes in the current one's place, so that Undo can return."""
        network, dark = self.network, is_dark(self._project)

        def deliver(appraised: AppraisedNetwork) -> None:
            self.undo_stack.extend(filter(None, [network]))
            self.redo_stack.clear()
            self.network = appraised.network
            self.network_changed.emit()
            self._take(appraised, is_change=True)
            then()

        self.task_slot.start(
            title, lambda feedback: _appraise(make(feedback), dark, feedback), deliver
        )

    def compare(
        self,
        networks: Sequence[RunNetwork],
        deliver: Callable[[pipeline.Comparison], None],
        slot: TaskSlot | None = None,
    ) -> None:
        """A comparison in another `slot` does not displace the dialog's."""
        before, after = ((network.problem, network.score) for network in networks)
        dark, known = is_dark(self._project), [self._known(network) for network in networks]
        (slot or self.compare_slot).start(
            tr("Comparing networks"),
            lambda feedback: pipeline.compare_networks(before, after, feedback, dark, known),
            deliver,
        )

    def undo(self) -> None:
        if self.undo_stack and self.network is not None:
            self.redo_stack.append(self.network)
            self._show(self.undo_stack.pop(), is_change=True)

    def redo(self) -> None:
        if self.redo_stack and self.network is not None:
            self.undo_stack.append(self.network)
            self._show(self.redo_stack.pop(), is_change=True)

    def save_scenario(self, name: str) -> None:
        if self.network is not None:
            self.scenarios[name] = self.network
            self.scenarios_changed.emit()

    def delete_scenario(self, name: str) -> None:
        del self.scenarios[name]
        self.scenarios_changed.emit()

    def reset(
        self,
        network: RunNetwork | None = None,
        scenarios: dict[str, RunNetwork] | None = None,
        history: Sequence[RunNetwork] = (),
    ) -> None:
        """Forget everything, and start again from what a project holds."""
        self._edits.clear()
        self._recent.clear()
        self.undo_stack.clear()
        self.redo_stack.clear()
        self.task_slot.drop()
        self.sketch_slot.drop()
        self.network = self.appraised = self.before_edit = None
        self.scenarios = scenarios or {}
        self.history = list(history)
        self.network_changed.emit()
        self.appraised_changed.emit()
        self.scenarios_changed.emit()
        self.history_changed.emit()
        if network is not None:
            self._show(network, is_change=False)

    def _remember(self) -> None:
        """Keep each run in the history, as its last edit or else the network that was shown first.

        A plain scoring is quickly done again, so only the latest is kept.
        """
        if (network := self.network) is None:
            return
        runs = [earlier.finished_run for earlier in self.history]
        if network.finished_run not in runs:
            if not network.finished_run.is_search:
                self.history = [x for x in self.history if not x.is_plain_scoring]
            self.history = [*self.history, network][-_RUNS_KEPT:]
            self._warn_of_full_history()
        elif network.is_edited:
            self.history[runs.index(network.finished_run)] = network
        self.history_changed.emit()

    def _warn_of_full_history(self) -> None:
        if len(self.history) == _RUNS_KEPT:
            text = tr(
                "The history holds {count} runs, so the next one will push out the oldest: {run}. "
                "To keep that, choose it and save it as a scenario."
            )
            self._messages.tell(
                text.format(count=_RUNS_KEPT, run=self.history[0].finished_run.title)
            )

    def _show(self, network: RunNetwork, is_change: bool) -> None:
        self._edits.clear()
        self.sketch_slot.drop()
        self.network, dark, known = network, is_dark(self._project), self._known(network)
        self.task_slot.start(
            tr("Scoring a network"),
            lambda feedback: _appraise(network, dark, feedback, known),
            lambda appraised: self._take(appraised, is_change),
        )
        self.network_changed.emit()

    def _known(self, network: RunNetwork) -> Appraisal | None:
        if network.score is network.finished_run.baseline:
            return network.finished_run.before
        return next(
            (appraisal for score, appraisal in self._recent if score is network.score), None
        )

    def _take(self, appraised: AppraisedNetwork, is_change: bool) -> None:
        if self._known(appraised.network) is None:
            self._recent.append((appraised.network.score, appraised.appraisal))
        old = self.appraised
        is_comparable = (
            is_change
            and old is not None
            and old.network.finished_run is appraised.network.finished_run
        )
        self.appraised, self.before_edit = appraised, old if is_comparable else None
        self.was_changed = is_change
        self.appraised_changed.emit()

    def _next_edit(self) -> None:
        network = self.network
        if network is None or self.task_slot.busy or not self._edits:
            return
        edit = self._edits.popleft()

        def make(feedback: Feedback) -> RunNetwork:
            router = network.finished_run.router
            score = pipeline.score_edit(network.problem, network.score, router, edit, feedback)
            return RunNetwork(network.finished_run, score)

        self.change(tr("Scoring an edit"), make, lambda: None)


def _appraise(
    network: RunNetwork, dark: bool, feedback: Feedback, known: Appraisal | None = None
) -> AppraisedNetwork:
    """Runs in a task. Today's network is appraised once for all the networks of a run."""
    run = network.finished_run
    run.before = run.before or pipeline.appraise_start(run.result, feedback)
    run.check = run.check or check_result(run.result)
    if known is None or known is run.before:
        detail = pipeline.appraise_beside_start(run.result, network.score, run.before, feedback)
    else:
        detail = pipeline.NetworkDetail(run.result, known, run.before)
    feedback.check()
    routes, drawing = pipeline.route_rows(network.problem, detail.appraisal), detail.drawing(dark)
    return AppraisedNetwork(
        network, detail.appraisal, detail.before, drawing, routes, detail.headline(), detail.changes
    )
