"""Writes an algorithm's tables to its sinks, styled, and never over an input."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsMemoryProviderUtils,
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
from ...core.exchange.shapefile_text import fitted_table
from ...core.model.feedback import Feedback
from ...core.results.fields import ResultTable
from ...core.results.styles import table_style
from ..compat import wkb_type
from ..layers import apply_style, output_crs, table_features, table_fields
from ..words import tr
from .arguments import Arguments


def sink(
    name: str, label: str, shape: str, optional: bool = True, by_default: bool = True
) -> QgsProcessingParameterDefinition:
    """An output layer of the shape "point", "line" or "table"."""
    kinds = QgsProcessing.SourceType
    kind = {"point": kinds.TypeVectorPoint, "line": kinds.TypeVectorLine, "table": kinds.TypeVector}
    return QgsProcessingParameterFeatureSink(
        name, label, kind[shape], optional=optional, createByDefault=by_default
    )


class _Loaded(NamedTuple):
    """An output that the user asked to see on the map."""

    table: ResultTable
    crs: QgsCoordinateReferenceSystem
    title: str
    qml: str


class Outputs(QObject):
    """Made on the main thread, then opened, written to and closed on the algorithm's."""

    _handed_over = pyqtSignal(object)

    def __init__(self, input_sources: Sequence[str]) -> None:
        super().__init__()
        self.results: dict[str, Any] = {}
        self._inputs = [_file_and_table(source) for source in input_sources]
        self._to_load: list[_Loaded] = []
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

    def write(self, name: str, table: ResultTable, crs_wkt: str, qml: str = "") -> None:
        """Write an output that was asked for, in the table's usual style unless one is given."""
        if not self.wanted(name):
            return
        context, crs = self._arguments.context, output_crs(crs_wkt)
        is_shapefile = self._destination(name).lower().endswith((".shp", ".dbf"))
        destination = self._fill(name, fitted_table(table) if is_shapefile else table, crs)
        self.results[name] = destination
        layer = QgsProcessingUtils.mapLayerFromString(destination, context)
        if isinstance(layer, QgsVectorLayer) and table.geometries is not None:
            qml = qml or table_style(table)
            apply_style(layer, qml)
            _save_style(layer)
        if context.willLoadLayerOnCompletion(destination):
            title = context.layerToLoadOnCompletionDetails(destination).name
            self._to_load.append(_Loaded(table, crs, title, qml))

    def close(self) -> dict[str, Any]:
        """QGIS drops the layers of a cancelled task, so the best so far is added directly."""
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
        target, destination = given.algorithm.parameterAsSink(
            given.parameters, name, given.context, table_fields(table), _kind(table), crs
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


def _add_to_project(outputs: list[_Loaded]) -> None:
    for table, crs, title, qml in outputs:
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            title, table_fields(table), _kind(table), crs
        )
        project = QgsProject.instance()
        layer.dataProvider().addFeatures(table_features(table, crs, project.transformContext()))
        if qml:
            apply_style(layer, qml)
        project.addMapLayer(layer)


def _kind(table: ResultTable) -> Any:
    return wkb_type("NoGeometry" if table.geometries is None else table.shape)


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
