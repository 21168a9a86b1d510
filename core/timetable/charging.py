"""Keeps each bus within its range (Eq. 3-5), by giving the trips that it cannot make to others."""

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.vehicle import Vehicle
from .links import Links
from .trips import NONE


def within_range(links: Links, successors: Ints, km: Floats, vehicle: Vehicle) -> Ints:
    """Links that no bus runs flat on. They are the same if none did.

    A bus is full again after standing for its `preparation_hours`. Trips are handed out in order
    of time: each to the bus that was to work it, else to the best bus with the range for it and
    for the way home, else to a new one. That is a heuristic, so a scheduler may find fewer buses.
    """
    planned = np.full(len(links), NONE)
    planned[successors[successors != NONE]] = np.flatnonzero(successors != NONE)
    made = np.full(len(links), NONE)
    # For each bus, its latest trip, its depot and its km since it was last full.
    (latest, home), used = np.zeros((2, 0), dtype=np.int64), np.zeros(0)
    for trip in np.lexsort((links.end, links.start)):
        standing_s = links.start[trip] - links.end[latest] - links.empty_seconds(latest, trip)
        km_before, km_after = links.empty_legs_km(latest, trip)
        needed = (used + km_before) * (standing_s < vehicle.preparation_hours * 3600)
        needed += km_after + km[trip]
        able = needed + links.pull_in_km[home, trip] <= vehicle.range_km + 1e-9
        able &= links.are_possible(latest, trip)
        if planned[trip] == NONE:
            # A bus that has planned work ahead, and may still make it, is kept for that.
            ahead = successors[latest]
            able &= (ahead == NONE) | (links.start[ahead] < links.start[trip])
        if able.any():
            costs = np.where(latest == planned[trip], -1, links.costs(latest, trip))
            bus = int(np.where(able, costs, np.inf).argmin())
            made[latest[bus]], latest[bus], used[bus] = trip, trip, needed[bus]
        else:
            latest, used = (
                np.append(latest, trip),
                np.append(used, links.pull_out_km[trip] + km[trip]),
            )
            home = np.append(home, links.home_depot[trip])
    return made
