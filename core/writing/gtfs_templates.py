"""Today's trips as templates, from which a new trip takes what the map does not show."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.line import Run
from ..reading.gtfs.cells import seconds
from ..reading.gtfs.whole_feeds import Record

# Today's hops, by their two stations, with their km.
Hops = Mapping[tuple[int, int], float]
_SAME_HOP_KM = 0.05


@dataclass(frozen=True, eq=False)
class Template:
    """A stretch of one of today's trips on the map. `calls` are the whole trip's, with `times`.

    `visits` are the positions of the calls at each of the `stations`. `head` and `tail` are those
    of the calls off the map before and after. `kinds` are the kinds of day on which it runs.
    """

    trip: Record
    kinds: Sequence[int]
    calls: Sequence[Record]
    times: Floats
    stations: tuple[int, ...]
    visits: Sequence[Sequence[int]]
    head: range
    tail: range

    @property
    def start(self) -> float:
        return float(self.times[self.visits[0][0]])


class Calls(NamedTuple):
    """A run's rows of stop_times.txt, less their times, and where each of its calls is among them.

    `todays` are the rows' times in the template, or NaN. `positions` has, for each of the run's
    calls, the row at which the bus arrives and the one from which it leaves.
    """

    rows: list[Record]
    todays: Floats
    positions: Ints

    def times(self, arrivals: Ints, departures: Ints) -> tuple[list[int], list[int]]:
        """The rows that are no call of the run keep their place in time between those that are."""
        first, last = self.positions.T
        own = np.full((2, len(self.rows)), np.nan)
        own[:, last], own[:, first] = departures, arrivals
        own[1, last] = departures
        known = np.flatnonzero(~np.isnan(own[0]))
        for row in np.flatnonzero(np.isnan(own[0])).tolist():
            after = int(np.searchsorted(known, row))
            a, b = known[max(after - 1, 0)], known[min(after, len(known) - 1)]
            since, between = self.todays[row] - self.todays[a], self.todays[b] - self.todays[a]
            pace = (own[0, b] - own[1, a]) / max(between, 1) if a != b else 1
            own[:, row] = own[int(row > a), a] + since * pace
        arriving, leaving = np.maximum(own, 0).round().astype(np.int64).tolist()
        return arriving, leaving


def templates_of(
    trip: Record,
    kinds: Sequence[int],
    calls: Sequence[Record],
    stations: Mapping[str, int],
    hops: Hops,
) -> Iterator[Template]:
    """A trip has several if it leaves the map and comes back. The part between is a tail."""
    given = [seconds(x.get("departure_time") or x.get("arrival_time", "")) for x in calls]
    timed = [position for position, time in enumerate(given) if time is not None]
    if not timed:
        return
    times = np.maximum.accumulate(
        np.interp(range(len(calls)), timed, [given[x] or 0 for x in timed])
    )
    served = {station for hop in hops for station in hop}
    at = [stations.get(call["stop_id"], -1) for call in calls]
    on_map = [position for position, station in enumerate(at) if station in served]
    stretches: list[list[list[int]]] = []
    for station, visit in groupby(on_map, key=at.__getitem__):
        if not stretches or (at[stretches[-1][-1][0]], station) not in hops:
            stretches.append([])
        stretches[-1].append(list(visit))
    stretches = [visits for visits in stretches if len(visits) > 1]
    ends = [visits[0][0] + 1 for visits in stretches[1:]] + [len(calls)]
    for number, (visits, end) in enumerate(zip(stretches, ends, strict=False)):
        head, tail = range(0 if number else visits[0][0]), range(visits[-1][-1] + 1, end)
        way = tuple(at[visit[0]] for visit in visits)
        yield Template(trip, kinds, calls, times, way, visits, head, tail)


class Templates:
    """One route's templates."""

    def __init__(self, templates: Sequence[Template], hops: Hops) -> None:
        self.all, self._hops, self._by_way = templates, hops, defaultdict(list)
        for template in templates:
            self._by_way[template.stations].append(template)

    def most_like(self, run: Run) -> list[Template]:
        """Those of the way that has most calls in common with the run, and its ends if possible."""

        def likeness(way: tuple[int, ...]) -> float:
            ends = sum(way[end] == run.stations[end] for end in (0, -1))
            return SequenceMatcher(None, way, run.stations, autojunk=False).ratio() + ends / 10

        return self._by_way[max(self._by_way, key=likeness)] if self._by_way else []

    def is_same_way(self, run: Run, template: Template) -> bool:
        return run.stations == template.stations and all(self._same_hops(run))

    def calls(self, run: Run, own: Sequence[Record], template: Template | None) -> Calls:
        """`own` are the model's rows. The template's replace them where it goes the same way."""
        if template is None:
            places = np.arange(len(own))
            return Calls(list(own), np.full(len(own), np.nan), np.column_stack([places, places]))
        visit_of, same, last = self._aligned(run, template), self._same_hops(run), len(own) - 1
        # By call, whether the template comes to it, and then goes on, as the run does.
        joins = [
            visit_of.get(0) == 0,
            *(same[x] and visit_of.get(x, -2) + 1 == visit_of.get(x + 1) for x in range(last)),
            visit_of.get(last) == len(template.visits) - 1,
        ]
        picked: list[tuple[Record, float]] = []
        positions = []

        def take(span: range) -> None:
            picked.extend((template.calls[x], template.times[x]) for x in span)

        take(template.head if joins[0] else range(0))
        for call, row in enumerate(own):
            visit = template.visits[visit_of[call]] if call in visit_of else None
            first = len(picked)
            if visit and joins[call] and joins[call + 1]:
                take(range(visit[0], visit[-1] + 1))
            else:
                picked.append((row, template.times[visit[-joins[call + 1]]] if visit else np.nan))
            ends = first, len(picked) - 1
            positions.append(ends[:1] * 2 if not call else ends[1:] * 2 if call == last else ends)
            if visit and joins[call + 1] and call < last:
                take(range(visit[-1] + 1, template.visits[visit_of[call + 1]][0]))
        take(template.tail if joins[-1] else range(0))
        rows, todays = zip(*picked, strict=True)
        return Calls(list(rows), np.array(todays), np.array(positions))

    def _same_hops(self, run: Run) -> list[bool]:
        pairs = zip(pairwise(run.stations), run.km, strict=True)
        return [bool(abs(self._hops.get(hop, np.inf) - km) <= _SAME_HOP_KM) for hop, km in pairs]

    @staticmethod
    def _aligned(run: Run, template: Template) -> dict[int, int]:
        matcher = SequenceMatcher(None, run.stations, template.stations, autojunk=False)
        found = {a + x: b + x for a, b, size in matcher.get_matching_blocks() for x in range(size)}
        for call, visit in (0, 0), (len(run.stations) - 1, len(template.stations) - 1):
            if run.stations[call] == template.stations[visit]:
                found[call] = visit
        return found
