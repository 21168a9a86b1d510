"""From choosing layers to files on disk."""

import zipfile

import pytest
from qgis.core import QgsFeature, QgsGeometry, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from transit_designer.core.samples.town import sample_town
from transit_designer.tests.ui.driving import (
    LEFT,
    PLAIN,
    ask,
    cautions_of,
    choose,
    click,
    click_cell,
    error_of,
    go_to,
    is_offered,
    lines_of,
    on_map,
    settle,
    type_in,
    wait_until,
)
from transit_designer.ui.layers.memory_layers import ROLE, memory_layer, output_crs
from transit_designer.ui.results.line_model import LOCK


def add_file(project, records, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    layer = memory_layer(records, output_crs(records.crs))
    QgsVectorFileWriter.writeAsVectorFormatV3(layer, str(path), project.transformContext(), options)
    return project.addMapLayer(QgsVectorLayer(str(path), path.stem))


def made_layer(project, role):
    found = [item for item in project.mapLayers().values() if item.customProperty(ROLE) == role]
    return found[0] if found else None


def test_from_choosing_layers_to_reopening_the_shapefile(dock, project, answers, tmp_path):
    town = sample_town()
    dock.state.choices.set("evaluations", 60)
    dock.state.choices.set("engine", "numpy")
    assert dock.feed_box.isVisible() and not dock.questions.isVisible()

    files = {"rail": town.roads, "streets": town.roads, "schools": town.stops, "poles": town.stops}
    for name, records in files.items():
        add_file(project, records, tmp_path / f"{name}.shp")
        settle(dock)
    assert dock.data.pickers["roads"].combo.currentText() == "streets"
    choose(dock.data.pickers["stops"].combo, "(none)")
    ask(dock, "redesign")
    assert error_of(dock).startswith("No stops are chosen.")
    choose(dock.data.pickers["stops"].combo, "poles")
    ask(dock, "redesign")
    assert error_of(dock) is None
    assert "Demand is estimated" in cautions_of(dock)
    answers.path = tmp_path / "network"
    click(dock, dock.answer.exports.layers)

    reopened = QgsVectorLayer(str(tmp_path / "network_lines.shp"), "lines")
    score = dock.state.session.network.score
    assert [line["name"] for line in reopened.getFeatures()] == [x.name for x in score.lines]
    assert sum(line["cost"] for line in reopened.getFeatures()) == pytest.approx(score.cost)
    assert reopened.crs() == output_crs(town.stops.crs)
    assert reopened.labelsEnabled()


def test_clicking_the_chart_swaps_the_network_in_the_same_layers(designed, project):
    chart, session = designed.results.charts.front, designed.state.session
    layers = set(project.mapLayers())
    assert chart.isVisible()
    wait_until(lambda: chart.places)
    networks = session.network.finished_run.result.networks
    QTest.mouseClick(chart, LEFT, PLAIN, chart.places[0][0])
    settle(designed)
    assert session.network.score is networks[0]
    assert sum(on_map(designed, "cost")) == pytest.approx(networks[0].cost)

    QTest.keyClick(chart, Qt.Key.Key_Right)
    settle(designed)
    assert sum(on_map(designed, "cost")) == pytest.approx(networks[1].cost)
    assert designed.results.routes.table.model().rowCount() == len(networks[1].lines)
    assert set(project.mapLayers()) == layers


def test_only_the_last_of_quick_choices_is_shown(designed):
    session, appraised = designed.state.session, []
    session.appraised_changed.connect(lambda: appraised.append(session.appraised.network.score))
    networks = session.network.finished_run.result.networks
    for score in (networks[-1], networks[1], networks[0]):
        session.choose(score)
    settle(designed)
    assert len(appraised) == 1 and appraised[0] is networks[0]


def test_every_chart_draws_and_the_map_shows_loads(designed, project):
    charts = designed.results.charts
    click_cell(designed, 0, 4)
    click(designed, designed.results.routes.shows_load)
    assert not is_offered(designed, charts.trace)
    for chart in (designed.results.routes.load, charts.front):
        go_to(designed, chart)
        wait_until(lambda chart=chart: chart.settled)
        image = chart.grab().toImage()
        colours = {image.pixel(x, y) for x in range(0, 300, 3) for y in range(0, 160, 3)}
        assert error_of(designed) is None and len(colours) > 20
    choose(designed.results.bar.view, "Map: loads")
    assert made_layer(project, "sections") in project.layerTreeRoot().checkedLayers()


def test_the_search_is_charted_where_it_left_a_trace(dock):
    click(dock, dock.samples.paper)
    dock.state.choices.set("evaluations", 150)
    dock.state.choices.set("engine", "numpy")
    ask(dock, "redesign")
    charts = dock.results.charts
    assert go_to(dock, charts.trace).isVisible()
    wait_until(lambda: charts.trace.settled)
    image = charts.trace.grab().toImage()
    assert len({image.pixel(x, y) for x in range(0, 300, 3) for y in range(0, 160, 3)}) > 20


def test_cancel_keeps_the_best_so_far(town):
    town.state.choices.set("evaluations", 10**9)
    task_slot = town.state.runner.task_slot
    town.state.runner.ask("redesign")
    wait_until(lambda: task_slot.task.feedback.points)
    click(town, town.questions.cancel)
    assert town.state.session.network.finished_run.result.cancelled
    assert len(on_map(town, "name")) == len(lines_of(town)) > 0


def test_problems_with_the_input_are_on_the_map(town, project):
    stops = made_layer(project, "sample_stops")
    stray = QgsFeature(stops.fields())
    stray.setAttributes(["X", "In a field"])
    stray.setGeometry(QgsGeometry.fromPointXY(stops.extent().center().project(5000, 45)))
    stops.dataProvider().addFeatures([stray])
    click(town, town.data.check)
    assert [stop["name"] for stop in made_layer(project, "unused_stops").getFeatures()] == [
        "In a field"
    ]
    assert made_layer(project, "links").featureCount() > 100
    assert "Unusable stops: 1." in town.banner.message.text
    click(town, town.data.desire)
    assert made_layer(project, "desire_lines").featureCount() > 20


def test_selected_stops_and_a_table_from_a_file(town, project, answers, tmp_path):
    stops = made_layer(project, "sample_stops")
    stops.selectByExpression("stop_id <= 'S12'")
    click(town, town.data.pickers["stops"].selected_only)
    choose(town.data.modes["demand_from"], "Table of trips")
    choose(town.data.pickers["zones"].combo, "(none)")
    answers.path = tmp_path / "trips.csv"
    answers.path.write_text("from;to;trips\nS01;S12;70\nS99;S01;5\n")
    click(town, town.data.pickers["demand"].browse)
    ask(town, "redesign")
    assert "S99" in town.banner.text.text()

    answers.path.write_text("from;to;trips\nS01;S12;70\n")
    ask(town, "redesign")
    problem = town.state.session.network.problem
    assert problem.trips == 70
    assert sum(len(station.stops) for station in problem.stations) == 12

    answers.path, before = tmp_path / "trips.csv", answers.path.read_text()
    click(town, town.answer.exports.table)
    assert "is an input" in error_of(town)
    assert answers.path.read_text() == before


def test_the_papers_example_scores_as_published(dock):
    click(dock, dock.samples.paper)
    ask(dock, "today")
    assert dock.state.session.network.score.cost == 22901
    assert dock.results.figures.rows["cost"][1] == "22,901"


def test_the_freight_sample_opens_and_is_spoken_of_in_tonnes_and_lorries(dock):
    click(dock, dock.samples.freight)
    ask(dock, "today")
    assert dock.state.session.network.problem.trips == 685
    aliases = dock.state.map.layers.layers()["lines"].attributeAliases()
    assert aliases["vehicles"] == "Fleet (lorries)"


def test_nothing_is_replaced_without_consent(designed, answers, tmp_path):
    answers.path, answers.agree = tmp_path / "plan.shp", False
    old = tmp_path / "plan_stops.dbf"
    old.write_text("mine")
    click(designed, designed.answer.exports.layers)
    assert "plan_stops.dbf" in answers.questions[0]
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "mine"

    answers.agree = True
    click(designed, designed.answer.exports.layers)
    assert QgsVectorLayer(str(old.with_suffix(".shp"))).featureCount() == len(
        sample_town().stops.features
    )


def test_results_can_be_saved_elsewhere_after_a_failed_write(designed, answers, tmp_path):
    (tmp_path / "file").write_text("")
    answers.path = tmp_path / "file" / "report.html"
    click(designed, designed.answer.exports.report)
    assert "not a folder" in error_of(designed)

    answers.path = tmp_path / "report"
    click(designed, designed.answer.exports.report)
    cost = f"{designed.state.session.network.score.cost:,.0f}"
    assert error_of(designed) is None
    assert cost in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "report-tables.xlsx").exists()
    exports = designed.answer.exports
    for action, heading in (exports.timetables, "Timetables"), (exports.consultation, "sheets"):
        answers.path = tmp_path / f"{heading}.html"
        action.trigger()
        settle(designed)
        assert f"{heading}: " in answers.path.read_text(encoding="utf-8")


def test_the_feeds_agency_is_a_placeholder_until_it_is_set(designed, answers, tmp_path):
    exports, answers.path = designed.answer.exports, tmp_path / "feed.zip"
    click(designed, exports.feed)
    assert "agency's name, web address, time zone." in designed.banner.message.text

    exports.set_agency.trigger()
    boxes = exports.agency.inputs
    for box, text in zip(boxes.values(), ("Town Bus", "https://bus.example", "Oslo"), strict=True):
        QTest.keyClicks(box, text)
    QTest.keyClick(boxes["timezone"], Qt.Key.Key_Return)
    assert exports.agency.isVisible() and "no time zone 'Oslo'" in exports.agency.remark.text()
    type_in(boxes["timezone"], "Europe/Oslo")
    click(designed, exports.feed)
    assert "placeholder" not in designed.banner.message.text
    agency = zipfile.ZipFile(answers.path).read("agency.txt")
    assert b"Town Bus,https://bus.example,Europe/Oslo" in agency


def test_a_feed_gives_stops_and_a_network_to_lock_and_beat(designed, answers, tmp_path):
    dock, names = designed, [line.name for line in lines_of(designed)]
    answers.path = tmp_path / "today.zip"
    click(dock, dock.answer.exports.feed)
    assert "routes.txt" in zipfile.ZipFile(answers.path).namelist()

    choose(dock.data.modes["today_from"], "GTFS feeds")
    choose(dock.data.modes["demand_from"], "Estimate from the stops")
    click(dock, dock.data.feeds.add)
    click(dock, dock.data.more.heading)
    click(dock, dock.data.feed_stops)
    assert dock.data.pickers["stops"].combo.currentText() == "Stops of today.zip"
    assert dock.data.fields["weight"].currentText() == "departures"
    ask(dock, "today")
    today = dock.state.session.network.score
    assert dock.state.session.title == "Today"
    assert sorted(line.name for line in today.lines) == sorted(names)

    click_cell(dock, 0, LOCK)
    click(dock, dock.questions.buttons["redesign"])
    click(dock, dock.questions.optimise)
    result = dock.state.session.network.finished_run.result
    assert (result.start_kind, result.start.cost) == ("today", pytest.approx(today.cost))
    assert result.max_cost == pytest.approx(today.cost)
    for score in result.networks:
        assert [line.outward for line in score.lines if line.locked] == [today.lines[0].outward]
    assert dock.results.figures.rows["cost"][3].endswith("%")
    assert dock.results.figures.table.headerItem().text(1) == "Today"
    assert dock.results.bar.view.findData("gains") >= 0


def test_the_columns_of_a_stop_file_can_be_chosen(dock, answers, tmp_path):
    answers.path = tmp_path / "stops.csv"
    answers.path.write_text("Our stops\nnr;lon;lat;riders\n1;5,0;52,0;10\n", "utf-16")
    click(dock, dock.data.pickers["stops"].browse)
    choose(dock.data.fields["weight"], "riders")
    choose(dock.data.fields["stop_id"], "nr")
    sources = dock.state.choices.sources
    assert (sources.weight, sources.names.stop_id) == ("riders", "nr")
