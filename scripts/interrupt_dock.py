"""The dock's half of `interrupt_runs`: a QGIS that exits with an error at the first fault.

Each round starts a run or an export and, at a random moment, cancels it, unloads the plugin or
closes the project. Then no worker process may be left, and the project must save, and open again
with the same network.
"""

import os
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any, cast

from qgis.core import QgsApplication, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QMainWindow

from ..core.workers.sizing import cores
from ..plugin import Plugin
from .file_damage import damaged_files
from .live_processes import children_of

# A long search is stopped within this time of the start of its workers.
_SEARCH_S = 3.0
_PATIENCE_S = 60


class Desktop:
    """The little of QGIS's desktop that the plugin asks for."""

    def __init__(self) -> None:
        self.window, self.canvas = QMainWindow(), QgsMapCanvas()
        self.window.setCentralWidget(self.canvas)
        self.window.show()
        self.mainWindow, self.mapCanvas = lambda: self.window, lambda: self.canvas
        self.addDockWidget = self.window.addDockWidget

    def __getattr__(self, name: str) -> Any:
        return lambda *_: None


class Planner:
    """Works the dock on the sample town."""

    def __init__(self, desktop: Desktop, folder: Path) -> None:
        self._desktop, self._project = desktop, QgsProject.instance()
        self._export_file, self._project_file = folder / "network.gpkg", folder / "town.qgz"
        self._load_plugin()
        self.dock.samples.town.trigger()
        self.settle()
        self.dock.state.choices.set("engine", "numpy")

    def run(self) -> None:
        self.dock.state.choices.set("evaluations", 30)
        self.dock.state.runner.ask("redesign")

    def search_with_workers(self) -> None:
        self.dock.state.choices.set("evaluations", None)
        self.dock.state.choices.set("seconds", 3600)
        self.dock.state.runner.ask("redesign")
        end = time.monotonic() + _PATIENCE_S
        _wait(lambda: bool(children_of(os.getpid())) or time.monotonic() > end)
        _require(bool(children_of(os.getpid())), "no worker started")

    def export(self) -> None:
        self.dock.state.exporter.layers(self.dock.state.session.appraised, self._export_file)

    def cancel(self) -> None:
        QgsApplication.taskManager().cancelAll()

    def unload(self) -> None:
        self.plugin.unload()
        _require(not _threads_in_plugin(), "a thread still runs the unloaded plugin's code")
        _require(not children_of(os.getpid()), "a worker outlived the plugin")
        self._load_plugin()

    def close_project(self) -> None:
        self._project.clear()
        self.settle()
        _require(not self._project.count(), "layers came into the next project")
        self._project.read(str(self._project_file))

    def settle(self) -> None:
        state, tasks = self.dock.state, QgsApplication.taskManager()
        for _ in range(2):
            _wait(lambda: not (tasks.count() or any(slot.busy for slot in state.task_slots)))
            _wait(lambda: not state.map.redraw.isActive())

    def check_saved_work(self) -> None:
        lines = self.dock.state.session.network.score.lines
        _require(self._project.write(str(self._project_file)), "the project cannot be saved")
        self._project.read(str(self._project_file))
        self.settle()
        _require(self.dock.state.session.network.score.lines == lines, "the network changed")
        faults = damaged_files([self._export_file, self._project_file])
        faults += [f"{path.name} was left behind" for path in self._export_file.parent.glob(".*")]
        _require(not faults, "; ".join(faults))

    def _load_plugin(self) -> None:
        self.plugin = Plugin(self._desktop)
        self.plugin.initGui()
        self.plugin.show_dock()
        self.dock = cast(Any, self.plugin.dock)
        state = self.dock.state
        state.messages.posted.connect(lambda said: _require(not (said and said.is_error), said))
        state.exporter.files_exist.disconnect()
        state.exporter.files_exist.connect(lambda paths, replace: replace())


def interrupt(planner: Planner, runs: int, draw: Random) -> None:
    seconds = {planner.search_with_workers: _SEARCH_S}
    for job in (planner.run, planner.export):
        start = time.monotonic()
        job()
        planner.settle()
        seconds[job] = time.monotonic() - start
    planner.check_saved_work()
    for number in range(runs):
        job = draw.choice([planner.run, planner.run, planner.export])
        job = planner.search_with_workers if number % 2 and cores() > 1 else job
        stop = draw.choice([planner.cancel, planner.unload, planner.close_project])
        delay = draw.uniform(0, seconds[job])
        print(f"dock: {stop.__name__} {delay:.2f} s into the {job.__name__}", flush=True)
        job()
        _pause(delay)
        stop()
        planner.settle()
        _require(not children_of(os.getpid()), "a worker outlived its run")
        planner.check_saved_work()


def _pause(seconds: float) -> None:
    end = time.monotonic() + seconds
    _wait(lambda: time.monotonic() >= end)


def _wait(is_done: Callable[[], bool]) -> None:
    while True:
        QgsApplication.processEvents()
        # Outside Qt's own event loop, `deleteLater` takes effect only when asked to.
        QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if is_done():
            return
        time.sleep(0.003)


def _threads_in_plugin() -> bool:
    packages = tuple(f"{__package__.rpartition('.')[0]}.{name}." for name in ("core", "ui"))
    return any(
        frame.f_globals["__name__"].startswith(packages)
        for thread, top in sys._current_frames().items()
        if thread != threading.get_ident()
        for frame, _ in traceback.walk_stack(top)
    )


def _require(is_so: bool, fault: object) -> None:
    if not is_so:
        print(fault, file=sys.stderr, flush=True)
        os._exit(1)


def main(folder: Path, runs: int, seed: int) -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    folder.mkdir()
    application = QgsApplication([], True, str(folder / "profile"))
    application.initQgis()
    desktop = Desktop()
    planner = Planner(desktop, folder)
    interrupt(planner, runs, Random(seed))  # nosec B311
    planner.plugin.unload()
    QgsProject.instance().clear()
    sip.delete(desktop.window)
    application.exitQgis()


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
