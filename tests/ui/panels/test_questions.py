"""A feed alone, the scope, a place to serve and the history of runs."""

import shutil
from dataclasses import replace

from qgis.PyQt.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication
from shapely.geometry import Point

from transit_designer.core.model.feedback import Feedback
from transit_designer.core.samples.town import SAMPLE_FEED, sample_town
from transit_designer.tests.ui.driving import (
    LEFT,
    PLAIN,
    RIGHT,
    ask,
    choose,
    click,
    click_map,
    click_stations,
    error_of,
    is_offered,
    lines_of,
    on_map,
    reopen,
    settle,
    type_in,
)
from transit_designer.tests.ui.test_dock import add_file
from transit_designer.ui.state.questions import sources_for
from transit_designer.ui.state.runner import first_network
from transit_designer.ui.state.sources import capture
from transit_designer.ui.tools.canvas import zoom_to_layer


def drop(dock, path):
    data, copy = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(str(path))])
    QApplication.sendEvent(dock, entry := QDragEnterEvent(QPoint(), copy, data, LEFT, PLAIN))
    if entry.isAccepted():
        QApplication.sendEvent(dock, QDropEvent(QPointF(), copy, data, LEFT, PLAIN))
    settle(dock)
    return entry.isAccepted()


def inputs_for(dock, question):
    sources = sources_for(question, dock.state.choices.sources)
    return capture(sources, dock.state.project)(Feedback())


def test_a_dropped_feed_is_scored_and_mapped_with_its_own_stops(dock, project, canvas, tmp_path):
    dock.state.choices.set("engine", "numpy")
    add_file(project, sample_town().stops, tmp_path / "schools.shp")
    settle(dock)
    assert dock.state.choices.sources.stops is not None
    assert not drop(dock, tmp_path / "schools.shp")
    (tmp_path / "photos.zip").write_text("no feed")
    assert drop(dock, tmp_path / "photos.zip") and "photos.zip" in error_of(dock)

    assert drop(dock, shutil.make_archive(tmp_path / "gtfs", "zip", SAMPLE_FEED))
    assert error_of(dock) is None and dock.state.choices.sources.stops is None
    assert dock.state.session.title == "Today" and not dock.feed_box.isVisible()
    assert on_map(dock, "name") == [line.name for line in lines_of(dock)]
    assert dock.results.routes.isVisible() and not is_offered(dock, dock.results.charts.front)
    assert all(word in dock.answer.more_data.text() for word in ("Roads", "Counts", "Zones"))


def test_a_layer_of_zones_is_never_guessed_to_be_the_stops(dock, project, tmp_path):
    add_file(project, sample_town().stops, tmp_path / "centres.shp")
    settle(dock)
    choose(dock.data.modes["demand_from"], "Estimate from zones")
    choose(dock.data.pickers["zones"].combo, "centres")
    assert dock.state.choices.sources.stops is None
    add_file(project, sample_town().roads, tmp_path / "roads.shp")
    settle(dock)
    assert dock.state.choices.sources.roads and dock.state.choices.sources.stops is None


def test_the_scope_reaches_a_run_and_is_saved(today, canvas, project, tmp_path):
    scope, choices = today.questions.scope, today.state.choices
    zoom_to_layer(canvas, project.mapLayer(choices.sources.roads.layer_id))
    assert not scope.isVisible()
    click(today, today.questions.buttons["retime"])
    click(today, scope.heading)
    menu = scope.routes.menu()
    menu.popup(QPoint(50, 50))
    for action in menu.actions()[:2]:
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
    assert menu.isVisible()
    menu.close()
    type_in(scope.most, "1")
    x, y = today.state.session.network.problem.stations[0].point
    click(today, scope.draw)
    for corner in ((x - 0.005, y - 0.003), (x + 0.005, y - 0.003), (x, y + 0.005)):
        click_map(canvas, corner)
    click_map(canvas, (x, y), RIGHT)
    assert scope.heading.text() == "May change: 1, 2; in the area; at most 1 route"

    reopen(today, project, tmp_path / "town.qgz")
    inputs = inputs_for(today, "retime")
    assert (inputs.only, choices.settings.max_routes) == (("1", "2"), 1)
    assert [area.contains(Point(x, y)) for area in inputs.only_area] == [True]
    assert inputs_for(today, "today").only == ()


def test_a_place_is_drawn_saved_and_served(today, canvas, project, tmp_path):
    place, session = today.questions.place, today.state.session
    zoom_to_layer(canvas, project.mapLayer(today.state.choices.sources.roads.layer_id))
    ask(today, "serve")
    assert "No stops are marked" in error_of(today)
    stations, trips = session.network.problem.stations, session.network.problem.trips
    roads = (
        x.geometry for x in sample_town().roads.features if x.attributes["highway"] == "residential"
    )
    middles = [road.interpolate(0.5, normalized=True) for road in roads]
    far = max(middles, key=lambda at: min(at.distance(Point(x.point)) for x in stations))
    click(today, place.draw)
    for mouse in (LEFT, LEFT):
        click_map(canvas, (far.x, far.y), mouse)
    QTest.keyClick(canvas, Qt.Key.Key_Backspace)
    click_map(canvas, (far.x, far.y), RIGHT)
    click(today, place.pick)
    click_stations(today, canvas, [3])
    type_in(place.homes, "800")

    reopen(today, project, tmp_path / "town.qgz")
    inputs = inputs_for(today, "serve")
    assert inputs.serve == ("new-1", stations[3].id) and len(inputs.added_stops.features) == 1
    assert [x.attributes["homes"] for x in inputs.developments.features] == [400, 400]
    assert inputs_for(today, "improve").added_stops is None

    today.state.choices.choose(place=replace(today.state.choices.sources.place, picked=()))
    ask(today, "serve")
    settle(today)
    assert error_of(today) is None and session.title == "Option 1"
    assert today.results.steps.isVisible() and today.results.steps.marks.bands
    gained = [x.station.id for x in session.appraised.changes.stops_that("gained")]
    assert gained == ["new-1"] and session.network.problem.trips > trips


def test_a_new_run_keeps_the_last_design_and_warns_before_one_is_lost(designed):
    session, networks = designed.state.session, designed.answer.scenarios.networks
    session.edit(lambda editor: editor.delete([editor.lines[0].name]))
    settle(designed)
    edited = session.network

    def run_again():
        result = edited.finished_run.result
        result = replace(result, networks=tuple(map(replace, result.networks)))
        session.open(first_network(replace(edited.finished_run, result=result)))

    run_again()
    settle(designed)
    name = networks.itemText(networks.count() - 1)
    assert name.startswith("Redesign it (") and name.endswith("Edited network")
    choose(networks, name)
    settle(designed)
    assert session.network is edited and len(session.history) == 2
    for _ in range(8):
        assert designed.banner.message is None
        run_again()
    assert session.history[0] is edited and "push out the oldest" in designed.banner.message.text
