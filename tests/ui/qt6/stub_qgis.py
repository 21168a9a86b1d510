"""Stands in for QGIS on top of the real PyQt6, as no Debian has QGIS 4 to test against.

Whatever is a Qt object in QGIS and matters to the dock is one here. All else is a mock.
"""

import importlib
import sys
import threading
from enum import Flag
from types import ModuleType
from unittest.mock import MagicMock

from PyQt6.QtCore import QObject, QSettings, pyqtSignal
from PyQt6.QtGui import QAction, QIcon
from PyQt6.QtWidgets import QApplication, QDockWidget


class QgsDockWidget(QDockWidget):
    opened, closed = pyqtSignal(), pyqtSignal()


class QgsMapTool(QObject):
    deactivated = pyqtSignal()

    def __init__(self, canvas):
        super().__init__()
        self.canvas, self.setCursor = lambda: canvas, lambda cursor: None


class QgsTask(QObject):
    Flag = Flag("Flag", "CanCancel CancelWithoutPrompt")
    _done = pyqtSignal(bool)

    def __init__(self, title, flags):
        super().__init__()
        self._done.connect(self.finished)

    def setProgress(self, percent):
        pass

    def begin(self):
        threading.Thread(target=lambda: self._done.emit(self.run())).start()


class MockObject(QObject):
    def __init__(self):
        super().__init__()
        self._rest = MagicMock()

    def __getattr__(self, name):
        return getattr(self._rest, name)


class Project(MockObject):
    layersAdded, layersRemoved = pyqtSignal(list), pyqtSignal(list)
    cleared, readProject, writeProject = pyqtSignal(), pyqtSignal(), pyqtSignal()

    def __init__(self):
        super().__init__()
        self._rest.mapLayers.return_value = {}
        self._rest.mapLayer.return_value = None
        self._rest.readEntry.return_value = ("", False)
        self._rest.writePath.side_effect = str
        self._rest.backgroundColor().lightness.return_value = 255


class _Mocks(ModuleType):
    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)
        setattr(self, name, _MockedClass(name, (MagicMock,), {"__init__": _without_arguments}))
        return getattr(self, name)


class _MockedClass(type):
    """A real class, for `isinstance` and annotations, whose static members are mocks."""

    def __getattr__(cls, name):
        if name.startswith("_"):
            raise AttributeError(name)
        setattr(cls, name, MagicMock())
        return getattr(cls, name)


def _without_arguments(self, *arguments, **keywords):
    MagicMock.__init__(self)


def install():
    core, gui, qt = _Mocks("qgis.core"), _Mocks("qgis.gui"), ModuleType("qgis.PyQt")
    sys.modules.update(
        {"qgis": ModuleType("qgis"), "qgis.core": core, "qgis.gui": gui, "qgis.PyQt": qt}
    )
    for name in ("QtCore", "QtGui", "QtTest", "QtWidgets", "QtXml", "sip"):
        sys.modules[f"qgis.PyQt.{name}"] = module = importlib.import_module(f"PyQt6.{name}")
        setattr(qt, name, module)
    qt.QtWidgets.QAction = QAction  # as QGIS's own qgis.PyQt does
    core.Qgis.QGIS_VERSION_INT = 40000
    core.QgsTask, core.QgsSettings = QgsTask, QSettings
    core.QgsApplication.processEvents = QApplication.processEvents
    core.QgsApplication.getThemeIcon = lambda name: QIcon()
    core.QgsApplication.taskManager().addTask = QgsTask.begin
    core.QgsApplication.taskManager().countActiveTasks = lambda: 0
    core.QgsMemoryProviderUtils.createMemoryLayer = lambda *_: MockObject()
    gui.QgsDockWidget, gui.QgsMapTool = QgsDockWidget, QgsMapTool
