"""The stretches that routes leave and take, whether or not other buses run there."""

from collections.abc import Collection
from typing import Any, NamedTuple

from shapely.geometry import MultiLineString

from ...model.line import Line
from ...model.polylines import parts_of
from .network import NetworkChanges
from .routes import Change
from .tables import route_geometry

# About 10 to 15 m, so that the two sides of a street count as one.
_SAME_STREET_DEGREES = 0.00015


class MovedRoutes(NamedTuple):
    """The lines of the routes that change their way, and the places where they call.

    `ends` are their terminals. Of the other places, some route leaves or takes `left_or_taken`.
    """

    before: list[Line]
    after: list[Line]
    ends: list[int]
    left_or_taken: list[int]
    kept: list[int]

    @classmethod
    def of(
        cls, changes: NetworkChanges, kinds: Collection[Change] = ("new", "rerouted", "withdrawn")
    ) -> "MovedRoutes":
        items = [item for item in changes.routes if item.change in kinds]
        old, new = ([x.before for x in items if x.before], [x.after for x in items if x.after])
        ends = {calls[end] for x in (*old, *new) for calls in x.main.calls for end in (0, -1)}
        had, has = ({place for route in side for place in route.places} for side in (old, new))
        before, after = ([line for route in side for line in route.lines] for side in (old, new))
        return cls(
            before, after, sorted(ends), sorted((had ^ has) - ends), sorted(had & has - ends)
        )


def moved_ways(changes: NetworkChanges) -> tuple[Any, Any]:
    """What routes leave, and what they take, as two MultiLineStrings in degrees."""
    left: list[Any] = []
    taken: list[Any] = []
    if changes.before.problem.has_geometry and changes.after.problem.has_geometry:
        for item in changes.routes:
            if item.change not in ("kept", "retimed"):
                old, new = (
                    route_geometry(route) if route else MultiLineString()
                    for route in (item.before, item.after)
                )
                left += parts_of(old.difference(new.buffer(_SAME_STREET_DEGREES)))
                taken += parts_of(new.difference(old.buffer(_SAME_STREET_DEGREES)))
    return MultiLineString([x.tolist() for x in left]), MultiLineString([x.tolist() for x in taken])
