"""The ways by which routes could reach some stations that have no bus."""

from collections.abc import Iterator, Sequence
from itertools import product

from .hop_graph import HopGraph, Hops
from .terminals import Terminal
from .way_editor import Way, Ways
from .way_rules import WayRules

# A diversion leaves out at most so many calls on either side of the one nearest to the place.
_CALLS_LEFT_OUT = (0, 1, 3, 6)


class PlaceReacher:
    """Gives ways that call at all the `stations`, in both directions."""

    def __init__(
        self, hops: Hops, graph: HopGraph, rules: WayRules, stations: Sequence[int]
    ) -> None:
        self._hops, self._graph, self._rules, self._stations = hops, graph, rules, stations

    def metres_to(self, station: int) -> float:
        return min(self._rules.distances.metres(station, other) for other in self._stations)

    def extended(self, ways: Ways) -> Iterator[Ways]:
        """On from either end of a route."""
        for step in (1, -1) * (len(ways) - 1):
            outward, inward = ways[::step]
            if found := self._ending_at_the_place(outward, inward):
                yield found[::step]

    def branched(self, ways: Ways) -> Iterator[Ways]:
        """From either end of a route as far as the call nearest to the place, and then to there."""
        for step in (1, -1) * (len(ways) - 1):
            outward, inward = ways[::step]
            cut, rejoin = self._nearest_call(outward), self._nearest_call(inward)
            if 0 < cut < len(outward) and rejoin < len(inward):
                found = self._ending_at_the_place(outward[:cut], inward[rejoin:])
                yield from [found[::step]] if found else ()

    def diverted(self, ways: Ways) -> Iterator[Ways]:
        """Off the route and back to it, leaving out none of its stops or a few."""
        for before, after in product(_CALLS_LEFT_OUT, repeat=2):
            spans = (before, after), (after, before)
            found = [
                self._by_way_of_the_place(way, *x) for way, x in zip(ways, spans, strict=False)
            ]
            if all(found):
                yield tuple(found)

    def from_terminal(self, terminal: Terminal) -> Iterator[Ways]:
        """A route of its own."""
        via = self._in_order_from(terminal.departure)
        backs = (
            (*way, last)
            for last in self._hops.arriving.get(terminal.arrival, ())
            if (way := self._graph.up_to(last, via[::-1]))
        )
        theres = (
            (first, *way)
            for first in self._hops.leaving.get(terminal.departure, ())
            if (way := self._graph.onward(first, via))
        )
        ways = tuple(min(own, key=self._seconds, default=()) for own in (theres, backs))
        if all(ways):
            yield ways

    def _ending_at_the_place(self, outward: Way, inward: Way) -> Ways | None:
        via = self._in_order_from(self._hops.ends[outward[-1]])
        there, back = self._graph.onward(outward[-1], via), self._graph.up_to(inward[0], via[::-1])
        return ((*outward, *there), (*back, *inward)) if there and back else None

    def _by_way_of_the_place(self, way: Way, before: int, after: int) -> Way:
        middle = self._nearest_call(way)
        first, last = max(middle - before, 1), min(middle + after, len(way) - 1)
        via = self._in_order_from(self._hops.ends[way[first - 1]])
        found = self._graph.between(way[first - 1], way[last], via) if first <= last else None
        return (*way[:first], *found, *way[last:]) if found else ()

    def _nearest_call(self, way: Way) -> int:
        metres = [self.metres_to(station) for station in self._hops.outline(way).stations]
        return metres.index(min(metres))

    def _in_order_from(self, station: int) -> list[int]:
        """Each time to the nearest that is left."""
        order, left, metres = [station], list(self._stations), self._rules.distances.metres
        while left:
            order.append(min(left, key=lambda other: metres(order[-1], other)))
            left.remove(order[-1])
        return order[1:]

    def _seconds(self, way: Way) -> float:
        return float(self._hops.seconds[list(way)].sum())
