"""A stored result of the sample town, with its timetable, does all that the original does."""

import zipfile
from dataclasses import replace

import pytest

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.results.storage import ResultReader, dump_result, load_result
from transit_designer.core.results.stored_pieces import shared_pieces, text_from_pieces
from transit_designer.core.writing.result_files import write_results

from .sample_day import study, today


def every_20_minutes(result):
    return pipeline.score_edit(
        result.problem, result.start, None, lambda editor: editor.set_headway("2", 20)
    )


@pytest.fixture(scope="module")
def original():
    problem = today().problem
    settings = replace(problem.settings, sensitivity=False)
    limits = replace(problem.limits, pulses=frozenset({4}))
    result = replace(today(), problem=replace(problem, settings=settings, limits=limits))
    return replace(result, networks=(every_20_minutes(result),))


@pytest.fixture(scope="module")
def reopened(original):
    return load_result(dump_result(original))


def exported(result, folder):
    paths = write_results(result, 0, folder)
    files = {x.name: x.read_bytes() for x in paths if x.suffix in (".json", ".csv", ".html")}
    with zipfile.ZipFile(folder / "gtfs.zip") as feed:
        return files | {name: feed.read(name) for name in feed.namelist()}


def test_it_exports_the_same_files(original, reopened, tmp_path):
    before, after = exported(original, tmp_path / "a"), exported(reopened, tmp_path / "b")
    assert {"result.json", "timetables.html", "blocks.csv", "transfers.txt"} <= set(before)
    assert [name for name in before if before[name] != after[name]] == []


def test_an_edit_gives_the_same_network(original, reopened):
    assert every_20_minutes(reopened) == original.networks[0]


def test_it_compares_as_unchanged_with_the_original(original, reopened):
    sides = ((result.problem, result.networks[0]) for result in (original, reopened))
    comparison = pipeline.compare_networks(*sides, Feedback())
    assert {route.change for route in comparison.changes.routes} == {"kept"}


def test_it_is_stored_again_as_it_was(original, reopened):
    assert dump_result(reopened) == dump_result(original)


def test_runs_on_one_town_share_their_pieces_and_their_demand(original):
    problem = replace(study().problem, settings=replace(study().problem.settings, seed=9))
    texts = [dump_result(x) for x in (original, replace(today(), problem=problem))]
    pieces, positions = shared_pieces(texts)
    assert sum(map(len, pieces)) < 1.05 * len(texts[0])
    assert [text_from_pieces(pieces, own) for own in positions] == texts
    first, second = map(ResultReader().read, texts)
    assert first.problem.demand is second.problem.demand
