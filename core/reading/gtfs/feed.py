"""One day of a feed's timetable, reduced to what the model needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ...model.arrays import Floats
from ...model.design_basis import DesignBasis
from ...model.stops import LonLat

# Bus and trolleybus, then the extended types for coach, bus and trolleybus.
BUS_MODES = frozenset([3, 11, *range(200, 300), *range(700, 900)])
_RAIL_REPLACEMENT = 714


@dataclass(frozen=True)
class FeedStop:
    """A stop or platform. `parent` is its station's id and `code` its public number, if any."""

    id: str
    name: str
    point: LonLat
    parent: str = ""
    code: str = ""


@dataclass(frozen=True)
class Route:
    """A route as passengers know it: an agency's bus routes that share a name count as one.

    So do its routes of other modes. `mode` is the `route_type`, `colour` is "#rrggbb" or empty,
    and `feed` is the position of the route's feed among those that were read together.
    """

    agency: str
    name: str
    mode: int = field(default=3, compare=False)
    long_name: str = field(default="", compare=False)
    colour: str = field(default="", compare=False)
    agency_name: str = field(default="", compare=False)
    feed: int = 0
    id: str = field(default="", compare=False)
    is_bus: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "is_bus", self.mode in BUS_MODES)

    @property
    def replaces_rail(self) -> bool:
        return self.mode == _RAIL_REPLACEMENT


class TripLabel(NamedTuple):
    """A trip's `trip_id` and `block_id`. Unless `is_exact`, only its headway is promised."""

    id: str
    block: str = ""
    is_exact: bool = True


class FeedTransfer(NamedTuple):
    """A row of transfers.txt. Each pair is (from, to), and a blank or None stands for any.

    `feed` is the position of its feed among those that were read together.
    """

    kind: int
    stops: tuple[str, str]
    routes: tuple[Route | None, Route | None]
    trips: tuple[str, str]
    seconds: int | None
    feed: int = 0


@dataclass(frozen=True, eq=False)
class Pattern:
    """The trips of a route that call at the same stops in the same order.

    `direction` is the feed's `direction_id`, or empty. `departures` are seconds after the service
    day's midnight, one for each trip, and None where the feed gives no time. `times` has a row for
    each of them and a column for each call: the departure, but the arrival at the last call, and
    NaN where the feed gives neither. `shape` is rows of (lon, lat). `no_boarding` and
    `no_alighting` are the positions of the calls where most trips do not allow it. `labels` has
    one for each trip, and `dwells` are the seconds that it stands at each call before it leaves.
    """

    route: Route
    direction: str
    stops: tuple[str, ...]
    departures: tuple[int | None, ...]
    times: Floats
    shape: Floats | None = None
    no_boarding: frozenset[int] = frozenset()
    no_alighting: frozenset[int] = frozenset()
    labels: tuple[TripLabel, ...] = field(kw_only=True)
    dwells: Floats = field(kw_only=True)

    @property
    def trips(self) -> int:
        return len(self.departures)


@dataclass(frozen=True, eq=False)
class Feed:
    """The buses that run on `day`, in the order of routes.txt, and the stops that they call at.

    `hop_seconds` is the buses' mean time from one stop to the next, where both have times.
    `other_patterns` and `other_stops` are those of rail, tram, ferry and every other mode.
    `routes` are all of routes.txt, whether or not they run that day. `files` are the paths
    that were read, each with the date that was taken from it. An export of ours has a `basis`.
    """

    source: str
    day: date
    stops: Mapping[str, FeedStop]
    patterns: tuple[Pattern, ...]
    hop_seconds: Mapping[tuple[str, str], float]
    other_patterns: tuple[Pattern, ...] = ()
    other_stops: Mapping[str, FeedStop] = field(default_factory=dict)
    routes: tuple[Route, ...] = ()
    transfers: tuple[FeedTransfer, ...] = ()
    files: tuple[tuple[Path, date], ...] = ()
    basis: DesignBasis | None = None
