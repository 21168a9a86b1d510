"""The ways by which routes could reach some stations that have no bus."""

from collections.abc import Iterator, Sequence
from itertools import chain, product

from .hop_graph import HopGraph, Hops
from .terminals import Terminal
from .way_editor import Way, Ways
from .way_rules import WayRules

# A diversion leaves out at most so many calls on either side of the one nearest to the place.
_CALLS_LEFT_OUT = (0, 1, 3, 6)
# A place is on the way of a route if calling there adds less than this to its round trip.
_ON_THE_WAY_S = 240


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
        """From either end of a route as far as the call nearest to the place, and then to there.

        A place that is on the route's way is no reason to halve the buses beyond it.
        """
        seconds = self._hops.seconds
        for diverted in self.diverted(ways):
            keeps_its_stops = {*self._calls(ways)} <= {*self._calls(diverted)}
            added_s = seconds[[*chain(*diverted)]].sum() - seconds[[*chain(*ways)]].sum()
            if keeps_its_stops and added_s < _ON_THE_WAY_S:
                return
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
        there = self._graph.past([terminal.departure, *via], None, None)
        back = self._graph.past([*via[::-1], terminal.arrival], None, None)
        if there and back:
            yield tuple(there), tuple(back)

    def _ending_at_the_place(self, outward: Way, inward: Way) -> Ways | None:
        via = self._in_order_from(self._hops.ends[outward[-1]])
        there, back = (
            self._graph.past(via, outward[-1], None),
            self._graph.past(via[::-1], None, inward[0]),
        )
        return ((*outward[:-1], *there), (*back, *inward[1:])) if there and back else None

    def _by_way_of_the_place(self, way: Way, before: int, after: int) -> Way:
        """In place of the hops from some calls before the nearest one to some calls after it."""
        middle, stations = self._nearest_call(way), self._hops.outline(way).stations
        start, end = max(middle - before, 0), min(middle + after, len(way))
        head, tail = way[:start], way[end:]
        via = [*stations[: not head], *self._in_order_from(stations[start])]
        via += [] if tail else [stations[-1]]
        found = self._graph.past(via, head[-1] if head else None, tail[0] if tail else None)
        return (*head[:-1], *found, *tail[1:]) if found else ()

    def _calls(self, ways: Ways) -> Iterator[int]:
        return (self._hops.ends[hop] for way in ways for hop in way)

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
