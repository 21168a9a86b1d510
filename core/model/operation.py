"""How a town's buses are run, beyond their lines. It holds for today's network and every design."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints


class RoadLinks(NamedTuple):
    """The drive from each station to each of its neighbours, by which buses run empty."""

    origins: Ints
    destinations: Ints
    km: Floats


class PublishedRun(NamedTuple):
    """The trips of one of today's runs, with the feed's times in seconds as `[trip, call]`."""

    route: str
    stations: tuple[int, ...]
    arrivals: Ints
    departures: Ints


class PublishedWay(NamedTuple):
    """Today's trips along one row of stations: their numbers, and their times as `[trip, call]`."""

    numbers: Ints
    arrivals: Ints
    departures: Ints


class TransferEnd(NamedTuple):
    """The calls at one stop that a rule is about. A blank route, or no trips, stands for all."""

    station: int
    stop: str
    route: str = ""
    trips: tuple[int, ...] = ()


class TransferRule(NamedTuple):
    """A rule of transfers.txt. `kind` is its `transfer_type`, and `seconds` its least time."""

    arriving: TransferEnd
    leaving: TransferEnd
    kind: int
    seconds: int = 0


class FeedBlocks(NamedTuple):
    """The feed's own blocks: the most that are out at once, and their hours from end to end."""

    buses: int
    hours: float


# The values of GTFS's `transfer_type`.
RECOMMENDED, TIMED, LEAST_TIME, FORBIDDEN, STAY_ABOARD, GET_OFF = range(6)


@dataclass(frozen=True, eq=False)
class Operation:
    """Published trips are numbered through `runs`, in order. `trip_ids` has each one's feed and id.

    `links` are pairs of them that one bus works in turn today. The feed says that passengers may
    stay aboard on those in `stay_aboard`, and that they may not on those in `get_off`.
    `through_routes` are (route, next route, station) where today's buses work straight on.
    `transfer_rules` are in rising order of precedence. Each of the `interchanges` is the stations
    of one place where buses wait for each other. `layover_s` is learnt from the links, and
    `last_departure` is that of the feed's last regular bus.

    Unless `by_clock`, the town's lines promise only headways, and passengers are timed by those.
    """

    roads: RoadLinks | None = None
    runs: tuple[PublishedRun, ...] = ()
    links: tuple[tuple[int, int], ...] = ()
    stay_aboard: tuple[tuple[int, int], ...] = ()
    get_off: tuple[tuple[int, int], ...] = ()
    through_routes: tuple[tuple[str, str, int], ...] = ()
    transfer_rules: tuple[TransferRule, ...] = ()
    interchanges: tuple[tuple[int, ...], ...] = ()
    layover_s: float | None = None
    last_departure: int | None = None
    feed_blocks: FeedBlocks | None = None
    by_clock: bool = True
    trip_ids: tuple[tuple[int, str], ...] = ()

    @cached_property
    def trips_of(self) -> dict[tuple[int, ...], dict[int, list[tuple[int, int, int]]]]:
        """By stations and departure, each published trip's number, run and row in that run."""
        found: dict[tuple[int, ...], dict[int, list[tuple[int, int, int]]]] = {}
        number = 0
        for index, run in enumerate(self.runs):
            own = found.setdefault(run.stations, defaultdict(list))
            for row, departure in enumerate(run.departures[:, 0].tolist()):
                own[departure].append((number, index, row))
                number += 1
        return found

    @cached_property
    def trip_routes(self) -> list[str]:
        """The route of each published trip."""
        return [run.route for run in self.runs for _ in run.departures]

    @cached_property
    def trip_starts(self) -> Ints:
        """The departure of each published trip."""
        return np.array([x for run in self.runs for x in run.departures[:, 0]], dtype=np.int64)

    @cached_property
    def ways(self) -> dict[tuple[int, ...], PublishedWay]:
        """The published trips by their stations."""
        parts, count = defaultdict(list), 0
        for run in self.runs:
            numbers = count + np.arange(len(run.departures))
            parts[run.stations].append((numbers, run.arrivals, run.departures))
            count += len(numbers)
        return {
            stations: PublishedWay(*map(np.concatenate, zip(*own, strict=True)))
            for stations, own in parts.items()
        }
