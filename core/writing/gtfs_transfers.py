"""The rows of transfers.txt by which a journey planner changes buses as the model does."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from ..model.operation import GET_OFF, RECOMMENDED, STAY_ABOARD, TIMED
from ..model.problem import Problem
from ..reading.gtfs.cells import whole_number
from ..reading.gtfs.whole_feeds import Record
from ..timetable.blocks import Blocks, works_straight_on
from ..timetable.empty_runs import station_metres
from ..timetable.trips import NONE
from .gtfs_blocks import PAID_BLOCK
from .gtfs_stops import FeedStops

_STOPS, _TRIPS = ("from_stop_id", "to_stop_id"), ("from_trip_id", "to_trip_id")
_LIMITS = ("from_route_id", "to_route_id", *_TRIPS)


def planned_transfers(
    problem: Problem,
    todays: Sequence[Record],
    days: Sequence[tuple[Blocks, Sequence[str]]],
    trips: Mapping[str, Record],
    calls: Mapping[str, Sequence[Record]],
    stops: FeedStops,
) -> list[Record]:
    """Today's rows and those of the plan. `days` have each trip's id, and `calls` its two ends."""

    def share_a_bus(one: str, other: str) -> bool:
        blocks = {trips.get(key, {}).get("block_id", "") for key in (one, other)}
        return len(blocks) == 1 or not any(block.startswith(PAID_BLOCK) for block in blocks)

    rows = [x for x in todays if _kind(x) < STAY_ABOARD or share_a_bus(*_cells(x, _TRIPS))]
    linked = {_cells(row, _TRIPS) for row in rows if _kind(row) >= STAY_ABOARD}
    rows += _timed(problem, rows, stops)
    for blocks, ids in days:
        for first, second, kind in _exceptions(problem, blocks):
            pair = ids[first], ids[second]
            if (
                pair not in linked
                and all(x in calls and x in trips for x in pair)
                and share_a_bus(*pair)
            ):
                linked.add(pair)
                ends = calls[pair[0]][-1]["stop_id"], calls[pair[1]][0]["stop_id"]
                cells = zip((*_STOPS, *_TRIPS), (*ends, *pair), strict=True)
                rows.append({**dict(cells), "transfer_type": str(kind)})
    return rows


def _timed(problem: Problem, todays: Sequence[Record], stops: FeedStops) -> list[Record]:
    """A row for each two stops of a timed interchange, unless the feed has a stricter rule there.

    Today's rows that merely recommend a change there become timed ones.
    """
    limits = problem.limits
    places = [x for x in problem.operation.interchanges if limits.released_pulses.isdisjoint(x)]
    places += [(station,) for station in sorted(limits.pulses)]
    pairs = [pair for bays in places for pair in product(stops.served_at(bays), repeat=2)]
    meeting = {wider for pair in pairs for wider in product(*map(stops.with_parent, pair))}
    ruled = set()
    for row in (row for row in todays if _cells(row, _STOPS) in meeting):
        if _kind(row) == RECOMMENDED:
            row["transfer_type"] = str(TIMED)
        if not any(_cells(row, _LIMITS)):
            ruled.add(_cells(row, _STOPS))
    return [
        {**dict(zip(_STOPS, pair, strict=True)), "transfer_type": str(TIMED)}
        for pair in dict.fromkeys(pairs)
        if ruled.isdisjoint(product(*map(stops.with_parent, pair)))
    ]


def _exceptions(problem: Problem, blocks: Blocks) -> Iterator[tuple[int, int, int]]:
    """Planners take it from `block_id` that one may stay aboard, so only the rest are listed."""
    first = np.flatnonzero(blocks.successor != NONE)
    metres = station_metres(problem.stations)
    seems_so = works_straight_on(blocks.timetable, first, blocks.successor[first], metres)
    for trip in first[seems_so != blocks.stays_aboard[first]].tolist():
        yield (
            trip,
            int(blocks.successor[trip]),
            STAY_ABOARD if blocks.stays_aboard[trip] else GET_OFF,
        )


def _kind(row: Record) -> int:
    return whole_number(row.get("transfer_type", "")) or RECOMMENDED


def _cells(row: Record, columns: Sequence[str]) -> tuple[str, ...]:
    return tuple(row.get(column, "") for column in columns)
