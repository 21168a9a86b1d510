"""A feed's bus patterns as runs on the stations and streets of the model."""

from collections.abc import Callable, Sequence

from ...errors import InputError
from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.line import Run
from ...model.plane import Plane
from ...model.polylines import length_of
from ...model.router import Router
from ...reading.gtfs.feed import Feed, Route
from ..known_paths import differs, held_to_paths
from .clipping import Piece, clip, report_clipping
from .stop_matching import place_stops
from .variants import Variant

_LEAST_DETOUR_M = 300.0
_FASTEST_DETOUR_KMH = 45.0
# Timetables are often in whole minutes.
_ROUNDING_S = 30.0


def fit_to_map(
    feed: Feed, router: Router, feedback: Feedback
) -> tuple[list[Variant], set[str], Plane]:
    """The runs on the map, the ids of the feed's stops that are off it, and the map's plane."""
    feedback.stage("Matching today's lines to the streets")
    points = [station.point for station in router.stations if station.point is not None]
    plane = Plane.around(points or [stop.point for stop in feed.stops.values()])
    placed = place_stops(feed, router.stations, plane, feedback)
    clipped = clip(feed, placed, points, plane, feedback.part(0, 0.15)) if placed else None
    if not clipped or not clipped.pieces:
        raise InputError(
            f"No bus of {feed.source} calls at two of the stops.",
            "Check that the feed and the stops are of the same town, or take the stops from the "
            "feed.",
        )
    report_clipping(feed, clipped, placed, feedback)
    variants = _on_the_roads(clipped.pieces, router, plane, feedback.part(0.15, 0.8))
    return variants, clipped.outside, plane


def grouped_variants(
    pieces: Sequence[Piece], run_of: Callable[[Piece], Run], feedback: Feedback
) -> list[Variant]:
    """A route's pieces that call at the same stations become one, with the busiest one's run."""
    groups: dict[tuple[Route, tuple[int, ...]], list[Piece]] = {}
    for piece in pieces:
        stations = tuple(call.station for call in piece.calls)
        groups.setdefault((piece.pattern.route, stations), []).append(piece)
    variants = []
    for (route, _), group in feedback.counting(groups.items()):
        piece = max(group, key=lambda item: item.pattern.trips)
        trips = sum(item.pattern.trips for item in group)
        ends = tuple(piece.outlines[0][0]), tuple(piece.outlines[-1][-1])
        variants.append(Variant(route, run_of(piece), trips, piece.pattern.direction, *ends, group))
    return variants


def _on_the_roads(
    pieces: Sequence[Piece], router: Router, plane: Plane, feedback: Feedback
) -> list[Variant]:
    """The runs by the roads, but by the feed's way on hops where the roads cannot be right."""
    variants = grouped_variants(pieces, lambda piece: _matched(piece, router), feedback)
    hops = unchecked = corrected = 0
    saved_km = 0.0
    for variant in variants if router.follows_roads else ():
        piece, by_road = max(variant.pieces, key=lambda item: item.pattern.trips), variant.run
        run = variant.run = held_to_paths(by_road, _known_paths(piece, by_road), plane)
        hops += len(run.km)
        unchecked += sum(
            path is None and differs(km * 1000, length_of(outline))
            for path, km, outline in zip(piece.paths, run.km, piece.outlines, strict=True)
        )
        corrected += sum(a != b for a, b in zip(run.km, by_road.km, strict=True))
        saved_km += variant.trips * (by_road.length_km - run.length_km)
    if corrected:
        feedback.warn(
            f"On {corrected:,} of {hops:,} hops between stops, the way over the streets was far "
            "from what the feed's shapes, stops or times allow, so the feed's way was used "
            f"({-saved_km:+,.0f} km a day)."
        )
    if unchecked:
        feedback.warn(
            f"On {unchecked:,} of {hops:,} hops the roads wind and the feed has no usable shape, "
            "so their lengths are the road layer's, checked only against the timetable."
        )
    return variants


def _matched(piece: Piece, router: Router) -> Run:
    try:
        if router.follows_roads:
            return router.match([call.platform for call in piece.calls], runs_today=True)
        return router.run_through([call.station for call in piece.calls])
    except InputError as error:
        raise InputError(
            f"Route '{piece.pattern.route.name}' of the feed cannot be run. {error.cause}",
            error.remedy,
            error.details,
        ) from None


def _known_paths(piece: Piece, matched: Run) -> list[Floats | None]:
    """The shapes. A hop with none goes straight by its stops if the roads cannot be right.

    They cannot be if they are shorter than that, or make a long detour for which the timetable
    leaves no time, as they do where a road layer ends or lacks a bus gate.
    """
    paths = list(piece.paths)
    for hop, outline in enumerate(piece.outlines):
        least_m, matched_m = length_of(outline), matched.km[hop] * 1000
        too_short = len(outline) > 2 and matched_m < least_m
        kmh = 3.6 * matched_m / (piece.seconds[hop] + _ROUNDING_S)
        too_long = matched_m > 2 * least_m + _LEAST_DETOUR_M and kmh > _FASTEST_DETOUR_KMH
        if paths[hop] is None and (too_short or too_long):
            paths[hop] = outline
    return paths
