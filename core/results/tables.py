"""One network as the tables `lines`, `sections` and `stops`."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from shapely.geometry import LineString, MultiLineString, Point

from ..model.arrays import Floats
from ..model.line import Line, Network, Run, served_stations
from ..model.problem import Problem
from ..model.score import Appraisal, Service
from ..scoring.access.frequencies import buses_an_hour
from ..timetable.headways import route_headways, usual_headway
from .changes.network import NetworkChanges
from .colours import line_colours
from .fields import SECTION_FIELDS, STOP_FIELDS, ResultTable, line_fields
from .line_service import (
    departure_texts,
    loads_on_a_bus,
    moving_hours,
    one_way_trips,
    places_on_a_bus,
    span_texts,
    trip_minute_texts,
)
from .routes import main_lines, route_patterns
from .stop_labels import stop_labels

SERVED, WALK, UNSERVED, UNUSABLE = "served", "walk", "unserved", "unusable"


def result_tables(
    problem: Problem, appraisal: Appraisal, before: Appraisal | None = None
) -> tuple[ResultTable, ResultTable, ResultTable]:
    """The tables of lines, sections and stops."""
    return (
        line_table(problem, appraisal, before),
        section_table(problem, appraisal),
        stop_table(problem, appraisal, before),
    )


def line_table(
    problem: Problem, appraisal: Appraisal, before: Appraisal | None = None
) -> ResultTable:
    """A row for each line, in the network's order."""
    score, stations = appraisal.score, problem.stations
    types = [vehicle.name for vehicle in problem.settings.vehicles]
    colours = line_colours(score.lines, problem.feed_routes)
    records = [
        {
            "line_no": index + 1,
            "name": line.name,
            "from_stop": stations[line.outward.stations[0]].name,
            "to_stop": stations[line.outward.stations[-1]].name,
            "length_km": line.round_trip_km / len(line.runs),
            "round_km": line.round_trip_km,
            "stop_count": len(line.outward.stations),
            "headway": usual_headway(line, problem.periods, problem.settings),
            "headway_op": service.operated_headway_min,
            "run_min": sum(appraisal.run_minutes[index]) / len(line.runs),
            "departures": service.round_trips,
            "vehicles": sum(service.vehicles.values()),
            "fleet": ", ".join(
                f"{round(n, 2):g} {name}" for name, n in service.vehicles.items() if n
            ),
            **{f"veh_{n}": service.vehicles.get(name, 0) for n, name in enumerate(types, 1)},
            "backups": sum(service.backups.values()),
            "veh_km": service.vehicle_km,
            "energy_kwh": service.energy,
            "cost_veh": service.vehicle_cost,
            "cost_energ": service.energy_cost,
            "cost_back": service.backup_cost,
            "cost": service.cost,
            "cost_driv": service.driver_cost,
            "passengers": appraisal.line_passengers[index],
            "peak_load": service.peak_load,
            "capacity": service.capacity,
            "load_fact": service.load_factor,
            "u_turns": sum(run.u_turns for run in line.runs),
            "locked": line.locked,
            "colour": colours[index],
            "stops": ", ".join(stations[s].id for s in line.outward.stations),
            "stops_back": ", ".join(stations[s].id for s in line.inward.stations),
            **dict(zip(("run_out", "run_back"), appraisal.run_minutes[index], strict=False)),
            **_service_record(problem, line, service),
        }
        for index, (line, service) in enumerate(zip(score.lines, score.services, strict=True))
    ]
    if before is not None:
        found = NetworkChanges.of(problem, before, appraisal).change_of_line
        for index, record in enumerate(records):
            record["change"], record["route_chg"] = found.get(index, ("kept", "kept"))
    geometries = None
    if problem.has_geometry:
        geometries = [_line_geometry(problem, line) for line in score.lines]
    labels = [period.label for period in problem.periods]
    shares_buses = any(record["vehicles"] % 1 for record in records)
    fields = line_fields(
        types, problem.cost_unit, problem.currency.per("day"), labels, shares_buses
    )
    return ResultTable.of("lines", fields, records, geometries, "MultiLineString").worded(
        problem.vocabulary
    )


def _service_record(problem: Problem, line: Line, service: Service) -> dict[str, Any]:
    first, last = span_texts(problem, [line])
    return {
        "route": line.route_name,
        "role": line.role,
        "mode": line.mode,
        "first": first,
        "last": last,
        **_headway_record(problem, line),
        "trips": one_way_trips(line, service),
        "bus_hours": service.bus_hours,
        "move_hours": moving_hours(problem, line, service),
        "co2_kg": service.co2_kg,
        "times": " ".join(departure_texts(line.outward)),
        "times_back": " ".join(departure_texts(line.inward)),
        "mins_out": " ".join(trip_minute_texts(problem, line, line.outward)),
        "exact": line.scheduled and line.exact_times,
        "mins_back": " ".join(trip_minute_texts(problem, line, line.inward)),
        **({"capacity": None, "load_fact": None} if line.role == "background" else {}),
    }


def _headway_record(problem: Problem, line: Line) -> dict[str, float | None]:
    record = {}
    for number, period in enumerate(route_headways([line], problem.periods, problem.settings), 1):
        record[f"hw_{number}"] = period.shortest
        record[f"hwout_{number}"] = period.minutes(0)
        record[f"hwback_{number}"] = period.minutes(1)
        record[f"gap_{number}"] = period.long_gap
    return record


def section_table(problem: Problem, appraisal: Appraisal) -> ResultTable:
    """A row for each line, direction and pair of consecutive stops."""
    score, stations = appraisal.score, problem.stations
    colours = line_colours(score.lines, problem.feed_routes)
    records: list[dict[str, Any]] = []
    totals: defaultdict[tuple[str, str], float] = defaultdict(float)
    for index, (line, service) in enumerate(zip(score.lines, score.services, strict=True)):
        places, on_a_bus = places_on_a_bus(service), loads_on_a_bus(problem, appraisal, index)
        for direction, run in enumerate(line.runs):
            factors = (on_a_bus[direction].max(axis=0) / places).tolist()
            for hop, load in enumerate(appraisal.section_loads[index][direction].tolist()):
                origin, destination = stations[run.stations[hop]], stations[run.stations[hop + 1]]
                totals[origin.id, destination.id] += load
                records.append(
                    {
                        "line_no": index + 1,
                        "line": line.name,
                        "direction": direction,
                        "order": hop + 1,
                        "from_id": origin.id,
                        "to_id": destination.id,
                        "from_stop": origin.name,
                        "to_stop": destination.name,
                        "length_km": run.km[hop],
                        "load": load,
                        "capacity": len(run.departures) * places or service.capacity,
                        "load_fact": factors[hop],
                        "colour": colours[index],
                        "route": line.route_name,
                    }
                )
    for record in records:
        record["load_all"] = totals[record["from_id"], record["to_id"]]
    geometries = None
    if problem.has_geometry:
        runs = (run for line in score.lines for run in line.runs)
        geometries = [LineString(shape) for run in runs for shape in hop_shapes(problem, run)]
    return ResultTable.of("sections", SECTION_FIELDS, records, geometries, "LineString").worded(
        problem.vocabulary
    )


def stop_table(
    problem: Problem, appraisal: Appraisal, before: Appraisal | None = None
) -> ResultTable:
    """A row for each stop of the input, usable or not.

    The model counts passengers by station, so only a station's main stop holds the counts.
    """
    records, points = [], []
    terminals = _terminal_stops(problem, appraisal.score.lines)
    labels = stop_labels(problem.stations, terminals)
    buses = buses_an_hour(problem, appraisal.score)
    earlier = before and buses_an_hour(problem, before.score)
    for station, one_way, (shared, counts) in zip(
        problem.stations, buses.one_way, _station_records(problem, appraisal, before), strict=True
    ):
        for order, stop in enumerate(station.stops):
            own = {"stop_id": stop.id, "name": stop.name or station.name, "main_stop": order == 0}
            own["terminal"], own["label"] = stop.id in terminals, labels.get(stop.id)
            own["buses_hour"], own["buses_way"] = buses.by_stop.get(stop.id, 0), one_way
            own["buses_bef"] = earlier and earlier.by_stop.get(stop.id, 0)
            records.append({**own, **shared, **(counts if order == 0 else {})})
            points.append(stop.point)
    for unused in problem.unused_stops:
        own = {"stop_id": unused.stop.id, "name": unused.stop.name or unused.stop.id}
        nothing = dict.fromkeys(("main_stop", "served", "line_count", "terminal"), 0)
        records.append({**own, **nothing, "status": UNUSABLE, "reason": unused.reason})
        points.append(unused.stop.point)
    geometries = None
    if problem.has_geometry:
        geometries = [None if point is None else Point(point) for point in points]
    return ResultTable.of("stops", STOP_FIELDS, records, geometries).worded(
        problem.vocabulary, "reason"
    )


def unserved_stations(problem: Problem, lines: Network) -> dict[int, tuple[int, float] | None]:
    """The stations where no line calls, each with the nearest served one and the walk in metres."""
    called_at = set(np.flatnonzero(served_stations(lines, len(problem.stations))).tolist())
    nearest: dict[int, tuple[int, float] | None] = {
        station: None for station in range(len(problem.stations)) if station not in called_at
    }
    origins, destinations, metres = problem.walks
    useful = np.flatnonzero(np.isin(origins, [*nearest]) & np.isin(destinations, [*called_at]))
    for walk in useful[np.argsort(-metres[useful], kind="stable")]:
        nearest[int(origins[walk])] = int(destinations[walk]), float(metres[walk])
    return nearest


def unserved_reason(problem: Problem, walk: tuple[int, float] | None) -> str:
    if walk is None:
        return "No line calls here or within walking reach."
    return f"No line calls here: a walk of {walk[1]:.0f} m to {problem.stations[walk[0]].name}."


def hop_shapes(problem: Problem, run: Run) -> list[Floats]:
    """Each hop's (lon, lat) rows: its roads, or else a straight line between its stations."""
    if len(run.shapes):
        return [shape if len(shape) > 1 else np.repeat(shape, 2, axis=0) for shape in run.shapes]
    points = np.array([problem.stations[station].point for station in run.stations], dtype=float)
    return [points[hop : hop + 2] for hop in range(len(points) - 1)]


def run_shape(problem: Problem, run: Run) -> Floats:
    """A whole run's (lon, lat) rows, with no vertex twice in a row."""
    points = np.concatenate(hop_shapes(problem, run))
    moved = np.append(True, np.diff(points, axis=0).any(axis=1))
    return points[moved] if moved.sum() > 1 else points[:2]


def _line_geometry(problem: Problem, line: Line) -> MultiLineString:
    return MultiLineString([LineString(run_shape(problem, run)) for run in line.runs])


def _terminal_stops(problem: Problem, lines: Network) -> set[str]:
    """One stop id for each station where regular routes end: the platform that most of them use."""
    used: defaultdict[int, list[str]] = defaultdict(list)
    for run in (line.outward for line in main_lines(lines) if line.role == "regular"):
        for end in (0, -1):
            used[run.stations[end]] += [run.platforms[end]] if run.platforms else []
    return {
        max((stop.id for stop in problem.stations[station].stops), key=platforms.count)
        for station, platforms in used.items()
    }


def _station_records(
    problem: Problem, appraisal: Appraisal, before: Appraisal | None
) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """For each station, the values that all its stops share, and its counts."""
    lines = appraisal.score.lines
    calling: dict[int, list[str]] = {}
    for patterns in route_patterns(lines):
        runs = [run for i in patterns if lines[i].role != "set_aside" for run in lines[i].runs]
        for station in {station for run in runs for station in run.stations}:
            calling.setdefault(station, []).append(lines[patterns[0]].route_name)
    unserved = unserved_stations(problem, lines)
    trips = problem.demand.trips.sum(axis=1)
    changes = before and NetworkChanges.of(problem, before, appraisal)
    changed = {stop.place: stop.change for stop in changes.stops} if changes else {}
    for index, station_of in enumerate(problem.stations):
        names = calling.get(index, [])
        shared = {
            "station": station_of.id,
            "stn_name": station_of.name,
            "served": bool(names),
            "status": SERVED if names else WALK if unserved[index] else UNSERVED,
            "reason": None if names else unserved_reason(problem, unserved[index]),
            "lines": ", ".join(names),
            "line_count": len(names),
            "minutes": appraisal.station_minutes[index],
        }
        if before is not None:
            shared["min_before"] = before.station_minutes[index]
            shared["min_saved"] = before.station_minutes[index] - appraisal.station_minutes[index]
            shared["change"] = changed.get(index, "kept" if names else None)
        counts = {
            "boardings": appraisal.boardings[index],
            "alightings": appraisal.alightings[index],
            "transfers": appraisal.transfers[index],
            "trips": trips[index],
        }
        if changes and changes.trips:
            counts["trips_lose"] = changes.trips.losing_by_origin[index]
        yield shared, counts
