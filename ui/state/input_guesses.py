"""Which layers can serve as each input, and the likeliest for an input that is not chosen."""

import re
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core.pipeline import ATTRACTIONS, JOBS, WEIGHTS
from ...core.reading.layers.stops import STOP_IDS, STOP_NAMES, TERMINALS
from ...core.reading.tables.columns import find_field
from ..compat import LINE, POINT, POLYGON
from ..layers.memory_layers import ROLE
from .sources import Source, Sources

# None stands for a table with no geometry.
_SHAPES: dict[str, tuple[Any, ...]] = {
    "stops": (POINT, POLYGON, None),
    "roads": (LINE,),
    "links": (None, LINE),
    "demand": (None, LINE),
    "counts": (None, POINT, POLYGON),
    "route_counts": (None, LINE),
    "zones": (POLYGON, POINT),
    "lines": (LINE, None),
    "proposal": (LINE, None),
    "depots": (POINT, POLYGON, None),
    "developments": (POINT, POLYGON),
}
_LIKELY = {
    "stops": (POINT, r"stop|halte|parad|arr[eê]t|fermat"),
    "roads": (LINE, r"road|street|highway|stra(ss|ß)e|calle|voirie"),
}
_USUAL_FIELDS = {
    "stop_id": STOP_IDS,
    "stop_name": STOP_NAMES,
    "terminal": TERMINALS,
    "weight": WEIGHTS,
    "residents": WEIGHTS,
    "jobs": JOBS,
    "attraction": ATTRACTIONS,
}


def can_be(role: str, layer: QgsVectorLayer) -> bool:
    """Results and previews cannot be inputs, as each network shown rewrites them."""
    made_as = layer.customProperty(ROLE)
    if made_as and layer.providerType() == "memory" and not made_as.startswith("sample_"):
        return False
    shape = layer.geometryType() if layer.isSpatial() else None
    is_mixed = shape not in (None, POINT, LINE, POLYGON)
    return shape in _SHAPES[role] or (is_mixed and bool(_SHAPES[role]))


def guessed_layers(project: QgsProject, sources: Sources) -> dict[str, Source]:
    """For stops and roads, if unchosen: the one layer so named, or the only one of its kind."""
    layers = [item for item in project.mapLayers().values() if isinstance(item, QgsVectorLayer)]
    guesses = {}
    for role, (shape, words) in _LIKELY.items():
        if getattr(sources, role) is None and sources.links is None:
            fit = [x for x in layers if x.geometryType() == shape and may_guess(role, x, sources)]
            likely = [item for item in fit if re.search(words, item.name(), re.IGNORECASE)] or fit
            if len(likely) == 1:
                guesses[role] = Source(likely[0].id())
    return guesses


def may_guess(role: str, layer: QgsVectorLayer, sources: Sources) -> bool:
    """A feed has its own stops and can do without roads, so only roads so named join it."""
    if any(other != role and source.layer_id == layer.id() for other, source in sources.chosen()):
        return False
    is_named = re.search(_LIKELY[role][1], layer.name(), re.IGNORECASE) is not None
    return can_be(role, layer) and (not sources.in_use().feeds or (role == "roads" and is_named))


def guessed_field(name: str, fields: list[str]) -> str | None:
    """The field that a run is likely to take for this purpose, if none is chosen."""
    return find_field(fields, _USUAL_FIELDS.get(name, ()))
