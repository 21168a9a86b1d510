"""What each departure of one more route would save, beside a timetable that lacks the route.

Two things are known of the rest of the timetable: when each sampled passenger can be at each of the
route's stations, and when they would arrive if they got off at another. For one way through those
stations, that gives the worth of a bus at every minute of the day, after a gap of any length. So
any headways, minutes and span can be priced by adding up their departures.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csc_matrix

from ...model.arrays import Bools, Floats, Ints
from ..journeys.calls import Calls
from .clock_sweep import (
    LONGEST_TRIP_MIN,
    MINUTE,
    NEVER,
    RIDES,
    ClockSweep,
    Connections,
    last_walks,
    start_values,
    trip_values,
)
from .sampled_trips import SampledTrips

# People are taken to wait for the route no longer than this.
LONGEST_GAP_MIN = 72
# A table's first row is this long before midnight, as a long trip may have left by then.
BEFORE_MIDNIGHT_MIN = 360
TABLE_MINUTES = BEFORE_MIDNIGHT_MIN + 42 * 60
# A trip is looked at if the route, with no wait and usual connections, is within this of its time.
_MARGIN_MIN = 4
# A call's number and a trip's minutes share 16 bits, so that the least of both is found at once.
_CALL_BITS, _MOST_MIN = 8, 127


class Ride(NamedTuple):
    """The calls of a run, and then those of the next if passengers may stay aboard.

    `minutes` from the first are `[band, call]`. Passengers board only on the run itself.
    """

    stations: Ints
    minutes: Floats
    may_board: Bools
    may_alight: Bools


class DepartureValues:
    """For ways through some `stations`. A trip with no route costs `unserved_min` more."""

    def __init__(
        self,
        calls: Calls,
        line: Ints,
        ways: Connections,
        sample: SampledTrips,
        stations: Ints,
        unserved_min: Floats,
    ) -> None:
        self._sample, width = sample, sample.destinations.shape[1]
        self._column = np.full(ways.stations, -1)
        self._column[stations] = np.arange(len(stations))
        to_destinations = last_walks(ways, sample)
        to_stations = ways.changes.values_to(stations, ways.stations)
        on_foot = ways.walks.values_to(stations, ways.stations)
        by_bus, on_foot = (
            np.hstack([to_destinations, np.tile(own, (len(sample.bands), 1))])
            for own in (to_stations, on_foot)
        )
        sweep = ClockSweep(calls, line, ways, sample, by_bus)
        values, start = sweep.from_starts(on_foot), start_values(sample)

        # As `[destination, start]`: what a trip's value must be below, for it to gain.
        now = trip_values(values[:, :width], ways, sample)
        more = np.minimum(unserved_min[sample.band] / sample.weight, 2 * LONGEST_TRIP_MIN) * MINUTE
        now += (values[:, :width] >= NEVER) * more.astype(np.int16)[:, None]
        self._now_min = np.ascontiguousarray(now.T // MINUTE + _MARGIN_MIN, dtype=np.uint16)
        np.minimum(self._now_min, LONGEST_TRIP_MIN, out=self._now_min)
        self._to_beat = np.ascontiguousarray((now + start[:, None]).T)
        self._trips = np.ascontiguousarray(sample.trips.T)

        # As `[station, start]`: the penalties so far, and when a passenger is ready to board.
        reached = np.ascontiguousarray(values[:, width:].T)
        self._penalties = (reached & np.int16(RIDES)) * np.int16(ways.ride)
        self._ready = reached - self._penalties
        minutes = np.minimum((reached - start) // MINUTE, _MOST_MIN)
        self._reach = minutes.astype(np.uint16) << _CALL_BITS

        # As `[station, band, destination, minute]`: the value of getting off there.
        own = np.ascontiguousarray(sweep.values[:, :width])
        clock, bands = np.arange(sweep.minutes + LONGEST_GAP_MIN), np.arange(len(sample.bands))
        clock_values = (np.minimum(clock, sweep.minutes) * MINUTE).astype(np.int16)
        self._onward = np.empty((len(stations), len(bands), width, len(clock)), dtype=np.int16)
        changes, last = ways.changes, to_destinations.reshape(len(bands), ways.stations, width)
        bounds = changes.origins.searchsorted([stations, stations + 1]).T
        for index, (station, (low, high)) in enumerate(zip(stations, bounds, strict=True)):
            near, minutes = (x[low:high, None, None] for x in changes[1:])
            rows = sweep.rows(bands[:, None], near, clock + minutes)
            rows = rows[rows[:, :, 0].any(axis=1)]
            np.add(last[:, station, :, None], clock_values, out=self._onward[index])
            if len(rows):
                best = np.minimum.reduce(own.take(rows, axis=0)).transpose(0, 2, 1)
                np.minimum(self._onward[index], best, out=self._onward[index])
        self._onward[..., sweep.minutes :] = NEVER
        self._last_minute = sweep.minutes
        # The usual minutes from getting off are half way from the least to the mean, as the
        # minutes of the route will be chosen to suit.
        hour = slice(30, 90, 2)
        left = np.minimum(self._onward[..., hour] - clock_values[hour], _MOST_MIN * MINUTE)
        self._usual_min = (left.min(axis=3) + left.mean(axis=3, dtype=np.float32)) / (2 * MINUTE)

    def of(self, rides: Sequence[Ride]) -> list[Floats]:
        """For each direction, the hours that a departure saves, as `[minute, gap since the last]`.

        A trip takes the direction, and the two calls, that would be best with no wait.
        """
        choices = [self._best_calls(ride) for ride in rides]
        minutes = [best >> _CALL_BITS for best, _, _ in choices]
        gains = [own < self._now_min for own in minutes]
        if len(rides) > 1:
            gains[0] &= minutes[0] <= minutes[1]
            gains[1] &= minutes[1] < minutes[0]
        return [
            self._table(ride, np.flatnonzero(gain), *choice)
            for ride, gain, choice in zip(rides, gains, choices, strict=True)
        ]

    def _best_calls(self, ride: Ride) -> tuple[Ints, Ints, Ints]:
        """Each trip's minutes with its choice of the calls to board at, those calls, and by
        `[choice, band, destination]` the call to get off at."""
        columns, count = self._column[ride.stations], len(ride.stations)
        finish = self._usual_min[columns] + ride.minutes.T[:, :, None].astype(np.float32)
        keys = (finish * 4).astype(np.int32) * count + np.arange(count, dtype=np.int32)[
            :, None, None
        ]
        keys[~ride.may_alight] = np.iinfo(np.int32).max
        boarding = np.flatnonzero(ride.may_board)
        boarding = boarding[:: 1 + (len(boarding) >> _CALL_BITS)]
        quarters, alighting = np.divmod(
            np.minimum.accumulate(keys[::-1])[::-1][boarding + 1], count
        )
        left = np.clip(quarters / 4 - ride.minutes.T[boarding, :, None], 0, _MOST_MIN)
        left = left.round().astype(np.uint16) << _CALL_BITS
        left += np.arange(len(boarding), dtype=np.uint16)[:, None, None]
        reach, bounds = self._reach[columns[boarding]], self._sample.bounds
        best = np.empty(self._to_beat.shape, dtype=np.uint16)
        for band, (low, high) in enumerate(pairwise(bounds)):
            best[:, low:high] = np.minimum.reduce(reach[:, None, low:high] + left[:, band, :, None])
        return best, boarding, alighting

    def _table(
        self, ride: Ride, pairs: Ints, best: Ints, boarding: Ints, alighting: Ints
    ) -> Floats:
        sample, columns = self._sample, self._column[ride.stations]
        destination, start = np.divmod(pairs, len(sample.origin))
        choice, band = best.take(pairs) & ((1 << _CALL_BITS) - 1), sample.band[start]
        on, off = boarding[choice], alighting[choice, band, destination]
        # The earliest departure from the first stop that each trip can catch.
        ready = self._ready[columns[on], start] / MINUTE
        first = np.ceil(ready - ride.minutes[band, on]).astype(np.intp)
        arrival = first + np.ceil(ride.minutes - 0.1).astype(np.intp)[band, off]
        waits = sliding_window_view(self._onward, LONGEST_GAP_MIN, axis=3)
        saved = waits[columns[off], band, destination, np.clip(arrival, 0, self._last_minute)]
        to_beat = self._to_beat.take(pairs) - self._penalties[columns[on], start]
        np.subtract(to_beat[:, None], saved, out=saved)
        np.maximum(saved, np.int16(0), out=saved)

        row = first + np.array([x.start for x in sample.bands])[band] + BEFORE_MIDNIGHT_MIN
        by_row = csc_matrix(
            (
                self._trips.take(pairs),
                np.clip(row, 0, TABLE_MINUTES - 1),
                np.arange(len(pairs) + 1),
            ),
            (TABLE_MINUTES, len(pairs)),
        )
        by_wait = by_row @ saved.astype(np.float32)
        # A bus is caught by all whose earliest is since the bus before: a diagonal of that table.
        table = np.zeros((LONGEST_GAP_MIN + 1, TABLE_MINUTES), dtype=np.float32)
        for wait in range(LONGEST_GAP_MIN):
            table[wait + 1] = table[wait]
            table[wait + 1, wait:] += by_wait[: TABLE_MINUTES - wait, wait]
        return table.T / (60 * MINUTE)


def hours_saved(table: Floats, minutes: Ints, shifts: Ints) -> Floats:
    """What departures in rising order save, if all are moved by each of some minutes."""
    gaps = np.minimum(np.diff(minutes, prepend=-TABLE_MINUTES), LONGEST_GAP_MIN)
    rows = np.clip(minutes + shifts[:, None] + BEFORE_MIDNIGHT_MIN, 0, TABLE_MINUTES - 1)
    return table[rows, gaps].sum(axis=1, dtype=float)
