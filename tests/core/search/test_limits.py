"""Every network that a design returns keeps every limit, checked without the search's own code."""

import math
from random import Random

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon

from transit_designer.core import pipeline
from transit_designer.core.errors import InfeasibleError, InputError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.limits import DirectBus, KeptStop
from transit_designer.core.model.records import FieldNames
from transit_designer.core.model.settings import TODAYS_DEFAULTS
from transit_designer.core.results.storage import dump_result, load_result
from transit_designer.core.scoring.assignment import Assigner
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search.flat_day.construction import build_first_network
from transit_designer.core.search.flat_day.context import SearchContext
from transit_designer.core.search.layouts.typical_hour import FlatDay
from transit_designer.core.search.limits.requirements import Requirements
from transit_designer.core.search.stopping import StoppingRule
from transit_designer.tests.core.today.grid_town import PLANE, STOPS, layer, path
from transit_designer.tests.core.today.grid_town import roads as grid_roads
from transit_designer.tests.core.today.operator_town import (
    A,
    B,
    both_ways,
    every,
    line_table,
    study_of,
    usual_patterns,
)

NO_DEFAULTS = dict.fromkeys(TODAYS_DEFAULTS, False)


def design(folder, patterns=None, settings=None, **inputs):
    study = study_of(folder, patterns, {"evaluations": 200, **(settings or {})}, **inputs)
    return pipeline.design(study, Feedback())


def picked(result):
    return result.networks[result.pick()]


def bus_hours(score):
    return sum(service.bus_hours for service in score.services)


def ids(result, run):
    return [result.problem.stations[station].id for station in run.stations]


def calls(result, score):
    return [ids(result, run) for line in score.lines for run in line.runs]


def buses_at(result, score, stop, period):
    def trips(run):
        return sum(period.start <= time < period.end for time in run.departures)

    return sum(
        max([0, *(trips(run) for run in line.runs if stop in ids(result, run))])
        for line in score.lines
    )


def is_direct(result, score, one, other):
    return any(one in run and other in run[run.index(one) :] for run in calls(result, score))


def new_runs(result, score):
    today = calls(result, result.start) if result.start_kind == "today" else []
    return [run for line in score.lines for run in line.runs if ids(result, run) not in today]


def metres_along(runs, *street):
    """In the middle of the street, so that a line that crosses its end does not count."""
    middle = LineString(street).interpolate(0.3, normalized=True).buffer(20)
    shapes = [LineString(PLANE.metres(shape)) for run in runs for shape in run.shapes]
    return sum(shape.intersection(middle).length for shape in shapes)


def daytime(result):
    return result.problem.periods[1:-1]


@pytest.mark.parametrize("seed", range(4))
def test_every_network_keeps_every_limit(tmp_path, seed):
    random, has_today = Random(seed), seed % 2
    kept, frequent, one, other = random.sample(sorted(STOPS), 4)
    x, y = random.choice(range(500, 3000, 500)), random.choice((0, 500))
    street, headway = ((x, y), (x, y + 500)), random.choice((10, 12, 20))
    caps = {"max_fleet": random.randint(8, 13), "max_bus_hours": random.randint(120, 160)}
    settings = caps | {"seed": seed} | ({"budget_percent": 115} if has_today else {})
    result = design(
        tmp_path,
        None if has_today else [],
        settings,
        keep_stops=(KeptStop(kept), KeptStop(frequent, headway)),
        direct=(DirectBus((one,), (other,)),),
        closed_streets=(path(*street),),
    )
    for score in result.networks:
        assert score.fleet <= caps["max_fleet"]
        assert bus_hours(score) <= caps["max_bus_hours"] + 1e-6
        assert not has_today or score.cost <= 1.15 * result.start.cost + 1e-6
        for period in daytime(result):
            assert buses_at(result, score, kept, period) > 0
            assert buses_at(result, score, frequent, period) >= period.minutes / headway
        assert is_direct(result, score, one, other)
        assert is_direct(result, score, other, one)
        assert metres_along(new_runs(result, score), *street) == 0


@pytest.mark.parametrize("minutes", [0.5, 5])
def test_no_trip_loses_more_than_the_limit(tmp_path, minutes):
    def worst(result):
        today = result.start.flows.pair_seconds.astype(int)
        return max((score.flows.pair_seconds - today).max() for score in result.networks) / 60

    result = design(tmp_path, settings={"max_loss_min": minutes})
    assert worst(result) <= minutes
    if minutes > 1:
        assert picked(result).passenger_hours < result.start.passenger_hours
        assert worst(design(tmp_path)) > minutes


def test_a_cap_on_buses_is_used_whether_below_or_above_todays(tmp_path):
    usual = design(tmp_path)
    today = usual.start.fleet
    fewer, more = (design(tmp_path, settings={"max_fleet": n}) for n in (today - 3, today + 4))
    assert picked(fewer).fleet == today - 3 < picked(usual).fleet
    assert picked(more).fleet <= today + 4
    assert bus_hours(picked(more)) > 1.2 * bus_hours(usual.start)
    hours = [picked(result).passenger_hours for result in (more, usual, fewer)]
    assert hours == sorted(hours)


def test_a_cut_in_the_budget_is_spent(tmp_path):
    result = design(tmp_path, settings={"budget_percent": 80})
    assert 0.75 < picked(result).cost / result.start.cost <= 0.8


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"max_fleet": 1}, r"needs \d+ buses, \d+ more.*Raise 'max_fleet' towards \d"),
        ({"max_bus_hours": 2}, r"needs \d+ bus-hours.*Raise 'max_bus_hours'"),
        ({"budget_percent": 5}, r"costs \d+% of today's.*Raise 'budget_percent'"),
        ({"budget_percent": 70, "max_loss_min": 0}, "max_loss_min|budget_percent"),
    ],
)
def test_an_impossible_set_is_explained(tmp_path, settings, words):
    with pytest.raises(InfeasibleError, match=words):
        design(tmp_path, settings={"evaluations": 40, **settings})


def test_a_kept_stop_on_a_closed_street_is_explained(tmp_path):
    closed = Polygon(PLANE.degrees([(100, -50), (400, -50), (400, 50), (100, 50)]))
    with pytest.raises(InfeasibleError, match=r"A0 has no bus.*'keep'.*'closed'"):
        design(
            tmp_path,
            [],
            {"evaluations": 20},
            keep_stops=(KeptStop("A0"),),
            closed_streets=(closed,),
        )


@pytest.mark.parametrize("preset", ["operator", "city"])
def test_todays_lines_and_baseline_stay_on_a_closed_street(tmp_path, preset):
    street = (1000, 4), (1500, 6)  # As drawn by hand, beside the road.
    settings = {"preset": preset, "evaluations": 60}
    usual = pipeline.evaluate(study_of(tmp_path, settings=settings), Feedback()).start
    result = design(tmp_path, settings=settings, closed_streets=(path(*street),))
    assert (result.start.cost, result.start.passenger_hours) == (usual.cost, usual.passenger_hours)
    assert any(A.split() in calls(result, score) for score in result.networks)
    for score in result.networks:
        assert metres_along(new_runs(result, score), (1000, 0), (1500, 0)) == 0


@pytest.mark.parametrize("settings", [{"preset": "city"}, {"preset": "paper", "method": "paper"}])
def test_limits_on_places_hold_on_a_flat_day(tmp_path, settings):
    street = (1500, 0), (1500, 500)
    result = design(
        tmp_path,
        [],
        {"walk_m": 600, "evaluations": 60, **settings},
        keep_stops=(KeptStop("A0"), KeptStop("C3")),
        direct=(DirectBus(("A1",), ("C4", "C5")),),
        closed_streets=(path(*street),),
    )
    for score in result.networks:
        assert {"A0", "C3"} <= {stop for run in calls(result, score) for stop in run}
        assert any(is_direct(result, score, "A1", stop) for stop in ("C4", "C5"))
        assert metres_along(new_runs(result, score), *street) == 0


@pytest.mark.parametrize(
    ("settings", "inputs", "words"),
    [
        ({"preset": "city", "max_fleet": 9}, {}, "'max_fleet'.*operator"),
        ({"preset": "paper", "max_loss_min": 0}, {}, "'max_loss_min'.*operator"),
        ({"preset": "city", "avoid_stubs": True}, {}, "'avoid_stubs'.*operator"),
        ({"preset": "city"}, {"keep_stops": (KeptStop("A0", 10),)}, "headway.*operator"),
        ({"budget_percent": 90}, {}, "there is none"),
        ({"max_fleet": 9, "cost": "length"}, {}, "no frequencies"),
        ({"keep_headway_min": 9}, {}, "Mark some"),
        ({}, {"keep_stops": (KeptStop("Z9"),)}, "no such stop"),
        ({}, {"direct": (DirectBus(("A0",), ("A0",)),)}, "two different places"),
        ({}, {"closed_streets": (path((100, 200), (400, 200)),)}, "covers no road"),
        ({}, {"fields": FieldNames(keep="nothing")}, "nothing"),
    ],
)
def test_a_limit_that_cannot_be_held_is_refused(tmp_path, settings, inputs, words):
    with pytest.raises(InputError, match=words):
        design(tmp_path, [], settings, **inputs)


def test_a_locked_new_line_on_a_closed_street_is_refused(tmp_path):
    closed = (path((1000, 500), (1500, 500)),)
    with pytest.raises(InfeasibleError, match="locked"):
        design(tmp_path, [], lines=line_table(new=B), locked=("new",), closed_streets=closed)


def test_fields_mark_the_same_limits(tmp_path):
    marks = {"A0": {"keep": "yes"}, "B1": {"every": 12, "to": "C5; A3"}}
    blank = {"keep": None, "every": None, "to": None}
    stops = layer(
        "stops",
        [
            (Point(PLANE.degrees(at)[0]), {"stop_id": key, **blank, **marks.get(key, {})})
            for key, at in STOPS.items()
        ],
    )
    roads = [(x.geometry, {"shut": int(x.fid == 5)}) for x in grid_roads().features]
    fields = FieldNames(keep="keep", keep_headway="every", direct_to="to", closed="shut")
    problem = study_of(
        tmp_path, [], stops=stops, roads=layer("roads", roads), fields=fields
    ).problem
    name, limits = [station.id for station in problem.stations], problem.limits
    assert {(name[s], minutes) for s, minutes in limits.kept} == {("A0", None), ("B1", 12)}
    assert [[name[min(end)] for end in pair] for pair in limits.direct] == [
        ["B1", "C5"],
        ["B1", "A3"],
    ]
    assert np.allclose(PLANE.metres(np.vstack(limits.closed))[:, 0], 500)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_defaults_hold(tmp_path, seed):
    """Today has no bus on street C, whose stops are out of reach."""
    patterns = [
        *both_ways("1", A, every(10)),
        *both_ways("2", B, every(30)),
        *both_ways("3", "A0 A1 A2 B3 B4 B5", every(30)),
    ]
    result = design(tmp_path, patterns, {"seed": seed, "evaluations": 400}, terminal_stops=("B3",))
    people = result.start.flows.boardings + result.start.flows.alightings
    busiest = result.problem.stations[int(people.argmax())].id
    assert not any("gave way" in warning for warning in result.warnings)
    for score in result.networks:
        for run in new_runs(result, score):
            assert {ids(result, run)[0], ids(result, run)[-1]} <= {"A0", "A5", "B0", "B5", "B3"}
            assert run.length_km >= 2
        for period in daytime(result):
            today = buses_at(result, result.start, busiest, period)
            least = math.floor(min(today * 2 / 3, period.minutes / 10))
            assert buses_at(result, score, busiest, period) >= least


def test_what_the_defaults_cost_is_reported_and_stored(tmp_path):
    patterns = [p for p in usual_patterns() if p["route"] != "3"]
    result = design(
        tmp_path, patterns, {"price_defaults": True, "evaluations": 80, "objective": "time"}
    )
    rows = {row.turned_off: row for row in result.default_costs}
    assert list(rows) == [(), *((name,) for name in TODAYS_DEFAULTS), TODAYS_DEFAULTS]
    assert rows[()].new_terminals == 0
    assert rows[()].cost == picked(result).cost
    alone = design(tmp_path, patterns, {**NO_DEFAULTS, "evaluations": 80, "objective": "time"})
    assert rows[TODAYS_DEFAULTS].cost == picked(alone).cost
    assert rows[()].time_saved_percent < rows[TODAYS_DEFAULTS].time_saved_percent
    assert load_result(dump_result(result)).default_costs == result.default_costs


def test_the_route_search_starts_from_todays_odd_lines_at_todays_cost(tmp_path):
    patterns = [
        *usual_patterns(),
        *both_ways("winding", "A0 A1 B1 B0", every(240)),
        *both_ways("short", "A4 A5", every(180)),
        both_ways("one way", "C0 B1 A3", every(120))[0],
    ]
    study = study_of(tmp_path, patterns, {"evaluations": 1})
    assigner = Assigner(study.problem, NumpyEngine())
    today = Scorer(study.problem, assigner).score(study.start, timetabled=True)
    requirements = Requirements(study.problem, study.router, today)
    day = FlatDay(requirements, study.router, today.lines, assigner.engine)
    flat = day.with_effort(1)
    stopping = StoppingRule(flat.settings, Feedback())
    assigner = Assigner(flat, assigner.engine)
    context = SearchContext(flat, study.router, assigner, stopping, Feedback(), limits=day.limits)
    lines = build_first_network(context, day.start)
    assert {x.line for x in lines} == set(day.start)
    assert sum(x.least_cost for x in lines) == pytest.approx(flat.settings.max_cost)
    assert set(day.schedule([x.line for x in lines], [0] * len(lines))) == set(today.lines)


def test_a_missed_cap_names_the_buses_that_cannot_be_changed(tmp_path):
    school = [x for n in range(3) for x in both_ways(f"S{n}", B, [480], mode=712)]
    with pytest.raises(InfeasibleError, match=r"Set-aside and locked lines alone need \d+"):
        design(tmp_path, usual_patterns() + school, {"evaluations": 40, "max_fleet": 4})
