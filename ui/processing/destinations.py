"""Where outputs go: checked before the work, and written so that a failure loses nothing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...core.errors import OutputError
from ...core.model.feedback import Feedback
from ...core.results.fields import ResultTable
from ...core.writing.safe_write import SHAPEFILE_PARTS, check_writable, replacing_all
from ...core.writing.shapefile_text import fitted_table
from ..compat import save_default_style, wkb_type
from ..layers.memory_layers import apply_style, table_features, table_fields
from ..screen_text import tr
from .arguments import Arguments

_BATCH = 5000
# A network kept after Cancel has fewer rows than this; a demand table may have millions.
_ALWAYS_WRITTEN = 50_000


class Content(NamedTuple):
    """What an output layer holds. `qml` is empty for a table with no geometry."""

    table: ResultTable
    crs: QgsCoordinateReferenceSystem
    qml: str

    @property
    def shape(self) -> Any:
        return wkb_type("NoGeometry" if self.table.geometries is None else self.table.shape)


def destination_of(arguments: Arguments, name: str) -> str:
    value = arguments.value(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink.valueAsString(arguments.context.expressionContext())[0]
    return str(value or "")


def check_destinations(arguments: Arguments, input_sources: Sequence[str]) -> None:
    """Refuse an output that cannot be written, or that is an input or another output."""
    taken = [place for place in map(_file_and_table, input_sources) if _exists(place[0])]
    inputs = [path for path, _ in taken]
    for definition in arguments.algorithm.destinationParameterDefinitions():
        path, table = _file_and_table(destination_of(arguments, definition.name()))
        if not _is_file(path):
            continue
        if not table:
            check_writable(path, inputs=inputs)
        for other, its_table in taken:
            shared = not table or not its_table or table.lower() == its_table.lower()
            if shared and other.resolve() == path.resolve():
                raise OutputError(
                    tr("'{0}' is also an input or another output.").format(path),
                    tr("Give each output its own file, or its own table of a GeoPackage."),
                )
        taken.append((path, table))


def write_layer(arguments: Arguments, name: str, content: Content, feedback: Feedback) -> str:
    """Write and style an output. A GeoPackage or a shapefile replaces the old one only if whole."""
    context, given = arguments.context, arguments.parameters[name]
    path, table = _file_and_table(destination_of(arguments, name))
    suffix = path.suffix.lower() if _is_file(path) and not table else ""
    if suffix not in (".gpkg", ".shp"):
        destination = _fill(arguments, name, given, content, feedback)
        _style(_own_layer(destination, context), content.qml)
        return destination
    paths = [path]
    if suffix == ".shp":
        content = content._replace(table=fitted_table(content.table))
        paths = [path.with_suffix(part) for part in SHAPEFILE_PARTS]
    with replacing_all(paths) as staging:
        staged = QgsProcessingOutputLayerDefinition(str(staging / paths[0].name))
        staged.createOptions = {"fileEncoding": "UTF-8"}
        _style(
            QgsVectorLayer(_fill(arguments, name, staged, content, feedback), path.stem),
            content.qml,
        )
    if isinstance(given, QgsProcessingOutputLayerDefinition) and given.destinationProject:
        title = given.destinationName or arguments.algorithm.parameterDefinition(name).description()
        details = QgsProcessingContext.LayerDetails(title, given.destinationProject, name)
        context.addLayerToLoadOnCompletion(str(paths[0]), details)
    return str(paths[0])


def _fill(arguments: Arguments, name: str, where: Any, content: Content, feedback: Feedback) -> str:
    """The sink closes as this returns, which must happen before its layer is opened."""
    table, crs, context = content.table, content.crs, arguments.context

    def failure(reason: object) -> OutputError:
        cause = tr("Cannot write to '{0}': {1}.").format(destination_of(arguments, name), reason)
        return OutputError(cause, tr("Choose another file, or a temporary layer."))

    try:
        sink, destination = arguments.algorithm.parameterAsSink(
            {name: where}, name, context, table_fields(table), content.shape, crs
        )
    except QgsProcessingException as error:
        raise failure(error) from None
    for start in range(0, len(table.rows), _BATCH):
        if start >= _ALWAYS_WRITTEN:
            feedback.check()
        part = slice(start, start + _BATCH)
        geometries = None if table.geometries is None else table.geometries[part]
        batch = replace(table, rows=table.rows[part], geometries=geometries)
        if not sink.addFeatures(table_features(batch, crs, context.transformContext())):
            raise failure(sink.lastError())
    return str(destination)


def _own_layer(destination: str, context: QgsProcessingContext) -> Any:
    """A layer on an output that belongs to this run, and waits in its store to be loaded.

    Asked with the run's context, QGIS would answer with the project's layer on the same file.
    That one has the user's style, and only the main thread may touch it.
    """
    store = context.temporaryLayerStore()
    if (layer := store.mapLayer(destination)) is not None:
        return layer
    without_project = QgsProcessingContext()
    without_project.setTransformContext(context.transformContext())
    layer = QgsProcessingUtils.mapLayerFromString(destination, without_project)
    return None if layer is None else store.addMapLayer(without_project.takeResultLayer(layer.id()))


def _style(layer: Any, qml: str) -> None:
    """A file keeps its style too, so that it shows wherever the file is opened."""
    if not qml or not isinstance(layer, QgsVectorLayer):
        return
    apply_style(layer, qml)
    if layer.providerType() == "ogr":
        path, _ = _file_and_table(layer.source())
        if path.suffix.lower() == ".gpkg":
            _save_in_geopackage(layer)
        else:
            layer.saveNamedStyle(str(path.with_suffix(".qml")))


def _save_in_geopackage(layer: QgsVectorLayer) -> None:
    """As the default, under a free name: QGIS asks about a taken one in a dialog, on any thread."""
    taken = layer.listStylesInDatabase()[2]
    names = (layer.name(), *(f"{layer.name()} {n}" for n in range(2, len(taken) + 2)))
    save_default_style(layer, next(name for name in names if name not in taken))


def _exists(path: Path) -> bool:
    """A memory layer's source is no path, and may be too long to ask about."""
    with suppress(OSError, ValueError):
        return path.exists()
    return False


def _is_file(path: Path) -> bool:
    """Not memory: or postgres:, say. A drive letter is no provider."""
    provider, colon, _ = str(path).partition(":")
    return bool(path.suffix) and not (colon and len(provider) > 1 and provider.isalnum())


def _file_and_table(source: str) -> tuple[Path, str]:
    """The file of a data source or a destination, and the table in it if one is named."""
    if source.startswith("ogr:"):
        uri = QgsDataSourceUri(source.removeprefix("ogr:"))
        return Path(uri.database() or source.removeprefix("ogr:")), uri.table()
    provider = "delimitedtext" if source.startswith("file:") else "ogr"
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    return Path(parts.get("path") or source), parts.get("layerName") or ""
