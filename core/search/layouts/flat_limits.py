"""The requirements of a day of periods, restated for the route search on its flat day."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line, Network, served_stations
from ...model.problem import Demand, Problem
from ...model.router import Router
from ...model.running_time import hop_seconds
from ...model.schedule import trips_by_period
from ...scoring.assignment import Assigner
from ...scoring.call_table import CallTable, TimedLine
from ...scoring.engine import Engine, never
from ..limits.requirements import Requirements
from ..limits.route_limits import RouteLimits
from ..limits.stop_service import buses_at, is_public_bus, share_of_a_trip

# The route search charges this share of today's passenger time, over today's buses an hour, for
# each bus an hour that a kept or busy stop lacks.
_MISSING_BUS_PRICE = 0.6
# It asks this many times a busy stop's buses, as a period's trips are whole numbers.
_BUSY_MARGIN = 1.15
# The share of `max_loss_min` that a trip may lose on the flat day, which is only a guide.
_FLAT_LOSS_SHARE = 0.6
# With no today, these stand in for its mean trip and for the buses an hour of all its lines.
_USUAL_TRIP_HOURS, _USUAL_BUSES_A_STATION = 0.5, 0.25


class FlatLimits(RouteLimits):
    """`today` is today's network on the flat day. `problem` has the trips that must have a route.

    Frequencies are set later, so a station with too few buses is charged for, and not forbidden.
    But where the frozen lines of the scheduled `start` give too few, another line must still call.
    """

    combines_loads = True

    def __init__(
        self,
        requirements: Requirements,
        flat: Problem,
        router: Router,
        today: Network,
        start: Network,
        engine: Engine,
    ) -> None:
        stops, rules = requirements.stops, requirements.routes.rules
        stations = sorted(
            {*stops.stations, *np.flatnonzero(requirements.wanted_buses.any(axis=1)).tolist()}
        )
        super().__init__(flat, router, rules, stations, requirements.direct.rides)
        self._requirements, self.keeps_headways = requirements, requirements.headways.is_open
        self._column = np.full(len(flat.stations), len(self.stations))
        self._column[list(self.stations)] = np.arange(len(self.stations))
        periods, settings = requirements.problem.periods, flat.settings
        weights = np.array([60 * period.trip_share / period.minutes for period in periods])
        needed = requirements.wanted_buses[list(self.stations)]
        frozen, others = (
            buses_at(requirements.problem, [x for x in start if x.frozen == is_frozen])
            for is_frozen in (True, False)
        )
        is_short = (frozen < stops.needed - 1e-9).any(axis=1) & others.any(axis=1)
        self._not_by_frozen = sum(bit for at, bit in self._bit_of_station.items() if is_short[at])
        self.wanted_buses = needed @ weights
        if requirements.today and needed.any():
            is_busy = (needed > stops.kept[list(self.stations)]).any(axis=1)
            # Each period gets about today's hours, and a busy stop must have its buses even in the
            # period that has fewest hours for them. That sets how many it needs on the flat day.
            spent = _open_hours(requirements.today.lines, requirements.problem)
            worst = (needed / np.maximum(spent, 1e-9) * (spent > 0)).max(axis=1) * (spent @ weights)
            self.wanted_buses = np.maximum(self.wanted_buses, _BUSY_MARGIN * worst * is_busy)
        hours = (
            requirements.today.passenger_hours
            if requirements.today
            else _USUAL_TRIP_HOURS * flat.trips
        )
        buses = sum(60 / line.headway_min for line in today if not line.frozen)
        buses = buses or _USUAL_BUSES_A_STATION * len(flat.stations)
        self.hours_a_missing_bus = _MISSING_BUS_PRICE * hours / buses
        if not today:
            return
        if settings.avoid_stubs or requirements.losses:
            table = CallTable([TimedLine(line, settings) for line in today])
            seconds = np.hstack(Assigner(flat, engine).assign(table).trip_seconds)
            if requirements.losses:
                more = requirements.losses.minutes * 60 * _FLAT_LOSS_SHARE
                self.longest_seconds = seconds + np.float32(more)
            if settings.avoid_stubs:
                self._excuse_unserved(today, (seconds == never(seconds.dtype)).T)

    def requirements_met(self, line: Line) -> int:
        done = super().requirements_met(line)
        return done & ~self._not_by_frozen if line.frozen else done

    def is_todays(self, line: Line) -> bool:
        return self._requirements.routes.runs_today(line) and not self._requirements.routes.fault(
            line
        )

    def line_hours(self, line: Line) -> float:
        return self._requirements.new_streets.hours([line])

    def allowed_load(self, line: Line) -> float:
        return self._requirements.loads.of(line)

    def buses_an_hour(self, line: Line) -> Any:
        buses = np.zeros(len(self.stations) + 1)
        if is_public_bus(line):
            calls = self._column.take(line.outward.stations + line.inward.stations)
            buses[calls] = 60 / line.headway_min * share_of_a_trip(line)
        return buses[:-1]

    def _excuse_unserved(self, today: Network, has_no_route: Any) -> None:
        """Leave out the stations and the trips that today's network does not reach."""
        flat = self.problem
        served = served_stations(today, len(flat.stations))
        reached = served.copy()
        reached[flat.walks.destinations[served[flat.walks.origins]]] = True
        self.optional = sum(1 << station for station in np.flatnonzero(~reached).tolist())
        self.problem = replace(flat, demand=Demand(flat.demand.trips * ~has_no_route))


def _open_hours(lines: Network, day: Problem) -> Floats:
    """The hours in motion in each period, of the lines that the search may change."""
    hours = np.zeros(len(day.periods))
    for line in lines:
        for run in () if line.frozen else line.runs:
            seconds = sum(hop_seconds(line, run, day.settings))
            hours += trips_by_period(run, day.periods) * seconds / 3600
    return hours
