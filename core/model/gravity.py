"""The gravity model, and the few figures from which it gives the same trips again."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from .arrays import Floats, Ints
from .feedback import Feedback

_BLOCK = 200


class Gravity(NamedTuple):
    """An estimate by straight distances. `places_km` has each station's place on a plane.

    A stored result holds this in place of its trips, so what it gives must never change.
    """

    productions: Floats
    attractions: Floats
    places_km: Floats
    decay_km: float
    total: float

    def trips(self) -> Floats:
        def km_from(rows: Ints) -> Floats:
            return cdist(self.places_km[rows], self.places_km)

        trips = gravity_trips(
            self.productions, self.attractions, km_from, self.decay_km, Feedback()
        )
        trips *= self.total / trips.sum()
        return trips


def gravity_trips(
    productions: Floats,
    attractions: Floats,
    km_from: Callable[[Ints], Floats],
    decay_km: float,
    feedback: Feedback,
) -> Floats:
    """Each station sends its production, and each trip has a return."""
    trips = np.zeros((len(productions),) * 2)
    for start in range(0, len(productions), _BLOCK):
        feedback.check()
        rows = np.arange(start, min(start + _BLOCK, len(productions)))
        km = km_from(rows)
        km[rows - start, rows] = km[:, attractions == 0] = np.inf
        # Measured from the nearest destination, a remote station's decays do not all round to 0.
        nearest = np.nan_to_num(km.min(axis=1, keepdims=True), posinf=0)
        attracted = attractions * np.exp((nearest - km) / decay_km)
        sums = attracted.sum(axis=1, keepdims=True)
        outward = productions[rows, None] * attracted / np.where(sums > 0, sums, 1)
        trips[rows] += outward
        trips[:, rows] += outward.T
    return trips
