"""A quick test, on sets of stations alone, of whether a network can be feasible."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ..model.problem import Problem
from .lines import Candidate, members

# The stations served by, and within a walk of, lines that passengers can change between.
Island: TypeAlias = tuple[int, int]


def islands(lines: Iterable[Candidate], found: Sequence[Island] = ()) -> Sequence[Island]:
    """The islands of these lines, joined to any found already."""
    for line in lines:
        served, reach = line.served, line.reach
        apart = []
        for island in found:
            if island[1] & line.served:
                served, reach = served | island[0], reach | island[1]
            else:
                apart.append(island)
        apart.append((served, reach))
        found = apart
    return found


class Coverage:
    """Finds stranded stations. It never strands one in a feasible network."""

    def __init__(self, problem: Problem) -> None:
        travelled = problem.demand.trips > 0
        rows = np.packbits(travelled | travelled.T, axis=1, bitorder="little")
        self._partners = [int.from_bytes(row.tobytes(), "little") for row in rows]
        self.everywhere = (1 << len(rows)) - 1

    def stranded(self, found: Sequence[Island]) -> int:
        """The stations out of reach of any line, or on a lesser island that trips must leave."""
        if len(found) == 1:
            return self.everywhere ^ found[0][1]
        stranded, main = self.everywhere, max(found, key=lambda i: i[0].bit_count(), default=None)
        for island in found:
            stranded &= ~island[1]
        for island in found:
            if island is not main:
                for station in members(island[0]):
                    if self._partners[station] & ~island[1]:
                        stranded |= 1 << station
        return stranded
