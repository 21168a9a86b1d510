"""Says how a route's times change in a step, beside the step before and beside today."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...model.arrays import Floats
from ...model.line import Line
from ...model.periods import clock_text
from ...model.problem import Problem
from ...model.schedule import service_span
from ...timetable.headway_wording import range_text
from ...timetable.headways import route_headways

# Headways that differ by less than this factor are the same, and so are first or last buses that
# differ by less than these seconds.
_ALIKE, _ALIKE_S = 1.08, 15 * 60


def new_times(
    problem: Problem, today: Sequence[Line], before: Sequence[Line], after: Sequence[Line]
) -> str:
    """Such as "every 20 minutes from 09:00 to 15:00, not every 30 (today every 15)"."""
    todays, was, now = (_headways(problem, lines) for lines in (today, before, after))
    first, last = _span(problem, after)
    span = f"from {clock_text(first)} to {clock_text(last)}"
    if not before:
        headways = now[np.isfinite(now)]
        return f"every {range_text(headways)} minutes {span}" if len(headways) else span
    clauses = list(_changes_of_headway(problem, todays, was, now))
    began, ended = _span(problem, before)
    if abs(first - began) >= _ALIKE_S:
        clauses.append(f"with its first bus at {clock_text(first)}, not {clock_text(began)}")
    if abs(last - ended) >= _ALIKE_S:
        clauses.append(f"with its last bus at {clock_text(last)}, not {clock_text(ended)}")
    return ", and ".join(clauses) or "as often as before, at other minutes"


def _changes_of_headway(problem: Problem, today: Floats, was: Floats, now: Floats) -> Iterator[str]:
    """For more buses and for fewer, the stretch of the day in which most people travel."""
    periods, runs = problem.periods, np.isfinite(was) & np.isfinite(now)
    for word, changes in ("more", now * _ALIKE < was), ("less", now > was * _ALIKE):
        keys = np.where(runs & changes, now.round(1), 0)
        stretches = [[*own] for key, own in groupby(range(len(periods)), keys.__getitem__) if key]
        if not stretches:
            continue
        main = max(stretches, key=lambda own: sum(periods[x].trip_share for x in own))
        new, old, todays = (range_text(x[main]) for x in (now, was, today))
        when = f"from {clock_text(periods[main[0]].start)} to {clock_text(periods[main[-1]].end)}"
        clause = (
            f"every {new} minutes {when if len(main) < runs.sum() else 'all day'}, not every {old}"
        )
        if todays != old and np.isfinite(today[main]).all():
            clause += f" (today every {todays})"
        yield clause + f", and {word} often at other times too" * (len(stretches) > 1)


def _headways(problem: Problem, lines: Sequence[Line]) -> Floats:
    """By period, in the more frequent direction, or infinite where there is no headway."""
    if not lines:
        return np.full(len(problem.periods), np.inf)
    found = route_headways(lines, problem.periods, problem.settings)
    return np.array(
        [min((x.minutes for x in y.running if not x.once), default=np.inf) for y in found]
    )


def _span(problem: Problem, lines: Sequence[Line]) -> tuple[int, int]:
    firsts, lasts = zip(*(service_span(line, problem.periods) for line in lines), strict=True)
    return min(firsts), max(lasts)
