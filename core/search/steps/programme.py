"""Builds the programme one step at a time, each the best that the one before leaves."""

import time
from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from ...errors import CancelledError, InfeasibleError
from ...model.feedback import Feedback
from ...model.line import Line, Network
from ...model.pair_times import seconds_lost
from ...model.result import within
from ...model.router import Router
from ...model.score import DayFlows, Score
from ...model.steps import Step, StepKind
from ...model.wording import counted, listed
from ...scoring.assignment import Assigner
from ...scoring.periods.passengers import DestinationSample, assign_day
from ...scoring.periods.scorer import estimated_flows, flows_of
from ...scoring.scorer import Scorer
from ...timetable.services import is_printable
from ..day.day_warnings import gave_way
from ..day.standards import Resources, Standards
from ..edits.routes import routes_leaving_the_map
from ..limits.breach import limits_error
from ..limits.clear_gains import is_clear_gain
from ..limits.peaks import PeakPlaces
from ..services.effort import EVALUATIONS_A_TURN, Effort
from ..services.params import HEADWAYS_AND_MINUTES, MINUTES_ONLY, Scope
from ..services.search import ServiceSearch
from .change import HEADWAYS, RETIME, Change, Rejections
from .clock import StepClock
from .drafting import drafted_changes
from .opening import by_headways, headways_step, retime_step
from .params import StepParams
from .paying import Payer, added_waiting, corrected_flows, line_flows, with_retimings
from .retiming import Retiming
from .shortlist import Shortlist
from .town_plan import TownPlan
from .whole_routes import NEW_ROUTE, stand_ins

# The share of a step's time by which its changes must have been paid for.
_PAYING_ENDS = 0.65
# A step that must also draw the changes has the time of this many more steps.
_DRAFTING_SHARE = 1.5
# A search by the clock needs the time of this many scorings to go round the routes.
_LEAST_SCORINGS = 8
# The turns in which each route that a step changes may find its best minutes.
_TURNS_A_ROUTE = 2
_LEAST_TRIPS = 5
_NO_BETTER_MINUTES = "No other minutes were found that keep the limits and clearly save time."
_NOT_CLOCK_FACE = (
    "No clock-face headways were found that keep your limits, so some buses are evenly spaced at "
    "other headways. A longer search may find them."
)


class _Proposal(NamedTuple):
    """A change with the retimings that pay for it, and the hours that they are thought to save."""

    hours_saved: float
    hurdle: float
    change: Change
    retimings: list[Retiming]
    lines: Network

    @property
    def worth(self) -> float:
        return self.hours_saved - self.hurdle


class ProgrammeSearch:
    """`networks` are today's and the one after each of `steps`. It takes `share` of the effort."""

    def __init__(
        self,
        assigner: Assigner,
        router: Router,
        today: Score,
        feedback: Feedback,
        rejected: Sequence[str] = (),
        share: float = 1.0,
        params: StepParams | None = None,
    ) -> None:
        self._began = time.perf_counter()
        self._assigner, self._router, self._today = assigner, router, today
        self._problem, self._feedback, self._share = assigner.problem, feedback, share
        self._params = params = params or StepParams()
        self._rejections = Rejections(rejected, self._problem, today.lines, params.near_copy_m)
        self._standards = standards = Standards(self._problem, router, today)
        self._generator = np.random.default_rng(self._problem.settings.seed)
        self.budget = standards.max_cost or today.cost
        self._limit = _limit(standards, today, self.budget)
        self._scoring_seconds = 0.0
        routes = {line.route_name for line in today.lines if line.role == "regular"}
        self._least_gain = params.least_gain * today.passenger_hours / max(len(routes), 1)
        self.networks, self.evaluations, self.ending = [today], 0, ""
        self.steps: list[Step] = []

    def run(self, changes: int, scoring_seconds: float) -> None:
        """Raises InfeasibleError if today's routes keep the limits at no headways."""
        self._start(scoring_seconds)
        with suppress(CancelledError):
            is_needed = not self._keeps_limits(self._today)
            if not is_needed and self._standards.runs_to_a_timetable(self._today):
                self._retime(self._params.retiming_share if changes else 1)
            if changes or not self.steps:
                self._set_headways(is_needed, self._params.headways_share if changes else 1)
            self._change_routes(changes - max(len(self.steps) - 1, 0))
            return
        if not self._keeps_limits(self.networks[-1]):
            raise CancelledError
        self.ending = "The search was stopped here."

    def retime(self, scoring_seconds: float) -> None:
        """Only the first step. Raises InfeasibleError if no minutes keep the limits."""
        self._start(scoring_seconds)
        self.ending = "The search was stopped here."
        with suppress(CancelledError):
            nearest = self._retime(1)
            self.ending = "" if self.steps else _NO_BETTER_MINUTES
            if not self._keeps_limits(self.networks[-1]):
                raise self._beyond_limits(nearest, "minutes", "improve", RETIME)
        if not self._keeps_limits(self.networks[-1]):
            raise CancelledError

    def _start(self, scoring_seconds: float) -> None:
        today, standards = self._today, self._standards
        self._scoring_seconds = scoring_seconds
        self._feedback.start(today.cost, today.passenger_hours, self.budget)
        if not standards.admits_routes(today.lines):
            faults = {standards.line_fault(line) for line in today.lines} - {None}
            raise InfeasibleError(
                "Steps start from today's routes, and those break the limit "
                f"'{min(map(str, faults), default='line_count')}'.",
                "Loosen it, or use 'design', which may change every route.",
            )

    def _retime(self, share: float) -> Score:
        """Takes the step if it is worth taking, and gives the best network that was found."""
        today = self._today
        if RETIME in self._rejections.kinds or not self._problem.by_clock:
            return today
        self._feedback.stage("Looking for better minutes")
        score = self._by_the_clock(today, MINUTES_ONLY, self._effort(share))
        if self._keeps_limits(score) and (self._gains(score) or not self._keeps_limits(today)):
            self._take(retime_step(today.lines, score.lines), score)
        return score

    def _set_headways(self, is_needed: bool, share: float) -> None:
        now = score = self.networks[-1]
        if HEADWAYS not in self._rejections.kinds:
            self._feedback.stage("Setting new headways")
            # Frequent buses are evenly spaced, which fits the limits more closely.
            clock_face = self._standards.runs_to_a_timetable(self._today)
            if is_needed or not clock_face:
                score = by_headways(self._assigner, self._standards, now, self._limit, clock_face)
                self.evaluations += 1
            if self._problem.by_clock:
                is_done = not clock_face and self._keeps_limits(score)
                scope = MINUTES_ONLY if is_done else HEADWAYS_AND_MINUTES
                score = self._by_the_clock(score, scope, self._effort(share))
            if is_needed and not self._keeps_limits(score):
                score = self._at_any_headways(now, score)
        if self._keeps_limits(score) and (self._gains(score) or is_needed):
            self._take(headways_step(now.lines, score.lines), score)
        elif is_needed:
            raise self._beyond_limits(score, "headways", "design", HEADWAYS)
        elif self._gains(score):
            self._feedback.warn(
                "No new headways were found that keep every limit, so the steps keep today's."
            )

    def _at_any_headways(self, now: Score, nearest: Score) -> Score:
        """The planner's limits come before clock-face headways and the default on peak places."""
        standards = self._standards
        spaced = by_headways(self._assigner, standards, now, self._limit, clock_face=False)
        if not self._keeps_limits(spaced) and self._problem.settings.is_default("keep_peak_places"):
            standards.peaks = PeakPlaces(self._problem, ())
            if self._keeps_limits(nearest) or self._keeps_limits(spaced):
                self._feedback.warn(*gave_way(["keep_peak_places"]))
        if self._keeps_limits(nearest) or not self._keeps_limits(spaced):
            return nearest
        if self._problem.by_clock:
            self._feedback.warn(_NOT_CLOCK_FACE)
        return spaced

    def _effort(self, share: float) -> Effort:
        """If the planner has not set the time, a large town takes what it needs."""
        settings = self._problem.settings
        effort = Effort.share_of(settings, share * self._share, self._scoring_seconds)
        least = _LEAST_SCORINGS * self._scoring_seconds * settings.is_default("seconds")
        return effort._replace(seconds=max(effort.seconds, least))

    def _by_the_clock(self, start: Score, scope: Scope, effort: Effort) -> Score:
        """The quickest network that keeps the limits, or else the last that was tried."""
        standards, found = self._standards, [start]
        search = ServiceSearch(self._assigner, standards, self._router, start, scope, self._limit)
        show = self._feedback.stage_progress if scope.routes is None else lambda _: None
        try:
            found += search.scores(effort, show)
        except CancelledError:
            if len(found) == 1:
                raise
        self.evaluations += search.evaluations
        kept = [score for score in found if self._keeps_limits(score)]
        return min(
            kept or found[-1:],
            key=lambda x: standards.weighed_hours(x, flows_of(self._assigner, x)),
        )

    def _gains(self, score: Score, share: float = 0.5) -> bool:
        """Whether it clearly saves this share of a step's least gain."""
        before, after = (flows_of(self._assigner, x) for x in (self.networks[-1], score))
        is_enough = before.passenger_hours - after.passenger_hours >= share * self._least_gain
        return is_enough and is_clear_gain(self._problem, before, after)

    def _change_routes(self, changes: int) -> None:
        params, settings = self._params, self._problem.settings
        if not changes or not any(x.role == "regular" and not x.locked for x in self._today.lines):
            self.ending = "No route is open to change." if changes else ""
            return
        if settings.evaluations:
            effort = round(self._share * settings.evaluations / changes)
            self._params = params = params.with_effort(effort)
        flows = flows_of(self._assigner, self.networks[-1])
        plan = TownPlan(self._standards, self._router, flows, params)
        drafts = drafted_changes(plan, self._rejections, self._generator, self._feedback.check)
        shortlist = Shortlist(
            self._assigner, self._standards, drafts, self._passes, self._generator, params
        )
        payer = Payer(self._standards, self._limit, self._passes, params)
        # New times may have taken more than their share, and routes must still have theirs.
        left = (1 - params.retiming_share - params.headways_share) * self._share * settings.seconds
        seconds = max(self._share * settings.seconds, time.perf_counter() - self._began + left)
        overrun = params.overrun_if_unset if settings.is_default("seconds") else params.overrun
        for done in range(changes):
            spent = time.perf_counter() - self._began
            if done and not settings.evaluations and spent > overrun * seconds:
                self.ending = "The time ran out before more steps were found. Raise 'seconds'."
                return
            self._feedback.stage(f"Looking for step {done + 1} of {changes}")
            self._feedback.progress(self._share * (done + 1) / (changes + 1))
            extra = 0 if shortlist.is_complete else _DRAFTING_SHARE
            own = (seconds - spent) * (1 + extra) / (changes - done + extra)
            while not self._next_step(
                shortlist, payer, StepClock(None if settings.evaluations else own)
            ):
                left = overrun * seconds - (time.perf_counter() - self._began)
                if shortlist.is_complete or settings.evaluations or left <= 0:
                    self.ending = self._why_no_more(shortlist)
                    return
                own = min(max(own, seconds / 2), left)

    def _why_no_more(self, shortlist: Shortlist) -> str:
        found = (
            f"No {'further ' if self.steps else ''}change was found that keeps the limits and "
            f"saves {self._least_gain / self._today.passenger_hours:.2%} of passengers' time."
        )
        if not shortlist.is_complete:
            return f"{found} A longer search may find one."
        routes = {line.route_name for line in self._today.lines if line.role == "regular"}
        if leaving := sorted(routes & routes_leaving_the_map(self._problem)):
            found += (
                f" Of {counted(len(routes), 'route')}, {len(leaving)} could not be rerouted, for "
                f"running beyond the stops or roads: {listed(leaving)}. Take those further out."
            )
        return found

    def _next_step(self, shortlist: Shortlist, payer: Payer, clock: StepClock) -> bool:
        now, params = self.networks[-1], self._params
        price = payer.price(now.lines, line_flows(estimated_flows(self._assigner, now), now.lines))
        changed = {route for step in self.steps for route in (*step.routes, *step.new_routes)}
        before = shortlist.screened
        changes = shortlist.best(now.lines, changed, price, clock)
        self.evaluations += shortlist.screened - before
        proposals, waiting = self._proposals(shortlist, changes, price, payer), list[_Proposal]()
        found: list[tuple[float, _Proposal, Score]] = []
        for _ in range(params.most_scored):
            for proposal in proposals:
                waiting.append(proposal)
                is_enough = len(waiting) >= params.least_paid_for and not clock.has_time(
                    _PAYING_ENDS
                )
                if is_enough or len(waiting) >= params.most_paid_for:
                    break
            if not waiting:
                break
            waiting.sort(key=lambda proposal: proposal.worth)
            best = waiting.pop()
            score = self._at_best_minutes(best)
            for_losers = self._losing_trips(now, score) * params.gain_for_a_losing_trip_min / 60
            worth = now.passenger_hours - score.passenger_hours - best.hurdle - for_losers
            if worth < self._least_gain or not (self._keeps_limits(score) and self._gains(score)):
                shortlist.drop(best.change)
                continue
            found.append((worth, best, score))
            # The estimates cannot see who loses, so the next change may be the better one.
            if len(found) > 1 or not waiting or waiting[-1].worth <= best.worth - for_losers / 2:
                break
        if found:
            _, best, score = max(found, key=lambda item: item[0])
            self._take(self._step(best), score)
            payer.keep_to(best.retimings)
        return bool(found)

    def _at_best_minutes(self, proposal: _Proposal) -> Score:
        """A step's network, with the routes that it changes timed to suit the others."""
        score = Scorer(self._problem, self._assigner).score(proposal.lines, lenient=True)
        now = {*self.networks[-1].lines}
        routes = frozenset(line.route_name for line in score.lines if line not in now)
        if not (self._problem.by_clock and routes):
            return score
        effort = Effort(0, _TURNS_A_ROUTE * len(routes) * EVALUATIONS_A_TURN, 0, cycles=1)
        return self._by_the_clock(score, MINUTES_ONLY._replace(routes=routes), effort)

    def _proposals(
        self,
        shortlist: Shortlist,
        changes: Sequence[tuple[Change, float]],
        price: float,
        payer: Payer,
    ) -> Iterator[_Proposal]:
        """Each change that can be paid for, judged on the same destinations as the network now."""
        assigner, params, now = self._assigner, self._params, self.networks[-1]
        sample = DestinationSample.drawn(self._problem, params.sample_size, self._generator)
        if not changes:
            return
        exact, before = estimated_flows(assigner, now), assign_day(assigner, now.lines, sample)
        worth_retiming = params.least_gain_to_retime * self._least_gain
        name, clock_face = self._new_name(), self._standards.runs_to_a_timetable(self._today)
        for change, saved in changes[: 3 * params.most_paid_for]:
            lines = tuple(
                self._standards.printable(x)
                if clock_face and x.name in change.ways and _has_odd_headways(x)
                else x
                for x in change.applied(now.lines, name)
            )
            after = assign_day(assigner, lines, sample)
            if (after.unserved_trips - before.unserved_trips).sum() > self._spare_unserved(exact):
                continue
            flows = corrected_flows(after, before, exact)
            fixed = (*change.outline.routes, name)
            retimings = payer.pay(lines, flows, price, worth_retiming, fixed)
            if retimings is None:
                continue
            saved = (saved + before.passenger_hours - after.passenger_hours) / 2
            saved -= added_waiting(retimings, flows, self._problem)
            if saved >= (hurdle := shortlist.hurdle(now.lines, lines)) + self._least_gain / 2:
                yield _Proposal(saved, hurdle, change, retimings, with_retimings(lines, retimings))

    def _losing_trips(self, before: Score, after: Score) -> float:
        old, new = (flows_of(self._assigner, score).pair_seconds for score in (before, after))
        if old is None or new is None:
            return 0.0
        return float(self._problem.timed_pairs.trips[seconds_lost(old, new) > 5 * 60].sum())

    def _spare_unserved(self, flows: DayFlows) -> float:
        return self._today.unserved_trips - flows.unserved_trips.sum() + 1e-9 * self._problem.trips

    def _step(self, proposal: _Proposal) -> Step:
        change, name = proposal.change, self._new_name()
        words = change.words.replace(NEW_ROUTE, name) + self._remark(change)
        clauses = [words, *(retiming.words for retiming in proposal.retimings)]
        return Step(
            id=change.outline.id(self._problem),
            kind=change.outline.kind,
            sentence=f"{'; '.join(clauses)}.",
            routes=change.outline.routes,
            new_routes=(name,) if NEW_ROUTE in change.words else (),
            retimed=tuple(retiming.route for retiming in proposal.retimings),
        )

    def _remark(self, change: Change) -> str:
        lines, buses = self.networks[-1].lines, self._standards.todays_buses
        by_name = {line.name: line for line in lines}
        if change.outline.kind == "withdraw":
            return stand_ins(change.old_lines(by_name), lines)
        found = [buses.new_street_km(line) for line in change.new_lines(by_name)] if buses else []
        km = sum(ChainMap(*found).values())
        return f", with {km:.1f} km on streets that have no bus today" if km >= 0.05 else ""

    def _take(self, step: Step, score: Score) -> None:
        self.steps.append(step)
        self.networks.append(score)
        self._feedback.front([(x.cost, x.passenger_hours) for x in self.networks[1:]], ())

    def _new_name(self) -> str:
        taken = {y for x in self.networks for line in x.lines for y in (line.name, line.route)}
        return next(name for number in count(1) if (name := f"New {number}") not in taken)

    def _passes(self, lines: Network) -> bool:
        return self._standards.admits_lines(lines)

    def _keeps_limits(self, score: Score) -> bool:
        standards = self._standards
        return (
            self._limit.covers(Resources.used_by(self._problem, score))
            and standards.admits_lines(score.lines)
            and standards.admits_headways(score.lines)
            and standards.admits(score, flows_of(self._assigner, score))
        )

    def _beyond_limits(
        self, nearest: Score, what: str, other: str, kind: StepKind
    ) -> InfeasibleError:
        """`what` could not bring today's routes within the limits, and an `other` command may."""
        instead = f"or use '{other}', which may change more."
        if kind in self._rejections.kinds:
            return InfeasibleError(
                f"Today's network is outside the limits, and new {what} were rejected.",
                "Take back that rejection, or loosen the limits. Lock a route to keep its times.",
            )
        opening = f"Every step must keep the limits, and no new {what} were found that do."
        if not within(nearest.cost, self.budget):
            return InfeasibleError(
                f"{opening} The nearest cost {nearest.cost:,.0f}, or "
                f"{nearest.cost / self._today.cost:.0%} of today's, and the budget is "
                f"{self.budget:,.0f}.",
                f"Raise the budget, {instead}",
            )
        if breaches := self._standards.verdict(nearest, flows_of(self._assigner, nearest)):
            return limits_error(f"{opening} The nearest network falls short.", breaches)
        return InfeasibleError(
            f"{opening} The nearest need more buses or hours than today's, or too long a headway.",
            f"Loosen the limits, {instead}",
        )


def _has_odd_headways(line: Line) -> bool:
    """Whether it runs often enough to have headways, and those could not be printed."""
    minutes = [np.sort(run.departures) / 60 for run in line.runs]
    return min(map(len, minutes)) >= _LEAST_TRIPS and not all(map(is_printable, minutes))


def _limit(standards: Standards, today: Score, budget: float) -> Resources:
    """Today's budget, or less, buys no more buses or hours than today's, unless a cap allows."""
    limit = standards.resources(budget)
    if budget > today.cost or standards.caps.are_set:
        return limit
    todays = Resources.used_by(standards.problem, today)
    return Resources(*map(min, limit, todays))
