"""Optimal strategies to some destinations, in single precision and to a loose tolerance.

It is several times quicker than the exact scoring, and none of its figures is reported.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ....model.arrays import Floats
from ..candidates import Lines
from .destinations import Destinations
from .hop_table import HopTable
from .stop_walks import StopWalks
from .waits import NO_RATE, Waits

# The iteration ends when a round saves less than this share of the passenger time.
_TOLERANCE = 5e-5
_MOST_ROUNDS = 30
_MOST_RIDES = 4


class SampledAssignment:
    """Arrays have a column for each destination, and a row for each station or each hop.

    `waiting` is the expected time from starting to wait, `by_bus` from standing there and free to
    walk to another stop, and `onward` from boarding at a hop's start. `hours` are by destination.
    """

    def __init__(
        self,
        lines: Lines,
        hops: HopTable,
        destinations: Destinations,
        walks: StopWalks,
        waits: Waits,
        check: Callable[[], None],
    ) -> None:
        self.lines, self.destinations, self._walks = lines, destinations, walks
        self.hops, self.waits, self._check = hops, waits, check
        self.waiting, self.by_bus, self.onward = self._settle()
        seconds = np.minimum(destinations.walking, self.by_bus)
        self.hours = (destinations.trips * seconds).sum(axis=0, dtype=float) / 3600

    def stepped_off(self, walking: Any, by_bus: Any) -> Any:
        """The time to the destination for one who has just alighted."""
        times = by_bus + self._walks.transfer_penalty
        return np.minimum(walking, times, out=times)

    @property
    def standing(self) -> Any:
        """The trips that start at each station, or alight there to change."""
        return self._loading[0]

    @property
    def loads(self) -> Floats:
        """The trips on each hop."""
        return self._loading[1]

    def _settle(self) -> tuple[Any, Any, Any]:
        """Each round takes the runs that beat a station's present time as its set."""
        hops, destinations = self.hops, self.destinations
        walking, trips = destinations.walking, destinations.trips
        waiting = np.full_like(walking, destinations.longest_s)
        by_bus, total = waiting, np.inf
        seconds = np.repeat(hops.seconds[:, None], walking.shape[1], axis=1)
        for _ in range(_MOST_ROUNDS):
            self._check()
            onward = hops.onward_times(self.stepped_off(walking, by_bus), seconds)
            useful = waiting.take(hops.start, axis=0)
            np.less(onward, useful, out=useful, casting="unsafe")
            rates = hops.rates @ useful
            squares = hops.squares @ useful if self.waits.random_phase else None
            useful *= onward
            times = self.waits.expected_times(rates, squares, hops.rates @ useful)
            waiting = np.minimum(waiting, times, out=times)
            by_bus = self._walks.by_bus(waiting)
            before, total = total, float(np.einsum("ij,ij->i", trips, by_bus).sum(dtype=float))
            if before - total <= _TOLERANCE * total:
                break
        return waiting, by_bus, onward

    @cached_property
    def _loading(self) -> tuple[Any, Floats]:
        hops, walking = self.hops, self.destinations.walking
        waiting, by_bus, onward = self.waiting, self.by_bus, self.onward
        stepped_off = self.stepped_off(walking, by_bus)
        shares = (onward < waiting.take(hops.start, axis=0)).astype(np.float32)
        shares /= (hops.rates @ shares + NO_RATE).take(hops.start, axis=0)
        shares *= hops.rate[:, None]
        alights = np.ones_like(onward)
        at_end = stepped_off.take(hops.end, axis=0)
        for here, after in hops.steps:
            np.less(at_end[here], onward[after], out=alights[here], casting="unsafe")
        stays, changes = 1 - alights, stepped_off < walking
        width = walking.shape[1]
        cells = (self._walks.waiting_stations(waiting, by_bus) * width + np.arange(width)).ravel()

        standing = self.destinations.trips.copy()
        arriving, loads = standing * (by_bus < walking), np.zeros(len(onward))
        for _ in range(_MOST_RIDES):
            self._check()
            waits = np.bincount(cells, arriving.ravel(), arriving.size).astype(np.float32)
            aboard = waits.reshape(arriving.shape).take(hops.start, axis=0)
            aboard *= shares
            for here, after in reversed(hops.steps):
                aboard[after] += aboard[here] * stays[here]
            loads += aboard.sum(axis=1)
            aboard *= alights
            arriving = (hops.arrivals @ aboard) * changes
            standing += arriving
        return standing, loads
