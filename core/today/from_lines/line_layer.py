"""Today's network from a line layer: one that someone drew, or one that this plugin wrote."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...errors import InputError
from ...model.arrays import Floats
from ...model.feedback import Feedback
from ...model.line import Line, Network, Run
from ...model.plane import Plane
from ...model.polylines import distance_to, follows_streets, length_of, locate_in_order, stretches
from ...model.router import Router
from ...model.wording import counted, listed
from ...reading.layers.stops import station_index
from ...reading.tables.columns import Columns
from ..known_paths import held_to_paths
from ..line_names import with_unique_names
from .drawn_paths import REACH_M, StationFinder, is_loop, lines_of
from .line_fields import (
    DIRECTIONS,
    OPERATED,
    RETURN_STOPS,
    LineFields,
    return_of,
    run_through,
    whole_texts,
)

_DEPARTURES = ("departures", "round_trips", "trips_per_day")
# A listed stop may be this far from its line before the line counts as redrawn.
_LISTED_REACH_M = 250.0
# Small detours to stops beside a line add up, so a whole run is held closer than one hop.
_TOLERATED_SHARE = 0.03


def read_line_features(
    columns: Columns,
    parts: Sequence[Sequence[Floats]],
    own: LineFields,
    router: Router,
    feedback: Feedback,
    stops_may_differ: bool = False,
) -> tuple[Network, list[list[int]]]:
    """The lines of features whose geometry is `parts`, in degrees, and the rows of each."""
    reader = _Reader(columns, parts, router, stops_may_differ)
    timetables = _Timetables(columns, own)
    exported = own.is_exported
    groups: dict[object, list[int]] = {}
    for row, name in enumerate(own.names):
        key = row if exported or not name else (name, timetables.headways(row))
        groups.setdefault(key, []).append(row)
    lines, rows_of_lines, missed = [], [], []
    for rows in groups.values():
        feedback.check()
        name = own.names[rows[0]] or str(columns.labels[rows[0]])
        where = f"Line '{name}' of {columns.source} ({columns.where(rows[0])})"
        found = reader.exported(rows[0], where) if exported else reader.drawn(rows, where)
        missed += [name] if not found or None in found else []
        for runs in filter(None, found):
            lines.append(timetables.apply(own.apply(Line(*runs, 0, name), rows), rows[0]))
            rows_of_lines.append(rows)
    if not lines:
        raise InputError(
            f"No line of {columns.source} passes within {REACH_M:g} m of two stops.",
            "Check that the lines and the stops cover the same town and have the right CRS.",
        )
    _report(columns.source, missed, reader, feedback)
    return with_unique_names(lines), rows_of_lines


class _Timetables:
    """A feature's headway for waiting, and the one that it is operated at."""

    def __init__(self, columns: Columns, own: LineFields) -> None:
        self._own = own
        self._day_min = own.settings.service_hours * 60
        self._operated, self._departures = (
            own.within(column, 0.01, 100_000, "a number")
            if (column := columns.find(usual)) and not own.headway_was_chosen
            else [None] * len(columns.rows)
            for usual in (OPERATED, _DEPARTURES)
        )
        # Beside `hwout_1`, `headway` is a median, which may be under the mean with no edit.
        self._is_median = columns.find(["hwout_1"]) is not None

    def headways(self, row: int) -> tuple[float, float] | None:
        stated, operated = self._own.headway(row), self._operated[row]
        stated = None if self._is_median and operated else stated
        departures = self._departures[row]
        counted_min = None if departures is None else self._day_min / departures
        if (
            stated
            and operated
            and counted_min
            and math.isclose(operated, counted_min, rel_tol=1e-3)
        ):
            # As it was written, unless the headway has been shortened since.
            return stated, counted_min if counted_min < stated * 1.001 else stated
        only = operated or stated or counted_min
        return None if only is None else (only, only)

    def apply(self, line: Line, row: int) -> Line:
        headways = self.headways(row)
        if headways is None:
            return line
        trips = round(self._day_min / headways[1], 6)
        return replace(line, headway_min=headways[0], timetable_trips=trips)


class _Reader:
    """Makes runs from features, noting how many it `returned` and whether it `guessed` stops."""

    def __init__(
        self,
        columns: Columns,
        parts: Sequence[Sequence[Floats]],
        router: Router,
        stops_may_differ: bool,
    ) -> None:
        self.gone: list[str] = []
        self._stops_may_differ = stops_may_differ
        self.returned = 0
        self.guessed = False
        self._router = router
        self._index = station_index(router.stations)
        self._points = [station.point for station in router.stations if station.point is not None]
        self._plane = Plane.around(self._points or [(0, 0)])
        placed = len(self._points) == len(router.stations)
        self._finder = StationFinder(router.stations, self._plane) if placed else None
        self._parts = [[self._plane.metres(part) for part in own if placed] for own in parts]
        blank = [""] * len(parts)
        self._lists = [whole_texts(columns, name) for name in ("stops", *RETURN_STOPS)]
        self._directions, self._counts = (
            columns.texts(column) if (column := columns.find(usual)) else blank
            for usual in (DIRECTIONS, ("stop_count",))
        )

    def drawn(self, rows: Sequence[int], where: str) -> list[tuple[Run, Run] | None]:
        """The runs of each line that these features make up; None for one that passes no stops."""
        found: list[tuple[Run, Run] | None] = []
        features = [(self._directions[row], self._parts[row]) for row in rows]
        # In a layer that numbers both directions, a route with only one has no return.
        one_way = {self._directions[row] for row in rows} <= {"0", "1"} <= set(self._directions)
        for paths in lines_of(features):
            runs = [run for path in paths if (run := self._along(path, where))]
            if len(runs) == len(paths) == 1 and not is_loop(paths[0]) and not one_way:
                self.returned += 1
                runs.append(return_of(self._router, runs[0], where))
            found.append(_pair(runs))
        return found

    def exported(self, row: int, where: str) -> list[tuple[Run, Run] | None]:
        """By the lists of stops, which are exact, unless the geometry has been edited since."""
        paths = self._parts[row]
        if len(paths) > 2 or (paths and not self._counts[row]):
            # A feature that the user has added to the layer.
            return self.drawn([row], where)
        lists = [self._listed(texts[row]) for texts in self._lists]
        if not paths:
            runs = (self._by_list(texts[row], where) for texts in self._lists if texts[row])
            return [_pair(list(runs))]
        found = (
            self._exactly(stations, path, where) or self._along(path, where)
            for stations, path in zip(lists, paths, strict=False)
        )
        return [_pair([run for run in found if run])]

    def _listed(self, text: str) -> list[int]:
        """The stations of a list of ids; none if any id is unknown, unless stops may have gone."""
        ids = text.split(", ") if text else []
        if self._stops_may_differ:
            self.gone += [item for item in ids if self._index.get(item) is None]
            ids = [item for item in ids if self._index.get(item) is not None]
        found = [self._index.get(item) for item in ids]
        known = [station for station in found if station is not None]
        return [station for station, _ in groupby(known)] if len(known) == len(found) else []

    def _by_list(self, text: str, where: str) -> Run:
        unknown = [item for item in text.split(", ") if self._index.get(item) is None]
        if unknown and not self._stops_may_differ:
            raise InputError(
                f"{where} lists ids that are not stops: {listed(unknown)}.",
                "Give the stops that the lines were made with.",
            )
        return run_through(self._router, self._listed(text), where)

    def _exactly(self, stations: Sequence[int], path: Floats, where: str) -> Run | None:
        if len(stations) < 2:
            return None
        points = self._plane.metres([self._points[station] for station in stations])
        ends = np.hypot(*(points[[0, -1]] - path[[0, -1]]).T)
        if max(*locate_in_order(points, path)[1], *ends) > _LISTED_REACH_M:
            return run_through(self._router, stations, where) if self._stops_may_differ else None
        run = run_through(self._router, stations, where)
        made_on_links = path.shape == points.shape and np.allclose(path, points, atol=0.5)
        return run if made_on_links else self._fitted(run, path, exact=True)

    def _along(self, path: Floats, where: str) -> Run | None:
        stations = self._finder.along(path) if self._finder else []
        if len(set(stations)) < 2:
            return None
        self.guessed = True
        run = run_through(self._router, stations, where)
        return self._fitted(run, path, exact=False) if follows_streets(path, len(stations)) else run

    def _fitted(self, run: Run, path: Floats, exact: bool) -> Run:
        """The run by the platforms that the path passes, and no longer or shorter than it is."""
        router, plane = self._router, self._plane
        if not router.follows_roads:
            return run
        platforms = []
        for station, platform in zip(run.stations, run.platforms, strict=True):
            stops = router.stations[station].stops
            gaps = {s.id: distance_to(plane.metres(s.point)[0], path) for s in stops}
            nearest = min(gaps, key=gaps.__getitem__)
            platforms.append(platform if gaps[platform] < gaps[nearest] + 15 else nearest)
        if tuple(platforms) != run.platforms:
            run = router.match(platforms)
        calls = plane.metres([run.shapes[0][0], *(shape[-1] for shape in run.shapes)])
        places, _ = locate_in_order(calls, path)
        if exact:
            places[[0, -1]] = 0, length_of(path)
        hops = stretches(path, places)
        km = tuple(length_of(hop) / 1000 for hop in hops)
        on_roads = held_to_paths(run, hops, plane)
        if exact or not math.isclose(on_roads.length_km, sum(km), rel_tol=_TOLERATED_SHARE):
            return replace(run, km=km, shapes=tuple(map(plane.degrees, hops)))
        return on_roads


def _pair(runs: Sequence[Run]) -> tuple[Run, Run] | None:
    return (runs[0], runs[1] if len(runs) > 1 else Run()) if runs else None


def _report(source: str, missed: Sequence[str], reader: _Reader, feedback: Feedback) -> None:
    if missed:
        feedback.warn(
            f"Left out of {source}, wholly or in part, for passing within {REACH_M:g} m of fewer "
            f"than two stops: {listed(missed)}."
        )
    if reader.gone:
        feedback.warn(
            f"The lines of {source} no longer call at these stops, which are gone or cannot be "
            f"used: {listed(reader.gone)}."
        )
    if reader.guessed:
        feedback.warn(
            f"{source} does not say where its lines stop, so they call at every station within "
            f"{REACH_M:g} m. Express lines come out slower than they are; a GTFS feed is exact."
        )
    if reader.returned:
        feedback.warn(
            f"{source} draws {counted(reader.returned, 'line')} in one direction only. Each was "
            "given a return."
        )
