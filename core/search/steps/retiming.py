"""The ways to run one route more or less often, each of which can be said in a clause."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line, Network
from ...model.periods import clock_text
from ...model.problem import Problem
from ...model.schedule import minutes_per_trip, service_times, trips_by_period, with_runs
from ...timetable.headway_wording import range_text
from ...timetable.headways import route_headways
from ...timetable.rescheduling import with_period_rates
from ..day.standards import Standards
from ..edits.routes import Route

# In one step, a route's frequency rises or falls by at most this factor, and by at least that.
_LARGEST_FACTOR, _LEAST_FACTOR = 1.55, 1.08
# A pattern with fewer trips than this in a period has times, not a headway, and keeps them.
_LEAST_TRIPS = 2


class Retiming(NamedTuple):
    """A route's patterns before and after."""

    route: str
    old: Network
    new: Network
    words: str


def daytime_periods(standards: Standards) -> list[int]:
    """The periods whose timetables may change: not the early, late or night ones."""
    return [index for index, is_off in enumerate(standards.keeps_times) if not is_off]


def scaled(line: Line, factors: Mapping[int, float], standards: Standards) -> Line:
    """The line about so many times as often, by period's index, over the same span."""
    problem, periods = standards.problem, standards.problem.periods
    trips = np.max([trips_by_period(run, periods) for run in line.runs], axis=0)
    now = minutes_per_trip(line, periods)
    headways = {
        index: headway / factor
        for index, factor in factors.items()
        if factor != 1 and trips[index] >= _LEAST_TRIPS and (headway := now[index])
    }
    made = with_period_rates(line, headways, periods, problem.settings) if headways else None
    if not made:
        return line
    made = with_ends_of(line, made, problem)
    is_timetabled = standards.today and standards.runs_to_a_timetable(standards.today)
    return standards.printable(made, line) if is_timetabled else made


def with_ends_of(old: Line, new: Line, problem: Problem) -> Line:
    """The retimed line, with its day starting no later and ending no earlier than it did."""
    if new is old or len(new.runs) != len(old.runs):
        return new
    runs = []
    for before, run in zip(old.runs, new.runs, strict=True):
        had, has = (service_times(x, problem.periods) for x in (before, run))
        trips = dict(zip(run.departures, run.time_factors, strict=True))
        for sign in (1, -1):
            end, own = int((sign * had).argmin()), int((sign * has).argmin())
            if sign * has[own] > sign * had[end]:
                # A lone bus cannot stand for both the first and the last.
                if sign > 0 or len(has) > 1:
                    trips.pop(run.departures[own], None)
                trips[before.departures[end]] = before.time_factors[end]
        departures, factors = zip(*sorted(trips.items()), strict=True)
        runs.append(replace(run, departures=departures, time_factors=factors))
    return with_runs(new, runs, problem.periods)


def _shortest_headways(lines: Sequence[Line], problem: Problem) -> Floats:
    """A route's headway in each period, in its more frequent direction; inf for none."""
    found = route_headways(lines, problem.periods, problem.settings)
    return np.array([period.shortest or np.inf for period in found])


def retimings(route: Route, standards: Standards) -> Iterator[Retiming]:
    """The route at each usual headway near its own, over each run of daytime periods."""
    problem = standards.problem
    if not route.returns or any(line.fixed_headway for line in route.lines):
        return
    now, seen = _shortest_headways(route.lines, problem), {route.lines}
    for first, last in combinations_with_replacement(daytime_periods(standards), 2):
        block = np.arange(first, last + 1)
        for headway in standards.headways[first] if np.isfinite(now[block]).all() else ():
            factors = now[block] / headway
            sizes = np.log(factors) * np.sign(np.log(factors[0]))
            if sizes.min() < np.log(_LEAST_FACTOR) or sizes.max() > np.log(_LARGEST_FACTOR):
                continue
            by_period = dict(zip(block.tolist(), factors.tolist(), strict=True))
            new = tuple(scaled(line, by_period, standards) for line in route.lines)
            if new in seen:
                continue
            seen.add(new)
            made = _shortest_headways(new, problem)[block]
            if np.abs(np.log(made / headway)).max() < np.log(_LEAST_FACTOR):
                words = (
                    f"run {route.name} every {headway:g} minutes, not {range_text(now[block])}, "
                    f"from {clock_text(problem.periods[first].start)} "
                    f"to {clock_text(problem.periods[last].end)}"
                )
                yield Retiming(route.name, route.lines, new, words)
