"""Puts the samples on the map: in the North Sea, where no real town lies beneath them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from shapely.geometry import LineString, Point, Polygon

from ..model.plane import Plane
from ..model.records import Feature, Layer

_PLANE = Plane(3.0, 54.7)
_UTM_31N = (
    'PROJCS["WGS 84 / UTM zone 31N",GEOGCS["WGS 84",DATUM["WGS_1984",'
    'SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]],'
    'PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",0],'
    'PARAMETER["central_meridian",3],PARAMETER["scale_factor",0.9996],'
    'PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1],'
    'AXIS["Easting",EAST],AXIS["Northing",NORTH],AUTHORITY["EPSG","32631"]]'
)


def sample_layer(name: str, rows: Iterable[tuple[Any, Mapping[str, Any]]]) -> Layer:
    """A layer from (geometry in metres, attributes) rows."""
    features = tuple(
        Feature(fid, _in_degrees(geometry), attributes)
        for fid, (geometry, attributes) in enumerate(rows, 1)
    )
    return Layer(name, tuple(features[0].attributes), features, _UTM_31N)


def _in_degrees(geometry: Any) -> Any:
    if isinstance(geometry, Polygon):
        return Polygon(_in_degrees(geometry.exterior))
    degrees = np.round(_PLANE.degrees(geometry.coords), 8)
    return Point(degrees[0]) if isinstance(geometry, Point) else LineString(degrees)
