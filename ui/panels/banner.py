"""Shows the latest message at the top of the dock, until it is closed or no longer applies."""

from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QFrame,
    QGridLayout,
)

from ...core.results.warnings import without_repeats
from ..messages import Message
from ..screen_text import tr
from ..state.dock_state import DockState
from ..widgets.basics import button, icon_button, note
from .notes_dialog import NotesDialog

_DETAILS_IN_VIEW = 2
_MISSED_LIMITS_IN_VIEW = 6
_LONGEST_DETAIL = 120


class Banner(QFrame):
    def __init__(self, state: DockState, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._state, self._canvas, messages = state, canvas, state.messages
        self.message: Message | None = None
        self.setObjectName("banner")
        self.text = note()
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.details = button(tr("Details…"), tr("Show the whole message."), self._show_details)
        close = icon_button("mIconClose.svg", tr("Close this message."), lambda: messages.clear())
        layout = QGridLayout(self)
        layout.setContentsMargins(6, 3, 2, 3)
        layout.setSpacing(2)
        layout.addWidget(self.text, 0, 0)
        layout.addWidget(close, 0, 1, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self.details, 1, 0, Qt.AlignmentFlag.AlignLeft)
        layout.setColumnStretch(0, 1)
        messages.posted.connect(self._show)
        self.hide()

    def _show(self, message: Message | None) -> None:
        self.message = message
        self.setVisible(message is not None)
        if message is None:
            return
        first = message.details[:_DETAILS_IN_VIEW]
        is_brief = message.is_error and all(len(detail) <= _LONGEST_DETAIL for detail in first)
        in_view = first if is_brief else ()
        if message.is_about_limits:
            in_view = message.details[:_MISSED_LIMITS_IN_VIEW]
        self.text.setText("\n".join([message.text, *in_view]))
        cites_feature = any("feature " in text.lower() for text in (message.text, *in_view))
        self.details.setVisible(len(in_view) < len(message.details) or cites_feature)
        colour = "213, 94, 0" if message.is_error else "0, 114, 178"
        self.setStyleSheet(
            f"#banner {{ background: rgba({colour}, 45); border-left: 3px solid rgb({colour}); }}"
            "QLabel { background: transparent; }"
        )

    def _show_details(self) -> None:
        if self.message is not None:
            state = self._state
            dialog = NotesDialog(self, state.project, self._canvas, state.choices.sources)
            dialog.show_paragraphs(without_repeats([self.message.text, *self.message.details]))
