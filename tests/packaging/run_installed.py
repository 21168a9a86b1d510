"""A QGIS of its own, which loads the plugin from a profile and designs the sample town."""

import sys
import time
from pathlib import Path

from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow

# What QGIS may lack, or what is not safe in its threads.
ABSENT = ("numba", "geopandas", "pyproj", "pandas", "fiona", "pyogrio", "openpyxl")


class Desktop:
    def __init__(self):
        window, canvas = QMainWindow(), QgsMapCanvas()
        self.mainWindow, self.mapCanvas = lambda: window, lambda: canvas
        self.addDockWidget = window.addDockWidget

    def __getattr__(self, name):
        return lambda *_: None


def press(dock, click):
    click()
    state, tasks = dock.state, QgsApplication.taskManager()
    while (
        any(slot.busy for slot in state.task_slots) or tasks.count() or state.map.redraw.isActive()
    ):
        QgsApplication.processEvents()
        time.sleep(0.005)
    message = dock.banner.message
    assert message is None or not message.is_error, message


def main(profile):
    sys.modules.update(dict.fromkeys(ABSENT))
    application = QgsApplication([], True, profile)
    application.initQgis()
    plugins = str(Path(profile, "python", "plugins"))
    sys.path.insert(0, plugins)
    utils.iface, utils.plugin_paths = Desktop(), [plugins]
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("transit_designer") and utils.startPlugin("transit_designer")
    print("from:", sys.modules["transit_designer"].__file__)

    plugin = utils.plugins["transit_designer"]
    plugin.action.trigger()
    press(plugin.dock, plugin.dock.samples.town.trigger)
    plugin.dock.state.choices.set("evaluations", 100)
    plugin.dock.questions.choose("redesign")
    press(plugin.dock, plugin.dock.questions.ask.click)
    print("lines:", plugin.dock.state.map.layers.layers()["lines"].featureCount())
    provider = application.processingRegistry().providerById("transitdesigner")
    print("algorithms:", len(provider.algorithms()))
    assert utils.unloadPlugin("transit_designer")
    QgsProject.instance().clear()
    application.exitQgis()


if __name__ == "__main__":
    main(sys.argv[1])
