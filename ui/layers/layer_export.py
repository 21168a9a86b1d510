"""Saves result layers, tables and the report from inside QGIS."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsMapLayer,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.display.styles.layer_styles import table_style
from ...core.errors import OutputError
from ...core.model.gdal_exceptions import raising_errors
from ...core.results.fields import ResultTable
from ...core.writing.geopackage_styles import add_styles
from ...core.writing.safe_write import SHAPEFILE_PARTS, replacing, replacing_all
from ...core.writing.shapefile_text import FIELD_BYTES, fitted
from ...core.writing.spreadsheet_writer import write_table
from ..compat import wkb_type
from ..screen_text import tr
from .memory_layers import table_features, table_fields

Source: TypeAlias = QgsMapLayer | Path | str | None


class _Content(NamedTuple):
    """All that is written of one layer."""

    fields: QgsFields
    shape: Any
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature]
    qml: str


def input_paths(inputs: Iterable[Source]) -> list[Path]:
    """The files behind layers, and other files as they are."""
    paths = []
    for source in inputs:
        if isinstance(source, QgsMapLayer):
            parts = QgsProviderRegistry.instance().decodeUri(source.providerType(), source.source())
            source = parts.get("path")
        if source:
            paths.append(Path(source))
    return paths


def export_layers(
    layers: Mapping[str, QgsVectorLayer],
    path: Path | str,
    *,
    overwrite: bool = False,
    inputs: Iterable[Source] = (),
) -> list[Path]:
    """Save layers with their present styles. Call it on the main thread."""
    contents = {
        name: _Content(
            layer.fields(), layer.wkbType(), layer.crs(), list(layer.getFeatures()), _style(layer)
        )
        for name, layer in layers.items()
    }
    return _export(contents, path, overwrite, inputs)


def export_result_tables(
    tables: Mapping[str, ResultTable],
    crs: QgsCoordinateReferenceSystem,
    path: Path | str,
    *,
    overwrite: bool = False,
    inputs: Iterable[Source] = (),
) -> list[Path]:
    """Save tables with their styles. Safe in a task, as it makes no QGIS layer."""
    contents = {
        name: _Content(
            table_fields(table),
            wkb_type("NoGeometry" if table.geometries is None else table.shape),
            crs,
            table_features(table, crs, QgsCoordinateTransformContext()),
            table_style(table),
        )
        for name, table in tables.items()
    }
    return _export(contents, path, overwrite, inputs)


def _export(
    layers: Mapping[str, _Content], path: Path | str, overwrite: bool, inputs: Iterable[Source]
) -> list[Path]:
    """In one GeoPackage, or for NAME.shp as NAME_lines.shp and so on."""
    target, protected = Path(path), input_paths(inputs)
    if not layers:
        raise OutputError(tr("There are no result layers to export."), tr("Choose a network."))
    if target.suffix.lower() == ".gpkg":
        with replacing(target, overwrite=overwrite, inputs=protected) as temporary:
            for name, layer in layers.items():
                _write(temporary, name, layer)
            add_styles(temporary, {name: {name: layer.qml} for name, layer in layers.items()})
        return [target]
    if target.suffix.lower() != ".shp":
        raise OutputError(
            tr("'{}' is neither a GeoPackage nor a shapefile.").format(target),
            tr("End the name in .gpkg or .shp."),
        )
    files = {name: target.with_name(f"{target.stem}_{name}.shp") for name in layers}
    parts = [file.with_suffix(suffix) for file in files.values() for suffix in SHAPEFILE_PARTS]
    with replacing_all(parts, overwrite=overwrite, inputs=protected) as staging:
        for name, layer in layers.items():
            staged = staging / files[name].name
            _write(staged, name, _fitted_to_shapefile(layer))
            staged.with_suffix(".qml").write_text(layer.qml, encoding="utf-8")
    return [file if file.exists() else file.with_suffix(".dbf") for file in files.values()]


def export_table(
    table: ResultTable, path: Path | str, *, overwrite: bool = False, inputs: Iterable[Source] = ()
) -> None:
    write_table(path, table, overwrite=overwrite, inputs=input_paths(inputs))


def export_text(
    text: str, path: Path | str, *, overwrite: bool = False, inputs: Iterable[Source] = ()
) -> None:
    with replacing(path, overwrite=overwrite, inputs=input_paths(inputs)) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _write(path: Path, name: str, layer: _Content) -> None:
    """Write one layer and count it again, as a driver may not report a failure at closing."""
    features = layer.features
    geopackage = path.suffix.lower() == ".gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG" if geopackage else "ESRI Shapefile"
    options.fileEncoding, options.layerName = "UTF-8", name
    if geopackage and path.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    elif not geopackage:
        options.layerOptions = ["RESIZE=YES"]
    # Nothing is reprojected here, and a task may not ask the project for its context.
    context = QgsCoordinateTransformContext()
    writer = QgsVectorFileWriter.create(
        str(path), layer.fields, layer.shape, layer.crs, context, options
    )
    written = not writer.errorMessage() and writer.addFeatures(features) and writer.flushBuffer()
    message = writer.errorMessage()
    del writer  # closes the file
    if not written or _count(path, name if geopackage else None) != len(features):
        raise OSError(message or tr("the layer '{}' came out incomplete").format(name))


def _count(path: Path, name: str | None) -> int:
    """The features that can be read back. Unlike a QGIS layer, this keeps no file open."""
    from osgeo import ogr

    try:
        with raising_errors(ogr):
            dataset = ogr.Open(str(path if path.exists() else path.with_suffix(".dbf")))
        return sum(1 for _ in dataset.GetLayer(name or 0))
    except (RuntimeError, AttributeError, TypeError):
        return -1


def _fitted_to_shapefile(layer: _Content) -> _Content:
    """The layer's fields and features, with long text going on in fields such as `stops_2`."""
    features = layer.features
    columns, rows = fitted(layer.fields.names(), [feature.attributes() for feature in features])
    fields = QgsFields()
    for source, name in columns:
        field = QgsField(layer.fields.at(source))
        field.setName(name)
        if not field.isNumeric():
            field.setLength(FIELD_BYTES)
        fields.append(field)
    for feature, row in zip(features, rows, strict=True):
        feature.setFields(fields)
        feature.setAttributes(row)
    return layer._replace(fields=fields)


def _style(layer: QgsVectorLayer) -> str:
    """The layer's present style, without the custom properties that mark it as the plugin's."""
    document = QDomDocument()
    layer.exportNamedStyle(document)
    root = document.documentElement()
    root.removeChild(root.firstChildElement("customproperties"))
    return str(document.toString())
