"""Turns the front of a finished or cancelled search into scores, with loads and fleets."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from ...model.result import choose_picks
from ...model.score import Score
from ...scoring.assignment import Assigner
from ..front import spread_order
from .context import SearchContext

_SECONDS_AFTER_CANCEL = 0.3


@contextmanager
def ignore_cancel(assigner: Assigner) -> Iterator[None]:
    """Let assignments finish, so that Cancel does not lose what has been found."""
    checks = assigner.check, assigner.workers.check
    assigner.check = assigner.workers.check = lambda: None
    try:
        yield
    finally:
        assigner.check, assigner.workers.check = checks


def score_front(context: SearchContext, max_cost: float | None) -> list[Score]:
    """The front as results. After Cancel, those that still lack loads get only a moment."""
    front = context.shown_front()
    points = [(member.cost, member.hours) for member in front]
    picks = choose_picks(points, max_cost, context.settings.max_passenger_hours)
    first = [index for index in picks if index is not None] or [0]
    scores: dict[int, Score] = {}
    deadline = None
    for index in dict.fromkeys([*first, len(front) - 1, *spread_order(len(front))]):
        if deadline is None and context.feedback.cancelled():
            deadline = time.perf_counter() + _SECONDS_AFTER_CANCEL
        if front[index].peaks or not scores or not deadline or time.perf_counter() < deadline:
            scores[index] = context.evaluator.score(front[index])
    if len(scores) < len(front):
        context.feedback.warn(f"After Cancel, {len(scores)} of {len(front)} networks were kept.")
    return [scores[index] for index in sorted(scores)]
