"""Measuring and cutting polylines, given as rows of (east, north) metres.

Shapely does what it can. The rest is here because shapely has no equal, or is far too slow.
"""

from typing import Any

import numpy as np
from shapely.geometry import LineString, Point

from .arrays import Floats

_CELLS_AT_ONCE = 16_000
# A path with fewer vertices than this for each stop only joins the stops with straight lines.
_LEAST_VERTICES_PER_STOP = 1.3


def follows_streets(path: Floats, stop_count: int) -> bool:
    return len(path) >= _LEAST_VERTICES_PER_STOP * stop_count


def distances_along(line: Floats) -> Floats:
    """The distance from the start to each vertex."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def length_of(line: Floats) -> float:
    return float(_step_lengths(line).cumsum()[-1]) if len(line) > 1 else 0.0


def distance_to(point: Floats, line: Floats) -> float:
    return float(_shape(line).distance(Point(*point)))


def stretch(line: Floats, start: float, end: float) -> Floats:
    return stretches(line, [start, end])[0]


def stretches(line: Floats, places: Any) -> list[Floats]:
    """The parts between rising distances from the start. One of no length has two vertices too."""
    line = line if len(line) > 1 else np.repeat(line, 2, axis=0)
    lengths = _step_lengths(line)
    along = np.concatenate([[0.0], lengths.cumsum()])
    places = np.clip(places, 0, along[-1])
    after, before = along.searchsorted(places, "right"), along.searchsorted(places, "left")
    step = np.minimum(after, len(lengths)) - 1
    shares = (places - along[step]) / np.where(lengths[step] > 0, lengths[step], 1)
    cuts = line[step] + shares[:, None] * (line[step + 1] - line[step])
    cuts[places == along[-1]] = line[-1]
    return [
        np.concatenate([cuts[k : k + 1], line[after[k] : before[k + 1]], cuts[k + 1 : k + 2]])
        for k in range(len(cuts) - 1)
    ]


def _step_lengths(line: Floats) -> Floats:
    east, north = (line[1:] - line[:-1]).T
    return np.sqrt(east * east + north * north)


def points_at(line: Floats, distances: Any) -> Floats:
    """Shapely walks the whole line for each point, which is hundreds of times slower for many."""
    along = distances_along(line)
    return np.column_stack([np.interp(distances, along, axis) for axis in line.T])


def _project(points: Floats, starts: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """How far points are from segments, and the share of each segment that lies before the point.

    Each array has east and north as its first axis, and the other axes broadcast.
    """
    east, north = points[0] - starts[0], points[1] - starts[1]
    shares = (east * steps[0] + north * steps[1]) / np.maximum((steps * steps).sum(axis=0), 1e-12)
    np.clip(shares, 0, 1, out=shares)
    east -= steps[0] * shares
    north -= steps[1] * shares
    return np.hypot(east, north), shares


def locate_in_order(points: Floats, line: Floats) -> tuple[Floats, Floats]:
    """Where a line passes each of the points in turn, and how far from them.

    The places never go backwards and have the least summed distance, so a stop on a loop, or on
    a street that is run both ways, falls on the right pass. Shapely's `project` only finds the
    nearest place. This is dynamic programming: `totals[i][s]` is the least sum with point i on
    segment s.
    """
    points, starts = np.reshape(points, (-1, 2)).T, np.ascontiguousarray(line[:-1].T)
    steps, count = np.ascontiguousarray(np.diff(line, axis=0).T), points.shape[1]
    totals, before, rows = [], np.zeros(len(line) - 1), 1 + _CELLS_AT_ONCE // len(line)
    for first in range(0, count, rows):
        for gaps in _project(points[:, first : first + rows, None], starts, steps)[0]:
            totals.append(before + gaps)
            before = np.minimum.accumulate(totals[-1])
    segments, segment = np.empty(count, dtype=np.intp), len(line) - 2
    for index in reversed(range(count)):
        segments[index] = segment = int(totals[index][: segment + 1].argmin())
    gaps, shares = _project(points, starts[:, segments], steps[:, segments])
    along = distances_along(line)
    places = along[segments] + shares * (along[segments + 1] - along[segments])
    return np.maximum.accumulate(places), gaps


def reversals(line: Floats) -> int:
    """How often the line turns straight back on itself."""
    steps = np.diff(line, axis=0)
    lengths = np.hypot(*steps.T)
    headings = steps[lengths > 0.01] / lengths[lengths > 0.01, None]
    return int(np.sum(np.einsum("ij,ij->i", headings[:-1], headings[1:]) < -0.97))


def parts_of(geometry: Any) -> list[Floats]:
    """The coordinates of each line in a shapely geometry, in the geometry's own units."""
    if geometry is None or geometry.is_empty:
        return []
    if geometry.geom_type in ("LineString", "LinearRing"):
        return [np.asarray(geometry.coords, dtype=float)[:, :2]]
    return [part for member in getattr(geometry, "geoms", ()) for part in parts_of(member)]


def _shape(line: Floats) -> LineString:
    return LineString(line if len(line) > 1 else np.repeat(line, 2, axis=0))
