"""A temperature that sets itself."""

import math
from random import Random

_GAIN = 0.03
_COLDEST, _HOTTEST = 1e-9, 0.05


class Thermostat:
    """Holds the share of moves that are taken though they are worse to `rate`.

    Each move tried warms it a little and each worse move taken cools it, in a ratio that balances
    at the rate. Lowering the rate anneals, whatever the size and the units of the problem.
    """

    def __init__(self, rng: Random) -> None:
        self._random = rng.random
        self.temperature = 1e-5
        self.rate = 0.01

    def allowance(self) -> float:
        """Draw the rise in energy that the next move may make (the Metropolis rule)."""
        self.temperature = min(self.temperature * (1 + _GAIN * self.rate), _HOTTEST)
        return -self.temperature * math.log(1 - self._random())

    def took(self, rise: float) -> None:
        if rise > 1e-12:
            self.temperature = max(self.temperature * (1 - _GAIN), _COLDEST)
