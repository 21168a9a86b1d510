"""The stored form of a problem. What changes from run to run is in pieces of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.counts import CountSet
from ..model.limits import DirectPair, KeptStation, Limits
from ..model.line import Line
from ..model.operation import Operation
from ..model.periods import Period
from ..model.problem import Demand, FeedRoute, Problem
from ..model.router import Walks
from ..model.settings import Settings
from ..model.stops import Depot, Station, Stop, UnusedStop
from ..model.street_names import StreetNames
from ..model.timetable_totals import RouteSupply, Supply, TimetableTotals
from ..model.week import SourceFeed, TodaysDay, Week
from . import stored_keys as keys
from .stored_demand import demand_pieces, load_demand
from .stored_lines import NetworkLists
from .stored_operation import dump_operation, load_operation
from .stored_pieces import Members, head_piece, json_row, rows_of, rows_piece
from .stored_zones import dump_zones, load_zones


def problem_pieces(problem: Problem, lists: NetworkLists) -> Iterator[str]:
    """Today's lines on each day of the week are added to `lists`."""
    stations = ([keys.STOP.dump(stop) for stop in station.stops] for station in problem.stations)
    yield rows_piece("stations", map(json_row, stations))
    yield from demand_pieces(problem.demand)
    values = {
        "settings": problem.settings.to_dict(),
        "crs": problem.crs,
        "unused_stops": [[keys.STOP.dump(u.stop), u.reason] for u in problem.unused_stops],
        "walks": problem.walks,
        "periods": [keys.PERIOD.dump(period) for period in problem.periods],
        "timetable": problem.timetable and _dump_timetable(problem.timetable),
        "limits": _dump_limits(problem.limits),
        "zones": problem.zones and dump_zones(problem.zones),
        "street_names": problem.street_names and _dump_street_names(problem.street_names),
        "feed_routes": problem.feed_routes,
        "operation": dump_operation(problem.operation),
        "depots": problem.depots,
        "earlier_model": problem.earlier_model,
        "week": problem.week and _dump_week(problem.week, lists),
        "counts": [keys.COUNT_SET.dump(counts) for counts in problem.counts],
    }
    yield from (head_piece(**{name: value}) for name, value in values.items())


def load_problem(
    members: Members, head: dict[str, Any], lines: list[Line], demands: dict[bytes, Demand]
) -> Problem:
    stations = tuple(Station(tuple(map(_stop, row))) for row in rows_of(members, "stations"))
    origins, destinations, metres = head["walks"]
    problem = Problem(
        stations=stations,
        demand=load_demand(members, head, len(stations), demands),
        walks=Walks(np.array(origins, int), np.array(destinations, int), np.array(metres, float)),
        settings=Settings.from_dict(head["settings"]),
        unused_stops=tuple(UnusedStop(_stop(stop), why) for stop, why in head["unused_stops"]),
        crs=head["crs"],
        periods=tuple(Period(**keys.PERIOD.load(row)) for row in head.get("periods", ())),
        timetable=_timetable(head["timetable"]) if head.get("timetable") else None,
        limits=_limits(head["limits"]) if "limits" in head else Limits(),
        counts=tuple(CountSet(**keys.COUNT_SET.load(row)) for row in head.get("counts", ())),
        zones=load_zones(head["zones"]) if head.get("zones") else None,
        street_names=_street_names(head["street_names"]) if head.get("street_names") else None,
        feed_routes=tuple(FeedRoute(*row) for row in head.get("feed_routes", ())),
        operation=load_operation(head["operation"]) if "operation" in head else Operation(),
        depots=tuple(Depot(name, tuple(point)) for name, point in head.get("depots", ())),
        earlier_model=head.get("earlier_model", bool(head.get("periods"))),
    )
    return (
        replace(problem, week=_week(head["week"], lines, problem)) if head.get("week") else problem
    )


def _stop(stored: dict[str, Any]) -> Stop:
    return Stop(**keys.STOP.load(stored))


def _dump_limits(limits: Limits) -> dict[str, Any]:
    """A run's scope is left out: only a search reads it, and that takes it from the inputs."""
    return {
        "kept": limits.kept,
        "direct": [[sorted(place) for place in pair] for pair in limits.direct],
        "closed": limits.closed,
        "terminals": sorted(limits.terminals),
        "pulses": sorted(limits.pulses),
        "released_pulses": sorted(limits.released_pulses),
    }


def _limits(stored: dict[str, Any]) -> Limits:
    return Limits(
        kept=tuple(KeptStation(*row) for row in stored["kept"]),
        direct=tuple(DirectPair(*map(frozenset, pair)) for pair in stored["direct"]),
        closed=tuple(np.array(stretch, dtype=float) for stretch in stored["closed"]),
        terminals=frozenset(stored["terminals"]),
        pulses=frozenset(stored["pulses"]),
        released_pulses=frozenset(stored["released_pulses"]),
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


def _dump_week(week: Week, lists: NetworkLists) -> dict[str, Any]:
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
