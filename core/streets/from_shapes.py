"""Streets made from a feed's shapes, for a town that has no road layer."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString

from ..errors import InputError
from ..model.arrays import Floats
from ..model.feedback import Feedback
from ..model.plane import Plane
from ..model.polylines import parts_of
from ..model.records import Feature, Layer
from ..model.stops import Stop
from ..model.wording import counted, listed
from ..reading.gtfs.feed import Feed
from ..reading.gtfs.shapes import hop_paths
from ..reading.layers.layer_checks import WGS84
from ..reading.roads.classes import ORDINARY, Weights
from ..reading.roads.oneway import Flow
from ..reading.roads.road import Road
from ..reading.roads.speeds import DEFAULT_KMH
from .network.street_map import StreetMap

_LONGEST_LINK_M = 3000.0
# A straight line is shorter than the street that it stands for, so it must not be a short cut.
_STRAIGHT = Weights(1.5 * ORDINARY.cost, ORDINARY.snap_penalty)


def streets_of_feed(
    feed: Feed, stops: Sequence[Stop], added: Sequence[Stop], snap_m: float, feedback: Feedback
) -> Layer:
    """The ways that the feed's buses drive, in the directions that they drive them.

    A hop with no usable shape is a straight line. So is the link to any of `stops` and `added`
    that is further than `snap_m` from them, and the link between routes that never meet.
    """
    feedback.stage("Making streets from the feed's shapes")
    plane = Plane.around([stop.point for stop in feed.stops.values()])
    at = dict(zip(feed.stops, plane.metres([x.point for x in feed.stops.values()]), strict=True))
    patterns = sorted(feed.patterns, key=lambda pattern: -pattern.trips)
    streets, paths = StreetMap(), dict[tuple[str, str], Floats]()
    for pattern in feedback.counting(patterns):
        if not paths.keys() >= set(pairwise(pattern.stops)):
            points = np.array([at[key] for key in pattern.stops])
            new = {hop: x for (_, hop), x in hop_paths(pattern, points, plane).items()}
            paths = new | paths
    hops = dict.fromkeys(hop for pattern in patterns for hop in pairwise(pattern.stops))
    shaped, straight = ([hop for hop in hops if (hop in paths) == has] for has in (True, False))
    ends = {hop: streets.add_shape(paths[hop]) for hop in feedback.counting(shaped)}
    ends |= {(a, b): streets.add_straight(at[a], at[b]) for a, b in straight}
    turns = (turn for pattern in patterns for turn in pairwise(pairwise(pattern.stops)))
    for arriving, leaving in dict.fromkeys(turns):
        streets.join(ends[arriving][1], ends[leaving][0])
    streets.connect_parts()
    feedback.warn(_basis(len(straight), len(hops)))
    of_rail = feed.other_stops.keys() - feed.stops.keys()
    by_bus = [stop for stop in stops if stop.id not in of_rail]
    too_far = _link_stops(streets, [*by_bus, *added], plane, snap_m, feedback)
    if far := [stop.id for stop in added if stop in too_far]:
        raise InputError(
            f"No bus drives within {_LONGEST_LINK_M / 1000:g} km of "
            f"{counted(len(far), 'new stop')} ({listed(far)}), so the way there is not known.",
            "Give a road layer, and check the CRS of the new stops.",
        )
    features = (
        Feature(number, LineString(plane.degrees(line)), {"flow": flow.name, "straight": guessed})
        for number, (line, flow, guessed) in enumerate(streets.lines(), 1)
    )
    source = f"shapes of {feed.source}"
    return Layer(source, ("flow", "straight"), tuple(features), WGS84, from_feed=True)


def roads_of(streets: Layer) -> list[Road]:
    """The roads of a layer that `streets_of_feed` made."""
    return [
        Road(
            points,
            Flow[feature.attributes["flow"]],
            _STRAIGHT if feature.attributes["straight"] else ORDINARY,
            name="",
            level=0,
            roundabout=False,
            noded=True,
            usual_kmh=DEFAULT_KMH,
            set_kmh=0.0,
        )
        for feature in streets.features
        for points in parts_of(feature.geometry)
    ]


def _basis(straight: int, hops: int) -> str:
    text = (
        "With no roads, routes keep to the streets and directions that the feed's buses drive. "
        "A road layer would open other streets, and name them."
    )
    if straight > hops / 100:
        text += (
            f" {straight / hops:.0%} of the hops between stops have no usable shape and are "
            "straight lines, so their km and cost are too low."
        )
    return text


def _link_stops(
    streets: StreetMap, stops: Sequence[Stop], plane: Plane, snap_m: float, feedback: Feedback
) -> list[Stop]:
    """Link the stops that are off the streets, the nearest first, so that one leads to the next.

    Gives those that are too far for a link.
    """
    points = plane.metres([stop.point for stop in stops])
    metres, nearest = cKDTree(streets.xy).query(points)
    waiting, linked, km = np.flatnonzero(metres > snap_m).tolist(), [], 0.0
    while waiting and metres[stop := min(waiting, key=metres.__getitem__)] <= _LONGEST_LINK_M:
        feedback.check()
        waiting.remove(stop)
        linked.append(stops[stop].name or stops[stop].id)
        km += metres[stop] / 1000
        vertex = streets.add_link(int(nearest[stop]), points[stop])
        from_it = np.hypot(*(points - points[stop]).T)
        nearest[from_it < metres], metres = vertex, np.minimum(metres, from_it)
    if linked:
        feedback.warn(
            f"No bus drives near {counted(len(linked), 'stop')} ({listed(linked)}), and no roads "
            f"were given, so {km:.1f} km of straight lines stand for the way there. The real "
            "drive is longer, or may not exist: give a road layer before you rely on its cost."
        )
    return [stops[stop] for stop in waiting]
