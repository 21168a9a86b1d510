"""The networks that a design has found, each scored exactly and judged by every limit."""

import logging
import math
from typing import NamedTuple

from ..errors import InfeasibleError
from ..model.feedback import Feedback
from ..model.result import within
from ..model.score import DayFlows, Score
from ..scoring.assignment import Assigner
from ..scoring.periods.scorer import flows_of
from .front import Front
from .limits.breach import Breach, limits_error
from .limits.clear_gains import is_clear_gain
from .limits.requirements import Requirements
from .warnings import DEFAULTS, UNCLEAR_GAIN, gave_way, new_pulses, raised_budget, ruled_out

# Costs that differ by less than this share are about the same.
_SAME_COST = 0.03

logger = logging.getLogger(__name__)


class Found(NamedTuple):
    """`hours` include crowding, and what its streets with no bus today must save.

    `waived` are the defaults that it does not keep.
    """

    cost: float
    hours: float
    score: Score
    waived: frozenset[str] = frozenset()


class FoundNetworks:
    """`front` has those that keep every limit, and `without_defaults` those whose only faults are
    against the defaults from today's network."""

    def __init__(self, assigner: Assigner, requirements: Requirements, feedback: Feedback) -> None:
        self._assigner, self._requirements, self._feedback = assigner, requirements, feedback
        self.front, self.without_defaults = Front[Found](), Front[Found]()
        # The faults of the network that came nearest to the planner's own limits.
        self._nearest_miss: list[Breach] = []
        # The least hours of a network that was left out because its gain is within the noise.
        self._unclear_hours = math.inf

    def offer(self, score: Score) -> bool:
        """Says whether the network keeps every limit."""
        flows, requirements = flows_of(self._assigner, score), self._requirements
        breaches, hours = (
            requirements.breaches(score, flows),
            requirements.weighed_hours(score, flows),
        )
        if not breaches and self._has_unclear_gain(score, flows):
            self._unclear_hours = min(self._unclear_hours, score.passenger_hours)
        elif not breaches:
            self.front.add(Found(score.cost, hours, score))
            self._feedback.front(
                [(x.cost, x.score.passenger_hours) for x in _unbeaten(self.front)], ()
            )
        elif firm := [breach for breach in breaches if breach.limit not in DEFAULTS]:
            self._nearest_miss = min(self._nearest_miss or firm, firm, key=_distance)
        else:
            waived = frozenset(breach.limit for breach in breaches)
            self.without_defaults.add(Found(score.cost, hours, score, waived))
        logger.debug(
            "Cost %.0f, %d buses, %.0f hours, %.0f trips with no route: %s",
            *(score.cost, score.fleet, hours, score.unserved_trips),
            [x.fault for x in breaches[:3]],
        )
        return not breaches

    def affordable(self, members: list[Found] | None = None) -> list[Found]:
        """Of some networks or else of the front, those within the budget, the quickest last."""
        budget = self._requirements.caps.budget
        return [
            x
            for x in (self.front.members if members is None else members)
            if within(x.cost, budget)
        ]

    def final_front(self, failure: InfeasibleError | None) -> list[Score]:
        """It warns of the defaults that gave way or cost much. With no network, it raises the
        `failure` if there is one, or else says how the nearest missed the limits."""
        members, others = _unbeaten(self.front), _unbeaten(self.without_defaults)
        ours, theirs, warnings = self.affordable(members), self.affordable(others), list[str]()
        if not (members or others):
            self._feedback.check()
            opening = "No network was found within the limits. This is how the nearest missed them."
            raise failure or limits_error(opening, self._nearest_miss)
        if not members or (theirs and not ours):
            members, warnings = others, [*gave_way((theirs or others)[-1].waived)]
        elif theirs:
            hours = (own[-1].score.passenger_hours for own in (theirs, ours))
            warnings = [*ruled_out(theirs[-1].waived, *hours)]
        for warning in warnings:
            self._feedback.warn(warning)
        return [member.score for member in members]

    def remarks_on(self, pick: Score) -> list[str]:
        """What else the planner should know about the network that is recommended."""
        remarks: list[str] = []
        if pick is not self._requirements.today and pick.flows:
            remarks += new_pulses(self._requirements, flows_of(self._assigner, pick))
        elif self._unclear_hours < math.inf:
            remarks.append(UNCLEAR_GAIN.format(1 - self._unclear_hours / pick.passenger_hours))
        return [*remarks, *raised_budget(self._requirements)]

    def _has_unclear_gain(self, score: Score, flows: DayFlows) -> bool:
        """Whether it is quicker than today's for about the same money, but not clearly so."""
        today, problem = self._requirements.today, self._requirements.problem
        if not today or all(member.score is not today for member in self.front.members):
            return False
        is_alike = abs(score.cost - today.cost) < _SAME_COST * today.cost
        is_quicker = score.passenger_hours < today.passenger_hours
        before = flows_of(self._assigner, today)
        return is_alike and is_quicker and not is_clear_gain(problem, before, flows)


def _unbeaten(front: Front[Found]) -> list[Found]:
    """The front's networks, bar any that a cheaper one beats on passenger time alone."""
    kept: list[Found] = []
    for member in front.members:
        if not kept or member.score.passenger_hours < kept[-1].score.passenger_hours:
            kept.append(member)
    return kept


def _distance(breaches: list[Breach]) -> float:
    worst = {breach.limit: breach.size for breach in sorted(breaches, key=lambda x: x.size)}
    return sum(worst.values())
