"""A plain journey planner, after the manual's model. It shares only stop times with the product.

For each origin and departure it searches forward with Dijkstra's method, and then tries every
journey for each moment at which someone may want to set out.
"""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

MOST_DELAY_S = 2 * 3600


class Trip(NamedTuple):
    route: str
    stations: tuple
    arrivals: list
    departures: list
    no_boarding: tuple
    no_alighting: tuple
    stays_for: int | None


def walk_seconds(problem):
    pace = 3.6 / problem.settings.walk_kmh
    walks = {(s, s): 0 for s in range(len(problem.stations))}
    walks.update({(a, b): round(m * pace) for a, b, m in zip(*problem.walks, strict=True)})
    return walks


def change_seconds(problem, walks, one, at, other, to):
    """None where there is no such change."""
    operation, seconds = problem.operation, None
    if (at, to) in walks:
        seconds = walks[at, to] + problem.settings.min_change_min * 60
    if any(at in bays and to in bays for bays in operation.interchanges):
        seconds = 0
    usual = seconds
    for arriving, leaving, kind, least in operation.transfer_rules:
        is_here = (arriving.station, leaving.station) == (at, to)
        if is_here and arriving.route in ("", one.route) and leaving.route in ("", other.route):
            seconds = {0: usual, 1: 0, 2: least, 3: None}[kind]
    return seconds


def arrivals_from(problem, walks, trips, changes, boarded):
    """By station, the earliest arrival with its penalties, for one who boards at (trip, call)."""
    penalty, best = problem.settings.transfer_penalty_min * 60, defaultdict(lambda: math.inf)
    queue, seen = [(0, *boarded)], set()
    while queue:
        extra, number, call = heapq.heappop(queue)
        if (number, call) in seen:
            continue
        seen.add((number, call))
        trip, call = trips[number], call + 1
        if call + 1 < len(trip.stations):
            heapq.heappush(queue, (extra, number, call))
        elif trip.stays_for is not None:
            heapq.heappush(queue, (extra, trip.stays_for, 0))
        if call not in trip.no_alighting:
            for (at, to), walk in walks.items():
                if at == trip.stations[call]:
                    best[to] = min(best[to], trip.arrivals[call] + walk + extra)
            for onward in changes[number, call]:
                heapq.heappush(queue, (extra + penalty, *onward))
    return best


def mean_seconds(problem, trips, moments):
    """By pair, the mean trip and the share with no route, for people who set out at `moments`."""
    settings, walks = problem.settings, walk_seconds(problem)
    boardings = [
        (number, call)
        for number, trip in enumerate(trips)
        for call in range(len(trip.stations) - 1)
        if call not in trip.no_boarding
    ]
    changes = defaultdict(list)
    for number, one in enumerate(trips):
        for call, at in enumerate(one.stations):
            for other, place in boardings:
                to = trips[other].stations[place]
                least = change_seconds(problem, walks, one, at, trips[other], to)
                if (
                    least is not None
                    and one.arrivals[call] + least <= trips[other].departures[place]
                ):
                    changes[number, call].append((other, place))
    reached = {x: arrivals_from(problem, walks, trips, changes, x) for x in boardings}

    def counted(wait):
        wait, knee = 2 * settings.wait_factor * wait, (settings.max_wait_min or 1e9) * 60
        return np.minimum(wait, knee + settings.long_wait_factor * (wait - knee))

    seconds, no_route = np.zeros((2, *problem.demand.trips.shape))
    for origin, destination in zip(*np.nonzero(problem.demand.trips), strict=True):
        best, quickest = np.full(len(moments), np.inf), np.inf
        for number, call in boardings:
            if (walk := walks.get((origin, trips[number].stations[call]))) is not None:
                leaves = trips[number].departures[call] - walk
                takes = reached[number, call][destination] - leaves
                time = np.where(moments < leaves, counted(leaves - moments) + takes, np.inf)
                best, quickest = np.minimum(best, time), min(quickest, takes)
        best[best > quickest + MOST_DELAY_S] = np.inf
        best = np.minimum(best, walks.get((origin, destination), np.inf))
        no_route[origin, destination] = np.isinf(best).mean()
        charged = np.where(np.isinf(best), settings.unserved_penalty_min * 60, best)
        seconds[origin, destination] = charged.mean()
    return seconds, no_route
