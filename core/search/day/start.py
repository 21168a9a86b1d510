"""What a search over a day of periods starts from."""

from dataclasses import replace
from typing import NamedTuple

from ...model.line import Line, Network
from ...model.result import within
from ...model.score import Score
from ..limits.refusals import refuse_locked_on_closed
from .standards import Standards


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
    def of(cls, standards: Standards, given: Score | None) -> "Start":
        score, own, budget = (
            given or standards.today,
            given.lines if given else (),
            standards.max_cost,
        )
        refuse_locked_on_closed([x for x in own if not standards.runs_today(x)], standards.rules)
        if score is None or not score.lines:
            return cls(score, given, False, False, ())
        pinned = {_as_run(line) for line in own if line.pinned}
        candidates = tuple(
            x
            for x in filter(None, (given, standards.today))
            if pinned <= set(map(_as_run, x.lines))
            and standards.admits_routes(x.lines)
            and standards.admits_headways(x.lines)
        )
        is_frozen = all(line.frozen for line in score.lines)
        is_settled = is_frozen and budget is not None and within(budget, score.cost)
        return cls(score, given, standards.admits_routes(score.lines), is_settled, candidates)

    @property
    def lines(self) -> Network:
        return self.score.lines if self.score else ()


def _as_run(line: Line) -> Line:
    """A line without what the planner has marked on it."""
    return replace(line, locked=False, fixed_headway=False, via=())
