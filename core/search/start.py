"""What a search over a day of periods starts from."""

from dataclasses import replace
from typing import NamedTuple

from ..model.line import Line, Network
from ..model.result import within
from ..model.score import Score
from .limits.refusals import refuse_locked_on_closed
from .limits.requirements import Requirements


class Start(NamedTuple):
    """`score` is that of the `given` lines, or else today's, if there is either.

    It `keeps_routes` if they keep the limits on lines, and `is_settled` if nothing may change.
    `candidates` are the given network and today's, where they may join the front as they are.
    """

    score: Score | None
    given: Score | None
    keeps_routes: bool
    is_settled: bool
    candidates: tuple[Score, ...]

    @classmethod
    def of(cls, requirements: Requirements, given: Score | None) -> "Start":
        score, own, budget = (
            given or requirements.today,
            given.lines if given else (),
            requirements.caps.budget,
        )
        refuse_locked_on_closed(
            [x for x in own if not requirements.routes.runs_today(x)], requirements.routes.rules
        )
        if score is None or not score.lines:
            return cls(score, given, False, False, ())
        if not requirements.scope.is_whole_network:
            requirements.routes.refuse_broken(score.lines)
        pinned = {_as_run(line) for line in own if line.pinned}
        candidates = tuple(
            x
            for x in filter(None, (given, requirements.today))
            if pinned <= set(map(_as_run, x.lines))
            and requirements.routes.admit(x.lines)
            and not requirements.headways.breaches(x.lines)
        )
        is_frozen = all(line.frozen for line in score.lines)
        is_settled = is_frozen and budget is not None and within(budget, score.cost)
        return cls(score, given, requirements.routes.admit(score.lines), is_settled, candidates)

    @property
    def lines(self) -> Network:
        return self.score.lines if self.score else ()


def _as_run(line: Line) -> Line:
    """A line without what the planner has marked on it."""
    return replace(line, locked=False, fixed_headway=False, via=())
