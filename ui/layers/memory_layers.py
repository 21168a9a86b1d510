"""Memory layers from result tables and from a sample's plain records."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsMemoryProviderUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.display import backdrop
from ...core.display.styles.layer_styles import table_style
from ...core.model.records import Inputs, Layer
from ...core.results.fields import Field, Kind, ResultTable, Shape
from ..compat import make_field, wkb_type
from ..screen_text import tr

# The custom property that marks the plugin's layers and groups, and says what each is.
ROLE = "transit_designer/role"


def output_crs(wkt: str) -> QgsCoordinateReferenceSystem:
    """The CRS that results are shown and saved in: that of the stops, else WGS 84."""
    crs = QgsCoordinateReferenceSystem.fromWkt(wkt)
    return crs if crs.isValid() else QgsCoordinateReferenceSystem("EPSG:4326")


def is_dark(project: QgsProject) -> bool:
    return project.backgroundColor().lightness() < 110


def table_fields(table: ResultTable) -> QgsFields:
    fields = QgsFields()
    for column in table.fields:
        field = make_field(column.name, column.kind)
        field.setAlias(column.alias)
        fields.append(field)
    return fields


def table_features(
    table: ResultTable,
    crs: QgsCoordinateReferenceSystem,
    transform_context: QgsCoordinateTransformContext,
) -> list[QgsFeature]:
    return list(each_feature(table, crs, transform_context))


def each_feature(
    table: ResultTable,
    crs: QgsCoordinateReferenceSystem,
    transform_context: QgsCoordinateTransformContext,
) -> Iterator[QgsFeature]:
    """A table's rows as features in a CRS. This may run in a task."""
    transform = QgsCoordinateTransform(output_crs(""), crs, transform_context)
    fields = table_fields(table)
    for row, wkb in zip(table.rows, table.wkb(), strict=True):
        feature = QgsFeature(fields)
        feature.setAttributes(list(row))
        if wkb is not None:
            geometry = QgsGeometry()
            geometry.fromWkb(wkb)
            try:
                geometry.transform(transform)
            except QgsCsException:
                geometry = QgsGeometry()  # an unusable stop may lie where the CRS has no place
            feature.setGeometry(geometry)
        yield feature


def apply_style(layer: QgsVectorLayer, qml: str) -> None:
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document)
    layer.triggerRepaint()


def empty_layer(table: ResultTable, crs: QgsCoordinateReferenceSystem, name: str) -> QgsVectorLayer:
    """A memory layer with a table's fields and kind of geometry."""
    shape = wkb_type("NoGeometry" if table.geometries is None else table.shape)
    layer = QgsMemoryProviderUtils.createMemoryLayer(name, table_fields(table), shape, crs)
    layer.setCustomProperty(ROLE, table.name)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)
    return layer


def memory_layer(
    source: ResultTable | Layer, crs: QgsCoordinateReferenceSystem, name: str | None = None
) -> QgsVectorLayer:
    """A layer that belongs to no project yet. One made from a result table comes styled."""
    table = source if isinstance(source, ResultTable) else _as_table(source)
    layer = empty_layer(table, crs, name or table.name)
    layer.dataProvider().addFeatures(table_features(table, crs, QgsCoordinateTransformContext()))
    layer.updateExtents()
    if table is source:
        apply_style(layer, table_style(table))
    return layer


def add_inputs(
    project: QgsProject, inputs: Inputs, river: Layer | None = None, title: str = "Sample town"
) -> dict[str, QgsVectorLayer]:
    """Add a sample's stops, roads, river and zones as a group, styled as a backdrop."""
    dark = is_dark(project)
    sources = [
        ("stops", tr("Bus stops"), inputs.stops, backdrop.input_stop_style(dark)),
        ("roads", tr("Roads"), inputs.roads, backdrop.road_style(dark)),
        ("river", tr("River"), river, backdrop.river_style(dark)),
    ]
    if inputs.zones is not None and inputs.weight:
        most = max(zone.attributes[inputs.weight] for zone in inputs.zones.features)
        style = backdrop.zone_style(inputs.weight, most, dark)
        sources.append(("zones", tr("Zones"), inputs.zones, style))
    root = project.layerTreeRoot()
    below_results = sum(bool(node.customProperty(ROLE)) for node in root.children())
    group = root.insertGroup(below_results, title)
    layers = {}
    for role, name, source, style in sources:
        if source is not None:
            layers[role] = layer = memory_layer(source, output_crs(source.crs), name)
            layer.setCustomProperty(ROLE, f"sample_{role}")
            apply_style(layer, style)
            add_to_group(project, group, layer, len(layers) - 1).setExpanded(False)
    return layers


def add_to_group(
    project: QgsProject, group: QgsLayerTreeGroup, layer: QgsVectorLayer, position: int
) -> Any:
    """Add a layer to the project inside a group, and return its node."""
    project.addMapLayer(layer, False)
    return group.insertLayer(min(position, len(group.children())), layer)


def _as_table(layer: Layer) -> ResultTable:
    records = [feature.attributes for feature in layer.features]
    fields = [Field(n, n, kind=_kind(record.get(n) for record in records)) for n in layer.fields]
    shapes: Sequence[Any] = [feature.geometry for feature in layer.features]
    shape: Shape = next((shape.geom_type for shape in shapes if shape is not None), "Point")
    return ResultTable.of(layer.source, fields, records, shapes, shape)


def _kind(values: Iterable[Any]) -> Kind:
    known = [value for value in values if value is not None]
    if not known or any(isinstance(value, str) for value in known):
        return "text"
    return "integer" if all(isinstance(value, int) for value in known) else "real"
