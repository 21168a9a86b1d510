"""Moves evenly spaced trips within their headway, so that fewer buses are out at the peak.

Where school trips make a peak of some minutes, a rare line can be between trips just then.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line, Network
from ...model.problem import Problem
from ...model.schedule import reschedule, trips_by_period

_PHASES = np.arange(12) / 12
_SWEEPS = 2


def staggered_phases(
    problem: Problem,
    lines: Network,
    movable: Sequence[tuple[int, int]],
    buses: Callable[[Sequence[Line]], Floats],
    excess: float,
) -> dict[tuple[int, int], float]:
    """New phases, by a line's index and a period, that take `excess` buses off the peak.

    `buses` counts by the minute, and adds up over lines. If the peak stays too high, none is given.
    """
    moved, used, phases = list(lines), buses(lines), {}
    most = used.max() - excess + 1e-9

    def crowding(total: Floats) -> float:
        """Minutes with under one bus to spare count too, which makes room for the next line."""
        return float((np.maximum(total - most + 1, 0) ** 2).sum())

    for _, (index, period) in product(range(_SWEEPS), movable):
        line = moved[index]
        rest = used - buses([line])
        trips = {period: [trips_by_period(run, problem.periods)[period] for run in line.runs]}
        for phase in _PHASES.tolist():
            tried = reschedule(line, trips, problem.periods, problem.settings, {period: phase})
            if tried and crowding(total := rest + buses([tried])) < crowding(used) - 1e-9:
                moved[index], used, phases[index, period] = tried, total, phase
        if used.max() <= most:
            return phases
    return {}
