"""A list of cards, each a heading over wrapped text. The selected one shows more."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QRect, QSize, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetrics
from qgis.PyQt.QtWidgets import QAbstractItemView, QListWidget, QStyle, QStyledItemDelegate

_MARGIN_PX = 5
_TINT_ALPHA = 70
_WRAP = int(Qt.TextFlag.TextWordWrap)


class Card(NamedTuple):
    heading: str
    text: str = ""
    more: str = ""


class CardList(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cards: list[Card] = []
        self.unfolded_row, self._is_pressed = -1, False
        self.setWordWrap(True)  # The cards are then measured again when the width changes.
        self.setItemDelegate(_CardPainter(self))
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.currentRowChanged.connect(self._unfold)

    def show_cards(self, cards: Iterable[Card]) -> None:
        self.clear()
        self.cards = list(cards)
        self.addItems(["\n".join(filter(None, card)) for card in self.cards])

    def mousePressEvent(self, event: Any) -> None:
        self._is_pressed = True
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: Any) -> None:
        super().mouseReleaseEvent(event)
        self._is_pressed = False
        self._unfold()

    def _unfold(self) -> None:
        # The cards keep still during a click, which would otherwise end on another card.
        if self._is_pressed:
            return
        self.unfolded_row = self.currentRow()
        self.doItemsLayout()
        self.scrollToItem(self.currentItem())


class _CardPainter(QStyledItemDelegate):
    def sizeHint(self, option: Any, index: Any) -> QSize:
        bottom = max((box.bottom() for box, _, _ in self._parts(option, index)), default=0)
        return QSize(self.parent().viewport().width(), bottom + _MARGIN_PX + 2)

    def paint(self, painter: Any, option: Any, index: Any) -> None:
        is_selected, palette = bool(option.state & QStyle.StateFlag.State_Selected), option.palette
        painter.save()
        if is_selected:
            tint = QColor(palette.highlight().color())
            tint.setAlpha(_TINT_ALPHA)
            painter.fillRect(option.rect, tint)
        painter.setPen(palette.mid().color())
        painter.drawLine(option.rect.bottomLeft(), option.rect.bottomRight())
        painter.setPen(palette.text().color())
        for box, font, text in self._parts(option, index):
            painter.setFont(font)
            painter.drawText(box.translated(option.rect.topLeft()), _WRAP, text)
        painter.restore()

    def _parts(self, option: Any, index: Any) -> list[tuple[QRect, QFont, str]]:
        """Each piece of text with its place in the card, for measuring and painting alike."""
        cards, bold = self.parent(), QFont(option.font)
        card, width = cards.cards[index.row()], cards.viewport().width() - 2 * _MARGIN_PX
        bold.setBold(True)
        more = card.more if index.row() == cards.unfolded_row else ""
        parts, top = [], _MARGIN_PX
        for font, text in ((bold, card.heading), (option.font, card.text), (option.font, more)):
            if text:
                box = QRect(_MARGIN_PX, top, width, 0)
                box.setHeight(QFontMetrics(font).boundingRect(box, _WRAP, text).height())
                parts.append((box, font, text))
                top += box.height()
        return parts
