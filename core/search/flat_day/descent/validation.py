"""Measures networks on one fixed set of destinations, in blocks that the workers share."""

import math
from typing import NamedTuple

import numpy as np

from ....model.arrays import Bools, Floats
from ....workers.pool import Shared, Workers
from .destinations import Sample
from .line_keys import LineKey
from .rounds import SearchState

# Destinations in the sample.
_VALIDATION_SAMPLE = 512
# A block is wide enough to outweigh Python's overhead, and narrow enough to stay in the cache.
_MOST_IN_A_BLOCK = 160


class Measure(NamedTuple):
    """A network's passenger hours by destination, and the peak load of each line.

    `cut_off` counts the stations with trips that one cannot both leave and reach by bus.
    """

    hours: Floats
    is_certain: Bools
    peak_loads: tuple[float, ...]
    cut_off: int

    def standard_error(self, other: "Measure") -> float:
        """Of the difference in hours: the usual estimate for a systematic sample."""
        drawn = (self.hours - other.hours)[~self.is_certain]
        return math.sqrt(float((np.diff(drawn) ** 2).sum()) / 2)


class _Block(NamedTuple):
    lines: tuple[LineKey, ...]
    sample: Sample


class Validation:
    """Changes are chosen on other samples, so this one does not flatter them. As it never
    changes, its errors do not add up from round to round."""

    def __init__(self, state: SearchState, workers: Workers, shared: Shared, seed: int) -> None:
        self._state, self._workers, self._shared = state, workers, shared
        sample = state.sampler.sample(_VALIDATION_SAMPLE, seed)
        blocks = math.ceil(sample.size / _MOST_IN_A_BLOCK)
        blocks += blocks % 2 if sample.size > _MOST_IN_A_BLOCK else 0
        self._samples = [sample._replace(block=n, blocks=blocks) for n in range(blocks)]
        trips = state.context.problem.demand.trips
        self._is_travelled = trips.any(axis=0) | trips.any(axis=1)

    def measure(self, lines: tuple[LineKey, ...]) -> Measure:
        tasks = [_Block(lines, sample) for sample in self._samples]
        hours, is_certain, loads = zip(
            *self._workers.map(_assign_block, self._shared, tasks), strict=True
        )
        hops = self._state.hops(lines)
        cut_off = self._is_travelled & ~hops.connected(self._state.footpaths)
        return Measure(
            np.concatenate(hours),
            np.concatenate(is_certain),
            tuple(hops.most_by_line(np.sum(loads, axis=0)).tolist()),
            int(cut_off.sum()),
        )


def _assign_block(state: SearchState, block: _Block) -> tuple[Floats, Bools, Floats]:
    assignment = state.assign(block.lines, block.sample)
    return assignment.hours, assignment.destinations.is_certain, assignment.loads
