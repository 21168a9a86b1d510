"""A table of figures, alone or beside those of another network."""

import html
from collections.abc import Sequence

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ..screen_text import tr


class FigureTable(QTreeWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.header().setStretchLastSection(False)
        self.header().setDefaultAlignment(Qt.AlignmentFlag.AlignRight)

    def fill(self, rows: Sequence[Sequence[str]], before_name: str) -> None:
        """A row with one text is a heading. With no `before_name`, rows have one figure."""
        headings = ["", before_name, tr("This"), tr("Change")] if before_name else ["", ""]
        self.clear()
        self.setColumnCount(len(headings))
        self.setHeaderLabels(headings)
        self.setHeaderHidden(not before_name)
        for texts in rows:
            item, font = QTreeWidgetItem(self, list(texts)), self.font()
            font.setBold(len(texts) == 1)
            item.setFont(0, font)
            item.setToolTip(0, f"<p>{html.escape(texts[0])}</p>")
            item.setFirstColumnSpanned(len(texts) == 1)
            for place in range(1, len(texts)):
                item.setTextAlignment(place, Qt.AlignmentFlag.AlignRight)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
