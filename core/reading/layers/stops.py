"""Stops from a layer: each with an id of its own, or listed with why it cannot be used."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.records import FieldNames, Layer
from ...model.stops import LonLat, Station, Stop, UnusedStop
from ..tables.cells import IdIndex, as_flag, as_id, first_few, name_key
from ..tables.columns import Columns, find_field
from .osm_points import why_out_of_use
from .point_tables import points_from_table

__all__ = ["points_from_table", "read_added_stops", "read_stops", "station_index"]

# fmt: off
STOP_IDS = (
    "stop_id", "id", "atco_code", "stop_code", "station_id", "node_id", "stop_no", "stop_number",
    "code", "stop", "node", "osm_id", "ref",
)
STOP_NAMES = (
    "stop_name", "name", "common_name", "station_name", "label", "nom", "nombre", "nome", "stop",
)
# fmt: on
TERMINALS = ("terminal", "is_terminal", "terminus", "is_terminus")
# The second stop with the id 7 is called 7#2.
REPEAT_MARK = "#"
# The parts of a multipoint that lie this close together are one stop.
_ONE_PLACE_M = 150
_ADDED_MARK = "new-"
_NOT_PLATFORMS = {
    "1": "is a parent station in the feed, not a platform",
    "2": "is an entrance in the feed, not a platform",
    "3": "is a node of a station's paths in the feed, not a platform",
    "4": "is a boarding area in the feed, not a platform",
}


def read_stops(
    layer: Layer,
    fields: FieldNames,
    feedback: Feedback,
    need_points: bool = True,
    number_mark: str = "",
) -> tuple[tuple[Stop, ...], tuple[UnusedStop, ...]]:
    """The usable stops and the others. With a link table, stops do not `need_points`.

    With a `number_mark`, stops that have no ids are numbered from 1 after it.
    """
    _check_kind(layer, need_points)
    columns = Columns.of_layer(layer)
    name_field = _filled(columns, STOP_NAMES, fields.stop_name)
    names = columns.texts(name_field) if name_field else [""] * len(layer.features)
    ids = _ids(columns, fields.stop_id, names, number_mark, feedback)
    terminals = _terminals(columns, fields.terminal, feedback)
    out_of_use = [why_out_of_use(feature.attributes) for feature in layer.features]
    reasons = [one or other for one, other in zip(_feed_reasons(columns), out_of_use, strict=True)]
    if closed := [ids[index] for index, reason in enumerate(out_of_use) if reason]:
        feedback.warn(
            f"Stops that {layer.source} marks as disused or proposed are left out: "
            f"{', '.join(first_few(closed))}."
        )

    stops: list[Stop] = []
    unused: list[UnusedStop] = []
    taken, counts, seen = set(ids), Counter[str](), set()
    for index, feature in enumerate(layer.features):
        if index % 500 == 0:
            feedback.check()
        for part, point in enumerate(_places(feature.geometry)):
            stop = Stop(ids[index], names[index], point, terminals[index], feature.attributes)
            reason = reasons[index]
            if point is None and need_points:
                reason = "has no position"
            elif (stop.id, point) in seen:
                reason = "is a copy of another stop, with the same id and position"
            seen.add((stop.id, point))
            counts[stop.id] += 1
            if counts[stop.id] > 1:
                stop = replace(stop, id=_free_id(stop.id, counts[stop.id], taken))
            if part:  # Only the first stop of a feature has its fields, so a weight counts once.
                stop = replace(stop, attributes=dict.fromkeys(feature.attributes))
            if reason:
                unused.append(UnusedStop(stop, reason))
            else:
                stops.append(stop)
    if repeated := [known for known, count in counts.items() if count > 1]:
        feedback.warn(
            f"In {layer.source}, more than one stop has the id {', '.join(first_few(repeated))}. "
            f"The later ones were given ids such as {repeated[0]}{REPEAT_MARK}2."
        )
    unplaced = [stop.id for stop in stops if stop.point is None]
    if 0 < len(unplaced) < len(stops):
        feedback.warn(
            f"These stops of {layer.source} have no position: {', '.join(first_few(unplaced))}. "
            "While any of them is linked, there is no map and no feed. Give each its longitude "
            "and latitude."
        )
    return tuple(stops), tuple(unused)


def read_added_stops(
    layer: Layer, taken: Collection[str], feedback: Feedback
) -> tuple[tuple[Stop, ...], tuple[UnusedStop, ...]]:
    """As `read_stops`, with ids that differ from those `taken`. An empty layer adds nothing."""
    if not layer.features:
        return (), ()
    stops, unused = read_stops(layer, FieldNames(), feedback, number_mark=_ADDED_MARK)
    if unplaced := [item.stop.id for item in unused if item.stop.point is None]:
        raise InputError(
            f"These stops of {layer.source} have no position: {', '.join(first_few(unplaced))}.",
            "Place them, or delete them.",
        )
    all_ids, renamed = {*taken, *(stop.id for stop in stops)}, {}
    for old in (stop.id for stop in stops if stop.id in taken):
        new = f"{_ADDED_MARK}{old}"
        renamed[old] = _free_id(new, 2, all_ids) if new in all_ids else new
    if renamed:
        feedback.warn(
            f"Other stops have the ids {', '.join(first_few(renamed))}, so those of "
            f"{layer.source} go by {', '.join(first_few(renamed.values()))}."
        )
    return tuple(replace(stop, id=renamed.get(stop.id, stop.id)) for stop in stops), unused


def station_index(stations: Sequence[Station], column: str = "") -> IdIndex[int]:
    """Finds a station by the id of any of its stops, or by a name that only it has.

    For a `column` called stop_code it goes by the stops' codes, if they have any.
    """
    stops = [(stop, index) for index, station in enumerate(stations) for stop in station.stops]
    ids = {stop.id: i for stop, i in stops}
    if name_key(column) == "stopcode":
        field = find_field({name for stop, _ in stops for name in stop.attributes}, [column]) or ""
        ids = {code: i for stop, i in stops if (code := as_id(stop.attributes.get(field)))} or ids
    return IdIndex(ids, [(stop.name, i) for stop, i in stops])


def _check_kind(layer: Layer, need_points: bool) -> None:
    if not layer.features:
        raise InputError(
            f"{layer.source} has no stops.",
            "Add or draw stops, or clear the layer's filter or selection.",
        )
    shapes = [f.geometry for f in layer.features if f.geometry is not None]
    shapes = [shape for shape in shapes if not shape.is_empty]
    if need_points and not shapes:
        raise InputError(
            f"No stop in {layer.source} has a position.",
            "Give a point layer, or a table with the columns lon and lat.",
        )
    if shapes and all("LineString" in shape.geom_type for shape in shapes):
        raise InputError(f"{layer.source} holds lines, not stops.", "Choose a layer of points.")


def _filled(columns: Columns, usual: Sequence[str], chosen: str | None) -> str | None:
    """The chosen field, or the first with a usual name that is not all blank."""
    if chosen:
        return columns.find(usual, chosen)
    found = (columns.find([name]) for name in usual)
    return next((name for name in found if name and any(columns.texts(name))), None)


def _ids(
    columns: Columns, chosen: str | None, names: list[str], number_mark: str, feedback: Feedback
) -> list[str]:
    field = _filled(columns, STOP_IDS, chosen)
    if field is None:
        if all(names) and len(set(names)) == len(names):
            return names
        if number_mark:
            return [f"{number_mark}{number}" for number in range(1, len(names) + 1)]
        feedback.warn(f"{columns.source} has no id field, so stops go by {columns.noun} number.")
        return [str(label) for label in columns.labels]
    ids = columns.ids(field)
    if blanks := [index for index, text in enumerate(ids) if not text]:
        for index in blanks:
            ids[index] = f"{columns.noun}-{columns.labels[index]}"
        feedback.warn(
            f"In {columns.source}, stops with no '{field}' were given the ids "
            f"{', '.join(first_few(ids[index] for index in blanks))}."
        )
    return ids


def _terminals(columns: Columns, chosen: str | None, feedback: Feedback) -> list[bool]:
    anywhere = [True] * len(columns.rows)
    field = _filled(columns, TERMINALS, chosen)
    if field is None:
        return anywhere
    if not chosen and None in map(as_flag, columns.cells(field)):
        fault = "holds more than yes and no"
    elif not any(flags := columns.flags(field)):
        fault = "marks no stop"
    else:
        return flags
    feedback.warn(f"The field '{field}' of {columns.source} {fault}, so lines may end anywhere.")
    return anywhere


def _feed_reasons(columns: Columns) -> list[str]:
    """Why rows of a feed's stops.txt are not stops. A layer of stations alone is taken as it is."""
    field = columns.find(["location_type", "location_t"])
    reasons = [_NOT_PLATFORMS.get(kind, "") for kind in columns.ids(field)] if field else []
    return [""] * len(columns.rows) if all(reasons) else reasons


def _places(geometry: Any) -> list[LonLat | None]:
    """One point for a feature, or one for each part where its parts lie far apart."""
    parts = [] if geometry is None else getattr(geometry, "geoms", [geometry])
    centres = (p if p.geom_type == "Point" else p.centroid for p in parts if not p.is_empty)
    points = [(c.x, c.y) for c in centres if not c.is_empty and np.isfinite(c.x + c.y)]
    if len(points) > 1:
        plane = Plane.around(points)
        metres = plane.metres(points)
        if np.ptp(metres, axis=0).max() <= _ONE_PLACE_M:
            points = [tuple(plane.degrees(metres.mean(axis=0))[0].tolist())]
    return [*points] or [None]


def _free_id(repeated: str, number: int, taken: set[str]) -> str:
    while (free := f"{repeated}{REPEAT_MARK}{number}") in taken:
        number += 1
    taken.add(free)
    return free
