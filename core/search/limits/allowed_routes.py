"""The limits on a line's ends, shape and streets, and on the number of lines."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...errors import InfeasibleError
from ...model.line import Line
from ...model.problem import Problem
from ...model.router import Router
from ...scoring.periods.vehicles import out_of_range
from ..line_rules import LineRules
from .breach import Breach
from .todays_buses import TodaysBuses

_LINE_LIMITS = ("stops_per_line", "line_km", "max_detour", "max_u_turns_per_10km")


class AllowedRoutes:
    """`rules` are for a new line. One that runs today is held only to what the planner has set."""

    def __init__(self, problem: Problem, router: Router, buses: TodaysBuses | None) -> None:
        self._problem, self._buses, settings, limits = (
            problem,
            buses,
            problem.settings,
            problem.limits,
        )
        ends = buses.terminals if buses and settings.end_at_todays_terminals else None
        avoids_stubs = settings.avoid_stubs and settings.is_default("line_km")
        stub_km = buses.stub_km if buses and avoids_stubs else 0.0
        self.rules = LineRules(router, settings, limits, ends, stub_km)
        unset: dict[str, Any] = {name: None for name in _LINE_LIMITS if settings.is_default(name)}
        self._for_today = LineRules(router, replace(settings, **unset), replace(limits, closed=()))

    def runs_today(self, line: Line) -> bool:
        return self._buses is not None and self._buses.runs_today(line)

    def fault(self, line: Line) -> str | None:
        """The setting or option that forbids a line, which need have no departures."""
        if line.frozen:
            return None
        if out_of_range(self._problem, [line]):
            return "vehicles"
        if self.runs_today(line):
            return self._for_today.broken_limit(line.outward, line.inward)
        todays = self._buses.regular if self._buses else ()
        same_route = (was for was in todays if was.route_name == line.route_name)
        if any(self.rules.allows_change(line.runs, was.runs) for was in same_route):
            return None
        return self.rules.broken_limit(line.outward, line.inward)

    def admit(self, lines: Sequence[Line]) -> bool:
        changeable = [line for line in lines if not line.locked]
        if self.count_breaches(lines) or out_of_range(self._problem, changeable):
            return False
        return not any(map(self.fault, lines))

    def refuse_broken(self, lines: Sequence[Line]) -> None:
        """For a search that leaves most of these lines as they are."""
        if not self.admit(lines):
            limit = min(filter(None, map(self.fault, lines)), default="line_count")
            raise InfeasibleError(
                f"The search starts from today's routes, and those break the limit '{limit}'.",
                "Loosen it, or use 'design' and let every route change.",
            )

    def count_breaches(self, lines: Sequence[Line]) -> list[Breach]:
        count = sum(line.role == "regular" for line in lines)
        least, most = self._problem.settings.line_count or (0, math.inf)
        fault, remedy = f"It has {count} lines.", "Widen 'line_count'."
        return [] if least <= count <= most else [Breach("line_count", 1, fault, remedy)]
