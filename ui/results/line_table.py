"""The routes of the current network, whose names, times, vehicles and locks can be edited."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from qgis.PyQt.QtCore import QEvent, QItemSelectionModel, QModelIndex, QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QStyledItemDelegate,
    QTreeView,
    QWidget,
)

from ...core.model.line import Line
from ...core.model.settings import Settings
from ...core.model.specs import specs
from ..screen_text import tr
from ..state.network_session import NetworkSession
from ..widgets.spec_editors import NumberBox
from .line_model import FIRST, HEADWAY, LAST, LOCK, NAME, PERIODS, VEHICLE, LineModel, Node

_Role = Qt.ItemDataRole
_CELL_MARGINS_PX = 9
_LEAST_NAME_CHARACTERS = 12


class _Editors(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: Any, index: QModelIndex) -> QWidget:
        if index.column() in (NAME, FIRST, LAST):
            return super().createEditor(parent, option, index)
        editor: Any
        spec = specs(Settings)["max_headway_min"]
        if index.column() == HEADWAY:
            editor = NumberBox(replace(spec, help="Minutes between buses."), with_unit=False)
        elif index.column() >= PERIODS:
            tip = "Minutes between buses. 0 stops the line in this period."
            editor = NumberBox(replace(spec, least=0, help=tip), with_unit=False)
        else:
            editor = QComboBox()
            editor.addItem(tr("cheapest mix"), "")
            for vehicle in index.model().appraised.network.problem.settings.vehicles:
                editor.addItem(vehicle.name, vehicle.name)
            editor.activated.connect(lambda: self._finish(editor))
        editor.setParent(parent)
        editor.setMinimumWidth(editor.fontMetrics().averageCharWidth() * 10)
        return editor

    def updateEditorGeometry(self, editor: Any, option: Any, index: QModelIndex) -> None:
        """An editor is wider than a narrow cell, and must not run off the table's edge."""
        super().updateEditorGeometry(editor, option, index)
        editor.move(min(editor.x(), editor.parent().width() - editor.width()), editor.y())

    def sizeHint(self, option: Any, index: QModelIndex) -> QSize:
        return QSize(super().sizeHint(option, index).width(), option.fontMetrics.height() + 3)

    def setEditorData(self, editor: Any, index: QModelIndex) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentIndex(editor.findData(index.data(_Role.EditRole)))
        else:
            super().setEditorData(editor, index)

    def setModelData(self, editor: Any, model: Any, index: QModelIndex) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentData())
        elif isinstance(editor, NumberBox):
            editor.interpretText()
            # Typing the figure that is shown is an edit too: it evens out an irregular service.
            if editor.was_typed_in or editor.value() != index.data(_Role.EditRole):
                model.setData(index, editor.value())
        else:
            super().setModelData(editor, model, index)

    def _finish(self, editor: QWidget) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)


class LineTable(QTreeView):
    """Keeps its selection and its opened routes, by name, from one network to the next.

    `keys` holds what to do for standard keys, which the table takes before QGIS's menus can.
    """

    selection_changed = pyqtSignal()

    def __init__(self, session: NetworkSession) -> None:
        super().__init__()
        self._session = session
        self.keys: list[tuple[Any, Callable[[], None]]] = []
        self._model = LineModel(session)
        self.setModel(self._model)
        self.setItemDelegate(_Editors(self))
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setUniformRowHeights(True)
        self.setIndentation(self.fontMetrics().height() * 3 // 4)
        self.setIconSize(QSize(8, 12))
        self.setExpandsOnDoubleClick(False)
        self.header().setStyleSheet("QHeaderView::section { padding: 1px 0; }")
        self.header().setMinimumSectionSize(16)
        self.header().setStretchLastSection(False)
        self.header().setSectionsMovable(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.setMinimumHeight(self.fontMetrics().height() * 6)
        self.setAlternatingRowColors(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.doubleClicked.connect(self._open_patterns)
        self.selectionModel().selectionChanged.connect(self.selection_changed)
        session.appraised_changed.connect(self._show)

    def selected_rows(self) -> list[int]:
        """The selected lines' places in the network. A route stands for all its patterns."""
        return sorted({index for node in self._selected() for index in node.row.indices})

    def selected_lines(self) -> list[Line]:
        appraised = self._model.appraised
        return [appraised.network.score.lines[i] for i in self.selected_rows()] if appraised else []

    def select_route(self, name: str) -> None:
        self.clearSelection()
        self._select([node for node in self._model.routes if node.row.name == name])

    def event(self, event: Any) -> bool:
        if event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
            for key, action in self.keys:
                if event.matches(key):
                    if event.type() == QEvent.Type.KeyPress:
                        action()
                    event.accept()
                    return True
        return super().event(event)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit_names()

    def _selected(self) -> list[Node]:
        return [index.internalPointer() for index in self.selectionModel().selectedRows()]

    def _select(self, nodes: Collection[Node]) -> None:
        flags = QItemSelectionModel.SelectionFlag
        for node in nodes:
            index = self._model.index_of(node)
            self.selectionModel().setCurrentIndex(index, flags.Select | flags.Rows)

    def _open_patterns(self, index: QModelIndex) -> None:
        """A route of several patterns has its times changed one pattern at a time."""
        if index.column() > LOCK:
            self.expand(self._model.index_of(index.internalPointer()))

    def _all_nodes(self) -> list[Node]:
        return [node for route in self._model.routes for node in (route, *route.children)]

    def _show_columns(self) -> None:
        model = self._model
        if model.appraised is None:
            return
        problem, metrics, nodes = (
            model.appraised.network.problem,
            self.fontMetrics(),
            self._all_nodes(),
        )
        for column in range(LOCK, model.columnCount()):
            is_hidden = column >= FIRST and not problem.periods
            # With one type of vehicle there is nothing to choose, and names need the room.
            is_idle = column == VEHICLE and len(problem.settings.vehicles) == 1
            self.setColumnHidden(column, False)
            texts = {node.cells.get((column, _Role.DisplayRole), "") for node in nodes}
            texts.update(model.headerData(column, Qt.Orientation.Horizontal).split("\n"))
            self.setColumnWidth(
                column, max(map(metrics.horizontalAdvance, texts)) + _CELL_MARGINS_PX
            )
            self.setColumnHidden(column, is_hidden or is_idle)
        self._fit_names()

    def _fit_names(self) -> None:
        others = self.header().length() - self.columnWidth(NAME)
        least = self.fontMetrics().averageCharWidth() * _LEAST_NAME_CHARACTERS
        self.setColumnWidth(NAME, max(least, self.viewport().width() - others))

    def _show(self) -> None:
        model = self._model

        def key(node: Node) -> tuple[bool, str]:
            return node.parent is None, node.row.name

        selected, old = set(map(key, self._selected())), set(map(key, self._all_nodes()))
        opened = {key(node) for node in model.routes if self.isExpanded(model.index_of(node))}
        scrolled = self.verticalScrollBar().value()
        model.show(self._session.appraised)
        self.setRootIsDecorated(any(node.children for node in model.routes))
        self._show_columns()
        for node in model.routes:
            self.setExpanded(model.index_of(node), key(node) in opened)
        self.doItemsLayout()
        self.verticalScrollBar().setValue(scrolled)
        nodes = self._all_nodes()
        new = [node for node in nodes if key(node) not in old and self._session.before_edit]
        new = [node for node in new if node.parent not in new]
        self._select(new or [node for node in nodes if key(node) in selected])
        self.selection_changed.emit()
