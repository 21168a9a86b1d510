"""Runs a search on a problem made by `tests.core.scoring.networks`."""

import random

from transit_designer.core.model.feedback import Feedback
from transit_designer.core.pipeline import Study, design
from transit_designer.core.scoring.assignment import Assigner
from transit_designer.core.scoring.numpy_engine import NumpyEngine
from transit_designer.core.search.flat_day.context import SearchContext
from transit_designer.core.search.flat_day.solve import solve_flat_day
from transit_designer.core.search.stopping import StoppingRule
from transit_designer.tests.core.scoring import networks


def search(problem, router, start=None, kind="given", feedback=None):
    study = Study(problem, router, start, kind if start else "greedy")
    return design(study, feedback or Feedback())


def solve_with(problem, router, start=None):
    """The search alone, without the pipeline's warnings and second scoring."""
    assigner, kind = Assigner(problem, NumpyEngine()), "given" if start else "greedy"
    return solve_flat_day(problem, router, assigner, Feedback(), start, kind)


def search_context(problem, router, engine=None):
    feedback = Feedback()
    assigner = Assigner(problem, engine or NumpyEngine())
    return SearchContext(
        problem, router, assigner, StoppingRule(problem.settings, feedback), feedback
    )


def grid_problem(seed=0, side=4, stops=(), **stored):
    """Stops named by column letter and row number, with uneven links and demand."""
    rng = random.Random(seed)
    name = {(x, y): f"{chr(97 + x)}{y}" for x in range(side) for y in range(side)}
    links = [
        (name[x, y], name[other], rng.choice([0.8, 1, 1.5]))
        for x, y in name
        for other in ((x + 1, y), (x, y + 1))
        if other in name
    ]
    ids = list(name.values())
    trips = [(a, b, rng.choice([0, 5, 60])) for a in ids for b in ids if a != b]
    stored = {"engine": "numpy", "evaluations": 1500, "seed": seed} | stored
    return networks.link_problem(links, trips, stored, stops)


def texts(problem, lines):
    """Each line as "A-B-D", the same whichever way round it runs."""
    paths = ([problem.stations[s].id for s in line.outward.stations] for line in lines)
    return sorted("-".join(min(path, path[::-1])) for path in paths)
