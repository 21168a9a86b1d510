"""What the feed's own timetable runs, measured without the roads or the model."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.polylines import distances_along, follows_streets, locate_in_order
from ...model.schedule import under_way
from ...model.timetable_totals import RouteSupply, Supply, TimetableTotals
from ...reading.gtfs.feed import Feed, Pattern
from .clipping import Piece

# A shape that passes further than this from a stop is not that of the stretch.
_OFF_SHAPE_M = 250.0


class _Stretch(NamedTuple):
    """A pattern's trips between two of its calls. Only those with times have a start and an end."""

    trips: int
    km: float | None
    starts: Floats
    ends: Floats


def share_on_map(patterns: Sequence[Pattern], outside: Collection[str]) -> float:
    """The share of the patterns' calls that are not at the stops `outside` the map."""
    inside = sum(p.trips * sum(stop not in outside for stop in p.stops) for p in patterns)
    return inside / sum(p.trips * len(p.stops) for p in patterns)


def timetable_totals(
    feed: Feed,
    routes: Mapping[str, Sequence[Pattern]],
    pieces: Iterable[Piece],
    outside: Collection[str],
    plane: Plane,
    feedback: Feedback,
) -> TimetableTotals:
    """The timetable of these routes on the map, and the whole of it where that is more."""
    spans = defaultdict(list)
    for piece in pieces:
        spans[piece.pattern].append((piece.positions[0], piece.positions[-1]))
    rows, every_whole, every_part = [], [], []
    for name, patterns in feedback.counting(routes.items()):
        wholes, parts = [], []
        for pattern in patterns:
            feedback.check()
            on_map = _spans_on_map(pattern, spans[pattern], outside)
            whole, *own = _stretches(feed, pattern, [(0, len(pattern.stops) - 1), *on_map], plane)
            wholes.append(whole)
            parts += own
        share = share_on_map(patterns, outside)
        in_all = _supply(wholes) if share < 1 else None
        rows.append(RouteSupply(name, _supply(parts), share, in_all))
        every_whole += wholes
        every_part += parts
    return TimetableTotals(
        f"{feed.day:%A} {feed.day.isoformat()} in {feed.source}",
        _supply(every_part),
        tuple(rows),
        whole=_supply(every_whole) if any(row.whole for row in rows) else None,
    )


def _spans_on_map(
    pattern: Pattern, kept: Sequence[tuple[int, int]], outside: Collection[str]
) -> list[tuple[int, int]]:
    """The first and last call of each stretch on the map, whether or not the model can use them.

    A short way off the map and back, which lies within a span that is `kept`, is part of it.
    """
    inside = np.array([stop not in outside for stop in pattern.stops])
    hops = inside[:-1] & inside[1:]
    for first, last in kept:
        hops[first:last] = True
    edges = np.flatnonzero(np.diff(hops, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _stretches(
    feed: Feed, pattern: Pattern, spans: Sequence[tuple[int, int]], plane: Plane
) -> list[_Stretch]:
    stops = plane.metres([feed.stops[key].point for key in pattern.stops])
    places, gaps = np.zeros(len(stops)), np.full(len(stops), np.inf)
    if pattern.shape is not None and follows_streets(pattern.shape, len(stops)):
        places, gaps = locate_in_order(stops, plane.metres(pattern.shape))
    # Calls with no time are placed by distance. The extra metres part two calls at one place.
    along = distances_along(stops) + np.arange(len(stops))
    known = np.isfinite(pattern.times)
    times = np.fmax.accumulate(pattern.times, axis=1, dtype=float)
    for trip in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        times[trip] = np.interp(along, along[known[trip]], times[trip, known[trip]])
    times = times[known.any(axis=1)]
    return [
        _Stretch(
            pattern.trips,
            float(places[last] - places[first]) / 1000
            if gaps[first : last + 1].max() <= _OFF_SHAPE_M
            else None,
            times[:, first],
            times[:, last],
        )
        for first, last in spans
    ]


def _supply(stretches: Sequence[_Stretch]) -> Supply:
    starts = np.concatenate([[], *(item.starts for item in stretches)])
    ends = np.concatenate([[], *(item.ends for item in stretches)])
    measured = [item.trips * item.km for item in stretches if item.km is not None]
    return Supply(
        trips=sum(item.trips for item in stretches),
        km=sum(measured) if len(measured) == len(stretches) else None,
        hours=float((ends - starts).sum()) / 3600,
        peak=int(under_way(starts, ends).max()),
    )
