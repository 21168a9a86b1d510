"""A route as a planner thinks of it: all its patterns, led by its busiest run each way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...model.line import Line, Network, Run
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...model.settings import Settings
from .way_rules import SAME_TERMINAL_M, Distances

# The share of its calls that a route must have on the map; a few stops may be unusable.
_WHOLLY_ON_MAP = 0.95


@dataclass(frozen=True, eq=False)
class Route:
    """`inward` is None on a loop, and on a route that runs one way only."""

    name: str
    lines: Network
    outward: Run
    inward: Run | None
    is_loop: bool

    @property
    def runs(self) -> list[Run]:
        return [run for line in self.lines for run in line.runs]

    @property
    def trips(self) -> int:
        return sum(len(run.departures) for run in self.runs)

    @property
    def returns(self) -> bool:
        """Whether its buses come back by themselves, so that it can be run more or less alone."""
        return self.is_loop or self.inward is not None


def routes_leaving_the_map(problem: Problem) -> set[str]:
    """Their ends on the map are no terminals, and their other passengers and costs are unseen."""
    supplies = problem.timetable.routes if problem.timetable else ()
    return {supply.route for supply in supplies if supply.on_map < _WHOLLY_ON_MAP}


def open_routes(lines: Sequence[Line], distances: Distances) -> list[Route]:
    """The regular routes of which the planner has locked no pattern."""
    by_name: dict[str, list[Line]] = {}
    for line in lines:
        if line.role == "regular":
            by_name.setdefault(line.route_name, []).append(line)

    def meets(one: Run, other: Run) -> bool:
        return distances.metres(one.stations[-1], other.stations[0]) <= SAME_TERMINAL_M

    routes = []
    for name, own in by_name.items():
        if any(line.locked for line in own):
            continue
        main = max(own, key=lambda line: sum(len(x.departures) * x.length_km for x in line.runs))
        outward, is_loop = main.outward, len(main.runs) == 1 and meets(main.outward, main.outward)
        backs = [x.outward for x in own if meets(outward, x.outward) and meets(x.outward, outward)]
        backs = [] if is_loop else list(main.runs[1:]) or backs
        inward = max(backs, key=lambda run: len(run.departures), default=None)
        routes.append(Route(name, tuple(own), outward, inward, is_loop))
    return routes


def with_hop_times(line: Line, settings: Settings) -> Line:
    """The line with a time for each hop, even where it runs at one speed."""
    outward, inward = (
        replace(run, seconds=tuple(hop_seconds(line, run, settings)))
        for run in (line.outward, line.inward)
    )
    return replace(line, outward=outward, inward=inward)
