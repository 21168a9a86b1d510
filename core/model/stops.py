"""Stops as the user has them, and the stations that the model works with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

LonLat: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Stop:
    """One feature of the stop layer. `point` is None where only a link table names the stop."""

    id: str
    name: str = ""
    point: LonLat | None = None
    terminal: bool = True
    attributes: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Station:
    """Stops that face each other, as one place. It goes by the id of its first stop."""

    stops: tuple[Stop, ...]

    @property
    def id(self) -> str:
        return self.stops[0].id

    @property
    def name(self) -> str:
        return self.stops[0].name or self.id

    @property
    def terminal(self) -> bool:
        """Whether a line may end here."""
        return any(stop.terminal for stop in self.stops)

    @property
    def point(self) -> LonLat | None:
        points = [stop.point for stop in self.stops if stop.point is not None]
        if not points:
            return None
        return sum(p[0] for p in points) / len(points), sum(p[1] for p in points) / len(points)


class Depot(NamedTuple):
    """A place where blocks begin and end."""

    name: str
    point: LonLat


@dataclass(frozen=True)
class UnusedStop:
    """A stop that takes no part in the run, and why."""

    stop: Stop
    reason: str
