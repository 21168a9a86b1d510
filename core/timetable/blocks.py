"""Blocks: the trips that each bus works, and where passengers may stay aboard between two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.problem import Problem
from ..model.vehicle import Vehicle
from .charging import within_range
from .empty_runs import EmptyRuns, are_bays
from .fewest_buses import THOROUGH, link_trips
from .links import Links
from .trips import NONE, Timetable

# Passengers stay aboard a bus that stands for no longer than this between two trips.
LONGEST_STAY_S = 15 * 60


@dataclass(frozen=True, eq=False)
class Blocks:
    """Arrays by trip of the `timetable`. Only paid trips with exact times have a `bus`.

    `successor` is the bus's next trip. `paid_s` and `empty_km` lie between the two, and take in
    the runs from and to a depot. Passengers may ride on to the next trip where `stays_aboard`.
    """

    timetable: Timetable
    bus: Ints
    successor: Ints
    paid_s: Floats
    empty_km: Floats
    stays_aboard: Bools

    @property
    def buses(self) -> int:
        return int(self.bus.max(initial=NONE)) + 1


def make_blocks(
    problem: Problem, timetable: Timetable, vehicles: Sequence[Vehicle], window: int = THOROUGH
) -> Blocks:
    """The fewest buses that work the paid trips. A bus works only the lines that have its type."""
    lines, empty_runs = timetable.lines, EmptyRuns(problem, timetable.lines)
    is_paid = timetable.of_lines([x.role != "background" and x.exact_times for x in lines])
    km = timetable.by_trip([times.run.length_km for times in timetable.runs])
    successor, (paid_s, empty_km) = np.full(len(timetable), NONE), np.zeros((2, len(timetable)))
    for vehicle in dict.fromkeys(vehicles):
        trips = np.flatnonzero(is_paid & timetable.of_lines([own == vehicle for own in vehicles]))
        if not len(trips):
            continue
        links = Links(timetable, trips, empty_runs, problem.layover_s)
        own = link_trips(links, window)
        day_km = km[trips] + _out_of_service(links, own, empty_runs)[1]
        if np.bincount(chain_numbers(own, links.start), day_km).max() > vehicle.range_km:
            own = within_range(links, own, km[trips], vehicle)
        first = np.flatnonzero(own != NONE)
        successor[trips[first]] = trips[own[first]]
        paid_s[trips], empty_km[trips] = _out_of_service(links, own, empty_runs)
    bus = np.full(len(timetable), NONE)
    bus[is_paid] = np.unique(
        chain_numbers(successor, timetable.start)[is_paid], return_inverse=True
    )[1]
    # Another operator's buses keep the links that they make today.
    todays = timetable.trip_pairs(timetable.operation.links)
    first, second = todays[~is_paid[todays].any(axis=1)].T
    successor[first] = second
    stays_aboard = _stays_aboard(timetable, successor, empty_runs.metres)
    return Blocks(timetable, bus, successor, paid_s, empty_km, stays_aboard)


def _out_of_service(links: Links, successors: Ints, empty_runs: EmptyRuns) -> tuple[Floats, Floats]:
    """By trip, the paid seconds and empty km until the next, and those from and to the depot."""
    paid_s, km = np.zeros((2, len(links)))
    linked, last = np.flatnonzero(successors != NONE), np.flatnonzero(successors == NONE)
    paid_s[linked] = links.paid_seconds(linked, successors[linked])
    km[linked] = links.empty_km(linked, successors[linked])
    if links.has_depots:
        chains = chain_numbers(successors, links.start)
        first = np.setdiff1d(np.arange(len(links)), successors)
        home = links.home_depot[first[np.argsort(chains[first])]][chains[last]]
        for trips, own in (first, links.pull_out_km[first]), (last, links.pull_in_km[home, last]):
            km[trips] += own
            paid_s[trips] += empty_runs.seconds(own)
    return paid_s, km


def chain_numbers(successor: Ints, start: Ints) -> Ints:
    """By trip, the number of its chain of successors. Chains are in order of their first trips."""
    numbers, following, count = [NONE] * len(successor), successor.tolist(), 0
    for trip in np.argsort(start, kind="stable").tolist():
        if numbers[trip] == NONE:
            numbers[trip], count = count, count + 1
        if following[trip] != NONE:
            numbers[following[trip]] = numbers[trip]
    return np.array(numbers, dtype=np.int64)


def works_straight_on(timetable: Timetable, first: Ints, second: Ints, metres: Floats) -> Bools:
    """Whether each second trip leaves from where the first ends, and soon after."""
    between = timetable.start[second] - timetable.end[first]
    is_there = are_bays(metres, timetable.terminus[first], timetable.origin[second])
    return is_there & (between >= 0) & (between <= LONGEST_STAY_S)


def _stays_aboard(timetable: Timetable, successor: Ints, metres: Floats) -> Bools:
    """On one route, and on two that work through there today. Other links are not advertised."""
    operation, routes, stays = timetable.operation, timetable.routes, np.zeros(len(successor), bool)
    through = set(operation.through_routes)
    first = np.flatnonzero(successor != NONE)
    for trip in first[works_straight_on(timetable, first, successor[first], metres)].tolist():
        one, other = routes[trip], routes[successor[trip]]
        stays[trip] = one == other or (one, other, timetable.terminus[trip]) in through
    for pairs, may_stay in (operation.stay_aboard, True), (operation.get_off, False):
        first, second = timetable.trip_pairs(pairs).T
        is_made = (successor[first] == second) & (timetable.end[first] <= timetable.start[second])
        stays[first[is_made]] = may_stay
    is_public = timetable.of_lines([line.role != "set_aside" for line in timetable.lines])
    return stays & is_public & is_public[successor]
