"""Project layers as plain records: captured on the main thread, read in the task."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, Qt, QTime, QVariant
from shapely import wkb
from shapely.errors import ShapelyError

from ...core.errors import InputError
from ...core.model.feedback import Feedback
from ...core.model.records import Feature, Layer, Table
from ...core.reading.layers.layer_checks import assume_degrees, check_degrees
from ...core.reading.tables.table_files import DEMAND_SUFFIXES, read_table
from ..compat import wkb_type
from ..screen_text import tr
from .osm_sources import OsmSource


@dataclass(frozen=True)
class LayerSnapshot:
    """A layer as the user sees it, with its filter, selection and unsaved edits.

    Make one on the main thread. One made by `of` can be read on any thread, even after the layer
    has left the project.
    """

    name: str
    fields: tuple[str, ...]
    crs: QgsCoordinateReferenceSystem
    has_geometry: bool
    _context: QgsCoordinateTransformContext
    _features: Callable[[], Iterable[QgsFeature]]
    _file: Path | None = None
    _osm: OsmSource | None = None

    @classmethod
    def of(cls, layer: QgsVectorLayer, selected_only: bool = False) -> "LayerSnapshot":
        if not layer.isValid():
            raise InputError(
                tr("The layer '{0}' cannot be read.").format(layer.name()),
                tr("Its file may have moved: repair its data source, or choose another layer."),
            )
        request = QgsFeatureRequest()
        if selected_only:
            if not layer.selectedFeatureCount():
                raise InputError(
                    tr("No features of '{0}' are selected.").format(layer.name()),
                    tr("Select some, or use the whole layer."),
                )
            request.setFilterFids(layer.selectedFeatureIds())
        source = QgsVectorLayerFeatureSource(layer)

        def features() -> Iterable[QgsFeature]:
            found = source.getFeatures(request)
            return sorted(found, key=_entry_order) if selected_only else found

        return cls(
            layer.name(),
            tuple(layer.fields().names()),
            layer.crs(),
            layer.isSpatial(),
            QgsProject.instance().transformContext(),
            features,
            None if selected_only else _whole_table_file(layer),
            OsmSource.of(layer, selected_only),
        )

    @classmethod
    def of_table_file(cls, path: Path) -> "LayerSnapshot":
        """For a table that QGIS cannot open, such as one in UTF-16."""
        nowhere, context = QgsCoordinateReferenceSystem(), QgsCoordinateTransformContext()
        return cls(path.name, (), nowhere, False, context, list, path)

    @classmethod
    def of_source(
        cls, source: QgsProcessingFeatureSource, context: QgsProcessingContext
    ) -> "LayerSnapshot":
        """From a Processing input, which is read at once, since it reads from the layer itself.

        Invalid geometry is let through, for the pipeline to mend.
        """
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return cls(
            source.sourceName(),
            tuple(source.fields().names()),
            source.sourceCrs(),
            source.wkbType() != wkb_type("NoGeometry"),
            context.transformContext(),
            list(source.getFeatures(QgsFeatureRequest(), unchecked)).copy,
        )

    def table(self, feedback: Feedback | None = None) -> Table:
        """The field names, then a row for each feature; or the rows of the layer's file."""
        if self._file is not None:
            return read_table(self._file, feedback)
        items = _until_cancelled(self._features(), feedback)
        rows = (tuple(map(_plain, item.attributes())) for item in items)
        return Table(self.name, (self.fields, *rows))

    def layer(self, feedback: Feedback | None = None) -> Layer:
        """The features in WGS 84 degrees, with straight, two-dimensional geometry."""
        items = list(_until_cancelled(self._features(), feedback))
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        transform = QgsCoordinateTransform(self.crs, degrees, self._context)
        crs = self.crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)
        if not self.crs.isValid():
            crs = self._assumed_crs(items, feedback)
        elif not transform.isValid():
            raise InputError(
                tr("The CRS of '{0}' does not place it on the Earth.").format(self.name), _set_crs()
            )
        features = tuple(
            Feature(
                item.id(),
                self._in_degrees(item, transform),
                dict(zip(self.fields, map(_plain, item.attributes()), strict=True)),
            )
            for item in (feedback or Feedback()).counting(items)
        )
        layer = Layer(self.name, self.fields, features, crs)
        if self._osm is not None:
            layer = self._osm.completed(layer, feedback or Feedback())
        return check_degrees(layer)

    def _assumed_crs(self, items: list[QgsFeature], feedback: Feedback | None) -> str:
        boxes = [item.geometry().boundingBox() for item in items if not item.geometry().isEmpty()]
        if not boxes:
            return ""
        west, south = min(box.xMinimum() for box in boxes), min(box.yMinimum() for box in boxes)
        east, north = max(box.xMaximum() for box in boxes), max(box.yMaximum() for box in boxes)
        return assume_degrees(self.name, (west, south, east, north), feedback)

    def _in_degrees(self, feature: QgsFeature, transform: QgsCoordinateTransform) -> Any:
        geometry = _flattened(feature.geometry())
        if geometry is None:
            return None
        try:
            geometry.transform(transform)
        except QgsCsException:
            raise InputError(
                tr(
                    "Feature {0} of '{1}' lies outside what the layer's CRS, {2}, can describe."
                ).format(feature.id(), self.name, self.crs.userFriendlyIdentifier()),
                _set_crs(),
            ) from None
        try:
            return wkb.loads(bytes(geometry.asWkb()))
        except ShapelyError:
            # A line of one vertex, or a ring that does not close: mend it, or count it as empty.
            mended = _flattened(geometry.makeValid())
            return None if mended is None else wkb.loads(bytes(mended.asWkb()))


def _whole_table_file(layer: QgsVectorLayer) -> Path | None:
    """The file of a table that GDAL opened, if the layer is no more and no less than that file.

    GDAL takes the first line for the header and drops any cell beyond it without a word, so the
    file is better read as the command line reads it.
    """
    if layer.providerType() != "ogr" or layer.subsetString() or layer.isModified():
        return None
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path = Path(parts.get("path") or "")
    names_sheet = path.suffix.lower().startswith(".xls") and parts.get("layerName")
    has_own_fields = layer.fields().names() == layer.dataProvider().fields().names()
    return path if is_table_file(path) and has_own_fields and not names_sheet else None


def is_table_file(value: Any) -> bool:
    is_table = isinstance(value, str | Path) and Path(value).suffix.lower() in DEMAND_SUFFIXES
    return is_table and Path(value).is_file()


def _until_cancelled(
    features: Iterable[QgsFeature], feedback: Feedback | None
) -> Iterator[QgsFeature]:
    for count, feature in enumerate(features):
        if feedback is not None and count % 500 == 0:
            feedback.check()
        yield feature


def _set_crs() -> str:
    return tr("Set the CRS that its coordinates are really in (Layer Properties, Source).")


def _entry_order(feature: QgsFeature) -> tuple[bool, int]:
    """Saved features by id, then unsaved ones, whose ids count down from zero."""
    return feature.id() < 0, abs(feature.id())


def _flattened(geometry: QgsGeometry) -> QgsGeometry | None:
    """Without curves, Z or M. None for a NULL or empty geometry."""
    if geometry.isNull() or geometry.isEmpty():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    return QgsGeometry(flat)


def _plain(value: Any) -> Any:
    """An attribute as text, a number or None. Dates and times become ISO text."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, QVariant):
        return None if value.isNull() else _plain(value.value())
    if isinstance(value, QDate | QTime | QDateTime):
        return value.toString(Qt.DateFormat.ISODate) or None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, QByteArray) else str(value)
