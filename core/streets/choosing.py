"""Chooses a berth at each waypoint so that the whole run costs least (Viterbi's algorithm)."""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any, NamedTuple

_MOST_SKIPPED_IN_A_ROW = 3


class Waypoint(NamedTuple):
    """The (berth, extra cost) pairs that would serve it, and the cost of passing it by."""

    options: Sequence[tuple[int, float]]
    skip_cost: float = inf


def choose(waypoints: Sequence[Waypoint], costs_from: Callable[[int], Any]) -> list[int]:
    """The berths, one for each waypoint not skipped. `costs_from(a)[b]` is a drive's cost."""
    states: list[tuple[float, int, Any, int]] = [
        (extra, berth, None, 0) for berth, extra in waypoints[0].options
    ]
    for options, skip_cost in waypoints[1:]:
        rows = [(state[0], costs_from(state[1]), state) for state in states]
        reached = []
        for berth, extra in options:
            least, previous = inf, None
            for cost, row, state in rows:
                cost += row[berth]
                if cost < least:
                    least, previous = cost, state
            reached.append((least + extra, berth, previous, 0))
        if skip_cost < inf:
            reached += [
                (cost + skip_cost, berth, previous, skipped + 1)
                for cost, berth, previous, skipped in states
                if skipped < _MOST_SKIPPED_IN_A_ROW
            ]
        states = reached
    chosen, last = [], min(states, key=lambda state: state[0])
    while last is not None:
        chosen.append(last[1])
        last = last[2]
    return chosen[::-1]
