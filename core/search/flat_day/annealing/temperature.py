"""An adaptive cooling schedule, with reheating."""

import math
from random import Random

from .params import TemperatureParams


class Temperature:
    """Calibrates itself in each phase, so that it suits any size of problem and any units.

    A phase opens by finding the temperature at which a given share of moves is taken though they
    are worse: each move tried raises it a little and each worse move taken lowers it, in a ratio
    that balances at that share. From there it cools geometrically, and ends with a quench.
    """

    def __init__(self, rng: Random, params: TemperatureParams) -> None:
        self._random, self._params = rng.random, params
        self.opening, self._cooling, self._acceptance_rate = params.initial, 1.0, 0.0
        self._gain = self._reheat = 0.0
        self._openings_by_rate: dict[float, float] = {}

    @property
    def value(self) -> float:
        return max(self.opening * self._cooling, self._reheat)

    def begin(self, acceptance_rate: float) -> None:
        """Open a phase, from the temperature that was last found for this acceptance rate."""
        self._openings_by_rate[self._acceptance_rate] = self.opening
        self.opening = self._openings_by_rate.get(acceptance_rate, self.opening)
        self._acceptance_rate, self._reheat = acceptance_rate, 0.0

    def advance(self, share: float) -> None:
        """Move on to this share of the phase."""
        params = self._params
        self._gain = params.calibration_gain * max(0.0, 1 - share / params.calibration_share) ** 2
        quench = min(1.0, (1 - share) / params.quench_share)
        self._cooling = params.cooling ** max(0.0, share - params.calibration_share) * quench

    def allowance(self) -> float:
        """Draw the rise in energy that the next move may make.

        This is the Metropolis rule with its random number drawn first, so that scoring can stop
        as soon as a move is sure to be refused.
        """
        raised = self.opening * (1 + self._gain * self._acceptance_rate)
        self.opening = min(raised, self._params.hottest)
        return -self.value * math.log(1 - self._random())

    def allowance_to_revisit(self) -> float:
        """As `allowance`, for a network scored before. Such repeats mean that the walk is stuck
        in a local optimum, so each one reheats it a little more.
        """
        params = self._params
        raised = max(self._reheat * params.reheat_growth, params.first_reheat)
        self._reheat = min(raised, params.hottest_reheat)
        return -self._reheat * math.log(1 - self._random())

    def record_move(self, rise: float) -> None:
        """Note that a new network was tried, and that the walk's energy rose by this much."""
        self._reheat *= self._params.reheat_decay
        if rise > 1e-12:
            self.opening = max(self.opening * (1 - self._gain), self._params.coldest)
