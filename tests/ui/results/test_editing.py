"""Lines and stops drawn with the mouse."""

import pytest
from qgis.core import QgsGeometry, QgsVectorLayer
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from shapely.geometry import MultiLineString

from transit_designer.core.samples.town import sample_town
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.tests.ui.driving import (
    RIGHT,
    choose,
    click,
    click_cell,
    click_map,
    click_stations,
    error_of,
    lines_of,
    on_map,
    settle,
    type_in,
)
from transit_designer.tests.ui.test_dock import add_file
from transit_designer.ui.results.line_model import BUSES, HEADWAY, LOCK, NAME, VEHICLE
from transit_designer.ui.screen_text import format_change


def longest(dock):
    """The stations of the longest line's outward run."""
    return max((line.outward.stations for line in lines_of(dock)), key=len)


def test_draw_extend_shorten_and_undo(designed, canvas):
    dock, edits, session = designed, designed.results.routes.edits, designed.state.session
    first, stops = session.network.score, longest(dock)
    click(dock, edits.routes["draw"])
    click_stations(dock, canvas, [stops[1], stops[3]])
    drawn = session.network.score
    assert (drawn.lines[-1].via, drawn.lines[:-1]) == ((stops[1], stops[3]), first.lines)
    assert drawn.cost == Scorer(session.network.problem).score(drawn.lines).cost > first.cost
    assert sum(on_map(dock, "cost")) == pytest.approx(drawn.cost)
    assert f"cost {format_change(drawn.cost - first.cost)}" in dock.results.bar.title.text()
    assert dock.results.routes.table.selected_lines() == [drawn.lines[-1]]

    for clicked, via in (([stops[5]], (1, 3, 5)), ([stops[0]], (0, 1, 3, 5))):
        click(dock, edits.routes["extend"])
        click_stations(dock, canvas, clicked)
        assert lines_of(dock)[-1].via == tuple(stops[place] for place in via)
    click(dock, edits.routes["shorten"])
    click_stations(dock, canvas, [stops[5], stops[1]])
    assert lines_of(dock)[-1].via == (stops[1], stops[3], stops[5])

    for _ in range(4):
        click(dock, dock.results.bar.undo)
    assert session.network.score is first
    click(dock, dock.results.bar.redo)
    assert session.network.score is drawn
    assert len(on_map(dock, "name")) == len(drawn.lines)


def test_reroute_goes_by_the_clicked_stop_and_keeps_the_ends(designed, canvas):
    dock, stops = designed, longest(designed)
    router = dock.state.session.network.finished_run.router
    click(dock, dock.results.routes.edits.routes["draw"])
    click_stations(dock, canvas, [stops[0], stops[-1]])
    old = lines_of(dock)[-1]
    ends, called = (stops[0], stops[-1]), {*old.outward.stations, *old.inward.stations}
    aside = next(
        station
        for station in range(len(router.stations))
        if station not in called and router.route((ends[0], station, ends[1]))
    )
    click(dock, dock.results.routes.edits.routes["reroute"])
    click_stations(dock, canvas, [ends[0], aside])
    assert "must be two stops of line" in error_of(dock)
    assert lines_of(dock)[-1] is old

    click(dock, dock.results.routes.edits.routes["reroute"])
    click_stations(dock, canvas, [ends[1], aside, ends[0]])
    new = lines_of(dock)[-1]
    assert (new.via, new.name) == ((ends[0], aside, ends[1]), old.name)


def test_the_keys_of_the_line_tool(designed, canvas):
    dock, stops, before = designed, longest(designed), lines_of(designed)
    points = [dock.state.session.network.problem.stations[station].point for station in stops]
    canvas.setMapTool(pan := QgsMapToolPan(canvas))
    items = len(canvas.scene().items())
    for last_key in (Qt.Key.Key_Escape, Qt.Key.Key_Return):
        assert lines_of(dock) is before
        click(dock, dock.results.routes.edits.routes["draw"])
        for place in (0, 2, 4):
            click_map(canvas, points[place])
        QTest.keyClick(canvas, Qt.Key.Key_Backspace)
        QTest.keyClick(canvas, last_key)
        settle(dock)
        assert canvas.mapTool() is pan and len(canvas.scene().items()) == items
    assert lines_of(dock)[-1].via == (stops[0], stops[2])


def test_the_table_changes_headway_vehicle_name_and_lock(designed):
    dock, buses = designed, on_map(designed, "vehicles")[0]
    type_in(click_cell(dock, 0, HEADWAY, double=True), "1.5")
    settle(dock)
    assert (lines_of(dock)[0].headway_min, lines_of(dock)[0].fixed_headway) == (1.5, True)
    assert int(dock.results.routes.table.model().index(0, BUSES).data()) > buses

    assert dock.results.routes.table.isColumnHidden(VEHICLE)  # the town has one type
    dock.results.routes.table.showColumn(VEHICLE)
    choose(click_cell(dock, 0, VEHICLE, double=True), "diesel")
    settle(dock)
    type_in(click_cell(dock, 0, NAME, double=True), "<b>X1")
    settle(dock)
    click_cell(dock, 0, LOCK)
    line = lines_of(dock)[0]
    assert (line.vehicle, line.name, line.locked) == ("diesel", "<b>X1", True)

    type_in(click_cell(dock, 1, NAME, double=True), "<b>X1")
    settle(dock)
    assert "cannot be named" in error_of(dock)


def test_delete_and_undo_by_key_and_no_quick_edit_is_lost(designed):
    dock, before, table = designed, lines_of(designed), designed.results.routes.table
    click_cell(dock, 0, BUSES)
    QTest.keyClick(table, Qt.Key.Key_Delete)
    dock.state.session.edit(lambda editor: editor.lock([before[1].name], True))
    settle(dock)
    assert on_map(dock, "name") == [line.name for line in before[1:]]
    assert lines_of(dock)[0].locked
    for _ in range(2):
        QTest.keyClick(table, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    settle(dock)
    assert lines_of(dock) is before


def test_undo_brings_back_an_edit_after_another_network_was_chosen(designed):
    session = designed.state.session
    click_cell(designed, 0, LOCK)
    edited = session.network
    networks = designed.answer.scenarios.networks
    choose(networks, networks.itemText(networks.count() - 1))
    settle(designed)
    assert not session.network.is_edited
    click(designed, designed.results.bar.undo)
    assert session.network is edited


def beside_a_road():
    """The longest road's name, and three places near it that are far from any other road."""
    *others, road = sorted(sample_town().roads.features, key=lambda road: road.geometry.length)
    rest = MultiLineString([other.geometry for other in others])
    points = [road.geometry.interpolate(step / 20, normalized=True) for step in range(20)]
    clearest = sorted(points, key=rest.distance)[-3:]
    return road.attributes["name"], [(point.x + 5e-5, point.y + 5e-5) for point in clearest]


def test_drawn_stops_lie_on_the_road_and_are_named_for_it(town, canvas, project):
    name, points = beside_a_road()
    roads = project.mapLayer(town.state.choices.sources.roads.layer_id)
    town.data.draw_stops.into_new.trigger()
    settle(town)
    for point in points:
        click_map(canvas, point)
    QTest.keyClick(canvas, Qt.Key.Key_Backspace)
    click_map(canvas, points[0], RIGHT)

    layer = project.mapLayer(town.state.choices.sources.stops.layer_id)
    assert [stop.attributes() for stop in layer.getFeatures()] == [["1", name], ["2", f"{name} 2"]]
    streets = QgsGeometry.collectGeometry([road.geometry() for road in roads.getFeatures()])
    assert max(streets.distance(stop.geometry()) for stop in layer.getFeatures()) < 0.05
    assert not layer.isEditable() and not town.data.draw_stops.isChecked()


def test_stops_drawn_into_a_file_wait_to_be_saved(town, canvas, project, tmp_path):
    layer = add_file(project, sample_town().stops, tmp_path / "mine.shp")
    count = layer.featureCount()
    settle(town)
    choose(town.data.pickers["stops"].combo, "mine")
    click(town, town.data.draw_stops)
    click_map(canvas, beside_a_road()[1][0])
    QTest.keyClick(canvas, Qt.Key.Key_Escape)
    assert len({stop["stop_id"] for stop in layer.getFeatures()}) == count + 1
    assert QgsVectorLayer(layer.source()).featureCount() == count
    assert "Save the layer's edits" in town.banner.message.text
