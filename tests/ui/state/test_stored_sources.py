import json
import shutil
from dataclasses import fields
from pathlib import Path

import pytest

from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import FieldNames
from transit_designer.tests.ui.driving import choose, click, error_of, settle
from transit_designer.ui.state import stored_sources
from transit_designer.ui.state.planner_limits import PlannerLimits
from transit_designer.ui.state.project_paths import found_path
from transit_designer.ui.state.sources import Source, Sources, capture

FORMAT_2 = Path(__file__).parents[2] / "data" / "projects" / "format-2.json"


def touch(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    return str(path)


def feed_paths(sources):
    return [feed.path for feed in sources.feeds]


def test_every_field_has_a_stored_key():
    stored = {*stored_sources.LAYERS.by_field, *stored_sources.VALUES.by_field, "feeds", "names"}
    assert {*stored_sources.LIMITS.by_field} == {field.name for field in fields(PlannerLimits)}
    assert stored | {"limits", "place"} == {field.name for field in fields(Sources)}
    assert {*stored_sources.FIELD_NAMES.by_field} == {field.name for field in fields(FieldNames)}


@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_moved_project_keeps_to_its_kind_of_path(dock, project, tmp_path, is_absolute):
    names = ["town/bus.zip", "town/data/rail.zip", "region/ferry.zip"]
    feeds = tuple(Source(path=touch(tmp_path / "old" / name)) for name in names)
    dock.state.choices.choose(feeds=feeds, demand=Source(path=touch(tmp_path / "old/trips.csv")))
    project.writeEntryBool("Paths", "/Absolute", is_absolute)
    assert project.write(str(tmp_path / "old/town/town.qgz"))
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    assert project.read(str(tmp_path / "new/town/town.qgz"))
    settle(dock)
    home, sources = tmp_path / ("old" if is_absolute else "new"), dock.state.choices.sources
    assert feed_paths(sources) == [str(home / name) for name in names]
    assert sources.demand.path == str(home / "trips.csv")


@pytest.mark.parametrize("folder", ["C:/Work/data/", "D:\\data\\", "/gone/data/", "../x/data/"])
def test_a_missing_file_is_looked_for_beside_the_project(project, tmp_path, folder):
    project.setFileName(touch(tmp_path / "town.qgz"))
    touch(tmp_path / "gtfs.zip")
    assert touch(tmp_path / "data/gtfs.zip") == found_path(f"{folder}gtfs.zip", project)
    assert found_path(f"{folder}rail.zip", project) == project.readPath(f"{folder}rail.zip")


def test_feeds_are_added_and_removed_and_all_are_read(town, project, answers, tmp_path):
    choose(town.data.modes["today_from"], "GTFS feeds")
    for name in ("bus/gtfs.zip", "tram.zip", "tram.zip", "rail/gtfs.zip"):
        answers.path = tmp_path / name
        click(town, town.data.feeds.add)
    listed = town.data.feeds.list
    assert [listed.item(i).text() for i in range(listed.count())] == [
        "bus/gtfs.zip",
        "tram.zip",
        "rail/gtfs.zip",
    ]
    listed.setCurrentRow(1)
    click(town, town.data.feeds.remove)
    inputs = capture(town.state.choices.sources, project)(Feedback())
    assert inputs.gtfs == (tmp_path / "bus/gtfs.zip", tmp_path / "rail/gtfs.zip")


def test_format_2_still_opens(dock, project, tmp_path):
    project.setFileName(touch(tmp_path / "town.qgz"))
    project.writeEntry("transit_designer", "work", FORMAT_2.read_text())
    dock.state.start()
    settle(dock)
    sources = dock.state.choices.sources
    assert json.loads(FORMAT_2.read_text())["format"] == 2 and error_of(dock) is None
    assert feed_paths(sources) == [str(tmp_path / "data" / n) for n in ("bus.zip", "rail.zip")]
    assert (sources.demand_rows, sources.names.trips_column) == ("mode=bus", "riders")
    assert dock.state.session.scenarios["Published"].score.cost == 22901


def test_a_released_project_finds_its_feed_beside_it(dock, project, reference_data, tmp_path):
    shutil.copy(reference_data / "released/newport-0.1.qgz", tmp_path)
    shutil.copytree(reference_data / "cities/newport", tmp_path / "data")
    assert project.read(str(tmp_path / "newport-0.1.qgz"))
    settle(dock)
    scenarios = dock.state.session.scenarios.values()
    assert error_of(dock) is None and len(scenarios) == 4
    ticked = {layer.name() for layer in project.layerTreeRoot().checkedLayers()}
    assert ticked == {"Stops", "Lines", "Unusable stops"}
    for sources in (dock.state.choices.sources, *(x.finished_run.sources for x in scenarios)):
        assert feed_paths(sources) == [str(tmp_path / "data/gtfs.zip")]
