"""The planner's limits as parameters."""

import pytest
from qgis.core import QgsProcessingException

from transit_designer.tests.core.today.grid_town import layer, path, roads
from transit_designer.tests.core.today.operator_town import stop_layer
from transit_designer.ui.layers.memory_layers import memory_layer, output_crs
from transit_designer.ui.processing.improve import Improve


def as_parameters(**layers):
    return {name: memory_layer(own, output_crs(own.crs)) for name, own in layers.items()}


def test_limits_hold_or_are_refused(run):
    town = as_parameters(STOPS=stop_layer(), ROADS=roads())
    town |= {"TRIPS": 2000, "EVALUATIONS": 40, "ENGINE": "numpy", "SENSITIVITY": "false"}
    town |= {"OUTPUT_LINES": "TEMPORARY_OUTPUT"}
    result = run("design", **town, MAX_FLEET=11, KEEP_STOPS="A0; B3=15", DIRECT="A0+A1,C5")
    assert 0 < result["FLEET"] <= 11
    nowhere = as_parameters(
        CLOSED_STREETS=layer("closed", [(path((100, 200), (400, 200)), {"n": 1})])
    )
    for wrong, words in (
        (nowhere, "covers no road"),
        ({"KEEP_STOPS": "A0; Z9"}, "Z9 must keep a bus"),
        ({"DIRECT": "A0"}, "Pairs of stop ids"),
        ({"KEEP_FIELD": "stop_id"}, "neither yes nor no"),
    ):
        with pytest.raises(QgsProcessingException, match=words):
            run("design", **town, **wrong)


def test_a_saved_front_is_searched_on_only_under_its_own_limits(run, tmp_path):
    town = as_parameters(STOPS=stop_layer(), ROADS=roads())
    town |= {"TRIPS": 2000, "EVALUATIONS": 40, "ENGINE": "numpy", "PRESET": "city"}
    town |= {"OUTPUT_LINES": "TEMPORARY_OUTPUT", "PICK": "cheapest_within_time"}
    first = run("design", **town, OUTPUT_SAVED_FRONT=str(tmp_path / "first.front"))
    town["FROM_FRONT"] = first["OUTPUT_SAVED_FRONT"]
    assert run("design", **town)["TOTAL_COST"] <= first["TOTAL_COST"]
    with pytest.raises(QgsProcessingException, match="the limits have changed"):
        run("design", **town, TERMINAL_STOPS="B1")
    # A parameter counts as set even at its default value.
    with pytest.raises(QgsProcessingException, match="settings have changed"):
        run("design", **town, MAX_HEADWAY_MIN=30)


def test_the_scope_and_the_place_to_serve_reach_the_job(run, monkeypatch):
    runs = []
    monkeypatch.setattr(Improve, "carry_out", lambda _, own: runs.append(own))
    street = path((100, 200), (400, 200))
    layers = as_parameters(
        ONLY_AREA=layer("area", [(street.buffer(0.001), {"n": 1})]),
        DEVELOPMENTS=layer("sites", [(street.centroid, {"homes": 800})]),
        ADDED_STOPS=stop_layer({"N1": (0, 0), "N2": (300, 0)}),
    )
    run("improve", **layers, ONLY="2; X", SERVE="N1;N2", MAX_ROUTES=3, OUTPUT_LINES="memory:")
    inputs, settings = runs[0].inputs, runs[0].settings
    assert (inputs.only, inputs.serve, settings.max_routes) == (("2", "X"), ("N1", "N2"), 3)
    assert [area.contains(street) for area in inputs.only_area] == [True]
    assert (inputs.developments.fields, len(inputs.added_stops.features)) == (("homes",), 2)
