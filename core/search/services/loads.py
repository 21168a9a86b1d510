"""What a route's last known loads say about running it more or less often."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line, Run
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...model.schedule import trips_by_period
from ...scoring.periods.crowding import added_hours
from ...scoring.periods.vehicles import able_vehicles
from ..limits.requirements import Requirements

# A cut may fill buses to this share of their allowed load, as the loads are only estimates.
_FILL = 0.93


class Loads(NamedTuple):
    """One direction of a route. `passengers` and `places` are `[period, hop]` over all its runs.

    `trips` are those that offered the places, and `least_trips` would have room for the passengers.
    """

    passengers: Floats
    places: Floats
    hours: Floats
    trips: Floats
    least_trips: Floats

    @classmethod
    def of(cls, requirements: Requirements, runs: Sequence[tuple[Line, Run, Floats]]) -> "Loads":
        """Each run comes with its line and its section loads."""
        problem, places, hours, full = requirements.problem, [], [], []
        trips = [trips_by_period(run, problem.periods) for _, run, _ in runs]
        for (line, run, loads), own in zip(runs, trips, strict=True):
            vehicles = able_vehicles(line, problem.settings) or problem.settings.vehicles
            room = own * max(vehicle.capacity for vehicle in vehicles)
            places.append(np.broadcast_to(room[:, None], loads.shape))
            hours.append(np.array(hop_seconds(line, run, problem.settings)) / 3600)
            allowed = np.maximum(room, 1e-9) * requirements.loads.of(line)
            full.append(loads.max(axis=1) * problem.load_scale / allowed * (own > 0))
        fullest, now = np.max(full, axis=0), np.sum(trips, axis=0)
        least = np.where(fullest <= 1 + 1e-9, np.minimum(fullest / _FILL, 1), fullest / _FILL) * now
        passengers = np.hstack([loads for _, _, loads in runs])
        return cls(passengers, np.hstack(places), np.concatenate(hours), now, least)

    def with_trips(self, trips: Floats, problem: Problem) -> tuple[float, float]:
        """The hours that crowding adds, and the trips that are missing for the load.

        A period in which the route stops running has no passengers. More buses draw more riders,
        so the room for each is taken to grow only with the root of the number of trips.
        """
        places = self.places * np.sqrt(trips / np.maximum(self.trips, 1))[:, None]
        missing = np.maximum(self.least_trips - trips - 1e-9, 0) @ (trips > 0)
        return added_hours(problem, self.passengers, self.hours, places), float(missing)
