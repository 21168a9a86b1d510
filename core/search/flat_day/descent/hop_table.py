"""A network's hops as arrays, laid out so that all runs advance together."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components

from ....model.arrays import Bools, Floats
from ....scoring.call_table import POSITION, REMAINING, STATION, CallTable
from ....scoring.engine import Footpaths
from ..candidates import Candidate

_LEAST_WAIT_S = 1.0


def boarding_rate(line: Candidate) -> float:
    """The inverse of the wait for this line alone, in seconds, if waits counted in full."""
    return 1 / max(line.settings.wait_factor * line.line.headway_min * 60, _LEAST_WAIT_S)


class HopTable:
    """A row for each hop: first every run's last hop, then every run's last but one, and so on.

    `steps` pairs the rows of each such rank with those of the hops that follow them.
    """

    def __init__(self, lines: Sequence[Candidate], stations: int) -> None:
        table, self._lines = CallTable(lines), len(lines)
        calls = table.calls
        run = np.cumsum(calls[:, POSITION] == 0) - 1
        sizes = np.bincount(run)
        to_end = sizes[run] - 1 - calls[:, POSITION]
        first = np.flatnonzero(to_end)
        first = first[np.lexsort((run[first], -sizes[run[first]], to_end[first]))]
        self.start = calls[first, STATION].astype(np.intp)
        self.end = calls[first + 1, STATION].astype(np.intp)
        self.seconds = (calls[first, REMAINING] - calls[first + 1, REMAINING]).astype(np.float32)
        self.line = table.line_starts.searchsorted(first, side="right") - 1
        bounds = np.cumsum(np.bincount(to_end[first], minlength=1)).tolist()
        self.steps = [
            (slice(low, high), slice(before, before + high - low))
            for (before, _), (low, high) in pairwise(pairwise(bounds))
        ]
        # A run that calls twice at a station is no more frequent for that.
        once = np.unique(run[first].astype(np.int64) * stations + self.start, return_index=True)[1]
        self.rate = np.zeros(len(first), dtype=np.float32)
        self.rate[once] = np.array([boarding_rate(line) for line in lines])[self.line[once]]
        rows, shape = np.arange(len(first)), (stations, len(first))
        self.rates = csr_matrix((self.rate, (self.start, rows)), shape=shape)
        self.squares = self.rates.power(2)
        self.arrivals = csr_matrix((np.ones_like(self.rate), (self.end, rows)), shape=shape)

    def onward_times(self, stepped_off: Any, seconds: Any) -> Any:
        """The time to each destination for one who boards at each hop's start.

        `seconds` are the hops' own, repeated for each destination.
        """
        times = stepped_off.take(self.end, axis=0)
        last_hops = slice(self.steps[0][0].start if self.steps else None)
        times[last_hops] += seconds[last_hops]
        for here, after in self.steps:
            own = times[here]
            np.minimum(own, times[after], out=own)
            own += seconds[here]
        return times

    def most_by_line(self, values: Floats) -> Floats:
        most = np.zeros(self._lines)
        np.maximum.at(most, self.line, values)
        return most

    def connected(self, footpaths: Footpaths) -> Bools:
        """The stations that one can both leave for the main part of the network and reach from it.

        The graph has a node for waiting at each station, for alighting there, and for each hop.
        """
        count, rows = footpaths.station_count, np.arange(len(self.start))
        hop = 2 * count + rows
        arcs = [(self.start, hop), (hop, count + self.end)]
        arcs += [(hop[here], hop[after]) for here, after in self.steps]
        arcs += [(count + footpaths.origins, footpaths.destinations)]
        tails, heads = (np.concatenate(ends) for ends in zip(*arcs, strict=True))
        size = 2 * count + len(rows)
        graph = coo_matrix((np.ones(len(tails), dtype=bool), (tails, heads)), shape=(size, size))
        parts = connected_components(graph, connection="strong")[1]
        main = (parts == np.bincount(parts).argmax())[: 2 * count].reshape(2, count)
        leaves, reaches = (
            np.bincount(footpaths.origins, is_main[footpaths.destinations], count) > 0
            for is_main in main
        )
        return leaves & reaches
