"""Clock-face services, and the buses that their cycles need."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.line import Run
from transit_designer.core.model.periods import Period
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.timetable.services import (
    Service,
    bunched_pairs,
    departure_minutes,
    nearest_service,
    with_departures,
)
from transit_designer.core.timetable.workings import Terminals
from transit_designer.tests.core.today.operator_town import A, both_ways, every, study_of

PERIODS = [Period(str(a), 3600 * a, 3600 * b) for a, b in pairwise((5, 7, 9, 15, 19, 23))]
CHOICES = (5, 6, 7.5, 10, 12, 15, 20, 30, 60)


def random_service(seed):
    random = Random(seed)
    headways = tuple(random.choice(CHOICES) for _ in PERIODS)
    return Service(headways, random.randrange(-90, 90), 5 * 60, 23 * 60 - 1)


def test_every_gap_is_the_headway_of_its_period_or_the_next():
    for service in map(random_service, range(300)):
        minutes = departure_minutes(service, PERIODS)
        for before, after in pairwise(minutes.tolist()):
            near = [
                headway
                for period, headway in zip(PERIODS, service.headways, strict=True)
                if period.start / 60 - 60 <= before < period.end / 60 + 60
            ]
            assert min(abs(after - before - headway) for headway in near) < 1, service


def test_each_period_has_its_buses_at_the_same_minutes_past_each_hour():
    for service in map(random_service, range(300)):
        minutes = departure_minutes(service, PERIODS)
        for period, headway in zip(PERIODS, service.headways, strict=True):
            own = minutes[(minutes >= period.start / 60) & (minutes < period.end / 60)]
            assert len(own) >= period.minutes / headway - 1, service
        midday = [minutes[minutes // 60 == hour] % 60 for hour in range(10, 14)]
        assert all(np.array_equal(midday[0], hour) for hour in midday), service
        assert len(midday[0]) == 60 / service.headways[2]


def test_the_busier_period_has_all_its_buses():
    for minute in range(60):
        service = Service((60, 15, 60, 20, 30), minute, 300, 1379)
        minutes = departure_minutes(service, PERIODS)
        assert ((minutes >= 420) & (minutes < 540)).sum() == 8
        assert ((minutes >= 900) & (minutes < 1140)).sum() == 12


def test_a_headway_that_is_no_part_of_an_hour_still_leaves_no_odd_gap():
    minutes = departure_minutes(Service((45, 25, 45, 25, 45), 7, 300, 1379), PERIODS)
    assert set(np.diff(minutes).tolist()) == {25, 45}


def test_an_irregular_timetable_has_a_nearest_service():
    minutes = np.r_[370, 430:1140:29, 1190, 1251]
    service = nearest_service(minutes, PERIODS, [CHOICES] * len(PERIODS))
    assert service.headways == (60, 30, 30, 30, 60)
    assert abs(len(departure_minutes(service, PERIODS)) - len(minutes)) <= 1


@pytest.mark.parametrize(
    ("gaps", "pairs"), [((30, 2, 30), 1), ((12, 30, 30), 1), ((30, 15, 15, 60), 0), ((7, 8, 7), 0)]
)
def test_a_lone_short_gap_is_a_bunched_pair(gaps, pairs):
    assert bunched_pairs(60 * np.array(gaps)) == pairs


def test_deficits_foresee_the_fleet_that_blocks_need_at_every_minute_of_the_return(tmp_path):
    """A run takes 10 minutes and a layover 4, so one bus can work a half-hourly route."""
    study = study_of(tmp_path, both_ways("1", A, every(30)), {"layover_min": 4})
    (line,), terminals = study.start, Terminals(study.problem, study.start)
    shifts = np.arange(0, 30, 2)
    directions = [terminals.workings(line, run) for run in line.runs]
    foreseen = terminals.with_route(terminals.none, directions, shifts).fleet.max(axis=0)[0]
    for shift, buses in zip(shifts.tolist(), foreseen, strict=True):
        later = tuple(time + 60 * shift for time in line.inward.departures)
        moved = replace(line, inward=replace(line.inward, departures=later))
        assert (
            buses == Scorer(study.problem).score([moved]).fleet == (1 if 14 <= shift <= 16 else 2)
        )


def test_a_line_drawn_by_hand_can_be_printed_and_stays_so_when_its_headway_is_set(tmp_path):
    study = study_of(tmp_path, both_ways("1", A, [x + 7 for x in every(20)]))
    today = pipeline.evaluate(study, Feedback()).start
    ids = [station.id for station in study.problem.stations]
    editor = pipeline.LineEditor(study.problem, today.lines, study.router)
    *_, drawn = editor.lines = editor.draw([ids.index("A0"), ids.index("C3")])
    assert {time % 1200 for time in drawn.outward.departures} == {7 * 60}
    assert set(np.diff(drawn.inward.departures)) == {1200}
    *_, edited = editor.set_period_headway(drawn.name, "Midday", 10)
    for was, now in zip(drawn.runs, edited.runs, strict=True):
        assert set(np.diff(now.departures)) == {600, 1200}
        assert set(was.departures) < set(now.departures)


@pytest.mark.parametrize(("todays", "expected"), [(1 * 3600, 5400), (25 * 3600, 25 * 3600 + 1800)])
def test_a_night_bus_stays_on_the_date_that_the_feed_gives_it(todays, expected):
    periods = (Period("Day", 6 * 3600, 24 * 3600, 0.9), Period("Night", 24 * 3600, 28 * 3600, 0.1))
    run = Run((0, 1), (1.0,), departures=(todays,), time_factors=(1.0,))
    retimed = with_departures(run, np.array([25 * 60 + 30]), np.ones(2), periods)
    assert retimed.departures == (expected,)
