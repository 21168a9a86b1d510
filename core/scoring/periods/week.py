"""A network on each kind of day, with that day's buses and cost."""

from dataclasses import replace

import numpy as np

from ...model.operation import Operation
from ...model.problem import Problem
from ...model.score import Score, Service, ServiceDay
from ...model.week import SATURDAY, SUNDAY, WEEKDAY
from ...timetable.route_fates import with_new_names
from ...timetable.weekend import OtherDay, other_day, usual_day
from .pricing import block_lines, price_blocks
from .vehicles import choose_vehicles, vehicles_of

# With no feed, six holidays a year run Sunday's timetable.
_USUAL_WEEKDAYS, _USUAL_SATURDAYS, _USUAL_SUNDAYS = 255, 52, 58


def service_days(problem: Problem, score: Score) -> tuple[ServiceDay, ...]:
    """The day that was scored, then each other kind of day that has a bus today.

    There are none on a flat day, nor for a stored result that never read its feed's weekend.
    """
    week, settings, operation = problem.week, problem.settings, problem.operation
    if not problem.periods or problem.earlier_model or (problem.timetable and not week):
        return ()
    if week:
        designed, *others = with_new_names(week, score.lines).days
        days = [ServiceDay(designed.kind, designed.days_a_year, problem, score)]
        for day in others:
            own = replace(
                day.operation,
                roads=operation.roads,
                layover_s=operation.layover_s,
                by_clock=operation.by_clock,
            )
            found = other_day(problem, designed.lines, score.lines, day)
            on_day = replace(problem, periods=day.periods, operation=own)
            days.append(_priced(day.kind, day.days_a_year, on_day, found, score))
        return tuple(days)
    days = [ServiceDay(WEEKDAY, _USUAL_WEEKDAYS, problem, score)]
    on_day = replace(problem, operation=Operation(operation.roads, by_clock=operation.by_clock))
    for kind, count, share in (
        (SATURDAY, _USUAL_SATURDAYS, settings.saturday_share),
        (SUNDAY, _USUAL_SUNDAYS, settings.sunday_share),
    ):
        if share:
            found = usual_day(problem, score.lines, kind, share)
            days.append(_priced(kind, count, on_day, found, score))
    return tuple(days)


def _priced(kind: int, count: float, problem: Problem, day: OtherDay, scored: Score) -> ServiceDay:
    """A route has the type of vehicle that it has on the day that was scored."""
    lines, services = day.lines, tuple[Service, ...]()
    pairs = zip(scored.lines, vehicles_of(problem, scored), strict=True)
    types = {line.route_name: vehicle for line, vehicle in pairs}
    if lines:
        usual = zip(lines, choose_vehicles(problem, lines), strict=True)
        vehicles = [types.get(line.route_name, vehicle) for line, vehicle in usual]
        empty = [[np.zeros((len(problem.periods), 1))] * len(line.runs) for line in lines]
        services = price_blocks(problem, block_lines(problem, lines, vehicles), vehicles, empty)
    score = Score(lines, services, sum(service.cost for service in services), passenger_hours=0.0)
    return ServiceDay(kind, count, problem, score, day.notes, day.lost)
