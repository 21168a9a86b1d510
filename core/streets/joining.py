"""Joins hand-drawn roads that cross, meet or nearly touch with no shared vertex."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..model.arrays import Ints
from ..model.feedback import Feedback
from .segments import Segments, cross, least_of_each, sparse_graph

_TOUCHING_M = 0.5
_NODED_JUNCTIONS = 100
_NODED_CROSSING_SHARE = 0.1


def join_roads(segments: Segments, join_m: float, feedback: Feedback) -> Segments:
    """The segments with their missing junctions. Two surveyed roads are never joined."""
    if segments.facts["surveyed"][segments.driven].all():
        return segments
    segments = _join_crossings(segments, feedback)
    feedback.check()
    return _join_ends(segments, join_m)


def _join_crossings(segments: Segments, feedback: Feedback) -> Segments:
    facts = segments.facts
    one, other = segments.close_pairs()
    at_grade = segments.driven & ~facts["motorway"]
    ends = np.column_stack([segments.tail, segments.head])
    may_join = (
        at_grade[one]
        & at_grade[other]
        & (facts["level"][one] == facts["level"][other])
        & ~(facts["surveyed"][one] & facts["surveyed"][other])
    )
    one, other = one[may_join], other[may_join]
    feedback.check()
    turn = cross(segments.vectors[one], segments.vectors[other])
    apart = (ends[one][:, :, None] != ends[other][:, None, :]).all(axis=(1, 2))
    askew = apart & (np.abs(turn) > 1e-3 * segments.metres[one] * segments.metres[other])
    one, other, turn = one[askew], other[askew], turn[askew]
    gap = segments.xy[segments.tail[other]] - segments.xy[segments.tail[one]]
    shares = np.array([cross(gap, segments.vectors[other]), cross(gap, segments.vectors[one])])
    shares /= turn
    crossing = (np.abs(shares - 0.5) <= 0.5 + 1e-9).all(0)
    if not crossing.any() or _are_unmarked_bridges(segments, int(crossing.sum()), feedback):
        return segments
    one, other, shares = one[crossing], other[crossing], np.clip(shares[:, crossing], 0, 1)
    joined, vertex = segments.split(np.r_[one, other], shares.ravel())
    return _connected(joined, vertex[: len(one)], vertex[len(one) :])


def _are_unmarked_bridges(segments: Segments, crossings: int, feedback: Feedback) -> bool:
    """In a layer with a vertex at nearly every junction, the few other crossings are not any."""
    junctions = int((segments.degree() > 2).sum())
    if (
        segments.facts["surveyed"].any()
        or segments.facts["level"].any()
        or junctions < max(_NODED_JUNCTIONS, crossings / _NODED_CROSSING_SHARE)
    ):
        return False
    feedback.warn(
        f"Roads cross with no shared vertex in {crossings} places, but share one at {junctions} "
        "junctions, so those crossings were taken for bridges. Add a vertex to both roads where "
        "one is a junction."
    )
    return True


def _join_ends(segments: Segments, join_m: float) -> Segments:
    """Join a loose end to each road within reach, and any other end to a road that it touches."""
    roads = segments.where(segments.driven)
    road, size = roads.facts["road"], len(segments.xy)
    visits, first, count = np.unique(
        np.r_[road * size + roads.tail, road * size + roads.head], True, False, True
    )
    loose = roads.degree() == 1
    is_end = (count == 1) | loose[visits % size]
    ends, own = visits[is_end] % size, roads.facts[first[is_end] % len(road)]
    feet = roads.near(segments.xy[ends], join_m)
    end, mine, theirs = ends[feet.point], own[feet.point], roads.facts[feet.segment]
    corner = np.where(feet.share < 0.5, roads.tail[feet.segment], roads.head[feet.segment])
    to_corner = np.hypot(*(segments.xy[corner] - segments.xy[end]).T)
    end_to_end = np.isin(theirs["road"] * size + corner, visits[is_end]) & (to_corner <= join_m)
    closes_ring = end_to_end & loose[corner] & (corner != end)
    wanted = (
        (loose[end] | (feet.metres <= _TOUCHING_M))
        & (~np.isin(theirs["road"] * size + end, visits) | closes_ring)
        & ~(mine["surveyed"] & theirs["surveyed"])
        & (end_to_end | (theirs["level"] == 0) | (theirs["level"] == mine["level"]))
    )
    feet = feet._replace(share=np.where(end_to_end, np.round(feet.share), feet.share)).where(wanted)
    feet = feet.where(
        least_of_each(feet.point * (road.max() + 1) + road[feet.segment], feet.metres)
    )
    joined, vertex = segments.split(np.flatnonzero(segments.driven)[feet.segment], feet.share)
    return _connected(joined, ends[feet.point], vertex)


def _connected(segments: Segments, one: Ints, other: Ints) -> Segments:
    """The segments with each pair of vertices made one, at the busier of the two."""
    size = len(segments.xy)
    _, group = connected_components(sparse_graph(one, other, np.ones(len(one)), size), False)
    busiest = least_of_each(group, -segments.degree().astype(float))
    tail, head = busiest[group[segments.tail]], busiest[group[segments.head]]
    return Segments(segments.xy, tail, head, segments.facts).where(tail != head)
