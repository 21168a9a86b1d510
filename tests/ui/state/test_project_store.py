"""What is saved with the project."""

import base64
import io
import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest

from transit_designer.core.model.settings import Settings
from transit_designer.tests.ui.driving import (
    choose,
    click,
    click_cell,
    click_stations,
    error_of,
    lines_of,
    on_map,
    reopen,
    settle,
    wait_until,
)
from transit_designer.ui.results.line_model import LOCK
from transit_designer.ui.screen_text import format_number
from transit_designer.ui.tools.canvas import zoom_to_layer

FORMAT_1 = Path(__file__).parents[2] / "data" / "projects" / "format-1.json"


def open_entry(dock, project, text):
    project.writeEntry("transit_designer", "work", text)
    dock.state.start()
    settle(dock)


def chosen_layer(dock, role):
    return dock.state.project.mapLayer(getattr(dock.state.choices.sources, role).layer_id)


def test_everything_comes_back_and_can_still_be_edited(
    designed, project, canvas, answers, tmp_path
):
    dock, session, choices = designed, designed.state.session, designed.state.choices
    answers.text = "As found"
    click(dock, dock.answer.scenarios.save)
    click_cell(dock, 0, LOCK)
    answers.text = "Zoë's <plan>"
    click(dock, dock.answer.scenarios.save)
    was = (choices.sources, choices.settings, session.network.score.lines)
    front = [
        (score.cost, score.passenger_hours)
        for score in session.network.finished_run.result.networks
    ]
    counts = {name: layer.featureCount() for name, layer in project.mapLayers().items()}

    reopen(dock, project, tmp_path / "town.qgz")
    assert (choices.sources, choices.settings, session.network.score.lines) == was
    assert [
        (s.cost, s.passenger_hours) for s in session.network.finished_run.result.networks
    ] == front
    assert {name: layer.featureCount() for name, layer in project.mapLayers().items()} == counts
    assert list(session.scenarios) == ["As found", "Zoë's <plan>"]
    assert dock.answer.scenarios.networks.currentText() == "Zoë's <plan>"
    assert not project.isDirty()

    canvas.setDestinationCrs(chosen_layer(dock, "roads").crs())
    zoom_to_layer(canvas, chosen_layer(dock, "roads"))
    ends = [lines_of(dock)[0].outward.stations[end] for end in (0, -1)]
    click(dock, dock.results.routes.edits.routes["draw"])
    assert "changed" not in dock.banner.message.text
    click_stations(dock, canvas, ends)
    assert error_of(dock) is None
    assert lines_of(dock)[-1].via == tuple(ends)
    assert project.isDirty()

    click(dock, dock.answer.compare)
    dialog = dock.answer.dialog
    choose(dialog.before, "As found")
    settle(dock)
    rows = [
        [dialog.table.item(r, c).text() for c in range(4)] for r in range(dialog.table.rowCount())
    ]
    costs = [
        format_number(network.score.cost)
        for network in (session.scenarios["As found"], session.network)
    ]
    assert ["Cost", "per day", *costs] in rows

    click(dock, dock.questions.buttons["redesign"])
    click(dock, dock.questions.optimise)
    assert was[2][0] in lines_of(dock)


def test_the_map_comes_back_as_it_was_left(designed, project, tmp_path):
    def ticked():
        return [layer.name() for layer in project.layerTreeRoot().checkedLayers()]

    choose(designed.results.bar.view, "Map: loads")
    stops = designed.state.map.layers.layers()["stops"]
    project.layerTreeRoot().findLayer(stops).setItemVisibilityChecked(False)
    was = ticked()
    project.write(str(tmp_path / "town.qgz"))
    choose(designed.results.bar.view, "Map: lines")
    project.read(str(tmp_path / "town.qgz"))
    settle(designed)
    assert ticked() == was and "Sections" in was and "Stops" not in was
    assert designed.results.bar.view.currentText() == "Map: loads"
    assert on_map(designed, "line_no", "sections") and not project.isDirty()


@pytest.mark.parametrize(("role", "said"), [("stops", "1 stop gone"), ("roads", "as they are now")])
def test_changed_inputs_are_named_when_editing_resumes(designed, project, role, said):
    designed.state.session.network.finished_run.router = None
    layer = chosen_layer(designed, role)
    minor = "highway = 'residential'" if role == "roads" else "stop_id = 'S05'"
    layer.dataProvider().deleteFeatures([next(layer.getFeatures(minor)).id()])
    click(designed, designed.results.routes.edits.routes["draw"])
    assert said in designed.banner.message.text
    assert error_of(designed) is None and designed.results.routes.edits.routes["draw"].isChecked()


def test_format_1_still_opens(dock, project):
    open_entry(dock, project, FORMAT_1.read_text())
    session = dock.state.session
    assert error_of(dock) is None
    assert dock.state.choices.settings.preset == "paper"
    assert session.network.finished_run.result.start.cost == 22901
    assert list(session.scenarios) == ["Locked"] and session.network.is_edited
    assert on_map(dock, "locked")[0] == 1


def test_format_3_still_opens(dock, project):
    open_entry(dock, project, FORMAT_1.with_name("format-3.json").read_text())
    settings = dock.state.choices.settings
    assert error_of(dock) is None
    assert (settings.max_headway_min, settings.is_default("max_headway_min")) == (30, False)
    assert dock.state.session.scenarios["Published"].score.cost == 22901


@pytest.mark.parametrize(
    ("text", "said"), [(json.dumps({"format": 99}), "newer Transit Designer"), ("{", "damaged")]
)
def test_work_that_cannot_be_read_is_named_and_left_in_the_project(
    dock, project, tmp_path, text, said
):
    open_entry(dock, project, text)
    assert said in error_of(dock)
    project.write(str(tmp_path / "town.qgs"))
    assert project.readEntry("transit_designer", "work")[0] == text


def test_an_untouched_project_gains_nothing(dock, project, tmp_path):
    project.write(str(tmp_path / "other.qgs"))
    assert "transit_designer" not in (tmp_path / "other.qgs").read_text()


def test_a_run_outlives_its_layers(town, project):
    town.state.runner.ask("redesign")
    project.removeAllMapLayers()
    settle(town)
    assert error_of(town) is None
    assert len(on_map(town, "name")) == len(lines_of(town)) > 0
    assert town.state.choices.sources.stops is None


def test_closing_the_project_ends_the_run(town, project):
    town.state.choices.set("evaluations", 10**9)
    town.state.runner.ask("redesign")
    wait_until(lambda: town.state.runner.task_slot.task.feedback.points)
    project.clear()
    settle(town)
    assert (project.count(), town.state.session.network, town.banner.message) == (0, None, None)
    assert town.state.choices.settings == Settings() and not project.isDirty()


def test_a_project_of_release_0_1_opens_with_its_scenarios(dock, project, reference_data, tmp_path):
    path = shutil.copy(reference_data / "released" / "newport-0.1.qgz", tmp_path)
    shutil.copytree(reference_data / "cities" / "newport", tmp_path / "data")
    with zipfile.ZipFile(path) as archive:
        (text,) = (archive.read(name) for name in archive.namelist() if name.endswith(".qgs"))
    stored = {
        (score["cost"], score["passenger_hours"], len(score["lines"]))
        for body in re.findall(rb"transit-designer-result:1:([\w+/=]+)", text)
        for row in zipfile.ZipFile(io.BytesIO(base64.b64decode(body))).read("scores").splitlines()
        for score in [json.loads(row)]
    }
    assert project.read(path)
    settle(dock)
    session = dock.state.session
    assert len(session.scenarios) == 4
    for scenario in list(session.scenarios.values()):
        session.open(scenario)
        settle(dock)
        assert error_of(dock) is None
        score = session.appraised.appraisal.score
        assert (score.cost, score.passenger_hours, len(score.lines)) in stored
