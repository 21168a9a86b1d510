"""Times and loads for a block of destinations. A worker holds one planner, and never all demand."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.router import Walks
from .calls import Calls
from .changes import Changes
from .first_rides import FirstRides, Gaps, Journeys
from .graph import NEVER, SECOND, STEP, JourneyGraph, Weights
from .setting_out import FirstWait, Profile, Window, profile_of

# A block's values take eight bytes for each of these, and are swept together.
_VALUES_IN_A_BLOCK = 24_000_000
# Journeys are found for so many departures and destinations at once, which stay in the cache.
_DEPARTURES_AT_ONCE = 400_000
# Is told of changes of bus: the calls at which people get off and on again, and how many do.
OnChange: TypeAlias = Callable[[Ints, Ints, Floats], None]


class DayTimetable(NamedTuple):
    """All that a planner is made from. `first_walks` have seconds in place of metres."""

    calls: Calls
    changes: Changes
    stations: int
    first_walks: Walks
    weights: Weights
    wait: FirstWait

    @property
    def block_width(self) -> int:
        return max(_VALUES_IN_A_BLOCK // (2 * len(self.calls.station) + self.stations), 4)


class TripsToBlock(NamedTuple):
    """Arrays are `[origin, destination]`. `parts` are trips, each with when they set out.

    `last_walks` are the seconds from each station, and `on_foot` those of walking all the way.
    Trips with no route are also counted in each of `periods`, whose shares are of their part.
    """

    last_walks: Floats
    on_foot: Floats
    parts: tuple[tuple[tuple[Window, ...], Floats], ...]
    periods: tuple[tuple[int, tuple[Window, ...]], ...] = ()


class PairTimes(NamedTuple):
    """As `[part, origin, destination]`. `seconds` is the mean, with no route counted as 0."""

    no_route: Floats
    seconds: Floats


class BlockFlows(NamedTuple):
    """Sums over a block. The first four are by call, and `unserved_trips` by period."""

    first_boardings: Floats
    later_boardings: Floats
    last_alightings: Floats
    earlier_alightings: Floats
    trips_by_rides: Floats
    unserved_trips: Floats
    first_wait_s: float
    change_walk_s: float


class JourneyPlanner:
    def __init__(self, day: DayTimetable, check: Callable[[], None] = lambda: None) -> None:
        self._day, self._check = day, check
        self._graph = JourneyGraph(day.calls, day.changes, day.stations, day.weights)
        self._rides = FirstRides(day.calls, self._graph, day.first_walks, day.weights, day.wait)

    def times(self, trips: TripsToBlock) -> PairTimes:
        return self._plan(trips, with_loads=False)[0]

    def times_and_flows(
        self, trips: TripsToBlock, on_change: OnChange | None = None
    ) -> tuple[PairTimes, BlockFlows]:
        return self._plan(trips, with_loads=True, on_change=on_change)

    def _plan(
        self, block: TripsToBlock, with_loads: bool, on_change: OnChange | None = None
    ) -> tuple[PairTimes, BlockFlows]:
        count, (origins, width) = len(self._day.calls.station), block.on_foot.shape
        no_route, seconds = np.zeros((2, len(block.parts), width * origins))
        on_foot = block.on_foot.T.ravel() * self._day.weights.walking
        all_trips = np.array([trips.T.ravel() for _, trips in block.parts])
        tally, unserved = _Tally(self._graph, count, on_change), np.zeros(len(block.periods))
        for pairs, values in self._destinations(block.last_walks, origins):
            trips, is_far = all_trips[:, pairs], on_foot[pairs] >= NEVER / SECOND
            journeys, gaps = self._rides.journeys(values, trips.any(axis=0), on_foot[pairs])
            riders = np.zeros(len(journeys.pair))
            for part, (windows, _) in enumerate(block.parts):
                profile = profile_of(windows)
                rows = _within(journeys, profile) if len(block.parts) > 1 else slice(None)
                pair, after, until, leaves, _, own_s = (x[rows] for x in journeys)
                share, wait_s = profile.waited(after, until, leaves, self._day.wait)
                no_bus = np.bincount(gaps.pair, profile.share(*gaps[1:]), len(is_far))
                no_route[part, pairs] = no_bus * is_far
                seconds[part, pairs] = np.bincount(pair, wait_s + share * own_s, len(is_far))
                seconds[part, pairs] += no_bus * np.where(is_far, 0, on_foot[pairs])
                if with_loads:
                    own_trips = trips[part][pair]
                    riders[rows] += share * own_trips
                    tally.first_wait_s += float((wait_s * own_trips).sum())
                    tally.by_rides[0] += float((no_bus * trips[part])[~is_far].sum())
            if with_loads:
                tally.follow(values, journeys.pair // origins, journeys.call, riders)
                unserved += _unserved_by_period(gaps, trips * is_far, block)
        shape = len(block.parts), width, origins
        times = PairTimes(*(x.reshape(shape).transpose(0, 2, 1) for x in (no_route, seconds)))
        return times, tally.flows(unserved)

    def _destinations(self, last_walks: Floats, origins: int) -> Iterator[tuple[slice, Ints]]:
        """A few destinations at a time: their pairs, and the values as `[destination, node]`."""
        values = self._graph.onward(last_walks, self._check)
        step = max(_DEPARTURES_AT_ONCE // (len(self._rides) or 1), 1)
        # Eight values of a node share a line of the cache, so they are turned round together.
        wide = step * max(8 // step, 1)
        for start in range(0, values.shape[1], wide):
            turned = np.ascontiguousarray(values[:, start : start + wide].copy().T)
            for first in range(0, len(turned), step):
                self._check()
                own = turned[first : first + step]
                yield slice((start + first) * origins, (start + first + len(own)) * origins), own


def _within(journeys: Journeys, profile: Profile) -> Ints:
    return np.flatnonzero((journeys.until > profile.start) & (journeys.after < profile.end))


def _unserved_by_period(gaps: Gaps, trips: Floats, block: TripsToBlock) -> list[float]:
    return [
        float((profile_of(windows).share(*gaps[1:]) * trips[part][gaps.pair]).sum())
        for part, windows in block.periods
    ]


class _Tally:
    """Follows riders from their first bus to their last, and counts them at each call."""

    def __init__(self, graph: JourneyGraph, calls: int, on_change: OnChange | None) -> None:
        self._graph, self._calls, self._on_change = graph, calls, on_change
        self._boardings, self._alightings = np.zeros((2, 2, calls))
        self.by_rides, self.first_wait_s, self._walk_s = np.zeros(4), 0.0, 0.0

    def follow(self, values: Ints, column: Ints, call: Ints, riders: Floats) -> None:
        graph, flat, rides = self._graph, values.ravel(), 1
        # Those who board one bus at one stop for one destination go on together.
        together = np.bincount(column * self._calls + call, riders)
        cells = np.flatnonzero(together > 0)
        (column, call), riders = np.divmod(cells, self._calls), together[cells].astype(float)
        offset = column * graph.size
        while len(call):
            self._boardings[min(rides - 1, 1)] += np.bincount(call, riders, self._calls)
            way = flat[offset + graph.aboard[call + 1]] & STEP
            node = graph.exits.node[way]
            changes = node >= 0
            sums = np.bincount(
                graph.exits.call[way] + changes * self._calls, riders, 2 * self._calls
            )
            self._alightings += sums.reshape(2, -1)
            self.by_rides[min(rides, 3)] += sums[: self._calls].sum()
            onward = np.flatnonzero(changes)
            offset, riders, rides = offset[onward], riders[onward], rides + 1
            self._walk_s += float((graph.exits.walk_s[way[onward]] * riders).sum())
            call = flat[offset + node[onward]] & STEP
            if self._on_change:
                self._on_change(graph.exits.call[way[onward]], call, riders)

    def flows(self, unserved: Floats) -> BlockFlows:
        counts = *self._boardings, *self._alightings
        return BlockFlows(*counts, self.by_rides, unserved, self.first_wait_s, self._walk_s)  # type: ignore[call-arg]
