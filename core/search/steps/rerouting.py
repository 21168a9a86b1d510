"""Changes to one route's way: a new end, or a new stretch. Each acts on all its patterns."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations, product
from typing import TypeAlias

from ...model.arrays import Floats
from ...model.line import Run
from ...model.steps import StepKind
from ...model.wording import counted
from ..edits.hop_graph import HopGraph
from ..edits.routes import Route
from ..edits.terminals import Terminal
from ..edits.way_rules import CORRIDOR_M, SAME_TERMINAL_M
from ..splicing import joined, part
from .change import Change, Outline
from .town_plan import TownPlan

# Draws a change, or finds that there is none. Most are never called, so they must be cheap to list.
Draft: TypeAlias = Callable[[], Change | None]
# A pattern that cannot follow the rest to a new terminal stays, if it has this share of the trips.
_MINOR_SHARE = 0.1
# An extension may leave out this many stops of the old way round its terminal.
_MOST_DROPPED_TO_EXTEND = 2
# A stretch is tried by way of this many stations of each sort, at most this far from the route.
_VIAS, _VIA_REACH_M = 6, 900.0


def new_ends(plan: TownPlan, route: Route) -> Iterator[Draft]:
    """Extends, shortens or diverts each end of a route to each terminal."""
    if route.inward is None:
        return
    hops, longest = plan.hops, plan.params.longest_stretch_min * 60
    for arriving, leaving in (route.outward, route.inward), (route.inward, route.outward):
        last, seen = len(arriving.km), set()
        for cut in range(last, 0, -1):
            if sum(arriving.seconds[:cut]) < plan.params.least_kept * sum(arriving.seconds):
                break
            kept, hop = set(arriving.stations[: cut + 1]), hops.number(arriving, cut - 1)
            for terminal, graph in product(plan.terminals, plan.graphs):
                is_there = arriving.stations[cut] == terminal.arrival
                way = [] if is_there else graph.after(hop, terminal.arrival)
                moved_m = plan.distances.metres(terminal.arrival, arriving.stations[-1])
                if way is None or moved_m <= SAME_TERMINAL_M / 2:
                    continue
                stations = tuple(hops.runs[number].stations[1] for number in way)
                calls = arriving.stations[: cut + 1] + stations
                if calls in seen or hops.seconds[way].sum() > longest:
                    continue
                seen.add(calls)
                if kept.isdisjoint(stations):
                    yield partial(_new_end, plan, route, arriving, leaving, cut, terminal, graph)


def new_stretches(plan: TownPlan, route: Route) -> Iterator[Draft]:
    """Takes a route between two of its stops by a quicker way, or past a stop nearby.

    That is a busy one, on today's streets, or one whose trips are slow, by any street.
    """
    run, hops = route.outward, plan.hops
    tried: list[tuple[HopGraph, int | None]] = [(graph, None) for graph in plan.graphs]
    tried += product(plan.graphs[:1], _vias(plan, run, plan.passengers))
    tried += product(plan.graphs[-1:], _vias(plan, run, plan.excess_hours))
    seen, longest = {run.stations}, plan.params.longest_stretch_min * 60
    # The shortest stretches come first, so each new way is named by where it leaves the old one.
    for first, last in sorted(combinations(range(1, len(run.km)), 2), key=lambda x: x[1] - x[0]):
        old_s = sum(run.seconds[first:last])
        if old_s > (1 - plan.params.least_kept) * sum(run.seconds):
            continue
        ends = hops.number(run, first - 1), hops.number(run, last)
        kept = {*run.stations[: first + 1], *run.stations[last:]}
        for graph, via in tried:
            way = graph.between(*ends, via)
            if not way or hops.seconds[way].sum() > min(longest, old_s + longest / 4):
                continue
            stations = tuple(hops.runs[number].stations[1] for number in way[:-1])
            calls = run.stations[: first + 1] + stations + run.stations[last:]
            if calls not in seen and kept.isdisjoint(stations):
                seen.add(calls)
                yield partial(_new_stretch, plan, route, first, last, graph, via)


def _vias(plan: TownPlan, run: Run, worth: Floats) -> list[int]:
    """The stations of most worth that are near a run, but not on its way."""
    ranked = (-worth).argsort(kind="stable")[: 20 * _VIAS].tolist()
    metres = {x: min(plan.distances.metres(x, call) for call in run.stations) for x in ranked}
    return [x for x in ranked if CORRIDOR_M / 2 < metres[x] < _VIA_REACH_M][:_VIAS]


def _new_end(
    plan: TownPlan,
    route: Route,
    arriving: Run,
    leaving: Run,
    cut: int,
    terminal: Terminal,
    graph: HopGraph,
) -> Change | None:
    hops, old_end, branch = plan.hops, arriving.stations[-1], arriving.stations[cut]
    rejoin = 0 if cut == len(arriving.km) else plan.rules.nearest_call(leaving, branch)
    if rejoin is None:
        return None
    back = leaving.stations[rejoin]

    def redrawn(run: Run) -> Run | None:
        if run.stations[-1] == old_end:
            if branch not in run.stations[1:]:
                return None
            call = len(run.km) - run.stations[::-1].index(branch)
            if branch == terminal.arrival:
                return part(run, 0, call)
            way = graph.after(hops.number(run, call - 1), terminal.arrival)
            return joined([part(run, 0, call), hops.run(way)]) if way else None
        if run.stations[0] == leaving.stations[0]:
            if back not in run.stations[:-1]:
                return None
            call = run.stations.index(back)
            if back == terminal.departure:
                return part(run, call, len(run.km))
            way = graph.before(hops.number(run, call), terminal.departure)
            return joined([hops.run(way), part(run, call, len(run.km))]) if way else None
        return run

    new = redrawn(arriving), redrawn(leaving)
    if (
        new[0] is None
        or new[1] is None
        or not plan.rules.is_sound((new[0], new[1]), (arriving, leaving))
    ):
        return None
    dropped = _stations_only_in((arriving, leaving), (new[0], new[1]))
    added = [s for s in new[0].stations[cut + 1 : -1] if s not in arriving.stations]
    via = f", by way of {plan.name(plan.busiest(added))}" if len(added) > 1 else ""
    was, now = plan.name(old_end), plan.name(terminal.arrival)
    kind: StepKind
    if branch == terminal.arrival:
        kind, words = "shorten", f"Shorten {route.name} to end at {now}, not {was}"
    elif old_end not in dropped and len(dropped) > _MOST_DROPPED_TO_EXTEND:
        kind = "reroute"
        words = f"Reroute {route.name} from {plan.name(branch)}{via}, and on past {was} to {now}"
    elif old_end not in dropped:
        kind, words = "extend", f"Extend {route.name} from {was} to {now}{via}"
    else:
        kind = "reroute"
        words = f"Reroute {route.name} from {plan.name(branch)} to end at {now}, not {was}{via}"
    outline = Outline(kind, (route.name,), (old_end, terminal.arrival))
    return _change(plan, route, outline, words, redrawn)


def _new_stretch(
    plan: TownPlan, route: Route, first: int, last: int, graph: HopGraph, via: int | None
) -> Change | None:
    hops, places = plan.hops, (route.outward.stations[first], route.outward.stations[last])

    def between(run: Run, start: int, end: int, past: int | None) -> Run | None:
        calls = run.stations
        if start not in calls[1:] or end not in calls[calls.index(start, 1) + 1 : -1]:
            return None
        one = calls.index(start, 1)
        other = calls.index(end, one + 1)
        way = graph.between(hops.number(run, one - 1), hops.number(run, other), past)
        if not way or [hops.runs[n].stations[1] for n in way] == list(calls[one + 1 : other + 1]):
            return None
        return joined([part(run, 0, one), hops.run(way), part(run, other, len(run.km))])

    stretches = [(*places, via)]
    old = [route.outward]
    if inward := route.inward:
        start, end = (plan.rules.nearest_call(inward, place) for place in places[::-1])
        if start is None or end is None:
            return None
        old.append(inward)
        stretches.append((inward.stations[start], inward.stations[end], via))

    def redrawn(run: Run) -> Run:
        return next(filter(None, (between(run, *stretch) for stretch in stretches)), run)

    new = [redrawn(run) for run in old]
    if new[0] is old[0] or not plan.rules.is_sound(new, old):
        return None
    dropped, added = _stations_only_in(old, new), _stations_only_in(new, old)
    if not (dropped or added):
        return None
    words = f"Reroute {route.name} between {plan.name(places[0])} and {plan.name(places[1])}"
    if new[1:] and new[1] is old[1]:
        words += f", towards {plan.name(old[0].stations[-1])} only"
    if added:
        words += f", by way of {plan.name(plan.busiest(added))}"
    if dropped:
        others = f" and {counted(len(dropped) - 1, 'other stop')}" if len(dropped) > 1 else ""
        words += f", leaving out {plan.name(plan.busiest(dropped))}{others}"
    return _change(plan, route, Outline("reroute", (route.name,), places), words, redrawn)


def _change(
    plan: TownPlan,
    route: Route,
    outline: Outline,
    words: str,
    redrawn: Callable[[Run], Run | None],
) -> Change | None:
    ways, later_s, left_behind = {}, {}, 0
    for line in route.lines:
        runs = [redrawn(run) for run in line.runs]
        if None in runs:
            left_behind += sum(len(run.departures) for run in line.runs)
        elif any(new is not old for new, old in zip(runs, line.runs, strict=True)):
            pairs = zip(line.runs, filter(None, runs), strict=True)
            ways[line.name], later_s[line.name] = zip(*(plan.timed(*x) for x in pairs), strict=True)
    is_whole = ways and left_behind <= _MINOR_SHARE * route.trips
    return Change(outline, words, ways, (), (), later_s, plan.problem.periods) if is_whole else None


def _stations_only_in(these: Sequence[Run], those: Sequence[Run]) -> list[int]:
    others = {station for run in those for station in run.stations}
    return sorted({station for run in these for station in run.stations} - others)
