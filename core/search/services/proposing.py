"""The best headways, span and minutes for a way, by what each of its departures would save."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Run
from ...model.running_time import hop_seconds
from ...scoring.estimates.departure_values import DepartureValues, Ride, hours_saved
from ...scoring.estimates.sampled_trips import Band
from ...timetable.blocks import LONGEST_STAY_S
from ...timetable.services import Service, departure_minutes
from ...timetable.workings import MOST_SHIFT_MIN
from .accounts import NO_SHIFT, Accounts, RouteLoads
from .plans import Plan, Plans
from .prices import Prices

# The best few shifts are laid out and priced one by one, as periods may then gain or lose a trip.
_SHIFTS_LAID_OUT = 2
_PASSES = 2
# A route that promises only headways is as likely to leave at one minute as at another.
_ANY_MINUTE = np.arange(-30, 30)


class Proposal(NamedTuple):
    """`hours` are the passengers' with all that is charged. Only their differences have meaning."""

    hours: float
    plans: Plans


class Proposer:
    """Prices plans in the place of those that are `taken_out` of a network with these `uses`."""

    def __init__(
        self,
        accounts: Accounts,
        rest: Plans,
        taken_out: Plans,
        uses: Floats,
        loads: RouteLoads,
        prices: Prices,
    ) -> None:
        self._accounts, self._town, self._loads, self._prices = (
            accounts,
            accounts.town,
            loads,
            prices,
        )
        self._taken_out = taken_out
        self.rest = accounts.rest(rest)
        present = accounts.foreseen(self.rest, taken_out, loads, NO_SHIFT).uses
        self._base = uses[:, None, None] - present
        self._tables: dict[tuple[object, ...], list[Floats]] = {}
        self._priced: dict[Plans, Proposal] = {}

    def value(self, plan: Plan, values: DepartureValues, bands: Sequence[Band]) -> None:
        """Find what departures along a plan's ways are worth, which the other methods need."""
        lines = [line for x in self._accounts.of(plan).directions for line, _ in x.runs[:1]]
        runs = self._accounts.runs_along(plan.route, plan.ways)
        periods, settings = [band.period for band in bands], self._town.problem.settings
        elapsed = [
            np.outer(factors[periods], np.cumsum([0, *hop_seconds(line, run, settings)])) / 60
            for line, run, factors in zip(
                lines, runs, self._town.planner.factors(plan), strict=True
            )
        ]
        self._tables[plan.ways] = values.of(list(self._rides(plan, runs, elapsed)))

    def priced(self, plans: Plans) -> Proposal:
        if plans not in self._priced:
            runs = all(self._accounts.of(plan).lines for plan in plans)
            hours = float(self._hours(plans, NO_SHIFT)[0, 0]) if runs else np.inf
            self._priced[plans] = Proposal(hours, plans)
        return self._priced[plans]

    def at_best_minutes(self, plan: Plan, least_shift: int = 0) -> Proposal:
        """Tries every minute past the hour for each direction. One must move by `least_shift`."""
        if not self._accounts.of(plan).lines:
            return Proposal(np.inf, (plan,))
        if not self._town.planner.has_minutes(plan):
            return Proposal(np.inf, (plan,)) if least_shift else self.priced((plan,))
        gaps = np.concatenate([np.diff(own) for own in self._minutes(plan)])
        most = min(int(np.quantile(gaps, 0.9) + 1) // 2 if len(gaps) else 60, MOST_SHIFT_MIN)
        shifts = np.arange(-most, most + 1)
        hours = self._hours((plan,), shifts)
        is_near = np.abs(shifts) < least_shift
        hours[np.ix_(is_near, is_near if len(plan.ways) > 1 else [True])] = np.inf
        best = np.unravel_index(hours.argsort(axis=None, kind="stable"), hours.shape)
        moved = (
            self._shifted(plan, shifts[list(pair)].tolist()) for pair in zip(*best, strict=True)
        )
        allowed = filter(None, moved)
        return min(
            self.priced((x,)) for _, x in zip(range(_SHIFTS_LAID_OUT), allowed, strict=False)
        )

    def with_best_service(self, proposal: Proposal) -> Proposal:
        """Tries other headways for the whole day and for each period, and then another span."""
        (plan,) = proposal.plans
        periods = range(len(self._town.problem.periods))
        for step in -1, 1:
            proposal = min(proposal, self.at_best_minutes(self._stepped(plan, periods, step)))
        for _ in range(_PASSES):
            opening = proposal
            for period in periods:
                (plan,) = proposal.plans
                options = (self._stepped(plan, [period], step) for step in (-1, 1))
                proposal = min([proposal, *(self.priced((x,)) for x in options if x != plan)])
            for end in (-1, 1) * self._town.has_today:
                (plan,) = proposal.plans
                proposal = min(
                    [proposal, *(self.priced((x,)) for x in self._other_spans(plan, end))]
                )
            if proposal is opening:
                break
            proposal = min(proposal, self.at_best_minutes(proposal.plans[0]))
        return proposal

    def _hours(self, plans: Plans, shifts: Ints) -> Floats:
        hours, uses = self._accounts.foreseen(self.rest, plans, self._loads, shifts)
        total = hours + self._prices.charge(self._base + uses)
        for plan in plans:
            for axis, (table, own) in enumerate(
                zip(self._tables[plan.ways], self._minutes(plan), strict=True)
            ):
                if self._town.planner.has_minutes(plan):
                    total -= np.expand_dims(hours_saved(table, own, shifts), 1 - axis)
                else:
                    total -= hours_saved(table, own, _ANY_MINUTE).mean()
        return total

    def _minutes(self, plan: Plan) -> list[Ints]:
        if plan.services:
            return [departure_minutes(own, self._town.problem.periods) for own in plan.services]
        minutes = self._town.planner.starting_minutes[plan.route]
        return [own + shift for own, shift in zip(minutes, plan.shifts, strict=False)]

    def _rides(self, plan: Plan, runs: Sequence[Run], elapsed: Sequence[Floats]) -> Iterator[Ride]:
        """Passengers may stay aboard where the route's next trip leaves soon after one ends.

        A new way's minutes are yet to be chosen, so its buses are taken to turn at once.
        """
        minutes = self._minutes(plan)
        layover = self._town.problem.layover_s / 60
        route = self._town.planner.routes[plan.route] if plan.route >= 0 else None
        for own, onward in zip(range(len(runs)), reversed(range(len(runs))), strict=True):
            run, times = runs[own], elapsed[own]
            ready = minutes[own][len(minutes[own]) // 2] + np.median(times[:, -1]) + layover
            later = minutes[onward][minutes[onward] >= ready - 0.1]
            wait = layover + (later[0] - ready if len(later) and plan in self._taken_out else 0)
            stations, may_alight = list(run.stations), _allowed(run, run.no_alighting, 0)
            if wait <= LONGEST_STAY_S / 60 and (not route or route.returns):
                stations += runs[onward].stations
                times = np.hstack([times, times[:, -1:] + max(wait, 0) + elapsed[onward]])
                may_alight += _allowed(runs[onward], runs[onward].no_alighting, 0)
            may_board = _allowed(run, run.no_boarding, len(run.km))
            may_board += [False] * (len(stations) - len(may_board))
            yield Ride(np.array(stations), times, np.array(may_board), np.array(may_alight))

    def _shifted(self, plan: Plan, shifts: Sequence[int]) -> Plan | None:
        if plan.services:
            services = (
                self._in_the_day(plan.route, x, shift)
                for x, shift in zip(plan.services, shifts, strict=False)
            )
            return plan._replace(services=tuple(services))
        total = tuple(
            was + shift * (direction < len(plan.ways))
            for direction, (was, shift) in enumerate(zip(plan.shifts, shifts, strict=True))
        )
        return plan._replace(shifts=total) if max(map(abs, total)) <= MOST_SHIFT_MIN else None

    def _in_the_day(self, route: int, service: Service, shift: int = 0) -> Service:
        """With no today to say when buses are wanted, a service keeps its span at any minute."""
        town, moved = self._town, service.shifted(shift)
        if not town.has_today:
            return service._replace(minute=moved.minute)
        first, last = town.span_for(route)
        return moved._replace(first=max(moved.first, first), last=min(moved.last, last))

    def _stepped(self, plan: Plan, periods: Sequence[int], step: int) -> Plan:
        """With the next longer or shorter headway in some periods."""
        services = []
        for service in plan.services:
            headways = list(service.headways)
            for period in periods:
                choices, now = self._town.headways[period], headways[period]
                others = [x for x in choices[::step] if now and (x - now) * step > 0]
                headways[period] = others[0] if others else now
            services.append(service._replace(headways=tuple(headways)))
        return plan._replace(services=tuple(services))

    def _other_spans(self, plan: Plan, outwards: int) -> Iterator[Plan]:
        """With a trip more or less as the day begins (-1) or ends (1), one way or both."""
        minutes, periods = self._minutes(plan), self._town.problem.periods
        extremes = [outwards * int(own[min(-outwards, 0)]) for own in minutes]
        # Only a redesign may take away a route's first or last bus.
        for step in (-1, 1) if self._town.scope.ways else (1,):
            lone = int(np.argmin(extremes) if step > 0 else np.argmax(extremes))
            for directions in {(lone,), tuple(range(len(minutes)))}:
                services = list(plan.services)
                for direction in directions:
                    services[direction] = self._in_the_day(
                        plan.route, services[direction].with_end(outwards, step, periods)
                    )
                yield plan._replace(services=tuple(services))


def _allowed(run: Run, barred: Sequence[int], also: int) -> list[bool]:
    return [call != also and call not in barred for call in range(len(run.stations))]
