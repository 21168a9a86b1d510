"""The map of a consultation sheet or a step: the old and the new way, on named streets."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...model.arrays import Floats
from ...model.line import Network
from ...model.place_names import tidy_name
from ...model.polylines import distances_along, points_at
from ...model.problem import Problem
from ...model.stops import Station
from ...model.street_names import UNITS_IN_A_DEGREE
from ...results.changes.stops import StopChange
from ...results.tables import hop_shapes
from ..styles.change_styles import stop_kind, stop_looks
from ..theme import theme
from .change_map import stop_mark
from .frame import Box, CloseUp, is_free, text_width
from .shapes import Key, Shape, SvgMap, dash, dot, shape, stroke
from .ways import Stretch, Way

_WIDTH, _MOST_STREET_NAMES, _SHORTEST_NAMED = 760, 22, 22
# The pieces of road that all the maps of a page may draw, and the least for one of them.
_ROADS_IN_ALL, _LEAST_ROADS = 50_000, 500
# Where fewer streets than this are named, stops make up the number, at least so far apart.
_LEAST_NAMES, _STOP_NAMES_APART = 10, 70
_LEAST_STOP_NAMES, _MOST_CHANGED_NAMED = 4, 5
_COLOURS = theme(dark=False)


class RouteWays(NamedTuple):
    """`left` are the stretches that only the `old` ways have, and `taken` only the `new`."""

    old: Sequence[Way]
    new: Sequence[Way]
    left: Sequence[Stretch]
    taken: Sequence[Stretch]


class RouteStops(NamedTuple):
    """The `lost` are numbered on the map, and the `changed` are marked and named.

    `others` may be named, the first of them first. The map is drawn round the `touched`, which the
    route leaves or takes, even if its streets stay the same.
    """

    ends: Sequence[Station]
    lost: Sequence[StopChange]
    others: Sequence[Station]
    changed: Sequence[StopChange] = ()
    touched: Sequence[Station] = ()


class RouteMaps:
    """Draws `count` routes over the named roads and the streets of these networks."""

    def __init__(
        self, problem: Problem, networks: Sequence[Network], count: int, width: int = _WIDTH
    ) -> None:
        self._width = width
        self._problem, self._most = problem, max(_ROADS_IN_ALL // max(count, 1), _LEAST_ROADS)
        runs = (run for lines in networks for line in lines for run in line.runs)
        self._roads = [*{x.tobytes(): x for run in runs for x in hop_shapes(problem, run)}.values()]
        if streets := problem.street_names:
            self._roads += np.split(streets.units / UNITS_IN_A_DEGREE, streets.sizes.cumsum()[:-1])
        self._middles = np.array([road[len(road) // 2] for road in self._roads])

    def draw(self, ways: RouteWays, stops: RouteStops, height: int) -> SvgMap:
        """Round what changes, or else round the whole route. The nearest roads are drawn."""
        whole = [way.path for way in (*ways.old, *ways.new)]
        focus = [stretch.path for stretch in (*ways.left, *ways.taken)]
        focus = [*focus, *(np.array([station.point]) for station in stops.touched)] or whole
        spots = [np.array([stop.station.point]) for stop in (*stops.lost, *stops.changed)]
        frame = _RouteFrame(
            self._problem, (), [*focus, *spots], self._width, (min(height, 300), height)
        )
        shown = np.flatnonzero(frame.shows(self._middles))
        gaps, _ = cKDTree(np.concatenate(whole)).query(self._middles[shown])
        nearest = shown[np.argsort(gaps, kind="stable")[: self._most]]
        return frame.draw([self._roads[road] for road in nearest], ways, stops)


class _RouteFrame(CloseUp):
    def draw(self, roads: list[Floats], ways: RouteWays, stops: RouteStops) -> SvgMap:
        self._streets = self._trace(roads)
        ends = [end for end in stops.ends if self.shows(end.point)[0]]
        lines, line_key = self._lines(ways)
        marks, mark_key = self._marks(ends, [*stops.lost, *stops.changed])
        lost = [self._page(stop.station.point)[0] for stop in stops.lost]
        changed = [stop.station for stop in stops.changed]
        spots = [*lost, *(self._page(station.point)[0] for station in (*ends, *changed))]
        scale_bar = (10, self._height - 34, 170, self._height)
        taken: list[Box] = [scale_bar, *((x - 4, y - 4, x + 4, y + 4) for x, y in spots)]
        named = {tidy_name(x.name): x for x in (*changed[:_MOST_CHANGED_NAMED], *ends)}
        under = self._under(ways)
        labels = [label for x in named.values() for label in self._main_name(x, under, taken)]
        labels += self._numbers(lost, taken)
        taken += under
        streets = list(self._street_names(ways, taken))
        most = max(_LEAST_NAMES - len(streets), _LEAST_STOP_NAMES)
        rest = [x for x in stops.others if tidy_name(x.name) not in named]
        others = self._stop_names(rest, [*named.values()], most, taken)
        shapes = [*lines, *others, *marks, *labels, *streets]
        return self.map("Map of the route", shapes, [*line_key, *mark_key])

    def _lines(self, ways: RouteWays) -> tuple[list[Shape], Key]:
        shapes, key = [], []
        if ways.old and ways.new:
            shapes.append(stroke(self._trace(way.path for way in ways.new), _COLOURS.faint_ink, 3))
            key.append((dash(_COLOURS.faint_ink, 3), "The route stays here"))
        if ways.left:
            # Dashes would fill each other's gaps where buses run both ways, so each has a backing.
            for path in dict.fromkeys(self._paths([stretch.path for stretch in ways.left])):
                shapes += [stroke(path, _COLOURS.paper, 3), stroke(path, _COLOURS.red, 3, True)]
            key.append((dash(_COLOURS.red, 3, True), "It would no longer run here"))
        if ways.taken:
            shapes.append(stroke(self._trace(x.path for x in ways.taken), _COLOURS.blue, 4))
            key.append((dash(_COLOURS.blue, 4), "New way"))
        return shapes, key

    def _marks(
        self, ends: Sequence[Station], changed: Sequence[StopChange]
    ) -> tuple[list[Shape], Key]:
        places = (self._page(end.point)[0].round(1) for end in ends)
        shapes = [shape("circle", cx=x, cy=y, r=4.5, kind="terminal") for x, y in places]
        key = {"End of the route": dot("terminal", 4)} if ends else {}
        for stop in changed:
            kind = stop_kind(stop.change, stop.is_walk)
            look = stop_looks()[kind]
            shapes.append(stop_mark(kind, look, self._page(stop.station.point)[0], 1.1))
            key[look.label] = stop_mark(kind, look, np.array([8, 8]), 1.1)
        return shapes, [(sample, meaning) for meaning, sample in key.items()]

    def _main_name(self, station: Station, under: list[Box], taken: list[Box]) -> list[Shape]:
        """Beside the ways if there is room, and else over them."""
        name = [(station.name, station.point)] if station.point else []
        around = [*under, *taken]
        if labels := [*self._place_names(name, around)]:
            taken.append(around[-1])
        return labels or [*self._place_names(name, taken)]

    def _numbers(self, places: Sequence[Floats], taken: list[Box]) -> Iterator[Shape]:
        for number, place in enumerate(places, 1):
            if corner := self._free_corner(place, text_width(str(number)) - 3, 10, taken, 1):
                yield shape("text", str(number), x=corner[0], y=corner[1] + 9, kind="number")

    def _under(self, ways: RouteWays) -> list[Box]:
        """Small boxes along the ways, which keep names off them."""
        paths = [self._page(way.path) for way in (*ways.old, *ways.new)]
        points = np.concatenate(
            [points_at(x, np.arange(0, distances_along(x)[-1] + 1, 8)) for x in paths]
        )
        points = points[((points >= 0) & (points <= (self._width, self._height))).all(axis=1)]
        return [
            (x - 1, y - 1, x + 1, y + 1)
            for x, y in np.unique(2 * (points / 2).round(), axis=0).tolist()
        ]

    def _stop_names(
        self, stations: Sequence[Station], ends: Sequence[Station], most: int, taken: list[Box]
    ) -> Iterator[Shape]:
        named = [self._page(end.point)[0] for end in ends]
        for station in stations:
            if len(named) - len(ends) >= most:
                return
            place = self._page(station.point)[0].round(1)
            is_apart = all(math.dist(place, other) > _STOP_NAMES_APART for other in named)
            if station.point and is_apart and self.shows(station.point)[0]:
                for label in self._place_names([(station.name, station.point)], taken):
                    named.append(place)
                    yield shape("circle", cx=place[0], cy=place[1], r=2.5, kind="served")
                    yield shape("g", label, kind="stop")

    def _street_names(self, ways: RouteWays, taken: list[Box]) -> Iterator[Shape]:
        """Those that change come first, and of those the longest."""
        whole = [stretch for way in (*ways.new, *ways.old) for stretch in way.stretches()]
        named = set[str]()
        for stretches in ([*ways.left, *ways.taken], whole):
            for stretch in sorted(stretches, key=lambda stretch: -stretch.metres):
                is_long = stretch.metres * self._scale >= _SHORTEST_NAMED
                is_wanted = stretch.name and stretch.name not in named and is_long
                if is_wanted and len(named) < _MOST_STREET_NAMES:
                    for label in self._along(stretch, taken):
                        named.add(stretch.name)
                        yield label

    def _along(self, stretch: Stretch, taken: list[Box]) -> Iterator[Shape]:
        """The name beside its street and turned to lie along it, if there is room anywhere."""
        path, width = self._page(stretch.path), text_width(stretch.name)
        length = distances_along(path)[-1]
        low, high = path.min(axis=0) - width, path.max(axis=0) + width
        near = [box for box in taken if not is_free(box, [(*low.tolist(), *high.tolist())])]
        for share in (0.5, 0.3, 0.7, 0.12, 0.88):
            at = (share * length + np.array([-width, 0, width]) / 2).clip(0, length)
            start, middle, end = points_at(path, at)
            angle = (math.atan2(*(end - start)[::-1]) + math.pi / 2) % math.pi - math.pi / 2
            along = np.array([math.cos(angle), math.sin(angle)])
            for side in (10, -10, 15, -15):
                centre = middle + side * along[::-1] * (1, -1)
                points = centre + np.outer(np.linspace(5 - width / 2, width / 2 - 5, 10), along)
                boxes = [(x - 5, y - 5, x + 5, y + 5) for x, y in points.tolist()]
                is_inside = ((points > 8) & (points < (self._width - 8, self._height - 8))).all()
                if is_inside and all(is_free(box, near) for box in boxes):
                    taken += boxes
                    x, y = centre.round().tolist()
                    turned = f"translate({x:g} {y:g}) rotate({math.degrees(angle):.0f})"
                    yield shape("text", stretch.name, y=4, transform=turned, kind="road")
                    return
