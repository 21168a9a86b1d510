"""The stations of a line and those within a walk of them, as arrays."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....model.arrays import Ints
from ....scoring.engine import Footpaths
from ....scoring.sweep import GroupMinimum

_REMEMBERED = 2000


class Catchment(NamedTuple):
    """`visits` gathers a line's calls by station, and `walks` those stations by where they lead."""

    visits: GroupMinimum
    walks: GroupMinimum


class LineWalks:
    """Walks take as long either way, and each station has one of no time to itself."""

    def __init__(self, footpaths: Footpaths) -> None:
        order = np.argsort(footpaths.origins, kind="stable")
        self._ends = footpaths.destinations[order]
        self._seconds = footpaths.seconds[order].astype(np.float32)
        self._counts = np.bincount(footpaths.origins)
        self._first = np.cumsum(self._counts) - self._counts
        self.catchment = lru_cache(_REMEMBERED)(self._catchment)

    def around(self, stations: Ints) -> tuple[Ints, Ints, Ints]:
        """For each walk, the position of its start in `stations`, its end and its seconds."""
        counts = self._counts[stations]
        start = np.repeat(np.arange(len(stations)), counts)
        walks = np.arange(len(start)) + (self._first[stations] - counts.cumsum() + counts)[start]
        return start, self._ends[walks], self._seconds[walks]

    def _catchment(self, calls: tuple[int, ...]) -> Catchment:
        stations = np.array(calls, dtype=np.intp)
        visits = GroupMinimum(np.arange(len(calls)), stations, np.zeros_like(stations))
        return Catchment(visits, GroupMinimum(*self.around(visits.targets)))
