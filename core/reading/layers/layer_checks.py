"""Checks of a layer's CRS and place, shared by QGIS and the command line."""

from typing import Any, TypeAlias

import numpy as np
from shapely.validation import make_valid

from ...errors import InputError
from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.records import Layer
from ...model.shapes import polygons_of

Bounds: TypeAlias = tuple[float, float, float, float]

WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)
_SET_CRS = "Set the CRS that its coordinates are really in (Layer Properties, Source)."
_TOWN_DEGREES = 3
_NEAR_M = 5000


def assume_degrees(source: str, bounds: Bounds, feedback: Feedback | None = None) -> str:
    """The WKT of WGS 84 for a layer with no CRS, if its coordinates can only be degrees."""
    west, south, east, north = bounds
    if not _in_range(np.array([bounds])).all() or max(east - west, north - south) > _TOWN_DEGREES:
        raise InputError(
            f"{source} has no CRS, and its coordinates, such as {west:.9g}, {south:.9g}, are not "
            "a town's longitudes and latitudes.",
            "Set its CRS in QGIS (Layer Properties, Source), or give --crs on the command line.",
        )
    if feedback:
        feedback.warn(f"{source} has no CRS. It was taken as longitude and latitude (WGS 84).")
    return WGS84


def check_degrees(layer: Layer) -> Layer:
    """The reprojected layer, unless its coordinates show that its CRS is wrong."""
    boxes = layer.boxes
    if not len(boxes):
        return layer
    outside = np.flatnonzero(~_in_range(boxes))
    if len(outside):
        fids = [feature.fid for feature in layer.features if _has_place(feature.geometry)]
        raise InputError(
            f"{len(outside)} of the {len(boxes)} features of {layer.source}, such as feature "
            f"{fids[outside[0]]}, lie off the globe, so its CRS or their coordinates are wrong.",
            _SET_CRS,
        )
    corners = boxes.reshape(-1, 2)
    across_m = np.ptp(Plane.around(corners).metres(corners), axis=0).max()
    if 0 < across_m < 2:
        raise InputError(
            f"All of {layer.source} lies within 2 m, so its CRS is wrong: its coordinates look "
            "like degrees.",
            _SET_CRS,
        )
    return layer


def areas_of(layer: Layer) -> tuple[Any, ...]:
    """The polygons of each feature that has any, made valid. A layer with none is refused."""
    shapes = (x.geometry for x in layer.features if _has_place(x.geometry))
    areas = tuple(area for shape in shapes if not (area := polygons_of(make_valid(shape))).is_empty)
    if not areas:
        raise InputError(
            f"{layer.source} has no polygon, so it marks no area.",
            "Draw a polygon round the area, and check the layer's filter and selection.",
        )
    return areas


def check_overlap(layer: Layer, other: Layer) -> None:
    """Refuse two layers that are in different places."""
    check_places(layer.source, layer.boxes, other.source, other.boxes)


def check_places(source: str, boxes: Floats, other_source: str, other_boxes: Floats) -> None:
    """As `check_overlap`, for rows of (west, south, east, north)."""
    if not len(boxes) or not len(other_boxes) or _meet(boxes, other_boxes):
        return
    here, there = (Plane.around(b.reshape(-1, 2)) for b in (boxes, other_boxes))
    remedy = "Check that each has the right CRS, and that both cover the same town."
    if _meet(boxes[:, [1, 0, 3, 2]], other_boxes):
        remedy = "Longitude and latitude seem to be swapped in one: check its columns and its CRS."
    raise InputError(
        f"{source} and {other_source} do not overlap: one lies near longitude {here.lon:.3f}, "
        f"latitude {here.lat:.3f}, and the other near {there.lon:.3f}, {there.lat:.3f}.",
        remedy,
    )


def _meet(boxes: Floats, others: Floats) -> bool:
    """Whether any box comes near the extent of the others."""
    north_margin = _NEAR_M / 111_000
    east_margin = north_margin / max(np.cos(np.radians(np.median(others[:, 1]))), 0.01)
    margin = np.array([east_margin, north_margin])
    low, high = others[:, :2].min(axis=0) - margin, others[:, 2:].max(axis=0) + margin
    return bool(((boxes[:, 2:] >= low) & (boxes[:, :2] <= high)).all(axis=1).any())


def _has_place(geometry: object) -> bool:
    return not getattr(geometry, "is_empty", True)


def _in_range(boxes: Floats) -> Floats:
    return (np.abs(boxes) <= [360, 90, 360, 90]).all(axis=1)
