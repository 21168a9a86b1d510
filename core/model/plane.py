"""True metres from degrees, without pyproj, which is not safe in QGIS's threads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Floats

_EQUATOR_M = 6378137.0
_ECCENTRICITY_SQUARED = 0.00669437999014


@dataclass(frozen=True)
class Plane:
    """A stereographic plane that touches the WGS 84 ellipsoid at a town's centre.

    Lengths within 100 km of the centre are true to better than 0.05%, at any latitude.
    """

    lon: float
    lat: float

    @classmethod
    def around(cls, degrees: Any) -> "Plane":
        """The plane at the middle of (lon, lat) rows, which may straddle the antimeridian."""
        lon, lat = np.asarray(degrees, dtype=float).reshape(-1, 2).T
        return cls(float(lon[0] + np.median(_wrapped(lon - lon[0]))), float(np.median(lat)))

    def metres(self, degrees: Any) -> Floats:
        """(east, north) rows from (lon, lat) rows."""
        lon, lat = np.asarray(degrees, dtype=float).reshape(-1, 2).T
        lon, lat, centre = np.radians(lon - self.lon), np.radians(lat), np.radians(self.lat)
        across = np.cos(lat) * np.cos(lon)
        scale = 2 / np.maximum(1 + np.sin(centre) * np.sin(lat) + np.cos(centre) * across, 1e-12)
        east = scale * np.cos(lat) * np.sin(lon)
        north = scale * (np.cos(centre) * np.sin(lat) - np.sin(centre) * across)
        return np.column_stack([east, north]) * self._radii()

    def degrees(self, metres: Any) -> Floats:
        """(lon, lat) rows from (east, north) rows."""
        east, north = (np.asarray(metres, dtype=float).reshape(-1, 2) / self._radii()).T
        centre, squared = np.radians(self.lat), east**2 + north**2
        up, scale = (4 - squared) / (4 + squared), 4 / (4 + squared)
        lat = np.arcsin(np.clip(up * np.sin(centre) + scale * north * np.cos(centre), -1, 1))
        lon = np.arctan2(scale * east, up * np.cos(centre) - scale * north * np.sin(centre))
        return np.column_stack([_wrapped(self.lon + np.degrees(lon)), np.degrees(lat)])

    def _radii(self) -> Floats:
        """The ellipsoid's radii of curvature at the centre, east-west and north-south."""
        flattening = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(self.lat)) ** 2
        east = _EQUATOR_M / np.sqrt(flattening)
        return np.array([east, east * (1 - _ECCENTRICITY_SQUARED) / flattening])


def _wrapped(lon: Floats) -> Floats:
    return np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
