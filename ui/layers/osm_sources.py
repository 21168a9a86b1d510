"""What an OpenStreetMap road layer's file holds beyond the lines that QGIS shows of it."""

from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsProviderRegistry, QgsVectorLayer
from shapely.geometry import Point

from ...core.model.feedback import Feedback
from ...core.model.gdal_exceptions import raising_errors
from ...core.model.records import Feature, Layer
from ...core.reading.layers.osm_pbf import is_osm_pbf, read_pbf_restrictions
from ...core.reading.layers.osm_points import points_beside
from ...core.reading.layers.osm_xml import is_osm_xml, read_osm_xml
from ..screen_text import tr


@dataclass(frozen=True)
class OsmSource:
    """The file behind a layer of roads. `whole` is set if the layer shows all of it, unchanged."""

    file: Path
    points: str
    whole: bool

    @classmethod
    def of(cls, layer: QgsVectorLayer, selected_only: bool) -> "OsmSource | None":
        """Call it on the main thread. None if the layer's source cannot hold barriers."""
        if layer.providerType() != "ogr" or "highway" not in layer.fields().names():
            return None
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        file, points = Path(parts.get("path") or ""), points_beside(parts.get("layerName") or "")
        if points is None or not file.is_file():
            return None
        own_fields = layer.fields().names() == layer.dataProvider().fields().names()
        narrowed = selected_only or layer.subsetString() or layer.isModified()
        return cls(file, points, own_fields and not narrowed)

    def completed(self, shown: Layer, feedback: Feedback) -> Layer:
        """The layer with what QGIS leaves out: barriers, turn bans and roads drawn in JOSM."""
        if not is_osm_xml(self.file):
            bans = read_pbf_restrictions(self.file, feedback) if is_osm_pbf(self.file) else ()
            return replace(shown, barriers=self._barriers(feedback), restrictions=bans)
        roads, _, edited = read_osm_xml(self.file, feedback)
        if self.whole:
            return replace(roads, source=shown.source)
        if edited:
            feedback.warn(
                tr(
                    "{0} was edited in JOSM, and QGIS does not show new or deleted roads as such. "
                    "To use the edits, clear the filter, selection and added fields of '{1}'."
                ).format(self.file.name, shown.source)
            )
        return replace(shown, barriers=roads.barriers, restrictions=roads.restrictions)

    def _barriers(self, feedback: Feedback) -> tuple[Feature, ...] | None:
        """Through a dataset of its own, since the project's layers belong to the main thread."""
        from osgeo import ogr

        try:
            with raising_errors(ogr):
                dataset = ogr.Open(str(self.file))
            points = dataset and dataset.GetLayerByName(self.points)
            if points is None or points.GetLayerDefn().GetFieldIndex("barrier") < 0:
                return None
            if (crs := points.GetSpatialRef()) is not None and not crs.IsGeographic():
                return None
            # Unless a query names one layer, GDAL stops once the others hold 100,000 features.
            query = " ".join(["SELECT * FROM", f'"{self.points}"', "WHERE barrier IS NOT NULL"])
            found = dataset.ExecuteSQL(query)
        except RuntimeError:
            return None
        if found is None:
            return None
        try:
            barriers = []
            for item in found:
                feedback.check()
                if (shape := item.GetGeometryRef()) is not None and shape.GetPointCount() == 1:
                    barriers.append(
                        Feature(item.GetFID(), Point(shape.GetPoint_2D()), item.items())
                    )
            return tuple(barriers)
        finally:
            dataset.ReleaseResultSet(found)
