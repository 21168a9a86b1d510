"""Random changes to a route's way, in both directions at once. A way is a tuple of hops."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from random import Random
from typing import TypeAlias

import numpy as np

from ...model.arrays import Floats
from ...model.line import Run
from .hop_graph import HopGraph, Hops
from .terminals import Terminal
from .way_rules import WayRules

Way: TypeAlias = tuple[int, ...]
# The outward way and the return, or a loop's one way.
Ways: TypeAlias = tuple[Way, ...]

# A changed stretch goes past one of this many stations that are nearest to some call of the route.
_NEAR_STATIONS = 24
# A new end goes to one of this many terminals that are nearest to the old one, as a rule.
_NEAR_TERMINALS = 5
# The longest stretch that is replaced, in calls.
_MOST_CALLS = 36
_LEAST_HOPS = 4
# A new stretch takes at most this much longer than the one that it replaces.
_MOST_ADDED_S = 480
_REMEMBERED = 500


class WayEditor:
    """Each change gives None where it finds no way. `passengers` are by station."""

    def __init__(
        self, hops: Hops, rules: WayRules, terminals: Sequence[Terminal], passengers: Floats
    ) -> None:
        self._hops, self._rules, self._terminals = hops, rules, terminals
        self._graphs = HopGraph.of_each_kind(hops, passengers)
        self._xy = np.array(rules.distances.xy or np.zeros((len(passengers), 2)))
        self.outline = lru_cache(_REMEMBERED)(hops.outline)
        self.rng = Random()  # nosec B311

    def is_sound(self, new: Ways, old: Ways = ()) -> bool:
        if min(map(len, new)) < min([_LEAST_HOPS, *map(len, old)]):
            return False
        runs, was = ([self.outline(way) for way in ways] for ways in (new, old))
        return self._rules.is_sound(runs, was)

    def changed(self, ways: Ways, others: Sequence[Ways]) -> Ways | None:
        """With a new stretch or end, or with one that some of the `others` has."""
        stations = self.outline(ways[0]).stations
        near = self._near(self.rng.choice(stations))
        donor = self._either_way(self.rng.choice(others)) if others else ()
        changes: list[Callable[[Ways], Ways | None]] = [
            lambda own: self._stretch(own, None),
            lambda own: self._stretch(own, near),
            lambda own: self._end(own, None),
            lambda own: self._end(own, self._near(self._hops.ends[own[0][-1]])),
            lambda own: self._borrowed(own, donor),
        ]
        return self._from_either_end(ways, self.rng.choice(changes))

    def by_way_of(self, ways: Ways, station: int) -> Ways | None:
        change = self.rng.choice((self._stretch, self._stretch, self._end))
        return self._from_either_end(ways, lambda own: change(own, station))

    def merged(self, ways: Ways, other: Ways) -> Ways | None:
        """One route for two: through a terminal that they share, or with part of the other."""
        ends = self._hops.ends
        for own, donor in product((ways, ways[::-1]), (other, other[::-1])):
            if len(own) == len(donor) == 2 and self.rng.random() < 0.3:
                starts = [self._hops.runs[way[0]].stations[0] for way in (donor[0], own[1])]
                if [ends[own[0][-1]], ends[donor[1][-1]]] == starts:
                    return own[0] + donor[0], donor[1] + own[1]
        return self._from_either_end(ways, lambda own: self._borrowed(own, self._either_way(other)))

    def new(self) -> Ways | None:
        if len(self._terminals) < 2:
            return None
        (one, other), graph = self.rng.sample(self._terminals, 2), self.rng.choice(self._graphs)
        there, back = (
            graph.from_terminal(a.departure, b.arrival) for a, b in ((one, other), (other, one))
        )
        return (tuple(there), tuple(back)) if there and back else None

    def _either_way(self, ways: Ways) -> Ways:
        return ways[:: self.rng.choice((1, -1))]

    def _from_either_end(self, ways: Ways, change: Callable[[Ways], Ways | None]) -> Ways | None:
        step = self.rng.choice((1, -1))
        changed = change(ways[::step])
        return changed and changed[::step]

    def _near(self, station: int) -> int:
        order = np.hypot(*(self._xy - self._xy[station]).T).argsort(kind="stable")
        most = _NEAR_STATIONS if self._rules.distances.known else len(order)
        return int(self.rng.choice(order[:most]))

    def _nearest_call(self, run: Run, station: int) -> int:
        metres = np.hypot(*(self._xy[list(run.stations)] - self._xy[station]).T)
        return int(metres.argmin())

    def _some_calls(self) -> int:
        return 1 + int(self.rng.random() ** 2 * _MOST_CALLS / 2)

    def _stretch(self, ways: Ways, via: int | None) -> Ways | None:
        """Another way between two calls: the quickest, or one past a station."""
        graph, runs = self.rng.choice(self._graphs), [self.outline(way) for way in ways]
        hops = len(ways[0])
        middle = self.rng.randrange(hops) if via is None else self._nearest_call(runs[0], via)
        first, last = (
            max(middle - self._some_calls(), 1),
            min(middle + self._some_calls(), hops - 1),
        )

        def between(way: Way, start: int, end: int, past: int | None) -> Way | None:
            vias = () if past is None else (past,)
            found = graph.between(way[start - 1], way[end], vias) if start < end else None
            seconds = self._hops.seconds
            if (
                not found
                or seconds[found].sum() > seconds[list(way[start:end])].sum() + _MOST_ADDED_S
            ):
                return None
            return (*way[:start], *found, *way[end:])

        if not (outward := between(ways[0], first, last, via)):
            return None
        if len(ways) == 1:
            return (outward,)
        start, end = (self._rules.nearest_call(runs[1], runs[0].stations[x]) for x in (last, first))
        if start is None or end is None:
            return outward, ways[1]
        back = ways[1], max(start, 1), min(end, len(ways[1]) - 1)
        return outward, between(*back, via) or between(*back, None) or ways[1]

    def _end(self, ways: Ways, via: int | None) -> Ways | None:
        """On to some terminal from one of the later calls, perhaps past a station."""
        if len(ways) == 1 or not self._terminals:
            return None
        (outward, inward), graph = ways, self.rng.choice(self._graphs)
        runs = [self.outline(way) for way in ways]
        from_call = len(outward) + 1 if via is None else self._nearest_call(runs[0], via) + 1
        cut = max(from_call - self._some_calls() * self.rng.choice((1, 2)), 1)
        branch = runs[0].stations[cut]
        rejoin = 0 if cut == len(outward) else self._rules.nearest_call(runs[1], branch)
        if rejoin is None or rejoin == len(inward):
            return None
        terminal = self._terminal_near(
            self.rng.choice((branch, runs[0].stations[-1], via or branch))
        )
        there: list[int] | None = list(outward[:cut])
        back: list[int] | None = list(inward[rejoin:])
        for arrival, departure in [(via, via)] * (via is not None) + [terminal]:
            if there and arrival is not None and self._hops.ends[there[-1]] != arrival:
                there = (more := graph.after(there[-1], arrival)) and there + more
            if back and departure is not None and self._hops.runs[back[0]].stations[0] != departure:
                back = (more := graph.before(back[0], departure)) and more + back
        return (tuple(there), tuple(back)) if there and back else None

    def _terminal_near(self, station: int) -> Terminal:
        ranked = sorted(self._terminals, key=lambda x: self._rules.distances.metres(station, x[0]))
        return self.rng.choice(ranked[: _NEAR_TERMINALS if self.rng.random() < 0.8 else None])

    def _borrowed(self, ways: Ways, donor: Ways) -> Ways | None:
        """The route up to some call, and then another route to its end."""
        if len(ways) < 2 or len(donor) < 2:
            return None
        runs, theirs = ([self.outline(way) for way in own] for own in (ways, donor))
        ours, others = (self._xy[list(own[0].stations)] for own in (runs, theirs))
        metres = np.linalg.norm(ours[1:, None] - others[:-1], axis=2)
        close = np.argwhere(metres <= metres.min() + self.rng.choice((0, 300, 900)))
        cut, taken = self.rng.choice(close).tolist()
        cut, taken = max(cut + 1 - self.rng.randrange(3), 1), taken + self.rng.randrange(3)
        if taken >= len(donor[0]):
            return None
        rejoin = self._rules.nearest_call(runs[1], runs[0].stations[cut])
        left = self._rules.nearest_call(theirs[1], theirs[0].stations[taken])
        if not left or rejoin is None or rejoin == len(ways[1]):
            return None
        graph = self.rng.choice(self._graphs)
        there = graph.between(ways[0][cut - 1], donor[0][taken])
        back = graph.between(donor[1][left - 1], ways[1][rejoin])
        if there is None or back is None:
            return None
        return (*ways[0][:cut], *there, *donor[0][taken:]), (
            *donor[1][:left],
            *back,
            *ways[1][rejoin:],
        )
