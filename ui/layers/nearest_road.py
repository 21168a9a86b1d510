"""The road under a click on the map."""

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from shapely import wkb

from ...core.model.polylines import parts_of
from ...core.model.stops import LonLat
from ...core.reading.tables.columns import find_field
from ..compat import is_null
from .memory_layers import output_crs

_NAMES = ("name", "street", "street_name", "road_name", "ref")


def nearest_road(
    layer: QgsVectorLayer, project: QgsProject, point: LonLat, beside: LonLat
) -> tuple[str, tuple[tuple[LonLat, ...], ...]] | None:
    """The name and paths, in degrees, of the nearest feature no further off than `beside`."""
    to_layer = QgsCoordinateTransform(output_crs(""), layer.crs(), project)
    centre, edge = (to_layer.transform(QgsPointXY(*place)) for place in (point, beside))
    click, reach = QgsGeometry.fromPointXY(centre), centre.distance(edge)
    near = layer.getFeatures(QgsFeatureRequest(click.buffer(reach, 2).boundingBox()))
    road = min(near, key=lambda feature: feature.geometry().distance(click), default=None)
    if road is None or road.geometry().distance(click) > reach:
        return None
    flat = road.geometry().constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    shape = QgsGeometry(flat)
    shape.transform(QgsCoordinateTransform(layer.crs(), output_crs(""), project))
    parts = parts_of(wkb.loads(bytes(shape.asWkb())))
    field = find_field(layer.fields().names(), _NAMES)
    name = "" if field is None or is_null(road[field]) else str(road[field])
    return name, tuple(tuple((lon, lat) for lon, lat in part.tolist()) for part in parts)
