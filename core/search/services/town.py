"""All that stays the same through one search over services. Each worker gets a copy."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...model.arrays import Bools
from ...model.line import Line, Run
from ...model.periods import period_indices
from ...model.problem import Problem
from ...model.schedule import service_times
from ...model.score import DayFlows
from ...scoring.estimates.clock_sweep import Connections
from ...scoring.estimates.sampled_trips import SampledTrips, TripSampler
from ...scoring.periods.vehicles import choose_vehicles, out_of_range
from ...timetable.fewest_buses import QUICK, THOROUGH
from ...timetable.services import is_printable
from ...timetable.workings import Terminals
from ..edits.hop_graph import Hops
from ..edits.outlines import Outline, Rejections, outline_of
from ..edits.routes import routes_leaving_the_map, with_hop_times
from ..edits.terminals import find_terminals
from ..edits.way_editor import Ways
from ..edits.way_rules import Distances, WayRules
from ..limits.counted_riders import CountedRiders
from ..limits.requirements import Requirements
from ..scope import Scope, TodaysRuns
from .needs import Needs
from .plans import Plan, Planner, Plans, routes_to_plan
from .prices import Rows

# A route may end this much later than today's buses do, so that it can keep its last connections.
_LATER_THAN_TODAY_MIN = 15
# A first or last bus that moves by no more than this is still the same bus to its passengers.
_SAME_SPAN_MIN = 20
_TRIPS_TO_BLOCK_EXACTLY = 1000
# Starts and destinations in the sample from which a turn proposes, which is new each time, and in
# the one on which proposals are checked. A small town has fewer starts.
_PROPOSING_STARTS, _PROPOSING_DESTINATIONS = 4000, 40
_CHECKING_STARTS, CHECKING_DESTINATIONS = 20_000, 128
_CHECKING_STARTS_A_STATION = 60
# Minutes to spare in a change of bus, unless today's buses wait for each other there.
_SLACK_MIN = 1
# The share of a route's part of all passenger time that changing today's route must save.
_LEAST_GAIN = 0.004


class Town:
    """`flows` are those of the starting network. Its `fixed_lines` do not change."""

    def __init__(
        self,
        requirements: Requirements,
        flows: DayFlows,
        scope: Scope,
        rejections: Rejections | None = None,
    ) -> None:
        self.problem = problem = requirements.problem
        router = requirements.router
        self.scope, self._rejections, settings = scope, rejections, problem.settings
        start, today = flows.lines, requirements.today.lines if requirements.today else ()
        night, names = requirements.headways.night, scope.open_routes(start)
        in_scope = [line for line in start if line.route_name in names]
        routes = [
            route
            for route in routes_to_plan(in_scope, problem, by_pattern=scope.headways)
            if not requirements.headways.run_by_night(route.lines)
        ]
        planned = {id(line) for route in routes for line in route.lines}
        self.fixed_lines = tuple(line for line in start if id(line) not in planned)
        regular = [with_hop_times(x, settings) for x in (*today, *start) if x.role == "regular"]
        hops = Hops(regular, router if scope.ways else None, settings)
        self.pace, self.pulses = requirements.caps.usual_pace, requirements.pulses
        self.planner, self.needs = (
            Planner(problem, routes, hops, self.pace),
            Needs(requirements, today or start),
        )
        self.rows = Rows.of(len(problem.periods), len(self.pulses.bays))
        vehicles = choose_vehicles(problem, start)
        self.vehicle = max(vehicles, key=vehicles.count)

        trips = sum(len(run.departures) for line in start for run in line.runs)
        self.block_window = THOROUGH if trips <= _TRIPS_TO_BLOCK_EXACTLY else QUICK

        self.headways, self.all_headways = requirements.headways.usual, requirements.headways.all
        self.headway_breaches = [
            sum(
                len(x.outward.departures)
                for x in route.lines
                if requirements.headways.breaches([x])
            )
            for route in routes
        ]
        # Where headways may change, a route gets new times only if those can be printed.
        self.may_shift = [
            not (scope.headways and x.returns)
            or all(is_printable(own) for own in self.planner.starting_minutes[n])
            for n, x in enumerate(routes)
        ]
        # One service would stand for all of a route's patterns.
        self.may_get_a_service = [
            own.has_one_service and scope.keeps_the_outside([y[0] for y in own.directions], x.runs)
            for own, x in zip(self.planner.routes, routes, strict=True)
        ]
        self.has_today, self.todays_runs = bool(today), TodaysRuns(today)
        self._day = _span([x for x in today if x.role == "regular"], problem, ~night)
        self._spans = [_span(route.lines, problem, night | True) for route in routes]

        calls = [station for line in start for run in line.runs for station in run.stations]
        order = np.array([*dict.fromkeys([*calls, *range(len(problem.stations))])])
        self._sampler = TripSampler(problem, order)
        self.connections = Connections(problem, _SLACK_MIN)
        self.passengers = flows.boardings + flows.alightings

        self.ends = find_terminals(problem, regular, routes, requirements.routes.rules)
        self.terminals = Terminals(problem, start)
        self.way_rules = WayRules(Distances(problem), [x for line in regular for x in line.runs])
        self._rules, self.is_mirrored = (
            requirements.routes.rules if scope.ways else None,
            router.mirrored,
        )
        off_the_map = routes_leaving_the_map(problem)
        self.may_reroute = [scope.ways and x.name not in off_the_map for x in routes]
        self._new_streets, self._street_hours = requirements.new_streets, dict[int, float]()
        others = {line.route_name for line in start if line.role == "regular"} - names
        self.route_count = max(len(routes) + len(others), 1)
        self.least_gain = _LEAST_GAIN * flows.passenger_hours / self.route_count
        self.counted_riders = CountedRiders(problem, today)

    def span_for(self, number: int) -> tuple[int, int]:
        """The minutes within which a route's buses leave: today's day, or its own if longer."""
        first, last = self._spans[number] if number >= 0 else self._day
        return min(first, self._day[0]), max(last, self._day[1]) + _LATER_THAN_TODAY_MIN

    def late_trips(self, run: Run) -> int:
        """Those that leave just after today's last bus by day."""
        after = service_times(run, self.problem.periods) // 60 - self._day[1]
        return np.count_nonzero((after > 0) & (after <= _LATER_THAN_TODAY_MIN)) * self.has_today

    def lost_ends(self, number: int, runs: Sequence[Run]) -> float:
        """The hours by which one of today's routes starts much later or ends much earlier."""
        if number < 0 or not self.planner.routes[number].is_todays:
            return 0.0
        now = (service_times(run, self.problem.periods) / 60 for run in runs)
        lost = [
            (x.min() - was[0], was[-1] - x.max())
            for x, was in zip(now, self.planner.starting_minutes[number], strict=False)
        ]
        return float(np.maximum(np.subtract(lost, _SAME_SPAN_MIN), 0).sum() / 60)

    def proposing_sample(self, seed: int) -> SampledTrips:
        starts = self._starts * _PROPOSING_STARTS // _CHECKING_STARTS
        return self._sampler.draw(starts, _PROPOSING_DESTINATIONS, seed)

    def checking_sample(self, seed: int) -> SampledTrips:
        return self._sampler.draw(self._starts, CHECKING_DESTINATIONS, seed)

    def hurdle(self, plan: Plan, more_changes: float = 0) -> float:
        """The passenger hours that a plan must save to be worth its upheaval.

        That is for changing today's times and way, for new streets, and for `more_changes`, such as
        headways that passengers have to remember. Calls where riders were counted are a credit.
        """
        route = self.planner.routes[plan.route] if plan.route >= 0 else None
        changes = (not self.planner.is_unchanged(plan)) + 2 * (not route or plan.ways != route.ways)
        hops = self.planner.hops
        new = [hop for way in plan.ways for hop in way]
        for hop in set(new) - self._street_hours.keys():
            self._street_hours[hop] = self._new_streets.hours([Line(hops.runs[hop], Run(), 0)])
        streets = {frozenset(hops.runs[hop].stations): self._street_hours[hop] for hop in new}
        upheaval = changes * (not route or route.is_todays) + more_changes
        riders = (
            self.counted_riders.hours(route.name, self.planner.stations(plan.ways)) if route else 0
        )
        return sum(streets.values()) + self.least_gain * upheaval - riders

    def outline(self, old: Plans, ways: Ways) -> Outline:
        """Of a change in which a route along the `ways`, or none, takes the place of the old."""
        routes = [self.planner.routes[plan.route] for plan in old if plan.route >= 0]
        names = [[line.route_name for line in route.mains] for route in routes]
        outline, was = self.planner.hops.outline, old[0].ways if old else ()
        return outline_of(
            names, [*map(outline, was)], [*map(outline, ways)], self.way_rules.distances
        )

    def is_open_to(self, old: Plans, ways: Ways) -> bool:
        """Whether such a change is within the scope, and has not been rejected."""
        outline = self.planner.hops.outline
        was = [outline(way) for plan in old for way in plan.ways]
        if not self.scope.keeps_the_outside(map(outline, ways), was):
            return False
        return self._rejections is None or not self.is_rejected(self.outline(old, ways))

    def is_rejected(self, outline: Outline) -> bool:
        return self._rejections is not None and self._rejections.rule_out(outline)

    def allows(self, ways: Ways, was: Ways | None) -> bool:
        """Whether ways keep the limits on lines, or at least those that they kept before.

        Where it does not matter what the route `was`, only the limits that the planner set count.
        """
        if self._rules is None:
            return False
        runs, old = ([self.planner.hops.run(way) for way in own] for own in (ways, was or ()))
        if self.is_mirrored and [*pairwise(runs[0].stations)] != [
            *pairwise(runs[-1].stations[::-1])
        ]:
            return False
        line = Line(runs[0], runs[1] if runs[1:] else Run(), 0)
        if out_of_range(self.problem, [line]):
            return False
        return (
            self._rules.keeps_set_limits(runs)
            if was is None
            else self._rules.allows_change(runs, old)
        )

    @property
    def _starts(self) -> int:
        return min(_CHECKING_STARTS, _CHECKING_STARTS_A_STATION * len(self.problem.stations))


def _span(lines: Sequence[Line], problem: Problem, counts: Bools) -> tuple[int, int]:
    """The minutes of the first and the last departure, in the periods that count."""
    periods = problem.periods
    times = [service_times(run, periods) for line in lines for run in line.runs]
    minutes = [x // 60 for own in times for x in own[counts[period_indices(periods, own)]].tolist()]
    return min(minutes, default=0), max(minutes, default=0)
