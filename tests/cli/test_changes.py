"""What changed, from the command line and from Python."""

import csv
import json
import re

import geopandas
import pytest

from transit_designer import api
from transit_designer.cli.main import main
from transit_designer.tests.core.today.grid_town import PLANE, STOPS, roads
from transit_designer.tests.core.today.operator_town import usual_patterns, write_feed


@pytest.fixture
def files(tmp_path):
    """The proposal keeps street A, and has a new line 9 on the first half of street B."""
    streets = [feature.geometry for feature in roads().features]
    geopandas.GeoDataFrame(geometry=streets, crs=4326).to_file(tmp_path / "roads.gpkg")
    stops = (f"{key},{x},{y}" for key, at in STOPS.items() for x, y in PLANE.degrees(at))
    (tmp_path / "stops.csv").write_text("\n".join(["stop_id,lon,lat", *stops]))
    rows = [*(f"1,A{n}" for n in range(6)), "9,A0", "9,B0", "9,B1"]
    (tmp_path / "lines.csv").write_text("\n".join(["line,stop", *rows]))
    return {
        "roads": tmp_path / "roads.gpkg",
        "stops": tmp_path / "stops.csv",
        "lines": tmp_path / "lines.csv",
        "gtfs": write_feed(tmp_path / "feed", usual_patterns()),
    }


@pytest.mark.parametrize("preset", ["operator", "paper"])
def test_the_losses_stand_beside_the_gain_in_every_file(files, tmp_path, capsys, preset):
    options = {**files, "preset": preset, "out": (out := tmp_path / "out")}
    words = [str(word) for name, value in options.items() for word in (f"--{name}", value)]
    assert main(["evaluate", *words]) == 0
    changes = json.loads((out / "result.json").read_text())["changes"]
    share = f"{changes['trips_losing_percent']:.1f}%"
    assert changes["stops_losing_bus"] == 10
    assert changes["counts"] == {"new": 1, "rerouted": 0, "retimed": 1, "withdrawn": 3, "kept": 0}
    headline = re.search(r"The average journey gets .* slower, .*", capsys.readouterr().out)[0]
    assert headline.endswith("and 10 stops lose their bus.")
    report = (out / "report.html").read_text(encoding="utf-8")
    assert headline in report
    assert report.index(f"{round(float(share[:-1]))}% of trips lose") < report.index("<h2")
    assert "Streets that gain a bus: to be checked" in report

    def layer(name):
        return geopandas.read_file(out / "network.gpkg", layer=name)

    assert list(layer("lines")["change"]) == ["retimed", "new"]
    assert list(layer("stops")["change"]).count("lost") == len(layer("stop_changes")) == 10
    assert layer("stops")["trips_lose"].sum() == pytest.approx(changes["trips"]["losing"])
    assert set(layer("street_changes").query("to_check == 1")["routes"]) == {"9"}
    with (out / "changes.csv").open(encoding="utf-8-sig") as file:
        assert [row["Route"] for row in csv.DictReader(file)] == ["9", "1", "2", "3", "4"]


def test_python_compares_any_two_results_and_carries_lines_over(files):
    first = api.evaluate(**files)
    stops = files["stops"].read_text().splitlines()
    files["stops"].write_text("\n".join(row for row in stops if not row.startswith("B1")))
    with pytest.raises(api.InputError, match="not stops"):
        api.evaluate(**files)
    second = api.evaluate(**files, carry_over=True)
    assert list(second.route_changes(first)["change"]) == ["rerouted", "kept"]
    assert list(second.stop_changes(first)["station"]) == ["B1"]
    assert second.street_changes(first)["length_km"].sum() == pytest.approx(0.5, abs=0.03)
    assert second.changes() == second.to_dict()["changes"]
    with pytest.raises(api.InputError, match="no network to compare with"):
        second.changes("today")
