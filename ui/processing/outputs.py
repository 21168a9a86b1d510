"""An algorithm's output layers and figures."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMemoryProviderUtils,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProject,
)
from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal

from ...core.display.styles.layer_styles import table_style
from ...core.errors import OutputError
from ...core.model.feedback import Feedback
from ...core.results.fields import ResultTable
from ..layers.memory_layers import apply_style, output_crs, table_features, table_fields
from ..screen_text import tr
from .arguments import Arguments
from .destinations import Content, write_layer


def sink(
    name: str, label: str, shape: str, optional: bool = True, by_default: bool = True
) -> QgsProcessingParameterDefinition:
    """An output layer of the shape "point", "line", "polygon", "any" or "table"."""
    kinds = QgsProcessing.SourceType
    kind = {"point": kinds.TypeVectorPoint, "line": kinds.TypeVectorLine, "table": kinds.TypeVector}
    kind |= {"polygon": kinds.TypeVectorPolygon, "any": kinds.TypeVectorAnyGeometry}
    return QgsProcessingParameterFeatureSink(
        name, label, kind[shape], optional=optional, createByDefault=by_default
    )


class Handover(QObject):
    """Made on the main thread, where it adds the layers that a task sends it to the project."""

    layers = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.layers.connect(_add_to_project, Qt.ConnectionType.QueuedConnection)


class Outputs:
    """Writes the outputs that were asked for, and gathers the algorithm's `results`."""

    def __init__(self, arguments: Arguments, feedback: Feedback) -> None:
        self.results: dict[str, Any] = {}
        self._arguments, self._feedback = arguments, feedback
        self._to_load: list[tuple[str, Content]] = []

    def wanted(self, name: str) -> bool:
        return self._arguments.value(name) is not None

    def file(self, name: str) -> Path:
        """Where to write a file output."""
        given = self._arguments
        path = given.algorithm.parameterAsFileOutput(given.parameters, name, given.context)
        self.results[name] = path
        return Path(path)

    def write(self, name: str, table: ResultTable, crs_wkt: str, qml: str = "") -> None:
        """In the table's usual style, unless one is given."""
        if not self.wanted(name):
            return
        style = "" if table.geometries is None else qml or table_style(table)
        content, context = Content(table, output_crs(crs_wkt), style), self._arguments.context
        try:
            destination = write_layer(self._arguments, name, content, self._feedback)
        except OutputError as error:
            destination = self._write_elsewhere(name, content)
            self._feedback.warn(
                tr("{0} The layer is in '{1}' instead.").format(error.cause, destination)
            )
        self.results[name] = destination
        if context.willLoadLayerOnCompletion(destination):
            self._to_load.append(
                (context.layerToLoadOnCompletionDetails(destination).name, content)
            )

    def keep_after_cancel(self, handover: Handover) -> None:
        """QGIS drops the layers of a cancelled task, so the best so far is added directly."""
        if self._feedback.cancelled() and QThread.currentThread() != handover.thread():
            self._arguments.context.setLayersToLoadOnCompletion({})
            handover.layers.emit(self._to_load)

    def _write_elsewhere(self, name: str, content: Content) -> str:
        """A place that went wrong during a long search must not cost its result."""
        path = Path(tempfile.mkdtemp(prefix="transit-designer-")) / f"{content.table.name}.gpkg"
        project = getattr(self._arguments.parameters[name], "destinationProject", None)
        spare = {name: QgsProcessingOutputLayerDefinition(str(path), project)}
        return write_layer(
            replace(self._arguments, parameters=spare), name, content, self._feedback
        )


def _add_to_project(outputs: list[tuple[str, Content]]) -> None:
    project = QgsProject.instance()
    for title, content in outputs:
        table, crs, qml = content
        fields = table_fields(table)
        layer = QgsMemoryProviderUtils.createMemoryLayer(title, fields, content.shape, crs)
        layer.dataProvider().addFeatures(table_features(table, crs, project.transformContext()))
        if qml:
            apply_style(layer, qml)
        project.addMapLayer(layer)
