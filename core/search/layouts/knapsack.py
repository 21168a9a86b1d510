"""A greedy solution of a multiple-choice knapsack: one number of trips for each line and period."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints

# The columns of `Choice.uses`: money bar the cost of owning buses, the hours that are limited, and
# the mean buses in service.
MONEY, HOURS, BUSES = range(3)


@dataclass(eq=False)
class Choice:
    """One line in one period, with its options in order of cost. `now` is its present use."""

    line: int
    period: int
    trips: list[int]
    by_run: Ints
    waiting: Floats
    uses: Floats
    now: Floats


class Purchase(NamedTuple):
    """An option for each choice, by how much even the least break the limits, and the waiting."""

    levels: list[int]
    shortfall: float
    waiting: float


class Knapsack:
    """Every step from one option to a dearer and quicker one, the best value first."""

    def __init__(self, choices: Sequence[Choice], periods: int) -> None:
        self._choices, self.periods = choices, [choice.period for choice in choices]
        least = np.array([choice.uses[0] for choice in choices])
        self._least = least.sum(axis=0)
        self._least_buses = np.bincount(self.periods, least[:, BUSES], periods)
        steps = []
        for number, choice in enumerate(choices):
            level = 0
            # Each step goes to the option of best value from here, so values fall along the way.
            while level < len(choice.trips) - 1:
                extra = choice.uses[level + 1 :] - choice.uses[level]
                saved = choice.waiting[level] - choice.waiting[level + 1 :]
                value = saved / np.maximum(extra[:, MONEY] + 1e-6 * extra[:, HOURS], 1e-12)
                best = int(value.argmax())
                if saved[best] <= 0:
                    break
                steps.append((-value[best], number, level, level + 1 + best, *extra[best].tolist()))
                level += 1 + best
        self._steps = sorted(steps)

    def buy(self, money: float, hours: float, buses: Floats) -> Purchase:
        money, hours = money - self._least[MONEY], hours - self._least[HOURS]
        buses_left, levels = (buses - self._least_buses).tolist(), [0] * len(self._choices)
        mean_price = self._least[MONEY] / (self._least_buses.max() or 1)
        shortfall = max(0.0, -money) + mean_price * max(0.0, -min(buses_left))
        for _, number, level, next_level, more_money, more_hours, more_buses in self._steps:
            period = self.periods[number]
            if (
                levels[number] == level
                and more_money <= money
                and more_hours <= hours
                and more_buses <= buses_left[period]
            ):
                levels[number] = next_level
                money, hours = money - more_money, hours - more_hours
                buses_left[period] -= more_buses
        waiting = sum(choice.waiting[n] for choice, n in zip(self._choices, levels, strict=True))
        return Purchase(levels, shortfall, waiting)

    @staticmethod
    def rank(purchase: Purchase) -> tuple[float, float]:
        return purchase.shortfall, purchase.waiting
