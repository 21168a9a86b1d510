"""Properties that every programme must have, on seeded timetables of the grid town."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.display.step_cards import step_cards
from transit_designer.core.errors import InfeasibleError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.limits import DirectPair, KeptStation, Limits
from transit_designer.core.model.line import served_stations
from transit_designer.core.model.schedule import service_span
from transit_designer.core.model.steps import Redesign
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.steps import redesign_of
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search.limits.caps import Resources
from transit_designer.core.search.limits.requirements import Requirements
from transit_designer.tests.core.today.operator_town import both_ways, every, study_of

# Some stop short of a useful place, and one only repeats another.
ROUTES = (
    "A0 A1 A2 A3 A4 A5",
    "B0 B1 B2 B3",
    "C0 C1 C2 C3",
    "A0 A1 B2 B3 B4 B5",
    "C3 C4 C5 B5",
    "A0 A1 A2 A3",
    "C0 C1 B2",
)


def town(folder, seed, settings=None, **inputs):
    draw = random.Random(seed)
    patterns = []
    for number, stops in enumerate(ROUTES, 1):
        patterns += both_ways(str(number), stops, every(draw.choice([10, 15, 20, 30])), 150)
    patterns += both_ways("2", "B1 B2 B3", every(60, 7.1, 19), 150)
    settings = {"evaluations": 400, "seed": seed, **(settings or {})}
    return study_of(folder, patterns, settings, **inputs)


def improve(study, changes=3, rejected=(), feedback=None):
    """Passes in today's own figures as the redesign, to spare the search for one."""
    today = pipeline.evaluate(study, Feedback())
    redesign = redesign_of(today)
    return pipeline.improve(study, feedback or Feedback(), changes, rejected, redesign)


@pytest.fixture(
    scope="module", params=[(1, {}), (2, {"budget_percent": 88}), (3, {"max_loss_min": 9})]
)
def run(request, tmp_path_factory):
    study = town(tmp_path_factory.mktemp("town"), *request.param, locked=("1",))
    ids = [station.id for station in study.problem.stations]
    pair = DirectPair(frozenset([ids.index("A0")]), frozenset([ids.index("B5")]))
    limits = Limits(kept=(KeptStation(ids.index("B0"), 30),), direct=(pair,))
    study = replace(study, problem=replace(study.problem, limits=limits))
    return study, improve(study)


def by_route(lines):
    routes = {}
    for line in lines:
        routes.setdefault(line.route_name, []).append(line)
    return routes


def ways(lines):
    return sorted(run.stations for line in lines for run in line.runs)


def test_one_can_stop_after_any_step_and_keep_every_limit(run):
    study, result = run
    problem, today = result.problem, result.start
    requirements = Requirements(problem, study.router, today)
    budget = today.cost * (problem.settings.budget_percent or 100) / 100
    limit = Resources.used_by(problem, today)._replace(cost=budget)
    assert [step.kind for step in result.programme.steps][1:], "no route was changed"
    assert result.pick() == len(result.programme.steps) == len(result.networks) - 1
    for score in result.networks[1:]:
        again = Scorer(problem).score(score.lines)
        assert (again.cost, again.passenger_hours) == (score.cost, score.passenger_hours)
        assert limit.covers(Resources.used_by(problem, again))
        assert not requirements.breaches(again, again.flows) and requirements.routes.admit(
            again.lines
        )
        assert by_route(score.lines)["1"] == by_route(today.lines)["1"]
        spans = [[service_span(x, problem.periods) for x in y.lines] for y in (today, score)]
        assert np.min(spans[1]) <= np.min(spans[0]) + 900
        assert np.max(spans[1]) >= np.max(spans[0]) - 900
    for before, after in pairwise(result.networks[1:]):
        assert after.passenger_hours < before.passenger_hours


def test_the_listed_changes_applied_to_today_give_each_steps_network(run):
    _, result = run
    network = by_route(result.start.lines)
    for step, score in zip(result.programme.steps, result.networks[1:], strict=True):
        after, touched = by_route(score.lines), {*step.routes, *step.new_routes}
        rerouted = {
            r for r in {*network, *after} if ways(network.get(r, ())) != ways(after.get(r, ()))
        }
        assert rerouted == touched and len(touched) <= 2
        assert step.kind in ("retime", "headways") or len(step.retimed) <= 3
        for route in step.retimed:
            assert network[route] != after[route] and route in step.sentence
        for route in touched | set(step.retimed):
            network[route] = after.get(route)
        network = {route: lines for route, lines in network.items() if lines}
        assert network == after


def test_a_rerouted_line_keeps_its_trips_and_the_hops_that_stay(run):
    _, result = run
    for step, scores in zip(result.programme.steps, pairwise(result.networks), strict=True):
        if step.kind not in ("extend", "shorten", "reroute"):
            continue
        old, new = (by_route(score.lines)[step.routes[0]] for score in scores)
        for was, now in zip(*([r for x in y for r in x.runs] for y in (old, new)), strict=True):
            assert now.time_factors == was.time_factors or f"run {step.routes[0]} " in step.sentence
            had = dict(zip(pairwise(was.stations), was.seconds, strict=True))
            has = dict(zip(pairwise(now.stations), now.seconds, strict=True))
            assert all(has[hop] == pytest.approx(had[hop]) for hop in had.keys() & has.keys())
            assert all((a[-1] == b[0]).all() for a, b in pairwise(now.shapes))


def test_the_steps_are_stored_and_their_figures_add_up(run):
    _, result = run
    assert load_result(dump_result(result)).programme == result.programme
    stored, count = result_json(result, result.pick()), len(result.problem.stations)
    steps = stored["steps"]
    assert steps[-1]["network"] == stored["pick"]
    total = 1 - stored["networks"][-1]["passenger_hours"] / stored["start"]["passenger_hours"]
    assert sum(step["gain"] for step in steps) == pytest.approx(total)
    for step, (before, after) in zip(steps, pairwise(result.networks), strict=True):
        lost = served_stations(before.lines, count) & ~served_stations(after.lines, count)
        assert len(step["lost_stops"]) == lost.sum()
        slower = after.flows.pair_seconds.astype(int) - before.flows.pair_seconds > 300
        assert step["losing_trips"] == pytest.approx(result.problem.timed_pairs.trips[slower].sum())


def test_the_report_has_each_steps_card(tmp_path):
    study = town(tmp_path, 1)
    result = pipeline.improve(study, Feedback(), 1)
    page = pipeline.appraise_network(result, result.networks[-1], result.start).report()
    assert "short search" in page and not result.programme.redesign.given
    assert result.programme.redesign.passenger_hours <= result.networks[-1].passenger_hours
    for card in step_cards(result):
        assert card.title in page and card.row.step.id in page and card.name in page
    again = improve(study, 1, [step.id for step in result.programme.steps])
    assert not {x.id for x in again.programme.steps} & {x.id for x in result.programme.steps}


def test_cancel_keeps_the_steps_so_far(tmp_path):
    class CancelsAfterOneStep(Feedback):
        is_cancelled = False

        def front(self, points, trace):
            self.is_cancelled = True

        def cancelled(self):
            return self.is_cancelled

    result = improve(town(tmp_path, 1), feedback=CancelsAfterOneStep())
    assert result.cancelled and [step.id for step in result.programme.steps] == ["headways"]


def test_a_redesign_for_other_inputs_is_not_shown(tmp_path):
    study, feedback = town(tmp_path, 1, {"evaluations": 5}), Feedback()
    result = pipeline.improve(study, feedback, 0, redesign=Redesign(1, 1, 2, 60, given=True))
    assert not result.programme.redesign.given
    assert any("other inputs" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("settings", "rejected", "error", "words"),
    [
        ({"preset": "city"}, (), InputError, 'preset "operator"'),
        ({"budget_percent": 5, "evaluations": 50}, (), InfeasibleError, "Raise the budget"),
        ({"budget_percent": 90}, ("headways",), InfeasibleError, "were rejected"),
        ({}, ("step 2",), InputError, "not the id of a step"),
        ({}, ("withdraw:99",), InputError, "no route '99'"),
    ],
)
def test_what_cannot_be_done_is_refused_with_a_remedy(tmp_path, settings, rejected, error, words):
    with pytest.raises(error, match=words):
        pipeline.improve(town(tmp_path, 1, settings), Feedback(), 1, rejected)
