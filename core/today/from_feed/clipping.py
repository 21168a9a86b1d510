"""Cuts a feed's patterns down to the stretches that lie on the map."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import LineString, MultiPoint, Point

from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.plane import Plane
from ...model.stops import LonLat
from ...model.wording import counted, listed
from ...reading.gtfs.feed import Feed, Pattern
from ...reading.gtfs.shapes import hop_paths
from .stop_matching import Call

# A bus that is off the map for no more than this keeps its through passengers, and its km.
_SHORT_EXCURSION_M = 2000.0
_MARGIN_M = 100.0


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of a pattern on the map, with no station twice running.

    For each hop, in metres: `outlines` join the feed's stops with straight lines, those that the
    map lacks included, and `paths` follow the feed's shapes, or are None. `seconds` are the
    timetable's, or infinite where it gives none. `visits` has, for each call, the positions in
    the pattern that it stands for, and `pattern_points` are all the pattern's stops in metres.
    """

    pattern: Pattern
    calls: tuple[Call, ...]
    outlines: tuple[Floats, ...]
    paths: tuple[Floats | None, ...]
    seconds: tuple[float, ...]
    visits: tuple[tuple[int, ...], ...]
    pattern_points: Floats

    @property
    def positions(self) -> tuple[int, ...]:
        """The position in the pattern at which each hop begins, and the last one's end."""
        return (*(visit[0] for visit in self.visits[:-1]), self.visits[-1][-1])


class Clipped(NamedTuple):
    """The pieces of every pattern, and the ids of the stops that lie off the map."""

    pieces: list[Piece]
    outside: set[str]


def map_area(points: Any, margin_m: float) -> Any:
    """The convex hull of points in metres, with a margin."""
    return MultiPoint([tuple(point) for point in points]).convex_hull.buffer(
        max(margin_m, _MARGIN_M)
    )


def clip(
    feed: Feed,
    placed: Mapping[str, Call],
    stations: Sequence[LonLat],
    plane: Plane,
    feedback: Feedback,
) -> Clipped:
    """The map is the convex hull of the stations and placed stops."""
    points = plane.metres([stop.point for stop in feed.stops.values()])
    at = dict(zip(feed.stops, points, strict=True))
    corners = [*plane.metres(stations), *(at[key] for key in placed)]
    area = map_area(corners, _MARGIN_M)
    patterns = [p for p in feed.patterns if len({placed[s][0] for s in p.stops if s in placed}) > 1]
    own_paths = []
    for pattern in feedback.counting(patterns):
        own_paths.append(hop_paths(pattern, np.array([at[key] for key in pattern.stops]), plane))
    # A trip with no shape takes the way that other trips take between the same two stops.
    shared = {hop: path for paths in own_paths for (_, hop), path in paths.items()}

    pieces = []
    for pattern, own in zip(patterns, own_paths, strict=True):
        feedback.check()
        outline = np.array([at[key] for key in pattern.stops])
        paths = [own.get(hop, shared.get(hop[1])) for hop in enumerate(pairwise(pattern.stops))]
        seconds = [feed.hop_seconds.get(hop, np.inf) for hop in pairwise(pattern.stops)]
        kept = [index for index, key in enumerate(pattern.stops) if key in placed]
        spans = [kept[:1]]
        for start, end in pairwise(kept):
            if end > start + 1:
                way = _joined(paths[start:end])
                way = outline[start : end + 1] if way is None else way
                if LineString(way).difference(area).length > _SHORT_EXCURSION_M:
                    spans.append([])
            spans[-1].append(end)
        for indices in spans:
            piece = _piece(pattern, indices, placed, outline, paths, seconds)
            pieces += [piece] if len(piece.calls) > 1 else []
    outside = {key for key in at if key not in placed and not area.contains(Point(at[key]))}
    return Clipped(pieces, outside)


def _joined(paths: Sequence[Floats | None]) -> Floats | None:
    known = [path for path in paths if path is not None]
    return np.vstack(known) if len(known) == len(paths) else None


def _piece(
    pattern: Pattern,
    indices: list[int],
    placed: Mapping[str, Call],
    outline: Floats,
    paths: Sequence[Floats | None],
    seconds: Sequence[float],
) -> Piece:
    by_station = groupby(indices, key=lambda index: placed[pattern.stops[index]].station)
    visits = tuple(tuple(visit) for _, visit in by_station)
    kept = [visit[0] for visit in visits]
    if len(kept) > 1:
        kept[-1] = indices[-1]
    return Piece(
        pattern,
        tuple(placed[pattern.stops[index]] for index in kept),
        tuple(outline[start : end + 1] for start, end in pairwise(kept)),
        tuple(_joined(paths[start:end]) for start, end in pairwise(kept)),
        tuple(sum(seconds[start:end]) for start, end in pairwise(kept)),
        visits,
        outline,
    )


def report_clipping(
    feed: Feed, clipped: Clipped, placed: Mapping[str, Call], feedback: Feedback
) -> None:
    pieces, outside = clipped
    kept = {piece.pattern.route for piece in pieces}
    patterns = [pattern for pattern in feed.patterns if pattern.route in kept]
    cut = dict.fromkeys(p.route for p in patterns if not outside.isdisjoint(p.stops))
    absent = dict.fromkeys(p.route for p in feed.patterns if p.route not in kept)
    passed = dict.fromkeys(
        key for p in patterns for key in p.stops if key not in placed and key not in outside
    )
    if cut:
        feedback.warn(
            f"Clipped {counted(len(cut), 'route')} at the edge of the map, so that only the "
            f"part on it is scored and paid for ({listed(route.name for route in cut)})."
        )
    if absent:
        feedback.warn(
            f"Left out {counted(len(absent), 'route')} with fewer than two stops on the map "
            f"({listed(route.name for route in absent)})."
        )
    if passed:
        feedback.warn(
            f"Today's lines make no call at {counted(len(passed), 'stop')} of the feed that the "
            f"stop layer lacks or that cannot be used "
            f"({listed(feed.stops[key].name or key for key in passed)})."
        )
