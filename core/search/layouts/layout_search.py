"""New frequencies and new layouts of the routes, found by an estimate that knows only headways."""

import time
from collections.abc import Sequence
from functools import partial

from ...errors import InfeasibleError
from ...model.feedback import Feedback
from ...model.line import Network
from ...model.problem import Problem
from ...model.result import Result, within
from ...model.score import Score
from ...scoring.assignment import Assigner
from ..flat_day.evaluator import Solution
from ..flat_day.solve import solve_flat_day
from ..found import FoundNetworks
from ..limits.requirements import Requirements
from ..start import Start
from ..stopping import StoppingRule
from .route_search import RouteSearchFeedback, finishing_order, route_tuning
from .timetabling import Timetabler
from .typical_hour import FlatDay

# The most layouts that get frequencies, and those for which time is kept where there is a today.
_MOST_NETWORKS, _NETWORKS_BESIDE_TODAY = 24, 5
# With a limit on evaluations, one more layout gets frequencies for each so many of them.
_EVALUATIONS_PER_NETWORK = 250
# The most of the stage that is kept for setting frequencies after the routes have been searched,
# and the same where there is a today, and so one layout is enough.
_TIMETABLING_SHARE, _TIMETABLING_SHARE_WITH_TODAY = 0.4, 0.12
# Today's routes are retimed before the route search if that takes under this share of the run.
_RETIMING_SHARE = 0.035
# The most of the route search that goes to showing its progress in exact figures.
_LIVE_SHARE = 0.1
# A network is begun only if it is expected to be ready within the stage's time. The first may take
# this many times as long, and so may one more layout while all so far have missed a limit.
_FIRST_NETWORK_SHARE, _FIRST_LAYOUT_SHARE = 2.0, 1.25
# The seconds that may be kept for setting frequencies, however short the run.
_LEAST_RESERVE_S = 3.0
_BISECTIONS = 4
# Giving a layout its frequencies and scoring it take about as long as this many exact scores.
_SCORINGS_A_LAYOUT = 2.0


class LayoutSearch:
    """Offers its networks to those `found`, and has `share` of the run.

    `routes` are the layouts that were found, and `failure` says why there are none. Of those that
    were `timetabled`, the first and the last are kept as `scored`.
    """

    def __init__(
        self,
        requirements: Requirements,
        start: Start,
        assigner: Assigner,
        found: FoundNetworks,
        stopping: StoppingRule,
        feedback: Feedback,
    ) -> None:
        self._requirements, self._start, self._assigner = requirements, start, assigner
        self._found, self._stopping = found, stopping
        self._timetabler = Timetabler(assigner, requirements)
        # About what it takes to give one more layout its frequencies, and to score it.
        self._seconds_each = _SCORINGS_A_LAYOUT * stopping.scoring_seconds
        self.scored: list[Score] = []
        self._feedback, self._settings = feedback, requirements.problem.settings
        self._today, self._budget = requirements.today, requirements.caps.budget
        self.routes: Result | None = None
        self.failure: InfeasibleError | None = None
        self.consistent: Score | None = None
        self.share, self.has_run = 1.0, False
        self.timetabled = self._reports = 0
        self._shown_at = self._routes_end = 0.0
        self._has_kept_a_layout = self._was_admitted = False

    def run(self, share: float) -> None:
        self.share, self.has_run = share, True
        if self._is_retiming_slow():
            self._search_routes()
            if not self._has_new_pick():
                self._retime_start()
        else:
            self._retime_start()
            self._search_routes()
        self.share = 1.0

    def fit(self, best: Score, budgets: list[float]) -> None:
        """New frequencies for other budgets, while the time lasts."""
        for budget in budgets:
            if self.has_time():
                self._timetable(best.lines, budget, best)

    def meet_time_ceiling(self) -> None:
        """Bisect the budget between the networks on either side of the ceiling."""
        ceiling, front = self._settings.max_passenger_hours, self._found.front
        if ceiling is None or not self._requirements.scope.is_whole_network:
            return
        quick = [member for member in front.members if within(member.hours, ceiling)]
        best = (quick or front.members[-1:])[0]
        low = max((member.cost for member in front.members if member.cost < best.cost), default=0.0)
        low, high = (max(low, best.cost / 2), best.cost) if quick else (best.cost, 2 * best.cost)
        for _ in range(_BISECTIONS):
            score = self._timetable(best.score.lines, (low + high) / 2, best.score)
            middle = (low + high) / 2
            low, high = (low, middle) if within(score.passenger_hours, ceiling) else (middle, high)
            if not self.has_time():
                break

    def _timetable(self, lines: Network, budget: float | None, known: Score | None = None) -> Score:
        self._feedback.check()
        began, limit = (
            time.perf_counter(),
            self._requirements.caps.resources(budget) if budget else None,
        )
        score = self._timetabler.scored(lines, limit, known)
        self._was_admitted = self._found.offer(score)
        self._seconds_each, self.timetabled = time.perf_counter() - began, self.timetabled + 1
        if not self.scored and self._start.score is None:
            self._stopping.scoring_seconds = self._seconds_each / _SCORINGS_A_LAYOUT
            self._feedback.start(score.cost, score.passenger_hours, self._budget)
        self.scored[1:] = [score]
        if self._settings.evaluations is None:
            self._feedback.progress(min(self._stopping.share_used, 1.0))
        return score

    def has_time(self, networks: int = 1, share: float = 1.0) -> bool:
        settings = self._settings
        if settings.evaluations:
            allowed = 3 + settings.evaluations // _EVALUATIONS_PER_NETWORK
            return self.timetabled < min(allowed, _MOST_NETWORKS)
        needed = self._stopping.seconds + networks * self._seconds_each
        return needed <= share * self.share * settings.seconds

    def _is_retiming_slow(self) -> bool:
        """Whether new frequencies for today's routes should wait, as new routes gain more."""
        settings, each = self._settings, self._seconds_each
        is_slow = not settings.evaluations and each > _RETIMING_SHARE * settings.seconds
        return is_slow and self.has_time(networks=2) and bool(self._found.front.members)

    def _retime_start(self) -> None:
        start = self._start.score
        if (
            start
            and self._start.keeps_routes
            and not self._start.is_settled
            and self.has_time(share=_FIRST_NETWORK_SHARE)
        ):
            self._timetable(start.lines, self._requirements.caps.spending, start)

    def _has_new_pick(self) -> bool:
        found = self._found.affordable()
        return bool(found) and found[-1].score not in (self._today, self._start.given)

    def _search_routes(self) -> None:
        settings = self._settings
        wanted = _NETWORKS_BESIDE_TODAY if self._today else _MOST_NETWORKS
        left = self.share * settings.seconds - self._stopping.seconds
        if self._found.front.members and (self._start.is_settled or not self.has_time(networks=2)):
            return
        router = self._requirements.router_for_new_lines(self._feedback)
        lines = self._start.lines
        day = FlatDay(self._requirements, router, lines, self._assigner.engine)
        reserve = min(wanted * self._seconds_each, _TIMETABLING_SHARE * left)
        if self._today:
            # Only one layout is needed then. In a city, time for more would leave too little
            # for the route search.
            reserve = min(reserve, max(_TIMETABLING_SHARE_WITH_TODAY * left, _LEAST_RESERVE_S))
        reserve = max(reserve, self._seconds_each) or _TIMETABLING_SHARE / 2 * left
        self._routes_end = self.share * settings.seconds - reserve
        flat = day.with_effort(self._routes_end - self._stopping.seconds, self.share)
        assigner = Assigner(
            flat, self._assigner.engine, self._assigner.check, self._assigner.workers
        )
        start = Score(day.start, (), 0.0, 0.0) if day.start else None
        watcher = RouteSearchFeedback(self._feedback, self._stopping)
        tuning, show = route_tuning(flat), partial(self._show_progress, day, flat)
        try:
            self.routes = solve_flat_day(
                flat, router, assigner, watcher, start, "given", tuning, show, day.limits
            )
        except InfeasibleError as error:
            self.failure = error
            return
        self._timetable_layouts(day, self.routes)

    def _show_progress(self, day: FlatDay, flat: Problem, members: Sequence[Solution]) -> None:
        """Timetable a layout now and then, so that the chart moves and Cancel has one to keep.

        Only the first is timetabled in a run that must be repeatable.
        """
        self._reports += 1
        is_due = self._reports == 1 if self._settings.evaluations else not self._found.front.members
        is_first = is_due and not self.timetabled
        if members and (is_first or self._has_time_to_show()):
            points = [(member.cost, member.hours) for member in members]
            order = finishing_order(points, flat)
            member = members[order[0 if self._budget else self.timetabled % len(points)]]
            layout = [candidate.line for candidate in member.lines]
            lines = day.schedule(layout, member.peaks or [0.0] * len(layout))
            self._timetable(lines, self._budget if self._today else None)
            self._shown_at = self._stopping.seconds
            self._has_kept_a_layout |= self._was_admitted and not is_first

    def _has_time_to_show(self) -> bool:
        """At even intervals, and not when the search is about to give its last layout anyway."""
        now = self._stopping.seconds
        interval = self._seconds_each / _LIVE_SHARE
        due = self._shown_at + interval if self._shown_at else interval / 2
        return not self._settings.evaluations and due <= now <= self._routes_end - interval / 2

    def _timetable_layouts(self, day: FlatDay, routes: Result) -> None:
        def schedule(score: Score) -> Network:
            return day.schedule(score.lines, [service.peak_load for service in score.services])

        points = [(score.cost, score.passenger_hours) for score in routes.networks]
        order = finishing_order(points, routes.problem)
        if budget := self._requirements.caps.spending:
            # If a layout misses a limit, try cheaper ones, which leave more money to meet it.
            fits = min(order[0], routes.picks.fastest_within_budget or 0)
            for index in dict.fromkeys((order[0], fits, fits * 3 // 4, fits // 2, 0)):
                score = self._timetable(schedule(routes.networks[index]), budget)
                is_kept = within(score.cost, budget) and self._was_admitted
                self._has_kept_a_layout |= is_kept
                # A layout over the flat day's budget was ranked on an estimate of what cutting
                # its frequencies would lose, so the best one within the budget is tried as well.
                if is_kept and index <= fits:
                    break
                is_met = any(within(x.cost, budget) for x in self._found.front.members)
                share = 1.0 if self._has_kept_a_layout else _FIRST_LAYOUT_SHARE
                if is_met and not self.has_time(share=share):
                    break
        if routes.consistent:
            self.consistent = self._timetable(schedule(routes.consistent), None)
        if self._today and self._settings.objective != "cost" and self._found.front.members:
            return
        for count, index in enumerate(order[:_MOST_NETWORKS]):
            if (
                (count == 0 and not self._budget)
                or self.has_time()
                or not self._found.front.members
            ):
                self._timetable(schedule(routes.networks[index]), None)
