"""The trips that a network may leave with no route: no more than today."""

import math

import numpy as np

from ...model.problem import Problem
from ...model.score import DayFlows
from .breach import Breach

# The share of a period's trips by which it may leave more without a route than today.
_TOLERANCE = 0.005


class UnservedTrips:
    """`in_all` and `by_period` are the most that are allowed."""

    def __init__(self, problem: Problem, today: DayFlows | None) -> None:
        self._trips, self.in_all, self.by_period = (
            problem.trips,
            0.0,
            np.zeros(len(problem.periods)),
        )
        if today:
            shares = np.array([period.trip_share for period in problem.periods])
            self.in_all = float(today.unserved_trips.sum())
            self.by_period = today.unserved_trips + _TOLERANCE * self._trips * shares

    def breaches(self, flows: DayFlows) -> list[Breach]:
        unserved, margin = flows.unserved_trips, 1e-9 * self._trips
        lost = float(unserved.sum())
        if lost <= self.in_all + margin and (unserved <= self.by_period + margin).all():
            return []
        fault = f"It leaves too many trips with no route: {math.ceil(lost):,} a day."
        remedy = "Loosen the limits on lines, or search for longer."
        return [Breach("seconds", lost / self._trips, fault, remedy)]
