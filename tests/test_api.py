"""The Python interface, as its manual describes it."""

import inspect
import json
import logging
import pickle
import re
import shutil
from datetime import date
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest

from transit_designer import api
from transit_designer.cli.main import main
from transit_designer.core.commands.loading import load_inputs, load_settings
from transit_designer.core.commands.options import Options
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.samples.town import SAMPLE_FEED, sample_town
from transit_designer.tests.core.demand.places import paper_trips_among_others
from transit_designer.tests.core.today import grid_town

ROOT = Path(__file__).resolve().parents[1]
SAMPLE = ROOT / "resources" / "samples" / "paper"
PAPER = {
    "links": SAMPLE / "links.csv",
    "demand": SAMPLE / "demand-symmetric.csv",
    "lines": SAMPLE / "lines.csv",
    "settings": SAMPLE / "settings.json",
}
QUICK = {"evaluations": 40, "engine": "numpy"}


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def demo():
    return api.demo(**QUICK)


def untimed(stored):
    return {**stored, "seconds": None}


def grid_roads():
    return frame_of(grid_town.roads())


def frame_of(layer):
    features = layer.features
    shapes = [feature.geometry for feature in features]
    return geopandas.GeoDataFrame([f.attributes for f in features], geometry=shapes, crs=4326)


def test_the_manuals_example_runs():
    example, _with_dask = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/reference/python.md").read_text(), re.S
    )
    names = {}
    exec(example, names)
    stored = names["result"].to_dict()
    assert stored == json.loads(Path("out/result.json").read_text(encoding="utf-8"))
    assert (stored["trips"], stored["settings"]["walk_m"]) == (pytest.approx(2000), 300)
    assert list(names["again"].lines()["stops"]) == list(names["result"].lines()["stops"])


@pytest.mark.parametrize("command", ["demo", "design", "evaluate"])
def test_the_keywords_are_the_commands_options(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"--(\w[\w-]+)", capsys.readouterr().out)) - {"help"}
    keywords = inspect.signature(getattr(api, command)).parameters
    assert {flag.replace("-", "_") for flag in flags} == set(keywords) - {"executor"}


def test_python_and_the_command_line_give_the_same():
    options = PAPER | QUICK | {"seed": 3, "lock": 1, "pick": 0}
    assert main(["design", "--out=cli", *(f"--{k}={v}" for k, v in options.items())]) == 0
    result = api.design(**options, out="python")
    assert untimed(result.to_dict()) == untimed(json.loads(Path("cli/result.json").read_text()))
    assert Path("python/line-table.csv").read_bytes() == Path("cli/line-table.csv").read_bytes()


@pytest.mark.parametrize(
    "reshape",
    [
        lambda trips: trips,
        lambda trips: trips.sample(frac=1, random_state=1).convert_dtypes(),
        lambda trips: trips.set_index(["origin", "destination"]),
        lambda trips: trips.pivot(index="origin", columns="destination", values="trips"),
        lambda trips: trips.set_index(["origin", "destination"]).trips.unstack().rename_axis(None),
    ],
)
def test_data_frames_and_a_dict_give_the_papers_figures(reshape):
    frames = {name: pandas.read_csv(PAPER[name]) for name in ("links", "demand", "lines")}
    frames["demand"] = reshape(frames["demand"])
    result = api.evaluate(**frames, settings=json.loads(PAPER["settings"].read_text()))
    (network,) = result.to_dict()["networks"]
    assert (network["cost"], round(network["passenger_hours"], 2)) == (22901, 30510.67)
    assert result.lines()["cost"].sum() == 22901
    assert result.stops().geometry.isna().all() and len(result.sections()) > 0


def test_the_frames_are_the_layers_that_are_written(demo):
    demo.write("out")
    for name in "lines", "sections", "stops":
        frame, layer = getattr(demo, name)(), geopandas.read_file("out/network.gpkg", layer=name)
        assert (list(frame.columns), frame.crs) == (list(layer.columns), layer.crs)
        assert frame.geom_equals_exact(layer, 1e-6).all()


def test_the_demo_starts_from_the_timetable_and_its_lines_are_a_proposal(demo):
    assert demo.run.start_kind == "today"
    town = sample_town()
    frames = {"stops": frame_of(town.stops), "roads": frame_of(town.roads)}
    again = api.evaluate(**frames, gtfs=SAMPLE_FEED, lines=demo.lines()).to_dict()
    assert again["start"]["cost"] == pytest.approx(demo.to_dict()["start"]["cost"])
    assert again["figures"]["cost"] == pytest.approx(demo.to_dict()["figures"]["cost"], rel=1e-3)


def test_the_town_without_its_timetable_is_designed_from_nothing():
    run = api.demo(**QUICK, no_timetable=True, preset="city").run
    assert (run.start_kind, run.problem.periods, run.problem.timetable) == ("greedy", (), None)


def test_a_preset_keeps_what_the_planner_has_set():
    given = PAPER | {"settings": {"wait_factor": 0.7}}
    settings = api.evaluate(**given, preset="paper").to_dict()["settings"]
    assert (settings["preset"], settings["dwell_s"], settings["wait_factor"]) == ("paper", 0, 0.7)
    with pytest.raises(api.InputError, match="cannot be 'rural'"):
        api.evaluate(**PAPER, preset="rural")


@pytest.mark.parametrize(("mark", "estimated"), [(1, True), (0, False)])
def test_a_saved_estimate_is_known_for_one(mark, estimated):
    demand = pandas.read_csv(PAPER["demand"]).assign(estimated=mark)
    assert api.evaluate(**PAPER | {"demand": demand}).run.problem.demand.estimated is estimated


def test_a_result_on_streets_pickles(demo):
    back = pickle.loads(pickle.dumps(demo))
    assert back.to_dict() == demo.to_dict()
    assert back.lines().to_wkt().equals(demo.lines().to_wkt())
    lines = demo.run.networks[0].lines
    assert pickle.loads(pickle.dumps(lines)) == lines


def test_several_feeds_on_roads_in_another_crs(tmp_path):
    one = grid_town.write_timetable(tmp_path / "one", [("7", "A0 A1 A2 A3", 32)])
    two = grid_town.write_timetable(tmp_path / "two", [("L", "A1 B1 C1", 16)])
    roads = grid_roads().to_crs(3857)
    untouched = roads.copy()
    assert list(api.evaluate(roads=roads, gtfs=one).lines()["name"]) == ["7"]
    assert sorted(api.evaluate(roads=roads, gtfs=[one, str(two)]).lines()["name"]) == ["7", "L"]
    assert roads.equals(untouched)
    roads.to_file("roads.gpkg")
    assert (
        main(["evaluate", "--roads=roads.gpkg", f"--gtfs={one}", f"--gtfs={two}", "--out=o"]) == 0
    )
    assert len(geopandas.read_file("o/network.gpkg", layer="lines")) == 2


def test_numpys_numbers_serve():
    given = PAPER | {"settings": {"walk_m": np.int64(250)}}
    stored = api.design(**given, evaluations=np.int32(5), engine="numpy").to_dict()
    assert (stored["settings"]["walk_m"], stored["settings"]["evaluations"]) == (250, 5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"links": None}, "Give 'roads'"),
        ({"links": [1, 2]}, "'links' cannot be of the type list"),
        ({"links": "gone.csv"}, "no file gone.csv"),
        ({"trips": 5}, "Both 'demand' and 'trips'"),
        ({"demand": pandas.DataFrame()}, "the demand data frame"),
        ({"stops": geopandas.GeoDataFrame()}, "the stops data frame"),
        ({"settings": {"sped_kmh": 1}}, "speed_kmh"),
        ({"settings": 7}, "a dict"),
        ({"seed": 1.5}, "whole number"),
        ({"engine": "fast"}, "numpy"),
        ({"day": date(2024, 3, 19)}, "Give 'gtfs' too"),
        ({"lock": "X4"}, "no line 'X4'"),
    ],
)
def test_bad_input_raises_the_projects_error(changes, words):
    with pytest.raises(api.InputError, match=words):
        api.design(**PAPER | QUICK | changes)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="seconds"):
        api.evaluate(**PAPER, seconds=5)


def test_a_pick_past_the_front_does_not_lose_the_search():
    with pytest.raises(api.InputError, match="no network '999'") as caught:
        api.design(**PAPER, **QUICK, pick=999)
    assert caught.value.result.pick(0).to_dict()["pick"] == 0


def test_writing_replaces_results_only_with_consent_and_never_an_input():
    Path("in").mkdir()
    result = api.evaluate(**PAPER | {"lines": shutil.copy(PAPER["lines"], "in/line-table.csv")})
    files = result.write("out")
    with pytest.raises(api.OutputError, match="overwrite"):
        result.write("out")
    assert result.write("out", overwrite=True) == files
    with pytest.raises(api.OutputError, match="is an input"):
        result.write("in", overwrite=True)


def test_warnings_are_kept_and_logged(caplog):
    settings = json.loads(PAPER["settings"].read_text()) | {"max_cost": 1}
    result = api.design(**PAPER | QUICK | {"settings": settings})
    logged = [record.message for record in caplog.records if record.levelno == logging.WARNING]
    assert result.warnings == logged != []


def test_the_columns_and_rows_of_the_demand_can_be_chosen():
    Path("od.csv").write_text(paper_trips_among_others())
    chosen = {"origin_column": "p", "destination_column": "q", "trips_column": "n"}
    given = PAPER | chosen | {"demand": "od.csv", "demand_rows": "year=2018"}
    expected = api.evaluate(**PAPER).to_dict()["start"]
    assert api.evaluate(**given).to_dict()["start"] == expected
    options = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
    assert main(["evaluate", *options, "--out", "out"]) == 0
    assert json.loads(Path("out/result.json").read_text())["start"] == expected
    with pytest.raises(api.InputError, match="chooses from a demand table"):
        api.evaluate(**given | {"demand": None})


def test_limits_reach_the_search_from_the_options():
    options = Options(
        "design",
        {
            "links": "links.csv",
            "max_fleet": "40",
            "keep_stops": ["12", "40=15", ("7", 20)],
            "direct": ["12,40", (["7", 8], "40")],
            "settings": {"price_defaults": True},
            "price_defaults": False,
        },
    )
    assert (load_settings(options).max_fleet, load_settings(options).price_defaults) == (40, True)
    assert options["keep_stops"] == (("12", None), ("40", 15), ("7", 20))
    assert options["direct"] == ((("12",), ("40",)), (("7", "8"), ("40",)))
    for wrong in {"direct": "12"}, {"keep_stops": "12=often"}:
        with pytest.raises(api.InputError, match="cannot be"):
            api.design(links="links.csv", **wrong)


def test_closed_streets_come_as_a_frame_in_any_crs():
    street = grid_town.path((1000, 0), (1500, 0))
    frame = geopandas.GeoDataFrame(geometry=[street], crs="EPSG:4326").to_crs("EPSG:25832")
    options = Options("design", {"links": PAPER["links"], "closed_streets": frame})
    (read,) = load_inputs(options, Feedback()).closed_streets
    assert read.equals_exact(street, 1e-7)


def test_the_scope_and_the_stops_to_serve_reach_the_inputs():
    street = grid_town.path((1000, 0), (1500, 0))
    areas = geopandas.GeoDataFrame(geometry=[street.buffer(0.001), None], crs=4326)
    given = {**PAPER, "only": [2, "X"], "only_area": areas, "max_routes": 3, "serve": "7"}
    options = Options("improve", given)
    inputs = load_inputs(options, Feedback())
    assert (inputs.only, inputs.serve, load_settings(options).max_routes) == (("2", "X"), ("7",), 3)
    assert [area.contains(street) for area in inputs.only_area] == [True]
    with pytest.raises(api.InputError, match="has no polygon"):
        api.retime(**PAPER, only_area=geopandas.GeoDataFrame(geometry=[street], crs=4326))
    with pytest.raises(api.InputError, match="'only' limits changes to today's routes"):
        api.design(links=PAPER["links"], only="2")
