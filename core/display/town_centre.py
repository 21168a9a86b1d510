"""The part of a town where so many routes meet that a map of the whole cannot show them."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..model.line import Network
from ..model.plane import Plane
from ..model.problem import Problem
from ..model.stops import LonLat
from ..timetable.route_fates import lines_by_route, stations_of

# Fewer routes than this can be told apart side by side.
_LEAST_ROUTES = 6
# The centre's width is this share of the town's longer side, or the least if that is more.
_SHARE_OF_TOWN, _LEAST_WIDTH_M = 1 / 8, 700


class Centre(NamedTuple):
    middle: LonLat
    width_m: float


def crowded_centre(problem: Problem, lines: Network) -> Centre | None:
    """Where the most routes share stops. None if no stop has many."""
    routes = lines_by_route(line for line in lines if line.role == "regular")
    calling = Counter(station for own in routes.values() for station in stations_of(own))
    if max(calling.values(), default=0) < _LEAST_ROUTES:
        return None
    degrees = np.array([problem.stations[station].point for station in calling])
    points = Plane.around(degrees).metres(degrees)
    width = max(_SHARE_OF_TOWN * np.ptp(points, axis=0).max(), _LEAST_WIDTH_M)
    # The pairs of routes that must be told apart grow as the square of their number.
    crowding = np.array(list(calling.values())) ** 2
    near = cKDTree(points).query_ball_point(points, 0.4 * width)
    best = max(near, key=lambda stations: crowding[stations].sum())
    lon, lat = np.average(degrees[best], axis=0, weights=crowding[best]).tolist()
    return Centre((lon, lat), float(width))
