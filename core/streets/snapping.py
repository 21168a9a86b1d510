"""Puts each stop on the connected road network, or says why it cannot be."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..model.arrays import Bools, Floats, Ints
from ..model.feedback import Feedback
from .segments import Feet, Segments, cross, least_of_each, sparse_graph

_AT_JUNCTION_M = 10.0
_AT_VERTEX_M = 0.3
_KERB_M = 3.0
_OFF_THE_GROUND = 2.0
_OFFSIDE = 1.5
_OTHER_PLACES = 4
_OTHER_PLACE_M = 30.0
_STOPS_AT_ONCE = 200


class Place(NamedTuple):
    """A vertex at which a bus could serve a stop, and how far the stop is from it."""

    vertex: int
    metres: float


class Snapped(NamedTuple):
    """The segments, cut at every place. A stop's first place is its own; it has none if too far.

    The other places are on nearby roads, for lines that are known to call at the stop.
    """

    segments: Segments
    places: list[list[Place]]
    drives_on_right: bool


def connected_vertices(
    segments: Segments, stops: Floats, snap_m: float, feedback: Feedback
) -> Bools:
    """The part of the roads, drivable from anywhere to anywhere, that reaches the most stops."""
    start, end, _ = segments.arcs()
    graph = sparse_graph(start, end, np.ones(len(start)), len(segments.xy))
    count, part = connected_components(graph, connection="strong")
    roads = segments.where(segments.driven & (part[segments.tail] == part[segments.head]))
    if not len(roads.tail):
        return np.zeros(len(part), dtype=bool)
    reached = np.zeros(count)
    for first in range(0, len(stops), _STOPS_AT_ONCE):
        feedback.check()
        feet = roads.near(stops[first : first + _STOPS_AT_ONCE], snap_m)
        pairs = np.unique(feet.point * count + part[roads.tail[feet.segment]])
        reached += np.bincount(pairs % count, minlength=count)
    length = np.bincount(part[roads.tail], roads.metres, count)
    return part == np.lexsort((length, reached))[-1]


def connected(segments: Segments, vertices: Bools) -> Bools:
    """Which segments a bus can drive between these vertices."""
    return segments.driven & vertices[segments.tail] & vertices[segments.head]


def remoteness(roads: Segments, feet: Feet) -> Floats:
    """Distance, weighted so that a stop prefers a street to a driveway or a tunnel beside it."""
    facts = roads.facts[feet.segment]
    return (feet.metres + _KERB_M) * facts["aloofness"] * _OFF_THE_GROUND ** (facts["level"] != 0)


def snap_stops(
    segments: Segments, usable: Bools, stops: Floats, snap_m: float, side: str, feedback: Feedback
) -> Snapped:
    """Snap stops to the usable segments. `side` is the setting `driving_side`."""
    roads = segments.where(usable)
    batches = []
    for first in range(0, len(stops), _STOPS_AT_ONCE):
        feedback.check()
        feet = roads.near(stops[first : first + _STOPS_AT_ONCE], snap_m)
        batches.append(_nearby(roads, feet._replace(point=feet.point + first)))
    feet = Feet(*map(np.concatenate, zip(*batches, strict=True)))
    to_right = _right_of_traffic(roads, feet, stops)
    score = remoteness(roads, feet)
    if side == "auto":
        right = _drives_on_right(roads, to_right[least_of_each(feet.point, score)])
    else:
        right = side == "right"
    score *= _OFFSIDE ** (to_right == (-1 if right else 1))
    feet = feet.where(np.lexsort((score, feet.point)))
    feet = feet.where(np.arange(len(score)) - feet.point.searchsorted(feet.point) <= _OTHER_PLACES)
    cut, vertex = segments.split(np.flatnonzero(usable)[feet.segment], _rounded(roads, feet))
    places: list[list[Place]] = [[] for _ in stops]
    for stop, at, metres in zip(feet.point, vertex.tolist(), feet.metres.tolist(), strict=True):
        if all(place.vertex != at for place in places[stop]):
            places[stop].append(Place(at, metres))
    return Snapped(cut, places, right)


def why_unused(segments: Segments, stops: Floats, snap_m: float) -> Sequence[str]:
    """The reason for each of some stops that have no place."""
    roads = segments.where(segments.driven)
    by_cut_off_road = set(roads.near(stops, snap_m).point.tolist())
    return [
        "Its road is cut off: a bus cannot drive both to it and back from the other stops."
        if number in by_cut_off_road
        else f"It is about {metres:.0f} m from the nearest road that a bus may use; the limit is "
        f"{snap_m:g} m."
        for number, metres in enumerate(roads.rough_distance(stops))
    ]


def _nearby(roads: Segments, feet: Feet) -> Feet:
    """For each stop, the nearest place on each road that is not much further than the best.

    A road that passes the stop in both directions has a place for each.
    """
    road = roads.facts["road"][feet.segment]
    _, group = np.unique(feet.point * (road.max(initial=0) + 1) + road, return_inverse=True)
    heading = roads.vectors[feet.segment]
    comes_back = (heading * heading[least_of_each(group, feet.metres)[group]]).sum(1) < 0
    feet = feet.where(least_of_each(2 * group + comes_back, feet.metres))
    best = least_of_each(feet.point, remoteness(roads, feet))
    limit = feet.metres[best][feet.point[best].searchsorted(feet.point)] + _OTHER_PLACE_M
    return feet.where(feet.metres <= limit)


def _right_of_traffic(roads: Segments, feet: Feet, stops: Floats) -> Ints:
    """1 where the stop is to the right of a one-way road, -1 to its left, else 0."""
    facts, segment = roads.facts[feet.segment], feet.segment
    offset = stops[feet.point] - roads.xy[roads.tail[segment]]
    to_right = cross(offset, roads.vectors[segment]) / roads.metres[segment]
    return np.sign(to_right) * (np.abs(to_right) > 1) * (1 * facts["forward"] - facts["backward"])


def _drives_on_right(roads: Segments, stops_to_right: Ints) -> bool:
    """Roundabouts turn anticlockwise where traffic keeps right; failing those, ask the stops."""
    start, end, _ = roads.where(roads.facts["roundabout"]).arcs()
    onward = dict(zip(start.tolist(), end.tolist(), strict=True))
    after = np.array([onward.get(vertex, vertex) for vertex in end.tolist()], dtype=int)
    bends = np.sign(cross(roads.xy[end] - roads.xy[start], roads.xy[after] - roads.xy[end]))
    return bool((bends.sum() or stops_to_right.sum()) >= 0)


def _rounded(roads: Segments, feet: Feet) -> Floats:
    """The shares, moved on to a vertex that is very near. A stop at a junction serves every arm."""
    share = np.round(feet.share)
    vertex = np.where(share, roads.head[feet.segment], roads.tail[feet.segment])
    streets = roads.where(roads.facts["aloofness"] < 2)
    reach = np.where(streets.degree()[vertex] > 2, _AT_JUNCTION_M, _AT_VERTEX_M)
    near = np.abs(share - feet.share) * roads.metres[feet.segment] <= reach
    return np.where(near, share, feet.share)
