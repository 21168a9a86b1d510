"""A QGIS of its own that unloads the plugin during one search, and quits during the next."""

import os
import runpy
import sys
import threading
import time
from pathlib import Path

from qgis.core import QgsApplication
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QMainWindow


class Desktop:
    """The little of QGIS's desktop that the plugin asks for."""

    def __init__(self):
        self.window, self.canvas = QMainWindow(), QgsMapCanvas()
        self.window.setCentralWidget(self.canvas)
        self.window.show()
        self.mainWindow, self.mapCanvas = lambda: self.window, lambda: self.canvas
        self.addDockWidget = self.window.addDockWidget

    def __getattr__(self, name):
        return lambda *_: None


def threads_in_plugin():
    def is_in_plugin(frame):
        return frame and (
            frame.f_globals["__name__"].startswith("transit_designer") or is_in_plugin(frame.f_back)
        )

    return sum(bool(is_in_plugin(frame)) for frame in sys._current_frames().values())


def workers():
    from transit_designer.scripts.live_processes import children_of

    return len(children_of(os.getpid()))


def start_search(desktop):
    from transit_designer import classFactory
    from transit_designer.tests.ui.driving import click, wait_until

    plugin = classFactory(desktop)
    plugin.initGui()
    plugin.action.trigger()
    dock = plugin.dock
    click(dock, dock.samples.town)
    dock.state.choices.set("seconds", 3600)
    dock.state.choices.set("engine", "numpy")
    dock.state.runner.ask("redesign")
    wait_until(lambda: dock.state.runner.task_slot.task.feedback.points)
    print("searching:", threads_in_plugin() > 0)
    drawing, chart = threading.Event(), dock.results.charts.front
    chart.draw(lambda *_: (drawing.set(), time.sleep(1)))
    wait_until(lambda: chart.grab() and drawing.is_set())
    return plugin


def main():
    runpy.run_path(str(Path(__file__).parents[1] / "conftest.py"))
    application = QgsApplication([], True)
    application.initQgis()
    desktop = Desktop()

    start_search(desktop).unload()
    named = [item.name for item in threading.enumerate() if not item.daemon]
    print("after unloading:", threads_in_plugin() + workers(), named)

    plugin = start_search(desktop)
    QTimer.singleShot(0, application.quit)
    application.exec()
    print("after quitting:", threads_in_plugin() + workers())
    plugin.unload()
    sip.delete(desktop.window)
    application.exitQgis()


if __name__ == "__main__":
    main()
