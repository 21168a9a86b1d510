"""Networks in the search, and their exact scoring in stages that can be cut short."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...model.problem import Problem
from ...model.score import Score
from ...scoring.assignment import Assigner, Assignment
from ...scoring.call_table import CallTable
from ..limits.route_limits import RouteLimits
from .candidates import Candidate, Lines
from .coverage import Coverage, find_components

# The cache of scored networks is cleared when they hold this many lines between them.
_CACHED_LINES = 30_000
# A quarter of an hour too long, on the trips of an average station, counts as one station.
_VIOLATION_PER_LATE_HOUR = 4


@dataclass(frozen=True, slots=True)
class Solution:
    """A network with exact figures. `violation` is 0 if it is feasible.

    Otherwise it counts the uncovered stations, with trips that have no route or take too long
    converted to the same unit.

    `hours` include what the limits charge, which they do only where no figure is reported.
    `peaks`, `costs` and `passengers` are by line, and empty where the cost did not need loads.
    Where `hours` are an estimate at combined frequencies, `one_line_hours` may be the exact figure.
    """

    lines: Lines
    cost: float
    hours: float
    violation: float
    peaks: tuple[float, ...] = ()
    costs: tuple[float, ...] = ()
    passengers: tuple[float, ...] = ()
    one_line_hours: float | None = None


class Evaluator:
    """Scores networks for a search."""

    def __init__(self, problem: Problem, assigner: Assigner, limits: RouteLimits) -> None:
        self.problem, self.assigner, self._limits = problem, assigner, limits
        self.coverage = Coverage(problem, limits)
        self.cost_uses_loads = problem.settings.cost == "fleet"
        self._cache: dict[frozenset[Candidate], Solution] = {}
        self._trips_per_station = problem.trips / len(problem.stations) or 1.0

    def uncovered(self, lines: Lines) -> int:
        """The stations that these lines fail to reach or to connect, as a bitset."""
        return self.coverage.uncovered(find_components(lines))

    def lateness_violation(self, late_hours: float) -> float:
        """The violation for the passenger hours by which trips pass `max_trip_min` (Eq. 9)."""
        return late_hours and 1 + late_hours * _VIOLATION_PER_LATE_HOUR / self._trips_per_station

    def charges(self, others: Lines) -> Callable[[Candidate | None], float]:
        """The passenger hours that the limits charge these lines together with any one more."""
        wanted, price = self._limits.wanted_buses, self._limits.hours_a_missing_bus
        if wanted is None:
            return lambda line: 0.0
        hours = sum(line.charged_hours for line in others)
        missing = wanted - sum(line.buses_an_hour for line in others)

        def charged(line: Candidate | None) -> float:
            own, buses = (line.charged_hours, line.buses_an_hour) if line else (0.0, 0.0)
            return hours + own + price * float(np.maximum(missing - buses, 0).sum())

        return charged

    def cached(self, lines: Lines) -> Solution | None:
        """The network's figures, if it was scored lately. Its lines may be in another order."""
        known = self._cache.get(frozenset(lines))
        return known if known and Counter(known.lines) == Counter(lines) else None

    def lower_bound(self, lines: Lines) -> Solution:
        """Lower bounds that need no passenger assignment: the hours are left at 0."""
        cost = sum([line.least_cost for line in lines])
        return Solution(lines, cost, 0.0, self.uncovered(lines).bit_count())

    def evaluate(self, lines: Lines) -> Solution:
        solution = self.evaluate_if(lines, lambda cost, hours, violation: True)
        return solution or Solution(lines, math.inf, math.inf, math.inf)

    def evaluate_if(
        self, lines: Lines, promising: Callable[[float, float, float], bool]
    ) -> Solution | None:
        """The exact figures, or None as soon as `promising` refuses lower bounds on them.

        It is asked about cost, hours and violation before each dearer stage of the scoring.
        """
        bound = self.lower_bound(lines)
        cost, violation = bound.cost, bound.violation
        if not promising(cost, 0.0, violation):
            return None
        assignment = self.assigner.assign(CallTable(lines))
        hours, unserved, late = assignment.totals
        if unserved and not violation:
            violation = 1 + unserved / self._trips_per_station
        violation += self.lateness_violation(late + self._lost_hours(assignment))
        hours += self.charges(lines)(None)
        if not promising(cost, hours, violation):
            return None
        if not self.cost_uses_loads:
            return Solution(lines, cost, hours, violation)
        peaks = tuple(assignment.peak_loads)
        costs = tuple(line.fleet.cost(peak) for line, peak in zip(lines, peaks, strict=True))
        passengers = tuple(assignment.passengers)
        solution = Solution(lines, sum(costs), hours, violation, peaks, costs, passengers)
        if len(self._cache) * len(lines) > _CACHED_LINES:
            self._cache.clear()
        self._cache[frozenset(lines)] = solution
        return solution

    def _lost_hours(self, assignment: Assignment) -> float:
        """The passenger hours by which trips pass the limits that are their own."""
        if (longest := self._limits.longest_seconds) is None:
            return 0.0
        return sum(
            float((block.trips * np.maximum(seconds - longest[:, block.origins], 0)).sum()) / 3600
            for block, seconds in zip(self.assigner.blocks, assignment.trip_seconds, strict=True)
        )

    def score(self, solution: Solution) -> Score:
        """A feasible solution as a result."""
        lines = solution.lines
        peaks = solution.peaks or self.assigner.assign(CallTable(lines)).peak_loads
        services = tuple(x.fleet.service(peak) for x, peak in zip(lines, peaks, strict=True))
        return Score(tuple(x.line for x in lines), services, solution.cost, solution.hours)
