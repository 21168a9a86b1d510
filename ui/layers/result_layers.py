"""The layers that show one network, and the previews, kept in place from one to the next."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSignalBlocker

from ...core.display.drawing import Drawing
from ...core.display.styles.layer_styles import table_style
from ...core.model.problem import Problem
from ...core.model.score import Appraisal
from ...core.results.fields import ResultTable
from ..screen_text import tr
from .drawn_stops import labelled_names
from .memory_layers import (
    ROLE,
    add_to_group,
    apply_style,
    each_feature,
    empty_layer,
    is_dark,
    output_crs,
)

# From the top of the map down.
_NETWORK = ("stops", "lines", "sections")
_CHANGES = ("stop_changes", "street_changes", "route_changes")
_NAMES = ("stop_names", "street_names")
_OVERLAYS = (*_NAMES, *_CHANGES, "reach", "zones")
_ALL = (_NETWORK[0], *_NAMES, *_CHANGES, *_NETWORK[1:], "reach", "zones")
_PREVIEWS = ("unused_stops", "cut_off_roads", "desire_lines", "links")
_OWN_ID = "transit_designer/refilled_layer"
_STYLE = "transit_designer/style"
_VIEW = "transit_designer/view"
_MOST_LINES_UNFOLDED = 20
_FEATURES_A_STEP = 1000


class ResultLayers:
    """Finds its layers by a custom property, so it survives their removal and a reopening."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._drawing: Drawing | None = None
        self.chosen_view = "lines"
        self._is_as_saved = False
        self._comparison: Drawing | None = None

    @property
    def shows_comparison(self) -> bool:
        return self.chosen_view == "comparison"

    @property
    def view(self) -> str:
        """The view on show: "lines", "loads", or "gains", "changes" and "access" if on offer."""
        is_on_offer = self._drawing is None or self.chosen_view in self._drawing.views
        return self.chosen_view if is_on_offer else "lines"

    def layers(self) -> dict[str, QgsVectorLayer]:
        """Those of `lines`, `sections` and `stops` that are in the project."""
        found = {role: self._find(role) for role in sorted(_NETWORK)}
        return {role: layer for role, layer in found.items() if layer is not None}

    def show(self, problem: Problem, appraisal: Appraisal, before: Appraisal | None = None) -> None:
        for _ in self.steps(Drawing.of(problem, appraisal, before, is_dark(self._project))):
            pass

    def resume(self) -> None:
        """Restore a reopened project's view. The next drawing leaves layer visibility alone."""
        stops = self._find("stops")
        self.chosen_view = "lines" if stops is None else stops.customProperty(_VIEW, "lines")
        self._is_as_saved = True

    def steps(self, drawing: Drawing) -> Iterator[None]:
        """`show` for a drawing that a task has worked out, with pauses for the window to answer."""
        is_as_saved = self._is_as_saved and len(self.layers()) == len(_NETWORK)
        self._is_as_saved = False
        features: dict[str, list[QgsFeature]] = {role: [] for role in _NETWORK}
        for role, made in features.items():
            rest = self._features(drawing.tables[role], drawing.crs)
            while batch := list(islice(rest, _FEATURES_A_STEP)):
                made += batch
                yield
        self._drawing = drawing
        for role, made in features.items():
            title = drawing.tables[role].vocabulary(tr("Bus network"))
            layer = self._fill(drawing.tables[role], made, drawing.crs, _ALL, title)
            usual = next(iter(drawing.styles(role).values()))
            if not is_as_saved:
                self._tick([role], role in drawing.views[self.view])
            yield from _restyling(layer, drawing.views[self.view].get(role, usual))
            yield
        if not is_as_saved:
            self.set_view(self.chosen_view)
            self._tick([*_PREVIEWS[2:], "sample_stops"], False)
        else:
            self._show_changes(drawing if self.view == "changes" else None)

    def show_comparison(self, drawing: Drawing) -> None:
        """The changes between two networks, neither of which need be the one on the map."""
        if drawing is not self._comparison:
            self.chosen_view, self._comparison = "comparison", drawing
            self._tick([*_NETWORK, "zones"], False)
            self._show_changes(drawing)

    def _show_changes(self, drawing: Drawing | None) -> None:
        """The layers of changes are in the project only while they are on show."""
        if drawing is None:
            self._remove(_CHANGES + _NAMES)
            return
        for role in _CHANGES:
            self.overlay(drawing.tables[role], drawing.crs, drawing.views["changes"][role])
        for table, style in drawing.names:
            self.overlay(table, drawing.crs, style)
        if not drawing.names:
            self._remove(_NAMES)
        self._tick(_CHANGES + _NAMES, True)

    def set_view(self, view: str) -> None:
        if view == "comparison":
            return
        self.chosen_view, self._comparison = view, None
        if self._drawing is None:
            return
        styles = self._drawing.views[self.view]
        for role, layer in self.layers().items():
            if role in styles:
                _restyle(layer, styles[role])
            self._tick([role], role in styles)
            layer.setCustomProperty(_VIEW, view)
        self._tick(["zones"], self.view == "access")
        self._show_changes(self._drawing if self.view == "changes" else None)

    def overlays(self) -> list[QgsVectorLayer]:
        """Those of the changes, `reach` and `zones` that are in the project."""
        return [layer for layer in map(self._find, _OVERLAYS) if layer is not None]

    def overlay(self, table: ResultTable, crs_wkt: str, qml: str) -> None:
        """Add an overlay to the network's layers. That is no change to the project."""
        was_dirty, is_new = self._project.isDirty(), self._find(table.name) is None
        features = list(self._features(table, crs_wkt))
        layer = self._fill(table, features, crs_wkt, _ALL, tr("Bus network"))
        _restyle(layer, qml)
        if is_new:  # The layer panel ignores a legend that was unfolded while it was still empty.
            for unfolded in (False, True):
                self._project.layerTreeRoot().findLayer(layer).setExpanded(unfolded)
        if table.name == "reach":
            self._tick(["reach"], True)
            self._tick(["zones"], False)
        elif is_new:
            self._tick(["zones"], self.chosen_view == "access")
        self._project.setDirty(was_dirty)

    def drop_overlay(self, role: str, keep_layer: bool = False) -> None:
        """Take another network's figures off the map. A layer that is kept is emptied."""
        layer, was_dirty = self._find(role), self._project.isDirty()
        if layer is None:
            return
        if keep_layer:
            layer.dataProvider().truncate()
            layer.triggerRepaint()
        else:
            self._remove([role])
            self._tick(["zones"], self.view == "access")
        self._project.setDirty(was_dirty)

    def preview(self, tables: Sequence[ResultTable], crs_wkt: str) -> None:
        """Show tables of `core.results.previews`. One with no rows takes its layer away."""
        for table in tables:
            if table.rows:
                features = list(self._features(table, crs_wkt))
                layer = self._fill(table, features, crs_wkt, _PREVIEWS, tr("Input checks"))
                _restyle(layer, table_style(table, is_dark(self._project)))
                self._tick([table.name], True)
            else:
                self._remove([table.name])

    def clear(self) -> None:
        """Take the network and the previews off the map."""
        self._drawing = None
        self._remove(_NETWORK + _OVERLAYS + _PREVIEWS)
        self._tick(["sample_stops"], True)

    def line_geometry(self, index: int) -> QgsGeometry:
        """The geometry of the network's line, in its layer's CRS; empty if there is none."""
        layer = self._find("lines")
        request = QgsFeatureRequest().setFilterExpression(f'"line_no" = {index + 1}')
        features = [] if layer is None else list(layer.getFeatures(request))
        return features[0].geometry() if features else QgsGeometry()

    def flash_lines(self, canvas: Any, indices: Iterable[int]) -> None:
        geometries = [shape for shape in map(self.line_geometry, indices) if not shape.isEmpty()]
        if geometries:
            canvas.flashGeometries(geometries, self.layers()["lines"].crs())

    def select_lines(self, canvas: Any, indices: Iterable[int]) -> None:
        """Select these of the network's lines in their layer, and bring them into view."""
        layer, numbers = self._find("lines"), ", ".join(str(index + 1) for index in indices)
        if layer is not None and layer.isSpatial() and numbers:
            layer.selectByExpression(f'"line_no" IN ({numbers})')
            canvas.zoomToSelected(layer)

    def extent(self, crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
        """The lines' extent with room for their labels; null if there are none on the map."""
        layer = self._find("lines")
        if layer is None or not layer.isSpatial() or not layer.featureCount():
            return QgsRectangle()
        extent = layer.extent()
        if crs.isValid():
            transform = QgsCoordinateTransform(layer.crs(), crs, self._project)
            extent = transform.transformBoundingBox(extent)
        return extent.buffered(0.09 * max(extent.width(), extent.height()))

    def _find(self, role: str) -> QgsVectorLayer | None:
        """The layer to refill. A duplicate, or one made permanent, is the user's to keep."""
        for layer in self._project.mapLayers().values():
            own = role == "sample_stops" or layer.customProperty(_OWN_ID) == layer.id()
            if own and layer.customProperty(ROLE) == role and layer.providerType() == "memory":
                return layer
        return None

    def _features(self, table: ResultTable, crs_wkt: str) -> Iterator[QgsFeature]:
        if table.name in ("stops", "stop_changes", "stop_names"):
            table = _without_labels(table, labelled_names(self._project))
        return each_feature(table, output_crs(crs_wkt), self._project.transformContext())

    def _fill(
        self,
        table: ResultTable,
        features: list[QgsFeature],
        crs_wkt: str,
        family: Sequence[str],
        title: str,
    ) -> QgsVectorLayer:
        """Put a table's features in its layer, which is made anew if it is missing or unfit."""
        crs = output_crs(crs_wkt)
        layer, fresh = self._find(table.name), empty_layer(table, crs, _title(table.name))
        if layer is None or _layout(layer) != _layout(fresh):
            # A project from an earlier release has layers with fewer fields.
            old = None if layer is None else self._project.layerTreeRoot().findLayer(layer)
            was_ticked = old is None or old.itemVisibilityChecked()
            self._remove([table.name])
            above = sum(self._find(role) is not None for role in family[: family.index(table.name)])
            layer = fresh
            layer.setCustomProperty(_OWN_ID, layer.id())
            node = add_to_group(self._project, self._group(family[0], title), layer, above)
            node.setItemVisibilityChecked(was_ticked)
            node.setExpanded(table.name != "lines" or len(table.rows) <= _MOST_LINES_UNFOLDED)
            # The layer panel ignores a group that was unfolded while it was still empty.
            for unfolded in (False, True):
                node.parent().setExpanded(unfolded)
        if layer.isEditable():
            layer.rollBack()
        layer.setCrs(crs)
        provider = layer.dataProvider()
        provider.truncate()
        provider.addFeatures(features)
        layer.updateExtents()
        layer.reload()
        layer.triggerRepaint()
        return layer

    def _group(self, role: str, title: str) -> QgsLayerTreeGroup:
        root = self._project.layerTreeRoot()
        group = next((g for g in root.findGroups() if g.customProperty(ROLE) == role), None)
        if group is None:
            group = root.insertGroup(0, title)
            group.setCustomProperty(ROLE, role)
        return group

    def _tick(self, roles: Sequence[str], shown: bool) -> None:
        for layer in filter(lambda found: found is not None, map(self._find, roles)):
            node = self._project.layerTreeRoot().findLayer(layer)
            if node is not None and shown:
                node.setItemVisibilityCheckedParentRecursive(True)
            elif node is not None:
                node.setItemVisibilityChecked(False)

    def _remove(self, roles: Sequence[str]) -> None:
        for layer in map(self._find, roles):
            if layer is not None:
                self._project.removeMapLayer(layer.id())
        root = self._project.layerTreeRoot()
        for group in root.findGroups():
            if group.customProperty(ROLE) and not group.findLayers():
                root.removeChildNode(group)


def _without_labels(table: ResultTable, names: set[str]) -> ResultTable:
    if not names:
        return table
    at = [field.name for field in table.fields].index("label")
    rows = (
        row if row[at] not in names else (*row[:at], None, *row[at + 1 :]) for row in table.rows
    )
    return replace(table, rows=tuple(rows))


def is_redrawn_detail(layer: QgsVectorLayer) -> bool:
    """Whether a project may leave out its features, since they are worked out again on opening.

    So are the lines and stops, but those are kept, to be on the map while that is being done.
    """
    is_own = layer.customProperty(_OWN_ID) == layer.id()
    return bool(is_own and layer.customProperty(ROLE) in ("sections", *_OVERLAYS))


def _restyle(layer: QgsVectorLayer, qml: str) -> None:
    for _ in _restyling(layer, qml):
        pass


def _restyling(layer: QgsVectorLayer, qml: str) -> Iterator[None]:
    """Apply a style unless it was the last one, and pause before the slow redraw of its legend."""
    digest = hashlib.sha256(qml.encode()).hexdigest()
    if layer.customProperty(_STYLE) == digest:
        return
    with QSignalBlocker(layer):
        apply_style(layer, qml)
    layer.setCustomProperty(_STYLE, "")
    yield
    # In the pause the layer may have been removed, or given another view's style.
    if not sip.isdeleted(layer) and not layer.customProperty(_STYLE):
        layer.setCustomProperty(_STYLE, digest)
        layer.rendererChanged.emit()
        layer.emitStyleChanged()
        layer.triggerRepaint()


def _layout(layer: QgsVectorLayer) -> tuple[Any, ...]:
    """What a layer cannot change without being made anew."""
    return layer.fields().names(), layer.wkbType(), layer.dataProvider().crs()


def _title(role: str) -> str:
    return {
        "lines": tr("Lines"),
        "sections": tr("Sections"),
        "stops": tr("Stops"),
        "zones": tr("Zones served"),
        "reach": tr("Reach"),
        "route_changes": tr("Changes to routes"),
        "stop_changes": tr("Changes to stops"),
        "street_changes": tr("Changes to streets"),
        "stop_names": tr("Names of stops"),
        "street_names": tr("Names of streets"),
        "links": tr("Neighbour graph"),
        "unused_stops": tr("Unusable stops"),
        "cut_off_roads": tr("Cut-off roads"),
        "desire_lines": tr("Desire lines"),
    }[role]
