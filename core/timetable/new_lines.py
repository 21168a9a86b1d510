"""A first timetable for a line that has been drawn by hand."""

import math
from collections.abc import Sequence

import numpy as np

from ..model.line import Line
from ..model.problem import Problem
from ..model.running_time import hop_seconds
from ..model.schedule import minutes_per_trip, service_span
from .services import Service, with_services


def with_first_timetable(line: Line, others: Sequence[Line], problem: Problem) -> Line:
    """The line at its headway, for as much of the day as most of the scheduled `others` run.

    It leaves each end with most of the buses that start there. Where none do, the outward run
    leaves on the hour, and the return as soon as that has had its layover.
    """
    periods = problem.periods
    running = np.array([[x is not None for x in minutes_per_trip(y, periods)] for y in others])
    served = np.flatnonzero(2 * running.sum(axis=0) >= running.sum(axis=0).max())[[0, -1]]
    headways = tuple(line.headway_min * (served[0] <= n <= served[1]) for n in range(len(periods)))
    firsts, lasts = np.transpose([service_span(other, periods) for other in others]) // 60
    first = max(int(firsts.min()), periods[served[0]].start // 60)
    last = min(int(lasts.max()), periods[served[1]].end // 60 - 1)
    services, minute = [], 0
    for run in line.runs:
        alike = [
            x for y in others for x in y.runs if y.exact_times and x.stations[0] == run.stations[0]
        ]
        if starts := [time // 60 % 60 for other in alike for time in other.departures]:
            minute = int(np.bincount(starts).argmax())
        services.append(Service(headways, minute, first, max(last, first + 59)))
        slowest = max(period.time_factor for period in periods)
        trip_s = slowest * sum(hop_seconds(line, run, problem.settings))
        minute += math.ceil((trip_s + problem.layover_s) / 60)
    return with_services(line, services, periods) or line
