"""The riders who were counted on today's network, for saying how many a change affects."""

from typing import Literal

from ...model.problem import Problem


def counted_boardings(problem: Problem, by: Literal["route", "stop"]) -> dict[str, float]:
    """A day's boardings by a route's name or a station's id. One with no count is left out."""
    return {
        key: count
        for own in problem.counts
        if (own.by, own.measure) == (by, "boardings")
        for key, count in zip(own.ids, own.counted, strict=True)
    }
