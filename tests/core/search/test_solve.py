from dataclasses import replace
from itertools import pairwise

import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InfeasibleError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.schedule import trips_by_period
from transit_designer.core.model.settings import Settings
from transit_designer.core.samples.town import sample_town
from transit_designer.core.scoring.assignment import Assigner
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.scoring.periods.passengers import assign_day
from transit_designer.core.scoring.periods.pricing import blocks_of
from transit_designer.core.scoring.periods.scorer import estimated_flows
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search import solve
from transit_designer.core.search.layouts import frequencies
from transit_designer.core.search.layouts.frequencies import FrequencySetter
from transit_designer.core.search.layouts.layout_search import LayoutSearch
from transit_designer.core.search.layouts.typical_hour import FlatDay
from transit_designer.core.search.limits.breach import Breach
from transit_designer.core.search.limits.caps import Resources
from transit_designer.core.search.limits.requirements import Requirements
from transit_designer.core.timetable.headways import route_headways
from transit_designer.tests.core.today.operator_town import (
    A,
    both_ways,
    every,
    line_table,
    study_of,
    usual_patterns,
)


def design(folder, patterns=None, feedback=None, locked=(), trips=3000, **settings):
    study = study_of(folder, patterns, {"evaluations": 300, **settings}, locked=locked, trips=trips)
    return pipeline.design(study, feedback or Feedback())


def picked(result):
    return result.networks[result.pick()]


def longest_headway(result):
    """Of any open line of the front, in any direction and period."""
    problem = result.problem
    lines = [line for score in result.networks for line in score.lines if not line.frozen]
    periods = [
        x for line in lines for x in route_headways([line], problem.periods, problem.settings)
    ]
    return max(period.longest for period in periods)


def flows_for(study, score):
    return estimated_flows(Assigner(study.problem, NumpyEngine()), score)


def figures(result):
    return [(score.cost, score.passenger_hours) for score in result.networks]


@pytest.mark.parametrize(("seed", "trips"), [(1, 3000), (2, 300), (3, 60_000)])
def test_the_pick_beats_today_within_its_cost_buses_hours_and_loads(tmp_path, seed, trips):
    result = design(tmp_path, seed=seed, trips=trips)
    problem, today, pick = result.problem, result.start, picked(result)
    assert pick.passenger_hours <= today.passenger_hours * (0.97 if trips < 10_000 else 1)
    assert Resources.used_by(problem, today).covers(Resources.used_by(problem, pick))
    assert pick.unserved_trips <= today.unserved_trips
    fullest = [max(service.load_factor for service in x.services) for x in (today, pick)]
    assert fullest[1] <= max(fullest[0], 1)
    balanced = result.networks[result.pick("balanced")]
    assert balanced.passenger_hours <= today.passenger_hours


def test_every_figure_of_the_front_is_exact(tmp_path):
    result = design(tmp_path, evaluations=600)
    assert sum(score is not result.start for score in result.networks) > 1
    for score in result.networks:
        again = Scorer(result.problem).score(score.lines)
        assert (again.cost, again.passenger_hours) == (score.cost, score.passenger_hours)
        assert score.fleet == blocks_of(result.problem, score).buses
        assert len({line.name for line in score.lines}) == len(score.lines)


def test_a_run_bounded_by_evaluations_can_be_repeated(tmp_path):
    for patterns in None, []:
        first, second = (figures(design(tmp_path, patterns, evaluations=100)) for _ in range(2))
        assert first == second


def test_with_every_line_locked_it_gives_today(tmp_path):
    result = design(tmp_path, locked=("1", "2", "3", "4"))
    assert result.networks == (result.start,)
    assert not any("search time" in warning for warning in result.warnings)


def test_locked_set_aside_and_night_lines_keep_their_timetables(tmp_path):
    patterns = [
        *usual_patterns(),
        *both_ways("once", "A0 B0", [8 * 60]),
        *both_ways("N", A, every(60, 24, 28)),
    ]
    result = design(tmp_path, patterns, locked=("2",))
    today, periods = result.start, result.problem.periods
    assert picked(result) is not today
    for score in result.networks:
        assert [x for x in score.lines if x.frozen] == [x for x in today.lines if x.frozen]
        at_night = {
            (run.stations, run.departures[-4:])
            for line in score.lines
            for run in line.runs
            if trips_by_period(run, periods)[-1]
        }
        assert at_night == {(run.stations, run.departures) for run in today.lines[-1].runs}


def test_limits_left_unset_admit_todays_short_and_rare_lines(tmp_path):
    """No line that the search may draw is so short or so rare, and so none is as cheap."""
    patterns = [*both_ways("1", "A0 A1", every(180)), *both_ways("2", "A1 B1", every(180))]
    result = design(tmp_path, patterns)
    assert picked(result).cost <= result.start.cost
    assert picked(result).passenger_hours <= result.start.passenger_hours


def test_limits_that_are_set_hold_though_today_breaks_them(tmp_path):
    result = design(tmp_path, max_headway_min=20, line_count=[2, 3])
    for score in result.networks:
        assert 2 <= len(score.lines) <= 3
    assert longest_headway(result) <= 20


def test_a_longest_headway_holds_when_it_is_set_to_its_default(tmp_path):
    patterns = [*both_ways("1", A, every(60)), *both_ways("2", "A1 B1 B2", every(60))]
    assert longest_headway(design(tmp_path, patterns)) > 30
    assert longest_headway(design(tmp_path, patterns, max_cost=20_000, max_headway_min=30)) <= 30


def test_a_longest_headway_that_is_set_holds_late_and_at_night_too(tmp_path):
    patterns = [*usual_patterns(), *both_ways("N", A, every(60, 22, 28))]
    assert longest_headway(design(tmp_path, patterns, max_headway_min=30)) <= 30


def test_from_nothing_the_front_serves_everyone_and_the_peak_more_often(tmp_path):
    result = design(tmp_path, [], evaluations=1500, trips=20_000)
    assert result.start_kind == "greedy"
    assert len(result.networks) > 3
    for score in result.networks:
        assert score.faults == ()
        assert max(service.load_factor for service in score.services) <= 1 + 1e-9
    periods = result.problem.periods
    trips = sum(trips_by_period(line.outward, periods) for x in result.networks for line in x.lines)
    an_hour = trips / [period.minutes for period in periods]
    assert an_hour[1] > 1.2 * an_hour[-1]


def test_a_budget_and_a_time_ceiling_are_met(tmp_path):
    within_budget = picked(design(tmp_path, [], max_cost=6000, objective="time"))
    assert 0.85 * 6000 < within_budget.cost <= 6000
    ceiling = within_budget.passenger_hours * 1.03
    result = design(tmp_path, [], max_passenger_hours=ceiling, objective="cost")
    assert picked(result).passenger_hours <= ceiling


def test_a_limit_on_trips_holds_in_every_period_or_is_explained(tmp_path):
    assert picked(design(tmp_path, [], max_trip_min=45)).flows.longest_trip_min <= 45
    with pytest.raises(InfeasibleError, match="max_trip_min"):
        design(tmp_path, [], max_trip_min=3)


@pytest.mark.parametrize(
    "settings", [{"method": "paper"}, {"cost": "length"}, {"service_hours": 12}, {"wait_factor": 0}]
)
@pytest.mark.parametrize("patterns", [None, []])
def test_the_other_methods_and_days_work_too(tmp_path, settings, patterns):
    result = design(tmp_path, patterns, evaluations=100, **settings)
    assert picked(result).unserved_trips <= (result.start.unserved_trips if patterns is None else 0)
    if patterns is None:
        assert picked(result).passenger_hours <= result.start.passenger_hours


def test_searching_on_from_an_edit_keeps_its_locks_and_compares_with_today(tmp_path):
    study = study_of(tmp_path, settings={"evaluations": 100})
    drawn = study_of(tmp_path, lines=line_table(new="A0 B0 C0")).proposal[0]
    edit = Scorer(study.problem).score([*study.start[1:], replace(drawn, locked=True)]).lines
    result = pipeline.optimise_rest(study, study.problem, edit, Feedback())
    assert result.start_kind == "today"
    assert all(edit[-1] in score.lines for score in result.networks)


def test_the_chart_is_told_only_exact_figures_and_cancel_keeps_them(tmp_path):
    class Watcher(Feedback):
        points = ()

        def front(self, points, trace):
            self.points = points

        def cancelled(self):
            return bool(self.points)

    watcher = Watcher()
    result = design(tmp_path, [], watcher, evaluations=10**6)
    assert result.cancelled
    assert figures(result) == watcher.points


def test_moving_trips_onto_a_quick_timetable_pays_for_nothing(tmp_path):
    """Two routes share a street, and one is timetabled at twice the other's speed."""
    patterns = [*both_ways("slow", A, every(10), 200), *both_ways("quick", A, every(30), 100)]
    result = design(tmp_path, [*patterns, *usual_patterns()[2:]], line_count=[5, 5])

    def hours_at_the_mean_pace(score):
        seconds = 0
        for run in (run for line in score.lines for run in line.runs):
            ids = [result.problem.stations[station].id for station in run.stations]
            for hop, own in zip(pairwise(ids), run.seconds, strict=True):
                seconds += (175 if all("A" in x for x in hop) else own) * sum(run.time_factors)
        return seconds

    assert picked(result) is not result.start
    assert hours_at_the_mean_pace(picked(result)) <= 1.01 * hours_at_the_mean_pace(result.start)


def test_a_line_that_the_search_draws_does_not_copy_a_quick_timetable(tmp_path):
    patterns = [
        *both_ways("slow", A, every(10), 200),
        *both_ways("quick", "A0 A1 A2", every(10), 100),
    ]
    study = study_of(tmp_path, patterns)
    today = Scorer(study.problem).score(study.start, timetabled=True)
    requirements = Requirements(study.problem, study.router, today)
    ends = [study.start[0].outward.stations[call] for call in (0, 2)]
    assert study.router.route(ends)[0].seconds == pytest.approx((100, 100))
    drawn = requirements.router_for_new_lines(Feedback()).route(ends)[0]
    assert drawn.seconds == pytest.approx((150, 150))


def test_with_no_budget_the_front_spans_what_such_a_town_might_run():
    settings = Settings.from_dict({"evaluations": 1500, "engine": "numpy", "threads": 1})
    result = pipeline.design(pipeline.prepare(sample_town(), settings, Feedback()), Feedback())
    costs = [score.cost for score in result.networks]
    assert 1.7 < costs[-1] / costs[0] < 7


def test_new_lines_may_be_as_overloaded_as_todays_middle_one(tmp_path):
    study = study_of(tmp_path, trips=200_000)
    today = pipeline.evaluate(study, Feedback()).start
    requirements = Requirements(study.problem, study.router, today)
    loads = sorted(service.load_factor for service in today.services)
    line = today.lines[0]
    new = replace(line, outward=replace(line.outward, stations=line.outward.stations[1:]))
    assert 1 < loads[1] <= requirements.loads.of(new) <= loads[2]


def test_where_most_lines_are_overloaded_a_layout_is_filled_to_fit_the_budget(
    tmp_path, monkeypatch
):
    """Today's fullest line is a stop shorter, so it may only be as full as the middle one."""
    study = study_of(tmp_path, trips=200_000)
    today = pipeline.evaluate(study, Feedback()).start
    shorter = [
        pattern | {"stops": pattern["stops"].replace("B0", "")} for pattern in usual_patterns()
    ]
    lines = study_of(tmp_path, shorter, trips=200_000).start
    layout = Scorer(study.problem).score(lines, lenient=True)

    def retimed():
        requirements = Requirements(study.problem, study.router, today)
        setter = FrequencySetter(layout.lines, requirements)
        lines = setter.retime(
            flows_for(study, layout), requirements.caps.resources(today.cost), True
        )
        return Scorer(study.problem).score(lines, lenient=True)

    fuller = retimed()
    monkeypatch.setattr(frequencies, "_CROWDING_STEPS", (1,))
    no_fuller = retimed()
    assert no_fuller.lines == layout.lines != fuller.lines
    assert fuller.cost <= today.cost


@pytest.mark.parametrize(("locked_headway", "is_enough"), [(10, True), (120, False)])
def test_a_locked_line_holds_a_stop_only_if_its_buses_are_enough(
    tmp_path, locked_headway, is_enough
):
    patterns = [*both_ways("1", A, every(10)), *both_ways("4", "A2 B2", every(locked_headway))]
    study = study_of(tmp_path, patterns, locked=("4",))
    today = pipeline.evaluate(study, Feedback()).start
    requirements = Requirements(study.problem, study.router, today)
    day = FlatDay(requirements, study.router, today.lines, NumpyEngine())
    (locked,) = (line for line in day.start if line.frozen)
    interchange = locked.outward.stations[0]
    assert interchange in day.limits.stations and day.limits.undone(day.start) == ([], [])
    assert (interchange not in day.limits.undone([locked])[0]) == is_enough


def test_a_kept_early_timetable_gets_more_buses_if_it_would_be_overloaded(tmp_path):
    times = every(30, 5, 7) + every(6, 7, 22)
    patterns = [*both_ways("1", A, times), *both_ways("2", A, [time + 3 for time in times])]

    def today_with(trips):
        study = study_of(tmp_path, patterns, trips=trips)
        return study, pipeline.evaluate(study, Feedback()).start

    study, today = today_with(1000 * 0.9 / today_with(1000)[1].services[0].load_factor)
    requirements = Requirements(study.problem, study.router, today)
    alone = Scorer(study.problem).score(today.lines[:1], lenient=True)
    assert requirements.headways.off_hours[0] and alone.services[0].load_factor > 1.3
    setter = FrequencySetter(alone.lines, requirements)
    (line,) = setter.retime(
        assign_day(Assigner(study.problem, NumpyEngine()), alone.lines),
        requirements.caps.resources(today.cost),
        True,
    )
    before, after = (
        trips_by_period(x.outward, study.problem.periods) for x in (*alone.lines, line)
    )
    assert after[0] > before[0]


@pytest.mark.parametrize("refusals", [0, 1])
def test_a_run_goes_over_its_time_only_while_every_layout_is_refused(
    tmp_path, monkeypatch, refusals
):
    search, judged = LayoutSearch, []

    def has_time(self, networks=1, share=1.0):
        return self.routes is None or share > 1

    def refusing(self, score, flows):
        if self.today.lines == score.lines:
            return []
        judged.append(score)
        return [Breach("seconds", 1, "Refused.", "Try another.")] * (len(judged) <= refusals)

    monkeypatch.setattr(search, "has_time", has_time)
    monkeypatch.setattr(search, "_retime_start", lambda self: None)
    monkeypatch.setattr(solve, "share_for_layouts", lambda *_: 1.0)
    monkeypatch.setattr(search, "_show_progress", lambda *_: None)
    monkeypatch.setattr(Requirements, "breaches", refusing)
    result = design(tmp_path)
    assert len(judged) == refusals + 1
    assert judged[-1].lines != result.start.lines
