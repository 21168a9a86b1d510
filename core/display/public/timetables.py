"""Each route's public timetable, for every kind of day."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ...model.line import Line
from ...model.place_names import tidy_name
from ...model.problem import Problem
from ...model.result import Result
from ...model.score import Appraisal, ServiceDay
from ...model.week import WEEKDAY
from ...results.colours import line_colours
from ...results.routes import paid_lines
from ...timetable.route_fates import lines_by_route
from ..rendering import render
from ..route_key import furthest_station, in_number_order
from ..titles import default_title, is_todays
from .day_times import DayTimes, RouteDay

DAY_HEADINGS = ("Monday to Friday", "Saturday", "Sunday")
_DAYS_IN_WORDS = ("weekdays", "Saturdays", "Sundays")
_JOINED_DAYS = {(0, 1): "Monday to Saturday", (1, 2): "Saturday and Sunday", (0, 1, 2): "Every day"}
_WHOLLY_ON_MAP = 0.95


class RouteTimetable(NamedTuple):
    """`days` have their headings, which join the days that run alike."""

    name: str
    colour: str
    ends: str
    leaves_the_map: bool
    days: Sequence[tuple[str, RouteDay]]
    days_off: Sequence[str]


def timetables_html(result: Result, appraisal: Appraisal, title: str = "") -> str:
    """A list of the operator's routes, and then each route on a page of its own."""
    problem, lines = result.problem, appraisal.score.lines
    days = sorted(kinds_of_day(problem, appraisal), key=lambda day: day.kind)
    times = {day.kind: DayTimes(day.problem, paid_lines(day.score.lines)) for day in days}
    routes = {
        name: own
        for day in days[::-1]
        for name, own in lines_by_route(paid_lines(day.score.lines)).items()
    }
    timetables = [
        _route(problem, name, routes[name], times, is_week=bool(appraisal.days))
        for name in sorted(routes, key=in_number_order)
    ]
    return render(
        "public/timetables.html",
        problem,
        [title, *routes],
        title=title or default_title(result, appraisal.score),
        is_proposal=not is_todays(result, appraisal.score),
        routes=timetables,
        others=sorted({x.route_name for x in lines} - routes.keys(), key=in_number_order),
    )


def kinds_of_day(problem: Problem, appraisal: Appraisal) -> Sequence[ServiceDay]:
    """The day that was scored comes first. It stands alone where the week is not known."""
    return appraisal.days or [ServiceDay(WEEKDAY, 0, problem, appraisal.score)]


def route_ends(problem: Problem, line: Line) -> str:
    first, last = (tidy_name(problem.stations[line.outward.stations[x]].name) for x in (0, -1))
    if line.outward.stations[0] != line.outward.stations[-1]:
        return f"{first} \N{EN DASH} {last}"
    by = furthest_station(problem, line) if problem.has_geometry else ""
    return f"Loop from {first}" + f" by {tidy_name(by)}" * bool(by)


def _route(
    problem: Problem, name: str, lines: Sequence[Line], times: dict[int, DayTimes], is_week: bool
) -> RouteTimetable:
    running = {kind: own for kind, day in times.items() if (own := day.of_route(name))}
    days = []
    for own, alike in groupby(range(len(DAY_HEADINGS)), key=running.get):
        kinds = tuple(alike)
        if own:
            days.append((_JOINED_DAYS.get(kinds, DAY_HEADINGS[kinds[0]]) * is_week, own))
    supplies = problem.timetable.routes if problem.timetable else ()
    return RouteTimetable(
        name,
        line_colours((lines[0],), problem.feed_routes)[0],
        route_ends(problem, lines[0]),
        any(x.route == name and x.on_map < _WHOLLY_ON_MAP for x in supplies),
        days,
        [day for kind, day in enumerate(_DAYS_IN_WORDS) if is_week and kind not in running],
    )
