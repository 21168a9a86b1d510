"""A network's lines on the kinds of day that it was not designed for."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..model.line import Line, Network
from ..model.periods import clock_text
from ..model.problem import Problem
from ..model.schedule import trip_seconds
from ..model.settings import Settings
from ..model.week import DAY_NAMES, SATURDAY, TodaysDay
from ..model.wording import counted, listed
from .route_fates import lines_by_route, route_fates, stations_of
from .thinning import Claim, runs_all_day, thinned_lines

# The hours in motion may stray this far from the day's budget, to leave a timetable as it is or
# to give a route its sparsest service.
_LEEWAY = 0.04
# A route takes over the span of a run if it takes at least this share of the run's calls.
_MUCH_OF_A_RUN = 0.25
# With no feed, the first and last departures of a Saturday and of a Sunday, in hours.
_USUAL_SATURDAY, _USUAL_SUNDAY = (7, 23), (8, 21)
_NOTABLY_SHORTER_S = 3600


class OtherDay(NamedTuple):
    """A day's lines, and what to know of them. `lost` are the stations that lose its buses."""

    lines: Network
    notes: tuple[str, ...] = ()
    lost: tuple[int, ...] = ()


class _Sharing(NamedTuple):
    """A day's lines, the routes that get no bus, and the hours left over beyond the leeway."""

    lines: list[Line]
    unserved: list[str]
    unused_hours: float


def moving_hours(lines: Iterable[Line], settings: Settings) -> float:
    """The hours in motion of the lines that are paid for."""
    paid = [line for line in lines if line.role != "background"]
    return sum(float(trip_seconds(x, run, settings).sum()) for x in paid for run in x.runs) / 3600


def usual_day(problem: Problem, lines: Network, kind: int, share: float) -> OtherDay:
    """With no feed to go by, each regular route runs this share of its weekday's hours."""
    settings, claims = problem.settings, []
    first, last = (3600 * x for x in (_USUAL_SATURDAY if kind == SATURDAY else _USUAL_SUNDAY))
    for own in lines_by_route(line for line in lines if line.role == "regular").values():
        start, end = _span(own)
        if any(map(runs_all_day, own)):
            hours = share * moving_hours(own, settings)
            claims.append(Claim(own, hours, max(start, first), min(end, last)))
    hours = sum(claim.hours for claim in claims)
    made = thinned_lines(claims, hours, _LEEWAY * hours, (), problem.periods, settings)
    return OtherDay(tuple(made), tuple(_unserved_notes(_unserved(claims, made), kind)))


def other_day(problem: Problem, today: Network, lines: Network, day: TodaysDay) -> OtherDay:
    """What `day` becomes when `lines` take the place of `today` on the day that is designed for.

    Routes that keep their way keep the day's trips. The hours of the others are shared out anew.
    Retimed routes join those one by one, while hours are left over or a route would get none.
    """
    settings, fates = problem.settings, route_fates(today, lines)
    before, after, running = (lines_by_route(x) for x in (today, lines, day.lines))
    retimed = [route for route, fate in fates.items() if fate == "retimed" and route in running]
    anew = {route for route, fate in fates.items() if fate in ("redrawn", "withdrawn")}
    anew |= {x for x in retimed if _is_cut_below(running[x], before[x], after[x])}
    if not anew:
        return OtherDay(day.lines)
    gains = {
        route: moving_hours(after[route], settings) - moving_hours(before[route], settings)
        for route in retimed
        if route not in anew
    }
    waiting = sorted(gains, key=gains.__getitem__)
    best = latest = _shared_out(problem, today, lines, day, anew)
    while waiting and (latest.unserved or latest.unused_hours):
        # The weekday shows which routes the design takes hours from, and which it gives them to.
        anew.add(waiting.pop(-1 if latest.unused_hours else 0))
        latest = _shared_out(problem, today, lines, day, anew)
        best = min(best, latest, key=lambda x: (len(x.unserved), x.unused_hours))
    order = {route: place for place, route in enumerate({**after, **running})}
    own = sorted(best.lines, key=lambda line: order.get(line.route_name, len(order)))
    lost = sorted(_served(day.lines) - _served(own))
    notes = [*_unserved_notes(best.unserved, day.kind), *_losses(problem, day, own, lost)]
    return OtherDay(tuple(own), tuple(notes), tuple(lost))


def _shared_out(
    problem: Problem, today: Network, lines: Network, day: TodaysDay, anew: Collection[str]
) -> _Sharing:
    """Hours that no route takes over are saved, as far as the weekday saves its own."""
    settings, routes = problem.settings, lines_by_route(lines)
    budget, weekday = moving_hours(day.lines, settings), moving_hours(today, settings)
    saved = budget * max(0, 1 - moving_hours(lines, settings) / (weekday or 1))
    kept = [line for line in day.lines if line.route_name not in anew]
    claims = _claims(problem, today, {x: routes[x] for x in routes if x in anew}, day, anew)
    free = budget - moving_hours(kept, settings)
    hours = min(free, max(free - saved, sum(claim.hours for claim in claims)))
    made = thinned_lines(claims, hours, _LEEWAY * budget, day.lines, day.periods, settings)
    unused = hours - moving_hours(made, settings) - _LEEWAY * budget
    return _Sharing([*kept, *made], _unserved(claims, made), max(unused, 0))


def _is_cut_below(running: Sequence[Line], before: Sequence[Line], after: Sequence[Line]) -> bool:
    """Whether a route has lost stops that it serves on this day, or now has fewer trips."""
    own, old, new = (
        sum(len(run.departures) for line in lines for run in line.runs)
        for lines in (running, before, after)
    )
    dropped = stations_of(before) - stations_of(after)
    return new < 0.9 * min(own, old) or not dropped.isdisjoint(stations_of(running))


def _claims(
    problem: Problem,
    today: Network,
    routes: Mapping[str, Sequence[Line]],
    day: TodaysDay,
    replaced: Collection[str],
) -> list[Claim]:
    """Each route takes over the hours and the span of the replaced runs whose calls it makes.

    A call stays with its own route if that still makes it. A new route that runs all day is due
    at least half of what the day runs on the usual route, for its size.
    """
    settings, known = problem.settings, {line.route_name for line in today}
    routes = {route: own for route, own in routes.items() if own[0].role != "background"}
    callers = defaultdict(list)
    for route, own in routes.items():
        all_day = [line for line in own if line.role == "regular" and runs_all_day(line)]
        for station in stations_of(all_day):
            callers[station].append(route)
    hours, times = defaultdict[str, float](float), defaultdict[str, list[int]](list)
    for line in (line for line in day.lines if line.route_name in replaced):
        name = line.route_name
        own_calls = stations_of(routes.get(name, ()))
        for run in line.runs:
            shares = defaultdict[str, float](float)
            for station in run.stations:
                heirs = [name] if station in own_calls else callers[station]
                for heir in heirs:
                    shares[heir] += 1 / len(heirs) / len(run.stations)
            for heir, share in shares.items():
                hours[heir] += share * float(trip_seconds(line, run, settings).sum()) / 3600
                times[heir] += run.departures if heir == name or share >= _MUCH_OF_A_RUN else ()
    spans = [_span(own) for own in lines_by_route(day.lines).values()]
    usual_first, usual_last = np.median(spans, axis=0).astype(int).tolist()
    usual_share = moving_hours(day.lines, settings) / (moving_hours(today, settings) or 1)
    claims = []
    for route, own in routes.items():
        start, end = _span(own)
        if route not in known and own[0].role == "regular" and any(map(runs_all_day, own)):
            hours[route] = max(hours[route], usual_share / 2 * moving_hours(own, settings))
        elif not times[route]:
            continue
        first, last = max(start, usual_first), min(end, usual_last)
        claims.append(
            Claim(own, hours[route], min(times[route] or [first]), max(times[route] or [last]))
        )
    return claims


def _span(lines: Sequence[Line]) -> tuple[int, int]:
    times = [time for line in lines for run in line.runs for time in run.departures]
    return min(times), max(times)


def _served(lines: Iterable[Line]) -> set[int]:
    return stations_of(line for line in lines if line.role != "set_aside")


def _unserved(claims: Sequence[Claim], made: Sequence[Line]) -> list[str]:
    running = {line.route_name for line in made}
    return [name for claim in claims if (name := claim.lines[0].route_name) not in running]


def _unserved_notes(routes: Sequence[str], kind: int) -> Iterator[str]:
    if routes:
        which = f"{counted(len(routes), 'route')} ({listed(routes)})"
        yield f"{DAY_NAMES[kind]}'s hours leave no bus for {which}."


def _losses(
    problem: Problem, day: TodaysDay, lines: Sequence[Line], lost: Sequence[int]
) -> Iterator[str]:
    name = DAY_NAMES[day.kind]
    if lost:
        stops = listed(problem.stations[station].name for station in lost)
        yield f"{name}'s buses no longer call at {counted(len(lost), 'stop')} ({stops})."
    before, after = lines_by_route(day.lines), lines_by_route(lines)
    spans = {
        route: (_span(before[route]), _span(after[route])) for route in before if route in after
    }
    shorter = [
        f"{route} runs from {clock_text(new[0])} to {clock_text(new[1])}"
        for route, (old, new) in spans.items()
        if max(new[0] - old[0], old[1] - new[1]) > _NOTABLY_SHORTER_S
    ]
    if shorter:
        yield (
            f"{name}'s service starts later or ends earlier by over an hour on "
            f"{counted(len(shorter), 'route')} ({listed(shorter)})."
        )
