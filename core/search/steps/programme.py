"""Builds a programme one step at a time, each the best that the one before leaves."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from itertools import count

from ...errors import CancelledError
from ...model.feedback import Feedback
from ...model.router import Router
from ...model.score import Score
from ...model.steps import Step
from ...model.wording import counted, listed
from ...scoring.assignment import Assigner
from ...scoring.periods.scorer import flows_of
from ..edits.outlines import HEADWAYS, RETIME, Outline, Rejections
from ..edits.routes import routes_leaving_the_map
from ..layouts.timetabling import Timetabler
from ..limits.peaks import PeakPlaces
from ..limits.requirements import Requirements
from ..scope import Scope
from ..services.effort import Cycles, Effort
from ..services.plans import Plans
from ..services.search import ServiceSearch
from ..stages import is_best_edited, runs_to_a_timetable
from ..stopping import StoppingRule
from ..warnings import gave_way
from .acceptance import StepRules
from .route_changes import RouteChanges
from .serving import NEW, PlaceOptions
from .wording import StepWriter

# The shares of the run for better minutes, and for new headways. Changes of way have the rest.
_RETIMING_SHARE, _HEADWAYS_SHARE = 0.2, 0.25
# If the planner has not set the time, each step has at least that of so many exact scores, and the
# first change of way is chosen once every route has had a turn, or so many have.
_LEAST_SCORINGS, _FIRST_TURNS = 6, 60
# The most networks that are scored exactly for one step, and the looks that it may take.
_MOST_SCORED, _LOOKS = 3, 2
# No step is begun once the search has taken this multiple of its time. Where the planner has not
# set the time, they would rather have all the steps.
_OVERRUN, _OVERRUN_IF_UNSET = 1.25, 6
_MOST_WAYS_TO_SERVE = 4
_STOPPED = "The search was stopped here."
_NONE_OPEN = (
    "No route is open to change. Locked and night routes, and those with a fixed headway, are left "
    "as they are."
)
_NO_BETTER_MINUTES = "No other minutes were found that keep the limits and clearly save time."
_NOT_CLOCK_FACE = (
    "No clock-face headways were found that keep your limits, so some buses are evenly spaced at "
    "other headways. A longer search may find them."
)

logger = logging.getLogger(__name__)


class ProgrammeSearch:
    """`networks` are today's and the one after each of `steps`. It takes `share` of the effort.

    Scoring today's network took `scoring_seconds`. `ending` says why there are no more steps.
    """

    def __init__(
        self,
        assigner: Assigner,
        router: Router,
        today: Score,
        feedback: Feedback,
        rejected: Sequence[str],
        share: float,
        scoring_seconds: float,
    ) -> None:
        self._assigner, self._today = assigner, today
        self._problem, self._feedback = assigner.problem, feedback
        self._share, self._stopping = (
            share,
            StoppingRule(self._problem.settings, feedback, scoring_seconds),
        )
        self._rejections = Rejections(rejected, self._problem, today.lines)
        self._requirements = Requirements(self._problem, router, today)
        self._rules = StepRules(assigner, self._requirements, today)
        self.budget, self.evaluations, self.ending = self._rules.budget, 0, ""
        self.networks, self.steps = [today], list[Step]()
        feedback.start(today.cost, today.passenger_hours, self.budget)
        self._requirements.routes.refuse_broken(today.lines)

    def improve(self, changes: int) -> None:
        """Raises InfeasibleError if today's routes keep the limits at no headways."""
        scope, is_needed = self._requirements.scope, not self._rules.are_kept_by(self._today)
        if scope.most_routes and changes and not is_needed:
            # Half of the routes that may change are kept for the changes of way.
            scope = scope._replace(most_routes=(scope.most_routes + 1) // 2)
        with suppress(CancelledError):
            if not is_needed and runs_to_a_timetable(self._problem, self._today):
                self._retime(scope, _RETIMING_SHARE if changes else 1)
            if changes or not self.steps:
                self._set_headways(scope, _HEADWAYS_SHARE if changes else 1, is_needed)
            self._change_routes(changes - max(len(self.steps) - 1, 0))
            return
        self._stop()

    def retime(self) -> None:
        """Only the first step. Raises InfeasibleError if no minutes keep the limits."""
        with suppress(CancelledError):
            nearest = self._retime(self._requirements.scope, 1)
            was_tried = self.evaluations or RETIME in self._rejections.kinds
            self.ending = "" if self.steps else _NO_BETTER_MINUTES if was_tried else _NONE_OPEN
            if not self._rules.are_kept_by(self.networks[-1]):
                raise self._rules.error(nearest, RETIME, self._rejections)
            return
        self._stop()

    def serve(self) -> None:
        """Other ways to bring a bus to some stations, each from today, the cheapest first."""
        self._rules.check_stations_to_serve()
        self._feedback.stage("Looking for ways to serve the place")
        search = self._search(self._today, self._requirements.scope)
        options, found, faults = PlaceOptions(search), list[tuple[Score, Outline]](), []
        by_kind = list(options.of_each_kind())
        with suppress(CancelledError):
            for option in (own[rank] for rank in range(2) for own in by_kind if own[rank:]):
                if len(found) < _MOST_WAYS_TO_SERVE:
                    name = self._new_name(*option.outline.routes)
                    search.new_names[NEW] = name, (*option.outline.routes, name)[0]
                    score = search.score(options.at_best_minutes(option))
                    self.evaluations += 1
                    faults += (breaches := self._rules.breaches_in_serving(score))
                    found += [] if breaches else [(score, option.outline)]
        if not found:
            self._feedback.check()
            raise self._rules.error_in_serving(faults)
        for score, outline in sorted(found, key=lambda x: x[0].cost):
            self._take(self._writer(score, self._today).route_change(outline), score)

    def _stop(self) -> None:
        if not self._rules.are_kept_by(self.networks[-1]):
            raise CancelledError
        self.ending = _STOPPED

    def _retime(self, scope: Scope, share: float) -> Score:
        """Takes the step if it is worth taking, and gives the best network that was found."""
        today, rules = self._today, self._rules
        if RETIME in self._rejections.kinds or not self._problem.by_clock:
            return today
        self._feedback.stage("Looking for better minutes")
        score = self._best_times(today, scope.minutes_only(), share)
        if rules.are_kept_by(score) and (rules.gains(today, score) or not rules.are_kept_by(today)):
            self._take(self._writer(score).retime(), score)
        return score

    def _set_headways(self, scope: Scope, share: float, is_needed: bool) -> None:
        now = score = self.networks[-1]
        rules, requirements = self._rules, self._requirements
        if HEADWAYS not in self._rejections.kinds:
            self._feedback.stage("Setting new headways")
            is_edited = not scope.is_whole_network or is_best_edited(requirements, now)
            if is_edited:
                score = self._best_times(now, scope.times_only(), share)
            has_failed = is_needed and scope.is_whole_network and not rules.are_kept_by(score)
            if has_failed or not is_edited:
                score = self._from_new_frequencies(now, share)
            if has_failed and not rules.are_kept_by(score):
                score = self._at_any_headways(now, score)
        if rules.are_kept_by(score) and (rules.gains(now, score) or is_needed):
            self._take(self._writer(score).headways(), score)
        elif is_needed:
            raise rules.error(score, HEADWAYS, self._rejections)
        elif rules.gains(now, score):
            self._feedback.warn(
                "No new headways were found that keep every limit, so the steps keep today's."
            )

    def _from_new_frequencies(self, now: Score, share: float) -> Score:
        """All routes get theirs at once, which keeps no connection, and then their best times."""
        requirements, self.evaluations = self._requirements, self.evaluations + 1
        score = Timetabler(self._assigner, requirements).scored(now.lines, self._rules.limit, now)
        if not self._problem.by_clock:
            return score
        return self._best_times(score, requirements.scope.times_only(), share)

    def _at_any_headways(self, now: Score, nearest: Score) -> Score:
        """The planner's limits come before clock-face headways and the default on peak places."""
        requirements, is_kept = self._requirements, self._rules.are_kept_by
        timetabler = Timetabler(self._assigner, requirements, clock_face=False)
        spaced = timetabler.scored(now.lines, self._rules.limit, now)
        if not is_kept(spaced) and self._problem.settings.is_default("keep_peak_places"):
            requirements.peaks = PeakPlaces(self._problem, ())
            if is_kept(nearest) or is_kept(spaced):
                self._feedback.warn(*gave_way(["keep_peak_places"]))
        if is_kept(nearest) or not is_kept(spaced):
            return nearest
        if self._problem.by_clock:
            self._feedback.warn(_NOT_CLOCK_FACE)
        return spaced

    def _best_times(self, start: Score, scope: Scope, share: float) -> Score:
        """The quickest network that keeps the limits, or else the last that was tried."""
        search, found = self._search(start, scope), [start]
        effort = self._effort(share)
        if not self._rules.are_kept_by(self.networks[-1]):
            # There is nothing to fall back on, so a late answer is better than none.
            effort = effort._replace(mending_turns=min(2 * len(search.rounds.plans), _FIRST_TURNS))
        try:
            found += search.scores(effort, self._feedback.stage_progress)
        except CancelledError:
            if len(found) == 1:
                raise
        self.evaluations += search.evaluations
        return min(
            [score for score in found if self._rules.are_kept_by(score)] or found[-1:],
            key=lambda x: self._requirements.weighed_hours(x, flows_of(self._assigner, x)),
        )

    def _change_routes(self, changes: int) -> None:
        if not changes:
            return
        search = self._search(self.networks[-1], self._requirements.scope)
        finder = RouteChanges(search, self._rules.least_gain)
        settings, routes = self._problem.settings, len(search.rounds.plans)
        if not routes:
            self.ending = _NONE_OPEN
            return
        least_turns = min(routes, _FIRST_TURNS) * settings.is_default("seconds")
        # The first step has no changes left over from another to begin with, so it has two shares.
        share = (1 - _RETIMING_SHARE - _HEADWAYS_SHARE) / (changes + 1)
        for done in range(changes):
            self._feedback.stage(f"Looking for step {done + 1} of {changes}")
            self._feedback.progress(self._share * (done + 1) / (changes + 1))
            effort = self._effort(share * (1 if done else 2))._replace(cycles=1)
            for look in range(_LOOKS):
                if (done or look) and self._is_overdue():
                    self.ending = "The time ran out before more steps were found. Raise 'seconds'."
                    return
                if self._next_step(search, finder, Cycles(effort), least_turns * (not done)):
                    break
            else:
                self.ending = self._why_no_more()
                return

    def _is_overdue(self) -> bool:
        overrun = _OVERRUN_IF_UNSET if self._problem.settings.is_default("seconds") else _OVERRUN
        return self._stopping.share_used > overrun * self._share

    def _next_step(
        self, search: ServiceSearch, finder: RouteChanges, cycles: Cycles, least_turns: int
    ) -> bool:
        now, changes = self.networks[-1], finder.best_first(cycles, least_turns)
        self.evaluations += cycles.evaluations
        for change in changes[:_MOST_SCORED]:
            self._name_new_route(search, change.plans)
            score = search.score(change.plans)
            saved = now.passenger_hours - score.passenger_hours
            logger.debug(
                "%s: %.0f hours saved, %.0f estimated", change.outline, saved, change.hours
            )
            if self._rules.are_kept_by(score) and self._rules.is_worth_a_step(now, score):
                self._take(self._writer(score).route_change(change.outline), score)
                search.go_on_from(change.plans, score)
                return True
        return False

    def _why_no_more(self) -> str:
        today, least = self._today, self._rules.least_gain
        found = (
            f"No {'further ' if self.steps else ''}change was found that keeps the limits and "
            f"clearly saves {least / today.passenger_hours:.2%} of passengers' time. A longer "
            "search may find one."
        )
        routes = {line.route_name for line in today.lines if line.role == "regular"}
        if leaving := sorted(routes & routes_leaving_the_map(self._problem)):
            found += (
                f" Of {counted(len(routes), 'route')}, {len(leaving)} could not be rerouted, for "
                f"running beyond the stops or roads: {listed(leaving)}. Take those further out."
            )
        return found

    def _search(self, start: Score, scope: Scope) -> ServiceSearch:
        limit, requirements = self._rules.limit, self._requirements
        return ServiceSearch(self._assigner, requirements, start, scope, limit, self._rejections)

    def _effort(self, share: float) -> Effort:
        settings = self._problem.settings
        effort = Effort.share_of(settings, share * self._share, self._stopping.scoring_seconds)
        least = _LEAST_SCORINGS * self._stopping.scoring_seconds * settings.is_default("seconds")
        return effort._replace(seconds=max(effort.seconds, least))

    def _writer(self, after: Score, before: Score | None = None) -> StepWriter:
        before = before or self.networks[-1]
        return StepWriter(self._problem, self._today.lines, before.lines, after.lines)

    def _take(self, step: Step, score: Score) -> None:
        self.steps.append(step)
        self.networks.append(score)
        self._feedback.front([(x.cost, x.passenger_hours) for x in self.networks[1:]], ())

    def _name_new_route(self, search: ServiceSearch, plans: Plans) -> None:
        for plan in plans:
            if plan.route < 0 and plan not in search.rounds.plans:
                search.new_names[plan.route] = (self._new_name(),) * 2

    def _new_name(self, route: str | None = None) -> str:
        """For a new route, or for a new branch of one."""
        taken = {y for x in self.networks for line in x.lines for y in (line.name, line.route)}
        names = (f"{route} branch {n}" if route else f"New {n}" for n in count(1))
        return next(name for name in names if name not in taken)
