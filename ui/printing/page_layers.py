"""The layers of a printed map: its own copy of the network, over the project's backdrop."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import compress

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayoutItemMap,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
)

from ...core.display.styles.line_style import line_style
from ...core.display.styles.page_styles import page_stop_style
from ...core.results.fields import ResultTable
from ..layers.memory_layers import ROLE, apply_style, memory_layer

_PREFIX = "printed_"


def network_copies(
    project: QgsProject, tables: Mapping[str, ResultTable], crs: QgsCoordinateReferenceSystem
) -> list[QgsVectorLayer]:
    """Stops and lines that stay true to the page's key when another network is put on the map.

    They are saved with the project, and are not in its list of layers.
    """
    _remove_unused_copies(project)
    lines = tables["lines"]
    is_public = [role != "set_aside" for role in lines.column("role")]
    rows, shapes = (tuple(compress(own or (), is_public)) for own in (lines.rows, lines.geometries))
    public = replace(lines, rows=rows, geometries=shapes) if rows else lines
    layers = [memory_layer(table, crs) for table in (tables["stops"], public)]
    apply_style(layers[1], line_style(public, is_printed=True))
    apply_style(layers[0], page_stop_style(tables["stops"]))
    for layer in layers:
        layer.setCustomProperty(ROLE, _PREFIX + layer.name())
        layer.setFlags(QgsMapLayer.LayerFlag.Private | QgsMapLayer.LayerFlag.Removable)
        project.addMapLayer(layer, False)
    return layers


def backdrop(project: QgsProject, left_out: Collection[str]) -> list[QgsMapLayer]:
    """The ticked layers, such as water or a base map, bar the plugin's and those with these ids."""
    return [
        layer
        for layer in project.layerTreeRoot().checkedLayers()
        if layer.id() not in left_out and layer.customProperty(ROLE) in (None, "sample_river")
    ]


def _remove_unused_copies(project: QgsProject) -> None:
    used = {
        layer.id()
        for layout in project.layoutManager().printLayouts()
        for item in layout.items()
        if isinstance(item, QgsLayoutItemMap)
        for layer in item.layers()
    }
    for layer in list(project.mapLayers().values()):
        if str(layer.customProperty(ROLE)).startswith(_PREFIX) and layer.id() not in used:
            project.removeMapLayer(layer.id())
