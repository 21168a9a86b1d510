"""Gives a layout its frequencies, in rounds of assigning passengers and buying trips."""

from dataclasses import replace

import numpy as np

from ...model.line import Line, Network
from ...model.problem import Problem
from ...model.schedule import service_times, unscheduled, with_runs
from ...model.score import HeadwayFlows, Score
from ...scoring.assignment import Assigner
from ...scoring.periods.passengers import DestinationSample, assign_day
from ...scoring.periods.pricing import estimate_services
from ...scoring.periods.scorer import estimated_flows, flows_of
from ...scoring.scorer import Scorer
from ..limits.caps import Resources
from ..limits.requirements import Requirements
from .frequencies import FrequencySetter
from .missing_periods import with_missing_periods

# Rounds of assigning a sample of destinations and choosing frequencies, and that sample's size.
_ROUNDS, _SAMPLE_SIZE = 3, 96
# Further rounds on exact figures, for a network that is overloaded or in which trips lose too much.
_REPAIR_ROUNDS, _LOSS_ROUNDS = 3, 4


class Timetabler:
    """Without `clock_face`, buses are evenly spaced, which can fit a limit more closely."""

    def __init__(
        self, assigner: Assigner, requirements: Requirements, clock_face: bool = True
    ) -> None:
        self._assigner, self._requirements, self._clock_face = assigner, requirements, clock_face
        self._problem = requirements.problem
        self._generator = np.random.default_rng(self._problem.settings.seed)

    def scored(self, lines: Network, limit: Resources | None, known: Score | None = None) -> Score:
        """The lines at their best frequencies within a limit, or within what they cost as they are.

        `known` is their score, if they have one.
        """
        requirements = self._requirements
        settled = {x for x in lines if known or x.as_today or x.frozen or x.fixed_headway}
        filled = with_missing_periods(lines, requirements)
        filled = tuple(x if x in settled else requirements.headways.printable(x) for x in filled)
        if self._problem.settings.cost == "length":
            return self._score(
                tuple(x if x.frozen or x.as_today else unscheduled(x) for x in filled)
            )
        flows = estimated_flows(self._assigner, known) if known and filled == lines else None
        return self._with_frequencies(filled, limit, flows)

    def _with_frequencies(
        self, given: Network, limit: Resources | None, flows: HeadwayFlows | None
    ) -> Score:
        requirements, problem, lines = self._requirements, self._problem, given
        setter, is_exact = FrequencySetter(given, requirements, self._clock_face), flows is not None

        def retimed(flows: HeadwayFlows, is_exact: bool) -> Network:
            lines = setter.retime(flows, limit or Resources(np.inf), is_exact)
            if problem.by_clock and self._clock_face:
                return lines
            return tuple(_with_ends_of(*pair, problem) for pair in zip(given, lines, strict=True))

        for _ in range(_ROUNDS):
            if flows is None:
                sample = DestinationSample.drawn(problem, _SAMPLE_SIZE, self._generator)
                flows, is_exact = assign_day(self._assigner, lines, sample), sample is None
            if limit is None:
                services = estimate_services(problem, lines, flows.section_loads)
                limit = requirements.caps.resources(sum(service.cost for service in services))
            before, lines, flows = lines, retimed(flows, is_exact), None
            if is_exact and lines == before:
                break
        score = self._score(lines)
        for turn in range(max(_REPAIR_ROUNDS, _LOSS_ROUNDS)):
            exact, losses = flows_of(self._assigner, score), requirements.losses
            if turn < _LOSS_ROUNDS and losses and losses.breaches(exact):
                setter.loss_floors.tighten(exact)
            elif turn >= _REPAIR_ROUNDS or not requirements.loads.breaches(score):
                break
            score = self._score(retimed(estimated_flows(self._assigner, score), True))
        return score

    def _score(self, lines: Network) -> Score:
        return Scorer(self._problem, self._assigner).score(lines, lenient=True)


def _with_ends_of(old: Line, new: Line, problem: Problem) -> Line:
    """A retimed line of today's, with its day starting no later and ending no earlier."""
    if new is old or not old.as_today or len(new.runs) != len(old.runs):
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
