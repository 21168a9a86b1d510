"""Finds the calls at which a bus can leave one run and go on along another."""

from typing import NamedTuple

from ....model.arrays import Floats
from ....model.line import Run
from ...splicing import follows, hop_ends

_Hop = tuple[int, int, float]
_REMEMBERED = 200_000


class Junction(NamedTuple):
    """A station's position in the run that is left, and in the one that is taken."""

    leaves: int
    takes: int


class Junctions:
    """Runs that share a stretch could be joined anywhere on it, so each stretch gives only one."""

    def __init__(self) -> None:
        self._follows: dict[tuple[_Hop, _Hop], bool] = {}

    def forks(self, one: Run, other: Run) -> list[Junction]:
        """Where the runs part, in the order of the first."""
        a, b = one.stations, other.stations
        return [
            Junction(i, j)
            for i, j in _shared(a, b)
            if a[i + 1 : i + 2] != b[j + 1 : j + 2] and self._can_go_on(one, i, other, j)
        ]

    def merges(self, one: Run, other: Run) -> list[Junction]:
        """Where the runs meet, in the order of the first."""
        a, b = one.stations, other.stations
        return [
            Junction(i, j)
            for i, j in _shared(a, b)
            if a[i - 1 : i] != b[max(j - 1, 0) : j] and self._can_go_on(one, i, other, j)
        ]

    def _can_go_on(self, one: Run, leaves: int, other: Run, takes: int) -> bool:
        hops = _hop(one, leaves - 1), _hop(other, takes)
        if (known := self._follows.get(hops)) is None:
            if len(self._follows) > _REMEMBERED:
                self._follows.clear()
            ends = hop_ends(one, leaves - 1), hop_ends(other, takes)
            known = self._follows[hops] = hops[0][0] != hops[1][1] and _is_drivable(*ends)
        return known


def _shared(one: tuple[int, ...], other: tuple[int, ...]) -> list[tuple[int, int]]:
    """The positions of each station that the first run arrives at and the other leaves."""
    position = {station: call for call, station in enumerate(other[:-1])}
    return [(call, position[x]) for call, x in enumerate(one) if x in position and call]


def _hop(run: Run, hop: int) -> _Hop:
    return run.stations[hop], run.stations[hop + 1], run.km[hop]


def _is_drivable(before: Floats | None, after: Floats | None) -> bool:
    return before is not None and after is not None and bool(follows(before, after))
