"""Incremental evaluation: score a network without one line, then try many lines in its place.

Trying a line costs a small part of a full scoring. In a large town it uses a sample of destinations
for each origin, so it only chooses moves: every figure that is reported is scored exactly.
"""

from typing import Any

import numpy as np

from ....model.arrays import Ints
from ....scoring.assignment import Assigner
from ....scoring.call_table import BOARDING, POSITION, REMAINING, STATION, CallTable
from ....scoring.engine import Remainder, never, weighted_sum
from ..candidates import Candidate, Lines

# A sample has this many pairs of stations, but at least so many destinations for each origin.
_PAIRS, _LEAST_DESTINATIONS = 26_000, 24
# Several samples are in use, so that lines are not fitted to one.
_SAMPLES = 16


class TripSampler:
    """Gives the destinations and trips for a Remainder: all of them, or one of some samples."""

    def __init__(self, assigner: Assigner, seed: int) -> None:
        self._trips, self._generator = assigner.problem.demand.trips, np.random.default_rng(seed)
        self._size = max(_PAIRS // len(self._trips), _LEAST_DESTINATIONS)
        self.complete = self._size >= len(self._trips)
        self._drawn: dict[int, tuple[Ints | None, Any]] = {}

    def draw(self) -> tuple[Ints | None, Any]:
        which = 0 if self.complete else int(self._generator.integers(_SAMPLES))
        if which not in self._drawn:
            self._drawn[which] = self._sample()
        return self._drawn[which]

    def _sample(self) -> tuple[Ints | None, Any]:
        """Systematic sampling, in proportion to each origin's trips."""
        if self.complete:
            return None, np.ascontiguousarray(self._trips.T, dtype=np.float32)
        count, starting = len(self._trips), self._trips.sum(axis=1)
        marks = (np.arange(self._size)[:, None] + self._generator.random(count)) / self._size
        destinations = np.empty(marks.shape, dtype=np.intp)
        for origin, trips in enumerate(self._trips):
            destinations[:, origin] = trips.cumsum().searchsorted(
                marks[:, origin] * starting[origin], side="right"
            )
        weights = np.tile((starting / self._size).astype(np.float32), (self._size, 1))
        return np.minimum(destinations, count - 1), weights


class IncrementalEvaluator:
    """Estimates for the network of `others` and one line more."""

    def __init__(
        self, assigner: Assigner, sampler: TripSampler, others: Lines, longest: Any = None
    ) -> None:
        """`longest` is the most seconds for each trip, as `[destination, origin]`."""
        settings = assigner.problem.settings
        assignment = assigner.assign(CallTable(others))
        ready = np.hstack([labels.ready for labels in assignment.labels])
        seconds, limit = np.hstack(assignment.trip_seconds), never(ready.dtype)
        destinations, trips = sampler.draw()
        if destinations is not None:
            seconds = np.take_along_axis(seconds, destinations, axis=0)
        if assignment.totals.unserved_trips:
            seconds[seconds == limit] = min(round(settings.unserved_penalty_min * 60), limit)
        self._hours = assignment.totals.passenger_hours
        self._longest: Any = (
            np.float32(settings.max_trip_min * 60) if settings.max_trip_min else None
        )
        if longest is not None:
            own = longest if destinations is None else np.take_along_axis(longest, destinations, 0)
            self._longest = np.minimum(own, self._longest or np.inf)
        onward, penalty = np.ascontiguousarray(ready.T), assigner.footpaths.transfer_penalty
        self.remainder = Remainder(ready, onward, seconds, trips, destinations, penalty)
        self._inserter = assigner.engine.inserter(self.remainder)
        self._limit = limit

    def hours(self, line: Candidate | None) -> tuple[float, float]:
        """Passenger hours, and the hours by which trips pass the limit of Eq. 9."""
        hours, seconds = self._hours, self.remainder.seconds
        if line and line.longest_ride < self._limit:
            hours -= self._inserter(line.calls) / 3600
            seconds = self._inserter.seconds
        if self._longest is None:
            return hours, 0.0
        late = np.maximum(seconds - self._longest, 0)
        return hours, weighted_sum(self.remainder.trips, late) / 3600

    def peak_load(self, line: Candidate) -> float:
        """The peak load of the line that `hours` was last asked about, from trips it speeds up."""
        remainder, calls = self.remainder, line.calls
        row, origins = np.nonzero(self._inserter.seconds < remainder.seconds)
        if not len(row):
            return 0.0
        destinations = (
            row if remainder.destinations is None else remainder.destinations[row, origins]
        )
        # The index of the boarding call is packed into each time's low bits, so that one running
        # minimum gives both the earliest time aboard and the call at which it was boarded.
        shift = len(calls).bit_length()
        aboard = remainder.ready[calls[:, STATION]].astype(np.int64)
        aboard += (calls[:, REMAINING] + calls[:, BOARDING])[:, None]
        aboard = (aboard << shift) + np.arange(len(calls))[:, None]
        for run in np.split(aboard, np.flatnonzero(calls[:, POSITION] == 0)[1:]):
            np.minimum.accumulate(run, axis=0, out=run)
        later = np.flatnonzero(calls[:, POSITION])
        arrival = ((aboard[later - 1] >> shift) - calls[later, REMAINING, None]).astype(np.uint32)
        onward = remainder.onward[calls[later, STATION]]
        alight = later[(arrival.T[origins] + onward.T[destinations]).argmin(axis=1)]
        board = aboard[alight - 1, origins] & ((1 << shift) - 1)
        trips = remainder.trips[row, origins]
        change = np.bincount(board, trips, len(calls)) - np.bincount(alight, trips, len(calls))
        return float(change.cumsum().max())
