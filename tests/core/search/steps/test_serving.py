"""The ways to bring a bus to a place that has none."""

from itertools import pairwise

import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InfeasibleError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.tests.core.search.steps.test_programme import by_route
from transit_designer.tests.core.today.operator_town import (
    A,
    B,
    both_ways,
    every,
    promised,
    study_of,
)

ROUTES = {"1": A, "2": "B0 B1 B2 B3 B4 B5", "3": "A0 B0 C0 C1 C2"}


def serve(
    folder, settings=None, rejected=(), stops=("C3", "C4"), by_clock=True, routes=ROUTES, **inputs
):
    patterns = [x for route, calls in routes.items() for x in both_ways(route, calls, every(20))]
    if not by_clock:
        patterns = [x for route, calls in routes.items() for x in promised(route, calls, 20)]
    study = study_of(folder, patterns, settings, serve=stops, **inputs)
    return pipeline.improve(study, Feedback(), rejected=rejected)


@pytest.fixture(scope="module", params=[True, False], ids=["timetable", "headways"])
def result(request, tmp_path_factory):
    return serve(tmp_path_factory.mktemp("town"), by_clock=request.param)


def test_each_way_serves_the_place_by_changing_one_route_and_the_cheapest_is_the_pick(result):
    steps, wanted = result.programme.steps, set(result.programme.to_serve)
    assert {step.kind for step in steps} == {"extend", "reroute", "branch", "add"}
    costs = [score.cost for score in result.networks[1:]]
    assert costs == sorted(costs) and result.pick() == 1 and len(wanted) == 2
    today = by_route(result.start.lines)
    for step, score in zip(steps, result.networks[1:], strict=True):
        routes = by_route(score.lines)
        (changed,) = (route for route in routes if routes[route] != today.get(route))
        assert (changed,) == step.routes + step.new_routes and changed in step.title
        assert sum(wanted <= {*run.stations} for x in routes[changed] for run in x.runs) == 2
        runs = [run for line in routes[changed] for run in line.runs]
        assert all(a != b for run in runs for a, b in pairwise(run.stations))
        assert score.unserved_trips < result.start.unserved_trips


def test_an_extended_route_keeps_its_trips_and_all_its_stops(result):
    number = [step.kind for step in result.programme.steps].index("extend")
    assert result.programme.steps[number].title == "Extend 3 from C2 to C4"
    old, new = (by_route(x.lines)["3"][0] for x in (result.start, result.networks[number + 1]))
    for was, now in zip(old.runs, new.runs, strict=True):
        assert len(now.departures) == len(was.departures) and {*was.stations} < {*now.stations}


def test_each_way_is_set_beside_today_and_is_stored(result):
    assert load_result(dump_result(result)).programme == result.programme
    stored = result_json(result, result.pick())
    assert stored["serve"] == ["C3", "C4"]
    for step in stored["steps"]:
        assert step["cost_change"] == pytest.approx(step["cost"] - stored["start"]["cost"])


@pytest.mark.parametrize("stop", ["A1", "A3", "A4"])
def test_a_stop_that_a_route_drives_past_is_simply_called_at(tmp_path, stop):
    result = serve(tmp_path, stops=(stop,), routes={"1": A.replace(f" {stop}", ""), "2": B})
    (line,) = by_route(result.networks[result.pick()].lines)["1"]
    names = [[result.problem.stations[x].id for x in run.stations] for run in line.runs]
    assert names == [A.split(), A.split()[::-1]]


def test_with_every_route_locked_a_new_one_is_offered(tmp_path):
    result = serve(tmp_path, stops=("C3",), locked=tuple(ROUTES))
    assert [step.kind for step in result.programme.steps] == ["add"]
    (new,) = by_route(result.networks[1].lines)["New 1"]
    assert all(a != b for run in new.runs for a, b in pairwise(run.stations))


def test_a_scope_and_a_rejection_hold_for_the_ways(tmp_path):
    steps = serve(tmp_path, rejected=["reroute:2:B2+B4"], only=("2", "3")).programme.steps
    assert steps and all(step.routes == ("3",) for step in steps)


@pytest.mark.parametrize(
    ("settings", "stops", "error", "words"),
    [
        ({}, ("A1", "A2"), InputError, "Route 1 calls at A1, A2 already"),
        ({}, ("Z9",), InputError, "Stop Z9 is to get a bus, but there is no such stop"),
        ({"budget_percent": 60}, ("C4",), InfeasibleError, "bring a bus to C4.*budget_percent"),
    ],
)
def test_a_place_that_cannot_be_served_says_why(tmp_path, settings, stops, error, words):
    with pytest.raises(error, match=words):
        serve(tmp_path, settings, stops=stops)
