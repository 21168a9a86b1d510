"""The runs, scenarios and history in a project, apart from the dock that shows them."""

import json
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from transit_designer.core.results.storage import ResultWriter
from transit_designer.tests.ui.driving import settle, wait_until
from transit_designer.ui.state import project_store, stored_networks
from transit_designer.ui.state.dock_state import DockState
from transit_designer.ui.state.run_networks import RunNetwork
from transit_designer.ui.state.stored_sources import load_sources

PROJECTS = Path(__file__).parents[2] / "data" / "projects"


@pytest.fixture
def state(project):
    state = DockState(project)
    state.errors = []
    state.messages.posted.connect(lambda x: x and x.is_error and state.errors.append(x.text))
    yield state
    state.shut_down()
    settle(SimpleNamespace(state=state))


def entry(project, key="work"):
    return project.readEntry("transit_designer", key)[0]


def read(state, text=None):
    """Open an entry, without waiting for its network to be drawn."""
    if text is not None:
        state.project.writeEntry("transit_designer", "work", text)
    state.messages.attempt(state.store.read)
    wait_until(lambda: not state.store.task_slot.busy)


def fixture(number):
    return (PROJECTS / f"format-{number}.json").read_text()


def contents(session):
    def own(network):
        run = network.finished_run
        result = {**vars(run.result), "problem": run.result.problem.stations}
        return network.title, network.score, result, run.sources, run.question, run.finished_at

    scenarios = {name: own(network) for name, network in session.scenarios.items()}
    return own(session.network), scenarios, list(map(own, session.history))


@pytest.mark.parametrize("number", range(1, project_store.FORMAT + 1))
def test_every_format_opens_and_is_saved_again(state, project, number):
    read(state, fixture(number))
    was = contents(state.session)
    state.store.write()
    assert json.loads(entry(project))["format"] == project_store.FORMAT
    read(state)
    assert contents(state.session) == was and state.errors == []


@pytest.mark.parametrize("name", ["newport-0.1.qgz", "fargo-0.2.qgz"])
def test_a_released_project_is_saved_again_in_less_room(
    state, project, reference_data, tmp_path, name
):
    old, new = Path(shutil.copy(reference_data / "released" / name, tmp_path)), tmp_path / "new.qgz"
    assert project.read(str(old))
    wait_until(lambda: not state.store.task_slot.busy)
    was = contents(state.session)
    assert project.write(str(new)) and project.read(str(new))
    wait_until(lambda: not state.store.task_slot.busy)
    assert contents(state.session) == was and len(was[1]) > 1 and state.errors == []
    assert new.stat().st_size < old.stat().st_size


def test_format_4_still_opens_with_its_history(state):
    read(state, fixture(4))
    session = state.session
    scoring, steps = (network.finished_run for network in session.history)
    assert (scoring.question, steps.question, scoring.finished_at) == ("today", "improve", 1.79e9)
    assert session.history[0].score is scoring.result.start
    assert session.history[1].score is session.network.score and session.network.is_edited
    assert session.scenarios["Steps"].score is steps.result.networks[-1]
    assert scoring.result.problem.demand is steps.result.problem.demand


def test_ten_runs_on_one_town_take_little_more_room_than_two(state, project):
    read(state, fixture(4))
    run = state.session.history[0].finished_run
    for seconds in range(8):
        again = replace(run, result=replace(run.result, seconds=seconds))
        state.session.history.append(RunNetwork(again, again.result.start))
    state.store.write()
    assert len(json.loads(entry(project))["networks"]["runs"]) == 10
    assert len(entry(project)) < 1.15 * len(fixture(4))


def test_a_new_run_is_made_ready_before_the_save(state, project, monkeypatch):
    made = []

    def writer(result):
        made.append(result)
        return ResultWriter(result)

    monkeypatch.setattr(stored_networks, "ResultWriter", writer)
    monkeypatch.setattr(project_store, "_PREPARE_AFTER_MS", 0)
    read(state, fixture(4))
    run = replace(state.session.history[0].finished_run)
    state.session.open(RunNetwork(run, run.result.start))
    wait_until(lambda: made and not state.store.prepare_slot.busy)
    state.store.write()
    assert made == [run.result]


def test_the_entry_has_nothing_that_xml_must_escape(state, project):
    read(state, fixture(1))
    state.session.save_scenario("Main & <1st>\r")
    state.store.write()
    assert not set("&<>\r") & set(entry(project))
    read(state)
    assert "Main & <1st>\r" in state.session.scenarios


def networks_of(stored, project):
    """With each run's sources as they are read, since saving adds the keys that are new."""
    runs = stored["networks"]["runs"]
    runs = [run and {**run, "sources": load_sources(run["sources"], project)} for run in runs]
    return {**stored["networks"], "runs": runs}


def without_a_piece(stored):
    del stored["networks"]["runs"][1]["result"][-6]


def with_a_piece_cut(stored):
    stored["networks"]["pieces"][2] = stored["networks"]["pieces"][2][:-8]


def with_a_newer_result(stored):
    stored["networks"]["pieces"][1] = "99"


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (without_a_piece, "damaged"),
        (with_a_piece_cut, "damaged"),
        (lambda stored: stored["networks"]["history"].append({"run": 7}), "damaged"),
        (lambda stored: stored["networks"].update(pieces=[]), "damaged"),
        (lambda stored: stored["networks"].update(runs=[{}]), "damaged"),
        (with_a_newer_result, "newer"),
        (lambda stored: stored.update(format=99), "newer"),
    ],
)
def test_what_cannot_be_read_is_named_and_outlives_saving_and_new_work(state, project, spoil, said):
    read(state, fixture(1))
    network, stored = state.session.network, json.loads(fixture(4))
    spoil(stored)
    read(state, json.dumps(stored))
    assert state.session.network is None and said in state.errors[0]
    state.store.write()
    assert networks_of(json.loads(entry(project)), project) == networks_of(stored, project)

    state.session.open(network)
    for _ in range(2):
        state.store.write()
        read(state)
        assert state.session.network.score == network.score
        assert [json.loads(text) for text in json.loads(entry(project, "unread_work"))] == [stored]


def test_work_that_was_set_aside_comes_back_once_it_can_be_read(state, project, monkeypatch):
    read(state, fixture(1))
    network = state.session.network
    with monkeypatch.context() as older:
        older.setattr(project_store, "FORMAT", 3)
        read(state, fixture(4))
        state.session.open(network)
        state.session.save_scenario("Steps")
        state.store.write()
    read(state)
    assert state.session.network.score == network.score
    assert list(state.session.scenarios)[:2] == ["Steps", "Steps (recovered)"]
    assert len(state.session.scenarios) == 4
    state.store.write()
    assert entry(project, "unread_work") == ""


def test_the_map_has_its_lines_and_stops_at_once_and_its_sections_when_drawn(
    state, project, tmp_path
):
    def counts():
        return {role: layer.featureCount() for role, layer in state.map.layers.layers().items()}

    read(state, fixture(4))
    settle(SimpleNamespace(state=state))
    drawn = counts()
    assert project.write(str(tmp_path / "town.qgz")) and project.read(str(tmp_path / "town.qgz"))
    assert counts() == {**drawn, "sections": 0} != drawn
    settle(SimpleNamespace(state=state))
    assert counts() == drawn
