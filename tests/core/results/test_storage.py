from dataclasses import fields, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from transit_designer.core.errors import InputError
from transit_designer.core.model.limits import DirectPair, KeptStation, Limits
from transit_designer.core.model.line import Line, Run
from transit_designer.core.model.problem import Demand
from transit_designer.core.model.result import Result
from transit_designer.core.model.score import Score, Service
from transit_designer.core.model.steps import Programme, Redesign, Step
from transit_designer.core.model.stops import Stop
from transit_designer.core.results import stored_keys
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.results.stored_keys import Key, Keys
from transit_designer.core.results.stored_pieces import FORMAT
from transit_designer.core.results.tables import result_tables
from transit_designer.core.scoring.appraisal import appraise
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.tests.core.results.town import town_appraisals, town_result

FORMAT_1 = Path(__file__).parents[2] / "data" / "stored" / "sample-town-format-1.txt"


def sample_of(number):
    return FORMAT_1.with_name(f"sample-town-format-{number}.txt").read_text()


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_every_format_is_stored_again_whole(number):
    old = load_result(sample_of(number))
    new = load_result(dump_result(old))
    assert {**vars(new), "problem": None} == {**vars(old), "problem": None}
    assert np.array_equal(new.problem.demand.trips, old.problem.demand.trips)
    for before, after in zip(old.start.lines, new.start.lines, strict=True):
        assert np.array_equal(np.vstack(before.outward.shapes), np.vstack(after.outward.shapes))


def test_format_4_gives_the_trips_that_format_3_listed():
    """Format 4 holds only the gravity model's weights, so this fails if that model is changed."""
    listed, result = load_result(sample_of(3)), load_result(sample_of(4))
    assert result.problem.demand.gravity is not None
    np.testing.assert_allclose(result.problem.demand.trips, listed.problem.demand.trips, 1e-12)
    assert (result.start.fleet, result.start.cost) == (29, 17182.347069557924)
    assert len(result.programme.steps) == len(result.networks) - 1 > 0
    assert result.problem.limits.pulses == {4}


def test_the_limits_come_back():
    street = np.array([[10.0, 50.0], [10.1, 50.2]])
    places = [frozenset(stations) for stations in ({1, 2}, {3}, {4}, {5, 6}, {7})]
    limits = Limits((KeptStation(8, 15),), (DirectPair(*places[:2]),), (street,), *places[2:])
    result = replace(town_result(), problem=replace(town_result().problem, limits=limits))
    back = load_result(dump_result(result)).problem.limits
    assert {**vars(back), "closed": None} == {**vars(limits), "closed": None}
    assert np.array_equal(back.closed, [street])


def test_a_result_comes_back_whole():
    result = replace(town_result(True), consistent=town_result(True).networks[0], cancelled=True)
    back = load_result(dump_result(result))
    assert {**vars(back), "problem": None} == {**vars(result), "problem": None}
    for name in ("stations", "settings", "unused_stops", "crs"):
        assert getattr(back.problem, name) == getattr(result.problem, name)
    assert np.array_equal(back.problem.demand.trips, result.problem.demand.trips)
    assert back.problem.demand.estimated
    problem, appraisal, _ = town_appraisals(True)
    again = result_tables(back.problem, appraise(back.problem, back.networks[1]))
    for old, new in zip(result_tables(problem, appraisal), again, strict=True):
        assert (old.rows, old.geometries) == (new.rows, new.geometries)


def test_a_network_that_shares_its_lines_costs_few_bytes():
    result = town_result()
    score, chance = result.networks[0], np.random.default_rng(1)
    front = tuple(
        replace(
            score, services=tuple(replace(s, peak_load=chance.random()) for s in score.services)
        )
        for _ in range(200)
    )
    growth = len(dump_result(replace(result, networks=front))) - len(dump_result(result))
    assert growth / 200 / len(score.lines) < 30


def test_format_1_stays_readable():
    result = load_result(FORMAT_1.read_text())
    assert [len(network.lines) for network in (result.start, *result.networks)] == [4, 6, 6, 6]
    assert (result.start_kind, result.problem.trips) == ("today", pytest.approx(18_000))
    lines, *_ = result_tables(result.problem, appraise(result.problem, result.networks[1]))
    assert sum(lines.column("cost")) == pytest.approx(result.max_cost)
    assert all(shape.length > 0 for shape in lines.geometries)


def test_a_newer_format_asks_for_an_update():
    with pytest.raises(InputError, match=r"newer.*format 99.*Update the plugin"):
        load_result(FORMAT_1.read_text().replace(":1:", ":99:"))


@pytest.mark.parametrize("number", [1, FORMAT])
def test_damage_anywhere_is_named_as_such(number):
    text = sample_of(number)
    cuts = range(0, len(text) - 2000, len(text) // 20)
    for damaged in [
        "{}",
        *(text[:n] for n in cuts),
        *(text[:n] + "A" * 400 + text[n + 400 :] for n in cuts),
    ]:
        with pytest.raises(InputError, match="damaged"):
            load_result(damaged)


def test_a_key_outlives_its_fields_name_and_old_data_gets_a_new_keys_default():
    keys = Keys(Key("km", field="lengths"), Key("minutes", default=()))
    assert keys.dump(SimpleNamespace(lengths=(1,), minutes=(3,))) == {"km": (1,), "minutes": (3,)}
    assert keys.load({"km": [1], "minutes": [3]}) == {"lengths": (1,), "minutes": (3,)}
    assert keys.load({"km": [1]}) == keys.load_row([[1]]) == {"lengths": (1,), "minutes": ()}
    with pytest.raises(KeyError):
        keys.load({"minutes": [3]})


@pytest.mark.parametrize(
    ("kind", "keys", "others"),
    [
        (Stop, stored_keys.STOP, {"attributes"}),
        (Demand, stored_keys.DEMAND, {"trips", "parts", "by_period", "gravity"}),
        (Run, stored_keys.RUN, {"shapes"}),
        (Line, stored_keys.LINE, {"outward", "inward"}),
        (Service, stored_keys.SERVICE, {"peak_load", "load_factor"}),
        (Score, stored_keys.SCORE, {"lines", "services", "flows"}),
        (
            Result,
            stored_keys.RESULT,
            {"problem", "networks", "start", "consistent", "trace", "programme", "default_costs"},
        ),
        (Step, stored_keys.STEP, set()),
        (Redesign, stored_keys.REDESIGN, set()),
        (Programme, stored_keys.PROGRAMME, {"steps", "redesign"}),
    ],
)
def test_no_field_is_left_unstored_by_oversight(kind, keys, others):
    assert {field.name for field in fields(kind)} - others == set(keys.by_field)


def test_format_2_still_opens_with_its_timetable():
    result = load_result(FORMAT_1.with_name("sample-town-format-2.txt").read_text())
    problem, today = result.problem, result.start
    assert (today.cost, today.passenger_hours) == (15083.957187933223, 9264.220244816495)
    assert problem.timetable.total == (708, None, 220.85, 23)
    assert sum(len(run.departures) for line in today.lines for run in line.runs) == 708
    assert [line.route_name for line in today.lines[:2]] == ["1", "1"]
    assert [line.name for line in today.lines if line.role == "set_aside"] == ["S1"]
    assert len(appraise(problem, today).period_loads) == len(today.lines)
    assert problem.earlier_model and not problem.by_clock


def test_a_network_of_format_2_is_scored_and_stored_again_by_its_own_model():
    result = load_result(FORMAT_1.with_name("sample-town-format-2.txt").read_text())
    problem, today = load_result(dump_result(result)).problem, result.start
    again = Scorer(problem).score(today.lines, timetabled=True)
    assert (again.fleet, again.cost, again.passenger_hours) == pytest.approx(
        (26, today.cost, today.passenger_hours)
    )


def test_format_3_still_opens_with_its_blocks_and_connections():
    result = load_result(FORMAT_1.with_name("grid-town-format-3.txt").read_text())
    problem, today, operation = result.problem, result.start, result.problem.operation
    assert problem.by_clock and not problem.settings.is_default("max_headway_min")
    assert [line.exact_times for line in today.lines] == [True] * 4 + [False]
    assert (len(operation.stay_aboard), len(operation.get_off)) == (32, 1)
    assert [(rule.kind, rule.seconds) for rule in operation.transfer_rules] == [(2, 900), (1, 0)]
    assert [problem.stations[bay].id for bay in operation.interchanges[0]] == ["A2", "H"]
    assert (problem.layover_s, operation.feed_blocks.buses) == (0, 4)
    # All wait 15 minutes, and stay aboard for two rides of 10 and stands of 2 and 1.
    for score in today, Scorer(problem).score(today.lines, timetabled=True):
        assert (score.fleet, score.passenger_hours) == (3, pytest.approx(100 * 38 / 60))
