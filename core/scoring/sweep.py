"""Two NumPy passes that advance many origins at once: along runs, and into stations.

Values are matrices with a column for each origin. Rows are ordered so that each step is one
`np.minimum` of two slices, which is many times quicker than `ufunc.at` or `reduceat`.
"""

from copy import copy
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.arrays import Ints
from .call_table import BOARDING, POSITION, REMAINING, STATION


def _ranked(groups: Ints, ranks: Ints) -> tuple[Ints, list[tuple[int, int]]]:
    """Order rows by rank and then by falling group size; also each rank's first and last row.

    The groups that reach a rank are then always the first ones of the rank before.
    """
    order = np.lexsort((groups, -np.bincount(groups)[groups], ranks))
    return order, list(pairwise([0, *np.cumsum(np.bincount(ranks)).tolist()]))


class GroupMinimum:
    """For each target, the least of `values[source] + extra` over the edges into it."""

    def __init__(self, sources: Ints, targets: Ints, extra: Ints) -> None:
        by_target = np.argsort(targets, kind="stable")
        grouped = targets[by_target]
        ranks = np.arange(len(grouped)) - np.searchsorted(grouped, grouped)
        order, self._ranks = _ranked(grouped, ranks)
        order = by_target[order]
        self.sources, self.edge_targets = sources[order], targets[order]
        self._extra = extra[order, None]
        self.targets = self.edge_targets[: self._ranks[0][1] if self._ranks else 0]

    def widened(self, width: int, dtype: np.dtype[Any]) -> "GroupMinimum":
        """A copy for values of just this kind. NumPy adds two whole arrays three times as fast as
        it adds a column to one."""
        other = copy(self)
        other._extra = np.repeat(self._extra.astype(dtype), width, axis=1)
        return other

    def edges(self, values: Any, first: int = 0, last: int | None = None) -> Any:
        """The value that each edge offers its target."""
        offered = values.take(self.sources[first:last], axis=0)
        offered += self._extra[first:last].astype(values.dtype, copy=False)
        return offered

    def lower(self, values: Any, into: Any) -> None:
        """Lower each target's row of `into` to the least that its edges offer."""
        best = into.take(self.targets, axis=0)
        # A rank at a time stays in the processor's cache, which all edges at once do not.
        for first, last in self._ranks:
            some = best[: last - first]
            np.minimum(some, self.edges(values, first, last), out=some)
        into[self.targets] = best

    def first_within(self, values: Any, limits: Any) -> Ints:
        """For each target, the source of its first edge that offers no more than `limits`.

        Every row of `limits` must have such an edge. Edges count in the order they were given.
        """
        limits = limits.take(self.targets, axis=0)
        rank = np.zeros(limits.shape, np.min_scalar_type(len(self._ranks)))
        is_missing = np.ones(limits.shape, bool)
        for first, last in self._ranks:
            count = last - first
            is_missing[:count] &= self.edges(values, first, last) > limits[:count]
            rank[:count] += is_missing[:count].view(np.uint8)
        rows = np.argsort(self.targets)
        edges = np.array([first for first, _ in self._ranks]).take(rank.take(rows, axis=0))
        edges += rows[:, None]
        return self.sources.take(edges)

    def least_by_target(self, offered: Any) -> Any:
        """The least of a value for each edge, in the order of `targets`. It overwrites them."""
        for first, last in self._ranks[1:]:
            best = offered[: last - first]
            np.minimum(best, offered[first:last], out=best)
        return offered[: len(self.targets)]


class RunSweep:
    """Carries passengers along every run. Its rows are the calls, in an order of its own."""

    def __init__(self, calls: Ints) -> None:
        runs = np.cumsum(calls[:, POSITION] == 0) - 1
        self.call, self.positions = _ranked(runs, calls[:, POSITION].astype(np.intp))
        self.run = runs[self.call]
        self.station = calls[self.call, STATION].astype(np.intp)
        self.remaining = calls[self.call, REMAINING]
        self.to_end = self.remaining + calls[self.call, BOARDING]
        row_of_call = np.argsort(self.call)
        later = calls[self.call, POSITION] > 0
        self.previous = np.where(later, row_of_call[self.call - 1], -1)
        self.later = np.flatnonzero(later)
        # Subtracting from unsigned values relies on wrap-around, and never goes below zero.
        self.alighting = GroupMinimum(
            self.previous[later], self.station[later], -self.remaining[later]
        )

    def boarded(self, ready: Any) -> Any:
        """When the run would end, for someone who boards at each call."""
        ends = ready.take(self.station, axis=0)
        ends += self.to_end.astype(ready.dtype)[:, None]
        return ends

    def carry(self, values: Any, best: np.ufunc = np.minimum) -> Any:
        """In place, make each call's row the best of it and the earlier calls of its run."""
        for (before, _), (first, last) in pairwise(self.positions):
            here = values[first:last]
            best(here, values[before : before + last - first], out=here)
        return values
