"""Makes a redesign and a programme of steps, saves both in a project, and opens it again.

It prints one row of `saving`'s table, and uses only what release 0.2 has too.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.core import QgsApplication, QgsProject

from ..core.model.feedback import Feedback
from ..core.model.result import Result
from ..core.model.settings import Settings
from ..core.pipeline import design, improve, prepare
from ..core.results.steps import redesign_of
from ..core.samples.town import sample_town_today
from ..ui.state.dock_state import DockState
from ..ui.state.run_networks import FinishedRun
from ..ui.state.runner import first_network
from ..ui.state.sources import Sources
from . import instances

_CHANGES = 3


def main(seconds: str, data: str = "") -> None:
    inputs = instances.load("madison+feed", Path(data)).inputs if data else sample_town_today()
    settings = Settings.from_dict({"seconds": float(seconds), "threads": 1})
    study = prepare(inputs, settings, Feedback())
    redesign = design(study, Feedback())
    steps = improve(study, Feedback(), _CHANGES, (), redesign_of(redesign))
    application = QgsApplication([], True)
    application.initQgis()
    with TemporaryDirectory() as folder:
        print(*(f"{x:.2f}" for x in measure([redesign, steps], Path(folder, "town.qgz"))))
    application.exitQgis()


def measure(results: list[Result], path: Path) -> list[float]:
    """The project is saved as soon as the last result is on the map."""
    project = QgsProject.instance()
    state = DockState(project)
    for number, result in enumerate(results):
        state.session.open(first_network(FinishedRun(result, Sources(), "")))
        state.session.save_scenario(f"Scenario {number}")
        _until_drawn(state)
    saved = _figures(state)
    saving = _held(lambda: project.write(str(path)))
    project.clear()
    while QgsApplication.taskManager().countActiveTasks():
        _turn()
    began = time.process_time()
    reading = _held(lambda: project.read(str(path)))
    longest, until_drawn = _until_drawn(state), time.process_time() - began
    if _figures(state) != saved:
        raise RuntimeError("The scenarios did not come back as they were saved.")
    state.shut_down()
    project.clear()
    return [saving, path.stat().st_size / 1e6, reading, longest, until_drawn]


def _figures(state: DockState) -> list[tuple[float, float]]:
    return [(x.score.cost, x.score.passenger_hours) for x in state.session.scenarios.values()]


def _until_drawn(state: DockState) -> float:
    """Runs the event loop until the network is on the map. Gives the loop's longest turn."""
    longest = 0.0
    while state.store.task_slot.busy or state.session.task_slot.busy or state.map.redraw.isActive():
        longest = max(longest, _turn())
    return longest


def _turn() -> float:
    time.sleep(0.02)
    return _held(QgsApplication.processEvents)


def _held(action: Callable[[], object]) -> float:
    began = time.thread_time()
    action()
    return time.thread_time() - began


if __name__ == "__main__":
    main(*sys.argv[1:])
