"""What each route runs, in a form that is small enough to send to another process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Line, Network, Run
from ...model.periods import DAY_S
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...model.schedule import factors_by_period, service_times, with_runs
from ...timetable.headways import runs_by_direction
from ...timetable.services import Service, departure_minutes, with_departures
from ..edits.hop_graph import Hops
from ..edits.routes import Route, open_routes
from ..edits.way_editor import Ways
from ..edits.way_rules import SAME_TERMINAL_M, Distances
from ..limits.usual_pace import UsualPace

_LEAST_BRANCH_TRIPS = 5


class Plan(NamedTuple):
    """A route along `ways` with `services`. With none, it has the trips that it started with, and
    each direction's are moved by its `shifts`, in minutes. Its rare patterns then keep their ways.

    `route` is its number among the starting routes, or below 0 for a new one.
    """

    route: int
    ways: Ways
    services: tuple[Service, ...] = ()
    shifts: tuple[int, ...] = (0, 0)


Plans: TypeAlias = tuple[Plan, ...]


@dataclass(frozen=True, eq=False)
class StartingRoute:
    """`directions` has the runs of each, the main one first. `mains` are the lines of those.

    `seconds` are the route's own times for its hops, and `slowness` is those over the usual ones.
    It `returns` if its buses come back by themselves. One that does not may still have patterns
    that go the other way, and then it `is_two_way`.
    """

    lines: Network
    directions: tuple[tuple[Run, ...], ...]
    mains: Network
    ways: Ways
    returns: bool
    is_two_way: bool
    seconds: dict[int, float]
    slowness: float

    @property
    def has_one_service(self) -> bool:
        """Whether a service along its main ways could stand for all its trips."""
        return self.returns or not self.is_two_way

    @property
    def name(self) -> str:
        return self.lines[0].route_name

    @property
    def is_todays(self) -> bool:
        return all(line.as_today for line in self.lines)


def routes_to_plan(lines: Sequence[Line], problem: Problem, by_pattern: bool) -> list[Route]:
    """The routes whose times may change. Two that are each other's return count as one.

    With `by_pattern`, each branch of a route that runs often enough to have a headway is planned
    apart. So are its rare patterns together, unless they are only an odd trip or two.
    """
    distances = Distances(problem)
    settled = {x.route_name for x in lines if x.frozen or x.fixed_headway}
    routes = []
    for route in open_routes([x for x in lines if x.route_name not in settled], distances):
        branches = [
            line
            for line in route.lines
            if by_pattern
            and _is_a_branch(line, distances)
            and not any(run is route.outward or run is route.inward for run in line.runs)
        ]
        trunk = [line for line in route.lines if not any(line is x for x in branches)]
        rare = [x for x in trunk if not any(run in (route.outward, route.inward) for run in x.runs)]
        parts = [[line] for line in branches]
        if (
            by_pattern
            and sum(len(run.departures) for x in rare for run in x.runs) >= 2 * _LEAST_BRANCH_TRIPS
        ):
            trunk, parts = [line for line in trunk if line not in rare], [*parts, rare]
        routes += [open_routes(own, distances)[0] for own in (trunk, *parts)]

    def gap(pair: tuple[Route, Route]) -> float:
        one, other = (route.outward.stations for route in pair)
        return max(distances.metres(one[-1], other[0]), distances.metres(other[-1], one[0]))

    for one, other in sorted(permutations([x for x in routes if not x.returns], 2), key=gap):
        if gap((one, other)) <= SAME_TERMINAL_M and one in routes and other in routes:
            both = Route(one.name, one.lines + other.lines, one.outward, other.outward, False)
            routes = [both if x is one else x for x in routes if x is not other]
    return routes


class Planner:
    """Makes the lines of plans. `hops` must have those of the `routes`."""

    def __init__(
        self, problem: Problem, routes: Sequence[Route], hops: Hops, pace: UsualPace | None
    ) -> None:
        self._problem, self.hops = problem, hops
        self._usual_s = np.array([(pace.seconds(x) if pace else x.seconds)[0] for x in hops.runs])
        self.routes = [self._starting_route(route) for route in routes]
        self.first_plans = tuple(Plan(n, route.ways) for n, route in enumerate(self.routes))
        self.starting_minutes = [self._starting_minutes(route) for route in self.routes]

    def is_unchanged(self, plan: Plan) -> bool:
        return plan.route >= 0 and plan == self.first_plans[plan.route]

    def has_minutes(self, plan: Plan) -> bool:
        """Whether it runs to a timetable, and does not only promise headways."""
        lines = self.routes[plan.route].lines if plan.route >= 0 else ()
        return self._problem.by_clock and all(line.exact_times for line in lines)

    def lines(self, plan: Plan, runs: Sequence[Run]) -> Network:
        """`runs` are the plan's own, as `runs_along` gives them."""
        periods = self._problem.periods
        route = self.routes[plan.route] if plan.route >= 0 else None
        if route and not plan.services:
            return route.lines if self.is_unchanged(plan) else _with_its_trips(route, runs, plan)
        timed = [
            with_departures(run, departure_minutes(service, periods), factors, periods)
            for run, service, factors in zip(runs, plan.services, self.factors(plan), strict=True)
        ]
        if not all(run.departures for run in timed):
            return ()
        mains = (
            route.mains if route else (Line(Run(), Run(), 0, exact_times=self._problem.by_clock),)
        )
        if mains[0].route_name != mains[-1].route_name:
            pairs = zip(mains, timed, strict=True)
            return tuple(with_runs(replace(x, via=()), [run], periods) for x, run in pairs)
        has_own_name = not route or all(x.name != x.route_name for x in route.lines)
        name = mains[0].name if has_own_name else mains[0].route_name
        return (with_runs(replace(mains[0], name=name, via=()), timed, periods),)

    def runs_along(self, number: int, ways: Ways) -> tuple[Run, ...]:
        """A route keeps its times on its own hops. On others it is as slow, against the usual pace,
        as it is on those: a generous timetable is not shed by moving to the next street."""
        route, runs = self.routes[number] if number >= 0 else None, []
        for direction, way in enumerate(ways):
            known = route.directions[direction] if route else ()
            if same := [run for run in known if self.hops.way(run) == way]:
                runs.append(same[0])
                continue
            own, slowness = (route.seconds, route.slowness) if route else ({}, 1.0)
            seconds = tuple(own.get(hop, slowness * float(self._usual_s[hop])) for hop in way)
            departures = known[0].departures if known else ()
            runs.append(replace(self.hops.run(way), seconds=seconds, departures=departures))
        return tuple(runs)

    def stations(self, ways: Ways) -> list[int]:
        firsts = [self.hops.runs[way[0]].stations[0] for way in ways]
        return [*firsts, *(self.hops.ends[hop] for way in ways for hop in way)]

    def factors(self, plan: Plan) -> list[Floats]:
        """Each direction's running-time factor in each period."""
        periods = self._problem.periods
        if plan.route < 0:
            return [np.array([period.time_factor for period in periods])] * len(plan.ways)
        return [factors_by_period(runs[0], periods) for runs in self.routes[plan.route].directions]

    def _starting_minutes(self, route: StartingRoute) -> list[Ints]:
        """Each direction's first departures, as if every pattern left from the main one's start."""
        found = []
        for runs, line in zip(route.directions, route.mains, strict=True):
            elapsed = [self._elapsed(line, run) for run in runs]
            minutes = []
            for run, own in zip(runs, elapsed, strict=True):
                lead_s = [own[x] - elapsed[0][x] for x in own.keys() & elapsed[0].keys()] or [0]
                minutes.append((service_times(run, self._problem.periods) + np.median(lead_s)) / 60)
            found.append(np.sort(np.concatenate(minutes)).round().astype(np.int64))
        return found

    def _elapsed(self, line: Line, run: Run) -> dict[int, float]:
        seconds = np.cumsum([0, *hop_seconds(line, run, self._problem.settings)]).tolist()
        return dict(reversed([*zip(run.stations, seconds, strict=True)]))

    def _starting_route(self, route: Route) -> StartingRoute:
        mains = [run for run in (route.outward, route.inward) if run]
        line_of = {id(run): line for line in route.lines for run in line.runs}
        first = line_of[id(route.outward)]
        found = runs_by_direction([first, *(x for x in route.lines if x is not first)])
        backs = {id(run) for runs in found[1:] for run in runs} if route.inward else set()
        others = [run for run in route.runs if not any(run is main for main in mains)]
        directions = tuple(
            (main, *(run for run in others if (id(run) in backs) == bool(direction)))
            for direction, main in enumerate(mains)
        )
        seconds = {
            hop: own
            for run in (*others, *mains)
            for hop, own in zip(
                self.hops.way(run),
                hop_seconds(line_of[id(run)], run, self._problem.settings),
                strict=True,
            )
        }
        ways = tuple(map(self.hops.way, mains))
        hops = [hop for way in ways for hop in way]
        slowness = sum(map(seconds.__getitem__, hops)) / (self._usual_s[hops].sum() or 1)
        lines = tuple(line_of[id(run)] for run in mains)
        return StartingRoute(
            route.lines,
            directions,
            lines,
            ways,
            route.returns,
            len(found) > 1,
            seconds,
            max(slowness, 1.0),
        )


def _is_a_branch(line: Line, distances: Distances) -> bool:
    ends = line.runs[-1].stations[-1], line.outward.stations[0]
    is_rare = line.as_today and min(len(x.departures) for x in line.runs) < _LEAST_BRANCH_TRIPS
    return distances.metres(*ends) <= SAME_TERMINAL_M and not is_rare


def _with_its_trips(route: StartingRoute, main_runs: Sequence[Run], plan: Plan) -> Network:
    changed = {}
    for runs, main, shift in zip(route.directions, main_runs, plan.shifts, strict=False):
        for run in runs:
            way = main if run is runs[0] else run
            times = (
                (time + 60 * shift) + DAY_S * (time + 60 * shift < 0) for time in run.departures
            )
            departures, factors = zip(
                *sorted(zip(times, run.time_factors, strict=True)), strict=True
            )
            if shift or way is not run:
                changed[id(run)] = replace(way, departures=departures, time_factors=factors)

    def with_changes(line: Line) -> Line:
        outward, inward = (changed.get(id(run), run) for run in (line.outward, line.inward))
        via = line.via if plan.ways == route.ways else ()
        return replace(line, outward=outward, inward=inward, via=via, as_today=False)

    return tuple(
        with_changes(line) if any(id(run) in changed for run in line.runs) else line
        for line in route.lines
    )
