"""Retimes a few routes so that a changed network is within its limits, and uses what is spare."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line, Network
from ...model.problem import Problem
from ...model.schedule import MINUTES, trips_by_period
from ...model.score import HeadwayFlows
from ...scoring.periods.pricing import estimate_services
from ...scoring.periods.vehicles import (
    LineWork,
    choose_vehicle,
    cost_of_a_bus,
    passengers_a_trip,
    running_cost,
)
from ...timetable.buses_out import PEAK_MINUTES, buses_in_service, buses_moving
from ..day.standards import Resources, Standards
from ..edits.routes import open_routes
from ..edits.way_rules import Distances
from ..limits.caps import USUAL_PACE_TOLERANCE
from .params import StepParams
from .retiming import Retiming, retimings

# The columns of what lines use: running cost, hours in motion, those at the usual pace, bus-hours,
# and then the buses that are moving and those in service, in each minute of the day.
_MONEY, _HOURS, _USUAL_HOURS, _BUS_HOURS, _MINUTES = range(5)
_BEAM_WIDTH = 16
# Lines are filled to this share of their allowed load, since the loads are estimates.
_FILL = 0.96
# One bus too many at the peak weighs as much as this many hours in motion.
_HOURS_A_BUS = 4.0
_MOST_TRIES = 6


class LineFlows(NamedTuple):
    """One line's part of `HeadwayFlows`."""

    section_loads: Sequence[Floats]
    waiting_elasticity: Floats


class _Option(NamedTuple):
    retiming: Retiming
    uses: Floats
    ratios: tuple[Floats, ...]


def line_flows(flows: HeadwayFlows, lines: Network) -> dict[str, LineFlows]:
    """By name. `lines` are those of the flows, perhaps at other times."""
    parts = zip(lines, flows.section_loads, flows.waiting_elasticity, strict=True)
    return {line.name: LineFlows(loads, elasticity) for line, loads, elasticity in parts}


def corrected_flows(
    after: HeadwayFlows, before: HeadwayFlows, exact: HeadwayFlows
) -> dict[str, LineFlows]:
    """A sample's flows after a change, less the error that the same sample had before it."""
    flows, old, true = (line_flows(x, x.lines) for x in (after, before, exact))
    for line in set(after.lines) & set(before.lines):
        a, b, c = (x[line.name] for x in (flows, old, true))
        loads = zip(a.section_loads, b.section_loads, c.section_loads, strict=True)
        flows[line.name] = LineFlows(
            [np.maximum(x - y + z, 0) for x, y, z in loads],
            np.maximum(a.waiting_elasticity - b.waiting_elasticity + c.waiting_elasticity, 0),
        )
    return flows


def added_waiting(
    chosen: Sequence[Retiming], flows: Mapping[str, LineFlows], problem: Problem
) -> float:
    """The hours that retimings add, if waiting for a run is inversely proportional to its trips."""
    return sum(_waiting(x.old, _ratios(x, problem), flows) for x in chosen)


def with_retimings(lines: Network, chosen: Sequence[Retiming]) -> Network:
    new = {line.name: line for retiming in chosen for line in retiming.new}
    return tuple(new.get(line.name, line) for line in lines)


class Payer:
    """`passes` is the test of a network that needs no assignment, bar what it uses."""

    def __init__(
        self,
        standards: Standards,
        limit: Resources,
        passes: Callable[[Network], bool],
        params: StepParams,
    ) -> None:
        self._standards, self._problem, self._limit = standards, standards.problem, limit
        self._passes, self._params = passes, params
        self._distances = Distances(self._problem)
        self._directions: dict[str, float] = {}
        self._known: dict[Network, list[_Option]] = {}

    def keep_to(self, retimings: Sequence[Retiming]) -> None:
        """No later step undoes these, by retiming a route the other way."""
        for retiming in retimings:
            self._directions[retiming.route] = np.sign(self._option(retiming).uses[_HOURS])

    def price(self, lines: Network, flows: Mapping[str, LineFlows]) -> float:
        """The passenger hours that an hour in motion is worth: between a cut's and a rise's."""
        options, hours = self._options(lines, flows, ())
        more = np.array([option.uses[_HOURS] for option in options])
        rates = -hours / np.where(more == 0, np.inf, more)
        few = 4 * self._params.most_retimed
        margins = [np.sort(rates[more < 0])[:few], np.sort(rates[more > 0])[-few:]]
        means = [float(margin.mean()) for margin in margins if len(margin)]
        return float(np.mean(means)) if means else 0.0

    def pay(
        self,
        lines: Network,
        flows: Mapping[str, LineFlows],
        price: float,
        least_gain: float,
        fixed: Collection[str] = (),
    ) -> list[Retiming] | None:
        """The best few retimings of routes other than the `fixed`, or None if none will do.

        Each that is not needed must save `least_gain` passenger hours.
        """
        options, hours = self._options(lines, flows, fixed)
        hours += least_gain
        loads = [flows[line.name].section_loads for line in lines]
        used = _uses(self._standards, [line for line in lines if line.role != "background"])
        blocked = self._by_blocks(lines, loads)
        # Blocks take more than the trips and layovers do, and are taken to go on doing so.
        used[_BUS_HOURS] = blocked.bus_hours
        used[-MINUTES:] += blocked.fleet - np.ceil(used[-MINUTES:].max() - 1e-9)
        for _ in range(_MOST_TRIES):
            chosen = self._search(options, hours, used, blocked.cost, price)
            if chosen is None:
                return None
            plan = [options[index].retiming for index in chosen]
            paid_for = with_retimings(lines, plan)
            fits = self._limit.covers(self._by_blocks(paid_for, loads) if plan else blocked)
            if fits and self._passes(paid_for):
                return plan
            if not chosen:
                return None
            cuts = [n for n in chosen if options[n].uses[_HOURS] < 0] or chosen
            alone = [
                n for n in cuts if not self._passes(with_retimings(lines, [options[n].retiming]))
            ]
            for index in alone or cuts[-1:]:
                route, uses = options[index].retiming.route, options[index].uses[_HOURS]
                hours[[o.retiming.route == route and o.uses[_HOURS] <= uses for o in options]] = (
                    np.inf
                )
        return None

    def _by_blocks(self, lines: Network, loads: Sequence[Sequence[Floats]]) -> Resources:
        return Resources.of(self._problem, lines, estimate_services(self._problem, lines, loads))

    def _options(
        self, lines: Network, flows: Mapping[str, LineFlows], fixed: Collection[str]
    ) -> tuple[list[_Option], Floats]:
        """The retimings that leave room for the passengers, and the hours of waiting each adds."""
        problem, options, hours = self._problem, [], []
        for route in open_routes(lines, self._distances):
            if route.name in fixed:
                continue
            if route.lines not in self._known:
                found = retimings(route, self._standards)
                self._known[route.lines] = [
                    self._option(x) for x in found if self._leaves_enough(x)
                ]
            own = [flows[line.name] for line in route.lines]
            full = []
            for line, (section_loads, _) in zip(route.lines, own, strict=True):
                load = passengers_a_trip(problem, line, section_loads)
                room = choose_vehicle(problem, line, float(load.max())).capacity
                full.append(load / (room * _FILL * self._standards.allowed_load(line)))
            for option in self._known[route.lines]:
                if option.uses[_HOURS] * self._directions.get(route.name, 0) < 0:
                    continue
                pairs = zip(option.ratios, full, strict=True)
                if not any(((ratio > 1) & (ratio * x > 1)).any() for ratio, x in pairs):
                    options.append(option)
                    hours.append(_waiting(route.lines, option.ratios, flows))
        return options, np.array(hours, dtype=float)

    def _leaves_enough(self, retiming: Retiming) -> bool:
        today = self._standards.today.lines if self._standards.today else ()
        own = [line for line in today if line.route_name == retiming.route]
        first, old, new = (
            np.sum(
                [trips_by_period(run, self._problem.periods) for x in lines for run in x.runs],
                axis=0,
            )
            for lines in (own, retiming.old, retiming.new)
        )
        return bool((new >= np.minimum(old, self._params.least_service * first)).all())

    def _option(self, retiming: Retiming) -> _Option:
        uses = _uses(self._standards, retiming.new) - _uses(self._standards, retiming.old)
        return _Option(retiming, uses, _ratios(retiming, self._problem))

    def _search(
        self, options: Sequence[_Option], hours: Floats, used: Floats, cost: float, price: float
    ) -> list[int] | None:
        """A beam search that adds one retiming at a time, and keeps the best set that fits."""
        settings, limit = self._problem.settings, self._limit
        bus_cost = min(cost_of_a_bus(vehicle, settings) for vehicle in settings.vehicles)
        more = np.array([option.uses for option in options]).reshape(-1, len(used))
        # Only the minutes that could become the busiest need be followed.
        by_minute = used[_MINUTES:].reshape(2, MINUTES)
        reach = self._params.most_retimed * np.abs(more[:, _MINUTES:]).max(initial=0)
        is_busy = by_minute >= by_minute.max(axis=1, keepdims=True) - reach
        columns, split = np.r_[[True] * _MINUTES, is_busy.ravel()], _MINUTES + is_busy[0].sum()
        more, used = more[:, columns], used[columns]
        fleet_now = np.ceil(by_minute.max() - 1e-9)
        hourly = used[_MONEY] / (used[_HOURS] or 1) or 1.0

        def excess(uses: Floats) -> Floats:
            """How far each row is beyond the limits, as hours in motion."""
            moving = uses[:, _MINUTES:split].max(axis=1)
            buses = np.maximum(uses[:, split:].max(axis=1), moving)
            fleet = np.ceil(buses - 1e-9)
            money = cost + uses[:, _MONEY] - used[_MONEY] + bus_cost * (fleet - fleet_now)
            over = np.maximum((money - limit.cost) / hourly, uses[:, _HOURS] - limit.hours)
            over = np.maximum(over, uses[:, _USUAL_HOURS] - limit.hours)
            over = np.maximum(over, uses[:, _BUS_HOURS] - limit.bus_hours)
            over_peak = np.maximum(moving - limit.moving, buses - np.floor(limit.fleet + 1e-9))
            return np.maximum(over, 0) + _HOURS_A_BUS * np.maximum(over_peak, 0)

        best: list[int] | None
        best, least = ([], 0.0) if excess(used[None])[0] <= 1e-9 else (None, np.inf)
        routes = np.unique([option.retiming.route for option in options], return_inverse=True)[1]
        beam: list[list[int]] = [[]]
        for _ in range(self._params.most_retimed if options else 0):
            ranked: dict[frozenset[int], float] = {}
            for chosen in beam:
                uses = more + (used + more[chosen].sum(axis=0))
                added = np.where(
                    np.isin(routes, routes[chosen]), np.inf, hours + hours[chosen].sum()
                )
                over = excess(uses)
                fitting = np.where(over <= 1e-9, added, np.inf)
                if fitting.min() < least:
                    best, least = [*chosen, int(fitting.argmin())], float(fitting.min())
                promise = added + price * (uses[:, _HOURS] + over)
                for index in promise.argsort()[:_BEAM_WIDTH].tolist():
                    if np.isfinite(promise[index]):
                        ranked[frozenset([*chosen, index])] = promise[index]
            beam = [sorted(x) for x in sorted(ranked, key=ranked.__getitem__)[:_BEAM_WIDTH]]
        return best


def _ratios(retiming: Retiming, problem: Problem) -> tuple[Floats, ...]:
    """For each pattern, its trips before over its trips after, as `[direction, period]`."""

    def trips(line: Line) -> Floats:
        return np.maximum([trips_by_period(run, problem.periods) for run in line.runs], 0.5)

    pairs = zip(retiming.old, retiming.new, strict=True)
    return tuple(trips(old) / trips(new) for old, new in pairs)


def _waiting(lines: Network, ratios: Sequence[Floats], flows: Mapping[str, LineFlows]) -> float:
    pairs = zip(lines, ratios, strict=True)
    return sum(
        float((flows[x.name].waiting_elasticity[: len(r)] * (r - 1)).sum()) for x, r in pairs
    )


def _uses(standards: Standards, lines: Sequence[Line]) -> Floats:
    problem, pace = standards.problem, standards.caps.usual_pace
    settings, totals = problem.settings, np.zeros(_MINUTES)
    for line in lines:
        work, vehicle = LineWork.of(line, problem), choose_vehicle(problem, line, 0.0)
        money = running_cost(vehicle, work.km, work.bus_hours, settings)
        totals += (money, work.moving_hours, 0, work.bus_hours)
    totals[_USUAL_HOURS] = pace.hours(lines) / (1 + USUAL_PACE_TOLERANCE) if pace else 0
    in_service = buses_in_service(lines, problem, PEAK_MINUTES)
    return np.concatenate([totals, buses_moving(lines, problem), in_service])
