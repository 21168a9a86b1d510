"""Nothing outside a scope changes, whichever search is run."""

from itertools import pairwise
from random import Random

import pytest
from shapely.geometry import MultiPoint

from transit_designer.core import pipeline
from transit_designer.core.errors import InfeasibleError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.tests.core.search.steps.test_programme import ROUTES, by_route, improve, town
from transit_designer.tests.core.today.grid_town import PLANE, STOPS
from transit_designer.tests.core.today.operator_town import promised, study_of

JOBS = {
    "design": lambda study: pipeline.design(study, Feedback()),
    "improve": lambda study: improve(study, 2),
    "retime": lambda study: pipeline.retime(study, Feedback()),
}
NAMES = [str(number) for number in range(1, len(ROUTES) + 1)]


def area(*stops):
    return (MultiPoint([PLANE.degrees(STOPS[x])[0] for x in stops]).convex_hull.buffer(0.0005),)


def differences(result):
    """For each network, the routes that are not today's to the minute, with their lines."""
    today = by_route(result.start.lines)
    for score in result.networks:
        routes = by_route(score.lines)
        yield {x: routes.get(x, []) for x in {*today, *routes} if today.get(x) != routes.get(x)}


@pytest.mark.parametrize(("seed", "job"), list(enumerate(JOBS)))
def test_only_the_chosen_routes_change(tmp_path, job, seed):
    only = tuple(Random(seed).sample(NAMES, 3))
    found = list(differences(JOBS[job](town(tmp_path, seed, only=only))))
    assert any(found) and all(changed.keys() <= {*only} for changed in found)


@pytest.mark.parametrize(("job", "most"), [("design", 2), ("improve", 3), ("retime", 2)])
def test_no_more_routes_change_than_are_allowed(tmp_path, job, most):
    found = list(differences(JOBS[job](town(tmp_path, most, {"max_routes": most}))))
    assert any(found) and all(len(changed.keys() & {*NAMES}) <= most for changed in found)


@pytest.mark.parametrize(
    ("job", "corners"), [("design", "A0 A2 B0 B2"), ("improve", "B2 B5 C2 C5")]
)
def test_ways_change_only_inside_the_area(tmp_path, job, corners):
    result = JOBS[job](town(tmp_path, 1, only_area=area(*corners.split())))
    inside, today = result.problem.limits.only_stations, by_route(result.start.lines)
    assert len(inside) == {"design": 6, "improve": 8}[job]

    def hops(lines):
        return {hop for line in lines for run in line.runs for hop in pairwise(run.stations)}

    found = list(differences(result))
    assert any(found)
    for route, lines in (item for changed in found for item in changed.items()):
        old = hops(today.get(route, ()))
        assert route not in today or any(inside.intersection(hop) for hop in old)
        assert all(inside.intersection(hop) for hop in old ^ hops(lines))


def test_lines_that_promise_only_headways_can_change_within_a_scope(tmp_path):
    patterns = [
        x for name, stops in zip(NAMES, ROUTES, strict=True) for x in promised(name, stops, 20)
    ]
    study = study_of(tmp_path, patterns, {"evaluations": 400}, only=("1", "4", "6"))
    result = improve(study, 2)
    assert result.networks[-1].passenger_hours < 0.99 * result.start.passenger_hours
    assert all(changed.keys() <= {"1", "4", "6"} for changed in differences(result))
    assert not any(line.exact_times for line in result.networks[-1].lines)


@pytest.mark.parametrize(
    ("settings", "inputs", "error", "words"),
    [
        ({}, {"only": ("99",)}, InputError, "no route '99' to change"),
        ({}, {"only": ("1",), "locked": ("1",)}, InputError, "both locked and to be changed"),
        ({}, {"only": ("1",), "only_area": area("C4", "C5")}, InputError, "No chosen route"),
        ({}, {"only_area": (MultiPoint([(9, 9)]).buffer(1),)}, InputError, "no stop in the area"),
        ({"budget_percent": 50}, {"only": ("7",)}, InfeasibleError, "let more routes change"),
    ],
)
def test_a_scope_that_cannot_be_kept_says_why(tmp_path, settings, inputs, error, words):
    with pytest.raises(error, match=words):
        pipeline.improve(town(tmp_path, 1, settings, **inputs), Feedback(), 1)


def test_a_scope_needs_today_and_a_timetable(tmp_path):
    with pytest.raises(InputError, match="no such network"):
        study_of(tmp_path, [], only=("1",))
    with pytest.raises(InputError, match="cannot hold 'only'"):
        pipeline.design(town(tmp_path, 1, {"preset": "city"}, only=("1",)), Feedback())
