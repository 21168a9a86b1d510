"""A planner's changes to single trips: moving, adding and removing them."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.line import Line, Run
from ..model.periods import DAY_S, Period, clock_text, period_indices
from ..model.schedule import service_times, with_runs


class TripKey(NamedTuple):
    """Names a trip from one network to the next. `departure` is as its run has it."""

    line: str
    direction: int
    departure: int


def trips_of(line: Line, periods: Sequence[Period], period: int | None = None) -> list[TripKey]:
    """All the line's trips, or those that leave in one period."""
    return [
        TripKey(line.name, direction, departure)
        for direction, run in enumerate(line.runs)
        for departure, own in zip(
            run.departures, period_indices(periods, run.departures).tolist(), strict=True
        )
        if period in (None, own)
    ]


def with_trips_moved(
    line: Line, trips: Collection[TripKey], seconds: int, periods: Sequence[Period]
) -> Line:
    """Each keeps its running time."""
    runs = []
    for run, rows in zip(line.runs, _rows(line, trips), strict=True):
        departures = np.array(run.departures, dtype=np.int64)
        departures[rows] += seconds
        runs.append(_with_trips(run, departures.tolist(), run.time_factors))
    return with_runs(line, runs, periods)


def with_trip_added(line: Line, like: TripKey, departure: int, periods: Sequence[Period]) -> Line:
    """The new trip takes as long as the one that it is `like`."""
    (row,), runs = _rows(line, [like])[like.direction], list(line.runs)
    run = runs[like.direction]
    if departure % DAY_S in [own % DAY_S for own in run.departures]:
        raise InputError(
            f"Line {line.name} has a trip at {clock_text(departure)} already.",
            "Give another time.",
        )
    departure = int(service_times(replace(run, departures=(departure,)), periods)[0])
    runs[like.direction] = _with_trips(
        run, (*run.departures, departure), (*run.time_factors, run.time_factors[row])
    )
    return with_runs(line, runs, periods)


def without_trips(line: Line, trips: Collection[TripKey], periods: Sequence[Period]) -> Line | None:
    """None if no trip is left."""
    runs = []
    for run, rows in zip(line.runs, _rows(line, trips), strict=True):
        kept = (np.delete(own, rows).tolist() for own in (run.departures, run.time_factors))
        runs.append(_with_trips(run, *kept))
    return with_runs(line, runs, periods) if any(run.departures for run in runs) else None


def _rows(line: Line, trips: Collection[TripKey]) -> list[list[int]]:
    """Where the named trips are in each run. Two buses that leave together are named twice."""
    left = Counter(trip for trip in trips if trip.line == line.name)
    rows: list[list[int]] = [[] for _ in line.runs]
    for direction, run in enumerate(line.runs):
        for row, departure in enumerate(run.departures):
            if left[key := TripKey(line.name, direction, departure)]:
                left[key] -= 1
                rows[direction].append(row)
    for missing in +left:
        raise InputError(
            f"Line {line.name} has no trip at {clock_text(missing.departure)} any more.",
            "Select a trip in the timetable, and try again.",
        )
    return rows


def _with_trips(run: Run, departures: Iterable[int], factors: Iterable[float]) -> Run:
    """A trip that would leave before the service day's midnight leaves at the day's end."""
    trips = sorted(zip((x + DAY_S * (x < 0) for x in departures), factors, strict=True))
    return replace(
        run,
        departures=tuple(time for time, _ in trips),
        time_factors=tuple(factor for _, factor in trips),
    )
