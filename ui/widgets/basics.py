"""Buttons, labels, rows and folding sections, made the same way throughout the dock."""

from collections.abc import Callable, Iterable
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtGui import QPalette
from qgis.PyQt.QtWidgets import (
    QAction,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)


def button(text: str, tip: str, clicked: Callable[..., Any]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.setAutoDefault(False)
    made.clicked.connect(clicked)
    return made


def icon_button(icon: str, tip: str, clicked: Callable[..., Any], text: str = "") -> QToolButton:
    """A flat button with an icon of QGIS's theme."""
    made = QToolButton()
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setToolTip(tip)
    made.setAccessibleName(text or tip)
    made.setAutoRaise(True)
    if text:
        made.setText(text)
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    made.clicked.connect(clicked)
    return made


def text_button(text: str, tip: str, clicked: Callable[..., Any]) -> QToolButton:
    """A button that is no wider than its text."""
    made = QToolButton()
    made.setText(text)
    made.setToolTip(tip)
    made.clicked.connect(clicked)
    return made


def menu_button(text: str, tip: str) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.setAutoDefault(False)
    made.setMenu(QMenu(made))
    made.menu().setToolTipsVisible(True)
    return made


def menu_item(owner: QPushButton, text: str, tip: str, chosen: Callable[..., Any]) -> QAction:
    action = owner.menu().addAction(text)
    action.setToolTip(tip)
    action.triggered.connect(chosen)
    return action


def refill(combo: QComboBox, items: Iterable[tuple[str, Any]]) -> None:
    """Give a list new texts with their data, and keep the choice if it is still there."""
    chosen = combo.currentData()
    combo.clear()
    for text, data in items:
        combo.addItem(text, data)
    combo.setCurrentIndex(max(0, combo.findData(chosen)))


def note(text: str = "") -> QLabel:
    """Wrapped text. It is never read as HTML, since it may hold names from the user's data."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return label


def field(widget: Any, tip: str) -> Any:
    """Give an input its tooltip, let it shrink, and keep scrolling from changing its value."""
    widget.setToolTip(tip)
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    widget.setMinimumWidth(60)
    if isinstance(widget, QComboBox):
        widget.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return widget


def row(*widgets: QWidget, wide: QWidget | None = None) -> QWidget:
    """`wide` is the one that takes up the spare width."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for widget in widgets:
        layout.addWidget(widget, int(widget is wide))
    return holder


def side_by_side(*widgets: QWidget) -> QSplitter:
    """In equal shares of the width, until the user moves the divider."""
    splitter = QSplitter()
    for widget in widgets:
        splitter.addWidget(widget)
    splitter.setSizes([1000] * len(widgets))
    return splitter


def column(owner: QWidget, *widgets: QWidget) -> QVBoxLayout:
    layout = QVBoxLayout(owner)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


class Form(QWidget):
    """Labelled rows that can be hidden without leaving a gap. Labels line up between forms."""

    def __init__(self, label_characters: int) -> None:
        super().__init__()
        self._label_width = self.fontMetrics().averageCharWidth() * label_characters
        self._rows: dict[QWidget, QWidget] = {}
        self._layout = column(self)

    def add(self, text: str, widget: QWidget) -> None:
        label = QLabel(text)
        label.setToolTip(widget.toolTip())
        label.setWordWrap(True)
        label.setFixedWidth(self._label_width)
        label.setBuddy(widget)
        line = QWidget()
        layout = QFormLayout(line)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        layout.addRow(label, widget)
        self._rows[widget] = line
        self._layout.addWidget(line)

    def show_row(self, widget: QWidget, visible: bool) -> None:
        self._rows[widget].setVisible(visible)


class Section(QWidget):
    """A heading that folds its body away."""

    def __init__(self, title: str, body: QWidget, is_open: bool = False) -> None:
        super().__init__()
        self.body = body
        self.heading = QToolButton()
        self.heading.setText(title)
        self.heading.setAutoRaise(True)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.heading.setIconSize(self.heading.iconSize() * 0.6)
        self.heading.setStyleSheet("QToolButton { border: none; }")
        self.heading.clicked.connect(self._toggle)
        body.setContentsMargins(12, 0, 0, 2)
        column(self, self.heading, body)
        self.set_open(is_open)

    def set_open(self, is_open: bool) -> None:
        self.body.setVisible(is_open)
        self.heading.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

    def _toggle(self) -> None:
        self.set_open(self.body.isHidden())


class _WheelGuard(QObject):
    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel and not watched.hasFocus():
            event.ignore()
            return True
        return False


def is_dark_theme(widget: QWidget) -> bool:
    """Judged by the text's colour, as QGIS's dark themes are style sheets."""
    return widget.window().palette().color(QPalette.ColorRole.WindowText).lightness() > 128
