"""What today's network says about the town: where buses turn, where they run, who boards where."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.line import BUS_MODE, Line, Run
from ...model.score import DayFlows, Score
from ...model.street_set import StreetSet, hop_keys

# The busy stops are the fewest that have this share of the boardings and alightings.
BUSY_SHARE = 0.5
# An interchange has this share of all changes of bus, or a train, tram or ferry beside its buses.
INTERCHANGE_SHARE = 0.01
# A new line is a stub if it is shorter than both this and half of today's middle line.
STUB_KM = 4.0
# A hop that leaves today's streets for less than this only takes a junction another way.
_LEAST_NEW_KM = 0.03


class TodaysBuses:
    """Facts about today's bus lines."""

    def __init__(self, today: Score) -> None:
        self._today = today
        self._buses = [line for line in today.lines if line.mode == BUS_MODE]
        self.regular = [line for line in today.lines if line.role == "regular"]
        self._runs = {_way(run) for line in self._buses for run in line.runs}

    def runs_today(self, line: Line) -> bool:
        """Whether each of its runs is one of today's, by stops and streets, at whatever times."""
        return all(_way(run) in self._runs for run in line.runs)

    @cached_property
    def terminals(self) -> frozenset[int]:
        runs = [run for line in self.regular for run in line.runs]
        return frozenset(run.stations[end] for run in runs for end in (0, -1))

    @cached_property
    def stub_km(self) -> float:
        lengths = [line.outward.length_km for line in self.regular] or [0.0]
        return min(STUB_KM, float(np.median(lengths)) / 2)

    def new_street_km(self, line: Line) -> dict[tuple[int, int], float]:
        """The km on streets with no bus today, by the two stations of each hop that has any."""
        found: dict[tuple[int, int], float] = {}
        if self.runs_today(line) or not (streets := self.streets):
            return found
        for run in line.runs:
            for (a, b, _), (_, off) in zip(hop_keys(run), streets.km_on_and_off(run), strict=True):
                if off > _LEAST_NEW_KM:
                    found[min(a, b), max(a, b)] = off
        return found

    def busy_stations(self, flows: DayFlows) -> Bools:
        """The busy stops and the interchanges."""
        people = flows.boardings + flows.alightings
        busy = _top(people, BUSY_SHARE)
        busy |= flows.transfers > max(INTERCHANGE_SHARE * flows.transfers.sum(), 1.0)
        for line in self._today.lines:
            if line.mode != BUS_MODE:
                busy[[station for run in line.runs for station in run.stations]] = True
        return busy

    @cached_property
    def streets(self) -> StreetSet | None:
        return StreetSet.of_lines(self._buses)


class NewStreets(NamedTuple):
    """Each km of street with no bus today must save so many passenger hours."""

    buses: TodaysBuses | None
    hours_a_km: float

    def hours(self, lines: Sequence[Line]) -> float:
        """Add this to a network's passenger hours before comparing it with another."""
        if not (self.buses and self.hours_a_km):
            return 0.0
        drawn = (line for line in lines if not line.frozen)
        hops = {hop: km for line in drawn for hop, km in self.buses.new_street_km(line).items()}
        return sum(hops.values()) * self.hours_a_km


def _way(run: Run) -> tuple[tuple[int, ...], float]:
    return run.stations, round(run.length_km, 3)


def _top(values: Floats, share: float) -> Bools:
    order = np.argsort(-values, kind="stable")
    top = np.zeros(len(values), dtype=bool)
    top[order] = values[order].cumsum() - values[order] < share * values.sum()
    return top
