"""The changes as the tables `route_changes`, `stop_changes` and `street_changes`."""

from typing import Any

from shapely.geometry import LineString, MultiLineString, Point

from ...model.place_names import tidy_name
from ..colours import line_colours
from ..fields import MAP_LABEL, Field, ResultTable
from ..stop_labels import stop_labels
from ..tables import run_shape
from .network import NetworkChanges
from .routes import CHANGES, Route, RouteChange
from .wording import nearest_bus_text, route_text

CHANGE_TABLES = ("route_changes", "stop_changes", "street_changes")

_CHANGE = Field("change", "Change", kind="text")
_ROUTES = Field("routes", "Routes", kind="text")
_STOP_FIELDS = (
    Field("station", "Station id", kind="text"),
    Field("name", "Stop", kind="text"),
    _CHANGE,
    _ROUTES,
    Field("boardings", "Boardings", "per day"),
    Field("nearest", "Nearest bus", kind="text"),
    Field("nearest_m", "Distance to it", "m"),
    Field("in_walk", "Within a walk", "1 = yes", "integer"),
    MAP_LABEL,
)
_STREET_FIELDS = (
    Field("street", "Street", kind="text"),
    Field("near", "Near", kind="text"),
    _CHANGE,
    Field("length_km", "Length", "km", digits=2),
    _ROUTES,
    Field("to_check", "To be checked", "1 = yes", "integer"),
    MAP_LABEL,
)


def change_tables(changes: NetworkChanges) -> tuple[ResultTable, ResultTable, ResultTable]:
    return route_change_table(changes), stop_change_table(changes), street_change_table(changes)


def route_change_table(changes: NetworkChanges) -> ResultTable:
    """A row for each route of either network, the greatest changes first."""
    money = changes.after.problem.cost_unit
    fields = (
        Field("route", "Route", kind="text"),
        _CHANGE,
        Field("detail", "What changes", kind="text"),
        Field("trips_bef", "One-way trips before", "per day"),
        Field("trips_aft", "One-way trips after", "per day"),
        Field("hours_bef", "Bus-hours before", "h/day", digits=1),
        Field("hours_aft", "Bus-hours after", "h/day", digits=1),
        Field("cost_bef", "Cost before", money),
        Field("cost_aft", "Cost after", money),
        Field("was", "Name before", kind="text"),
        Field("colour", "Colour", kind="text"),
    )
    items = sorted(changes.routes, key=lambda item: CHANGES.index(item.change))
    shapes = [route_geometry(item.route) for item in items] if _has_geometry(changes) else None
    return ResultTable.of(
        "route_changes", fields, map(_route_record, items), shapes, "MultiLineString"
    ).worded(changes.after.problem.vocabulary, "detail")


def stop_change_table(changes: NetworkChanges) -> ResultTable:
    labels = stop_labels([stop.station for stop in changes.stops])
    records = (
        {
            "station": stop.station.id,
            "name": stop.station.name,
            "change": stop.change,
            "routes": ", ".join(stop.routes),
            "boardings": stop.boardings,
            "nearest": nearest_bus_text(stop) or None,
            "nearest_m": stop.metres,
            "in_walk": stop.is_walk,
            "label": labels.get(stop.station.stops[0].id),
        }
        for stop in changes.stops
    )
    points = [Point(x.station.point) for x in changes.stops] if _has_geometry(changes) else None
    return ResultTable.of("stop_changes", _STOP_FIELDS, records, points).worded(
        changes.after.problem.vocabulary
    )


def street_change_table(changes: NetworkChanges) -> ResultTable:
    records = (
        {
            "street": street.name,
            "near": street.near,
            "change": street.change,
            "length_km": street.km,
            "routes": ", ".join(street.routes),
            "label": tidy_name(street.name) if street.name else None,
            "to_check": street.change == "gained",
        }
        for street in changes.streets
    )
    # The paths have a vertex every few metres, most of them on straight stretches.
    shapes = [
        MultiLineString([LineString(path).simplify(1e-6) for path in street.paths])
        for street in changes.streets
    ]
    drawn = shapes if _has_geometry(changes) else None
    return ResultTable.of(
        "street_changes", _STREET_FIELDS, records, drawn, "MultiLineString"
    ).worded(changes.after.problem.vocabulary)


def _has_geometry(changes: NetworkChanges) -> bool:
    return changes.before.problem.has_geometry and changes.after.problem.has_geometry


def _route_record(item: RouteChange) -> dict[str, Any]:
    main = item.route.main
    record: dict[str, Any] = {
        "route": item.route.name,
        "change": item.change,
        "detail": route_text(item),
        "was": item.before and item.before.name,
        "colour": line_colours((main.line,), main.side.problem.feed_routes)[0],
    }
    for suffix, route in (("bef", item.before), ("aft", item.after)):
        values = (route.trips, route.bus_hours, route.cost) if route else (0, 0, 0)
        record |= zip(
            (f"{name}_{suffix}" for name in ("trips", "hours", "cost")), values, strict=True
        )
    return record


def route_geometry(route: Route) -> MultiLineString:
    """The main pattern first."""
    problem = route.main.side.problem
    runs = {x.stations: x for line in (route.main.line, *route.lines) for x in line.runs}
    return MultiLineString([LineString(run_shape(problem, run)) for run in runs.values()])
