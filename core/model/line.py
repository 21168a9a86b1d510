"""A line is two directed runs with one headway; a network is a tuple of lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

import numpy as np

from .arrays import Bools, Floats

# A "regular" line carries passengers and is paid for. A "set_aside" one, such as a school bus, is
# paid for but not offered to general demand. A "background" one carries them and is not paid for.
Role: TypeAlias = Literal["regular", "set_aside", "background"]
ROLES: tuple[Role, ...] = get_args(Role)
BUS_MODE = 3


@dataclass(frozen=True)
class Run:
    """One direction of a line.

    `stations` are indices into the problem's stations, in running order, and may repeat on a loop
    or a spur. `platforms` has the id of the stop used at each call, or is empty. `km` and `shapes`
    have one entry for each hop between two calls. A shape is an array of (lon, lat) rows that
    starts where the one before it ends; `shapes` is empty where there is no geometry, and may be
    worked out on first use.

    `seconds` is the time of each hop with its stop, or is empty where one speed holds; read it
    through `hop_seconds`. A scheduled run has `departures`, in seconds after midnight, and for
    each a factor on those times. `no_boarding` and `no_alighting` are positions of calls.
    """

    stations: tuple[int, ...] = ()
    km: tuple[float, ...] = ()
    platforms: tuple[str, ...] = field(default=(), compare=False, repr=False)
    shapes: Sequence[Floats] = field(default=(), compare=False, repr=False)
    u_turns: int = field(default=0, compare=False)
    seconds: tuple[float, ...] = field(default=(), repr=False)
    departures: tuple[int, ...] = field(default=(), repr=False)
    time_factors: tuple[float, ...] = field(default=(), repr=False)
    no_boarding: tuple[int, ...] = ()
    no_alighting: tuple[int, ...] = ()

    @property
    def length_km(self) -> float:
        return sum(self.km)


@dataclass(frozen=True)
class Line:
    """A bus line. `inward` is empty on a loop, or on a line that runs one way only.

    `headway_min` is the maximum headway, which sets the wait (Eq. 6, 7). `timetable_trips` is the
    day's round trips of a line of today's network, and takes the place of Eq. 7. `via` holds the
    stations that the router was asked to join; it is empty on a line that was read in. The search
    leaves a `locked` line as it is. `speed_kmh` and `vehicle` (a vehicle's name) override the
    settings for this line.

    `route` is the name that the public knows, which a route's patterns share, and `mode` is
    GTFS's route type. `as_today` marks a line of today's network that has not been changed.
    Without `exact_times` it promises only headways, and its departures merely count its trips.
    """

    outward: Run
    inward: Run
    headway_min: float
    name: str = ""
    via: tuple[int, ...] = ()
    locked: bool = False
    fixed_headway: bool = False
    speed_kmh: float | None = None
    vehicle: str | None = None
    timetable_trips: float | None = None
    route: str = ""
    role: Role = "regular"
    mode: int = BUS_MODE
    as_today: bool = field(default=False, compare=False)
    exact_times: bool = True

    @property
    def route_name(self) -> str:
        return self.route or self.name

    @property
    def scheduled(self) -> bool:
        """Whether it has departures, and not merely a headway."""
        return bool(self.outward.departures)

    @property
    def frozen(self) -> bool:
        """Whether the search must leave it exactly as it is."""
        return self.locked or self.role != "regular"

    @property
    def runs(self) -> tuple[Run, ...]:
        """The outward run, then the return if there is one."""
        return (self.outward, self.inward) if self.inward.stations else (self.outward,)

    @property
    def pinned(self) -> bool:
        """Whether the user settled something of it, so that it may not be deleted or merged."""
        return self.locked or self.fixed_headway or self.vehicle is not None

    @property
    def round_trip_km(self) -> float:
        return self.outward.length_km + self.inward.length_km


Network: TypeAlias = tuple[Line, ...]


def served_stations(lines: Sequence[Line], count: int) -> Bools:
    """Whether some line that is open to general demand calls at each station."""
    served = np.zeros(count, dtype=bool)
    runs = [run for line in lines if line.role != "set_aside" for run in line.runs]
    served[[station for run in runs for station in run.stations]] = True
    return served
