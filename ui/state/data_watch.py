"""Notices edits to the project's layers, so that a run can tell whether its data may be old."""

from collections import Counter
from typing import TypeAlias

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .sources import Sources

# How often each of a run's layers of stops, streets and depots had been edited.
Edits: TypeAlias = tuple[int, ...]
_WATCHED = ("stops", "roads", "links", "depots")


class DataWatch(QObject):
    changed = pyqtSignal()

    def __init__(self, project: QgsProject) -> None:
        super().__init__()
        self._project = project
        self._edits: Counter[str] = Counter()
        self._selections: Counter[str] = Counter()
        project.layersAdded.connect(self._watch)
        self._watch(list(project.mapLayers().values()))

    def edits(self, sources: Sources) -> Edits:
        """Empty while none of the layers has been touched."""
        chosen = (source for role, source in sources.chosen() if role in _WATCHED)
        counts = tuple(
            self._edits[x.layer_id] + x.selected_only * self._selections[x.layer_id] for x in chosen
        )
        return counts if any(counts) else ()

    def forget(self) -> None:
        """Filling the layers of a project that is being opened is no edit."""
        self._edits.clear()
        self._selections.clear()
        self.changed.emit()

    def _watch(self, layers: list[QgsMapLayer]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                for signal in (
                    layer.layerModified,
                    layer.afterRollBack,
                    layer.dataChanged,
                    layer.subsetStringChanged,
                ):
                    signal.connect(self._edited)
                layer.selectionChanged.connect(self._selected)

    def _edited(self) -> None:
        self._edits[self.sender().id()] += 1
        self.changed.emit()

    def _selected(self) -> None:
        self._selections[self.sender().id()] += 1
        self.changed.emit()
