"""Works the dock in a window of 1366 by 768 pixels, and times the main thread's part in it."""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace

from qgis.core import QgsApplication, QgsLayerTreeModel, QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsLayerTreeView, QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QDockWidget, QMainWindow

from ..core.model.result import Result
from ..ui.dock import Dock
from ..ui.state.run_networks import FinishedRun
from ..ui.state.runner import first_network
from ..ui.state.sources import Sources

Action = tuple[str, Callable[[], object]]


def measure(redesign: Result, steps: Result) -> Iterator[tuple[str, float, float]]:
    """Each action, with the longest turn of the event loop until all is drawn, and their sum."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], True)
    application.initQgis()
    project, window, canvas = QgsProject.instance(), QMainWindow(), QgsMapCanvas()
    bridge = QgsLayerTreeMapCanvasBridge(project.layerTreeRoot(), canvas)
    layers, legend = QDockWidget(), QgsLayerTreeView()
    legend.setModel(QgsLayerTreeModel(project.layerTreeRoot(), legend))
    layers.setWidget(legend)
    iface = SimpleNamespace(
        mapCanvas=lambda: canvas, mainWindow=lambda: window, addDockWidget=window.addDockWidget
    )
    dock = Dock(iface, project)
    window.setCentralWidget(canvas)
    window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, layers)
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
    window.resize(1366, 768)
    window.show()
    for name, action in _actions(dock, redesign, steps):
        holds = [_held(action)]
        for _ in range(3):  # One piece of work may start the next.
            holds.append(_turn())
            while _is_working(dock) or canvas.isDrawing():
                holds.append(_turn())
        if (message := dock.banner.message) and message.is_error:
            raise RuntimeError("\n".join([name, message.text, *message.details]))
        yield name, max(holds), sum(holds)
    dock.shut_down()
    project.clear()
    for made in (bridge, window):
        sip.delete(made)
    application.exitQgis()


def _actions(dock: Dock, redesign: Result, steps: Result) -> Iterator[Action]:
    session, panel, bar = dock.state.session, dock.results, dock.results.bar
    first, second = (first_network(FinishedRun(x, Sources(), "")) for x in (redesign, steps))
    yield "Show a redesign", partial(session.open, first)
    for place in filter(panel.tabs.isTabVisible, range(panel.tabs.count())):
        yield f"Tab: {panel.tabs.tabText(place)}", partial(panel.tabs.setCurrentIndex, place)
    for combo in (bar.days, bar.view):
        for place in (*range(1, combo.count()), 0):
            yield combo.itemText(place), partial(_choose, combo, place)
    yield "What changed", dock.answer.compare.click
    dock.answer.dialog.close()
    yield "Show a programme", partial(session.open, second)
    for place in range(min(2, len(steps.networks))):
        panel.steps.list.setCurrentRow(place)
        name = "Go to the first step" if place else "Go to today"
        yield name, partial(panel.steps.list.activated.emit, panel.steps.list.currentIndex())
    route = second.score.lines[0].route_name
    yield "Delete a route", partial(session.edit, lambda editor: editor.delete([route]))


def _choose(combo: QComboBox, place: int) -> None:
    combo.setCurrentIndex(place)
    combo.activated.emit(place)


def _is_working(dock: Dock) -> bool:
    return any(slot.busy for slot in dock.state.task_slots) or dock.state.map.redraw.isActive()


def _turn() -> float:
    time.sleep(0.1)
    return _held(QgsApplication.processEvents)


def _held(action: Callable[[], object]) -> float:
    began = time.thread_time()
    action()
    return time.thread_time() - began
