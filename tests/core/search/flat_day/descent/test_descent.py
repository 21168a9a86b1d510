"""The search for cities, made to run on small towns."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.sampling import weighted_sample
from transit_designer.core.scoring.scorer import Scorer
from transit_designer.core.scoring.strategies.graph import WaitRule
from transit_designer.core.search.flat_day.construction import build_first_network
from transit_designer.core.search.flat_day.descent import validation
from transit_designer.core.search.flat_day.descent.crowding import Crowding, line_cost
from transit_designer.core.search.flat_day.descent.destinations import Sample
from transit_designer.core.search.flat_day.descent.first_order import FirstOrder
from transit_designer.core.search.flat_day.descent.removal import Draft, Removal
from transit_designer.core.search.flat_day.descent.rounds import SearchState, state_in_a_worker
from transit_designer.core.search.flat_day.descent.waits import Waits
from transit_designer.core.search.flat_day.objective import Objective
from transit_designer.tests.core.search import test_limits, test_solve
from transit_designer.tests.core.search.flat_day.quality_cases import DESCENT, streets
from transit_designer.tests.core.search.flat_day.searching import search, search_context
from transit_designer.tests.core.today.operator_town import study_of


@pytest.fixture
def descends(monkeypatch, caplog):
    monkeypatch.setattr(*DESCENT)
    caplog.set_level("DEBUG", "transit_designer.core.search.flat_day.descent")
    yield
    assert any("Round 2:" in record.message for record in caplog.get_records("call"))


def assigned(seed, walk_m, **settings):
    """A first network on the street grid, assigned to every destination."""
    problem, router = streets(preset="city", seed=seed, walk_m=walk_m, **settings)
    made = search_context(problem, router)
    lines = tuple(line.line for line in build_first_network(made))
    state = SearchState(made, lines)
    sample = Sample(state.sampler.count, 0)
    return problem, router, state, state.assign(state.keys.first_network, sample)


@pytest.mark.parametrize(
    ("seed", "walk_m", "unserved_min"), [(1, 0, 120), (2, 700, 120), (2, 700, 10_000)]
)
def test_the_sampled_assignment_of_every_destination_is_the_models(seed, walk_m, unserved_min):
    problem, router, _, assignment = assigned(seed, walk_m, unserved_penalty_min=unserved_min)
    study = pipeline.Study(problem, router, tuple(x.line for x in assignment.lines), "given")
    exact = pipeline.evaluate(study, Feedback()).start
    assert assignment.hours.sum() == pytest.approx(exact.combined_passenger_hours, rel=0.002)


def test_a_sample_measured_in_blocks_gives_what_it_gives_whole(monkeypatch):
    monkeypatch.setattr(validation, "_MOST_IN_A_BLOCK", 8)
    _, _, state, whole = assigned(1, 700)
    workers = state.context.evaluator.assigner.workers
    shared = workers.share(state_in_a_worker, None, local=state)
    keys = state.keys.first_network
    measure = validation.Validation(state, workers, shared, 0).measure(keys)
    assert sorted(measure.hours) == pytest.approx(sorted(whole.hours))
    assert measure.peak_loads == pytest.approx(state.hops(keys).most_by_line(whole.loads), rel=1e-4)


def test_the_first_order_estimate_of_a_doubled_frequency_is_near_its_gain():
    _, _, state, assignment = assigned(1, 700)
    keys, sample = state.keys.first_network, Sample(state.sampler.count, 0)
    for index, (key, line) in enumerate(zip(keys, assignment.lines, strict=True)):
        oftener = key._replace(headway_min=key.headway_min / 2)
        after = state.assign((*keys[:index], oftener, *keys[index + 1 :]), sample)
        estimates = FirstOrder(assignment, state.walks)
        estimates.take_out([line])
        saved = estimates.saving([state.keys.line(oftener)]) - estimates.saving([line])
        assert saved == pytest.approx(assignment.hours.sum() - after.hours.sum(), rel=0.3)


def priced(state, keys):
    """The assignment of every destination to these lines, their peak loads and their cost."""
    assignment = state.assign(keys, Sample(state.sampler.count, 0))
    peaks = assignment.hops.most_by_line(assignment.loads).tolist()
    pairs = zip(assignment.lines, peaks, strict=True)
    return assignment, peaks, sum(line_cost(state.context, *pair) for pair in pairs)


@pytest.mark.parametrize("capacity", [1, 10_000], ids=["full", "empty"])
@pytest.mark.parametrize("headways", [(), (10,)], ids=["withdrawn", "more often"])
def test_the_estimated_cost_counts_the_riders_who_move_to_or_from_a_rival(capacity, headways):
    _, _, state, _ = assigned(1, 0, vehicles=[{"capacity": capacity}])
    first, *others = state.keys.first_network
    others, old = (*others, first._replace(headway_min=12)), first._replace(headway_min=15)
    new = tuple(old._replace(headway_min=minutes) for minutes in headways)
    assignment, peaks, before = priced(state, (*others, old))
    crowding, gone = Crowding(state.context, assignment, state.walks, peaks), assignment.lines[-1:]
    estimate = crowding.cost(tuple(map(state.keys.line, new)), gone) - crowding.cost(gone, gone)
    own_cost = line_cost(state.context, *gone, peaks[-1])
    assert estimate == pytest.approx(priced(state, others + new)[2] - before, abs=0.15 * own_cost)


def test_noise_changes_the_worth_of_a_rerouted_line_alone():
    _, _, state, _ = assigned(1, 700, nested_lines=True)
    assignment, peaks, cost = priced(state, state.keys.first_network)
    line, keys = assignment.lines[0], state.keys
    pieced = keys.along(keys.alignment(line).ways, line)

    def energies(temperature):
        crowding = Crowding(state.context, assignment, state.walks, peaks)
        figures = crowding, assignment.lines, cost, assignment.hours.sum(), 1, temperature
        estimates = FirstOrder(assignment, state.walks)
        removal = Removal(Draft(state.context, keys, estimates, Objective(0.2), *figures), (line,))
        lines = keys.with_headway(line, 7), pieced, keys.with_headway(pieced, 7)
        return np.array([removal.insert((x,)).energy for x in lines])

    retimed, *reshaped = energies(0) - energies(1)
    assert retimed == 0 and reshaped[0] == pytest.approx(reshaped[1]) and reshaped[0] > 0


@pytest.mark.parametrize("lines", [1, 2, 5])
def test_the_wait_for_lines_at_unrelated_minutes_is_that_of_a_simulation(lines):
    problem, _ = streets(preset="city")
    headway_s, waits = 600, Waits(WaitRule.of(problem.settings), random_phase=True)
    rate = np.array([2 / headway_s])
    first_bus = np.random.default_rng(1).uniform(0, headway_s, (20_000, lines)).min(axis=1)
    expected = waits.expected_times(lines * rate, lines * rate**2, 0 * rate)
    assert expected[0] == pytest.approx(first_bus.mean(), rel=0.02)


def test_a_weighted_sample_gives_the_total_on_average():
    generator = np.random.default_rng(1)
    sizes, values = generator.pareto(1, 200) * (generator.random(200) < 0.9), generator.random(200)
    samples = [weighted_sample(sizes, 30, offset) for offset in np.arange(0.5, 2000) / 2000]
    assert {len(items) for items, _ in samples} == {30}
    totals = [(sizes * values)[items] @ weights for items, weights in samples]
    assert np.mean(totals) == pytest.approx(sizes @ values, rel=0.005)


def test_a_flat_days_figures_are_exact_and_form_a_front(descends):
    problem, router = streets(preset="city", engine="numpy", evaluations=800)
    networks = search(problem, router).networks
    figures = [(score.cost, -score.passenger_hours) for score in networks]
    assert len(figures) > 2 and all(list(x) == sorted(x) for x in zip(*figures, strict=True))
    for score in networks:
        again = Scorer(problem).score(score.lines)
        assert again.cost == pytest.approx(score.cost)
        assert again.passenger_hours == pytest.approx(score.passenger_hours)


def test_a_run_repeats_with_any_number_of_workers(descends, tmp_path):
    study = study_of(tmp_path, settings={"evaluations": 400})
    with ThreadPoolExecutor(3) as executor:
        shared = pipeline.design(study, Feedback(), executor=executor)
    assert test_solve.figures(shared) == test_solve.figures(pipeline.design(study, Feedback()))


@pytest.mark.parametrize("seed", range(4))
def test_every_network_keeps_every_limit(descends, tmp_path, seed):
    test_limits.test_every_network_keeps_every_limit(tmp_path, seed)


def test_a_locked_line_keeps_its_timetable(descends, tmp_path):
    result = test_solve.design(tmp_path, locked=("2",))
    (locked,) = (line for line in result.start.lines if line.name == "2")
    pick = test_solve.picked(result)
    assert locked.runs in [line.runs for line in pick.lines]
    assert pick.passenger_hours < result.start.passenger_hours
