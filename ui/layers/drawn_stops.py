"""Adds stops to a layer, each with an id and a name of its own."""

import itertools
from collections.abc import Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsPointXY,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsVectorLayerUtils,
    QgsWkbTypes,
)

from ...core.errors import InputError
from ...core.model.place_names import tidy_name
from ...core.model.records import FieldNames
from ...core.model.stops import LonLat
from ...core.reading.layers.stops import STOP_IDS, STOP_NAMES
from ...core.reading.tables.cells import as_id
from ...core.reading.tables.columns import choose_field
from ..compat import POINT, is_null
from ..screen_text import tr
from .memory_layers import output_crs
from .saved_memory_layers import add_saved_stop_layer


def new_stop_layer(project: QgsProject, crs: QgsCoordinateReferenceSystem) -> QgsVectorLayer:
    uri = "Point?crs=EPSG:4326&field=stop_id:string&field=stop_name:string"
    layer = QgsVectorLayer(uri, tr("Drawn stops"), "memory")
    if crs.isValid():
        layer.setCrs(crs)
    add_saved_stop_layer(project, layer)
    look = {"size": "2.8", "color": "#d4145a", "outline_color": "white"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(look)))
    label_points(layer, "stop_name")
    return layer


def label_points(layer: QgsVectorLayer, field: str) -> None:
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.dist = field, 1.5
    text = labels.format()
    text.setSize(8)
    text.buffer().setEnabled(True)
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def labelled_names(project: QgsProject) -> set[str]:
    """The names that layers of drawn stops show on the map, which a result need not repeat."""
    return {
        tidy_name(str(feature["stop_name"]))
        for layer in project.layerTreeRoot().checkedLayers()
        if isinstance(layer, QgsVectorLayer) and layer.providerType() == "memory"
        if layer.labelsEnabled() and "stop_name" in layer.fields().names()
        for feature in layer.getFeatures()
    }


def takes_points(layer: QgsVectorLayer) -> bool:
    """Whether it is a point layer that is, or has now been, opened for editing."""
    return layer.geometryType() == POINT and (layer.isEditable() or layer.startEditing())


def start_drawing(layer: QgsVectorLayer | None) -> QgsVectorLayer:
    """Stops go into the layer's edit buffer, so its file changes only when the user saves it."""
    if layer is None or not takes_points(layer):
        raise InputError(
            tr("Stops cannot be added to the chosen stops, which are no editable point layer."),
            tr("Draw them into a new layer, from the arrow beside the button."),
        )
    return layer


def point_feature(layer: QgsVectorLayer, point: LonLat) -> QgsFeature:
    """A new feature in the layer's own CRS and type of point."""
    geometry = QgsGeometry.fromPointXY(QgsPointXY(*point))
    geometry.transform(QgsCoordinateTransform(output_crs(""), layer.crs(), layer.project()))
    if QgsWkbTypes.hasZ(layer.wkbType()):
        geometry.get().addZValue(0)
    if QgsWkbTypes.hasM(layer.wkbType()):
        geometry.get().addMValue(0)
    if QgsWkbTypes.isMultiType(layer.wkbType()):
        geometry.convertToMultiType()
    return QgsVectorLayerUtils.createFeature(layer, geometry)


def add_stop(layer: QgsVectorLayer, point: LonLat, road: str, names: FieldNames) -> None:
    feature = point_feature(start_drawing(layer), point)
    id_field, taken = _column(layer, STOP_IDS, names.stop_id)
    if id_field is not None:
        number = next(n for n in itertools.count(layer.featureCount() + 1) if str(n) not in taken)
        feature[id_field] = number if layer.fields().field(id_field).isNumeric() else str(number)
    name_field, taken = _column(layer, STOP_NAMES, names.stop_name)
    if name_field not in (None, id_field) and not layer.fields().field(name_field).isNumeric():
        base = road or tr("Stop {number}").format(number=layer.featureCount() + 1)
        variants = itertools.chain([base], (f"{base} {n}" for n in itertools.count(2)))
        feature[name_field] = next(name for name in variants if name not in taken)

    layer.beginEditCommand(tr("Draw a stop"))
    if not layer.addFeature(feature):
        layer.destroyEditCommand()
        raise InputError(
            tr("The layer '{name}' did not take the stop.").format(name=layer.name()),
            tr("Draw into a new layer instead."),
        )
    layer.endEditCommand()
    layer.triggerRepaint()


def _column(
    layer: QgsVectorLayer, usual: Sequence[str], chosen: str | None
) -> tuple[str | None, set[str]]:
    """A field and the values that it holds."""
    name = choose_field(layer.name(), layer.fields().names(), usual, chosen)
    values = () if name is None else layer.uniqueValues(layer.fields().indexOf(name))
    return name, {as_id(value) for value in values if not is_null(value)}
