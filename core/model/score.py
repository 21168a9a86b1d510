"""What scoring says about a network."""

from collections.abc import Mapping
from dataclasses import dataclass

from .arrays import Bools, Floats
from .line import Network


@dataclass(frozen=True)
class Service:
    """The fleet and the daily cost of one line (Eq. 2-5, 7, 8).

    `vehicles` and `backups` are counts by vehicle name. `capacity` is the places offered in a day
    in each direction. `load_factor` is the peak load times the peak factor over that capacity;
    above 1, the line is overloaded. The three parts of Eq. 2 are `vehicle_cost` (which includes
    `driver_cost`), `energy_cost` and `backup_cost`. `cost` is their sum, or the one-way length
    where the setting `cost` is "length".
    """

    peak_load: float
    vehicles: Mapping[str, int]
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


@dataclass(frozen=True)
class Score:
    """A network with its exact figures. `faults` say, in words, why it is not feasible.

    A `timetabled` network is today's: its lines get no more buses than their timetable runs.
    `combined_passenger_hours` is None until the second scoring has been made.
    """

    lines: Network
    services: tuple[Service, ...]
    cost: float
    passenger_hours: float
    unserved_trips: float = 0.0
    faults: tuple[str, ...] = ()
    timetabled: bool = False
    combined_passenger_hours: float | None = None


@dataclass(frozen=True, eq=False)
class Appraisal:
    """The detail of one network, for maps, tables and the comparison.

    `section_loads[line][direction][hop]` is a day's passengers, and `run_minutes[line][direction]`
    the time from end to end. The five `*_hours` parts add up to the score's passenger hours.
    `trips_by_transfers` counts the trips that ride with 0, 1, and 2 or more transfers; with
    `walked_trips` and the score's unserved trips they add up to all trips.

    `boardings`, `alightings`, `transfers` and `served` are by station. So is `station_minutes`,
    the mean time of the trips that start there (NaN where none do), which uses combined
    frequencies when the score has them.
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
