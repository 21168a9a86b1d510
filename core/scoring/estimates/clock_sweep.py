"""The arrival at some destinations from every departure, found in one backward sweep of the clock.

It is the journey planner made quick: times are whole minutes, every minute of waiting counts
alike, the feed's transfer rules are left out, and all bands of the day are swept side by side.

A value is 16 bits: the arrival in quarters of a minute from the band's start, with a transfer
penalty for every ride, and below that three bits that count the rides.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from ...model.arrays import Floats, Ints
from ...model.problem import Problem
from ..engine import Footpaths
from ..journeys.calls import Calls
from ..journeys.graph import rows_of
from .sampled_trips import SampledTrips

Values: TypeAlias = NDArray[np.int16]

MINUTE, RIDES, NEVER = 32, 7, 20_000
# A journey is followed for this long after its band ends, and counts as this long at most.
_HORIZON_MIN, LONGEST_TRIP_MIN = 150, 120
# The 16 bits have room for a penalty, and for a walk, of this long.
_MOST_PENALTY_MIN, _MOST_WALK_MIN = 30, 120
# Times in a feed are often a few seconds past the minute only to keep them in order.
_GRACE_S = 5
# Values are gathered for this many groups at once, which stay in the processor's cache.
_GROUPS_AT_ONCE = 1024


class Walks(NamedTuple):
    """Walks in order of origin, with their minutes."""

    origins: Ints
    destinations: Ints
    minutes: Floats

    @classmethod
    def of(cls, minutes: dict[tuple[int, int], float]) -> "Walks":
        pairs = sorted(minutes)
        origins, destinations = np.array(pairs, dtype=np.intp).T
        return cls(origins, destinations, np.array([minutes[pair] for pair in pairs]))

    def values_to(self, stations: Ints, count: int) -> Values:
        """The walk to each of some stations from every one, as `[origin, column]`."""
        quarters = np.round(np.minimum(self.minutes, _MOST_WALK_MIN) * 4) * (MINUTE // 4)
        table = csr_matrix((quarters - NEVER, (self.destinations, self.origins)), (count, count))
        return (table[stations].toarray().T + NEVER).astype(np.int16)


class Connections:
    """How passengers get to, from and between buses.

    A change needs `slack_min` on top of the model's time, so that it survives a late bus. None is
    needed where today's buses wait for each other.
    """

    def __init__(self, problem: Problem, slack_min: float) -> None:
        footpaths, settings = Footpaths(problem), problem.settings
        ends = zip(footpaths.origins.tolist(), footpaths.destinations.tolist(), strict=True)
        walks = dict(zip(ends, (footpaths.seconds / 60).tolist(), strict=True))
        changes = {pair: x + settings.min_change_min + slack_min for pair, x in walks.items()}
        for bays in problem.operation.interchanges:
            changes.update(dict.fromkeys(product(bays, bays), 0.0))
        self.stations = len(problem.stations)
        self.walks, self.changes = Walks.of(walks), Walks.of(changes)
        quarters = round(min(settings.transfer_penalty_min, _MOST_PENALTY_MIN) * 4)
        self.ride = quarters * (MINUTE // 4) + 1


class SampleTimes(NamedTuple):
    """`hours` count a trip with no route as the longest. `unserved_trips` are by band."""

    hours: float
    unserved_trips: Floats


class ClockSweep:
    """`last_walks` is `[band * stations + station, column]`, and `line` has each call's line.

    `values` has a row for having no bus, one for each minute in which buses leave a station, and
    one for each minute in which a bus calls somewhere.
    """

    def __init__(
        self, calls: Calls, line: Ints, ways: Connections, sample: SampledTrips, last_walks: Values
    ) -> None:
        self._ways, self._sample, count = ways, sample, ways.stations
        self.minutes = levels = max(x.end - x.start for x in sample.bands) + _HORIZON_MIN + 1
        arrival, departure = -((_GRACE_S - calls.arrival) // 60), (calls.departure + 30) // 60
        parts = [
            np.flatnonzero((departure >= x.start) & (arrival <= x.end + _HORIZON_MIN))
            for x in sample.bands
        ]
        call, band = np.concatenate(parts), np.repeat(np.arange(len(parts)), [*map(len, parts)])
        opening = np.array([x.start for x in sample.bands])[band]
        arrival, departure = np.maximum(arrival[call] - opening, 0), departure[call] - opening
        place = band * count + calls.station[call]
        goes_on = calls.rides_on[call] & (np.diff(call, append=-1) == 1)
        goes_on &= np.diff(band, append=-1) == 0
        ride = np.r_[0, np.cumsum(~goes_on[:-1])][: len(call)]

        # A bus's calls in one minute are one node, so that no node depends on another as early.
        keys = ride * levels + arrival
        is_first = np.diff(keys, prepend=-1) != 0
        node, keys = np.cumsum(is_first) - 1, keys[is_first]
        node_ride = np.r_[keys // levels, -1]
        boarded = keys.searchsorted(ride * levels + departure, side="right")
        boarding = np.flatnonzero(calls.may_board[call] & (node_ride[boarded] == ride))
        leaving = place[boarding] * levels + departure[boarding]
        order = np.argsort(leaving, kind="stable")
        is_new = np.diff(leaving[order], prepend=-1) != 0
        leaving = leaving[order][is_new]
        events = _Groups(np.cumsum(is_new) - 1, leaving % levels, levels, 1)

        # By place and minute, the row of the next departure.
        table = np.full((len(parts) * count, levels + 1), len(leaving), dtype=np.int32)
        table[leaving // levels, leaving % levels] = np.arange(len(leaving))
        np.minimum.accumulate(table[:, ::-1], axis=1, out=table[:, ::-1])
        self._next = np.r_[events.row, 0].astype(np.int32)[table]

        alighting = np.flatnonzero(calls.may_alight[call])
        changing, way = self._changes(calls, line, call[alighting])
        changing = alighting[changing]
        ready = calls.arrival[call[changing]] / 60 - opening[changing] + ways.changes.minutes[way]
        caught = self.rows(band[changing], ways.changes.destinations[way], ready - _GRACE_S / 60)
        # Each node's edges: to itself, to its bus's next node, and to the departures it can catch.
        own = np.arange(len(keys))
        owners = np.r_[own, own, node[changing[caught > 0]]]
        by_owner = np.argsort(owners, kind="stable")
        nodes = _Groups(owners[by_owner], keys % levels, levels, 1 + len(leaving))
        following = np.where(np.diff(node_ride) == 0, np.roll(nodes.row, -1), 0)

        self.values = values = np.empty(
            (1 + len(leaving) + len(keys), last_walks.shape[1]), dtype=np.int16
        )
        values[0] = NEVER
        quarters = np.round(calls.arrival[call] / 15 - 4 * opening) * (MINUTE // 4)
        arrived = last_walks.take(place, axis=0)
        arrived += np.maximum(quarters, 0).astype(np.int16)[:, None]
        arrived[~calls.may_alight[call]] = NEVER
        values[nodes.row] = least_of_groups(arrived, node, np.arange(len(call)), len(keys))

        later = np.zeros(len(values), dtype=np.intp)
        later[events.row] = self._next[leaving // levels, leaving % levels + 1]
        ride_value = np.int16(ways.ride)
        boardings = events.by_level(nodes.row[boarded[boarding[order]]])
        aboard = nodes.by_level(np.r_[nodes.row, following, caught[caught > 0]][by_owner])
        for level in reversed(range(levels)):
            for rows, edges in boardings[level]:
                found = np.minimum.reduce(values.take(edges, axis=0))
                found += ride_value
                np.minimum(found, values.take(later[rows], axis=0), out=values[rows])
            for rows, edges in aboard[level]:
                np.minimum.reduce(values.take(edges, axis=0), out=values[rows])

    def rows(self, band: Any, station: Any, minute: Any) -> Ints:
        """The row of the first departure from a station at or after a minute of a band."""
        level = np.clip(np.ceil(minute), 0, self.minutes).astype(np.intp)
        return self._next.take((band * self._ways.stations + station) * (self.minutes + 1) + level)

    def from_starts(self, last_walks: Values) -> Values:
        """The best value from each start, on foot or by bus, as `[start, column]`."""
        sample, walks = self._sample, self._ways.walks
        start, walk = rows_of(walks.origins, sample.origin)
        ready = sample.minute[start] + walks.minutes[walk]
        rows = self.rows(sample.band[start], walks.destinations[walk], ready)
        by_bus = least_of_groups(self.values, start, rows, len(sample.origin))
        on_foot = last_walks.take(sample.band * self._ways.stations + sample.origin, axis=0)
        on_foot += start_values(sample)[:, None]
        return np.minimum(by_bus, on_foot, out=by_bus)

    def _changes(self, calls: Calls, line: Ints, alighting: Ints) -> tuple[Ints, Ints]:
        """Each of these calls with each change from it, bar to where only its own line leaves."""
        changes, count = self._ways.changes, self._ways.stations
        pairs = np.unique(calls.station[calls.may_board] + count * line[calls.may_board])
        lines_at = np.bincount(pairs % count, minlength=count)
        only = np.full(count, -1)
        only[pairs % count] = pairs // count
        position, way = rows_of(changes.origins, calls.station[alighting])
        to = changes.destinations[way]
        is_useful = lines_at[to] > (only[to] == line[alighting[position]])
        return position[is_useful], way[is_useful]


def sample_times(calls: Calls, line: Ints, ways: Connections, sample: SampledTrips) -> SampleTimes:
    walks = last_walks(ways, sample)
    values = ClockSweep(calls, line, ways, sample, walks).from_starts(walks)
    stranded = np.flatnonzero(values.max(axis=1) >= NEVER)
    lost = np.einsum("sd,sd->s", values[stranded] >= NEVER, sample.trips[stranded])
    lost = lost / sample.weight[stranded]
    unserved = np.bincount(sample.band[stranded], lost, len(sample.bands)).astype(float)
    by_start = np.einsum("sd,sd->s", trip_values(values, ways, sample), sample.trips)
    return SampleTimes(float(by_start.sum(dtype=float)) / MINUTE / 60, unserved)


def last_walks(ways: Connections, sample: SampledTrips) -> Values:
    return np.vstack([ways.walks.values_to(own, ways.stations) for own in sample.destinations])


def start_values(sample: SampledTrips) -> Values:
    return (np.round(sample.minute * 4) * (MINUTE // 4)).astype(np.int16)


def trip_values(values: Values, ways: Connections, sample: SampledTrips) -> Values:
    """How long each trip takes, given its value from its start. The first ride has no penalty."""
    taken = values - start_values(sample)[:, None]
    taken -= np.minimum(values & np.int16(RIDES), np.int16(1)) * np.int16(ways.ride)
    return np.minimum(taken, np.int16(LONGEST_TRIP_MIN * MINUTE), out=taken)


def least_of_groups(values: Values, owners: Ints, rows: Ints, count: int) -> Values:
    """For each owner, the least of its rows of `values`. `owners` is sorted, and has them all."""
    least = np.empty((count, values.shape[1]), dtype=np.int16)
    for groups, edges in _by_size(owners, count):
        for first in range(0, len(groups), _GROUPS_AT_ONCE):
            part = slice(first, first + _GROUPS_AT_ONCE)
            least[groups[part]] = np.minimum.reduce(values.take(rows[edges[:, part]], axis=0))
    return least


class _Groups:
    """Gives each group of edges a `row`, so that those of one level and size are side by side."""

    def __init__(self, owners: Ints, level: Ints, levels: int, first_row: int) -> None:
        self.row, self._levels = np.zeros(len(level), dtype=np.intp), levels
        self._sizes: list[tuple[int, Ints, list[int]]] = []
        for groups, edges in _by_size(owners, len(level)):
            order = np.argsort(level[groups].astype(np.int16), kind="stable")
            self.row[groups[order]] = first_row + np.arange(len(groups))
            bounds = level[groups[order]].searchsorted(np.arange(levels + 1)).tolist()
            self._sizes.append((first_row, edges[:, order], bounds))
            first_row += len(groups)

    def by_level(self, heads: Ints) -> list[list[tuple[slice, Ints]]]:
        """For each level, slices of rows with the rows that their edges lead to."""
        found: list[list[tuple[slice, Ints]]] = [[] for _ in range(self._levels)]
        for first_row, edges, bounds in self._sizes:
            own = heads[edges]
            for level, low, high in zip(found, bounds, bounds[1:], strict=False):
                if low < high:
                    level.append((slice(first_row + low, first_row + high), own[:, low:high]))
        return found


def _by_size(owners: Ints, count: int) -> Iterator[tuple[Ints, Ints]]:
    """Groups of about one size, with their edges as `[rank, group]`. A short one repeats its last.

    NumPy takes the least over a whole axis many times faster than over ragged groups.
    """
    sizes = np.bincount(owners, minlength=count)
    firsts, powers = sizes.cumsum() - sizes, np.ceil(np.log2(np.maximum(sizes, 1))).astype(int)
    for power in np.flatnonzero(np.bincount(powers)).tolist():
        groups = np.flatnonzero(powers == power)
        ranks = np.arange(sizes[groups].max())[:, None]
        yield groups, firsts[groups] + np.minimum(ranks, sizes[groups] - 1)
