"""The headway of a route or a pattern, in each direction and period, read from its timetable.

It is the time-weighted median of the gaps between buses at a typical stop. A bus counts in the
period in which it leaves its first stop.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.line import Line, Run
from ..model.periods import Period, period_indices
from ..model.running_time import hop_seconds
from ..model.schedule import service_times
from ..model.settings import Settings

# A stretch with no bus is a long gap if it lasts so many headways, and so much more than one.
_LONG_GAP_HEADWAYS, _LONG_GAP_EXTRA_MIN = 2, 20
# A period's only bus keeps no headway if its neighbour is further off than this and the period.
_RAREST_HEADWAY_MIN = 120
# Gaps within this share of the median are the same headway, kept to the nearest minute or two.
_JITTER = 0.15

_Hop: TypeAlias = tuple[int, int]


class Headway(NamedTuple):
    """The service in one direction and period. `long_gap` is in minutes, if there is one.

    A period's only bus has the longer of the gaps before and after it. If that is too long to be
    a headway, the line runs `once`. The day's only bus has the period's length.
    """

    minutes: float
    buses: int
    long_gap: float | None = None
    once: bool = False


class PeriodHeadways(NamedTuple):
    """One direction for a loop or a one-way route, else outward and return. None is no bus."""

    directions: tuple[Headway | None, ...]

    @property
    def running(self) -> list[Headway]:
        return [headway for headway in self.directions if headway]

    @property
    def shortest(self) -> float | None:
        """The minutes in the more frequent direction."""
        return min((headway.minutes for headway in self.running), default=None)

    @property
    def longest(self) -> float:
        """The longest headway or long gap of either direction, or 0 with no bus."""
        return max((x.long_gap or x.minutes for x in self.running), default=0.0)

    @property
    def long_gap(self) -> float | None:
        return max((x.long_gap for x in self.running if x.long_gap), default=None)

    def minutes(self, direction: int) -> float | None:
        headway = self.directions[direction] if direction < len(self.directions) else None
        return headway.minutes if headway else None


class _Way(NamedTuple):
    """A run's part in one direction of its route: the call at which it first starts each hop."""

    line: Line
    run: Run
    calls: dict[_Hop, int]


def route_headways(
    lines: Sequence[Line], periods: Sequence[Period], settings: Settings
) -> list[PeriodHeadways]:
    """The headways of a route's patterns together, or of one alone, in each period.

    Outward is the way of the first line's outward run. Lines with no departures add no bus.
    """
    if not periods:
        return []
    found = [_at_typical_stop(ways, periods, settings) for ways in _directions(lines)]
    return [PeriodHeadways(directions) for directions in zip(*found, strict=True)]


def usual_headway(line: Line, periods: Sequence[Period], settings: Settings) -> float:
    """The headway that a line keeps for most of its day, or its own if it has no departures."""
    found = [x for period in route_headways([line], periods, settings) for x in period.running]
    found = [headway for headway in found if not headway.once] or found
    if not found:
        return line.headway_min
    minutes = [headway.minutes for headway in found]
    return minutes[_median_place(minutes, [x.minutes * x.buses for x in found])]


def runs_by_direction(lines: Sequence[Line]) -> list[list[Run]]:
    """A route's runs: those that go the way of the first line's outward run, then any others."""
    outward, *inward = ([way.run for way in ways] for ways in _directions(lines))
    others = [run for runs in inward for run in runs if not any(run is x for x in outward)]
    return [outward, others] if others else [outward]


def _directions(lines: Sequence[Line]) -> list[list[_Way]]:
    """Each pattern's runs, sorted by the direction of the earlier patterns that they go with."""
    ways: tuple[list[_Way], list[_Way]] = [], []
    hops: tuple[set[_Hop], set[_Hop]] = set(), set()
    for line in lines:
        if _is_loop(lines[0]) and not _is_loop(line):
            # The parts of a loop, such as a first trip that starts half way round, have no return.
            ways[0].extend(_Way(line, run, _first_calls(run)) for run in line.runs)
            continue
        calls = _first_calls(line.outward)
        if _is_loop(line) and not _is_loop(lines[0]) and all(x & calls.keys() for x in hops):
            # Out and back in one trip, on a route that has two directions: it serves both.
            for own, known, other in zip(ways, hops, hops[::-1], strict=True):
                part = {hop: n for hop, n in calls.items() if hop in known or hop not in other}
                own.append(_Way(line, line.outward, part))
            continue
        is_against = _runs_against(line, lines[0], hops)
        for direction, run in enumerate(line.runs):
            ways[direction ^ is_against].append(_Way(line, run, _first_calls(run)))
            hops[direction ^ is_against].update(pairwise(run.stations))
    return [own for own in ways if own]


def _is_loop(line: Line) -> bool:
    return line.outward.stations[0] == line.outward.stations[-1]


def _runs_against(line: Line, main: Line, hops: tuple[set[_Hop], set[_Hop]]) -> bool:
    """Whether a pattern's outward run is a return: by its hops, else by the order of its stops."""

    def agreement(stations: Sequence[int]) -> int:
        return sum((hop in hops[0]) - (hop in hops[1]) for hop in pairwise(stations))

    there, back = (
        agreement(run.stations) - agreement(run.stations[::-1])
        for run in (line.outward, line.inward)
    )
    if there != back or _is_loop(main):
        return there < back
    order = main.outward.stations
    calls = [order.index(station) for station in line.outward.stations if station in order]
    return bool(np.sign(np.diff(calls)).sum() < 0)


def _first_calls(run: Run) -> dict[_Hop, int]:
    """A run that makes a hop twice is no more frequent there, so only the first time counts."""
    calls: dict[_Hop, int] = {}
    for call, hop in enumerate(pairwise(run.stations)):
        calls.setdefault(hop, call)
    return calls


def _at_typical_stop(
    ways: Sequence[_Way], periods: Sequence[Period], settings: Settings
) -> list[Headway | None]:
    """The median over the stops of one direction, each weighted by the buses that call."""
    users: defaultdict[_Hop, list[int]] = defaultdict(list)
    for number, way in enumerate(ways):
        for hop in way.calls if way.run.departures else ():
            users[hop].append(number)
    # Stops that the same patterns serve are measured once, at the first of them.
    first_hops = {tuple(numbers): hop for hop, numbers in reversed(users.items())}
    stops = Counter(map(tuple, users.values()))
    measured = [
        (_at_stop([ways[n] for n in numbers], hop, periods, settings), stops[numbers])
        for numbers, hop in first_hops.items()
    ]
    typical: list[Headway | None] = []
    for index in range(len(periods)):
        served = [(headway, count) for own, count in measured if (headway := own[index])]
        minutes, calls = [x.minutes for x, _ in served], [x.buses * n for x, n in served]
        typical.append(served[_median_place(minutes, calls)][0] if served else None)
    return typical


def _at_stop(
    ways: Sequence[_Way], hop: _Hop, periods: Sequence[Period], settings: Settings
) -> list[Headway | None]:
    leaving = [service_times(way.run, periods) for way in ways]
    departures = np.concatenate(leaving)
    where = period_indices(periods, departures)
    pattern = np.repeat(np.arange(len(ways)), [len(times) for times in leaving])
    passing = departures.astype(float)
    if len(ways) > 1:
        passing += np.concatenate([_seconds_to(way, hop, settings) for way in ways])
    found: list[Headway | None] = []
    for index, period in enumerate(periods):
        own = where == index
        # A pattern alone in a period keeps the headway of its departures, as in its own row.
        is_alone = own.sum() > 1 and len(set(pattern[own].tolist())) == 1
        times = departures if is_alone else passing
        found.append(_in_period(times / 60, departures / 60, own, period) if own.any() else None)
    return found


def _seconds_to(way: _Way, hop: _Hop, settings: Settings) -> Ints:
    """Each trip's seconds from its first stop to the start of a hop, rounded to a minute."""
    seconds = sum(hop_seconds(way.line, way.run, settings)[: way.calls[hop]])
    return np.round(seconds * np.array(way.run.time_factors) / 60).astype(np.int64) * 60


def _in_period(passing: Floats, departures: Floats, own: Bools, period: Period) -> Headway:
    """From the minutes at which the day's buses pass a stop, of which `own` are the period's."""
    times = np.unique(passing[own])
    earlier, later = passing[passing < times[0]], passing[passing > times[-1]]
    # Each gap that reaches into the period, with the minutes of it that lie within.
    edges = []
    if len(earlier):
        edges.append((times[0] - earlier.max(), departures[own].min() - period.start / 60))
    if len(later):
        edges.append((later.min() - times[-1], period.end / 60 - departures[own].max()))
    if len(times) == 1:
        minutes = float(max((gap for gap, _ in edges), default=period.minutes))
        once = not edges or minutes > max(period.minutes, _RAREST_HEADWAY_MIN)
        return Headway(minutes, 1, once=once)
    gaps = np.diff(times).round(4).tolist()
    minutes = _usual_gap(gaps)
    long = max(_LONG_GAP_HEADWAYS * minutes, minutes + _LONG_GAP_EXTRA_MIN)
    spans = [*zip(gaps, gaps, strict=True), *edges]
    long_gap = max((float(gap) for gap, within in spans if min(gap, within) >= long), default=None)
    return Headway(minutes, len(times), long_gap)


def _usual_gap(gaps: Sequence[float]) -> float:
    """The time-weighted median, evened out with the gaps near it: 29 and 31 in turn are 30."""
    median = gaps[_median_place(gaps, gaps)]
    near = [gap for gap in gaps if abs(gap - median) <= _JITTER * median]
    return median if min(near) == max(near) else round(sum(near) / len(near), int(median < 10))


def _median_place(values: Sequence[float], weights: Iterable[float]) -> int:
    """The position of the weighted median. Of two in the middle, it is the greater."""
    order = np.argsort(values, kind="stable")
    totals = np.fromiter(weights, float)[order].cumsum()
    return int(order[np.searchsorted(totals, totals[-1] / 2, side="right")])
