"""The names of the stops and streets along routes that change, as two tables for QGIS to label."""

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString, Point

from ..model.place_names import tidy_name
from ..model.plane import Plane
from ..model.stops import Station
from ..results.changes.network import NetworkChanges
from ..results.changes.ways import MovedRoutes
from ..results.fields import MAP_LABEL, Field, ResultTable
from .svg_maps.ways import StreetWays, Stretch, only_in

_STOP_FIELDS = (
    Field("station", "Station id", kind="text"),
    MAP_LABEL,
    Field("room_m", "Room", "m"),
)
_STREET_FIELDS = (MAP_LABEL, Field("changes", "Left or taken", "1 = yes", "integer"))
# Where more routes change, the map is of the whole town, and has no room for streets' names.
_MOST_LINES = 40
_FAR_M = 1e6


def name_tables(changes: NetworkChanges) -> tuple[ResultTable, ResultTable]:
    """Those that the tables of changes label already are left out."""
    moved = MovedRoutes.of(changes)
    if not (moved.before or moved.after):
        moved = MovedRoutes.of(changes, ["retimed"])
    return _stop_names(changes, moved), _street_names(changes, moved)


def _stop_names(changes: NetworkChanges, moved: MovedRoutes) -> ResultTable:
    """`room_m` is the way to the nearest stop whose name comes first, which sets its scale."""
    labelled = [stop.station for stop in changes.stops]
    taken, own = {tidy_name(station.name) for station in labelled}, list[Station]()
    for place in (*moved.ends, *moved.left_or_taken, *moved.kept):
        side = changes.after if place in changes.after.station_at else changes.before
        station = side.problem.stations[side.station_at[place]]
        if (name := tidy_name(station.name)) not in taken:
            taken.add(name)
            own.append(station)
    rooms = _rooms([*labelled, *own], len(labelled) + len(moved.ends))[len(labelled) :]
    records = (
        {"station": station.id, "label": tidy_name(station.name), "room_m": room}
        for station, room in zip(own, rooms, strict=True)
    )
    return ResultTable.of("stop_names", _STOP_FIELDS, records, (Point(x.point) for x in own))


def _rooms(stations: Sequence[Station], first: int) -> list[float]:
    """Farthest-point order: after the `first`, each next is the one furthest from those before."""
    if not stations:
        return []
    degrees = np.array([station.point for station in stations])
    points = Plane.around(degrees).metres(degrees)
    gaps, rooms = np.full(len(points), _FAR_M), np.zeros(len(points))
    for turn in range(len(points)):
        own = turn if turn < first else int(gaps.argmax())
        rooms[own] = _FAR_M if turn < first else gaps[own]
        gaps = np.minimum(gaps, np.hypot(*(points - points[own]).T))
        gaps[own] = -1
    return list(rooms.tolist())


def _street_names(changes: NetworkChanges, moved: MovedRoutes) -> ResultTable:
    """Each street once, by its longest stretch that changes, or else by its longest."""
    chosen: dict[str, tuple[Stretch, bool]] = {}
    if len(moved.before + moved.after) <= _MOST_LINES:
        old = StreetWays(changes.before.problem, moved.before).of(moved.before)
        new = StreetWays(changes.after.problem, moved.after).of(moved.after)
        found = [(stretch, True) for stretch in (*only_in(old, new), *only_in(new, old))]
        found += [(stretch, False) for way in (*old, *new) for stretch in way.stretches()]
        labelled = {"", *(tidy_name(street.name or "") for street in changes.streets)}
        in_order = sorted(found, key=lambda pair: (pair[1], pair[0].metres))
        chosen = {x.name: (x, flag) for x, flag in in_order if x.name not in labelled}
    records = ({"label": name, "changes": flag} for name, (_, flag) in chosen.items())
    shapes = (LineString(stretch.path) for stretch, _ in chosen.values())
    return ResultTable.of("street_names", _STREET_FIELDS, records, shapes, "LineString")
