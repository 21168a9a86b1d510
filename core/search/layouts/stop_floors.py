"""Takes from the frequency setter the options that would leave a station with too few buses."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Network
from ...model.problem import Problem
from ...model.schedule import trips_by_period
from ..limits.stop_service import buses_at, share_of_a_trip
from .knapsack import MONEY, Choice


def with_floors(
    choices: Sequence[Choice],
    problem: Problem,
    lines: Network,
    needed: Floats,
    is_thrifty: bool,
) -> list[Choice]:
    """The choices, such that whichever options are bought, stations get the buses `needed`.

    Every line starts at its most. Trips are then given up, the least useful first, for as long as
    no station falls short. So the trips that must run are those that save most waiting for their
    cost or, if `is_thrifty`, those that bring the stations most buses for their cost.
    """
    stations = np.flatnonzero(needed.any(axis=1))
    if not len(stations):
        return list(choices)
    calls = {
        index: np.array([np.isin(stations, run.stations) for run in lines[index].runs])
        * share_of_a_trip(lines[index])
        for index in {choice.line for choice in choices}
    }
    spare = (buses_at(problem, lines) - needed)[stations]
    gives, steps, floors = [], [], [len(choice.trips) - 1 for choice in choices]
    for number, choice in enumerate(choices):
        own = calls[choice.line]
        gives.append((choice.by_run[:, :, None] * own).max(axis=1))
        had = np.array([trips_by_period(run, problem.periods) for run in lines[choice.line].runs])
        spare[:, choice.period] += gives[-1][floors[number]] - (
            had[:, choice.period, None] * own
        ).max(axis=0)
        gains = np.diff(gives[-1].sum(axis=1)) if is_thrifty else -np.diff(choice.waiting)
        worth = gains / np.maximum(np.diff(choice.uses[:, MONEY]), 1e-12)
        # A lower option is reached only through the higher ones, whatever they are worth.
        worth = np.maximum.accumulate(worth[::-1])[::-1]
        steps += [
            (value, -level, number) for level, value in enumerate(worth[: floors[number]].tolist())
        ]
    for _, lower, number in sorted(steps):
        lost = gives[number][floors[number]] - gives[number][-lower]
        left = spare[:, choices[number].period]
        if (lost <= np.maximum(left, 0) + 1e-9).all():
            floors[number] = -lower
            left -= lost
    return [
        _only(choice, np.flatnonzero((own >= own[floor]).all(axis=1)))
        for choice, own, floor in zip(choices, gives, floors, strict=True)
    ]


def _only(choice: Choice, levels: Ints) -> Choice:
    return replace(
        choice,
        trips=[choice.trips[level] for level in levels],
        by_run=choice.by_run[levels],
        waiting=choice.waiting[levels],
        uses=choice.uses[levels],
    )
