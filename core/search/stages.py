"""How a design's time is shared between its stages, and what each stage starts from."""

from ..model.feedback import Feedback
from ..model.problem import Problem
from ..model.result import choose_picks, within
from ..model.score import Score
from ..scoring.assignment import Assigner
from .found import FoundNetworks
from .layouts.layout_search import LayoutSearch
from .limits.requirements import Requirements
from .scope import Scope
from .services.effort import Effort
from .services.search import ServiceSearch
from .start import Start
from .stopping import StoppingRule

# The share of the run for new layouts. The search by the clock has the rest.
_LAYOUT_SHARE, _LAYOUT_SHARE_FROM_NOTHING = 0.5, 0.75
# Minutes matter more than headways to those who ride lines that are at least this rare.
_TIMETABLE_HEADWAY_MIN = 22
# In a town with no more lines than this, editing today's finds more than new layouts that must then
# be bent to keep the peaks' places.
_FEW_LINES = 30
# The share of the run that is kept for the other budgets of the front.
_OTHER_BUDGETS_SHARE = 0.1
# Beside today's budget, the front shows what these multiples of it would buy.
_OTHER_BUDGETS = (0.9, 1.1, 0.8, 1.25, 0.95, 1.05, 0.7, 1.5)
# A search by the clock needs the time of this many exact scores to be of use.
_LEAST_SCORINGS = 4
# A layout's passenger time falls to about this share once its minutes have been chosen.
_ONCE_TIMED = 0.97


def runs_to_a_timetable(problem: Problem, score: Score) -> bool:
    """Whether most passengers ride lines so rare that minutes matter more than headways."""
    if not (problem.by_clock and score.flows):
        return False
    riders = score.flows.line_passengers
    return (
        2 * riders[[x.headway_min >= _TIMETABLE_HEADWAY_MIN for x in score.lines]].sum()
        > riders.sum()
    )


def is_best_edited(requirements: Requirements, score: Score) -> bool:
    """Whether an estimate by headways would lose more, in connections or peaks, than it gains."""
    problem = requirements.problem
    is_small_and_peaked = requirements.peaks.place_km and len(score.lines) <= _FEW_LINES
    return bool(problem.by_clock and is_small_and_peaked) or runs_to_a_timetable(problem, score)


def share_for_layouts(requirements: Requirements, start: Start, stopping: StoppingRule) -> float:
    """It is 0 where a sound start is best edited, and 1 where the clock is of no use or there is no
    time for it."""
    problem, settings = requirements.problem, requirements.problem.settings
    if not requirements.scope.is_whole_network:
        return 0.0
    if not problem.by_clock or settings.cost == "length" or start.is_settled:
        return 1.0
    faults = requirements.headways.breaches(start.lines) + requirements.service_breaches(
        start.lines
    )
    is_sound = start.keeps_routes and not faults and settings.objective != "cost"
    if start.score and is_sound and is_best_edited(requirements, start.score):
        return 0.0
    share = _LAYOUT_SHARE if requirements.today else _LAYOUT_SHARE_FROM_NOTHING
    return share if stopping.allows_scorings(_LEAST_SCORINGS, 1 - share) else 1.0


def most_promising(
    requirements: Requirements, start: Start, found: FoundNetworks, layouts: LayoutSearch
) -> Score | None:
    """A layout whose minutes are still to be chosen counts as a little quicker than it is."""
    members = [x.score for x in (*found.front.members, *found.without_defaults.members)]
    if not layouts.scored:
        return start.score if start.keeps_routes else None
    if members and not (requirements.today or requirements.caps.spending):
        points = [(score.cost, score.passenger_hours) for score in members]
        ceiling = requirements.problem.settings.max_passenger_hours
        return members[choose_picks(points, None, ceiling).balanced or 0]
    # The last layout may have missed a limit only for want of better minutes.
    options = [*members, layouts.scored[-1]]
    return min(
        [x for x in options if within(x.cost, requirements.caps.budget)] or options[:1],
        key=lambda x: x.passenger_hours * (1 if x in start.candidates else _ONCE_TIMED),
    )


def other_budgets(requirements: Requirements, best: Score) -> list[float]:
    """Today's hours may run out before its money, and more come only above its cost."""
    settings, caps = requirements.problem.settings, requirements.caps
    if not (requirements.today and caps.budget and settings.objective == "both"):
        return []
    return [
        factor * (best.cost if caps.are_set or factor < 1 else caps.budget)
        for factor in _OTHER_BUDGETS
        if factor < 1
        or (not settings.budget_percent and (caps.are_set or factor * best.cost > caps.budget))
    ]


class TimetableStage:
    """Runs the search by the clock for a design, and offers what it finds."""

    def __init__(
        self,
        requirements: Requirements,
        assigner: Assigner,
        found: FoundNetworks,
        stopping: StoppingRule,
        feedback: Feedback,
    ) -> None:
        self._requirements, self._assigner, self._found = requirements, assigner, found
        self._stopping, self._feedback, self.evaluations = stopping, feedback, 0
        self._settings = requirements.problem.settings

    def improve(self, start: Score, share: float) -> None:
        """With this share of the evaluations, or with the time that is left."""
        requirements, stopping = self._requirements, self._stopping
        left = self._settings.seconds - stopping.seconds
        if other_budgets(requirements, start) and self._has_time_for_other_budgets:
            left -= _OTHER_BUDGETS_SHARE * self._settings.seconds
        effort = Effort.share_of(self._settings, share, stopping.scoring_seconds)
        effort = effort._replace(seconds=max(left, effort.seconds / 2))
        scope = requirements.scope._replace(clock_face=requirements.scope.is_whole_network)
        self._search(start, requirements.caps.spending or start.cost, scope, effort)

    def fit(self, best: Score, budgets: list[float]) -> None:
        """New headways and minutes for the first two of some other budgets."""
        effort = Effort.share_of(
            self._settings, _OTHER_BUDGETS_SHARE / 2, self._stopping.scoring_seconds
        )
        for budget in budgets[:2] if self._has_time_for_other_budgets else ():
            if self._stopping.share_used < 1:
                self._search(
                    best, budget, self._requirements.scope.times_only(), effort._replace(cycles=1)
                )

    @property
    def _has_time_for_other_budgets(self) -> bool:
        return self._stopping.allows_scorings(_LEAST_SCORINGS, _OTHER_BUDGETS_SHARE)

    def _search(self, start: Score, budget: float, scope: Scope, effort: Effort) -> None:
        limit = self._requirements.caps.resources(budget)
        search = ServiceSearch(self._assigner, self._requirements, start, scope, limit)

        def show(share: float) -> None:
            self._feedback.progress(min(self._stopping.share_used, 1.0) or share)

        try:
            for score in search.scores(effort, show):
                self._found.offer(score)
        finally:
            self.evaluations += search.evaluations
