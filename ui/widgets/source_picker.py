"""Chooses a layer of the project, or a file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsIconUtils, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QWidget

from ..screen_text import tr
from ..state.sources import Source
from .basics import column, field, icon_button, row
from .files import ask_to_open


class SourcePicker(QWidget):
    """`picked` carries a Source or None, and only when the user chose it.

    QGIS's own layer box moves to another layer when its layer is removed, which would quietly
    change a run's input. This one shows what it is told to.
    """

    picked = pyqtSignal(object)

    def __init__(
        self,
        project: QgsProject,
        tip: str,
        accepts: Callable[[QgsVectorLayer], bool],
        file_filter: str = "",
    ) -> None:
        super().__init__()
        self._project, self._accepts, self._file_filter = project, accepts, file_filter
        self._source: Source | None = None
        self._offered: list[Source | None] = []
        self.setToolTip(tip)
        self.combo = field(QComboBox(), tip)
        self.combo.activated.connect(self._pick)
        self.selected_only = QCheckBox(tr("selected"))
        self.selected_only.setToolTip(tr("Use only the layer's selected features."))
        self.selected_only.clicked.connect(self._restrict)
        self.browse = icon_button("mActionFileOpen.svg", tr("Choose a file."), self._browse)
        line = row(self.combo, self.browse, self.selected_only)
        line.layout().setStretch(0, 1)
        column(self, line)
        self.browse.setVisible(bool(file_filter))

    def show_source(self, source: Source | None, blank: str = "") -> None:
        """List the layers that there are now, with this one chosen. `blank` stands for none."""
        self._source = source
        self.combo.clear()
        self.combo.addItem(blank or tr("(none)"))
        self._offered = [None]
        for layer in sorted(self._layers(), key=lambda layer: layer.name().casefold()):
            self.combo.addItem(QgsIconUtils.iconForLayer(layer), layer.name())
            self._offered.append(Source(layer.id()))
        if source is not None and source.path:
            self.combo.addItem(Path(source.path).name)
            self.combo.setItemData(len(self._offered), source.path, Qt.ItemDataRole.ToolTipRole)
            self._offered.append(source)
        plain = source and Source(source.layer_id, source.path)
        self.combo.setCurrentIndex(self._offered.index(plain) if plain in self._offered else 0)
        self.selected_only.setVisible(bool(source and source.layer_id))
        self.selected_only.setChecked(bool(source and source.selected_only))

    def _layers(self) -> list[Any]:
        return [
            layer
            for layer in self._project.mapLayers().values()
            if isinstance(layer, QgsVectorLayer) and self._accepts(layer)
        ]

    def _pick(self, index: int) -> None:
        self.picked.emit(self._offered[index])

    def _restrict(self) -> None:
        if self._source is not None:
            only = self.selected_only.isChecked()
            self.picked.emit(Source(self._source.layer_id, selected_only=only))

    def _browse(self) -> None:
        path = ask_to_open(self, tr("Choose a file"), self._file_filter)
        if path is not None:
            self.picked.emit(Source(path=str(path)))
