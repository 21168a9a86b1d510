"""Where each line lies across a street that it shares, so that a map can draw them side by side."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from ..model.arrays import Floats

Segment = tuple[complex, complex]


class Strand(NamedTuple):
    """A stretch of a run, from one vertex to another, on which the line keeps its place.

    `place` counts line widths from the middle of the street, to the right of travel. `lines` is
    how many share the street, and `one_way` says that this line does not come back along it.
    """

    run: int
    first: int
    last: int
    place: float
    lines: int
    one_way: bool


def strands(lines: Sequence[Sequence[Floats]]) -> list[list[Strand]]:
    """The strands of each line, given as the vertices of its runs.

    Lines keep their order across a street for as long as they stay together, so they cross only
    where they meet or part. A street that a line drives twice gets one strand.
    """
    steps = [[_steps(np.asarray(run)) for run in runs] for runs in lines]
    users: defaultdict[Segment, int] = defaultdict(int)
    for index, runs in enumerate(steps):
        for run in runs:
            for segment, _ in run:
                users[segment] |= 1 << index
    flipped = _flipped([run for runs in steps for run in runs], users)

    found: list[list[Strand]] = []
    for index, runs in enumerate(steps):
        driven, drawn = {step for run in runs for step in run}, set()
        found.append([])
        for number, run in enumerate(runs):
            states: list[tuple[float, int, bool] | None] = []
            for segment, forward in run:
                count = users[segment].bit_count()
                place = (users[segment] % (1 << index)).bit_count() - (count - 1) / 2
                place *= 1 if forward != (segment in flipped) else -1
                one_way = (segment, not forward) not in driven
                states.append(None if segment in drawn else (place + 0.0, count, one_way))
                drawn.add(segment)
            first = 0
            for state, group in groupby(states):
                last = first + len(list(group))
                if state is not None:
                    found[-1].append(Strand(number, first, last, *state))
                first = last
    return found


def _steps(run: Floats) -> list[tuple[Segment, bool]]:
    """Each segment of a run with its ends in a fixed order, and whether the run follows that."""
    points = np.round(run, 7)
    vertices = (points[:, 0] + 1j * points[:, 1]).tolist()
    return [
        ((a, b), True) if (a.real, a.imag) <= (b.real, b.imag) else ((b, a), False)
        for a, b in pairwise(vertices)
    ]


def _flipped(runs: list[list[tuple[Segment, bool]]], users: dict[Segment, int]) -> set[Segment]:
    """The segments to turn round so that left and right carry on from each segment to the next.

    Round a block that cannot always hold; the twist then goes where the fewest lines pass.
    """
    turns = nx.Graph()
    for run in runs:
        for (a, a_forward), (b, b_forward) in pairwise(run):
            together = (users[a] & users[b]).bit_count()
            if together > 1 and a != b:
                turns.add_edge(a, b, weight=together, opposed=a_forward != b_forward)
    tree = nx.maximum_spanning_tree(turns)
    flipped = set()
    for known, following in nx.dfs_edges(tree):
        if (known in flipped) != tree.edges[known, following]["opposed"]:
            flipped.add(following)
    return flipped
