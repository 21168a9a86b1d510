"""The contents of `result.json`."""

import json
import math
from collections.abc import Iterator
from typing import Any

from ..model.line import Line
from ..model.problem import Problem
from ..model.result import Result
from ..model.score import Appraisal, Score, Service
from .comparison import comparison, figures, overloaded_lines
from .tables import unserved_reason, unserved_stations

FORMAT = 1


def result_json(
    result: Result,
    index: int | None = None,
    appraisal: Appraisal | None = None,
    before: Appraisal | None = None,
) -> dict[str, Any]:
    """The front and how it came about. Numbers are not rounded, and an endless one is None.

    `appraisal` is that of the network `index`, which the other files show, and `before` is that
    of the network that it is compared with.
    """
    problem, ids = result.problem, [station.id for station in result.problem.stations]
    shown = {*result.picks, index}
    networks = list(result.networks)
    if index is not None and appraisal is not None:
        networks[index] = appraisal.score
    stored: dict[str, Any] = {
        "format": FORMAT,
        "engine": result.engine,
        "evaluations": int(result.evaluations),
        "seconds": result.seconds,
        "cancelled": result.cancelled,
        "trips": problem.trips,
        "demand_estimated": problem.demand.estimated,
        "demand_description": problem.demand.description,
        "lost_trips": _number(problem.demand.lost_trips),
        "warnings": list(result.warnings),
        "max_cost": _number(result.max_cost),
        "picks": result.picks._asdict(),
        "pick": index,
        "unusable_stops": [
            {"id": unused.stop.id, "name": unused.stop.name, "reason": unused.reason}
            for unused in problem.unused_stops
        ],
        "stations": {s.id: [stop.id for stop in s.stops] for s in problem.stations if s.stops[1:]},
        "settings": problem.settings.to_dict(),
    }
    if appraisal is not None:
        stored["figures"] = {f.key: _number(f.value) for f in figures(problem, appraisal)}
    if appraisal is not None and before is not None:
        stored["comparison"] = {
            row.key: {name: _number(getattr(row, name)) for name in ("before", "after", "change")}
            for row in comparison(problem, before, appraisal)
        }
    stored["start_kind"] = result.start_kind
    stored["start"] = _network(problem, ids, result.start if before is None else before.score, True)
    stored["networks"] = [_network(problem, ids, n, i in shown) for i, n in enumerate(networks)]
    if problem.settings.method == "paper":
        found = result.consistent
        stored["consistent"] = None if found is None else _network(problem, ids, found, False)
        stored["trace"] = [
            {**{k: _number(v) for k, v in row._asdict().items()}, "iteration": int(row.iteration)}
            for row in result.trace
        ]
    return stored


def json_lines(stored: dict[str, Any]) -> Iterator[str]:
    """JSON text with a line for each key and for each item of a list, in pieces."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    for position, (key, value) in enumerate(stored.items()):
        yield f"{',' if position else '{'}\n {encode(key)}: "
        if isinstance(value, list) and value:
            yield from (f"{',' if n else '['}\n  {encode(item)}" for n, item in enumerate(value))
            yield "\n ]"
        else:
            yield encode(value)
    yield "\n}\n"


def _network(problem: Problem, ids: list[str], score: Score, in_full: bool) -> dict[str, Any]:
    stored: dict[str, Any] = {
        "cost": _number(score.cost),
        "passenger_hours": _number(score.passenger_hours),
        "unserved_trips": _number(score.unserved_trips),
    }
    if in_full or score.combined_passenger_hours is not None:
        stored["combined_passenger_hours"] = _number(score.combined_passenger_hours)
    if in_full:
        called_at = {s for line in score.lines for run in line.runs for s in run.stations}
        stored["faults"] = list(score.faults)
        stored["overloaded_lines"] = overloaded_lines(score)
        stored["unserved_stops"] = [
            {
                "id": ids[station],
                "name": problem.stations[station].name,
                "reason": unserved_reason(problem, walk),
            }
            for station, walk in unserved_stations(problem, called_at).items()
        ]
    stored["lines"] = [_line(ids, *pair) for pair in zip(score.lines, score.services, strict=True)]
    return stored


def _line(ids: list[str], line: Line, service: Service) -> dict[str, Any]:
    return {
        "name": line.name,
        "stops": [ids[station] for station in line.outward.stations],
        "return_stops": [ids[station] for station in line.inward.stations],
        "round_trip_km": _number(line.round_trip_km),
        "headway_min": _number(line.headway_min),
        "operated_headway_min": _number(service.operated_headway_min),
        "round_trips": _number(service.round_trips),
        "locked": bool(line.locked),
        "peak_load": _number(service.peak_load),
        "load_factor": _number(service.load_factor),
        "vehicles": {name: int(count) for name, count in service.vehicles.items() if count},
        "backups": {name: int(count) for name, count in service.backups.items() if count},
        "u_turns": int(sum(run.u_turns for run in line.runs)),
        "cost": _number(service.cost),
    }


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
