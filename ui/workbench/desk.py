"""The network in hand: choosing it, editing it, undoing, and keeping it as a scenario."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import InputError
from ...core.model.feedback import Feedback
from ...core.model.line import Network
from ...core.model.score import Appraisal, Score
from ...core.scoring.appraisal import appraise
from ...core.scoring.scorer import Scorer
from ..jobs import Lane
from ..layers import is_dark
from ..messages import Messages
from ..words import tr
from .editor import Editor
from .plan import Plan, Shown, named_networks
from .sources import capture
from .studies import appraised, rebuild_router

Edit: TypeAlias = Callable[[Editor], Network]
_UNDO_STEPS = 100


class Desk(QObject):
    """`plan` is the network asked for, and `shown` the last one whose detail is ready.

    `last_shown` is what an edit, undo or redo has just replaced, so that the change can be shown.
    """

    plan_changed = pyqtSignal()
    shown_changed = pyqtSignal()
    scenarios_changed = pyqtSignal()

    def __init__(self, project: QgsProject, messages: Messages) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self.shown: Shown | None = None
        self.last_shown: Shown | None = None
        self.scenarios: dict[str, Plan] = {}
        self.past: deque[Plan] = deque(maxlen=_UNDO_STEPS)
        self.future: list[Plan] = []
        self.lane, self.sketch_lane, self.compare_lane = (Lane(messages) for _ in range(3))
        self._project = project
        self._edits: deque[Edit] = deque()
        self.lane.changed.connect(messages.guarded(self._next_edit))

    @property
    def scenario_name(self) -> str | None:
        """The name under which the network in hand was last saved."""
        score = self.plan and self.plan.score
        return next(
            (n for n, plan in reversed(self.scenarios.items()) if plan.score is score), None
        )

    @property
    def title(self) -> str:
        return self.scenario_name or (self.plan.title if self.plan else "")

    def on_offer(self) -> list[tuple[str, Plan]]:
        """The picks and the scenarios, after the network in hand if it is none of them."""
        offered = list(self.scenarios.items())
        if self.plan is None:
            return offered
        outcome = self.plan.outcome
        offered[:0] = [(name, Plan(outcome, score)) for name, score in named_networks(outcome)]
        if not any(plan.score is self.plan.score for _, plan in offered):
            offered.insert(0, (self.plan.title, self.plan))
        return offered

    def open(self, plan: Plan) -> None:
        """Take a network in hand. Undo brings back an edited one, or an earlier run."""
        old = self.plan
        if old is not None and (old.is_edited or old.outcome is not plan.outcome):
            self.past.append(old)
        self.future.clear()
        self._show(plan, is_change=False)

    def choose(self, score: Score) -> None:
        """Take another network of the same run."""
        if self.plan is not None and score is not self.plan.score:
            self.open(Plan(self.plan.outcome, score))

    def edit(self, edit: Edit) -> None:
        """Edits queue up, so that none is lost while another is being scored."""
        self._edits.append(edit)
        self._next_edit()

    def sketch(self, edit: Edit, deliver: Callable[[Sequence[Any]], None]) -> None:
        """Deliver the shapes that an unfinished edit would add; none while it is no line."""
        plan = self.plan
        if plan is None:
            return

        def work(feedback: Feedback) -> list[Any]:
            try:
                lines = edit(Editor(plan))
            except InputError:
                return []
            changed = [line for line in lines if line not in plan.score.lines]
            return [shape for line in changed for run in line.runs for shape in run.shapes]

        self.sketch_lane.start(tr("Routing a line"), work, deliver)

    def with_router(self, then: Callable[[tuple[str, ...]], None]) -> None:
        """Go on, with any warnings, once there is a router: a reopened project has none."""
        if self.plan is None:
            return
        outcome = self.plan.outcome
        if outcome.router is not None:
            then(())
            return
        read = capture(outcome.sources.streets_only(), self._project)

        def work(feedback: Feedback) -> tuple[str, ...]:
            outcome.router = rebuild_router(outcome, read(feedback), feedback)
            return tuple(feedback.warnings)

        self.sketch_lane.start(tr("Reading the streets"), work, then)

    def compare(self, plans: Sequence[Plan], deliver: Callable[[list[Appraisal]], None]) -> None:
        self.compare_lane.start(
            tr("Comparing networks"),
            lambda news: [appraise(plan.problem, plan.score, feedback=news) for plan in plans],
            deliver,
        )

    def undo(self) -> None:
        if self.past and self.plan is not None:
            self.future.append(self.plan)
            self._show(self.past.pop(), is_change=True)

    def redo(self) -> None:
        if self.future and self.plan is not None:
            self.past.append(self.plan)
            self._show(self.future.pop(), is_change=True)

    def save_scenario(self, name: str) -> None:
        if self.plan is not None:
            self.scenarios[name] = self.plan
            self.scenarios_changed.emit()

    def delete_scenario(self, name: str) -> None:
        del self.scenarios[name]
        self.scenarios_changed.emit()

    def reset(self, plan: Plan | None = None, scenarios: dict[str, Plan] | None = None) -> None:
        """Forget everything, and start again from what a project holds."""
        self._edits.clear()
        self.past.clear()
        self.future.clear()
        self.lane.drop()
        self.sketch_lane.drop()
        self.plan = self.shown = self.last_shown = None
        self.scenarios = scenarios or {}
        self.plan_changed.emit()
        self.shown_changed.emit()
        self.scenarios_changed.emit()
        if plan is not None:
            self._show(plan, is_change=False)

    def _show(self, plan: Plan, is_change: bool) -> None:
        self._edits.clear()
        self.sketch_lane.drop()
        self.plan, dark = plan, is_dark(self._project)
        self.lane.start(
            tr("Scoring a network"),
            lambda feedback: appraised(plan, dark, feedback),
            lambda shown: self._take(shown, is_change),
        )
        self.plan_changed.emit()

    def _take(self, shown: Shown, is_change: bool) -> None:
        old = self.shown
        is_comparable = is_change and old is not None and old.plan.outcome is shown.plan.outcome
        self.shown, self.last_shown = shown, old if is_comparable else None
        self.shown_changed.emit()

    def _next_edit(self) -> None:
        plan = self.plan
        if plan is None or self.lane.busy or not self._edits:
            return
        edit, dark = self._edits.popleft(), is_dark(self._project)

        def work(feedback: Feedback) -> Shown:
            score = Scorer(plan.problem).score(edit(Editor(plan)), plan.score.timetabled)
            return appraised(Plan(plan.outcome, score), dark, feedback)

        def deliver(shown: Shown) -> None:
            self.past.append(plan)
            self.future.clear()
            self.plan = shown.plan
            self.plan_changed.emit()
            self._take(shown, is_change=True)

        self.lane.start(tr("Scoring an edit"), work, deliver)
