"""The loop of the search over services: cycles of turns, each ending in an exact score."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...model.line import Network
from ...model.score import DayFlows, Score
from ...scoring.assignment import Assigner
from ...scoring.periods.scorer import flows_of
from ...scoring.scorer import Scorer
from ..edits.outlines import Rejections
from ..limits.caps import Resources
from ..limits.requirements import Requirements
from ..naming import name_lines
from ..scope import Scope
from .accounts import RouteLoads
from .effort import Cycles, Effort
from .limits import exact_limits, pricing_for
from .loads import Loads
from .plans import Plans
from .rounds import Rounds
from .town import Town
from .turns import replaced

# How often a last network that misses a limit is mended and scored again. With a limit on
# evaluations, each mending may take so many turns for each route.
_MENDINGS, _MENDING_TURNS = 4, 2

logger = logging.getLogger(__name__)


class ServiceSearch:
    """Improves a scored network within a `limit`, by what the `scope` lets change.

    A new route has its name and its route's in `new_names`, by its number, or else gets a number.
    """

    def __init__(
        self,
        assigner: Assigner,
        requirements: Requirements,
        start: Score,
        scope: Scope,
        limit: Resources,
        rejections: Rejections | None = None,
    ) -> None:
        self._assigner, self._requirements, self._limit = assigner, requirements, limit
        self.town = Town(requirements, flows_of(assigner, start), scope, rejections)
        self.pricing = pricing_for(self.town, start)
        self.rounds = Rounds(self.town, assigner.workers, self.pricing)
        self.new_names = dict[int, tuple[str, str]]()
        self._start, self.evaluations = start, 0
        self.go_on_from(self.rounds.plans, start)

    def scores(self, effort: Effort, show: Callable[[float], None]) -> Iterator[Score]:
        """The exact score of each cycle's network. `show` is told the share of the search done."""
        cycles = Cycles(effort)
        if not self.rounds.plans:
            return
        for end in cycles.ends:
            if cycles.share_used < end:
                yield from self._cycle(cycles, end, show)
        # Estimates err, so the last network may just miss a limit that it was thought to keep.
        for _ in range(_MENDINGS):
            if self._keeps_limits():
                return
            tried, end = self._score, cycles.mending_end(_MENDING_TURNS * len(self.rounds.plans))
            yield from self._cycle(cycles, end, show, cycles.turns + effort.mending_turns)
            if self._score is tried:
                return

    def score(self, plans: Plans) -> Score:
        """The exact figures of a network, with its lines in the order of the starting one's."""
        places = {line.name: place for place, line in enumerate(self._start.lines)}
        lines = sorted(self._lines(plans), key=lambda line: places.get(line.name, len(places)))
        return Scorer(self.town.problem, self._assigner).score(lines, lenient=True)

    def go_on_from(self, plans: Plans, score: Score) -> None:
        """Take the loads from a network's exact score, and allow for the estimate's errors."""
        self.rounds.plans, self._scored_plans, self._score = plans, plans, score
        flows, requirements = flows_of(self._assigner, score), self._requirements
        self.rounds.measure_anew(self._route_loads(flows))
        estimate = self.rounds.now.uses
        self.pricing.set_limits(
            exact_limits(requirements, self.town, self._limit, score, flows, estimate)
        )
        if requirements.unserved.breaches(flows):
            self.pricing.insist_on(self.town.rows.all_unserved)

    def _cycle(
        self, cycles: Cycles, end: float, show: Callable[[float], None], least_turns: int = 0
    ) -> Iterator[Score]:
        """Past the end of the search, it stops as soon as the network seems to keep its limits."""
        rounds, is_mending = self.rounds, cycles.share_used >= 1
        self._restore_routes_of_losers()
        for used in cycles.rounds_until(end, least_turns):
            if is_mending and self.pricing.are_kept(rounds.now.uses):
                break
            show(min(used, 1))
            cycles.turns += rounds.take_turns(used, cycles.turns_left)
            self.evaluations = cycles.evaluations
        logger.debug("%d turns: %.0f hours by the estimate", cycles.turns, rounds.now.hours)
        if rounds.plans != self._scored_plans:
            yield (score := self.score(rounds.plans))
            self.go_on_from(rounds.plans, score)

    def _restore_routes_of_losers(self) -> None:
        """Only an exact score shows which trips lose more than 'max_loss_min'. The changed routes
        at which most of them begin or end go back to how they started, and stay so."""
        rounds, planner, losses = self.rounds, self.town.planner, self._requirements.losses
        if not losses:
            return
        origins, destinations, _ = losses.losers(flows_of(self._assigner, self._score))
        ends = np.bincount(np.r_[origins, destinations], minlength=len(self.town.problem.stations))
        blame = {
            plan: self.town.needs.within_a_walk(planner.stations(plan.ways)) @ ends
            for plan in planner.first_plans
            if plan not in rounds.plans
        }
        restored = tuple(plan for plan in blame if 0 < blame[plan] >= max(blame.values()) / 2)
        rounds.settled.update(plan.route for plan in restored)
        changed = tuple(plan for plan in rounds.plans if plan.route in {x.route for x in restored})
        rounds.plans = replaced(rounds.plans, changed, restored)
        rounds.now = rounds.measure(rounds.plans)

    def _route_loads(self, flows: DayFlows) -> RouteLoads:
        by_name = {x.name: loads for x, loads in zip(flows.lines, flows.section_loads, strict=True)}
        names, found = (line.name for line in self._lines(self.rounds.plans)), {}
        for plan in self.rounds.plans:
            account = self.rounds.accounts.of(plan)
            by_run = {
                id(run): loads
                for line in account.lines
                for run, loads in zip(line.runs, by_name[next(names)], strict=True)
            }
            found[plan.route] = [
                Loads.of(self._requirements, [(line, run, by_run[id(run)]) for line, run in x.runs])
                for x in account.directions
            ]
        return found

    def _keeps_limits(self) -> bool:
        score, flows = self._score, flows_of(self._assigner, self._score)
        is_within = self._limit.covers(Resources.used_by(self.town.problem, score))
        return is_within and not self._requirements.breaches(score, flows)

    def _lines(self, plans: Plans) -> Network:
        """Those of each plan in turn, and then the fixed ones, all with names."""
        lines = list(self.rounds.accounts.lines(plans))
        # Plans are in order of number, so the new ones come first, each with one line.
        for index, plan in enumerate(plans):
            if plan.route in self.new_names:
                name, route = self.new_names[plan.route]
                lines[index] = replace(lines[index], name=name, route=route)
        named = dict(name_lines(lines, [0.0] * len(lines), self._start.lines))
        return tuple(x if x.name == named[n].name else named[n] for n, x in enumerate(lines))
