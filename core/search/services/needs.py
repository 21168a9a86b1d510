"""The buses that places must have, as one table, so that a shortfall is a subtraction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix, identity

from ...model.arrays import Bools, Floats
from ...model.line import Line, Run
from ...model.schedule import trips_by_period
from ...scoring.periods.vehicles import choose_vehicle
from ..limits.direct_buses import gives_ride
from ..limits.requirements import Requirements
from ..limits.stop_service import ANY_BUS, is_public_bus, share_of_a_trip

# A station with fewer buses within a walk is guarded only by the limit on trips with no route.
_LEAST_TRIPS_A_DAY = 6
_REMEMBERED = 3000


class Needs:
    """`wanted` is `[row, period]`. The rows are the kept and busy stops, each station's bus within
    a walk, the direct buses, and last the places on the busiest sections at the peaks.

    A station must have a bus within a walk in each period in which the `lines` give it several.
    """

    def __init__(self, requirements: Requirements, lines: Sequence[Line]) -> None:
        self._problem = problem = requirements.problem
        self._peaks, self._rides = requirements.peaks, requirements.direct.rides
        walks, count = problem.walks, len(problem.stations)
        self._near = csr_matrix((np.ones(len(walks.metres)), walks[:2]), (count, count))
        self._near = (self._near + identity(count)).tocsr()
        self._stops = np.array(requirements.stops.stations, dtype=np.intp)
        self._known: dict[tuple[object, ...], Floats] = {}
        self.reach = slice(len(self._stops), len(self._stops) + count)
        self._first_section = self.reach.stop + len(self._rides)
        self.wanted = np.vstack(
            [
                requirements.stops.needed[self._stops],
                np.zeros((count, len(problem.periods))),
                ANY_BUS * requirements.direct.needed,
                self._peaks.places,
            ]
        )
        near = self.supply(lines)[self.reach]
        is_regular = near.sum(axis=1, keepdims=True) >= _LEAST_TRIPS_A_DAY
        self.wanted[self.reach] = ANY_BUS * ((near > 1) & is_regular)

    def supply(self, lines: Sequence[Line]) -> Floats:
        """What some lines give towards `wanted`."""
        supply: Floats = np.zeros(self.wanted.shape, dtype=np.float32)
        for line in (line for line in lines if line.role != "set_aside"):
            trips = (trips_by_period(run, self._problem.periods) for run in line.runs)
            given = [
                np.multiply.outer(self._gives(line, run), own.astype(np.float32))
                for run, own in zip(line.runs, trips, strict=True)
            ]
            supply += np.maximum(given[0], given[-1])
        return supply

    def shortfalls(self, wanted: Floats, supply: Floats) -> tuple[float, float]:
        """The buses that are missing, and the place-km that the peaks lack."""
        short = np.maximum(wanted - supply, 0)
        sections = short[self._first_section :]
        return float(short[: self._first_section].sum()), float((self._peaks.km @ sections).sum())

    def left_out(self, wanted: Floats, stations: Sequence[int]) -> list[int]:
        """The stations that want a bus, and would have none from a route that calls at these."""
        calls = self._calls(stations)
        is_wanted = wanted[: self.reach.stop].max(axis=1) > 1e-6
        stops = self._stops[is_wanted[: self.reach.start] & (calls[self._stops] == 0)]
        others = np.flatnonzero(is_wanted[self.reach] & (self._near @ calls == 0))
        return [*stops.tolist(), *others.tolist()]

    def within_a_walk(self, stations: Sequence[int]) -> Bools:
        return self._near @ self._calls(stations) > 0

    def _calls(self, stations: Sequence[int]) -> Floats:
        calls = np.zeros(len(self._problem.stations))
        calls[list(stations)] = 1
        return calls

    def _gives(self, line: Line, run: Run) -> Floats:
        """What one trip gives each row."""
        share, is_bus = share_of_a_trip(line), is_public_bus(line)
        if (key := (run.stations, share, is_bus, line.vehicle)) not in self._known:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            calls, alone = self._calls(run.stations), replace(line, outward=run, inward=Run())
            capacity = choose_vehicle(self._problem, line, 0.0).capacity
            self._known[key] = np.concatenate(
                [
                    calls[self._stops] * share * is_bus,
                    self._near @ calls > 0,
                    [gives_ride(alone, ride) for ride in self._rides],
                    self._peaks.sections_of(run) * capacity * is_bus,
                ]
            ).astype(np.float32)
        return self._known[key]
