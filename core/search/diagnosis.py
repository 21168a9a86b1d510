"""Says why no network is feasible: at once where that can be proved, else after the search."""

import numpy as np

from ..errors import InfeasibleError
from ..model.line import Line, Network
from ..model.specs import specs
from ..scoring.scorer import runnable_fleet, why_no_vehicle
from ..scoring.timetable import wait_seconds
from .lines import Lines, members
from .workshop import Workshop


def refuse_impossible(shop: Workshop, given: Network) -> None:
    """Raise InfeasibleError if the settings rule out every network."""
    pool, rules, count = shop.pool, shop.pool.rules, len(shop.problem.stations)
    locked = [line for line in given if line.locked]
    for line in locked:
        runnable_fleet(line, shop.settings)
    if len(locked) > pool.most_lines:
        raise InfeasibleError(
            f"{len(locked)} lines are locked, but 'line_count' allows only {pool.most_lines}.",
            "Unlock some, or raise 'line_count'.",
        )
    if rules.least_stops > count:
        raise InfeasibleError(
            f"'stops_per_line' asks for {rules.least_stops} stops on a line, but there are only "
            f"{count}.",
            "Lower 'stops_per_line'.",
        )
    if sum(rules.terminals) < 2:
        raise InfeasibleError(
            "Fewer than two stops are marked as terminals, so no line has anywhere to end.",
            "Mark more in the stops' terminal field, or turn off 'use_terminals'.",
        )
    places = pool.most_lines * rules.most_stops * (1 if pool.router.mirrored else 2)
    reach = sorted((bits.bit_count() for bits in pool.within_walk), reverse=True)
    if not locked and sum(reach[:places]) < count:
        raise InfeasibleError(
            f"{pool.most_lines} lines of {rules.most_stops} stops cannot serve {count} stops.",
            "Raise 'line_count' or 'stops_per_line'.",
        )
    _refuse_useless_vehicles(shop)
    _refuse_short_trip_limit(shop, given)


def _refuse_useless_vehicles(shop: Workshop) -> None:
    router, settings = shop.pool.router, shop.settings
    refused = None
    for a, b, _ in sorted(router.graph.edges(data="length_km"), key=lambda link: link[2]):
        shop.feedback.check()
        if runs := router.route((a, b)):
            line = Line(*runs, settings.max_headway_min)
            if shop.pool.adopt(line):
                return
            refused = refused or line
            if line.round_trip_km > 4 * max(vehicle.range_km for vehicle in settings.vehicles):
                break
    if refused:
        longest = max(vehicle.range_km for vehicle in settings.vehicles)
        raise why_no_vehicle(refused, "even the shortest line", longest, settings)


def _refuse_short_trip_limit(shop: Workshop, given: Network) -> None:
    settings, stations = shop.settings, shop.problem.stations
    if not settings.max_trip_min or shop.pool.walking or not shop.pool.router.mirrored:
        return
    speed = max([settings.speed_kmh, *(line.speed_kmh or 0 for line in given)])
    headway = min([settings.headways[0], *(line.headway_min for line in given)])
    for origin, trips in enumerate(shop.problem.demand.trips):
        shop.feedback.check()
        km = np.where(trips > 0, shop.moves.paths.km_from(origin), 0)
        minutes = km.max() / speed * 60 + wait_seconds(headway, settings) / 60
        if km.any() and minutes > settings.max_trip_min + 0.5:
            raise InfeasibleError(
                f"The trip from {stations[origin].name} to {stations[int(km.argmax())].name} takes "
                f"at least {minutes:.0f} minutes, and 'max_trip_min' is {settings.max_trip_min:g}.",
                "Raise 'max_trip_min'.",
            )


def nothing_feasible(shop: Workshop, lines: Lines) -> InfeasibleError:
    """The error for a search whose network nearest to feasible had these lines."""
    pool, settings, stations = shop.pool, shop.settings, shop.problem.stations
    limits = [name for name, _ in pool.refusals.most_common(3)]
    if settings.line_count:
        limits.insert(0, "line_count")
    if settings.stops_per_line and "stops_per_line" not in limits:
        limits.append("stops_per_line")
    names = [stations[station].name for station in members(shop.judge.stranded(lines))[::-1]]
    if len(lines) < pool.least_lines and not names:
        cause = f"Only {len(lines)} lines were found, and 'line_count' asks for {pool.least_lines}."
        limits += [] if settings.nested_lines else ["nested_lines"]
    elif names:
        more = f" and {len(names) - 8} more" if len(names) > 8 else ""
        cause = (
            "No network was found that serves and connects every stop within the limits. The "
            f"nearest left out {', '.join(names[:8])}{more}."
        )
    elif settings.max_trip_min:
        cause = (
            f"No network was found that carries every trip in {settings.max_trip_min:g} minutes."
        )
        limits = ["max_trip_min", *limits]
    else:
        cause = "No network was found that gives every trip a route."
    labels = specs(settings)
    loosen = ", ".join(
        "the vehicles' range ('vehicles')"
        if name == "vehicles"
        else f"{labels[name].label} ('{name}')"
        for name in limits
    )
    return InfeasibleError(
        cause, f"Loosen {loosen}, or search for longer." if loosen else "Search for longer."
    )
