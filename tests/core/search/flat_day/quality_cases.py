"""Small problems on which the search's quality is measured, each with a limit to stay under."""

import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from statistics import mean

import numpy as np
import pytest

from transit_designer.core.model.problem import Demand, Problem
from transit_designer.core.model.settings import Settings
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search.flat_day.annealing import temperature
from transit_designer.core.search.flat_day.descent import descent
from transit_designer.tests.core.scoring.networks import lines_of
from transit_designer.tests.core.search.flat_day.searching import grid_problem, solve_with
from transit_designer.tests.core.streets.towns import Town, road


def links(**stored):
    """A grid of 25 stops with uneven links."""
    return grid_problem(1, side=5, threads=1, **stored)


# Six streets each way, of which two are one-way.
_AT, _ONEWAY = [600 * number for number in range(6)], {1: "yes", 4: "-1"}
GRID_ROADS = [
    *(road(*((x, y) for x in _AT), oneway=_ONEWAY.get(n, "no")) for n, y in enumerate(_AT)),
    *(road(*((x, y) for y in _AT)) for x in _AT),
]


@cache
def _street_grid():
    """With a stop on 30 of the blocks."""
    rng = random.Random(1)
    points = [rng.choice([(a + 300, b), (b, a + 300)]) for a, b in product(_AT[:-1], _AT)]
    return Town(GRID_ROADS, {f"s{number}": point for number, point in enumerate(points)}).streets


def streets(**stored):
    """That street grid, with uneven demand and no walking."""
    router, settings = _street_grid(), Settings.from_dict({"threads": 1, "walk_m": 0} | stored)
    count = len(router.stations)
    rng = random.Random(1)
    trips = np.reshape(rng.choices([0, 5, 60], k=count**2), (count, count)) * (1 - np.eye(count))
    return Problem(router.stations, Demand(trips), router.walks(settings.walk_m), settings), router


def least_cost(networks):
    return networks[0].cost


def least_hours(networks):
    return networks[-1].passenger_hours


def best_compromise(networks):
    """The least of passenger hours times cost to the power 0.3: the middle of the front."""
    return min(network.passenger_hours * network.cost**0.3 for network in networks)


@dataclass(frozen=True)
class Case:
    """The mean of `measure` over three seeds should stay under `limit`."""

    town: Callable
    settings: dict
    evaluations: int
    measure: Callable
    limit: float
    start: tuple[str, ...] = ()
    # A module, one of its constants, and the value that this case gives it.
    constant: tuple = ()

    def run(self, seed):
        problem, router = self.town(**self.settings, evaluations=self.evaluations)
        problem = replace(problem, settings=replace(problem.settings, seed=seed))
        start = Scorer(problem).score(lines_of(problem, router, self.start)) if self.start else None
        with pytest.MonkeyPatch.context() as patch:
            if self.constant:
                patch.setattr(*self.constant)
            return self.measure(solve_with(problem, router, start).networks)

    def mean(self):
        return mean(map(self.run, range(3)))


DESCENT = (descent, "_LEAST_STATIONS", 1)
FLEET = {"preset": "city"}
LINK_LENGTH = {"preset": "paper", "cost": "length", "nested_lines": True}
STREET_LENGTH = {"preset": "city", "cost": "length", "headway_choices_min": []}

# Beside each limit are the mean and the standard deviation of twelve seeds. The limits leave room
# for a change that merely draws other random numbers.
CASES = {
    "links, cost": Case(
        links,
        LINK_LENGTH | {"objective": "cost", "line_count": [6, 6], "stops_per_line": [4, 8]},
        evaluations=6000,
        measure=least_cost,
        limit=22.6,  # 21.6, 0.4
    ),
    "links, fleet": Case(links, FLEET, 1000, best_compromise, limit=97_500),  # 93,900, 1,500
    # The start is a local optimum of 10,872 hours, which only a search that goes uphill can leave.
    # So short a run ends before its temperature has calibrated, so it is given a hot one.
    "links, local optimum": Case(
        links,
        LINK_LENGTH | {"objective": "time", "line_count": [3, 3], "stops_per_line": [2, 12]},
        evaluations=8000,
        measure=least_hours,
        limit=10_850,  # 10,670, 120
        start=(
            "a4-a3-a2-a1-b1-b2-c2-d2-e2-e3-d3-d4",
            "a1-a0-b0-c0-d0-d1-d2-c2-c3-b3-b4-a4",
            "b1-c1-d1-d0-e0-e1-e2-e3-e4-d4-c4-c3",
        ),
        constant=(temperature, "_INITIAL", 0.01),
    ),
    "streets, time": Case(
        streets,
        STREET_LENGTH | {"objective": "time", "line_count": [5, 5]},
        evaluations=2000,
        measure=least_hours,
        limit=14_500,  # 13,100, 400
    ),
    "streets, fleet": Case(streets, FLEET, 1000, best_compromise, limit=153_000),  # 142,500, 3,400
    "streets, descent": Case(
        streets, FLEET, 2000, best_compromise, limit=153_000, constant=DESCENT
    ),  # 144,200, 6,100
}
