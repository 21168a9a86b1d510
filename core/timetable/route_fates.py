"""What a network does to each of today's routes, as far as a timetable shows it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from ..model.line import Line, Run
from ..model.week import Week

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


def with_new_names(week: Week, lines: Sequence[Line]) -> Week:
    """Today's week, in which a route that `lines` run under another name has that name."""
    known = {line.route_name for day in week.days for line in day.lines}
    before, after = lines_by_route(week.days[0].lines), lines_by_route(lines)
    names: dict[str, str] = {}
    for new in (route for route in after if route not in known and route.strip() == route):
        gone = (route for route in before if route not in after and route not in names)
        if old := next((x for x in gone if _fate(before[x], after[new]) != "redrawn"), None):
            names[old] = new

    def renamed(line: Line) -> Line:
        old = line.route_name
        if old not in names:
            return line
        return replace(line, route=names[old], name=names[old] + line.name.removeprefix(old))

    days = tuple(day._replace(lines=tuple(map(renamed, day.lines))) for day in week.days)
    routes = tuple((names.get(route[0], route[0]), *route[1:]) for route in week.routes)
    return replace(week, days=days, routes=routes)


def _is_same_way(one: Run, other: Run) -> bool:
    return one.stations == other.stations and math.isclose(
        one.length_km, other.length_km, rel_tol=_SAME_LENGTH
    )


def _fate(before: Sequence[Line], after: Sequence[Line]) -> Fate:
    ways = [run for line in before for run in line.runs]
    if not all(any(_is_same_way(run, way) for way in ways) for x in after for run in x.runs):
        return "redrawn"
    return "kept" if _trips(before) == _trips(after) else "retimed"


def _trips(lines: Sequence[Line]) -> list[tuple[tuple[int, ...], int, float]]:
    return sorted(
        (run.stations, departure, line.speed_kmh or 0)
        for line in lines
        for run in line.runs
        for departure in run.departures
    )
