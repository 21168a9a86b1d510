"""Tables for checking the input on the map before a run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from shapely.geometry import LineString, Point

from ..model.plane import Plane
from ..model.problem import Demand
from ..model.router import Router
from ..model.stops import Station, UnusedStop
from .fields import CUT_OFF_FIELDS, DESIRE_FIELDS, LINK_FIELDS, UNUSED_STOP_FIELDS, ResultTable


def link_table(router: Router) -> ResultTable:
    """The neighbour graph: a row for each link and direction."""
    records, geometries = [], []
    for origin, destination, link in router.graph.edges(data=True):
        ends = router.stations[origin], router.stations[destination]
        records.append({**_ends(*ends), "length_km": link["length_km"]})
        geometries.append(_straight(*ends) if link.get("geometry") is None else link["geometry"])
    return ResultTable.of("links", LINK_FIELDS, records, geometries, "LineString")


def unused_stop_table(unused_stops: Sequence[UnusedStop]) -> ResultTable:
    """The stops that take no part, each with its reason."""
    records = [
        {"stop_id": u.stop.id, "name": u.stop.name or u.stop.id, "reason": u.reason}
        for u in unused_stops
    ]
    points = [None if u.stop.point is None else Point(u.stop.point) for u in unused_stops]
    return ResultTable.of("unused_stops", UNUSED_STOP_FIELDS, records, points)


def cut_off_table(roads: Sequence[LineString]) -> ResultTable:
    """The roads that a bus cannot both reach and leave."""
    records = []
    for road in roads:
        metres = Plane(*road.coords[0]).metres(road.coords)
        records.append({"length_km": np.hypot(*np.diff(metres, axis=0).T).sum() / 1000})
    return ResultTable.of("cut_off_roads", CUT_OFF_FIELDS, records, roads, "LineString")


def desire_table(stations: Sequence[Station], demand: Demand, most: int = 100) -> ResultTable:
    """The pairs of stations with the most trips between them, the strongest last."""
    both_ways = np.triu(demand.trips + demand.trips.T, 1).ravel()
    pairs = np.flatnonzero(both_ways)
    if len(pairs) > most:
        pairs = pairs[np.argpartition(both_ways[pairs], -most)[-most:]]
    records, geometries = [], []
    for pair in pairs[np.argsort(both_ways[pairs], kind="stable")]:
        ends = stations[pair // len(stations)], stations[pair % len(stations)]
        records.append({**_ends(*ends), "trips": both_ways[pair]})
        geometries.append(_straight(*ends))
    return ResultTable.of("desire_lines", DESIRE_FIELDS, records, geometries, "LineString")


def _ends(origin: Station, destination: Station) -> dict[str, Any]:
    return {
        "from_id": origin.id,
        "to_id": destination.id,
        "from_stop": origin.name,
        "to_stop": destination.name,
    }


def _straight(origin: Station, destination: Station) -> LineString | None:
    points = [origin.point, destination.point]
    return None if None in points else LineString(points)
