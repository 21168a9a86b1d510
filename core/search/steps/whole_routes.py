"""Changes to whole routes: adding, withdrawing, joining and splitting."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, permutations, product

import numpy as np

from ...model.line import Line, Run
from ...model.periods import clock_text
from ...model.schedule import trips_by_period, with_headways, with_runs
from ...timetable.headways import route_headways
from ..edits.hop_graph import HopGraph
from ..edits.routes import Route
from ..edits.terminals import Terminal
from ..splicing import joined, part
from .change import Change, Outline
from .rerouting import Draft
from .retiming import daytime_periods, scaled
from .town_plan import TownPlan

# Two routes are joined only if the rarer has this share of the other's trips.
_ALIKE_TRIPS = 0.7
# A split is worth making only to run one part more often than the other.
_SPLIT_FACTORS = ((1.0, 0.6), (1.4, 0.7), (1.4, 1.0))
# A new or split route has at least this many stops each way.
_LEAST_CALLS = 5
# New loops are tried from this many terminals, round this many stops.
_HUBS, _LOOP_PLACES = 3, 30
NEW_ROUTE = "{new route}"


def withdrawals(plan: TownPlan, route: Route) -> Iterator[Draft]:
    if route.returns:
        ends = [plan.name(route.outward.stations[call]) for call in (0, -1)]
        where = f"the loop from {ends[0]}" if route.is_loop else f"from {ends[0]} to {ends[1]}"
        names = tuple(line.name for line in route.lines)
        outline = Outline("withdraw", (route.name,), ())
        yield partial(Change, outline, f"Withdraw {route.name}, {where}", withdrawn=names)


def stand_ins(withdrawn: Sequence[Line], lines: Sequence[Line]) -> str:
    """A remark on the one or two routes that call at most of a withdrawn route's stops, if any."""
    calls: dict[str, set[int]] = {}
    trips = sum(len(line.outward.departures) for line in withdrawn)
    for line in lines:
        # A night or school line calls at the same stops, and is no use to the same people.
        is_rare = line.role == "set_aside" or 2 * len(line.outward.departures) < trips
        if is_rare and line not in withdrawn:
            continue
        calls.setdefault(line.route_name, set()).update(line.outward.stations, line.inward.stations)
    own = calls.pop(withdrawn[0].route_name)
    left, names = set(own), []
    for _ in range(2):
        best = max(calls, key=lambda name: len(calls[name] & left), default=None)
        if best is not None and calls[best] & left:
            names.append(best)
            left -= calls[best]
    if 2 * len(left) >= len(own):
        return ""
    stops = f"{len(own) - len(left)} of its {len(own)} stops" if left else "all its stops"
    return f", as {' or '.join(names)} calls at {stops}"


def additions(plan: TownPlan) -> Iterator[Draft]:
    """A route between each two terminals, as often as today's middle route or its busier ones."""
    for (one, other), graph, headway in product(
        combinations(plan.terminals, 2), plan.graphs, _usual_headways(plan)
    ):
        yield partial(_added, plan, one, other, graph, headway)


def loops(plan: TownPlan) -> Iterator[Draft]:
    """A route from a busy terminal, round a stop whose trips are slow, and back."""
    hubs = sorted(plan.terminals, key=lambda x: -plan.passengers[x.arrival])[:_HUBS]
    places = (-plan.excess_hours).argsort(kind="stable")[:_LOOP_PLACES].tolist()
    for hub, place, graph, headway in product(hubs, places, plan.graphs, _usual_headways(plan)):
        yield partial(_added_loop, plan, hub, place, graph, headway)


def joins(plan: TownPlan, routes: Sequence[Route]) -> Iterator[Draft]:
    """Runs one route on as another from a terminal that they share."""
    simple = [route for route in routes if _is_one_line(route)]
    for one, other in permutations(simple, 2):
        if _ALIKE_TRIPS * one.trips <= other.trips <= one.trips:
            for a, b in product((1, -1), repeat=2):
                (into, back), (onward, returning) = one.runs[::a], other.runs[::b]
                if (into.stations[-1], back.stations[0]) == (
                    onward.stations[0],
                    returning.stations[-1],
                ):
                    yield partial(_joined, plan, one, other, a, b)


def splits(plan: TownPlan, route: Route) -> Iterator[Draft]:
    """Cuts a route in two at a terminal on its way."""
    if not _is_one_line(route):
        return
    for (outward, inward), terminal in product((route.runs, route.runs[::-1]), plan.terminals):
        station, inner = terminal.arrival, slice(_LEAST_CALLS - 1, 1 - _LEAST_CALLS)
        if station in outward.stations[inner] and station in inward.stations[inner]:
            for factors in _SPLIT_FACTORS:
                yield partial(_split, plan, route, outward, inward, station, factors)


def _is_one_line(route: Route) -> bool:
    return len(route.lines) == 1 and route.inward is not None and not route.lines[0].pinned


def _added(
    plan: TownPlan, one: Terminal, other: Terminal, graph: HopGraph, headway: float
) -> Change | None:
    ways = [graph.from_terminal(a.departure, b.arrival) for a, b in ((one, other), (other, one))]
    runs = [plan.hops.run(way) for way in ways if way and len(way) >= _LEAST_CALLS - 1]
    runs = list(map(plan.pace.no_quicker, runs))
    if len(runs) < 2 or not plan.rules.is_sound(runs):
        return None
    words = (
        f"from {plan.name(one.departure)} to {plan.name(other.arrival)}, "
        f"by way of {plan.name(plan.busiest(runs[0].stations[1:-1]))}"
    )
    return _addition(plan, Line(runs[0], runs[1], headway), (one.arrival, other.arrival), words)


def _added_loop(
    plan: TownPlan, hub: Terminal, place: int, graph: HopGraph, headway: float
) -> Change | None:
    way = graph.round_trip(hub.departure, place, hub.arrival)
    if not way or len(way) < 2 * _LEAST_CALLS:
        return None
    run = plan.pace.no_quicker(plan.hops.run(way))
    # A loop may come back along the street by which it went out, but passes no stop a third time.
    if max(Counter(run.stations).values()) > 2 or not plan.rules.is_direct(run):
        return None
    words = f"in a loop from {plan.name(hub.departure)} by way of {plan.name(place)}"
    return _addition(plan, Line(run, Run(), headway), (hub.arrival, place), words)


def _addition(plan: TownPlan, way: Line, places: tuple[int, int], where: str) -> Change | None:
    periods, daytime = plan.problem.periods, daytime_periods(plan.standards)
    headways = dict.fromkeys(daytime, way.headway_min)
    line = with_headways(way, headways, periods, plan.problem.settings)
    words = (
        f"Add a route, {NEW_ROUTE}, {where}, every {way.headway_min:g} minutes "
        f"from {clock_text(periods[daytime[0]].start)} to {clock_text(periods[daytime[-1]].end)}"
    )
    outline = Outline("add", (), tuple(sorted(places)))
    return Change(outline, words, added=(plan.standards.printable(line),)) if line else None


def _usual_headways(plan: TownPlan) -> list[float]:
    periods, daytime = plan.problem.periods, daytime_periods(plan.standards)
    minutes = sum(periods[index].minutes for index in daytime)
    trips = [trips_by_period(route.outward, periods)[daytime].sum() for route in plan.routes]
    choices = plan.standards.headways[daytime[0]]
    usual = minutes / np.maximum(np.percentile(trips or [0], [50, 85]), 1)
    return sorted({min(choices, key=lambda h: abs(math.log(h / x))) for x in usual})


def _joined(plan: TownPlan, one: Route, other: Route, a: int, b: int) -> Change | None:
    (into, back), (onward, returning) = one.runs[::a], other.runs[::b]
    runs = [
        joined([part(run, 0, len(run.km)) for run in pair])
        for pair in ((into, onward), (returning, back))
    ]
    if not plan.rules.is_sound(runs):
        return None
    words = (
        f"Join {one.name} and {other.name} at {plan.name(into.stations[-1])}, to run through as "
        f"{one.name} from {plan.name(into.stations[0])} to {plan.name(onward.stations[-1])}"
    )
    outline = Outline("join", tuple(sorted((one.name, other.name))), (into.stations[-1],))
    return Change(outline, words, {one.lines[0].name: tuple(runs[::a])}, (other.lines[0].name,))


def _split(
    plan: TownPlan,
    route: Route,
    outward: Run,
    inward: Run,
    station: int,
    factors: tuple[float, float],
) -> Change | None:
    line, periods = route.lines[0], plan.problem.periods
    out, back = outward.stations.index(station), inward.stations.index(station)
    cuts = (
        (part(outward, 0, out), part(inward, back, len(inward.km))),
        (part(outward, out, len(outward.km)), part(inward, 0, back)),
    )
    halves = []
    for ways, factor in zip(cuts, factors, strict=True):
        runs = [
            replace(way, departures=run.departures, time_factors=run.time_factors)
            for way, run in zip(ways, (outward, inward), strict=True)
        ]
        half = replace(with_runs(line, runs, periods), via=())
        daytime = daytime_periods(plan.standards)
        halves.append(scaled(half, dict.fromkeys(daytime, factor), plan.standards))
    busiest = int(np.argmax([period.trip_share for period in periods]))
    headways = [
        route_headways([half], periods, plan.problem.settings)[busiest].shortest for half in halves
    ]
    if None in headways or headways[0] == headways[1]:
        return None
    words = (
        f"Split {route.name} at {plan.name(station)}: it runs to {plan.name(outward.stations[0])} "
        f"about every {headways[0]:.0f} minutes, and {NEW_ROUTE} runs to "
        f"{plan.name(outward.stations[-1])} about every {headways[1]:.0f}"
    )
    added = halves[0], replace(halves[1], name="", route="")
    outline = Outline("split", (route.name,), (station,))
    return Change(outline, words, withdrawn=(line.name,), added=added)
