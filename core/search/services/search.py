"""The loop of the search over services: cycles of turns, each ending in an exact score."""

import logging
from collections.abc import Callable, Iterator

from ...model.line import Network
from ...model.router import Router
from ...model.score import DayFlows, Score
from ...scoring.assignment import Assigner
from ...scoring.periods.scorer import flows_of
from ...scoring.scorer import Scorer
from ..day.standards import Standards
from ..limits.caps import Resources
from ..naming import name_lines
from .accounts import RouteLoads
from .effort import EVALUATIONS_A_TURN, Cycles, Effort
from .limits import exact_limits, pricing_for
from .loads import Loads
from .params import Scope, TimetableParams
from .rounds import Rounds
from .town import Town

logger = logging.getLogger(__name__)


class ServiceSearch:
    """Improves a scored network within a `limit`, by what the `scope` lets change."""

    def __init__(
        self,
        assigner: Assigner,
        standards: Standards,
        router: Router,
        start: Score,
        scope: Scope,
        limit: Resources,
    ) -> None:
        self._assigner, self._standards, self._limit = assigner, standards, limit
        self._town = Town(standards, router, flows_of(assigner, start), scope, TimetableParams())
        self._pricing = pricing_for(self._town, start)
        self._rounds = Rounds(self._town, assigner.workers, self._pricing)
        self._places = {line.name: place for place, line in enumerate(start.lines)}
        # The last exact score, and its lines in the order of the plans.
        self._score, self._lines = start, self._rounds.accounts.lines(self._rounds.plans)
        self._start, self.evaluations = start, 0

    def scores(self, effort: Effort, show: Callable[[float], None]) -> Iterator[Score]:
        """The exact score of each cycle's network. `show` is told the share of the search done."""
        cycles, params = Cycles(effort), self._town.params
        if not self._rounds.plans:
            return
        for end in cycles.ends:
            if cycles.share_used < end:
                yield from self._cycle(cycles, end, show)
        # Estimates err, so the last network may just miss a limit that it was thought to keep.
        for _ in range(params.mendings):
            if not self._is_admitted():
                end = cycles.mending_end(params.mending_turns * len(self._rounds.plans))
                yield from self._cycle(cycles, end, show)

    def _cycle(self, cycles: Cycles, end: float, show: Callable[[float], None]) -> Iterator[Score]:
        """Past the end of the search, it stops as soon as the network seems to keep its limits."""
        rounds, before, is_mending = self._rounds, self._rounds.plans, cycles.share_used >= 1
        self._learn_from_the_score()
        for used in cycles.rounds_until(end):
            if is_mending and self._pricing.are_kept(rounds.now.uses):
                break
            show(min(used, 1))
            cycles.turns += rounds.take_turns(used, cycles.turns_left)
            self.evaluations = EVALUATIONS_A_TURN * cycles.turns
        logger.debug("%d turns: %.0f hours by the estimate", cycles.turns, rounds.now.hours)
        if rounds.plans != before:
            self._lines = self._named(rounds.accounts.lines(rounds.plans))
            lines = sorted(self._lines, key=lambda x: self._places.get(x.name, len(self._places)))
            self._score = Scorer(self._town.problem, self._assigner).score(lines, lenient=True)
            yield self._score

    def _learn_from_the_score(self) -> None:
        """Take the loads from the network's exact score, and allow for the estimate's errors."""
        flows, standards = flows_of(self._assigner, self._score), self._standards
        self._rounds.measure_anew(self._route_loads(flows))
        estimate = self._rounds.now.uses
        self._pricing.set_limits(
            exact_limits(standards, self._town, self._limit, self._score, flows, estimate)
        )
        if standards.strands_more(flows):
            self._pricing.insist_on(self._town.rows.all_unserved)

    def _route_loads(self, flows: DayFlows) -> RouteLoads:
        by_name = {x.name: loads for x, loads in zip(flows.lines, flows.section_loads, strict=True)}
        names, found = (line.name for line in self._lines), {}
        for plan in self._rounds.plans:
            account = self._rounds.accounts.of(plan)
            by_run = {
                id(run): loads
                for line in account.lines
                for run, loads in zip(line.runs, by_name[next(names)], strict=True)
            }
            found[plan.route] = [
                Loads.of(self._standards, [(line, run, by_run[id(run)]) for line, run in x.runs])
                for x in account.directions
            ]
        return found

    def _is_admitted(self) -> bool:
        score, flows = self._score, flows_of(self._assigner, self._score)
        is_within = self._limit.covers(Resources.used_by(self._town.problem, score))
        return is_within and self._standards.admits(score, flows)

    def _named(self, lines: Network) -> Network:
        """Only new routes need names."""
        named = dict(name_lines(lines, [0.0] * len(lines), self._start.lines))
        return tuple(x if x.name == named[n].name else named[n] for n, x in enumerate(lines))
