"""A made-up town of about 80 stops, with a river, three bridges and a one-way centre."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import LineString, MultiLineString, Point, Polygon, box

from ..model.records import Inputs, Layer
from . import town_plan as plan
from .places import sample_layer
from .town_streets import RIVER_HALF_WIDTH_M, Drawn, blocks, curve, parts, streets

# Today's buses, as a GTFS folder. scripts/sample_timetable.py writes it.
SAMPLE_FEED = Path(__file__).parents[2] / "resources" / "samples" / "town-timetable"
# In so small a town, a first run would spend far longer compiling with Numba than searching.
DEMO_SETTINGS = {"seconds": 5, "engine": "numpy"}

_DAILY_TRIPS = 18_000
_KERB_M = 7
_ZONE_M = 650


@cache
def sample_town() -> Inputs:
    """The town's stops, roads and zones, with demand estimated from population and jobs."""
    town_blocks = blocks()
    town_streets = streets(town_blocks)
    roads = (
        (
            street.line,
            {
                "name": street.name,
                "highway": street.highway,
                "oneway": "yes" if street.oneway else "no",
                "bridge": "yes" if street.bridge else "no",
            },
        )
        for street in town_streets
    )
    stops = (
        (point, {"stop_id": f"S{number:02}", "stop_name": name})
        for number, (point, name) in enumerate(_stops(town_streets), 1)
    )
    zones = (
        (zone, {"zone_id": f"Z{number:02}", **_people(zone)})
        for number, zone in enumerate((z for block in town_blocks for z in _zones(block)), 1)
    )
    return Inputs(
        stops=sample_layer("Sample stops", stops),
        roads=sample_layer("Sample roads", roads),
        zones=sample_layer("Sample zones", zones),
        trips=_DAILY_TRIPS,
        weight="population",
        attraction="jobs",
    )


def sample_town_today() -> Inputs:
    """The town with the timetable of its buses."""
    return replace(sample_town(), gtfs=(SAMPLE_FEED,))


def sample_river() -> Layer:
    """The river as a polygon, for the backdrop."""
    water = curve(plan.RIVER).buffer(RIVER_HALF_WIDTH_M, cap_style=2)
    return sample_layer("Sample river", [(water, {"name": "River"})])


def _stops(town_streets: list[Drawn]) -> Iterator[tuple[Point, str]]:
    """Stops at the kerb, evenly spread along each street but clear of junctions and water."""
    lines = [curve(street.points) for street in plan.STREETS]
    river = curve(plan.RIVER)
    back_streets = MultiLineString([s.line for s in town_streets if s.highway == "residential"])
    placed: list[Point] = []
    for street, line in zip(plan.STREETS, lines, strict=True):
        obstacles = [
            (river, 130),
            (back_streets, 14),
            *((other, 60) for other in lines if other is not line),
        ]
        spacing = line.length / (len(street.stops) - 0.4 * street.ends_at_edge or 1)
        for number, name in enumerate(street.stops):
            for shift in sorted(range(-200, 201, 20), key=abs):
                along = (number + 0.5) * spacing + shift
                point = line.interpolate(along)
                clear = [*obstacles, *((other, 170) for other in placed)]
                if all(point.distance(other) > room for other, room in clear):
                    break
            placed.append(point)
            yield _beside(line, along, _KERB_M), name
            if name in plan.FACING_PAIRS:
                yield _beside(line, along - 25, -_KERB_M), name


def _beside(line: LineString, along: float, to_right: float) -> Point:
    here, ahead = (np.array(line.interpolate(along + step).coords[0]) for step in (0, 1))
    east, north = ahead - here
    return Point(here + to_right * np.array([north, -east]))


def _zones(block: Polygon) -> Iterator[Polygon]:
    """The block, cut up if it is large."""
    west, south, east, north = block.bounds
    xs = np.linspace(west, east, max(round((east - west) / _ZONE_M), 1) + 1)
    ys = np.linspace(south, north, max(round((north - south) / _ZONE_M), 1) + 1)
    for i, j in product(range(len(xs) - 1), range(len(ys) - 1)):
        cell = block.intersection(box(xs[i], ys[j], xs[i + 1], ys[j + 1]))
        yield from (part for part in parts(cell) if part.area > 5_000)


def _people(zone: Polygon) -> dict[str, Any]:
    """Homes thin out towards the edge, and give way to jobs round the workplaces."""
    x, y = zone.centroid.coords[0]
    jobs = 2 + sum(
        peak * np.exp(-((np.hypot(x - east, y - north) / spread) ** 2))
        for east, north, spread, peak in plan.WORKPLACES
    )
    homes = 62 * np.exp(-np.hypot(x, y) / 3200) * (1 + 0.3 * np.sin(x / 500) * np.cos(y / 400))
    hectares = zone.area / 10_000
    return {"population": round(hectares * homes / (1 + jobs / 60)), "jobs": round(hectares * jobs)}
