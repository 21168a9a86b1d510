"""Midday gaps that are not clock-face. A route's patterns count together from one stop."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.line import Line, Run
from ...model.periods import Period
from ...model.schedule import service_times
from ...timetable.services import is_clock_face

_FROM_MIN, _UNTIL_MIN = 9 * 60, 15 * 60
# The share of a redesign's midday gaps that need not be clock-face.
_ALLOWED_SHARE = 0.07

# By route and first stop, the minutes at which buses leave.
Starts: TypeAlias = dict[tuple[object, int], Floats]


def starts_of(runs: Sequence[tuple[Line, Run]], periods: Sequence[Period]) -> Starts:
    """A line with no name yet is a route of its own."""
    return joined_starts(
        {(line.route_name or id(line), run.stations[0]): service_times(run, periods) / 60}
        for line, run in runs
    )


def joined_starts(parts: Iterable[Starts]) -> Starts:
    joined: Starts = {}
    for key, minutes in (item for part in parts for item in part.items()):
        joined[key] = np.r_[joined[key], minutes] if key in joined else minutes
    return joined


def added_gaps(others: Starts, own: Starts, shifts: Ints) -> Floats:
    """For each shift of some trips, the irregular gaps that they add beyond the share allowed."""
    added = np.zeros(len(shifts))
    for key, minutes in own.items():
        theirs = np.tile(others.get(key, minutes[:0]), (len(shifts), 1))
        added += _count(np.hstack([theirs, minutes + shifts[:, None]])) - _count(theirs[:1])
    return added


def _count(rows_of_minutes: Floats) -> Floats:
    minutes = np.sort(rows_of_minutes)
    is_midday = (minutes[:, :-1] >= _FROM_MIN) & (minutes[:, 1:] <= _UNTIL_MIN)
    return ((~is_clock_face(np.diff(minutes)) - _ALLOWED_SHARE) * is_midday).sum(axis=1)
