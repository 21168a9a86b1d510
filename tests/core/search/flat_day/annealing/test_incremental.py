from dataclasses import replace

import numpy as np
import pytest

from transit_designer.core.model.line import Line, Run
from transit_designer.core.scoring.assignment import Assigner
from transit_designer.core.scoring.call_table import TimedLine
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search.flat_day.annealing import incremental
from transit_designer.tests.core.scoring import networks


def evaluator_for_last_line(problem, lines, engine):
    timed = [TimedLine(line, problem.settings) for line in lines]
    assigner = Assigner(problem, engine)
    evaluator = incremental.IncrementalEvaluator(
        assigner, incremental.TripSampler(assigner, 1), timed[:-1]
    )
    return evaluator, timed[-1]


def test_estimates_are_exact_unless_a_route_rides_the_line_twice(engine):
    exact = 0
    for seed in range(40):
        problem, lines = networks.random_case(seed)
        problem = replace(problem, settings=replace(problem.settings, unserved_penalty_min=500))
        evaluator, line = evaluator_for_last_line(problem, lines, engine)
        estimate, truth = evaluator.hours(line)[0], Scorer(problem).score(lines).passenger_hours
        assert estimate >= truth * (1 - 1e-5)
        exact += estimate == pytest.approx(truth, rel=1e-5)
        without = Scorer(problem).score(lines[:-1]).passenger_hours
        assert evaluator.hours(None)[0] == pytest.approx(without)
    assert exact >= 20


def corridor(count):
    """A slow line past every station, and a quicker one along the first half."""
    trips = np.random.default_rng(3).integers(0, 9, (count, count)) * (1 - np.eye(count))
    lines = [
        Line(Run(path, (0.4,) * len(path[1:])), Run(path[::-1], (0.4,) * len(path[1:])), headway)
        for path, headway in ((tuple(range(count)), 30), (tuple(range(count // 2)), 5))
    ]
    return networks.bare_problem(trips, {"unserved_penalty_min": 500}), lines


@pytest.mark.parametrize(("pairs", "tolerance"), [(10**6, 1e-5), (1, 0.05)])
def test_an_estimate_finds_the_saving_and_the_load(pairs, tolerance, engine, monkeypatch):
    monkeypatch.setattr(incremental, "_PAIRS", pairs)
    problem, lines = corridor(70)
    evaluator, line = evaluator_for_last_line(problem, lines, engine)
    assert (evaluator.remainder.destinations is None) == (pairs > 1)
    before, after = (Scorer(problem).score(network) for network in (lines[:1], lines))
    saving = evaluator.hours(None)[0] - evaluator.hours(line)[0]
    assert saving == pytest.approx(before.passenger_hours - after.passenger_hours, rel=tolerance)
    assert evaluator.peak_load(line) == pytest.approx(
        after.services[1].peak_load, rel=max(tolerance, 0.1)
    )
