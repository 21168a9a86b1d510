"""The zone layer's residents, jobs and groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint
from shapely.ops import unary_union
from shapely.validation import make_valid

from ...demand.gravity import JOBS, WEIGHTS
from ...errors import InputError
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.records import Inputs
from ...model.settings import Settings
from ...model.shapes import polygons_of, projected, single_parts
from ...model.stops import Station
from ...model.zones import ZoneCount, Zones
from ...reading.layers.zone_columns import zone_columns
from ...reading.tables.columns import Columns

# Outlines are stored with the result, and need be no finer than about two metres.
_OUTLINE_DEGREES = 2e-5


def read_zones(
    inputs: Inputs, stations: Sequence[Station], settings: Settings, feedback: Feedback
) -> Zones | None:
    """None where there are no zones, or they have no field to count."""
    layer, names = inputs.zones, inputs.fields
    is_asked_for = bool(names.residents or names.jobs or inputs.groups)
    if layer is None or any(station.point is None for station in stations):
        if is_asked_for:
            raise InputError(
                "Residents, jobs and groups are counted in zones, near stops that have positions.",
                "Give the zones and a stop layer too, or name no such field.",
            )
        return None
    columns = zone_columns(layer, names.zone_id)
    counts = _counts(columns, inputs, feedback)
    if not counts:
        return None
    degrees = [station.point for station in stations]
    plane = Plane.around(degrees)
    stops = MultiPoint(plane.metres(degrees).tolist())
    shapes = {}
    for row, feature in enumerate(layer.features):
        feedback.check()
        shape = _outline(feature.geometry)
        if shape and projected(shape, plane.metres).distance(stops) <= settings.access_area_m:
            shapes[row] = shape
    rows, kept = list(shapes), []
    for count in counts:
        if count.values[rows].any():
            kept.append(count._replace(values=count.values[rows]))
        else:
            feedback.warn(
                f"'{count.field}' of {layer.source} is 0 or blank in every zone near the stops, "
                "so it is left out of whom the network serves."
            )
    if not kept:
        return None
    ids = [str(label) for label in columns.labels]
    left_out = len(layer.features) - len(rows)
    return Zones(
        layer.source, tuple(ids[row] for row in rows), tuple(shapes.values()), tuple(kept), left_out
    )


def _counts(columns: Columns, inputs: Inputs, feedback: Feedback) -> list[ZoneCount]:
    """A field that the planner named must be sound. One that was only recognised may be skipped."""
    wanted: list[tuple[Any, Sequence[str], str | None]] = [
        ("residents", WEIGHTS, inputs.fields.residents),
        ("jobs", JOBS, inputs.fields.jobs),
        *(("group", (), name) for name in inputs.groups),
    ]
    counts = {}
    for kind, usual, chosen in wanted:
        if field := columns.find(usual, chosen):
            try:
                values = np.nan_to_num(columns.counts(field, feedback))
                counts[kind, field] = ZoneCount(kind, field, values)
            except InputError as error:
                if chosen:
                    raise
                feedback.warn(f"The {kind} that the network serves are not counted. {error.cause}")
    return list(counts.values())


def _outline(geometry: Any) -> Any:
    """Polygons, else the middle of whatever else it is, else None."""
    if geometry is None or geometry.is_empty:
        return None
    areas = [p for part in single_parts(geometry) for p in polygons_of(make_valid(part)).geoms]
    if not areas:
        return geometry.centroid
    return polygons_of(unary_union(areas).simplify(_OUTLINE_DEGREES))
