"""The places at which a changed route may end."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...model.line import Line
from ...model.problem import Problem
from ..line_rules import LineRules
from .routes import Route, routes_leaving_the_map
from .way_rules import SAME_TERMINAL_M, Distances

# Where fewer trips than this end in a day, it is a depot run or a school, and no terminal.
_LEAST_TRIPS_AT_A_TERMINAL = 4
# Of the other stations at which lines may end, this many of the busiest are tried.
_MOST_OTHER_TERMINALS = 40


class Terminal(NamedTuple):
    """The stations at which a bus arrives and from which it leaves again."""

    arrival: int
    departure: int


def find_terminals(
    problem: Problem, regular: Sequence[Line], routes: Sequence[Route], rules: LineRules
) -> list[Terminal]:
    """Where these lines' buses turn, and where else the planner lets lines end."""
    found: dict[int, Terminal] = {}
    leaving_the_map, metres = routes_leaving_the_map(problem), Distances(problem).metres
    for line in sorted(regular, key=lambda line: -len(line.outward.departures)):
        for arriving, leaving in zip(line.runs, line.runs[::-1], strict=True):
            end = Terminal(arriving.stations[-1], leaving.stations[0])
            is_usual = len(arriving.departures) >= _LEAST_TRIPS_AT_A_TERMINAL
            is_usual &= line.route_name not in leaving_the_map
            if is_usual and metres(*end) <= SAME_TERMINAL_M:
                found.setdefault(end.arrival, end)
    # A route's two directions may be patterns of their own, or each of its patterns rare.
    for route in routes:
        if route.inward and route.trips >= 2 * _LEAST_TRIPS_AT_A_TERMINAL:
            for arriving, leaving in permutations((route.outward, route.inward)):
                end = Terminal(arriving.stations[-1], leaving.stations[0])
                if metres(*end) <= SAME_TERMINAL_M:
                    found.setdefault(end.arrival, end)
    allowed = np.flatnonzero(rules.terminals).tolist()
    todays = {run.stations[end] for line in regular for run in line.runs for end in (0, -1)}
    demand = problem.demand.trips.sum(axis=1)
    others = sorted(set(allowed) - todays, key=lambda station: -demand[station])
    for station in (*problem.limits.terminals, *others[:_MOST_OTHER_TERMINALS]):
        found.setdefault(station, Terminal(station, station))
    return [terminal for terminal in found.values() if terminal.arrival in allowed]
