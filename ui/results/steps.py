"""A programme of steps: a card for each, their chart, and the map of each step."""

from concurrent.futures import Executor
from functools import partial

from matplotlib.figure import Figure
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QWidget

from ...core.display.charts import draw_steps
from ...core.display.rewording import reword_chart
from ...core.display.step_cards import StepCard, step_cards, steps_opening
from ...core.model.result import Result
from ...core.model.score import Score
from ...core.pipeline import Comparison
from ...core.results.changes.ways import moved_ways
from ...core.results.steps import StepRow, redesign_text, step_rows
from ..messages import with_labels
from ..screen_text import tr
from ..state.dock_state import DockState
from ..state.planner_limits import Rejected
from ..state.run_networks import FinishedRun, RunNetwork
from ..tools.canvas import zoom_to_shapes
from ..tools.step_marks import LEFT, TAKEN, StepMarks
from ..widgets.basics import button, column, menu_button, row, side_by_side
from ..widgets.card_list import Card, CardList
from ..widgets.chart import Chart, Target

_MENU_CHARACTERS = 80


class StepsPage(QWidget):
    """Row `i` of the list is the run's network `i`, so the first is today's.

    `details_wanted` carries the score before the current step.
    """

    details_wanted = pyqtSignal(object)

    def __init__(self, state: DockState, canvas: QgsMapCanvas, painter: Executor) -> None:
        super().__init__()
        self._state, self._canvas = state, canvas
        self._run: FinishedRun | None = None
        self._rows: list[StepRow] = []
        self._to_map: StepRow | None = None
        guarded, attempt = state.messages.guarded, state.messages.attempt
        self.chart = Chart(painter, "")
        self.marks = StepMarks(canvas)
        self.key = QLabel(
            f'<font color="{LEFT}">■</font> {tr("way before")}<br>'
            f'<font color="{TAKEN}">■</font> {tr("way after")}'
        )
        self.key.hide()
        self.list = CardList()
        self.shows_chart = QCheckBox(tr("Chart"))
        self.shows_chart.setToolTip(tr("The time saved after each step, beside a full redesign."))
        self.maps_step = QCheckBox(tr("On the map"))
        self.maps_step.setToolTip(tr("Map what a step changes. Untick to see its whole network."))
        self.maps_step.setChecked(True)
        self.details = button(
            tr("Details…"),
            tr("List the routes, stops and streets that this step changes."),
            guarded(self._ask_for_details),
        )
        self.reject = button(
            tr("Reject"),
            tr("Find a new programme without this step, or any much like it."),
            guarded(self._reject),
        )
        self.take_back = menu_button(tr("Take back"), tr("Allow a rejected step again."))
        self.take_back.menu().triggered.connect(lambda action: attempt(self._allow, action.data()))
        self.take_back.menu().aboutToShow.connect(self._offer_rejected)
        side, both = QWidget(), side_by_side(self.list, self.chart)
        buttons = (self.details, self.reject, self.take_back, self.shows_chart, self.maps_step)
        column(side, *buttons, self.key).addStretch()
        column(self, row(both, side, wide=both)).setContentsMargins(0, 2, 3, 0)
        self.chart.hide()

        self.shows_chart.toggled.connect(self.chart.setVisible)
        self.list.clicked.connect(guarded(self._choose_current))
        self.list.activated.connect(guarded(self._choose_current))
        self.maps_step.toggled.connect(guarded(self._switch_map))
        self.chart.clicked.connect(partial(attempt, self._choose))
        self.chart.stepped.connect(lambda by: attempt(self._choose, self.list.currentRow() + by))
        self.chart.failed.connect(state.messages.fail)
        state.session.network_changed.connect(self._show)
        state.choices.sources_changed.connect(self._enable)
        state.runner.finished.connect(guarded(self._map_option))
        state.map.view_changed.connect(self.unmark)
        state.map.drawn.connect(guarded(self._map_step))

    def unmark(self) -> None:
        self.marks.clear()
        self.key.hide()

    @property
    def _current(self) -> StepRow | None:
        network = self._state.session.network
        return next((x for x in self._rows if network and x.after is network.score), None)

    def _show(self) -> None:
        self.unmark()
        network = self._state.session.network
        run = network.finished_run if network and network.finished_run.result.programme else None
        if run is not self._run:
            self._run, self._rows = run, step_rows(run.result) if run else []
            self._fill()
        self._enable()
        if network is None or run is None:
            self.chart.draw(None)
            return
        result, index = run.result, 0 if network.score is run.baseline else network.index
        self.list.setCurrentRow(-1 if index is None else index)

        def draw(paper: Figure, dark: bool) -> None:
            draw_steps(paper.subplots(), result, index, dark)
            reword_chart(paper, result.problem.vocabulary)

        targets = [
            Target(x.network, 100 * x.total_gain, x.network, x.step.sentence) for x in self._rows
        ]
        self.chart.draw(draw, [Target(0, 0, 0, tr("Today")), *targets])

    def _fill(self) -> None:
        self.list.clear()
        if self._run is None:
            return
        result = self._run.result
        cards = [Card(tr("Today"), steps_opening(result)), *map(_card, step_cards(result))]
        text = result.problem.tidy(result.problem.vocabulary(_closing_text(result)))
        self.list.show_cards([*cards, Card("", text)] if text else cards)
        has_chart = len(self._rows) > 1 and not (result.programme and result.programme.to_serve)
        self.shows_chart.setChecked(has_chart and self.shows_chart.isChecked())
        self.shows_chart.setVisible(has_chart)
        if last := self.list.item(len(cards)):
            last.setFlags(Qt.ItemFlag.ItemIsEnabled)

    def _enable(self) -> None:
        for made in (self.details, self.reject):
            made.setEnabled(self._current is not None)
        self.reject.setVisible(self._run is None or self._run.question != "retime")
        count = len(self._state.choices.sources.limits.rejected)
        self.take_back.setVisible(count > 0)
        self.take_back.setText(tr("Take back ({count})").format(count=count))

    def _choose_current(self) -> None:
        self._choose(self.list.currentRow())

    def _choose(self, index: int) -> None:
        if self._run is None or not 0 <= index <= len(self._rows):
            return
        session, score = self._state.session, self._run.network_at(index)
        self._to_map = self._rows[index - 1] if index and self.maps_step.isChecked() else None
        if session.network is not None and score is not session.network.score:
            session.choose(score)
        elif not session.task_slot.busy and not self._state.map.redraw.isActive():
            self._map_step()

    def _map_option(self) -> None:
        """A way to serve a place is too small to see among all the routes."""
        if self._run and (programme := self._run.result.programme) and programme.to_serve:
            self._choose_current()

    def _switch_map(self) -> None:
        if self.maps_step.isChecked():
            self._choose_current()
        else:
            self._to_map = None
            self._state.map.show_view("lines")

    def _map_step(self) -> None:
        """Once the step's network is on the map, put its change over it."""
        step, session = self._to_map, self._state.session
        if self._run is None or step is None or step is not self._current or session.task_slot.busy:
            return

        def deliver(compared: Comparison) -> None:
            if step is self._to_map and step is self._current:
                self._to_map = None
                self._state.map.show_changes(compared.drawing)
                ways = moved_ways(compared.changes)
                self.marks.show(*ways)
                moved = [way for way in ways if not way.is_empty]
                self.key.setVisible(bool(moved))
                zoom_to_shapes(self._canvas, moved or _changed_shapes(compared))

        pair = [RunNetwork(self._run, score) for score in (_before(self._run, step), step.after)]
        session.compare(pair, deliver, session.step_slot)

    def _ask_for_details(self) -> None:
        if self._run is not None and (step := self._current) is not None:
            self.details_wanted.emit(_before(self._run, step))

    def _reject(self) -> None:
        if (current := self._current) is not None:
            choices, step = self._state.choices, current.step
            rejected = Rejected(step.id, step.title or step.sentence)
            choices.choose(limits=choices.sources.limits.adding("rejected", rejected))
            self._ask_again()

    def _offer_rejected(self) -> None:
        menu, metrics = self.take_back.menu(), self.fontMetrics()
        menu.clear()
        width = _MENU_CHARACTERS * metrics.averageCharWidth()
        for item in self._state.choices.sources.limits.rejected:
            text = metrics.elidedText(item.sentence, Qt.TextElideMode.ElideRight, width)
            menu.addAction(text.replace("&", "&&")).setData(item.id)

    def _allow(self, step_id: str) -> None:
        limits = self._state.choices.sources.limits
        allowed = (item for item in limits.rejected if item.id == step_id)
        self._state.choices.choose(limits=limits.without("rejected", *allowed))
        self._ask_again()

    def _ask_again(self) -> None:
        if self._run is not None:
            self._state.runner.recall(self._run)
            self._state.runner.ask(self._state.runner.question)


def _before(run: FinishedRun, step: StepRow) -> Score:
    """The network that a step changes. Where that is today's, it is the run's start itself."""
    return run.network_at([score is step.before for score in run.result.networks].index(True))


def _card(card: StepCard) -> Card:
    own = " ".join(f"{x.label}: {x.change}." for x in card.figures)
    total = " ".join(f"{x.label}: {x.against_today}." for x in card.figures if x.against_today)
    so_far = [tr("All steps so far, against today. {0}").format(total)] if total else []
    return Card(
        f"{card.name}: {card.title}", own, "\n".join([*card.details, *card.losses, *so_far])
    )


def _closing_text(result: Result) -> str:
    programme = result.programme
    if programme is None:
        return ""
    redesign = redesign_text(programme.redesign) if programme.redesign else ""
    return f"{with_labels(programme.ending)} {redesign}".strip()


def _changed_shapes(compared: Comparison) -> list[object]:
    """The routes that change in any way."""
    table = compared.drawing.tables["route_changes"]
    routes = zip(table.column("change"), table.geometries or (), strict=False)
    return [shape for change, shape in routes if change != "kept"]
