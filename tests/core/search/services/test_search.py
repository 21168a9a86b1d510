"""The search over services, on small towns whose buses run to a timetable."""

from dataclasses import replace
from itertools import pairwise, permutations
from random import Random

import numpy as np
import pytest

from transit_designer import api
from transit_designer.core import pipeline
from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.records import Table
from transit_designer.core.model.schedule import service_times, trips_by_period
from transit_designer.core.search.limits.clear_gains import is_clear_gain
from transit_designer.core.search.services import proposing
from transit_designer.tests.core.today.operator_town import (
    A,
    B,
    C,
    both_ways,
    every,
    line_table,
    study_of,
)

SPOKES = {"1": "B3 B2 B1 B0", "2": "B3 B4 B5", "3": "B3 A3 A4 A5", "4": "B3 C3 C4 C5"}


def spoke(route, minute, headway=30):
    """Out from B3 at a minute past the hour, and straight back within 24 minutes."""
    stops, out = SPOKES[route].split(), [x + minute for x in every(headway)]
    back, hop_s = [x + 12 for x in out], 720 // (len(stops) - 1)
    return [
        {"route": route, "stops": " ".join(calls), "departures": times, "hop_s": hop_s}
        for calls, times in ((stops, out), (stops[::-1], back))
    ]


def pulse():
    """Every spoke is back at B3 six minutes before all leave on the hour and half hour."""
    return [x for route in SPOKES for x in spoke(route, 0)]


def scattered():
    """The spokes leave B3 at minutes that have nothing to do with each other."""
    minutes = dict(zip(SPOKES, (0, 9, 17, 22), strict=True))
    return [x for route in SPOKES for x in spoke(route, minutes[route])]


def between_spokes():
    stops = sorted({stop for stops in SPOKES.values() for stop in stops.split()})
    return Table(
        "trips", (("origin", "destination", "trips"), *((*x, 20) for x in permutations(stops, 2)))
    )


def study(folder, patterns, settings=None, **inputs):
    return study_of(folder, patterns, {"evaluations": 600, "seed": 1, **(settings or {})}, **inputs)


def picked(result):
    return result.networks[result.pick()]


def waits_at_b3(result, score):
    """The minutes from each route's arrival at noon or so to each other route's next departure."""
    hub = [station.id for station in result.problem.stations].index("B3")
    leaving, arriving = {}, {}
    for line in score.lines:
        for run in line.runs:
            if run.stations[0] == hub:
                leaving[line.name] = np.array(run.departures) / 60
            if run.stations[-1] == hub:
                arriving[line.name] = (run.departures[12] + sum(run.seconds)) / 60
    return [
        times[times >= at - 0.01].min() - at
        for one, at in arriving.items()
        for other, times in leaving.items()
        if one != other
    ]


def faults_in_print(problem, line):
    """The rules of a service that can be printed, checked on the departures alone."""
    times = [np.sort(service_times(run, problem.periods)) for run in line.runs]
    gaps = [np.diff(own) / 60 for own in times]
    choices = np.array([*problem.settings.headway_choices_min, 120])
    if any((own % 60).any() for own in times):
        yield "a departure is not on a whole minute"
    if any((np.abs(own[:, None] - choices).min(axis=1) > 0.5).any() for own in gaps):
        yield "a gap is not a clock-face headway"
    for own in gaps:
        if any(b + 1 < min(a, c) for (a, b), (_, c) in pairwise(pairwise(own))):
            yield "two buses are bunched"
    for own in times:
        if len({tuple(own[own // 3600 == hour] % 3600) for hour in range(10, 14)}) > 1:
            yield "its minutes change from hour to hour"
    if len(times) == 2 and max(abs(times[0][n] - times[1][n]) for n in (0, -1)) > 2 * 3600:
        yield "its directions run over different spans"


def test_retiming_makes_connections_with_the_same_trips_and_no_more_buses(tmp_path):
    patterns = scattered()
    result = pipeline.retime(study(tmp_path, patterns, demand=between_spokes()), Feedback())
    today, pick = result.start, picked(result)
    assert [step.id for step in result.programme.steps] == ["retime"]
    assert np.mean(waits_at_b3(result, pick)) < np.mean(waits_at_b3(result, today))
    assert pick.passenger_hours < 0.97 * today.passenger_hours
    assert pick.fleet <= today.fleet and pick.cost <= today.cost
    for old, new in zip(today.lines, pick.lines, strict=True):
        for was, now in zip(old.runs, new.runs, strict=True):
            assert now.stations == was.stations and now.time_factors == was.time_factors
            assert len(set(np.subtract(now.departures, was.departures))) == 1
        assert (old == new) != (new.name in result.programme.steps[0].retimed)


def test_retiming_finds_no_gain_if_departures_are_not_valued(tmp_path, monkeypatch):
    """The test before would notice a search that is blind to connections."""
    monkeypatch.setattr(proposing, "hours_saved", lambda table, minutes, shifts: 0.0 * shifts)
    patterns = scattered()
    result = pipeline.retime(study(tmp_path, patterns, demand=between_spokes()), Feedback())
    assert picked(result).passenger_hours > 0.97 * result.start.passenger_hours


def test_a_timetable_that_cannot_be_bettered_comes_back_as_it_is(tmp_path):
    result = pipeline.retime(study(tmp_path, spoke("1", 0), {"evaluations": 100}), Feedback())
    assert result.networks == (result.start,) and "No other minutes" in result.programme.ending


def test_lines_that_promise_only_headways_have_no_minutes_to_retime(tmp_path):
    with pytest.raises(InputError, match=r"only headways.*'improve'"):
        pipeline.retime(study_of(tmp_path, [], lines=line_table(one=A)), Feedback())
    with pytest.raises(api.InputError, match="no network to improve"):
        api.retime(stops="stops.gpkg", roads="roads.gpkg", trips=10)


def test_todays_pulse_is_kept_unless_it_is_released(tmp_path):
    """Two of its routes share a street, and would do better half a headway apart."""
    shared = [{**x, "route": route} for route in "56" for x in spoke("1", 0)]
    trips = [("B0", "B2", 2000), ("B2", "B0", 2000), ("B5", "C5", 10)]
    demand = Table("trips", (("origin", "destination", "trips"), *trips))

    def leaving_on_the_pulse(**inputs):
        result = pipeline.retime(
            study(tmp_path, pulse() + shared, demand=demand, **inputs), Feedback()
        )
        hub = [station.id for station in result.problem.stations].index("B3")
        runs = [run for x in picked(result).lines for run in x.runs if run.stations[0] == hub]
        assert (hub,) in result.problem.operation.interchanges
        return sum(run.departures[12] % 1800 <= 120 for run in runs), picked(result).passenger_hours

    (kept, hours), (released, fewer_hours) = (
        leaving_on_the_pulse(),
        leaving_on_the_pulse(release_pulse=("B3",)),
    )
    assert released < kept and fewer_hours < hours


def test_a_marked_pulse_is_made_with_slack_for_a_late_bus(tmp_path):
    patterns = scattered()
    result = pipeline.retime(study(tmp_path, patterns, {"max_fleet": 8}, pulse=("B3",)), Feedback())
    waits = waits_at_b3(result, picked(result))
    assert np.mean([2 <= wait <= 12 for wait in waits]) >= 0.5


def test_a_return_that_just_misses_its_cycle_is_moved_and_the_bus_is_used(tmp_path):
    """Each route stands so long at its far end that it needs two buses, and one would do."""
    patterns = [
        x
        for route, stops in zip("123", (A, B, C), strict=True)
        for x in both_ways(route, stops, every(30))
    ]
    result = pipeline.design(study(tmp_path, patterns, {"layover_min": 4}), Feedback())
    today, pick = result.start, picked(result)
    assert today.fleet == 6 and pick.fleet < 6 and pick.cost <= today.cost
    assert pick.passenger_hours < today.passenger_hours


@pytest.mark.parametrize("seed", range(4))
def test_every_route_that_is_drawn_or_retimed_can_be_printed(tmp_path, seed):
    """From irregular timetables, rare or frequent, and from none."""
    random, patterns = Random(seed), []
    for route in SPOKES if seed else ():
        headway = random.choice((25, 35, 45) if seed % 2 else (9, 13, 17))
        patterns += spoke(route, random.randrange(20), headway)
    result = pipeline.design(study(tmp_path, patterns, {"seed": seed}), Feedback())
    today = result.start.lines if seed else ()
    drawn = [line for score in result.networks for line in score.lines if line not in today]
    assert drawn and all(line.exact_times for line in drawn)
    assert [(x.name, fault) for x in drawn for fault in faults_in_print(result.problem, x)] == []


def test_the_peaks_keep_nine_tenths_of_their_places_unless_the_planner_allows(tmp_path):
    """The demand is so thin that without that rule, the buses would go to the rare route."""
    times = every(30, 6, 7) + every(5, 7, 9) + every(30, 9, 22)
    patterns = [
        *both_ways("1", A, times),
        *both_ways("2", B, every(60)),
        *both_ways("3", C, every(60)),
    ]

    def peak_trips(**settings):
        result = pipeline.design(
            study(
                tmp_path,
                patterns,
                {"keep_busy_stops": False, "evaluations": 1200, "objective": "time", **settings},
            ),
            Feedback(),
        )
        hop = tuple(result.start.lines[0].outward.stations[2:4])
        runs = [
            run for x in picked(result).lines for run in x.runs if hop in pairwise(run.stations)
        ]
        return sum(trips_by_period(run, result.problem.periods)[1] for run in runs)

    assert peak_trips(keep_peak_places=False) < 0.8 * 24 <= peak_trips()


def test_a_gain_that_hangs_on_a_few_stops_of_an_estimate_is_not_clear(tmp_path):
    result = pipeline.evaluate(study(tmp_path, pulse()), Feedback())
    problem, today = result.problem, result.start.flows
    origins = problem.timed_pairs.cells // len(problem.stations)

    def is_clear(seconds, own=problem):
        saved = float(seconds @ problem.timed_pairs.trips) / 3600
        after = replace(
            today,
            pair_seconds=(today.pair_seconds - seconds).astype(np.uint16),
            hours_by_origin=today.hours_by_origin - saved / len(today.hours_by_origin),
        )
        assert saved > 0
        return is_clear_gain(own, today, after)

    mixed = np.where(origins % 2, -100, 100)
    mixed = 5 + mixed - round(np.average(mixed, weights=problem.timed_pairs.trips))
    assert is_clear(np.full(len(origins), 5)) and not is_clear(mixed)
    assert is_clear(mixed, replace(problem, demand=replace(problem.demand, estimated=False)))
