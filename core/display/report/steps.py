"""A programme's steps as the report shows them, each with its maps and its headways."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from ...model.problem import Problem
from ...model.result import Result
from ...model.score import Score
from ...results.steps import StepRow, redesign_text, step_rows
from ...timetable.headway_wording import headway_cell
from ...timetable.headways import route_headways
from ..cautions import without_advice
from ..charts import draw_steps, new_figure
from ..route_key import in_number_order
from ..svg_maps.shapes import SvgMap
from ..svg_maps.step_maps import step_maps


class ShownStep(NamedTuple):
    """`headways` has, for each retimed route, the cell before and after in each period."""

    row: StepRow
    maps: Sequence[SvgMap]
    headways: dict[str, list[tuple[str, str]]]


class Steps(NamedTuple):
    """`last_taken` is the number of the step that the report's network ends at, if it is one's."""

    steps: Sequence[ShownStep]
    last_taken: int | None
    chart: Figure | None
    notes: Sequence[str]

    @classmethod
    def of(cls, result: Result, score: Score) -> "Steps | None":
        programme, problem, rows = result.programme, result.problem, step_rows(result)
        if programme is None:
            return None
        chart = new_figure(680, 230) if rows else None
        if chart:
            draw_steps(chart.add_subplot(), result)
        notes = [without_advice(programme.ending)]
        notes += [redesign_text(programme.redesign)] if programme.redesign else []
        steps = [
            ShownStep(
                row,
                step_maps(problem, row) if problem.has_geometry else (),
                _headways(problem, row),
            )
            for row in rows
        ]
        taken = next((row.number for row in rows if row.after.lines == score.lines), None)
        return cls(steps, taken, chart, notes)


def _headways(problem: Problem, row: StepRow) -> dict[str, list[tuple[str, str]]]:
    def cells(score: Score, route: str) -> list[str]:
        lines = [line for line in score.lines if line.route_name == route]
        return list(map(headway_cell, route_headways(lines, problem.periods, problem.settings)))

    return {
        route: list(zip(cells(row.before, route), cells(row.after, route), strict=True))
        for route in sorted(row.step.retimed, key=in_number_order)
    }
