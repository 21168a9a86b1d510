"""The routes and the area that may change, from names and shapes to routes and stations."""

from collections.abc import Sequence
from dataclasses import replace

import shapely.geometry
import shapely.prepared

from ..errors import InputError
from ..model.limits import Limits
from ..model.line import Line
from ..model.records import Inputs
from ..model.stops import Station
from ..model.wording import listed


def with_scope(
    limits: Limits, inputs: Inputs, today: Sequence[Line], stations: Sequence[Station]
) -> Limits:
    """A scope in which nothing could change is refused, with the reason."""
    if not (inputs.only or inputs.only_area):
        return limits
    if not today:
        raise InputError(
            "Only part of today's network is to change, and there is no such network.",
            "Give today's feed or lines, or leave out the routes and the area.",
        )
    routes = frozenset(_route_named(name, today) for name in inputs.only) or None
    inside = _stations_inside(inputs, stations) if inputs.only_area else None
    chosen = [line for line in today if routes is None or line.route_name in routes]
    if inside is not None:
        chosen = [x for x in chosen if any(inside.intersection(run.stations) for run in x.runs)]
        if all(line.frozen for line in chosen):
            raise InputError(
                f"No {'chosen ' * bool(routes)}route that may change has a stop in the area.",
                "Draw the area round some stops of a route that is not locked.",
            )
    return replace(limits, only_routes=routes, only_stations=inside)


def _route_named(name: str, today: Sequence[Line]) -> str:
    """The name of one of a route's patterns stands for the route."""
    lines = [line for line in today if name in (line.route_name, line.name)]
    if not lines:
        routes = (line.route_name for line in today if not line.frozen)
        raise InputError(
            f"There is no route '{name}' to change.", f"Choose among {listed(routes)}."
        )
    if any(line.locked for line in lines):
        raise InputError(f"Route {name} is both locked and to be changed.", "Drop one of the two.")
    if all(line.role != "regular" for line in lines):
        raise InputError(
            f"Route {name} cannot change, as it is set aside or runs only in the background.",
            "Make it a regular route ('set_aside_routes', 'background_routes'), or leave it out.",
        )
    return lines[0].route_name


def _stations_inside(inputs: Inputs, stations: Sequence[Station]) -> frozenset[int]:
    areas = [shapely.prepared.prep(area.buffer(0)) for area in inputs.only_area]
    inside = frozenset(
        index
        for index, station in enumerate(stations)
        for stop in station.stops
        if stop.point and any(area.intersects(shapely.geometry.Point(stop.point)) for area in areas)
    )
    if not inside:
        raise InputError(
            "There is no stop in the area that may change.",
            "Draw it round some stops, and check the layer's CRS.",
        )
    return inside
