"""The contents of `result.json`."""

import json
import math
from collections.abc import Iterator
from typing import Any

from ..model.line import Line
from ..model.periods import Period, clock_text
from ..model.problem import Problem
from ..model.result import Result
from ..model.score import Appraisal, Score, Service
from ..timetable.headways import route_headways, usual_headway
from .changes.as_json import changes_json
from .changes.network import NetworkChanges
from .comparison import SAME_OVER_PERIODS, comparison, figures, overloaded_lines
from .count_check import check_counts, count_json
from .impact import Impact
from .levelling_off import has_levelled_off
from .line_service import (
    departure_texts,
    mean_run_minutes,
    moving_hours,
    one_way_trips,
    span_texts,
)
from .steps import steps_json
from .tables import unserved_reason, unserved_stations
from .timetable_check import Fit, TimetableCheck, check_result
from .week import days_json

# It rises only if a key goes or changes its meaning, since programs test it for equality.
FORMAT = 1


def result_json(
    result: Result,
    index: int | None = None,
    appraisal: Appraisal | None = None,
    before: Appraisal | None = None,
    impact: Impact | None = None,
) -> dict[str, Any]:
    """The front and how it came about. Numbers are not rounded, and an endless one is None.

    `appraisal` is that of the network `index`, which the other files show, and `before` is that
    of the network that it is compared with.
    """
    problem, ids = result.problem, [station.id for station in result.problem.stations]
    shown = range(len(result.networks)) if result.programme else {*result.picks, index}
    networks = list(result.networks)
    if index is not None and appraisal is not None:
        networks[index] = appraisal.score
    stored: dict[str, Any] = {
        "format": FORMAT,
        "engine": result.engine,
        "evaluations": int(result.evaluations),
        "seconds": result.seconds,
        "cancelled": result.cancelled,
        "late_gain": _number(result.late_gain),
        "levelled_off": has_levelled_off(result),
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
        "periods": [_period(period) for period in problem.periods],
        "by_clock": problem.by_clock,
        "timed_interchanges": [[ids[x] for x in bays] for bays in problem.operation.interchanges],
        "count_check": count_json(check_counts(problem.counts)),
        "timetable_check": _check(check_result(result)),
    }
    if appraisal is not None:
        stored["figures"] = {f.key: _number(f.value) for f in figures(problem, appraisal)}
        stored["days"] = days_json(appraisal, before)
    if appraisal is not None and before is not None:
        stored["comparison"] = {
            row.key: {name: _number(getattr(row, name)) for name in ("before", "after", "change")}
            for row in comparison(problem, before, appraisal)
        }
        stored["changes"] = changes_json(NetworkChanges.of(problem, before, appraisal))
    if problem.periods:
        for by_key in filter(None, (stored.get("figures"), stored.get("comparison"))):
            by_key.update({same: by_key[key] for key, same in SAME_OVER_PERIODS.items()})
    stored |= (impact or Impact()).to_json()
    stored.update(steps_json(result))
    if result.default_costs:
        stored["default_costs"] = [row._asdict() for row in result.default_costs]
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
        stored["faults"] = list(score.faults)
        stored["overloaded_lines"] = overloaded_lines(score)
        stored["unserved_stops"] = [
            {
                "id": ids[station],
                "name": problem.stations[station].name,
                "reason": unserved_reason(problem, walk),
            }
            for station, walk in unserved_stations(problem, score.lines).items()
        ]
    stored["lines"] = [
        _line(problem, ids, line, service) | (_departures(line) if in_full else {})
        for line, service in zip(score.lines, score.services, strict=True)
    ]
    return stored


def _line(problem: Problem, ids: list[str], line: Line, service: Service) -> dict[str, Any]:
    first, last = span_texts(problem, [line])
    minutes = [mean_run_minutes(problem, line, run) for run in line.runs]
    headways = route_headways([line], problem.periods, problem.settings)
    return {
        "name": line.name,
        "stops": [ids[station] for station in line.outward.stations],
        "return_stops": [ids[station] for station in line.inward.stations],
        "round_trip_km": _number(line.round_trip_km),
        "headway_min": _number(usual_headway(line, problem.periods, problem.settings)),
        "operated_headway_min": _number(service.operated_headway_min),
        "round_trips": _number(service.round_trips),
        "locked": bool(line.locked),
        "peak_load": _number(service.peak_load),
        "load_factor": _number(service.load_factor),
        "vehicles": {name: count for name, count in service.vehicles.items() if count},
        "backups": {name: int(count) for name, count in service.backups.items() if count},
        "u_turns": int(sum(run.u_turns for run in line.runs)),
        "cost": _number(service.cost),
        "route": line.route_name,
        "role": line.role,
        "exact_times": line.scheduled and line.exact_times,
        "mode": int(line.mode),
        "first": first,
        "last": last,
        "period_headways_min": [_number(period.shortest) for period in headways],
        "outward_headways_min": [_number(period.minutes(0)) for period in headways],
        "return_headways_min": [_number(period.minutes(1)) for period in headways],
        "long_gaps_min": [_number(period.long_gap) for period in headways],
        "trips": _number(one_way_trips(line, service)),
        "bus_hours": _number(service.bus_hours),
        "moving_hours": _number(moving_hours(problem, line, service)),
        "co2_kg": _number(service.co2_kg),
        "outward_min": _number(minutes[0]),
        "return_min": _number(minutes[1]) if minutes[1:] else None,
    }


def _departures(line: Line) -> dict[str, list[str]]:
    return {"times": departure_texts(line.outward), "return_times": departure_texts(line.inward)}


def _period(period: Period) -> dict[str, Any]:
    return {
        "name": period.name,
        "start": clock_text(period.start),
        "end": clock_text(period.end),
        "trip_share": _number(period.trip_share),
        "time_factor": _number(period.time_factor),
    }


def _check(check: TimetableCheck | None) -> dict[str, Any] | None:
    def sides(fit: Fit) -> dict[str, Any]:
        return {
            "modelled": {key: _number(value) for key, value in fit.modelled._asdict().items()},
            "timetabled": {key: _number(value) for key, value in fit.timetabled._asdict().items()},
            "whole": fit.whole and {key: _number(x) for key, x in fit.whole._asdict().items()},
            "misfit": _number(fit.misfit),
            "reason": fit.reason,
        }

    if check is None:
        return None
    return {
        "description": check.description,
        "fits": check.fits,
        "verdict": check.verdict,
        "total": sides(check.total),
        "fleet": int(check.fleet),
        "bus_hours": _number(check.bus_hours),
        "layover_min": _number(check.layover_min),
        "feed_blocks": check.feed_blocks and check.feed_blocks._asdict(),
        "routes": [{"route": fit.route, **sides(fit)} for fit in check.routes],
        "notes": list(check.notes),
    }


def _number(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None
