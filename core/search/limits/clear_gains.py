"""Where demand is only estimated, a gain counts if it would hold under other estimates too."""

import numpy as np

from ...model.pair_times import PairSeconds, seconds_lost
from ...model.problem import Problem
from ...model.score import DayFlows

# An estimate of the trips from a stop, or to it, is taken to be off by about this share.
_ERROR_A_STOP = 0.4
_STANDARD_ERRORS = 1.64


def is_clear_gain(problem: Problem, before: DayFlows, after: DayFlows) -> bool:
    """Whether time is saved by more than the noise, and if trips were spread more evenly."""
    if not problem.demand.estimated or before.pair_seconds is None or after.pair_seconds is None:
        return after.passenger_hours < before.passenger_hours
    return not is_within_noise(problem, before.pair_seconds, after.pair_seconds)


def is_within_noise(problem: Problem, was: PairSeconds | None, now: PairSeconds | None) -> bool:
    """Whether the estimate's error could account for the time saved. Given trips have none."""
    if not problem.demand.estimated or was is None or now is None:
        return False
    pairs, count = problem.timed_pairs, len(problem.stations)
    seconds = -seconds_lost(was, now)
    saved, own = seconds * pairs.trips, problem.demand.trips.ravel()[pairs.cells]
    by_stop = [np.bincount(ends, saved) for ends in np.divmod(pairs.cells, count)]
    noise = _ERROR_A_STOP * np.linalg.norm(np.concatenate(by_stop))
    return not (saved.sum() > _STANDARD_ERRORS * noise and (saved / np.sqrt(own)).sum() > 0)
