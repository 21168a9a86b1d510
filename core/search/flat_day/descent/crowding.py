"""The estimated cost of changed lines, with what their passengers would cost on other lines.

A full line needs buses for its load. To withdraw it, or to run it more often, mostly moves that
load between it and its rivals, so the network's cost changes by less than the line's own.
"""

from collections.abc import Sequence

import numpy as np

from ....model.arrays import Floats
from ..candidates import Candidate, Lines
from ..context import SearchContext
from .line_walks import LineWalks
from .sampled_assignment import SampledAssignment

# A line's load is taken to rise with its frequency by this power.
_LOAD_ELASTICITY = 0.7
# The share of the cost of a line's load that full rivals would bear in its place.
_DISPLACED_SHARE = 0.9
# At this many times its load, a line's cost is in step with the load, whatever its headway.
_OVERLOAD = 1000


def line_cost(context: SearchContext, line: Candidate, peak_load: float) -> float:
    return float(line.fleet.one_type_cost(peak_load / context.limits.allowed_load(line.line)))


class Crowding:
    """`peaks` are the peak loads of the assignment's lines."""

    def __init__(
        self,
        context: SearchContext,
        assignment: SampledAssignment,
        walks: LineWalks,
        peaks: Sequence[float],
    ) -> None:
        self._context, self._walks = context, walks
        self._peak_loads = peak_loads = dict(zip(assignment.lines, peaks, strict=True))
        hops, lines = assignment.hops, assignment.lines
        self._stations = len(context.problem.stations)
        is_full = np.array(
            [line_cost(context, x, peak_loads[x]) > line_cost(context, x, 0) for x in lines]
        )[hops.line]
        rates = hops.rate.astype(float)
        of_rivals, of_full_rivals = (
            np.bincount(hops.start, own)[hops.start] - own for own in (rates, rates * is_full)
        )
        loads = assignment.loads
        moved = loads * of_full_rivals / np.maximum(of_rivals, 1e-9) * _DISPLACED_SHARE
        self._relief: dict[Candidate, tuple[Floats, Floats]] = {}
        for number, line in enumerate(lines):
            own = np.flatnonzero(hops.line == number)
            if moved[own].any():
                for_load = line_cost(context, line, _OVERLOAD * peak_loads[line]) / _OVERLOAD
                self._relief[line] = hops.start[own], for_load * moved[own] / loads[own].sum()

    def cost(self, lines: Lines, old: Lines) -> float:
        """The cost of lines in place of the old ones, less what they spare their rivals."""
        cost = sum(line_cost(self._context, x, self.peak_load(x, old)) for x in lines)
        if reliefs := [self._relief[line] for line in old if line in self._relief]:
            before, after = self._frequencies(old), self._frequencies(lines)
            for stations, relief in reliefs:
                drawn = (after[stations] / before[stations]) ** _LOAD_ELASTICITY
                cost -= float((relief * drawn).sum())
        return cost

    def peak_load(self, line: Candidate, old: Lines) -> float:
        """From the fullest old line with which it shares half of the shorter one's stations."""
        if line in old:
            return self._peak_loads[line]
        return max(
            (
                self._peak_loads[x]
                * (x.line.headway_min / line.line.headway_min) ** _LOAD_ELASTICITY
                for x in old
                if 2 * (x.served & line.reach).bit_count()
                >= min(x.served.bit_count(), line.served.bit_count())
            ),
            default=0.0,
        )

    def _frequencies(self, lines: Lines) -> Floats:
        """Of these lines together, within a walk of each station."""
        frequencies = np.zeros(self._stations)
        for line in lines:
            near = self._walks.catchment(line.stations + line.line.inward.stations).walks.targets
            frequencies[near] += 1 / line.line.headway_min
        return frequencies
