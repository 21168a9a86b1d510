"""Carries a network over to stops, roads or closed streets that have changed since it was made."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..errors import InputError
from ..model.feedback import Feedback
from ..model.line import Line, Network, Run, served_stations
from ..model.problem import Problem
from ..model.router import Router
from ..model.station_map import match_stations, renamed_stops
from ..model.stops import Station
from ..model.wording import counted, listed
from ..search.mending import Call, LineMender
from ..today.line_names import with_unique_names

CARRIED_OVER = "The network was carried over to the stops and streets as they are now"


class CarriedLines(NamedTuple):
    """`text` says what had to change, and is blank if nothing did. `details` go line by line."""

    lines: Network
    text: str
    details: tuple[str, ...]

    def warn(self, feedback: Feedback) -> None:
        for text in filter(None, (self.text, *self.details)):
            feedback.warn(text)


class StopMap:
    """Where the stops of a run are now. With no `old` stations, the lines were just read in."""

    def __init__(self, old: Sequence[Station] | None, new: Sequence[Station]) -> None:
        self.old, self.new = old or new, new
        self.stations = match_stations(self.old, new)
        self._station_of = {stop.id: n for n, station in enumerate(new) for stop in station.stops}
        self._renamed = renamed_stops(self.old, new)
        was = {self._renamed.get(k, k) or f"{k} (gone)": x for k, x in _places(self.old).items()}
        now = _places(new)
        self.added = [stop for stop in now if stop not in was]
        self.gone = [stop for stop in was if stop not in now]
        self.moved = [stop for stop in was if stop in now and was[stop] != now[stop]]
        self.changed = {self._station_of[stop] for stop in (*self.added, *self.moved)}

    def calls(self, run: Run) -> list[Call]:
        """A run's calls at the stations that are left, each at its own stop if that is."""
        calls = []
        for position, station in enumerate(run.stations):
            stop = run.platforms[position] if run.platforms else ""
            stop = self._renamed.get(stop, stop)
            if stop in self._station_of:
                calls.append(Call(self._station_of[stop], stop, position))
            elif (other := self.stations[station]) is not None:
                calls.append(Call(other, self.new[other].id if run.platforms else "", position))
        return calls

    def outline(self, stations: Sequence[int]) -> tuple[int, ...]:
        """Those of some new stations that are as they were."""
        kept = [station for station in stations if station not in self.changed]
        return tuple(x for n, x in enumerate(kept) if not n or x != kept[n - 1])

    def text(self) -> str:
        kinds = {"added": self.added, "moved": self.moved, "gone": self.gone}
        return ", ".join(f"{counted(len(x), 'stop')} {kind}" for kind, x in kinds.items() if x)


def carry_lines(
    lines: Network,
    designed_for: Problem | None,
    problem: Problem,
    router: Router,
    today: Network,
    feedback: Feedback,
    same_roads: bool = False,
) -> CarriedLines:
    """The lines on the stations and streets of `problem`, with their departures and locks.

    A line that runs today follows `today`, which was fitted to the same data, so that it stays
    equal to its baseline. Any other is rerouted on just the hops that it can no longer run.
    `designed_for` is None for lines that were read in, any of whose stops may have moved. With
    `same_roads`, a line that was given a way off the roads keeps it.
    """
    feedback.stage("Carrying the network over")
    stops = StopMap(designed_for.stations if designed_for else None, problem.stations)
    moved = stops.changed if designed_for else range(len(problem.stations))
    rerouter, todays = LineMender(problem, router, moved, same_roads, feedback), _by_route(today)
    carried: dict[int, list[Line]] = {}
    notes: dict[str, list[str]] = {"rerouted": [], "withdrawn": []}
    details = []
    for route, own in _by_route(lines).items():
        if _is_as_today(own, todays.get(route, ()), stops):
            carried |= zip(map(id, own), _as_today(own, todays[route]), strict=True)
            continue
        for line in own:
            made = _on_todays_way(line, todays.get(route, ()), stops)
            if made is None:
                made = _rerouted(line, stops, rerouter, len(router.stations))
                if detail := _detail(line, made, stops):
                    notes["rerouted" if made else "withdrawn"].append(line.name)
                    details.append(detail)
            carried[id(line)] = [made] if made else []
    network = [new for line in lines for new in carried[id(line)]]
    routes = {line.route_name for line in lines}
    network += [x for x in today if x.role == "background" and x.route_name not in routes]
    if not any(line.role == "regular" for line in network):
        raise InputError(
            "No line of this network has two stops left that a bus can join.",
            "Put the stops and the roads back as they were, or start a new design.",
        )
    return CarriedLines(with_unique_names(network), _text(stops, notes, network), tuple(details))


def _places(stations: Sequence[Station]) -> dict[str, tuple[float, ...]]:
    stops = (stop for station in stations for stop in station.stops)
    return {stop.id: tuple(round(x, 6) for x in stop.point or ()) for stop in stops}


def _by_route(lines: Network) -> dict[str, list[Line]]:
    routes = defaultdict(list)
    for line in lines:
        routes[line.route_name].append(line)
    return dict(routes)


def _is_as_today(own: Sequence[Line], today: Sequence[Line], stops: StopMap) -> bool:
    """Whether a route is today's, with every trip and no edit. A background route always is."""

    def trips(lines: Sequence[Line]) -> int:
        return sum(len(run.departures) for line in lines for run in line.runs)

    if not today or own[0].scheduled != today[0].scheduled:
        return False
    if own[0].role == today[0].role == "background":
        return True
    if own[0].scheduled:
        is_untouched = trips(own) == trips(today) and all(x.as_today for x in own)
    else:
        is_untouched = all(x.timetable_trips and not (x.fixed_headway or x.via) for x in own)
    return is_untouched and all(_on_todays_way(line, today, stops) for line in own)


def _as_today(own: Sequence[Line], today: Sequence[Line]) -> Iterator[list[Line]]:
    """What takes the place of each of a route's patterns. They may be fewer or more than before."""
    named = {line.name: line for line in own}
    made = {}
    for line in today:
        old = named.get(line.name)
        as_today = line.as_today or (old or line).as_today
        locked = old.locked if old else any(x.locked for x in own)
        vehicle = (old or line).vehicle
        made[line.name] = replace(
            line, locked=locked, role=own[0].role, vehicle=vehicle, as_today=as_today
        )
    for line in own:
        places = [made[line.name]] if line.name in made else []
        yield places + [x for name, x in made.items() if name not in named and line is own[-1]]


def _on_todays_way(line: Line, today: Sequence[Line], stops: StopMap) -> Line | None:
    """A line that differs from today's only in when it runs, on today's way as it is now."""
    ways = {
        stops.outline(run.stations): run
        for other in sorted(today, key=lambda other: other.name == line.name)
        for run in other.runs
    }
    runs = []
    for old in line.runs:
        new = ways.get(stops.outline([call.station for call in stops.calls(old)]))
        if new is None:
            return None
        # A line that was drawn through the same stops may take other streets.
        if line.via and (old.km != new.km and abs(old.length_km - new.length_km) > 0.01):
            return None
        runs.append(replace(new, departures=old.departures, time_factors=old.time_factors))
    return _with_runs(line, runs, stops)


def _rerouted(line: Line, stops: StopMap, rerouter: LineMender, on_roads: int) -> Line | None:
    """`on_roads` is the number of stations that buses can reach, which come first."""
    calls = [[call for call in stops.calls(run) if call.station < on_roads] for run in line.runs]
    runs = [run for run in rerouter.mended(line, calls) if run]
    return _with_runs(line, runs, stops) if runs else None


def _with_runs(line: Line, runs: Sequence[Run], stops: StopMap) -> Line:
    made = replace(line, outward=runs[0], inward=runs[1] if runs[1:] else Run(), via=())
    if not _is_same_way(line, made):
        return replace(made, as_today=False)
    now = dict(zip(line.outward.stations, made.outward.stations, strict=True))
    return replace(made, via=tuple(now[x] for x in line.via) if now.keys() >= {*line.via} else ())


def _is_same_way(old: Line, new: Line) -> bool:
    was, now = ([km for run in line.runs for km in run.km] for line in (old, new))
    return len(was) == len(now) and all(abs(a - b) < 0.002 for a, b in zip(was, now, strict=True))


def _detail(old: Line, new: Line | None, stops: StopMap) -> str:
    """Blank if the line is as it was."""
    if new is None:
        return f"Line {old.name} is withdrawn: it has no two stops left that a bus can join."
    if _is_same_way(old, new):
        return ""
    served = {station for run in new.runs for station in run.stations}
    called = (station for run in old.runs for station in run.stations)
    lost = listed(stops.old[x].name for x in called if stops.stations[x] not in served)
    return (
        f"Line {old.name}{', which is locked,' * old.locked} is rerouted: "
        f"{new.round_trip_km - old.round_trip_km:+.2f} km on a round trip."
        + f" It no longer calls at {lost}." * bool(lost)
        + " It now runs one way only." * (len(new.runs) < len(old.runs))
    )


def _text(stops: StopMap, notes: dict[str, list[str]], lines: Sequence[Line]) -> str:
    data = stops.text()
    moves = [f"{counted(len(x), 'line')} {kind} ({listed(x)})" for kind, x in notes.items() if x]
    if not (data or moves):
        return ""
    served = served_stations(lines, len(stops.new))
    waiting = [x.name for n, x in enumerate(stops.new) if x.id in stops.added and not served[n]]
    return (
        f"{CARRIED_OVER}{f' ({data})' * bool(data)}: "
        f"{' and '.join(moves) or 'no designed line had to move'}. Departures and locks are kept."
        + f" No bus calls yet at {listed(waiting)}."
        * bool(waiting)
    )
