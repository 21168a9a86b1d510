"""Adds depots to a layer of points."""

from qgis.core import QgsMarkerSymbol, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from ...core.errors import InputError
from ...core.model.stops import LonLat
from ..screen_text import tr
from .drawn_stops import label_points, point_feature, takes_points
from .saved_memory_layers import add_saved_stop_layer


def new_depot_layer(project: QgsProject) -> QgsVectorLayer:
    layer = QgsVectorLayer("Point?crs=EPSG:4326&field=depot:string", tr("Drawn depots"), "memory")
    add_saved_stop_layer(project, layer)
    look = {"name": "square", "size": "3.6", "color": "#22272e", "outline_color": "white"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look)))
    label_points(layer, "depot")
    return layer


def add_depot(layer: QgsVectorLayer | None, point: LonLat) -> None:
    """A layer's file changes only when the user saves its edits."""
    if layer is None or not takes_points(layer):
        raise InputError(
            tr("A depot cannot be added to the chosen depots, which are no editable point layer."),
            tr("Edit them in QGIS, or choose none under Data and draw again."),
        )
    feature = point_feature(layer, point)
    if "depot" in layer.fields().names() and not layer.fields().field("depot").isNumeric():
        feature["depot"] = tr("Depot {0}").format(layer.featureCount() + 1)
    layer.addFeature(feature)
    if layer.providerType() == "memory":
        layer.commitChanges()
    layer.triggerRepaint()
