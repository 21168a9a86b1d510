"""The riders who were counted at today's stops, and what taking their route away costs them.

An estimate of demand lets a stop's riders go by whichever route is quickest, so it may see no harm
in taking one away. Counts say that people do use it, for trips that the estimate does not know.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ...model.line import Line
from ...model.problem import Problem
from .stop_service import is_public_bus

# Each counted rider whose route leaves their stop is taken to lose this, besides what is modelled.
_LOSS_MIN = 3


class CountedRiders:
    """A stop's boardings are shared among its routes by their departures."""

    def __init__(self, problem: Problem, today: Sequence[Line]) -> None:
        counts = problem.counted_boardings("stop")
        self.are_known = bool(counts)
        self._boardings = np.array([counts.get(station.id, 0) for station in problem.stations])
        self._calls: dict[str, np.ndarray] = {}
        for line in filter(is_public_bus, today if counts else ()):
            calls = self._calls.setdefault(line.route_name, np.zeros(len(problem.stations)))
            for run in line.runs:
                calls[list(run.stations[:-1])] += len(run.departures)
        self._per_call = self._boardings / np.maximum(sum(self._calls.values()), 1)

    def at(self, stations: Iterable[int]) -> float:
        """A day's boardings, on any route."""
        return float(self._boardings[list(set(stations))].sum())

    def hours(self, route: str, stations: Iterable[int]) -> float:
        """What a route's riders at some stations would lose if it left them."""
        if route not in self._calls:
            return 0.0
        return (
            _LOSS_MIN / 60 * float((self._calls[route] * self._per_call)[list(set(stations))].sum())
        )
