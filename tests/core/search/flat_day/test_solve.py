import threading
from dataclasses import replace
from itertools import pairwise, permutations

import pytest

from transit_designer.core.errors import CancelledError
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.line import Line, Run
from transit_designer.core.model.stops import Stop
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.search.stopping import StoppingRule
from transit_designer.tests.core.scoring import networks
from transit_designer.tests.core.search.flat_day.searching import grid_problem, search, texts

LIMITS = [
    {},
    {"preset": "paper"},
    {"line_count": [3, 3], "stops_per_line": [4, 8], "max_detour": 3},
    {"line_count": [9, 10], "line_km": [2.5, 6], "max_detour": 1.2},
    {"walk_m": 900, "max_trip_min": 32},
    {"preset": "paper", "cost": "length", "line_count": [4, 4], "stops_per_line": [5, 9]},
]


@pytest.mark.parametrize("case", networks.EXPECTED[:2])
def test_the_exact_front_of_the_papers_example(case):
    problem, router = networks.paper_problem(case["demand"], evaluations=25_000, engine="numpy")
    found = [(n.cost, round(n.passenger_hours, 6)) for n in search(problem, router).networks]
    assert found == [(p["cost"], round(p["passenger_hours"], 6)) for p in case["exact_front"]]


@pytest.mark.parametrize("method", ["default", "paper"])
@pytest.mark.parametrize(("seed", "limits"), list(enumerate(LIMITS)))
def test_every_network_is_exact_feasible_and_within_the_limits(seed, limits, method):
    problem, router = grid_problem(seed, method=method, **limits)
    result, settings = search(problem, router), problem.settings
    assert result.problem.settings == settings
    for cheaper, dearer in pairwise(result.networks):
        assert cheaper.cost < dearer.cost
        assert cheaper.passenger_hours > dearer.passenger_hours
    for network in result.networks:
        again = Scorer(problem).score(network.lines)
        assert again.faults == ()
        assert (again.cost, again.passenger_hours) == pytest.approx(
            (network.cost, network.passenger_hours)
        )
        assert [s.vehicles for s in again.services] == [s.vehicles for s in network.services]
        assert len({line.name for line in network.lines}) == len(network.lines)
        assert between(len(network.lines), settings.line_count)
        for line in network.lines:
            stations, km = line.outward.stations, line.outward.length_km
            assert line.inward.stations == stations[::-1]
            assert len(set(stations)) == len(stations)
            assert line.headway_min in settings.headways
            assert between(len(stations), settings.stops_per_line)
            assert between(km, settings.line_km)
            direct = router.direct_km(stations[0], stations[-1])
            assert km <= (settings.max_detour or 99) * direct + 1e-9
        for one, other in permutations(texts(problem, network.lines), 2):
            assert one not in other
            assert "-".join(one.split("-")[::-1]) not in other


def between(value, limits):
    return limits is None or limits[0] - 1e-9 <= value <= limits[1] + 1e-9


def test_lines_end_at_marked_terminals():
    ends = {"a0", "a3", "d0", "d3", "b0", "c3"}
    stops = [Stop(x + y, terminal=x + y in ends) for x in "abcd" for y in "0123"]
    problem, router = grid_problem(stops=stops)
    lines = [line for network in search(problem, router).networks for line in network.lines]
    assert {end for text in texts(problem, lines) for end in (text[:2], text[-2:])} <= ends


def test_a_seed_and_a_count_repeat_exactly(monkeypatch):
    monkeypatch.setattr(NumpyEngine, "block_size", 8)
    problem, router = grid_problem(threads=2, evaluations=400)
    first, again = (search(problem, router) for _ in range(2))
    assert first.networks == again.networks
    assert first.evaluations == 400
    reseeded = replace(problem, settings=replace(problem.settings, seed=9))
    assert search(reseeded, router).networks != first.networks


@pytest.mark.parametrize("method", ["default", "paper"])
def test_locked_lines_stay_as_they_are(method):
    problem, router = grid_problem(method=method)
    crooked, straight = networks.lines_of(problem, router, ["a0-a1-b1-b0", "d0-d1-d2-d3"])
    locked = replace(crooked, name="keep", locked=True, headway_min=45)
    found = search(problem, router, (locked, straight)).networks
    assert len(found) > 1
    assert all(locked in network.lines for network in found)


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_fixed_headway_or_vehicle_stays_with_its_line_alone(method):
    vehicles = [{"name": "cheap"}, {"name": "dear", "daily_cost": 900}]
    problem, router = grid_problem(method=method, vehicles=vehicles, evaluations=600)
    one, two = networks.lines_of(problem, router, ["d0-d1-d2-d3", "a0-a1-a2-a3"])
    rare = replace(one, name="X", fixed_headway=True, headway_min=120, speed_kmh=80)
    for network in search(problem, router, (rare, replace(two, name="Y", vehicle="dear"))).networks:
        assert [line.name for line in network.lines if line.headway_min > 30] == ["X"]
        assert [line.name for line in network.lines if line.vehicle] == ["Y"]
        assert all(line.outward == rare.outward for line in network.lines if line.speed_kmh)


def chain(km, stops="ABCD", **stored):
    links = [(a, b, km) for a, b in pairwise(stops)]
    stored = {"preset": "paper", "engine": "numpy", "evaluations": 100} | stored
    trips = [(stops[0], stops[-1], 50), (stops[-1], stops[0], 50)]
    return networks.link_problem(links, trips, stored, [Stop(name) for name in stops])


def test_a_starting_line_that_no_vehicle_can_run_is_cut_up():
    problem, router = chain(20)
    result = search(problem, router, networks.lines_of(problem, router, ["A-B-C-D"]))
    assert any("priced as if" in warning for warning in result.warnings)
    assert all(x.round_trip_km <= 90 for network in result.networks for x in network.lines)


def test_a_starting_line_that_repeats_a_stop_is_not_reported():
    problem, router = chain(5, method="paper")
    path = (0, 1, 2, 1, 2, 3)
    start = (Line(router.run_through(path), router.run_through(path[::-1]), 30),)
    for network in search(problem, router, start).networks:
        assert all(len(set(x.outward.stations)) == len(x.outward.stations) for x in network.lines)


def test_a_locked_one_way_line_does_not_bar_its_return():
    problem, router = chain(5)
    one_way = Line(router.run_through((0, 1, 2, 3)), Run(), 30, locked=True)
    assert texts(problem, search(problem, router, (one_way,)).networks[0].lines) == ["A-B-C-D"] * 2


def test_whole_cycles_may_fit_a_long_line_and_no_short_one():
    problem, router = chain(5, "ABCDEF", service_hours=5)
    assert search(problem, router).networks[0].cost == 1415


@pytest.mark.parametrize("more", [{"max_cost": 300}, {"objective": "cost"}, {"method": "paper"}])
def test_a_tight_trip_limit_is_met_whatever_the_objective(more):
    problem, router = grid_problem(3, preset="paper", max_trip_min=46, evaluations=1200, **more)
    assert Scorer(problem).score(search(problem, router).networks[0].lines).faults == ()


def test_a_start_that_breaks_the_limits_is_reported_as_given_and_mended():
    problem, router = grid_problem(stops_per_line=[3, 5])
    start = networks.lines_of(problem, router, ["a0-a1-a2-a3-b3-b2-b1-b0"])
    result = search(problem, router, start)
    assert texts(problem, result.start.lines) == texts(problem, start)
    assert any("have no route" in warning for warning in result.warnings)
    assert all(3 <= len(x.outward.stations) <= 5 for n in result.networks for x in n.lines)


def test_todays_cost_is_the_budget_and_the_design_is_quicker_within_it():
    problem, router = grid_problem(evaluations=4000)
    rows = ["-".join(x + y for x in "abcd") for y in "0123"] + ["a0-a1-a2-a3"]
    today = tuple(
        replace(line, name=f"T{number}", headway_min=10, timetable_trips=96)
        for number, line in enumerate(networks.lines_of(problem, router, rows))
    )
    result = search(problem, router, today, "today")
    best = result.networks[result.picks.fastest_within_budget]
    assert result.max_cost == result.start.cost >= best.cost
    assert best.combined_passenger_hours < 0.95 * result.start.combined_passenger_hours


def test_each_objective_does_best_at_its_own_end():
    limits = {"preset": "paper", "cost": "length", "line_count": [3, 3], "stops_per_line": [2, 9]}
    quick, cheap = (search(*grid_problem(objective=o, **limits)).networks for o in ("time", "cost"))
    assert quick[-1].passenger_hours < cheap[-1].passenger_hours
    assert cheap[0].cost < quick[0].cost


def test_a_limit_that_nothing_meets_is_a_warning():
    result = search(*grid_problem(max_cost=5, max_passenger_hours=1))
    assert result.picks == (None, None, None)
    assert sum("No network meets" in warning for warning in result.warnings) == 2


def test_a_search_with_no_time_left_says_so(monkeypatch):
    monkeypatch.setattr(StoppingRule, "share_used", 1.0)
    result = search(*grid_problem())
    assert len(result.networks) == 1
    assert any("Raise 'seconds'" in warning for warning in result.warnings)


def test_default_limits_on_shape_give_way_when_they_allow_no_network():
    links = [("A", "B", 40), ("B", "C", 5)]
    stored = {"evaluations": 100, "engine": "numpy"}
    result = search(*networks.link_problem(links, [("A", "C", 100)], stored))
    assert any("'line_km'" in warning for warning in result.warnings)
    assert texts(result.problem, result.networks[-1].lines) == ["A-B-C"]


class CancelsAfter(Feedback):
    """Cancels at a given check after the first network is known, or at once with None."""

    def __init__(self, checks):
        super().__init__()
        self.checks, self.started = checks or 0, checks is None

    def start(self, *_):
        self.started = True

    def cancelled(self):
        self.checks -= self.started
        return self.started and self.checks < 0


@pytest.mark.parametrize("method", ["default", "paper"])
def test_cancel_keeps_what_was_found_and_leaves_no_thread(method, monkeypatch):
    monkeypatch.setattr(NumpyEngine, "block_size", 4)
    problem, router = grid_problem(evaluations=10**9, method=method, threads=2)
    result = search(problem, router, feedback=CancelsAfter(600))
    assert result.cancelled
    assert result.networks[0].cost <= result.start.cost
    assert Scorer(problem).score(result.networks[0].lines).faults == ()
    assert not [t for t in threading.enumerate() if t.name.startswith("transit-designer")]


def test_cancel_before_any_network_raises():
    with pytest.raises(CancelledError):
        search(*grid_problem(), feedback=CancelsAfter(None))
