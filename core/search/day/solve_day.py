"""One search over a day of periods, from today's network or from nothing to the front."""

from contextlib import suppress

from ...errors import CancelledError
from ...model.feedback import Feedback
from ...model.problem import Problem
from ...model.result import Result, choose_picks, within
from ...model.router import Router
from ...model.score import Score
from ...scoring.assignment import Assigner
from ...scoring.periods.scorer import flows_of
from ..layouts.layout_search import LayoutSearch
from ..limits.breach import limits_error
from ..scope import Scope
from ..services.effort import Effort
from ..services.search import ServiceSearch
from ..stopping import StoppingRule
from .day_warnings import UNCLEAR_GAIN, gave_way, new_pulses, raised_budget, ruled_out
from .finisher import Finished, Finisher, unbeaten
from .standards import Standards
from .start import Start

# The share of the run for new layouts. The search by the clock has the rest.
_LAYOUT_SHARE, _LAYOUT_SHARE_FROM_NOTHING = 0.5, 0.75
# In a town with no more lines than this, editing today's finds more than new layouts that must then
# be bent to keep the peaks' places.
_FEW_LINES = 30
# The share of the run that is kept for the other budgets of the front.
_OTHER_BUDGETS_SHARE = 0.1
# Beside today's budget, the front shows what these multiples of it would buy.
_OTHER_BUDGETS = (0.9, 1.1, 0.8, 1.25, 0.95, 1.05, 0.7, 1.5)
# Setting a layout's frequencies and scoring it take about as long as this many scorings.
_SCORINGS_TO_FINISH = 2.0
# A search by the clock needs the time of this many scorings to be of use.
_LEAST_SCORINGS = 4
# A layout's passenger time falls to about this share once its minutes have been chosen.
_ONCE_TIMED = 0.97


def solve_day(
    problem: Problem,
    router: Router,
    assigner: Assigner,
    feedback: Feedback,
    today: Score | None = None,
    given: Score | None = None,
    scoring_seconds: float = 0.0,
) -> Result:
    """Search from the given lines, else from today's, else from nothing.

    `scoring_seconds` is what it took to score one of those, by which the run is planned.
    """
    search = _DaySearch(problem, router, assigner, feedback, today, given, scoring_seconds)
    with suppress(CancelledError), assigner.threaded():
        # 1. What runs already is a candidate, so that no run ends worse than it began.
        search.offer_starting_networks()
        # 2. Where headways matter more than minutes: new frequencies and layouts, by headways.
        share = search.share_for_layouts()
        if share:
            search.layouts.run(share)
        # 3. Each route's way, headways and minutes in turn, by the clock.
        if share < 1:
            search.improve_timetable(1 - share)
        # 4. The best routes again, for the other budgets of the front.
        search.widen_front()
    return search.result()


class _DaySearch:
    def __init__(
        self,
        problem: Problem,
        router: Router,
        assigner: Assigner,
        feedback: Feedback,
        today: Score | None,
        given: Score | None,
        scoring_seconds: float,
    ) -> None:
        self._settings, self._router, self._assigner = problem.settings, router, assigner
        self._feedback, self._today = feedback, today
        self._stopping = StoppingRule(problem.settings, feedback)
        self._standards = standards = Standards(problem, router, today)
        self._start, self._budget = Start.of(standards, given), standards.max_cost
        self._finisher = Finisher(assigner, standards, feedback)
        self._finisher.seconds_each = _SCORINGS_TO_FINISH * scoring_seconds
        self.layouts = LayoutSearch(
            standards, self._start, assigner, self._finisher, self._stopping, feedback
        )
        self._scoring_seconds, self._evaluations = scoring_seconds, 0

    def offer_starting_networks(self) -> None:
        if shown := self._today or self._start.given:
            self._feedback.start(shown.cost, shown.passenger_hours, self._budget)
        for score in self._start.candidates:
            self._finisher.offer(score)

    def share_for_layouts(self) -> float:
        """It is 0 where a sound start runs to a timetable, as headways alone would throw away
        more in connections than it could gain. It is 1 where the clock is of no use."""
        settings, standards, start = self._settings, self._standards, self._start
        if not standards.scope.is_whole_network:
            return 0.0
        if not standards.problem.by_clock or settings.cost == "length" or start.is_settled:
            return 1.0
        is_small_and_peaked = standards.peaks.place_km and len(start.lines) <= _FEW_LINES
        is_sound = start.keeps_routes and standards.admits_headways(start.lines)
        is_sound = is_sound and not standards.service_breaches(start.lines)
        if (
            start.score
            and is_sound
            and settings.objective != "cost"
            and (standards.runs_to_a_timetable(start.score) or is_small_and_peaked)
        ):
            return 0.0
        share = _LAYOUT_SHARE if self._today else _LAYOUT_SHARE_FROM_NOTHING
        has_time = (1 - share) * settings.seconds >= _LEAST_SCORINGS * self._scoring_seconds
        return share if has_time or settings.evaluations else 1.0

    def improve_timetable(self, share: float) -> None:
        """From the most promising network so far. If all then miss a limit, routes are laid out."""
        if (start := self._most_promising()) is None:
            return
        settings, layouts = self._settings, self.layouts
        scoring_seconds = self._scoring_seconds or self._finisher.seconds_each / _SCORINGS_TO_FINISH
        left = settings.seconds - self._stopping.seconds
        for_the_front = _OTHER_BUDGETS_SHARE * settings.seconds
        if self._other_budgets(start) and for_the_front >= _LEAST_SCORINGS * scoring_seconds:
            left -= for_the_front
        effort = Effort.share_of(settings, share, scoring_seconds)
        effort = effort._replace(seconds=max(left, effort.seconds / 2))
        self._search_services(
            start, self._standards.spending or start.cost, self._standards.scope, effort
        )
        is_done = layouts.has_run or self._affordable(self._finisher.front.members)
        if self._standards.scope.is_whole_network and not is_done:
            layouts.run(1.0)

    def widen_front(self) -> None:
        members, layouts = self._finisher.front.members, self.layouts
        if self._start.is_settled or self._settings.cost == "length" or not members:
            return
        if self._standards.scope.is_whole_network:
            layouts.meet_time_ceiling()
        best = (self._affordable(members) or members[:1])[-1].score
        if layouts.has_run:
            for budget in self._other_budgets(best):
                if layouts.has_time():
                    layouts.finish(best.lines, budget, best)
        elif layouts.has_time(networks=2):
            share = _OTHER_BUDGETS_SHARE / 2
            effort = Effort.share_of(self._settings, share, self._scoring_seconds)._replace(
                cycles=1
            )
            for budget in self._other_budgets(best)[:2]:
                self._search_services(best, budget, self._standards.scope.times_only(), effort)

    def result(self) -> Result:
        finisher, layouts, given = self._finisher, self.layouts, self._start.given
        members, warnings = self._front()
        routes = layouts.routes
        tried = (routes.evaluations if routes else 0) + self._evaluations
        result = Result(
            problem=self._standards.problem,
            networks=tuple(member.score for member in members),
            start=self._today or given or finisher.scored[0],
            start_kind="today" if self._today else "given" if given else "greedy",
            max_cost=self._budget,
            engine=self._assigner.engine.name,
            evaluations=tried or layouts.finished + self._start.is_settled,
            seconds=self._stopping.seconds,
            cancelled=self._feedback.cancelled(),
            trace=routes.trace if routes and self._settings.method == "paper" else (),
            consistent=layouts.consistent,
            late_gain=routes.late_gain if routes else None,
        )
        pick = result.networks[result.pick()]
        if pick is not self._today and pick.flows:
            warnings += new_pulses(self._standards, flows_of(self._assigner, pick))
        elif finisher.unclear_hours:
            warnings.append(UNCLEAR_GAIN.format(1 - finisher.unclear_hours / pick.passenger_hours))
        warnings += raised_budget(self._standards)
        if layouts.failure:
            warnings.append(f"No new layout of the routes was found. {layouts.failure}")
        for warning in warnings:
            self._feedback.warn(warning)
        return result

    def _front(self) -> tuple[list[Finished], list[str]]:
        """The networks to give, and what to say of the defaults that gave way or cost much."""
        finisher = self._finisher
        members, others = unbeaten(finisher.front), unbeaten(finisher.without_defaults)
        ours, theirs = self._affordable(members), self._affordable(others)
        if not (members or others):
            self._feedback.check()
            opening = "No network was found within the limits. This is how the nearest missed them."
            raise self.layouts.failure or limits_error(opening, finisher.nearest_miss)
        if not members or (theirs and not ours):
            return others, [*gave_way((theirs or others)[-1].waived)]
        if not (ours and theirs):
            return members, []
        hours = (own[-1].score.passenger_hours for own in (theirs, ours))
        return members, [*ruled_out(theirs[-1].waived, *hours)]

    def _most_promising(self) -> Score | None:
        """A layout whose minutes are still to be chosen counts as a little quicker than it is."""
        finisher, start = self._finisher, self._start
        members = [*finisher.front.members, *finisher.without_defaults.members]
        if not (self.layouts.has_run and members):
            return (
                finisher.scored[-1]
                if finisher.scored
                else start.score
                if start.keeps_routes
                else None
            )
        if not (self._today or self._standards.spending):
            points = [(x.cost, x.score.passenger_hours) for x in members]
            picks = choose_picks(points, None, self._settings.max_passenger_hours)
            return members[picks.balanced or 0].score
        # The last layout may have missed a limit only for want of better minutes.
        options = [*(x.score for x in members), *finisher.scored[-1:]]
        return min(
            [x for x in options if within(x.cost, self._budget)] or options[:1],
            key=lambda x: x.passenger_hours * (1 if x in start.candidates else _ONCE_TIMED),
        )

    def _search_services(self, start: Score, budget: float, scope: Scope, effort: Effort) -> None:
        standards, limit = self._standards, self._standards.resources(budget)
        search = ServiceSearch(self._assigner, standards, self._router, start, scope, limit)

        def show(share: float) -> None:
            self._feedback.progress(min(self._stopping.share_used, 1.0) or share)

        try:
            for score in search.scores(effort, show):
                self._finisher.offer(score)
        finally:
            self._evaluations += search.evaluations

    def _other_budgets(self, best: Score) -> list[float]:
        """Today's hours may run out before its money, and more come only above its cost."""
        settings, budget, has_caps = self._settings, self._budget, self._standards.caps.are_set
        if not (self._today and budget and settings.objective == "both"):
            return []
        return [
            factor * (best.cost if has_caps or factor < 1 else budget)
            for factor in _OTHER_BUDGETS
            if factor < 1
            or (not settings.budget_percent and (has_caps or factor * best.cost > budget))
        ]

    def _affordable(self, members: list[Finished]) -> list[Finished]:
        return [member for member in members if within(member.cost, self._budget)]
