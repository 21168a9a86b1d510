"""Lines from the stations that a planner clicks, and back again."""

from collections.abc import Sequence

from ..errors import InputError
from ..model.line import Line
from ..model.router import Router

# A stretch needs no waypoint if it is at most this much longer than the direct drive, and that
# drive calls at this share of its stations.
_MOST_DETOUR, _LEAST_SHARED = 1.08, 0.8


def make_line(router: Router, via: Sequence[int], headway_min: float, name: str = "") -> Line:
    """The line through these stations, or an InputError that says what to change."""
    via = [s for index, s in enumerate(via) if not index or s != via[index - 1]]
    if len(via) < 2:
        raise InputError("A line needs two different stops.", "Choose another stop.")
    runs = router.route(via)
    if runs is None:
        names = ", ".join(router.stations[station].name for station in via)
        raise InputError(
            f"A bus cannot call at {names} in that order without doubling back.",
            "Choose the stops in running order, or leave out the one that lies off the way.",
        )
    return Line(*runs, headway_min, name, tuple(via))


def find_waypoints(router: Router, line: Line) -> tuple[int, ...]:
    """A few of a line's stations through which the router draws much the same line."""
    stations = line.outward.stations
    if line.via or router.mirrored:
        return line.via or stations
    return simplify_run(router, stations, line.outward.km)


def simplify_run(router: Router, stations: Sequence[int], km: Sequence[float]) -> tuple[int, ...]:
    """The ends of a run, and the stations where it leaves the direct way between them.

    As in the Douglas-Peucker algorithm, the run is split at its furthest station, recursively.
    """
    if len(stations) <= 2:
        return tuple(stations)
    first, last = stations[0], stations[-1]
    if first != last and sum(km) <= _MOST_DETOUR * router.direct_km(first, last):
        runs = router.route((first, last))
        if runs and len(set(runs[0].stations) & set(stations)) >= _LEAST_SHARED * len(
            set(stations)
        ):
            return first, last

    def km_by_way_of(index: int) -> float:
        return router.direct_km(first, stations[index]) + router.direct_km(stations[index], last)

    margin = max(1, len(stations) // 5)
    cut = max(range(margin, len(stations) - margin), key=km_by_way_of)
    head = simplify_run(router, stations[: cut + 1], km[:cut])
    return head + simplify_run(router, stations[cut:], km[cut:])[1:]
