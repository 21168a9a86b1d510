"""A button whose menu ticks any number of names."""

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QMenu, QPushButton

from .basics import field


class NameChooser(QPushButton):
    """`changed` carries the ticked names."""

    changed = pyqtSignal(object)

    def __init__(self, tip: str, blank: str) -> None:
        super().__init__()
        self._blank = blank
        field(self, tip)
        self.setAutoDefault(False)
        self.setMenu(_TickMenu(self))
        self.menu().triggered.connect(self._tick)
        self._names: list[str] = []

    def show_names(self, offered: Sequence[str], chosen: Sequence[str]) -> None:
        names = list(dict.fromkeys([*offered, *chosen]))
        # An action must not be deleted while its own signal is being handled.
        if names != self._names:
            self._names = names
            self.menu().clear()
            for name in names:
                self.menu().addAction(name.replace("&", "&&")).setCheckable(True)
        for name, action in zip(names, self.menu().actions(), strict=True):
            action.setChecked(name in chosen)
        self.setText(", ".join(chosen).replace("&", "&&") or self._blank)

    def _tick(self) -> None:
        pairs = zip(self._names, self.menu().actions(), strict=True)
        self.changed.emit(tuple(name for name, action in pairs if action.isChecked()))


class _TickMenu(QMenu):
    """Stays open after a click, so that several names can be ticked."""

    _pressed: Any = None

    def mousePressEvent(self, event: Any) -> None:
        self._pressed = self.actionAt(event.pos())
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: Any) -> None:
        pressed, self._pressed = self._pressed, None
        if (action := self.actionAt(event.pos())) is None:
            super().mouseReleaseEvent(event)
        # A long menu opens over its button, so the click that opens it ends on a name.
        elif action is pressed:
            action.trigger()
