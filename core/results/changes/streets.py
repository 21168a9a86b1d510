"""The streets that gain or lose a bus, in either direction."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ...model.arrays import Bools, Floats
from ...model.line import Line
from ...model.plane import Plane
from ...model.polylines import distances_along, points_at
from ...model.street_set import StreetSet
from ..routes import mode_name
from .sides import Side

# A feed's own drawing of a street, or the other side of a narrow island, is the same street.
_SAME_STREET_M = 12.0
_STEP_M = 10.0
# Anything shorter is a bus cutting a corner or pulling in to a stop.
_SHORTEST_M = 30.0


class StreetChange(NamedTuple):
    """The stretches of one street that have a bus on one side only, as (lon, lat) rows.

    `routes` are that side's. `name` is blank where the roads have none, and `near` is a stop's.
    """

    change: Literal["gained", "lost"]
    name: str
    near: str
    km: float
    routes: tuple[str, ...]
    paths: tuple[Floats, ...]


def street_changes(before: Side, after: Side) -> tuple[StreetChange, ...]:
    """Those that gain, then those that lose, the longest first. Both need lines on roads.

    A street with only a school bus has no service to lose, yet is known to take a bus.
    """
    old, new = _buses(before), _buses(after)
    on_roads = all(len(run.shapes) for line in old + new for run in line.runs)
    if not (
        old and new and on_roads and before.problem.has_geometry and after.problem.has_geometry
    ):
        return ()
    public_old, public_new = ([x for x in lines if x.role != "set_aside"] for lines in (old, new))
    changes = [*_only(after, new, old, "gained"), *_only(before, public_old, public_new, "lost")]
    return tuple(sorted(changes, key=lambda street: (street.change, -street.km)))


def _buses(side: Side) -> list[Line]:
    return [line for line in side.score.lines if mode_name(line.mode) in ("bus", "trolleybus")]


def _only(
    side: Side, lines: Sequence[Line], others: Sequence[Line], change: Literal["gained", "lost"]
) -> Iterator[StreetChange]:
    """The streets that `lines` run along and `others` do not."""
    theirs = {hop.tobytes(): hop for line in others for run in line.runs for hop in run.shapes}
    plane = Plane.around(side.problem.stations[0].point)
    route_of = dict(zip(map(id, side.score.lines), side.route_names, strict=True))
    runs = [
        (route_of[id(line)], [_in_steps(path, plane) for path in paths])
        for line in lines
        for run in line.runs
        if (paths := list(_joined(run.shapes, [x.tobytes() not in theirs for x in run.shapes])))
    ]
    known = _street_set(list(theirs.values())) if runs else None
    by_route: defaultdict[str, list[Floats]] = defaultdict(list)
    found = _NewPaths(plane)
    for route, paths in runs:
        for path in _off(paths, known, plane):
            by_route[route].append(path)
            found.add(path)
    if not found.paths:
        return
    routes = {route: StreetSet(paths, near_m=_SAME_STREET_M) for route, paths in by_route.items()}
    stations = side.problem.stations
    stops = cKDTree(plane.metres([station.point for station in stations]))

    def stop_near(path: Floats) -> str:
        return stations[stops.query(plane.metres(path[len(path) // 2]))[1][0]].name

    streets: defaultdict[tuple[str, str], list[Floats]] = defaultdict(list)
    for name, path in _named(side, found.paths, plane):
        streets[name, "" if name else stop_near(path)].append(path)
    starts, ends = _steps([path for paths in streets.values() for path in paths])
    steps = [sum(len(path) - 1 for path in paths) for paths in streets.values()]
    street_of = np.repeat(np.arange(len(streets)), steps)
    shared = {x: np.bincount(street_of, own.holds(starts, ends)) for x, own in routes.items()}
    for number, ((name, _), paths) in enumerate(streets.items()):
        lengths = [_metres(path, plane) for path in paths]
        using = tuple(route for route, counts in shared.items() if counts[number] > 1)
        near = stop_near(paths[int(np.argmax(lengths))])
        yield StreetChange(change, name, near, sum(lengths) / 1000, using, tuple(paths))


def _named(side: Side, paths: list[Floats], plane: Plane) -> Iterator[tuple[str, Floats]]:
    """The paths, cut where the street's name changes. A short bit goes with its neighbour."""
    streets, (starts, ends) = side.problem.street_names, _steps(paths)
    names = iter(streets.along(starts, ends) if streets else [""] * len(starts))
    for path in paths:
        along, own = distances_along(plane.metres(path)), [next(names) for _ in path[1:]]
        cuts: list[tuple[str, int]] = []
        first = 0
        for name, steps in groupby(own):
            last = first + len(list(steps))
            if along[last] - along[first] >= _SHORTEST_M and name != (
                cuts[-1][0] if cuts else None
            ):
                cuts.append((name, first if cuts else 0))
            first = last
        cuts = cuts or [(max(own, key=own.count), 0)]
        lasts = [*(start for _, start in cuts[1:]), len(own)]
        yield from ((name, path[a : b + 1]) for (name, a), b in zip(cuts, lasts, strict=True))


def _off(paths: Iterable[Floats], streets: StreetSet | None, plane: Plane) -> Iterator[Floats]:
    """The parts of the paths that are not on these streets, bar very short ones."""
    for path in paths:
        starts, ends = path[:-1], path[1:]
        is_off = ~streets.holds(starts, ends) if streets else np.ones(len(starts), dtype=bool)
        for first, last in _spans(is_off):
            if _metres(path[first : last + 1], plane) >= _SHORTEST_M:
                yield path[first : last + 1]


class _NewPaths:
    """Paths of which no two run along one street."""

    def __init__(self, plane: Plane) -> None:
        self.paths: list[Floats] = []
        self._plane, self._boxes = plane, np.zeros((0, 2, 2))
        self._margin = np.ptp(plane.degrees([[0, 0], [_SAME_STREET_M] * 2]), axis=0)

    def add(self, path: Floats) -> None:
        """Add the parts that are on no path yet."""
        low, high = path.min(axis=0) - self._margin, path.max(axis=0) + self._margin
        is_near = ((self._boxes[:, 1] >= low) & (self._boxes[:, 0] <= high)).all(axis=1)
        near = _street_set([self.paths[number] for number in np.flatnonzero(is_near)])
        for new in _off([path], near, self._plane):
            self.paths.append(new)
            self._boxes = np.vstack([self._boxes, [[new.min(axis=0), new.max(axis=0)]]])


def _street_set(paths: Sequence[Floats]) -> StreetSet | None:
    return StreetSet(paths, near_m=_SAME_STREET_M) if paths else None


def _joined(hops: Sequence[Floats], chosen: Sequence[bool]) -> Iterator[Floats]:
    for first, last in _spans(np.array(chosen, dtype=bool)):
        yield np.concatenate([hops[hop] for hop in range(first, last)])


def _spans(flags: Bools) -> list[list[int]]:
    """Where each unbroken row of true flags starts, and where the flag after it is."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()


def _in_steps(path: Floats, plane: Plane) -> Floats:
    """The path with more vertices, so that no step is long and none has no length."""
    xy = plane.metres(path)
    along = distances_along(xy)
    places = np.unique(np.r_[along, np.arange(0, along[-1], _STEP_M)].round(1))
    return plane.degrees(points_at(xy, places))


def _steps(paths: Sequence[Floats]) -> tuple[Floats, Floats]:
    return np.concatenate([x[:-1] for x in paths]), np.concatenate([x[1:] for x in paths])


def _metres(path: Floats, plane: Plane) -> float:
    return float(distances_along(plane.metres(path))[-1])
