"""The buses that call at an interchange, and the connections between them, beside today's."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..model.arrays import Bools, Floats, Ints
from ..model.problem import Problem
from ..scoring.assignment import Assigner
from ..scoring.journeys.assignment import day_timetables
from ..scoring.journeys.changing_riders import changing_riders
from ..scoring.journeys.planner import DayTimetable
from ..timetable.blocks import Blocks
from ..timetable.empty_runs import are_bays, station_metres
from ..timetable.main_stops import MainStops
from ..timetable.trips import NONE

# A connection is made if the second bus leaves within this many minutes of the first's arrival.
MADE_WITHIN_MIN = 10
# It is won or lost if the share of arrivals that make it changes by this much.
_WON_SHARE = 0.2
# After a longer wait than this, the second route is taken not to be running.
_LONGEST_WAIT_S = 90 * 60
_UNTIMED_PLACES = 6


class Place(NamedTuple):
    """`is_timed` if buses meet there today, or the planner wants them to."""

    stations: tuple[int, ...]
    is_timed: bool


class Service(NamedTuple):
    """A route in one direction, with the station that it comes from or goes to."""

    route: str
    end: int


class Call(NamedTuple):
    route: str
    time: int


class Change(NamedTuple):
    """From one service to another through a day. `wait_min` is the median, if there is one."""

    riders: float = 0.0
    arrivals: int = 0
    made: int = 0
    wait_min: float | None = None


class Meetings(NamedTuple):
    """One network at one place."""

    arrivals: list[Call]
    departures: list[Call]
    changes: dict[tuple[Service, Service], Change]


class Connection(NamedTuple):
    """`before` is None where there is no network to compare with."""

    arriving: Service
    leaving: Service
    now: Change
    before: Change | None

    @property
    def verdict(self) -> Literal["won", "lost", ""]:
        now, before = (x.made / (x.arrivals or 1) for x in (self.now, self.before or self.now))
        if abs(now - before) < _WON_SHARE:
            return ""
        return "won" if now > before else "lost"


def changing_places(problem: Problem, transfers: Floats) -> list[Place]:
    """The timed interchanges, then the others where most people change, given by station."""
    places = [Place(bays, True) for bays in problem.operation.interchanges]
    taken = {bay for place in places for bay in place.stations}
    metres, stations = station_metres(problem.stations), np.arange(len(problem.stations))
    busiest = [x for x in np.argsort(-transfers, kind="stable").tolist() if transfers[x] >= 1]
    for station in (*sorted(problem.limits.pulses), *busiest):
        if sum(not place.is_timed for place in places) == _UNTIMED_PLACES:
            break
        if station not in taken:
            near = stations[are_bays(metres, stations[[station]], stations)].tolist()
            bays = tuple(dict.fromkeys(x for x in (station, *near) if x not in taken))
            places.append(Place(bays, station in problem.limits.pulses))
            taken.update(bays)
    return sorted(places, key=lambda x: (not x.is_timed, -transfers[list(x.stations)].sum()))


def meetings(
    assigner: Assigner, blocks: Blocks, places: Sequence[Place], has_riders: bool
) -> list[Meetings]:
    """By place. Lines that promise only a headway have no minutes, and are left out."""
    problem, timetable = assigner.problem, blocks.timetable
    day = next(day_timetables(problem, assigner.footpaths, blocks))
    calls, place_of = day.calls, np.full(len(problem.stations), NONE)
    for number, place in enumerate(places):
        place_of[list(place.stations)] = number
    is_exact = timetable.of_lines([line.exact_times for line in timetable.lines])
    place_of = np.where(is_exact[calls.trip], place_of[calls.station], NONE)
    direction, ends = _directions(problem, blocks)
    # A group is one direction of a route at one place.
    group = np.where(place_of == NONE, NONE, place_of * len(ends) + direction[calls.trip])
    riders = changing_riders(assigner, day, group, group) if has_riders else Counter()

    # A bus that calls at several bays arrives at the first, and leaves from the last.
    goes_on = (np.diff(place_of, append=NONE) == 0) & (np.diff(calls.trip, append=NONE) == 0)
    arrives, leaves = calls.may_alight & ~np.roll(goes_on, 1), calls.may_board & ~goes_on
    found = []
    for number in range(len(places)):
        coming, going = (_by_group(own & (place_of == number), group) for own in (arrives, leaves))
        changes = {}
        for one, arriving in coming.items():
            for other, leaving in going.items():
                first, second = ends[one % len(ends)][0], ends[other % len(ends)][1]
                if first.route != second.route:
                    changes[first, second] = _change(day, arriving, leaving, riders[one, other])
        arrivals, departures = (
            [Call(ends[x % len(ends)][0].route, t) for x in own for t in times[own[x]].tolist()]
            for own, times in ((coming, calls.arrival), (going, calls.departure))
        )
        found.append(Meetings(arrivals, departures, changes))
    return found


def connections(now: Meetings, before: Meetings | None) -> list[Connection]:
    """Those that anyone uses in either network, the most used first; else the most often made."""
    earlier = _by_new_ends(before, now) if before else {}
    found = [
        Connection(*key, now.changes.get(key, Change()), before and earlier.get(key, Change()))
        for key in {**now.changes, **earlier}
    ]
    use = {x: max(x.now.riders, (x.before or x.now).riders) for x in found}
    if not any(use.values()):
        use = {x: max(x.now.made, (x.before or x.now).made) for x in found}
    return sorted((x for x in found if use[x] >= 0.5), key=lambda x: -use[x])


def _by_new_ends(before: Meetings, now: Meetings) -> dict[tuple[Service, Service], Change]:
    """The earlier changes. A service is the same one if only its far end has moved."""
    moved: list[dict[Service, Service]] = [{}, {}]
    for side, renamed in enumerate(moved):
        was, new = ({key[side] for key in own.changes} for own in (before, now))
        for route in {service.route for service in was - new}:
            old, own = ([x for x in some if x.route == route] for some in (was - new, new - was))
            if len(old) == len(own) == 1:
                renamed[old[0]] = own[0]
    return {
        (moved[0].get(one, one), moved[1].get(other, other)): change
        for (one, other), change in before.changes.items()
    }


def _directions(problem: Problem, blocks: Blocks) -> tuple[Ints, list[tuple[Service, Service]]]:
    """By trip, the number of its route's direction; and where most trips of each begin and end."""
    timetable, main = blocks.timetable, MainStops(problem, blocks.timetable)
    direction, ends = np.zeros(len(timetable), dtype=np.int64), list[tuple[Service, Service]]()
    for route in main.routes:
        for table in main.tables(route):
            direction[table.trips] = len(ends)
            first, last = (
                Service(route, Counter(own[table.trips].tolist()).most_common(1)[0][0])
                for own in (timetable.origin, timetable.terminus)
            )
            ends.append((first, last))
    return direction, ends


def _by_group(is_wanted: Bools, group: Ints) -> dict[int, Ints]:
    calls = np.flatnonzero(is_wanted)
    return {own: calls[group[calls] == own] for own in np.unique(group[calls]).tolist()}


def _change(day: DayTimetable, arriving: Ints, leaving: Ints, riders: float) -> Change:
    waits = day.calls.departure[leaving] - day.calls.arrival[arriving, None]
    can_change = waits >= _needed_s(day, arriving, leaving)
    least = np.where(can_change, waits, np.inf).min(axis=1)
    usual = least[least <= _LONGEST_WAIT_S]
    made = int((least <= MADE_WITHIN_MIN * 60).sum())
    return Change(riders, len(arriving), made, float(np.median(usual)) / 60 if len(usual) else None)


def _needed_s(day: DayTimetable, arriving: Ints, leaving: Ints) -> Floats:
    """The least time for a change between each two calls; infinite where none is allowed."""
    changes = day.changes
    (origins, rows), (destinations, columns) = (
        np.unique(own, return_inverse=True)
        for own in (changes.arriving[arriving], changes.leaving[leaving])
    )
    is_here = np.isin(changes.origin, origins) & np.isin(changes.destination, destinations)
    needed = np.full((len(origins), len(destinations)), np.inf)
    cells = (
        origins.searchsorted(changes.origin[is_here]),
        destinations.searchsorted(changes.destination[is_here]),
    )
    needed[cells] = changes.seconds[is_here]
    return needed[np.ix_(rows, columns)]
