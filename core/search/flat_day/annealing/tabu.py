"""A tabu memory of changes that made things worse, so that most repeats are refused unscored."""

from itertools import pairwise
from random import Random

from ..candidates import Via
from .params import TabuParams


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

    def __init__(self, rng: Random, params: TabuParams) -> None:
        self._random, self._hashes, self._params = rng.random, _LinkHashes(rng), params
        self._rises: dict[int, float] = {}

    def hash_line(self, slot: int, via: Via) -> int:
        """The hash of these waypoints as the network's line number `slot`."""
        return sum(map(self._hashes.__getitem__, pairwise(via))) * (2 * slot + 1)

    def forbids(self, change: int, allowance: float) -> bool:
        """Whether the change is expected to raise the energy by more than is allowed."""
        expected = self._rises.get(change, 0.0) * self._params.trust
        return expected > allowance and self._random() > self._params.retry_chance

    def record(self, change: int, rise: float) -> None:
        if len(self._rises) > self._params.capacity:
            self.clear()
        if change:
            self._rises[change] = rise

    def clear(self) -> None:
        self._rises.clear()
        self._hashes.clear()
