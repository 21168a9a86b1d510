"""The search's quick figures by the clock, held to the exact score."""

from dataclasses import replace

import numpy as np
import pytest

from transit_designer.core.scoring.estimates.clock_sweep import Connections, sample_times
from transit_designer.core.scoring.estimates.departure_values import (
    DepartureValues,
    Ride,
    hours_saved,
)
from transit_designer.core.scoring.estimates.sampled_trips import TripSampler
from transit_designer.core.scoring.journeys.calls import passenger_calls
from transit_designer.core.scoring.periods.crowding import added_hours
from transit_designer.core.scoring.periods.pricing import blocks_of
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.tests.core.today.operator_town import (
    CROSS,
    A,
    B,
    C,
    both_ways,
    every,
    study_of,
)

SHIFTS = np.arange(-15, 15, 3)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Its demand counts as known, and every minute of waiting in full, as in the estimate."""
    patterns = [
        *both_ways("1", A, every(30)),
        *both_ways("2", B, [x + 11 for x in every(30)]),
        *both_ways("3", C, [x + 4 for x in every(20)]),
        *both_ways("4", CROSS, every(30), hop_s=180),
    ]
    study = study_of(tmp_path_factory.mktemp("town"), patterns, {"long_wait_factor": 1})
    problem = replace(study.problem, demand=replace(study.problem.demand, estimated=False))
    sample = TripSampler(problem, np.arange(len(problem.stations))).draw(8000, 18, seed=1)
    return problem, study.start, sample


def calls_of(problem, score):
    blocks = blocks_of(problem, score)
    calls = passenger_calls(problem, blocks)
    return calls, blocks.timetable.line[calls.trip]


def test_the_sample_stands_for_all_trips_and_the_sweep_times_them_as_the_planner_does(town):
    problem, lines, sample = town
    score = Scorer(problem).score(lines)
    times = sample_times(*calls_of(problem, score), Connections(problem, 0), sample)
    assert sample.trips.sum() == pytest.approx(problem.trips, rel=0.01)
    assert times.hours == pytest.approx(score.passenger_hours, rel=0.015)


def test_a_change_that_needs_slack_is_missed_more_often(town):
    problem, lines, sample = town
    calls = calls_of(problem, Scorer(problem).score(lines))
    tight, slack = (sample_times(*calls, Connections(problem, x), sample).hours for x in (0, 3))
    assert slack > 1.01 * tight


def test_departure_values_foresee_what_a_route_saves_at_each_minute(town):
    problem, (*others, line), sample = town
    rest = Scorer(problem).score(others)
    stations, none = np.unique(line.outward.stations), np.zeros(len(sample.bands))
    values = DepartureValues(
        *calls_of(problem, rest), Connections(problem, 0), sample, stations, none
    )
    calls, minutes = np.arange(3), np.tile([0.0, 3, 6], (len(sample.bands), 1))
    tables = values.of(
        [Ride(np.array(x.stations), minutes, calls < 2, calls > 0) for x in line.runs]
    )
    foreseen = sum(
        hours_saved(table, np.array(run.departures) // 60, SHIFTS)
        for table, run in zip(tables, line.runs, strict=True)
    )

    def saved(shift):
        outward, inward = (
            replace(run, departures=tuple(time + 60 * shift for time in run.departures))
            for run in line.runs
        )
        moved = replace(line, outward=outward, inward=inward)
        return rest.passenger_hours - Scorer(problem).score([*others, moved]).passenger_hours

    exact = np.array([saved(shift) for shift in SHIFTS.tolist()])
    assert foreseen == pytest.approx(exact, rel=0.05)
    assert np.corrcoef(foreseen, exact)[0, 1] > 0.95


@pytest.mark.parametrize(("load", "hours"), [(40, 0), (60, 10.5), (80, 28), (160, 112)])
def test_a_crowded_bus_counts_for_more(town, load, hours):
    """Half an hour on a bus of 80 places."""
    one = np.ones((1, 1))
    assert added_hours(town[0], load * one, np.array([0.5]), 80 * one) == pytest.approx(hours)
