"""A tabu memory of changes that made things worse, so that most repeats are refused unscored."""

from itertools import pairwise
from random import Random

from ..candidates import Via

# The share of a remembered rise that is expected again, as other lines have changed since.
_TRUST = 0.5
# The chance that a tabu change is scored all the same.
_RETRY_CHANCE = 0.1
_CAPACITY = 200_000


class _LinkHashes(dict[tuple[int, int], int]):
    """A random number for each pair of stations, the same either way round."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng

    def __missing__(self, pair: tuple[int, int]) -> int:
        self[pair] = self[pair[1], pair[0]] = self._rng.getrandbits(48)
        return self[pair]


class TabuMemory:
    """Knows a change by the links that it adds and removes, whatever the rest of the line is.

    A line's hash is the sum of its links' (Zobrist hashing), so the difference between the hashes
    of two lines identifies the change from one to the other.
    """

    def __init__(self, rng: Random) -> None:
        self._random, self._hashes = rng.random, _LinkHashes(rng)
        self._rises: dict[int, float] = {}

    def hash_line(self, slot: int, via: Via) -> int:
        """The hash of these waypoints as the network's line number `slot`."""
        return sum(map(self._hashes.__getitem__, pairwise(via))) * (2 * slot + 1)

    def forbids(self, change: int, allowance: float) -> bool:
        """Whether the change is expected to raise the energy by more than is allowed."""
        expected = self._rises.get(change, 0.0) * _TRUST
        return expected > allowance and self._random() > _RETRY_CHANCE

    def record(self, change: int, rise: float) -> None:
        if len(self._rises) > _CAPACITY:
            self.clear()
        if change:
            self._rises[change] = rise

    def clear(self) -> None:
        self._rises.clear()
        self._hashes.clear()
