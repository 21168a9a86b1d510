"""What a search shares with its workers survives pickling, and leaves its caches behind."""

import pickle
import random

import numpy as np

from transit_designer.core import pipeline
from transit_designer.core.model.feedback import Feedback
from transit_designer.core.samples.paper import paper_example
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.search.layouts.typical_hour import FlatDay
from transit_designer.core.search.limits.requirements import Requirements
from transit_designer.tests.core.pipeline.sample_day import study, today


def assert_same_routes(router, copy):
    rng, routed = random.Random(1), 0
    for _ in range(40):
        via = rng.sample(range(len(router.stations)), rng.choice([2, 3]))
        runs, copied = router.route(via), copy.route(via)
        assert runs == copied
        assert router.direct_km(*via[:2]) == copy.direct_km(*via[:2])
        for run, other in zip(runs or (), copied or (), strict=True):
            assert (run.km, run.seconds) == (other.km, other.seconds)
            assert all(map(np.array_equal, run.shapes, other.shapes))
            routed += 1
    assert routed > 10


def test_a_copy_of_a_towns_router_and_limits_gives_the_same_lines_and_verdicts():
    score = today().start
    requirements = Requirements(study().problem, study().router, score)
    router = requirements.router_for_new_lines(Feedback())
    limits = FlatDay(requirements, router, score.lines, NumpyEngine()).limits
    unused = len(pickle.dumps(router))
    copy, its_limits, lines = pickle.loads(pickle.dumps((router, limits, score.lines)))
    assert_same_routes(router, copy)
    assert len(pickle.dumps(router)) < 1.01 * unused
    run = score.lines[0].outward
    assert copy.run_through(run.stations) == router.run_through(run.stations)
    assert copy.walks(123).metres.tolist() == router.walks(123).metres.tolist()
    assert list(map(its_limits.is_todays, lines)) == list(map(limits.is_todays, score.lines))


def test_a_copy_of_a_link_router_gives_the_same_lines():
    router = pipeline.prepare(*paper_example(), Feedback()).router
    assert_same_routes(router, pickle.loads(pickle.dumps(router)))
