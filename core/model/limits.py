"""The planner's limits on places, as given by stop id and as the search has them by station."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # The options use this module, and `--help` must not wait for NumPy.
    from .arrays import Floats


class KeptStop(NamedTuple):
    """A stop that must keep a bus, at least this often if a headway is given."""

    stop: str
    headway_min: float | None = None

    @classmethod
    def parse(cls, text: str) -> "KeptStop":
        """From "ID" or "ID=MINUTES". Raises ValueError."""
        stop, _, minutes = text.rpartition("=")
        return cls(stop.strip(), float(minutes)) if stop else cls(text)


class DirectBus(NamedTuple):
    """Two places that one line must join. Each is the ids of its stops, of which any will do."""

    one: tuple[str, ...]
    other: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> "DirectBus":
        """From "A,B" or "A1+A2,B". Raises ValueError."""
        one, other = (tuple(map(str.strip, place.split("+"))) for place in text.split(","))
        if not all((*one, *other)):
            raise ValueError(text)
        return cls(one, other)


class KeptStation(NamedTuple):
    station: int
    headway_min: float | None = None


class DirectPair(NamedTuple):
    """The stations of two places."""

    one: frozenset[int]
    other: frozenset[int]


@dataclass(frozen=True, eq=False)
class Limits:
    """`closed` are stretches of road, as (lon, lat) rows, that no new line may run along.

    Lines may end at `terminals`, besides wherever else they may. Buses are timed to meet at
    `pulses`, and at today's timed interchanges other than `released_pulses`.

    If there are `only_routes`, no others may change. If there are `only_stations`, just the routes
    that call there may, and their ways only there. `to_serve` are stations that are to get a bus.
    """

    kept: tuple[KeptStation, ...] = ()
    direct: tuple[DirectPair, ...] = ()
    closed: "tuple[Floats, ...]" = ()
    terminals: frozenset[int] = frozenset()
    pulses: frozenset[int] = frozenset()
    released_pulses: frozenset[int] = frozenset()
    only_routes: frozenset[str] | None = None
    only_stations: frozenset[int] | None = None
    to_serve: tuple[int, ...] = ()


class DefaultCost(NamedTuple):
    """The pick of a search with some of the defaults from today's network turned off."""

    turned_off: tuple[str, ...]
    time_saved_percent: float
    cost: float
    stations_losing_bus: int
    new_terminals: int
    new_street_km: float
