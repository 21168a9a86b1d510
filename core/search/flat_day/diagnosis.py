"""Says why no network is feasible: at once where that can be proved, else after the search."""

import heapq

import networkx as nx
import numpy as np

from ...errors import InfeasibleError
from ...model.line import Line, Network
from ...model.specs import specs
from ...scoring.call_table import wait_seconds
from ...scoring.fleet import lap_hours
from ...scoring.scorer import runnable_fleet, why_no_vehicle
from ..limits.breach import limits_error
from ..limits.refusals import refuse_locked_on_closed
from .candidates import Lines, stations_in
from .context import SearchContext

_OTHER_LABELS = {
    "vehicles": "the vehicles' range",
    "keep": "the stops that must keep a bus",
    "direct": "the pairs that must keep a direct bus",
    "closed": "the streets closed to new lines",
}


def refuse_impossible(context: SearchContext, given: Network) -> None:
    """Raise InfeasibleError if the settings rule out every network."""
    pool, rules, count = context.pool, context.pool.rules, len(context.problem.stations)
    locked = [line for line in given if line.locked]
    pinned = sum(line.pinned for line in given)
    for line in locked:
        runnable_fleet(line, context.settings)
    refuse_locked_on_closed([x for x in locked if not pool.limits.is_todays(x)], rules)
    if pinned > pool.most_lines:
        raise InfeasibleError(
            f"{pinned} lines are locked or have a fixed headway or vehicle, but 'line_count' "
            f"allows only {pool.most_lines}.",
            "Unlock some, or raise 'line_count'.",
        )
    if rules.least_stops > count:
        raise InfeasibleError(
            f"'stops_per_line' asks for {rules.least_stops} stops on a line, but there are only "
            f"{count}.",
            "Lower 'stops_per_line'.",
        )
    if sum(rules.terminals) < 2 and rules.ends_setting == "use_terminals":
        raise InfeasibleError(
            "Fewer than two stops are marked as terminals, so no line has anywhere to end.",
            "Mark more in the stops' terminal field, or turn off 'use_terminals'.",
        )
    most_calls = pool.most_lines * rules.most_stops * (1 if pool.router.mirrored else 2)
    reach = sorted((bits.bit_count() for bits in pool.within_walk), reverse=True)
    if not locked and sum(reach[:most_calls]) < count:
        raise InfeasibleError(
            f"{pool.most_lines} lines of {rules.most_stops} stops cannot serve {count} stops.",
            "Raise 'line_count' or 'stops_per_line'.",
        )
    shortest, settings = _shortest_line(context), context.settings
    if shortest and (
        shortest.round_trip_km > _longest_range(context) * (1 + 1e-9)
        or lap_hours(shortest, settings) > settings.service_hours * (1 + 1e-9)
    ):
        raise why_no_vehicle(shortest, "even the shortest line", _longest_range(context), settings)
    _refuse_short_trip_limit(context, given)


def _longest_range(context: SearchContext) -> float:
    return max(vehicle.range_km for vehicle in context.settings.vehicles)


def _shortest_line(context: SearchContext) -> Line | None:
    router, km = context.pool.router, nx.get_edge_attributes(context.pool.router.graph, "length_km")
    links = heapq.nsmallest(10, km, key=lambda link: km[link] + km[link[::-1]])
    lines = [
        Line(*runs, context.settings.max_headway_min) for runs in map(router.route, links) if runs
    ]
    return min(lines, key=lambda line: line.round_trip_km, default=None)


def _refuse_short_trip_limit(context: SearchContext, given: Network) -> None:
    settings, stations = context.settings, context.problem.stations
    if not settings.max_trip_min or context.pool.walking or not context.pool.router.mirrored:
        return
    speed = max([settings.speed_kmh, *(line.speed_kmh or 0 for line in given)])
    headway = min([settings.headways[0], *(line.headway_min for line in given)])
    for origin, trips in enumerate(context.problem.demand.trips):
        context.feedback.check()
        km = np.where(trips > 0, context.moves.paths.km_from(origin), 0)
        minutes = km.max() / speed * 60 + wait_seconds(headway, settings) / 60
        if km.any() and minutes > settings.max_trip_min + 0.5:
            raise InfeasibleError(
                f"The trip from {stations[origin].name} to {stations[int(km.argmax())].name} takes "
                f"at least {minutes:.0f} minutes, and 'max_trip_min' is {settings.max_trip_min:g}.",
                "Raise 'max_trip_min'.",
            )


def explain_infeasibility(context: SearchContext, lines: Lines) -> InfeasibleError:
    """The error for a search whose network nearest to feasible had these lines."""
    pool, settings, stations = context.pool, context.settings, context.problem.stations
    shortest = _shortest_line(context)
    if not lines and shortest and not pool.adopt(shortest):
        return why_no_vehicle(shortest, "even the shortest line", _longest_range(context), settings)
    limits = [name for name, _ in pool.rejections.most_common(3)]
    if settings.line_count:
        limits.insert(0, "line_count")
    if settings.stops_per_line and "stops_per_line" not in limits:
        limits.append("stops_per_line")
    names = [
        stations[station].name for station in stations_in(context.evaluator.uncovered(lines))[::-1]
    ]
    undone = context.limits.breaches([line.line for line in lines])
    if undone:
        cause = limits_error("No network was found within the limits.", undone).cause
        limits = [*dict.fromkeys(breach.limit for breach in undone), *limits]
    elif len(lines) < pool.least_lines and not names:
        cause = f"Only {len(lines)} lines were found, and 'line_count' asks for {pool.least_lines}."
        limits += [] if settings.nested_lines else ["nested_lines"]
    elif names:
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        cause = (
            "No network was found that serves and connects every stop within the limits. The "
            f"nearest left out {', '.join(names[:8])}{more}."
        )
    elif settings.max_loss_min is not None:
        cause = (
            f"No network was found in which no trip loses over {settings.max_loss_min:g} minutes."
        )
        limits = ["max_loss_min", *(["max_trip_min"] if settings.max_trip_min else []), *limits]
    elif settings.max_trip_min:
        cause = (
            f"No network was found that carries every trip in {settings.max_trip_min:g} minutes."
        )
        limits = ["max_trip_min", *limits]
    else:
        cause = "No network was found that gives every trip a route."
    labels = {name: spec.label for name, spec in specs(settings).items()} | _OTHER_LABELS
    loosen = ", ".join(f"{labels[name]} ('{name}')" for name in limits)
    return InfeasibleError(
        cause, f"Loosen {loosen}, or search for longer." if loosen else "Search for longer."
    )
