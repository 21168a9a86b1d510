"""What a change of way does and where, its id, and the changes that a planner has rejected."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple, get_args
from urllib.parse import quote, unquote

from ...errors import InputError
from ...model.line import Network, Run
from ...model.problem import Problem
from ...model.steps import StepKind
from .way_rules import SAME_TERMINAL_M, Distances

RETIME: StepKind = "retime"
HEADWAYS: StepKind = "headways"
_WAY_KINDS = ("reroute", "extend", "shorten")
# An extension may leave out this many stops of the old way round its terminal.
_MOST_DROPPED_TO_EXTEND = 2
# A change within this many metres of a rejected one's places is a near-copy of it.
_NEAR_COPY_M = 1000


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


def outline_of(
    routes: Sequence[Sequence[str]], old: Sequence[Run], new: Sequence[Run], distances: Distances
) -> Outline:
    """`routes` give way to one with the `new` runs. `old` are the runs of the first of them.
    A route has two names where its directions run as routes of their own.

    The places are the old and the new end of a route, or else the two ends of its new stretch.
    """
    names = tuple(sorted({name for own in routes for name in own}))
    if not new:
        return Outline("withdraw", names, ())
    if not routes:
        return Outline("add", (), tuple(sorted(run.stations[-1] for run in (new[0], new[-1]))))
    pairs = [(was.stations, run.stations) for was, run in zip(old, new, strict=True)]
    if len(routes) > 1:
        return Outline("join", names, _stretch(pairs)[:1])
    was, now = max(pairs, key=lambda pair: distances.metres(pair[0][-1], pair[1][-1]))
    if len(pairs) == 1 or distances.metres(was[-1], now[-1]) <= SAME_TERMINAL_M / 2:
        return Outline("reroute", names, _stretch(pairs))
    kind: StepKind = "shorten" if now[-1] in was else "reroute"
    if was[-1] in now and len({*was} - {*now}) <= _MOST_DROPPED_TO_EXTEND:
        kind = "extend"
    return Outline(kind, names, (was[-1], now[-1]))


def _stretch(pairs: Sequence[tuple[Sequence[int], Sequence[int]]]) -> tuple[int, int]:
    """The last call before a new way leaves the old one, and the first after it has come back."""
    was, now = next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])

    def shared(step: int) -> int:
        calls = zip(was[::step], now[::step], strict=False)
        return max(len([*takewhile(lambda pair: pair[0] == pair[1], calls)]), 1)

    # A loop that is added to a way leaves and comes back at one call.
    return was[min(shared(1), len(was) - shared(-1) + 1) - 1], was[-shared(-1)]


class Rejections:
    """The steps that the planner has turned down, which rule out their near-copies too."""

    def __init__(self, ids: Sequence[str], problem: Problem, today: Network) -> None:
        self._distances = Distances(problem)
        self._outlines = [_parsed(text.strip(), problem, today) for text in ids]
        self.kinds = {outline.kind for outline in self._outlines}

    def rule_out(self, outline: Outline) -> bool:
        return any(self._is_like(outline, rejected) for rejected in self._outlines)

    def _is_like(self, new: Outline, old: Outline) -> bool:
        near = [
            [self._distances.metres(a, b) <= _NEAR_COPY_M for a in new.places] for b in old.places
        ]
        if old.kind == "add":
            return new.kind == "add" and all(map(any, near))
        if not old.routes or not set(old.routes) <= set(new.routes):
            return False
        if old.kind in _WAY_KINDS:
            is_worse = new.kind == "withdraw" and old.kind != "extend"
            return is_worse or new.kind == old.kind == "reroute" or any(map(any, near))
        return new.kind == old.kind or (old.kind, new.kind) == ("withdraw", "shorten")


def _parsed(text: str, problem: Problem, today: Network) -> Outline:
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
