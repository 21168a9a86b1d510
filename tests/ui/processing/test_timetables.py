"""The algorithms under the operator's model, on the sample town's timetable."""

import shutil

import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsVectorLayer

from transit_designer.core.samples.town import SAMPLE_FEED
from transit_designer.ui.layers.memory_layers import memory_layer, output_crs

MEMORY = "TEMPORARY_OUTPUT"
FEED = {"GTFS": str(SAMPLE_FEED)}
FIGURES = ("TOTAL_COST", "FLEET", "BUS_HOURS", "CO2_KG")


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.text = ""

    def pushInfo(self, text):
        self.text += f"{text}\n"

    pushWarning = pushInfo


def rows(layer, key):
    return {feature[key]: feature for feature in layer.getFeatures()}


def test_an_imported_shapefile_scores_and_exports_as_the_feed_does(run, town, tmp_path):
    log, path = Log(), str(tmp_path / "lines.shp")
    direct = run("evaluate", log, **town, **FEED, OUTPUT_LINES=MEMORY, OUTPUT_CHECK=MEMORY)
    feed = rows(direct["OUTPUT_CHECK"], "route")["All routes"]
    assert "matches the timetable" in log.text
    assert direct["START_COST"] is None
    assert direct["BUS_HOURS"] > feed["hours_feed"] > 0 and direct["CO2_KG"] > 0
    year = direct["ANNUAL_COST"], direct["ANNUAL_BUS_HOURS"]
    assert year == pytest.approx((261 * direct["TOTAL_COST"], 261 * direct["BUS_HOURS"]))

    run("importgtfs", **town, **FEED, OUTPUT_LINES=path)
    chained = run("evaluate", **town, LINES=path, OUTPUT_LINES=MEMORY)
    assert [chained[x] for x in FIGURES] == pytest.approx([direct[x] for x in FIGURES], rel=1e-3)
    assert chained["PASSENGER_HOURS"] == pytest.approx(direct["PASSENGER_HOURS"], rel=0.01)

    zipped = run("exportgtfs", **town, LINES=path, OUTPUT_GTFS=str(tmp_path / "out.zip"))
    back = run(
        "importgtfs", **town, GTFS=zipped["OUTPUT_GTFS"], OUTPUT_LINES=MEMORY, OUTPUT_CHECK=MEMORY
    )
    total = rows(back["OUTPUT_CHECK"], "route")["All routes"]
    for name in "trips_feed", "hours_feed", "peak_feed":
        assert total[name] == pytest.approx(feed[name], rel=1e-3)

    layer = QgsVectorLayer(path)
    edit = {rows(layer, "name")["2"].id(): {layer.fields().indexOf("hw_3"): 7.5}}
    assert layer.dataProvider().changeAttributeValues(edit)
    proposal = run("evaluate", log, **town, **FEED, LINES=layer, OUTPUT_LINES=MEMORY)
    assert rows(proposal["OUTPUT_LINES"], "name")["2"]["hw_3"] == 7.5
    assert proposal["TOTAL_COST"] > proposal["START_COST"] == direct["TOTAL_COST"]
    assert proposal["PASSENGER_HOURS"] < proposal["START_PASSENGER_HOURS"]
    assert "then the proposal" in log.text


def test_the_new_settings_are_parameters_and_the_old_keep_their_meaning(run, town):
    def lines(**more):
        return rows(
            run("importgtfs", **town, **FEED, **more, OUTPUT_LINES=MEMORY)["OUTPUT_LINES"], "name"
        )

    own = lines(PERIODS="Day 05:00-19:00; Late hours 19:00-28:00", SET_ASIDE_ROUTES="7, N1")
    assert [name for name, row in own.items() if row["role"] == "set_aside"] == ["7", "N1"]
    assert [x for x in own["1"].fields().names() if x.startswith("hw_")] == ["hw_1", "hw_2"]
    flat = lines(SERVICE_HOURS=18, SPEED_KMH=30, DWELL_S=0, SET_ASIDE_ROUTES="[]")
    assert [x for x in flat["1"].fields().names() if x.startswith("hw_")] == ["hw_1"]
    assert flat["1"]["run_min"] == pytest.approx(2 * flat["1"]["length_km"])
    assert flat["S1"]["role"] == "regular"
    with pytest.raises(QgsProcessingException, match="periods cannot be 'all day'"):
        lines(PERIODS="all day")


def test_every_algorithm_has_the_same_stations_where_a_feed_has_rail(run, town, tmp_path):
    feed = shutil.copytree(SAMPLE_FEED, tmp_path / "feed")
    for name, text in {
        "routes": "R,town,R,Railway,2",
        "trips": "R,weekdays,train,0",
        "stops": "west,West Halt,2.985,54.706\neast,East Halt,3.012,54.696",
        "stop_times": "train,08:00:00,08:00:00,west,1\ntrain,08:03:00,08:03:00,east,2",
    }.items():
        with (feed / f"{name}.txt").open("a") as file:
            file.write(f"{text}\n")
    given, log = town | {"GTFS": str(feed)}, Log()
    scored = run("evaluate", **given, OUTPUT_LINES=MEMORY, OUTPUT_STOPS=MEMORY)
    stations = set(rows(scored["OUTPUT_STOPS"], "station"))
    demand = run("estimatedemand", **given, OUTPUT_DEMAND=MEMORY)["OUTPUT_DEMAND"]
    assert set(rows(demand, "origin")) == stations > {"west", "east"}
    run("neighbourgraph", log, **given, OUTPUT_LINKS=MEMORY)
    assert f"Stations: {len(stations)}." in log.text
    again = run(
        "evaluate", **given, DEMAND=demand, LINES=scored["OUTPUT_LINES"], OUTPUT_LINES=MEMORY
    )
    assert rows(again["OUTPUT_LINES"], "name")["R"]["role"] == "background"
    assert again["PASSENGER_HOURS"] == pytest.approx(scored["PASSENGER_HOURS"])


def test_improve_gives_a_table_of_steps_and_does_without_a_rejected_one(run, town, town_inputs):
    zones = memory_layer(town_inputs.zones, output_crs(town_inputs.zones.crs))
    town |= {"ZONES": zones, "WEIGHT_FIELD": "population", "ATTRACTION_FIELD": "jobs"}

    def improve(**more):
        given = {"CHANGES": 1, "EVALUATIONS": 800, "ENGINE": "numpy", "OUTPUT_LINES": MEMORY}
        found = run("improve", **town, **FEED, **given, **more, OUTPUT_STEPS=MEMORY)
        return found, rows(found["OUTPUT_STEPS"], "step")

    found, steps = improve()
    assert (found["STEP_COUNT"], steps[0]["step_id"]) == (len(steps), "headways")
    assert steps[len(steps) - 1]["cost"] == found["TOTAL_COST"] <= found["START_COST"]
    found, steps = improve(REJECT="headways", BUDGET_PERCENT=110)
    (step,) = steps.values()
    assert step["step_id"] != "headways"
    assert step["pass_hours"] == found["PASSENGER_HOURS"] < found["START_PASSENGER_HOURS"]


def test_blocks_begin_at_a_depot_from_a_table(run, town, town_inputs, tmp_path):
    lon, lat = town_inputs.stops.features[0].geometry.coords[0]
    (depots := tmp_path / "depots.csv").write_text(f"name,lon,lat\nYard,{lon},{lat}\n")
    done = run(
        "evaluate", **town, **FEED, DEPOTS=str(depots), OUTPUT_LINES=MEMORY, OUTPUT_BLOCKS=MEMORY
    )
    first = [x for x in done["OUTPUT_BLOCKS"].getFeatures() if x["sequence"] == 1]
    assert {(x["kind"], x["origin"]) for x in first} == {("from depot", "Yard")}
    assert sum(x["day"] == "Weekday" for x in first) == done["FLEET"]
