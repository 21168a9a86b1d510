"""The report's charts. Each is None where the run has nothing for it to show."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from ...model.result import Result
from ...model.score import Score
from ...results.comparison import start_label
from ...results.count_check import CountCheck
from ..charts import draw_front, draw_trace, new_figure, trace_marks
from ..count_chart import draw_counts


def front_chart(result: Result, score: Score) -> Figure | None:
    if result.evaluations == 1 or result.programme:
        return None
    problem, start = result.problem, (result.start.cost, result.start.passenger_hours)
    points = [(network.cost, network.passenger_hours) for network in result.networks]
    own = score.cost, score.passenger_hours
    figure = new_figure(680, 300)
    draw_front(
        figure.add_subplot(),
        points,
        trips=problem.trips,
        start=None if result.start_kind == "greedy" else start,
        start_label=start_label(result),
        max_cost=result.max_cost,
        max_hours=problem.settings.max_passenger_hours,
        selected=points.index(own) if own in points else None,
        edited=None if own in [*points, start] else own,
        cost_unit=problem.cost_unit,
    )
    return figure


def trace_chart(result: Result) -> Figure | None:
    if result.problem.settings.method != "paper" or not result.trace:
        return None
    figure = new_figure(680, 380)
    draw_trace(figure, result.trace, trips=result.problem.trips, marks=trace_marks(result))
    return figure


def count_chart(checks: Sequence[CountCheck]) -> Figure | None:
    if not checks:
        return None
    figure = new_figure(720, 280)
    for number, check in enumerate(checks, 1):
        draw_counts(figure.add_subplot(1, max(len(checks), 2), number), check)
    return figure
