"""When a line runs and how full it gets, as the tables, the charts and `result.json` give it."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Floats
from ..model.line import Line, Run
from ..model.periods import clock_text
from ..model.problem import Problem
from ..model.running_time import hop_seconds
from ..model.schedule import service_span, trip_seconds, trips_by_period
from ..model.score import Appraisal, Service

_HALF_HOUR = 1800


def one_way_trips(line: Line, service: Service) -> float:
    if line.scheduled:
        return sum(len(run.departures) for run in line.runs)
    return service.round_trips * len(line.runs)


def moving_hours(problem: Problem, line: Line, service: Service) -> float:
    """The day's hours between the two ends of the trips. A background line's are not counted."""
    if line.role == "background":
        return 0.0
    return sum(
        mean_run_minutes(problem, line, run) * (len(run.departures) or service.round_trips) / 60
        for run in line.runs
    )


def mean_run_minutes(problem: Problem, line: Line, run: Run) -> float:
    if run.departures:
        return float(trip_seconds(line, run, problem.settings).mean()) / 60
    return sum(hop_seconds(line, run, problem.settings)) / 60


def span_texts(problem: Problem, lines: Sequence[Line]) -> tuple[str, str] | tuple[None, None]:
    """The first and the last departure of any of the lines, as HH:MM. A flat day has neither."""
    span = _span(problem, lines)
    return (clock_text(span[0]), clock_text(span[1])) if span else (None, None)


def public_span(problem: Problem, lines: Sequence[Line]) -> tuple[int, int] | None:
    """The same in seconds, widened to half hours if any of the lines promises only a headway."""
    span = _span(problem, lines)
    if span is None or all(line.exact_times for line in lines):
        return span
    return span[0] - span[0] % _HALF_HOUR, span[1] + -span[1] % _HALF_HOUR


def _span(problem: Problem, lines: Sequence[Line]) -> tuple[int, int] | None:
    if not (problem.periods and all(line.scheduled for line in lines)):
        return None
    firsts, lasts = zip(*(service_span(line, problem.periods) for line in lines), strict=True)
    return min(firsts) // 60 * 60, max(lasts) // 60 * 60


def departure_texts(run: Run) -> list[str]:
    """Each departure as HH:MM, or as HH:MM:SS if it is not on the minute."""
    return [
        clock_text(time - time % 60) + (f":{time % 60:02}" if time % 60 else "")
        for time in map(int, run.departures)
    ]


def trip_minute_texts(problem: Problem, line: Line, run: Run) -> list[str]:
    """Each departure's minutes from end to end."""
    return [f"{round(x / 60, 2):g}" for x in trip_seconds(line, run, problem.settings).tolist()]


def places_on_a_bus(service: Service) -> float:
    """NaN for a background line, whose vehicles are not known."""
    return service.capacity / service.round_trips if service.capacity else np.nan


def loads_on_a_bus(problem: Problem, appraisal: Appraisal, line_index: int) -> list[Floats]:
    """Each run's passengers on an average bus, as `[period, hop]`. A flat day is one peak."""
    line, service = appraisal.score.lines[line_index], appraisal.score.services[line_index]
    if not appraisal.period_loads:
        share = problem.settings.flat_peak_factor / (service.round_trips or np.nan)
        return [loads[None, :] * share for loads in appraisal.section_loads[line_index]]
    return [
        loads * problem.load_scale / np.maximum(trips_by_period(run, problem.periods), 1)[:, None]
        for run, loads in zip(line.runs, appraisal.period_loads[line_index], strict=True)
    ]
