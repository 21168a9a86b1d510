"""Which stations the trips of a stop or a zone begin and end at."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree
from shapely.geometry import Point
from shapely.ops import unary_union
from shapely.validation import make_valid

from ..errors import InputError
from ..model.arrays import Bools, Floats
from ..model.feedback import Feedback
from ..model.plane import Plane
from ..model.records import Layer
from ..model.shapes import points_inside, projected, single_parts
from ..model.stops import Station, Stop, UnusedStop
from ..reading.layers.layer_checks import check_places
from ..reading.layers.zone_columns import zone_columns
from ..reading.tables.cells import first_few
from ..reading.tables.columns import Columns, delimiter_of

_MOST_SAMPLES = 20_000


@dataclass(frozen=True, eq=False)
class Catchments:
    """`shares[place, station]` is sparse. A row adds up to 1, or to 0 if no station is in reach.

    `covered` is the part of each place's area that is within reach, and `has_station` says
    whether one stands inside it.
    """

    shares: Any
    covered: Floats
    has_station: Bools

    def in_reach(self, people: Floats) -> Floats:
        """People cluster round a zone's own stops; a zone with none counts its part in reach."""
        return people * np.where(self.has_station, 1, self.covered)


def stop_catchments(
    stations: Sequence[Station], unused: Sequence[UnusedStop], reach_m: float
) -> tuple[list[Stop], Catchments]:
    """Every stop with its station. An unusable stop takes the nearest one within reach."""
    stops = [stop for station in stations for stop in station.stops]
    station_of = [index for index, station in enumerate(stations) for _ in station.stops]
    rows = list(range(len(stops)))
    placed = [row for row in rows if stops[row].point is not None]
    if unused and placed:
        points = [stops[row].point for row in placed]
        plane = Plane.around(points)
        tree = cKDTree(plane.metres(points))
        for row, item in enumerate(unused, len(stops)):
            if item.stop.point is not None:
                metres, nearest = tree.query(plane.metres(item.stop.point)[0])
                if metres <= reach_m:
                    rows.append(row)
                    station_of.append(station_of[placed[nearest]])
    stops += [item.stop for item in unused]
    shares = sparse.csr_matrix(
        (np.ones(len(rows)), (rows, station_of)), (len(stops), len(stations))
    )
    covered = np.diff(shares.indptr).astype(float)
    return stops, Catchments(shares, covered, covered > 0)


def stop_columns(stops: Sequence[Stop], layer: Layer | None) -> Columns:
    """The stops' fields, with rows that messages name by stop id."""
    names = tuple(dict.fromkeys(name for stop in stops for name in stop.attributes))
    return Columns(
        layer.source if layer else "the stops",
        names,
        [[stop.attributes.get(name) for name in names] for stop in stops],
        [stop.id for stop in stops],
        "stop",
        delimiter_of(layer),
    )


def zone_catchments(
    zones: Layer, stations: Sequence[Station], reach_m: float, feedback: Feedback
) -> Catchments:
    """Spread each zone evenly over its area, and each part of it over the stations within reach."""
    if not zones.features:
        raise InputError(f"{zones.source} has no zones.", "Clear its filter, or choose another.")
    shapes = [feature.geometry for feature in zones.features]
    boxes = [shape.bounds for shape in shapes if shape is not None and not shape.is_empty]
    if not boxes:
        raise InputError(
            f"No zone in {zones.source} has a position.",
            "Give polygons, points, or a table with the columns lon and lat.",
        )
    if len(boxes) < len(shapes):
        columns = zone_columns(zones)
        unplaced = (i for i, shape in enumerate(shapes) if shape is None or shape.is_empty)
        feedback.warn(
            f"These zones of {zones.source} have no position, so no stop serves them: "
            f"{', '.join(first_few(map(columns.where, unplaced)))}."
        )
    if any(station.point is None for station in stations):
        raise InputError(
            f"The zones of {zones.source} cannot be matched to stops that have no position.",
            "Give a stop layer with a point for every stop.",
        )
    degrees = np.array([station.point for station in stations], dtype=float)
    check_places(zones.source, np.array(boxes), "the stops", np.tile(degrees, 2))
    reach = _WalkingReach(degrees, reach_m)
    rows, covered, has_station = [], np.zeros(len(shapes)), np.zeros(len(shapes), bool)
    for index, shape in enumerate(feedback.counting(shapes)):
        shares, covered[index], has_station[index] = reach.of(shape)
        rows.append((np.flatnonzero(shares), shares[shares > 0] / (shares.sum() or 1)))
    indexes, values = (np.concatenate(part) for part in zip(*rows, strict=True))
    starts = np.cumsum([0, *(len(row[0]) for row in rows)])
    matrix = sparse.csr_matrix((values, indexes, starts), (len(shapes), len(stations)))
    return Catchments(matrix, covered, has_station)


class _WalkingReach:
    """The stations in metres, and how they share the places near them."""

    def __init__(self, degrees: Floats, reach_m: float) -> None:
        self.plane = Plane.around(degrees)
        self.points = self.plane.metres(degrees)
        self.tree = cKDTree(self.points)
        self.reach_m = reach_m

    def of(self, shape: Any) -> tuple[Floats, float, bool]:
        """Each station's part of a zone, the part within reach, and whether it holds a station."""
        parts = [projected(part, self.plane.metres) for part in single_parts(shape)]
        if not parts:
            return np.zeros(len(self.points)), 0.0, False
        polygons = [p for part in parts for p in single_parts(make_valid(part)) if p.area > 0]
        if not polygons:
            centres = np.array([(part.centroid.x, part.centroid.y) for part in parts])
            shares = self._spread(centres)
            return shares, shares.sum() / len(centres), bool(shares.any())
        area = polygons[0] if len(polygons) == 1 else unary_union(polygons)
        low, high = np.array(area.bounds[:2]), np.array(area.bounds[2:])
        near = np.flatnonzero(
            ((self.points >= low - self.reach_m) & (self.points <= high + self.reach_m)).all(axis=1)
        )
        if not len(near):
            return np.zeros(len(self.points)), 0.0, False
        low = np.maximum(low, self.points[near].min(axis=0) - self.reach_m)
        high = np.minimum(high, self.points[near].max(axis=0) + self.reach_m)
        samples, cell_area = self._grid(low, high, area.area)
        samples = samples[points_inside(area, samples)]
        shares = self._spread(samples)
        whole = np.allclose([*low, *high], area.bounds) and len(samples)
        covered = shares.sum() / len(samples) if whole else shares.sum() * cell_area / area.area
        if not shares.any():  # The part within reach is a sliver that the grid missed.
            metres = np.array([area.distance(Point(*self.points[i])) for i in near])
            shares[near] = self._decay(metres) * (metres <= self.reach_m)
        return shares, min(covered, 1.0), bool(points_inside(area, self.points[near]).any())

    def _grid(self, low: Floats, high: Floats, area: float) -> tuple[Floats, float]:
        """Evenly spaced sample points in a box, and the area that each stands for."""
        size = np.maximum(high - low, 1e-6)
        step = max(min(area**0.5 / 10, self.reach_m / 4), (size.prod() / _MOST_SAMPLES) ** 0.5)
        counts = np.clip(np.ceil(size / step), 10, _MOST_SAMPLES).astype(int)
        axes = [low[i] + (np.arange(counts[i]) + 0.5) * size[i] / counts[i] for i in (0, 1)]
        return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2), (size / counts).prod()

    def _spread(self, samples: Floats) -> Floats:
        """Each sample within reach gives 1 in all, most of it to its nearest stations."""
        if not len(samples):
            return np.zeros(len(self.points))
        pairs = cKDTree(samples).sparse_distance_matrix(
            self.tree, self.reach_m, output_type="ndarray"
        )
        weights = self._decay(pairs["v"])
        weights /= np.bincount(pairs["i"], weights)[pairs["i"]]
        return np.bincount(pairs["j"], weights, len(self.points)).astype(float)

    def _decay(self, metres: Floats) -> Floats:
        """Distance decay: a station at the edge of reach weighs 5% of one on the spot."""
        return np.exp(-3 * metres / self.reach_m)
