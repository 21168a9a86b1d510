"""What scoring says about a network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from .arrays import Bools, Floats
from .line import Network
from .pair_times import PairSeconds
from .problem import Problem
from .week import DAY_NAMES


@dataclass(frozen=True)
class Service:
    """The fleet and the daily cost of one line (Eq. 2-5, 7, 8).

    `vehicles` and `backups` are counts by vehicle name. `capacity` is the places offered in a day
    in each direction. `load_factor` is the peak load times the peak factor over that capacity;
    above 1, the line is overloaded. The three parts of Eq. 2 are `vehicle_cost` (which includes
    `driver_cost`), `energy_cost` and `backup_cost`. `cost` is their sum, or the one-way length
    where the setting `cost` is "length".

    Where lines share buses, `vehicles` and `backups` are the line's part of the fleet, rounded, and
    the costs are for its exact part. `lap_hours` and `vehicle_km` then include what its buses stand
    and run empty after its trips, and `load_factor` is that of its fullest period.
    """

    peak_load: float
    vehicles: Mapping[str, float]
    backups: Mapping[str, int]
    round_trips: float
    operated_headway_min: float
    lap_hours: float
    capacity: float
    load_factor: float
    vehicle_km: float
    energy: float
    vehicle_cost: float
    driver_cost: float
    energy_cost: float
    backup_cost: float
    cost: float
    co2_kg: float = 0.0

    @property
    def bus_hours(self) -> float:
        """The hours in service that are paid for, layovers included."""
        return self.round_trips * self.lap_hours if self.vehicles else 0.0


@dataclass(frozen=True)
class Score:
    """A network with its exact figures. `faults` say, in words, why it is not feasible.

    A `timetabled` network is today's: its lines get no more buses than their timetable runs.
    `combined_passenger_hours` is None until the second scoring has been made. A day of periods
    is scored once, with combined frequencies, so both times are the same and `flows` keeps the
    detail for the appraisal.
    """

    lines: Network
    services: tuple[Service, ...]
    cost: float
    passenger_hours: float
    unserved_trips: float = 0.0
    faults: tuple[str, ...] = ()
    timetabled: bool = False
    combined_passenger_hours: float | None = None
    flows: "DayFlows | None" = field(default=None, compare=False, repr=False)

    @property
    def fleet(self) -> int:
        return fleet_of(self.services)


@dataclass(frozen=True, eq=False)
class ServiceDay:
    """A network on one kind of day, of which a year has `days_a_year`.

    `problem` has that day's periods and published trips, so the two serve wherever a timetable or
    blocks are wanted. Passengers are scored only on the day that is designed for. `lost` are the
    stations that have a bus on such a day today, and none in this network.
    """

    kind: int
    days_a_year: float
    problem: Problem
    score: Score
    notes: tuple[str, ...] = ()
    lost: tuple[int, ...] = ()

    @property
    def name(self) -> str:
        return DAY_NAMES[self.kind]


def fleet_of(services: Iterable[Service]) -> int:
    """The buses in service, leaving out spares."""
    return round(sum(sum(service.vehicles.values()) for service in services))


@dataclass(frozen=True, eq=False)
class DayFlows:
    """Where a day's passengers go on `lines`, summed over its periods.

    `section_loads[line][direction]` is a `[period, hop]` array. `unserved_trips` is by period, and
    the other arrays are by station, bar `line_passengers` and `trips_by_rides` (none, one, two,
    more). `pair_seconds` is the day's mean trip for the problem's `timed_pairs`, or None in an
    estimate from a sample. `error_min` is the standard error of the mean trip, where the problem's
    destinations are a sample.
    """

    lines: Network
    section_loads: tuple[tuple[Floats, ...], ...]
    line_passengers: Floats
    boardings: Floats
    alightings: Floats
    transfers: Floats
    hours_by_origin: Floats
    trips_by_rides: Floats
    unserved_trips: Floats
    riding_hours: float
    waiting_hours: float
    longest_trip_min: float
    pair_seconds: PairSeconds | None = None
    error_min: float = 0.0

    @property
    def passenger_hours(self) -> float:
        return float(self.hours_by_origin.sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class HeadwayFlows(DayFlows):
    """The flows of passengers who know only headways.

    `waiting_elasticity` is a `[line, direction, period]` array of the hours that they would save
    for each unit of relative rise in that run's frequency.
    """

    waiting_elasticity: Floats


@dataclass(frozen=True, eq=False)
class Appraisal:
    """The detail of one network, for maps, tables and the comparison.

    `section_loads[line][direction][hop]` is a day's passengers, and `run_minutes[line][direction]`
    the time from end to end. The five `*_hours` parts add up to the score's passenger hours.
    `trips_by_transfers` counts the trips that ride with 0, 1, and 2 or more transfers; with
    `walked_trips` and the score's unserved trips they add up to all trips.

    `boardings`, `alightings`, `transfers` and `served` are by station. So is `station_minutes`,
    the mean time of the trips that start there (NaN where none do), which uses combined
    frequencies when the score has them. `period_loads` are the section loads as `[period, hop]`,
    where the day has periods. `pair_seconds` are the trip times of the problem's `timed_pairs`.
    `days` are the network on each kind of day, this one first, where the day has periods.
    """

    score: Score
    section_loads: tuple[tuple[Floats, ...], ...]
    run_minutes: tuple[tuple[float, ...], ...]
    line_passengers: tuple[float, ...]
    boardings: Floats
    alightings: Floats
    transfers: Floats
    served: Bools
    station_minutes: Floats
    riding_hours: float
    waiting_hours: float
    walking_hours: float
    transfer_penalty_hours: float
    unserved_penalty_hours: float
    trips_by_transfers: tuple[float, float, float]
    walked_trips: float
    period_loads: tuple[tuple[Floats, ...], ...] = ()
    days: tuple[ServiceDay, ...] = ()
    pair_seconds: PairSeconds | None = None
    error_min: float = 0.0
