"""The walk to the best stop at which to wait, for the estimates."""

from functools import lru_cache, partial
from typing import Any

import numpy as np

from ....model.arrays import Ints
from ....scoring.engine import Footpaths
from ....scoring.sweep import GroupMinimum

_STEPS_A_SECOND = 4
# The validation sample's blocks have up to two widths, and a round's own sample has a third.
_WIDTHS_KEPT = 3


class StopWalks:
    """Counts in quarters of a second, as those mostly fit in 16 bits, which is twice as quick.

    No time may be over `longest_s`.
    """

    def __init__(self, footpaths: Footpaths, longest_s: float) -> None:
        self.transfer_penalty = np.float32(footpaths.transfer_penalty)
        self._dtype = np.min_scalar_type(int((longest_s + footpaths.longest) * _STEPS_A_SECOND))
        edges = footpaths.origins, footpaths.destinations, footpaths.seconds * _STEPS_A_SECOND
        widened = partial(GroupMinimum(*edges).widened, dtype=self._dtype)
        self._of_width = lru_cache(_WIDTHS_KEPT)(widened)

    def by_bus(self, waiting: Any) -> Any:
        """The least walk and time from starting to wait, for one who stands at each station."""
        steps = self._in_steps(waiting)
        least = steps.copy()
        self._of_width(waiting.shape[1]).lower(steps, least)
        seconds = least.astype(np.float32)
        seconds *= np.float32(1 / _STEPS_A_SECOND)
        return seconds

    def waiting_stations(self, waiting: Any, by_bus: Any) -> Ints:
        """The station at which that person goes to wait."""
        walks = self._of_width(waiting.shape[1])
        return walks.first_within(self._in_steps(waiting), self._in_steps(by_bus))

    def _in_steps(self, seconds: Any) -> Any:
        return (seconds * np.float32(_STEPS_A_SECOND)).astype(self._dtype)
