"""A changed route's service today and as proposed, side by side."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...model.figures_in_words import time_of_day
from ...model.line import Line
from ...model.place_names import tidy_name
from ...model.problem import Problem
from ...model.schedule import service_times
from ...model.score import ServiceDay
from ...results.changes.routes import Route, RouteChange
from ...results.line_service import one_way_trips, public_span
from ...timetable.headway_wording import headway_cell, minutes_text
from ...timetable.headways import route_headways
from ...timetable.trips import Timetable

_DEPARTURES_SHOWN, _MORNING = 8, 7 * 3600


class DayService(NamedTuple):
    """`headways` has a cell for each period of the day that was scored."""

    first: str
    last: str
    trips: int
    headways: Sequence[str]


class Departures(NamedTuple):
    """Some buses from one stop, each time with whether the other side lacks it."""

    heading: str
    old: Sequence[tuple[str, bool]]
    new: Sequence[tuple[str, bool]]


def day_service(problem: Problem, day: ServiceDay, route: Route | None) -> DayService | None:
    """None if the route does not run on this day."""
    if route is None:
        return None
    own = [
        pair
        for pair in zip(day.score.lines, day.score.services, strict=True)
        if pair[0].route_name in {x.route_name for x in route.lines}
    ]
    if not own:
        return None
    lines, trips = [line for line, _ in own], round(sum(one_way_trips(*pair) for pair in own))
    if (span := public_span(day.problem, lines)) is None:
        return DayService("", "", trips, [minutes_text(route.main.line.headway_min)])
    about = "" if _is_exact(lines) else "about "
    first, last = (about + time_of_day(time) for time in span)
    headways = route_headways(lines, problem.periods, problem.settings)
    return DayService(first, last, trips, list(map(headway_cell, headways)))


def changed_departures(problem: Problem, item: RouteChange) -> Iterator[Departures]:
    """For each direction whose times change, a few buses from the morning's first change on.

    They leave the first stop that the route keeps. One that promises only a headway has none.
    """
    sides = [route.lines if route else [] for route in (item.before, item.after)]
    if not all(map(_is_exact, sides)):
        return
    before, after = (_leaving(problem, lines) for lines in sides)
    for run in item.route.main.line.runs:
        hops = list(pairwise(run.stations))
        hop = next((hop for hop in hops if hop in before and hop in after), hops[0])
        old, new = before.get(hop, set()), after.get(hop, set())
        if (changed := sorted(old ^ new)) and (old or not item.before):
            start = next((time for time in changed if time >= _MORNING), changed[0])
            stop, end = (tidy_name(problem.stations[x].name) for x in (hop[0], run.stations[-1]))
            yield Departures(
                f"From {stop}" + f" to {end}" * (stop != end),
                *(
                    [(time_of_day(x), x not in other) for x in sorted(own) if x >= start][
                        :_DEPARTURES_SHOWN
                    ]
                    for own, other in ((old, new), (new, old))
                ),
            )


def _is_exact(lines: Sequence[Line]) -> bool:
    return all(line.scheduled and line.exact_times for line in lines)


def _leaving(problem: Problem, lines: Sequence[Line]) -> dict[tuple[int, int], set[int]]:
    """For each hop, the whole minutes at which buses start it, as seconds of the service day."""
    found: dict[tuple[int, int], set[int]] = {}
    for times in Timetable(lines, problem.settings, problem.operation).runs:
        later = service_times(times.run, problem.periods) - times.departures[:, 0]
        minutes = (times.departures + later[:, None]) // 60 * 60
        for hop, own in zip(pairwise(times.run.stations), minutes.T.tolist(), strict=False):
            found.setdefault(hop, set()).update(own)
    return found
