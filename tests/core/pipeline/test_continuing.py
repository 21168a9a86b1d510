"""Searching longer, and the word on whether a search had levelled off."""

import json
from dataclasses import replace

import geopandas
import pytest

from transit_designer import api
from transit_designer.cli.summary import summary
from transit_designer.core import pipeline
from transit_designer.core.errors import InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.operation import Operation
from transit_designer.core.model.records import Inputs
from transit_designer.core.model.result import Result
from transit_designer.core.model.settings import Settings
from transit_designer.core.results.levelling_off import has_levelled_off
from transit_designer.core.results.result_json import result_json
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.tests.core.today.grid_town import roads
from transit_designer.tests.core.today.operator_town import stop_layer, usual_patterns, write_feed

QUICK = {"evaluations": 30, "engine": "numpy", "sensitivity": False}
TOWN = Inputs(stops=stop_layer(), roads=roads(), trips=2000)


def prepared(inputs=TOWN, **settings):
    return pipeline.prepare(inputs, Settings.from_dict(QUICK | settings), Feedback())


@pytest.fixture(scope="module")
def first():
    return pipeline.design(prepared(preset="city"), Feedback())


@pytest.mark.parametrize("preset", ["operator", "city"])
@pytest.mark.parametrize("has_feed", [True, False])
def test_the_front_keeps_all_that_is_not_beaten(tmp_path, preset, has_feed):
    feeds = (write_feed(tmp_path / "feed", usual_patterns()),) * has_feed
    inputs = replace(TOWN, gtfs=feeds)
    old = pipeline.design(prepared(inputs, preset=preset), Feedback())
    old = load_result(dump_result(old))
    new = pipeline.search_longer(prepared(inputs, preset=preset, evaluations=60), old, Feedback())

    points = [(x.cost, x.passenger_hours) for x in new.networks]
    assert points == sorted(points) == sorted(points, key=lambda point: -point[1])
    for score in old.networks:
        own = score.cost, score.passenger_hours
        is_beaten = any(x != own and x[0] <= own[0] * (1 + 1e-9) and x[1] <= own[1] for x in points)
        assert is_beaten != any(x.lines == score.lines for x in new.networks)
    assert (new.start.lines, new.start_kind) == (old.start.lines, old.start_kind)
    assert (new.max_cost, new.problem.settings.seed) == (old.max_cost, 2)
    assert new.evaluations > old.evaluations
    assert not any("given" in warning for warning in new.warnings)
    assert new.networks[new.pick()].combined_passenger_hours


def test_a_front_of_release_0_2_is_searched_from_but_not_kept(tmp_path):
    study = prepared(replace(TOWN, gtfs=(write_feed(tmp_path / "feed", usual_patterns()),)))
    problem = replace(study.problem, operation=Operation(), earlier_model=True)
    locked = tuple(replace(line, locked=line.name == "2") for line in study.start)
    today, best = (Scorer(problem).score(lines, True) for lines in (study.start, locked))
    old = Result(problem, (best,), today, "today", study_digest="as release 0.2 worked it out")
    new = pipeline.search_longer(study, old, Feedback())
    assert new.problem.by_clock and new.study_digest == study.digest()
    assert any("figures of release 0.2" in warning for warning in new.warnings)
    assert new.start == pipeline.evaluate(study, Feedback()).start != today
    assert any(locked[1] in score.lines for score in new.networks)
    for score in new.networks:
        assert score.passenger_hours == pytest.approx(
            Scorer(new.problem).score(score.lines, score.timetabled).passenger_hours
        )


def test_each_turn_has_a_new_seed_and_tells_what_it_saved(first):
    study = prepared(preset="city", evaluations=200)
    second = pipeline.search_longer(study, first, Feedback())
    best = first.networks[first.pick()]
    hours = min(x.passenger_hours for x in second.networks if x.cost <= best.cost + 1e-3)
    assert second.late_gain == pytest.approx(1 - hours / best.passenger_hours)
    third = pipeline.search_longer(prepared(preset="city", evaluations=2), second, Feedback())
    assert third.problem.settings.seed == 3
    assert third.late_gain >= second.late_gain > 0


def test_locks_hold_where_the_best_network_is_todays(tmp_path):
    inputs = replace(TOWN, gtfs=(write_feed(tmp_path / "feed", usual_patterns()),), locked=("1",))
    study = prepared(inputs)
    today = replace(pipeline.evaluate(study, Feedback()), study_digest=study.digest())
    result = pipeline.search_longer(study, today, Feedback())
    locked = {line for line in study.start if line.locked}
    assert locked and all(locked <= set(score.lines) for score in result.networks)


@pytest.mark.parametrize(
    ("inputs", "settings", "words"),
    [
        ({}, {"wait_factor": 1}, "settings have changed: 'wait_factor'"),
        ({"trips": 2001}, {}, "data or the limits"),
        ({"roads": roads({"B": "yes"})}, {}, "data or the limits"),
        ({"terminal_stops": ("B1",)}, {}, "data or the limits"),
    ],
)
def test_another_question_is_refused(first, inputs, settings, words):
    study = prepared(replace(TOWN, **inputs), preset="city", **settings)
    with pytest.raises(InputError, match=words):
        pipeline.search_longer(study, first, Feedback())


def test_setting_a_default_value_makes_it_another_question(first):
    study = prepared(TOWN, preset="city", max_headway_min=30)
    with pytest.raises(InputError, match="'max_headway_min'"):
        pipeline.search_longer(study, first, Feedback())


@pytest.mark.parametrize(
    ("gain", "tried_a_station", "is_level", "words"),
    [
        (0.0005, 100, True, "The search had levelled off"),
        (0.0, 14, None, "too short"),
        (0.013, 14, False, "still saved 1.3%"),
        (0.013, 100, False, "still saved 1.3%"),
        (None, 14, None, ""),
    ],
)
def test_the_word_on_levelling_off(first, gain, tried_a_station, is_level, words):
    tried = tried_a_station * len(first.problem.stations)
    searched = replace(first, late_gain=gain, evaluations=tried)
    result = load_result(dump_result(searched))
    stored = result_json(result)
    assert (stored["late_gain"], stored["levelled_off"]) == (gain, is_level)
    report = pipeline.appraise_network(result, result.networks[0]).report()
    for text in summary(result, 0, searched=True), report:
        assert words in text
        assert ("levelled off" in text) == bool(words)


def test_a_search_that_never_beat_today_is_not_said_to_have_levelled_off(first):
    stuck = replace(first, networks=(first.start,), start_kind="today", late_gain=0.0)
    assert has_levelled_off(replace(stuck, evaluations=10**6)) is None


def test_commands_go_on_from_a_saved_front(tmp_path):
    town = {
        name: geopandas.GeoDataFrame(
            [x.attributes for x in layer.features],
            geometry=[x.geometry for x in layer.features],
            crs=4326,
        )
        for name, layer in (("stops", TOWN.stops), ("roads", TOWN.roads))
    }
    town |= {"settings": QUICK, "preset": "city", "save_front": (front := tmp_path / "a.front")}
    old = api.design(**town).run
    with pytest.raises(api.OutputError, match="already exists"):
        api.design(**town)
    new = api.design(**town, from_front=front).run
    assert pipeline.read_front(front).evaluations == new.evaluations > old.evaluations
    (other := tmp_path / "result.json").write_text(json.dumps({"format": 1}))
    with pytest.raises(api.InputError, match="saved its front"):
        api.design(**town, from_front=other, overwrite=True)
