"""What the drawing of changes needs to know: terminals, ways, and what makes a sound route."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...model.line import Run
from ...model.router import Router
from ...model.score import DayFlows
from ..day.standards import Standards
from ..edits.hop_graph import HopGraph, Hops
from ..edits.routes import open_routes, routes_leaving_the_map, with_hop_times
from ..edits.terminals import find_terminals
from ..edits.way_rules import Distances, WayRules
from ..limits.usual_pace import UsualPace
from ..splicing import part
from .params import StepParams


class TownPlan:
    """Today's routes that may be changed, with the terminals and the ways that they may take."""

    def __init__(
        self, standards: Standards, router: Router, flows: DayFlows, params: StepParams
    ) -> None:
        self.problem, self.standards, self.params = standards.problem, standards, params
        self.distances = Distances(self.problem)
        settings = self.problem.settings
        regular = [with_hop_times(x, settings) for x in flows.lines if x.role == "regular"]
        self.routes = [
            route
            for route in open_routes(regular, self.distances)
            if route.name not in routes_leaving_the_map(self.problem)
        ]
        self.pace = standards.caps.usual_pace or UsualPace(regular, self.problem.settings)
        self.hops = Hops(regular, router, settings)
        self.passengers = flows.boardings + flows.alightings
        trips = self.problem.demand.trips.sum(axis=1)
        # By how much the trips from each station take longer than as many mean trips.
        self.excess_hours = flows.hours_by_origin - trips * flows.passenger_hours / trips.sum()
        self.graphs = HopGraph.of_each_kind(self.hops, self.passengers)
        self.terminals = find_terminals(self.problem, regular, self.routes, standards.rules)
        self.rules = WayRules(self.distances, [run for line in regular for run in line.runs])

    def name(self, station: int) -> str:
        return self.problem.stations[station].name

    def busiest(self, stations: Iterable[int]) -> int:
        return max(stations, key=lambda station: self.passengers[station])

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


def _alike(one: Sequence[object], other: Sequence[object]) -> int:
    """How many items two lists begin with in common."""
    pairs = zip(one, other, strict=False)
    return next((n for n, (a, b) in enumerate(pairs) if a != b), min(len(one), len(other)))
