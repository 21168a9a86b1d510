"""Counts on a network: those that the sample town's own trips would give."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.demand.counts.routes import RouteCounts
from transit_designer.core.errors import CancelledError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.operation import Operation
from transit_designer.core.model.records import Table
from transit_designer.core.model.settings import Settings
from transit_designer.core.pipeline.preparing import problem_with_demand, read_town
from transit_designer.core.results.count_check import check_counts
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.samples.town import sample_town_today
from transit_designer.core.scoring.appraisal import appraise
from transit_designer.core.scoring.counted_network import TodaysNetwork
from transit_designer.core.scoring.numpy_engine import NumpyEngine

from .sample_day import study, today


@cache
def town(preset="operator"):
    return read_town(sample_town_today(), Settings.from_dict({"preset": preset}), Feedback())[0]


@cache
def counts():
    problem, lines = today().problem, today().start.lines
    own, by_route = appraise(problem, today().start), {}
    for line, riders in zip(lines, own.line_passengers, strict=True):
        by_route[line.route_name] = by_route.get(line.route_name, 0) + riders
    stops = zip([s.id for s in problem.stations], own.boardings, own.alightings, strict=True)
    return {
        "counts": Table("stops.csv", (("stop_id", "boardings", "alightings"), *stops)),
        "route_counts": Table("routes.csv", (("route", "boardings"), *by_route.items())),
    }


def fitted(place=None, feedback=None, **changes):
    """The problem, its checks and the warnings, with no starting matrix unless one is given."""
    bare = {"zones": None, "trips": None, "weight": None, "attraction": None}
    inputs = replace(sample_town_today(), **(bare | counts() | changes))
    feedback = feedback or Feedback()
    problem = problem_with_demand(place or town(), inputs, feedback)
    return problem, check_counts(problem.counts), " ".join(feedback.warnings)


def test_transfers_are_not_taken_for_trips():
    problem, (routes, on, off), _ = fitted(fit_to="stops")
    own = appraise(today().problem, today().start)
    again = appraise(problem, replace(today().start, flows=None))
    assert again.transfers.sum() > 0.1 * own.boardings.sum()
    assert problem.trips == pytest.approx(own.boardings.sum() - again.transfers.sum(), rel=0.05)
    assert sum(on.counts.modelled) == pytest.approx(own.boardings.sum(), rel=0.01)
    assert [check.counts.fitted for check in (routes, on, off)] == [False, True, True]
    assert "no validation" in on.verdict
    assert "not used in the fit" in routes.verdict


@pytest.mark.parametrize("preset", ["operator", "city", "paper"])
def test_route_counts_refine_the_fit(preset):
    header, *rows = counts()["route_counts"].rows
    tilted = [(name, riders * (1.3, 0.8)[i % 2]) for i, (name, riders) in enumerate(rows)]
    table = Table("routes.csv", (header, *tilted))
    before, after = (
        fitted(town(preset), route_counts=table, fit_to=fit_to)[1][0] for fit_to in ("stops", "all")
    )
    assert before.error > 0.15
    assert after.error < before.error / 3


def test_the_routes_of_each_trip_add_up_to_the_assignment_by_headways():
    problem, lines = replace(study().problem, operation=Operation(by_clock=False)), study().start
    network, trips = TodaysNetwork(problem, lines, NumpyEngine(), Feedback()), problem.demand.trips
    each = RouteCounts("", tuple(x.name for x in lines), np.ones(len(lines)), np.arange(len(lines)))
    use = network.route_use(each, trips, 1 - np.eye(len(trips)))
    assert use.boardings(trips) == pytest.approx(network.assign(trips).by_line, rel=0.01, abs=1)


def test_counts_that_only_check_leave_the_demand_and_are_stored_and_reported():
    inputs = replace(sample_town_today(), **counts(), fit_to="none")
    result = pipeline.evaluate(pipeline.prepare(inputs, Settings(), Feedback()), Feedback())
    assert (result.problem.demand.trips == study().problem.demand.trips).all()
    stored = load_result(dump_result(result))
    assert stored.problem.counts == result.problem.counts
    checks = result_json(stored)["count_check"]
    assert [(own["by"], own["fitted"]) for own in checks] == [
        ("route", False),
        *[("stop", False)] * 2,
    ]
    assert max(own["error"] for own in checks) < 1e-9
    assert "Check against counts" in pipeline.appraise_network(stored, stored.start).report()


def test_stops_with_no_service_keep_their_counts_or_take_the_population():
    lines = tuple(line for line in town().today if line.route in ("1", "2", "3"))
    fewer, called = (
        replace(town(), today=lines),
        {s for line in lines for run in line.runs for s in run.stations},
    )
    header, *rows = counts()["counts"].rows
    kept, bare, *_ = (index for index in range(len(rows)) if index not in called)
    table = Table("stops.csv", (header, *(rows[index] for index in (*called, kept))))
    problem, _, warnings = fitted(fewer, counts=table, route_counts=None)
    assert problem.demand.trips[kept].sum() > 0 == problem.demand.trips[bare].sum()
    assert f"1 station ({rows[kept][0]}) with no service today" in warnings
    problem, _, _ = fitted(fewer, counts=table, route_counts=None, zones=sample_town_today().zones)
    assert problem.demand.trips[bare].sum() > 0


def test_routes_go_by_the_feeds_ids_too_and_unknown_ones_are_named():
    key, name = next(iter(town().feed_keys.routes.items()))
    table = Table("routes.csv", (("route_id", "riders"), (key, 900), ("99X", 5)))
    _, (check,), warnings = fitted(counts=None, route_counts=table)
    assert (check.counts.ids, check.counts.modelled) == ((name,), (pytest.approx(900),))
    assert "row 3 (99X)" in warnings
    with pytest.raises(InputError, match="row 2: '99X'"):
        fitted(route_counts=Table("routes.csv", (("route", "boardings"), ("99X", 5))))


def test_the_fit_can_be_cancelled():
    class Cancelling(Feedback):
        is_cancelled = False

        def stage(self, name):
            self.is_cancelled |= "(2 of" in name

        def cancelled(self):
            return self.is_cancelled

    with pytest.raises(CancelledError):
        fitted(feedback=Cancelling())
