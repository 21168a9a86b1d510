"""Finds the change of way that is most worth making, and the new times that pay for it."""

from collections.abc import Iterator
from typing import NamedTuple

from ..edits.outlines import Outline
from ..services.accounts import Measure
from ..services.effort import Cycles
from ..services.plans import Plan, Plans
from ..services.prices import HOURS
from ..services.search import ServiceSearch
from ..services.turns import Outcome, charged_hours, replaced

# The share of a step's effort that goes to looking for changes. The rest goes to paying for them.
_LOOKING_SHARE = 0.6
# The changes that are measured anew in each step, and the least and most that are then paid for.
_MEASURED, _LEAST_PAID_FOR, _MOST_PAID_FOR = 8, 2, 6
# The most other routes that get new times in one step, and the number that are considered for it.
_MOST_RETIMED, _CONSIDERED = 3, 8
# Those must call within a walk of this share of the changed route's stations, or it of theirs.
_RELATED_SHARE = 0.15
# Paying for steps leaves a route this share of its hours.
_LEAST_SERVICE = 0.5
# What retiming one more route must save, as a share of a step's least gain.
_TO_RETIME = 0.25
# Fewer hours in motion than these, freed by a change, are left as a saving.
_WORTH_USING_HOURS = 1.0


class RouteChange(NamedTuple):
    """A network with one change of way, paid for, which is thought to save so many `hours`."""

    hours: float
    plans: Plans
    outline: Outline


class RouteChanges:
    """Each route's way changes once at most, and no time that has paid for a step is undone."""

    def __init__(self, search: ServiceSearch, least_gain: float) -> None:
        self._town, self._rounds, self._pricing = search.town, search.rounds, search.pricing
        self._least_gain = least_gain
        # Changes of way that have been found, with what each was thought to save before paying.
        self._found: dict[tuple[Plans, Plans], float] = {}

    def best_first(self, cycles: Cycles, least_turns: int) -> list[RouteChange]:
        """Some changes to the network as it stands. None of them is given again."""
        rounds, planner = self._rounds, self._town.planner
        # Otherwise a change could be chosen for mending a fault that only the estimate sees.
        self._pricing.admit(rounds.now.uses)
        rounds.settled = {x.route for x in rounds.plans if not planner.is_unchanged(x)}
        for _ in cycles.rounds_until(_LOOKING_SHARE, least_turns):
            cycles.turns += self._look()
        changes = []
        for count, change in enumerate(self._most_promising(), 1):
            with cycles.counting():
                del self._found[change.old, change.new]
                changes.append(self._paid_for(change, cycles))
            if count >= (_LEAST_PAID_FOR if cycles.share_used >= 1 else _MOST_PAID_FOR):
                break
        return sorted((x for x in changes if x.hours > self._least_gain / 2), reverse=True)

    def _look(self) -> int:
        """Some routes each look for another way. It gives their number."""
        rounds, prices = self._rounds, self._pricing.prices_before_paying()
        turns = [rounds.turn(x, prices)._replace(only="ways") for x in rounds.whose_turns()]
        for outcome in rounds.outcomes(turns):
            saved = charged_hours(rounds.now, prices) - charged_hours(outcome.measure, prices)
            self._found[outcome.old, outcome.new] = saved
        return max(len(turns), 1)

    def _most_promising(self) -> Iterator[Outcome]:
        """Earlier steps may have made a change impossible, or worth more or less."""
        rounds, prices = self._rounds, self._pricing.prices_before_paying()
        found = self._found = {x: y for x, y in self._found.items() if {*x[0]} <= {*rounds.plans}}
        measures = {
            change: rounds.measure(replaced(rounds.plans, *change))
            for change in sorted(found, key=found.__getitem__)[-_MEASURED:]
        }
        for change, measure in measures.items():
            found[change] = charged_hours(rounds.now, prices) - charged_hours(measure, prices)
        for change in sorted(measures, key=found.__getitem__, reverse=True):
            if found[change] > 0:
                yield Outcome(*change, measures[change], 0)

    def _paid_for(self, change: Outcome, cycles: Cycles) -> RouteChange:
        """Routes on the same streets get new times in turn, each time the one that helps most."""
        rounds, prices = self._rounds, self._pricing.prices(strength=0, noise=1, firmness=1)
        plans, now, retimed = replaced(rounds.plans, change.old, change.new), change.measure, 0
        waiting = [*change.new, *self._related(change)]
        while waiting and retimed < _MOST_RETIMED and self._needs_other_routes(now):
            turns = [
                rounds.turn((plan,), prices)._replace(plans=plans, now=now, only="times")
                for plan in waiting
            ]
            cycles.turns += len(turns)
            enough = charged_hours(now, prices) - _TO_RETIME * self._least_gain
            useful = sorted(
                (x for x in rounds.outcomes(turns) if self._keeps_its_service(x)),
                key=lambda outcome: charged_hours(outcome.measure, prices),
            )
            if not useful or charged_hours(useful[0].measure, prices) > enough:
                break
            plans, now = replaced(plans, useful[0].old, useful[0].new), useful[0].measure
            retimed += useful[0].old != change.new
            waiting = [outcome.old[0] for outcome in useful[1 : _MOST_RETIMED + 1]]
        saved = charged_hours(rounds.now, prices) - charged_hours(now, prices)
        outline = self._town.outline(change.old, change.new[0].ways if change.new else ())
        return RouteChange(saved, plans, outline)

    def _needs_other_routes(self, now: Measure) -> bool:
        """Only to keep the limits, or to use hours that the change has freed. Whatever else they
        could gain has nothing to do with this step."""
        freed = self._rounds.now.uses[HOURS] - now.uses[HOURS]
        return freed > _WORTH_USING_HOURS or not self._pricing.are_kept(now.uses)

    def _related(self, change: Outcome) -> list[Plan]:
        """The open routes that share most stops with the one that changes."""
        town, rounds = self._town, self._rounds
        own = [x for plan in (*change.old, *change.new) for x in town.planner.stations(plan.ways)]
        is_near, shares = town.needs.within_a_walk(own), {}
        for plan in rounds.plans:
            if plan.route not in rounds.settled and plan not in change.old:
                stations = list({*town.planner.stations(plan.ways)})
                shares[plan] = is_near[stations].sum() / min(len(stations), len({*own}))
        related = [plan for plan in shares if shares[plan] >= _RELATED_SHARE]
        return sorted(related, key=shares.__getitem__, reverse=True)[:_CONSIDERED]

    def _keeps_its_service(self, outcome: Outcome) -> bool:
        old, new = (self._rounds.accounts.of(x[0]).uses[HOURS] for x in (outcome.old, outcome.new))
        return bool(new >= _LEAST_SERVICE * old)
