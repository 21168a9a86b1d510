"""The trade-off or the steps, the course of the search and a line's load, live during a run."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from matplotlib.figure import Figure
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QCoreApplication, QTimer
from qgis.PyQt.QtWidgets import QTabWidget

from ...core.display.charts import draw_front, draw_load_profile, draw_trace, trace_marks
from ...core.display.rewording import reword_chart
from ...core.model.problem import Problem
from ...core.model.score import Score
from ..screen_text import format_number, tr
from ..state.dock_state import DockState
from ..widgets.chart import Chart, Target
from .line_table import LineTable
from .steps import StepsPanel

# Drawing takes time from the search, with which it shares Python's lock.
_LIVE_MS = 1000


class Charts(QTabWidget):
    def __init__(self, state: DockState, table: LineTable, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._table = state, table
        self.painter = ThreadPoolExecutor(1, "transit-designer-charts")
        self._live: Any = None
        self.front = Chart(self.painter, tr("Networks appear here as they are found."))
        self.trace = Chart(self.painter, tr("No search lies behind this network."))
        self.load = Chart(self.painter, tr("Select a line in the table to see its load."))
        for chart, title, tip in (
            (self.front, tr("Trade-off"), tr("Each point is a network. Click one to see it.")),
            (self.trace, tr("Search"), tr("Cost, time and temperatures as the search went on.")),
            (self.load, tr("Load"), tr("Passengers on board along the selected line.")),
        ):
            self.setTabToolTip(self.addTab(chart, title), tip)
            chart.failed.connect(state.messages.fail)
        self.steps = StepsPanel(state, canvas, self.painter)
        tip = tr("The changes, in order. Click one to see it on the map.")
        self.setTabToolTip(self.insertTab(0, self.steps, tr("Steps")), tip)
        tip = tr("The time saved after each step, with a full redesign for scale.")
        self.setTabToolTip(self.insertTab(1, self.steps.chart, tr("Gain")), tip)
        self.setDocumentMode(True)
        attempt = state.messages.attempt
        self.front.clicked.connect(partial(attempt, state.session.choose))
        self.front.stepped.connect(partial(attempt, self._step))
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._show_live)
        state.runner.started.connect(lambda: self.setCurrentWidget(self.front))
        state.runner.task_slot.changed.connect(self._show)
        state.session.network_changed.connect(self._show)
        table.selection_changed.connect(self._show_load)
        QCoreApplication.instance().aboutToQuit.connect(self._stop_drawing)
        self._show()

    def shut_down(self) -> None:
        QCoreApplication.instance().aboutToQuit.disconnect(self._stop_drawing)
        self.steps.unmark()
        for chart in (self.front, self.trace, self.load, self.steps.chart):
            chart.draw(None)
        self._stop_drawing()

    def _stop_drawing(self) -> None:
        """Returns once the chart that is being drawn is finished."""
        self._timer.stop()
        self.painter.shutdown(cancel_futures=True)

    def _show(self) -> None:
        network, is_running = self._state.session.network, self._state.runner.task_slot.busy
        if is_running and self._timer.isActive():
            return
        self._live = None
        self._timer.start(_LIVE_MS) if is_running else self._timer.stop()
        self._offer_steps(
            bool(network and network.finished_run.result.programme and not is_running)
        )
        if is_running or network is None:
            self.front.draw(None)
            self._show_trace((), 0, {})
            return
        result, baseline = network.finished_run.result, network.finished_run.baseline
        scores = [*map(network.finished_run.network_at, range(len(result.networks)))]
        scores += [baseline] if baseline else []
        # Today's network alone is no trade-off, and has no picks to mark.
        is_alone = all(score is baseline for score in scores)
        draw = partial(
            _front,
            network.problem,
            [] if is_alone else [_point(score) for score in result.networks],
            start=baseline and _point(baseline),
            start_label=network.finished_run.baseline_name,
            max_cost=result.max_cost,
            selected=None if is_alone else network.index,
            edited=_point(network.score) if network.is_edited else None,
        )
        trips = network.problem.trips
        self.front.draw(draw, [_target(network.problem, trips, score) for score in scores])
        self._show_trace(result.trace, trips, trace_marks(result))

    def _offer_steps(self, has_steps: bool) -> None:
        """A programme's steps take the place of the trade-off."""
        shown, hidden = (self.steps, self.front) if has_steps else (self.front, self.steps)
        if self.isTabVisible(self.indexOf(hidden)):
            self.setTabVisible(self.indexOf(self.steps.chart), has_steps)
            self.setTabVisible(self.indexOf(shown), True)
            self.setCurrentWidget(shown)
            self.setTabVisible(self.indexOf(hidden), False)

    def _show_live(self) -> None:
        study, task = self._state.runner.study, self._state.runner.task_slot.task
        if study is None or task is None:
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
        self.front.draw(draw)
        self._show_trace(feedback.trace, study.problem.trips, {})

    def _show_trace(self, trace: Any, trips: float, marks: Any) -> None:
        def draw(paper: Figure, dark: bool) -> None:
            draw_trace(paper, trace, trips=trips, marks=marks, dark=dark)

        self.trace.draw(draw if trace else None)
        self.setTabVisible(self.indexOf(self.trace), bool(trace))

    def _show_load(self) -> None:
        appraised, rows = self._state.session.appraised, self._table.selected_rows()
        if appraised is None or not rows:
            self.load.draw(None)
            return
        problem, appraisal = appraised.network.problem, appraised.appraisal

        def draw(paper: Figure, dark: bool) -> None:
            draw_load_profile(paper.subplots(), problem, appraisal, rows[0], dark)
            reword_chart(paper, problem.vocabulary)

        self.load.draw(draw)

    def _step(self, step: int) -> None:
        """Go to the next cheaper or dearer network."""
        network = self._state.session.network
        if network is not None and not self._state.runner.task_slot.busy:
            networks = network.finished_run.result.networks[::step]
            beyond = (s for s in networks if step * (s.cost - network.score.cost) > 0)
            self._state.session.choose(next(beyond, network.score))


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
