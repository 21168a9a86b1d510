"""An adaptive cooling schedule, with reheating."""

import math
from random import Random

# A temperature of 0.01 tolerates a rise of about 1% in the objective.
_INITIAL, _COLDEST, _HOTTEST = 1e-5, 1e-9, 0.1
# The share of a phase in which its opening temperature is calibrated, and the share by which a
# worse move taken lowers that temperature at first.
_CALIBRATION_SHARE, _CALIBRATION_GAIN = 0.1, 0.04
# The last share of a phase, in which the temperature falls linearly to 0.
_QUENCH_SHARE = 0.1
# Reheating starts here and stops there. It grows by a factor with each network met again, and
# decays by another with each new one.
_FIRST_REHEAT, _HOTTEST_REHEAT, _REHEAT_GROWTH, _REHEAT_DECAY = 2e-4, 0.05, 1.05, 0.95


class Temperature:
    """Calibrates itself in each phase, so that it suits any size of problem and any units.

    A phase opens by finding the temperature at which a given share of moves is taken though they
    are worse: each move tried raises it a little and each worse move taken lowers it, in a ratio
    that balances at that share. From there it cools geometrically, and ends with a quench.
    """

    def __init__(self, rng: Random, cooling: float) -> None:
        self._random, self._cooling_a_phase = rng.random, cooling
        self.opening, self._cooling, self._acceptance_rate = _INITIAL, 1.0, 0.0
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
        self._gain = _CALIBRATION_GAIN * max(0.0, 1 - share / _CALIBRATION_SHARE) ** 2
        quench = min(1.0, (1 - share) / _QUENCH_SHARE)
        self._cooling = self._cooling_a_phase ** max(0.0, share - _CALIBRATION_SHARE) * quench

    def allowance(self) -> float:
        """Draw the rise in energy that the next move may make.

        This is the Metropolis rule with its random number drawn first, so that scoring can stop
        as soon as a move is sure to be refused.
        """
        raised = self.opening * (1 + self._gain * self._acceptance_rate)
        self.opening = min(raised, _HOTTEST)
        return -self.value * math.log(1 - self._random())

    def allowance_to_revisit(self) -> float:
        """As `allowance`, for a network scored before. Such repeats mean that the search is stuck
        in a local optimum, so each one reheats it a little more. Without that, it misses part of
        the exact front of the paper's example.
        """
        raised = max(self._reheat * _REHEAT_GROWTH, _FIRST_REHEAT)
        self._reheat = min(raised, _HOTTEST_REHEAT)
        return -self._reheat * math.log(1 - self._random())

    def record_move(self, rise: float) -> None:
        """Note that a new network was tried, and that the energy rose by this much."""
        self._reheat *= _REHEAT_DECAY
        if rise > 1e-12:
            self.opening = max(self.opening * (1 - self._gain), _COLDEST)
