"""A quieter day's timetable, thinned from a route's own to fit a number of hours in motion."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.line import Line, Run
from ..model.periods import Period
from ..model.running_time import hop_seconds
from ..model.schedule import with_runs
from ..model.settings import Settings

_HOUR = 3600
_MIDDAY, _BUSIEST = (9 * _HOUR, 15 * _HOUR), 13.5 * _HOUR
_LEAST_MIDDAY_TRIPS = 3
# Each clock-face headway in minutes, and the next longer one that keeps its minutes past the hour.
_THINNED = {3: 6, 4: 12, 5: 10, 6: 12, 10: 30, 12: 60, 15: 30, 20: 60, 30: 60, 60: 120}
_THINNED |= {120: 240, 240: 480}
_TWO_HOURS_MIN, _TWO_HOURLY = 120, 2
# A shorter headway is worth printing only if it lasts this long on each side of the busiest time.
_LEAST_HOURS_EACH_SIDE = 2
_CONNECTION_S = 10 * 60


class Claim(NamedTuple):
    """A route's lines, the hours in motion that are its due, and its first and last departure."""

    lines: Sequence[Line]
    hours: float
    first: int
    last: int


class _Trip(NamedTuple):
    line: int
    direction: int
    departure: int
    time_factor: float
    hours: float


def thinned_lines(
    claims: Sequence[Claim],
    hours: float,
    spare_hours: float,
    others: Sequence[Line],
    periods: Sequence[Period],
    settings: Settings,
) -> list[Line]:
    """The routes' lines within `hours`, shared by the method of Sainte-Laguë.

    Each route first gets a bus every two hours. `spare_hours` may be used for that, or to come
    nearer to `hours`. A route takes those of its minutes that best meet the buses of `others`.
    """
    leaving = defaultdict[int, list[int]](list)
    for run in (run for line in others for run in line.runs):
        leaving[run.stations[0]] += run.departures
    steps = [_steps(claim, leaving, settings) for claim in claims]
    taken: list[list[_Trip]] = [[] for _ in claims]

    def turn(route: int) -> tuple[bool, float, int]:
        level, trips = steps[route][-1]
        used = _hours(taken[route]) + _hours(trips) / 2 * bool(taken[route])
        return level > _TWO_HOURLY, used / claims[route].hours, route

    queue = sorted(turn(route) for route, own in enumerate(steps) if own and claims[route].hours)
    while queue:
        is_frequent, used, route = heapq.heappop(queue)
        trips = steps[route].pop()[1]
        spare = min(hours, spare_hours) if is_frequent or used > 1 else spare_hours
        if _hours(trips) <= hours + spare:
            hours -= _hours(trips)
            taken[route] += trips
            if steps[route]:
                heapq.heappush(queue, turn(route))
    pairs = zip(claims, taken, strict=True)
    return [line for claim, trips in pairs for line in _lines(claim.lines, trips, periods)]


def _hours(trips: Sequence[_Trip]) -> float:
    return sum(trip.hours for trip in trips)


def runs_all_day(line: Line) -> bool:
    return any(len(_midday(run)) >= _LEAST_MIDDAY_TRIPS for run in line.runs)


def _midday(run: Run) -> Ints:
    """The positions of the departures between the peaks."""
    times = np.array(run.departures)
    return np.flatnonzero((times >= _MIDDAY[0]) & (times < _MIDDAY[1]))


def _steps(
    claim: Claim, leaving: dict[int, list[int]], settings: Settings
) -> list[tuple[int, list[_Trip]]]:
    """The steps in which trips are added, each with the level of its headway, the last first.

    Level 0 is a bus every eight hours. Then each shorter headway spreads from the busiest
    time of day, an hour at a time. A route with no midday service has its own trips, or none.
    """
    steps = defaultdict(list)
    all_day = [index for index, line in enumerate(claim.lines) if runs_all_day(line)]
    for index in all_day or range(len(claim.lines)):
        line, arrival = claim.lines[index], None
        for direction, run in enumerate(line.runs):
            seconds = sum(hop_seconds(line, run, settings))
            if len(midday := _midday(run)) and all_day:
                factor = float(np.median(np.array(run.time_factors)[midday]))
                times = np.array(run.departures)[midday]
                if arrival is None:
                    anchor = _best_connected(times, run, seconds * factor, leaving)
                else:
                    anchor = round(arrival + ((times - arrival) % (_TWO_HOURS_MIN * 60)).min())
                arrival = anchor + seconds * factor
                trips = [(*x, factor) for x in _clock_face(anchor, _headway_min(times), claim)]
            else:
                own = zip(run.departures, run.time_factors, strict=True)
                trips = [((0, 0), *x) for x in own if claim.first <= x[0] <= claim.last]
            for step, time, factor in trips:
                steps[step].append(_Trip(index, direction, time, factor, seconds * factor / _HOUR))
    return [(key[0], steps[key]) for key in sorted(steps, reverse=True)]


def _headway_min(times: Ints) -> int:
    """The shortest clock-face headway that is no shorter than the usual gap."""
    gap = np.median(np.diff(times)) / 60 if len(times) > 1 else _TWO_HOURS_MIN
    return min((minutes for minutes in _THINNED if minutes >= 0.9 * gap), default=_TWO_HOURS_MIN)


def _best_connected(times: Ints, run: Run, seconds: float, leaving: dict[int, list[int]]) -> int:
    """The departure that most often leaves with other buses, or arrives just before they leave."""
    minutes = Counter((times % _HOUR).tolist())

    def merit(time: int) -> tuple[bool, int]:
        together = time - _CONNECTION_S / 2, run.stations[0]
        meetings = sum(
            (other - start) % _HOUR <= _CONNECTION_S
            for start, station in (together, (time + seconds, run.stations[-1]))
            for other in leaving.get(station, ())
        )
        return 2 * minutes[time % _HOUR] > max(minutes.values()), meetings

    return max(times.tolist(), key=merit)


def _clock_face(anchor: int, minutes: int, claim: Claim) -> Iterator[tuple[tuple[int, int], int]]:
    """Each departure at this headway, after its step: its headway's level, then its hour."""
    headways = [minutes * 60]
    while headways[0] // 60 in _THINNED:
        headways.insert(0, _THINNED[headways[0] // 60] * 60)
    anchor, gap = round(anchor / 60) * 60, headways[-1]
    # A bus up to half a headway outside the span stands for the one at its end.
    first, last = max(claim.first - gap // 2 + 1, 0), claim.last + gap // 2
    for time in range(first + (anchor - first) % gap, last + 1, gap):
        level = next(n for n, headway in enumerate(headways) if (time - anchor) % headway == 0)
        # The trips between two of the next longer headway are added together.
        longer = headways[max(level - 1, 0)]
        away = (time - (time - anchor) % longer + longer / 2 - _BUSIEST) / _HOUR
        is_near = not level or abs(away) < _LEAST_HOURS_EACH_SIDE
        yield (level, 0 if is_near else 2 * int(abs(away)) + (away < 0)), time


def _lines(
    lines: Sequence[Line], trips: Sequence[_Trip], periods: Sequence[Period]
) -> Iterator[Line]:
    for index, line in enumerate(lines):
        runs = []
        for direction, run in enumerate(line.runs):
            own = sorted(trip for trip in trips if trip[:2] == (index, direction))
            times, factors = tuple(x.departure for x in own), tuple(x.time_factor for x in own)
            runs.append(replace(run, departures=times, time_factors=factors))
        if any(run.departures for run in runs):
            yield with_runs(line, runs, periods)
