"""The few figures that the report's first page tables, in a committee's words."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...model.figures_in_words import rounded
from ...model.problem import Problem
from ...model.score import Appraisal
from ...results.comparison import Row, mean_trip


class MainFigure(NamedTuple):
    label: str
    before: str
    after: str
    change: str
    verdict: int


def main_figures(
    problem: Problem, appraisal: Appraisal, rows: Mapping[str, Row]
) -> Iterator[MainFigure]:
    yield _exact("Average journey, in minutes", mean_trip(rows))
    yield _exact("Trips made on one bus, in %", rows["direct_percent"])
    money = f", in {problem.currency.symbol}" if problem.currency.name else ""
    if "annual_cost" in rows:
        yield _rounded(f"Cost a year{money}", rows["annual_cost"])
    day = appraisal.days[0].name.replace("Weekday", "weekday") if appraisal.days else "day"
    is_length = problem.settings.cost == "length"
    yield _exact(
        "Length of the lines, in km" if is_length else f"Cost a {day}{money}", rows["cost"]
    )
    if "annual_bus_hours" in rows:
        yield _rounded("Bus-hours a year", rows["annual_bus_hours"])
    else:
        yield _exact("Bus-hours a day", rows["bus_hours"])
    yield _exact("Buses needed", rows["vehicles"])


def _exact(label: str, row: Row) -> MainFigure:
    return MainFigure(label, *row.texts(), row.verdict)


def _rounded(label: str, row: Row) -> MainFigure:
    before, after = rounded(row.before), rounded(row.after)
    if not round(row.percent or 0, 1):
        return MainFigure(label, before, after, "0" if before == after else rounded(row.change), 0)
    change = f"{'+' * (row.change > 0)}{rounded(row.change, 2)} ({row.percent:+.1f}%)"
    return MainFigure(label, before, after, change, row.verdict)
