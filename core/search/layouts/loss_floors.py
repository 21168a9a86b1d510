"""The least trips of each line that keep passengers from losing more than `max_loss_min`."""

import numpy as np

from ...model.arrays import Bools, Floats, Ints
from ...model.line import Line, Network
from ...model.schedule import trips_by_period
from ...model.score import DayFlows
from ..limits.requirements import Requirements

# A trip may wait for two lines, so at first each may add this share of the limit.
_FIRST_SHARE = 0.5
# Each time that trips near a line lose too much, its share falls by this, to below 0 if need be.
_TIGHTENING = 0.3


class LossFloors:
    """Bounds how much longer the wait for each line may be than today's, or than it came with."""

    def __init__(self, lines: Network, requirements: Requirements) -> None:
        self._lines, self._requirements = lines, requirements
        periods = requirements.problem.periods
        today = {_route(x): x for x in requirements.today.lines} if requirements.today else {}
        self._trips = np.array(
            [
                np.max([trips_by_period(r, periods) for r in today.get(_route(x), x).runs], axis=0)
                for x in lines
            ]
        )
        self._shares = np.full(len(lines), _FIRST_SHARE)

    def least_trips(self) -> Floats:
        """As `[line, period]`."""
        problem, losses = self._requirements.problem, self._requirements.losses
        if not (losses and problem.settings.wait_factor):
            return np.zeros(self._trips.shape)
        minutes = np.array([period.minutes for period in problem.periods])
        headways = minutes / np.maximum(self._trips, 1e-9)
        longer = self._shares[:, None] * losses.minutes / problem.settings.wait_factor
        return minutes / np.maximum(headways + longer, headways / 2) * (self._trips > 0)

    def tighten(self, flows: DayFlows) -> None:
        """Ask more of the lines near either end of a trip that loses too much."""
        if not self._requirements.losses:
            return
        problem = self._requirements.problem
        origins, destinations, _ = self._requirements.losses.losers(flows)
        ends = _main_ends(origins, destinations, len(problem.stations))
        ends[problem.walks.destinations[ends[problem.walks.origins]]] = True
        for index, line in enumerate(self._lines):
            if any(ends[list(run.stations)].any() for run in line.runs):
                self._shares[index] -= _TIGHTENING


def _main_ends(origins: Ints, destinations: Ints, count: int) -> Bools:
    """A few stations that are an end of all these pairs, since one that loses does so to many."""
    ends = np.zeros(count, dtype=bool)
    while len(origins):
        station = int(np.bincount(np.r_[origins, destinations]).argmax())
        ends[station] = True
        others = (origins != station) & (destinations != station)
        origins, destinations = origins[others], destinations[others]
    return ends


def _route(line: Line) -> tuple[tuple[int, ...], ...]:
    return line.outward.stations, line.inward.stations
