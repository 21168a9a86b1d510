"""Finds ways for buses, hop by hop, along the streets that they use today or along any."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress, pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...model.arrays import Floats, Ints
from ...model.line import Line, Run
from ...model.router import Router
from ...model.settings import Settings
from ..splicing import follows, hop_ends, joined, part
from .routes import with_hop_times

# What it costs a way to begin or end at a terminal other than as today's buses do.
_OTHER_APPROACH_S = 120.0
# Two hops between the same stations go the same way if their lengths differ by no more than this.
_SAME_HOP_KM = 0.005
# The time of a hop that no bus makes today counts this many times over.
_NEW_HOP_FACTOR = 1.3


class Tree(NamedTuple):
    """The cost of reaching each hop, and the hop before it on the way."""

    costs: Floats
    previous: Ints


class Hops:
    """Today's hops at their mean times, then the router's links that no bus makes.

    They are the nodes of a graph, so that a bus leaves each stop in the way that it arrived.
    """

    def __init__(self, lines: Sequence[Line], router: Router | None, settings: Settings) -> None:
        """With no router, there are only the hops of the lines."""
        self.runs: list[Run] = []
        self._numbers: dict[tuple[int, int, float], int] = {}
        times: defaultdict[int, list[tuple[float, int]]] = defaultdict(list)
        self.pairs: set[tuple[int, int]] = set()
        self.first_hops, self.last_hops = set[int](), set[int]()
        for run in (run for line in lines for run in line.runs):
            numbers = [self._add(run, hop) for hop in range(len(run.km))]
            for number, seconds in zip(numbers, run.seconds, strict=True):
                times[number].append((seconds, len(run.departures)))
            self.pairs.update(pairwise(numbers))
            self.first_hops.add(numbers[0])
            self.last_hops.add(numbers[-1])
        for number, known in times.items():
            seconds, trips = np.transpose(known)
            mean = float(seconds @ trips / trips.sum())
            self.runs[number] = replace(self.runs[number], seconds=(mean,))
        self.is_todays = np.ones(len(self.runs), dtype=bool)
        if router:
            self._add_links(router, settings)
        self.is_todays = np.arange(len(self.runs)) < len(self.is_todays)
        self.seconds = np.array([run.seconds[0] for run in self.runs])
        self.ends = [run.stations[1] for run in self.runs]
        self.leaving: defaultdict[int, list[int]] = defaultdict(list)
        self.arriving: defaultdict[int, list[int]] = defaultdict(list)
        for number, run in enumerate(self.runs):
            self.leaving[run.stations[0]].append(number)
            self.arriving[run.stations[1]].append(number)
        self.pairs.update(self._possible_pairs() if router else ())

    def number(self, run: Run, hop: int) -> int:
        return self._numbers[run.stations[hop], run.stations[hop + 1], run.km[hop]]

    def way(self, run: Run) -> tuple[int, ...]:
        return tuple(self.number(run, hop) for hop in range(len(run.km)))

    def outline(self, way: Sequence[int]) -> Run:
        """As `run`, but quicker: only the stations, km and times."""
        runs = [self.runs[number] for number in way]
        return Run(
            stations=(runs[0].stations[0], *(run.stations[1] for run in runs)),
            km=tuple(run.km[0] for run in runs),
            seconds=tuple(run.seconds[0] for run in runs),
        )

    def run(self, numbers: Iterable[int]) -> Run:
        return joined([self.runs[number] for number in numbers])

    def _add(self, run: Run, hop: int) -> int:
        key = run.stations[hop], run.stations[hop + 1], run.km[hop]
        if key not in self._numbers:
            self._numbers[key] = len(self.runs)
            self.runs.append(replace(part(run, hop, hop + 1), no_boarding=(), no_alighting=()))
        return self._numbers[key]

    def _add_links(self, router: Router, settings: Settings) -> None:
        made: defaultdict[tuple[int, ...], list[float]] = defaultdict(list)
        for run in self.runs:
            made[run.stations].append(run.km[0])
        for run in router.hops():
            if all(abs(km - run.km[0]) > _SAME_HOP_KM for km in made[run.stations]):
                self._add(with_hop_times(Line(run, Run(), 0), settings).outward, 0)

    def _possible_pairs(self) -> Iterable[tuple[int, int]]:
        """A bus goes on from where it stopped, and not straight back to the stop before."""
        pairs = [
            (one, other)
            for station, arriving in self.arriving.items()
            for one, other in product(arriving, self.leaving.get(station, ()))
            if self.runs[one].stations[0] != self.ends[other]
        ]
        none = np.full((4, 2), np.nan)
        ends = np.array([none if (own := hop_ends(run, 0)) is None else own for run in self.runs])
        before, after = ends[np.array(pairs, dtype=np.intp).reshape(-1, 2).T]
        is_unknown = np.isnan(before + after)[:, 0, 0]
        return compress(pairs, is_unknown | follows(before, after))


class HopGraph:
    """The cheapest ways by one cost for each hop. A way is a list of hops' numbers."""

    def __init__(self, hops: Hops, costs: Floats) -> None:
        self._hops, self._costs = hops, costs
        pairs = np.array(sorted(hops.pairs), dtype=np.intp).reshape(-1, 2)
        one, other = pairs[np.isfinite(costs[pairs]).all(axis=1)].T
        shape = (len(costs), len(costs))
        self._graphs = {
            True: csr_matrix((costs[other], (one, other)), shape=shape),
            False: csr_matrix((costs[one], (other, one)), shape=shape),
        }
        self._tree = lru_cache(512)(self._find_tree)

    @classmethod
    def of_each_kind(cls, hops: Hops, passengers: Floats) -> list["HopGraph"]:
        """The quickest on today's streets, the same by way of busy stops, and by any street."""
        seconds = np.maximum(hops.seconds, 1)
        todays = np.where(hops.is_todays, seconds, np.inf)
        people = passengers[hops.ends]
        by_busy_stops = todays / (1 + np.minimum(people / (people.mean() or 1), 2))
        anywhere = seconds * np.where(hops.is_todays, 1, _NEW_HOP_FACTOR)
        return [cls(hops, costs) for costs in (todays, by_busy_stops, anywhere)]

    def after(self, hop: int, station: int) -> list[int] | None:
        """The way on from a hop to a terminal."""
        return self._to_terminal(hop, station, True)

    def before(self, hop: int, station: int) -> list[int] | None:
        """The way from a terminal up to a hop."""
        way = self._to_terminal(hop, station, False)
        return way and way[::-1]

    def between(self, first: int, last: int, via: Sequence[int] = ()) -> list[int] | None:
        """The way from one hop to another, without either, past some stations in turn."""
        way = self.past(via, first, last)
        return way and way[1:-1]

    def past(self, via: Sequence[int], first: int | None, last: int | None) -> list[int] | None:
        """The cheapest way from one hop to another, with both, past some stations in turn.

        With no `first` hop it starts at the first station, and with no `last` it ends at the last.
        """
        starts = self._hops.leaving.get(via[0], []) if first is None else [first]
        stages = [self._hops.arriving.get(station, []) for station in via[first is None :]]
        reached = {hop: (float(self._costs[hop]) * (first is None), [hop]) for hop in starts}
        for stage in stages if last is None else [*stages, [last]]:
            options = [
                (cost + self._tree(before, True).costs[hop], before, hop)
                for before, (cost, _) in reached.items()
                for hop in stage
            ]
            reached = {
                hop: (cost, reached[before][1] + (_way(self._tree(before, True), hop) or []))
                for cost, before, hop in sorted(options, reverse=True)
                if np.isfinite(cost)
            }
        return min(reached.values())[1] if reached else None

    def from_terminal(self, origin: int, destination: int) -> list[int] | None:
        starts = self._hops.leaving.get(origin, ())
        starts = [n for n in starts if n in self._hops.first_hops] or starts
        ways = [[n, *way] for n in starts if (way := self.after(n, destination))]
        return min(ways, key=lambda way: self._costs[way].sum(), default=None)

    def _to_terminal(self, hop: int, station: int, forward: bool) -> list[int] | None:
        hops, tree = self._hops, self._tree(hop, forward)
        ends = (hops.arriving if forward else hops.leaving).get(station, ())
        usual = hops.last_hops if forward else hops.first_hops
        end = min(
            ends, key=lambda n: tree.costs[n] + _OTHER_APPROACH_S * (n not in usual), default=None
        )
        return None if end is None else _way(tree, end)

    def _find_tree(self, hop: int, forward: bool) -> Tree:
        return Tree(*dijkstra(self._graphs[forward], indices=hop, return_predecessors=True))


def _way(tree: Tree, end: int) -> list[int] | None:
    """The hops from the tree's root to `end`, without the root."""
    if not np.isfinite(tree.costs[end]):
        return None
    way = []
    while (before := int(tree.previous[end])) >= 0:
        way.append(end)
        end = before
    return way[::-1]
