"""Each bus's day agrees with the figures, and keeps within its range."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from transit_designer.core.model.stops import Depot, Station, Stop
from transit_designer.core.model.vehicle import Vehicle
from transit_designer.core.scoring.periods.pricing import block_lines
from transit_designer.core.timetable.bus_days import bus_days
from transit_designer.tests.core.timetable.small_timetables import HOUR, line, random_lines, town

KM = 1 / 111.3195  # In degrees, along the equator.


def along_a_road(depots_at):
    """Five stations 2 km apart."""
    at = 2.0 * np.arange(5)
    problem = town(1 - np.eye(5), np.abs(at[:, None] - at), {"layover_min": 3, "empty_kmh": 30})
    stations = [Station((Stop(f"S{n}", point=(km * KM, 0)),)) for n, km in enumerate(at)]
    depots = [Depot(f"D{n}", (km * KM, 0)) for n, km in enumerate(depots_at)]
    return replace(problem, stations=tuple(stations), depots=tuple(depots))


def days(problem, lines, vehicle):
    blocks = block_lines(problem, lines, [vehicle] * len(lines))
    return blocks, bus_days(problem, blocks, [vehicle] * len(lines))


def test_a_bus_leaves_its_depot_waits_there_and_returns():
    lines = [line("1", (1, 3), [7 * HOUR, 8 * HOUR, 12 * HOUR], 600, km=4)]
    blocks, (day,) = days(along_a_road([0]), lines, Vehicle())
    assert [(leg.kind, round(leg.km)) for leg in day.legs] == [
        *(("from depot", 2), ("trip", 4), ("empty run", 4), ("trip", 4), ("to depot", 6)),
        *(("from depot", 2), ("trip", 4), ("to depot", 6)),
    ]
    # Two minutes a km to and from the depot, the 50 minutes between two trips, and one layover.
    assert blocks.paid_s.sum() / 60 == pytest.approx(2 * 16 + 50 + 3, abs=0.1)


@pytest.mark.parametrize("seed", range(30))
def test_days_are_unbroken_add_up_to_the_blocks_and_never_run_flat(seed):
    rng = random.Random(seed)
    problem = along_a_road([rng.uniform(0, 8) for _ in range(seed % 3)])
    battery = Vehicle(energy_capacity=50, energy_per_km=1, usable_share=0.6, preparation_hours=2)
    blocks, made = days(problem, random_lines(rng, 5, 5, 8, (6, 20)), battery)
    legs = [leg for day in made for leg in day.legs]
    assert sorted(x.trip for x in legs if x.kind == "trip") == list(range(len(blocks.timetable)))
    assert sum(x.km for x in legs if x.kind != "trip") == pytest.approx(blocks.empty_km.sum())
    for day in made:
        assert all(a.end <= b.start and a.destination == b.origin for a, b in pairwise(day.legs))
        assert day.least_charge >= 0.4 - 1e-9
        if problem.depots:
            assert day.legs[0].origin == day.depot == day.legs[-1].destination
