"""What the drawing of changes needs to know: terminals, ways, and what makes a sound route."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from ...model.line import Line, Run
from ...model.router import Router
from ...model.running_time import hop_seconds
from ...model.score import DayFlows
from ..limits.usual_pace import UsualPace
from ..service.standards import Standards
from ..splicing import part
from .change import Distances
from .hop_graph import HopGraph, Hops
from .params import StepParams
from .routes import SAME_TERMINAL_M, open_routes, routes_leaving_the_map

# Where fewer trips than this end in a day, it is a depot run or a school, and no terminal.
_LEAST_TRIPS_AT_A_TERMINAL = 4
# Of the other stations at which lines may end, this many of the busiest are tried.
_MOST_OTHER_TERMINALS = 40
# A run may have this many more stops that its return does not match.
_MORE_UNMATCHED = 2
# A route may grow this much beyond today's longest, which is taken as what can be run on time.
_BEYOND_LONGEST = 1.1


class Terminal(NamedTuple):
    """The stations at which a bus arrives and from which it leaves again."""

    arrival: int
    departure: int


class TownPlan:
    """Today's routes that may be changed, with the terminals and the ways that they may take."""

    def __init__(
        self, standards: Standards, router: Router, flows: DayFlows, params: StepParams
    ) -> None:
        self.problem, self.standards, self.params = standards.problem, standards, params
        self.distances = Distances(self.problem)
        regular = [self._timed(line) for line in flows.lines if line.role == "regular"]
        self.routes = [
            route
            for route in open_routes(regular, self.distances)
            if route.name not in routes_leaving_the_map(self.problem)
        ]
        self.pace = standards.caps.usual_pace or UsualPace(regular, self.problem.settings)
        self.hops = Hops(regular, router)
        self.passengers = flows.boardings + flows.alightings
        trips = self.problem.demand.trips.sum(axis=1)
        # By how much the trips from each station take longer than as many mean trips.
        self.excess_hours = flows.hours_by_origin - trips * flows.passenger_hours / trips.sum()
        self.graphs = HopGraph.of_each_kind(self.hops, self.passengers)
        self.terminals = self._terminals(regular)
        longest = max(sum(run.seconds) for line in regular for run in line.runs)
        self._longest_s = _BEYOND_LONGEST * longest

    def name(self, station: int) -> str:
        return self.problem.stations[station].name

    def busiest(self, stations: Iterable[int]) -> int:
        return max(stations, key=lambda station: self.passengers[station])

    def nearest_call(self, run: Run, station: int) -> int | None:
        """The call of a run that stands for a station of the opposite run."""
        metres = [self.distances.metres(station, other) for other in run.stations]
        call = min(range(len(metres)), key=metres.__getitem__)
        return call if metres[call] <= self.params.corridor_m else None

    def is_sound(self, new: Sequence[Run], old: Sequence[Run] = ()) -> bool:
        """Whether runs are fit to propose: not too long, doubling back, winding or lopsided."""
        for index, run in enumerate(new):
            was = old[index] if old else None
            if _repeats(run) > (_repeats(was) if was else 0) or not self.is_direct(run, was):
                return False
        return self._unmatched(new) <= self._unmatched(old) + _MORE_UNMATCHED

    def is_direct(self, run: Run, was: Run | None = None) -> bool:
        most = max(self.params.most_winding, self._winding(was) if was else 0)
        return sum(run.seconds) <= self._longest_s and self._winding(run) <= most

    def timed(self, old: Run, new: Run) -> tuple[Run, int]:
        """A redrawn run with its new stretch timed, and how much later it should leave.

        The stretch is no quicker than the usual pace, and is as slow against that as the one that
        it replaces: a generous timetable is not shed by moving to the next street. The run keeps
        its times, and so its connections, on the busier of the two parts that stay.
        """
        if new is old:
            return new, 0
        hops = [list(zip(pairwise(x.stations), x.km, strict=True)) for x in (old, new)]
        head = _alike(*hops)
        tail = _alike(*(own[head:][::-1] for own in hops))
        left, taken = (part(x, head, len(x.km) - tail) for x in (old, new))
        taken, usual_s = self.pace.no_quicker(taken), sum(self.pace.seconds(left))
        factor = 1 + max(sum(left.seconds) - usual_s, 0) / max(usual_s, sum(taken.seconds), 1)
        seconds = [factor * own for own in taken.seconds]
        new = replace(
            new, seconds=(*old.seconds[:head], *seconds, *old.seconds[len(old.km) - tail :])
        )
        first, last = (
            self.passengers[list(calls)].sum()
            for calls in (old.stations[:head], old.stations[len(old.stations) - tail :])
        )
        later_s = (sum(old.seconds) - sum(new.seconds)) * float(np.mean(old.time_factors))
        return new, 60 * round(later_s / 60) if last > first else 0

    def _winding(self, run: Run) -> float:
        """Its length over the straight line between its ends, or on a loop to its furthest stop."""
        if not self.distances.known:
            return 1.0
        first, metres = run.stations[0], self.distances.metres
        reach = metres(first, run.stations[-1])
        if reach <= SAME_TERMINAL_M:
            reach = 2 * max(metres(first, station) for station in run.stations)
        return 1000 * run.length_km / max(reach, 1)

    def _unmatched(self, runs: Sequence[Run]) -> int:
        if len(runs) < 2:
            return 0
        if not self.distances.known:
            return len(set(runs[0].stations) ^ set(runs[1].stations))
        one, other = (np.array([self.distances.xy[s] for s in run.stations]) for run in runs)
        is_far = ((one[:, None] - other) ** 2).sum(axis=2) > self.params.corridor_m**2
        return int(is_far.all(axis=0).sum() + is_far.all(axis=1).sum())

    def _timed(self, line: Line) -> Line:
        outward, inward = (
            replace(run, seconds=tuple(hop_seconds(line, run, self.problem.settings)))
            for run in (line.outward, line.inward)
        )
        return replace(line, outward=outward, inward=inward)

    def _terminals(self, regular: Sequence[Line]) -> list[Terminal]:
        """Where today's buses turn, and where else the planner lets lines end."""
        found: dict[int, Terminal] = {}
        leaving_the_map = routes_leaving_the_map(self.problem)
        for line in sorted(regular, key=lambda line: -len(line.outward.departures)):
            for arriving, leaving in zip(line.runs, line.runs[::-1], strict=True):
                end = Terminal(arriving.stations[-1], leaving.stations[0])
                is_usual = len(arriving.departures) >= _LEAST_TRIPS_AT_A_TERMINAL
                is_usual &= line.route_name not in leaving_the_map
                if is_usual and self.distances.metres(*end) <= SAME_TERMINAL_M:
                    found.setdefault(end.arrival, end)
        # A route's two directions may be patterns of their own, or each of its patterns rare.
        for route in self.routes:
            if route.inward and route.trips >= 2 * _LEAST_TRIPS_AT_A_TERMINAL:
                for arriving, leaving in permutations((route.outward, route.inward)):
                    end = Terminal(arriving.stations[-1], leaving.stations[0])
                    if self.distances.metres(*end) <= SAME_TERMINAL_M:
                        found.setdefault(end.arrival, end)
        allowed = np.flatnonzero(self.standards.rules.terminals).tolist()
        todays = {run.stations[end] for line in regular for run in line.runs for end in (0, -1)}
        demand = self.problem.demand.trips.sum(axis=1)
        others = sorted(set(allowed) - todays, key=lambda station: -demand[station])
        for station in (*self.problem.limits.terminals, *others[:_MOST_OTHER_TERMINALS]):
            found.setdefault(station, Terminal(station, station))
        return [terminal for terminal in found.values() if terminal.arrival in allowed]


def _alike(one: Sequence[object], other: Sequence[object]) -> int:
    """How many items two lists begin with in common."""
    pairs = zip(one, other, strict=False)
    return next((n for n, (a, b) in enumerate(pairs) if a != b), min(len(one), len(other)))


def _repeats(run: Run) -> int:
    return len(run.stations) - len(set(run.stations))
