"""The trade-off of cost and time, and the course of the search, live during a run."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ...core.display.charts import draw_front, draw_trace, trace_marks
from ...core.display.rewording import reword_chart
from ...core.model.problem import Problem
from ...core.model.score import Score
from ..screen_text import format_number, tr
from ..state.dock_state import DockState
from ..widgets.chart import Chart, Target

# Drawing takes time from the search, with which it shares Python's lock.
_LIVE_MS = 1000
# A real front has this many networks, and the dearest costs this much more than the cheapest.
_LEAST_NETWORKS, _LEAST_SPREAD = 3, 0.02


class SearchCharts(QObject):
    """A chart with nothing worth showing has no drawing. `changed` follows each new one."""

    changed = pyqtSignal()

    def __init__(self, state: DockState, painter: Executor) -> None:
        super().__init__()
        self._state, attempt = state, state.messages.attempt
        self._live: Any = None
        self.front, self.trace = Chart(painter, ""), Chart(painter, "")
        for chart in (self.front, self.trace):
            chart.failed.connect(state.messages.fail)
        self.front.clicked.connect(partial(attempt, state.session.choose))
        self.front.stepped.connect(partial(attempt, self._step))
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_live)
        state.runner.task_slot.changed.connect(self._show)
        state.session.network_changed.connect(self._show)

    def stop(self) -> None:
        self._timer.stop()

    def _show(self) -> None:
        network, is_running = self._state.session.network, self._state.runner.task_slot.busy
        if is_running and self._timer.isActive():
            return
        self._live = None
        self._timer.start(_LIVE_MS) if is_running else self._timer.stop()
        if is_running or network is None or network.finished_run.result.programme:
            self.front.draw(None)
            self.trace.draw(None)
            return
        result, baseline = network.finished_run.result, network.finished_run.baseline
        scores = [*map(network.finished_run.network_at, range(len(result.networks)))]
        scores += [baseline] if baseline else []
        points = [_point(score) for score in result.networks]
        draw = partial(
            _front,
            network.problem,
            points,
            start=baseline and _point(baseline),
            start_label=network.finished_run.baseline_name,
            max_cost=result.max_cost,
            selected=network.index,
            edited=_point(network.score) if network.is_edited else None,
        )
        trips = network.problem.trips
        targets = [_target(network.problem, trips, score) for score in scores]
        self.front.draw(draw if _is_real_front(points) else None, targets)
        self._show_trace(result.trace, trips, trace_marks(result))

    def _show_live(self) -> None:
        study, task = self._state.runner.study, self._state.runner.task_slot.task
        if study is None or task is None or self._state.runner.question != "redesign":
            return
        feedback, kind = task.feedback, study.start_kind
        latest = (feedback.points, feedback.start_point, len(feedback.trace))
        if latest == self._live or not feedback.points:
            return
        self._live = latest
        draw = partial(
            _front,
            study.problem,
            feedback.points,
            start=None if study.start is None else feedback.start_point,
            start_label=tr("Today") if kind == "today" else tr("Start"),
            max_cost=feedback.max_cost,
        )
        self.front.draw(draw if _is_real_front(feedback.points) else None)
        self._show_trace(feedback.trace, study.problem.trips, {})
        self.changed.emit()

    def _show_trace(self, trace: Any, trips: float, marks: Any) -> None:
        def draw(paper: Figure, dark: bool) -> None:
            draw_trace(paper, trace, trips=trips, marks=marks, dark=dark)

        self.trace.draw(draw if trace else None)

    def _step(self, step: int) -> None:
        """Go to the next cheaper or dearer network."""
        network = self._state.session.network
        if network is not None and not self._state.runner.task_slot.busy:
            networks = network.finished_run.result.networks[::step]
            beyond = (s for s in networks if step * (s.cost - network.score.cost) > 0)
            self._state.session.choose(next(beyond, network.score))


def _is_real_front(points: Sequence[tuple[float, float]]) -> bool:
    costs = [cost for cost, _ in points]
    return len(costs) >= _LEAST_NETWORKS and max(costs) >= (1 + _LEAST_SPREAD) * min(costs)


def _front(problem: Problem, points: Any, paper: Figure, dark: bool, **marks: Any) -> None:
    axes, settings = paper.subplots(), problem.settings
    draw_front(
        axes,
        points,
        trips=problem.trips,
        max_hours=settings.max_passenger_hours,
        cost_unit=tr(problem.cost_unit),
        dark=dark,
        **marks,
    )
    if not problem.periods:
        axes.yaxis.label.set_text(tr("Mean trip, waiting for\na chosen line (min)"))
    reword_chart(paper, problem.vocabulary)


def _point(score: Score) -> tuple[float, float]:
    return score.cost, score.passenger_hours


def _target(problem: Problem, trips: float, score: Score) -> Target:
    minutes = 60 * score.passenger_hours / (trips or 1)
    tip = tr("{cost} {unit}, {minutes} min, {lines} routes").format(
        cost=format_number(score.cost),
        unit=tr(problem.cost_unit),
        minutes=format_number(minutes, 1),
        lines=len({line.route_name for line in score.lines if line.role != "background"}),
    )
    return Target(score.cost, minutes, score, tip)
