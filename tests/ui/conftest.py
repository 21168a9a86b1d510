import gc
from dataclasses import replace

import pytest
from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QFileDialog, QInputDialog, QMessageBox

from transit_designer.tests.ui.driving import ask, click, error_of, settle
from transit_designer.ui.dock import Dock
from transit_designer.ui.state.runner import first_network


@pytest.fixture
def project(qgis_app):
    project = QgsProject.instance()
    project.clear()
    yield project
    project.clear()


@pytest.fixture
def canvas(project):
    canvas = QgsMapCanvas()
    canvas.resize(900, 700)
    canvas.setRenderFlag(False)
    canvas.show()
    project.crsChanged.connect(follow := lambda: canvas.setDestinationCrs(project.crs()))
    yield canvas
    project.crsChanged.disconnect(follow)
    sip.delete(canvas)


@pytest.fixture
def dock(project, canvas, qgis_iface, monkeypatch):
    monkeypatch.setattr(qgis_iface, "canvas", canvas)
    dock = Dock(qgis_iface, project)
    dock.resize(420, 900)
    dock.show()
    dock.results.resize(900, 400)
    yield dock
    dock.shut_down()
    settle(dock)
    sip.delete(dock.results)
    sip.delete(dock)


@pytest.fixture
def timetabled_town(dock):
    """The dock with the sample town open, and a short search that is the same every time.

    The range of the gain is off, since it scores every network that is shown many times over.
    """
    click(dock, dock.samples.town)
    dock.state.choices.set("evaluations", 40)
    dock.state.choices.set("sensitivity", False)
    dock.state.choices.set("engine", "numpy")
    return dock


@pytest.fixture
def town(timetabled_town):
    """The same with no network today."""
    timetabled_town.state.choices.choose(today_from="none", feeds=())
    return timetabled_town


@pytest.fixture(scope="session")
def scored_todays():
    return []


@pytest.fixture
def today(timetabled_town, scored_todays):
    """The sample town with today's network scored. One scoring serves every test."""
    dock = timetabled_town
    if scored_todays:
        sources = dock.state.choices.sources.in_use()
        dock.state.session.open(first_network(replace(scored_todays[0], sources=sources)))
    else:
        ask(dock, "today")
        assert error_of(dock) is None
        scored_todays.append(replace(dock.state.session.network.finished_run))
    settle(dock)
    return dock


@pytest.fixture(scope="session")
def finished_runs():
    return []


@pytest.fixture
def designed(town, finished_runs):
    """The sample town with a result in hand. One search serves every test."""
    if finished_runs:
        sources = town.state.choices.sources.in_use()
        town.state.session.open(first_network(replace(finished_runs[0], sources=sources)))
        settle(town)
    else:
        ask(town, "redesign")
        assert error_of(town) is None
        finished_runs.append(replace(town.state.session.network.finished_run))
    settle(town)
    return town


@pytest.fixture
def answers(monkeypatch):
    """Stands in for the user at the modal dialogs, which would block a test."""

    class Answers:
        path, file_type, text, agree = "", "", "", True

    answers = Answers()
    answers.questions = []

    def ask(box):
        answers.questions.append(box.text())
        buttons = QMessageBox.StandardButton
        return buttons.Yes if answers.agree else buttons.No

    def file(*_, **__):
        return str(answers.path), answers.file_type

    monkeypatch.setattr(QFileDialog, "getSaveFileName", file)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", file)
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: (answers.text, True))
    monkeypatch.setattr(QMessageBox, "exec", ask)
    return answers


@pytest.fixture(scope="session", autouse=True)
def qgis_outlives_its_layers(qgis_app):
    """Deletes the layers that tests leave behind: closing a file after QGIS has shut down crashes.

    It also holds the project's wrapper, or PyQt would drop the slot that pytest-qgis gave it.
    """
    project = QgsProject.instance()
    yield
    project.clear()
    gc.collect()
    for item in gc.get_objects():
        if issubclass(type(item), QgsMapLayer) and not sip.isdeleted(item) and sip.ispyowned(item):
            sip.delete(item)
