"""The limits that the planner has set on the map, and the steps that they have rejected."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.model.plane import Plane
from ...core.model.stops import LonLat, Station
from ..screen_text import tr

_SAME_PLACE_M = 300


class Place(NamedTuple):
    """A station, as it was when it was clicked."""

    id: str
    name: str
    point: LonLat


class Kept(NamedTuple):
    place: Place
    headway_min: float | None = None


class Direct(NamedTuple):
    """One line must join any stop of `one` to any stop of `other`."""

    one: tuple[Place, ...]
    other: tuple[Place, ...]


class Closed(NamedTuple):
    """The closed stretches of one street, in degrees."""

    name: str
    paths: tuple[tuple[LonLat, ...], ...]


class Rejected(NamedTuple):
    id: str
    sentence: str


@dataclass(frozen=True)
class PlannerLimits:
    kept: tuple[Kept, ...] = ()
    direct: tuple[Direct, ...] = ()
    closed: tuple[Closed, ...] = ()
    terminals: tuple[Place, ...] = ()
    pulses: tuple[Place, ...] = ()
    released_pulses: tuple[Place, ...] = ()
    rejected: tuple[Rejected, ...] = ()

    def __iter__(self) -> Iterator[tuple[str, Any]]:
        """Each limit with its kind, which is the name of its field."""
        return ((kind.name, item) for kind in fields(self) for item in getattr(self, kind.name))

    def adding(self, kind: str, *items: Any) -> "PlannerLimits":
        return replace(self, **{kind: tuple(dict.fromkeys((*getattr(self, kind), *items)))})

    def without(self, kind: str, *items: Any) -> "PlannerLimits":
        return replace(self, **{kind: tuple(x for x in getattr(self, kind) if x not in items)})

    def keeping(self, places: Sequence[Place], headway_min: float | None) -> "PlannerLimits":
        """A stop that was kept already takes the new headway."""
        ids = {place.id for place in places}
        others = self.without("kept", *(x for x in self.kept if x.place.id in ids))
        return others.adding("kept", *(Kept(place, headway_min) for place in places))

    def closing(self, street: Closed) -> "PlannerLimits":
        """Stretches with the same name make one entry."""
        same = [x for x in self.closed if x == street or (x.name and x.name == street.name)]
        paths = tuple(dict.fromkeys(path for x in (*same, street) for path in x.paths))
        return self.without("closed", *same).adding("closed", Closed(street.name, paths))

    def check_places(self, stations: Sequence[Station]) -> None:
        """In another stop layer the same id may stand for another stop."""
        points = {stop.id: station.point for station in stations for stop in station.stops}
        ends = (place for pair in self.direct for end in pair for place in end)
        single = (*self.terminals, *self.pulses, *self.released_pulses)
        for place in (*(kept.place for kept in self.kept), *ends, *single):
            if (now := points.get(place.id)) is None:
                continue
            both = np.array([place.point, now])
            if np.hypot(*np.subtract(*Plane.around(both).metres(both))) > _SAME_PLACE_M:
                cause = tr("A limit was set at {name}, but stop {id} now lies elsewhere.")
                raise InputError(
                    cause.format(name=place.name, id=place.id),
                    tr("Remove it under Limits, and set it again on the map."),
                )
