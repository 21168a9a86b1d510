"""A change to the way of one or two routes, its id, and the changes that a planner has rejected."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, get_args
from urllib.parse import quote, unquote

import numpy as np

from ...errors import InputError
from ...model.line import Line, Network, Run
from ...model.periods import Period, period_indices
from ...model.problem import Problem
from ...model.steps import StepKind
from ..edits.way_rules import Distances

RETIME: StepKind = "retime"
HEADWAYS: StepKind = "headways"
_WAY_KINDS = ("reroute", "extend", "shorten")


class Outline(NamedTuple):
    """What a change does, to which routes, and where: all that its id holds."""

    kind: StepKind
    routes: tuple[str, ...]
    places: tuple[int, ...]

    def id(self, problem: Problem) -> str:
        """Such as `extend:12:405+231`. It has nothing that a shell would need quoted."""
        places = [problem.stations[place].id for place in self.places]
        lists = ("+".join(quote(name, safe="") for name in x) for x in (self.routes, places))
        return ":".join([self.kind, *lists]).rstrip(":")


@dataclass(frozen=True, eq=False)
class Change:
    """`ways` are new runs for lines, by name, which keep their trips. `words` are a clause.

    `withdrawn` lines go, and `added` ones come as they are. One with no name is given one.
    `later_s` is how much later each new run leaves, as far as the `periods` that it serves allow.
    """

    outline: Outline
    words: str
    ways: Mapping[str, tuple[Run, ...]] = field(default_factory=dict)
    withdrawn: tuple[str, ...] = ()
    added: Network = ()
    later_s: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    periods: Sequence[Period] = ()

    def old_lines(self, by_name: Mapping[str, Line]) -> list[Line]:
        return [by_name[name] for name in (*self.ways, *self.withdrawn)]

    def new_lines(self, by_name: Mapping[str, Line]) -> list[Line]:
        return [*(self._on_its_ways(by_name[name]) for name in self.ways), *self.added]

    def applied(self, lines: Network, new_name: str) -> Network:
        kept = [
            self._on_its_ways(line) if line.name in self.ways else line
            for line in lines
            if line.name not in self.withdrawn
        ]
        added = (x if x.name else replace(x, name=new_name, route=new_name) for x in self.added)
        return (*kept, *added)

    def _on_its_ways(self, line: Line) -> Line:
        shifts, runs = self.later_s.get(line.name, (0, 0)), []
        for run, way, later_s in zip(line.runs, self.ways[line.name], shifts, strict=False):
            times, factors = zip(*sorted(self._trips(run, later_s)), strict=True)
            runs.append(replace(way, departures=times, time_factors=factors))
        inward = runs[1] if runs[1:] else Run()
        return replace(line, outward=runs[0], inward=inward, via=(), as_today=False)

    def _trips(self, run: Run, later_s: int) -> Iterable[tuple[int, float]]:
        """A bus stays as it was if moving it would begin or end a period's service."""
        times = np.array(run.departures)
        if later_s:
            old, new = (period_indices(self.periods, x) for x in (times, times + later_s))
            is_served = np.isin(new, old) & np.isin(old, new) & (times + later_s >= 0)
            times = times + later_s * is_served
        return zip(times.tolist(), run.time_factors, strict=True)


class Rejections:
    """The steps that the planner has turned down, which rule out their near-copies too."""

    def __init__(self, ids: Sequence[str], problem: Problem, today: Network, near_m: float) -> None:
        self._distances, self._near_m = Distances(problem), near_m
        self._outlines = [_outline(text.strip(), problem, today) for text in ids]
        self.kinds = {outline.kind for outline in self._outlines}

    def rule_out(self, outline: Outline) -> bool:
        return any(self._is_like(outline, rejected) for rejected in self._outlines)

    def _is_like(self, new: Outline, old: Outline) -> bool:
        near = [
            [self._distances.metres(a, b) <= self._near_m for a in new.places] for b in old.places
        ]
        if old.kind == "add":
            return new.kind == "add" and all(map(any, near))
        if not old.routes or not set(old.routes) <= set(new.routes):
            return False
        if old.kind in _WAY_KINDS:
            is_worse = new.kind == "withdraw" and old.kind != "extend"
            return is_worse or new.kind == old.kind == "reroute" or any(map(any, near))
        return new.kind == old.kind or (old.kind, new.kind) == ("withdraw", "shorten")


def _outline(text: str, problem: Problem, today: Network) -> Outline:
    kind, *lists = text.split(":")
    routes, stops = ([unquote(x) for x in y.split("+") if x] for y in [*lists, "", ""][:2])
    stations = {stop.id: n for n, station in enumerate(problem.stations) for stop in station.stops}
    known = {line.route_name for line in today}
    kinds = [x for x in get_args(StepKind) if x == kind]
    is_whole = kind in (RETIME, HEADWAYS) or (len(stops) == 2 if kind == "add" else bool(routes))
    if not kinds or not is_whole or len(lists) > 2:
        fault = "it is not the id of a step"
    elif missing := [route for route in routes if route not in known]:
        fault = f"today's network has no route '{missing[0]}'"
    elif missing := [stop for stop in stops if stop not in stations]:
        fault = f"there is no stop '{missing[0]}'"
    else:
        return Outline(kinds[0], tuple(routes), tuple(stations[stop] for stop in stops))
    raise InputError(
        f"'{text}' cannot be rejected: {fault}.",
        "Copy a step's id from the report or from result.json of a run on the same town.",
    )
