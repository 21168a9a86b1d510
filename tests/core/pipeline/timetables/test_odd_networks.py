"""Networks with little or nothing in them go through every table, file and store."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields, replace

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.operation import FeedBlocks
from transit_designer.core.model.records import Table
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.scoring.journeys import assignment
from transit_designer.core.scoring.scorer import Scorer

from .made_up_feeds import minutes, pattern, promised
from .test_changing import pulse
from .test_through_working import by_the_hour, linked, through

ONE_TRIP = pattern("1", "A0 A1 A2", past=20, first=8, last=8.5)
ODD = {
    "nobody may board": ([pattern("1", "A0 A1 A2", no_boarding=("A0", "A1"))], {}),
    "no line for the trips": ([pattern("1", "C3 C4 C5")], {}),
    "only set aside": ([pattern("1", "A0 A1 A2")], {"set_aside_routes": ["1"]}),
    "only background": ([pattern("1", "C3 C4 C5")], {"background_routes": ["1"]}),
    "one trip": ([ONE_TRIP], {}),
    "one promised trip": ([ONE_TRIP, promised("2", "A2 B2 C2", headway=960)], {}),
    "freight": ([pattern("1", "C3 C4 C5")], {"carries": "freight", "walk_m": 0}),
}


def present(result, score):
    detail = pipeline.appraise_network(result, score, result.start)
    assert detail.tables() and detail.report()
    return result_json(result, 0, detail.appraisal, detail.before)


@pytest.mark.parametrize("name", ODD)
def test_an_odd_network_is_scored_shown_stored_and_exported(town, name):
    patterns, settings = ODD[name]
    result = town.scored(patterns, "A0 A2", settings, when=None)
    assert (minutes(result) is None) == (not name.startswith("one"))
    assert result.start.fleet == {"only background": 0, "one promised trip": 2}.get(name, 1)
    back = load_result(dump_result(result))
    assert present(back, back.start) == present(result, result.start)
    assert town.exported(back).exists()


def test_lines_on_links_with_no_positions_are_blocked_along_those_links(town):
    links = [(a, b, 2) for ends in ("ab", "bc") for a, b in (ends, ends[::-1])]
    calls = [("1", stop, 0, 30) for stop in "abc"]
    result = town.read(
        [],
        "a c",
        stops=None,
        roads=None,
        links=Table("links", (("from", "to", "km"), *links)),
        lines=Table("lines", (("line", "stop", "direction", "headway_min"), *calls)),
    )
    (service,) = result.start.services
    assert (result.start.fleet, service.vehicle_km) == (1, pytest.approx(8 * service.round_trips))
    assert present(result, result.start)["by_clock"] is False


def with_everything(town):
    """A feed with every kind of rule, link and line."""
    patterns = [*through(by_the_hour), *({**x, "route": "P" + x["route"]} for x in pulse())]
    rules = linked(4) + "\nA2,H,2,900,P1,P2\nA2,H,1,,,,2-3,4-3\n,,5,,,,2-0,3-0"
    return town.study([town.feed([*patterns, promised("9", "C2 C3")], transfers=rules)], None)


def test_a_stored_result_has_the_whole_operation_and_scores_the_same(town):
    result = pipeline.evaluate(with_everything(town), Feedback())
    problem = result.problem
    operation = replace(problem.operation, feed_blocks=FeedBlocks(3, 40.5))
    back = load_result(dump_result(replace(result, problem=replace(problem, operation=operation))))
    for field in fields(operation):
        assert getattr(operation, field.name) not in (None, ())
        np.testing.assert_equal(
            *(getattr(x, field.name) for x in (back.problem.operation, operation))
        )
    score = Scorer(back.problem).score(back.start.lines, timetabled=True)
    assert (score.cost, score.passenger_hours) == (result.start.cost, result.start.passenger_hours)


def test_an_executor_plans_the_same_journeys(town, monkeypatch):
    monkeypatch.setattr(assignment, "_LEAST_TO_SHARE", 1)
    monkeypatch.setattr(assignment, "_DRAWS", ((40, 3),))
    study = with_everything(town)
    with ThreadPoolExecutor(2) as executor:
        submit, futures = executor.submit, []
        executor.submit = lambda *call: futures.append(submit(*call)) or futures[-1]
        shared = pipeline.evaluate(study, Feedback(), executor).start
    assert any(future.result() for future in futures)
    alone = pipeline.evaluate(pickle.loads(pickle.dumps(study)), Feedback()).start
    assert shared == alone
    assert shared.flows.boardings.tolist() == alone.flows.boardings.tolist()
