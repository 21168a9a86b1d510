"""Route layouts are searched on one typical hour, stretched to a flat day, and then scheduled.

Waiting for one line at a time is far quicker to score than the whole day, and is used only to
propose layouts. No figure of the flat day is reported.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ...model.line import Line, Network, Run
from ...model.plane import Plane
from ...model.problem import Demand, Problem
from ...model.router import Router, Walks
from ...model.running_time import hop_seconds
from ...model.schedule import (
    reschedule,
    trips_by_period,
    unscheduled,
    with_departures_of,
    with_headways,
)
from ...model.score import Score
from ...model.settings import Settings
from ...scoring.engine import Engine
from ...scoring.fleet import Fleet
from ...scoring.periods.vehicles import cost_of_a_bus
from ..limits.requirements import Requirements
from ..naming import name_lines, night_name
from .flat_limits import FlatLimits
from .frequencies import IDLE_SHARE

_SHORTEST_DAY_HOURS = 6.0
# Peaks are slower than the typical hour, so a limit on trips is held with room to spare.
_TRIP_LIMIT_SHARE = 0.93
# A line of today's keeps its hours of service, unless the search runs it this many times as often.
_MOST_STRETCH = 2.0


class FlatDay:
    """The problem and starting lines for the route search, and the way back from its layouts."""

    def __init__(
        self,
        requirements: Requirements,
        router: Router,
        start: Network,
        engine: Engine,
    ) -> None:
        self._requirements, self._start = requirements, start
        self._day = day = requirements.problem
        rates = np.array([60 * period.trip_share / period.minutes for period in day.periods])
        self._shares = np.array([period.trip_share for period in day.periods])
        # The hours that would hold all trips at the rate that the average passenger meets.
        typical_hours = 1 / float(self._shares @ rates)
        self._hours = min(max(typical_hours, _SHORTEST_DAY_HOURS), 24)
        self._count = len(router.stations)
        self._home = _nearest_on_roads(day, self._count)
        settings = self._settings(typical_hours)
        flat_lines = [(flat, line) for line in start if (flat := self._flat_line(line))]
        self.start = tuple(flat for flat, _ in flat_lines)
        self._timetables = {
            _route(flat): (flat.headway_min, line)
            for flat, line in flat_lines
            if requirements.routes.runs_today(line) and not requirements.headways.breaches([line])
        }
        self._typical_hours = typical_hours
        self._cost_scale = self._hours / typical_hours
        self._fixed_cost = 0.0
        if today := requirements.today:
            pairs = list(zip(today.lines, today.services, strict=True))
            own = sum(service.cost for line, service in pairs if not line.frozen)
            if own and settings.cost != "length":
                self._cost_scale = self._flat_cost(today, settings) / own
            costs = {line.outward.stations: service.cost for line, service in pairs}
            self._fixed_cost = sum(costs.get(x.outward.stations, 0) for x in start if x.frozen)
        todays = tuple(filter(None, map(self._flat_line, today.lines if today else ())))
        problem = self._problem(settings)
        self.limits = FlatLimits(requirements, problem, router, todays, start, engine)
        self.problem = self.limits.problem

    def with_effort(self, seconds: float, share: float = 1.0) -> Problem:
        """The problem with this long to search, or a share of the evaluations, aimed at limits."""
        day, requirements = self._day.settings, self._requirements
        budget = self._budget()
        budget = budget and max(budget - self._fixed_cost, 1e-6)
        scale = 1.0 if day.cost == "length" else self._cost_scale
        # Other budgets are met by setting the frequencies of the best layouts again.
        is_near_today = (
            requirements.today and day.objective == "both" and not day.max_passenger_hours
        )
        settings = replace(
            self.problem.settings,
            seconds=max(seconds, 0.01),
            evaluations=day.evaluations and max(round(share * day.evaluations), 1),
            max_cost=budget and budget * scale,
            objective="time" if is_near_today else day.objective,
        )
        return replace(self.problem, settings=settings)

    def _flat_cost(self, today: Score, settings: Settings) -> float:
        """What the route search takes today's open lines to cost, with their loads."""
        cost = 0.0
        for index, line in enumerate(today.lines):
            if not line.frozen and (flat := self._flat_line(line)):
                runs = today.flows.section_loads[index] if today.flows else ()
                load = max((float(loads.sum(axis=0).max()) for loads in runs), default=0.0)
                cost += Fleet(flat, settings, True).cost(load / self._requirements.loads.of(line))
        return cost

    def _budget(self) -> float | None:
        """The budget, or about what the caps on buses and hours would cost, if that is less."""
        caps, today = self._requirements.caps, self._requirements.today
        if not caps.are_set:
            return caps.budget
        if today:
            return caps.share * today.cost
        cost = caps.cost_of_caps(self._typical_hours, self._day.settings.speed_kmh)
        return min(cost, caps.budget or cost)

    def schedule(self, layout: Sequence[Line], loads: Sequence[float]) -> Network:
        """The layout at its flat headways, named, with the frozen lines and today's night lines.

        A line of today's whose route is unchanged starts from its timetable, as a rule.
        """
        day, requirements = self._day, self._requirements
        periods, settings = day.periods, day.settings
        given = {line.name: line for line in self._start}
        night_lines = self._night_lines()
        own = [(line, load) for line, load in zip(layout, loads, strict=True) if not line.frozen]
        lines = []
        for line, _ in own:
            if line.fixed_headway and line.name in given:
                lines.append(with_departures_of(given[line.name], line, periods))
                continue
            usual, timetable = self._timetables.get(_route(line), (0.0, line))
            if 0 < usual <= _MOST_STRETCH * line.headway_min and timetable not in lines:
                night_lines.pop((line.outward.stations, line.inward.stations), None)
                lines.append(timetable)
                continue
            headways = {
                i: None if n else line.headway_min
                for i, n in enumerate(requirements.headways.night)
            }
            # By the clock, night trips stay a line of their own, and so keep their times.
            way = line.outward.stations, line.inward.stations
            if same := None if day.by_clock else night_lines.pop(way, None):
                pairs = zip(line.runs, same[0].runs, strict=True)
                runs = [_with_trips_of(night, flat, same[0], settings) for flat, night in pairs]
                line = replace(line, outward=runs[0], inward=runs[1] if runs[1:] else Run())
                headways = {index: minutes for index, minutes in headways.items() if minutes}
            lines.append(with_headways(line, headways, periods, settings) or line)
        kept = [*(stub for _, stub in night_lines.values()), *(x for x in self._start if x.frozen)]
        loads = [*(load for _, load in own), *[0.0] * len(kept)]
        return tuple(line for _, line in name_lines([*lines, *kept], loads, self._start))

    def _night_lines(self) -> dict[tuple[tuple[int, ...], tuple[int, ...]], tuple[Line, Line]]:
        """Today's open lines that run at night, by the stations of their two runs.

        Each comes twice: whole with only its night trips, and cut to the runs that have some.
        """
        requirements, periods = self._requirements, self._day.periods
        by_day = {
            index: (0, 0) for index, night in enumerate(requirements.headways.night) if not night
        }
        frozen = {line.outward.stations for line in self._start if line.frozen}
        found = {}
        for line in requirements.today.lines if requirements.today else ():
            if line.frozen or line.outward.stations in frozen:
                continue
            if stub := reschedule(line, by_day, periods, self._day.settings):
                runs = {run.stations: run for run in stub.runs}
                bare = unscheduled(line)
                outward, inward = (runs.get(x.stations, x) for x in (bare.outward, bare.inward))
                is_whole = stub.runs == line.runs
                stub = (
                    line
                    if is_whole
                    else replace(stub, name=night_name(line), route=line.route_name)
                )
                key = line.outward.stations, line.inward.stations
                found[key] = replace(line, outward=outward, inward=inward), stub
        return found

    def _settings(self, typical_hours: float) -> Settings:
        day = self._day.settings
        # A line pays for its whole buses, bar the share of their spare time that other lines use.
        vehicles = []
        for vehicle in day.vehicles:
            an_hour = vehicle.hourly_cost + cost_of_a_bus(vehicle, day) / typical_hours
            daily, hourly = IDLE_SHARE * an_hour * self._hours, (1 - IDLE_SHARE) * an_hour
            vehicles.append(
                replace(vehicle, daily_cost=daily, hourly_cost=hourly, backups_per_line=0)
            )
        headways = self._requirements.headways.usual[int(self._shares.argmax())]
        more = sum(line.role == "background" for line in self._start)
        return replace(
            day,
            service_hours=self._hours,
            peak_factor=min(max(self._hours / typical_hours * self._day.load_scale, 1), 24),
            vehicles=tuple(vehicles),
            paid_trips="needed",
            layover_min=self._day.layover_s / 60,
            headway_choices_min=headways,
            max_headway_min=max(headways[-1], day.max_headway_min),
            max_trip_min=day.max_trip_min and max(day.max_trip_min * _TRIP_LIMIT_SHARE, 0.1),
            line_count=day.line_count and (day.line_count[0] + more, day.line_count[1] + more),
        )

    def _problem(self, settings: Settings) -> Problem:
        """Trips of stations that only other modes serve move to the nearest one on a road."""
        day, count = self._day, self._count
        trips = day.demand.trips
        if len(day.stations) > count:
            homes = csr_matrix((np.ones(len(self._home)), (self._home, np.arange(len(self._home)))))
            trips = np.ascontiguousarray((homes @ (homes @ trips).T).T)
            np.fill_diagonal(trips, 0)
        on_roads = (day.walks.origins < count) & (day.walks.destinations < count)
        walks = Walks(*(column[on_roads] for column in day.walks))
        return Problem(day.stations[:count], Demand(trips), walks, settings, limits=day.limits)

    def _flat_line(self, line: Line) -> Line | None:
        """The line at the frequency that the average passenger meets; free, if it is frozen."""
        periods = self._day.periods
        trips = np.mean([trips_by_period(run, periods) for run in line.runs], axis=0)
        frequency = float(self._shares @ (trips / [period.minutes for period in periods]))
        flat = unscheduled(line)
        # Lines run no quicker than is usual on their streets. Otherwise the search would move trips
        # onto the lines with the quickest timetables, such as night lines.
        if (pace := self._requirements.caps.usual_pace) and not line.frozen:
            flat = replace(
                flat, outward=pace.no_quicker(flat.outward), inward=pace.no_quicker(flat.inward)
            )
        runs = [run for own in flat.runs if len((run := self._on_roads(flat, own)).stations) > 1]
        if line.role == "set_aside" or not frequency or not runs:
            return None
        return replace(
            flat,
            outward=runs[0],
            inward=runs[1] if len(runs) > 1 else Run(),
            headway_min=line.headway_min if line.fixed_headway else 1 / frequency,
            timetable_trips=60 * self._hours * frequency,
            locked=line.frozen,
            role="background" if line.frozen else "regular",
        )

    def _on_roads(self, line: Line, run: Run) -> Run:
        if max(run.stations) < self._count:
            return run
        homes = self._home[list(run.stations)].tolist()
        calls = [next(group) for _, group in groupby(range(len(homes)), homes.__getitem__)]
        km, seconds = (
            tuple(np.diff(np.cumsum([0, *hops])[calls]).tolist())
            for hops in (run.km, hop_seconds(line, run, self._day.settings))
        )
        return Run(tuple(homes[call] for call in calls), km, seconds=seconds)


def _with_trips_of(timetabled: Run, run: Run, line: Line, settings: Settings) -> Run:
    """A run with the departures of a timetabled one on the same way, which take as long as ever."""
    own, new = (sum(hop_seconds(line, x, settings)) for x in (timetabled, run))
    factors = tuple(factor * own / (new or 1) for factor in timetabled.time_factors)
    return replace(run, departures=timetabled.departures, time_factors=factors)


def _route(line: Line) -> tuple[object, ...]:
    return line.outward.stations, line.inward.stations, line.round_trip_km


def _nearest_on_roads(problem: Problem, count: int) -> np.ndarray:
    """For each station, itself if it is one of the router's, else the nearest of those."""
    home = np.arange(len(problem.stations))
    if len(home) > count:
        points = [station.point for station in problem.stations]
        xy = Plane.around(points).metres(points)
        home[count:] = cKDTree(xy[:count]).query(xy[count:])[1]
    return home
