"""A network's trips as GTFS has them: single ones, and ones that repeat at a headway."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.line import Line
from ..model.problem import Problem
from ..model.running_time import hop_seconds
from ..model.score import Score, Service
from ..model.settings import Settings
from ..timetable.promised import headways_after
from ..timetable.trips import NONE, RunTimes, Timetable


class FeedTrip(NamedTuple):
    """A trip of a line's run, with its stop times. With a `headway_s`, only that is promised.

    `run` tells its run from all the others. Where it has exact times, `number` is the
    trip's in the timetable, and `published` is its number among today's, if it is one of them.
    """

    line: int
    direction: int
    run: int
    arrivals: Ints
    departures: Ints
    number: int = NONE
    published: int = NONE
    repeats: int = 1
    headway_s: int = 0


def clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def scheduled_trips(timetable: Timetable) -> Iterator[FeedTrip]:
    for run, times in enumerate(timetable.runs):
        trips = [
            FeedTrip(times.line, times.direction, run, *own)
            for own in zip(times.arrivals, times.departures, strict=True)
        ]
        if timetable.lines[times.line].exact_times:
            first = int(timetable.first_trips[run])
            for row, published in enumerate(times.published.tolist()):
                yield trips[row]._replace(number=first + row, published=published)
        else:
            for row, repeats, headway_s in _series(times):
                yield trips[row]._replace(repeats=repeats, headway_s=headway_s)


def _series(times: RunTimes) -> Iterator[tuple[int, int, int]]:
    """Trips that are evenly spaced and take as long: the first, their number and the headway."""
    starts, first = times.departures[:, 0], 0
    gaps, seconds = headways_after(starts).astype(int), times.arrivals[:, -1] - starts
    for end in range(1, len(starts) + 1):
        gap = gaps[first]
        if (
            end == len(starts)
            or (starts[end] - starts[end - 1], gaps[end], seconds[end])
            != (gap, gap, seconds[first])
            or not gap
        ):
            # A lone trip has no headway, and is promised within the hour.
            yield first, end - first, int(gap) or 3600
            first = end


def flat_day_trips(problem: Problem, score: Score) -> Iterator[FeedTrip]:
    """Each run makes the round trips of its fleet table, evenly through the service day."""
    for index, (line, service) in enumerate(zip(score.lines, score.services, strict=True)):
        for direction in range(len(line.runs)):
            yield _flat_day_trip(index, line, direction, service, problem.settings)


def _flat_day_trip(
    index: int, line: Line, direction: int, service: Service, settings: Settings
) -> FeedTrip:
    # A line of today's network may have one trip more outward than back.
    departures = max(len(line.runs), round(service.round_trips * len(line.runs)))
    count = math.ceil((departures - direction) / len(line.runs))
    hops = np.maximum(hop_seconds(line, line.runs[direction], settings), 1)
    start = round(min(6, 24 - settings.service_hours) * 3600)
    times = (start + np.r_[0, hops.cumsum()]).round().astype(np.int64)
    # A headway is whole seconds, so the day's end moves a little to keep the count of trips.
    headway_s = max(1, round(settings.service_hours * 3600 / count))
    return FeedTrip(
        index, direction, 2 * index + direction, times, times, repeats=count, headway_s=headway_s
    )
