"""Each bus's day as a scheduler reads it: its trips and empty runs, with the charge left."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from ..model.problem import Problem
from ..model.vehicle import Vehicle
from .blocks import Blocks
from .empty_runs import EmptyRuns
from .links import Links
from .trips import NONE


class Leg(NamedTuple):
    """A trip or an empty run between two named places, with times in seconds.

    `trip` is the timetable's. The charges are shares of a full battery or tank.
    """

    kind: Literal["trip", "empty run", "from depot", "to depot"]
    start: int
    end: int
    origin: str
    destination: str
    km: float
    trip: int = NONE
    route: str = ""
    charge_before: float = 1.0
    charge_after: float = 1.0


class BusDay(NamedTuple):
    """`depot` is blank where the town has none."""

    name: str
    vehicle: Vehicle
    depot: str
    legs: list[Leg]

    @property
    def least_charge(self) -> float:
        return min(leg.charge_after for leg in self.legs)


def bus_days(problem: Problem, blocks: Blocks, vehicles: Sequence[Vehicle]) -> list[BusDay]:
    """In order of their first trips. `vehicles` are by line."""
    timetable, trips = blocks.timetable, np.flatnonzero(blocks.bus != NONE)
    if not len(trips):
        return []
    trips = trips[np.lexsort((timetable.start[trips], blocks.bus[trips]))]
    empty_runs = EmptyRuns(problem, timetable.lines)
    links = Links(timetable, trips, empty_runs, problem.layover_s)
    depots = [depot.name for depot in problem.depots] or [""]
    km = timetable.by_trip([times.run.length_km for times in timetable.runs])
    services = [
        Leg(
            "trip",
            int(timetable.start[trip]),
            int(timetable.end[trip]),
            problem.stations[timetable.origin[trip]].name,
            problem.stations[timetable.terminus[trip]].name,
            float(km[trip]),
            trip,
            timetable.lines[timetable.line[trip]].route_name,
        )
        for trip in trips.tolist()
    ]

    def to_depot(after: Leg, depot: int, km: float) -> Leg:
        end = after.end + int(empty_runs.seconds(np.array(km)))
        return Leg("to depot", after.end, end, after.destination, depots[depot], float(km))

    def from_depot(before: Leg, depot: int, km: float) -> Leg:
        start = before.start - int(empty_runs.seconds(np.array(km)))
        return Leg("from depot", start, before.start, depots[depot], before.origin, float(km))

    def between(first: int, second: int) -> Iterator[Leg]:
        """A bus stands first, and runs empty just in time for its next trip."""
        one, other, pair = services[first], services[second], np.array([[first], [second]])
        km_in, km_out = (float(own[0]) for own in links.empty_legs_km(*pair))
        if links.is_at_depot(*pair)[0]:
            yield to_depot(one, links.nearest_depot[first], km_in)
            yield from_depot(other, links.nearest_depot[first], km_out)
        elif km_out:
            start = max(one.end, other.start - int(empty_runs.seconds(np.array(km_out))))
            yield Leg("empty run", start, other.start, one.destination, other.origin, km_out)

    days = []
    bounds = blocks.bus[trips].searchsorted(np.arange(blocks.buses + 1)).tolist()
    for bus, (first, end) in enumerate(pairwise(bounds)):
        legs, home = [services[first]], links.home_depot[first]
        for trip in range(first + 1, end):
            legs += [*between(trip - 1, trip), services[trip]]
        if problem.depots:
            legs.insert(0, from_depot(legs[0], home, links.pull_out_km[first]))
            legs.append(to_depot(legs[-1], home, links.pull_in_km[home, end - 1]))
        vehicle = vehicles[timetable.line[trips[first]]]
        days.append(BusDay(f"bus-{bus + 1}", vehicle, depots[home], _with_charge(legs, vehicle)))
    return days


def _with_charge(legs: Sequence[Leg], vehicle: Vehicle) -> list[Leg]:
    """A bus sets out full, and is full again after standing for its `preparation_hours`."""
    charged: list[Leg] = []
    for leg in legs:
        is_full = not charged or leg.start - charged[-1].end >= vehicle.preparation_hours * 3600
        before = 1.0 if is_full else charged[-1].charge_after
        after = before - leg.km * vehicle.energy_per_km / vehicle.energy_capacity
        charged.append(leg._replace(charge_before=before, charge_after=after))
    return charged
