"""What plans use and what they give passengers: measured for a network, or foreseen for a route."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Line, Network, Run
from ...model.running_time import hop_seconds
from ...model.schedule import service_times, trips_by_period
from ...scoring.assignment import Assigner
from ...scoring.estimates.clock_sweep import sample_times
from ...scoring.journeys.calls import Calls, passenger_calls
from ...scoring.numpy_engine import NumpyEngine
from ...scoring.periods.fleet_use import fleet_use
from ...scoring.periods.passengers import DestinationSample, assign_day
from ...scoring.periods.vehicles import choose_vehicle, choose_vehicles, cost_of_a_bus, running_cost
from ...timetable.blocks import Blocks, make_blocks
from ...timetable.services import bunched_pairs, busy_ends, changes_of_headway
from ...timetable.trips import Timetable
from ...timetable.workings import Workings
from ..limits.pulses import PulseCalls, joined_calls
from .irregular_gaps import Starts, added_gaps, joined_starts, starts_of
from .loads import Loads
from .plans import Plan, Plans
from .prices import (
    BUS_HOURS,
    CHANGED_ROUTES,
    COST,
    FLATTERED_HOURS,
    HOURS,
    IRREGULAR_GAPS,
    MISSING_BUSES,
    PEAK_PLACES,
    UNSERVED,
)
from .town import CHECKING_DESTINATIONS, Town

NO_SHIFT = np.zeros(1, dtype=np.intp)
# A trip after today's last must save as much as so many changes of a route.
_A_LATE_TRIP = 5
# So must each hour that is cut from the start or the end of a route's day, in one direction.
_AN_HOUR_OF_SPAN = 4
_PLANS_REMEMBERED = 600

# By a route's number, each direction's loads.
RouteLoads = Mapping[int, Sequence[Loads]]


class Direction(NamedTuple):
    """The trips of one direction. `trips` are by period."""

    trips: Floats
    workings: Workings
    pulse_calls: PulseCalls
    starts: Starts
    runs: tuple[tuple[Line, Run], ...]


class Account(NamedTuple):
    """`uses` has only the rows that simply add up, and no standing time.

    `hurdle` is the passenger hours that the plan must save to be worth its upheaval.
    `todays_runs` counts, for each of today's routes, its runs that are here just as they are today.
    """

    lines: Network
    directions: tuple[Direction, ...]
    uses: Floats
    supply: Floats
    hurdle: float
    todays_runs: Ints


class Measure(NamedTuple):
    """A network's passenger hours, with crowding and hurdles, and what it uses."""

    hours: float
    uses: Floats


class Rest(NamedTuple):
    """A network with some routes taken out. `wanted` is what the rest leaves of the needs."""

    workings: Workings
    wanted: Floats
    starts: Starts
    todays_runs: Ints


class Accounts:
    """What one process works out about plans, and remembers."""

    def __init__(self, town: Town) -> None:
        self.town, self._problem = town, town.problem
        self.runs_along = lru_cache(_PLANS_REMEMBERED)(town.planner.runs_along)
        self.of = lru_cache(_PLANS_REMEMBERED)(self._account)
        self.calls = lru_cache(4)(self._calls)
        self._sample = lru_cache(1)(town.checking_sample)
        self._usual_s = lru_cache(_PLANS_REMEMBERED)(self._usual_seconds)
        fixed = [(line, run) for line in town.fixed_lines for run in line.runs]
        self._fixed = self._account_of(town.fixed_lines, [fixed], 0)

    def lines(self, plans: Plans) -> Network:
        """Those of each plan in turn, and then the fixed ones."""
        return (*(line for plan in plans for line in self.of(plan).lines), *self._fixed.lines)

    def measure(self, plans: Plans, loads: RouteLoads, seed: int) -> Measure:
        """By the network's blocks, and by the sample that a seed gives."""
        town, rows, settings = self.town, self.town.rows, self._problem.settings
        blocks, lines = self.calls(plans)[0], self.lines(plans)
        accounts, rest = [*map(self.of, plans), self._fixed], self.rest(plans)
        uses = np.sum([account.uses for account in accounts], axis=0)
        hours = sum(account.hurdle for account in accounts)
        for plan, account in zip(plans, accounts, strict=False):
            crowding, missing = self._by_loads(account, loads.get(plan.route, ()))
            hours, uses[MISSING_BUSES] = hours + crowding, uses[MISSING_BUSES] + missing
        uses[[MISSING_BUSES, PEAK_PLACES]] += town.needs.shortfalls(rest.wanted, np.zeros(1))
        uses[IRREGULAR_GAPS] = added_gaps({}, rest.starts, NO_SHIFT)[0]
        calls_at = joined_calls([x.pulse_calls for own in accounts for x in own.directions])
        uses[rows.pulses] = town.pulses.lacking(calls_at, NO_SHIFT)[0]

        needed, uses[rows.moving] = town.terminals.by_period(rest.workings)
        uses[CHANGED_ROUTES] = town.todays_runs.changed_routes(rest.todays_runs)
        use = fleet_use(self._problem, blocks, choose_vehicles(self._problem, lines))
        buses, standing = round(use.buses.sum()), use.bus_hours.sum() - uses[HOURS]
        uses[rows.fleet] = needed + buses - needed.max()
        uses[BUS_HOURS] += standing
        uses[COST] += running_cost(town.vehicle, use.empty_km.sum(), standing, settings)
        uses[COST] += buses * cost_of_a_bus(town.vehicle, settings)

        travelling, uses[rows.unserved] = self._journeys(plans, seed)
        uses[UNSERVED] = uses[rows.unserved].sum()
        return Measure(hours + travelling, uses)

    def rest(self, plans: Plans) -> Rest:
        accounts = [*map(self.of, plans), self._fixed]
        workings = [direction.workings for own in accounts for direction in own.directions]
        wanted = self.town.needs.wanted - sum(account.supply for account in accounts)
        starts = joined_starts(x.starts for own in accounts for x in own.directions)
        return Rest(
            sum(workings, self.town.terminals.none),
            wanted.astype(np.float32),
            starts,
            np.sum([account.todays_runs for account in accounts], axis=0),
        )

    def foreseen(self, rest: Rest, plans: Plans, loads: RouteLoads, shifts: Ints) -> Measure:
        """What plans add to the rest, bar the passengers' time, which is not known here.

        The uses are `[row, outward shift, return shift]`, where a lone plan's directions move by
        each of the `shifts`. They have meaning only beside those of other plans and the same rest.
        """
        town, rows, settings = self.town, self.town.rows, self._problem.settings
        accounts = [self.of(plan) for plan in plans]
        directions = [direction for own in accounts for direction in own.directions]
        workings = [direction.workings for direction in directions]
        if len(plans) != 1:
            workings = [sum(workings, town.terminals.none)]
        buses = town.terminals.with_route(rest.workings, workings, shifts)
        own, hours = sum((x.uses for x in accounts), np.zeros(rows.size)), 0.0
        for plan, account in zip(plans, accounts, strict=True):
            crowding, missing = self._by_loads(account, loads.get(plan.route, ()))
            hours, own[MISSING_BUSES] = (
                hours + crowding + account.hurdle,
                own[MISSING_BUSES] + missing,
            )
        nothing: Floats = np.zeros(1, dtype=np.float32)
        supply = sum((account.supply for account in accounts), nothing)
        own[[MISSING_BUSES, PEAK_PLACES]] += town.needs.shortfalls(rest.wanted, supply)
        todays_runs = sum((account.todays_runs for account in accounts), rest.todays_runs)
        own[CHANGED_ROUTES] = town.todays_runs.changed_routes(todays_runs)

        uses = own[:, None, None] + np.zeros(buses.idle_hours.shape)
        uses[rows.fleet], uses[rows.moving] = buses.fleet, buses.moving
        uses[BUS_HOURS] += buses.idle_hours
        uses[COST] += town.vehicle.hourly_cost * buses.idle_hours
        uses[COST] += cost_of_a_bus(town.vehicle, settings) * buses.fleet.max(axis=0)
        for number, direction in enumerate(directions):
            lacking = town.pulses.lacking(direction.pulse_calls, shifts).T
            uses[rows.pulses] += np.expand_dims(lacking, 2 - number % 2)
            irregular = added_gaps(rest.starts, direction.starts, shifts)
            uses[IRREGULAR_GAPS] += np.expand_dims(irregular, 1 - number % 2)
        return Measure(hours, uses)

    def _journeys(self, plans: Plans, seed: int) -> tuple[float, Floats]:
        """A sample's passenger hours, and its trips with no route in each period."""
        problem = self._problem
        if not problem.by_clock:
            generator = np.random.default_rng(seed)
            destinations = DestinationSample.drawn(problem, CHECKING_DESTINATIONS, generator)
            flows = assign_day(self._assigner, self.lines(plans), destinations)
            return flows.passenger_hours, flows.unserved_trips
        sample, (_, calls, line) = self._sample(seed), self.calls(plans)
        times = sample_times(calls, line, self.town.connections, sample)
        periods = [band.period for band in sample.bands]
        unserved = np.bincount(periods, times.unserved_trips, len(problem.periods))
        return times.hours, unserved.astype(float)

    @cached_property
    def _assigner(self) -> Assigner:
        return Assigner(self._problem, NumpyEngine())

    def _by_loads(self, account: Account, loads: Sequence[Loads]) -> Floats:
        pairs = zip(loads, account.directions, strict=False)
        return sum((np.array(x.with_trips(y.trips, self._problem)) for x, y in pairs), np.zeros(2))

    def _calls(self, plans: Plans) -> tuple[Blocks, Calls, Ints]:
        """A network's blocks and calls, and the line of each call."""
        problem, lines = self._problem, self.lines(plans)
        timetable = Timetable(lines, problem.settings, problem.operation)
        blocks = make_blocks(
            problem, timetable, choose_vehicles(problem, lines), self.town.block_window
        )
        calls = passenger_calls(problem, blocks)
        return blocks, calls, timetable.line[calls.trip]

    def _account(self, plan: Plan) -> Account:
        town = self.town
        lines = town.planner.lines(plan, self.runs_along(plan.route, plan.ways))
        runs = [(line, run) for line in lines for run in line.runs]
        if plan.services:
            gaps = [np.diff(np.sort(service_times(x, self._problem.periods))) for _, x in runs]
            late = sum(map(town.late_trips, (run for _, run in runs)))
            lost = town.lost_ends(plan.route, [run for _, run in runs])
            changes = sum(map(changes_of_headway, gaps)) / (len(gaps) or 1)
            hurdle = town.hurdle(plan, changes / 2 + _A_LATE_TRIP * late + _AN_HOUR_OF_SPAN * lost)
            account = self._account_of(lines, [[pair] for pair in runs], hurdle)
            account.uses[MISSING_BUSES] += sum(map(bunched_pairs, gaps))
            account.uses[MISSING_BUSES] += sum(
                busy_ends(x, self._problem.periods) for x in plan.services
            )
            return account
        route = town.planner.routes[plan.route]
        given = [run for line in route.lines for run in line.runs]
        directions = [
            [pair for pair, was in zip(runs, given, strict=True) if any(was is x for x in own)]
            for own in route.directions
        ]
        account = self._account_of(lines, directions, town.hurdle(plan))
        account.uses[MISSING_BUSES] += town.headway_breaches[plan.route]
        return account

    def _account_of(
        self, lines: Network, directions: Sequence[Sequence[tuple[Line, Run]]], hurdle: float
    ) -> Account:
        problem, town, uses = self._problem, self.town, np.zeros(self.town.rows.size)
        found = []
        for runs in directions:
            workings, calls, trips = town.terminals.none, [], np.zeros(len(problem.periods))
            for line, run in runs:
                trips += trips_by_period(run, problem.periods)
                calls.append(town.pulses.calls_of(line, run))
                if line.role != "background":
                    self._add_uses(uses, line, run)
                if line.role != "background" and line.exact_times:
                    workings += town.terminals.workings(line, run)
            starts = {} if lines is town.fixed_lines else starts_of(runs, problem.periods)
            found.append(Direction(trips, workings, joined_calls(calls), starts, tuple(runs)))
        promised = [x for x in lines if x.role != "background" and not x.exact_times]
        if promised:
            found[0] = found[0]._replace(
                workings=found[0].workings + town.terminals.promised(promised)
            )
        supply, todays_runs = town.needs.supply(lines), town.todays_runs.among(lines)
        return Account(lines, tuple(found), uses, supply, hurdle, todays_runs)

    def _add_uses(self, uses: Floats, line: Line, run: Run) -> None:
        settings, factors = self._problem.settings, sum(run.time_factors)
        seconds = tuple(hop_seconds(line, run, settings))
        hours, km = factors * sum(seconds) / 3600, len(run.departures) * run.length_km
        uses[COST] += running_cost(choose_vehicle(self._problem, line, 0.0), km, hours, settings)
        uses[[HOURS, BUS_HOURS]] += hours
        uses[FLATTERED_HOURS] += factors * self._usual_s(run.stations, seconds) / 3600 - hours

    def _usual_seconds(self, stations: tuple[int, ...], seconds: tuple[float, ...]) -> float:
        pace = self.town.pace
        return sum(pace.seconds(Run(stations, seconds=seconds)) if pace else seconds)
