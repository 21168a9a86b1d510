"""One block_id for each paid trip, which must hold on every date on which the trip runs."""

import math
from bisect import bisect_left, insort
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from ..model.problem import Problem
from ..reading.gtfs.cells import seconds
from ..reading.gtfs.whole_feeds import Record
from ..timetable.blocks import Blocks
from ..timetable.trips import NONE
from .gtfs_calendar import Calendar
from .gtfs_stops import FeedStops

PAID_BLOCK = "bus-"
# Stops this close are taken for one terminal. Stations' bays are measured between their middles.
_TERMINAL_M = 400.0
# Speeds in a straight line: above the first no bus makes a link, even if the feed says that it
# does, and a link that the model made is doubted above the second.
_IMPOSSIBLE_KMH, _DOUBTFUL_KMH = 100, 45
_ROAD_OVER_STRAIGHT = 1.3


class Working(NamedTuple):
    """A whole trip, off the map too. Its ends are in metres, and each bit of `dates` is a date."""

    start: int
    end: int
    id: str
    origin: tuple[float, float]
    terminus: tuple[float, float]
    dates: int
    todays_block: str = ""


def workings(
    trips: Sequence[Record],
    calls: Mapping[str, Sequence[Record]],
    calendar: Calendar,
    stops: FeedStops,
) -> Iterator[Working]:
    services = {trip["service_id"] for trip in trips}
    dates = {x: int.from_bytes(np.packbits(calendar.dates(x)).tobytes(), "big") for x in services}
    for trip in trips:
        first, last = (calls[trip["trip_id"]][end] for end in (0, -1))
        start = seconds(first.get("departure_time") or first.get("arrival_time", "")) or 0
        end = seconds(last.get("arrival_time") or last.get("departure_time", "")) or 0
        places = stops.metres(first["stop_id"]), stops.metres(last["stop_id"])
        own = dates[trip["service_id"]], trip.get("block_id", "")
        yield Working(start, max(start, end), trip["trip_id"], *places, *own)


def block_numbers(
    problem: Problem, trips: Iterable[Working], days: Sequence[tuple[Blocks, Sequence[str]]]
) -> dict[str, int]:
    """By each day's blocks in turn, given its trips' ids. Other dates follow today's blocks."""
    buses, by_id = _Buses(problem), {trip.id: trip for trip in trips}
    for blocks, keys in days:
        chains: list[list[Working]] = [[] for _ in range(blocks.buses)]
        for bus, key in zip(blocks.bus.tolist(), keys, strict=True):
            if bus != NONE and key in by_id:
                chains[bus].append(by_id[key])
        buses.add(map(sorted, chains))
    todays = defaultdict(list)
    for trip in sorted(by_id.values()):
        todays[trip.todays_block].append(trip)
    without = todays.pop("", [])
    buses.add(own for own in todays.values() if any(x.id not in buses.numbers for x in own))
    buses.fit_in(without)
    return buses.numbers


class _Buses:
    """Trips get their `numbers` a day at a time, and keep them on the days that follow."""

    def __init__(self, problem: Problem) -> None:
        self.numbers: dict[str, int] = {}
        self._blocks: list[list[Working]] = []
        self._dates: list[int] = []
        self._layover_s, self._kmh = problem.layover_s, problem.settings.empty_kmh

    def add(self, chains: Iterable[Sequence[Working]]) -> None:
        """Each chain is trips that should share a bus. Those that cannot go where there is room."""
        earlier, left = dict(self.numbers), []
        for chain in chains:
            homes = Counter(earlier[trip.id] for trip in chain if trip.id in earlier)
            home = homes.most_common(1)[0][0] if homes else self._home(chain)
            for trip in chain:
                home = earlier.get(trip.id, home)
                if trip.id not in self.numbers and self._wait(home, trip, True) is not None:
                    self._put(home, trip)
                else:
                    left.append(trip)
        self.fit_in(left)

    def fit_in(self, trips: Iterable[Working]) -> None:
        """Each trip goes to the bus that has stood idle for the shortest time."""
        for trip in sorted(trips):
            if trip.id not in self.numbers:
                waits = ((self._wait(x, trip, False), x) for x in range(len(self._blocks)))
                best = min(((wait, x) for wait, x in waits if wait is not None), default=None)
                self._put(best[1] if best else self._new_block(), trip)

    def _home(self, chain: Sequence[Working]) -> int:
        """Of the buses with no work on the chain's own day, the one with room for most of it."""
        day, best = reduce(and_, (trip.dates for trip in chain), -1), (0, 0)
        for block in (block for block, dates in enumerate(self._dates) if not dates & day):
            best = max(best, (sum(self._wait(block, x, True) is not None for x in chain), -block))
            if best[0] == len(chain):
                break
        return -best[1] if best[0] else self._new_block()

    def _new_block(self) -> int:
        self._blocks.append([])
        self._dates.append(0)
        return len(self._blocks) - 1

    def _put(self, block: int, trip: Working) -> None:
        insort(self._blocks[block], trip)
        self._dates[block] |= trip.dates
        self.numbers[trip.id] = block

    def _wait(self, block: int, trip: Working, is_planned: bool) -> float | None:
        """The seconds for which the bus waits for the trip, or None if it cannot work it."""
        own, wait = self._blocks[block], math.inf
        place = bisect_left(own, trip)
        for others, is_before in (reversed(own[:place]), True), (own[place:], False):
            dates = trip.dates & self._dates[block]
            for other in others:
                if not dates:
                    break
                if dates & other.dates:
                    dates &= ~other.dates
                    first, second = (other, trip) if is_before else (trip, other)
                    if first.end + self._link_s(first, second, is_planned) > second.start:
                        return None
                    wait = min(wait, second.start - first.end if is_before else 1e9)
        return wait

    def _link_s(self, first: Working, second: Working, is_planned: bool) -> float:
        metres = math.dist(first.terminus, second.origin)
        at_1_kmh = 3.6 * metres * (metres > _TERMINAL_M)
        if first.todays_block and first.todays_block == second.todays_block:
            return at_1_kmh / _IMPOSSIBLE_KMH
        if is_planned:
            return at_1_kmh / max(_DOUBTFUL_KMH, self._kmh)
        return self._layover_s + at_1_kmh * _ROAD_OVER_STRAIGHT / self._kmh
