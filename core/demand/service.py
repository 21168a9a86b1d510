"""What today's service says about demand, where nothing else does."""

from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats
from ..model.line import Network
from ..model.running_time import hop_seconds
from ..model.settings import Settings

# A round figure for a small city. Madison, which is busy for its size, has nearly twice as many.
TRIPS_PER_BUS_HOUR = 20


class Service(NamedTuple):
    """A day's calls at each station, and the hours in motion of the buses that are paid for."""

    calls: Floats
    bus_hours: float

    @property
    def trips(self) -> float:
        """A guess at the day's passengers, to two figures."""
        return float(f"{TRIPS_PER_BUS_HOUR * self.bus_hours:.2g}")


def service_of(today: Network, stations: int, settings: Settings) -> Service | None:
    """None if no line is open to everyone and paid for."""
    calls, hours = np.zeros(stations), 0.0
    for line in (line for line in today if line.role != "set_aside"):
        for run in line.runs:
            trips = len(run.departures) or line.timetable_trips or 0
            np.add.at(calls, list(run.stations), trips)
            if line.role == "regular":
                hours += trips * sum(hop_seconds(line, run, settings)) / 3600
    return Service(calls, hours) if hours else None
