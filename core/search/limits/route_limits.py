"""The limits that steer the search for routes on a flat day."""

from collections.abc import Sequence
from typing import Any

from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.limits import DirectPair
from ...model.line import Line
from ...model.problem import Problem
from ...model.router import Router
from ..line_rules import LineRules
from .breach import Breach
from .direct_buses import gives_ride, missing_ride, rides_needed
from .stop_service import is_public_bus, unserved_stop


class RouteLimits:
    """Rules for single lines, and requirements: stations to call at, and direct rides to give.

    A network that misses one is infeasible. The other members do nothing here, and are for a
    subclass that knows today's network.
    """

    # The stations that no line need reach, as a bitset.
    optional = 0
    # Whether today's lines may keep their headways, however long.
    keeps_headways = False
    # Whether lines are sized for the loads of passengers who take the first useful bus.
    combines_loads = False
    # The most seconds that each trip may take, as `[destination, origin]`.
    longest_seconds: Any = None
    # The buses an hour that some stations should have, and the passenger hours charged for each
    # one that is missing. `buses_an_hour` gives a line's part.
    wanted_buses: Floats | None = None
    hours_a_missing_bus = 0.0

    def __init__(
        self,
        problem: Problem,
        router: Router,
        rules: LineRules,
        stations: Sequence[int],
        rides: Sequence[DirectPair],
        on_closed_today: Sequence[Line] = (),
    ) -> None:
        self._on_closed_today = {x.runs for x in on_closed_today}
        self.problem, self.router, self.rules = problem, router, rules
        self.stations, self.rides = stations, rides
        self._bit_of_station = {station: 1 << bit for bit, station in enumerate(stations)}
        # For each requirement, the stations to which a line might be sent to meet it.
        self.required_at = [1 << station for station in stations]
        self.required_at += [1 << min(one) | 1 << min(other) for one, other in rides]

    def requirements_met(self, line: Line) -> int:
        """The requirements that a line meets, as a bitset."""
        if not self.required_at:
            return 0
        called = self._bit_of_station.keys() & {*line.outward.stations, *line.inward.stations}
        done = sum(map(self._bit_of_station.__getitem__, called))
        for bit, ride in enumerate(self.rides, len(self.stations)):
            done |= gives_ride(line, ride) << bit
        return done if is_public_bus(line) else 0

    def undone(self, lines: Sequence[Line]) -> tuple[list[int], list[DirectPair]]:
        """The stations and the rides that these lines leave out."""
        done = 0
        for line in lines:
            done |= self.requirements_met(line)
        first_ride = len(self.stations)
        return (
            [station for bit, station in enumerate(self.stations) if not done >> bit & 1],
            [ride for bit, ride in enumerate(self.rides, first_ride) if not done >> bit & 1],
        )

    def breaches(self, lines: Sequence[Line]) -> list[Breach]:
        stations, rides = self.undone(lines)
        kept = {station for station, _ in self.problem.limits.kept}
        found = [unserved_stop(self.problem, station, station in kept) for station in stations]
        return found + [missing_ride(self.problem, ride) for ride in rides]

    def is_todays(self, line: Line) -> bool:
        """Whether a line runs today and may stay as it is, whatever the limits on new lines."""
        return bool(self._on_closed_today) and line.runs in self._on_closed_today

    def line_hours(self, line: Line) -> float:
        """The passenger hours that a line is charged, besides its passengers' own."""
        return 0.0

    def allowed_load(self, line: Line) -> float:
        """The load factor that a line may have."""
        return 1.0

    def buses_an_hour(self, line: Line) -> Any:
        return 0.0


def planners_limits(
    problem: Problem, router: Router, feedback: Feedback, today: Sequence[Line] = ()
) -> RouteLimits:
    """The limits under a preset with one flat day, which has no defaults from today's network."""
    rules = LineRules(router, problem.settings, problem.limits)
    staying = []
    if rules.closed:
        router = router.avoiding(rules.closed, None, feedback)
        staying = [
            x for x in today if x.locked or rules.broken_limit(x.outward, x.inward) == "closed"
        ]
    stations = [station for station, _ in problem.limits.kept]
    return RouteLimits(problem, router, rules, stations, rides_needed(problem, today), staying)
