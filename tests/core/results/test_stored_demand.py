from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from transit_designer.core.model.gravity import Gravity
from transit_designer.core.model.problem import Demand
from transit_designer.core.results.stored_demand import demand_pieces, load_demand
from transit_designer.core.results.stored_matrices import LOGS, matrix_bytes, matrix_from_bytes
from transit_designer.core.results.stored_pieces import head_of, joined, members_of

STATIONS = 400


@pytest.fixture(scope="module")
def estimate():
    chance = np.random.default_rng(1)
    weights, places = chance.random((2, STATIONS)), chance.random((STATIONS, 2)) * 8
    gravity = Gravity(*weights, places, 3.0, 45_000.0)
    return Demand(gravity.trips(), True, gravity=gravity)


def stored(demand):
    """The demand as it comes back, and the characters that it took for each pair of stations."""
    text = joined(list(demand_pieces(demand)))
    members = members_of(text)
    return load_demand(members, head_of(members), len(demand.trips), {}), len(text) / STATIONS**2


def test_an_estimate_comes_back_exactly_from_its_weights(estimate):
    back, size = stored(estimate)
    assert np.array_equal(back.trips, estimate.trips) and size < 0.2


def test_trips_that_differ_from_the_estimate_are_kept(estimate):
    trips = estimate.trips.copy()
    trips[7, :5] += 1
    trips[:, 9] = 0
    back, size = stored(replace(estimate, trips=trips))
    assert np.array_equal(back.trips, trips) and size < 0.2


def test_an_estimate_for_other_stations_is_not_used(estimate):
    back, _ = stored(replace(estimate, trips=estimate.trips[:50, :50]))
    assert np.array_equal(back.trips, estimate.trips[:50, :50])


def test_a_large_matrix_keeps_seven_digits_and_a_fitted_one_takes_less_room(estimate):
    origins, destinations, places = estimate.gravity[:3]
    trips = np.outer(origins, destinations) * np.exp(-cdist(places, places) / 3)
    (fitted, less), (measured, more) = (stored(Demand(trips, flag)) for flag in (True, False))
    for back in fitted, measured:
        np.testing.assert_allclose(back.trips, trips, rtol=1e-7)
        assert np.array_equal(stored(back)[0].trips, back.trips)
    assert less < 0.85 * more


@pytest.mark.parametrize("size", [1, 2, 17, 130])
def test_logarithms_keep_any_matrix(size):
    chance = np.random.default_rng(size)
    matrix = 10 ** chance.uniform(-70, 70, (size, size))
    matrix[chance.random(matrix.shape) < 0.3] = 0
    matrix[chance.random(matrix.shape) < 0.1] = np.nan
    back = matrix_from_bytes(matrix_bytes(matrix, LOGS), LOGS, size)
    np.testing.assert_allclose(back, matrix, rtol=1e-7)
