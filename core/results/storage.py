"""A whole result as one line of text, for a project file.

The text is "transit-designer-result:FORMAT:" and a zip in base 64. Its members are lists with one
JSON value a line, which refer to each other by position, and `trips`, the demand's bytes, with a
sparse matrix for each period if the table gave trips by period. The
networks of a front share most of their lines, runs and road shapes, so each is stored once.
`stored_keys` names the keys of each kind of value.
"""

import base64
import io
import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..errors import InputError
from ..model.arrays import Floats
from ..model.counts import CountSet
from ..model.limits import DefaultCost
from ..model.line import Line, Network, Run
from ..model.operation import Operation
from ..model.periods import Period
from ..model.problem import Demand, FeedRoute, Problem
from ..model.result import Result
from ..model.router import Walks
from ..model.score import Score, Service
from ..model.settings import Settings
from ..model.steps import Programme, Redesign, Step
from ..model.stops import Depot, Station, Stop, UnusedStop
from ..model.street_names import StreetNames
from ..model.timetable_totals import RouteSupply, Supply, TimetableTotals
from ..model.trace import TraceRow
from ..model.week import SourceFeed, TodaysDay, Week
from . import stored_keys as keys
from .stored_operation import dump_operation, load_operation
from .stored_zones import dump_zones, load_zones

FORMAT = 3
_MAGIC = "transit-designer-result"
_LISTS = ("points", "shapes", "runs", "lines", "services", "scores", "stations", "trace", "result")
_PERIOD_TRIPS = "period_trips_"
# Demand with more pairs than this keeps seven digits, not sixteen: it is the bulk of the text.
_MOST_EXACT_PAIRS = 100_000


def dump_result(result: Result) -> str:
    """The stored form. Every figure of every network comes back exactly."""
    problem, demand, lists = result.problem, result.problem.demand, _Lists()
    exact = np.count_nonzero(demand.trips) <= _MOST_EXACT_PAIRS
    trips = np.ascontiguousarray(demand.trips, dtype="<f8" if exact else "<f4")
    for station in problem.stations:
        lists.append("stations", [keys.STOP.dump(stop) for stop in station.stops])
    for row in result.trace:
        lists.append("trace", list(keys.TRACE_ROW.dump(row).values()))
    walks = problem.walks
    head = {
        "settings": problem.settings.to_dict(),
        "crs": problem.crs,
        "unused_stops": [[keys.STOP.dump(u.stop), u.reason] for u in problem.unused_stops],
        "walks": [
            np.asarray(c).tolist() for c in (walks.origins, walks.destinations, walks.metres)
        ],
        "demand": keys.DEMAND.dump(demand),
        "periods": [keys.PERIOD.dump(period) for period in problem.periods],
        "timetable": problem.timetable and _dump_timetable(problem.timetable),
        "zones": problem.zones and dump_zones(problem.zones),
        "street_names": problem.street_names and _dump_street_names(problem.street_names),
        "feed_routes": problem.feed_routes,
        "operation": dump_operation(problem.operation),
        "depots": problem.depots,
        "earlier_model": problem.earlier_model,
        "week": problem.week and _dump_week(problem.week, lists),
        "counts": [keys.COUNT_SET.dump(counts) for counts in problem.counts],
        "trips_type": trips.dtype.str,
        "networks": [lists.score(network) for network in result.networks],
        "start": lists.score(result.start),
        "consistent": None if result.consistent is None else lists.score(result.consistent),
        "default_costs": [keys.DEFAULT_COST.dump(row) for row in result.default_costs],
        "programme": result.programme and _dump_programme(result.programme),
        "run": keys.RESULT.dump(result),
    }
    lists.append("result", head)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        members = {name: "\n".join(rows).encode() for name, rows in lists.rows.items()}
        # All the first bytes, then all the second, and so on: like bytes compress better.
        members["trips"] = trips.view(np.uint8).reshape(-1, trips.itemsize).T.tobytes()
        for index, matrix in enumerate(demand.by_period):
            sparse.save_npz(file := io.BytesIO(), matrix, compressed=False)
            members[f"{_PERIOD_TRIPS}{index}"] = file.getvalue()
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return f"{_MAGIC}:{FORMAT}:{base64.b64encode(packed.getvalue()).decode()}"


def load_result(text: str) -> Result:
    """The result that `dump_result` stored, or an InputError if it is newer or damaged."""
    try:
        magic, version, body = text.strip().split(":", 2)
        if magic != _MAGIC:
            raise ValueError(magic)
        if int(version) > FORMAT:
            raise InputError(
                f"This result was saved by a newer Transit Designer (format {int(version)}; this "
                f"version reads up to {FORMAT}).",
                "Update the plugin to open it.",
            )
        with zipfile.ZipFile(io.BytesIO(base64.b64decode(body))) as archive:
            lists = {
                name: [json.loads(row) for row in archive.read(name).splitlines()]
                for name in _LISTS
            }
            by_period = tuple(
                sparse.load_npz(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
                if name.startswith(_PERIOD_TRIPS)
            )
            return _result(lists, archive.read("trips"), by_period)
    except (
        ValueError, LookupError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        raise InputError(
            "The saved result is damaged and cannot be read.",
            "Open an earlier copy of the project, or run the design again.",
        ) from error


class _Lists:
    """The lists being written. A value that is there already is referred to, not repeated."""

    def __init__(self) -> None:
        self.rows: dict[str, list[str]] = {name: [] for name in _LISTS}
        self._positions: dict[tuple[str, Any], int] = {}
        self._encode = json.JSONEncoder(separators=(",", ":"), default=_plain).encode

    def append(self, name: str, value: Any) -> int:
        self.rows[name].append(self._encode(value))
        return len(self.rows[name]) - 1

    def lines(self, lines: Network) -> list[int]:
        return [self._once("lines", id(line), self._line(line)) for line in lines]

    def score(self, score: Score) -> int:
        lines = self.lines(score.lines)
        services = [self._service(service) for service in score.services]
        own = keys.SCORE.dump(score)
        return self.append("scores", {**own, "lines": lines, "services": services})

    def _once(self, name: str, key: Any, value: Iterator[Any]) -> int:
        """The position of a value, which is worked out only if its key is new."""
        if (name, key) not in self._positions:
            row = self._encode(next(value))
            position = self._positions.setdefault((name, row), len(self.rows[name]))
            if position == len(self.rows[name]):
                self.rows[name].append(row)
            self._positions[name, key] = position
        return self._positions[name, key]

    def _service(self, service: Service) -> list[Any]:
        shared = keys.SERVICE.dump(service)
        position = self._once("services", self._encode(shared), iter([shared]))
        return [position, service.peak_load, service.load_factor]

    def _line(self, line: Line) -> Iterator[Any]:
        runs = [self._once("runs", id(run), self._run(run)) for run in (line.outward, line.inward)]
        yield [*runs, keys.LINE.dump(line)]

    def _run(self, run: Run) -> Iterator[Any]:
        shapes = [self._once("shapes", shape.tobytes(), self._shape(shape)) for shape in run.shapes]
        yield {**keys.RUN.dump(run), "shapes": shapes}

    def _shape(self, shape: Floats) -> Iterator[Any]:
        points = [self._once("points", tuple(point), iter([point])) for point in shape.tolist()]
        yield np.diff(points, prepend=0).tolist()


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else dict(value)


def _stop(stored: dict[str, Any]) -> Stop:
    return Stop(**keys.STOP.load(stored))


def _result(lists: dict[str, list[Any]], trip_bytes: bytes, by_period: tuple[Any, ...]) -> Result:
    head = lists["result"][0]
    stations = tuple(Station(tuple(map(_stop, row))) for row in lists["stations"])
    kind = np.dtype(head["trips_type"])
    cells = np.frombuffer(trip_bytes, np.uint8).reshape(kind.itemsize, -1).T.copy().view(kind)
    trips = cells.reshape(len(stations), len(stations)).astype(float)
    origins, destinations, metres = head["walks"]
    problem = Problem(
        stations=stations,
        demand=Demand(trips, by_period=by_period, **keys.DEMAND.load(head["demand"])),
        walks=Walks(np.array(origins, int), np.array(destinations, int), np.array(metres, float)),
        settings=Settings.from_dict(head["settings"]),
        unused_stops=tuple(UnusedStop(_stop(stop), why) for stop, why in head["unused_stops"]),
        crs=head["crs"],
        periods=tuple(Period(**keys.PERIOD.load(row)) for row in head.get("periods", ())),
        timetable=_timetable(head["timetable"]) if head.get("timetable") else None,
        counts=tuple(CountSet(**keys.COUNT_SET.load(row)) for row in head.get("counts", ())),
        zones=load_zones(head["zones"]) if head.get("zones") else None,
        street_names=_street_names(head["street_names"]) if head.get("street_names") else None,
        feed_routes=tuple(FeedRoute(*row) for row in head.get("feed_routes", ())),
        operation=load_operation(head["operation"]) if "operation" in head else Operation(),
        depots=tuple(Depot(name, tuple(point)) for name, point in head.get("depots", ())),
        earlier_model=head.get("earlier_model", bool(head.get("periods"))),
    )
    lines = _lines(lists)
    if head.get("week"):
        problem = replace(problem, week=_week(head["week"], lines, problem))
    scores = _scores(lists, lines, problem.settings)
    return Result(
        problem=problem,
        networks=tuple(scores[position] for position in head["networks"]),
        start=scores[head["start"]],
        consistent=None if head["consistent"] is None else scores[head["consistent"]],
        trace=tuple(TraceRow(**keys.TRACE_ROW.load_row(row)) for row in lists["trace"]),
        default_costs=tuple(
            DefaultCost(**keys.DEFAULT_COST.load(row)) for row in head.get("default_costs", ())
        ),
        programme=_programme(head["programme"]) if head.get("programme") else None,
        **keys.RESULT.load(head["run"]),
    )


def _dump_programme(programme: Programme) -> dict[str, Any]:
    return {
        **keys.PROGRAMME.dump(programme),
        "steps": [keys.STEP.dump(step) for step in programme.steps],
        "redesign": programme.redesign and keys.REDESIGN.dump(programme.redesign),
    }


def _programme(stored: dict[str, Any]) -> Programme:
    return Programme(
        steps=tuple(Step(**keys.STEP.load(step)) for step in stored["steps"]),
        redesign=stored["redesign"] and Redesign(**keys.REDESIGN.load(stored["redesign"])),
        **keys.PROGRAMME.load(stored),
    )


def _dump_street_names(streets: StreetNames) -> dict[str, Any]:
    steps = np.diff(streets.units, axis=0, prepend=0).ravel()
    return {"names": streets.names, "sizes": streets.sizes, "steps": steps}


def _street_names(stored: dict[str, Any]) -> StreetNames:
    units = np.reshape(stored["steps"], (-1, 2)).cumsum(axis=0)
    return StreetNames(tuple(stored["names"]), np.array(stored["sizes"]), units)


def _dump_timetable(totals: TimetableTotals) -> dict[str, Any]:
    return {
        "description": totals.description,
        "total": keys.SUPPLY.dump(totals.total),
        "routes": [[row.route, keys.SUPPLY.dump(row.supply), row.on_map] for row in totals.routes],
        "notes": totals.notes,
        "whole": totals.whole and keys.SUPPLY.dump(totals.whole),
        "whole_routes": {x.route: keys.SUPPLY.dump(x.whole) for x in totals.routes if x.whole},
    }


def _timetable(stored: dict[str, Any]) -> TimetableTotals:
    def supply(values: Any) -> Supply:
        return Supply(**keys.SUPPLY.load(values))

    wholes = {route: supply(values) for route, values in stored.get("whole_routes", {}).items()}
    routes = tuple(
        RouteSupply(route, supply(values), on_map, wholes.get(route))
        for route, values, on_map in stored["routes"]
    )
    whole = supply(stored["whole"]) if stored.get("whole") else None
    notes = tuple(stored["notes"])
    return TimetableTotals(stored["description"], supply(stored["total"]), routes, notes, whole)


def _dump_week(week: Week, lists: _Lists) -> dict[str, Any]:
    """The first day's periods and published trips are the problem's, and are not repeated."""
    return {
        **keys.WEEK.dump(week),
        "days": [[day.kind, day.days_a_year, lists.lines(day.lines)] for day in week.days],
        "other_days": [
            [[keys.PERIOD.dump(period) for period in day.periods], dump_operation(day.operation)]
            for day in week.days[1:]
        ],
    }


def _week(stored: dict[str, Any], lines: list[Line], problem: Problem) -> Week:
    timings = [(problem.periods, problem.operation)] + [
        (tuple(Period(**keys.PERIOD.load(row)) for row in periods), load_operation(operation))
        for periods, operation in stored["other_days"]
    ]
    days = tuple(
        TodaysDay(kind, count, tuple(lines[position] for position in own), *timing)
        for (kind, count, own), timing in zip(stored["days"], timings, strict=False)
    )
    plain = keys.WEEK.load(stored)
    return Week(days, tuple(SourceFeed(*row) for row in plain.pop("sources")), **plain)


def _lines(lists: dict[str, list[Any]]) -> list[Line]:
    points = np.array(lists["points"], dtype=float)
    shapes = [points[np.cumsum(steps)] for steps in lists["shapes"]]
    runs = [
        Run(shapes=tuple(shapes[position] for position in run["shapes"]), **keys.RUN.load(run))
        for run in lists["runs"]
    ]
    for _, _, own in lists["lines"]:
        # Format 2 marked an unchanged line of today's by giving it a part of today's fleet.
        own.setdefault("as_today", own.get("peak_buses") is not None)
    return [
        Line(outward=runs[out], inward=runs[back], **keys.LINE.load(own))
        for out, back, own in lists["lines"]
    ]


def _scores(lists: dict[str, list[Any]], lines: list[Line], settings: Settings) -> list[Score]:
    shared = [keys.SERVICE.load(service) for service in lists["services"]]
    for service in shared:
        if service["co2_kg"] is None:  # Format 1 has only the energy.
            factors = [v.co2_per_kwh for v in settings.vehicles if v.name in service["vehicles"]]
            service["co2_kg"] = service["energy"] * max(factors, default=0.0)
    return [
        Score(
            lines=tuple(lines[position] for position in score["lines"]),
            services=tuple(
                Service(peak_load=load, load_factor=factor, **shared[position])
                for position, load, factor in score["services"]
            ),
            **keys.SCORE.load(score),
        )
        for score in lists["scores"]
    ]
