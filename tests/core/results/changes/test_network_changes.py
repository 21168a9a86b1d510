import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.errors import InputError
from transit_designer.core.model import problem as problem_module
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.stops import Stop
from transit_designer.core.results.changes.as_json import changes_json
from transit_designer.core.results.changes.network import NetworkChanges
from transit_designer.core.results.changes.wording import losses_text, route_text
from transit_designer.core.results.line_service import departure_texts
from transit_designer.core.scoring.appraisal import appraise
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.timetable.headways import usual_headway
from transit_designer.tests.core.results.timetabled_town import mixed_patterns
from transit_designer.tests.core.scoring.periods.test_day_scorer import corridor, shuttle
from transit_designer.tests.core.today.grid_town import STOPS, roads
from transit_designer.tests.core.today.operator_town import (
    A,
    B,
    both_ways,
    every,
    stop_layer,
    study_of,
)


@pytest.fixture(scope="module", params=["operator", "city", "paper"])
def study(request, tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("town"), mixed_patterns(), {"preset": request.param})


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("town"), mixed_patterns(), roads=named_roads())


def named_roads():
    layer = roads()
    features = tuple(
        replace(x, attributes={**x.attributes, "name": f"Street {number}"})
        for number, x in enumerate(layer.features)
    )
    return replace(layer, features=features, fields=(*layer.fields, "name"))


def appraised(problem, lines):
    return appraise(problem, Scorer(problem).score(lines, True))


def after_edits(study, *edits):
    lines, problem = study.start, study.problem
    for edit in edits:
        lines = edit(pipeline.LineEditor(problem, lines, study.router))
    return NetworkChanges.of(problem, appraised(problem, study.start), appraised(problem, lines))


def at(study, names):
    ids = [station.id for station in study.problem.stations]
    return [ids.index(name) for name in names.split()]


def by_route(changes):
    return {item.route.name: item.change for item in changes.routes}


def random_network(study, rng):
    lines = study.start
    for _ in range(rng.randrange(6)):
        editor = pipeline.LineEditor(study.problem, lines, study.router)
        line, stops = rng.choice(lines), rng.sample(range(len(study.router.stations)), 2)
        first, last = line.outward.stations[0], line.outward.stations[-1]
        method, *arguments = rng.choice(
            [
                ("draw", stops),
                ("extend", line.name, stops[:1]),
                ("reroute", line.name, [first, stops[0], last]),
                ("shorten", line.name, [line.outward.stations[1], last]),
                ("delete", [line.name], rng.random() < 0.5),
                ("set_headway", line.name, rng.choice([12, 20])),
                ("rename", line.route_name, rng.choice(["1", "2", "X"])),
            ]
        )
        with suppress(InputError):
            lines = getattr(editor, method)(*arguments)
    return lines


def plain(problem, line):
    ids = [[problem.stations[s].id for s in run.stations] for run in (line.outward, line.inward)]
    return {
        "stops": ids[0],
        "return_stops": ids[1],
        "times": departure_texts(line.outward),
        "return_times": departure_texts(line.inward),
        "headway_min": usual_headway(line, problem.periods, problem.settings),
        "role": line.role,
    }


@pytest.mark.parametrize("seed", range(25))
def test_the_listed_changes_turn_the_first_network_into_the_second(study, seed):
    rng, problem = random.Random(seed), study.problem
    first, second = (appraised(problem, random_network(study, rng)) for _ in range(2))
    listed = changes_json(NetworkChanges.of(problem, first, second))

    untouched, made = {x.name: plain(problem, x) for x in first.score.lines}, {}
    for item in listed["lines"]:
        old = None if item["change"] == "new" else untouched.pop(item["was"])
        if item["change"] == "kept":
            made[item["name"]] = old
        elif item["change"] != "withdrawn":
            made[item["name"]] = new = {key: item[key] for key in plain(problem, study.start[0])}
            ways = [x and sorted((x["stops"], x["return_stops"])) for x in (old, new)]
            assert (ways[0] == ways[1]) == (item["change"] == "retimed")
            assert new != old
    assert {line["role"] for line in untouched.values()} <= {"background"}
    assert made | untouched == {x.name: plain(problem, x) for x in second.score.lines}

    served = first.served.copy()
    for stop in listed["stops"]:
        served[at(study, stop["id"])] ^= True
        assert served[at(study, stop["id"])] == (stop["change"] == "gained")
    assert (served == second.served).all()
    assert sum(listed["trips"]["bands"]) == pytest.approx(problem.trips)


def test_a_network_beside_itself_has_no_change(study):
    changes = after_edits(study)
    assert set(by_route(changes).values()) == {"kept"}
    assert changes.stops == changes.streets == ()
    assert losses_text(changes) == "No stop loses its bus. No trip loses over 5 minutes."


def test_each_kind_of_change_is_told_by_route(town):
    changes = after_edits(
        town,
        lambda x: x.draw(at(town, "C0 C5")),
        lambda x: x.delete(["2"]),
        lambda x: x.shorten("4", at(town, "A2 B2")),
        lambda x: x.delete([town.start[1].name], patterns=True),
    )
    assert by_route(changes) == {
        "1": "retimed", "2": "withdrawn", "4": "rerouted", "S": "kept", "3": "new",
    }  # fmt: skip
    texts = {item.route.name: route_text(item) for item in changes.routes}
    assert [line.change for line in changes.routes[0].lines] == ["kept", "withdrawn"]
    # On the return, the short working left A3 a minute after the whole route's bus passed.
    assert texts["1"] == (
        "Morning peak: every 10 minutes, in place of every 5 minutes outward and every 9 minutes "
        "back. Makes 192 trips a day, not 216."
    )
    assert texts["2"] == "Ran from B0 to B5."
    assert texts["4"] == "Now runs from A2 to B2. No longer serves C2."
    lost = {stop.station.id: stop for stop in changes.stops_that("lost")}
    assert sorted(lost) == ["B0", "B1", "B3", "B4", "B5"]
    assert lost["B1"].routes == ("2",)


def test_a_street_counts_once_whichever_way_and_however_many_routes_use_it(town):
    changes = after_edits(
        town,
        lambda x: x.draw(at(town, "C3 C5")),
        lambda x: x.draw(at(town, "C5 C4")),
        lambda x: x.delete(["2"]),
    )
    (gained,), (lost,) = changes.streets_that("gained"), changes.streets_that("lost")
    assert gained.routes == ("3", "5")
    assert gained.km == pytest.approx(1, abs=0.01)
    assert gained.name.startswith("Street")
    assert gained.name != lost.name
    assert lost.routes == ("2",)


def test_a_renamed_route_is_kept(town):
    changes = after_edits(town, lambda x: x.rename("2", "Z"))
    assert by_route(changes)["Z"] == "kept"
    assert route_text(changes.routes[1]) == "Was route 2."


@pytest.mark.parametrize(("minutes", "share"), [(15, 0), (15.1, 0.1)])
def test_losers_are_trips_and_not_a_stations_mean(minutes, share):
    """A tenth of the trips from the first station lose, so its mean rises by half a minute."""
    problem = corridor(walk_m=0)
    trips = np.array([[0, 10, 90], [0, 0, 0], [0, 0, 0]], dtype=float)
    stations = (*problem.stations, replace(problem.stations[0], stops=(Stop("third"),)))
    problem = replace(problem, stations=stations, demand=replace(problem.demand, trips=trips))
    other = shuttle(10, name="2")
    other = replace(
        other,
        outward=replace(other.outward, stations=(0, 2)),
        inward=replace(other.inward, stations=(2, 0)),
    )
    sides = (appraised(problem, (shuttle(10, x, name="1"), other)) for x in (10, minutes))
    found = NetworkChanges.of(problem, *sides).trips
    assert found.losing_share == pytest.approx(share)
    assert found.losing_by_origin == pytest.approx([100 * share, 0, 0])


def test_a_route_that_only_moves_says_how_far(town):
    line = town.start[0]
    later = replace(line.outward, departures=tuple(x + 180 for x in line.outward.departures))
    sides = (appraised(town.problem, (x,)) for x in (line, replace(line, outward=later)))
    (route,) = NetworkChanges.of(town.problem, *sides).routes
    assert route_text(route) == "Departures move by up to 3 minutes."


def test_a_trip_that_had_no_bus_loses_nothing_by_a_long_ride():
    problem = corridor(walk_m=0, unserved_penalty_min=20)
    before, after = (appraised(problem, lines) for lines in ((), (shuttle(10, 60, name="1"),)))
    assert after.score.passenger_hours > before.score.passenger_hours
    assert NetworkChanges.of(problem, before, after).trips.losing_trips == 0


def test_a_sample_of_pairs_comes_near_to_the_exact_share(town, monkeypatch):
    exact = after_edits(town, lambda x: x.set_headway("1", 30)).trips
    monkeypatch.setattr(problem_module, "MOST_PAIRS", 200)
    sampled = replace(town, problem=replace(town.problem))
    estimate = after_edits(sampled, lambda x: x.set_headway("1", 30)).trips
    assert (exact.is_sample, estimate.is_sample) == (False, True)
    assert len(sampled.problem.timed_pairs.cells) <= 220
    assert 0.1 < exact.losing_share == pytest.approx(estimate.losing_share, abs=0.05)


def test_scenarios_with_other_stops_and_another_preset_are_compared_by_stop(tmp_path):
    fewer = stop_layer({key: point for key, point in reversed(STOPS.items()) if key != "B5"})
    one = study_of(tmp_path, [*both_ways("1", A, every(10)), *both_ways("2", B, every(20))])
    patterns = [*both_ways("1", A, every(10)), *both_ways("2", B[:-3], every(20))]
    other = study_of(tmp_path, patterns, {"preset": "city"}, stops=fewer)
    sides = (appraise(x.problem, pipeline.evaluate(x, Feedback()).start) for x in (one, other))
    changes = NetworkChanges.of(other.problem, *sides, one.problem)
    assert by_route(changes) == {"1": "kept", "2": "rerouted"}
    assert [(stop.change, stop.station.id) for stop in changes.stops] == [("lost", "B5")]
    assert changes.stops[0].nearest.id in ("A5", "B4")
    assert sum(changes.trips.bands) == pytest.approx(other.problem.trips)
