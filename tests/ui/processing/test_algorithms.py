import gzip
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import gtfs_guru
import pytest
from qgis.core import (
    QgsApplication,
    QgsFeatureRenderer,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsProcessingMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QComboBox

import transit_designer
from transit_designer.core.model.settings import Settings
from transit_designer.tests.core.demand.places import paper_trips_among_others
from transit_designer.tests.core.reading.tables.test_omx_reader import BUS, write_omx
from transit_designer.tests.core.today import grid_town
from transit_designer.ui.layers.memory_layers import memory_layer, output_crs

ROOT = Path(transit_designer.__file__).resolve().parent
SAMPLE = ROOT / "resources" / "samples" / "paper"
PAPER = {
    "LINKS": str(SAMPLE / "links.csv"),
    "DEMAND": str(SAMPLE / "demand-symmetric.csv"),
    "LINES": str(SAMPLE / "lines.csv"),
    "SETTINGS": str(SAMPLE / "settings.json"),
}
QUICK = {"EVALUATIONS": 40, "ENGINE": "numpy"}
MEMORY = "TEMPORARY_OUTPUT"
NAMES = [
    "design",
    "estimatedemand",
    "evaluate",
    "exportgtfs",
    "importgtfs",
    "improve",
    "neighbourgraph",
    "retime",
]


class Log(QgsProcessingFeedback):
    """Keeps the warnings, and can press Cancel once the search is under way."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.warnings = []
        if cancel_at is not None:
            self.progressChanged.connect(lambda done: done > cancel_at and self.cancel())

    def pushWarning(self, text):
        self.warnings.append(text)


def column(layer, name):
    return [feature[name] for feature in layer.getFeatures()]


def is_styled(layer):
    return layer.renderer().type() == "RuleRenderer"


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"transitdesigner:{name}")


@pytest.fixture
def grid(qgis_app, tmp_path):
    patterns = [("7", "A0 A1 A2 A3", 32), ("7", "A3 B2 B1 A0", 32), ("L", "B1 B2 C2 C1 B1", 16)]
    feed = grid_town.write_timetable(tmp_path / "feed", patterns)
    return {"GTFS": str(feed), "ROADS": memory_layer(grid_town.roads(), output_crs(""))}


def test_every_algorithm_has_help_and_every_name_is_in_the_manual(run):
    provider = QgsApplication.processingRegistry().providerById("transitdesigner")
    assert sorted(item.name() for item in provider.algorithms()) == NAMES
    manual = set(re.findall(r"`(\w+)`", (ROOT / "docs/reference/processing.md").read_text("utf-8")))
    settings = {name.upper() for name in Settings().to_dict()}
    for item in provider.algorithms():
        assert len(item.shortHelpString()) > 200
        inputs = [p for p in item.parameterDefinitions() if not p.isDestination()]
        assert all(parameter.help() for parameter in inputs)
        names = {p.name() for p in [*item.parameterDefinitions(), *item.outputDefinitions()]}
        assert names - settings - manual == set()


def test_evaluate_gives_the_papers_figures_and_parameters_override_the_file(run):
    result = run("evaluate", **PAPER, OUTPUT_LINES=MEMORY)
    assert result["TOTAL_COST"] == 22901
    assert result["PASSENGER_HOURS"] == pytest.approx(30510.67, abs=0.01)
    assert column(result["OUTPUT_LINES"], "cost")[0] == 6680
    again = run("evaluate", **PAPER | {"LINES": result["OUTPUT_LINES"]}, OUTPUT_LINES=MEMORY)
    assert again["TOTAL_COST"] == 22901
    by_length = run("evaluate", **PAPER, COST="length", OUTPUT_LINES=MEMORY)
    assert by_length["TOTAL_COST"] == sum(column(result["OUTPUT_LINES"], "length_km"))


def test_design_obeys_limits_locks_and_the_pick(run):
    limits = {"LINE_COUNT": "3, 3", "NESTED_LINES": "true", "LOCKED": "1; 3", "PICK": "0"}
    result = run("design", **PAPER, **QUICK, **limits, OUTPUT_LINES=MEMORY, OUTPUT_FRONT=MEMORY)
    stops = column(result["OUTPUT_LINES"], "stops")
    assert len(stops) == 3
    assert {"A, B, D, E, F", "C, D, E, F, G"} < set(stops)
    assert column(result["OUTPUT_FRONT"], "chosen")[0] == 1
    assert result["TOTAL_COST"] == min(column(result["OUTPUT_FRONT"], "cost"))


def test_a_design_is_written_styled_and_scores_the_same_when_read_back(run, town, tmp_path):
    files = {
        "OUTPUT_LINES": str(tmp_path / "líneas.shp"),
        "OUTPUT_SECTIONS": f"ogr:dbname='{tmp_path / 'all.gpkg'}' table=\"sections\" (geom)",
        "OUTPUT_STOPS": f"ogr:dbname='{tmp_path / 'all.gpkg'}' table=\"stops\" (geom)",
        "OUTPUT_REPORT": str(tmp_path / "report.html"),
        "OUTPUT_REPORT_TABLES": str(tmp_path / "tables.xlsx"),
        "OUTPUT_TIMETABLES": str(tmp_path / "timetables.html"),
        "OUTPUT_CONSULTATION": str(tmp_path / "sheets.html"),
    }
    designed = run("design", **town, **QUICK, **files)
    for name in ("OUTPUT_LINES", "OUTPUT_SECTIONS", "OUTPUT_STOPS"):
        layer = QgsVectorLayer(designed[name], name)
        assert layer.featureCount() > 0
        assert is_styled(layer)
        assert layer.crs() == town["STOPS"].crs()
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")
    assert "<article" in (tmp_path / "timetables.html").read_text("utf-8")
    assert "no consultation sheets" in (tmp_path / "sheets.html").read_text("utf-8")
    assert QgsVectorLayer(f"{tmp_path / 'tables.xlsx'}|layername=stops_of_lines").featureCount() > 0
    again = run("evaluate", **town, LINES=designed["OUTPUT_LINES"], OUTPUT_LINES=MEMORY)
    assert is_styled(again["OUTPUT_LINES"])
    for figure in ("TOTAL_COST", "FLEET", "PASSENGER_HOURS"):
        assert again[figure] == pytest.approx(designed[figure], rel=0.001)


def test_the_neighbour_graph_serves_as_links(run, town):
    graph = run("neighbourgraph", **town, OUTPUT_LINKS=MEMORY, OUTPUT_UNUSED_STOPS=MEMORY)
    links = graph["OUTPUT_LINKS"]
    assert is_styled(links)
    result = run("design", STOPS=town["STOPS"], LINKS=links, **QUICK, OUTPUT_LINES=MEMORY)
    pairs = set(zip(column(links, "from_id"), column(links, "to_id"), strict=True))
    first = column(result["OUTPUT_LINES"], "stops")[0].split(", ")
    assert (first[0], first[1]) in pairs


def test_road_classes_can_be_given_a_meaning(run, town):
    def km(**more):
        links = run("neighbourgraph", **town, **more, OUTPUT_LINKS=MEMORY)["OUTPUT_LINKS"]
        return sum(column(links, "length_km"))

    assert km(ROAD_CLASSES="residential=path; footway, pedestrian=primary") != km()


def test_an_estimate_keeps_its_total_and_stays_known_as_one(run, town):
    estimate = run("estimatedemand", **town, TRIPS=5000, OUTPUT_DEMAND=MEMORY)["OUTPUT_DEMAND"]
    assert sum(column(estimate, "trips")) == pytest.approx(5000)
    log = Log()
    result = run("design", log, **town, **QUICK, DEMAND=estimate, OUTPUT_LINES=MEMORY,
                 OUTPUT_STOPS=MEMORY)  # fmt: skip
    assert sum(filter(None, column(result["OUTPUT_STOPS"], "trips"))) == pytest.approx(5000)
    assert "The demand is an estimate, not a count." in log.warnings


def test_only_selected_stops_are_used(run, town):
    stops = QgsProject.instance().addMapLayer(town["STOPS"])
    chosen = list(stops.getFeatures())[::20]
    stops.selectByIds([feature.id() for feature in chosen])
    source = QgsProcessingFeatureSourceDefinition(stops.id(), True)
    table = run("estimatedemand", STOPS=source, OUTPUT_DEMAND=MEMORY)["OUTPUT_DEMAND"]
    assert set(column(table, "origin")) == {feature["stop_id"] for feature in chosen}


def test_a_feature_limit_is_respected(run, town):
    stops = QgsProject.instance().addMapLayer(town["STOPS"])
    source = QgsProcessingFeatureSourceDefinition(stops.id(), False, 3)
    assert (
        run("estimatedemand", STOPS=source, OUTPUT_DEMAND=MEMORY)["OUTPUT_DEMAND"].featureCount()
        == 6
    )


@pytest.mark.parametrize("limit", [-1, 5])
def test_an_input_may_be_removed_once_the_run_has_begun(run, town, limit):
    project, log, context = QgsProject.instance(), Log(), QgsProcessingContext()
    context.setProject(project)
    count = town["STOPS"].featureCount() if limit < 0 else limit
    stops = project.addMapLayer(town["STOPS"]).id()
    source = QgsProcessingFeatureSourceDefinition(stops, False, limit)
    parameters = {"STOPS": source, "OUTPUT_DEMAND": MEMORY}
    estimate = algorithm("estimatedemand")
    assert estimate.prepare(parameters, context, log)
    project.clear()
    table = estimate.runPrepared(parameters, context, log)["OUTPUT_DEMAND"]
    estimate.postProcess(context, log)
    assert len(set(column(context.getMapLayer(table), "origin"))) == count


def test_imported_layers_score_as_the_feed_does_and_export_again(run, grid, tmp_path):
    grid |= {"PRESET": "city"}
    imported = run("importgtfs", **grid, OUTPUT_LINES=MEMORY, OUTPUT_STOPS=MEMORY)
    lines, stops = imported["OUTPUT_LINES"], imported["OUTPUT_STOPS"]
    assert (column(lines, "name"), column(lines, "headway")) == (["7", "L"], [30, 60])
    assert is_styled(lines)
    assert is_styled(stops)
    layers = {"LINES": lines, "STOPS": stops, "ROADS": grid["ROADS"], "PRESET": "city"}
    direct, chained = (
        run("evaluate", **given, WEIGHT_FIELD="departures", OUTPUT_LINES=MEMORY)
        for given in (grid, layers)
    )
    for figure in ("TOTAL_COST", "COMBINED_PASSENGER_HOURS"):
        assert chained[figure] == pytest.approx(direct[figure], rel=0.001)
    assert sum(column(lines, "cost")) == pytest.approx(direct["TOTAL_COST"])
    feed = run(
        "exportgtfs", **layers, TIMEZONE="Europe/Berlin", OUTPUT_GTFS=str(tmp_path / "o.zip")
    )
    back = run("importgtfs", **grid | {"GTFS": feed["OUTPUT_GTFS"]}, OUTPUT_LINES=MEMORY)
    for name in ("name", "stops", "stops_back", "headway_op"):
        assert column(back["OUTPUT_LINES"], name) == column(lines, name)
    with pytest.raises(QgsProcessingException, match="no time zone 'Berlin'"):
        run("exportgtfs", **layers, TIMEZONE="Berlin", OUTPUT_GTFS=str(tmp_path / "o.zip"))


@pytest.mark.parametrize("day", ["2020-01-11", QDate(2020, 1, 11)])
def test_the_day_is_passed_on(run, grid, day):
    with pytest.raises(QgsProcessingException, match="No bus runs on 2020-01-11"):
        run("importgtfs", **grid, DAY=day, OUTPUT_LINES=MEMORY)


def test_outputs_chain_in_a_model(run, town, tmp_path):
    source = QgsProcessingModelChildParameterSource
    for layer in town.values():
        QgsProject.instance().addMapLayer(layer)
    shared = {name: source.fromStaticValue(layer.id()) for name, layer in town.items()}
    demand = {"DEMAND": source.fromChildOutput("estimatedemand", "OUTPUT_DEMAND")}
    lines = {"LINES": source.fromChildOutput("design", "OUTPUT_LINES")}
    steps = {
        "estimatedemand": {},
        "design": demand | {name: source.fromStaticValue(value) for name, value in QUICK.items()},
        "evaluate": demand | lines,
        "exportgtfs": lines,
    }
    model = QgsProcessingModelAlgorithm("chain", "tests")
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"transitdesigner:{name}")
        child.setChildId(name)
        for parameter, value in (shared | sources).items():
            child.addParameterSources(parameter, [value])
        model.addChildAlgorithm(child)
    output = QgsProcessingModelOutput("feed")
    output.setChildId("exportgtfs")
    output.setChildOutputName("OUTPUT_GTFS")
    model.childAlgorithm("exportgtfs").setModelOutputs({"feed": output})
    model.updateDestinationParameters()
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    (feed,) = (item.name() for item in model.destinationParameterDefinitions())
    results, ok = model.run({feed: str(tmp_path / "feed.zip")}, context, Log(), {}, False)
    children = results["CHILD_RESULTS"]
    assert ok
    assert children["evaluate"]["TOTAL_COST"] == pytest.approx(
        children["design"]["TOTAL_COST"], 0.001
    )
    assert gtfs_guru.validate(str(tmp_path / "feed.zip")).errors() == []


def test_cancel_in_the_toolbox_keeps_the_best_so_far_on_the_map(run, town):
    project, log, context = QgsProject.instance(), Log(cancel_at=30.09), QgsProcessingContext()
    context.setProject(project)
    wanted = QgsProcessingOutputLayerDefinition(MEMORY, project)
    parameters = town | {"SECONDS": 2200, "ENGINE": "numpy", "OUTPUT_LINES": wanted}
    design = algorithm("design")
    task, loop = QgsProcessingAlgRunnerTask(design, parameters, context, log), QEventLoop()
    task.executed.connect(lambda *_: QTimer.singleShot(0, loop.quit))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    (lines,) = project.mapLayers().values()
    assert lines.name() == "Lines"
    assert min(column(lines, "vehicles")) > 0
    assert is_styled(lines)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"LINE_COUNT": "9, 2"}, "'line_count'.*in that order"),
        ({"PICK": "best"}, "no network 'best'"),
        ({"PRESET": "city"}, "preset differs"),
        ({"LOCKED": "9"}, "no line '9' to lock"),
        ({"LINKS": None}, "No stops were given"),
        ({"OUTPUT_LINES": "same.gpkg", "OUTPUT_STOPS": "same.gpkg"}, "another output"),
        ({"OUTPUT_REPORT": str(SAMPLE / "links.csv" / "report.html")}, "is a file, not a folder"),
    ],
)
def test_faults_come_as_messages(run, changes, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(QgsProcessingException, match=message) as caught:
        run("design", **PAPER | QUICK | {"OUTPUT_LINES": MEMORY} | changes)
    assert "Traceback" not in str(caught.value)


def test_an_input_is_never_overwritten(run, tmp_path):
    lines = shutil.copy(SAMPLE / "lines.csv", tmp_path)
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("evaluate", **PAPER | {"LINES": lines}, OUTPUT_LINES=lines)
    assert Path(lines).read_bytes() == (SAMPLE / "lines.csv").read_bytes()


def test_a_place_that_fails_during_the_search_loses_nothing(run, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    log, folder = Log(), tmp_path / "out"
    log.progressChanged.connect(lambda _: folder.touch())
    result = run("design", log, **PAPER, **QUICK, OUTPUT_LINES=str(folder / "lines.gpkg"))
    assert sum(column(QgsVectorLayer(result["OUTPUT_LINES"]), "cost")) == result["TOTAL_COST"]
    assert f"is in '{result['OUTPUT_LINES']}' instead" in log.warnings[-1]


def test_a_file_is_replaced_and_listed_for_loading(run, grid, tmp_path):
    path, context = tmp_path / "lines.gpkg", QgsProcessingContext()
    path.write_text("old")
    wanted = QgsProcessingOutputLayerDefinition(str(path), QgsProject.instance())
    assert algorithm("importgtfs").run(grid | {"OUTPUT_LINES": wanted}, context, Log())[1]
    assert list(context.layersToLoadOnCompletion()) == [str(path)]
    assert is_styled(QgsVectorLayer(str(path)))


@pytest.mark.parametrize("name", ["lines.geojson", "lines.gpkg", "town.gpkg|layername=lines"])
def test_a_layer_on_the_map_keeps_its_style_when_its_file_is_written(run, grid, tmp_path, name):
    file, _, table = str(tmp_path / name).partition("|layername=")
    where = f"ogr:dbname='{file}' table=\"{table}\" (geom)" if table else file
    source = run("importgtfs", **grid, OUTPUT_LINES=where)["OUTPUT_LINES"]
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(source, "mine"))
    layer.setRenderer(QgsFeatureRenderer.defaultRenderer(layer.geometryType()))
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    assert algorithm("importgtfs").run(grid | {"OUTPUT_LINES": where}, context, Log())[1]
    assert not is_styled(layer)
    assert is_styled(QgsVectorLayer(source))


def test_the_form_does_not_offer_roads_as_stops_or_zones(run, town):
    QgsProject.instance().addMapLayers(list(town.values()))
    design = algorithm("design")
    for name in "STOPS", "ZONES":
        box = QgsProcessingMapLayerComboBox(design.parameterDefinition(name))
        choices = box.findChild(QComboBox)
        offered = [choices.itemText(row).partition(" [")[0] for row in range(choices.count())]
        assert [text for text in offered if text] == [town["STOPS"].name()]
        sip.delete(box)


def test_more_feeds_add_their_lines(run, grid, tmp_path):
    other = grid_town.write_timetable(tmp_path / "other", [("X", "A1 B1 C1", 16)])
    for more in [str(other)], str(other):
        lines = run("importgtfs", **grid, MORE_GTFS=more, OUTPUT_LINES=MEMORY)["OUTPUT_LINES"]
        assert sorted(column(lines, "name")) == ["7", "L", "X"]


def test_qgis_process(tmp_path):
    program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
    profile = tmp_path / "profiles" / "default"
    (profile / "python" / "plugins").mkdir(parents=True)
    (profile / "python" / "plugins" / "transit_designer").symlink_to(ROOT)
    (profile / "QGIS").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text("[PythonPlugins]\ntransit_designer=true\n")
    environment = {
        "PATH": os.defpath,
        "HOME": str(tmp_path),
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
        "QT_QPA_PLATFORM": "offscreen",
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    given = PAPER | QUICK | {"PICK": 0, "OUTPUT_LINES": tmp_path / "lines.gpkg"}
    command = [program, "--json", "run", "transitdesigner:design", "--"]
    command += [f"{name}={value}" for name, value in given.items()]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    assert 18913 <= results["TOTAL_COST"] <= 22901
    assert (tmp_path / "lines.gpkg").stat().st_size > 0


@pytest.mark.parametrize(
    ("title", "delimiter", "encoding"),
    [("", "\t", "utf-16"), ("Trips\n\n", ",", "utf-8"), ("Trajets, été\n", ";", "cp1252")],
)
def test_a_table_file_is_read_as_on_the_command_line(run, tmp_path, title, delimiter, encoding):
    rows, path = Path(PAPER["DEMAND"]).read_text().replace(",", delimiter), tmp_path / "od.csv"
    path.write_text(title + rows, encoding)
    assert (
        run("evaluate", **PAPER | {"DEMAND": str(path)}, OUTPUT_LINES=MEMORY)["TOTAL_COST"] == 22901
    )


def test_the_columns_and_rows_of_the_demand_can_be_chosen(run, tmp_path):
    path = tmp_path / "od.csv.gz"
    path.write_bytes(gzip.compress(paper_trips_among_others().encode()))
    chosen = {"ORIGIN_COLUMN": "p", "DESTINATION_COLUMN": "q", "TRIPS_COLUMN": "n"}
    given = PAPER | chosen | {"DEMAND": str(path), "OUTPUT_LINES": MEMORY}
    with pytest.raises(QgsProcessingException, match="'year'"):
        run("evaluate", **given)
    assert run("evaluate", **given, DEMAND_ROWS="year=2018")["TOTAL_COST"] == 22901


def test_an_omx_file_is_read(run, tmp_path):
    (tmp_path / "links.csv").write_text("from,to,km\n1,2,1\n2,3,1")
    (tmp_path / "lines.csv").write_text("line,stop\nA,1\nA,2\nA,3")
    write_omx(tmp_path / "od.omx", {"bus": BUS, "car": 2 * BUS}, {})
    files = {"LINKS": "links.csv", "LINES": "lines.csv", "DEMAND": "od.omx"}
    given = {name: str(tmp_path / file) for name, file in files.items()} | {"OUTPUT_LINES": MEMORY}
    bus, car = (run("evaluate", **given, TRIPS_COLUMN=name) for name in (None, "car"))
    assert car["PASSENGER_HOURS"] == pytest.approx(2 * bus["PASSENGER_HOURS"])


def test_a_table_layer_keeps_its_filter_and_loses_no_cell(run, tmp_path):
    path = tmp_path / "od.csv"
    path.write_text(Path(PAPER["DEMAND"]).read_text() + "A,Z,1,234\n")
    layer = QgsVectorLayer(str(path), "od", "ogr")
    with pytest.raises(QgsProcessingException, match="more cells than its header"):
        run("evaluate", **PAPER | {"DEMAND": layer}, OUTPUT_LINES=MEMORY)
    layer.setSubsetString("destination <> 'Z'")
    assert run("evaluate", **PAPER | {"DEMAND": layer}, OUTPUT_LINES=MEMORY)["TOTAL_COST"] == 22901
