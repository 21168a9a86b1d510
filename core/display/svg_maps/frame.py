"""A frame round a town or a part of it, and the maps of a network, its gains and its zones."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.line import Network
from ...model.place_names import tidy_name
from ...model.plane import Plane
from ...model.polylines import parts_of
from ...model.problem import Problem
from ...model.stops import LonLat
from ...results.changes.sides import Side
from ...results.colours import text_colour
from ...results.fields import ResultTable, shortened
from ...results.tables import SERVED, UNSERVED, UNUSABLE, WALK, hop_shapes, run_shape
from ..styles.access_styles import ZoneKey, point_spacing_m
from ..styles.drawn_routes import DrawnRoute, badge_text, drawn_routes
from ..styles.layer_styles import GAIN_CLASSES
from .shapes import Key, Shape, SvgMap, dash, dot, shape, stroke
from .svg_paths import svg_path, svg_paths

_WIDTH, _MOST_HEIGHT, _LEAST_HEIGHT, _EDGE = 960, 860, 320, 46
# A close-up shows at least so much ground, with this room above and below together.
_LEAST_SPAN_M, _TOP_AND_BOTTOM = 1500, 68
_MOST_NAMES, _NAMES_APART = 24, 110
# With more stations than this, the marks of the served ones would hide the lines.
_MOST_STOPS_DRAWN = 600
_PITCH, _BUNDLE = 4.2, 15
_STOP_KINDS = {
    "terminal": "Terminal",
    SERVED: "Stop",
    WALK: "No line, but one within a walk",
    UNSERVED: "No line within a walk",
    UNUSABLE: "Unusable stop",
}
Box = tuple[float, float, float, float]


class MapFrame:
    """A page that holds all the stations, north up, on which networks are drawn alike."""

    _width = _WIDTH

    def __init__(
        self, problem: Problem, networks: Sequence[Network], other: Side | None = None
    ) -> None:
        """`other` is one more network to make room for, which has stations of its own."""
        self._problem = problem
        runs = {id(run): run for network in networks for line in network for run in line.runs}
        hops = {s.tobytes(): s for run in runs.values() for s in hop_shapes(problem, run)}
        if other and other.problem.has_geometry:
            more = (run for line in other.score.lines for run in line.runs)
            hops |= {s.tobytes(): s for run in more for s in hop_shapes(other.problem, run)}
        points = np.concatenate([[s.point for s in problem.stations], *hops.values()])
        self._plane = Plane.around(points)
        metres = self._plane.metres(points)
        low, high = metres.min(axis=0), metres.max(axis=0)
        width, height = np.maximum(high - low, 1)
        self._scale = min((_WIDTH - 2 * _EDGE) / width, (_MOST_HEIGHT - 2 * _EDGE) / height)
        self._height = max(round(height * self._scale) + 2 * _EDGE, _LEAST_HEIGHT)
        self._centre = (low + high) / 2
        self._streets = self._trace(hops.values())

    def network(self, lines: Network, table: ResultTable, stops: ResultTable, title: str) -> SvgMap:
        """Routes side by side, with their stops, and badges and names at the terminals.

        `table` is that of the lines.
        """
        routes, drawn = drawn_routes(table), []
        thinning = 1 if len(routes) <= 20 else 0.9
        for route in sorted(routes, key=lambda route: not route.is_quiet):
            # Patterns repeat each other's strands, and a dict keeps each once and in order.
            by_width: defaultdict[str, dict[str, None]] = defaultdict(dict)
            parts, shifts, widths = [], [], []
            for record, own in zip(route.records, route.strands, strict=True):
                runs = lines[record["line_no"] - 1].runs
                pages = [self._page(run_shape(self._problem, run)) for run in runs]
                for strand in own:
                    pitch = round(thinning * min(_PITCH, _BUNDLE / strand.lines), 1) or 0.1
                    parts.append(pages[strand.run][strand.first : strand.last + 1])
                    shifts.append(strand.place * pitch)
                    widths.append(f"{pitch * strand.width * 0.85:.2f}")
            traced = svg_paths(np.concatenate(parts), [len(part) for part in parts], shifts)
            for width, path in zip(widths, traced, strict=True):
                by_width[width][path] = None
            paths = (shape("path", d="".join(d), stroke_width=w) for w, d in by_width.items())
            tip = route.label if route.is_quiet else route.records[0]["route"]
            kind = "line dashed" if route.is_dashed else "line"
            drawn.append(shape("g", *paths, tip=tip, stroke=route.colour, kind=kind))
        marks = list(self._stops(stops))
        present = {mark.attributes["class"] for mark in marks}
        key = [
            *(
                (dot(kind, 3.5), meaning)
                for kind, meaning in _STOP_KINDS.items()
                if kind in present
            ),
            *(
                (dash(r.colour, 1 + 2 * r.width, r.is_dashed), r.label)
                for r in routes
                if r.is_quiet
            ),
        ]
        return self.map(title, [*drawn, *marks, *self._labels(lines, routes)], key)

    def gains(self, stops: ResultTable, title: str) -> SvgMap:
        """Stations by the minutes that their passengers gain or lose."""
        rows = zip(stops.records(), stops.geometries or (), strict=True)
        known = [(r, point) for r, point in rows if r["main_stop"] and r["min_saved"] is not None]
        most = max((record["trips"] for record, _ in known), default=0) or 1
        marks = []
        for record, point in sorted(known, key=lambda pair: abs(pair[0]["min_saved"])):
            saved = record["min_saved"]
            *_, colour, turn = next(c for c in GAIN_CLASSES if c[1] <= saved < c[2])
            scale = np.clip(20 / len(known) ** 0.5, 0 if turn is None else 1.1, 1.3)
            size = (3.5 + 6 * math.sqrt(record["trips"] / most)) * scale
            way = f"{abs(saved):.1f} min {'quicker' if saved > 0 else 'slower'}"
            tip = "" if turn is None else f"{tidy_name(record['name'])}: {way}"
            x, y = self._page(point.coords)[0]
            marks.append(_gain_mark(x, y, size, colour, turn, tip))
        key = [(_gain_mark(8, 8, 7, colour, turn), name) for name, *_, colour, turn in GAIN_CLASSES]
        return self.map(title, marks, key)

    def zones(self, zones: ResultTable, lines: Network, title: str) -> SvgMap:
        """The zones in their key's colours, under the routes and their terminals' names."""
        zone_key, marks = ZoneKey.of(zones), []
        radius = zones.shape == "Point" and np.clip(point_spacing_m(zones) * self._scale / 2, 2, 14)
        for record, zone in zip(zones.records(), zones.geometries or (), strict=True):
            if not record[zone_key.people]:
                continue
            value = record[zone_key.field]
            tip, fill = f"{record['zone_id']}: {value:.0f}%", zone_key.colour(value)
            if radius:
                x, y = self._page(zone.coords)[0].round(1)
                marks.append(shape("circle", tip=tip, cx=x, cy=y, r=f"{radius:.1f}", fill=fill))
            else:
                rings = (ring for part in zone.geoms for ring in (part.exterior, *part.interiors))
                outline = self._trace((np.asarray(ring.coords) for ring in rings), "z")
                marks.append(shape("path", tip=tip, d=outline, fill=fill, kind="zone"))
        runs = [run for line in lines if line.role != "set_aside" for run in line.runs]
        hops = {s.tobytes(): s for run in runs for s in hop_shapes(self._problem, run)}
        routes = stroke(self._trace(hops.values()), "#3d454e", 0.7)
        ends = Counter(run.stations[-1] for run in runs for _ in run.departures or [0])
        named: dict[int, Floats] = {}
        for station, _ in ends.most_common():
            place = self._page(self._problem.stations[station].point)[0]
            if all(math.dist(place, other) > _NAMES_APART for other in named.values()):
                named[station] = place
        key = [
            (shape("rect", width=16, height=16, fill=c.colour), c.label) for c in zone_key.classes
        ]
        key.append((dash("#3d454e", 1), "This network's routes"))
        return self.map(title, [*marks, routes, *self._names(list(named), [])], key)

    def outline(self, geometry: Any) -> str:
        """A line or lines in degrees, as an SVG path."""
        return self._trace(parts_of(geometry))

    def place(self, degrees: LonLat) -> Floats:
        return self._page(degrees)[0]

    def labels_apart(
        self, badges: Sequence[tuple[str, str, LonLat]], names: Sequence[tuple[str, LonLat]]
    ) -> list[Shape]:
        """Routes' badges in their colours, and the first few names that lie apart."""
        places = [self.place(point) for _, point in names]
        taken = [(x - 3, y - 3, x + 3, y + 3) for x, y in places]
        labels = [
            part
            for name, colour, point in badges
            for part in self._badge(badge_text(name), colour, self.place(point), taken)
        ]
        named: list[Floats] = []
        for item, place in zip(names, places, strict=True):
            if all(math.dist(place, other) > _NAMES_APART / 2 for other in named):
                label = list(self._place_names([item], taken))
                labels += label
                named += [place] * len(label)
            if len(named) == _MOST_NAMES // 2:
                break
        return labels

    def _trace(self, lines: Iterable[Floats], ending: str = "") -> str:
        """Lines in degrees, as one SVG path."""
        return "".join(path + ending for path in self._paths(list(lines)))

    def _paths(self, lines: Sequence[Floats]) -> list[str]:
        sizes = [len(line) for line in lines]
        return svg_paths(self._page(np.concatenate(lines)), sizes) if lines else []

    def _page(self, degrees: object) -> Floats:
        offsets = (self._plane.metres(degrees) - self._centre) * (self._scale, -self._scale)
        return offsets + np.array([self._width, self._height]) / 2

    def map(self, title: str, shapes: Sequence[Shape], key: Key = ()) -> SvgMap:
        """The shapes over pale streets, with a scale bar."""
        roughly = 150 / self._scale
        power = 10 ** math.floor(math.log10(roughly))
        metres = max(n * power for n in (1, 2, 5) if n * power <= roughly)
        bar = f"M16 {self._height - 20}v5h{metres * self._scale:.1f}v-5"
        length = f"{metres / 1000:g} km" if metres >= 1000 else f"{metres:g} m"
        streets = shape("path", d=self._streets, kind="street")
        scale = stroke(bar, "#22272e", 1), shape("text", length, x=21, y=self._height - 21)
        return SvgMap(title, self._width, self._height, [streets, *shapes, *scale], key)

    def _stops(self, stops: ResultTable) -> Iterable[Shape]:
        count = len(self._problem.stations)
        radius = 2.3 if count < 150 else 1.4
        for record, point in zip(stops.records(), stops.geometries or (), strict=True):
            if point is None or not (
                record["main_stop"] or record["terminal"] or record["status"] == UNUSABLE
            ):
                continue
            kind = "terminal" if record["terminal"] else record["status"]
            size = {"terminal": 1.8, SERVED: 1, UNSERVED: 1.5, UNUSABLE: 1.5}.get(kind, 0.9)
            if kind == SERVED and count > _MOST_STOPS_DRAWN:
                continue
            x, y = self._page(point.coords)[0].round(1)
            tip = f"{tidy_name(record['name'])}: {record['lines'] or record['reason']}"
            yield shape("circle", tip=tip, cx=x, cy=y, r=f"{radius * size:.1f}", kind=kind)

    def _labels(self, lines: Network, routes: Sequence[DrawnRoute]) -> Iterable[Shape]:
        """A row of badges at each terminal, then the terminals' names where there is room."""
        ending: dict[int, dict[str, str]] = {}
        for route in (route for route in routes if not route.is_quiet):
            main = lines[route.records[0]["line_no"] - 1]
            for station in (main.outward.stations[0], main.outward.stations[-1]):
                ending.setdefault(station, {})[badge_text(main.route_name)] = route.colour
        stations = self._problem.stations
        places = {station: self._page(stations[station].point)[0] for station in ending}
        taken = [(x - 4, y - 4, x + 4, y + 4) for x, y in places.values()]
        for station, badges in ending.items():
            for name, colour in badges.items():
                yield from self._badge(name, colour, places[station], taken)
        yield from self._names(sorted(ending, key=lambda s: -len(ending[s])), taken)

    def _badge(self, name: str, colour: str, place: Floats, taken: list[Box]) -> Iterable[Shape]:
        width = 7 + 6.5 * len(name)
        if corner := self._free_corner(place, width, 14, taken, 3):
            x, y = corner
            yield shape("rect", x=x, y=y, width=width, height=14, rx=4, fill=colour)
            ink = text_colour(colour)
            yield shape("text", name, x=x + width / 2, y=y + 11, kind="badge", fill=ink)

    def _names(self, stations: Sequence[int], taken: list[Box]) -> Iterable[Shape]:
        """The names of the first few stations, where there is room."""
        chosen = (self._problem.stations[index] for index in stations)
        return self._place_names([(x.name, x.point) for x in chosen if x.point], taken)

    def _place_names(
        self, names: Sequence[tuple[str, LonLat]], taken: list[Box]
    ) -> Iterable[Shape]:
        for whole, point in names[:_MOST_NAMES]:
            name, place = shortened(tidy_name(whole), 34), self.place(point)
            width = text_width(name)
            if corner := self._free_corner(place, width, 13, taken, 3):
                # The width is a guess, so the text is set from the side that is nearest the place.
                side = int(corner[0] < place[0]) + int(corner[0] + width < place[0])
                x, y = corner[0] + round(side * width / 2), corner[1] + 10
                yield shape("text", name, x=x, y=y, text_anchor=("start", "middle", "end")[side])

    def _free_corner(
        self, place: Floats, width: float, height: float, taken: list[Box], rings: int
    ) -> tuple[int, int] | None:
        """The top left of the nearest free box beside a place, which is then taken."""
        reach_x, reach_y, (across, down) = 8 * rings + width, 8 * rings + height, place.tolist()
        near = [
            box
            for box in taken
            if box[0] < across + reach_x and box[2] > across - reach_x
            if box[1] < down + reach_y and box[3] > down - reach_y
        ]
        sides = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))
        for gap in range(7, 7 + 8 * rings, 8):
            for east, south in sides:
                x = round(across + east * (gap + width / 2) - width / 2)
                y = round(down + south * (gap + height / 2) - height / 2)
                box = x, y, x + width, y + height
                inside = min(x, y, self._width - box[2], self._height - box[3]) >= 0
                if inside and is_free(box, near):
                    taken.append(box)
                    return x, y
        return None


def text_width(text: str) -> float:
    """Roughly, as a map sets it."""
    return 5 + sum(8.2 if letter.isupper() else 5.8 for letter in text)


def is_free(box: Box, taken: Iterable[Box]) -> bool:
    x, y, x_end, y_end = box
    return not any(
        x < right and left < x_end and y < bottom and top < y_end
        for left, top, right, bottom in taken
    )


def _gain_mark(
    x: float, y: float, size: float, fill: str, turn: int | None, tip: str = ""
) -> Shape:
    """A triangle that points up for a gain and down for a loss, or a dot for neither."""
    if turn is None:
        return shape(
            "circle", cx=f"{x:.1f}", cy=f"{y:.1f}", r=f"{size / 2:.1f}", fill=fill, kind="mark"
        )
    corners = np.array([(0, -1), (0.87, 0.5), (-0.87, 0.5)]) * (-size if turn else size)
    return shape(
        "path", tip=tip, d=svg_path(corners + np.array([x, y])) + "z", fill=fill, kind="mark"
    )


class CloseUp(MapFrame):
    """A frame of a given width that holds the `focus`, and whatever lies round it."""

    def __init__(
        self,
        problem: Problem,
        streets: Iterable[Floats],
        focus: Sequence[Floats],
        width: int,
        heights: tuple[int, int],
    ) -> None:
        """The height is that which suits the focus, between the two `heights`."""
        self._problem, self._width, points = problem, width, np.concatenate(focus)
        self._plane = Plane.around(points)
        metres = self._plane.metres(points)
        low, high = metres.min(axis=0), metres.max(axis=0)
        span = np.maximum(high - low, _LEAST_SPAN_M)
        self._centre = (low + high) / 2
        self._scale = ((np.array([width, heights[1]]) - (2 * _EDGE, _TOP_AND_BOTTOM)) / span).min()
        self._height = max(round(span[1] * self._scale) + _TOP_AND_BOTTOM, heights[0])
        self._streets = self._trace(self._shown(list(streets)))

    def _shown(self, lines: list[Floats]) -> list[Floats]:
        if not lines:
            return []
        firsts = np.cumsum([0, *map(len, lines[:-1])])
        return list(
            compress(lines, np.logical_or.reduceat(self.shows(np.concatenate(lines)), firsts))
        )

    def shows(self, degrees: object) -> Bools:
        points = self._page(degrees)
        return ((points >= 0) & (points <= (self._width, self._height))).all(axis=1)
