"""The buses that some trips keep out through the day, and what moving the trips does to that.

At a terminal, the departures so far less the arrivals is its deficit. In any hour, the buses that
are needed are the sum of the terminals' greatest deficits (Ceder's deficit function). So a round
trip that fits its headways saves a bus, and so do two routes that can take over each other's.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model.arrays import Floats, Ints
from ..model.line import Line, Run
from ..model.periods import period_indices
from ..model.problem import Problem
from ..model.schedule import MINUTES, service_times, trip_seconds
from .buses_out import buses_moving
from .empty_runs import are_bays, station_metres

MOST_SHIFT_MIN = 30
# The hours that are followed before the first period and after the last.
_HOURS_BEFORE, _HOURS_AFTER = 1, 2
# Buses that are not in blocks are counted as the deficit of a terminal of their own.
_NO_TERMINAL = -1


class Workings(NamedTuple):
    """By minute, the buses that are `moving`, and each terminal's deficit.

    The trips leave from minute `first` to `last`.
    """

    moving: Ints | Floats
    deficits: dict[int, Ints]
    first: float = np.inf
    last: float = -np.inf

    def __add__(self, other: "Workings") -> "Workings":  # type: ignore[override]
        deficits = self.deficits | other.deficits
        for terminal in self.deficits.keys() & other.deficits.keys():
            deficits[terminal] = self.deficits[terminal] + other.deficits[terminal]
        span = min(self.first, other.first), max(self.last, other.last)
        return Workings(self.moving + other.moving, deficits, *span)


class AddedBuses(NamedTuple):
    """For each shift of the outward trips and of the return. The first two are also by period."""

    fleet: Floats
    moving: Floats
    idle_hours: Floats


class Terminals:
    """Stations that are bays of one terminal count as one, named by the one with most trips."""

    def __init__(self, problem: Problem, lines: Sequence[Line]) -> None:
        self._problem, periods = problem, problem.periods
        metres, stations = station_metres(problem.stations), np.arange(len(problem.stations))
        self._terminal = stations.copy()
        ends: Counter[int] = Counter()
        for run in (run for line in lines for run in line.runs):
            ends.update(dict.fromkeys((run.stations[0], run.stations[-1]), len(run.departures)))
        for end, _ in reversed(ends.most_common()):
            self._terminal[are_bays(metres, np.array(end), stations)] = end
        first_hour = periods[0].start // 3600 - _HOURS_BEFORE
        self._hours = np.arange(first_hour, -(-periods[-1].end // 3600) + _HOURS_AFTER)
        self._start = 60 * first_hour - MOST_SHIFT_MIN
        self._minutes = 60 * len(self._hours) + 2 * MOST_SHIFT_MIN
        middles = np.clip(self._hours * 3600 + 1800, periods[0].start, periods[-1].end - 1)
        self._period_of_hour = period_indices(periods, middles)
        self.none = Workings(np.zeros(self._minutes, dtype=np.int16), {})

    def workings(self, line: Line, run: Run) -> Workings:
        starts = service_times(run, self._problem.periods)
        ends = starts + trip_seconds(line, run, self._problem.settings)
        moving = self._so_far(starts - 30) - self._so_far(ends - 30)
        origin, terminus = (int(self._terminal[run.stations[end]]) for end in (0, -1))
        span = starts.min() / 60, starts.max() / 60
        leaving = Workings(moving, {origin: self._so_far(starts - 59)}, *span)
        ready = self._so_far(ends.round() + self._problem.layover_s)
        return leaving + Workings(self.none.moving, {terminus: -ready})

    def promised(self, lines: Sequence[Line]) -> Workings:
        """For a route that promises only headways. It has the whole buses of its own cycle."""
        minutes, problem = (self._start + np.arange(self._minutes)) % MINUTES, self._problem
        busy = np.ceil(buses_moving(lines, problem, problem.layover_s) - 1e-3)[minutes]
        moving = buses_moving(lines, problem)[minutes].astype(np.float32)
        out = self._start + np.flatnonzero(busy)
        return Workings(moving, {_NO_TERMINAL: busy.astype(np.int16)}, out.min(), out.max())

    def by_period(self, workings: Workings) -> tuple[Floats, Floats]:
        """The buses that are needed in each period, and the most that are moving."""
        needed = sum((self._greatest(x) for x in workings.deficits.values()), 0 * self._hours)
        return self._in_periods(needed), self._in_periods(self._greatest(workings.moving))

    def with_route(
        self, rest: Workings, directions: Sequence[Workings], shifts: Ints
    ) -> AddedBuses:
        """The buses of the rest and of a route together, and the hours that more of them stand."""
        own = sum(directions, self.none)

        def greatest(others: Ints, parts: Sequence[Ints]) -> Ints:
            total = self._shifted(others, np.zeros(1, dtype=np.intp))[..., None]
            for axis, part in enumerate(parts):
                total = total + np.expand_dims(self._shifted(part, shifts), 3 - axis)
            return np.maximum.reduce(total)

        moving = greatest(rest.moving, [x.moving for x in directions])
        added, zeros = np.zeros(moving.shape, dtype=np.int16), self.none.moving
        for terminal in own.deficits:
            others = rest.deficits.get(terminal, zeros)
            added += greatest(others, [x.deficits.get(terminal, zeros) for x in directions])
            added -= self._greatest(others)[:, None, None]
        needed = sum((self._greatest(x) for x in rest.deficits.values()), 0 * self._hours)
        # An hour in which the route starts or ends needs a bus for only a part of it.
        is_whole = (60 * self._hours >= own.first + 60) & (60 * self._hours <= own.last - 90)
        busy = self._by_hour(own.moving).mean(axis=1)[is_whole].sum()
        fleet = self._in_periods(added + needed[:, None, None])
        return AddedBuses(fleet, self._in_periods(moving), added[is_whole].sum(axis=0) - busy)

    def _so_far(self, seconds: Floats | Ints) -> Ints:
        minutes = np.clip(
            np.ceil(seconds / 60 - 1e-6).astype(np.intp) - self._start, 0, self._minutes
        )
        return np.bincount(minutes, minlength=self._minutes + 1)[:-1].cumsum(dtype=np.int16)

    def _by_hour(self, by_minute: Ints) -> Ints:
        return by_minute[MOST_SHIFT_MIN:-MOST_SHIFT_MIN].reshape(-1, 60)

    def _greatest(self, by_minute: Ints) -> Ints:
        return self._by_hour(by_minute).max(axis=1)

    def _shifted(self, by_minute: Ints, shifts: Ints) -> Ints:
        """As `[minute past the hour, hour, shift]`."""
        if len(shifts) == 1 and not shifts[0]:
            return self._by_hour(by_minute).T[..., None]
        rows = sliding_window_view(by_minute, 60 * len(self._hours))[MOST_SHIFT_MIN - shifts]
        return np.ascontiguousarray(rows.reshape(len(shifts), -1, 60).T)

    def _in_periods(self, by_hour: Ints) -> Floats:
        found = np.zeros((len(self._problem.periods), *by_hour.shape[1:]))
        firsts = np.flatnonzero(np.diff(self._period_of_hour, prepend=-1))
        found[self._period_of_hour[firsts]] = np.maximum.reduceat(by_hour, firsts)
        return found
