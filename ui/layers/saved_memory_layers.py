"""Keeps the features of the plugin's memory layers, of which QGIS saves only the fields."""

from collections.abc import Callable, Mapping
from itertools import filterfalse
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer

from ...core.display.backdrop import input_stop_style
from ..identity import SCOPE
from .layer_snapshot import LayerSnapshot
from .memory_layers import ROLE, add_to_group, apply_style, is_dark


def add_saved_stop_layer(project: QgsProject, layer: QgsVectorLayer) -> None:
    """Add a memory layer of stops at the top of the map, to be saved with the project."""
    layer.removeCustomProperty(ROLE)
    layer.setCustomProperty(f"{SCOPE}/kept", True)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    apply_style(layer, input_stop_style(is_dark(project)))
    add_to_group(project, project.layerTreeRoot(), layer, 0)


def dump_layers(
    project: QgsProject, is_left_out: Callable[[QgsVectorLayer], bool]
) -> dict[str, Any]:
    """Each kept layer's rows by layer id: a geometry as hexadecimal WKB, then the attributes."""
    stored = {}
    for layer in filterfalse(is_left_out, _saved_layers(project)):
        rows = LayerSnapshot.of(layer).table().rows[1:]
        shapes = (bytes(feature.geometry().asWkb()).hex() for feature in layer.getFeatures())
        stored[layer.id()] = [[shape, *row] for shape, row in zip(shapes, rows, strict=True)]
    return stored


def refill_layers(project: QgsProject, stored: Mapping[str, Any]) -> None:
    for layer in _saved_layers(project):
        if layer.id() not in stored or layer.dataProvider().featureCount():
            continue
        features, count = [], layer.dataProvider().fields().count()
        for shape, *attributes in stored[layer.id()]:
            feature, geometry = QgsFeature(), QgsGeometry()
            if shape:
                geometry.fromWkb(bytes.fromhex(shape))
            feature.setGeometry(geometry)
            feature.setAttributes(attributes[:count])
            features.append(feature)
        layer.dataProvider().addFeatures(features)
        layer.updateExtents()
        layer.triggerRepaint()


def _saved_layers(project: QgsProject) -> list[QgsVectorLayer]:
    return [
        layer
        for layer in project.mapLayers().values()
        if layer.providerType() == "memory"
        and any(key.startswith(f"{SCOPE}/") for key in layer.customPropertyKeys())
    ]
