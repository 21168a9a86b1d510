"""One turn: take a route out, price others in its place, and check the best on the network."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...scoring.estimates.departure_values import DepartureValues
from ...scoring.journeys.calls import Calls
from ...timetable.services import nearest_service, with_shared_headways
from .accounts import Accounts, Measure, RouteLoads
from .drafts import Drafter
from .plans import Plan, Plans
from .prices import UNSERVED, Prices
from .proposing import Proposal, Proposer
from .town import Town

# Minutes are quite other if some direction moves by this many.
_OTHER_MINUTES = 4
# The proposals of a turn are checked until one is good, up to so many.
_CHECKS = 2


class Turn(NamedTuple):
    """`taken_out` are some of the `plans`: one as a rule, none to add a route, or two to merge.

    The network was measured as `now` on the sample of `checking_seed`. With a `tolerance`, the
    route looks for quite other minutes, and takes them unless they lose more hours than that.
    A turn that is `only` for ways, for times or for minutes proposes nothing else.
    """

    plans: Plans
    taken_out: Plans
    now: Measure
    loads: RouteLoads
    prices: Prices
    checking_seed: int
    seed: int
    tolerance: float
    only: Literal["ways", "times", "minutes"] | None = None


class Outcome(NamedTuple):
    """Some plans give way to others, and the network then has this measure."""

    old: Plans
    new: Plans
    measure: Measure
    tolerance: float


def charged_hours(measure: Measure, prices: Prices) -> float:
    return measure.hours + float(prices.charge(measure.uses))


def replaced(plans: Plans, old: Plans, new: Plans) -> Plans:
    return tuple(sorted([*(plan for plan in plans if plan not in old), *new]))


class TurnTaker:
    """What a process keeps from turn to turn. None of it affects what a turn finds."""

    def __init__(self, town: Town) -> None:
        self._town, self.accounts = town, Accounts(town)

    @cached_property
    def _drafter(self) -> Drafter:
        return Drafter(self._town)

    def take(self, turn: Turn) -> Outcome | None:
        """A change that is better at the turn's prices, if one is found."""
        now = charged_hours(turn.now, turn.prices) + turn.tolerance
        for _, plans in sorted(self._proposals(turn))[:_CHECKS]:
            network = replaced(turn.plans, turn.taken_out, plans)
            measure = self.accounts.measure(network, turn.loads, turn.checking_seed)
            if charged_hours(measure, turn.prices) < now:
                return Outcome(turn.taken_out, plans, measure, turn.tolerance)
        return None

    def _proposals(self, turn: Turn) -> list[Proposal]:
        """Those that promise to be better than the routes that were taken out."""
        town, old = self._town, turn.taken_out
        rest = replaced(turn.plans, old, ())
        proposer = Proposer(self.accounts, rest, old, turn.now.uses, turn.loads, turn.prices)
        present = self.with_services(old[0] if old else self._usual_plan(turn))
        others = []
        if turn.only in (None, "ways") and self._may_reroute(old):
            others = list(self._drafter.ways(old, rest, proposer.rest.wanted, turn.seed))
        if len(old) != 1 and not others:
            return []
        # A step of a programme changes no more than it must, so there a route keeps its trips.
        keeps_trips = turn.only == "ways" and len(old) == 1
        drafts = [*old, *((old[0] if keeps_trips else present)._replace(ways=x) for x in others)]
        sample = town.proposing_sample(turn.seed)
        values = DepartureValues(
            *self._calls_without(turn),
            town.connections,
            sample,
            np.unique([x for plan in drafts for x in town.planner.stations(plan.ways)]),
            self._unserved_min(turn)[[band.period for band in sample.bands]],
        )
        drafts = [plan for plan in drafts if self.accounts.of(plan).lines]
        for plan in drafts:
            proposer.value(plan, values, sample.bands)

        found = sorted(proposer.at_best_minutes(plan) for plan in drafts[len(old) :])
        if not keeps_trips:
            found[:1] = map(proposer.with_best_service, found[:1])
        if turn.only == "minutes":
            found.append(proposer.at_best_minutes(old[0]))
        elif len(old) == 1 and turn.only != "ways":
            found += self._on_its_way(old[0], present, proposer)
            if turn.tolerance and (old[0].services or town.may_shift[old[0].route]):
                found.append(proposer.at_best_minutes(old[0], least_shift=_OTHER_MINUTES))
        if (
            len(old) == 1
            and turn.only in (None, "ways")
            and self._may_withdraw(old[0])
            and town.is_open_to(old, ())
        ):
            found.append(proposer.priced(()))
        now = proposer.priced(old).hours + turn.tolerance
        return [x for x in set(found) if x.hours < now and x.plans != old]

    def _on_its_way(self, old: Plan, present: Plan, proposer: Proposer) -> Iterator[Proposal]:
        """A route at other minutes or headways, or with its first timetable again."""
        town = self._town
        route = town.planner.routes[old.route] if old.route >= 0 else None
        if route and route.ways == old.ways and (town.has_today or not town.scope.headways):
            first = Plan(old.route, old.ways)
            if town.may_shift[old.route]:
                yield proposer.at_best_minutes(first if old.services else old)
            if old != first:
                yield proposer.priced((first,))
        elif not old.services:
            yield proposer.at_best_minutes(old)
        if town.scope.headways and (not route or town.may_get_a_service[old.route]):
            yield (moved := proposer.at_best_minutes(present))
            yield proposer.with_best_service(moved)

    def _may_reroute(self, old: Plans) -> bool:
        town = self._town
        first = old[0].route if old else -1
        is_open = (
            town.scope.ways
            if first < 0
            else town.may_reroute[first] and town.may_get_a_service[first]
        )
        return is_open and all(map(self._may_withdraw, old[1:]))

    def _may_withdraw(self, plan: Plan) -> bool:
        town = self._town
        if plan.route < 0:
            return True
        is_pinned = any(line.pinned for line in town.planner.routes[plan.route].lines)
        return (
            town.may_reroute[plan.route] and not is_pinned and not town.problem.settings.line_count
        )

    def _usual_plan(self, turn: Turn) -> Plan:
        """A new route with the service of one of the others, and its ways for the time being."""
        options = [plan for plan in turn.plans if len(plan.ways) == 2] or turn.plans
        services = self.with_services(options[turn.seed % len(options)]).services
        return Plan(-1 - turn.seed, (), (services[0], services[-1]))

    def with_services(self, plan: Plan) -> Plan:
        """The plan, or the clock-face service that is nearest to its trips."""
        if plan.services:
            return plan
        town = self._town
        minutes = town.planner.starting_minutes[plan.route]
        services = [
            nearest_service(own + shift, town.problem.periods, town.all_headways)
            for own, shift in zip(minutes, plan.shifts, strict=False)
        ]
        if town.has_today:
            first, last = town.span_for(plan.route)
            services = [
                x._replace(first=max(x.first, first), last=min(x.last, last)) for x in services
            ]
        return Plan(plan.route, plan.ways, with_shared_headways(services))

    def _calls_without(self, turn: Turn) -> tuple[Calls, Ints]:
        """The network's calls, bar those of the routes that are taken out, and each one's line."""
        _, calls, line = self.accounts.calls(turn.plans)
        sizes = [len(self.accounts.of(plan).lines) for plan in turn.plans]
        is_out = np.repeat([plan in turn.taken_out for plan in turn.plans], sizes)
        is_kept = ~np.isin(line, np.flatnonzero(is_out))
        return calls.only(is_kept), line[is_kept]

    def _unserved_min(self, turn: Turn) -> Floats:
        """By period, what a trip with no route is charged on top of its time."""
        prices, is_over = turn.prices, turn.now.uses > turn.prices.limits
        by_period = np.where(is_over, prices.beyond, prices.within)[self._town.rows.unserved]
        # Short of the limit on all trips, a change is as likely to pass it as not.
        in_all = np.mean([prices.beyond, prices.beyond if is_over[UNSERVED] else prices.within], 0)
        return 60 * (by_period + in_all[UNSERVED])
