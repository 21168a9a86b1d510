"""The changes that are drawn for the sample town, their ids, and their first estimate."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from transit_designer.core.scoring.assignment import Assigner
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.search.day.standards import Standards
from transit_designer.core.search.edits.way_rules import Distances
from transit_designer.core.search.steps.change import Outline, Rejections
from transit_designer.core.search.steps.drafting import drafted_changes
from transit_designer.core.search.steps.params import StepParams
from transit_designer.core.search.steps.town_plan import TownPlan
from transit_designer.core.search.steps.typical_period import FirstOrderGain, TypicalPeriod
from transit_designer.tests.core.pipeline.sample_day import study, today


def rejecting(*ids):
    return Rejections(ids, study().problem, today().start.lines, 1000)


@cache
def changes():
    score = today().start
    standards = Standards(study().problem, study().router, score)
    plan = TownPlan(standards, study().router, score.flows, StepParams())
    return list(drafted_changes(plan, rejecting(), np.random.default_rng(1), lambda: None))


def test_every_change_gives_whole_runs_and_leaves_other_routes_alone():
    lines = today().start.lines
    assert {x.outline.kind for x in changes()} >= {
        "add",
        "withdraw",
        "reroute",
        "extend",
        "shorten",
    }
    for change in changes():
        after = change.applied(lines, "New")
        routes = {line.route_name for line in set(lines) ^ set(after)}
        assert routes - {"New"} == set(change.outline.routes) and len(routes) <= 2
        for run in (run for line in set(after) - set(lines) for run in line.runs):
            assert len(run.km) == len(run.seconds) == len(run.shapes) == len(run.platforms) - 1
            assert all((a[-1] == b[0]).all() for a, b in pairwise(run.shapes))
            assert len(run.departures) == len(run.time_factors) > 0


def test_an_id_rejects_its_own_change_and_not_those_of_other_routes():
    for change in changes()[::5]:
        rejections = rejecting(change.outline.id(study().problem))
        assert rejections.rule_out(change.outline)
        for other in changes():
            if other.outline.routes and set(other.outline.routes).isdisjoint(change.outline.routes):
                assert not rejections.rule_out(other.outline)


def test_a_near_copy_of_a_rejected_step_is_ruled_out_and_the_routes_other_end_is_not():
    problem, metres = study().problem, Distances(study().problem).metres
    run = today().start.lines[0].outward
    route, end, start = (today().start.lines[0].route_name,), run.stations[-1], run.stations[0]
    near, next_door = sorted(range(len(problem.stations)), key=lambda s: metres(end, s))[1:3]
    rejections = rejecting(
        Outline("extend", route, (end, near)).id(problem),
        Outline("add", (), (start, end)).id(problem),
    )
    assert rejections.rule_out(Outline("reroute", route, (end, next_door)))
    assert rejections.rule_out(Outline("add", (), (near, start)))
    assert not rejections.rule_out(Outline("extend", route, (start, run.stations[1])))
    assert not rejections.rule_out(Outline("add", (), (near, end)))


def test_the_first_order_gain_follows_that_of_an_assignment():
    lines = today().start.lines
    by_name = {line.name: line for line in lines}
    period = TypicalPeriod(Assigner(study().problem, NumpyEngine()), None)
    gain, now, tried = FirstOrderGain(period, lines), period.hours(lines), changes()[:40]
    assert gain.hours_saved(lines[:1], lines[:1]) == pytest.approx(0, abs=now / 1000)
    quick = [gain.hours_saved(x.old_lines(by_name), x.new_lines(by_name)) for x in tried]
    exact = [now - period.hours(x.applied(lines, "New")) for x in tried]
    assert np.corrcoef(quick, exact)[0, 1] > 0.9
