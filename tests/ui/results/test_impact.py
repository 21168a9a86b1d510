"""Whom a network serves, its reach and the range of its gain, in the dock."""

import threading
from dataclasses import replace

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtTest import QTest

from transit_designer.core.samples.town import SAMPLE_FEED
from transit_designer.tests.ui.driving import (
    LEFT,
    ask,
    choose,
    click,
    click_map,
    error_of,
    go_to,
    on_map,
    settle,
    wait_until,
)
from transit_designer.ui.state import run_networks
from transit_designer.ui.state.run_networks import RunNetwork
from transit_designer.ui.state.sources import Source
from transit_designer.ui.tools.canvas import zoom_to_layer


@pytest.fixture
def halved(town):
    """The sample town's timetable without two of its lines, beside the whole of it."""
    town.state.choices.choose(today_from="feed", feeds=(Source(path=str(SAMPLE_FEED)),))
    town.state.choices.set("sensitivity", True)
    town.data.groups.menu().actions()[-1].trigger()
    ask(town, "today")
    names = [line.name for line in town.state.session.network.score.lines[:2]]
    town.state.session.edit(lambda editor: editor.delete(names))
    settle(town)
    assert error_of(town) is None
    return town


def overlay(dock, name):
    return next((x for x in dock.state.map.layers.overlays() if x.name() == name), None)


def cells(dock):
    table = dock.results.impact.table
    items = map(table.topLevelItem, range(table.topLevelItemCount()))
    return [[item.text(column) for column in range(item.columnCount())] for item in items]


def test_a_cut_shows_its_losers_and_comes_back_without_the_zone_layer(halved, project, tmp_path):
    dock, panel = halved, halved.results.impact
    assert dock.state.choices.sources.groups == ("jobs",)
    assert go_to(dock, panel).range.isVisible() and "no gain" in panel.range.text()
    dock.state.choices.set("ridership_elasticity", 0)
    assert "Riders: +0%" in panel.range.text()
    shown = cells(dock)
    assert [len(row) for row in shown].count(1) == 3
    assert shown[1][0] == "Near any bus" and shown[1][3].startswith("\N{MINUS SIGN}")

    zones = overlay(dock, "Zones served")
    assert zones not in project.layerTreeRoot().checkedLayers()
    choose(dock.results.bar.view, "Map: access")
    assert zones in project.layerTreeRoot().checkedLayers()
    changes = [feature["change"] for feature in zones.getFeatures()]
    assert min(changes) < 0 and max(changes) <= 0

    project.removeMapLayer(dock.state.choices.sources.zones.layer_id)
    assert project.write(path := str(tmp_path / "town.qgz"))
    project.clear()
    settle(dock)
    assert project.read(path)
    settle(dock)
    zones = overlay(dock, "Zones served")
    assert cells(dock) == shown and not project.isDirty()
    assert [feature["change"] for feature in zones.getFeatures()] == pytest.approx(changes)
    assert zones in project.layerTreeRoot().checkedLayers()

    dock.state.exporter.layers(dock.state.session.appraised, tmp_path / "out.gpkg")
    settle(dock)
    saved = QgsVectorLayer(f"{tmp_path / 'out.gpkg'}|layername=zones")
    assert saved.featureCount() == len(changes)


def test_a_click_maps_the_reach_until_the_network_changes(halved, canvas):
    dock, bar, session = halved, halved.results.impact.reach, halved.state.session
    zoom_to_layer(canvas, dock.state.map.layers.layers()["stops"])
    click(dock, bar.pick)
    today = session.network.finished_run.result.start
    click_map(canvas, session.network.problem.stations[today.lines[0].outward.stations[0]].point)
    settle(dock)
    layer = overlay(dock, "Reach")
    assert {feature["change"] for feature in layer.getFeatures()} == {"both", "lost"}
    choose(bar.minutes, "within 45 min")
    assert "within 45 min" in bar.text.text()
    assert "45 min" in layer.renderer().rootRule().children()[0].label()
    session.undo()
    settle(dock)
    assert overlay(dock, "Reach") is None and error_of(dock) is None


def test_the_network_shows_first_and_the_rest_can_be_stopped(halved, monkeypatch):
    dock, panel, session = halved, halved.results.impact, halved.state.session
    assess, may_go_on = run_networks.assess_impact, threading.Event()

    def slow(problem, appraisal, before, feedback):
        while not may_go_on.wait(0.01):
            feedback.check()
        return assess(problem, appraisal, before, feedback)

    monkeypatch.setattr(run_networks, "assess_impact", slow)
    run = session.network.finished_run
    session.open(RunNetwork(replace(run), run.result.start))
    wait_until(lambda: go_to(dock, panel).stop.isVisible() and not dock.state.map.redraw.isActive())
    assert len(on_map(dock, "name")) == len(run.result.start.lines)
    assert overlay(dock, "Zones served").featureCount() == 0
    QTest.mouseClick(panel.stop, LEFT)
    settle(dock)
    assert dock.state.assessor.impact is None and dock.banner.message is None
    may_go_on.set()
    click(dock, panel.resume)
    assert overlay(dock, "Zones served").featureCount() > 0 and len(cells(dock)[1]) == 2
