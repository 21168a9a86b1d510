"""What every part of a search shares."""

import time
from random import Random

from ..model.feedback import Feedback
from ..model.problem import Problem
from ..model.result import TraceRow
from ..model.router import Router
from ..scoring.assignment import Assigner
from .effort import Effort
from .front import Front
from .lines import LinePool
from .moves import Moves
from .path_moves import PathMoves
from .solution import Judge, Solution
from .street_moves import StreetMoves

_REPORT_SECONDS = 0.5


class Workshop:
    """The problem, its moves and its scorer, with the front and the trace so far."""

    def __init__(
        self,
        problem: Problem,
        router: Router,
        assigner: Assigner,
        effort: Effort,
        feedback: Feedback,
    ) -> None:
        self.problem, self.settings = problem, problem.settings
        self.effort, self.feedback = effort, feedback
        # The draws steer a search; they keep no secret.
        self.rng = Random(problem.settings.seed)  # nosec B311
        self.pool = LinePool(problem, router)
        kind = PathMoves if router.mirrored else StreetMoves
        feedback.check()
        self.moves: Moves = kind(problem, self.pool, self.rng)
        feedback.check()
        self.judge = Judge(problem, assigner)
        # Whether cost and feasibility can be told without finding any route.
        self.judge_by_length_alone = router.mirrored and not (
            self.judge.needs_loads or self.settings.max_trip_min or self.pool.walking
        )
        self.front: Front[Solution] = Front()
        self.least_faulty: Solution | None = None
        self.trace: list[TraceRow] = []
        self._reported = 0.0

    def keep(self, solution: Solution) -> None:
        """Offer a scored network to the front."""
        if not solution.faults:
            self.front.add(solution)
        elif not self.front.members:
            self.least_faulty = min(self.least_faulty or solution, solution, key=self._distance)

    def _distance(self, solution: Solution) -> tuple[int, float]:
        return self.judge.stranded(solution.lines).bit_count(), solution.faults

    def report(self) -> None:
        """Tell the door how the search stands, if it has not heard for a while."""
        if time.perf_counter() - self._reported > _REPORT_SECONDS:
            self._reported = time.perf_counter()
            self.feedback.progress(min(self.effort.share, 1.0))
            self.feedback.front(self.front.points(), self.trace[:: 1 + len(self.trace) // 1000])
