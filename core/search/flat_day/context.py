"""What every part of a search shares."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from ...model.feedback import Feedback
from ...model.problem import Problem
from ...model.result import choose_picks, within
from ...model.router import Router
from ...model.trace import TraceRow
from ...scoring.assignment import Assigner
from ...scoring.numpy_engine import NumpyEngine
from ..front import Front
from ..limits.route_limits import RouteLimits, planners_limits
from ..stopping import StoppingRule
from .candidates import LinePool
from .evaluator import Evaluator, Solution
from .moves.line_moves import LineMoves
from .moves.path_moves import PathMoves
from .moves.street_moves import StreetMoves
from .tuning import Tuning, tuning_for

_REPORT_SECONDS = 0.5
_TRACE_ROWS = 500


class SearchContext:
    """The problem, its tuning, moves and evaluator, with the front and the trace so far."""

    def __init__(
        self,
        problem: Problem,
        router: Router,
        assigner: Assigner,
        stopping: StoppingRule,
        feedback: Feedback,
        tuning: Tuning | None = None,
        limits: RouteLimits | None = None,
    ) -> None:
        self.problem, self.settings = problem, problem.settings
        self.tuning = tuning or tuning_for(problem.settings)
        self.stopping, self.feedback = stopping, feedback
        # Not used for security, so a seeded, predictable generator is what is wanted.
        self.rng = Random(problem.settings.seed)  # nosec B311
        self.limits = limits or planners_limits(problem, router, feedback)
        self.pool = LinePool(problem, self.limits)
        kind = PathMoves if router.mirrored else StreetMoves
        feedback.check()
        self.moves: LineMoves = kind(problem, self.pool, self.rng)
        feedback.check()
        self.evaluator = Evaluator(problem, assigner, self.limits)
        # Whether cost and feasibility follow from the lines alone, with no passenger assignment.
        self.cost_needs_no_assignment = (
            router.mirrored
            and not (
                self.evaluator.cost_uses_loads or self.settings.max_trip_min or self.pool.walking
            )
            and self.limits.longest_seconds is None
        )
        self.front: Front[Solution] = Front()
        self.least_infeasible: Solution | None = None
        self.trace: list[TraceRow] = []
        self.on_front: Callable[[Sequence[Solution]], None] | None = None
        self.max_cost = problem.settings.max_cost
        self._reported = 0.0
        self._halfway: list[tuple[float, float]] | None = None

    @classmethod
    def in_a_worker(cls, problem: Problem, limits: RouteLimits) -> "SearchContext":
        """A context for a worker process, which has its own clock and reports no progress."""
        feedback = Feedback()
        stopping, assigner = (
            StoppingRule(problem.settings, feedback),
            Assigner(problem, NumpyEngine()),
        )
        return cls(problem, limits.router, assigner, stopping, feedback, limits=limits)

    def keep(self, solution: Solution) -> None:
        """Offer a network to the front. While that is empty, remember the nearest to feasible."""
        if not solution.violation:
            self.front.add(solution)
        elif not self.front.members:
            self.least_infeasible = min(
                self.least_infeasible or solution, solution, key=self._infeasibility
            )

    def _infeasibility(self, solution: Solution) -> tuple[int, float]:
        return self.evaluator.uncovered(solution.lines).bit_count(), solution.violation

    def shown_front(self) -> list[Solution]:
        """The front with the hours that a flat day reports, in which people wait for one line.

        The descent ranks by combined frequencies instead, so one of its networks may be beaten on
        the reported hours. Of two such networks, the one nearer the pick stays.
        """
        members = self.front.members
        if not members or members[0].one_line_hours is None:
            return members
        pick = self._pick()
        shown = [replace(x, hours=x.one_line_hours or 0.0, one_line_hours=None) for x in members]
        kept = [shown[pick]]
        for member in reversed(shown[:pick]):
            kept += [member] * (member.hours > kept[-1].hours)
        kept.reverse()
        for member in shown[pick + 1 :]:
            kept += [member] * (member.hours < kept[-1].hours)
        return kept

    def late_gain(self) -> float | None:
        """The share of passenger time, at the pick's cost, that the run's second half saved."""
        if not self._halfway or self.stopping.share_used < 1 or self.settings.objective == "cost":
            return None
        pick = self.front.members[self._pick()]
        costs, hours = zip(*self._halfway, strict=True)
        if not within(costs[0], self.max_cost or pick.cost):
            return None
        then = float(np.interp(pick.cost, costs, hours))
        return max(1 - pick.hours / then, 0.0) if then else None

    def _pick(self) -> int:
        picks = choose_picks(self.front.points(), self.max_cost, self.settings.max_passenger_hours)
        is_for_time = self.max_cost or self.settings.objective == "time"
        return (picks.fastest_within_budget if is_for_time else picks.balanced) or 0

    def add_to_trace(self, now: Solution, opening: float = 0.0, present: float = 0.0) -> None:
        """Add a row to the trace if one is due. The temperatures become units of cost."""
        if self.stopping.share_used * _TRACE_ROWS >= len(self.trace) and self.front.members:
            figures = self.front.members[0].cost, now.cost, now.one_line_hours or now.hours
            temperatures = opening * now.cost, present * now.cost
            self.trace.append(TraceRow(self.stopping.evaluations, *figures, *temperatures))

    def report(self) -> None:
        """Send the progress and the front to the user, unless that was done just now."""
        if self._halfway is None and self.stopping.share_used >= 0.5:
            self._halfway = self.front.points()
        if time.perf_counter() - self._reported > _REPORT_SECONDS:
            self._reported = time.perf_counter()
            self.feedback.progress(min(self.stopping.share_used, 1.0))
            points = [(member.cost, member.hours) for member in self.shown_front()]
            self.feedback.front(points, self.trace[:: 1 + len(self.trace) // 1000])
            if self.on_front:
                self.on_front(self.front.members)
