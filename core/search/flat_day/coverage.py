"""A quick test, on sets of stations alone, of whether a network can be feasible."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ...model.problem import Problem
from ..limits.route_limits import RouteLimits
from .candidates import Candidate, stations_in

# A connected component: lines that passengers can change between. It is held as two bitsets, of
# the stations that they serve and of those within a walk of them.
Component: TypeAlias = tuple[int, int]


def find_components(
    lines: Iterable[Candidate], found: Sequence[Component] = ()
) -> Sequence[Component]:
    """The connected components of these lines, joined to any found already."""
    for line in lines:
        served, reach = line.served, line.reach
        apart = []
        for component in found:
            if component[1] & line.served:
                served, reach = served | component[0], reach | component[1]
            else:
                apart.append(component)
        apart.append((served, reach))
        found = apart
    return found


class Coverage:
    """Finds uncovered stations. A feasible network has none, but having none proves nothing."""

    def __init__(self, problem: Problem, limits: RouteLimits) -> None:
        travelled = problem.demand.trips > 0
        rows = np.packbits(travelled | travelled.T, axis=1, bitorder="little")
        self._partners = [int.from_bytes(row.tobytes(), "little") for row in rows]
        self._stations, self._required_at = len(rows), limits.required_at
        self._wanted = (1 << len(rows) + len(limits.required_at)) - 1 & ~limits.optional

    def uncovered(self, found: Sequence[Component]) -> int:
        """The stations that no line reaches, or whose trips leave a component not the largest.

        Those of a required call or direct ride that no line gives are among them.
        """
        if len(found) == 1:
            uncovered = self._wanted & ~found[0][1]
        else:
            uncovered = self._uncovered_by_several(found)
        if undone := uncovered >> self._stations:
            uncovered ^= undone << self._stations
            for bit in stations_in(undone):
                uncovered |= self._required_at[bit]
        return uncovered

    def _uncovered_by_several(self, found: Sequence[Component]) -> int:
        uncovered, main = self._wanted, max(found, key=lambda i: i[0].bit_count(), default=None)
        for component in found:
            uncovered &= ~component[1]
        for component in found:
            if component is not main:
                for station in stations_in(component[0]):
                    if self._partners[station] & ~component[1]:
                        uncovered |= 1 << station
        return uncovered
