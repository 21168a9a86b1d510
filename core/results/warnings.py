"""What a planner must be told about a scored network or a finished search."""

import re
from collections.abc import Iterable

from ..model.feedback import Feedback
from ..model.line import served_stations
from ..model.problem import Problem
from ..model.result import Result, StartKind
from ..model.score import Score
from ..model.wording import listed

# Two stops in a row that are given the same reason, as in "Stop 1: Why. Stop 2: Why."
_SAME_REASON = re.compile(r"Stops? ([^:]+): ([^.]+\.) Stop ([^:]+): \2")
# Notes that say how the input was read, and call for no action.
_REMARK = re.compile(
    r"The timetable is that of |Roads of .*: classes from |Set aside \d|Kept \d+ route"
    r"|The lines promise only headways|Left out [\d,]+ trips? that a second calendar"
    r"|Columns of .* that were not used|The feed has no \w+day buses"
    r"|The feed is an export of Transit Designer(?!.*differ)"
)


def is_remark(note: str) -> bool:
    return _REMARK.match(note) is not None


def without_repeats(notes: Iterable[str]) -> list[str]:
    """Each note once, even under a heading such as "Today's network: ", and each reason once."""
    kept: list[str] = []
    for note in notes:
        while (merged := _SAME_REASON.sub(r"Stops \1, \3: \2", note)) != note:
            note = merged
        if not any(note == other or note.endswith(f"network: {other}") for other in kept):
            kept.append(note)
    return kept


def warn_of_start(problem: Problem, start: Score, kind: StartKind, feedback: Feedback) -> None:
    which = "Today's network" if kind == "today" else "The given network"
    has_no_bus = ~served_stations(start.lines, len(problem.stations))
    trips = problem.demand.trips
    # A stop of a school bus, or a new one, matters only if somebody would travel from or to it.
    is_harmless = kind == "today" and not (trips[has_no_bus].any() or trips[:, has_no_bus].any())
    for fault in start.faults:
        if not (is_harmless and fault.startswith("No line serves")):
            feedback.warn(f"{which}: {fault}")
    overloaded = [
        f"{line.name} ({service.load_factor:.0%})"
        for line, service in zip(start.lines, start.services, strict=True)
        if service.load_factor > 1 + 1e-6
    ]
    if overloaded:
        whose = "today's" if kind == "today" else "the given"
        rule = (
            "and a design may be no more overloaded than today"
            if problem.periods
            else "while a design must carry its whole load"
        )
        feedback.warn(
            f"This demand overloads {len(overloaded)} of {whose} {len(start.lines)} lines at the "
            f"peak: {listed(overloaded)}. They get no more buses than the timetable runs, {rule}."
        )


def warn_of_limits(result: Result, feedback: Feedback) -> None:
    picks, ceiling = result.picks, result.problem.settings.max_passenger_hours
    if not result.evaluations and not result.cancelled and result.problem.periods:
        feedback.warn(
            "Scoring one network of this size takes longer than the search time allows, so no "
            "change was tried. Raise 'seconds'."
        )
    elif not result.evaluations and not result.cancelled:
        feedback.warn(
            "Building the first network took all the search time, so it has not been improved. "
            "Raise 'seconds'."
        )
    if picks.fastest_within_budget is None:
        feedback.warn(
            f"No network meets the budget of {result.problem.cost_text(result.max_cost or 0)} "
            f"('max_cost'): the cheapest costs {result.problem.cost_text(result.networks[0].cost)}."
        )
    if picks.cheapest_within_time is None:
        feedback.warn(
            f"No network meets the time ceiling of {ceiling:,.8g} passenger hours "
            f"('max_passenger_hours'): the quickest takes "
            f"{result.networks[-1].passenger_hours:,.0f}."
        )
    if picks.balanced is None and None not in picks[:2]:
        feedback.warn("No network meets both the budget and the time ceiling.")
