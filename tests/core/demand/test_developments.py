"""New homes and jobs add trips to any demand."""

import numpy as np
import pytest
from shapely.geometry import Point

from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import Table
from transit_designer.tests.core.today.grid_town import PLANE, STOPS, layer
from transit_designer.tests.core.today.operator_town import stop_layer, study_of

NEAR = {"zone_reach_m": 200}
SURVEY = Table(
    "survey",
    (("origin", "destination", "period", "trips"), ("A0", "A5", "7", 300), ("A5", "C1", "17", 100)),
)


def at(metres):
    return Point(PLANE.degrees(metres)[0])


def sites(*rows, place=STOPS["B4"]):
    return layer("sites", [(at(place), row) for row in rows])


def added(folder, developments, **inputs):
    """The problem with the developments, and the trips that they add."""
    before = study_of(folder, settings=NEAR, **inputs).problem
    after = study_of(folder, settings=NEAR, developments=developments, **inputs).problem
    return after, after.demand.trips - before.demand.trips


@pytest.mark.parametrize(
    ("fields", "people"),
    [({"Dwellings": "1000"}, 2400), ({"homes": 9, "population": 730, "new jobs": 365}, 1095)],
)
def test_with_no_zones_each_person_makes_the_usual_trips(tmp_path, fields, people):
    problem, trips = added(tmp_path, sites(fields), demand=SURVEY)
    assert trips.sum() == pytest.approx(people * 50 / 365)
    assert trips == pytest.approx(trips.T)
    assert {problem.stations[k].id for k in np.flatnonzero(trips.sum(0))} == {
        "B4",
        "A0",
        "A5",
        "C1",
    }
    assert sum(problem.demand.by_period).toarray() == pytest.approx(problem.demand.trips)
    assert "England" in problem.demand.description


def test_the_towns_own_rates_count_only_people_near_its_stops(tmp_path):
    people = {"population": 5000, "jobs": 1000}
    zones = layer("zones", [(at(x), people) for x in (STOPS["A0"], STOPS["C5"], (0, 4000))])
    _, trips = added(tmp_path, sites({"residents": 500}, {"jobs": 20}), zones=zones)
    assert trips.sum() == pytest.approx(3000 * (500 / 10_000 + 20 / 2000))


def test_counts_are_fitted_first_and_a_new_stop_takes_the_new_trips(tmp_path):
    counts = Table("counts", (("stop_id", "boardings"), *((key, 100) for key in STOPS)))
    new = {"added_stops": stop_layer({"N": (3000, 750)}), "counts": counts, "trips": None}
    problem, trips = added(tmp_path, sites({"jobs": 730}, place=(3100, 750)), **new)
    assert problem.stations[-1].id == "N"
    assert trips[-1].sum() == trips[:, -1].sum() == pytest.approx(50)
    assert problem.demand.trips[-1].sum() == pytest.approx(50)


def test_an_area_that_is_mostly_out_of_reach_gets_a_note(tmp_path):
    area, feedback = at((250, -400)).buffer(0.006), Feedback()
    estate = layer("sites", [(area, {"name": "Mill", "homes": 10})])
    study_of(tmp_path, settings=NEAR, feedback=feedback, developments=estate)
    assert any("most of development 'Mill' is over 200 m" in x for x in feedback.warnings)


@pytest.mark.parametrize(
    ("developments", "words"),
    [
        (
            sites({"name": "Mill", "homes": 5}, place=(0, 2000)),
            "within 200 m of development 'Mill'",
        ),
        (sites({"size": 5}), "no homes, residents or jobs for feature 1.*fields are: size"),
        (sites({"homes": 5}, {"homes": None}), "no homes, residents or jobs for feature 2"),
        (sites({"homes": -5}), "a number of 0 or more"),
        (layer("sites", [(None, {"homes": 5})]), "no position for feature 1"),
        (sites(), "has no developments"),
    ],
)
def test_a_development_that_cannot_add_trips_is_refused(tmp_path, developments, words):
    with pytest.raises(InputError, match=words):
        study_of(tmp_path, settings=NEAR, developments=developments)
