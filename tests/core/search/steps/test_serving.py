"""The ways to bring a bus to a place that has none."""

import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InfeasibleError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.tests.core.search.steps.test_programme import by_route
from transit_designer.tests.core.today.operator_town import (
    A,
    both_ways,
    every,
    promised,
    study_of,
)

ROUTES = {"1": A, "2": "B0 B1 B2 B3 B4 B5", "3": "A0 B0 C0 C1 C2"}


def serve(folder, settings=None, rejected=(), stops=("C3", "C4"), by_clock=True, **inputs):
    patterns = [x for route, calls in ROUTES.items() for x in both_ways(route, calls, every(20))]
    if not by_clock:
        patterns = [x for route, calls in ROUTES.items() for x in promised(route, calls, 20)]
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
