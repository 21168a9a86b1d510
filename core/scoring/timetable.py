"""Lines as whole seconds, in the flat arrays that the engines sweep."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

import numpy as np

from ..model.arrays import Ints
from ..model.line import Line
from ..model.settings import Settings

# The columns of `calls`, which has a row for each time that a run calls at a station.
STATION = 0
POSITION = 1  # within the run, from 0
REMAINING = 2  # seconds from here to the run's end
BOARDING = 3  # the wait plus the transfer penalty, in seconds


def whole_seconds(seconds: float) -> int:
    """Round half to even, with floating-point error unable to tip a half."""
    nearest = round(seconds)
    return nearest if abs(seconds - nearest) < 0.49 else round(round(seconds, 6))


def penalty_seconds(settings: Settings) -> int:
    return whole_seconds(settings.transfer_penalty_min * 60)


def wait_seconds(headway_min: float, settings: Settings) -> int:
    """The wait for one line (Eq. 6), capped."""
    minutes = min(settings.wait_factor * headway_min, settings.max_wait_min or np.inf)
    return whole_seconds(minutes * 60)


class TimedLine:
    """A line with its calls, worked out once however many networks it appears in."""

    def __init__(self, line: Line, settings: Settings) -> None:
        self.line = line
        self.settings = settings

    @property
    def wait_seconds(self) -> int:
        return wait_seconds(self.line.headway_min, self.settings)

    @cached_property
    def calls(self) -> Ints:
        settings = self.settings
        pace = 3600 / (self.line.speed_kmh or settings.speed_kmh)
        dwell = whole_seconds(settings.dwell_s)
        boarding = self.wait_seconds + penalty_seconds(settings)
        stations: list[int] = []
        positions: list[int] = []
        remaining: list[int] = []
        for run in self.line.runs:
            hops = [whole_seconds(km * pace) + dwell for km in reversed(run.km)]
            if not boarding:
                # A ride must take some time, or the tied routes could not be counted.
                hops = [hop or 1 for hop in hops]
            stations += run.stations
            positions += range(len(run.stations))
            remaining += reversed(list(accumulate(hops, initial=0)))
        columns = [stations, positions, remaining, [boarding] * len(stations)]
        return np.ascontiguousarray(np.array(columns, dtype=np.int32).T)

    @cached_property
    def longest_ride(self) -> int:
        return int((self.calls[:, REMAINING] + self.calls[:, BOARDING]).max())

    @cached_property
    def rides(self) -> tuple[Ints, Ints, Ints]:
        """From, to and seconds, boarding included, of the quickest ride between any two calls."""
        station, position, remaining, boarding = self.calls.T
        run = np.cumsum(position == 0)
        board, alight = np.nonzero((run[:, None] == run) & (position[:, None] < position))
        seconds = boarding[board] + remaining[board] - remaining[alight]
        by_time = np.argsort(seconds, kind="stable")
        pair = station[board].astype(np.int64) * (station.max() + 1) + station[alight]
        kept = by_time[np.unique(pair[by_time], return_index=True)[1]]
        return station[board[kept]], station[alight[kept]], seconds[kept]


class Timetable:
    """The calls of every line of a network, end to end."""

    def __init__(self, lines: Sequence[TimedLine]) -> None:
        self.lines = lines
        self.longest_ride = max([line.longest_ride for line in lines], default=0)

    @cached_property
    def calls(self) -> Ints:
        if not self.lines:
            return np.zeros((0, 4), dtype=np.int32)
        return np.concatenate([line.calls for line in self.lines])

    @cached_property
    def line_starts(self) -> Ints:
        """The row of `calls` at which each line begins."""
        sizes = [len(line.calls) for line in self.lines]
        return np.array(list(accumulate(sizes, initial=0))[:-1], dtype=np.intp)
