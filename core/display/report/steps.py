"""A programme's steps as the report shows them, each with its map and its headways."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from ...model.problem import Problem
from ...model.result import Result
from ...model.score import Score
from ...results.steps import StepRow, redesign_text
from ...timetable.headway_wording import headway_cell
from ...timetable.headways import route_headways
from ..cautions import without_advice
from ..charts import draw_steps, new_figure
from ..route_key import in_number_order
from ..step_cards import StepCard, step_cards, steps_opening
from ..svg_maps.shapes import SvgMap
from ..svg_maps.step_maps import StepMaps


class ShownStep(NamedTuple):
    """`headways` has, for each route whose headways change, each period's before and after."""

    card: StepCard
    map: SvgMap | None
    headways: dict[str, list[tuple[str, str]]]


class Steps(NamedTuple):
    """`opening` goes above the steps, and `notes` below them."""

    opening: str
    steps: Sequence[ShownStep]
    chart: Figure | None
    notes: Sequence[str]

    @classmethod
    def of(cls, result: Result, score: Score) -> "Steps | None":
        programme, problem, cards = result.programme, result.problem, step_cards(result)
        if programme is None:
            return None
        rows = [card.row for card in cards]
        chart = new_figure(680, 230) if rows and not programme.to_serve else None
        if chart:
            draw_steps(chart.add_subplot(), result)
        notes = [without_advice(programme.ending)] if programme.ending else []
        notes += [redesign_text(programme.redesign)] if programme.redesign else []
        maps = StepMaps(problem, rows) if rows and problem.has_geometry else None
        steps = [
            ShownStep(card, maps.draw(card.row) if maps else None, _headways(problem, card.row))
            for card in cards
        ]
        opening = steps_opening(result)
        shown = next((card for card in cards if card.row.after.lines == score.lines), None)
        if shown and cards[1:] and (programme.to_serve or shown is not cards[-1]):
            which = "with" if programme.to_serve else "after"
            opening += f" The rest of this report is of the network {which} {shown.name.lower()}."
        return cls(opening, steps, chart, notes)


def _headways(problem: Problem, row: StepRow) -> dict[str, list[tuple[str, str]]]:
    def cells(score: Score, route: str) -> list[str]:
        lines = [line for line in score.lines if line.route_name == route]
        return list(map(headway_cell, route_headways(lines, problem.periods, problem.settings)))

    found = {
        route: list(zip(cells(row.before, route), cells(row.after, route), strict=True))
        for route in sorted(row.step.retimed, key=in_number_order)
    }
    return {route: own for route, own in found.items() if any(old != new for old, new in own)}
