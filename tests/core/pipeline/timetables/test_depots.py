"""Depots, from a layer to the figures and `blocks.csv`."""

import csv

import pytest
from shapely.geometry import Point

from transit_designer.core.errors import InputError
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.writing.result_files import write_results
from transit_designer.tests.core.today.grid_town import PLANE, layer

from .made_up_feeds import pattern, rows


def scored(town, *metres, name="Yard"):
    depots = layer("depots", [(Point(PLANE.degrees(x)[0]), {"Name": name}) for x in metres])
    feed = town.feed([pattern("1", "A0 A1 A2"), pattern("1", "A2 A1 A0", past=15)])
    return town.read([feed], "A0 A2", depots=depots if metres else None)


def test_runs_to_a_depot_are_paid_stored_and_handed_over(town, tmp_path):
    plain, result = scored(town), scored(town, (2750, 0), name="=Yard")
    assert not any("depot" in warning for warning in result.warnings)
    write_results(load_result(dump_result(result)), 0, tmp_path / "out")
    with (tmp_path / "out" / "blocks.csv").open(encoding="utf-8-sig") as file:
        first, *trips, last = csv.DictReader(file)
    assert (first["Kind"], first["From"], first["Arrival"]) == ("from depot", "'=Yard", "06:00")
    assert (last["Kind"], last["Departure"], last["Stands after (min)"]) == (
        "to depot",
        "21:55",
        "",
    )
    exported = rows(tmp_path / "out" / "gtfs.zip", "trips")
    assert [row["Block"] for row in trips] == [row["block_id"] for row in exported]

    km = float(first["Distance (km)"]) + float(last["Distance (km)"])
    assert km == pytest.approx(5, rel=0.05)
    (was,), (now,) = plain.start.services, result.start.services
    assert now.vehicle_km - was.vehicle_km == pytest.approx(km, abs=0.02)
    hours = km / result.problem.settings.empty_kmh
    assert now.bus_hours - was.bus_hours == pytest.approx(hours, abs=0.002)


def test_a_depot_off_the_roads_gets_a_note_and_one_in_another_town_is_refused(town):
    assert any("'Yard' is off the roads" in text for text in scored(town, (250, -2000)).warnings)
    with pytest.raises(InputError, match="'Yard' of depots is 80 km from the nearest stop"):
        scored(town, (250, -80_000))
