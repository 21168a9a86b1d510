"""Roads and stops in, a router out."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.plane import Plane
from ..model.records import FieldNames, Layer
from ..model.router import Walks
from ..model.settings import Settings
from ..model.stops import Station, Stop, UnusedStop
from ..model.street_names import StreetNames
from ..model.wording import counted
from ..reading.roads.oneway import Flow
from ..reading.roads.road import Road
from ..reading.roads.road_layer import read_roads_and_bans
from ..reading.roads.turn_bans import TurnBan
from .from_shapes import roads_of
from .network.banned_turns import ban_turns
from .network.joining import join_roads
from .network.road_graph import RoadGraph
from .network.road_times import RoadTimer
from .network.segments import Segments
from .network.walking import StraightWalks, WalkingNetwork
from .routing.drives import Drives
from .routing.matching import Matcher
from .routing.neighbours import neighbour_graph
from .routing.two_way_lines import CORRIDOR_M, TwoWayRouter
from .stops.approaches import Approach, Platform, station_approaches
from .stops.snapping import SnapPoint, connected, connected_vertices, snap_stops, why_unused
from .stops.stations import group_stops
from .streets import Streets

_SAME_TOWN_M = 20_000.0


def build_streets(
    stops: Sequence[Stop], roads: Layer, fields: FieldNames, settings: Settings, feedback: Feedback
) -> Streets:
    """Join the roads, snap the stops to them, merge stops into stations and link those."""
    unused = [UnusedStop(stop, "It has no position.") for stop in stops if stop.point is None]
    stops = [stop for stop in stops if stop.point is not None]
    if len(stops) < 2:
        raise InputError("There are fewer than two stops.", "Add stops, or clear the selection.")
    ways, bans = (
        (roads_of(roads), [])
        if roads.from_feed
        else read_roads_and_bans(roads, fields, settings, feedback.part(0, 0.2))
    )
    plane, ways = _town(stops, ways, roads.source)
    points = plane.metres([stop.point for stop in stops])
    segments = join_roads(Segments.of(ways, plane), settings.join_m, feedback).without_duplicates()
    feedback.check()

    feedback.stage_progress(0.25)
    reachable = connected_vertices(segments, points, settings.snap_m, feedback)
    usable = connected(segments, reachable)
    cut, snap_points, on_right = snap_stops(
        segments, usable, points, settings.snap_m, settings.driving_side, feedback
    )
    lost = [k for k, found in enumerate(snap_points) if not found]
    reasons = why_unused(segments, points[lost], settings.snap_m)
    unused += [UnusedStop(stops[k], reason) for k, reason in zip(lost, reasons, strict=True)]
    kept = [k for k, found in enumerate(snap_points) if found]
    _report(unused, len(kept), roads.source, feedback)
    stops, points, snap_points = (
        [stops[k] for k in kept],
        points[kept],
        [snap_points[k] for k in kept],
    )
    vertices = np.array([found[0].vertex for found in snap_points])
    platforms = [Platform(stop.id, points[k], int(vertices[k])) for k, stop in enumerate(stops)]

    reachable = np.r_[reachable, np.ones(len(cut.xy) - len(reachable), dtype=bool)]
    network = cut.where(connected(cut, reachable))
    walking = (StraightWalks if roads.from_feed else WalkingNetwork)(cut)
    groups = group_stops(points, vertices, network, walking, settings.merge_m, feedback)
    if len(groups) < 2 or len(set(vertices.tolist())) < 2:
        raise InputError(
            "All the usable stops lie at one place, so there is nothing for a line to join.",
            "Add stops elsewhere, or lower the setting 'merge_m'.",
        )
    feedback.check()
    degrees = plane.degrees(cut.xy)
    graph = RoadGraph(network, vertices, degrees)
    if lifted := ban_turns(graph, bans, plane, vertices):
        feedback.warn(
            f"New lines may break {counted(lifted, 'turn ban')} of '{roads.source}', since a bus "
            "could not otherwise both reach and leave every stop."
        )
    approaches: list[Approach] = []
    for station, group in enumerate(groups):
        feedback.check()
        approaches += station_approaches(station, [platforms[k] for k in group], graph, on_right)
    drives = Drives(graph, approaches, settings.mirrored_lines, feedback.part(0.35, 0.75))
    middles = np.array([points[group].mean(0) for group in groups])
    find_walks = partial(walking.walks, middles, vertices[[group[0] for group in groups]])
    walks = {limit_m: find_walks(limit_m, feedback) for limit_m in {CORRIDOR_M, settings.walk_m}}
    matchers = _Matchers(network, degrees, bans, plane, platforms, snap_points, on_right)
    return Streets(
        stations=tuple(Station(tuple(stops[k] for k in group)) for group in groups),
        unused_stops=tuple(unused),
        cut_off_roads=_lines(segments.where(segments.driven & ~usable), degrees),
        graph=neighbour_graph(drives, not settings.mirrored_lines, feedback.part(0.8, 1)),
        drives=drives,
        routing=None if settings.mirrored_lines else TwoWayRouter(drives, walks[CORRIDOR_M]),
        walks=partial(_walks_within, walks, find_walks),
        make_matcher=matchers.make,
        has_bans=bool(bans),
        make_timer=partial(RoadTimer, segments.where(segments.driven), plane),
        has_set_speeds=bool((segments.attributes["set_kmh"] > 0).any()),
        street_names=StreetNames.of((x.name, x.points) for x in ways if x.flow is not Flow.CLOSED),
    )


class _Matchers(NamedTuple):
    """What a matcher is made from, when one is first needed."""

    network: Segments
    degrees: Floats
    bans: Sequence[TurnBan]
    plane: Plane
    platforms: Sequence[Platform]
    snap_points: Sequence[Sequence[SnapPoint]]
    on_right: bool

    def make(self, obeys_bans: bool) -> Matcher:
        snapped = np.array([point.vertex for found in self.snap_points for point in found])
        graph = RoadGraph(self.network, snapped, self.degrees)
        vertices = np.array([platform.vertex for platform in self.platforms])
        ban_turns(graph, self.bans if obeys_bans else (), self.plane, vertices)
        return Matcher(graph, self.platforms, self.snap_points, self.on_right)


def _walks_within(
    known: Mapping[float, Walks], find: Callable[[float, Feedback], Walks], limit_m: float
) -> Walks:
    return known.get(limit_m) or find(limit_m, Feedback())


def _town(stops: Sequence[Stop], roads: list[Road], source: str) -> tuple[Plane, list[Road]]:
    """The plane to measure in, and the roads that are near enough to the stops to matter."""
    degrees = np.array([stop.point for stop in stops])
    plane = Plane.around(degrees)
    points = plane.metres(degrees)
    low, high = points.min(0) - _SAME_TOWN_M, points.max(0) + _SAME_TOWN_M
    xy = plane.metres(np.concatenate([road.points for road in roads]))
    first = np.cumsum([0, *(len(road.points) for road in roads[:-1])])
    near = (np.maximum.reduceat(xy, first) >= low) & (np.minimum.reduceat(xy, first) <= high)
    nearby = [road for road, inside in zip(roads, near.all(1), strict=True) if inside]
    if all(road.flow is Flow.CLOSED for road in nearby):
        raise InputError(
            f"The stops and the roads of '{source}' do not overlap: no road that a bus may use "
            "lies within 20 km of the stops.",
            "Check that both layers cover the same town, and that each has the right CRS.",
        )
    return plane, nearby


def _report(unused: Sequence[UnusedStop], usable: int, source: str, feedback: Feedback) -> None:
    """Warn of stops that are left out, or refuse to go on if too few remain."""
    rows = [f"Stop {item.stop.id}: {item.reason}" for item in unused[:10]]
    remedy = (
        "Check that the layers overlap and have the right CRS, that the roads join up and their "
        "one-way directions allow a way back, or raise the setting 'snap_m' or 'join_m'."
    )
    total = usable + len(unused)
    if usable < 2:
        cause = f"Only {usable} of the {total} stops can be reached on the roads of '{source}'."
        raise InputError(cause, remedy, rows)
    if unused:
        feedback.warn(
            f"{len(unused)} of the {total} stops are left out, being far from the roads of "
            f"'{source}' or on roads that are cut off. {' '.join(rows[:3])}"
            + (f" {remedy}" if len(unused) > total / 10 else "")
        )


def _lines(segments: Segments, degrees: Floats) -> tuple[LineString, ...]:
    """The segments as lines, joined where one follows another."""
    lines: list[list[int]] = []
    for tail, head in zip(segments.tail.tolist(), segments.head.tolist(), strict=True):
        if lines and lines[-1][-1] == tail:
            lines[-1].append(head)
        else:
            lines.append([tail, head])
    return tuple(LineString(degrees[line]) for line in lines)
