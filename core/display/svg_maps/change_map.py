"""The map of the routes, streets and stops that changed."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.place_names import tidy_name
from ...model.stops import Station
from ...results.changes.network import NetworkChanges
from ...results.changes.sides import Side
from ...results.fields import ResultTable
from ..styles.change_styles import Look, route_looks, stop_kind, stop_looks, street_looks
from .frame import MapFrame
from .shapes import Shape, SvgMap, dash, dot, shape, stroke

_PIXELS_A_MM = 3.2
_MOST_BADGES, _LANDMARKS = 30, 20
_CORNERS = {
    "near": [(-1, -1), (1, -1), (1, 1), (-1, 1)],
    "lost": [(0, -1), (1, 0), (0, 1), (-1, 0)],
}


def change_map(frame: MapFrame, changes: NetworkChanges, tables: Sequence[ResultTable]) -> SvgMap:
    """The busiest stops that lose their bus are named, where there is room.

    With few of those, the busiest terminals are marked and named too, to find one's way by.
    """
    routes, stops, streets = tables
    drawn, entries, terminals = [], [], _terminals(changes.after)
    for table, looks, name in (
        (routes, route_looks(), "route"),
        (streets, street_looks(), "street"),
    ):
        rows = list(zip(table.records(), table.geometries or (), strict=True))
        for change, look in looks.items():
            width = round(look.width * _PIXELS_A_MM, 1)
            paths = [
                shape(
                    "g",
                    stroke(frame.outline(path), look.colour, width, look.is_dashed),
                    tip=r[name] or "",
                )
                for r, path in rows
                if r["change"] == change
            ]
            drawn += paths
            entries += [(dash(look.colour, width, look.is_dashed), look.label)] if paths else []
    places = list(zip(stops.records(), stops.geometries or (), strict=True))
    size = float(np.clip(8 / max(len(places), 1) ** 0.5, 0.65, 1.2))
    for kind, look in stop_looks().items():
        marks = [
            stop_mark(kind, look, frame.place(point.coords[0]), size, record["name"])
            for record, point in places
            if stop_kind(record["change"], record["in_walk"]) == kind
        ]
        drawn += marks
        entries += [(stop_mark(kind, look, np.array([8, 8]), 1.2), look.label)] if marks else []
    named = [(r["name"], point.coords[0]) for r, point in places]
    ends = [(x.name, x.point) for x in terminals[: max(_LANDMARKS - len(named), 0)] if x.point]
    if ends:
        spots = (frame.place(point).round(1) for _, point in ends)
        drawn += [shape("circle", cx=x, cy=y, r=2.6, kind="terminal") for x, y in spots]
        entries.insert(0, (dot("terminal", 3), "Terminal"))
        named += ends
    badged = {"new", "rerouted"}.intersection(routes.column("change")) or {"retimed"}
    badges = [
        (r["route"], route_looks()[r["change"]].colour, path.geoms[0].coords[end])
        for r, path in zip(routes.records(), routes.geometries or (), strict=True)
        if r["change"] in badged
        for end in (0, -1)
    ]
    badges = list(dict.fromkeys(badges)) if len(badges) <= _MOST_BADGES else []
    return frame.map(
        "Map of what changed", [*drawn, *frame.labels_apart(badges, named)], entries[::-1]
    )


def _terminals(side: Side) -> list[Station]:
    """Where most trips end."""
    runs = (run for line in side.score.lines if line.role == "regular" for run in line.runs)
    ends = Counter(run.stations[-1] for run in runs for _ in run.departures or [0])
    return [side.problem.stations[station] for station, _ in ends.most_common()]


def stop_mark(kind: str, look: Look, place: Floats, size: float, name: str = "") -> Shape:
    """A stop that gains or loses its bus. The kinds differ in form as well as in colour."""
    x, y = place
    radius, tip = size * look.width * _PIXELS_A_MM / 2, tidy_name(name)
    if kind not in _CORNERS:
        return shape(
            "circle",
            tip=tip,
            cx=f"{x:.1f}",
            cy=f"{y:.1f}",
            r=f"{radius:.1f}",
            fill=look.colour,
            kind="mark",
        )
    reach = radius * (1.2 if kind == "lost" else 0.9)
    corners = " ".join(f"{x + reach * a:.1f},{y + reach * b:.1f}" for a, b in _CORNERS[kind])
    return shape("polygon", tip=tip, points=corners, fill=look.colour, kind="mark")
