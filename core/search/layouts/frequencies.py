"""Chooses each line's trips in each period, for the least waiting within the resources.

An assignment tells what waiting for each run costs passengers. Near the present frequency, that
cost is taken as inversely proportional to the run's trips, which is exact for a line with no
rival. Trips are then bought in order of the time that they save for their cost.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.line import Line, Network
from ...model.periods import period_indices
from ...model.result import within
from ...model.running_time import hop_seconds
from ...model.schedule import (
    MINUTES,
    factors_by_period,
    reschedule,
    trips_by_period,
    trips_for_headway,
)
from ...model.score import HeadwayFlows
from ...scoring.periods.pricing import estimate_services
from ...scoring.periods.vehicles import (
    choose_vehicle,
    cost_of_a_bus,
    passengers_a_trip,
    running_cost,
)
from ...timetable.buses_out import PEAK_MINUTES, buses_in_service, buses_moving
from ...timetable.workings import Terminals
from ..limits.caps import Resources
from ..limits.requirements import Requirements
from ..limits.stop_service import share_of_a_trip
from .fitting import fitted_levels
from .knapsack import BUSES, HOURS, MONEY, Choice, Knapsack
from .loss_floors import LossFloors
from .stop_floors import with_floors

# The weight of the newest round in each run's estimated cost of waiting.
_NEWEST_WEIGHT = 0.6
# In one round, a line's trips rise or fall by at most this factor.
_LARGEST_STEP = 2
# A timetable is changed only to save this share of what waiting for that line costs.
_LEAST_GAIN_TO_RETIME = 0.05
# Lines are filled to this share of their allowed load, as more buses draw more passengers.
_FILL = 0.96
# Where most of today's lines are overloaded, and the budget cannot buy a layout's loads, lines may
# be fuller by the first of these factors that it can.
_CROWDING_STEPS = (1.2, 1.45, 1.8, 2.5)
# The share of a line's spare time in each cycle that no other line is expected to use.
IDLE_SHARE = 0.7
# A line that needs less of a bus than this waits out of service, unpaid.
_LEAST_BUS_TO_WAIT = 0.3
# In fitting frequencies to a limit, blocks are made for this many trips in all, but at least and
# at most so many times.
_TRIPS_TO_BLOCK, _LEAST_FITTING_TRIES, _MOST_FITTING_TRIES = 25_000, 10, 30
# The fleets that are tried, as multiples of the present one scaled to the budget.
_FLEET_FACTORS = (0.7, 0.8, 0.87, 0.93, 0.97, 1.0, 1.03, 1.07, 1.15, 1.3, 1.5)
# An option's trips for a line that keeps the times that it came with.
_AS_GIVEN = -1
# The longest headway of a line that is thinned so that the network can keep its limits.
_THINNED_HEADWAY_MIN = 120.0


class _Leeway(NamedTuple):
    """Whether lines may run more seldom than usual, and how many times as full."""

    may_thin: bool
    crowding: float


class FrequencySetter:
    """Retimes one layout, round after round. The times of today's lines stay an option.

    With `clock_face`, new times are rounded to headways that can be printed. Else they are evenly
    spaced, which can fit a limit more closely.
    """

    def __init__(self, lines: Network, requirements: Requirements, clock_face: bool = True) -> None:
        self._clock_face = clock_face
        self._given, self._requirements = lines, requirements
        self._problem = requirements.problem
        self.loss_floors = LossFloors(lines, requirements)
        self._terminals = Terminals(self._problem, lines)
        self._waiting: Floats | None = None
        self._retimed: dict[tuple[int, tuple[tuple[int, int], ...]], Line] = {}
        self._period_of_minute = period_indices(self._problem.periods, np.arange(MINUTES) * 60 + 30)

    def retime(self, flows: HeadwayFlows, limit: Resources, are_loads_exact: bool) -> Network:
        """The lines at their next frequencies, given the flows at the present ones.

        If even the least service is beyond the limit, these are tried in turn:
        1. Lines run more seldom than usual, where there is a today.
        2. Lines are fuller, where most of today's are overloaded.
        3. The lines stay as they are, if that is within the limit.
        4. Busy stops get no more buses than other kept stops.
        If none helps, the least service is returned, and it breaks the limit.
        """
        self._learn(flows)
        requirements, least = self._requirements, self.loss_floors.least_trips()
        stops, lines = requirements.stops, flows.lines

        @cache
        def choices(may_thin: bool, crowding: float) -> list[Choice]:
            leeway = _Leeway(may_thin, crowding)
            return [
                choice
                for index, line in enumerate(self._given)
                if not (line.frozen or line.fixed_headway)
                and not (line.as_today and requirements.headways.run_by_night([line]))
                for choice in self._choices(index, flows, are_loads_exact, least[index], leeway)
            ]

        def buy(needed: Floats, may_thin: bool) -> tuple[Network, bool, Bools]:
            options = choices(may_thin, crowding)
            floored = with_floors(options, self._problem, self._given, needed, may_thin)
            return self._buy(floored, flows, limit)

        crowding, is_served = 1.0, not stops.breaches(lines)
        if not choices(False, crowding):
            return lines
        lines, is_within, too_full = buy(requirements.wanted_buses, False)
        if not is_within and (requirements.wanted_buses > stops.needed).any():
            lines, is_within, too_full = buy(requirements.wanted_buses, True)
        if not is_within and (requirements.today or stops.needed.any()):
            lines, is_within, too_full = buy(stops.needed, True)
        for fuller in _CROWDING_STEPS if requirements.loads.are_mostly_passed_today else ():
            if not is_within:
                crowding = fuller
                lines, is_within, too_full = buy(stops.needed, True)
        if (
            not is_within
            and is_served
            and _is_within(self._measure(flows.lines, flows, limit)[0], limit)
        ):
            return flows.lines
        # Busy stops first lose their floor only in the periods that need too many buses.
        tried = stops.needed
        for needed in np.where(too_full, stops.kept, stops.needed), stops.kept:
            if not is_within and not np.array_equal(needed, tried):
                (lines, is_within, _), tried = buy(needed, True), needed
        return lines

    def _buy(
        self, choices: Sequence[Choice], flows: HeadwayFlows, limit: Resources
    ) -> tuple[Network, bool, Bools]:
        """The best lines, whether they are within the limit, and the periods that pass it."""
        measured: dict[tuple[int, ...], tuple[Resources, Floats]] = {}

        def measure(levels: Sequence[int]) -> tuple[Resources, Floats]:
            if tuple(levels) not in measured:
                measured[tuple(levels)] = self._measure(self._lines(choices, levels), flows, limit)
            return measured[tuple(levels)]

        def excess(levels: list[int]) -> Floats:
            used, needs = measure(levels)
            hours = self._limited_hours(used) - self._limited_hours(limit)
            return np.r_[used.cost - limit.cost, hours, needs - np.floor(limit.fleet + 1e-9)]

        levels = self._bought(choices, flows, limit)
        used, needs = measure(levels)
        scale = np.r_[used.cost or 1, used.hours or 1, np.full(len(needs), 2 * (used.fleet or 1))]
        trips = sum(len(run.departures) for line in self._given for run in line.runs)
        tries = max(_TRIPS_TO_BLOCK // trips, _LEAST_FITTING_TRIES)
        tries = min(tries, _MOST_FITTING_TRIES)
        levels = fitted_levels(choices, levels, excess, scale, tries)
        lines, (used, needs) = self._lines(choices, levels), measure(levels)
        return lines, _is_within(used, limit), needs > limit.fleet + 1e-9

    def _bought(
        self, choices: Sequence[Choice], flows: HeadwayFlows, limit: Resources
    ) -> list[int]:
        """The best option of each choice. Lines and periods with no choice use what they use now.

        Money for owning buses is not there for running them, so several sizes of fleet are tried.
        """
        settings = self._problem.settings
        bus_cost = min(cost_of_a_bus(vehicle, settings) for vehicle in settings.vehicles)
        used, needs = self._measure(flows.lines, flows, limit)
        usual_fleet = used.fleet * limit.cost / (used.cost or 1)
        fleets = {min(round(usual_fleet * f), np.floor(limit.fleet + 1e-9)) for f in _FLEET_FACTORS}
        knapsack, now = Knapsack(choices, len(needs)), np.array([choice.now for choice in choices])
        money = limit.cost - used.cost + now[:, MONEY].sum() + bus_cost * used.fleet
        hours = self._limited_hours(limit) - self._limited_hours(used) + now[:, HOURS].sum()
        other_buses = needs - np.bincount(knapsack.periods, now[:, BUSES], len(needs))
        purchases = (
            knapsack.buy(money - bus_cost * fleet, hours, fleet - other_buses)
            for fleet in sorted(fleets)
        )
        return min(purchases, key=knapsack.rank).levels

    def _limited_hours(self, resources: Resources) -> float:
        """A cap on bus-hours counts layovers, and today's hours do not."""
        return resources.bus_hours if self._problem.settings.max_bus_hours else resources.hours

    def _learn(self, flows: HeadwayFlows) -> None:
        """Each run's cost of waiting at one trip in a period, averaged over the rounds."""
        waiting = np.zeros_like(flows.waiting_elasticity)
        for index, line in enumerate(flows.lines):
            for direction, run in enumerate(line.runs):
                trips = trips_by_period(run, self._problem.periods)
                waiting[index, direction] = flows.waiting_elasticity[index, direction] * trips
        known = waiting if self._waiting is None else self._waiting
        self._waiting = _NEWEST_WEIGHT * waiting + (1 - _NEWEST_WEIGHT) * known

    def _choices(
        self,
        index: int,
        flows: HeadwayFlows,
        are_loads_exact: bool,
        floors: Floats,
        leeway: _Leeway,
    ) -> list[Choice]:
        problem, requirements = self._problem, self._requirements
        settings, periods = problem.settings, problem.periods
        given, line = self._given[index], flows.lines[index]
        had, has = (np.array([trips_by_period(r, periods) for r in x.runs]) for x in (given, line))
        load = passengers_a_trip(problem, line, flows.section_loads[index])
        vehicle = choose_vehicle(problem, line, float(load.max()))
        full_trips = load * has / vehicle.capacity
        trips_for_load = full_trips / requirements.loads.of(line, leeway.crowding)
        to_stay = full_trips / requirements.loads.at_todays_times(line)
        hours = (
            np.array(
                [
                    factors_by_period(r, periods) * sum(hop_seconds(given, r, settings))
                    for r in given.runs
                ]
            )
            / 3600
        )
        bus_hours = hours + problem.layover_s / 3600
        km = np.array([[run.length_km] for run in given.runs])
        a_trip = np.stack(
            [
                running_cost(vehicle, km, bus_hours, settings),
                bus_hours if settings.max_bus_hours else hours,
                bus_hours * 60 / [period.minutes for period in periods],
            ],
            axis=2,
        )
        is_timetable = given.as_today
        may_be_rare = requirements.headways.is_open and (
            is_timetable or requirements.routes.runs_today(given)
        )
        waiting = np.zeros_like(hours) if self._waiting is None else self._waiting[index]
        needed = requirements.wanted_buses[[s for run in given.runs for s in run.stations]].max(
            axis=0
        )
        needed /= share_of_a_trip(given)

        kept = requirements.headways.off_hours if is_timetable else requirements.headways.night

        choices = []
        for p, period in enumerate(periods):
            running = had[:, p] > 0
            fits = (had[:, p] >= to_stay[:, p] - 1e-9).all()
            is_kept = kept[p] and not requirements.headways.breaches([given], p)
            if not running.any() or (is_kept and (fits or not are_loads_exact)):
                continue
            counts = sorted({trips_for_headway(period, h) for h in requirements.headways.usual[p]})
            fewest, most_now = counts[0], int(has[:, p].max())
            rarest = int(had[:, p].max()) if may_be_rare else fewest
            if leeway.may_thin and requirements.today and requirements.headways.is_open:
                rarest = min(rarest, trips_for_headway(period, _THINNED_HEADWAY_MIN))
            counts = [*range(rarest, fewest), *counts]
            least = max(most_now / _LARGEST_STEP, trips_for_load[:, p].max() / _FILL)
            if settings.max_trip_min:
                least = max(least, had[:, p].max())
            least = max(least, floors[p] - 1e-9)
            counts = [n for n in counts if n >= least] or [math.ceil(least)]
            enough = math.ceil(needed[p] - 1e-9)
            enough = min((n for n in counts if n >= enough), default=enough)
            counts = [n for n in counts if n <= max(most_now * _LARGEST_STEP, enough)] or counts[:1]
            if enough > counts[-1]:
                counts.append(enough)
            options = [(n, n * running, 1.0) for n in counts]
            has_room = fits or (not are_loads_exact and (had[:, p] == has[:, p]).all())
            if (
                is_timetable
                and has_room
                and had[:, p].max() >= floors[p] - 1e-9
                and not requirements.headways.breaches([given], p)
            ):
                options.append((_AS_GIVEN, had[:, p], 1 - _LEAST_GAIN_TO_RETIME))
            options.sort(key=lambda option: (option[1] @ a_trip[:, p, MONEY], option[2]))
            trips, by_run, weights = map(np.array, zip(*options, strict=True))
            costs = (waiting[: len(running), p] / np.maximum(by_run, 1)).sum(axis=1) * weights
            every = np.vstack([by_run, has[:, p]]) @ a_trip[:, p]
            # A line keeps whole buses, which stand for the part of a headway that is left over.
            spare = np.ceil(every[:, BUSES] - 1e-6) - every[:, BUSES]
            standing = IDLE_SHARE * spare * period.minutes / 60
            is_paid = every[:, BUSES] > _LEAST_BUS_TO_WAIT
            every[:, BUSES] += standing * 60 / period.minutes
            every[:, MONEY] += vehicle.hourly_cost * standing * is_paid
            every[:, HOURS] += standing * is_paid * bool(settings.max_bus_hours)
            uses, now = every[:-1], every[-1]
            choices.append(Choice(index, p, trips.tolist(), by_run, costs, uses, now))
        return choices

    def _lines(self, choices: Sequence[Choice], levels: Sequence[int]) -> Network:
        changes: dict[int, list[tuple[int, int]]] = {}
        for choice, level in zip(choices, levels, strict=True):
            if choice.trips[level] != _AS_GIVEN:
                changes.setdefault(choice.line, []).append((choice.period, choice.trips[level]))
        lines, periods = list(self._given), self._problem.periods
        for index, counts in changes.items():
            if (key := (index, tuple(counts))) not in self._retimed:
                line = lines[index]
                running = np.array([trips_by_period(run, periods) for run in line.runs]) > 0
                trips = {period: (count * running[:, period]).tolist() for period, count in counts}
                line = reschedule(line, trips, periods, self._problem.settings) or line
                if self._clock_face:
                    line = self._requirements.headways.printable(line, lines[index])
                self._retimed[key] = line
            lines[index] = self._retimed[key]
        return tuple(lines)

    def _measure(
        self, lines: Network, flows: HeadwayFlows, limit: Resources
    ) -> tuple[Resources, Floats]:
        """What the lines use, and the most buses that each period asks of the fleet."""
        problem = self._problem
        used = Resources.of(problem, lines, estimate_services(problem, lines, flows.section_loads))
        used = self._requirements.caps.at_usual_pace(used, lines)
        needs = np.zeros((2, len(problem.periods)))
        for own, by_minute in zip(needs, self._buses(lines, limit), strict=True):
            np.maximum.at(own, self._period_of_minute, by_minute)
        if problem.by_clock:
            paid = [(x, run) for x in lines if x.role != "background" for run in x.runs]
            terminals = self._terminals
            workings = sum(starmap(terminals.workings, paid), terminals.none)
            needs[0] = np.maximum(needs[0], terminals.by_period(workings)[0])
        needs[0] += used.fleet - math.ceil(needs[0].max() - 1e-9)
        return used, needs.max(axis=0)

    def _buses(self, lines: Sequence[Line], limit: Resources) -> Floats:
        """The buses in service and those moving, as two rows by the minute."""
        problem, paid = self._problem, [x for x in lines if x.role != "background"]
        # A limit on moving buses is expressed in buses of the fleet, so that one figure holds both.
        scale = limit.fleet / limit.moving if 0 < limit.moving < math.inf else 1.0
        return np.array(
            [buses_in_service(paid, problem, PEAK_MINUTES), scale * buses_moving(paid, problem)]
        )


def _is_within(used: Resources, limit: Resources) -> bool:
    return limit.covers(used) and within(used.bus_hours, limit.bus_hours)
