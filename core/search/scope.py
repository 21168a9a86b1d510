"""What a search may change: everything, some routes, one area, or only headways or minutes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.line import Line, Run
from ..model.problem import Problem
from ..model.wording import counted, listed
from .limits.breach import Breach


class Scope(NamedTuple):
    """Minutes may always change, and `ways` and `headways` if they are set.

    If there are `routes`, only those may change at all, and none may be added. If there are
    `stations`, only routes that call at them may change, and their ways only between them.
    At most `most_routes` of today's may differ from today. With `clock_face`, nearly all of the
    network's midday gaps must become clock-face, even on routes that gain nothing by that.
    """

    ways: bool = True
    headways: bool = True
    routes: frozenset[str] | None = None
    stations: frozenset[int] | None = None
    most_routes: int | None = None
    clock_face: bool = False

    @classmethod
    def set_by_planner(cls, problem: Problem) -> "Scope":
        limits = problem.limits
        return cls(
            True, True, limits.only_routes, limits.only_stations, problem.settings.max_routes
        )

    @property
    def is_whole_network(self) -> bool:
        return self.routes is None and self.stations is None and self.most_routes is None

    def minutes_only(self) -> "Scope":
        return self._replace(ways=False, headways=False)

    def times_only(self) -> "Scope":
        return self._replace(ways=False)

    def open_routes(self, lines: Sequence[Line]) -> set[str]:
        """The names of those routes among the lines that may change."""
        return {
            line.route_name
            for line in lines
            if (self.routes is None or line.route_name in self.routes)
            and (self.stations is None or any(self.stations & {*x.stations} for x in line.runs))
        }

    def keeps_the_outside(self, new: Iterable[Run], old: Iterable[Run]) -> bool:
        """Whether new runs are the same as old ones wherever they are not in the area."""
        return self._outside(new) == self._outside(old)

    def breaches(self, today: Sequence[Line], lines: Sequence[Line]) -> list[Breach]:
        if self.is_whole_network:
            return []
        old, new = _by_route(today), _by_route(lines)
        changed, found = changed_routes(today, lines), []
        added = new.keys() - old.keys()
        barred = changed - self.open_routes(today) | (added if self.routes is not None else set())
        barred |= {
            route
            for route in changed | added
            if not self.keeps_the_outside(*(_runs(own[route]) for own in (new, old)))
        }
        if barred:
            fault = (
                f"It changes {listed(sorted(barred))} outside the routes or area that may change."
            )
            found.append(Breach("only", 1, fault, "Let more routes, or a larger area, change."))
        if self.most_routes is not None and len(changed) > self.most_routes:
            fault = f"It changes {counted(len(changed), 'route')} of today's."
            size = len(changed) / (self.most_routes or 1) - 1
            found.append(Breach("max_routes", size, fault, "Raise 'max_routes'."))
        return found

    def _outside(self, runs: Iterable[Run]) -> set[tuple[int, ...]]:
        """The calls outside the area, and the hops between two of them."""
        if (inside := self.stations) is None:
            return set()
        parts = (x for run in runs for x in (*zip(run.stations), *pairwise(run.stations)))
        return {part for part in parts if inside.isdisjoint(part)}


def changed_routes(today: Sequence[Line], lines: Sequence[Line]) -> set[str]:
    """Today's routes that are withdrawn, or that differ in any stop or time."""
    old, new = _by_route(today), _by_route(lines)
    return {route for route in old if {*_runs(old[route])} != {*_runs(new[route])}}


def _by_route(lines: Sequence[Line]) -> defaultdict[str, list[Line]]:
    routes = defaultdict(list)
    for line in lines:
        routes[line.route_name].append(line)
    return routes


def _runs(lines: Sequence[Line]) -> list[Run]:
    return [run for line in lines for run in line.runs]


class TodaysRuns:
    """Counts changed routes by a figure that adds up over the parts of a network."""

    def __init__(self, today: Sequence[Line]) -> None:
        routes = list(_by_route(today).values())
        self._route_of = {run: n for n, lines in enumerate(routes) for run in _runs(lines)}
        self._routes = len(routes)
        self._all = self.among(today)

    def among(self, lines: Sequence[Line]) -> Ints:
        """For each of today's routes, how many of its runs the lines have unchanged."""
        found = [self._route_of[run] for run in _runs(lines) if run in self._route_of]
        return np.bincount(np.array(found, dtype=np.intp), minlength=self._routes)

    def changed_routes(self, runs: Ints) -> int:
        return np.count_nonzero(runs < self._all)
