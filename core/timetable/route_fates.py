"""What a network does to each of today's routes, as far as a timetable shows it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from ..model.line import Line, Run

# A "retimed" route goes only ways that it goes today. A "redrawn" one goes another, or is new.
Fate: TypeAlias = Literal["kept", "retimed", "redrawn", "withdrawn"]
_SAME_LENGTH = 0.01


def lines_by_route(lines: Iterable[Line]) -> dict[str, list[Line]]:
    """A line with no name is a route of its own."""
    routes = defaultdict(list)
    for index, line in enumerate(lines):
        routes[line.route_name or f" {index}"].append(line)
    return dict(routes)


def stations_of(lines: Iterable[Line]) -> set[int]:
    return {station for line in lines for run in line.runs for station in run.stations}


def route_fates(today: Sequence[Line], lines: Sequence[Line]) -> dict[str, Fate]:
    """The fate of every route of either network."""
    before, after = lines_by_route(today), lines_by_route(lines)
    fates: dict[str, Fate] = dict.fromkeys(before, "withdrawn")
    return fates | {route: _fate(before.get(route, ()), own) for route, own in after.items()}


def is_same_way(one: Run, other: Run) -> bool:
    return one.stations == other.stations and math.isclose(
        one.length_km, other.length_km, rel_tol=_SAME_LENGTH
    )


def _fate(before: Sequence[Line], after: Sequence[Line]) -> Fate:
    ways = [run for line in before for run in line.runs]
    if not all(any(is_same_way(run, way) for way in ways) for x in after for run in x.runs):
        return "redrawn"
    return "kept" if _trips(before) == _trips(after) else "retimed"


def _trips(lines: Sequence[Line]) -> list[tuple[tuple[int, ...], int, float]]:
    return sorted(
        (run.stations, departure, line.speed_kmh or 0)
        for line in lines
        for run in line.runs
        for departure in run.departures
    )
