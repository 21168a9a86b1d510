"""New headways for all of today's routes at once, by an estimate that knows no minutes."""

from dataclasses import replace

import numpy as np

from ...model.line import Line
from ...model.problem import Problem
from ...model.schedule import service_times, with_runs
from ...model.score import Score
from ...scoring.assignment import Assigner
from ...scoring.periods.passengers import DestinationSample, assign_day
from ...scoring.periods.scorer import estimated_flows
from ...scoring.scorer import Scorer
from ..day.finisher import LOSS_ROUNDS, REPAIR_ROUNDS, ROUNDS, SAMPLE_SIZE
from ..day.standards import Resources, Standards
from ..layouts.frequencies import FrequencySetter
from ..layouts.gaps import without_gaps


def by_headways(
    assigner: Assigner, standards: Standards, start: Score, limit: Resources, clock_face: bool
) -> Score:
    """The best headways by an estimate that knows no minutes.

    If they break a limit, no rounds of repair could mend it.
    """
    problem = assigner.problem
    generator = np.random.default_rng(problem.settings.seed)
    given = without_gaps(start.lines, standards)
    given = tuple(x if x in start.lines else standards.printable(x) for x in given)
    setter = FrequencySetter(given, standards, clock_face)
    flows = (
        estimated_flows(assigner, start) if given == start.lines else assign_day(assigner, given)
    )
    is_exact, score = True, start
    for attempt in range(ROUNDS + max(REPAIR_ROUNDS, LOSS_ROUNDS)):
        lines = setter.retime(flows, limit, is_exact)
        if not (problem.by_clock and clock_face):
            lines = tuple(_with_ends_of(*x, problem) for x in zip(start.lines, lines, strict=True))
        if attempt + 1 < ROUNDS:
            sample = DestinationSample.drawn(problem, SAMPLE_SIZE, generator)
            flows, is_exact = assign_day(assigner, lines, sample), sample is None
            continue
        if lines == score.lines and score is not start:
            break
        score = Scorer(problem, assigner).score(lines, lenient=True)
        flows, is_exact = estimated_flows(assigner, score), True
        if standards.losses and standards.losses.breaches(score.flows or flows):
            setter.loss_floors.tighten(flows)
        elif not standards.is_overloaded(score) and limit.covers(Resources.used_by(problem, score)):
            break
    return score


def _with_ends_of(old: Line, new: Line, problem: Problem) -> Line:
    """The retimed line, with its day starting no later and ending no earlier than it did."""
    if new is old or len(new.runs) != len(old.runs):
        return new
    runs = []
    for before, run in zip(old.runs, new.runs, strict=True):
        had, has = (service_times(x, problem.periods) for x in (before, run))
        trips = dict(zip(run.departures, run.time_factors, strict=True))
        for sign in (1, -1):
            end, own = int((sign * had).argmin()), int((sign * has).argmin())
            if sign * has[own] > sign * had[end]:
                # A lone bus cannot stand for both the first and the last.
                if sign > 0 or len(has) > 1:
                    trips.pop(run.departures[own], None)
                trips[before.departures[end]] = before.time_factors[end]
        departures, factors = zip(*sorted(trips.items()), strict=True)
        runs.append(replace(run, departures=departures, time_factors=factors))
    return with_runs(new, runs, problem.periods)
