"""The destinations on which networks are estimated: all of a town's, or a sample of a city's."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ....model.plane import Plane
from ....model.problem import Problem
from ....model.sampling import weighted_sample
from ....scoring.engine import Footpaths
from ....scoring.strategies.blocks import walking_times

# The estimates charge at least this for a trip with no route, and take no trip to be longer.
_LEAST_LONGEST_S = 4 * 3600.0


class Sample(NamedTuple):
    """What a sample is drawn from, so that every worker can draw the same.

    It may be only one `block` of so many.
    """

    size: int
    seed: int
    block: int = 0
    blocks: int = 1


class Destinations(NamedTuple):
    """The trips that stand for all, and the walks to them, as `[station, destination]`.

    A walk that is not possible takes `longest_s`. Near destinations have neighbouring columns,
    and `is_certain` marks those that any sample of this size would hold.
    """

    trips: Any
    walking: Any
    longest_s: float
    is_certain: Any


class DestinationSampler:
    def __init__(self, problem: Problem, footpaths: Footpaths) -> None:
        self._trips, self._footpaths = problem.demand.trips, footpaths
        self.longest_s = max(round(problem.settings.unserved_penalty_min * 60), _LEAST_LONGEST_S)
        points = [station.point for station in problem.stations]
        # The leaves of a k-d tree keep neighbours together, so a sample covers the town evenly.
        self._order = cKDTree(Plane.around(points).metres(points), leafsize=1).indices
        self._ending = self._trips.sum(axis=0)[self._order]
        self.count = int(np.count_nonzero(self._ending))

    def sample(self, size: int, seed: int) -> Sample:
        """One of about this size. A sample of nearly all would be no quicker than all."""
        return Sample(self.count, 0) if 1.25 * size >= self.count else Sample(size, seed)

    def draw(self, sample: Sample) -> Destinations:
        offset = np.random.default_rng(sample.seed).random()
        drawn, weights = (
            np.array_split(values, sample.blocks)[sample.block]
            for values in weighted_sample(self._ending, sample.size, offset)
        )
        stations = self._order[drawn]
        walking = np.minimum(walking_times(self._footpaths, stations), self.longest_s)
        return Destinations(
            (self._trips[:, stations] * weights).astype(np.float32, order="C"),
            walking.astype(np.float32),
            self.longest_s,
            weights == 1,
        )
