"""The courses of trips, from shapes.txt."""

from array import array
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.polylines import distances_along, follows_streets, locate_in_order, stretches
from ...model.wording import counted, listed
from .cells import position, whole_number
from .feed import FeedStop, Pattern
from .files import FeedFiles
from .sequences import order_of_points
from .trips import Trip

_SAMPLED_STOPS = 10
_MOSTLY = 0.8
# A shape that passes its stops in turn at this mean distance is the right way round.
_FITS_M = 30.0
# A shape that passes further than this from a stop says nothing about the hops next to it.
_OFF_SHAPE_M = 100.0
_AT_THE_STOP_M = 5.0
_JUMP_M = 200.0


def read_shapes(files: FeedFiles, trips: Collection[Trip], feedback: Feedback) -> dict[str, Floats]:
    """The shapes of the trips as rows of (lon, lat). Only a bus's shape must be free of faults."""
    name = "shapes.txt"
    points: dict[str, array[float]] = {trip.shape: array("d") for trip in trips if trip.shape}
    of_buses = {trip.shape for trip in trips if trip.route.is_bus}
    columns = ("shape_id", "shape_pt_lon", "shape_pt_lat", "shape_pt_sequence")
    for row, (key, lon, lat, order) in files.rows(name, columns, only=points) if points else ():
        point, sequence = position(lon, lat), whole_number(order)
        if point is not None and sequence is not None:
            points[key].extend((*point, sequence))
        elif key not in of_buses:
            del points[key]
        elif sequence is None:
            raise files.fault(name, row, f"has the sequence '{order}'", "Give a number.")
        else:
            raise files.position_fault(name, row, lon, lat)
    shapes = {}
    tied = 0
    for key, values in points.items():
        feedback.check()
        table = np.frombuffer(values).reshape(-1, 3)
        rows = np.argsort(table[:, 2], kind="stable")
        if not np.diff(table[rows, 2]).all():
            table = _without_copies(table)
            rows = order_of_points(table[:, 2], table[:, :2])
            tied += 1
        if len(rows) > 1:
            shapes[key] = table[rows, :2]
    lacking = [key for key in points if key in of_buses and key not in shapes]
    if lacking and files.has_rows(name, columns):
        feedback.warn(
            f"shapes.txt lacks {counted(len(lacking), 'shape')} that trips name "
            f"({listed(lacking)})."
        )
    if tied:
        feedback.warn(
            f"shapes.txt repeats sequence numbers in {counted(tied, 'shape')}, whose points were "
            "put in order by their places."
        )
    return shapes


def with_shapes_forwards(
    patterns: Sequence[Pattern], stops: Mapping[str, FeedStop], feedback: Feedback
) -> list[Pattern]:
    """The patterns, with each shape that passes its stops in reverse turned round."""
    result, turned = [], []
    for pattern in patterns:
        feedback.check()
        if pattern.shape is not None and _is_backwards(pattern.shape, pattern.stops, stops):
            result.append(replace(pattern, shape=pattern.shape[::-1]))
            turned.append(pattern.route)
        else:
            result.append(pattern)
    if turned:
        feedback.warn(
            f"Turned round the shapes that the feed draws backwards on "
            f"{counted(len(set(turned)), 'route')} ({listed(route.name for route in turned)})."
        )
    return result


def hop_paths(
    pattern: Pattern, stops: Floats, plane: Plane
) -> dict[tuple[int, tuple[str, str]], Floats]:
    """The shape of each hop that it can be trusted for, by the hop's number and its stops."""
    if pattern.shape is None or not follows_streets(pattern.shape, len(stops)):
        return {}
    shape = plane.metres(pattern.shape)
    places, gaps = locate_in_order(stops, shape)
    # Some shapes follow the streets in parts, and elsewhere jump straight from stop to stop.
    along = distances_along(shape)
    vertex = np.abs(along - places[:, None]).argmin(axis=1)
    on_vertex = np.hypot(*(shape[vertex] - stops).T) <= _AT_THE_STOP_M
    longest = [np.diff(along[a : b + 1]).max(initial=0) for a, b in pairwise(vertex)]
    jumps = on_vertex[:-1] & on_vertex[1:] & (longest > np.maximum(_JUMP_M, 0.95 * np.diff(places)))
    paths = stretches(shape, places)
    return {
        (index, hop): paths[index]
        for index, hop in enumerate(pairwise(pattern.stops))
        if gaps[index : index + 2].max() <= _OFF_SHAPE_M and not jumps[index]
    }


def _is_backwards(shape: Floats, called: Sequence[str], stops: Mapping[str, FeedStop]) -> bool:
    sample = np.unique(np.linspace(0, len(called) - 1, _SAMPLED_STOPS).round().astype(int))
    plane = Plane(*shape[0])
    points = plane.metres([stops[called[index]].point for index in sample])
    line = plane.metres(shape)
    # The usual case, found quickly: the vertices nearest to the stops come in order.
    nearest = np.square(points[:, None] - line).sum(axis=2).argmin(axis=1)
    if np.mean(np.diff(nearest) > 0) > _MOSTLY:
        return False
    forwards = locate_in_order(points, line)[1].mean()
    return bool(forwards > _FITS_M and locate_in_order(points, line[::-1])[1].mean() < forwards / 2)


def _without_copies(table: Floats) -> Floats:
    """Each row once, if every row is listed twice or more."""
    _, first, counts = np.unique(table, axis=0, return_index=True, return_counts=True)
    return table[np.sort(first)] if counts.min() > 1 else table
