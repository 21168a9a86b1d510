"""Depots from a layer of points or areas."""

from collections.abc import Sequence

import numpy as np
from shapely.geometry import LineString, Point

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.polylines import parts_of
from ...model.records import Layer
from ...model.stops import Depot, LonLat, Station
from ..tables.cells import as_id
from ..tables.columns import find_field

_NAMES = ("depot_name", "depot", "name", "garage")
_ON_THE_ROADS_M, _FURTHEST_KM = 300, 50
# More than `_ON_THE_ROADS_M` anywhere that has buses.
_MARGIN_DEGREES = 0.02


def read_depots(
    layer: Layer, stations: Sequence[Station], roads: Layer | None, feedback: Feedback
) -> tuple[Depot, ...]:
    """One that is off the roads gets a note, and one that is far from the town is refused."""
    points = [station.point for station in stations]
    if None in points:
        raise InputError(
            "Depots were given, but the stops have no positions.",
            "Give a stop layer, or leave out the depots.",
        )
    field, depots = find_field(layer.fields, _NAMES), []
    for number, feature in enumerate(layer.features, 1):
        name = (field and as_id(feature.attributes[field])) or f"Depot {number}"
        if feature.geometry is None or feature.geometry.is_empty:
            raise InputError(
                f"The depot '{name}' of {layer.source} has no position.", "Place it, or delete it."
            )
        lon, lat = feature.geometry.centroid.coords[0]
        km = np.hypot(*Plane(lon, lat).metres(points).T).min() / 1000
        if km > _FURTHEST_KM:
            raise InputError(
                f"The depot '{name}' of {layer.source} is {km:,.0f} km from the nearest stop.",
                f"Move it to within {_FURTHEST_KM} km, and check the layer's CRS.",
            )
        if roads is not None and not _is_on(roads, (lon, lat)):
            feedback.warn(
                f"The depot '{name}' is off the roads: none is within {_ON_THE_ROADS_M} m. The "
                f"drive to the nearest stop, {km:.1f} km away in a straight line, is a guess."
            )
        depots.append(Depot(name, (lon, lat)))
    if not depots:
        feedback.warn(f"There is no depot in {layer.source}, so runs to a depot are left out.")
    return tuple(depots)


def _is_on(roads: Layer, point: LonLat) -> bool:
    shapes = [x.geometry for x in roads.features if not getattr(x.geometry, "is_empty", True)]
    is_near = (roads.boxes[:, :2] <= np.add(point, _MARGIN_DEGREES)).all(axis=1)
    is_near &= (roads.boxes[:, 2:] >= np.subtract(point, _MARGIN_DEGREES)).all(axis=1)
    plane = Plane(*point)
    return any(
        LineString(plane.metres(part)).distance(Point(0, 0)) <= _ON_THE_ROADS_M
        for road in np.flatnonzero(is_near)
        for part in parts_of(shapes[road])
    )
