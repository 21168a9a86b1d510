"""Which jobs get workers, and that sharing their work changes no figure."""

import os
import sys
from dataclasses import fields
from types import SimpleNamespace

import numpy as np
import pytest

from transit_designer.core.model.feedback import Feedback
from transit_designer.core.model.settings import Settings
from transit_designer.core.scoring.assignment import Assigner
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.scoring.periods.block_loads import BlockLoader
from transit_designer.core.scoring.periods.passengers import assign_day
from transit_designer.core.scoring.strategies import blocks
from transit_designer.core.search.flat_day.solve import solve_flat_day
from transit_designer.core.workers import sizing
from transit_designer.core.workers.pool import Workers
from transit_designer.core.workers.worker_process import WorkerProcess
from transit_designer.tests.core.pipeline.sample_day import study
from transit_designer.tests.core.search.flat_day.searching import grid_problem
from transit_designer.tests.core.workers import jobs


@pytest.fixture(scope="module")
def process():
    with WorkerProcess() as worker:
        worker.submit(NumpyEngine).result()
        yield worker


@pytest.mark.parametrize(
    ("stations", "stored", "searches", "count"),
    [
        (100, {"seconds": 60}, True, 8),
        (100, {"seconds": 60, "threads": 3}, True, 3),
        (100, {"seconds": 60, "threads": 99}, True, 8),
        (100, {"seconds": 5}, True, 1),
        (100, {"evaluations": 500}, True, 1),
        (100, {"seconds": 60}, False, 1),
        (1000, {"seconds": 60}, False, 8),
        (3300, {"seconds": 60}, True, 5),
        (10_000, {"seconds": 60}, True, 1),
    ],
)
def test_the_count_goes_by_cores_memory_and_size(stations, stored, searches, count, monkeypatch):
    assert sizing.memory_bytes() > 1 << 28
    monkeypatch.setattr(sizing, "cores", lambda: 8)
    monkeypatch.setattr(sizing, "memory_bytes", lambda: 8 << 30)
    problem = SimpleNamespace(stations=range(stations), settings=Settings.from_dict(stored))
    assert sizing.workers_for(problem, Feedback(), searches=searches).count == count


def test_a_worker_starts_though_the_executable_is_qgis(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/usr/bin/qgis-bin.exe")
    with WorkerProcess() as worker:
        assert worker.submit(jobs.scaled, {"value": 2}, 3).result() == 6
        assert worker.submit(os.getpid).result() != os.getpid()


def test_a_days_flows_are_the_same_to_the_last_bit_with_a_worker(process, monkeypatch):
    monkeypatch.setattr(blocks, "_CELLS_IN_A_SMALL_TOWN", 0)
    problem, lines, graph, here = study().problem, study().start, BlockLoader.graph, []
    monkeypatch.setattr(BlockLoader, "graph", lambda *given: here.append(1) or graph(*given))
    alone = assign_day(Assigner(problem, NumpyEngine()), lines)
    calls_alone = len(here)
    with Workers(3, executor=process) as workers:
        shared = assign_day(Assigner(problem, NumpyEngine(), workers=workers), lines)
    assert len(here) <= 2 * calls_alone - 2
    for field in fields(alone):
        if field.name != "lines":
            np.testing.assert_equal(getattr(shared, field.name), getattr(alone, field.name))


def searched(problem, router, executor):
    with Workers(2 if executor else 1, executor=executor) as workers:
        return solve_flat_day(
            problem, router, Assigner(problem, NumpyEngine(), workers=workers), Feedback()
        )


def test_a_count_of_evaluations_gives_the_same_front_with_a_worker(process):
    problem, router = grid_problem(evaluations=200)
    alone, shared = (searched(problem, router, executor) for executor in (None, process))
    assert alone.evaluations == shared.evaluations
    assert [x.lines for x in alone.networks] == [x.lines for x in shared.networks]
