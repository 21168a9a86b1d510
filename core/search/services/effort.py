"""How long a search over services may go on, and when it stops to score its network exactly."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...model.settings import Settings

# By their number, the shares of the search at which its cycles end.
_CYCLE_ENDS = ((1.0,), (0.8, 1.0), (0.55, 0.88, 1.0), (0.4, 0.7, 0.9, 1.0))
# There are as many cycles as leave this share of the time for searching, and at least the second.
_SEARCHING_SHARE, _LEAST_SEARCHING_SHARE = 0.88, 0.5
# A network that misses a limit may take this share of the time again, to mend that.
_MENDING_SHARE = 0.1
EVALUATIONS_A_TURN = 25


class Effort(NamedTuple):
    """With `evaluations`, the clock plays no part. One exact score takes `scoring_seconds`.

    Unless a number of `cycles` is given, there are as many as the time allows. A network that
    misses a limit gets `mending_turns` to keep it, however long those take.
    """

    seconds: float
    evaluations: int | None
    scoring_seconds: float
    cycles: int | None = None
    mending_turns: int = 0

    @classmethod
    def share_of(cls, settings: Settings, share: float, scoring_seconds: float) -> "Effort":
        evaluations = settings.evaluations and max(round(share * settings.evaluations), 1)
        return cls(share * settings.seconds, evaluations, scoring_seconds)


class Cycles:
    """Counts the turns of a search, and its time apart from scoring."""

    def __init__(self, effort: Effort) -> None:
        spare = (1 - _SEARCHING_SHARE) * effort.seconds
        affordable = 2 if effort.evaluations else int(spare / (effort.scoring_seconds or 1e-9))
        self.ends = _CYCLE_ENDS[(effort.cycles or min(max(affordable, 2), len(_CYCLE_ENDS))) - 1]
        searching = effort.seconds - len(self.ends) * effort.scoring_seconds
        self._seconds = max(searching, _LEAST_SEARCHING_SHARE * effort.seconds, 1e-3)
        self._turns = effort.evaluations and effort.evaluations / EVALUATIONS_A_TURN
        self.turns, self.share_used = 0, 0.0

    def rounds_until(self, end: float, least_turns: int = 0) -> Iterator[float]:
        """The share of the search that is used as each round begins. Add its `turns` meanwhile."""
        while self.share_used < end or self.turns < least_turns:
            with self.counting():
                yield self.share_used

    @contextmanager
    def counting(self) -> Iterator[None]:
        """Adds the time of some work to the share used, or else the `turns` that it took."""
        began, turns = time.perf_counter(), self.turns
        yield
        if self._turns:
            self.share_used += (self.turns - turns) / self._turns
        else:
            self.share_used += (time.perf_counter() - began) / self._seconds

    def mending_end(self, turns: int) -> float:
        """When to give up on mending, for which so many turns should do."""
        return self.share_used + (turns / self._turns if self._turns else _MENDING_SHARE)

    @property
    def evaluations(self) -> int:
        return EVALUATIONS_A_TURN * self.turns

    @property
    def turns_left(self) -> float:
        """About how many there is still time for, or 0 if that is not yet known."""
        in_all = self._turns or self.turns / (self.share_used or 1)
        return max(in_all - self.turns, 0)
