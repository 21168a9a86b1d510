"""Services that can be printed: clock-face headways, at the same minutes past each hour."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.line import Line, Run
from ..model.periods import DAY_S, Period, period_indices
from ..model.schedule import factors_by_period, service_times, with_runs

# Gaps that passengers can remember, and the longest at which they need no timetable at all.
_CLOCK_FACE_MIN, _FREQUENT_MIN = (12, 15, 20, 30, 60, 120), 10
_PARTS_OF_AN_HOUR = (1, 2, 3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30, 60)
# Two headways whose departures coincide less often than this cannot share their minutes.
_LONGEST_CYCLE_MIN = 120
# A headway may be this many times the gaps that it replaces, and still have room for as many.
_ROOM_TOLERANCE = 1.15


class Service(NamedTuple):
    """One direction of a route, in minutes on the service day's clock.

    `headways` has one for each period, or 0 for no bus. Departures are whole headways from
    `minute` past the hour, and lie between `first` and `last`.
    """

    headways: tuple[float, ...]
    minute: int
    first: int
    last: int

    def shifted(self, minutes: int) -> "Service":
        return Service(
            self.headways, self.minute + minutes, self.first + minutes, self.last + minutes
        )

    def with_end(self, end: int, trips: int, periods: Sequence[Period]) -> "Service":
        """With a trip more or less as the day begins, if `end` is -1, or else as it ends."""
        minutes = departure_minutes(self, periods)[::end].tolist()
        gap = abs(minutes[-1] - minutes[-2]) if len(minutes) > 1 else 60
        # Half a gap beyond the new last trip, so that the span holds it at any minute.
        edge = minutes[-1] + end * (trips * gap + (gap - 1) // 2)
        now, new = period_indices(periods, [60 * minutes[-1], 60 * edge]).tolist()
        headways = list(self.headways)
        headways[new] = headways[new] or headways[now]
        span = (edge, self.last) if end < 0 else (self.first, edge)
        return Service(tuple(headways), self.minute, *span)


def departure_minutes(service: Service, periods: Sequence[Period]) -> Ints:
    """Every gap is the headway of its period or of the next, so none is odd where two meet.

    The headway changes at a departure that both share, so that the busier period has all its buses.
    """
    return _departure_minutes(service, tuple(periods))


@lru_cache(2048)
def _departure_minutes(service: Service, periods: tuple[Period, ...]) -> Ints:
    parts, anchor = [np.zeros(0, dtype=np.int64)], service.minute
    start: float = service.first
    for index, (period, headway) in enumerate(zip(periods, service.headways, strict=True)):
        following = periods[index + 1] if index + 1 < len(periods) else None
        after = service.headways[index + 1] if following else 0
        end: float = period.end // 60 if following else math.inf
        next_anchor = anchor
        is_joined = following and following.start == period.end
        if headway and after and is_joined and after != headway:
            end, next_anchor = _change_of_headway(anchor, period.end // 60, headway, after)
        if headway:
            low, high = max(start, service.first), min(end, service.last + 1)
            steps = np.arange(*(math.ceil((x - anchor) / headway - 1e-9) for x in (low, high)))
            parts.append(anchor + np.floor(steps * headway + 1e-9).astype(np.int64))
        start = max(start, end if is_joined or not following else following.start // 60)
        anchor = next_anchor
    minutes = np.concatenate(parts)
    minutes.flags.writeable = False
    return minutes


def nearest_service(
    minutes: Ints,
    periods: Sequence[Period],
    choices: Sequence[Sequence[float]],
    has_room: bool = False,
) -> Service:
    """The service that is most like some departures, over their span and at their usual minute.

    `choices` are each period's headways, shortest first. With `has_room`, no period gets
    noticeably fewer buses than it has.
    """
    minutes = np.sort(minutes)
    where, gaps = period_indices(periods, minutes * 60), np.diff(minutes)
    # The span takes in half a gap at each end, so that it holds as many trips at any minute.
    before, after = (int(min(gap, 60)) // 2 for gap in (gaps[[0, -1]] if len(gaps) else (60, 60)))
    first, last = int(minutes[0]) - before, int(minutes[-1]) + max(after - 1, 0)
    around = (
        np.pad(np.minimum(gaps, _LONGEST_CYCLE_MIN), 1, "edge") if len(gaps) else np.full(2, 60)
    )
    headways, spacing = [], (around[:-1] + around[1:]) / 2
    for index in range(len(periods)):
        if not (is_own := where == index).any():
            headways.append(0.0)
            continue
        own, allowed = max(float(np.median(spacing[is_own])), 0.1), np.array(choices[index], float)
        if has_room:
            allowed = allowed[allowed <= max(own * _ROOM_TOLERANCE, allowed[0])]
        headways.append(float(allowed[np.abs(np.log(allowed / own)).argmin()]))
    counts = np.bincount(minutes % 60)
    return Service(tuple(headways), int(counts.argmax()), first, last)


def clock_face_line(
    line: Line,
    periods: Sequence[Period],
    choices: Sequence[Sequence[float]],
    was: Line | None = None,
) -> Line:
    """A scheduled line at the nearest clock-face headways that give it about as many buses.

    Both directions get the same headway where both run. Each keeps its usual minute and its span,
    or those that it `was` at.
    """

    def service(run: Run) -> Service:
        return nearest_service(service_times(run, periods) // 60, periods, choices, has_room=True)

    services = with_shared_headways([*map(service, line.runs)])
    if was and len(was.runs) == len(services):
        spans = map(service, was.runs)
        services = tuple(
            y._replace(headways=x.headways) for x, y in zip(services, spans, strict=True)
        )
    return with_services(line, services, periods) or line


def with_services(
    line: Line, services: Sequence[Service], periods: Sequence[Period]
) -> Line | None:
    """The line with a service for each of its runs, or None if one has no departure."""
    runs = [
        with_departures(
            run, departure_minutes(own, periods), factors_by_period(run, periods), periods
        )
        for run, own in zip(line.runs, services, strict=True)
    ]
    return with_runs(line, runs, periods) if all(run.departures for run in runs) else None


def with_clock_face_headways(
    line: Line, headways: Mapping[int, float | None], periods: Sequence[Period]
) -> Line | None:
    """A line of services with other headways in some periods in which it runs, by their index.

    None if it is no such line, or if a headway is not a part of an hour.
    """
    services = services_of(line, periods)
    if not services or not all(x in _PARTS_OF_AN_HOUR for x in headways.values()):
        return None
    if not all(service.headways[period] for service in services for period in headways):
        return None
    changed = [
        x._replace(headways=tuple(headways.get(n) or own for n, own in enumerate(x.headways)))
        for x in services
    ]
    spans = [departure_minutes(x, periods)[[0, -1]].tolist() for x in services]
    changed = [x._replace(first=a, last=b) for x, (a, b) in zip(changed, spans, strict=True)]
    made = with_services(line, changed, periods)
    ends = [departure_minutes(x, periods)[[0, -1]].tolist() for x in changed] if made else None
    return made if ends == spans else None


def services_of(line: Line, periods: Sequence[Period]) -> list[Service] | None:
    """The services that give exactly the departures of a line's runs, if there are such."""
    found = []
    for run in line.runs if line.scheduled and line.exact_times else ():
        times = np.sort(service_times(run, periods))
        service = nearest_service(times // 60, periods, [_PARTS_OF_AN_HOUR] * len(periods))
        for minute in dict.fromkeys((times // 60 % 60).tolist()):
            own = service._replace(minute=minute)
            if np.array_equal(60 * departure_minutes(own, periods), times):
                found.append(own)
                break
    return found if len(found) == len(line.runs) else None


def with_shared_headways(services: Sequence[Service]) -> tuple[Service, ...]:
    """The directions of a route, each with the shorter headway of the two where both run."""
    shortest = [
        min(filter(None, own), default=0)
        for own in zip(*(x.headways for x in services), strict=True)
    ]
    return tuple(
        x._replace(
            headways=tuple(own and both for own, both in zip(x.headways, shortest, strict=True))
        )
        for x in services
    )


def with_departures(run: Run, minutes: Ints, factors: Floats, periods: Sequence[Period]) -> Run:
    """The run with these departures, at the running-time factor of each one's period.

    A run whose night buses left at 01:00 on the day's own date, and not at 25:00, keeps to that.
    """
    is_on_its_date = (service_times(run, periods) > run.departures).any()
    seconds = np.sort(np.where((minutes < 0) | is_on_its_date, minutes * 60 % DAY_S, minutes * 60))
    own = factors[period_indices(periods, seconds)]
    return replace(run, departures=tuple(seconds.tolist()), time_factors=tuple(own.tolist()))


def is_clock_face(gaps_min: Floats) -> Bools:
    return (gaps_min <= _FREQUENT_MIN) | (gaps_min[..., None] == _CLOCK_FACE_MIN).any(axis=-1)


def is_printable(minutes: Ints) -> bool:
    """Whether departures in rising order keep clock-face headways, with no bunched pair."""
    gaps = np.diff(minutes)
    return bool(is_clock_face(gaps).all()) and not bunched_pairs(60 * gaps)


def changes_of_headway(gaps_s: Ints) -> int:
    """A headway of 7.5 minutes has gaps of 7 and 8, which count as one."""
    return np.count_nonzero(np.abs(np.diff(gaps_s)) > 60)


def busy_ends(service: Service, periods: Sequence[Period]) -> int:
    """The ends of its day that have more buses than the next period does, and fewer passengers."""
    running = [
        (headway, period.trip_share / period.minutes)
        for headway, period in zip(service.headways, periods, strict=True)
        if headway and period.end > 60 * service.first and period.start <= 60 * service.last
    ]
    ends = [running[:2], running[:-3:-1]] if len(running) > 2 else []
    return sum(end[0] < inner[0] and end[1] < inner[1] for end, inner in ends)


def bunched_pairs(gaps_s: Ints) -> int:
    """The gaps that are shorter than both the one before and the one after."""
    around = np.r_[np.inf, gaps_s, np.inf]
    return np.count_nonzero(gaps_s + 60 < np.minimum(around[:-2], around[2:])) * (len(gaps_s) > 1)


def _change_of_headway(anchor: int, boundary: int, before: float, after: float) -> tuple[int, int]:
    """The departure at which one headway gives way to another, and the minute to count on from."""
    cycle = math.lcm(_cycle(before), _cycle(after))
    step = cycle if cycle <= _LONGEST_CYCLE_MIN else _cycle(before)
    if after < before:
        first = math.ceil((boundary - anchor) / after) * after
        change = anchor + step * math.floor(first / step)
    else:
        last = (math.ceil((boundary - anchor) / before) - 1) * before
        change = anchor + step * math.ceil(last / step)
    return change, anchor if step == cycle else change


@lru_cache(64)
def _cycle(headway: float) -> int:
    """The whole minutes after which a headway's departures repeat: 15 for one of 7.5."""
    return Fraction(headway).limit_denominator(12).numerator
