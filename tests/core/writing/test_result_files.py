import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import geopandas
import pytest

from transit_designer.core.errors import OutputError
from transit_designer.core.model.stops import Station, Stop, UnusedStop
from transit_designer.core.results.changes.tables import CHANGE_TABLES
from transit_designer.core.writing.result_files import FILES, check_results_folder, write_results
from transit_designer.core.writing.safe_write import ExistsError
from transit_designer.tests.core.results.town import AWKWARD, town_result
from transit_designer.tests.core.writing.full_disk import contents, room_for


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("results") / "résultats"
    written = write_results(town_result(True), 1, path)
    assert [file.name for file in written] == [name for name in FILES if name != "blocks.csv"]
    return path


def read_json(folder):
    def refuse(constant):
        raise ValueError(constant)

    return json.loads((folder / "result.json").read_text(encoding="utf-8"), parse_constant=refuse)


def test_result_json_has_the_front_unrounded(folder):
    stored, result = read_json(folder), town_result(True)
    assert (stored["format"], stored["pick"], stored["demand_estimated"]) == (1, 1, True)
    assert stored["picks"] == result.picks._asdict()
    for network, score in zip(stored["networks"], result.networks, strict=True):
        assert (network["cost"], network["passenger_hours"]) == (score.cost, score.passenger_hours)
    line, ids = stored["networks"][0]["lines"][0], [s.id for s in result.problem.stations]
    assert line["return_stops"] == [ids[s] for s in result.networks[0].lines[0].inward.stations]
    assert line["vehicles"] == result.networks[0].services[0].vehicles
    assert "trace" not in stored


def test_result_json_compares_with_today_and_lists_what_is_left_out(folder):
    stored = read_json(folder)
    start, pick = stored["start"], stored["networks"][1]
    headline = stored["comparison"]["combined_passenger_hours"]
    assert headline["before"] == start["combined_passenger_hours"]
    assert headline["after"] == pick["combined_passenger_hours"] <= pick["passenger_hours"]
    assert stored["unusable_stops"] == [
        {"id": "far", "name": "Far Farm", "reason": "It has no position."}
    ]
    called = {stop for line in pick["lines"] for stop in line["stops"] + line["return_stops"]}
    every = {station.id for station in town_result(True).problem.stations}
    assert {stop["id"] for stop in pick["unserved_stops"]} == every - called


def test_the_geopackage_is_in_the_stops_crs_with_runs_in_running_order(folder):
    result = town_result(True)
    lines, stops = (
        geopandas.read_file(folder / "network.gpkg", layer=n) for n in ("lines", "stops")
    )
    assert lines.crs.equals(result.problem.crs) and lines.crs.is_projected
    assert list(lines["name"][:5]) == list(AWKWARD)
    assert list(lines.length / 1000) == pytest.approx(list(lines["round_km"]), rel=0.005)
    at = dict(zip(stops["stop_id"], stops.geometry, strict=True))
    for shape, *runs in zip(lines.geometry, lines["stops"], lines["stops_back"], strict=True):
        for run, ids in zip(shape.geoms, runs, strict=True):
            assert run.interpolate(0).distance(at[ids.split(", ")[0]]) < 100
    assert stops.iloc[-1]["reason"] == "It has no position." and at["far"] is None


def test_each_layer_has_one_default_style(folder):
    with closing(sqlite3.connect(folder / "network.gpkg")) as database:
        rows = database.execute("SELECT f_table_name FROM layer_styles WHERE useAsDefault")
        assert sorted(name for (name,) in rows) == sorted(
            ["lines", "sections", "stops", *CHANGE_TABLES]
        )


def test_the_folder_needs_consent_and_never_takes_an_input(folder):
    with pytest.raises(ExistsError, match=r"result\.json"):
        check_results_folder(folder)
    with pytest.raises(OutputError, match="is an input"):
        check_results_folder(folder, overwrite=True, inputs=[folder / "gtfs.zip"])


# Fiona also sends the error to sys.excepthook, which pytest-qt would take for a crash in Qt.
@pytest.mark.qt_no_exception_capture
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_a_disk_that_fills_in_the_geopackage_leaves_the_old_results(folder):
    before = contents(folder)
    with pytest.raises(OutputError), room_for(len(before["network.gpkg"]) * 3 // 4):
        write_results(town_result(True), 0, folder, overwrite=True)
    assert contents(folder) == before


def test_a_stop_that_the_crs_cannot_hold_is_still_listed(tmp_path):
    result = town_result()
    astray = UnusedStop(Stop("astray", "", (10.0, 95.0)), "It is far from the roads.")
    write_results(
        replace(result, problem=replace(result.problem, unused_stops=(astray,))), 0, tmp_path
    )
    last = geopandas.read_file(tmp_path / "network.gpkg", layer="stops").iloc[-1]
    assert (last["stop_id"], last.geometry) == ("astray", None)


def test_without_positions_the_maps_are_left_out_and_stale_ones_removed(tmp_path):
    result = town_result()
    stations = tuple(Station((Stop(station.id),)) for station in result.problem.stations)
    settings = replace(result.problem.settings, method="paper")
    problem = replace(result.problem, stations=stations, settings=settings, crs="")
    (tmp_path / "network.gpkg").touch()
    write_results(replace(result, problem=problem), 0, tmp_path, overwrite=True)
    assert set(contents(tmp_path)) == set(FILES) - {"network.gpkg", "gtfs.zip", "blocks.csv"}
    stored = read_json(tmp_path)
    assert stored["trace"][2] == result.trace[2]._asdict() and stored["consistent"] is None
