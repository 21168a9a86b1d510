"""Pulses: places where buses come in just before some minutes past the hour, and leave on them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Line, Run
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...timetable.empty_runs import are_bays, station_metres
from .breach import Breach
from .stop_service import is_public_bus

# A pulse keeps this part of today's share of calls that are on time for it. One that the planner
# marks must have the second figure as its share.
_KEPT_SHARE, _MARKED_SHARE = 0.8, 0.7
# A bus is on time for a pulse if it arrives up to so long before, or leaves so long after.
_ARRIVES_MIN, _LEAVES_MIN = 10, 2
# Where buses do not yet wait for each other, they arrive this long before, in case they are late.
_SLACK_MIN = 2
# A minute is a pulse if it has these shares of all the departures, and of the busiest minute's.
_OF_ALL, _OF_THE_BUSIEST = 0.08, 0.25


class PulseCalls(NamedTuple):
    """Arrivals and departures at pulses. `kind` is 0 for an arrival and 1 for a departure."""

    pulse: Ints
    kind: Ints
    minute: Ints


_NO_CALLS = PulseCalls(*np.zeros((3, 0), dtype=np.intp))


class Pulses:
    """Today's, bar those that the planner releases, and those that the planner marks."""

    def __init__(self, problem: Problem, today: Sequence[Line]) -> None:
        self._problem, limits = problem, problem.limits
        todays = [x for x in problem.operation.interchanges if limits.released_pulses.isdisjoint(x)]
        metres, stations = station_metres(problem.stations), np.arange(len(problem.stations))
        marked = [
            tuple(stations[are_bays(metres, np.array(station), stations)].tolist())
            for station in sorted(limits.pulses - {station for bays in todays for station in bays})
        ]
        self.bays = [*todays, *marked] if problem.by_clock else []
        self._pulse_at = {s: n for n, bays in reversed([*enumerate(self.bays)]) for s in bays}
        calls = self.calls(today)
        # By pulse, kind of call and minute past the hour, whether a bus is on time for the pulse.
        self._on_time = np.zeros((len(self.bays), 2, 60))
        self._shares = np.full(len(self.bays), _MARKED_SHARE)
        for pulse, on_time in enumerate(self._on_time):
            kind, minute = (x[calls.pulse == pulse] % 60 for x in (calls.kind, calls.minute))
            is_todays = pulse < len(todays)
            minutes = _pulse_minutes(minute[kind == 1], is_todays)[:, None]
            on_time[0, minutes - np.arange(0 if is_todays else _SLACK_MIN, _ARRIVES_MIN + 1)] = 1
            on_time[1, (minutes + np.arange(_LEAVES_MIN + 1)) % 60] = 1
            if is_todays:
                self._shares[pulse] = _KEPT_SHARE * on_time[kind, minute].sum() / max(len(kind), 1)

    def calls_of(self, line: Line, run: Run) -> PulseCalls:
        is_timed = is_public_bus(line) and line.exact_times
        rows = [
            (self._pulse_at[station], kind, call)
            for call, station in enumerate(run.stations)
            if is_timed and station in self._pulse_at
            for kind, applies in enumerate((call > 0, call < len(run.km)))
            if applies
        ]
        if not rows:
            return _NO_CALLS
        pulse, kind, call = np.array(rows, dtype=np.intp).T
        elapsed = np.cumsum([0, *hop_seconds(line, run, self._problem.settings)])
        times = np.array(run.departures) + np.outer(elapsed[call], run.time_factors)
        minutes, trips = (times / 60).round().astype(np.intp).ravel(), len(run.departures)
        return PulseCalls(pulse.repeat(trips), kind.repeat(trips), minutes)

    def calls(self, lines: Sequence[Line]) -> PulseCalls:
        return joined_calls([self.calls_of(line, run) for line in lines for run in line.runs])

    def lacking(self, calls: PulseCalls, shifts: Ints) -> Floats:
        """As `[shift, pulse]`, how many more calls would have to be on time, if all were moved."""
        on_time = self._on_time[calls.pulse, calls.kind, (calls.minute + shifts[:, None]) % 60]
        return (self._shares[calls.pulse] - on_time) @ np.eye(len(self.bays))[calls.pulse]

    def breaches(self, lines: Sequence[Line]) -> list[Breach]:
        calls, found = self.calls(lines), []
        lacking = self.lacking(calls, np.zeros(1, dtype=np.intp))[0]
        for pulse in np.flatnonzero(lacking > 1e-6).tolist():
            name = self._problem.stations[self.bays[pulse][0]].name
            is_marked = not self._problem.limits.pulses.isdisjoint(self.bays[pulse])
            found.append(
                Breach(
                    "pulse" if is_marked else "release_pulse",
                    float(lacking[pulse]) / np.count_nonzero(calls.pulse == pulse),
                    f"Too few buses are timed to meet at {name}.",
                    "Do without that timed interchange, or search for longer.",
                )
            )
        return found


def _pulse_minutes(departures: Ints, is_todays: bool) -> Ints:
    """A new pulse is every half hour, at the minute when most buses leave that place today."""
    counts = np.bincount(departures, minlength=60)
    if not is_todays:
        return (counts.argmax() + np.array([0, 30])) % 60
    return np.flatnonzero(counts >= max(_OF_ALL * counts.sum(), _OF_THE_BUSIEST * counts.max()))


def joined_calls(parts: Sequence[PulseCalls]) -> PulseCalls:
    return PulseCalls(*map(np.concatenate, zip(_NO_CALLS, *parts, strict=True)))
