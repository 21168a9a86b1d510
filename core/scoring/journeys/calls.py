"""The calls that are open to passengers, in the order in which the buses make them."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Ints
from ...model.periods import DAY_S, Period, period_indices
from ...model.problem import Problem
from ...model.schedule import service_times
from ...timetable.blocks import Blocks, chain_numbers
from ...timetable.promised import headways_after
from ...timetable.trips import NONE, RunTimes

# With no feed to say when service ends, lines that run to the end of the day go on for this long.
_RUN_ON_S = 2 * 3600


class Calls(NamedTuple):
    """Arrays by call. Times are seconds on the service day's clock, on which 01:00 may be 25:00.

    Where `rides_on`, passengers may stay aboard to the next call, which may be another trip's.
    `trip` is the timetable's, and `position` the call's place in it.
    """

    station: Ints
    arrival: Ints
    departure: Ints
    may_board: Bools
    may_alight: Bools
    rides_on: Bools
    trip: Ints
    position: Ints

    def between(self, start: float, end: float) -> "Calls":
        """Those in a part of the day."""
        return self.only((self.departure >= start) & (self.arrival <= end))

    def only(self, kept: Bools) -> "Calls":
        goes_on = self.rides_on & np.roll(kept, -1)
        whole = self._replace(rides_on=goes_on, may_board=self.may_board & goes_on)
        return Calls(*(values[kept] for values in whole))


def passenger_calls(problem: Problem, blocks: Blocks, draw: int = 0, draws: int = 1) -> Calls:
    """Lines that promise only a headway leave at other minutes in each of a prime number of draws.

    Over all draws, every such run leaves evenly often at each point of its headway, and so does
    the difference between two of them.
    """
    timetable, periods = blocks.timetable, problem.periods
    public = [x for x in timetable.runs if timetable.lines[x.line].role != "set_aside"]
    promised = [times for times in public if not timetable.lines[times.line].exact_times]
    phases = dict(zip(map(id, promised), _phases(promised, draw, draws), strict=True))
    first_trip = dict(zip(map(id, timetable.runs), timetable.first_trips.tolist(), strict=False))
    parts = [Calls(*[np.zeros(0, dtype=kind) for kind in "qqq???qq"])]
    shifts, is_own = np.zeros(len(timetable), dtype=np.int64), [np.zeros(0, dtype=bool)]
    for times in public:
        starts, count = service_times(times.run, periods), len(times.published)
        rows, later = np.arange(count), starts - times.departures[:, 0]
        shifts[first_trip[id(times)] + rows] = later
        if id(times) in phases:
            later = later + _within_headways(times.departures[:, 0], phases[id(times)])
        if problem.operation.last_departure is None:
            last, more = int(starts.argmax()), _after_the_day(starts, periods)
            rows, later = (
                np.r_[rows, [last] * len(more)].astype(int),
                np.r_[later, later[last] + more],
            )
        parts.append(_run_calls(times, rows, later, first_trip[id(times)]))
        is_own.append(np.repeat(np.arange(len(rows)) < count, len(times.run.stations)))
    calls, own = Calls(*map(np.concatenate, zip(*parts, strict=True))), np.concatenate(is_own)

    stays = blocks.stays_aboard & (shifts == shifts[blocks.successor])
    chains = chain_numbers(np.where(stays, blocks.successor, NONE), timetable.start)
    calls = calls._replace(rides_on=calls.rides_on | (own & stays[calls.trip]))
    order = np.lexsort((timetable.start[calls.trip], chains[calls.trip], ~own))
    return Calls(*(values[order] for values in calls))


def _run_calls(times: RunTimes, rows: Ints, later: Ints, first_trip: int) -> Calls:
    run, position = times.run, np.arange(len(times.run.stations))
    goes_on = position < position[-1]
    columns = (
        np.array(run.stations),
        times.arrivals[rows] + later[:, None],
        times.departures[rows] + later[:, None],
        goes_on & ~np.isin(position, run.no_boarding),
        (position > 0) & ~np.isin(position, run.no_alighting),
        goes_on,
        first_trip + rows[:, None],
        position,
    )
    return Calls(*(values.ravel() for values in np.broadcast_arrays(*columns)))


def _phases(runs: Sequence[RunTimes], draw: int, draws: int) -> list[float]:
    """A rank-1 lattice: from draw to draw, each run moves on by a step of its own."""
    seeds = [zlib.crc32(repr(times.run.stations).encode()) for times in runs]
    phases, taken = [0.0] * len(runs), set[int]()
    for index in sorted(range(len(runs)), key=seeds.__getitem__):
        step = seeds[index] % max(draws - 1, 1)
        while step in taken and len(runs) < draws:
            step = (step + 1) % (draws - 1)
        taken.add(step)
        offset = np.random.default_rng([seeds[index], step]).random() if draws == 1 else 0.5
        phases[index] = (draw * (step + 1) % draws + offset) / draws
    return phases


def _within_headways(departures: Ints, phase: float) -> Ints:
    """How much later each trip leaves. The phase counts from midnight, not from the first trip."""
    gaps = headways_after(departures)
    return np.round((phase - departures[0] / (gaps[0] or DAY_S)) % 1 * gaps).astype(np.int64)


def _after_the_day(starts: Ints, periods: Sequence[Period]) -> Ints:
    """The seconds after a run's last trip at which more leave, if it runs until the day ends."""
    in_last = np.sort(starts[period_indices(periods, starts) == len(periods) - 1])
    if not len(in_last):
        return np.zeros(0, dtype=np.int64)
    gap = int(in_last[-1] - in_last[-2]) if len(in_last) > 1 else round(periods[-1].minutes * 60)
    is_running = gap and in_last[-1] + gap + 60 >= periods[-1].end
    return np.arange(1, _RUN_ON_S // gap + 2 if is_running else 1) * gap
