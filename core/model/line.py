"""A line is two directed runs with one headway; a network is a tuple of lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from .arrays import Floats


@dataclass(frozen=True)
class Run:
    """One direction of a line.

    `stations` are indices into the problem's stations, in running order, and may repeat on a loop
    or a spur. `platforms` has the id of the stop used at each call, or is empty. `km` and `shapes`
    have one entry for each hop between two calls. A shape is an array of (lon, lat) rows that
    starts where the one before it ends; `shapes` is empty where there is no geometry, and may be
    worked out on first use.
    """

    stations: tuple[int, ...] = ()
    km: tuple[float, ...] = ()
    platforms: tuple[str, ...] = field(default=(), compare=False, repr=False)
    shapes: Sequence[Floats] = field(default=(), compare=False, repr=False)
    u_turns: int = field(default=0, compare=False)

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
