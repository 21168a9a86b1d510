"""Draws the made-up town: main streets from its plan, and back streets in the blocks between."""

from collections.abc import Iterator
from itertools import cycle, product
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from shapely.geometry import LineString, Point, Polygon
from shapely.ops import polygonize, substring, unary_union

from . import town_plan as plan

RIVER_HALF_WIDTH_M = 45
_BANK_M = 110
_OLD_TOWN_M = 300


class Drawn(NamedTuple):
    """A street in metres. It shares a vertex with each street that it meets."""

    line: LineString
    name: str
    highway: str
    oneway: bool = False
    bridge: bool = False


def curve(points: plan.Points) -> LineString:
    """A smooth line that has each of the points as a vertex."""
    knots = np.array(points, dtype=float)
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(knots, axis=0).T))]
    spline = CubicSpline(along, knots, bc_type="periodic" if points[0] == points[-1] else "natural")
    steps = np.interp(np.arange(len(knots) * 8 - 7) / 8, np.arange(len(knots)), along)
    return LineString(np.round(spline(steps), 2))


def blocks() -> list[Polygon]:
    """The built-up land between the main streets and the river, from west to east."""
    outline = Polygon(curve(plan.OUTLINE))
    banks = curve(plan.RIVER).buffer(_BANK_M)
    edges = [outline.exterior, banks.exterior, *(_to_outline(s) for s in plan.STREETS)]
    land = outline.difference(banks)
    found = [b for b in polygonize(unary_union(edges)) if land.contains(b.representative_point())]
    return sorted((b for b in found if b.area > 20_000), key=lambda b: b.centroid.x)


def streets(town_blocks: list[Polygon]) -> list[Drawn]:
    """All the streets."""
    main = [Drawn(curve(s.points), s.name, s.highway, s.oneway) for s in plan.STREETS]
    names = cycle(f"{word} {kind}" for kind, word in product(plan.STREET_KINDS, plan.STREET_WORDS))
    back = [
        Drawn(line, next(names), "pedestrian" if _in_old_town(block) else "residential")
        for number, block in enumerate(town_blocks)
        for line in _back_streets(block, np.random.RandomState(number))
    ]
    water = curve(plan.RIVER).buffer(RIVER_HALF_WIDTH_M + 20)
    return [piece for street in _joined(main, back) for piece in _bridged(street, water)]


def parts(geometry: Any) -> list[Any]:
    return [part for part in getattr(geometry, "geoms", [geometry]) if not part.is_empty]


def _in_old_town(block: Polygon) -> bool:
    return bool(block.centroid.distance(Point(0, 0)) < _OLD_TOWN_M)


def _to_outline(street: plan.Street) -> LineString:
    """The street, drawn on past the town's edge if it ends there."""
    points = np.array(curve(street.points).coords)
    beyond = points[-1:] + 6 * (points[-1] - points[-2])
    return LineString(np.r_[points, beyond] if street.ends_at_edge else points)


def _back_streets(block: Polygon, dice: np.random.RandomState) -> Iterator[LineString]:
    """A bent grid with gaps in it, squared to the block and just overshooting its edge."""
    centre = np.array(block.centroid.coords[0])
    corners = np.array(block.minimum_rotated_rectangle.exterior.coords)
    east, north = corners[1] - corners[0]
    angle = np.arctan2(north, east) % (np.pi / 2)
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    remoteness = min(np.hypot(*centre) / 2000, 1)
    gaps = dice.permutation([105 + 35 * remoteness, 150 + 70 * remoteness])
    ticks = [np.cumsum(gap * dice.uniform(0.8, 1.2, 25)) - 12.5 * gap for gap in gaps]
    phase, reach = dice.uniform(0, 6, 2), block.buffer(0.5)
    for axis in (0, 1):
        for tick in ticks[axis]:
            grid = np.empty((97, 2))
            grid[:, axis] = tick
            grid[:, 1 - axis] = np.interp(np.arange(97) / 4, np.arange(25), ticks[1 - axis])
            bent = grid + (6 + 34 * remoteness) * np.sin(grid[:, ::-1] / 230 + phase)
            breaks = np.flatnonzero(dice.uniform(size=24) < 0.06 + 0.16 * remoteness) * 4
            for start, end in zip(np.r_[0, breaks + 4], np.r_[breaks, 96], strict=True):
                if end > start:
                    line = LineString(centre + bent[start : end + 1] @ axes).intersection(reach)
                    yield from sorted((p for p in parts(line) if p.length > 110), key=_west_end)


def _west_end(line: LineString) -> float:
    return float(line.bounds[0])


def _joined(main: list[Drawn], back: list[Drawn]) -> Iterator[Drawn]:
    """The streets with a vertex at each junction, less those that lead nowhere."""
    drawn = main + back
    junctions: list[list[tuple[float, float]]] = [[] for _ in drawn]
    meets: list[set[int]] = [set() for _ in drawn]
    boxes = np.array([street.line.bounds for street in drawn])
    for i, street in enumerate(drawn):
        overlap = (boxes[:, :2] <= boxes[i, 2:]).all(1) & (boxes[:, 2:] >= boxes[i, :2]).all(1)
        for j in np.flatnonzero(overlap[:i]):
            for point in parts(street.line.intersection(drawn[j].line)):
                for one, other in ((i, j), (j, i)):
                    junctions[one].append(point.coords[0])
                    meets[one].add(other)
    reached = set(range(len(main)))
    while more := set().union(*(meets[i] for i in reached)) - reached:
        reached |= more
    for i in sorted(reached):
        line = drawn[i].line
        own = [p for p in line.coords if all(_apart(p, q) for q in junctions[i])]
        points = sorted({*own, *junctions[i]}, key=lambda p: line.project(Point(p)))
        yield drawn[i]._replace(line=LineString(points))


def _apart(one: tuple[float, float], other: tuple[float, float]) -> bool:
    return abs(one[0] - other[0]) + abs(one[1] - other[1]) > 3


def _bridged(street: Drawn, water: Polygon) -> Iterator[Drawn]:
    """The street, cut into the stretches on land and those over the water."""
    shores = parts(street.line.intersection(water.exterior))
    cuts = [0, *sorted(street.line.project(point) for point in shores), street.line.length]
    if not shores:
        yield street
        return
    for number in range(len(cuts) - 1):
        stretch = substring(street.line, cuts[number], cuts[number + 1])
        yield street._replace(line=stretch, bridge=number % 2 == 1)
