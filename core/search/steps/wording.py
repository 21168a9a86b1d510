"""Says what a step does, from the networks before and after it, and beside today's."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.line import BUS_MODE, Line, Network, Run
from ...model.problem import Problem
from ...model.running_time import hop_seconds
from ...model.schedule import service_times
from ...model.steps import Step
from ...model.street_set import StreetSet
from ...model.wording import counted, listed
from ..edits.outlines import HEADWAYS, RETIME, Outline
from ..limits.counted_riders import CountedRiders
from ..scope import changed_routes
from .new_times import new_times

# A route whose day's trips change by less than this share has them moved between periods.
_NOTICED_SHARE = 0.05
# A change to less than this share of a route's trips is one to some of its patterns.
_MOST_TRIPS = 0.8


class StepWriter:
    """`before` and `after` are the networks on either side of one step."""

    def __init__(self, problem: Problem, today: Network, before: Network, after: Network) -> None:
        self._problem = problem
        self._today, self._before, self._after = today, before, after
        self._riders = CountedRiders(self._problem, today)
        self._changed = sorted(changed_routes(before, after))

    def retime(self) -> Step:
        """Says how far each route moves, the furthest first."""
        moves = {route: self._minutes_later(route) for route in self._changed}
        routes = sorted(moves, key=lambda route: -max(map(abs, moves[route])))
        clauses = [f"{route} leaves {_moved(moves[route])}" for route in routes]
        details = tuple(f"Route {clause}." for clause in clauses)
        sentence = f"Change only the minutes at which buses leave: {'; '.join(clauses)}."
        title = f"Better minutes on {counted(len(routes), 'route')}"
        return Step(RETIME, RETIME, sentence, retimed=tuple(routes), title=title, details=details)

    def headways(self) -> Step:
        """Names the routes, those whose trips change most first."""
        trips = {x: [_trips(own, x) for own in (self._before, self._after)] for x in self._changed}
        routes = sorted(trips, key=lambda route: -abs(trips[route][1] - trips[route][0]))
        growth = {route: trips[route][1] / trips[route][0] - 1 for route in routes}
        groups = {
            "more buses on {}": [x for x in routes if growth[x] >= _NOTICED_SHARE],
            "fewer buses on {}": [x for x in routes if growth[x] <= -_NOTICED_SHARE],
            "about as many, at other times, on {}": [
                x for x in routes if abs(growth[x]) < _NOTICED_SHARE
            ],
        }
        clauses = [
            words.format(listed(names, len(names))) for words, names in groups.items() if names
        ]
        left, sentence = self._stops_left(routes), f"Change only headways: {'; '.join(clauses)}."
        if left:
            sentence += f" Rare patterns give way to the main one at {counted(len(left), 'stop')}."
        return Step(
            HEADWAYS,
            HEADWAYS,
            sentence,
            retimed=tuple(routes),
            title=f"New headways on {counted(len(routes), 'route')}",
            details=tuple(_sentence(self._new_times(route)) for route in routes),
            counted_riders=self._counted(left),
        )

    def route_change(self, outline: Outline) -> Step:
        """One change of way, and the new times of any routes that pay for it or share its gain."""
        known = {line.route_name for line in self._before}
        added = tuple({x.route_name: 0 for x in self._after if x.route_name not in known})
        retimed = tuple(route for route in self._changed if route not in outline.routes)
        own, left = (*outline.routes, *added), self._stops_left(self._changed)
        title = self._title(outline, added)
        clauses = [*self._remarks(own), *(self._new_times(route) for route in retimed)]
        if outline.kind == "branch":
            clauses.append("the branch and the old way beyond it each get half of the buses")
        if riders := self._counted(left):
            clauses.append(
                f"{riders:,.0f} counted riders a day board at the stops that lose a route"
            )
        return Step(
            id=outline.id(self._problem),
            kind=outline.kind,
            sentence=self._problem.tidy("; ".join([title, *clauses]) + "."),
            routes=outline.routes,
            new_routes=added,
            retimed=retimed,
            title=self._problem.tidy(title),
            details=tuple(self._problem.tidy(_sentence(clause)) for clause in clauses),
            counted_riders=riders,
        )

    def _title(self, outline: Outline, added: Sequence[str]) -> str:
        one, other = (self._name(x) for x in (*outline.places, *outline.places, 0, 0)[:2])
        route, routes = " and ".join(outline.routes), outline.routes
        new_ends = _ends(self._after, *routes) - _ends(self._before, *routes)
        if outline.kind == "reroute" and outline.places[-1] in new_ends:
            return f"Reroute {route} to end at {other}, not {one}"
        if outline.kind == "reroute" and len({*outline.places}) == 1:
            return f"Reroute {route} by a loop from {one}"
        return {
            "add": f"Add a route, {listed(added)}, from {one} to {other}",
            "withdraw": f"Withdraw {route}"
            if not _of(self._after, *routes)
            else f"Withdraw a branch of {route}",
            "join": f"Make one route of {route}, by way of {one}",
            "extend": f"Extend {route} from {one} to {other}",
            "shorten": f"Shorten {route} to end at {other}, not {one}",
            "branch": f"Add a branch of {route} from {one} to {other}",
            "reroute": f"Reroute {route} between {one} and {other}",
        }[outline.kind]

    def _remarks(self, routes: Sequence[str]) -> Iterator[str]:
        """On the stops, streets and times of the routes whose way changes."""
        old, new = (_of(lines, *routes) for lines in (self._before, self._after))
        gained, left = _calls(new) - _calls(old), _calls(old) - _calls(new)
        if gained and old:
            yield f"it now calls at {self._some_of(gained)}"
        if left:
            without = left - _calls([x for x in self._after if x.role != "set_aside"])
            fate = "where other routes still call"
            if without:
                fate = f"and at {len(without)} of those" if without < left else "where"
                fate += " no other route calls"
            yield f"it leaves {self._some_of(left)}, {fate}"
        if (km := self._new_street_km(new)) >= 0.05:
            yield f"{km:.1f} km of it is on streets that have no bus today"
        if old and (
            moved := [x for x in _runs(new) if x.stations not in {y.stations for y in _runs(old)}]
        ):
            if len(moved) == 1 and any(line.inward.stations for line in new):
                end = self._name(moved[0].stations[-1])
                yield f"only buses towards {end} change, as those coming back take another street"
            elif (trips := sum(len(x.departures) for x in moved)) < _MOST_TRIPS * _trips(
                new, *routes
            ):
                yield f"this is for {trips} of its {_trips(new, *routes)} trips a day"
        for route in (x for x in routes if _of(new, x)):
            if not _of(old, route) or _trips(old, route) != _trips(new, route):
                yield self._new_times(route)
            elif len(_runs(_of(old, route))) == len(_runs(_of(new, route))) and any(
                later := self._minutes_later(route)
            ):
                yield f"route {route} runs {_moved(later)}"

    def _new_street_km(self, lines: Sequence[Line]) -> float:
        """A street counts once, though buses go both ways along it."""
        known, km = [line for line in self._today if line.mode == BUS_MODE], 0.0
        for run in _runs(lines):
            streets = StreetSet.of_lines(known)
            km += sum(off for _, off in streets.km_on_and_off(run)) if streets else 0
            known.append(Line(run, Run(), 0))
        return km

    def _new_times(self, route: str) -> str:
        networks = (_of(lines, route) for lines in (self._today, self._before, self._after))
        return f"run {route} {new_times(self._problem, *networks)}"

    def _minutes_later(self, route: str) -> set[int]:
        """For each run of a route that keeps its trips, at the first stop that it keeps."""
        old, new = (
            [(x, run) for x in _of(y, route) for run in x.runs] for y in (self._before, self._after)
        )

        def seconds(line: Line, run: Run, station: int) -> float:
            hops = hop_seconds(line, run, self._problem.settings)[: run.stations.index(station)]
            return float(np.median(service_times(run, self._problem.periods)) + sum(hops))

        later = set()
        for was, now in zip(old, new, strict=True):
            for station in [x for x in was[1].stations if x in now[1].stations][:1]:
                later.add(round((seconds(*now, station) - seconds(*was, station)) / 60))
        return later

    def _stops_left(self, routes: Sequence[str]) -> set[int]:
        """The stations at which one of the routes no longer calls."""
        left = (_calls(_of(self._before, x)) - _calls(_of(self._after, x)) for x in routes)
        return set().union(*left)

    def _counted(self, stations: set[int]) -> float | None:
        return self._riders.at(stations) if self._riders.are_known else None

    def _some_of(self, stations: set[int]) -> str:
        busiest = max(
            sorted(stations), key=lambda station: self._problem.demand.trips[station].sum()
        )
        others = f" and {counted(len(stations) - 1, 'other stop')}" * (len(stations) > 1)
        return self._name(busiest) + others

    def _name(self, station: int) -> str:
        return self._problem.stations[station].name


def _of(lines: Sequence[Line], *routes: str) -> list[Line]:
    return [line for line in lines if line.route_name in routes]


def _calls(lines: Sequence[Line]) -> set[int]:
    return {station for line in lines for run in line.runs for station in run.stations}


def _ends(lines: Sequence[Line], *routes: str) -> set[int]:
    return {run.stations[-1] for run in _runs(_of(lines, *routes))}


def _runs(lines: Sequence[Line]) -> list[Run]:
    return [run for line in lines for run in line.runs]


def _trips(lines: Sequence[Line], *routes: str) -> int:
    return sum(len(run.departures) for run in _runs(_of(lines, *routes)))


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def _moved(minutes: set[int]) -> str:
    words = [f"{abs(x)} min {'later' if x > 0 else 'earlier'}" for x in sorted(minutes) if x]
    if len(minutes) == 1:
        return words[0]
    return f"{words[0]} one way" + (f" and {words[1]} the other" if words[1:] else "")
