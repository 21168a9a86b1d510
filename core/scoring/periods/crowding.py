"""The time that passengers spend on crowded buses, which counts for more."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...model.schedule import trips_by_period
from ...model.score import Score
from .vehicles import vehicles_of

# A bus feels crowded from this share of its places, which is about when its seats are taken. Past
# the second figure people are left behind, which the limit on loads guards against.
_SEATED, _CRUSHED = 0.5, 1.5


def added_hours(problem: Problem, loads: Floats, hours: Floats, places: Floats) -> float:
    """`loads` and `places` are `[period, hop]`, and `hours` is the time of each hop."""
    full = np.minimum(loads * problem.load_scale / np.maximum(places, 1e-9), _CRUSHED)
    share = np.maximum(full - _SEATED, 0) / (1 - _SEATED) * (places > 0)
    return float(((loads * share) @ hours).sum()) * (problem.settings.crowding_factor - 1)


def crowding_hours(
    problem: Problem, score: Score, section_loads: Sequence[Sequence[Floats]]
) -> float:
    """What a day's crowding is worth in passenger hours, on top of the time by the clock."""
    return sum(
        added_hours(
            problem,
            own,
            np.array(hop_seconds(line, run, problem.settings)) / 3600,
            trips_by_period(run, problem.periods)[:, None] * vehicle.capacity,
        )
        for line, vehicle, loads in zip(
            score.lines, vehicles_of(problem, score), section_loads, strict=True
        )
        if line.role == "regular"
        for run, own in zip(line.runs, loads, strict=True)
    )
