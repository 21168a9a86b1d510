"""Alignments made from parts of two others. What is not replaced keeps its stops and its streets.

Most lines of a timetable cannot be drawn again through waypoints, as they loop round terminals and
pass stops by. Splicing changes one part of such a line and leaves the rest.

The search by the clock edits routes hop by hop instead, with `edits.WayEditor`. With that editor
in place of these moves, the descent saved 8% of passenger time in Las Palmas, not 11%, and took
60% longer.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_

from ....model.line import Run
from ....streets.routing.two_way_lines import CORRIDOR_M
from ..moves.line_moves import LineMoves
from .junctions import Junction, Junctions
from .line_keys import Alignment, Way, cut

Ways = tuple[Way, ...]
# An alignment, one of its runs, and the first and last call of a stretch of that.
_Stretch = tuple[Alignment, int, int, int]


class Splices:
    """Each gives the ways of the new alignment, or none if there is no sound one.

    The donor's outward run must head the same way as the line's.
    """

    def __init__(self, moves: LineMoves) -> None:
        self._moves, self._junctions, router = moves, Junctions(), moves.pool.router
        self._bits, self._mirrored = moves.pool.bits, router.mirrored
        self._corridor = list(self._bits)
        for a, b in zip(*(ends.tolist() for ends in router.walks(CORRIDOR_M)[:2]), strict=True):
            self._corridor[a] |= self._bits[b]

    def forks(self, line: Alignment, donor: Alignment) -> list[Junction]:
        return self._junctions.forks(line.runs[0], donor.runs[0])

    def with_end(self, line: Alignment, donor: Alignment, fork: Junction) -> Ways:
        """The line up to a fork, and the donor from there on."""
        if len(line.runs) + len(donor.runs) < 4:
            return ()
        merges = self._junctions.merges(donor.runs[1], line.runs[1])
        if not (back := self._nearest(merges, donor.runs[1], line.runs[0].stations[fork.leaves])):
            return ()
        return self._sound(
            [(line, 0, 0, fork.leaves), (donor, 0, fork.takes, len(donor.runs[0].km))],
            [(donor, 1, 0, back.leaves), (line, 1, back.takes, len(line.runs[1].km))],
        )

    def with_stretch(self, line: Alignment, donor: Alignment, fork: Junction) -> Ways:
        """The line by way of the donor, from a fork to where they next meet."""
        if not (outward := self._by_way_of(line, donor, 0, fork)):
            return ()
        if len(line.runs) == 1:
            return self._sound(outward)
        inward = None
        if len(donor.runs) == 2:
            forks = self._junctions.forks(line.runs[1], donor.runs[1])
            rejoined = line.runs[0].stations[outward[-1][2]]
            if back := self._nearest(forks, line.runs[1], rejoined):
                inward = self._by_way_of(line, donor, 1, back)
        return self._sound(outward, inward or [(line, 1, 0, len(line.runs[1].km))])

    def ending_at(self, line: Alignment, call: int) -> Ways:
        """The line turned back at a call of its outward run."""
        station, back = line.runs[0].stations[call], line.runs[-1].stations
        if len(line.runs) == 1 or station not in back[:-1]:
            return ()
        return self._sound([(line, 0, 0, call)], [(line, 1, back.index(station), len(back) - 1)])

    def _by_way_of(
        self, line: Alignment, donor: Alignment, direction: int, fork: Junction
    ) -> list[_Stretch] | None:
        own = line.runs[direction]
        for merge in self._junctions.merges(donor.runs[direction], own):
            if merge.leaves > fork.takes and merge.takes > fork.leaves:
                return [
                    (line, direction, 0, fork.leaves),
                    (donor, direction, fork.takes, merge.leaves),
                    (line, direction, merge.takes, len(own.km)),
                ]
        return None

    def _nearest(self, junctions: list[Junction], left: Run, station: int) -> Junction | None:
        if len(junctions) < 2:
            return junctions[0] if junctions else None
        km = self._moves.paths.km_from(station)
        return min(junctions, key=lambda junction: km[left.stations[junction.leaves]])

    def _sound(self, *runs: Sequence[_Stretch]) -> Ways:
        """The ways along these stretches, or none if a run would call twice at a station, or if a
        stop would newly lack one in the opposite direction nearby."""
        calls = []
        for stretches in runs:
            own: tuple[int, ...] = ()
            for alignment, direction, first, last in stretches:
                more = alignment.runs[direction].stations[first + bool(own) : last + 1]
                if not set(own).isdisjoint(more):
                    return ()
                own += more
            calls.append(own)
        if self._mirrored and calls[0] != calls[-1][::-1]:
            return ()
        if unpaired := self._unpaired(calls):
            for alignment, *_ in runs[0][:2]:
                unpaired &= ~self._unpaired([run.stations for run in alignment.runs])
        if unpaired:
            return ()
        return tuple(
            tuple(piece for x, number, *ends in stretches for piece in cut(x.ways[number], *ends))
            for stretches in runs
        )

    def _unpaired(self, calls: Sequence[Sequence[int]]) -> int:
        """The stations of either run that have none of the other nearby, as a bitset."""
        served, near = (
            [reduce(or_, map(table.__getitem__, run)) for run in calls]
            for table in (self._bits, self._corridor)
        )
        return served[0] & ~near[-1] | served[-1] & ~near[0]
