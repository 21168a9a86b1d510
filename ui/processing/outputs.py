"""Writes an algorithm's tables to its sinks, styled, and never over an input."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal

from ...core.errors import OutputError
from ...core.exchange.safe_write import check_writable
from ...core.model.feedback import Feedback
from ...core.results.fields import ResultTable
from ...core.results.styles import table_style
from ..compat import wkb_type
from ..layers import apply_style, memory_layer, output_crs, table_features, table_fields
from ..words import tr
from .arguments import Arguments

_SHAPEFILE_TEXT_BYTES = 254


def sink(
    name: str, label: str, shape: str, optional: bool = True, by_default: bool = True
) -> QgsProcessingParameterDefinition:
    """An output layer of the shape "point", "line" or "table"."""
    kinds = QgsProcessing.SourceType
    kind = {"point": kinds.TypeVectorPoint, "line": kinds.TypeVectorLine, "table": kinds.TypeVector}
    return QgsProcessingParameterFeatureSink(
        name, label, kind[shape], optional=optional, createByDefault=by_default
    )


class Outputs(QObject):
    """Made on the main thread, then opened, written to and closed on the algorithm's."""

    _handed_over = pyqtSignal(object)

    def __init__(self, input_sources: Sequence[str]) -> None:
        super().__init__()
        self.results: dict[str, Any] = {}
        self._inputs = [_file_and_table(source) for source in input_sources]
        self._to_load: list[tuple[ResultTable, QgsCoordinateReferenceSystem, str]] = []
        self._handed_over.connect(_add_to_project, Qt.ConnectionType.QueuedConnection)

    def open(self, arguments: Arguments, feedback: Feedback) -> None:
        """Find any output that cannot be written now, before the work."""
        self._arguments, self._feedback = arguments, feedback
        taken = list(self._inputs)
        for definition in arguments.algorithm.destinationParameterDefinitions():
            path, table = _file_and_table(self._destination(definition.name()))
            if not path.suffix or not _is_local(path):
                continue
            if not table:
                check_writable(path, inputs=[source for source, _ in self._inputs])
            for other, its_table in taken:
                shared = not table or not its_table or table == its_table
                if shared and other.absolute() == path.absolute():
                    raise OutputError(
                        tr("'{0}' is also an input or another output.").format(path),
                        tr("Give each output its own file, or its own table of a GeoPackage."),
                    )
            taken.append((path, table))

    def wanted(self, name: str) -> bool:
        return self._arguments.value(name) is not None

    def file(self, name: str) -> Path:
        """Where to write a file output."""
        given = self._arguments
        path = given.algorithm.parameterAsFileOutput(given.parameters, name, given.context)
        self.results[name] = path
        return Path(path)

    def write(self, name: str, table: ResultTable, crs_wkt: str) -> None:
        if not self.wanted(name):
            return
        context, crs = self._arguments.context, output_crs(crs_wkt)
        if self._destination(name).lower().endswith((".shp", ".dbf")):
            table = self._without_long_text(table)
        self.results[name] = destination = self._fill(name, table, crs)
        layer = QgsProcessingUtils.mapLayerFromString(destination, context)
        if isinstance(layer, QgsVectorLayer) and table.geometries is not None:
            apply_style(layer, table_style(table))
            _save_style(layer)
        if context.willLoadLayerOnCompletion(destination):
            self._to_load.append(
                (table, crs, context.layerToLoadOnCompletionDetails(destination).name)
            )

    def close(self) -> dict[str, Any]:
        """QGIS drops the layers of a cancelled task, so the best so far goes straight to the map."""
        in_task = QThread.currentThread() != self.thread()
        if in_task and self._feedback.cancelled() and self._to_load:
            self._arguments.context.setLayersToLoadOnCompletion({})
            self._handed_over.emit(self._to_load)
        del self._arguments, self._feedback
        return self.results

    def _destination(self, name: str) -> str:
        value = self._arguments.value(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink.valueAsString(self._arguments.context.expressionContext())[0]
        return str(value or "")

    def _fill(self, name: str, table: ResultTable, crs: QgsCoordinateReferenceSystem) -> str:
        """The sink closes as this returns, which must happen before its layer is opened."""
        given = self._arguments
        shape = wkb_type("NoGeometry" if table.geometries is None else table.shape)
        target, destination = given.algorithm.parameterAsSink(
            given.parameters, name, given.context, table_fields(table), shape, crs
        )
        for start in range(0, len(table.rows), 5000):
            part = slice(start, start + 5000)
            geometries = None if table.geometries is None else table.geometries[part]
            batch = replace(table, rows=table.rows[part], geometries=geometries)
            if not target.addFeatures(table_features(batch, crs, given.context.transformContext())):
                raise OutputError(
                    tr("Cannot write to '{0}': {1}.").format(destination, target.lastError()),
                    tr("Choose another file, or a temporary layer."),
                )
        return str(destination)

    def _without_long_text(self, table: ResultTable) -> ResultTable:
        """A list of stops that was cut short would mislead, so it is left empty."""
        rows = tuple(
            tuple(
                None if isinstance(v, str) and len(v.encode()) > _SHAPEFILE_TEXT_BYTES else v
                for v in row
            )
            for row in table.rows
        )
        if rows != table.rows:
            self._feedback.warn(
                tr(
                    "Some text in '{0}' is too long for a shapefile, and is left empty. "
                    "A GeoPackage holds it all."
                ).format(table.name)
            )
        return replace(table, rows=rows)


def _add_to_project(layers: list[tuple[ResultTable, QgsCoordinateReferenceSystem, str]]) -> None:
    for table, crs, name in layers:
        QgsProject.instance().addMapLayer(memory_layer(table, crs, name))


def _is_local(path: Path) -> bool:
    """Not memory: or postgres:, say. A drive letter is no provider."""
    provider, colon, _ = str(path).partition(":")
    return not (colon and len(provider) > 1 and provider.isalnum())


def _file_and_table(source: str) -> tuple[Path, str]:
    """The file of a data source or a destination, and the table in it if one is named."""
    if source.startswith("ogr:"):
        uri = QgsDataSourceUri(source.removeprefix("ogr:"))
        return Path(uri.database() or source.removeprefix("ogr:")), uri.table()
    provider = "delimitedtext" if source.startswith("file:") else "ogr"
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return Path(parts.get("path") or source), parts.get("layerName") or ""


def _save_style(layer: QgsVectorLayer) -> None:
    """Keep the style with a file, so that it shows wherever the file is opened."""
    path, _ = _file_and_table(layer.source())
    if layer.providerType() != "ogr":
        return
    if path.suffix.lower() == ".gpkg":
        layer.saveStyleToDatabase(layer.name(), "", True, "")
    else:
        layer.saveNamedStyle(str(path.with_suffix(".qml")))
