"""A Matplotlib chart that is drawn off the main thread, so that it never stalls the window."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeAlias

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QEvent, QPoint, QRect, Qt, pyqtSignal
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtWidgets import QSizePolicy, QToolTip, QWidget

from .basics import is_dark_theme

_DOTS_PER_INCH = 100
_REACH_PX = 14


@dataclass(frozen=True)
class Target:
    """A point of the chart's first axes that answers the mouse."""

    x: float
    y: float
    value: Any
    tip: str


# Draws on a figure, given whether the theme is dark.
Drawing: TypeAlias = Callable[[Figure, bool], None]


class Chart(QWidget):
    """`clicked` carries a target's value, and `stepped` -1 or 1 for the arrow keys."""

    clicked = pyqtSignal(object)
    stepped = pyqtSignal(int)
    failed = pyqtSignal(object)
    _rendered = pyqtSignal(object)

    def __init__(self, painter: Executor, empty_text: str) -> None:
        super().__init__()
        self.places: list[tuple[QPoint, Target]] = []
        self._painter = painter
        self.empty_text = empty_text
        self._drawing: Drawing | None = None
        self._targets: Sequence[Target] = ()
        self._image: QImage | None = None
        self._stale = self._rendering = False
        self._rendered.connect(self._take, Qt.ConnectionType.QueuedConnection)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(100)

    @property
    def settled(self) -> bool:
        """Whether the picture is that of the latest drawing."""
        return not self._rendering and not self._stale

    @property
    def has_drawing(self) -> bool:
        return self._drawing is not None

    def draw(self, drawing: Drawing | None, targets: Sequence[Target] = ()) -> None:
        self._drawing, self._targets, self.places = drawing, targets, []
        if drawing is None:
            self._image = None
        self._invalidate()

    def paintEvent(self, event: Any) -> None:
        self._render()
        painter = QPainter(self)
        if self._image is not None:
            painter.drawImage(QPoint(0, 0), self._image)
        elif self._drawing is None:
            flags = int(Qt.AlignmentFlag.AlignCenter) | int(Qt.TextFlag.TextWordWrap)
            painter.drawText(self.rect().adjusted(20, 0, -20, 0), flags, self.empty_text)
        painter.end()

    def resizeEvent(self, event: Any) -> None:
        self._invalidate()

    def changeEvent(self, event: Any) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._invalidate()

    def mousePressEvent(self, event: Any) -> None:
        target = self._target_at(event.pos())
        if target is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(target.value)

    def mouseMoveEvent(self, event: Any) -> None:
        target = self._target_at(event.pos())
        self.setCursor(Qt.CursorShape.PointingHandCursor if target else Qt.CursorShape.ArrowCursor)
        if target is not None:
            QToolTip.showText(self.mapToGlobal(event.pos()), target.tip, self, QRect())

    def keyPressEvent(self, event: Any) -> None:
        step = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}.get(event.key())
        if step is None:
            super().keyPressEvent(event)
        else:
            self.stepped.emit(step)

    def _target_at(self, at: QPoint) -> Target | None:
        def distance(place: tuple[QPoint, Target]) -> float:
            return math.hypot(place[0].x() - at.x(), place[0].y() - at.y())

        nearest = min(self.places, key=distance, default=None)
        return nearest[1] if nearest and distance(nearest) <= _REACH_PX else None

    def _invalidate(self) -> None:
        self._stale = self._drawing is not None
        self.update()

    def _render(self) -> None:
        if not self._stale or self._rendering or self._drawing is None:
            return
        self._stale, self._rendering = False, True
        dark = is_dark_theme(self)
        size = (self.width(), self.height(), self.devicePixelRatioF())
        # A paint event may still arrive after unloading the plugin has shut the painter down.
        with suppress(RuntimeError):
            future = self._painter.submit(_picture, self._drawing, self._targets, dark, *size)
            future.add_done_callback(self._rendered.emit)

    def _take(self, future: Future) -> None:
        self._rendering = False
        if future.cancelled():
            return
        if future.exception() is not None:
            self.failed.emit(future.exception())
        elif self._drawing is not None:
            self._image, places = future.result()
            self.places = [] if self._stale else places
        self.update()


def _picture(
    drawing: Drawing, targets: Sequence[Target], dark: bool, width: int, height: int, scale: float
) -> tuple[QImage, list[tuple[QPoint, Target]]]:
    """The chart as an image, and where in it each target lies."""
    inches = (width / _DOTS_PER_INCH, height / _DOTS_PER_INCH)
    figure = Figure(figsize=inches, dpi=_DOTS_PER_INCH * scale, constrained_layout=True)
    canvas = FigureCanvasAgg(figure)
    drawing(figure, dark)
    canvas.draw()
    pixels = canvas.buffer_rgba()
    rows, columns = pixels.shape[:2]  # type: ignore[index]
    image = QImage(bytes(pixels), columns, rows, QImage.Format.Format_RGBA8888).copy()
    image.setDevicePixelRatio(scale)
    places = []
    for target in targets:
        x, y = figure.axes[0].transData.transform((target.x, target.y))
        places.append((QPoint(round(x / scale), round((rows - y) / scale)), target))
    return image, places
