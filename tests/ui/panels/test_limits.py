import pytest
from qgis.core import QgsCoordinateTransform

from transit_designer.core.model.feedback import Feedback
from transit_designer.core.pipeline import prepare
from transit_designer.tests.ui.driving import (
    RIGHT,
    ask,
    choose,
    click,
    click_map,
    click_stations,
    error_of,
    go_to,
    settle,
    type_in,
)
from transit_designer.ui.state.planner_limits import Place, PlannerLimits
from transit_designer.ui.state.sources import capture
from transit_designer.ui.tools.canvas import WGS84, zoom_to_layer


@pytest.fixture
def limits(today, canvas, project):
    zoom_to_layer(canvas, project.mapLayer(today.state.choices.sources.roads.layer_id))
    return go_to(today, today.limits)


def rows(limits):
    return [limits.listed.list.item(row).text() for row in range(limits.listed.list.count())]


def test_limits_against_today_need_a_network_today(town):
    editors = go_to(town, town.limits).editors
    assert editors["max_fleet"].isVisible() and not editors["max_loss_min"].isVisible()


def test_limits_from_the_map_reach_a_run_and_are_saved(today, limits, canvas, project, tmp_path):
    tools, choices = limits.tools, today.state.choices
    stations = today.state.session.network.problem.stations
    type_in(tools.headway, "15")
    click(today, tools.buttons["kept"])
    click_stations(today, canvas, [3])
    click(today, tools.buttons["direct"])
    for end in ([5, 6], [6], [20]):
        click_stations(today, canvas, end)
    click(today, tools.buttons["terminals"])
    click_stations(today, canvas, [9])
    click(today, tools.buttons["pulses"])
    click_stations(today, canvas, [12])
    roads = project.mapLayer(choices.sources.roads.layer_id)
    road = max(roads.getFeatures(), key=lambda feature: feature.geometry().length()).geometry()
    on_road = road.interpolate(0.37 * road.length()).asPoint()
    point = tuple(QgsCoordinateTransform(roads.crs(), WGS84, project).transform(on_road))
    click(today, tools.buttons["closed"])
    for mouse in ((), (), (RIGHT,)):
        click_map(canvas, point, *mouse)
    assert error_of(today) is None and not tools.buttons["closed"].isChecked()

    inputs = capture(choices.sources, project)(Feedback())
    read = prepare(inputs, choices.settings, Feedback()).problem.limits
    assert (read.kept, read.direct, read.terminals) == (((3, 15),), (({5, 6}, {20}),), {9})
    assert (read.pulses, read.released_pulses) == ({12}, set())
    assert read.closed and len(inputs.closed_streets[0].geoms) == 1
    assert rows(limits)[0] == f"{stations[3].name} keeps a bus every 15 min"

    before, marks = choices.sources.limits, len(today.marks.bands)
    assert project.write(str(tmp_path / "town.qgz")) and project.read(str(tmp_path / "town.qgz"))
    settle(today)
    assert choices.sources.limits == before and len(today.marks.bands) == marks > 0
    limits.listed.list.selectAll()
    click(today, limits.listed.remove)
    assert choices.sources.limits == PlannerLimits() and not today.marks.bands


def test_stops_can_be_kept_before_any_run(timetabled_town, canvas):
    dock = timetabled_town
    click(dock, dock.limits.tools.buttons["kept"])
    assert canvas.mapTool() is dock.limits.tools.stop_tool


def test_a_field_and_a_default_are_set_under_limits(today, limits):
    for section in limits.sections.values():
        click(today, section.heading)
    name = limits.fields["closed"].itemText(1)
    choose(limits.fields["closed"], name)
    click(today, limits.editors["keep_busy_stops"].inputs[0])
    assert today.state.choices.sources.names.closed == name
    assert rows(limits) == [f"Closed roads: the field '{name}'"]
    assert not today.state.choices.settings.keep_busy_stops


def test_an_impossible_cap_is_explained_in_the_docks_words(today, limits):
    click(today, limits.editors["max_fleet"].switch)
    services = today.state.session.network.score.services
    assert today.state.choices.settings.max_fleet == sum(sum(x.vehicles.values()) for x in services)
    type_in(limits.editors["max_fleet"].inputs[0], "1")
    ask(today, "improve")
    shown = today.banner.text.text()
    assert shown == error_of(today) and "'Buses'" in shown and "max_fleet" not in shown
    assert limits.isVisible()


def test_a_limit_does_not_pass_to_another_stop_with_its_id(today):
    station = today.state.session.network.problem.stations[0]
    elsewhere = Place(station.id, "Castle", (station.point[0], station.point[1] + 0.01))
    today.state.choices.choose(limits=PlannerLimits().keeping([elsewhere], None))
    ask(today, "redesign")
    assert "set at Castle" in error_of(today)
