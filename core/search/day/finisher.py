"""Takes layouts to finished networks: frequencies set, scored exactly, and offered to the front."""

import logging
import math
import time
from typing import NamedTuple

import numpy as np

from ...model.feedback import Feedback
from ...model.line import Network
from ...model.schedule import unscheduled
from ...model.score import DayFlows, HeadwayFlows, Score
from ...scoring.assignment import Assigner
from ...scoring.periods.passengers import DestinationSample, assign_day
from ...scoring.periods.pricing import estimate_services
from ...scoring.periods.scorer import estimated_flows, flows_of
from ...scoring.scorer import Scorer
from ..front import Front
from ..layouts.frequencies import FrequencySetter
from ..layouts.gaps import without_gaps
from ..limits.breach import Breach
from ..limits.clear_gains import is_clear_gain
from .day_warnings import DEFAULTS
from .standards import Standards

# Rounds of assigning a sample of destinations and choosing frequencies, and that sample's size.
ROUNDS, SAMPLE_SIZE = 3, 96
# Further rounds on exact figures, for a network that is overloaded or in which trips lose too much.
REPAIR_ROUNDS, LOSS_ROUNDS = 3, 4
# Costs that differ by less than this share are about the same.
_SAME_COST = 0.03

logger = logging.getLogger(__name__)


class Finished(NamedTuple):
    """`hours` include crowding, and what its streets with no bus today must save.

    `waived` are the defaults that it does not keep.
    """

    cost: float
    hours: float
    score: Score
    waived: frozenset[str] = frozenset()


def unbeaten(front: Front[Finished]) -> list[Finished]:
    """The front's networks, bar any that a cheaper one beats on passenger time alone."""
    kept: list[Finished] = []
    for member in front.members:
        if not kept or member.score.passenger_hours < kept[-1].score.passenger_hours:
            kept.append(member)
    return kept


def _distance(breaches: list[Breach]) -> float:
    worst = {breach.limit: breach.size for breach in sorted(breaches, key=lambda x: x.size)}
    return sum(worst.values())


class Finisher:
    """`seconds_each` is about what one more network would take. It is 0 until one is tried.

    `without_defaults` has the networks whose only faults are against the defaults, and
    `nearest_miss` the faults of the one that came nearest to the planner's limits. `unclear_hours`
    are the least of a network that was left out because its gain on today's is within the noise.
    """

    def __init__(self, assigner: Assigner, standards: Standards, feedback: Feedback) -> None:
        self._assigner, self._standards = assigner, standards
        self._problem, self._feedback = standards.problem, feedback
        self._generator = np.random.default_rng(self._problem.settings.seed)
        self.front: Front[Finished] = Front()
        self.unclear_hours: float | None = None
        self.without_defaults: Front[Finished] = Front()
        self.nearest_miss: list[Breach] = []
        self.was_admitted = False
        self.scored: list[Score] = []
        self.seconds_each = 0.0

    def offer(self, score: Score) -> bool:
        """Put a scored network on the front if it meets the standards, and say whether it does."""
        flows = flows_of(self._assigner, score)
        breaches, hours = (
            self._standards.verdict(score, flows),
            self._standards.weighed_hours(score, flows),
        )
        if not breaches and self._has_unclear_gain(score, flows):
            self.unclear_hours = min(self.unclear_hours or math.inf, score.passenger_hours)
        elif not breaches:
            self.front.add(Finished(score.cost, hours, score))
            networks = [member.score for member in unbeaten(self.front)]
            self._feedback.front([(x.cost, x.passenger_hours) for x in networks], ())
        elif firm := [breach for breach in breaches if breach.limit not in DEFAULTS]:
            self.nearest_miss = min(self.nearest_miss or firm, firm, key=_distance)
        else:
            waived = frozenset(breach.limit for breach in breaches)
            self.without_defaults.add(Finished(score.cost, hours, score, waived))
        logger.debug(
            "Cost %.0f, %d buses, %.0f hours, %.0f trips with no route: %s",
            *(score.cost, score.fleet, hours, score.unserved_trips),
            [x.fault for x in breaches[:3]],
        )
        return not breaches

    def finish(self, lines: Network, budget: float | None, flows: HeadwayFlows | None) -> Score:
        """Set the lines' frequencies within a budget, or within what they cost as they are.

        `flows` are the lines' exact ones, if they are known.
        """
        began = time.perf_counter()
        known = (
            {*lines} if flows else {x for x in lines if x.as_today or x.frozen or x.fixed_headway}
        )
        filled = without_gaps(lines, self._standards)
        filled = tuple(x if x in known else self._standards.printable(x) for x in filled)
        if filled != lines:
            lines, flows = filled, None
        if self._problem.settings.cost == "length":
            score = self._score(
                tuple(x if x.frozen or x.as_today else unscheduled(x) for x in lines)
            )
        else:
            score = self._with_frequencies(lines, budget, flows)
        self.was_admitted = self.offer(score)
        self.seconds_each = time.perf_counter() - began
        return score

    def _has_unclear_gain(self, score: Score, flows: DayFlows) -> bool:
        """Whether it is quicker than today's for about the same money, but not clearly so."""
        today = self._standards.today
        if not today or all(member.score is not today for member in self.front.members):
            return False
        is_alike = abs(score.cost - today.cost) < _SAME_COST * today.cost
        is_quicker = score.passenger_hours < today.passenger_hours
        before = flows_of(self._assigner, today)
        return is_alike and is_quicker and not is_clear_gain(self._problem, before, flows)

    def _with_frequencies(
        self, lines: Network, budget: float | None, flows: HeadwayFlows | None
    ) -> Score:
        standards = self._standards
        setter = FrequencySetter(lines, standards)
        is_exact = flows is not None
        for _ in range(ROUNDS):
            if flows is None:
                sample = DestinationSample.drawn(self._problem, SAMPLE_SIZE, self._generator)
                flows, is_exact = assign_day(self._assigner, lines, sample), sample is None
            if budget is None:
                budget = sum(
                    s.cost for s in estimate_services(self._problem, lines, flows.section_loads)
                )
            before, lines = lines, setter.retime(flows, standards.resources(budget), is_exact)
            flows = None
            if is_exact and lines == before:
                break
        score = self._score(lines)
        for turn in range(max(REPAIR_ROUNDS, LOSS_ROUNDS)):
            exact = flows_of(self._assigner, score)
            if turn < LOSS_ROUNDS and standards.losses and standards.losses.breaches(exact):
                setter.loss_floors.tighten(exact)
            elif turn >= REPAIR_ROUNDS or not standards.is_overloaded(score):
                break
            limit = standards.resources(budget or score.cost)
            score = self._score(setter.retime(estimated_flows(self._assigner, score), limit, True))
        return score

    def _score(self, lines: Network) -> Score:
        self.scored.append(Scorer(self._problem, self._assigner).score(lines, lenient=True))
        del self.scored[1:-1]
        return self.scored[-1]
