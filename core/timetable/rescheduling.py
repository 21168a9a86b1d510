"""A planner's changes to when a scheduled line runs. Each leaves the rest of its day as it was."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.arrays import Ints
from ..model.line import Line, Run
from ..model.periods import DAY_S, Period, clock_text, period_indices
from ..model.schedule import (
    factors_by_period,
    reschedule,
    service_span,
    service_times,
    trips_by_period,
    trips_for_headway,
    with_runs,
)
from ..model.settings import Settings
from .headways import route_headways
from .services import with_clock_face_headways


def with_period_headways(
    line: Line, headways: Mapping[int, float | None], periods: Sequence[Period], settings: Settings
) -> Line | None:
    """The line with these headways by period's index, or None if it no longer runs at all.

    A headway that is shorter than its period is met exactly, and a longer one as nearly as can be.
    A clock-face timetable stays so, if the new headways allow.
    """
    if made := with_clock_face_headways(line, headways, periods):
        return made
    made = with_period_rates(line, headways, periods, settings)
    if made is None:
        return None
    runs = list(made.runs)
    for index, minutes in sorted(headways.items()):
        for way, run in enumerate(runs):
            alone = replace(made, outward=run, inward=Run())
            has = route_headways([alone], periods, settings)[index].shortest
            if minutes and has and abs(has - minutes) > 1 / 60:
                runs[way] = _spaced(run, index, round(minutes * 60), periods)
    return with_runs(made, runs, periods)


def with_period_rates(
    line: Line, headways: Mapping[int, float | None], periods: Sequence[Period], settings: Settings
) -> Line | None:
    """The line with the whole numbers of evenly spaced trips that come nearest to these headways.

    Its first and last buses keep their times, and a period served one way only stays so.
    """
    served = np.array([trips_by_period(run, periods) > 0 for run in line.runs])
    served |= ~served.any(axis=0)
    trips = {
        index: (served[:, index] * (trips_for_headway(periods[index], gap) if gap else 0)).tolist()
        for index, gap in headways.items()
    }
    made = reschedule(line, trips, periods, settings)
    if made is None or len(made.runs) != len(line.runs):
        return made
    pairs = zip(line.runs, made.runs, strict=True)
    return with_runs(made, [_with_ends_of(*pair, headways, periods) for pair in pairs], periods)


def with_one_headway(
    line: Line, minutes: float, periods: Sequence[Period], settings: Settings
) -> Line:
    """The line at one headway in the periods in which it runs."""
    running = np.flatnonzero(sum(trips_by_period(run, periods) for run in line.runs)).tolist()
    if line.fixed_headway:
        # A period may have had no bus only because it is shorter than the headway.
        between = range(running[0], running[-1])
        running = sorted({*running, *(i for i in between if periods[i].minutes < line.headway_min)})
    if minutes <= min(periods[index].minutes for index in running):
        made = with_period_headways(line, dict.fromkeys(running, minutes), periods, settings)
    else:
        # One trip in every short period would be more than so rare a line runs.
        runs = []
        for run in line.runs:
            old = service_times(run, periods)
            times = np.arange(old.min(), old.max() + 1, round(minutes * 60))
            kept = np.isin(period_indices(periods, times), running)
            runs.append(_leaving_at(run, times[kept], periods))
        made = with_runs(line, runs, periods)
    return replace(made or line, headway_min=minutes)


def with_span(
    line: Line, first: int, last: int, periods: Sequence[Period], settings: Settings
) -> Line:
    """The line with its first and last buses at these times, in seconds after midnight.

    Added buses follow at the headway of that end of the day. An earlier `last` is next day's.
    """
    last += DAY_S * (last < first)
    if not 0 <= last - first < DAY_S:
        raise InputError(
            f"Line {line.name} cannot run from {clock_text(first)} to {clock_text(last)}.",
            "Give a last bus less than 24 hours after the first.",
        )
    old_first, old_last = service_span(line, periods)
    headways = route_headways([line], periods, settings)
    early, late = (
        max(60, round(60 * (headways[index].shortest or line.headway_min)))
        for index in period_indices(periods, (old_first, old_last)).tolist()
    )
    kept = []
    for run in line.runs:
        times = np.sort((np.array(run.departures) - first) % DAY_S + first)
        kept.append(times[times <= last].tolist())
    if not any(kept):
        kept = [list(range(first, last + 1, early)) for _ in kept]
    for end, old, place, step in ((first, old_first, 0, -early), (last, old_last, -1, late)):
        if (end - old) % DAY_S:
            _carry_on_to(end, [times for times in kept if times], place, step)
    pairs = zip(line.runs, kept, strict=True)
    runs = [_leaving_at(run, np.array(times, dtype=np.int64), periods) for run, times in pairs]
    return with_runs(line, runs, periods)


def _carry_on_to(end: int, runs: list[list[int]], place: int, step: int) -> None:
    """Add buses `step` apart at one `place` of each list, 0 or -1, so that one leaves at `end`."""
    for times in runs:
        times += range(times[place] + step, end + (1 if step > 0 else -1), step)
        times.sort()
    nearest = min(runs, key=lambda times: abs(times[place] - end))
    if 2 * abs(nearest[place] - end) < abs(step) and len(nearest) > 1:
        nearest[place] = end
    elif nearest[place] != end:
        nearest.append(end)
        nearest.sort()


def _spaced(run: Run, index: int, gap: int, periods: Sequence[Period]) -> Run:
    """The run with a period's buses `gap` seconds apart, though that does not divide the period."""
    times, period = service_times(run, periods), periods[index]
    is_own = period_indices(periods, times) == index
    first, others = int(times[is_own].min()), np.sort(times[~is_own])
    if gap < period.end - period.start:
        # The period needs two buses to have this headway.
        first = max(period.start, min(first, period.end - gap - 60))
        own = np.arange(first, period.end, gap)
    else:
        # A period's only bus has the longer of the gaps before and after it as its headway.
        neighbours = np.r_[others[others < first][-1:], others[others > first][:1]]
        places = np.r_[first, np.arange(period.start, period.end, 60)]
        headways = np.abs(places[:, None] - neighbours).max(axis=1, initial=0)
        own = places[[np.abs(headways - gap).argmin()]]
    return _leaving_at(run, np.r_[others, own], periods)


def _with_ends_of(
    old: Run, new: Run, headways: Mapping[int, float | None], periods: Sequence[Period]
) -> Run:
    """The new run, with its first and last periods laid out from the old first and last buses."""
    before, times = service_times(old, periods), service_times(new, periods)
    first, last = int(before.min()), int(before.max())
    opening, closing = period_indices(periods, (first, last)).tolist()
    for index in {opening, closing}:
        where, gap = period_indices(periods, times), round(60 * (headways.get(index) or 0))
        opens, closes = index == opening == where.min(), index == closing == where.max()
        if not gap or not (opens or closes):
            continue
        if opens:
            own = np.arange(first, last + 1 if closes else periods[index].end, gap)
        else:
            own = np.arange(last, periods[index].start - 1, -gap)
        # A single bus has no headway, so then the whole period is served.
        if len(own) > 1:
            times = np.r_[times[where != index], own]
    return _leaving_at(new, times, periods)


def _leaving_at(run: Run, times: Ints, periods: Sequence[Period]) -> Run:
    """The run with these departures. One that it had already keeps its running time."""
    had = {t % DAY_S: (t, f) for t, f in zip(run.departures, run.time_factors, strict=True)}
    times = service_times(replace(run, departures=tuple(times.tolist())), periods)
    factors = factors_by_period(run, periods)[period_indices(periods, times)]
    new = zip(np.where(times < 0, times + DAY_S, times).tolist(), factors.tolist(), strict=True)
    trips = sorted(had.get(time % DAY_S, (time, factor)) for time, factor in new)
    return replace(
        run,
        departures=tuple(time for time, _ in trips),
        time_factors=tuple(factor for _, factor in trips),
    )
